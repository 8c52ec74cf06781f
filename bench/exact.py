#!/usr/bin/python3
"""Checks with solvers outside Hearsay that its default jobs are exact. See docs/convergence.md."""

import argparse
import itertools
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, sparse
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.svm import SVC

from judge import FASHION, Array, Problem, read_model, read_rows

SQUARED = ("--loss", "squared")
# Each set's published optimum, and its flags.
SETS: dict[str, tuple[float, tuple[str, ...]]] = {
    "libsvm/a9a.gz": (0.32441304, ()),
    "libsvm/adult.train.gz": (0.32441304, ()),
    "libsvm/agaricus.train.gz": (0.01144907, ()),
    "libsvm/dna.scale.gz": (0.03704215, ()),
    "libsvm/pendigits.scale.gz": (0.27133507, ()),
    "libsvm/reuters.train.gz": (0.08000400, ()),
    "libsvm/rcv1-small.train.gz": (0.20837323, ()),
    "libsvm/abalone_scale": (2.43656, SQUARED),
    "csv/winequality-white.csv": (0.28539, SQUARED),
    "csv/pima-indians-diabetes.csv": (0.47103869, ()),
    "csv/letterdata.csv": (0.83773012, ("--label", "letter")),
    str(FASHION): (0.37947710, ()),
}
NO_PENALTY = ("--set", "model.l2=0")
Line = tuple[bool, str]


def settings(*pairs: str) -> list[str]:
    return [word for pair in pairs for word in ("--set", pair)]


def delay(ms: int) -> str:
    return f'[[fault]]\nkind = "delay"\nms = {ms}\n' if ms else ""


class Checks:
    def __init__(self, program: Path, data: Path, only: str) -> None:
        self.program, self.data, self.only = program, data, only

    def run(self, path: Path, *flags: str, command: str = "simulate",
            job: str = "") -> tuple[dict[str, Any], Array]:
        """Returns the summary, and the model if every node has the same one."""
        with tempfile.TemporaryDirectory() as folder:
            out, job_file = Path(folder, "out"), Path(folder, "job.toml")
            job_file.write_text(job)
            subprocess.run([self.program, command, job_file, "--data", path, "--out", out, *flags,
                            *settings("report.points=0")], check=True, capture_output=True)
            summary = json.loads((out / "summary.json").read_text())
            own = [model.read_bytes() for model in out.glob("nodes/*/model.json")]
            if own != [(out / "model.json").read_bytes()] * summary["nodes"]:
                raise ValueError(f"the nodes' models of {path} differ")
            return summary, read_model(out / "model.json")

    def sets(self) -> Iterator[Line]:
        shapes = itertools.product(["simulate"], (4, 32), ("shuffled", "by-label"),
                                   ("expander", "cycle"), (0, 50))
        jobs = [("simulate", 1, "shuffled", "expander", 0), *shapes,
                ("train", 4, "by-label", "expander", 25)]
        for name, (published, flags) in SETS.items():
            if self.only not in name:
                continue
            problem = Problem(*read_rows(self.data / name), is_squared=flags == SQUARED)
            runs = [self.run(self.data / name, *flags, "--nodes", str(nodes),
                             *settings(f"data.split={split}", f"network.topology={graph}"),
                             command=command, job=delay(ms))
                    for command, nodes, split, graph, ms in jobs]
            values = np.array([problem.value(model) for _, model in runs])
            # The published optimum of Fashion-MNIST is good to a tenth of the gaps here.
            optimum = (published if name == str(FASHION)
                       else problem.optimum(runs[int(values.argmin())][1]))
            gaps = (values - optimum) / (problem.intercept_only() - optimum)
            bounds = np.array([summary["gap_bound"] for summary, _ in runs])
            epochs = [summary["epochs"] for summary, _ in runs]
            holds = (all(summary["converged"] for summary, _ in runs) and bounds.max() <= 1e-6
                     and (gaps <= bounds + 1e-12).all() and abs(optimum - published) < 6e-6)
            yield bool(holds), (
                f"{Path(name).name}: {len(runs)} jobs, true gap at most {gaps.max():.1e}, "
                f"bound at most {bounds.max():.1e}, {min(epochs):.0f} to {max(epochs):.0f} epochs, "
                f"{runs[-1][0]['train_seconds']:.1f} s over TCP")

    def references(self) -> Iterator[Line]:
        summary, model = self.run(self.data / "reference/sites/admissions/site-{id}.csv", "--nodes",
                                  "3", "--label", "admit", *NO_PENALTY,
                                  *settings("data.categories=rank"))
        published = [0.002264426, 0.8040375, 0, -0.6754429, -1.340204, -1.551464, -3.989979]
        digits = digits_shared(model[0], np.array(published))
        yield summary["converged"] and digits >= 6, f"admissions: {digits:.1f} digits"
        for name, wanted in {"Longley": 6, "Norris": 6, "Wampler1": 6, "Wampler5": 5,
                             "Filip": 5}.items():
            text = (self.data / f"reference/nist/{name}.dat").read_text()
            certified = np.array(re.findall(r"^ +B\d+ +(\S+)", text, re.MULTILINE), dtype=float)
            table = np.loadtxt(text.splitlines()[60:])
            rows = (table[:, 1:] if table.shape[1] > 2
                    else table[:, 1:] ** np.arange(1, len(certified)))
            with tempfile.NamedTemporaryFile(suffix=".csv") as file:
                np.savetxt(file, np.column_stack([rows, table[:, 0]]), "%.17g", ",")
                file.flush()
                summary, model = self.run(Path(file.name), *SQUARED, *NO_PENALTY)
            digits = digits_shared(model[0], np.roll(certified, -1))
            yield summary["converged"] and digits >= wanted, f"{name}: {digits:.1f} digits"

    def zeros(self) -> Iterator[Line]:
        for name, l1, l2 in [("csv/winequality-white.csv", 1e-2, 0.0),
                             ("csv/winequality-white.csv", 3e-3, 1e-2),
                             ("libsvm/abalone_scale", 3e-2, 0.0),
                             ("libsvm/dna.scale.gz", 1e-2, 0.0),
                             ("libsvm/a9a.gz", 1e-3, 1e-3), ("libsvm/reuters.train.gz", 2e-4, 0.0),
                             ("libsvm/reuters.train.gz", 1e-4, 1e-4)]:
            rows, labels = read_rows(self.data / name)
            is_squared = "a9a" not in name and "dna" not in name
            if is_squared:
                peer = ElasticNet(l1 + l2, l1_ratio=l1 / (l1 + l2), tol=1e-12, max_iter=10 ** 6)
            else:
                peer = LogisticRegression(penalty="elasticnet", C=1 / (l1 + l2) / len(labels),
                                          l1_ratio=l1 / (l1 + l2), solver="saga", tol=1e-9,
                                          max_iter=2000, random_state=0)
                rows = rows.toarray()
            theirs = np.atleast_2d(peer.fit(rows, labels).coef_) != 0
            summary, model = self.run(self.data / name, *(SQUARED if is_squared else ()),
                                      *settings(f"model.l1={l1}", f"model.l2={l2}"))
            differing = np.sum((model[:, :-1] != 0) != theirs)
            yield summary["converged"] and differing == 0, (
                f"{Path(name).name}, l1 = {l1:g}, l2 = {l2:g}: {theirs.sum()} non-zero weights, "
                f"{differing} differ, {summary['epochs']:.0f} epochs")

    def corners(self) -> Iterator[Line]:
        for name in ("libsvm/agaricus.train.gz", "libsvm/rcv1-small.train.gz"):
            rows, labels = read_rows(self.data / name)
            signs = np.where(labels == labels.max(), 1.0, -1.0)
            peer = SVC(kernel="precomputed", C=1e4 / len(signs), tol=1e-8)
            peer.fit((rows @ rows.T).toarray(), signs)
            theirs = np.append(peer.dual_coef_ @ rows[peer.support_], peer.intercept_)
            summary, model = self.run(self.data / name, "--loss", "hinge")
            values = [np.maximum(0, 1 - signs * (rows @ each[:-1] + each[-1])).mean()
                      + 1e-4 / 2 * each[:-1] @ each[:-1] for each in (model[0], theirs)]
            yield judge_corner(name, summary, values[0], values[1], 1 - abs(signs.mean()))
        for name in ("libsvm/abalone_scale", "csv/winequality-white.csv"):
            rows, labels = read_rows(self.data / name)
            rows = sparse.hstack([sparse.csr_matrix(rows), np.ones((len(labels), 1))]).tocsr()
            # The dual of least absolute deviations with an l1 penalty of 1e-3.
            limits = np.append(np.full(rows.shape[1] - 1, 1e-3), 0)
            dual = optimize.linprog(-labels, sparse.vstack([rows.T, -rows.T]),
                                    np.tile(limits, 2) * len(labels), bounds=(-1, 1))
            summary, model = self.run(self.data / name, "--loss", "absolute", *NO_PENALTY,
                                      *settings("model.l1=1e-3"))
            value = np.abs(rows @ model[0] - labels).mean() + limits @ np.abs(model[0])
            yield judge_corner(name, summary, value, -dual.fun / len(labels),
                               np.abs(labels - np.median(labels)).mean())


def judge_corner(name: str, summary: dict[str, Any], value: float, optimum: float,
                 intercept_only: float) -> Line:
    gap = (value - optimum) / (intercept_only - optimum)
    return summary["converged"] and gap <= summary["gap_bound"] <= 1e-3, (
        f"{Path(name).name}: true gap {gap:.1e}, bound {summary['gap_bound']:.1e}, "
        f"{summary['epochs']:.0f} epochs")


def digits_shared(ours: Array, theirs: Array) -> float:
    errors = np.abs(ours - theirs) / np.where(theirs == 0, 1, np.abs(theirs))
    return float(-np.log10(max(errors.max(), 1e-16)))


def main() -> None:
    names = ("sets", "references", "zeros", "corners")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public data sets")
    parser.add_argument("--checks", nargs="+", choices=names, default=names)
    parser.add_argument("--only", default="", help="only the sets whose path contains this")
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    arguments = parser.parse_args()
    checks = Checks(arguments.program.resolve(), arguments.data.resolve(), arguments.only)
    all_hold = True
    for name in arguments.checks:
        for holds, text in getattr(checks, name)():
            print("ok    " if holds else "FAILED", text, flush=True)
            all_hold = all_hold and holds
    sys.exit(0 if all_hold else 1)


if __name__ == "__main__":
    main()
