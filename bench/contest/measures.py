"""Each measure of the comparison, as lines of a table."""

import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from contest import problems, rivals
from contest.ours import Hearsay
from contest.problems import Problem

SLOWDOWN = 5
Line = Sequence[str]


def spread(values: Sequence[float], unit: str) -> str:
    if not values:
        return "not reached"
    middle = f"{statistics.median(values):.3g} {unit}"
    return middle if len(values) == 1 else f"{middle} ({min(values):.3g} to {max(values):.3g})"


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    return f"{statistics.median(above) / statistics.median(below):.2f}×" if above and below else ""


def epochs(first: float, growth: float = 1.06, count: int = 40) -> list[str]:
    return [f"stop.epochs={first * growth ** step:.3g}" for step in range(count)]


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

    @cached_property
    def sgd_peers(self) -> dict[str, rivals.Sgd]:
        found = {"DDP": rivals.ddp(), "MPI": rivals.mpi_sgd(self.build / "bench/mpi_sgd")}
        if self.tunes:
            found["DDP"].tune(self.fashion, (500, 1000))
            found["MPI"].tune(self.fashion, (125, 250, 500))
        return found

    def in_turn(self, *contestants: Callable[[int], float]) -> list[list[float]]:
        """Each contestant's figure for each seed. They alternate, to meet the same machine."""
        rounds = [[measure(seed) for measure in contestants] for seed in range(1, self.runs + 1)]
        return [list(figures) for figures in zip(*rounds)]

    def race(self, title: str, slowdown: float, targets: dict[str, str]) -> Iterator[Line]:
        slow = [fault(f"kind='slow', nodes=[1], factor={slowdown}")] if slowdown > 1 else []
        budget = self.hearsay.budget_for_gap(self.fashion, epochs(4), self.runs, *slow)
        ddp, mpi = self.sgd_peers.values()
        ours, *theirs = self.in_turn(
            lambda seed: self.hearsay.train(self.fashion, seed, budget, *slow).train_seconds,
            lambda seed: ddp.time_to_gap(self.fashion, seed, slowdown)[0],
            lambda seed: mpi.time_to_gap(self.fashion, seed, slowdown)[0])
        for (name, target), times in zip(targets.items(), theirs):
            yield (f"{title} (`{budget}`)", spread(ours, "s"), f"{name}: {spread(times, 's')}",
                   ratio(times, ours), target)
        if slowdown == 1:
            saga = [rivals.saga_time_to_gap(self.fashion)]
            yield title, "", f"SAGA: {spread(saga, 's')}", ratio(saga, ours), ""

    def dense(self) -> Iterator[Line]:
        return self.race("Fashion-MNIST, time to the gap", 1, {"DDP": "3×", "MPI": ""})

    def straggler(self) -> Iterator[Line]:
        return self.race(f"One node {SLOWDOWN}× slower", SLOWDOWN, {"DDP": "6×", "MPI": "2×"})

    def sparse(self) -> Iterator[Line]:
        texts = problems.texts(self.folder, 800_000, 47_000)
        liblinear = rivals.Liblinear()
        if self.tunes:
            liblinear.tune(texts)
        budget = self.hearsay.budget_for_gap(texts, epochs(1, 1.25), 1)
        ours, untold, theirs = self.in_turn(
            lambda seed: self.hearsay.train(texts, seed, budget).whole_seconds,
            lambda seed: self.hearsay.train(texts, seed).whole_seconds,
            lambda _: liblinear.whole_time_to_gap(texts))
        yield (f"Sparse file to model (`{budget}`)", spread(ours, "s"),
               f"LIBLINEAR: {spread(theirs, 's')}", ratio(theirs, ours), "3×")
        yield "The same with our default budget", spread(untold, "s"), "", ratio(theirs, untold), ""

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

        two, one = self.in_turn(lambda seed: rate(seed, 2), lambda seed: rate(seed, 1))
        yield ("Two nodes against one", spread(two, "M rows/s"),
               f"One node: {spread(one, 'M rows/s')}", ratio(two, one), "1.8×")

    def allreduce(self) -> Iterator[Line]:
        rounds = 10_000
        ours, theirs = self.in_turn(
            lambda seed: rounds / 1e3 / self.hearsay.train(
                self.fashion, seed, "algorithm.name=minibatch-dual-averaging", "algorithm.batch=1",
                "algorithm.averaging=allreduce", f"stop.rounds={rounds}").train_seconds,
            lambda _: float(rivals.output_of([*self.sgd_peers["MPI"].command, str(rounds)])) / 1e3)
        yield ("`allreduce` of 31 KB, with a step on one row", spread(ours, "k rounds/s"),
               f"MPI, with no step: {spread(theirs, 'k rounds/s')}", ratio(ours, theirs), "0.5×")

    def memory(self) -> Iterator[Line]:
        def line(name: str, problem: Problem, shard_bytes: float, weights: int) -> Line:
            peak = self.hearsay.peak_bytes_of_a_node(problem) / 1e6
            shard = shard_bytes / 1e6
            copies = max(0.0, peak - 1.5 * shard - 40) / (4 * weights / 1e6)
            return (f"Peak memory of a node, {name}", f"{peak:.0f} MB", f"Shard: {shard:.0f} MB",
                    f"{peak / shard:.2f}×",
                    f"{1.5 * shard + 40:.0f} MB" + (f" + {copies:.0f} models" if copies else ""))

        yield line("Fashion-MNIST", self.fashion, self.fashion.rows.size / 2, 7850)
        for features in (47_000, 1_000_000):
            texts = problems.texts(self.folder, 800_000, features)
            yield line(f"{features:,} features", texts, 8 * texts.rows.nnz / 2, features)

    def links(self) -> Iterator[Line]:
        for name, fields in (("a 10 Mbit/s link", "kind='bandwidth', mbit=10"),
                             ("50 ms each way", "kind='delay', ms=50")):
            limits = [f"stop.seconds={0.1 * 1.25 ** step:.3g}" for step in range(25)]
            budget = self.hearsay.budget_for_gap(self.fashion, limits, self.runs, fault(fields))
            ours, = self.in_turn(lambda seed: self.hearsay.train(
                self.fashion, seed, budget, fault(fields)).train_seconds)
            yield f"Fashion-MNIST over {name} (`{budget}`)", spread(ours, "s"), "", "", ""
