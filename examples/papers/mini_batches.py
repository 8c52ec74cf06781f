"""Tsianos and Rabbat, on mini-batches: the regret of online prediction as the network grows."""

import gzip
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import optima
from controls import Control, Job
from findings import Curve, Estimate, Findings
from lab import ASYNC, Array, Lab, LabError, Run, digest
from plots import Panel, figure

LINE_SECONDS = 0.25  # The time between a node's lines in metrics.jsonl.
LINES = 100
RADII, DRAWN_RADIUS = [8, 10, 12, 15, 20], 12

GOSSIP: Job = {"algorithm.name": "minibatch-dual-averaging", "algorithm.gossip_rounds": 1}
ALLREDUCE: Job = {"algorithm.name": "minibatch-dual-averaging", "algorithm.averaging": "allreduce"}
THEORY: Job = {"algorithm.step": "theory"}


def read_idx(path: Path) -> NDArray[np.uint8]:
    content = path.read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    if not content.startswith(b"\0\0\x08"):
        raise LabError(f"{path} is not an IDX file of bytes")
    shape = struct.unpack_from(f">{content[3]}I", content, 4)
    return np.frombuffer(content, np.uint8, offset=4 + 4 * len(shape)).reshape(shape)


def to_idx(values: NDArray[np.uint8]) -> bytes:
    header = struct.pack(f">HBB{values.ndim}I", 0, 8, values.ndim, *values.shape)
    return header + values.tobytes()


def labels_beside(images: Path) -> Path:
    return images.with_name(images.name.replace("images", "labels").replace("idx3", "idx1"))


def online_job(nodes: int, batch: int, rounds: int, seed: int) -> Job:
    """Sets the virtual clock so that metrics.jsonl records each node's loss LINES times."""
    return {"seed": seed, "model.l2": 0, "algorithm.batch": batch, "stop.rounds": rounds,
            "network.nodes": nodes, "network.topology": "erdos-renyi", "network.probability": 0.5,
            "simulate.row_us": 1e6 * LINE_SECONDS * LINES / (rounds * batch),
            "simulate.link_us": 0.001, "simulate.jitter": 0, "report.points": 2, "report.nodes": 1}


def mean_loss(run: Run, rows: Array) -> Array:
    """The mean progressive loss over each node's first `rows` rows."""
    sums = []
    for node in range(run.summary["nodes"]):
        _, seen, losses = run.losses[run.losses[:, 0] == node].T
        sums.append(np.interp(rows, seen, np.cumsum(np.diff(seen, prepend=0) * losses)))
    return np.asarray(np.mean(sums, axis=0) / rows)


def round_grid(rounds: int) -> Array:
    return np.linspace(0, rounds, 51)[1:]


@dataclass(frozen=True)
class Problem:
    """Multinomial regression on images that are shrunk, so that many seeds are affordable."""

    lab: Lab
    images: Path
    pixels: Array
    labels: NDArray[np.uint8]

    @classmethod
    def load(cls, lab: Lab, rows: int, shrink: int) -> "Problem":
        large, labels = read_idx(lab.mnist)[:rows], read_idx(labels_beside(lab.mnist))[:rows]
        side = large.shape[1] // shrink
        small = large.reshape(-1, side, shrink, side, shrink).mean(axis=(2, 4))
        small = small.round().astype(np.uint8)
        path = lab.store / f"{digest(to_idx(small) + to_idx(labels))}-images-idx3-ubyte"
        lab.put(path, to_idx(small))
        lab.put(labels_beside(path), to_idx(labels))
        return cls(lab, path, small.reshape(len(small), -1) / 255, labels)

    def least_loss(self, radius: float | None = None) -> float:
        return self.lab.remember(f"optimum {self.images} {radius}", lambda: (
            optima.least_multinomial_loss_in_ball(self.pixels, self.labels, radius) if radius
            else optima.least_multinomial_loss(self.pixels, self.labels)))

    def job(self, nodes: int, batch: int, rounds: int, method: Job, seed: int) -> Job:
        if nodes * batch > len(self.labels):
            raise LabError(f"a shard has fewer rows than a batch of {batch}")
        return online_job(nodes, batch, rounds, seed) | method | {"data.train": self.images}

    def regrets(self, nodes: int, batch: int, rounds: int, method: Job, seeds: int) -> Array:
        """The regret per row, for each seed at each sampled round."""
        def measure(seed: int) -> Array:
            run = self.lab.simulate(self.job(nodes, batch, rounds, method, seed))
            return mean_loss(run, batch * round_grid(rounds))

        return self.lab.over_seeds(seeds, measure) - self.least_loss(method.get("model.radius"))


def seconds_per_round(problem: Problem, nodes: int, batch: int) -> float:
    """A difference of two runs, because the nodes of a deeper tree begin further apart."""
    clock = {"simulate.row_us": 1, "simulate.link_us": 1000}
    short, long = (problem.lab.simulate(problem.job(nodes, batch, rounds, GOSSIP | clock, 1))
                   .summary["train_seconds"] for rounds in (10, 20))
    return float(long - short) / 10


def study_fixed_batch(problem: Problem, findings: Findings, panels: list[Panel]) -> None:
    lab = problem.lab
    sizes, total = lab.size(([4, 8, 16, 32, 64], 49984), ([4, 8, 16], 3200))
    rounds, seeds = 100, lab.size(3, 1)
    regrets = {n: problem.regrets(n, total // n, rounds, GOSSIP, seeds) for n in sizes}
    final = Curve(sizes, [regret[:, -1] for regret in regrets.values()])
    findings.note(f"b = {total}: regret per row by n", final)
    untrained = np.log(len(set(problem.labels))) - problem.least_loss()
    has_learned = (0 < final.means).all() and (final.means < untrained / 2).all()
    findings.check("it falls by half, and is the same for every n within 10%",
                   has_learned and final.means.max() < 1.1 * final.means.min(), Control.NO_LEARNING)

    seconds = {n: round_grid(rounds) * seconds_per_round(problem, n, total // n) for n in sizes}
    halved = np.array([np.interp(-untrained / 2, -regrets[n].mean(axis=0), seconds[n], right=np.inf)
                       for n in sizes])
    gains = halved[:-1] / halved[1:]
    findings.note("    milliseconds to halve it", (1000 * halved).round(1))
    findings.check("each doubling of n halves it sooner, but gains less than the last",
                   (gains > 1).all() and (np.diff(gains) < 0).all(), Control.NO_LEARNING)
    panels[0].draw(f"b = {total:,}", "rounds", "regret per row",
                   {f"n = {n}": Curve(list(round_grid(rounds)), list(regrets[n].T)) for n in sizes})
    panels[1].draw("The same, with 1 µs a row and 1 ms a hop", "seconds", "regret per row",
                   {f"n = {n}": Curve(list(seconds[n]), list(regrets[n].T)) for n in sizes})


def study_averaging(problem: Problem, findings: Findings) -> None:
    """A node's own regret cannot tell gossip from silence, so its model is scored on all rows."""
    lab = problem.lab
    nodes, rounds, seeds = lab.size((16, 300, 3), (8, 100, 1))
    scored = {"data.split": "by-label", "report.nodes": nodes, "report.rows": len(problem.labels)}

    def excess(method: Job, seed: int) -> float:
        run = lab.simulate(problem.job(nodes, 200, rounds, method | scored, seed))
        return float(run.history[-1]["worst_objective"]) - problem.least_loss()

    methods = {"all-reduce": ALLREDUCE, "one exchange": GOSSIP,
               "five exchanges": GOSSIP | {"algorithm.gossip_rounds": 5},
               "equation 10": GOSSIP | {"algorithm.gossip_rounds": "theory"},
               "local": {"algorithm.name": "local"}}
    losses = {name: Estimate.of(lab.over_seeds(seeds, partial(excess, method)))
              for name, method in methods.items()}
    for name, loss in losses.items():
        findings.note(f"shards by label, {name}: worst node's excess loss", loss)
    gossip = losses["equation 10"].mean
    findings.check("the paper's count of exchanges is within 10% of all-reduce, and beats local",
                   gossip < 1.1 * losses["all-reduce"].mean and gossip < losses["local"].mean / 5,
                   Control.NO_COMMUNICATION)


def draw_ratios(panel: Panel, title: str, ratios: dict[int, Curve], log_x: bool) -> None:
    panel.draw(title, "rounds", "regret per row, 4 nodes / n",
               {f"n = {nodes}": curve for nodes, curve in ratios.items()}, log_x, log_y=False)
    for nodes in ratios:
        panel.level(f"√{nodes // 4}", np.sqrt(nodes / 4))


def root_step(nodes: int) -> Job:
    """The theory's step without K, and cut to a tenth: at full size it is unstable."""
    return {"algorithm.step": np.sqrt(200 * nodes) / 10}


def ratios_by_nodes(problem: Problem, findings: Findings, name: str,
                    method: Callable[[int], Job]) -> dict[int, Curve]:
    """With b = 200n, the regret per row of 4 nodes over that of n nodes, round by round."""
    sizes, rounds, seeds = problem.lab.size(([4, 8, 16, 32], 1000, 3), ([4, 16], 100, 1))
    regrets = [problem.regrets(n, 200, rounds, method(n), seeds) for n in sizes]
    ratios = {n: Curve(list(round_grid(rounds)), list((regrets[0] / regret).T))
              for n, regret in zip(sizes[1:], regrets[1:])}
    findings.note(f"b = 200n, {name}: regret per row by n",
                  Curve(sizes, [regret[:, -1] for regret in regrets]))
    findings.note("    4 nodes' over n nodes'",
                  Curve(sizes[1:], [curve.samples[-1] for curve in ratios.values()]))
    return ratios


def in_ball(radius: float, nodes: int) -> Job:
    return GOSSIP | root_step(nodes) | {"model.constraint": "l2-ball", "model.radius": radius}


def noiseless_ratios(problem: Problem, radius: float) -> Array:
    """The same steps on exact gradients, in one node."""
    sizes, rounds = problem.lab.size(([4, 8, 16, 32], 1000), ([4, 16], 100))
    regrets = np.array([
        problem.regrets(1, len(problem.labels), rounds, in_ball(radius, n), 1)[0, -1]
        for n in sizes])
    return np.asarray(regrets[0] / regrets[1:])


def study_growing_batch(problem: Problem, findings: Findings, panels: list[Panel]) -> None:
    ratios = ratios_by_nodes(problem, findings, "step √(b/t) / 10",
                             lambda nodes: GOSSIP | root_step(nodes))
    finals = np.array([1] + [curve.means[-1] for curve in ratios.values()])
    findings.check("at that step, each larger network lowers the regret per row by 5% or more",
                   (finals[1:] > 1.05 * finals[:-1]).all(), Control.NO_LEARNING)
    default = ratios_by_nodes(problem, findings, "default step", lambda _: GOSSIP)
    findings.check("at the default step, every larger network has less regret per row than 4 nodes",
                   all(curve.means[-1] > 1.01 for curve in default.values()), Control.NO_LEARNING)
    if not problem.lab.runs_part():
        return
    draw_ratios(panels[0], "b = 200n, no constraint", ratios, False)
    for name, method in {"theory step": GOSSIP | THEORY, ASYNC: {"algorithm.name": ASYNC}}.items():
        ratios_by_nodes(problem, findings, name, lambda _: method)
    for radius in problem.lab.size(RADII, [DRAWN_RADIUS]):
        ratios = ratios_by_nodes(problem, findings, f"radius {radius}", partial(in_ball, radius))
        if radius == DRAWN_RADIUS:
            draw_ratios(panels[1], f"b = 200n, in a ball of radius {radius}", ratios, False)
            findings.note("    with no noise", noiseless_ratios(problem, radius).round(2))


def noisy_regression(lab: Lab, nodes: int, rounds: int, seed: int) -> Run:
    """Least squares on a stream where noise, not the distance to the optimum, makes the regret."""
    return lab.simulate(online_job(nodes, 1, rounds, seed) | ALLREDUCE | THEORY | {
        "data.source": "robust-regression", "data.stream": True, "data.noise": 10,
        "data.rows": 1000, "model.loss": "squared", "model.intercept": False,
        "algorithm.online": True})


def study_limit(lab: Lab, findings: Findings, panel: Panel) -> None:
    """The regime that the theorem's leading term describes, scored by Hearsay's own regret."""
    sizes, lengths, seeds = lab.size(([4, 8, 16, 32], [100, 400, 1600, 6400], 10),
                                     ([4, 16], [200, 800], 3))

    def regret(nodes: int, seed: int) -> list[float]:
        return [noisy_regression(lab, nodes, rounds, seed).summary["regret"]["per_row"]
                for rounds in lengths]

    regrets = [lab.over_seeds(seeds, partial(regret, nodes)) for nodes in sizes]
    ratios = {nodes: Curve(lengths, list((regrets[0] / other).T))
              for nodes, other in zip(sizes[1:], regrets[1:])}
    final = Curve(sizes[1:], [curve.samples[-1] for curve in ratios.values()])
    findings.note("noisy least squares, b = n: 4 nodes' regret over n nodes'", final)
    findings.check("that ratio is √(n/4), within 30%",
                   np.allclose(final.means, np.sqrt(np.array(sizes[1:]) / 4), rtol=0.3),
                   Control.NO_LEARNING)
    draw_ratios(panel, "Noisy least squares, b = n, theory step", ratios, True)

    run = noisy_regression(lab, sizes[0], lengths[0], 1)
    totals = run.summary["regret"]
    if not np.isclose(mean_loss(run, np.array([lengths[0]]))[0],
                      totals["loss_sum"] / totals["rows"], rtol=1e-4):
        raise LabError("the losses in metrics.jsonl do not add up to the regret's")


def study(lab: Lab, findings: Findings) -> None:
    problem = Problem.load(lab, rows=lab.size(60000, 3200), shrink=lab.size(4, 7))
    findings.note("least loss", f"{problem.least_loss():.4f}")
    if lab.runs_part(Control.NO_COMMUNICATION):
        study_averaging(problem, findings)
    if lab.runs_part(Control.NO_LEARNING):
        with figure(lab.picture("minibatch.png"), 2) as fixed, \
                figure(lab.picture("minibatch-ratios.png"), 3) as ratios:
            study_fixed_batch(problem, findings, fixed)
            study_growing_batch(problem, findings, ratios)
            study_limit(lab, findings, ratios[2])
