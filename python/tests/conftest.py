import os
import socket
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    program = Path(os.environ["HEARSAY_BUILD_DIR"]) / "hearsay"
    return lambda *arguments: subprocess.run([program, *arguments], check=True, text=True,
                                             capture_output=True, timeout=60).stdout


@pytest.fixture
def addresses():
    """Two free addresses on loopback."""
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return [f"127.0.0.1:{server.getsockname()[1]}" for server in (a, b)]


@pytest.fixture
def matrix():
    random = np.random.default_rng(1)
    X = random.normal(size=(400, 5)) * (random.random((400, 5)) < 0.6)
    return X, (X @ [2, -1, 0.5, 0, 1] + random.logistic(size=400) > 0.3).astype(int)


@pytest.fixture
def table():
    random = np.random.default_rng(2)
    frame = pd.DataFrame({"age": random.integers(18, 80, 600).astype(float),
                          "plan": random.choice(["basic", "plus", "pro, «yearly»"], 600)})
    score = (frame.age - 50) / 10 + 2 * (frame.plan == "basic") + random.logistic(size=600)
    frame.loc[::17, "age"] = np.nan
    frame.loc[::23, "plan"] = None
    return frame, pd.Series(np.where(score > 0, "left", "stayed"), name="outcome")
