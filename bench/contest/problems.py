"""The comparison's data sets, and the objective on which every program's model is scored."""

import gzip
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.optimize
import scipy.sparse
import scipy.special
import sklearn.datasets
from numpy.typing import NDArray

Array = NDArray[Any]

EXACT_GAP = 1e-6
ROUGH_GAP = 0.005
NEVER = float("inf")  # The time of a run that never reached its gap.
FASHION = Path("/usr/share/datasets/fashion-mnist")


@dataclass
class Problem:
    """Logistic regression with an l2 penalty and a free intercept. Labels count from 0."""

    path: Path
    rows: Any
    labels: Array
    l2: float = 1e-4
    optimum: float = float("nan")

    def objective(self, model: Array) -> float:
        """A model has a row for each class, or one for two, and its intercept last."""
        # A model from a sparse file ends at the last feature that occurs in it.
        weights = np.zeros((len(model), self.rows.shape[1]))
        weights[:, :model.shape[1] - 1] = model[:, :-1]
        scores = self.rows @ weights.T + model[:, -1]
        if len(model) == 1:
            losses = np.logaddexp(0, (1 - 2 * self.labels) * scores[:, 0])
        else:
            losses = (scipy.special.logsumexp(scores, axis=1)
                      - scores[np.arange(len(scores)), self.labels])
        return float(losses.mean() + self.l2 / 2 * np.square(weights).sum())

    def gap_of(self, objective: float) -> float:
        shares = np.bincount(self.labels) / len(self.labels)
        intercept_only = float(-(shares * np.log(shares)).sum())
        return (objective - self.optimum) / (intercept_only - self.optimum)

    def gap(self, model: Array) -> float:
        return self.gap_of(self.objective(model))

    def is_exact(self, model: Array) -> bool:
        return self.gap(model) <= EXACT_GAP

    def value_and_gradient(self, model: Array) -> tuple[float, Array]:
        """For two classes, with the model as one vector."""
        signs, weights = 2.0 * self.labels - 1, model[:-1]
        margins = signs * (self.rows @ weights + model[-1])
        slopes = -signs * scipy.special.expit(-margins) / len(signs)
        return (np.logaddexp(0, -margins).mean() + self.l2 / 2 * weights @ weights,
                np.append(self.rows.T @ slopes + self.l2 * weights, slopes.sum()))

    def objectives_of_lbfgs(self, is_scaled: bool = True) -> list[float]:
        """The objective at each pass of L-BFGS, perhaps on columns of equal curvature."""
        squares = np.append(np.ravel(scipy.sparse.csr_matrix(self.rows).power(2).mean(axis=0)), 1)
        scale = 1 / np.sqrt(0.1 * squares + self.l2) if is_scaled else np.ones(len(squares))
        objectives = []

        def scaled(point: Array) -> tuple[float, Array]:
            value, gradient = self.value_and_gradient(scale * point)
            objectives.append(float(value))
            return value, scale * gradient

        scipy.optimize.minimize(scaled, 0 * scale, jac=True, method="L-BFGS-B",
                                options={"ftol": 1e-14, "gtol": 0, "maxcor": 30})
        return objectives

    def with_optimum(self) -> "Problem":
        """The optimum is cached beside the data."""
        cache = self.path.with_suffix(".optimum")
        if not cache.exists():
            cache.write_text(repr(min(self.objectives_of_lbfgs())))
        return replace(self, optimum=float(cache.read_text()))


def fashion_mnist(folder: Path) -> Problem:
    """The files are unzipped first, because some programs read them many times."""
    names = ["train-images-idx3-ubyte", "train-labels-idx1-ubyte"]
    for name in names:
        if not (folder / name).exists():
            (folder / name).write_bytes(gzip.decompress((FASHION / f"{name}.gz").read_bytes()))
    pixels = np.fromfile(folder / names[0], np.uint8, offset=16).reshape(-1, 784)
    labels = np.fromfile(folder / names[1], np.uint8, offset=8).astype(int)
    return Problem(folder / names[0], pixels / 255, labels, optimum=0.37947707)


def a9a(folder: Path, zipped: Path) -> Problem:
    path = folder / "a9a.svm"
    path.write_bytes(gzip.decompress(zipped.read_bytes()))
    rows, signs = sklearn.datasets.load_svmlight_file(str(path))
    return Problem(path, rows, (signs > 0).astype(int)).with_optimum()


def draw_texts(random: np.random.Generator, count: int, features: int) -> Any:
    """About 30 different words to a text, drawn log-uniformly, as tf-idf rows of length 1."""
    draws = 31
    words = np.floor((features + 1) ** random.random((count, draws))).astype(np.int32) - 1
    starts = np.arange(0, words.size + 1, draws)
    rows = scipy.sparse.csr_matrix((np.ones(words.size), words.ravel(), starts),
                                   shape=(count, features))
    rows.sum_duplicates()
    rows.data = (1 + np.log(rows.data)) * np.log(rows.indices + 2)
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


def wide(folder: Path, count: int = 400_000, features: int = 2 ** 20) -> Problem:
    """Generated texts, labelled by a noisy linear model. They are cached in `folder`."""
    path = folder / f"wide-{count}x{features}.svm"
    stored = path.with_suffix(".npz")
    if not stored.exists():
        random = np.random.default_rng(1)
        truth = 4 * random.normal(size=features)
        parts, all_labels = [], []
        with path.open("wb") as file:
            for first in range(0, count, 100_000):
                parts.append(draw_texts(random, min(100_000, count - first), features))
                scores = parts[-1] @ truth
                all_labels.append(scores - scores.mean() + random.logistic(size=len(scores)) > 0)
                file.write(to_libsvm(parts[-1], all_labels[-1]))
        rows, labels = scipy.sparse.vstack(parts, "csr"), np.concatenate(all_labels).astype(int)
        np.savez(stored, data=rows.data, indices=rows.indices, starts=rows.indptr, labels=labels)
    with np.load(stored) as kept:
        rows = scipy.sparse.csr_matrix((kept["data"], kept["indices"], kept["starts"]),
                                       shape=(count, features))
        return Problem(path, rows, kept["labels"], l2=1e-6).with_optimum()


def as_stream(problem: Problem) -> Path:
    """A LIBSVM file's rows in Vowpal Wabbit's format."""
    path = problem.path.with_suffix(".vw")
    if not path.exists():
        with problem.path.open() as lines, path.open("w") as file:
            file.writelines(line.replace(" ", " | ", 1) for line in lines)
    return path


def draw_table(count: int) -> Any:
    """Seven columns of numbers, five of categories, and a label from a noisy linear model."""
    random = np.random.default_rng(1)
    numbers = {"age": random.integers(18, 90, count), "visits": random.poisson(3, count),
               "months": random.integers(0, 240, count),
               "income": random.lognormal(10, 0.6, count).round(2),
               "balance": random.normal(2000, 1500, count).round(2),
               "rate": random.beta(2, 5, count).round(4),
               "score": random.normal(size=count).round(5)}
    table = pd.DataFrame(numbers)
    scores = ((table - table.mean()) / table.std()).to_numpy() @ random.normal(0, 0.5, len(numbers))
    for name, levels in {"plan": 3, "channel": 5, "region": 12, "job": 30, "city": 100}.items():
        codes = np.floor((levels + 1) ** random.random(count)).astype(int) - 1
        table[name] = pd.Categorical.from_codes(codes, [f"{name}_{at:02}" for at in range(levels)])
        scores += random.normal(0, 0.5, levels)[codes]
    table["left"] = (scores + random.logistic(size=count) > 0).astype(int)
    return table


def table(folder: Path, count: int = 2_000_000) -> Problem:
    """The features are in the order of the columns, with each column's categories sorted."""
    path, frame = folder / f"table-{count}.csv", draw_table(count)
    if not path.exists():
        frame.to_csv(path, index=False)
    labels = frame.pop("left").to_numpy()
    blocks = [scipy.sparse.csr_matrix((np.ones(count), column.cat.codes, np.arange(count + 1)))
              if column.dtype == "category" else scipy.sparse.csr_matrix(column.to_frame())
              for _, column in frame.items()]
    return Problem(path, scipy.sparse.hstack(blocks, "csr", np.float64), labels).with_optimum()
