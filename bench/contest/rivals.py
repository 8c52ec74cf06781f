"""The programs to compare with, each at the loosest of its settings that reaches the gap."""

import itertools
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from contest.problems import EXACT_GAP, NEVER, ROUGH_GAP, Array, Problem
from contest.timing import Command, Usage, run_timed

Fit = Callable[[float], tuple[Usage, Array]]  # From a tolerance to the cost and the model.


def loosest(problem: Problem, fit: Fit, tolerances: Iterable[float]) -> tuple[float, Usage]:
    """The first of the tolerances that gives the exact model, and what that run cost."""
    for tried, tolerance in enumerate(tolerances):
        usage, model = fit(tolerance)
        print(f"{problem.path.name}: a tolerance of {tolerance:g} gives a gap of "
              f"{problem.gap(model):.1e} in {usage.seconds:.1f} s", file=sys.stderr)
        if problem.is_exact(model):
            if tried == 0:
                raise SystemExit(f"{problem.path}: a peer reached the gap at the loosest tolerance "
                                 "of its grid; add a looser one, which may be faster")
            return tolerance, usage
    raise SystemExit(f"{problem.path}: a peer did not reach the gap")


def why_missing(python: Path | None, *modules: str) -> str | None:
    if python is None:
        return "skipped, because --python is not given"
    for module in modules:
        if subprocess.run([python, "-c", f"import {module}"], capture_output=True,
                          check=False).returncode != 0:
            return f"skipped, because that Python cannot import {module}"
    return None


def run_peer(python: Path, *arguments: object) -> Usage:
    """Its seconds are those that it prints, which leave out Python's start and the imports."""
    usage = run_timed([python, Path(__file__).with_name("fit_peer.py"), *map(str, arguments)])
    return Usage(float(usage.printed.split()[0]), usage.megabytes, usage.printed)


def in_python(python: Path, peer: str, problem: Problem) -> Fit:
    def fit(tolerance: float) -> tuple[Usage, Array]:
        with tempfile.NamedTemporaryFile(suffix=".npy") as model:
            usage = run_peer(python, peer, problem.path, problem.l2, tolerance, model.name)
            return usage, np.load(model.name)

    return fit


def vowpal_wabbit(python: Path, lines: Path) -> Usage:
    with tempfile.NamedTemporaryFile() as predictions:
        return run_peer(python, "vw", lines, 0, 0, predictions.name)


def liblinear(problem: Problem, solver: int) -> Fit:
    """LIBLINEAR penalises the intercept, but the effect here is far below the gap."""
    def fit(tolerance: float) -> tuple[Usage, Array]:
        with tempfile.NamedTemporaryFile("r") as model:
            usage = run_timed(["liblinear-train", "-q", "-s", str(solver), "-e", str(tolerance),
                               "-c", str(1 / (problem.l2 * len(problem.labels))), "-B", "1",
                               problem.path, model.name])
            head, weights = model.read().split("\nw\n")
        return usage, (1 if "label 1 -1" in head else -1) * np.array([weights.split()], float)

    return fit


def lbfgs_passes(problem: Problem) -> int:
    """The passes that SciPy's L-BFGS takes to the gap, with the better of two scalings."""
    return min(passes for is_scaled in (False, True)
               for passes, objective in enumerate(problem.objectives_of_lbfgs(is_scaled), 1)
               if problem.gap_of(objective) <= EXACT_GAP)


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
    """Synchronous SGD over MPI. Its recipe is among the best of the `--tune` grid search."""

    command: Command
    slowdown: float
    recipe: Recipe

    def time_to_gap(self, problem: Problem, seed: int) -> float:
        """The seconds to its first snapshot within the rough gap."""
        max_epochs = 10
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "snapshots")
            numbers = (seed, max_epochs, self.slowdown, *astuple(self.recipe))
            run_timed([*self.command, problem.path, out, *map(str, numbers)])
            snapshots = np.fromfile(out, np.float32).reshape(-1, 2 + 10 * 785)

        def is_within(at: int) -> bool:
            return problem.gap(snapshots[at, 2:].reshape(10, 785)) <= ROUGH_GAP

        # Find the first whole epoch within the target, then the first snapshot in that epoch.
        for end in range(4, len(snapshots) + 1, 4):
            if is_within(end - 1):
                first = next(filter(is_within, range(end - 4, end)))
                return float(snapshots[first, 0])
        return NEVER

    def tune(self, problem: Problem, batches: Sequence[int]) -> None:
        times = {}
        for batch, rate, momentum in itertools.product(batches, (1, 1.4, 2, 2.8), (0.9, 0.95)):
            # The best learning rate grows with the batch size, and falls with the momentum.
            self.recipe = Recipe(batch, round(rate * batch / 50 * (1 - momentum), 3), momentum)
            times[self.recipe] = max(self.time_to_gap(problem, seed) for seed in (101, 102))
            print(self.recipe, times[self.recipe], file=sys.stderr)
        self.recipe = min(times, key=lambda recipe: times[recipe])


def mpi_sgd(program: Path, slowdown: float) -> Sgd:
    recipe = Recipe(125, 0.175, 0.95) if slowdown > 1 else Recipe(500, 0.7, 0.95)
    return Sgd(over_mpi(program), slowdown, recipe)
