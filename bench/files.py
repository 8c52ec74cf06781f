#!/usr/bin/env python3
"""Trains on unmodified public files, with four nodes and default options, and times reading."""

import argparse
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from accuracy import FASHION, Case, relative_gap, run, spread

SQUARED = ("--loss", "squared")


def public_sets(folder: Path) -> list[Case]:
    sets: list[tuple[str, float, float, tuple[str, ...]]] = [
        ("libsvm/a9a.gz", 0.32441, 0.55201, ()),
        ("libsvm/adult.train.gz", 0.32441, 0.55201, ()),
        ("libsvm/agaricus.train.gz", 0.01145, 0.69251, ()),
        ("libsvm/dna.scale.gz", 0.03704, 1.02063, ()),
        ("libsvm/pendigits.scale.gz", 0.27134, 2.30178, ()),
        ("libsvm/reuters.train.gz", 0.08000, 0.25167, ()),
        ("libsvm/rcv1-small.train.gz", 0.20837, 0.68978, ()),
        ("libsvm/abalone_scale", 2.43656, 5.19639, SQUARED),
        ("csv/winequality-white.csv", 0.28539, 0.39210, SQUARED),
        ("csv/pima-indians-diabetes.csv", 0.47104, 0.64680, ()),
        ("csv/letterdata.csv", 0.83773, 3.25766, ("--label", "letter")),
    ]
    images = Case("Fashion-MNIST", FASHION / "train-images-idx3-ubyte.gz", 0.3794771, 2.30259)
    return [images, *(Case(Path(row[0]).name, folder / row[0], *row[1:]) for row in sets)]


def measure_set(program: Path, case: Case, runs: int) -> str:
    gaps, seconds = [], []
    for seed in range(1, runs + 1):
        with tempfile.TemporaryDirectory() as out:
            start = time.monotonic()
            run(program, "train", "--data", case.train, "--seed", str(seed), "--out", out,
                *case.flags)
            seconds.append(time.monotonic() - start)
            models = Path(out).glob("nodes/*/model.json")
            gaps.append(100 * max(relative_gap(program, model, case) for model in models))
    return f"| {case.name} | {spread(gaps, '%')} | {spread(seconds, ' s')} |"


def sample_rows(kind: str) -> str:
    draw = random.Random(1)
    lines = []
    for _ in range(1000):
        numbers = [f"{draw.gauss(0, 1):.4f}" for _ in range(16)]
        if kind == "CSV":
            words = [f"kind {draw.randrange(8)}" for _ in range(4)]
            lines.append(",".join([*numbers, *words, draw.choice(["yes", "no"])]))
        else:
            pairs = (f"{9 * at + 1}:{number}" for at, number in enumerate(numbers))
            lines.append(" ".join([draw.choice("01"), *pairs]))
    return "\n".join(lines) + "\n"


def measure_reading(program: Path, kind: str, thousands: int) -> tuple[float, float, float]:
    """The file's megabytes, the seconds that `inspect` takes, and its peak megabytes."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines([sample_rows(kind)] * thousands)
        file.flush()
        start = time.monotonic()
        child = subprocess.Popen([program, "inspect", file.name], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise SystemExit("inspect failed")
        return os.path.getsize(file.name) / 1e6, time.monotonic() - start, usage.ru_maxrss / 1e3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with the files under libsvm/ and csv/")
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    for case in public_sets(arguments.folder):
        print(measure_set(arguments.program, case, arguments.runs), flush=True)
    for kind in ["CSV", "LIBSVM"]:
        small, large = (measure_reading(arguments.program, kind, size) for size in (100, 1000))
        cells = (f"{one:.3g}, {other:.3g}: {other / one:.1f}x" for one, other in zip(small, large))
        print(f"| {kind} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
