"""Each measure of the comparison, as lines of a table."""

import math
import re
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from contest import problems, rivals
from contest.ours import Hearsay, Run
from contest.problems import Problem
from contest.timing import Usage, run_timed

SLOWDOWN = 5
Line = Sequence[str]
Figure = TypeVar("Figure")


def spread(values: Sequence[float], unit: str) -> str:
    median = statistics.median(values)
    middle = f"{median:.3g} {unit}" if median < 1000 else f"{median:,.0f} {unit}"
    return middle if len(values) == 1 else f"{middle} ({min(values):.3g} to {max(values):.3g})"


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    return f"{statistics.median(above) / statistics.median(below):.2f}×"


def race(work: str, ours: Sequence[float], peer: str, theirs: Sequence[float],
         unit: str = "s") -> Line:
    return work, spread(ours, unit), f"{peer}: {spread(theirs, unit)}", ratio(theirs, ours)


def seconds_of(usages: Sequence[Usage]) -> list[float]:
    return [usage.seconds for usage in usages]


def peak_of(usages: Sequence[Usage]) -> list[float]:
    return [max(usage.megabytes for usage in usages)]


def traffic_of(run: Run) -> str:
    return f"{run.summary['bytes_sent'] / 1e6:.0f} MB sent, {run.output_megabytes:.0f} MB written"


@dataclass
class Contest:
    build: Path
    folder: Path
    runs: int
    tunes: bool
    python: Path | None  # It has the peers that Debian lacks.
    a9a: Path | None

    @cached_property
    def hearsay(self) -> Hearsay:
        return Hearsay(self.build / "hearsay")

    @cached_property
    def fashion(self) -> Problem:
        return problems.fashion_mnist(self.folder)

    @cached_property
    def texts(self) -> Problem:
        return problems.wide(self.folder)

    def in_turn(self, *contestants: Callable[[int], Figure]) -> list[list[Figure]]:
        """Each program's figure for each seed. The runs alternate, so all see the same load."""
        rounds = [[measure(seed) for measure in contestants] for seed in range(1, self.runs + 1)]
        return [list(figures) for figures in zip(*rounds)]

    def against(self, problem: Problem, fit: rivals.Fit,
                tolerance: float) -> tuple[list[Run], list[Usage]]:
        pairs = [(self.hearsay.solve(problem, seed), fit(tolerance)[0])
                 for seed in range(1, self.runs + 1)]
        return [ours for ours, _ in pairs], [theirs for _, theirs in pairs]

    def dense(self) -> Iterator[Line]:
        fit = rivals.in_python(Path(sys.executable), "newton-cg", self.fashion)
        tolerance, _ = rivals.loosest(self.fashion, fit, (10, 3, 1, 0.3, 0.1, 0.01, 1e-3, 1e-5))
        ours, theirs = self.against(self.fashion, fit, tolerance)
        yield race("Fashion-MNIST, training", [run.train_seconds for run in ours],
                   "scikit-learn's Newton-CG", seconds_of(theirs))

    def wide(self) -> Iterator[Line]:
        grids = {0: (0.03, 0.01, 3e-3, 1e-3, 1e-4), 7: (10, 5, 3, 1, 0.1, 0.01)}
        found = {solver: rivals.loosest(self.texts, rivals.liblinear(self.texts, solver), grid)
                 for solver, grid in grids.items()}
        solver = min(found, key=lambda choice: found[choice][1].seconds)
        ours, theirs = self.against(self.texts, rivals.liblinear(self.texts, solver),
                                    found[solver][0])
        yield race(f"Wide, file to model; {traffic_of(ours[0])}",
                   [run.usage.seconds for run in ours], "LIBLINEAR", seconds_of(theirs))

    def eight(self) -> Iterator[Line]:
        many, two = self.in_turn(
            lambda seed: self.hearsay.solve(self.texts, seed, "network.nodes=8"),
            lambda seed: self.hearsay.solve(self.texts, seed))
        yield race(f"Wide on 8 nodes; {traffic_of(many[0])}", [run.usage.seconds for run in many],
                   "Two nodes", [run.usage.seconds for run in two])

    def table(self) -> Iterator[Line]:
        why = rivals.why_missing(self.python, "glum", "pandas", "pyarrow")
        if why or not self.python:
            yield "Table", "", f"glum: {why}", ""
            return
        table = problems.table(self.folder)
        fit = rivals.in_python(self.python, "glum", table)
        tolerance, _ = rivals.loosest(table, fit, (0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6))
        ours, theirs = self.against(table, fit, tolerance)
        peer = "pandas with pyarrow, then glum"
        yield race("Table, file to model", [run.usage.seconds for run in ours], peer,
                   seconds_of(theirs))
        yield race("Table, reading", [run.summary["load_seconds"] for run in ours],
                   "pandas with pyarrow", [float(usage.printed.split()[1]) for usage in theirs])
        yield race("Table, memory", peak_of([run.usage for run in ours]), peer, peak_of(theirs),
                   "MB")

    def stream(self) -> Iterator[Line]:
        python = self.python
        if (why := rivals.why_missing(python, "vowpalwabbit")) or not python:
            yield "Stream", "", f"Vowpal Wabbit: {why}", ""
            return
        lines, found = problems.as_stream(self.texts), python
        ours, theirs = self.in_turn(lambda _: self.hearsay.stream(lines),
                                    lambda _: rivals.vowpal_wabbit(found, lines))
        yield race("Wide as a stream, predicting each row", seconds_of(ours), "Vowpal Wabbit",
                   seconds_of(theirs))
        yield race("The same, memory", peak_of(ours), "Vowpal Wabbit", peak_of(theirs), "MB")

    def rough(self) -> Iterator[Line]:
        slow = f"fault=[{{kind='slow', nodes=[1], factor={SLOWDOWN}}}]"
        for work, slowdown in (("Fashion-MNIST to a gap of 0.5%", 1),
                               (f"The same with a node {SLOWDOWN}× slower", SLOWDOWN)):
            faults = [slow] if slowdown > 1 else []
            mpi = rivals.mpi_sgd(self.build / "bench/mpi_sgd", slowdown)
            if self.tunes:
                mpi.tune(self.fashion, (125, 250, 500))
            ours, theirs = self.in_turn(
                lambda seed: self.hearsay.time_to_rough_gap(self.fashion, seed, *faults),
                lambda seed: mpi.time_to_gap(self.fashion, seed))
            yield race(work, ours, "MPI all-reduce with Hearsay's kernel", theirs)

    def links(self) -> Iterator[Line]:
        work = "a9a by label on 8 nodes and slow links, simulated"
        nodes, delay_ms, mbit = 8, 25, 100
        if not self.a9a:
            yield work, "skipped, because --a9a is not given", "", ""
            return
        a9a = problems.a9a(self.folder, self.a9a)
        faults = f"fault=[{{kind='delay', ms={delay_ms}}}, {{kind='bandwidth', mbit={mbit}}}]"
        ours, = self.in_turn(lambda seed: self.hearsay.solve(
            a9a, seed, f"network.nodes={nodes}", "data.split=by-label", faults,
            command="simulate").train_seconds)
        # Recursive doubling is the fastest all-reduce of a short vector. A row takes 1 µs in both.
        hop = delay_ms / 1e3 + 64 * (a9a.rows.shape[1] + 2) / (mbit * 1e6)
        each = math.log2(nodes) * hop + 1e-6 * len(a9a.labels) / nodes
        yield race(work, ours, "All-reduce L-BFGS", [rivals.lbfgs_passes(a9a) * each])

    def memory(self) -> Iterator[Line]:
        shard = (8 * self.texts.rows.nnz + 16 * len(self.texts.labels)) / 2e6
        model = 4 * self.texts.rows.shape[1] / 1e6
        for node, peak in zip(("the solver's node", "the other node"),
                              self.hearsay.peak_megabytes_by_node(self.texts)):
            yield (f"Wide, memory of {node}", f"{peak:.0f} MB: its shard of {shard:.0f} MB, and "
                   f"{(peak - shard) / model:.0f} copies of the model", "", "")

    def threads(self) -> Iterator[Line]:
        def seconds(seed: int, *settings: str) -> float:
            run = self.hearsay.solve(self.fashion, seed, "network.nodes=1", *settings)
            return run.train_seconds

        two, one = self.in_turn(seconds, lambda seed: seconds(seed, "compute.threads=1"))
        yield race("Fashion-MNIST on one node with two threads", two, "One thread", one)

    def growth(self) -> Iterator[Line]:
        makers: list[tuple[str, Callable[[Path, int], Problem], int]] = [
            ("Table", problems.table, 200_000), ("Wide", problems.wide, 100_000)]
        for name, make, rows in makers:
            few, many = make(self.folder, rows), make(self.folder, 10 * rows)
            small, large = self.in_turn(lambda seed: self.hearsay.solve(few, seed).usage,
                                        lambda seed: self.hearsay.solve(many, seed).usage)
            work, tenfold = f"{name} with {rows:,} rows", "Ten times the rows"
            yield race(work, seconds_of(small), tenfold, seconds_of(large))
            yield race(f"{work}, memory", peak_of(small), tenfold, peak_of(large), "MB")

    def kernel(self) -> Iterator[Line]:
        def ours(kind: str) -> float:
            printed = run_timed([self.build / "bench/hearsay_bench", kind]).printed
            return float(re.findall(r"(\S+) M rows/s", printed)[0])

        in_bytes, in_floats, eigen = self.in_turn(
            lambda _: ours("bytes"), lambda _: ours("floats"),
            lambda _: float(run_timed([self.build / "bench/eigen_gradient"]).printed) / 1e6)
        for kind, rates in (("bytes", in_bytes), ("floats", in_floats)):
            yield (f"Dense gradient on rows of {kind}", spread(rates, "M rows/s"),
                   f"Eigen with `-march=native`: {spread(eigen, 'M rows/s')}", ratio(rates, eigen))
