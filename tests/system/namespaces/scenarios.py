"""Jobs across the four hosts of testbed.py. tests/system/namespaces/run starts this."""

import json
import signal
import socket
import subprocess
import sys
from pathlib import Path

import problem
import replicas
from testbed import HOSTS, PORT, Testbed, eventually, ipv4, ipv6, sh

PROGRAM, WORK, SCENARIO = sys.argv[1], Path(sys.argv[2]), sys.argv[3]
JOB = WORK / "job.toml"
OUT = WORK / "out"
ROWS = problem.draw_rows(1200)


def write_job(bed):
    """Writes unequal shards split by label, and a job whose hosts use a name, IPv4 and IPv6."""
    cuts = [0, 200, 450, 800, 1200]
    for host in HOSTS:
        shard = ROWS[cuts[host]:cuts[host + 1]]
        (bed.own_shards(host) / f"part-{host}.svm").write_text(problem.to_libsvm(shard))
    hosts = [f"{name}:{PORT}" for name in ("host0", ipv4(1), ipv4(2), f"[{ipv6(3)}]")]
    JOB.write_text(
        f'data.train = "shards/part-{{id}}.svm"\nmodel.l2 = {problem.L2}\n'
        f'[network]\nhosts = {json.dumps(hosts)}\nkey_file = "key"\ntimeout_seconds = 1\n')
    sh(PROGRAM, "keygen", WORK / "key")


def launch(bed):
    """Logs in with settings that are meant for interactive use, and to one host by an IPv6 URI."""
    config = WORK / "interactive_ssh_config"
    config.write_text(bed.ssh_config.read_text() + "RemoteCommand true\n"
                      "LocalForward 2223 localhost:2222\nExitOnForwardFailure yes\n")
    logins = ["host0", "host1", "host2", f"ssh://root@[{ipv6(3)}]:2222"]
    return subprocess.Popen([PROGRAM, "launch", JOB, "--out", OUT, "--ssh-config", config,
                             "--set", "stop.seconds=250", "--set", f"network.ssh={logins}"])


def status():
    return json.loads(
        subprocess.run([PROGRAM, "status", JOB, "--json"], capture_output=True).stdout)


def await_training_in(groups, growth=1):
    """Waits until the nodes form `groups`, and then until each has trained some more.

    The goal for a node is `growth` times the rows that it has seen so far, plus about 200 epochs.
    """
    eventually(lambda: sorted(status()["groups"]) == groups, f"the groups {groups}")
    goals = [growth * node["rows_seen"] + 200 * 300 for node in status()["nodes"]]
    eventually(lambda: all(node.get("rows_seen", 0) > goal
                           for node, goal in zip(status()["nodes"], goals)), "progress")


def running_programs():
    return [path for path in Path("/proc").glob("[0-9]*/exe")
            if path.exists() and path.samefile(PROGRAM)]


def check_gaps(models):
    best = problem.minimum(ROWS, range(problem.WIDTH + 1))
    without_weights = problem.minimum(ROWS, [problem.WIDTH])
    for path in models:
        model = json.loads(path.read_text())
        objective = problem.objective(model["weights"][0] + model["intercept"], ROWS)
        gap = (objective - best) / (without_weights - best)
        print(f"{path.relative_to(OUT)}: relative gap {gap:.4%}")
        assert gap < 0.02


def check_traffic_is_tls():
    every_protocol = socket.htons(3)
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, every_protocol) as tap:
        tap.bind(("port1", 0))
        tap.settimeout(60)
        packets = [tap.recv(1 << 16) for _ in range(300)]
    assert not any(b"HSAY" in packet for packet in packets)
    assert sum(b"\x17\x03\x03" in packet for packet in packets) > 30


def partition(bed):
    launcher = launch(bed)
    await_training_in([[0, 1, 2, 3]])
    check_traffic_is_tls()
    for host in HOSTS:
        bed.block(host, [other for other in HOSTS if other // 2 != host // 2])
    await_training_in([[0, 1], [2, 3]])
    for host in HOSTS:
        bed.heal(host)
    # The model is an average over the whole run, so more work dilutes the partition's effect.
    await_training_in([[0, 1, 2, 3]], growth=2)
    launcher.send_signal(signal.SIGINT)
    assert launcher.wait(90) == 0
    assert not running_programs()
    assert json.loads((OUT / "summary.json").read_text())["missing_data"] == []
    check_gaps([OUT / "model.json", *(OUT / f"nodes/{host}/model.json" for host in HOSTS)])


def lost_connection(bed):
    launcher = launch(bed)
    await_training_in([[0, 1, 2, 3]])
    bed.block(2, [bed.OPERATOR])
    eventually(lambda: not (OUT / "nodes/2/pid").exists(), "node 2 to leave")
    launcher.send_signal(signal.SIGINT)
    assert launcher.wait(90) == 3
    eventually(lambda: not running_programs(), "every process to end")
    assert json.loads((OUT / "summary.json").read_text())["lost_nodes"] == [2]


def mpirun(bed):
    sh("mpirun", "--allow-run-as-root", "--host", ",".join(f"host{host}" for host in HOSTS),
       "--bind-to", "none", "--mca", "plm_rsh_agent", f"ssh -F {bed.ssh_config}",
       "--mca", "plm_rsh_no_tree_spawn", "1", PROGRAM, "node", JOB, "--out", OUT)
    check_gaps(OUT / f"nodes/{host}/model.json" for host in HOSTS)


def slow_boot(bed):
    """Host 2's name gets no answer from DNS, and then host 0's address comes up late."""
    bed.silence_dns()
    JOB.write_text(JOB.read_text().replace(f"{ipv4(2)}:", "silent.test:"))
    sh(*bed.inside(0), "ip", "address", "del", f"{ipv4(0)}/24", "dev", "eth0")
    nodes = [subprocess.Popen([*bed.inside(host), PROGRAM, "node", JOB, "--id", str(host), "--out",
                               OUT, "--data", bed.own_shards(host) / "part-{id}.svm"],
                              stderr=subprocess.PIPE, text=True) for host in (0, 1)]
    assert "Trying again" in nodes[0].stderr.readline()
    sh(*bed.inside(0), "ip", "address", "add", f"{ipv4(0)}/24", "dev", "eth0")
    eventually(lambda: status()["groups"] == [[0, 1]], "a link, and answers to status")
    for node in nodes:
        node.terminate()
        node.wait(20)  # A lookup takes at least 30 s.


if __name__ == "__main__":
    testbed = Testbed(WORK)
    write_job(testbed)
    {"Partition": partition, "LostConnection": lost_connection, "Mpirun": mpirun,
     "SlowBoot": slow_boot, "Replicas": lambda bed: replicas.run(PROGRAM, bed)}[SCENARIO](testbed)
