"""Sliders for the steps of the lesson. Each moves the points of a characteristic."""

import math

from labtools.base.paths import Data, get_path, set_path
from labtools.widgets.controls import Slider, derived_slider

_POINTS = "characteristic.0.points"
_RADIUS_MM = 50


def _from_b(label: str, point: str, side: int, ends: tuple[float, float, float]) -> Slider:
    x, x_of_b = f"{_POINTS}.{point}.0", f"{_POINTS}.B.0"
    return derived_slider(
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


datum = _from_b("The datum's length AB", "A", -1, (5, 150, 1))
overhang = _from_b("The overhang BS", "S", 1, (0, 300, 5))
sagitta = derived_slider(
    "Sagitta",
    "mm",
    (0.5, _RADIUS_MM, 0.5),
    lambda draft: _RADIUS_MM - get_path(draft, f"{_POINTS}.B.1"),
    _with_sagitta,
)
