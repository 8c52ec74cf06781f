"""Nokleby and Bajwa: m nodes each get T rows of a stream, faster than they can communicate."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import optima
from controls import Control, Job
from findings import Curve, Findings, curves_of
from lab import ASYNC, Lab
from plots import figure

RHO = 0.5
VARIANCE = 2
GRAPHS: dict[str, Job] = {
    "complete": {"network.topology": "complete"},
    "6-regular": {"network.topology": "expander", "network.degree": 6},
    "Erdős–Rényi": {"network.topology": "erdos-renyi", "network.probability": 0.1},
}
# For each regime: T from m, and the exponent of m in 1 / √(mT).
REGIMES: dict[str, tuple[Callable[[int], int], float]] = {
    "T = m": (lambda nodes: nodes, -1), "T = √m": (math.isqrt, -0.75)}
# A large complete graph is slow, and a small Erdős–Rényi graph is seldom connected.
FULL = {("T = m", "complete"): [8, 16, 32, 64],
        ("T = m", "6-regular"): [16, 32, 64, 128],
        ("T = m", "Erdős–Rényi"): [32, 64, 128],
        ("T = √m", "complete"): [16, 64, 144],
        ("T = √m", "6-regular"): [16, 64, 144, 256],
        ("T = √m", "Erdős–Rényi"): [64, 144, 256]}
QUICK = {("T = m", "complete"): [8, 32], ("T = m", "6-regular"): [16, 64],
         ("T = m", "Erdős–Rényi"): [32, 64], ("T = √m", "complete"): [16, 64],
         ("T = √m", "6-regular"): [16, 144], ("T = √m", "Erdős–Rényi"): [64, 144]}
CHECKED = ("dsamd", "adsamd", "local", "local, accelerated")
PAPER_STEPS = {"dsamd": 5, "adsamd": 20, "dgd, naive": 5, "dgd, mini-batched": 5, "central": 0.5,
               "central, accelerated": 2, "local": 0.5, "local, accelerated": 2}


def population(lab: Lab, seed: int) -> optima.TwoGaussians:
    """The class means are estimated, from rows that no node sees."""
    def estimate() -> optima.TwoGaussians:
        rows, labels = optima.read_libsvm(
            lab.generate("gaussian-classes", seed, lab.size(100_000, 10_000)))
        means = [rows[labels == label].toarray()[:, 1:].mean(axis=0) for label in (0, 1)]
        return optima.TwoGaussians(np.array(means), VARIANCE)

    return lab.remember(f"population {seed} {lab.quick}", estimate)


def methods(lab: Lab, graph: Job, nodes: int, rows: int) -> dict[str, Job]:
    """Each gets the same rows, and at most one exchange for every 1 / ρ of them."""
    mixing = lab.graph(graph)["second_eigenvalue"]
    wanted = math.log(nodes * rows) / (10 * RHO * -math.log(max(mixing, 1e-9)))
    batch = min(rows, max(round(1 / RHO), math.ceil(wanted)))
    limited = graph | {"algorithm.comm_ratio": RHO}
    samd = limited | {"algorithm.batch": batch, "algorithm.gossip_rounds": int(batch * RHO),
                      "stop.rounds": rows // batch}
    dgd = limited | {"algorithm.name": "dgd", "algorithm.batch": 1, "stop.rounds": int(rows * RHO)}
    jobs = {"dsamd": samd | {"algorithm.name": "dsamd"},
            "adsamd": samd | {"algorithm.name": "adsamd"},
            "dgd, naive": dgd | {"algorithm.form": "naive"},
            "dgd, mini-batched": dgd | {"algorithm.form": "mini-batched"}}
    for name in ("central", "local"):
        solo = {"algorithm.name": name, "algorithm.batch": 1, "stop.rounds": rows}
        jobs[name] = solo | {"algorithm.update": "mirror-descent"}
        jobs[f"{name}, accelerated"] = solo | {"algorithm.update": "accelerated"}
    # This method has no rounds, so time limits it: a row arrives each millisecond, and a hop takes
    # as long as 1 / ρ rows.
    jobs[ASYNC] = graph | {"algorithm.name": ASYNC, "data.rate": 1000,
                           "stop.seconds": (rows + 0.5) / 1000, "simulate.link_us": 1000 / RHO}
    return jobs


def gaps(lab: Lab, regime: str, graph: str, paper_steps: bool, nodes: int, seed: int
         ) -> dict[str, float]:
    """For each method, the mean over the nodes of their expected loss above the best."""
    network = {"seed": seed, "network.nodes": nodes}
    stream = {"data.source": "gaussian-classes", "data.stream": True, "data.rows": 1000,
              "model.l2": 0, "report.points": 2, "report.nodes": 1}
    jobs = methods(lab, network | GRAPHS[graph], nodes, REGIMES[regime][0](nodes))
    if lab.quick or lab.control:
        jobs = {name: jobs[name] for name in CHECKED}
    if paper_steps:
        jobs = {name: jobs[name] | {"algorithm.step": step, "algorithm.schedule": "constant"}
                for name, step in PAPER_STEPS.items()}
    truth = population(lab, seed)
    return {name: truth.gap(lab.simulate(network | stream | job).models).mean()
            for name, job in jobs.items()}


def measure(lab: Lab, findings: Findings, regime: str, graph: str, paper_steps: bool = False
            ) -> dict[str, Curve]:
    sizes = lab.size(FULL, QUICK)[regime, graph]
    curves = curves_of({
        nodes: lab.for_seeds(lab.size(8, 2), partial(gaps, lab, regime, graph, paper_steps, nodes))
        for nodes in sizes})
    setting = f"{regime}, {graph}" + (", the paper's steps" if paper_steps else "")
    for name, curve in curves.items():
        findings.note(f"{setting}, {name}: gap by m", curve)
        findings.note("    exponent", curve.exponent)
    return curves


def check_panel(findings: Findings, regime: str, graph: str, curves: dict[str, Curve]) -> None:
    local = min(curves["local"].means[-1], curves["local, accelerated"].means[-1])
    findings.check(f"{regime}, {graph}: adsamd's gap is under a third of local's",
                   curves["adsamd"].means[-1] < local / 3, Control.NO_COMMUNICATION)
    # Alone, a node's gap falls as 1 / √T. On a slow graph the batch rule leaves too few rounds.
    alone = REGIMES[regime][1] + 0.5
    for name in ("dsamd", "adsamd") if graph == "complete" else ():
        findings.check(f"{regime}, {graph}: {name}'s exponent is below {alone - 0.25:g}",
                       curves[name].exponent.mean < alone - 0.25, Control.NO_COMMUNICATION)


def study(lab: Lab, findings: Findings) -> None:
    settings = list(lab.size(FULL, QUICK))
    with figure(lab.picture("streams.png"), 3, 2, one_legend=True) as panels:
        for panel, (regime, graph) in zip(panels, settings):
            curves = measure(lab, findings, regime, graph)
            panel.draw(f"{regime}, {graph}", "nodes, m", "expected loss above the best", curves)
            panel.slope("1 / √(mT)", curves["adsamd"], REGIMES[regime][1])
            check_panel(findings, regime, graph, curves)
    if not lab.quick and lab.runs_part():
        measure(lab, findings, "T = m", "complete", paper_steps=True)
