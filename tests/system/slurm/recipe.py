"""Checks a Slurm recipe on the cluster of cluster.py. tests/system/slurm/run starts this."""

import json
import os
import shlex
import signal
import sys
from pathlib import Path
from typing import Any

from cluster import HOSTS, WAIT_TIME_SECONDS, Cluster, eventually, sh

PROGRAM, RECIPE, WORK = map(Path, sys.argv[1:])
NODES = range(len(HOSTS))
CPUS_PER_TASK = 2
# The survivors must still be training well after the cluster's WaitTime has passed.
BUDGET = f"stop.seconds = {5 * WAIT_TIME_SECONDS}\n"


def put_program_on_path() -> None:
    """Makes `hearsay` a script that notes how many CPUs it may use, and then runs the program."""
    script = WORK / "bin/hearsay"
    script.parent.mkdir()
    script.write_text(
        f'#!/bin/sh\nnproc >"cpus-on-$(hostname)"\nexec {shlex.quote(str(PROGRAM))} "$@"\n')
    script.chmod(0o755)
    os.environ["PATH"] = f"{script.parent}:{os.environ['PATH']}"


class Job:
    """One submission of the recipe, in a directory of its own."""

    def __init__(self, cluster: Cluster, name: str, settings: str = "") -> None:
        self.directory = WORK / name
        self.directory.mkdir()
        for node in NODES:
            (self.directory / f"part-{node}.svm").write_text(
                sh(PROGRAM, "generate", "gaussian-classes", "--rows", "500", "--part", str(node)))
        sh(PROGRAM, "keygen", self.directory / "cluster.key")
        (self.directory / "job.toml").write_text(
            f'data.train = "part-{{id}}.svm"\nnetwork.key_file = "cluster.key"\n{settings}')
        self.id = cluster.submit(RECIPE, self.directory)

    def output(self, node: int, name: str) -> Path:
        return self.directory / f"hearsay-out/nodes/{node}/{name}"

    def summary(self, node: int) -> dict[str, Any]:
        path = self.output(node, "summary.json")
        return dict(json.loads(path.read_text())) if path.exists() else {}

    def await_training(self) -> None:
        eventually(lambda: all(self.output(node, "checkpoint").exists() for node in NODES),
                   "every node to train")


def expect(what: str, found: object, expected: object) -> bool:
    passed = found == expected
    print(f"ok    {what}: {found}" if passed else f"FAIL  {what}: {found}, and not {expected}")
    return passed


def whole_job(cluster: Cluster) -> bool:
    job = Job(cluster, "whole-job")
    code = cluster.wait(job.id)
    cpus = [int(path.read_text()) for path in sorted(job.directory.glob("cpus-on-*"))]
    return all([
        expect("the job's exit code", code, "0:0"),
        expect("each node has converged",
               [job.summary(node).get("converged") for node in NODES], [True] * len(NODES)),
        expect("each task's CPUs", cpus, [CPUS_PER_TASK] * len(NODES))])


def others_finish(job: Job, event: str) -> bool:
    """Whether every node but the last spent its budget, and knows that the last is missing."""
    summaries = [job.summary(node) for node in NODES[:-1]]
    return all([
        expect(f"the others' status after {event}",
               [summary.get("status") for summary in summaries], ["finished"] * len(summaries)),
        expect("the nodes that they miss",
               [[gap["node"] for gap in summary.get("missing_data", [])] for summary in summaries],
               [[NODES[-1]]] * len(summaries))])


def lost_task(cluster: Cluster) -> bool:
    job = Job(cluster, "lost-task", BUDGET)
    job.await_training()
    os.kill(int(job.output(NODES[-1], "pid").read_text()), signal.SIGKILL)
    cluster.wait(job.id)
    return others_finish(job, "a task is killed")


def lost_host(cluster: Cluster) -> bool:
    job = Job(cluster, "lost-host", BUDGET)
    job.await_training()
    cluster.fail_host(HOSTS[-1])
    cluster.wait(job.id)
    return others_finish(job, "a host is marked as down")


def main() -> int:
    passed = False
    try:
        put_program_on_path()
        cluster = Cluster(WORK)
        print(sh("sinfo", "--version").strip())
        # The host that the last check loses does not come back.
        passed = all([check(cluster) for check in (whole_job, lost_task, lost_host)])
    finally:
        if not passed:
            for log in sorted(WORK.glob("*/slurm.log")):
                print(f"\n== The end of {log.relative_to(WORK)}", file=sys.stderr)
                print(*log.read_text().splitlines()[-20:], sep="\n", file=sys.stderr)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
