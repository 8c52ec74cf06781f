"""The problems' optima, computed with NumPy and SciPy, independently of Hearsay."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse, special

from lab import Array, LabError


def read_libsvm(lines: Iterable[str]) -> tuple[Any, Array]:
    """Sparse rows, and their labels. A column that no row uses may come first."""
    parsed = [np.array(line.replace(":", " ").split(), dtype=float) for line in lines]
    pairs = np.concatenate([numbers[1:] for numbers in parsed])
    starts = np.cumsum([0] + [len(numbers) // 2 for numbers in parsed])
    rows = sparse.csr_matrix((pairs[1::2], pairs[::2].astype(int), starts))
    return rows, np.array([numbers[0] for numbers in parsed])


def least_absolute_loss(rows: Any, labels: Array, radius: float) -> float:
    """By the dual linear programme, whose multipliers are the weights. It ignores the ball."""
    result = optimize.linprog(-labels, A_eq=rows.T, b_eq=np.zeros(rows.shape[1]), bounds=(-1, 1))
    if not result.success or np.linalg.norm(result.eqlin.marginals) > radius:
        raise LabError("the best robust regression is not inside the ball")
    return float(-result.fun / len(labels))


def minimise(loss: Callable[[Array], tuple[float, Array]], start: Array) -> Any:
    result = optimize.minimize(loss, start, jac=True, method="L-BFGS-B",
                               options={"ftol": 1e-7, "gtol": 1e-7, "maxcor": 30})
    if not result.success:
        raise LabError(f"no optimum was found: {result.message}")
    return result


def least_logistic_loss(rows: Any, labels: Array, radius: float) -> float:
    """In a ball, by projected gradients with momentum, until the duality gap is under 10⁻⁵."""
    signed = sparse.diags(np.where(labels == labels.max(), 1.0, -1.0)) @ rows
    curvature = sparse.linalg.svds(signed, 1, random_state=1)[1][0] ** 2 / (4 * len(labels))
    weights = previous = np.zeros(rows.shape[1])
    for step in range(100_000):
        point = weights + step / (step + 3) * (weights - previous)
        margins = signed @ point
        gradient = -(signed.T @ special.expit(-margins)) / len(labels)
        gap = gradient @ point + radius * np.linalg.norm(gradient)
        if abs(gap) < 1e-5:
            return float(np.logaddexp(0, -margins).mean() - gap)
        previous, weights = weights, point - gradient / curvature
        weights *= min(1, radius / float(np.linalg.norm(weights)))
    raise LabError("no optimum was found in the ball")


def least_multinomial_loss(rows: Array, labels: NDArray[np.uint8]) -> float:
    """With an intercept and no penalty, so the rows can be whitened to save steps."""
    basis = np.linalg.svd(np.c_[rows, np.ones(len(rows))], full_matrices=False)
    white = basis[0][:, basis[1] > 1e-8 * basis[1][0]].T.copy() * np.sqrt(len(rows))
    truth = np.unique(labels)[:, None] == labels

    def loss(weights: Array) -> tuple[float, Array]:
        logs = special.log_softmax(weights.reshape(len(truth), -1) @ white, axis=0)
        return -logs[truth].mean(), ((np.exp(logs) - truth) @ white.T).ravel() / len(rows)

    return float(minimise(loss, np.zeros(len(truth) * len(white))).fun)


def least_multinomial_loss_in_ball(rows: Array, labels: NDArray[np.uint8], radius: float) -> float:
    """With a free intercept. It searches the ball's surface, where the optimum must be."""
    centred = (rows - rows.mean(axis=0)).T.copy()
    truth = np.unique(labels)[:, None] == labels
    outward = [0.0]

    def loss(flat: Array) -> tuple[float, Array]:
        free = flat.reshape(len(truth), -1)
        length = np.linalg.norm(free[:, 1:])
        unit = free[:, 1:] / length
        logs = special.log_softmax(radius * unit @ centred + free[:, :1], axis=0)
        errors = (np.exp(logs) - truth) / len(rows)
        gradient = errors @ centred.T
        outward[0] = float((gradient * unit).sum())
        along = (gradient - outward[0] * unit) * radius / length
        return -logs[truth].mean(), np.c_[errors.sum(axis=1), along].ravel()

    start = truth @ centred.T
    start *= radius / np.linalg.norm(start)
    least = minimise(loss, np.c_[np.zeros(len(truth)), start].ravel()).fun
    if outward[0] > 0:
        raise LabError("the best model is inside the ball")
    return float(least)


@dataclass(frozen=True)
class TwoGaussians:
    """Equally likely classes. A model's score is Gaussian on each, so its loss is an integral."""

    means: Array
    variance: float

    def loss(self, models: Array) -> Array:
        """The expected logistic loss of each model: a row of weights and then an intercept."""
        weights, intercepts = models[:, :-1], models[:, -1]
        deviations = np.sqrt(self.variance) * np.linalg.norm(weights, axis=1)
        margins = np.array([[-1], [1]]) * (self.means @ weights.T + intercepts)
        normal = np.linspace(-8, 8, 321)
        density = special.softmax(-normal ** 2 / 2)
        losses = np.logaddexp(0, -(margins[..., None] + deviations[:, None] * normal))
        return np.asarray((losses @ density).mean(axis=0))

    def gap(self, models: Array) -> Array:
        """The best model is the log of the ratio of the two densities."""
        weights = (self.means[1] - self.means[0]) / self.variance
        best = np.append(weights, -weights @ self.means.mean(axis=0))
        return self.loss(models) - self.loss(best[None])
