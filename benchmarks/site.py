"""The site from a plain file server, beside bare Voila pages; and the one file beside the site."""

import contextlib
import io
import statistics
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import pages
from benchmarks.measure import table
from benchmarks.rig import FileServer, Server, launch_chromium, server
from labtools.serving.site.build import build
from labtools.serving.site.pages import DOWNLOAD

ROUNDS = 3
FIRST = "05_gauge_block"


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


def _answer(page: Page, name: str) -> None:
    page.locator(f'[data-id="{pages.SLIDERS[name]}"] [type=range]').first.press("ArrowRight")
    is_answered = "document.querySelector('.lt-workbench').dataset.state != 'waiting'"
    page.wait_for_function(is_answered, polling=10)


def _memory() -> float:
    """Of the browser's pages, in MB."""
    own = (
        p
        for p in psutil.Process().children(recursive=True)
        if "--type=renderer" in " ".join(p.cmdline())
    )
    return float(sum(process.memory_full_info().pss for process in own)) / 1e6


def _next_page(page: Page, name: str) -> float:
    """From the click on its card to its slider's answer, after two seconds on the front page."""
    page.get_by_role("link", name="← All workbooks").first.click()
    page.wait_for_timeout(2000)
    start = time.perf_counter()
    page.locator(f'.cards b a[href*="{name}"]').click()
    _answer(page, name)
    return time.perf_counter() - start


def _walk(browser: Browser, address: str, rounds: int) -> list[float]:
    """The first plot and answer, the slowest later workbook's answer, and each round's memory."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.wait_for_function(f"document.querySelector('{pages.PLOT}')", polling=10)
    plot = time.perf_counter() - start
    _answer(page, FIRST)
    answer, later, memory = time.perf_counter() - start, [], []
    for _ in range(rounds):
        later += [_next_page(page, name) for name in reversed(pages.SLIDERS)]
        page.context.new_cdp_session(page).send("HeapProfiler.collectGarbage")
        memory.append(_memory())
    page.close()
    return [plot, answer, max(later[: len(pages.SLIDERS)], default=0), *memory]


def one_python(browser: Browser, addresses: Mapping[str, str]) -> None:
    """The site and the file take turns."""
    runs = [[_walk(browser, address, 0) for address in addresses.values()] for _ in range(5)]
    firsts, rows = np.median(runs, axis=0), []
    for (name, address), (plot, answer, _) in zip(addresses.items(), firsts, strict=True):
        _, _, later, *memory = _walk(browser, address, 4)
        rows.append(
            [name, plot, plot / firsts[0][0], answer, later, later / answer, memory[0], memory[-1]]
        )
    header = ["", "First plot (s)", "Ratio", "First answer (s)", "Another workbook (s)", "Ratio"]
    count = len(pages.SLIDERS)
    table([*header, f"After {count} workbooks (MB)", f"After {4 * count} (MB)"], rows)


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        with contextlib.redirect_stdout(io.StringIO()):
            build(site := Path(folder, "site"), None, with_file=True)
        pages.write_bare_pages(Path(folder))
        with server("voila", folder, "--Voila.ip=127.0.0.1") as bare, FileServer(site) as files:
            compare(browser := launch_chromium(playwright), bare, files, pages.SLIDERS)
        with FileServer(site) as files:
            own = f"{(site / DOWNLOAD).as_uri()}?page={FIRST}.html"
            one_python(browser, {"Site": files.url(f"{FIRST}.html"), "File": own})
