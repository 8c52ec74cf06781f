"""Compares examples/gradient_tracking with NumPy, and runs it in processes and under launch."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PROGRAM, HEARSAY = sys.argv[1:3]
NODES, RATE, L2 = 4, 0.3, 0.1
# A step of any size leaves the features as they are.
JOB = f"""
data.train = "part-{{id}}.svm"
model.l2 = {L2}
algorithm = {{rate = {RATE}, step = 1}}
network = {{nodes = {NODES}, topology = "cycle"}}
"""
FAKE_SSH = '#!/bin/sh\nwhile [ "$1" != -- ]; do shift; done\nexec sh -c "$3"\n'


def write_shards(work):
    random = np.random.default_rng(1)
    shards = []
    for node in range(NODES):
        rows = random.normal(node / 4, 1, (20 + 10 * node, 3)).round(3)
        labels = (rows @ [1, -1, 0.5] + random.normal(0, 1, len(rows)) > 0).astype(int)
        (work / f"part-{node}.svm").write_text("".join(
            f"{label} 1:{a} 2:{b} 3:{c}\n" for label, (a, b, c) in zip(labels, rows)))
        shards.append((np.c_[rows, np.ones(len(rows))], labels))
    return shards


def reference(shards, rounds):
    total = sum(len(labels) for _, labels in shards)
    eye = np.eye(NODES)
    mixing = (eye + np.roll(eye, 1, 0) + np.roll(eye, -1, 0)) / 3

    def gradients(points):
        return np.array([rows.T @ (1 / (1 + np.exp(-rows @ x)) - labels) * NODES / total
                         + L2 * x * [1, 1, 1, 0] for x, (rows, labels) in zip(points, shards)])

    x = np.zeros((NODES, 4))
    y = gradients(x)
    for _ in range(rounds):
        x, before = mixing @ x - RATE * y, x
        y = mixing @ y + gradients(x) - gradients(before)
    assert rounds < 1000 or np.abs(gradients(x).mean(0)).max() < 1e-12
    return x


def run(work, how, rounds, *settings):
    subprocess.run([PROGRAM, how, "job.toml", f"stop.rounds={rounds}", *settings], cwd=work,
                   env=os.environ | {"PATH": f"{work}:{os.environ['PATH']}"}, check=True,
                   timeout=120)
    models = [json.loads((work / f"hearsay-out/nodes/{node}/model.json").read_text())
              for node in range(NODES)]
    return np.array([model["weights"][0] + model["intercept"] for model in models])


def free_hosts():
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(NODES)]
        return [f"127.0.0.1:{probe.getsockname()[1]}" for probe in probes]


def main(work):
    (work / "job.toml").write_text(JOB)
    (work / "ssh").write_text(FAKE_SSH)
    (work / "ssh").chmod(0o700)
    shards = write_shards(work)
    best = reference(shards, 2000)

    errors = []
    for rounds in (1, 2, 40, 65, 90, 115):
        points = run(work, "simulate", rounds)
        np.testing.assert_allclose(points, reference(shards, rounds), atol=2e-6)
        errors.append(np.abs(points - best).max())
    ratios = np.array(errors[3:]) / errors[2:-1]
    print("errors", errors, "ratios", ratios)
    assert ratios.max() < 0.5 and ratios.max() < 1.02 * ratios.min(), "it is not linear"

    simulated = run(work, "simulate", 20)
    assert (run(work, "train", 20) == simulated).all()
    assert (run(work, "launch", 20, f"network.hosts={free_hosts()}") == simulated).all()
    summary = json.loads((work / "hearsay-out/summary.json").read_text())
    assert summary["algorithm"] == "gradient-tracking"
    assert all(node["metrics"]["tracker"] > 0 for node in summary["per_node"])
    # This reads the report, and so checks the shape of its metrics.
    subprocess.run([HEARSAY, "report", "hearsay-out"], cwd=work, check=True)


with tempfile.TemporaryDirectory() as folder:
    main(Path(folder))
