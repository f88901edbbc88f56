"""Warnings of a range or an output that does not go with the run."""

import math
from collections.abc import Sequence

from labtools.base.errors import join_names
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number, last_place
from labtools.workbooks.pressure.equipment import Head
from labtools.workbooks.pressure.run import Point
from labtools.workbooks.pressure.signals import Line

Ends = tuple[float, float]
_SLOPE_WITHIN = 0.05
_USUAL_SPANS = (1, 1.2, 1.5, 1.6, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 7.5, 8, 10)


def _written(ends: Ends, unit: str) -> str:
    return f"{format_number(ends[0], 9)} to {format_number(ends[1], 9)} {unit}"


def range_beside_run(given: Ends, applied: Ends, unit: str) -> list[str]:
    is_beyond = max(given[0] - applied[0], applied[1] - given[1]) > 0.25 * (given[1] - given[0])
    is_lost = applied[0] < applied[1] and max(map(abs, applied)) <= 0.101 * max(map(abs, given))
    return (
        [
            f"The range is {_written(given, unit)}, but the references go from "
            f"{_written(applied, unit)}. Check the range and its unit."
        ]
        if is_beyond or is_lost
        else []
    )


def range_from_run(applied: Ends, unit: str) -> list[str]:
    """References that were measured, or that stop short, are not the ends of the range."""
    span = applied[1] - applied[0]
    decade = 10.0 ** math.floor(math.log10(span))
    usual = min((size * decade for size in _USUAL_SPANS), key=lambda size: abs(size - span))
    low = round(applied[0], -last_place(usual)) + 0.0
    round_ends = low, float(f"{low + usual:.12g}")
    if round_ends == applied:
        return []
    text = (
        f"No range is given, so the output's ends are taken to be at {_written(applied, unit)}, "
        "those of the references. Enter the instrument's own range."
    )
    return [
        Message("TODO", text, Fix(f"It is {_written(round_ends, unit)}", {"range": round_ends}))
    ]


def slope_beside_nominal(fitted: Line, nominal: Line, share_of_range: float) -> list[str]:
    """The run spans this share of the range. An example's range may have stayed on a new run."""
    ratio = fitted.slope / nominal.slope
    text = (
        f"The signal's slope is {format_number(100 * ratio)} % of the nominal one. Check the range and "
        "the output's ends against the instrument's plate."
    )
    is_mended = abs(ratio * share_of_range - 1) <= _SLOPE_WITHIN
    fix = Fix("Take the range from the run", {"range": None}) if is_mended else None
    return [Message("TODO", text, fix)] if abs(ratio - 1) > _SLOPE_WITHIN else []


def without_scatter(points: Sequence[Point], unit: str) -> list[str]:
    """For a study with no resolution, where equal readings count as exact. Two often agree."""
    alike = [p for p in points if len(p.errors) > 2 and len(set(p.errors.values())) == 1]
    if not alike:
        return []
    return [
        f"The readings at {join_names((format_number(p.reference, 6) for p in alike), 6)} {unit} are all "
        "the same, so they count as exact. What is the display's resolution? Enter it."
    ]


def density_in_grams(head: Head | None) -> list[str]:
    """Oils and water have 0.8 to 1 g/cm³, and air at the bench has over 1.1 kg/m³."""
    if not (head and 0.6 <= head.density <= 1.1):
        return []
    text = f"The density is taken as {format_number(head.density)} kg/m³, a thin gas's. Was it in g/cm³?"
    return [
        Message(
            "TODO", text, Fix("It is in g/cm³", {"head.density": round(1000 * head.density, 6)})
        )
    ]
