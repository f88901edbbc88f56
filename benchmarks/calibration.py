"""A calibration at many points: its time as the points grow, and its slider beside a bare page."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import labtools
from benchmarks import pages
from benchmarks.measure import percentile, table
from benchmarks.rig import launch_chromium, server
from labtools.workbooks.calibration.points import _points

_SLIDER = '[data-id="resolution.twin"] [type=range]'


def thermometer(points: int) -> labtools.Study:
    """Three readings at each point, against a standard with three calibrations."""
    references = np.linspace(0, 150, points).round(3)
    readings = np.random.default_rng(1).normal(references + 0.05, 0.01, (3, points)).round(2)
    columns = {f"indication {n} (°C)": own for n, own in enumerate(readings, 1)}
    study = labtools.example("calibration", "thermometer")
    return study.replace(readings={"reference (°C)": references, **columns}, title="")


def _sizes(folder: Path) -> None:
    """From the saved file to the results. The two sizes take turns."""

    def seconds(count: int, times: int) -> float:
        start = time.perf_counter()
        for _ in range(times):
            _points.cache_clear()
            labtools.load(folder / f"{count}.toml").evaluate()
        return (time.perf_counter() - start) / times

    for count in (200, 2000):
        labtools.save(thermometer(count), folder / f"{count}.toml")
    few, many = np.median([(seconds(200, 10), seconds(2000, 1)) for _ in range(6)][1:], axis=0)
    table(
        ["200 points (ms)", "2,000 points (ms)", "Ratio"], [[1000 * few, 1000 * many, many / few]]
    )


def _sliders(folder: Path) -> None:
    """The pages take turns."""
    pages.write_bare_pages(folder)
    studies = {"The calliper": None, "200 points": thermometer(200)}
    laps: dict[str, list[float]] = {name: [] for name in ["Bare Voila", *studies]}
    with (
        sync_playwright() as playwright,
        server("labtools", "serve") as ours,
        server("voila", folder, "--Voila.ip=127.0.0.1") as bare,
    ):
        browser = launch_chromium(playwright)
        for _round in range(3):
            page, *_ = pages.open_page(browser, bare.page("slider"))
            laps["Bare Voila"] += pages.latencies(page, ".noUi-handle")
            pages.leave(page)
            for name, study in studies.items():
                page, *_ = pages.open_page(browser, ours.page("11_calibration"))
                if study:
                    pages.load(page, study, "Result")
                laps[name] += pages.latencies(page, _SLIDER)
                pages.leave(page)
    medians = {name: statistics.median(times) for name, times in laps.items()}
    rows = [[n, m, m / medians["Bare Voila"], percentile(laps[n], 95)] for n, m in medians.items()]
    table(["Page", "Median (ms)", "Ratio", "95th percentile (ms)"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _sizes(Path(folder))
        _sliders(Path(folder))
