"""Agarwal and Duchi: the speed-up from workers whose gradients reach a master late."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import optima
from controls import Control, Job
from findings import Curve, Findings
from lab import ASYNC, Array, Lab
from plots import figure

EPSILON = 0.05
RADIUS = 5
THEORY: Job = {"algorithm.step": "theory"}
CYCLIC: Job = {"algorithm.name": "cyclic-delayed", "algorithm.order": "strict"}
TREE: Job = {"algorithm.name": "tree-delayed", "network.topology": "tree"}
CENTRAL: Job = {"algorithm.name": "central", "algorithm.batch": 1}
LINEAR, UNDELAYED = "cyclic, m = n, step without K", "no delay, step without K"
CHECKED = ("cyclic, m = n", "tree, m = 1", LINEAR, UNDELAYED)


@dataclass(frozen=True)
class Method:
    job: Callable[[int], Job]
    rows_in_round: Callable[[int], int]
    max_workers: int = 64


def methods(longest_row: float) -> dict[str, Method]:
    """The paper's m is the batch. A method with no delay shows what the batch alone costs."""
    def without_k(workers: int) -> Job:
        return {"algorithm.step": RADIUS * workers ** 0.5 / longest_row}

    return {
        "cyclic, m = n": Method(lambda n: CYCLIC | THEORY | {"algorithm.batch": n}, lambda n: n),
        "tree, m = n":
            Method(lambda n: TREE | THEORY | {"algorithm.batch": n}, lambda n: n * n, 15),
        "tree, m = 1": Method(lambda n: TREE | THEORY | {"algorithm.batch": 1}, lambda n: n),
        "no delay": Method(lambda n: CENTRAL | THEORY, lambda n: n),
        LINEAR: Method(lambda n: CYCLIC | without_k(n) | {"algorithm.batch": n}, lambda n: n),
        UNDELAYED: Method(lambda n: CENTRAL | without_k(n), lambda n: n),
        ASYNC: Method(lambda n: {"algorithm.name": ASYNC, "algorithm.batch": 8}, lambda n: 8 * n),
    }


@dataclass(frozen=True)
class Problem:
    """Sparse logistic regression in a ball."""

    lab: Lab
    path: Path
    rows: int
    longest_row: float
    best_loss: float

    @classmethod
    def load(cls, lab: Lab) -> "Problem":
        count, features = lab.size((20_000, 1000), (500, 50))
        lines = (lab.rcv1.read_text().strip().splitlines() if lab.rcv1
                 else lab.generate("sparse-text", 1, count, "--features", features))
        path = lab.input_file(lines)
        rows, labels = optima.read_libsvm(lines)
        best = lab.remember(f"optimum {path}",
                            lambda: optima.least_logistic_loss(rows, labels, RADIUS))
        return cls(lab, path, len(lines), float(rows.power(2).sum(axis=1).max() ** 0.5), best)

    def rows_needed(self, method: Method, workers: int, guess: float, seed: int) -> float:
        job = {"seed": seed, "data.train": self.path, "network.nodes": workers, "model.l2": 0,
               "model.intercept": False, "model.constraint": "l2-ball", "model.radius": RADIUS,
               "simulate.row_us": 1, "simulate.link_us": 0.5,
               "report.nodes": 1, "report.rows": self.rows, **method.job(workers)}
        return self.lab.time_to(self.best_loss + EPSILON, "objective", "rows", job,
                                guess / method.rows_in_round(workers))

    def times(self, method: Method, sizes: list[int]) -> Curve:
        """Time as the paper counts it: a row takes one unit, and no worker ever waits."""
        sizes = [workers for workers in sizes if workers <= method.max_workers]
        times: list[Array] = []
        guess = 14_000.0
        for workers in sizes:
            rows = self.lab.over_seeds(self.lab.size(4, 1),
                                       partial(self.rows_needed, method, workers, guess))
            times.append(rows / workers)
            guess = 1.6 * rows.max()
        return Curve(sizes, times)


def check_turning_point(findings: Findings, speed_ups: dict[str, Curve]) -> None:
    """Where the delay begins to tell depends on the data, so the quick run's cannot show it."""
    delayed = speed_ups[LINEAR]
    findings.check("without K, the speed-up is at least 80% of linear up to 15 workers",
                   all(gain > 0.8 * n for n, gain in zip(delayed.xs, delayed.means) if n <= 15),
                   Control.NO_COMMUNICATION)
    findings.check("with 64 workers, the delay costs over half of it",
                   2 * delayed.means[-1] < speed_ups[UNDELAYED].means[-1], Control.NO_LEARNING)


def study(lab: Lab, findings: Findings) -> None:
    problem = Problem.load(lab)
    findings.note("least loss", f"{problem.best_loss:.4f}")
    sizes = lab.size([1, 2, 4, 8, 15, 32, 64], [1, 4])
    if lab.control is Control.NO_COMMUNICATION:
        sizes = sizes[:5]  # Its checks need no more, and the rest would be slow.
    times = {name: problem.times(method, sizes)
             for name, method in methods(problem.longest_row).items()
             if name in CHECKED or not (lab.quick or lab.control)}
    speed_ups = {name: Curve(time.xs, [time.means[0] / samples for samples in time.samples])
                 for name, time in times.items()}
    for name in times:
        findings.note(f"{name}: time by workers", times[name])
        findings.note("    speed-up", speed_ups[name])
    for name in ("cyclic, m = n", "tree, m = 1"):
        findings.check(f"{name}: four workers are over twice as fast as one",
                       speed_ups[name].means[sizes.index(4)] > 2, Control.NO_COMMUNICATION)
    if not lab.quick:
        check_turning_point(findings, speed_ups)
    with figure(lab.picture("workers.png"), 2, one_legend=True) as (time, speed_up):
        time.draw(f"Time to ε = {EPSILON}", "workers, n", "time, in rows", times)
        speed_up.draw("Speed-up over one worker", "workers, n", "times as fast", speed_ups)
        speed_up.guide("linear", sizes, sizes)
