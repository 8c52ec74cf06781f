#!/usr/bin/python3
"""Runs Hearsay and its peers in turn, on the same cores and data. See docs/performance.md."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MEASURES = ("dense", "wide", "eight", "table", "stream", "rough", "links", "memory", "threads",
            "growth", "kernel", "simulated")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"some of {', '.join(MEASURES)}")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--tune", action="store_true", help="search MPI's settings again")
    parser.add_argument("--python", type=Path,
                        help="a Python with glum, pandas, pyarrow and vowpalwabbit")
    parser.add_argument("--a9a", type=Path, help="the a9a training file, gzipped")
    parser.add_argument("--build", type=Path, help="a finished build, in place of making one")
    parser.add_argument("--data", type=Path, default=ROOT / "build/bench-data",
                        help="where to keep 2 GB of generated data")
    arguments = parser.parse_args()
    chosen = arguments.measures or MEASURES
    if unknown := set(chosen) - set(MEASURES):
        parser.error(f"no measure is called {unknown.pop()}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")

    subprocess.run([ROOT / "scripts/install-packages", "bench"], stdout=sys.stderr, check=True)
    if not arguments.build:
        subprocess.run([ROOT / "scripts/build", "hearsay", "hearsay_bench", "eigen_gradient",
                        "mpi_sgd"], stdout=sys.stderr, check=True)
    arguments.data.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    # Otherwise this script's idle BLAS threads would spin while the next program is timed.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

    # These need the packages that were just installed.
    from contest.measures import Contest
    from contest.simulated import print_simulated
    contest = Contest(arguments.build or ROOT / "build", arguments.data, arguments.runs,
                      arguments.tune, arguments.python, arguments.a9a)
    if real := [measure for measure in chosen if measure != "simulated"]:
        print("| Work | Hearsay | Compared with | Ratio |\n| --- | --- | --- | --- |")
    for measure in real:
        for cells in getattr(contest, measure)():
            print(f"| {' | '.join(cells)} |", flush=True)
    if "simulated" in chosen:
        print_simulated(contest.hearsay)


if __name__ == "__main__":
    main()
