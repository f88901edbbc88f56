"""A comparison's slider beside a bare page, and its time as the participants grow."""

import tempfile
import time
from pathlib import Path

import numpy as np

import labtools
from benchmarks import pages
from benchmarks.measure import table


def comparison(participants: int, points: int = 1) -> labtools.Study:
    rng, count = np.random.default_rng(1), participants * points
    u = rng.uniform(10, 30, count).round(1)
    columns = {
        "point": [f"{1 + i // participants} mm" for i in range(count)],
        "participant": [f"Lab {1 + i % participants}" for i in range(count)],
        "value (nm)": rng.normal(40, u).round(1),
        "u (nm)": u,
    }
    return labtools.new_study("comparison", readings=columns)


def main() -> None:
    rows = []
    for size in ((200, 1), (2000, 1), (200, 200), (2000, 200)):
        study, start = comparison(*size), time.perf_counter()
        study.evaluate()
        rows.append([*size, 1000 * (time.perf_counter() - start)])
    table(["Participants", "Points", "Evaluation (ms)"], rows[1:])
    studies = {"The gauge block": None, "200 participants": comparison(200)}
    with tempfile.TemporaryDirectory() as folder:
        for key in ("participant.value", "participant.u"):
            print(f"\nThe slider {key}:")
            pages.slider_beside_a_bare_page(Path(folder), "12_comparison", key, studies)
