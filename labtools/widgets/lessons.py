"""Controls for the steps of the papers' lessons, where one slider moves several entries."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError, quoted
from labtools.base.paths import Data, get_path, set_path
from labtools.base.readings import Table
from labtools.methods.heat_meter.sensors import standard_ratio, temperature
from labtools.widgets.controls import Binding, Button, Slider
from labtools.widgets.state import State

_POINTS = "characteristic.0.points"
_RADIUS_MM = 50
_BATH = 1  # the column of a pair's table, before those of its sensors


def _slider(
    label: str,
    unit: str,
    ends: tuple[float, float, float],
    get: Callable[[Data], float],
    store: Callable[[Data, float], Data],
) -> Slider:
    """No key of the study holds its value, so what is wrong is refused at once."""
    low, high, _ = ends

    def checked(page: State, value: Any) -> Data:
        if isinstance(value, str) or not low <= value <= high:
            wanted = f"enter a number from {low:g} to {high:g}"
            raise InputError(f"{label}: {wanted}, not {quoted(value)}.")
        return store(page.draft, value)

    binding = Binding(label, lambda page: round(get(page.draft), 6) + 0.0, checked)
    return Slider(binding, label, unit, *ends)


def _from_b(label: str, point: str, side: int, ends: tuple[float, float, float]) -> Slider:
    x, x_of_b = f"{_POINTS}.{point}.0", f"{_POINTS}.B.0"
    return _slider(
        label,
        "mm",
        ends,
        lambda draft: side * (get_path(draft, x) - get_path(draft, x_of_b)),
        lambda draft, mm: set_path(draft, x, get_path(draft, x_of_b) + side * mm),
    )


def _with_sagitta(draft: Data, mm: float) -> Data:
    y = _RADIUS_MM - mm
    x = math.sqrt(_RADIUS_MM**2 - y**2)
    return set_path(draft, _POINTS, {"A": [0, _RADIUS_MM, 0], "B": [-x, y, 0], "C": [x, y, 0]})


def _with_series(draft: Data, count: float) -> Data:
    """The run's first six series, again and again."""
    table, taken = draft["readings"], range(2 * round(count / 2))
    header = (table.header[0], *(f"M{i + 1}" for i in taken))
    rows = tuple((row[0], *(row[1 + i % 6] for i in taken)) for row in table.rows)
    return draft | {"readings": Table(header, rows)}


def _offset(sensor: str, column: int) -> Slider:
    """Of one sensor of a pair, alike in every bath."""

    def get(draft: Data) -> float:
        row = draft["readings"].rows[0]
        return round(1000 * float(temperature(row[column] / draft["r0_ohm"]) - row[_BATH]), 1)

    def store(draft: Data, mk: float) -> Data:
        rows = [list(row) for row in draft["readings"].rows]
        for row in rows:
            row[column] = draft["r0_ohm"] * float(standard_ratio(row[_BATH] + mk / 1000))
        return draft | {"readings": replace(draft["readings"], rows=tuple(map(tuple, rows)))}

    return _slider(f"{sensor} sensor reads high by", "mK", (-300, 300, 5), get, store)


another_hundred = Button(
    "Another hundred",
    lambda page: set_path(page.draft, "view.simulation", page.draft["view"]["simulation"] + 1),
)
datum = _from_b("The datum's length AB", "A", -1, (5, 150, 1))
overhang = _from_b("The overhang BS", "S", 1, (0, 300, 5))
sagitta = _slider(
    "Sagitta",
    "mm",
    (0.5, _RADIUS_MM, 0.5),
    lambda draft: _RADIUS_MM - get_path(draft, f"{_POINTS}.B.1"),
    _with_sagitta,
)
series = _slider(
    "Series, up and down",
    "",
    (6, 60, 2),
    lambda draft: len(draft["readings"].header) - 1,
    _with_series,
)
offsets = _offset("Inlet", _BATH + 1), _offset("Outlet", _BATH + 2)
