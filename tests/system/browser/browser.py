"""Opens reports in headless Chromium, with DNS disabled. Usage: browser.py PROGRAM [DIR]

With DIR, a screenshot of each page is left there.
"""

import html
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = Path(sys.argv.pop(1)).resolve()
SHOTS = Path(sys.argv.pop(1)).resolve() if len(sys.argv) > 1 else None
PROBE = Path(__file__).with_name("probe.js").read_text()
SAMPLE = Path(__file__).parents[2] / "runtime/samples/report-format-1"
MARKUP = "</script><img src=x onerror=document.title=1><!--&amp;"
STORM = """
data = {source = "gaussian-classes", noise = 4, rows = 4000, test = "test.svm", split = "by-label"}
network.nodes = 8
stop.seconds = 10
simulate.row_us = 1000
fault = [{kind = "partition", groups = [[0, 1, 2]], from = 1, until = 5},
         {kind = "crash", nodes = [6], from = 7}, {kind = "delay", ms = 5, jitter_ms = 5}]
"""
RESTART = """
data = {source = "gaussian-classes", noise = 4, rows = 600, holdout = 0.25}
model.l2 = "auto"
network.nodes = 3
simulate.row_us = 10000
fault = [{kind = "crash", nodes = [1], from = 1, until = 2}]
"""


def hearsay(work, *words):
    done = subprocess.run([PROGRAM, *map(str, words)], cwd=work, capture_output=True, text=True,
                          timeout=200)
    assert done.returncode != 2, done.stderr
    return done.stdout


def chromium(work, page, *flags):
    return subprocess.run(
        ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run",
         "--no-proxy-server", "--disable-background-networking", "--disable-component-update",
         "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={work}/profile",
         "--window-size=1200,2300", "--hide-scrollbars", *flags, page.as_uri()],
        capture_output=True, text=True, timeout=120, check=True).stdout


def look_at(work, page, name):
    """Opens the page and returns what probe.js finds in it."""
    if SHOTS:
        chromium(work, work / page, f"--screenshot={SHOTS}/{name}.png")
    probed = work / "probed.html"
    text = (work / page).read_text()
    probed.write_text(text.replace("<body>", f"<body><script>{PROBE}</script>"))
    dom = chromium(work, probed, "--dump-dom", "--virtual-time-budget=5000")
    found = json.loads(html.unescape(re.search('<output>([^<]*)</output>', dom)[1]))
    assert found["errors"] == [], found["errors"]
    assert found["requests"] == 0 and not found["overflows"], found
    return found


def check_one_run(work):
    (work / "job.toml").write_text(STORM)
    (work / "test.svm").write_text(
        hearsay(work, "generate", "gaussian-classes", "--noise", 4, "--part", 1, "--rows", 2000))
    hearsay(work, "simulate", "job.toml", "--out", "storm")
    summary = json.loads((work / "storm/summary.json").read_text())
    page = look_at(work, "storm/report.html", "storm")
    assert page["text"].startswith("async-dual-averaging on 8 nodes: finished, with 1 node lost")
    assert list(page["plots"]) == [
        "Largest effects", "ROC curve on the test rows", "Calibration on the test rows",
        *(f"{measure} against {along}"
          for measure in ("Objective", "Test accuracy", "Disagreement between nodes")
          for along in ("time", "rows processed")),
        "Relative gap against time", "Share of messages by round-trip time"]
    assert "over the rows of 7 of the 8 nodes" in page["text"]
    assert page["plots"]["Relative gap against time"]["last"][0] == summary["gap_bound"]
    objective = page["plots"]["Objective against time"]
    # The curve covers the lost node's rows too, and the summary does not.
    assert abs(objective["last"][0] - summary["objective"]) < 0.02 and min(objective["points"]) > 20
    assert objective["shaded"] and not page["plots"]["Objective against rows processed"]["shaded"]
    assert "Objective above the lowest seen against rounds" in page["plotsWhenTicked"]
    assert page["dots"] == [f"{node}: {'lost' if node == 6 else 'finished'}" for node in range(8)]
    assert page["lines"] >= 12
    assert "partition from 1 s to 5 s" in page["text"] and "row_us = 1000" in page["text"]


def check_chosen_penalty_and_restart(work):
    (work / "job.toml").write_text(RESTART)
    hearsay(work, "simulate", "job.toml", "--out", "auto")
    page = look_at(work, "auto/report.html", "auto")
    assert page["dots"] == ["0: finished", "1: crashed, restarted", "2: finished"]
    assert abs(page["plots"]["ROC curve on the holdout rows"]["last"][0] - 1) < 1e-9
    path, = (plot for name, plot in page["plots"].items() if name.startswith("Cross-validation"))
    assert path["points"][0] == 1 and path["points"][1] > 5
    assert "Confusion" in page["text"]


def check_regression(work):
    hearsay(work, "simulate", "--set", "data.source=robust-regression", "--loss", "squared",
            "--holdout", 0.2, "--out", "regression")
    page = look_at(work, "regression/report.html", "regression")
    assert page["plots"]["Predicted against actual on the holdout rows"]["points"][0] > 5
    assert "RMSE" in page["text"] and "Confusion" not in page["text"]


def check_overlay_and_text(work):
    """Markup in a path, a column name or a run's name must appear in the page as plain text."""
    name = MARKUP.replace("/", "")
    rows = "".join(f"{row % 7},{row % 7 > 3}\n" for row in range(200))
    (work / f"{name}.csv").write_text(f"x,{MARKUP}\n{rows}")
    for out, method in ((name, "cyclic-delayed"), ("plain", "dual-averaging")):
        hearsay(work, "train", "--data", f"{name}.csv", "--label", MARKUP, "--nodes", 3,
                "--algorithm", method, "--set", "stop.rounds=500", "--out", out)
    assert MARKUP in look_at(work, "plain/report.html", "train")["text"]
    hearsay(work, "report", name, "plain", SAMPLE, "--out", "all.html")
    page = look_at(work, "all.html", "overlay")
    assert page["text"].startswith("3 runs compared") and name in page["text"]
    assert page["images"] == 0
    assert len(page["plots"]["Objective against time"]["points"]) == 3
    assert "Share of gradients by delay" in page["plots"]


def check_ten_thousand_nodes(work):
    hearsay(work, "simulate", "--nodes", 10000, "--algorithm", "dual-averaging", "--out", "large",
            "--set", "data.source=gaussian-classes", "--set", "stop.rounds=10",
            "--set", "checkpoint.every_seconds=0")
    assert (work / "large/report.html").stat().st_size < 300_000
    page = look_at(work, "large/report.html", "large")
    assert len(page["dots"]) == 50 and "10,000 nodes" in page["text"]


def check_sequence_diagram(work):
    (work / "job.toml").write_text(RESTART)
    hearsay(work, "simulate", "job.toml", "--trace", "--algorithm", "dgd", "--out", "traced",
            "--set", "stop.rounds=20", "--set", "model.l2=0.1", "--set",
            "fault=[{kind='crash', nodes=[1], from=1, until=2}, {kind='drop', probability=0.1}]")
    text = look_at(work, "traced/report.html", "traced")["text"]
    for label in ("Node 2", "RoundMessage #", ", dropped", "crashes until 2 s", "restarts"):
        assert label in text, label


def check_no_model(work):
    hearsay(work, "simulate", "--set", "data.source=robust-regression", "--loss", "squared",
            "--algorithm", "dgd", "--set", "algorithm.step=1e9", "--out", "diverged")
    assert "no model was written" in look_at(work, "diverged/report.html", "diverged")["text"]


if __name__ == "__main__":
    for check in (check_one_run, check_chosen_penalty_and_restart, check_regression,
                  check_overlay_and_text, check_ten_thousand_nodes, check_sequence_diagram,
                  check_no_model):
        with tempfile.TemporaryDirectory() as folder:
            check(Path(folder))
        print(check.__name__, "passed")
