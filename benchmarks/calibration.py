"""A calibration at many points: its time as the points grow, and its slider beside a bare page."""

import tempfile
import time
from pathlib import Path

import numpy as np

import labtools
from benchmarks import pages
from benchmarks.measure import table
from labtools.workbooks.calibration.points import _points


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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _sizes(Path(folder))
        studies = {"The calliper": None, "200 points": thermometer(200)}
        pages.slider_beside_a_bare_page(Path(folder), "11_calibration", "resolution.twin", studies)
