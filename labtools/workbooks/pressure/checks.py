"""Warnings about entries of a study that do not go with its run."""

import math
from collections.abc import Sequence

from labtools.base.errors import join_names
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number, last_place
from labtools.workbooks.pressure.equipment import Head
from labtools.workbooks.pressure.run import PressurePoint
from labtools.workbooks.pressure.signals import SignalLine

Ends = tuple[float, float]
_SLOPE_WITHIN = 0.05
_USUAL_SPANS = (1, 1.2, 1.5, 1.6, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 7.5, 8, 10)


def _written(ends: Ends, unit: str) -> str:
    return f"{format_number(ends[0], 9)} to {format_number(ends[1], 9)} {unit}"


def range_beside_run(given: Ends, applied: Ends, unit: str) -> list[Message]:
    is_beyond = max(given[0] - applied[0], applied[1] - given[1]) > 0.25 * (given[1] - given[0])
    is_small = applied[0] < applied[1] and max(map(abs, applied)) <= 0.101 * max(map(abs, given))
    text = (
        f"The range is {_written(given, unit)}, but the references go from "
        f"{_written(applied, unit)}. Check the range and its unit."
    )
    return [Message("range-differs-from-run", text)] if is_beyond or is_small else []


def range_from_run(applied: Ends, unit: str, has_output: bool) -> Message:
    """References that were measured, or that stop short, are not the ends of the range."""
    span = applied[1] - applied[0]
    decade = 10.0 ** math.floor(math.log10(span))
    usual = min((size * decade for size in _USUAL_SPANS), key=lambda size: abs(size - span))
    low = round(applied[0], -last_place(usual)) + 0.0
    round_ends = low, float(f"{low + usual:.12g}")
    whose = "the output's ends are taken to be at" if has_output else "it is taken as"
    text = f"No range is given, so {whose} {_written(applied, unit)}, the ends of the references."
    is_odd = round_ends != applied
    return Message.assumption(
        "range-from-references",
        text,
        Fix(f"It is {_written(round_ends, unit)}", {"range": round_ends}) if is_odd else None,
        confirmation={"range": applied},
        control=f"group:output.{has_output}",
        was_warning=is_odd and has_output,
    )


def slope_beside_nominal(
    fitted: SignalLine, nominal: SignalLine, share_of_range: float
) -> list[Message]:
    """The run spans this share of the range. An example's range may have stayed on a new run."""
    ratio = fitted.slope / nominal.slope
    text = (
        f"The signal's slope is {format_number(100 * ratio)} % of the nominal one. Check the range "
        "and the output's ends against the instrument's plate."
    )
    would_fit = abs(ratio * share_of_range - 1) <= _SLOPE_WITHIN
    fix = Fix("Take the range from the run", {"range": None}) if would_fit else None
    return [Message("slope-not-nominal", text, fix)] if abs(ratio - 1) > _SLOPE_WITHIN else []


def without_scatter(points: Sequence[PressurePoint], unit: str) -> list[Message]:
    """For a study with no resolution, where equal readings count as exact. Two often agree."""
    alike = [p for p in points if len(p.errors) > 2 and len(set(p.errors.values())) == 1]
    at = join_names((format_number(point.reference, 6) for point in alike), 6)
    text = (
        f"The readings at {at} {unit} are all the same, so they count as exact. What is the "
        "display's resolution? Enter it."
    )
    return [Message("identical-readings", text)] if alike else []


def hidden_offset(offset: float, mpe: float | None, span: float, unit: str) -> list[Message]:
    """A gauge that is not zeroed before use keeps the offset that the correction takes away."""
    for limit, name in ((mpe, "the MPE"), (0.01 * span or None, "1 % of the span")):
        if limit is not None and abs(offset) > limit * (1 + 1e-9):
            text = (
                f"The zero correction took away {format_number(offset)} {unit}, more than {name}. "
                "The results are valid only for an instrument that is zeroed before use. If it is "
                "not, keep the offset (in a study file: zero_corrected = false)."
            )
            fix = Fix("Keep the offset", {"zero_corrected": False})
            return [Message("large-zero-correction", text, fix)]
    return []


def density_in_grams(head: Head | None) -> list[Message]:
    """Oils and water have 0.8 to 1 g/cm³, and air at the bench has over 1.1 kg/m³."""
    if not (head and 0.6 <= head.density <= 1.1):
        return []
    density = format_number(head.density)
    text = f"The density is taken as {density} kg/m³, a thin gas's. Was it in g/cm³?"
    fix = Fix("It is in g/cm³", {"head.density": round(1000 * head.density, 6)})
    return [Message("implausible-density", text, fix)]
