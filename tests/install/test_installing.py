"""The project as users get it: in a new environment, far from the checkout."""

import json
import os
import re
import signal
import subprocess
import urllib.request
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

STUDY = """
problems: [turning]
solvers: [de, {solver: msfla, tune: {method: optuna, trials: 5, replications: 2}}]
budget: 2000
replications: 5
"""


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def read_only(folder):
    """A prefix under which a command finds the folder read-only. Root ignores permissions, but not mounts."""
    if os.geteuid() != 0:
        call("chmod", "-R", "a-w", folder)
        return []
    script = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$@"'
    return ["unshare", "--mount", "sh", "-c", script, str(folder)]


@pytest.fixture
def installed():
    """The command, in a read-only environment."""
    if "MEMEPLEX_TEST_ENVIRONMENT" not in os.environ:
        pytest.skip("`make test-install` makes the environments for this")
    environment = Path(os.environ["MEMEPLEX_TEST_ENVIRONMENT"])
    prefix = read_only(environment)
    assert subprocess.run([*prefix, "touch", environment / "lib/probe"], capture_output=True).returncode != 0
    yield [*prefix, str(environment / "bin/memeplex")]
    call("chmod", "-R", "u+w", environment)


def test_an_installed_copy_runs_a_study_proves_a_bound_and_serves_the_dashboard(installed, tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"MEMEPLEX_CACHE": str(tmp_path / "cache")}}
    (tmp_path / "small.yaml").write_text(STUDY)
    call(*installed, "run", "small.yaml", **options)
    assert "msfla-optuna" in (tmp_path / "results/small/report.html").read_text(encoding="utf-8")

    proof = json.loads(call(*installed, "bound", "turning", "--set", "total_depth=8", "--json", **options))
    assert proof["proven"]
    assert proof["bound"] == pytest.approx(2.4381457, rel=1e-5)

    with subprocess.Popen(
        [*installed, "ui", "--port", "0"], stdout=subprocess.PIPE, text=True, **options
    ) as ui:
        try:
            link = next(found for line in ui.stdout if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            query = f"{link[0]}/api/2.0/mlflow/experiments/get-by-name?experiment_name=small"
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                query, timeout=60
            ) as reply:
                assert json.load(reply)["experiment"]["name"] == "small"
        finally:
            ui.send_signal(signal.SIGINT)
