"""A Slurm cluster of three hosts on a bridge, each with its own address, munged and slurmd."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

HOSTS = ["host0", "host1", "host2"]
CONTROLLER = "controller"
ADDRESSES = {name: f"10.78.0.{k + 1}" for k, name in enumerate([*HOSTS, CONTROLLER])}
WAIT_TIME_SECONDS = 2

# These are the site defaults that a recipe has to overrule: a step ends when one task fails or soon
# after one ends, and a task is bound to as many cores as srun asked for.
POLICY = f"""\
KillOnBadExit=1
WaitTime={WAIT_TIME_SECONDS}
TaskPlugin=task/affinity
TaskPluginParam=Threads
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
"""

# Gives a host its name and its own /run, which holds munged's socket, and then runs a command.
BOOT = """\
hostname "$1" && mount --no-mtab --bind "$2/run" /run &&
munged --key-file "$3" --log-file "$2/munged.log" --seed-file "$2/munged.seed" &&
shift 3 && exec "$@"
"""


def sh(*words: str | Path, cwd: Path | None = None) -> str:
    """Runs a command that must succeed, and returns its output."""
    return subprocess.run(words, check=True, timeout=120, cwd=cwd, text=True,
                          stdout=subprocess.PIPE).stdout


def eventually(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)


class Cluster:
    """This process's own namespace is the controller and the login host, and holds the bridge.

    Nothing stops the daemons. The kernel ends them when this process, which is process 1, ends.
    No plugin uses control groups, because the namespaces share those with the whole machine.
    """

    def __init__(self, work: Path) -> None:
        assert os.getpid() == 1, "start it with tests/system/slurm/run, which isolates it"
        self.work = work
        work.chmod(0o755)
        self._write_files()
        sh("mount", "--no-mtab", "--bind", work / "hosts", "/etc/hosts")
        # This shares the namespaces of this process, which therefore gets the name and the /run.
        sh(*self._boot(CONTROLLER), "true")
        sh("ip", "link", "add", "name", "lan", "type", "bridge")
        self._configure([], "lan", CONTROLLER)
        self._start(CONTROLLER, "slurmctld", "-D")
        for host in HOSTS:
            self._add_host(host)
        eventually(lambda: sh("sinfo", "--noheader", "--Node", "--format=%T").split()
                   == ["idle"] * len(HOSTS), "every host to be idle")

    def submit(self, recipe: Path, directory: Path) -> str:
        """Returns the job's id. The job's output goes to slurm.log in the directory."""
        return sh("sbatch", "--parsable", "--output=slurm.log", recipe, cwd=directory).strip()

    def wait(self, job: str) -> str:
        """Waits for a job to end, and returns its exit code and signal, such as 3:0."""
        def fields() -> dict[str, str]:
            words = sh("scontrol", "show", "job", job).split()
            return dict(word.split("=", 1) for word in words if "=" in word)

        eventually(lambda: fields()["JobState"] in {"COMPLETED", "FAILED", "NODE_FAIL", "CANCELLED"}
                   or fields()["Restarts"] != "0", f"job {job} to end")
        return fields()["ExitCode"]

    def fail_host(self, host: str) -> None:
        """Marks a host as down, as the controller does when a slurmd stops answering."""
        sh("scontrol", "update", f"NodeName={host}", "State=DOWN", "Reason=check")

    def _write_files(self) -> None:
        work = self.work
        sh("mungekey", "--create", "--keyfile", work / "munge.key")
        (work / "hosts").write_text("127.0.0.1 localhost\n" + "".join(
            f"{address} {name}\n" for name, address in ADDRESSES.items()))
        for name in ADDRESSES:
            (work / name / "run/munge").mkdir(parents=True)
            (work / name / "state").mkdir()
        # `slurmd -C` describes this machine's processors, which every host shares.
        hardware = " ".join(sh("slurmd", "-C").splitlines()[0].split()[1:])
        (work / "slurm.conf").write_text(
            f"ClusterName=check\nSlurmctldHost={CONTROLLER}\nSlurmUser=root\nMailProg=/bin/true\n"
            f"StateSaveLocation={work}/{CONTROLLER}/state\nSlurmdSpoolDir={work}/%n/state\n"
            f"ProctrackType=proctrack/linuxproc\nMpiDefault=none\n{POLICY}"
            f"NodeName={','.join(HOSTS)} {hardware}\nPartitionName=all Nodes=ALL Default=YES\n")
        (work / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        os.environ["SLURM_CONF"] = str(work / "slurm.conf")

    def _boot(self, name: str) -> list[str | Path]:
        return ["sh", "-c", BOOT, "sh", name, self.work / name, self.work / "munge.key"]

    def _start(self, name: str, *words: str | Path) -> None:
        with (self.work / name / "slurm.log").open("w") as log:
            subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    @staticmethod
    def _configure(inside: list[str], device: str, name: str) -> None:
        sh(*inside, "ip", "address", "add", f"{ADDRESSES[name]}/24", "dev", device)
        for link in ("lo", device):
            sh(*inside, "ip", "link", "set", link, "up")

    def _add_host(self, host: str) -> None:
        inside = ["ip", "netns", "exec", host]
        sh("ip", "netns", "add", host)
        sh("ip", "link", "add", "name", f"to-{host}", "type", "veth",
           "peer", "name", "eth0", "netns", host)
        sh("ip", "link", "set", f"to-{host}", "master", "lan", "up")
        self._configure(inside, "eth0", host)
        self._start(host, *inside, "unshare", "--uts", *self._boot(host), "slurmd", "-D")
