"""The default method against all-reduce on up to 1,024 simulated nodes."""

import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import sklearn.datasets

from contest.ours import Hearsay, Run
from contest.problems import TARGET_GAP, Problem, solve

ROWS, FEATURES = 262_144, 300
SOURCE = ("data.source=sparse-text", f"data.rows={ROWS}", f"data.features={FEATURES}",
          "checkpoint.every_seconds=0")
ALLREDUCE = ("algorithm.name=minibatch-dual-averaging", "algorithm.averaging=allreduce")
NO_SNAPSHOTS = "report.points=0"
NODES = (2, 8, 32, 128, 512, 1024)
NETWORK_BATCHES = (1024, 2048, 4096, 8192)


def generated(hearsay: Hearsay, folder: Path) -> Problem:
    """The rows that SOURCE gives."""
    path = folder / "simulated.svm"
    with path.open("w") as file:
        subprocess.run([hearsay.program, "generate", "sparse-text", "--rows", str(ROWS),
                        "--features", str(FEATURES)], stdout=file, check=True)
    rows, signs = sklearn.datasets.load_svmlight_file(str(path), dtype=np.float32)
    labels = (signs > 0).astype(int)
    return Problem(path, rows, labels, solve(rows, labels))


@dataclass
class Simulation:
    hearsay: Hearsay
    problem: Problem
    costs: tuple[str, ...]

    def run(self, *settings: str) -> Run:
        return self.hearsay.run(*SOURCE, *self.costs, *settings, command="simulate")

    def cost_of_gap(self, nodes: int, *settings: str) -> tuple[float, float]:
        """The seconds, and the bytes that a node sends, until the gap stays within the target."""
        for epochs in (4, 16, 64):
            run = self.run(f"network.nodes={nodes}", f"stop.epochs={epochs}", "report.nodes=4",
                           "report.points=64", "report.rows=20000", *settings)
            if self.problem.gap(run.model) <= TARGET_GAP:
                last_miss = max(at for at, point in enumerate(run.history[:-1])
                                if self.problem.gap_of(point["objective"]) > TARGET_GAP)
                seconds = run.history[last_miss + 1]["seconds"]
                part = seconds / run.history[-1]["seconds"]
                return seconds, part * run.summary["bytes_sent"] / nodes
        return float("inf"), float("inf")

    def rounds_to_gap(self, batch: int) -> int:
        """The rounds that the accelerated update needs on exact means: all-reduce's best rule."""
        for rounds in (round(30 * 1.15 ** step) for step in range(40)):
            run = self.run("network.nodes=1", "algorithm.name=central", f"stop.rounds={rounds}",
                           "algorithm.update=accelerated", f"algorithm.batch={batch}", NO_SNAPSHOTS)
            if self.problem.gap(run.model) <= TARGET_GAP:
                return rounds
        raise SystemExit(f"batches of {batch} did not reach the gap")

    def cost_of_allreduce(self, nodes: int, batch: int, rounds: int,
                          *settings: str) -> tuple[float, float]:
        run = self.run(f"network.nodes={nodes}", *ALLREDUCE, f"algorithm.batch={batch // nodes}",
                       f"stop.rounds={rounds}", NO_SNAPSHOTS, *settings)
        return run.train_seconds, run.summary["bytes_sent"] / nodes


def calibrate(hearsay: Hearsay) -> tuple[float, float]:
    """Measures the microseconds per row on a single node, and per message between two nodes."""
    def seconds(*settings: str) -> float:
        return statistics.median(hearsay.run(*SOURCE, *settings).train_seconds for _ in range(3))

    return (1e6 * seconds("network.nodes=1", "stop.epochs=4") / (4 * ROWS),
            1e6 * seconds("network.nodes=2", *ALLREDUCE, "algorithm.batch=1", "stop.rounds=5000")
            / 5000)


def print_simulated(hearsay: Hearsay, folder: Path) -> None:
    row_us, link_us = calibrate(hearsay)
    simulation = Simulation(hearsay, generated(hearsay, folder),
                            (f"simulate.row_us={row_us}", f"simulate.link_us={link_us}"))
    print(f"\nSimulated, with {row_us:.3g} µs a row and {link_us:.3g} µs a hop.")
    for name, method in (("the default", ()), ("all-reduce", (*ALLREDUCE, "algorithm.batch=512"))):
        job = ("network.nodes=2", "stop.epochs=8", *method)
        real = statistics.median(hearsay.run(*SOURCE, *job).train_seconds for _ in range(3))
        print(f"Two real nodes of {name} take {real / simulation.run(*job).train_seconds:.2f} "
              "times their simulated time.")
    rounds = {batch: simulation.rounds_to_gap(batch) for batch in NETWORK_BATCHES}
    print(f"All-reduce needs these rounds, by the rows in each: {rounds}.")
    print("\n| Nodes | Default | All-reduce | Default, stragglers | All-reduce, stragglers |")
    print("| --- | --- | --- | --- | --- |")
    for nodes in NODES:
        slow = f"fault=[{{kind='slow', factor=5, nodes={list(range(1, nodes, 8))}}}]"
        costs = []
        for faults in ((), (slow,)):
            costs.append(simulation.cost_of_gap(nodes, *faults))
            costs.append(min(simulation.cost_of_allreduce(nodes, batch, rounds[batch], *faults)
                             for batch in NETWORK_BATCHES))
        cells = (f"{1e3 * seconds:.3g} ms, {sent / 1e3:.0f} kB" for seconds, sent in costs)
        print(f"| {nodes:,} | {' | '.join(cells)} |", flush=True)
