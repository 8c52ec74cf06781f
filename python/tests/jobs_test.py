import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hearsay


def test_a_dict_a_file_and_the_command_agree(matrix, command):
    np.savetxt("rows.csv", np.column_stack(matrix), delimiter=",", header="a,b,c,d,e,y",
               comments="")
    Path("job.toml").write_text('data = {train = "rows.csv", label = "y"}\nnetwork.nodes = 4\n')
    command("simulate", "job.toml", "--out", "out")
    expected = hearsay.Model.load("out/model.json").weights
    for job in ("job.toml", {"data": {"train": Path("rows.csv"), "label": "y"},
                             "network.nodes": 4}):
        summary = hearsay.simulate(job)
        assert_array_equal(summary.model.weights, expected)
        assert summary["objective"] == json.loads(Path("out/summary.json").read_text())["objective"]


def test_a_summary_has_curves_and_a_report(matrix):
    X, y = matrix
    summary = hearsay.train({"network.nodes": 2}, X=X, y=y)
    assert summary["converged"] and len(summary.node_models) == 2
    assert summary.curves.objective.min() < np.log(2)
    assert summary.gaps.bound.min() <= 1e-6
    assert summary._repr_html_().startswith("<iframe") and "</script>" in summary.html
    assert not list(Path().iterdir())


def test_a_job_takes_faults(matrix):
    X, y = matrix
    job = {"network.nodes": 4, "fault": [{"kind": "crash", "nodes": [3], "from": 0.5}],
           "algorithm.name": "dual-averaging", "stop.seconds": 10, "simulate.row_us": 1000}
    assert hearsay.simulate(job, X=X, y=y)["lost_nodes"] == [3]


def test_an_error_has_the_commands_message(command):
    with pytest.raises(hearsay.InputError) as error:
        hearsay.train({"data.train": "missing.csv"})
    with pytest.raises(subprocess.CalledProcessError) as failure:
        command("train", "--data", "missing.csv")
    assert "missing.csv" in str(error.value) and str(error.value) in failure.value.stderr


ENDLESS = """
import logging, sys, hearsay
logging.basicConfig(stream=sys.stdout, level=logging.DEBUG)
try:
    hearsay.{}({{"algorithm.name": "dual-averaging", "stop.seconds": 1e6, "network.nodes": 2}},
               X=[[0], [1], [2], [3]], y=[0, 1, 0, 1])
except KeyboardInterrupt:
    sys.exit(42)
"""


@pytest.mark.parametrize("run", ["train", "simulate"])
def test_ctrl_c_stops_a_run(run):
    """Python could not handle the signal either if the run held the GIL."""
    with subprocess.Popen([sys.executable, "-uc", ENDLESS.format(run)], stdout=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        try:
            assert child.stdout.readline()
            child.send_signal(signal.SIGINT)
            child.communicate(timeout=60)
            assert child.returncode == 42
        finally:
            child.kill()


def test_a_job_that_diverges_raises(matrix):
    job = {"algorithm": {"name": "dgd", "step": 1e6}, "model.loss": "squared"}
    with pytest.raises(hearsay.JobFailed):
        hearsay.simulate(job, X=matrix[0], y=matrix[1])
