"""Graph generators, for the studies that need the edges. Each returns an adjacency matrix."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import connected_components

from lab import Array


def is_connected(adjacency: Array) -> bool:
    return bool(connected_components(adjacency)[0] == 1)


def cycle(nodes: int) -> Array:
    following = np.roll(np.eye(nodes), 1, axis=1)
    return following + following.T


def grid(nodes: int) -> Array:
    side = round(nodes ** 0.5)
    path = np.eye(side, k=1) + np.eye(side, k=-1)
    return np.asarray(np.kron(path, np.eye(side)) + np.kron(np.eye(side), path))


def expander(nodes: int, random: Generator, degree: int = 4) -> Array:
    """A uniformly random connected regular graph, by the configuration model with rejection."""
    while True:
        pairs = np.sort(random.permutation(nodes * degree).reshape(-1, 2) // degree)
        if (pairs[:, 0] < pairs[:, 1]).all() and len(np.unique(pairs, axis=0)) == len(pairs):
            upper = np.zeros((nodes, nodes))
            upper[pairs[:, 0], pairs[:, 1]] = 1
            if is_connected(upper):
                return upper + upper.T


def erdos_renyi(nodes: int, random: Generator, probability: float) -> Array:
    while True:
        upper: Array = np.triu(random.random((nodes, nodes)) < probability, 1).astype(float)
        if is_connected(upper):
            return upper + upper.T


def geometric(nodes: int, random: Generator) -> Array:
    """Points in the unit square, linked within a radius that grows until they are connected."""
    points = random.random((nodes, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2) + 2 * np.eye(nodes)
    radius = np.sqrt(np.log(nodes) / nodes)
    while not is_connected(adjacency := (distances < radius).astype(float)):
        radius *= 1.05
    return np.asarray(adjacency)


def draw(family: str, nodes: int, seed: int) -> Array:
    if family in ("cycle", "grid"):
        return cycle(nodes) if family == "cycle" else grid(nodes)
    random = np.random.default_rng(seed)
    return expander(nodes, random) if family == "expander" else geometric(nodes, random)


def edge_list(adjacency: Array) -> list[str]:
    return [f"{one} {other}" for one, other in np.argwhere(np.triu(adjacency))]


def mixing(adjacency: Array, stationary: Array | None = None) -> Array:
    """Max-degree weights, adjusted by the Metropolis rule if `stationary` is given."""
    weights: Array = adjacency / (adjacency.sum(axis=1).max() + 1)
    if stationary is not None:
        weights *= np.minimum(1, stationary[None, :] / stationary[:, None])
    np.fill_diagonal(weights, 1 - weights.sum(axis=1))
    return weights
