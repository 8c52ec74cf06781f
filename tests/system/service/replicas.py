"""Runs examples/service as three replicas on loopback. Usage: replicas.py CLICK_SERVICE"""

import contextlib
import http.client
import math
import os
import random
import socket
import subprocess
import sys
import tempfile
import time

DRAW = random.Random(3)
TRUTH = [DRAW.gauss(0, 1.5) for _ in range(300)]


def eventually(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)


def free_ports(count):
    with contextlib.ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                     for _ in range(count)]
        return [listener.getsockname()[1] for listener in listeners]


def draw_row():
    indices = DRAW.sample(range(len(TRUTH)), 8)
    chance = 1 / (1 + math.exp(-sum(TRUTH[index] for index in indices)))
    return int(DRAW.random() < chance), " ".join(f"{index}:1" for index in indices)


class Replica:
    def __init__(self, stack, port, *arguments):
        self.port = port
        self.process = subprocess.Popen([sys.argv[1], str(port), *map(str, arguments)])
        stack.callback(self.kill)
        eventually(self.is_up, "a replica to listen")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def is_up(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def ask(self, path, body=None, status=200):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 30)) as link:
            link.request("GET" if body is None else "POST", path, body)
            response = link.getresponse()
            assert response.status == status, response.read()
            return response.read().decode()

    def statistic(self, name):
        return float(dict(map(str.split, self.ask("/statistics").splitlines()))[name])

    def serve(self, label, row):
        """Returns the loss of its prediction."""
        chance = float(self.ask("/predict", row))
        assert self.ask("/feedback", f"{label} {row}") == "queued\n"
        return -math.log(max(chance if label else 1 - chance, 1e-6))


def agree(replicas, rows):
    return all(max(chances) - min(chances) < 0.01 for chances in
               ([float(replica.ask("/predict", row)) for replica in replicas] for row in rows))


def check_replicas(stack):
    ports = free_ports(9)
    hosts = [f"127.0.0.1:{port}" for port in ports[6:]]
    replicas = [Replica(stack, ports[id], id, *hosts) for id in range(3)]
    loners = [Replica(stack, port, 0) for port in ports[3:6]]
    eventually(lambda: all(replica.statistic("peers") == 2 for replica in replicas), "links")

    rounds = 600
    together, alone = [0] * 3, [0] * 3
    for _ in range(rounds):
        for id in range(3):
            example = draw_row()
            together[id] += replicas[id].serve(*example) / rounds
            alone[id] += loners[id].serve(*example) / rounds
    for id in range(3):
        print(f"replica {id}: progressive loss {together[id]:.4f}, and {alone[id]:.4f} alone")
        assert together[id] < alone[id]

    replicas[1].kill()
    for step in range(200):
        if step == 100:
            replicas[1] = Replica(stack, ports[1], 1, *hosts)
        replicas[0].serve(*draw_row())
        replicas[2].serve(*draw_row())
    probes = [draw_row() for _ in range(200)]
    eventually(lambda: agree(replicas, [row for _, row in probes[:20]]), "it to catch up")
    assert replicas[1].statistic("learned_rows") == 0
    right = sum((float(replicas[1].ask("/predict", row)) > 0.5) == label for label, row in probes)
    print(f"the restarted replica is right on {right} of 200 rows")
    assert right > 150
    assert "not one of the classes" in replicas[0].ask("/feedback", "7 1:1", status=400)


if __name__ == "__main__":
    with contextlib.ExitStack() as processes:
        os.environ["XDG_STATE_HOME"] = processes.enter_context(tempfile.TemporaryDirectory())
        check_replicas(processes)
