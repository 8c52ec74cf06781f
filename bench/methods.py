#!/usr/bin/env python3
"""Measures every method on a9a with eight nodes, and no step, batch or budget given."""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from accuracy import Case, relative_gap, run, spread

METHODS = [
    "dual-averaging",
    "dual-averaging links=random-edge",
    "dual-averaging links=random-neighbour",
    "dual-averaging links=failing",
    "dual-averaging links=clocks",
    "minibatch-dual-averaging",
    "minibatch-dual-averaging gossip_rounds=adaptive",
    "minibatch-dual-averaging averaging=allreduce",
    "minibatch-dual-averaging averaging=accelerated",
    "dsamd",
    "dsamd comm_ratio=0.5",
    "adsamd",
    "adsamd comm_ratio=0.5",
    "cyclic-delayed",
    "cyclic-delayed update=mirror-descent order=strict",
    "tree-delayed",
    "tree-delayed update=mirror-descent",
    "dgd",
    "dgd comm_ratio=0.5 form=naive",
    "dgd comm_ratio=0.5 form=mini-batched",
    "incremental",
    "central",
    "central update=accelerated",
    "local",
]


def attempt(program: Path, case: Case, method: str, *command: str) -> tuple[float, float]:
    """Returns the worst node's relative gap in percent, and the training time."""
    name, *options = method.split()
    settings = [word for option in options for word in ("--set", f"algorithm.{option}")]
    with tempfile.TemporaryDirectory() as out:
        run(program, *command, "--data", case.train, "--nodes", "8", "--algorithm", name,
            "--out", out, *settings)
        models = Path(out).glob("nodes/*/model.json")
        gap = max(relative_gap(program, model, case) for model in models)
        return 100 * gap, json.loads(Path(out, "summary.json").read_text())["train_seconds"]


def measure(program: Path, case: Case, method: str, runs: int) -> str:
    seeds = [("--seed", str(seed)) for seed in range(1, runs + 1)]
    gaps, seconds = zip(*(attempt(program, case, method, "train", *seed) for seed in seeds))
    cells = [f"`{method}`", spread(list(gaps), "%"), f"{statistics.median(seconds):.1f} s"]
    for setting in ["data.split=by-label", "algorithm.step=theory"]:
        cells.append(f"{attempt(program, case, method, 'simulate', '--set', setting)[0]:.2f}%")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("a9a", type=Path, help="the a9a training file")
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    case = Case("a9a", arguments.a9a, 0.32441, 0.55201)
    print("| Method | Gap | Time | Gap, shards by label | Gap, theory step |")
    print("| --- | --- | --- | --- | --- |")
    for method in METHODS:
        print(measure(arguments.program, case, method, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
