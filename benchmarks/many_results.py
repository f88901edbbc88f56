"""The peak memory of Monte Carlo, as the number of results grows."""

import tempfile
from pathlib import Path

import numpy as np

import labtools
from benchmarks.measure import python, table


def air_gauge(count: int) -> labtools.Study:
    readings = [{"reading": float(p)} for p in np.linspace(100, 130, count)]
    return labtools.example("air-gauge").replace(measure=readings, monte_carlo={"trials": 10**6})


def own_model(count: int) -> labtools.Study:
    return labtools.new_study(
        "model",
        output=[{"name": f"y{i}", "formula": f"a + {i}*b"} for i in range(count)],
        inputs={name: {"value": 1, "standard": 0.1} for name in "ab"},
        monte_carlo={"trials": 10**7},
    )


def main() -> None:
    rows = []
    for name, make, counts in (
        ("Air-gauge readings, 10⁶ trials", air_gauge, (10, 1000, 5000)),
        ("Outputs of one model, 10⁷ trials", own_model, (5, 50)),
    ):
        runs = []
        for count in counts:
            with tempfile.TemporaryDirectory() as folder:
                labtools.save(make(count), path := Path(folder, "study.toml"))
                runs.append(run := python("-m", "labtools", "run", path, "--json"))
            growth = run.mebibytes / runs[0].mebibytes
            rows.append([name, f"{count:,}", run.seconds, run.mebibytes, growth])
    table(["Study", "Results", "Time (s)", "Peak (MiB)", "Peak over the first"], rows)
