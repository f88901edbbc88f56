"""A million trials of a Pt100's temperature: from its equation, and from the closed form."""

import time

import numpy as np

import labtools
from benchmarks.measure import table

_CLOSED = "(sqrt(A^2 + 4*B*(R/R0 - 1)) - A)/(2*B)"


def _seconds(study: labtools.Study) -> float:
    start = time.perf_counter()
    study.evaluate()
    return time.perf_counter() - start


def main() -> None:
    """The two take turns. Exact coefficients leave less to draw, and so give the larger ratio."""
    example, rows = labtools.example("model", "pt100"), []
    exact = example.replace({"inputs.A.standard": None, "inputs.B.standard": None})
    for count, solved in ((4, example), (2, exact)):
        closed = solved.replace(output=[{"name": "t", "formula": _CLOSED, "unit": "°C"}])
        laps = [(_seconds(closed), _seconds(solved)) for _ in range(12)]
        formula, equation = 1000 * np.median(laps[1:], axis=0)
        rows.append([count, formula, equation, equation / formula])
    table(["Uncertain inputs", "Closed form (ms)", "Equation (ms)", "Ratio"], rows)
