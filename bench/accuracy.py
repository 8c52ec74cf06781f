#!/usr/bin/env python3
"""Measures the figures in docs/performance.md: the worst node's result over several runs."""

import argparse
import json
import re
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

FASHION = Path("/usr/share/datasets/fashion-mnist")
L2 = 1e-4


@dataclass(frozen=True)
class Case:
    name: str
    train: Path
    optimum: float
    intercept_only: float
    flags: tuple[str, ...] = ()


def cases(libsvm: Path | None) -> list[Case]:
    images = FASHION / "train-images-idx3-ubyte.gz"
    test = ("--test", str(FASHION / "t10k-images-idx3-ubyte.gz"))
    by_label = ("--set", "data.split=by-label")
    found = [
        Case("Fashion-MNIST, 10 epochs", images, 0.3794771, 2.30259, (*test, "--epochs", "10")),
        Case("Fashion-MNIST by label, 20 epochs", images, 0.3794771, 2.30259,
             (*test, "--epochs", "20", *by_label)),
    ]
    if libsvm is not None:
        for name, file, optimum, intercept_only in [
            ("a9a", "a9a.gz", 0.32441, 0.55201),
            ("reuters", "reuters.train.gz", 0.08000, 0.25167),
        ]:
            found.append(Case(f"{name}, 10 epochs", libsvm / file, optimum, intercept_only,
                              ("--epochs", "10")))
    return found


def run(*command: str | Path) -> str:
    """Returns what the command wrote on stderr."""
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=600)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stderr


def relative_gap(program: Path, model: Path, case: Case) -> float:
    scored = run(program, "predict", model, case.train)
    loss = float(re.findall(r"loss (\S+)", scored)[0])
    weights = json.loads(model.read_text())["weights"]
    penalty: float = L2 / 2 * sum(weight * weight for row in weights for weight in row)
    return (loss + penalty - case.optimum) / (case.intercept_only - case.optimum)


def spread(values: list[float], unit: str) -> str:
    if not values:
        return ""
    return f"{statistics.median(values):.2f}{unit} ({min(values):.2f} to {max(values):.2f})"


def measure(program: Path, case: Case, nodes: int, runs: int) -> str:
    accuracies, gaps, seconds = [], [], []
    for seed in range(1, runs + 1):
        with tempfile.TemporaryDirectory() as out:
            run(program, "train", "--data", case.train, "--nodes", str(nodes),
                "--seed", str(seed), "--out", out, *case.flags)
            summary = json.loads(Path(out, "summary.json").read_text())
            seconds.append(summary["train_seconds"])
            models = Path(out).glob("nodes/*/model.json")
            gaps.append(100 * max(relative_gap(program, model, case) for model in models))
            if summary["test"]:
                lowest = min(node["test"]["accuracy"] for node in summary["per_node"])
                accuracies.append(100 * lowest)
    cells = [case.name, spread(accuracies, "%"), spread(gaps, "%"), spread(seconds, " s")]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--libsvm", type=Path, help="a folder with a9a.gz and reuters.train.gz")
    parser.add_argument("--nodes", type=int, default=8)
    parser.add_argument("--runs", type=int, default=20)
    arguments = parser.parse_args()
    print("| Job | Lowest test accuracy | Largest relative gap | Training time |")
    print("| --- | --- | --- | --- |")
    for case in cases(arguments.libsvm):
        print(measure(arguments.program, case, arguments.nodes, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
