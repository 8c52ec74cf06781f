"""Runs Hearsay for the comparison, through its command line."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from contest.problems import ROUGH_GAP, Array, Problem
from contest.timing import Usage, run_timed


@dataclass
class Run:
    summary: dict[str, Any]
    model: Array
    usage: Usage
    output_megabytes: float

    @property
    def train_seconds(self) -> float:
        return float(self.summary["train_seconds"])


def with_settings(settings: Iterable[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def job_of(problem: Problem, seed: int) -> list[str]:
    return [f"data.train={problem.path}", f"model.l2={problem.l2}", "network.nodes=2",
            f"seed={seed}"]


def megabytes_in(folder: Path) -> float:
    """A file with several names counts once."""
    sizes = {path.stat().st_ino: path.stat().st_size for path in folder.rglob("*")}
    return sum(sizes.values()) / 1e6


@dataclass
class Hearsay:
    program: Path

    def run(self, *settings: str, command: str = "train") -> Run:
        with tempfile.TemporaryDirectory() as out:
            usage = run_timed([self.program, command, "--out", out, *with_settings(settings)])
            summary, model = (json.loads(Path(out, f"{name}.json").read_text())
                              for name in ("summary", "model"))
            return Run(summary, np.column_stack([model["weights"], model["intercept"]]), usage,
                       megabytes_in(Path(out)))

    def solve(self, problem: Problem, seed: int, *settings: str, command: str = "train") -> Run:
        """Runs with the defaults. The model must be proved exact, and be found so from outside."""
        run = self.run(*job_of(problem, seed), *settings, command=command)
        if not (run.summary["converged"] and problem.is_exact(run.model)):
            raise SystemExit(f"{problem.path}: the gap is {problem.gap(run.model)}")
        return run

    def time_to_rough_gap(self, problem: Problem, seed: int, *settings: str) -> float:
        """Stops the default job at later and later times, until its model is within the gap."""
        for seconds in (0.08 * 1.08 ** step for step in range(60)):
            run = self.run(*job_of(problem, seed), "stop.tolerance=1e-6", f"stop.seconds={seconds}",
                           *settings)
            if problem.gap(run.model) <= ROUGH_GAP:
                return seconds
        raise SystemExit("the gap was not reached")

    def stream(self, lines: Path) -> Usage:
        with tempfile.TemporaryDirectory() as out:
            return run_timed([self.program, "node", "--data", "-", "--set", "data.format=vw",
                              "--probabilities", "--out", out], lines, Path(out, "predictions"))

    def peak_megabytes_by_node(self, problem: Problem) -> list[float]:
        """Each node's peak resident size (VmHWM), polled until it ends."""
        peaks = [0.0, 0.0]
        with tempfile.TemporaryDirectory() as out, subprocess.Popen(
                [self.program, "train", "--out", out, *with_settings(job_of(problem, 1))],
                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as launcher:
            while launcher.poll() is None:
                peaks = [max(peak, high_water_megabytes(Path(out, f"nodes/{node}/pid")))
                         for node, peak in enumerate(peaks)]
                time.sleep(0.002)
        if launcher.returncode != 0:
            raise SystemExit(f"training on {problem.path} failed")
        return peaks


def high_water_megabytes(pid_file: Path) -> float:
    try:
        status = Path("/proc", pid_file.read_text().strip(), "status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0]) / 1e6
    except (OSError, IndexError):
        return 0  # The process has yet to start, or has just ended.
