"""The search for a batch's worst points, beside a vectorised 0.1 K grid."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import labtools
from benchmarks.measure import median_run, median_time, table
from labtools import heat_meter as paper
from labtools.workbooks.heat_meter.grid import grid_search
from labtools.workbooks.heat_meter.search import fast_search
from labtools.workbooks.heat_meter.sensors import Pair
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

BATHS = np.array([20.0, 70.0, 120.0])


def write_batch(folder: Path, pairs: int) -> Path:
    """Simulated Pt100 pairs, each sensor some tens of millikelvins off in each bath."""
    off = np.random.default_rng(1).normal(0, 0.02, (pairs, 3, 2))
    ohms = 100 * paper.resistance_ratio(BATHS[:, None] + off)
    lines = (
        f"P{i},{bath:g},{inlet:.5f},{outlet:.5f}"
        for i, readings in enumerate(ohms)
        for bath, (inlet, outlet) in zip(BATHS, readings, strict=True)
    )
    (folder / "batch.csv").write_text("\n".join(["pair,bath,inlet,outlet", *lines]))
    study = folder / "batch.toml"
    study.write_text('format = 1\nmethod = "heat-meter"\nreadings = "batch.csv"\n')
    return study


class PlainGrid:
    """The yardstick: the ratio at each of the field's 1,062,556 points, in whole arrays."""

    def __init__(self) -> None:
        inlet, outlet = np.mgrid[0:1501, 0:1501]
        inside = (inlet - outlet >= 30) & (inlet - outlet <= 1300)
        self.inlet, self.outlet = inlet[inside] / 10, outlet[inside] / 10
        self.mpe = 0.005 * (self.inlet - self.outlet) + 0.09

    def worst(self, pair: Pair) -> float:
        return float(np.max(abs(pair.error(self.inlet, self.outlet)) / self.mpe))


def main() -> None:
    rows, grid = [], PlainGrid()
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            study = write_batch(Path(folder), count)
            whole = median_run("-m", "labtools", "run", study, "--json")
            evaluation = labtools.load(study).evaluate()
        assert isinstance(evaluation, HeatMeterEvaluation)
        pairs, field = evaluation.batch.pairs, evaluation.study.field
        assert abs(grid.worst(pairs.take(0)) - evaluation.worst.ratio[0]) < 1e-5
        plain = median_time(partial(grid.worst, pairs.take(0)), 11)
        own = median_time(partial(grid_search, pairs.take(slice(64)), field), 3) / 64
        search = median_time(partial(fast_search, pairs, field), 11)
        figures = [1000 * search, count * plain / search, count * own / search]
        rows.append(
            [
                f"{count:,}",
                1000 * plain,
                1000 * own,
                *figures,
                whole.seconds,
                count * plain / whole.seconds,
                whole.mebibytes,
            ]
        )
    header = ["Pairs", "Plain grid (ms a pair)", "Our grid (ms a pair)", "Exact search (ms in all)"]
    header += [
        "Times the plain grid",
        "Times our grid",
        "Whole run (s)",
        "Times the plain grid",
        "Peak (MiB)",
    ]
    table(header, rows)
