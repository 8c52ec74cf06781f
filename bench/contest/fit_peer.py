"""Runs one Python peer in a process of its own. It prints its seconds, and saves its model.

Usage: fit_peer.py PEER DATA L2 TOLERANCE MODEL
"""

import sys
import time
from pathlib import Path

import numpy as np


def newton_cg(images: Path, l2: float, tolerance: float, model: Path) -> None:
    from sklearn.linear_model import LogisticRegression
    rows = np.fromfile(images, np.uint8, offset=16).reshape(-1, 784) / 255
    labels = np.fromfile(images.with_name("train-labels-idx1-ubyte"), np.uint8, offset=8)
    start = time.perf_counter()
    fit = LogisticRegression(C=1 / (l2 * len(rows)), solver="newton-cg", tol=tolerance)
    fit.fit(rows, labels)
    print(time.perf_counter() - start)
    np.save(model, np.column_stack([fit.coef_, fit.intercept_]))


def glum(table: Path, l2: float, tolerance: float, model: Path) -> None:
    import pandas as pd
    from glum import GeneralizedLinearRegressor
    start = time.perf_counter()
    frame = pd.read_csv(table, engine="pyarrow")
    read_seconds = time.perf_counter() - start
    labels = frame.pop("left")
    frame = frame.astype({name: "category" for name in frame.select_dtypes(exclude="number")})
    fit = GeneralizedLinearRegressor(family="binomial", alpha=l2, l1_ratio=0,
                                     gradient_tol=tolerance).fit(frame, labels)
    print(time.perf_counter() - start, read_seconds)
    np.save(model, np.append(fit.coef_, fit.intercept_)[np.newaxis])


def vowpal_wabbit(lines: Path, _l2: float, _tolerance: float, predictions: Path) -> None:
    from vowpalwabbit import Workspace
    start = time.perf_counter()
    Workspace(arg_list=["-d", str(lines), "-p", str(predictions), "--quiet", "--link", "logistic",
                        "--loss_function", "logistic"]).finish()
    print(time.perf_counter() - start)


if __name__ == "__main__":
    peers = {"newton-cg": newton_cg, "glum": glum, "vw": vowpal_wabbit}
    peers[sys.argv[1]](Path(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]), Path(sys.argv[5]))
