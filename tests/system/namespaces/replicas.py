"""Replicas that join through one name, while the cluster is resized and replaced under them."""

import json
import random
import signal
import subprocess
import threading
from pathlib import Path

from testbed import HOSTS, PORT, Testbed, eventually, sh

WIDTH = 20
TRUTH = [random.Random(k).gauss(0, 1) for k in range(WIDTH)]
UNTRAINED_LOSS = sum(weight**2 for weight in TRUTH)
ROWS_IN_A_WINDOW = 20


class Replica:
    """Runs `hearsay node` on one host, and a thread that sends it rows and scores its answers."""

    def __init__(self, program: str, bed: Testbed, host: int, learns: bool) -> None:
        self.host = host
        self.log = bed.work / f"log-{host}"
        self.process = subprocess.Popen(
            [*bed.inside(host), program, "node", bed.work / "replica.toml", "--data", "-",
             "--listen", f"0.0.0.0:{PORT}", "--out", bed.work / f"out-{host}"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self.log.open("w"), text=True)
        self.learns = learns
        self.losses: list[float] = []
        self.failure: Exception | None = None
        self.is_ending = threading.Event()
        self.client = threading.Thread(target=self._ask, daemon=True)
        self.client.start()

    def _ask(self) -> None:
        draw = random.Random(self.host)
        try:
            while not self.is_ending.wait(0.02):
                errors = [self._error_on_a_row(draw) for _ in range(ROWS_IN_A_WINDOW)]
                self.losses.append(sum(error**2 for error in errors) / len(errors))
        except (OSError, ValueError) as error:
            self.failure = error

    def _error_on_a_row(self, draw: random.Random) -> float:
        assert self.process.stdin and self.process.stdout
        values = [draw.gauss(0, 1) for _ in range(WIDTH)]
        label = sum(weight * value for weight, value in zip(TRUTH, values)) + draw.gauss(0, 0.3)
        features = " ".join(f"{k + 1}:{value:.4f}" for k, value in enumerate(values))
        print(f"{label:.4f} {features}" if self.learns else features, file=self.process.stdin,
              flush=True)
        return float(self.process.stdout.readline()) - label

    def end(self, how: signal.Signals) -> None:
        self.is_ending.set()
        self.client.join(60)
        assert not self.client.is_alive() and not self.failure, self.log.read_text()
        self.process.send_signal(how)
        assert self.process.wait(60) == (0 if how == signal.SIGTERM else -how)


class Cluster:
    def __init__(self, program: str, bed: Testbed) -> None:
        self.program, self.bed = program, bed
        self.running: dict[int, Replica] = {}
        self.every: list[Replica] = []
        self.key = bed.work / "key"
        self.job = bed.work / "replica.toml"
        self.job.write_text(
            f'data.features = {WIDTH}\nmodel.loss = "squared"\n[network]\n'
            f'join = "replicas:{PORT}"\nkey_file = "key"\n'
            'timeout_seconds = 2\nforget_seconds = 1\n')

    def start(self, hosts: range) -> None:
        for host in hosts:
            if host not in HOSTS:
                self.bed.add_bare_host(host)
        self.bed.name_hosts("replicas", [*self.running, *hosts])
        for host in hosts:
            # A replica that is given no labels can predict well only with the cluster's model.
            self.running[host] = Replica(self.program, self.bed, host, learns=host % 2 == 0)
            self.every.append(self.running[host])
        self.await_health()

    def end(self, host: int, how: signal.Signals) -> None:
        self.running.pop(host).end(how)
        self.bed.name_hosts("replicas", self.running)
        self.await_health()

    def status(self, key: Path) -> tuple[int, list[list[int]]]:
        result = subprocess.run(
            [self.program, "status", self.job, "--json", "--set", f"network.key_file={key}"],
            capture_output=True)
        return result.returncode, json.loads(result.stdout)["groups"]

    def await_health(self) -> None:
        """Waits until status shows one cluster of the running replicas, and each has answered."""
        def is_healthy() -> bool:
            code, groups = self.status(self.key)
            return code == 0 and len(groups[0]) == len(self.running)
        eventually(is_healthy, f"a cluster of {len(self.running)}")
        goals = {replica: len(replica.losses) + 5 for replica in self.running.values()}
        eventually(lambda: all(len(one.losses) > goal for one, goal in goals.items()), "answers")

    def rotate_key(self) -> None:
        old = self.bed.work / "old-key"
        sh("cp", self.key, old)
        for step, message in (("--add", "read 2 keys"), ("--retire", "read 1 key")):
            sh(self.program, "keygen", step, self.key)
            for replica in self.running.values():
                replica.process.send_signal(signal.SIGHUP)
                eventually(lambda: message in replica.log.read_text(), message)
            self.await_health()
        assert self.status(old) == (1, [])

    def split_and_heal(self) -> None:
        hosts = list(self.running)
        for host in hosts[:3]:
            self.bed.block(host, hosts[3:])
        eventually(lambda: sorted(map(len, self.status(self.key)[1])) == [3, len(hosts) - 3] and
                   self.running[hosts[0]].log.read_text().count("forgets") >= len(hosts) - 3,
                   "two halves that have forgotten each other")
        for host in hosts[:3]:
            self.bed.heal(host)
        self.await_health()


def run(program: str, bed: Testbed) -> None:
    cluster = Cluster(program, bed)
    cluster.start(range(0, 1))
    cluster.start(range(1, 3))
    eventually(lambda: all(max(replica.losses[-20:]) < UNTRAINED_LOSS / 50
                           for replica in cluster.every), "a trained model")
    for replica in cluster.every:
        replica.losses.clear()

    cluster.start(range(3, 8))
    cluster.end(0, signal.SIGKILL)
    cluster.start(range(8, 9))
    cluster.rotate_key()
    for original in range(1, 8):
        cluster.start(range(8 + original, 9 + original))
        cluster.end(original, signal.SIGTERM)
    cluster.split_and_heal()
    for replica in cluster.running.values():
        replica.end(signal.SIGTERM)

    worst = max(max(replica.losses) for replica in cluster.every)
    predictions = ROWS_IN_A_WINDOW * sum(len(replica.losses) for replica in cluster.every)
    print(f"{predictions} predictions. The worst loss over {ROWS_IN_A_WINDOW} of them was "
          f"{worst:.3f}, and an untrained model's is {UNTRAINED_LOSS:.1f}")
    assert worst < UNTRAINED_LOSS / 20
