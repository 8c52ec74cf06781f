#!/usr/bin/python3
"""Checks weights, standard errors, scores and chosen penalties against other libraries.

Usage: bench/statistics_check.py DATA_FOLDER [--program PATH]
docs/performance.md describes the folder. Needs the packages of the group "bench".
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from sklearn.linear_model import LogisticRegressionCV
from sklearn.metrics import roc_auc_score

# What was checked, the measured value, and whether it is good enough.
Check = tuple[str, str, bool]


class Hearsay:
    """Runs the program in a scratch folder."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder

    def run(self, *arguments: str) -> str:
        return subprocess.run([str(self.program), *arguments], cwd=self.folder, check=True,
                              capture_output=True, text=True).stdout

    def train(self, *flags: str) -> Any:
        self.run("train", "--out", "out", *flags)
        return json.loads((self.folder / "out/summary.json").read_text())

    def train_on_sites(self, frame: Any, *flags: str) -> Any:
        """Gives three nodes 5%, 25% and 70% of the rows, in file order."""
        cuts = [0, len(frame) // 20, 3 * len(frame) // 10, len(frame)]
        for site in range(3):
            frame[cuts[site]:cuts[site + 1]].to_csv(self.folder / f"site-{site}.csv", index=False)
        return self.train("--data", "site-{id}.csv", "--nodes", "3", *flags)


def digits(ours: Any, theirs: Any) -> float:
    """The fewest significant digits in which any pair agrees."""
    return float(-np.log10(np.max(np.abs(np.array(ours) / np.array(theirs) - 1)) + 1e-16))


def compare_fit(hearsay: Hearsay, name: str, frame: Any, family: Any, flags: str) -> Check:
    """The label is the first column. A column named Exposure is the exposure."""
    hearsay.train_on_sites(frame, "--label", "1", "--set", "model.l2=0", *flags.split())
    effects = json.loads(hearsay.run("explain", "out/model.json", "--json"))["effects"]
    ours = {effect["name"]: effect for effect in effects if effect["standard_error"]}
    features = frame.iloc[:, 1:].drop(columns="Exposure", errors="ignore")
    design = pd.get_dummies(features, prefix_sep="=", drop_first=True).astype(float)
    design["(intercept)"] = 1.0
    exposure = frame.Exposure.to_numpy() if "Exposure" in frame else None
    fit = sm.GLM(frame.iloc[:, 0].to_numpy(), design.to_numpy(), family, exposure=exposure).fit(
        tol=1e-13, tol_criterion="params", use_t=isinstance(family, sm.families.Gaussian))
    found = [digits([ours[column][field] for column in design], theirs)
             for field, theirs in [("weight", fit.params), ("standard_error", fit.bse),
                                   ("high", fit.conf_int()[:, 1])]]
    p_error = np.max(np.abs([ours[column]["p_value"] for column in design] - fit.pvalues))
    text = "weights {:.1f}, errors {:.1f} and intervals {:.1f} digits".format(*found)
    return name, f"{text}; p within {p_error:.0e}", min(found) >= 5 and p_error < 1e-5


def check_fits(hearsay: Hearsay, data: Path) -> Iterator[Check]:
    def sites(name: str) -> Any:
        return pd.concat(map(pd.read_csv, sorted((data / "reference/sites" / name).iterdir())))

    families = sm.families
    log = families.links.log()
    yield compare_fit(hearsay, "admissions", sites("admissions").astype({"rank": str}),
                      families.Binomial(), "--categories rank")
    awards = sites("awards")[["num_awards", "prog", "math"]]
    yield compare_fit(hearsay, "awards", awards, families.Poisson(), "--loss poisson")
    yield compare_fit(hearsay, "awards, least squares", awards, families.Gaussian(),
                      "--loss squared")
    policies = pd.read_csv(data / "reference/ausprivauto0405.csv.gz")
    factors = ["VehValue", "VehAge", "VehBody", "Gender", "DrivAge"]
    yield compare_fit(hearsay, "insurance, Poisson", policies[["ClaimNb", "Exposure", *factors]],
                      families.Poisson(), "--loss poisson --exposure Exposure")
    yield compare_fit(hearsay, "insurance, gamma",
                      policies[policies.ClaimAmount > 0][["ClaimAmount", *factors]],
                      families.Gamma(log), "--loss gamma")
    yield compare_fit(hearsay, "insurance, Tweedie",
                      policies[["ClaimAmount", "Exposure", *factors]],
                      families.Tweedie(log, 1.5), "--loss tweedie --exposure Exposure")


def sets_to_tune(data: Path) -> Iterator[tuple[str, Any, Any]]:
    for name in ["a9a", "dna", "rcv1-small", "reuters"]:
        path = max((data / "libsvm").glob(name + "*"), key=lambda file: file.stat().st_size)
        features, labels = load_svmlight_file(str(path))
        yield name, features, labels
    pima = pd.read_csv(data / "csv/pima-indians-diabetes.csv", header=None).to_numpy()
    yield "pima", pima[:, :-1], pima[:, -1]


def row_losses(probabilities: Any, labels: Any, classes: Any) -> Any:
    return -np.log(probabilities[np.arange(len(labels)), np.searchsorted(classes, labels)])


def check_tuning(hearsay: Hearsay, data: Path) -> Iterator[Check]:
    for name, rows, labels in sets_to_tune(data):
        is_test = np.random.default_rng(1).random(len(labels)) < 0.3
        for file, part in [("train.svm", ~is_test), ("test.svm", is_test)]:
            dump_svmlight_file(rows[part], labels[part], str(hearsay.folder / file))
        summary = hearsay.train("--data", "train.svm", "--test", "test.svm", "--nodes", "2",
                                "--set", "model.l2=auto", "--set", "data.first_index=0")
        printed = hearsay.run("predict", "out/model.json", "test.svm", "--probabilities")
        ours = np.loadtxt(printed.splitlines()[1:], delimiter=",")
        peer = LogisticRegressionCV(scoring="neg_log_loss", max_iter=300)
        peer.fit(rows[~is_test], labels[~is_test])
        own = row_losses(ours, labels[is_test], peer.classes_)
        other = row_losses(peer.predict_proba(rows[is_test]), labels[is_test], peer.classes_)
        noise = np.std(other) / np.sqrt(len(other))
        yield (f"{name}, l2 = auto", f"test loss {own.mean():.4f} against {other.mean():.4f} ± "
               f"{noise:.4f}, in {summary['train_seconds']:.1f} s",
               own.mean() < other.mean() + noise)
        if len(peer.classes_) == 2:
            error = abs(summary["test"]["auc"] - roc_auc_score(labels[is_test], ours[:, 1]))
            yield f"{name}, AUC of a test file", f"within {error:.0e}", error < 1e-3
            printed = hearsay.run("predict", "out/model.json", "train.svm", "--probabilities")
            scores = np.loadtxt(printed.splitlines()[1:], delimiter=",")[:, 1]
            error = abs(summary["training"]["auc"] - roc_auc_score(labels[~is_test], scores))
            yield f"{name}, AUC from the nodes' sums", f"within {error:.0e}", error < 1e-3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        hearsay = Hearsay(arguments.program.resolve(), Path(folder))
        for checks in (check_fits, check_tuning):
            for name, text, is_good in checks(hearsay, arguments.data):
                print(f"{'ok    ' if is_good else 'FAILED'} {name}: {text}", flush=True)
                failures += not is_good
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
