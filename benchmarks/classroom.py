"""Thirty visitors on one server, on loopback: bounded in number and in time."""

import asyncio
import contextlib
import random
import statistics
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

import psutil
from playwright.async_api import Browser, async_playwright

import labtools
from benchmarks.measure import percentile, table
from benchmarks.pages import PLOT
from benchmarks.rig import FLAGS, Server, chromium_path, server
from benchmarks.visitor import Visitor

VISITORS, IN_BROWSERS = 30, (3, 14, 25)
ARRIVAL, CALM, LOADED = 58, 45, 45  # seconds: all arrive; all work; and one runs 10⁷ trials too
MIB = 2**20

# Each workbook's method, a control that is a key of its study, and the range to move it in.
WORKBOOKS = {
    "05_gauge_block": ("gauge-block", "nominal_mm", 1, 100),
    "02_air_gauge": ("air-gauge", "measure.0.reading", 95, 130),
    "03_cmm": ("cmm", "characteristic.0.points.S.0", 130, 250),
    "04_pressure": ("pressure", "resolution", 0.001, 0.1),
    "06_heat_meter": ("heat-meter", "field.dt_min", 1, 10),
    "07_own_model": ("model", "inputs.m.value", 50, 150),
}
Move = Callable[[float], Awaitable[str]]  # sets the control, and returns the result sentence


@dataclass
class Log:
    began: float = field(default_factory=time.monotonic)
    openings: list[float] = field(default_factory=list)
    moves: list[tuple[float, float, bool]] = field(default_factory=list)  # when, how long, browser
    answers: list[tuple[str, float, str]] = field(default_factory=list)
    long_runs: list[float] = field(default_factory=list)
    peaks: dict[int, float] = field(default_factory=dict)
    most_in_all: float = 0

    @property
    def now(self) -> float:
        return time.monotonic() - self.began

    @property
    def running(self) -> bool:
        return self.now < ARRIVAL + CALM + LOADED


async def _keep_moving(number: int, notebook: str, move: Move, log: Log, until: float) -> None:
    chance, (_, _, low, high) = random.Random(number), WORKBOOKS[notebook]
    while log.now < until:
        for _ in range(3):  # a few steps of a drag, and then a look at the result
            value, start = round(chance.uniform(low, high), 4), log.now
            log.answers.append((notebook, value, await move(value)))
            log.moves.append((start, log.now - start, number in IN_BROWSERS))
            await asyncio.sleep(0.1)
        await asyncio.sleep(chance.uniform(1, 5))


async def _visit(number: int, ours: Server, browser: Browser, log: Log) -> None:
    await asyncio.sleep(ARRIVAL * number / VISITORS)
    notebook, start, end = (
        list(WORKBOOKS)[number % len(WORKBOOKS)],
        log.now,
        ARRIVAL + CALM + LOADED,
    )
    control = WORKBOOKS[notebook][1]
    if number in IN_BROWSERS:
        page = await browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        await page.goto(ours.page(notebook))
        await page.wait_for_selector(PLOT)
        log.openings.append(log.now - start)

        async def in_browser(value: float) -> str:
            box = page.locator(f'[data-id="{control}"] label input').first  # not a lesson's
            return str(await box.evaluate(_TYPE, value))

        await _keep_moving(number, notebook, in_browser, log, end)
        await page.goto("about:blank")
        return
    visitor = Visitor(ours)
    await visitor.open(notebook)
    log.openings.append(log.now - start)

    async def by_socket(value: float) -> str:
        return str((await visitor.edit(control, value))["headline"]["sentence"])

    await _keep_moving(number, notebook, by_socket, log, end if number else ARRIVAL + CALM)
    while (
        not number and log.running
    ):  # the first visitor now asks for the largest run, again and again
        start = log.now
        await visitor.edit("monte_carlo.trials", 10**7 - len(log.long_runs))
        await visitor.until(lambda frame: frame["state"] == "settled")
        log.long_runs.append(log.now - start)
    visitor.vanish()


_TYPE = """async (box, value) => {
  const bench = box.closest(".lt-workbench");
  box.value = value;
  box.dispatchEvent(new Event("change"));
  const unanswered = () => ["waiting", "gone"].includes(bench.dataset.state);
  while (unanswered()) await new Promise((resolve) => setTimeout(resolve, 10));
  return bench.querySelector(".lt-sentence").textContent;
}"""


def _memory(ours: Server) -> float:
    """Of the server and its kernels, with shared pages counted once."""
    total = 0
    for process in (ours.process, *ours.kernels()):
        with contextlib.suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / MIB


async def _watch_memory(ours: Server, log: Log) -> None:
    while log.running:
        for kernel in ours.kernels():
            log.peaks[kernel.pid] = max(
                log.peaks.get(kernel.pid, 0), kernel.memory_info().rss / MIB
            )
        await asyncio.sleep(0.5)
    log.most_in_all = _memory(ours)


async def _lesson(ours: Server) -> Log:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        log = Log()
        visits = [_visit(number, ours, browser, log) for number in range(VISITORS)]
        await asyncio.gather(_watch_memory(ours, log), *visits)
    return log


def _wrong_answers(log: Log) -> int:
    studies = {
        name: labtools.example(method).replace(monte_carlo=None)
        for name, (method, *_) in WORKBOOKS.items()
    }
    return sum(
        studies[notebook].replace({WORKBOOKS[notebook][1]: value}).evaluate().result.text
        != sentence
        for notebook, value, sentence in log.answers
    )


def main() -> None:
    with server("labtools", "serve", "--host", "127.0.0.1") as ours:
        time.sleep(5)
        before = _memory(ours)
        log = asyncio.run(_lesson(ours))
        left = log.now
        while len(ours.kernels()) > 1 and log.now < left + 180:  # one is the spare
            time.sleep(1)
        cleared, remaining, after = log.now - left, len(ours.kernels()), _memory(ours)

    def times(name: str, seconds: list[float]) -> list[object]:
        return [
            name,
            len(seconds),
            *(
                1000 * s
                for s in (statistics.median(seconds), percentile(seconds, 95), max(seconds))
            ),
        ]

    phases = {
        "while the class arrives": (0, ARRIVAL),
        "all thirty at work": (ARRIVAL, ARRIVAL + CALM),
    }
    phases["beside 10⁷ trials"] = ARRIVAL + CALM, ARRIVAL + CALM + LOADED
    rows = [times("Opening a workbook", log.openings)]
    for name, (start, end) in phases.items():
        rows.append(
            times(
                f"A move, {name}",
                [s for at, s, real in log.moves if start <= at < end and not real],
            )
        )
    rows.append(
        times("A move in a browser, drawing included", [s for _, s, real in log.moves if real])
    )
    rows.append(times("The run of 10⁷ trials", log.long_runs))
    table(["What", "Count", "Median (ms)", "95th percentile (ms)", "Longest (ms)"], rows)
    outcome = [
        ["Visitors who finished", len(log.openings)],
        [f"Wrong answers, of {len(log.answers):,}", _wrong_answers(log)],
        ["A kernel's peak resident memory, median (MiB)", statistics.median(log.peaks.values())],
        ["The largest (MiB)", max(log.peaks.values())],
        ["Server and kernels before the class (MiB)", before],
        ["With the whole class (MiB)", log.most_in_all],
        [f"{cleared:.0f} s after it left, with {remaining} kernel (MiB)", after],
    ]
    table(["What", "Figure"], outcome)
