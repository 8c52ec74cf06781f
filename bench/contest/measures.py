"""Each measure of the comparison, as lines of a table."""

import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from contest import problems, rivals
from contest.ours import Hearsay
from contest.problems import Problem

SLOWDOWN = 5
# The memory allowed beyond the rows, in copies of the model: for the default method's state, its
# messages and the schema.
MODEL_COPIES = 90
Line = Sequence[str]
Cost = tuple[float, float]  # Seconds and epochs.
Figure = TypeVar("Figure")


def spread(values: Sequence[float], unit: str) -> str:
    middle = f"{statistics.median(values):.3g} {unit}"
    return middle if len(values) == 1 else f"{middle} ({min(values):.3g} to {max(values):.3g})"


def seconds_of(costs: Sequence[Cost]) -> list[float]:
    return [seconds for seconds, _ in costs]


def spread_of_costs(costs: Sequence[Cost]) -> str:
    middle_epochs = statistics.median(epochs for _, epochs in costs)
    return f"{spread(seconds_of(costs), 's')}, {middle_epochs:.1f} epochs"


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    return f"{statistics.median(above) / statistics.median(below):.2f}×"


def growing_budgets(key: str, first: float, growth: float) -> list[str]:
    """Settings for budgets that grow geometrically."""
    return [f"stop.{key}={first * growth ** step:.3g}" for step in range(30)]


def fault(fields: str) -> str:
    return f"fault=[{{{fields}}}]"


@dataclass
class Contest:
    build: Path
    folder: Path
    runs: int
    tunes: bool

    @cached_property
    def hearsay(self) -> Hearsay:
        return Hearsay(self.build / "hearsay")

    @cached_property
    def fashion(self) -> Problem:
        return problems.fashion_mnist(self.folder)

    def in_turn(self, *contestants: Callable[[int], Figure]) -> list[list[Figure]]:
        """Each program's figure for each seed. The runs alternate, so all see the same load."""
        rounds = [[measure(seed) for measure in contestants] for seed in range(1, self.runs + 1)]
        return [list(figures) for figures in zip(*rounds)]

    def our_time_to_gap(self, seed: int, budgets: Sequence[str], *settings: str) -> Cost:
        run = self.hearsay.run_to_gap(self.fashion, seed, budgets, *settings)
        return run.train_seconds, run.summary["epochs"]

    def race(self, title: str, slowdown: float, targets: dict[str, str]) -> Iterator[Line]:
        slow = [fault(f"kind='slow', nodes=[1], factor={slowdown}")] if slowdown > 1 else []
        ddp, mpi = rivals.ddp(slowdown), rivals.mpi_sgd(self.build / "bench/mpi_sgd", slowdown)
        if self.tunes:
            ddp.tune(self.fashion, (500, 1000))
            mpi.tune(self.fashion, (125, 250, 500))
        ours, *theirs = self.in_turn(
            lambda seed: self.our_time_to_gap(seed, growing_budgets("epochs", 4, 1.06), *slow),
            lambda seed: ddp.time_to_gap(self.fashion, seed),
            lambda seed: mpi.time_to_gap(self.fashion, seed))
        for (name, target), costs in zip(targets.items(), theirs):
            yield (title, spread_of_costs(ours), f"{name}: {spread_of_costs(costs)}",
                   ratio(seconds_of(costs), seconds_of(ours)), target)
        if slowdown == 1:
            saga = [rivals.saga_time_to_gap(self.fashion)]
            yield title, "", f"SAGA: {spread(saga, 's')}", ratio(saga, seconds_of(ours)), ""

    def dense(self) -> Iterator[Line]:
        return self.race("Fashion-MNIST, time to the gap", 1, {"DDP": "3×", "MPI": ""})

    def straggler(self) -> Iterator[Line]:
        return self.race(f"One node {SLOWDOWN}× slower", SLOWDOWN, {"DDP": "6×", "MPI": "2×"})

    def sparse(self) -> Iterator[Line]:
        texts = problems.texts(self.folder, 800_000, 47_000)
        liblinear = rivals.Liblinear()
        if self.tunes:
            liblinear.tune(texts)

        def by_default(seed: int) -> float:
            run = self.hearsay.train(texts, seed)
            return texts.time_if_within(run.model, run.whole_seconds)

        budgets = growing_budgets("epochs", 1, 1.5)
        ours, default, theirs = self.in_turn(
            lambda seed: self.hearsay.run_to_gap(texts, seed, budgets).whole_seconds, by_default,
            lambda _: liblinear.whole_time_to_gap(texts))
        yield ("Sparse file to model, whole process", spread(ours, "s"),
               f"LIBLINEAR: {spread(theirs, 's')}", ratio(theirs, ours), "3×")
        yield ("The same with no budget, to the exact model", spread(default, "s"), "",
               ratio(theirs, default), "")

    def kernel(self) -> Iterator[Line]:
        def ours(kind: str) -> float:
            printed = rivals.output_of([self.build / "bench/hearsay_bench", kind])
            return float(re.findall(r"(\S+) M rows/s", printed)[0])

        in_bytes, in_floats, eigen = self.in_turn(
            lambda _: ours("bytes"), lambda _: ours("floats"),
            lambda _: float(rivals.output_of([self.build / "bench/eigen_gradient"])) / 1e6)
        for kind, rates, target in (("byte", in_bytes, "2.5×"), ("float", in_floats, "1×")):
            yield (f"Dense gradient, {kind} rows", spread(rates, "M rows/s"),
                   f"Eigen: {spread(eigen, 'M rows/s')}", ratio(rates, eigen), target)

    def scaling(self) -> Iterator[Line]:
        def rate(seed: int, nodes: int) -> float:
            run = self.hearsay.train(self.fashion, seed, f"network.nodes={nodes}", "stop.epochs=40")
            return float(run.summary["rows_seen"]) / run.train_seconds / 1e6

        def rate_of_two_jobs(seed: int) -> float:
            with ThreadPoolExecutor() as pool:
                return sum(pool.map(rate, (seed, seed), (1, 1)))

        two, one, apart = self.in_turn(lambda seed: rate(seed, 2), lambda seed: rate(seed, 1),
                                       rate_of_two_jobs)
        yield ("Two nodes against one", spread(two, "M rows/s"),
               f"One node: {spread(one, 'M rows/s')}", ratio(two, one), "1.8×")
        yield ("Two lone jobs at once, which never talk", spread(apart, "M rows/s"), "",
               ratio(apart, one), "")

    def allreduce(self) -> Iterator[Line]:
        rounds = 10_000
        mpi = rivals.over_mpi(self.build / "bench/mpi_sgd")
        ours, theirs = self.in_turn(
            lambda seed: rounds / 1e3 / self.hearsay.train(
                self.fashion, seed, "algorithm.name=minibatch-dual-averaging", "algorithm.batch=1",
                "algorithm.averaging=allreduce", f"stop.rounds={rounds}").train_seconds,
            lambda _: float(rivals.output_of([*mpi, str(rounds)])) / 1e3)
        yield ("`allreduce` of 31 KB, with a step on one row", spread(ours, "k rounds/s"),
               f"MPI, with no step: {spread(theirs, 'k rounds/s')}", ratio(ours, theirs), "0.5×")

    def memory(self) -> Iterator[Line]:
        def line(name: str, problem: Problem, shard_bytes: float, weights: int) -> Line:
            peak = self.hearsay.peak_bytes_of_a_node(problem) / 1e6
            shard = shard_bytes / 1e6
            allowed = 1.5 * shard + 40 + MODEL_COPIES * 4 * weights / 1e6
            return (f"Peak memory of a node, {name}", f"{peak:.0f} MB", f"Shard: {shard:.0f} MB",
                    f"{peak / shard:.2f}×", f"{allowed:.0f} MB")

        yield line("Fashion-MNIST", self.fashion, self.fashion.rows.size / 2, 7850)
        for features in (47_000, 1_000_000):
            texts = problems.texts(self.folder, 800_000, features)
            yield line(f"{features:,} features", texts, 8 * texts.rows.nnz / 2, features)

    def links(self) -> Iterator[Line]:
        for name, fields in (("a 10 Mbit/s link", "kind='bandwidth', mbit=10"),
                             ("a link of 50 ms each way", "kind='delay', ms=50")):
            ours, = self.in_turn(lambda seed: self.our_time_to_gap(
                seed, growing_budgets("seconds", 0.07, 1.15), fault(fields)))
            yield f"Fashion-MNIST, time to the gap over {name}", spread_of_costs(ours), "", "", ""
