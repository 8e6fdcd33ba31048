import shutil
from urllib.parse import urlsplit

import pytest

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
