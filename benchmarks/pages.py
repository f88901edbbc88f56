"""Opening a workbook and moving its slider in Chromium, beside bare Voila pages."""

import json
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

import labtools
from benchmarks import sizes
from benchmarks.measure import percentile, table
from benchmarks.rig import Server, launch_chromium, server

SLIDERS = {
    "01_primer": "inputs.reading.readings.0",
    "02_air_gauge": "measure.0.reading",
    "03_cmm": "characteristic.0.points.S.0",
    "04_pressure": "resolution",
    "05_gauge_block": "inputs.temperature_difference_k.standard",
    "06_heat_meter": "deviation.inlet.1",
    "07_own_model": "inputs.m.value.twin",
    "08_curve": "measure.0.reading",
    "11_calibration": "resolution.twin",
    "12_comparison": "participant.value",
}
PLOT = ".main-svg, .lt-turntable svg"
_RESISTORS = labtools.example("model", "resistors")
# With a study of their own: the workbook, its slider, and the tab whose plot is watched.
_LOADED = {
    "122 blocks": ("05_gauge_block", SLIDERS["05_gauge_block"], "Result", sizes.set_of_blocks(122)),
    "122 blocks, all drawn": (
        "05_gauge_block",
        SLIDERS["05_gauge_block"],
        "Set",
        sizes.set_of_blocks(122),
    ),
    "200 characteristics": ("03_cmm", "characteristic.0.points.C.0", "Result", sizes.drawing(200)),
    "The experiment": (
        "09_scatter",
        "view.true_between",
        "Experiment",
        labtools.example("scatter"),
    ),
    "Risk: the band": ("07_own_model", "decision.guard_band.twin", "Decision", _RESISTORS),
    "Risk: the process": ("07_own_model", "decision.process.standard", "Decision", _RESISTORS),
}
_FIGURE = (
    "import plotly.graph_objects as go\nfigure = go.FigureWidget(go.Scatter(y=list(range(50))))\n"
)
_BARE = {
    "figure": _FIGURE + "figure",
    "slider": _FIGURE
    + """import ipywidgets
slider = ipywidgets.IntSlider(50)
def redraw(change):
    figure.data[0].y = [x * change.new for x in range(50)]
slider.observe(redraw, "value")
ipywidgets.VBox([slider, figure])""",
}

# From a key press on the slider to the frame that is painted after the plot's redraw.
_STOPWATCH = """() => {
  const plot = document.querySelector(".js-plotly-plot, .lt-turntable");
  const afterRedraw = (then) => {
    const last = plot._fullData?.at(-1);
    const pointer = last?.meta === "pointer" && plot.querySelector(`.trace${last.uid} path`);
    if (plot.once && !pointer) return plot.once("plotly_afterplot", then);
    new MutationObserver((_, seen) => then(seen.disconnect()))
      .observe(pointer || plot, pointer ? { attributes: true } : { childList: true });
  };
  addEventListener("keydown", (event) => {
    window.lap = new Promise((resolve) => afterRedraw(() =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - event.timeStamp)))));
  }, true);
}"""
# A hundred steps in a second; then how long the page takes to catch up with the last.
_DRAG = """async (slider) => {
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const start = performance.now();
  for (let step = 0; step < 100; step++) {
    step % 8 < 4 ? slider.stepUp() : slider.stepDown();
    slider.dispatchEvent(new Event("input"));
    const early = start + 10 * step - performance.now();
    if (early > 0 && step < 99) await pause(early);
  }
  const end = performance.now();
  while (slider.closest(".lt-workbench").dataset.state === "waiting") await pause(2);
  await new Promise(requestAnimationFrame);
  return performance.now() - end;
}"""


def write_bare_pages(folder: Path) -> None:
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    for name, source in _BARE.items():
        cell: dict[str, object] = {
            "cell_type": "code",
            "source": source,
            "metadata": {},
            "outputs": [],
            "execution_count": None,
        }
        notebook = {
            "cells": [cell],
            "metadata": {"kernelspec": kernel},
            "nbformat": 4,
            "nbformat_minor": 4,
        }
        (folder / f"{name}.ipynb").write_text(json.dumps(notebook))


def open_page(browser: Browser, url: str) -> tuple[Page, float, float]:
    """With an empty cache: the seconds until the first widget is there, and the first plot."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    start, times = time.perf_counter(), []
    page.goto(url, wait_until="commit")
    for selector in (".lt-workbench, .js-plotly-plot", PLOT):
        page.wait_for_function(f"document.querySelector('{selector}')", polling=20, timeout=90_000)
        times.append(time.perf_counter() - start)
    page.wait_for_timeout(6000)  # for the rest of the page, and the server's next spare kernel
    return page, times[0], times[1]


def leave(page: Page) -> None:
    page.goto("about:blank")
    page.wait_for_timeout(1000)
    page.close()


def load(page: Page, study: labtools.Study, tab: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        labtools.save(study, path := Path(folder, "large.toml"))
        page.locator(".lt-workbench input[type=file]").first.set_input_files(path)
        page.get_by_text("Opened large.toml").wait_for()
    page.get_by_role("tab", name=tab, exact=True).click()
    page.wait_for_timeout(5000)


def latencies(page: Page, slider: str) -> list[float]:
    page.locator(slider).first.focus()
    page.evaluate(_STOPWATCH)
    laps = []
    for step in range(65):
        page.keyboard.press("ArrowRight" if step % 8 < 4 else "ArrowLeft")
        laps.append(page.evaluate("window.lap"))
        page.wait_for_timeout(60)
    return laps[5:]


def _openings(browser: Browser, bare: Server, ours: Server) -> None:
    """The pages take turns, so that a slow spell of the machine falls on them all."""
    urls = {"Bare Voila": bare.page("figure")} | {name: ours.page(name) for name in SLIDERS}
    times: dict[str, list[list[float]]] = {name: [] for name in urls}
    for name in [*urls] * 5:
        page, *seconds = open_page(browser, urls[name])
        times[name].append(seconds)
        leave(page)
    medians = {name: np.median(runs, axis=0) for name, runs in times.items()}
    rows = [[name, *both, both[1] / medians["Bare Voila"][1]] for name, both in medians.items()]
    table(["Page", "To the widget (s)", "To the first plot (s)", "Ratio"], rows)


def _sliders(browser: Browser, bare: Server, ours: Server) -> None:
    """The pages take turns here too."""
    pages = {name: (name, control, "", None) for name, control in SLIDERS.items()} | _LOADED
    laps: dict[str, list[float]] = {name: [] for name in ["Bare Voila", *pages]}
    behind: dict[str, list[float]] = {name: [] for name in pages}
    for _round in range(3):
        page, *_ = open_page(browser, bare.page("slider"))
        laps["Bare Voila"] += latencies(page, ".noUi-handle")
        leave(page)
        for name, (notebook, control, tab, study) in pages.items():
            page, *_ = open_page(browser, ours.page(notebook))
            if study:
                load(page, study, tab)
            slider = f'[data-id="{control}"] [type=range]'
            laps[name] += latencies(page, slider)
            behind[name].append(float(page.locator(slider).first.evaluate(_DRAG)))
            leave(page)
    usual = statistics.median(laps["Bare Voila"])
    rows = []
    for name, times in laps.items():
        median = statistics.median(times)
        drag = statistics.median(behind[name]) if name in behind else ""
        rows.append([name, median, median / usual, percentile(times, 95), drag])
    table(["Page", "Median (ms)", "Ratio", "95th percentile (ms)", "After a fast drag (ms)"], rows)


def slider_beside_a_bare_page(
    folder: Path, notebook: str, key: str, studies: dict[str, labtools.Study | None]
) -> None:
    """The pages take turns. A study of None is the opening example."""
    write_bare_pages(folder)
    laps: dict[str, list[float]] = {name: [] for name in ["Bare Voila", *studies]}
    with (
        sync_playwright() as playwright,
        server("labtools", "serve") as ours,
        server("voila", folder, "--Voila.ip=127.0.0.1") as bare,
    ):
        browser = launch_chromium(playwright)
        for _round in range(3):
            page, *_ = open_page(browser, bare.page("slider"))
            laps["Bare Voila"] += latencies(page, ".noUi-handle")
            leave(page)
            for name, study in studies.items():
                page, *_ = open_page(browser, ours.page(notebook))
                if study:
                    load(page, study, "Result")
                laps[name] += latencies(page, f'[data-id="{key}"] [type=range]')
                leave(page)
    medians = {name: statistics.median(times) for name, times in laps.items()}
    rows = [[n, m, m / medians["Bare Voila"], percentile(laps[n], 95)] for n, m in medians.items()]
    table(["Page", "Median (ms)", "Ratio", "95th percentile (ms)"], rows)


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch_chromium(playwright)
        write_bare_pages(Path(folder))
        with (
            server("labtools", "serve") as ours,
            server("voila", folder, "--Voila.ip=127.0.0.1") as bare,
        ):
            _sliders(browser, bare, ours)
            _openings(browser, bare, ours)
