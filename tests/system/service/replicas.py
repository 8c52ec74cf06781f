"""Runs examples/service as three replicas on loopback. Usage: replicas.py SERVICE HEARSAY"""

import contextlib
import http.client
import json
import math
import os
import random
import socket
import subprocess
import sys
import tempfile
import time

DRAW = random.Random(3)
TRUTH = {f"column{column}": {f"level{level}": DRAW.gauss(0, 1.5) for level in range(40)}
         for column in range(8)}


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
    row = {name: DRAW.choice(list(levels)) for name, levels in TRUTH.items()}
    chance = 1 / (1 + math.exp(-sum(TRUTH[name][level] for name, level in row.items())))
    return int(DRAW.random() < chance), row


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
            link.request("GET" if body is None else "POST", path, body and json.dumps(body))
            response = link.getresponse()
            assert response.status == status, response.read()
            return json.load(response)

    def statistic(self, name):
        return self.ask("/statistics")[name]

    def predict(self, row):
        return self.ask("/predict", {"features": row})["probability"]

    def serve(self, label, row):
        """Returns the loss of its prediction."""
        chance = self.predict(row)
        assert self.ask("/feedback", {"features": row, "label": label})["queued"]
        return -math.log(max(chance if label else 1 - chance, 1e-6))


def agree(replicas, rows):
    return all(max(chances) - min(chances) < 0.01 for chances in
               ([replica.predict(row) for replica in replicas] for row in rows))


def check_replicas(stack):
    ports = free_ports(7)
    founder = f"127.0.0.1:{ports[6]}"
    replicas = [Replica(stack, ports[id], "--join" if id else "--listen", founder)
                for id in range(3)]
    loners = [Replica(stack, port) for port in ports[3:6]]
    eventually(lambda: all(replica.statistic("members") == 3 for replica in replicas), "links")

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
            replicas[1] = Replica(stack, ports[1], "--join", founder)
        replicas[0].serve(*draw_row())
        replicas[2].serve(*draw_row())
    probes = [draw_row() for _ in range(200)]
    eventually(lambda: agree(replicas, [row for _, row in probes[:20]]), "it to catch up")
    assert replicas[1].statistic("learned_rows") == 0
    right = sum((replicas[1].predict(row) > 0.5) == label for label, row in probes)
    print(f"the restarted replica is right on {right} of 200 rows")
    assert right > 150
    refusal = replicas[0].ask("/feedback", {"features": {}, "label": 7}, status=400)
    assert "not one of the classes" in refusal["error"]


def check_offline_model(stack):
    work = stack.enter_context(tempfile.TemporaryDirectory())
    with open(f"{work}/rows.csv", "w") as table:
        print(*TRUTH, "click", sep=",", file=table)
        for label, row in (draw_row() for _ in range(3000)):
            print(*row.values(), label, sep=",", file=table)
    subprocess.run([sys.argv[2], "train", "--data", "rows.csv", "--out", "offline"],
                   cwd=work, check=True, capture_output=True)
    arguments = [*free_ports(1), "--model", f"{work}/offline/model.json", "--out", f"{work}/out"]
    replica = Replica(stack, *arguments)
    probes = [draw_row() for _ in range(200)]
    assert sum((replica.predict(row) > 0.5) == label for label, row in probes) > 150
    assert "'column0'" in replica.ask("/predict", {"features": {}}, status=400)["error"]
    assert not replica.statistic("has_resumed")

    row = min((row for _, row in probes), key=replica.predict)
    offline = replica.predict(row)
    for _ in range(200):
        replica.serve(1, row)
    online = replica.predict(row)
    replica.process.terminate()
    assert replica.process.wait(60) == 0
    replica = Replica(stack, *arguments)
    assert replica.statistic("has_resumed")
    print(f"{offline} offline, {online} online, {replica.predict(row)} resumed")
    assert 10 * offline < online <= replica.predict(row)


if __name__ == "__main__":
    with contextlib.ExitStack() as processes:
        os.environ["XDG_STATE_HOME"] = processes.enter_context(tempfile.TemporaryDirectory())
        check_replicas(processes)
        check_offline_model(processes)
