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
from findings import Curve, Findings
from lab import ASYNC, Array, Job, Lab, LabError, Run, digest
from plots import Panel, figure

LINE_SECONDS = 0.25  # The time between a node's lines in metrics.jsonl.
LINES = 100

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
    best_loss: float

    @classmethod
    def load(cls, lab: Lab, rows: int, shrink: int) -> "Problem":
        large, labels = read_idx(lab.mnist)[:rows], read_idx(labels_beside(lab.mnist))[:rows]
        side = large.shape[1] // shrink
        small = large.reshape(-1, side, shrink, side, shrink).mean(axis=(2, 4))
        small = small.round().astype(np.uint8)
        path = lab.store / f"{digest(to_idx(small) + to_idx(labels))}-images-idx3-ubyte"
        lab.put(path, to_idx(small))
        lab.put(labels_beside(path), to_idx(labels))
        return cls(lab, path, lab.remember(f"optimum {path}", lambda: optima.least_multinomial_loss(
            small.reshape(len(small), -1) / 255, labels)))

    def regrets(self, nodes: int, batch: int, rounds: int, method: Job, seeds: int) -> Array:
        """The regret per row, for each seed at each sampled round."""
        def measure(seed: int) -> Array:
            job = online_job(nodes, batch, rounds, seed) | method | {"data.train": self.images}
            return mean_loss(self.lab.simulate(job), batch * round_grid(rounds)) - self.best_loss

        return self.lab.over_seeds(seeds, measure)


def study_fixed_batch(problem: Problem, findings: Findings, panel: Panel) -> None:
    lab = problem.lab
    sizes, total = lab.size(([4, 8, 16, 32, 64], 49984), ([4, 16], 1600))
    rounds, seeds = 100, lab.size(3, 1)
    gossip, exact = ([problem.regrets(n, total // n, rounds, method, seeds) for n in sizes]
                     for method in (GOSSIP, ALLREDUCE))
    for name, regrets in (("one exchange", gossip), ("all-reduce", exact)):
        final = Curve(sizes, [regret[:, -1] for regret in regrets])
        findings.note(f"b = {total}, {name}: regret per row by n", final)
        findings.check(f"with {name} it is the same for every n, within 10%",
                       final.means.max() < 1.1 * final.means.min())
    curves = {f"gossip, n = {n}": regret for n, regret in zip(sizes, gossip)}
    curves[f"all-reduce, n = {sizes[-1]}"] = exact[-1]
    panel.draw(f"b = {total:,}", "rounds", "regret per row",
               {name: Curve(list(round_grid(rounds)), list(regret.T))
                for name, regret in curves.items()})


def draw_ratios(panel: Panel, title: str, ratios: dict[int, Curve], log_x: bool) -> None:
    panel.draw(title, "rounds", "regret per row, 4 nodes / n",
               {f"n = {nodes}": curve for nodes, curve in ratios.items()}, log_x, log_y=False)
    for nodes in ratios:
        panel.level(f"√{nodes // 4}", np.sqrt(nodes / 4))


def study_growing_batch(problem: Problem, findings: Findings, panels: list[Panel]) -> None:
    lab = problem.lab
    sizes, rounds, seeds = lab.size(([4, 8, 16, 32, 64], 1000, 3), ([4, 16], 100, 1))

    def root_step(nodes: int) -> Job:
        # The theory's step without K, and cut to a tenth: at full size it is unstable.
        return {"algorithm.step": np.sqrt(200 * nodes) / 10}

    methods: dict[str, Callable[[int], Job]] = {
        "gossip, theory step": lambda nodes: GOSSIP | THEORY,
        "gossip, step √(b/t) / 10": lambda nodes: GOSSIP | root_step(nodes),
        "all-reduce, step √(b/t) / 10": lambda nodes: ALLREDUCE | root_step(nodes),
        ASYNC: lambda nodes: {"algorithm.name": ASYNC}}
    finals, ratios = {}, {}
    for name, method in methods.items():
        regrets = [problem.regrets(n, 200, rounds, method(n), seeds) for n in sizes]
        finals[name] = Curve(sizes, [regret[:, -1] for regret in regrets])
        ratios[name] = {n: Curve(list(round_grid(rounds)), list((regrets[0] / regret).T))
                        for n, regret in zip(sizes[1:], regrets[1:])}
        findings.note(f"b = 200n, {name}: regret per row by n", finals[name])
        findings.note("    4 nodes' over n nodes'",
                      Curve(sizes[1:], [curve.samples[-1] for curve in ratios[name].values()]))
    _, gossip, exact, _ = finals.values()
    findings.check("more nodes lower the regret per row", (np.diff(gossip.means) < 0).all())
    findings.check("one exchange is within 10% of all-reduce",
                   np.allclose(gossip.means, exact.means, rtol=0.1))
    panels[0].draw(f"b = 200n, after {rounds:,} rounds", "nodes", "regret per row", finals)
    draw_ratios(panels[1], "b = 200n, step √(b/t) / 10", ratios["gossip, step √(b/t) / 10"], False)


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
                   np.allclose(final.means, np.sqrt(np.array(sizes[1:]) / 4), rtol=0.3))
    draw_ratios(panel, "Noisy least squares, b = n, theory step", ratios, True)

    run = noisy_regression(lab, sizes[0], lengths[0], 1)
    totals = run.summary["regret"]
    findings.check("the losses in metrics.jsonl add up to the regret's",
                   np.isclose(mean_loss(run, np.array([lengths[0]]))[0],
                              totals["loss_sum"] / totals["rows"], rtol=1e-4))


def study(lab: Lab, findings: Findings) -> None:
    problem = Problem.load(lab, rows=lab.size(60000, 2000), shrink=lab.size(4, 7))
    findings.note("least loss", f"{problem.best_loss:.4f}")
    with figure(lab.out / "minibatch.png", 2) as (fixed, growing), \
            figure(lab.out / "minibatch-ratios.png", 2) as (ratios, limit):
        study_fixed_batch(problem, findings, fixed)
        study_growing_batch(problem, findings, [growing, ratios])
        study_limit(lab, findings, limit)
