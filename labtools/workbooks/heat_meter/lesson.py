"""For the lesson: sliders that shift one sensor's readings, and the search in resistances."""

from dataclasses import replace

import numpy as np

from labtools import heat_meter as paper
from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.presentation import Entry, Tabular, rounded
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import Slider, derived_slider
from labtools.workbooks.heat_meter import grid
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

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


def in_resistances(evaluation: HeatMeterEvaluation) -> list[Block]:
    """The paper's few points, and how close its ratio of resistances is to that of temperatures."""
    field, pair = evaluation.study.field, evaluation.pair

    def ratios(inlets: Array, outlets: Array) -> tuple[Array, Array]:
        numerator, denominator = paper.error_ratio_terms(inlets, outlets, *pair, field.dt_min)
        exact = pair.error(inlets, outlets) / field.mpe(inlets, outlets)
        return abs(numerator / denominator), abs(exact)

    inlets, outlets = np.array(grid.candidates(pair, field)).T
    approximate, exact = ratios(inlets, outlets)
    rows: list[list[Entry]] = [
        [rounded(t1, 1), rounded(t2, 1), rounded(in_ohms, 0.01), rounded(in_kelvins, 0.01)]
        for t1, t2, in_ohms, in_kelvins in zip(inlets, outlets, approximate, exact, strict=True)
    ]
    along = np.linspace(field.t_min, field.t_max - field.dt_min, 50)
    curves, is_on_edge = ratios(along + field.dt_min, along), inlets - outlets < field.dt_min + 1e-6
    traces = [
        draw.line(along, curves[0], "In resistances", draw.ORANGE, "dash"),
        draw.line(along, curves[1], "In temperatures"),
        draw.dots(outlets[is_on_edge], exact[is_on_edge], "Points to check", draw.RED, size=9),
    ]
    header = ["Inlet (°C)", "Outlet (°C)", "Ratio in resistances", "In temperatures"]
    return [
        f"The resistances lead to {len(rows)} points, and the worst has a ratio of "
        f"{exact.max():.4f}. The grid has {grid.grid_points(field):,} points. The largest ratio in "
        f"the whole field is {evaluation.ratio:.4f}.",
        Figure("Along the edge Δt = Δt_min", "Outlet (°C)", "Error/MPE", traces),
        Tabular("The points to check", header, rows, narrow=True),
    ]
