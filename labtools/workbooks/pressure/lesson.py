"""For the lesson: more series, few readings, and a chain of pressure standards."""

import math

from labtools.base.numbers import format_number
from labtools.base.paths import Data, set_path
from labtools.tables.table import Table
from labtools.widgets.controls import derived_slider
from labtools.workbooks.model.lesson import formula_study
from labtools.workbooks.model.study import ModelEvaluation

CHAIN = {
    "National standard": 0.2,
    "Pressure balance": 1,
    "Reference transducer": 2.5,
    "Working gauge": 10,
}  # simulated: the U that each adds at 12 bar, in mbar


def _with_series(draft: Data, count: float) -> Data:
    """The run's first six series, again and again."""
    table, taken = draft["readings"], range(2 * round(count / 2))
    header = (table.header[0], *(f"M{i + 1}" for i in taken))
    rows = tuple((row[0], *(row[1 + i % 6] for i in taken)) for row in table.rows)
    return draft | {"readings": Table(header, rows)}


series = derived_slider(
    "Series, up and down",
    "",
    (6, 60, 2),
    lambda draft: len(draft["readings"].header) - 1,
    _with_series,
)


def _mean(count: float, s: float) -> Data:
    return {"standard": s / math.sqrt(round(count)), "dof": round(count) - 1, "unit": "mbar"}


def _count(draft: Data) -> float:
    return float(draft["inputs"]["mean"]["dof"] + 1)


def _s(draft: Data) -> float:
    return float(draft["inputs"]["mean"]["standard"] * math.sqrt(_count(draft)))


few_readings = formula_study(
    "P", "mean", "mbar", {"mean": _mean(10, 4)}, coverage={"rule": "kurtosis"}
)
count_and_scatter = [
    derived_slider(
        "Readings n",
        "",
        (6, 30, 1),
        _count,
        lambda draft, count: set_path(draft, "inputs.mean", _mean(count, _s(draft))),
    ),
    derived_slider(
        "Their standard deviation s",
        "mbar",
        (0.5, 10, 0.5),
        _s,
        lambda draft, s: set_path(draft, "inputs.mean", _mean(_count(draft), s)),
    ),
]


def u_of_the_mean(evaluation: ModelEvaluation) -> str:
    result = evaluation.result
    usual = result.problem.inputs[0].u
    return (
        f"The usual s/√n is {format_number(usual)} mbar. The kurtosis method takes u = "
        f"{format_number(result.u)} mbar, which is {100 * (result.u / usual - 1):.1f} % more, "
        f"with k = {result.k:.2f}."
    )
