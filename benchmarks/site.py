"""The site from a plain file server, beside bare Voila pages."""

import contextlib
import io
import statistics
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks import pages
from benchmarks.measure import table
from benchmarks.rig import FileServer, Server, launch_chromium, server
from labtools.serving.site.build import build

ROUNDS = 3


def _visits(browser: Browser, files: FileServer, name: str, control: str) -> list[float]:
    """The first plot, a second visit's first answer, later answers, and both visits' megabytes."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(90_000)
    page, url = context.new_page(), files.url(f"{name}.html")
    slider = f'[data-id="{control}"] [type=range]'
    files.sent.clear()
    start = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function(f"document.querySelector('{pages.PLOT}')", polling=20)
    plot = time.perf_counter() - start
    page.locator("#offline").wait_for()
    page.close()
    first = sum(files.sent)

    page, start = context.new_page(), time.perf_counter()
    page.goto(url, wait_until="commit")
    page.locator(slider).first.press("ArrowRight")
    page.wait_for_function("document.querySelector('.lt-workbench').dataset.state != 'waiting'")
    answer = time.perf_counter() - start
    page.wait_for_timeout(4000)
    later = statistics.median(pages.latencies(page, slider))
    context.close()
    return [plot, answer, later, first / 1e6, (sum(files.sent) - first) / 1e6]


def _bare(browser: Browser, bare: Server) -> list[float]:
    page, _, plot = pages.open_page(browser, bare.page("slider"))
    later = statistics.median(pages.latencies(page, ".noUi-handle"))
    pages.leave(page)
    return [plot, plot, later]


def compare(browser: Browser, bare: Server, files: FileServer, sliders: Mapping[str, str]) -> None:
    """The pages take turns, so that a slow spell of the machine falls on them all."""
    runs: dict[str, list[list[float]]] = {name: [] for name in ["Bare Voila", *sliders]}
    for _ in range(ROUNDS):
        runs["Bare Voila"].append(_bare(browser, bare))
        for name, control in sliders.items():
            runs[name].append(_visits(browser, files, name, control))
    medians = {n: [statistics.median(x) for x in zip(*r, strict=True)] for n, r in runs.items()}
    rows = []
    for name, figures in medians.items():
        pairs = zip(figures, medians["Bare Voila"], strict=False)
        both = [x for ours, usual in pairs for x in (ours, ours / usual)]
        rows.append([name, *both, *(figures[3:] or ["", ""])])
    header = ["Page", "First plot (s)", "Ratio", "First answer (s)", "Ratio", "Later (ms)", "Ratio"]
    table([*header, "First visit (MB)", "Second (MB)"], rows)


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        with contextlib.redirect_stdout(io.StringIO()):
            build(site := Path(folder, "site"), None)
        pages.write_bare_pages(Path(folder))
        with server("voila", folder, "--Voila.ip=127.0.0.1") as bare, FileServer(site) as files:
            compare(launch_chromium(playwright), bare, files, pages.SLIDERS)
