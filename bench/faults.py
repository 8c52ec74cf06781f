#!/usr/bin/env python3
"""Measures the figures under faults in docs/performance.md: the worst node over several runs."""

import argparse
import json
import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from accuracy import FASHION, Case, relative_gap, run, spread

IMAGES = FASHION / "train-images-idx3-ubyte.gz"
NODES = 8


def storm(seconds: float, seed: int) -> str:
    """Link faults throughout, plus an early partition and crash. The seed picks the nodes."""
    nodes = random.Random(seed).sample(range(NODES), NODES)
    slow, crashed = nodes[seed % NODES], nodes[(3 * seed + 1) % NODES]
    groups = [[0, 1, 2, 3], [4, 5, 6, 7]] if seed % 2 else [nodes[:3], nodes[3:]]
    return f"""fault=[
        {{kind="drop", probability=0.2}}, {{kind="duplicate", probability=0.05}},
        {{kind="delay", ms=5, jitter_ms=5}}, {{kind="slow", nodes=[{slow}], factor=10}},
        {{kind="partition", groups={groups}, from={0.1 * seconds}, until={0.35 * seconds}}},
        {{kind="crash", nodes=[{crashed}], from={0.3 * seconds}, until={0.5 * seconds}}}]"""


def worst_gap(program: Path, command: str, case: Case, seed: int) -> float:
    seconds = 60 if command == "simulate" else 20
    with tempfile.TemporaryDirectory() as out:
        run(program, command, "--data", case.train, "--nodes", str(NODES), "--seed", str(seed),
            "--out", out, "--set", f"stop.seconds={seconds}", "--set", "simulate.row_us=100",
            "--set", storm(seconds, seed), *case.flags)
        models = [Path(out, "nodes", str(node), "model.json") for node in range(NODES)]
        return 100 * max(relative_gap(program, model, case) for model in models)


def worst_survivor(program: Path, victims: tuple[int, int]) -> float:
    """Kills two processes once every node has reported, about a quarter of the way through."""
    with tempfile.TemporaryDirectory() as out:
        job = subprocess.Popen(
            [program, "train", "config/fashion-mnist.toml", "--epochs", "30", "--out", out],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        metrics = Path(out, "metrics.jsonl")
        deadline = time.monotonic() + 60
        while not metrics.exists() or metrics.read_text().count("\n") < NODES:
            if time.monotonic() > deadline:
                job.kill()
                raise SystemExit("the job did not start")
            time.sleep(0.005)
        for node in victims:
            os.kill(int(Path(out, "nodes", str(node), "pid").read_text()), signal.SIGKILL)
        code = job.wait(timeout=600)
        summary = json.loads(Path(out, "summary.json").read_text())
        if code != 3 or summary["lost_nodes"] != list(victims):
            raise SystemExit(f"killed {victims}: exit code {code}, lost {summary['lost_nodes']}")
        scores = [node["test"]["accuracy"] for node in summary["per_node"] if node["test"]]
        return 100 * float(min(scores))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["simulate", "train", "kill"])
    parser.add_argument("--program", type=Path, default=Path("build/hearsay"))
    parser.add_argument("--libsvm", type=Path, help="a folder with a9a.gz")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    sets = [("Fashion-MNIST", IMAGES, 0.3794771, 2.30259)]
    if arguments.libsvm is not None:
        sets.append(("a9a", arguments.libsvm / "a9a.gz", 0.32441, 0.55201))
    for command in [part for part in arguments.parts if part != "kill"]:
        for name, file, optimum, intercept_only in sets:
            for split in ["shuffled", "by-label"]:
                case = Case(name, file, optimum, intercept_only, ("--set", f"data.split={split}"))
                gaps = [worst_gap(arguments.program, command, case, seed)
                        for seed in range(1, arguments.runs + 1)]
                print(f"| `{command}` | {name} | {split} | {spread(gaps, '%')} |", flush=True)
    if "kill" in arguments.parts:
        pairs = [(one, other) for other in range(NODES) for one in range(other)]
        scores = [worst_survivor(arguments.program, pair) for pair in pairs]
        print(f"Worst survivor, over all {len(pairs)} pairs: {spread(scores, '%')}")


if __name__ == "__main__":
    main()
