"""Finds a problem's optimum with NumPy and SciPy, to judge Hearsay's models from outside."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import optimize, sparse, special
from sklearn.datasets import load_svmlight_file

Array = npt.NDArray[np.float64]
FASHION = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")


@dataclass
class Problem:
    """The logistic or squared loss with an l2 penalty. Parameters have the intercept last."""

    rows: Any
    labels: Array
    is_squared: bool = False
    l2: float = 1e-4

    def __post_init__(self) -> None:
        classes, self.positions = np.unique(self.labels, return_inverse=True)
        self.outputs = 1 if self.is_squared or len(classes) == 2 else len(classes)

    def scores(self, parameters: Array) -> Array:
        return np.asarray(self.rows @ parameters[:, :-1].T + parameters[:, -1])

    def value_and_gradient(self, flat: Array) -> tuple[float, Array]:
        parameters = flat.reshape(self.outputs, -1)
        scores = self.scores(parameters)
        if self.is_squared:
            slopes = scores - self.labels[:, None]
            loss = np.mean(slopes ** 2) / 2
        else:
            if self.outputs == 1:
                scores = np.hstack([np.zeros_like(scores), scores])
            logs = special.log_softmax(scores, axis=1)
            own = np.arange(len(logs)), self.positions
            loss, slopes = -logs[own].mean(), np.exp(logs)
            slopes[own] -= 1
            slopes = slopes[:, -self.outputs:]
        weights = parameters[:, :-1]
        gradient = np.column_stack([(self.rows.T @ slopes).T / len(slopes) + self.l2 * weights,
                                    slopes.mean(axis=0)])
        return float(loss + self.l2 / 2 * np.sum(weights ** 2)), gradient.ravel()

    def value(self, parameters: Array) -> float:
        return self.value_and_gradient(parameters.ravel())[0]

    def intercept_only(self) -> float:
        if self.is_squared:
            return float(np.var(self.labels) / 2)
        return float(special.entr(np.bincount(self.positions) / len(self.labels)).sum())

    def optimum(self, start: Array) -> float:
        """The problem is convex, so a good start saves time and cannot change the answer."""
        result = optimize.minimize(self.value_and_gradient, start.ravel(), jac=True,
                                   method="L-BFGS-B", options={"ftol": 0, "gtol": 1e-11,
                                                               "maxcor": 50, "maxiter": 400})
        return float(result.fun)


def read_rows(path: Path) -> tuple[Any, Array]:
    if path == FASHION:
        labels = gzip.decompress(path.with_name("train-labels-idx1-ubyte.gz").read_bytes())
        pixels = np.frombuffer(gzip.decompress(path.read_bytes()), np.uint8, offset=16)
        return pixels.reshape(-1, 784) / 255, np.frombuffer(labels, np.uint8, offset=8) * 1.0
    if path.suffix != ".csv":
        rows, targets = load_svmlight_file(str(path))
        return sparse.csr_matrix(rows), targets
    lines = [line.replace(";", ",").replace('"', "").split(",")
             for line in path.read_text().splitlines()]
    cells = np.array(lines[1:] if lines[0][0][0].isalpha() else lines)
    if cells[0, 0].isalpha():
        return cells[:, 1:].astype(float), np.unique(cells[:, 0], return_inverse=True)[1] * 1.0
    return cells[:, :-1].astype(float), cells[:, -1].astype(float)


def read_model(path: Path) -> Array:
    model = json.loads(path.read_text())
    parameters = np.column_stack([np.array(model["weights"], dtype=float), model["intercept"]])
    return parameters if model.get("bits") == 64 else parameters.astype(np.float32).astype(float)
