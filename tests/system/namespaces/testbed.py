"""Four hosts on a bridge, each with its own address, sshd and view of the shards' directory."""

import os
import socket
import subprocess
import time

HOSTS = range(4)
PORT = 7100


def sh(*words, **options):
    return subprocess.run([str(word) for word in words], check=True, timeout=120, **options)


def eventually(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


def ipv4(host):
    return f"10.77.0.{host + 1}"


def ipv6(host):
    return f"fd77::{host + 1}"


class Testbed:
    """This process's own namespace is the operator's machine, and holds the bridge."""

    OPERATOR = 99

    def __init__(self, work):
        assert os.getpid() == 1, "start it with tests/system/namespaces/run, which isolates it"
        self.work = work
        self.ssh_config = work / "ssh_config"
        sh("mount", "-t", "tmpfs", "tmpfs", "/run")
        os.mkdir("/run/sshd")
        (work / "hosts").write_text(
            "127.0.0.1 localhost\n" + "".join(f"{ipv4(host)} host{host}\n" for host in HOSTS))
        sh("mount", "--bind", work / "hosts", "/etc/hosts")
        sh("ip", "link", "add", "name", "lan", "type", "bridge")
        self._configure([], "lan", self.OPERATOR)
        self._write_ssh_files()
        (work / "shards").mkdir()
        for host in HOSTS:
            self._add_host(host)
        for host in HOSTS:
            login = ["ssh", "-F", self.ssh_config, f"host{host}", "true"]
            eventually(lambda: subprocess.run(login, capture_output=True).returncode == 0, "sshd")

    def own_shards(self, host):
        """The directory that is mounted as shards/ on this host only."""
        return self.work / f"shards-of-{host}"

    def block(self, host, others):
        """Makes `host` silently drop all packets from `others`."""
        four, six = (", ".join(map(address, others)) for address in (ipv4, ipv6))
        rules = ("table inet cut {\nchain input {\ntype filter hook input priority 0\n"
                 f"ip saddr {{ {four} }} drop\nip6 saddr {{ {six} }} drop\n}}\n}}\n")
        sh(*self.inside(host), "nft", "-f", "-", input=rules, text=True)

    def heal(self, host):
        sh(*self.inside(host), "nft", "delete", "table", "inet", "cut")

    def silence_dns(self):
        """From now on, a name that is not in /etc/hosts goes to a server that never answers."""
        self.dns = socket.socket(type=socket.SOCK_DGRAM)
        self.dns.bind((ipv4(self.OPERATOR), 53))
        config = self.work / "resolv.conf"
        config.write_text(f"nameserver {ipv4(self.OPERATOR)}\noptions timeout:30 attempts:5\n")
        sh("mount", "--bind", config, "/etc/resolv.conf")

    @staticmethod
    def inside(host):
        return ["ip", "netns", "exec", f"host{host}"]

    @staticmethod
    def _configure(inside, device, host):
        sh(*inside, "ip", "address", "add", f"{ipv4(host)}/24", "dev", device)
        sh(*inside, "ip", "address", "add", f"{ipv6(host)}/64", "dev", device, "nodad")
        for name in ("lo", device):
            sh(*inside, "ip", "link", "set", name, "up")

    def _write_ssh_files(self):
        work = self.work
        for key in ("host_key", "user_key"):
            sh("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", work / key)
        (work / "known_hosts").write_text("* " + (work / "host_key.pub").read_text())
        (work / "sshd_config").write_text(
            f"HostKey {work}/host_key\nAuthorizedKeysFile {work}/user_key.pub\nPort 2222\n"
            "StrictModes no\nUsePAM no\nPasswordAuthentication no\nPidFile none\nLogLevel ERROR\n")
        self.ssh_config.write_text(
            f"Port 2222\nIdentityFile {work}/user_key\nUserKnownHostsFile {work}/known_hosts\n")

    def add_bare_host(self, host):
        """Adds a host with an address and nothing else."""
        sh("ip", "netns", "add", f"host{host}")
        sh("ip", "link", "add", "name", f"port{host}", "type", "veth",
           "peer", "name", "eth0", "netns", f"host{host}")
        sh("ip", "link", "set", f"port{host}", "master", "lan", "up")
        self._configure(self.inside(host), "eth0", host)

    def name_hosts(self, name, hosts):
        """Makes one name resolve to all these hosts, and the hosts' own names to nothing."""
        (self.work / "host.conf").write_text("multi on\n")
        sh("mount", "--bind", self.work / "host.conf", "/etc/host.conf")
        (self.work / "hosts").write_text("".join(f"{ipv4(host)} {name}\n" for host in hosts))

    def _add_host(self, host):
        self.add_bare_host(host)
        self.own_shards(host).mkdir()
        subprocess.Popen([
            *self.inside(host), "unshare", "--uts", "sh", "-c",
            'hostname "$1" && mount --bind "$2" "$3" && exec "$(command -v sshd)" -De -f "$4"',
            "sh", f"host{host}", self.own_shards(host), self.work / "shards",
            self.work / "sshd_config"])
