"""Tsianos and Rabbat, on delays: ten quadratics, with delayed links or non-uniform mixing."""

from collections.abc import Callable
from functools import partial

import numpy as np

import graphs
from controls import Control, Job
from findings import Curve, Estimate, Findings
from lab import ASYNC, Array, Lab, Run
from plots import figure

NODES, FEATURES = 10, 5
CENTRES = np.arange(1, NODES + 1)
OPTIMUM = float(CENTRES.mean())
LEAST_SUM = float(FEATURES * ((CENTRES - OPTIMUM) ** 2).sum())
STATIONARY = np.array([0.06, 0.04, 0.11, 0.10, 0.09, 0.04, 0.10, 0.21, 0.14, 0.11])
THRESHOLD = 180
HOP_MS = 0.1
# α(t) = 1 / (curvature √t) in every run. The paper does not give the step of its figures.
# The paper plots the iterate, and not the running mean that its theorems are about.
GOSSIP: Job = {"algorithm.name": "dual-averaging", "algorithm.step": 0.5,
               "algorithm.answer": "last"}

Setting = Callable[[int], Job]


def quadratics(lab: Lab, seed: int) -> Job:
    """Node i has one row, (i, ..., i), and its loss is the square distance from it."""
    rows = ["0 " + " ".join(f"{j + 1}:{centre}" for j in range(FEATURES)) for centre in CENTRES]
    return {"seed": seed, "data.train": lab.input_file(rows), "data.split": "contiguous",
            "model.loss": "distance", "model.l2": 0, "simulate.link_us": 1000 * HOP_MS}


def draw_graph(seed: int) -> Array:
    return graphs.erdos_renyi(NODES, np.random.default_rng(seed), 0.5)


def draw_delays(longest: int, seed: int) -> Array:
    delays = np.random.default_rng([seed, longest]).integers(0, longest + 1, (NODES, NODES))
    return delays * draw_graph(seed)


def gossip(longest: int, seed: int, lopsided: bool = False, reweight: bool = False) -> Job:
    weights = graphs.mixing(draw_graph(seed), STATIONARY if lopsided else None)
    return GOSSIP | {"network.weights": weights.tolist(), "algorithm.reweight": reweight,
                     "network.delays": draw_delays(longest, seed).astype(int).tolist()}


def asynchronous(lab: Lab, longest: int, seed: int) -> Job:
    """This method has no rounds, so each frame gets a random delay of up to `longest` hops."""
    half = longest * HOP_MS / 2
    return {"algorithm.name": ASYNC, "simulate.row_us": 1000 * HOP_MS,
            "network.edges": lab.input_file(graphs.edge_list(draw_graph(seed))),
            "fault": [{"kind": "delay", "ms": half, "jitter_ms": half}]}


def run_all(lab: Lab, setting: Setting, rounds: int) -> list[Run]:
    def run(seed: int) -> Run:
        return lab.simulate(quadratics(lab, seed) | setting(seed)
                            | {"stop.rounds": rounds, "report.points": 200})

    return lab.for_seeds(lab.size(6, 1), run)


def error_curve(runs: list[Run], rounds: int) -> Curve:
    """The sum of the ten quadratics at the worst node's answer, above its least value."""
    grid = np.geomspace(10, rounds, 40)
    errors = [np.interp(grid, run.series("rounds"), NODES * run.series("worst_objective"))
              for run in runs]
    return Curve(list(grid), list(np.array(errors).T - LEAST_SUM))


def points(runs: list[Run]) -> Array:
    """For each run, each node's x."""
    return np.array([run.models[:, :FEATURES].mean(axis=1) for run in runs])


def note_end(findings: Findings, name: str, runs: list[Run]) -> None:
    sums = np.array([NODES * run.summary["objective"] for run in runs])
    findings.note(f"{name}: x, and the sum",
                  f"{Estimate.of(points(runs).mean(axis=1))}, {Estimate.of(sums)}")


def converge(lab: Lab, findings: Findings, name: str, setting: Setting, optimum: float) -> Curve:
    rounds = lab.size(16_000, 6400)
    early, late = (run_all(lab, setting, count) for count in (rounds // 4, rounds))
    note_end(findings, name, late)
    # The prox function biases x by O(1 / √T), so four times the rounds halve the bias.
    limits = 2 * points(late) - points(early)
    findings.note("    its limit", Estimate.of(limits.mean(axis=1)))
    findings.check(f"{name}: every node's x tends to {optimum:.2f}",
                   abs(limits - optimum).max() < 0.1,
                   Control.NO_COMMUNICATION if optimum == OPTIMUM else Control.WRONG_GRAPH)
    return error_curve(late, rounds)


def converge_async(lab: Lab, findings: Findings, longest: int) -> Curve:
    name, rounds = f"{ASYNC}, delays up to {longest}", 2000
    runs = run_all(lab, partial(asynchronous, lab, longest), rounds)
    note_end(findings, name, runs)
    findings.check(f"{name}: every node's x is near 5.5", abs(points(runs) - OPTIMUM).max() < 0.05,
                   Control.NO_COMMUNICATION)
    return error_curve(runs, rounds)


def rounds_to_threshold(lab: Lab, longest: int, seed: int) -> float:
    job = quadratics(lab, seed) | gossip(longest, seed)
    return lab.time_to((LEAST_SUM + THRESHOLD) / NODES, "worst_objective", "rounds", job, 500)


def measure_slowdown(lab: Lab, findings: Findings) -> Curve:
    bounds, seeds = lab.size(([0, 2, 5, 10, 15, 20], 20), ([0, 5, 10], 1))
    totals = [round(lab.over_seeds(seeds, partial(draw_delays, longest)).sum() / seeds)
              for longest in bounds]
    curve = Curve(totals, [lab.over_seeds(seeds, partial(rounds_to_threshold, lab, longest))
                           for longest in bounds])
    findings.note(f"rounds to an error of {THRESHOLD} by total delay", curve)
    findings.check("longer delays take more rounds",
                   (curve.means[1:] > 1.05 * curve.means[:-1]).all(),
                   Control.WRONG_GRAPH)
    return curve


def study(lab: Lab, findings: Findings) -> None:
    biased = float(STATIONARY @ CENTRES)
    late = {(name := f"delays up to {longest}"):
            converge(lab, findings, name, partial(gossip, longest), OPTIMUM)
            for longest in (0, 5, 10)}
    lopsided = {name: converge(lab, findings, name, partial(gossip, longest, lopsided=True,
                                                            reweight=reweight), optimum)
                for name, longest, reweight, optimum in (
                    ("not reweighted", 0, False, biased),
                    ("reweighted", 0, True, OPTIMUM),
                    ("reweighted, delays up to 5", 5, True, OPTIMUM))}
    late[f"{ASYNC}, up to 10"] = converge_async(lab, findings, 10)
    slowdown = measure_slowdown(lab, findings)

    error = f"worst node's sum − {LEAST_SUM}"
    with figure(lab.picture("delays.png"), 3) as (first, second, third):
        first.draw("Late links", "rounds", error, late)
        second.draw("The cost of delay", "total delay on all links, b",
                    f"rounds to an error of {THRESHOLD}", {"measured": slowdown}, False, False)
        second.guide("the paper's curve", slowdown.xs,
                     [10 * (NODES + total) ** 1.25 / NODES + 102 for total in slowdown.xs])
        third.draw("Not doubly stochastic", "rounds", error, lopsided)
        third.axes.set_ylim(1, 2000)  # Reweighted, delayed gradients overshoot at first.
        third.level(f"x = {biased:.2f}", NODES * FEATURES * (biased - OPTIMUM) ** 2)
