import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from urllib.parse import quote

import pandas as pd
import psutil
import pytest

import memeplex
from memeplex_tracking import dashboard

SOLVERS = {"<b>x</b>": "sfla", "=1+1": "msfla", "50%_a&b": "de", "Kühlung (1)": "firefly"}
RUNS = 6


@pytest.fixture(scope="module")
def results(tmp_path_factory, cli):
    """A real study, run on Ray and recorded in MLflow."""
    folder = tmp_path_factory.mktemp("dashboard")
    solvers = [{"solver": solver, "label": label} for label, solver in SOLVERS.items()]
    study = {
        "name": "real",
        "problems": ["turning"],
        "solvers": solvers,
        "budget": 3000,
        "replications": RUNS,
    }
    (folder / "study.yaml").write_text(json.dumps(study))
    cli("run", folder / "study.yaml", "--out", folder / "results", "--workers", 1)
    return folder / "results"


@contextmanager
def started(*arguments):
    """The command, what it printed, and all its processes."""
    command = [sys.executable, "-m", "memeplex", "ui", "--json", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        family = []
        try:
            printed = json.loads(process.stdout.readline())
            family = psutil.Process(process.pid).children(recursive=True)
            yield process, printed, family
        finally:
            for member in (process, *family):
                with suppress(psutil.NoSuchProcess):
                    member.kill()


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
def test_the_links_lead_to_the_solvers_their_curves_their_replications_and_the_report(page, results):
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    summary, runs = (pd.read_csv(results / "real" / f"{name}.csv") for name in ("summary", "runs"))
    ranked = [f"{label.removeprefix(chr(39))} on turning" for label in summary.solver]
    names = page.locator(".ag-row a[href*='/runs/']")
    with started("--out", results, "--port", 0) as (_, printed, _):
        pages = printed["pages"]["real"]
        page.goto(printed["links"]["real"])
        expect(page.get_by_role("columnheader", name="median_gap").first).to_be_visible()
        expect(names).to_have_count(len(SOLVERS))
        assert [
            name.inner_text() for name in sorted(names.all(), key=lambda a: a.bounding_box()["y"])
        ] == ranked

        page.goto(pages["convergence"])
        lines, curves = (
            page.locator(".js-plotly-plot").first.locator("path.js-line"),
            summary.median_cost.count(),
        )
        expect(lines.nth(2 * curves - 1)).to_be_attached()  # MLflow draws each twice, raw and smoothed
        assert len({line.get_attribute("d") for line in lines.all()}) == curves > 1

        wanted = "tags.solver = '50%_a&b' and tags.problem = 'turning' and tags.phase = 'test'"
        wanted += " and tags.feasible = 'true'"
        page.goto(f"{pages['replications']}&searchFilter={quote(wanted)}")
        feasible = runs[(runs.solver == "50%_a&b") & runs.feasible]
        assert len(feasible) > 0
        expect(names.filter(has_text="#")).to_have_count(len(feasible))
        assert set(names.all_inner_texts()) == {f"50%_a&b on turning #{n}" for n in feasible.replication}

        page.goto(pages["comparison"])
        page.get_by_role("link", name=ranked[0]).click()
        page.get_by_role("tab", name="Artifacts").click()
        page.get_by_text("report.html").click()
        verdict = page.frame_locator("iframe").locator("#verdict")
        expect(verdict).to_contain_text("on turning")

        page.goto("about:blank")
        page.goto(pages["report"])
        expect(verdict).to_be_visible()

        # A server that is running already is only linked to.
        with memeplex.ui(tracking_uri=printed["url"]) as shared:
            assert (shared.is_own, shared.pages) == (False, printed["pages"])


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda s: s.name)
def test_the_server_listens_on_loopback_alone_and_ends_with_the_command(results, ending):
    with started(results / "real", "--port", 0) as (process, _, family):
        sockets = [own for member in family for own in member.net_connections() if own.status == "LISTEN"]
        assert {own.laddr.ip for own in sockets} == {"127.0.0.1"}
        os.kill(process.pid, ending)
        assert process.wait(60) == (-ending if ending == signal.SIGKILL else 0)
        psutil.wait_procs(list(filter(is_running, family)), timeout=10)
        assert not any(map(is_running, family))


@pytest.mark.slow
def test_a_database_that_does_not_answer_is_reported_without_its_password(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        uri = f"postgresql://me:hunter2@127.0.0.1:{deaf.getsockname()[1]}/runs"
        with pytest.raises(memeplex.InputError, match=r"me:\*\*\*@.*refused") as caught:
            memeplex.ui(tmp_path, port=0, tracking_uri=uri)
    assert "hunter2" not in str(caught.value)


def test_a_busy_port_is_passed_over_unless_the_user_chose_it(tmp_path, monkeypatch):
    (tmp_path / "mlflow.db").touch()
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(dashboard, "USUAL_PORT", port)
        assert dashboard._free_port(None) not in (0, port)
        with pytest.raises(memeplex.InputError, match=f"port {port}.*another --port"):
            memeplex.ui(tmp_path, port=port)
    with pytest.raises(memeplex.InputError, match="port 70000"):
        memeplex.ui(tmp_path, port=70000)


def test_a_folder_without_a_database_is_refused_and_left_alone(tmp_path):
    with pytest.raises(memeplex.InputError, match=r"mlflow\.db: there is no such database"):
        memeplex.ui(tmp_path)
    assert not list(tmp_path.iterdir())
