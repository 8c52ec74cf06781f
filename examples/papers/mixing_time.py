"""Duchi, Agarwal and Wainwright's lower bound: what the graph costs when the step is fixed."""

from dataclasses import dataclass
from functools import partial

import numpy as np

import graphs
from controls import Control, Job
from findings import Estimate, Findings, curves_of
from lab import Array, Lab
from network_scaling import LINKS
from plots import figure

SLOPE = 0.25
LABEL = -10  # So far off that the absolute loss is linear on [-1, 1].
METHOD: Job = {"algorithm.name": "dual-averaging", "algorithm.step": 1}
# Each size, with its seeds.
FULL = {"cycle": {12: 1, 18: 1, 27: 1, 40: 1, 60: 1}, "grid": {25: 1, 49: 1, 100: 1, 196: 1},
        "geometric": {25: 5, 50: 5, 100: 5, 200: 3}, "expander": {50: 5, 100: 5, 200: 5, 400: 3}}
QUICK = {"cycle": {8: 1, 16: 1}, "grid": {9: 1, 25: 1}, "geometric": {12: 1, 24: 1},
         "expander": {16: 1, 48: 1}}


@dataclass(frozen=True)
class Problem:
    """Node i has the slope SLOPE + wᵢ on [-1, 1], where w is P's second eigenvector.

    The node whose wᵢ is -1 stays on the wrong side of 0 until the others' gradients have reached
    it. That takes a multiple of 1 / gap rounds, whatever the step.
    """

    lab: Lab
    job: Job
    gap: float

    @classmethod
    def draw(cls, lab: Lab, family: str, nodes: int, seed: int) -> "Problem":
        adjacency = graphs.draw(family, nodes, seed)
        values, vectors = np.linalg.eigh(graphs.mixing(adjacency))
        # The eigenvalue may be repeated, so a fixed vector is projected on all of its space.
        space = vectors[:, np.isclose(values, values[-2])]
        mode = space @ (space.T @ np.cos(np.arange(nodes) ** 2))
        slopes = SLOPE - mode / mode[np.abs(mode).argmax()]
        return cls(lab, {
            "seed": seed, "data.train": lab.input_file(f"{LABEL} 1:{a:.6f}" for a in slopes),
            "data.split": "contiguous", "model.loss": "absolute", "model.l2": 0,
            "model.intercept": False, "model.constraint": "box", "model.radius": 1,
            "network.edges": lab.input_file(graphs.edge_list(adjacency)),
            "report.nodes": nodes, "report.rows": nodes}, 1 - values[-2])

    def rounds(self, links: Job) -> float:
        """Until the worst node's answer is halfway from 0 to the optimum, which is -1."""
        return self.lab.time_to(-LABEL - SLOPE / 2, "worst_objective", "rounds",
                                self.job | METHOD | links, 20 / self.gap)


def measure(lab: Lab, family: str, nodes: int, seed: int) -> dict[str, float]:
    problem = Problem.draw(lab, family, nodes, seed)
    return {"rounds": problem.rounds({}), "16 / gap": 16 / problem.gap}


def study_sizes(lab: Lab, findings: Findings) -> None:
    families = lab.size(FULL, QUICK)
    with figure(lab.picture("mixing.png"), len(families), one_legend=True) as panels:
        for panel, (family, sizes) in zip(panels, families.items()):
            curves = curves_of({nodes: lab.for_seeds(seeds, partial(measure, lab, family, nodes))
                                for nodes, seeds in sizes.items()})
            findings.note(f"{family}: rounds by n", curves["rounds"])
            findings.note("    exponent, and that of 1 / gap",
                          f"{curves['rounds'].exponent}, {curves['16 / gap'].exponent}")
            # The answer is a running mean, so it needs four times the 1 / (SLOPE gap) rounds.
            ratios = curves["rounds"].means / curves["16 / gap"].means
            findings.note("    over 16 / gap", ratios.round(2))
            findings.check(f"{family}: it takes 16 / gap rounds, within 30%",
                           np.allclose(ratios, 1, atol=0.3), Control.WRONG_GRAPH)
            panel.draw(family.capitalize(), "nodes", "rounds", curves)


def measure_links(lab: Lab, seed: int) -> Array:
    problem = Problem.draw(lab, "expander", lab.size(32, 12), seed)
    rounds = np.array([problem.rounds(links) for links in LINKS.values()])
    return np.asarray(rounds / rounds[0])


def study_links(lab: Lab, findings: Findings) -> None:
    ratios = lab.over_seeds(lab.size(10, 2), partial(measure_links, lab))
    costs = {name: Estimate.of(column) for name, column in zip(LINKS, ratios.T)}
    for name, cost in costs.items():
        findings.note(f"links {name}: times the rounds of all links", cost)
    for name, theory in (("failing, 50%", 2), ("failing, 80%", 5), ("random-neighbour", 25 / 9)):
        findings.check(f"links {name}: the cost is {theory:.3g}, within 30%",
                       abs(costs[name].mean / theory - 1) < 0.3, Control.WRONG_GRAPH)


def study(lab: Lab, findings: Findings) -> None:
    study_sizes(lab, findings)
    study_links(lab, findings)
