import shutil
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest

import memeplex
from memeplex._report.paper.printed_table import printed
from memeplex_tracking.records import SolverRecord
from reports.made_up import CITED, SOLVERS, compared, member, write_study

_QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium is on the PATH; on Debian, `apt-get install chromium`")
    return path


@pytest.fixture
def page(chromium):
    """A browser tab that fails its test if it asks for anything beyond this machine."""
    from playwright.sync_api import sync_playwright

    refused = []

    def is_outside(url):
        return urlsplit(url).hostname not in (None, "127.0.0.1")

    def refuse(route):
        refused.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        context = browser.new_context(viewport={"width": 1900, "height": 1000})
        context.route(is_outside, refuse)
        context.set_default_timeout(180_000)
        yield context.new_page()
        browser.close()
    assert refused == []


@pytest.fixture(scope="session")
def suite(tmp_path_factory):
    """Seven functions in two dimensions, on four instances with three runs each."""
    rng = np.random.default_rng(5)
    each = dict(
        member(f, d, i, optimum=float(rng.integers(-900, 900)), budget=100 * d)
        for d in (2, 10)
        for f in (1, 2, 3, 4, 6, 7, 9)
        for i in (1, 2, 3, 71)
    )
    results = {
        label: {
            s: own["optimum"] + 10 ** rng.normal(own["place"].function - 10 + k, 1.5, 3)
            for k, s in enumerate(SOLVERS)
        }
        for label, own in each.items()
    }
    solvers = [
        SolverRecord("de", "scipy:de", "1", {"w": 0.9996}, reference="scipy:de", citation=CITED),
        SolverRecord("mine", "mine", "1", {}, reference="mine.py:mine"),
    ]
    folder = write_study(tmp_path_factory.mktemp("results") / "suite", results, each=each, solvers=solvers)
    result = memeplex.report(folder)
    runs, about = result.runs, pd.DataFrame(each).T
    runs["error"] = (runs.cost - runs.problem.map(about.optimum).astype(float)).mask(
        lambda error: error < 1e-8, 0
    )
    runs["function"] = runs.problem.map(about.place.map(lambda place: place.function))
    runs["dimension"] = runs.problem.map(about.dimension)
    return result, runs


@pytest.fixture
def table(tmp_path):
    def table(results, baseline=None, **about):
        comparison = compared(write_study(tmp_path / "study", results, **about), baseline=baseline)
        return printed(comparison.error_tables[0], comparison.self_reported)

    return table
