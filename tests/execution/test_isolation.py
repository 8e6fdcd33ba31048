"""A local run stays on loopback and leaves nothing behind."""

import ipaddress
import os
import re
import shutil
import subprocess

import pytest

from execution.observing import Running, rows_of

# The machine seems to have a network, but its one wire leads nowhere.
NETWORK = """
    ip link set lo up; ip link add out type veth peer name void
    ip addr add 192.0.2.2/24 dev out; ip link set out up; ip link set void up
    exec "$@"
"""


@pytest.mark.slow
def test_a_local_run_uses_no_address_but_loopback_and_leaves_nothing(tmp_path):
    if (
        not shutil.which("strace")
        or subprocess.run("unshare --net ip link", shell=True, capture_output=True).returncode
    ):
        pytest.skip("this needs strace, iproute2, and root for a network namespace")
    (tmp_path / "study.yaml").write_text("problems: [turning]\nsolvers: [de]\nbudget: 500\nreplications: 4\n")
    home = tmp_path / "home"
    home.mkdir()
    # strace itself ends only when every process that it follows has.
    trace = (
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-o",
        "trace",
        "-e",
        "trace=connect,bind,listen,sendto,sendmsg,sendmmsg",
        "-yy",
        "-s0",
    )
    prefix = ("unshare", "--net", "sh", "-ec", NETWORK, "sh", "env", f"HOME={home}", *trace)
    # The product must silence its libraries itself.
    unset = ("env", *(f"-u{name}" for name in os.environ if name.startswith(("RAY_", "MLFLOW_"))))
    with Running(tmp_path / "log", "run", "study.yaml", prefix=(*prefix, *unset), cwd=tmp_path) as run:
        assert run.end() == 0, run.output
    assert len(rows_of(tmp_path / "results/study")) == 4

    calls = (tmp_path / "trace").read_text().splitlines()
    assert any("listen(" in call and "TCP" in call for call in calls)
    for call in calls:
        for text in re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', call):
            assert ipaddress.ip_address(text.removeprefix("::ffff:")).is_loopback, call
    assert not (home / ".ray").exists()
