"""Sliders for a step of the lesson. Each shifts the readings of one sensor."""

from dataclasses import replace

from labtools import heat_meter as paper
from labtools.base.paths import Data
from labtools.widgets.controls import Slider, derived_slider

_BATH = 1  # the column of a pair's table, before those of its sensors


def _offset(sensor: str, column: int) -> Slider:
    """A slider for one sensor's error, which is the same in every bath."""

    def get(draft: Data) -> float:
        row = draft["readings"].rows[0]
        indicated = paper.indicated_temperature(row[column] / draft["r0_ohm"])
        return round(1000 * float(indicated - row[_BATH]), 1)

    def store(draft: Data, mk: float) -> Data:
        rows = [list(row) for row in draft["readings"].rows]
        for row in rows:
            row[column] = draft["r0_ohm"] * paper.resistance_ratio(row[_BATH] + mk / 1000)
        return draft | {"readings": replace(draft["readings"], rows=tuple(map(tuple, rows)))}

    return derived_slider(f"{sensor} sensor reads high by", "mK", (-300, 300, 5), get, store)


offsets = _offset("Inlet", _BATH + 1), _offset("Outlet", _BATH + 2)
