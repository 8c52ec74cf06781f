"""Runs Hearsay for the comparison, through its command line."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from contest.problems import TARGET_GAP, Array, Problem


@dataclass
class Run:
    summary: dict[str, Any]
    history: list[dict[str, Any]]
    model: Array
    whole_seconds: float

    @property
    def train_seconds(self) -> float:
        return float(self.summary["train_seconds"])


def with_settings(settings: Iterable[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


@dataclass
class Hearsay:
    program: Path

    def run(self, *settings: str, command: str = "train") -> Run:
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            done = subprocess.run([self.program, command, "--out", out, *with_settings(settings)],
                                  capture_output=True, text=True, timeout=600, check=False)
            seconds = time.perf_counter() - start
            if done.returncode != 0:
                raise SystemExit(done.stderr)
            summary, report, model = (json.loads(Path(out, f"{name}.json").read_text())
                                      for name in ("summary", "report", "model"))
        return Run(summary, report["history"],
                   np.column_stack([model["weights"], model["intercept"]]), seconds)

    def train(self, problem: Problem, seed: int, *settings: str) -> Run:
        return self.run(f"data.train={problem.path}", "network.nodes=2", f"seed={seed}", *settings)

    def run_to_gap(self, problem: Problem, seed: int, budgets: Sequence[str],
                   *settings: str) -> Run:
        """The run with the first budget that gives a model within the target."""
        for budget in budgets:
            run = self.train(problem, seed, budget, *settings)
            if problem.gap(run.model) <= TARGET_GAP:
                return run
        raise SystemExit(f"the gap was not reached with {budgets[-1]}")

    def peak_bytes_of_a_node(self, problem: Problem) -> int:
        """The larger peak resident size (VmHWM) of two nodes, polled until they end."""
        peak = 0
        with tempfile.TemporaryDirectory() as out, subprocess.Popen(
                [self.program, "train", "--data", problem.path, "--nodes", "2", "--epochs", "5",
                 "--out", out], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as launcher:
            while launcher.poll() is None:
                peak = max([peak, *map(high_water_bytes, Path(out).glob("nodes/*/pid"))])
                time.sleep(0.002)
        if launcher.returncode != 0:
            raise SystemExit(f"training on {problem.path} failed")
        return peak


def high_water_bytes(pid_file: Path) -> int:
    try:
        status = Path("/proc", pid_file.read_text().strip(), "status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])
    except (OSError, IndexError):
        return 0  # The process has just ended.
