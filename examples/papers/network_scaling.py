"""Duchi, Agarwal and Wainwright: how the rounds to a fixed accuracy grow with the network."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import graphs
import optima
from controls import Control, Job
from findings import Curve, Estimate, Findings, curves_of
from lab import ASYNC, Array, Lab, Run
from plots import figure

EPSILON = 0.1
RADIUS = 5
EXPONENTS = {"cycle": 2, "grid": 1, "expander": 0}
# Each size, with its seeds. The work on a cycle grows as n³, and on a grid as n².
FULL = {"cycle": {12: 10, 18: 10, 27: 10, 40: 10, 60: 5, 90: 3},
        "grid": {25: 10, 49: 10, 100: 10, 225: 4, 400: 2, 625: 1},
        "expander": {25: 10, 49: 10, 100: 10, 225: 5, 400: 3, 900: 3}}
QUICK = {"cycle": {12: 1, 36: 1}, "grid": {25: 1, 81: 1}, "expander": {40: 1, 160: 1}}

GOSSIP = "dual-averaging"
TOKEN = "incremental, its own step"
TOKEN_AT_GOSSIP_STEP = "incremental, dual-averaging's step"
NO_NETWORK = "central, dual-averaging's step"
THEORY: Job = {"algorithm.name": GOSSIP, "algorithm.step": "theory"}
# A step takes as long as a hop, which makes it comparable with a round.
ASYNC_IN_HOPS: Job = {"algorithm.name": ASYNC, "simulate.row_us": 100, "simulate.link_us": 100}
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
    """Robust regression with one row on each node of a graph. The rows are alike."""

    lab: Lab
    job: Job
    target: float

    @classmethod
    def draw(cls, lab: Lab, family: str, nodes: int, seed: int) -> "Problem":
        adjacency = graphs.draw(family, nodes, seed)
        lines = lab.generate("robust-regression", seed, nodes)
        job = {"seed": seed, "data.train": lab.input_file(lines),
               "model.loss": "absolute", "model.l2": 0, "model.intercept": False,
               "model.constraint": "l2-ball", "model.radius": RADIUS,
               "network.edges": lab.input_file(graphs.edge_list(adjacency)),
               "report.nodes": nodes, "report.rows": nodes}
        best = optima.least_absolute_loss(*optima.read_libsvm(lines), RADIUS)
        return cls(lab, job, best + EPSILON)

    def rounds(self, method: Job, guess: float, field: str = "worst_objective") -> float:
        """The rounds until the worst node (or with "objective", the mean model) is within ε."""
        return self.lab.time_to(self.target, field, "rounds", self.job | method, guess)

    def theory_step(self, links: Job) -> float:
        intact = replace(self.lab, control=None)
        probe = intact.simulate(self.job | THEORY | links | {"stop.rounds": 1})
        return float(probe.summary["tuning"]["step"])

    def central_rounds(self, links: Job) -> float:
        """The rounds for a single node that has all the rows but uses the network's step size."""
        step = self.theory_step(links)
        method = {"algorithm.name": "central", "algorithm.batch": "full", "algorithm.step": step}
        return self.rounds(method, 100 / step ** 2)

    def gossip_rounds(self, links: Job, field: str = "worst_objective") -> float:
        # The cheap central run gives the first guess for the expensive one.
        return self.rounds(THEORY | links, 1.15 * self.central_rounds(links), field)


def compare_methods(lab: Lab, family: str, nodes: int, seed: int) -> dict[str, float]:
    problem = Problem.draw(lab, family, nodes, seed)
    gossip = problem.gossip_rounds({})
    token = THEORY | {"algorithm.name": "incremental"}
    at_gossip_step = token | {"algorithm.step": problem.theory_step({})}
    return {GOSSIP: gossip,
            TOKEN: problem.rounds(token, 25 / problem.theory_step(token) ** 2),
            TOKEN_AT_GOSSIP_STEP: problem.rounds(at_gossip_step, gossip),
            ASYNC: problem.rounds(ASYNC_IN_HOPS, 300),
            NO_NETWORK: problem.central_rounds({})}


def measure_family(lab: Lab, family: str) -> dict[str, Curve]:
    return curves_of({nodes: lab.for_seeds(seeds, partial(compare_methods, lab, family, nodes))
                      for nodes, seeds in lab.size(FULL, QUICK)[family].items()})


def study_sizes(lab: Lab, findings: Findings) -> None:
    families = {family: measure_family(lab, family) for family in EXPONENTS}
    with figure(lab.picture("scaling.png"), 3, one_legend=True) as panels:
        for panel, (family, curves) in zip(panels, families.items()):
            for name, curve in curves.items():
                findings.note(f"{family}, {name}: rounds by n", curve)
                findings.note("    exponent", curve.exponent)
            exponent = EXPONENTS[family]
            findings.check(f"at the theory step, the {family}'s exponent is {exponent} ± 0.45",
                           abs(curves[GOSSIP].exponent.mean - exponent) < 0.45, Control.NO_LEARNING)
            panel.draw(family.capitalize(), "nodes", f"rounds to ε = {EPSILON}",
                       {name: curve for name, curve in curves.items() if name != NO_NETWORK})
            panel.slope("n², n and constant", curves[GOSSIP], exponent)
    expander = families["expander"]
    findings.check("on the largest expander, the token takes twice as long",
                   expander[TOKEN].means[-1] > 2 * expander[GOSSIP].means[-1], Control.NO_LEARNING)


def error_run(lab: Lab, nodes: int) -> tuple[Run, float]:
    problem = Problem.draw(lab, "grid", nodes, 1)
    rounds = int(np.ceil(1.15 * problem.central_rounds({})))  # As in the search, which is cached.
    job = problem.job | THEORY | {"report.points": 1000, "stop.rounds": rounds}
    return lab.simulate(job), problem.target - EPSILON


def draw_errors(lab: Lab) -> None:
    """The paper's Figure 2."""
    curves = {}
    for nodes in lab.size([225, 400, 625], [25, 81]):
        run, best = error_run(lab, nodes)
        errors = run.series("worst_objective") - best
        curves[f"n = {nodes}"] = Curve(list(run.series("rounds")), list(errors[:, None]))
    with figure(lab.picture("scaling-errors.png"), 1, one_legend=True) as (panel,):
        panel.draw("Grids, at the theory step", "rounds", "worst node's error", curves, False)
        panel.level("ε", EPSILON)


def measure_links(lab: Lab, nodes: int, seed: int) -> Array:
    """Relative to "all": the rounds at each kind's own step and at a fixed one, and 1 / gap."""
    problem = Problem.draw(lab, "expander", nodes, seed)
    fixed = THEORY | {"algorithm.step": problem.theory_step({})}
    # The step size is proportional to the square root of the expected gap.
    rounds = np.array([(problem.gossip_rounds(links),
                        problem.rounds(fixed | links, problem.gossip_rounds(links)),
                        problem.theory_step(links) ** -2) for links in LINKS.values()])
    return np.asarray(rounds / rounds[0])


def study_links(lab: Lab, findings: Findings) -> None:
    ratios = lab.over_seeds(lab.size(10, 1), partial(measure_links, lab, lab.size(32, 12)))
    own, fixed, predicted = ratios.transpose(2, 0, 1)
    for column, name in enumerate(LINKS):
        findings.note(f"links {name}: times the rounds of all links",
                      f"{Estimate.of(own[:, column])} at its theory step, "
                      f"{Estimate.of(fixed[:, column])} at a fixed step, "
                      f"predicted {predicted[:, column].mean():.3g}")


def study(lab: Lab, findings: Findings) -> None:
    study_sizes(lab, findings)
    if lab.runs_part():
        draw_errors(lab)
        study_links(lab, findings)
