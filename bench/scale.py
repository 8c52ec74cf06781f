#!/usr/bin/env python3
"""Measures how the simulator's time and memory grow with the number of nodes."""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path


def simulate(program: Path, nodes: int) -> tuple[float, float]:
    """Returns the whole command's seconds and its peak megabytes."""
    with tempfile.TemporaryDirectory() as out:
        words = [str(program), "simulate", "--algorithm", "dual-averaging", "--nodes", str(nodes),
                 "--set", "data.source=gaussian-classes", "--set", f"data.rows={10 * nodes}",
                 "--set", "stop.rounds=100", "--out", out]
        quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
        start = time.perf_counter()
        process = os.posix_spawn(program, words, os.environ, file_actions=quiet)
        _, status, usage = os.wait4(process, 0)
        seconds = time.perf_counter() - start
    if status != 0:
        raise SystemExit(f"failed: {' '.join(words)}")
    return seconds, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    print("| Nodes | Time | Peak memory | Time for each node, against 10,000 nodes |")
    print("| --- | --- | --- | --- |")
    results = {}
    for nodes in [1000, 2500, 5000, 10000, 20000, 40000]:
        seconds, megabytes = zip(*(simulate(arguments.program, nodes)
                                   for _ in range(arguments.runs)))
        results[nodes] = statistics.median(seconds), max(megabytes)
    for nodes, (taken, peak) in results.items():
        ratio = taken / nodes / (results[10000][0] / 10000)
        print(f"| {nodes:,} | {taken:.1f} s | {peak:.0f} MB | {ratio:.2f} |")


if __name__ == "__main__":
    main()
