"""Duchi, Agarwal and Wainwright: how the rounds to a fixed accuracy grow with the network."""

from dataclasses import dataclass
from functools import partial

import numpy as np

import graphs
import optima
from findings import Curve, Estimate, Findings, curves_of
from lab import ASYNC, Array, Job, Lab
from plots import figure

EPSILON = 0.1
RADIUS = 5
EXPONENTS = {"cycle": 2, "grid": 1, "expander": 0}
# Each size, with its seeds. The work on a cycle grows as n³, and on a grid as n².
FULL = {"cycle": {12: 20, 18: 20, 27: 20, 40: 12, 60: 8, 90: 4},
        "grid": {25: 20, 49: 20, 100: 10, 225: 5, 400: 3, 900: 2},
        "expander": {25: 20, 49: 20, 100: 20, 225: 10, 400: 5, 900: 5}}
QUICK = {"cycle": {12: 1, 36: 1}, "grid": {25: 1, 81: 1}, "expander": {40: 1, 160: 1}}

GOSSIP = "dual-averaging"
TOKEN = "incremental, its own step"
TOKEN_AT_GOSSIP_STEP = "incremental, dual-averaging's step"
NO_NETWORK = "central, dual-averaging's step"
THEORY: Job = {"algorithm.name": GOSSIP, "algorithm.step": "theory"}
LINKS: dict[str, Job] = {
    "all": {},
    "failing, 50%": {"algorithm.links": "failing", "algorithm.failure_probability": 0.5},
    "failing, 80%": {"algorithm.links": "failing", "algorithm.failure_probability": 0.8},
    "random-neighbour": {"algorithm.links": "random-neighbour"},
    "clocks": {"algorithm.links": "clocks"},
    "random-edge": {"algorithm.links": "random-edge"},
}


@dataclass(frozen=True)
class Problem:
    """Robust regression with one row on each node of a graph."""

    lab: Lab
    adjacency: Array
    job: Job
    target: float

    @classmethod
    def draw(cls, lab: Lab, family: str, nodes: int, seed: int) -> "Problem":
        adjacency = (graphs.expander(nodes, np.random.default_rng(seed)) if family == "expander"
                     else graphs.grid(nodes) if family == "grid" else graphs.cycle(nodes))
        lines = lab.generate("robust-regression", seed, nodes)
        job = {"seed": seed, "data.train": lab.input_file(lines),
               "model.loss": "absolute", "model.l2": 0, "model.intercept": False,
               "model.constraint": "l2-ball", "model.radius": RADIUS,
               "network.edges": lab.input_file(graphs.edge_list(adjacency)),
               "report.nodes": nodes, "report.rows": nodes}
        best = optima.least_absolute_loss(*optima.read_libsvm(lines), RADIUS)
        return cls(lab, adjacency, job, best + EPSILON)

    def rounds(self, method: Job, guess: float) -> float:
        """Until the worst node's answer is within ε."""
        return self.lab.time_to(self.target, "worst_objective", "rounds", self.job | method, guess)

    def theory_step(self, links: Job) -> float:
        probe = self.lab.simulate(self.job | THEORY | links | {"stop.rounds": 1})
        return float(probe.summary["tuning"]["step"])

    def central_rounds(self, links: Job) -> float:
        """Of one node that has all the rows, but keeps to the network's step."""
        step = self.theory_step(links)
        method = {"algorithm.name": "central", "algorithm.batch": "full", "algorithm.step": step}
        return self.rounds(method, 100 / step ** 2)

    def gossip_rounds(self, links: Job) -> float:
        # The cheap run sizes the dear one.
        return self.rounds(THEORY | links, 1.15 * self.central_rounds(links))


def compare_methods(lab: Lab, family: str, nodes: int, seed: int) -> dict[str, float]:
    problem = Problem.draw(lab, family, nodes, seed)
    gossip = problem.gossip_rounds({})
    token = {"algorithm.name": "incremental"}
    # The same rule, R / (4L √(t / gap)), with the token's bound in place of 1 / gap. L is 1.
    return_time = graphs.return_time(problem.adjacency)
    token_step = round(RADIUS / (4 * return_time ** 0.5), 6)
    return {GOSSIP: gossip,
            TOKEN: problem.rounds(token | {"algorithm.step": token_step}, 15 * round(return_time)),
            TOKEN_AT_GOSSIP_STEP: problem.rounds(token | {"algorithm.step": "theory"}, gossip),
            ASYNC: problem.rounds({"algorithm.name": ASYNC}, 300),
            NO_NETWORK: problem.central_rounds({})}


def measure_family(lab: Lab, family: str) -> dict[str, Curve]:
    return curves_of({nodes: lab.for_seeds(seeds, partial(compare_methods, lab, family, nodes))
                      for nodes, seeds in lab.size(FULL, QUICK)[family].items()})


def study_sizes(lab: Lab, findings: Findings) -> None:
    families = {family: measure_family(lab, family) for family in EXPONENTS}
    with figure(lab.out / "scaling.png", 3, one_legend=True) as panels:
        for panel, (family, curves) in zip(panels, families.items()):
            for name, curve in curves.items():
                findings.note(f"{family}, {name}: rounds by n", curve)
                findings.note("    exponent", curve.exponent)
            exponent = EXPONENTS[family]
            findings.check(f"the {family}'s exponent is within 0.45 of {exponent}",
                           abs(curves[GOSSIP].exponent.mean - exponent) < 0.45)
            panel.draw(family.capitalize(), "nodes", f"rounds to ε = {EPSILON}",
                       {name: curve for name, curve in curves.items() if name != NO_NETWORK})
            panel.slope("n², n and constant", curves[GOSSIP], exponent)
    expander = families["expander"]
    findings.check("on the largest expander, the token takes twice as long",
                   expander[TOKEN].means[-1] > 2 * expander[GOSSIP].means[-1])


def measure_links(lab: Lab, nodes: int, seed: int) -> Array:
    """For each kind of link: its rounds over those with all links, and the theory's ratio."""
    problem = Problem.draw(lab, "expander", nodes, seed)
    # The step goes as the root of the expected gap.
    rounds = np.array([(problem.gossip_rounds(links), problem.theory_step(links) ** -2)
                       for links in LINKS.values()])
    return np.asarray(rounds / rounds[0])


def study_links(lab: Lab, findings: Findings) -> None:
    nodes = lab.size(32, 12)
    ratios = lab.over_seeds(lab.size(10, 1), partial(measure_links, lab, nodes))
    measured, predicted = ratios[..., 0], ratios[..., 1]
    curves = {}
    for column, name in enumerate(LINKS):
        findings.note(f"links {name}: times the rounds of all links",
                      f"{Estimate.of(measured[:, column])}, "
                      f"predicted {Estimate.of(predicted[:, column])}")
        curves[name] = Curve([predicted[:, column].mean()], [measured[:, column]])
    findings.check("random links cost what their gap predicts, within a factor of 2",
                   (abs(np.log(measured.mean(axis=0) / predicted.mean(axis=0))) < np.log(2)).all())
    with figure(lab.out / "scaling-links.png", 1) as (panel,):
        panel.draw(f"Random links on an expander of {nodes}", "gap of all links / expected gap",
                   "rounds / rounds with all links", curves)
        panel.guide("theory", [1, predicted.mean(axis=0).max()], [1, predicted.mean(axis=0).max()])


def study(lab: Lab, findings: Findings) -> None:
    study_sizes(lab, findings)
    study_links(lab, findings)
