"""The two searches that look at the 0.1 K grid: all of it, or the parts that the paper picks."""

import math

import numpy as np

from labtools import heat_meter as paper
from labtools.base import progress
from labtools.base.errors import InputError
from labtools.base.numbers import Array
from labtools.workbooks.heat_meter.field import Corner, RatedField
from labtools.workbooks.heat_meter.search import WorstPoints
from labtools.workbooks.heat_meter.sensors import Pair

STEP = 0.1
REACH = 10  # steps around each of the paper's candidates
_BAND = 128  # outlets at a time, so that the widest field needs only a few megabytes


def temperatures(field: RatedField) -> Array:
    count = math.floor((field.t_max - field.t_min) / STEP + 1e-6) + 1
    return np.round(field.t_min + STEP * np.arange(count, dtype=np.float64), 9)


def grid_points(field: RatedField) -> int:
    t = temperatures(field)
    return sum(int(field.contains(t, band[:, None]).sum()) for band in _bands(t))


def _bands(t: Array) -> list[Array]:
    return [t[start : start + _BAND] for start in range(0, len(t), _BAND)]


def grid_search(pairs: Pair, field: RatedField) -> WorstPoints:
    """Every point of the grid, which the paper says that verification prescribes."""
    t, count = temperatures(field), len(pairs.inlet.c0)
    worst, bands = WorstPoints.unknown(count), _bands(t)
    batches = [(start, band) for start in range(0, count, 64) for band in bands]
    for start, outlets in progress.steps("Grid search", batches):
        inlets = t[(t > outlets[0]) & (t <= outlets[-1] + field.dt_max + STEP)]
        inside = field.contains(inlets, outlets[:, None])
        if not inside.any():
            continue
        weights = inside / np.where(inside, field.mpe(inlets, outlets[:, None]), 1)
        first_inside = int(np.argmax(inside))
        for i in range(start, min(start + 64, count)):
            ratios = pairs.take(i).error(inlets, outlets[:, None])
            ratios = np.multiply(np.abs(ratios, out=ratios), weights, out=ratios)
            row, column = divmod(int(ratios.argmax()) or first_inside, len(inlets))
            worst.keep_worse(i, ratios[row, column], inlets[column], outlets[row])
    return _complete(worst)


def candidates(pair: Pair, field: RatedField) -> list[Corner]:
    """The corners, and the extrema of equation 16 along each edge."""
    found = field.corners()
    for start, end in field.edges():
        inlets, outlets = np.linspace(start, end, 3).T
        terms = paper.error_ratio_terms(inlets, outlets, *pair, field.dt_min)
        for s in paper.stationary_points(*terms):
            if 0 < s < 1:
                inlet, outlet = np.add(start, s * np.subtract(end, start))
                found.append((float(inlet), float(outlet)))
    return found


def paper_points(pair: Pair, field: RatedField) -> tuple[Array, Array]:
    """The inlets and outlets of the grid's points near the candidates."""
    t = temperatures(field)
    centres = np.rint((np.array(candidates(pair, field)) - field.t_min) / STEP).astype(int)
    around = np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1].reshape(2, -1).T
    steps = np.clip((centres[:, None] + around).reshape(-1, 2), 0, len(t) - 1)
    inlets, outlets = (t[index] for index in np.divmod(np.unique(steps @ [len(t), 1]), len(t)))
    inside = field.contains(inlets, outlets)
    return inlets[inside], outlets[inside]


def paper_search(pairs: Pair, field: RatedField) -> WorstPoints:
    """The paper's search looks only along the edges, so it misses a maximum inside the field."""
    worst = WorstPoints.unknown(len(pairs.inlet.c0))
    for i in progress.steps("The paper's search", range(len(worst.ratio))):
        inlets, outlets = paper_points(pairs.take(i), field)
        if len(inlets):
            ratios = abs(pairs.take(i).error(inlets, outlets)) / field.mpe(inlets, outlets)
            best = int(np.argmax(ratios))
            worst.keep_worse(i, ratios[best], inlets[best], outlets[best])
    return _complete(worst)


def _complete(worst: WorstPoints) -> WorstPoints:
    if worst.ratio.min() < 0:
        raise InputError("no point of the 0.1 K grid lies in this field. Widen it.", "field")
    return worst
