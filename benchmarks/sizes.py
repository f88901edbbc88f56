"""How time and memory grow with a table's rows, a model's inputs, and a job's results."""

import tempfile
import time
from pathlib import Path

import numpy as np

import labtools
from benchmarks.measure import median_run, median_time, table
from labtools.workbooks.heat_meter.study import _searched
from labtools.workbooks.model.study import STUDY
from labtools.workbooks.scatter.readings import read


def line_study(folder: Path, count: int) -> Path:
    """A study of a simulated line with so many points, saved with decimal commas."""
    gaps = np.linspace(70, 170, count)
    pressures = 167 - 0.46 * gaps + np.random.default_rng(1).normal(0, 0.2, count)
    lines = (f"{s:.4f};{p:.3f}".replace(".", ",") for s, p in zip(gaps, pressures, strict=True))
    (folder / "line.csv").write_text("\n".join(["gap;pressure", *lines]))
    (study := folder / "line.toml").write_text(
        'format = 1\nmethod = "air-gauge"\nreadings = "line.csv"\n'
    )
    return study


def _tables(folder: Path) -> None:
    rows = []
    for count in (5_000, 50_000):
        run = median_run("-m", "labtools", "run", line_study(folder, count), "--json")
        rows.append([f"{count:,}", run.seconds, run.mebibytes])
    table(["Rows, with decimal commas", "Whole run (s)", "Peak (MiB)"], rows)


def chained_model(inputs: int, outputs: int) -> labtools.Study:
    """Each output multiplies the last by more inputs, so that every second-order term exists."""
    names, each = [f"x{i}" for i in range(inputs)], inputs // outputs
    formulas = [
        {
            "name": f"y{i}",
            "formula": "*".join(([f"y{i - 1}"] if i else []) + names[i * each :][:each]),
        }
        for i in range(outputs)
    ]
    quantities = {name: {"value": 1, "standard": 0.01} for name in names}
    return STUDY.parse({"output": formulas, "inputs": quantities, "second_order": True})


def _models() -> None:
    rows = []
    for inputs, outputs in ((20, 1), (20, 5), (200, 1), (200, 50)):
        study = chained_model(inputs, outputs)
        drawn = study.replace(monte_carlo={"trials": 1_000_000})
        times = [1000 * median_time(each.evaluate, 3) for each in (study, drawn)]
        rows.append([inputs, outputs, *times])
    table(["Inputs", "Outputs, chained", "To second order (ms)", "With 10⁶ trials (ms)"], rows)


def set_of_blocks(count: int) -> labtools.Study:
    """The simulated set's blocks, over again under new names if more are wanted."""
    study = labtools.example("gauge-block", "set")
    assert study.readings
    given = study.readings.rows
    rows = [[f"B{i // 2}", *given[i % len(given)][1:]] for i in range(2 * count)]
    return study.replace(readings={"header": list(study.readings.header), "rows": rows})


def drawing(count: int) -> labtools.Study:
    study = labtools.example("cmm", "drawing")
    given = study.to_data()["characteristic"]
    listed = [given[i % len(given)] | {"name": f"No. {i + 1}"} for i in range(count)]
    return study.replace(characteristic=listed)


def _logged_pairs(count: int) -> labtools.Study:
    study = labtools.example("heat-meter", "cooling")
    assert study.readings
    given = study.readings.rows
    rows = [[f"C{i // 15}", *given[i % len(given)][1:]] for i in range(15 * count)]
    return study.replace(readings={"header": list(study.readings.header), "rows": rows})


def _transmitter(points: int) -> labtools.Study:
    pressures = np.linspace(0, 40, points)
    signals = 4 + 0.4 * pressures + np.random.default_rng(1).normal(0, 0.001, (4, points))
    columns = {"reference": pressures} | {f"M{n}": series for n, series in enumerate(signals, 1)}
    return labtools.example("pressure", "transmitter").replace(
        readings=columns, same_point_within=0
    )


def _gauge_study(count: int) -> labtools.Study:
    part, operator, _ = np.indices((count // 10, 5, 2)).reshape(3, -1)
    values = np.random.default_rng(1).normal(part % 7, 0.1).round(3)
    return labtools.new_study(
        "scatter", readings={"part": part, "operator": operator, "value": values}
    )


def _days(count: int) -> labtools.Study:
    days = np.arange(count) // 50
    values = np.random.default_rng(1).normal(days % 7, 0.1).round(3)
    return labtools.new_study("scatter", readings={"day": days, "value": values})


def _scatter(folder: Path) -> None:
    """From a CSV to the result. The two sizes take turns."""

    def seconds(count: int) -> float:
        read.cache_clear()
        start = time.perf_counter()
        labtools.new_study("scatter", readings=folder / f"{count}.csv").evaluate()
        return time.perf_counter() - start

    rows = []
    for name, make in {"Groups of 50": _days, "A gauge study": _gauge_study}.items():
        for count in (50_000, 500_000):
            make(count).table().to_frame().to_csv(folder / f"{count}.csv", index=False)
        few, many = np.median([(seconds(50_000), seconds(500_000)) for _ in range(6)][1:], axis=0)
        rows.append([name, 1000 * few, 1000 * many, many / few])
    table(["Readings", "50,000 (ms)", "500,000 (ms)", "Ratio"], rows)


def _jobs(folder: Path) -> None:
    """From the saved file to the results, without Monte Carlo. The two sizes take turns."""

    def seconds(path: Path, times: int) -> float:
        start = time.perf_counter()
        for _ in range(times):
            _searched.cache_clear()
            labtools.load(path).evaluate()
        return (time.perf_counter() - start) / times

    jobs = {
        "Gauge blocks": set_of_blocks,
        "Characteristics": drawing,
        "A transmitter's points": _transmitter,
        "Logged pairs, 15 rows each": _logged_pairs,
    }
    rows = []
    for name, make in jobs.items():
        for count in (100, 1000):
            labtools.save(make(count).replace(monte_carlo=None), folder / f"{count}.toml")
        laps = [
            (seconds(folder / "100.toml", 10), seconds(folder / "1000.toml", 1)) for _ in range(8)
        ]
        few, many = np.median(laps[1:], axis=0)
        rows.append([name, 1000 * few, 1000 * many, many / few])
    table(["Job", "100 (ms)", "1,000 (ms)", "Ratio"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _tables(Path(folder))
        _jobs(Path(folder))
        _scatter(Path(folder))
    _models()
