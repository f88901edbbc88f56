"""A type 1 study: one standard, measured many times. It gives the gauge's bias, Cg and Cgk."""

import math
from collections.abc import Mapping

import numpy as np

from labtools.base.errors import join_names, quoted
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value, format_in_full
from labtools.base.paths import Data
from labtools.base.phrases import phrase
from labtools.gum import special
from labtools.gum.anova import OneWayAnova
from labtools.gum.inputs import Input, Quantity
from labtools.gum.problem import Measurand, Problem
from labtools.workbooks.scatter.readings import ScatterReadings

CAPABLE = 1.33  # the least Cg and Cgk
SHARE = 0.1  # of the tolerance, which the readings may take on either side of the reference value
_FAR = 20  # times the usual distance from the median, or the display's step


def _bias(x: Mapping[str, Value]) -> list[Value]:
    return [x["mean"] - x["reference_value"]]


def bias_problem(readings: OneWayAnova, reference: Quantity, unit: str) -> Problem:
    """All readings count as repeats, whatever their groups."""
    mean = readings.origin + float(readings.offsets @ readings.counts) / readings.size
    u, dof = readings.u_by_readings, readings.size - 1
    inputs = [
        Input("mean", mean, u, dof=dof, unit=unit, label="Mean of the readings"),
        reference.as_input("reference_value", unit, "Standard"),
    ]
    return Problem(_bias, inputs, [Measurand(phrase("Bias"), unit)])


def capability(readings: OneWayAnova, bias: float, tolerance: float | None) -> Data:
    """Without scatter there is no test and no Cg; and without a tolerance, no Cg."""
    u = readings.u_by_readings or math.nan
    s, allowed = u * math.sqrt(readings.size), SHARE * (tolerance or math.nan)
    return {
        "repeatability": s if s > 0 else 0.0,
        "bias": bias,
        "bias_p": 2 * float(special.t_cdf(-abs(bias) / u, readings.size - 1))
        if s > 0
        else math.nan,
        "cg": allowed / (3 * s),
        "cgk": (allowed - abs(bias)) / (3 * s),
    }


def _far_readings(values: Array) -> list[Message]:
    """Such as a typing mistake, or the sheet's own Cg under the readings."""
    distances = abs(values - np.median(values))
    if not (steps := distances[distances > 0]).size:
        return []
    far = values[distances > _FAR * max(np.median(distances), steps.min())]
    text = (
        f"{join_names(map(format_in_full, far.tolist()), 4)} counts as a reading, but is far from "
        "the others. If it is not one, leave its row out."
    )
    return [Message("far-reading", text)] if far.size else []


def messages(table: ScatterReadings, readings: OneWayAnova, standard: Input) -> list[Message]:
    found = _far_readings(table.values) if table.values.size else []
    constant = np.flatnonzero((readings.squares == 0) & (readings.counts > 2)).tolist()
    if constant and readings.within.squares:
        names = join_names((quoted(table.groups.names[i]) for i in constant), 4)
        text = (
            f"The numbers of {names} are all the same, but count as readings. If they are the "
            "standard's value, mark their column as not used."
        )
        found.append(Message("constant-as-readings", text))
    if not standard.whole_u:
        text = (
            "The reference value is taken as exact, so U of the bias is too small. Enter the "
            "uncertainty from the standard's certificate."
        )
        found.append(Message("exact-reference", text))
    if not readings.u_by_readings:
        text = (
            "The readings are all the same, so there is no Cg, and U has no repeatability. The "
            "display is too coarse to show the scatter: use a finer one."
        )
        found.append(Message("no-capability", text))
    if readings.among.dof and readings.within.dof:
        text = (
            f"The table has {len(readings.counts):,} groups, but all its readings are taken as "
            "repeats on one standard. To separate the groups, remove the reference value."
        )
        found.append(Message.assumption("groups-as-repeats", text, control="reference_value"))
    return found
