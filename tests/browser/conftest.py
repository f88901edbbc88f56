"""Chromium, and the servers that it visits. Every page must stay on this machine, and not fail."""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from benchmarks.rig import launch_chromium, server
from tests.browser.visit import Bench

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip(
                "No browser. Install Chromium (on Debian: apt-get install chromium), "
                "or run: python -m playwright install chromium"
            )
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    permissions = ["clipboard-read", "clipboard-write"]
    context = chromium.new_context(viewport={"width": 1366, "height": 768}, permissions=permissions)
    context.set_default_timeout(60_000)
    requests, errors = [], []
    context.on("request", lambda request: requests.append(urlsplit(request.url)))
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script("window.alert = () => reportError(new Error('A script was let in.'))")
    yield page
    seen = list(errors)
    page.goto("about:blank")  # which closes a dashboard's kernel
    context.close()
    assert {url.hostname for url in requests if url.scheme.startswith("http")} <= {"127.0.0.1"}
    assert not seen


@pytest.fixture(scope="module")
def voila(chromium):
    with server("labtools", "serve") as running:
        yield running


@pytest.fixture
def visit(page, voila):
    def open_workbook(notebook):
        page.goto(voila.page(notebook))
        return Bench(page)

    return open_workbook
