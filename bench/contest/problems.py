"""The comparison's data sets, and the objective on which every program's model is scored."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
import scipy.special
from numpy.typing import NDArray

Array = NDArray[Any]

L2 = 1e-4
TARGET_GAP = 0.005
NEVER = float("inf")  # The time of a run that never reached the target gap.
FASHION = Path("/usr/share/datasets/fashion-mnist")


@dataclass
class Problem:
    """Logistic regression with an l2 penalty and a free intercept. Labels count from 0."""

    path: Path
    rows: Any
    labels: Array
    optimum: float = float("nan")

    def objective(self, model: Array) -> float:
        """A model has a row for each class, or one for two, and its intercept last."""
        weights = model[:, :-1]
        scores = (self.rows @ weights.T.astype(np.float32) + model[:, -1]).astype(np.float64)
        if len(model) == 1:
            losses = np.logaddexp(0, (1 - 2 * self.labels) * scores[:, 0])
        else:
            losses = (scipy.special.logsumexp(scores, axis=1)
                      - scores[np.arange(len(scores)), self.labels])
        return float(losses.mean() + L2 / 2 * np.square(weights, dtype=np.float64).sum())

    def gap_of(self, objective: float) -> float:
        shares = np.bincount(self.labels) / len(self.labels)
        intercept_only = float(-(shares * np.log(shares)).sum())
        return (objective - self.optimum) / (intercept_only - self.optimum)

    def gap(self, model: Array) -> float:
        return self.gap_of(self.objective(model))

    def time_if_within(self, model: Array, seconds: float) -> float:
        return seconds if self.gap(model) <= TARGET_GAP else NEVER


def fashion_mnist(folder: Path) -> Problem:
    """The files are unzipped first, because some programs read them many times."""
    names = ["train-images-idx3-ubyte", "train-labels-idx1-ubyte"]
    for name in names:
        if not (folder / name).exists():
            (folder / name).write_bytes(gzip.decompress((FASHION / f"{name}.gz").read_bytes()))
    pixels = np.fromfile(folder / names[0], np.uint8, offset=16).reshape(-1, 784)
    labels = np.fromfile(folder / names[1], np.uint8, offset=8).astype(int)
    return Problem(folder / names[0], pixels.astype(np.float32) / 255, labels, optimum=0.3794771)


def solve(rows: Any, labels: Array) -> float:
    """The minimum of the two-class objective, by L-BFGS."""
    signs = 2.0 * labels - 1
    # The curvature along the intercept is far higher than along the weights, so it is rescaled.
    unit = 0.05

    def value_and_gradient(point: Array) -> tuple[float, Array]:
        weights = point[:-1]
        margins = signs * (rows @ weights.astype(np.float32) + unit * point[-1])
        slopes = -signs * scipy.special.expit(-margins) / len(signs)
        gradient = rows.T @ slopes.astype(np.float32) + L2 * weights
        value = np.logaddexp(0, -margins).mean() + L2 / 2 * weights @ weights
        return value, np.append(gradient, unit * slopes.sum())

    found = scipy.optimize.minimize(value_and_gradient, np.zeros(rows.shape[1] + 1), jac=True,
                                    method="L-BFGS-B", options={"ftol": 1e-9, "gtol": 0})
    return float(found.fun)


def draw_texts(random: np.random.Generator, count: int, features: int) -> Any:
    """Words by Zipf's law, about 75 different ones to a text, as tf-idf rows of length 1."""
    draws = 90 if features < 100_000 else 84
    words = np.floor((features + 1) ** random.random((count, draws))).astype(np.int32) - 1
    starts = np.arange(0, words.size + 1, draws)
    rows = scipy.sparse.csr_matrix((np.ones(words.size, np.float32), words.ravel(), starts),
                                   shape=(count, features))
    rows.sum_duplicates()
    rows.data = (1 + np.log(rows.data)) * np.log(rows.indices + 2, dtype=np.float32)
    lengths = np.sqrt(np.add.reduceat(rows.data ** 2, rows.indptr[:-1]))
    rows.data = np.round(rows.data / np.repeat(lengths, np.diff(rows.indptr)), 7)
    return rows


def to_libsvm(rows: Any, labels: Array) -> bytes:
    """For speed, formats every value at a fixed width in NumPy, then strips the padding."""
    def spelled(form: str, count: int, width: int) -> Array:
        return np.array([form.format(number) for number in range(count)], f"S{width}")

    decimals = np.round(rows.data.astype(np.float64) * 1e7).astype(np.int32)
    words = np.zeros(rows.nnz, [("label", "S3"), ("index", "S11"), ("high", "S3"), ("low", "S4")])
    words["label"][rows.indptr[:-1]] = np.where(labels, b"\n+1", b"\n-1")
    words["index"] = spelled(" {}:0.", rows.shape[1] + 1, 11)[rows.indices + 1]
    words["high"] = spelled("{:03}", 1000, 3)[decimals // 10_000]
    words["low"] = spelled("{:04}", 10_000, 4)[decimals % 10_000]
    return words.tobytes().translate(None, b"\0")[1:] + b"\n"


def texts(folder: Path, count: int, features: int) -> Problem:
    """Generated rows that resemble RCV1, labelled by a noisy linear model. Cached in `folder`."""
    path = folder / f"texts-{count}x{features}.svm"
    stored, solved = path.with_suffix(".npz"), path.with_suffix(".json")
    if not solved.exists():
        random = np.random.default_rng(1)
        truth = random.normal(size=features) * 40 / np.sqrt(1 + np.arange(features) / 100)
        parts, all_labels = [], []
        with path.open("wb") as file:
            for _ in range(count // 100_000):
                parts.append(draw_texts(random, 100_000, features))
                scores = parts[-1] @ truth
                all_labels.append(scores - scores.mean() + random.logistic(size=len(scores)) > 0)
                file.write(to_libsvm(parts[-1], all_labels[-1]))
        rows, labels = scipy.sparse.vstack(parts, "csr"), np.concatenate(all_labels).astype(int)
        np.savez(stored, data=rows.data, indices=rows.indices, starts=rows.indptr, labels=labels)
        solved.write_text(json.dumps(solve(rows, labels)))
    with np.load(stored) as kept:
        rows = scipy.sparse.csr_matrix((kept["data"], kept["indices"], kept["starts"]),
                                       shape=(count, features))
        return Problem(path, rows, kept["labels"], json.loads(solved.read_text()))
