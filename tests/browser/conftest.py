"""Chromium, and the servers that it visits. Every page must stay on this machine, and not fail."""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from benchmarks.rig import FLAGS, chromium_path, server
from tests.browser.visit import Bench

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def chromium(tmp_path_factory):
    """One window and one profile for all tests: a new one doubles what a page costs to open."""
    with sync_playwright() as playwright:
        try:
            context = playwright.chromium.launch_persistent_context(
                tmp_path_factory.mktemp("profile"),
                executable_path=chromium_path(),
                args=FLAGS,
                viewport={"width": 1366, "height": 768},
                permissions=["clipboard-read", "clipboard-write"],
            )
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip(
                "No browser. Install Chromium (on Debian: apt-get install chromium), "
                "or run: python -m playwright install chromium"
            )
        context.set_default_timeout(60_000)
        yield context
        context.close()


@pytest.fixture
def page(chromium):
    requests, errors = [], []

    def note(request):
        requests.append(urlsplit(request.url))

    chromium.on("request", note)
    page = chromium.new_page()
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script("window.alert = () => reportError(new Error('A script was let in.'))")
    yield page
    seen, visited = list(errors), {url for url in requests if url.scheme.startswith("http")}
    chromium.remove_listener("request", note)
    forget(chromium, {f"{url.scheme}://{url.netloc}" for url in visited})
    assert {url.hostname for url in visited} <= {"127.0.0.1"}
    assert not seen


def forget(chromium, origins):
    """All that a test has left, but for the browser's cache of scripts."""
    first, *opened = chromium.pages
    for page in opened:
        page.goto("about:blank")  # which closes a dashboard's kernel
        page.close()
    chromium.unroute_all(behavior="ignoreErrors")
    session = chromium.new_cdp_session(first)
    for origin in origins:
        session.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "all"})
    session.detach()


@pytest.fixture(scope="package")
def voila(chromium):
    with server("labtools", "serve") as running:
        yield running


@pytest.fixture
def visit(page, voila):
    def open_workbook(notebook):
        page.goto(voila.page(notebook))
        return Bench(page)

    return open_workbook
