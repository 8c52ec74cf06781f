"""The programs to compare with. Their settings are among the best of the `--tune` grid search."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
import sklearn.linear_model

from contest.problems import L2, NEVER, TARGET_GAP, Problem

Command = Sequence[str | Path]


def output_of(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False,
                          env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def over_mpi(program: Path) -> Command:
    """Two ranks, which use TCP on loopback as Hearsay's nodes do."""
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2", "--bind-to", "hwthread",
            "--mca", "pml", "ob1", "--mca", "btl", "tcp,self", "--mca", "btl_tcp_if_include", "lo",
            "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "0", program]


@dataclass(frozen=True)
class Recipe:
    batch: int
    rate: float
    momentum: float = 0.9
    averaging_power: float = 4


@dataclass
class Sgd:
    """A synchronous SGD program: ddp.py or mpi_sgd."""

    command: Command
    slowdown: float
    recipe: Recipe

    def time_to_gap(self, problem: Problem, seed: int) -> tuple[float, float]:
        """The seconds and the epochs of its first snapshot within the target."""
        max_epochs = 10
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "snapshots")
            numbers = (seed, max_epochs, self.slowdown, *astuple(self.recipe))
            output_of([*self.command, problem.path, out, *map(str, numbers)])
            snapshots = np.fromfile(out, np.float32).reshape(-1, 2 + 10 * 785)

        def is_within(at: int) -> bool:
            return problem.gap(snapshots[at, 2:].reshape(10, 785)) <= TARGET_GAP

        # Find the first whole epoch within the target, then the first snapshot in that epoch.
        for end in range(4, len(snapshots) + 1, 4):
            if is_within(end - 1):
                first = next(filter(is_within, range(end - 4, end)))
                return float(snapshots[first, 0]), float(snapshots[first, 1])
        return NEVER, NEVER

    def tune(self, problem: Problem, batches: Sequence[int]) -> None:
        times = {}
        for batch, rate, momentum in itertools.product(batches, (1, 1.4, 2, 2.8), (0.9, 0.95)):
            # The best learning rate grows with the batch size, and falls with the momentum.
            self.recipe = Recipe(batch, round(rate * batch / 50 * (1 - momentum), 3), momentum)
            times[self.recipe] = max(self.time_to_gap(problem, seed) for seed in (101, 102))
            print(self.recipe, times[self.recipe], file=sys.stderr)
        self.recipe = min(times, key=lambda recipe: times[recipe])


def ddp(slowdown: float) -> Sgd:
    return Sgd([sys.executable, Path(__file__).with_name("ddp.py")], slowdown, Recipe(500, 1.4))


def mpi_sgd(program: Path, slowdown: float) -> Sgd:
    recipe = Recipe(125, 0.175, 0.95) if slowdown > 1 else Recipe(500, 0.7, 0.95)
    return Sgd(over_mpi(program), slowdown, recipe)


def saga_time_to_gap(problem: Problem) -> float:
    """SAGA's time on centred features, with the fewest epochs from a short list that suffice."""
    mean = problem.rows.mean(axis=0)
    rows = problem.rows - mean
    for epochs in (4, 6, 9, 13, 20):
        fit = sklearn.linear_model.LogisticRegression(
            C=1 / (L2 * len(rows)), solver="saga", tol=0, max_iter=epochs, random_state=1)
        start = time.perf_counter()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit.fit(rows, problem.labels)
        seconds = time.perf_counter() - start
        if problem.gap(np.column_stack([fit.coef_, fit.intercept_ - fit.coef_ @ mean])) \
                <= TARGET_GAP:
            return seconds
    return NEVER


@dataclass
class Liblinear:
    solver: int = 7
    tolerance: float = 10

    def whole_time_to_gap(self, problem: Problem) -> float:
        """LIBLINEAR penalises the intercept, but the effect here is far below the target gap."""
        with tempfile.NamedTemporaryFile("r") as model:
            start = time.perf_counter()
            output_of(["liblinear-train", "-q", "-s", str(self.solver), "-e", str(self.tolerance),
                       "-c", str(1 / (L2 * len(problem.labels))), "-B", "1", problem.path,
                       model.name])
            seconds = time.perf_counter() - start
            head, weights = model.read().split("\nw\n")
        sign = 1 if "label 1 -1" in head else -1
        found = sign * np.array([weights.split()], float)
        return problem.time_if_within(found, seconds)

    def tune(self, problem: Problem) -> None:
        times = {}
        for self.solver, tolerances in ((0, (0.3, 0.1, 0.03, 0.01)), (7, (100, 30, 10, 1))):
            for self.tolerance in tolerances:
                times[self.solver, self.tolerance] = seconds = self.whole_time_to_gap(problem)
                print(self, seconds, file=sys.stderr)
                if seconds < NEVER:
                    break
        self.solver, self.tolerance = min(times, key=lambda choice: times[choice])
