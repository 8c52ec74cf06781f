#!/usr/bin/env python3
"""Measures how the time and the memory of reading grow with the size of a file."""

import argparse
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path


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
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    arguments = parser.parse_args()
    for kind in ["CSV", "LIBSVM"]:
        small, large = (measure_reading(arguments.program, kind, size) for size in (100, 1000))
        cells = (f"{one:.3g}, {other:.3g}: {other / one:.1f}x" for one, other in zip(small, large))
        print(f"| {kind} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
