import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import psutil
import pytest

import memeplex
from memeplex_tracking import dashboard
from memeplex_tracking.journal import Journal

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


@pytest.fixture(scope="module")
def tuned(tmp_path_factory, cli):
    """Two problems and a tuned solver, at a budget so small that some runs break constraints."""
    folder = tmp_path_factory.mktemp("tuned")
    tune = {"method": "racing", "runs": 200, "problems": ["welded-beam"]}
    solvers = [{"solver": "de", "label": "plain"}, {"solver": "de", "label": "it's tuned", "tune": tune}]
    study = {"name": "lathe", "problems": ["turning", "welded-beam"], "solvers": solvers, "budget": 400}
    (folder / "study.yaml").write_text(json.dumps(study | {"replications": 9}))
    cli("run", folder / "study.yaml", "--out", folder / "results", "--workers", 1)
    return folder / "results" / "lathe"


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


def follow(page, title):
    """A link of the experiment's description. MLflow would open it in a new tab, which takes far longer."""
    address = page.get_by_role("link", name=title, exact=True).evaluate("link => link.href")
    page.goto(address)


def cell(page, run, column):
    row = page.locator(".ag-row", has=page.get_by_role("link", name=run, exact=True)).get_attribute("row-id")
    return page.locator(f".ag-row[row-id='{row}'] [col-id='{column}']")


@pytest.mark.slow
def test_the_bare_address_leads_to_the_winner_its_curve_what_broke_and_what_mattered(page, tuned):
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    summary = pd.read_csv(tuned / "summary.csv")
    with Journal(tuned) as journal:
        account = journal.study().solvers[1].tuning
        pairs = list(journal.runs("test", "turning", "plain"))
    run, result = next((run, result) for run, result in pairs if not result.feasible)
    worst = max(result.violations, key=result.violations.get)
    with started("--out", tuned.parent, "--port", 0) as (_, printed, _):
        page.goto(printed["url"])
        page.get_by_role("link", name="lathe", exact=True).click()
        for row in summary.itertuples():
            expect(cell(page, f"{row.solver} on {row.problem}", "metrics.`rank`")).to_have_text(str(row.rank))
        first = page.locator(".ag-row[row-index='0'] a[href*='/runs/']")
        expect(first).to_have_text(f"{summary.solver[0]} on {summary.problem[0]}")
        expect(cell(page, "plain on turning", "tags.`broken`")).to_contain_text(worst)

        follow(page, "Convergence")
        chart = page.locator(
            "[data-testid='experiment-view-compare-runs-card']", has_text="median_gap.welded-beam"
        )
        expect(chart.locator("path.js-line")).to_have_count(2 * 2)  # each is drawn raw and smoothed
        legend = chart.locator("div:has(> svg + span):visible > span", has_text="(median_gap")
        expect(legend).to_have_count(2)
        assert all(" on welded-beam " in text for text in legend.all_text_contents())
        shown = legend.evaluate_all("all => all.map(label => getComputedStyle(label, '::before').content)")
        assert set(map(json.loads, shown)) == {"plain", "it's tuned"}

        follow(page, "Tuning")
        names = list(account["importance"])
        expect(page.locator(".parcoords .dimension text.label")).to_have_text([*names, "score"])
        expect(page.locator(".js-plotly-plot .legendtext").last).to_have_text(f"importance.{names[0]}")
        expect(first).to_have_text(f"it's tuned trial {account['winner']} (winner)")

        follow(page, "Replications")
        search = page.get_by_test_id("search-box")
        expect(search).to_have_value("")
        search.fill("tags.solver = 'plain' and tags.problem = 'turning'")
        search.press("Enter")
        name = f"plain on turning #{run.replication}"
        expect(page.locator(".ag-row a[href*='/runs/']")).to_have_count(len(pairs))
        expect(cell(page, name, "tags.`broken`")).to_contain_text(worst)
        page.get_by_role("link", name=name, exact=True).click()
        expect(page.locator("pre code")).to_contain_text(f"vr = {result.x['vr']}")

        page.goto(printed["pages"]["lathe"]["report"])
        report = page.frame_locator("iframe")
        report.get_by_role("link", name="Repeating it").click()
        expect(report.locator("#repeat")).to_be_in_viewport()

        # As on a server of the user's own, whose front page is MLflow's: the description leads on.
        plain = Path(find_spec("mlflow").origin).parent / "server/js/build/index.html"
        page.route(f"{printed['url']}/", lambda route: route.fulfill(path=plain))
        page.evaluate("localStorage.clear()")
        page.goto(printed["url"])
        page.get_by_role("link", name="lathe", exact=True).click()
        follow(page, "Comparison")
        expect(cell(page, "plain on turning", "tags.`broken`")).to_contain_text(worst)


@pytest.mark.slow
def test_a_phone_shows_the_figures_beside_the_names_and_gives_the_report_its_whole_screen(page, tuned):
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    device = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True}
    page.context.new_cdp_session(page).send("Emulation.setDeviceMetricsOverride", device)
    with started("--out", tuned.parent, "--port", 0) as (_, printed, _):
        page.goto(printed["url"])
        page.get_by_role("link", name="lathe", exact=True).dispatch_event("click")
        for column in ("metrics.`rank`", "metrics.`median_cost`", "tags.`broken`"):
            expect(cell(page, "plain on turning", column)).to_be_in_viewport()

        follow(page, "Report")
        expect(page.frame_locator("iframe").locator("#verdict")).to_be_in_viewport(ratio=0.5)
        assert page.locator("iframe").evaluate("frame => frame.getBoundingClientRect().width") == 390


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
