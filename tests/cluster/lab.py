"""Machines made of namespaces, on a switch that leads nowhere else."""

import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

HOME = "/run/home"  # the same path on every machine, and another folder on each
NETWORK = "10.213.0"
HEAD = f"{NETWORK}.2"

# Ray finds its own address by asking for the route to a public DNS server. Here it asks for the head's.
DISCOVERY = f"""
import sys
from importlib.machinery import PathFinder

class Finder:
    def find_spec(self, name, path=None, target=None):
        if name != "ray._private.services":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_point(module):
            execute(module)
            discover = module.node_ip_address_from_perspective
            module.node_ip_address_from_perspective = lambda address=None: discover(address or "{HEAD}:6379")

        spec.loader.exec_module = execute_and_point
        return spec

sys.meta_path.insert(0, Finder())
"""
PROFILE = f"""
export PATH={shlex.quote(str(Path(sys._base_executable).parent))}:/usr/sbin:/usr/bin:/sbin:/bin
export PYTHONPATH={HOME}/site PIP_NO_INDEX=1 PIP_NO_BUILD_ISOLATION=0 PIP_CONFIG_FILE=/dev/null
export PIP_DISABLE_PIP_VERSION_CHECK=1 RAY_OVERRIDE_RESOURCES='{{"CPU": 1}}'
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled:// RAY_ENABLE_UV_RUN_RUNTIME_ENV=0
export MLFLOW_DISABLE_TELEMETRY=true MLFLOW_MODEL_CATALOG_URI= MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false
"""
RAY_SCRIPT = f"#!{HOME}/memeplex/venv/bin/python\nfrom ray.scripts.scripts import main\nmain()\n"
SSHD = f"""
HostKey {HOME}/host_key
PidFile none
UsePAM no
UseDNS no
StrictModes no
PasswordAuthentication no
"""


class Machine:
    """All its processes end when the pipe to its first one closes, so also if the test is killed."""

    def __init__(self, name, address=None):
        self.name, self.address = name, address
        namespaces = ["--net", "--mount", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]
        self._process = subprocess.Popen(
            ["unshare", *namespaces, "bash", "-c", "echo up; read"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self._process.stdout.readline() == b"up\n"
        self.pid = self._process.pid

    def command(self, script):
        enter = ["nsenter", f"--target={self.pid}", "--net", "--mount", "--uts"]
        enter += [f"--pid=/proc/{self.pid}/ns/pid_for_children"]
        clean = [
            "env",
            "-i",
            f"HOME={HOME}",
            "USER=root",
            "PATH=/usr/sbin:/usr/bin:/sbin:/bin",
            "LANG=C.UTF-8",
        ]
        return [*enter, *clean, "bash", "-ec", script]

    def run(self, script, timeout=900):
        done = subprocess.run(
            self.command(script), stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=timeout
        )
        assert done.returncode == 0, f"{self.name}: {script}\n{done.stdout[-3000:]}\n{done.stderr[-2000:]}"
        return done.stdout

    def unroutable_packets(self):
        """How often anything here tried an IPv4 address outside the lab."""
        names, values = Path(f"/proc/{self.pid}/net/snmp").read_text().splitlines()[:2]
        return int(dict(zip(names.split(), values.split(), strict=True))["OutNoRoutes"])

    def switch_off(self):
        if self._process.returncode is None:
            self._process.communicate(timeout=60)


class Lab:
    def __init__(self, folder, project):
        self.folder, self._project = folder, project
        self._switch = Machine("switch")
        self.machines = [self._switch]
        self._switch.run("ip link add wires type bridge; ip link set wires up")
        self._key = folder / "key"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self._key], check=True)

    def add(self, name):
        machine = Machine(name, f"{NETWORK}.{len(self.machines)}")
        self.machines.append(machine)
        home = self._furnish(machine)
        wire = ["nsenter", f"--target={self._switch.pid}", "--net", "ip", "link"]
        subprocess.run(
            [*wire, "add", name, "type", "veth", "peer", "eth0", "netns", str(machine.pid)], check=True
        )
        subprocess.run([*wire, "set", name, "master", "wires", "up"], check=True)
        needed = (self._project, Path(sys.prefix), Path(sys.base_prefix))
        own_tmp = "" if any(path.is_relative_to("/tmp") for path in needed) else "mount -t tmpfs none /tmp"
        machine.run(f"""
            hostname {name}; ip link set lo up; ip addr add {machine.address}/24 dev eth0; ip link set eth0 up
            mount -t tmpfs none /run; mount -t tmpfs none /dev/shm; mkdir {HOME} /run/sshd
            mount --bind {shlex.quote(str(home))} {HOME}
            for file in passwd hosts nsswitch.conf; do mount --bind {HOME}/etc/$file /etc/$file; done
            mount -t tmpfs none {shlex.quote(str(self.folder))}; {own_tmp}
            ssh-keygen -q -t ed25519 -N '' -f ~/host_key; $(command -v sshd) -f ~/etc/sshd_config
        """)
        return machine

    def cut_power(self, machine):
        """The wire goes first, so that the others hear nothing of it."""
        self._switch.run(f"ip link set {machine.name} down")
        machine.switch_off()

    def close(self):
        for machine in self.machines:
            machine.switch_off()

    def _furnish(self, machine):
        """With no package index in reach, a node's environment finds the dependencies in the test's."""
        home = self.folder / machine.name
        packages = f"memeplex/venv/lib/python{sysconfig.get_python_version()}/site-packages"
        others = [
            line for line in Path("/etc/passwd").read_text().splitlines() if not line.startswith("root:")
        ]
        files = {
            "etc/passwd": "\n".join([f"root:*:0:0::{HOME}:/bin/bash", *others, ""]),
            "etc/hosts": f"127.0.0.1 localhost\n{machine.address} {machine.name}\n",
            "etc/nsswitch.conf": "passwd: files\ngroup: files\nhosts: files\n",
            "etc/sshd_config": SSHD,
            ".bashrc": PROFILE,
            ".ssh/authorized_keys": self._key.with_suffix(".pub").read_text(),
            "ray_bootstrap_config.yaml": "{}",  # without one, Ray asks cloud metadata addresses who it is
            "site/sitecustomize.py": DISCOVERY,
            f"{packages}/dependencies.pth": sysconfig.get_path("purelib"),
            "memeplex/venv/bin/ray": RAY_SCRIPT,
        }
        if machine.name == "laptop":
            files[".ssh/memeplex_cluster"] = self._key.read_text()
        for name, text in files.items():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            (home / name).write_text(text)
            (home / name).chmod(0o700)
        return home
