"""How time and memory grow with a table's rows, and with a model's inputs."""

import tempfile
from pathlib import Path

import numpy as np

import labtools
from benchmarks.measure import median_run, median_time, table
from labtools.methods.model import STUDY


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
        {"name": f"y{i}", "formula": "*".join([f"y{i - 1}"] * bool(i) + names[i * each :][:each])}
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _tables(Path(folder))
    _models()
