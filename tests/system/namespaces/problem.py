"""A logistic problem and its optimum, sharing no code with the product."""

import math
import random

L2 = 1e-3
WIDTH = 8


def draw_rows(count):
    """Returns (label, features) pairs sorted by label. The last feature is 1, for the intercept."""
    draw = random.Random(5)
    truth = [draw.gauss(0, 1) for _ in range(WIDTH + 1)]
    rows = []
    for _ in range(count):
        features = [round(draw.gauss(0.2 * k, 1), 4) for k in range(WIDTH)] + [1]
        centred = [x - 0.2 * k for k, x in enumerate(features[:-1])] + [0.2]
        rows.append((1 if dot(truth, centred) + draw.gauss(0, 1) > 0 else -1, features))
    return sorted(rows)


def to_libsvm(rows):
    return "".join(
        f"{label} " + " ".join(f"{k + 1}:{x}" for k, x in enumerate(features[:-1])) + "\n"
        for label, features in rows)


def dot(left, right):
    return sum(a * b for a, b in zip(left, right))


def objective(weights, rows):
    loss = sum(math.log1p(math.exp(-label * dot(weights, x))) for label, x in rows) / len(rows)
    return loss + L2 / 2 * dot(weights[:-1], weights[:-1])


def minimum(rows, coordinates):
    """The lowest objective using only `coordinates`, by Newton's method on one at a time."""
    weights = [0.0] * (WIDTH + 1)
    scores = [0.0] * len(rows)
    for _ in range(1000):
        largest_slope = 0
        for k in coordinates:
            l2 = L2 if k < WIDTH else 0
            slope, curvature = l2 * weights[k], l2
            for (label, x), score in zip(rows, scores):
                wrong = 1 / (1 + math.exp(label * score))
                slope -= label * x[k] * wrong / len(rows)
                curvature += x[k] ** 2 * wrong * (1 - wrong) / len(rows)
            weights[k] -= slope / curvature
            scores = [score - slope / curvature * x[k] for (_, x), score in zip(rows, scores)]
            largest_slope = max(largest_slope, abs(slope))
        if largest_slope < 1e-6:
            return objective(weights, rows)
    raise AssertionError("the reference did not converge")
