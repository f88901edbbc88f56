"""Exercises on comparisons. Each can be worked by hand, and then checked on the page."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example
from labtools.gum.result import Result
from labtools.study.core import Study
from labtools.tables.table import Cell

_EXAMPLE = "gauge-block"
# The example's results, each with its U for k = 2, in nm.
_RESULTS = {
    "A": (42, 30),
    "B": (55, 40),
    "C": (31, 24),
    "D": (60, 50),
    "E": (38, 36),
    "F": (49, 44),
}


def _with(changed: dict[str, tuple[float, float]], left_out: str = "") -> Study:
    """The example, with some participants' results changed, and some not included."""
    study = linear_example("comparison", _EXAMPLE)
    assert study.readings
    rows: list[list[Cell]] = [
        [name, *changed.get(name, own), "no" if name in left_out else "yes"]
        for name, own in _RESULTS.items()
    ]
    return study.replace(readings=study.readings.with_block(0, 0, rows))


def _en(result: Result, name: str) -> float:
    return float(next(p["en"] for p in result.details["participants"] if p["name"] == name))


def against_a_given_value(dice: Dice) -> Task:
    value, expanded = dice.between(0, 20), dice.between(16, 30, 2)
    study = _with({}).replace(reference={"value": value, "expanded": expanded, "k": 2})
    return Task(
        title="Eₙ against a better laboratory",
        question=f"A national institute gives the block's deviation as {value:g} nm, with U = "
        f"{expanded:g} nm. Laboratory A reports 42 nm, with U = 30 nm. Both have k = 2. What is "
        "Eₙ of A?",
        unit="",
        answer=_en(study.evaluate().result, "A"),
        steps=f"Eₙ = (42 − {value:g})/√(30² + {expanded:g}²) =",
        by_hand=(42 - value) / math.hypot(30, expanded),
        mistake=(42 - value) / 30,
        hint="The reference value is uncertain too. Add the squares of both U.",
        start=Start(_EXAMPLE),
    )


def the_weighted_mean(dice: Dice) -> Task:
    value, expanded = dice.between(70, 95), dice.between(10, 20, 2)
    share = 40**2 / (40**2 + expanded**2)
    return Task(
        title="Who pulls the mean?",
        question=f"Include only A and B. Laboratory B reports 55 nm, with U = 40 nm. Let A report "
        f"{value:g} nm, with U = {expanded:g} nm. What is their weighted mean?",
        unit="nm",
        answer=_with({"A": (value, expanded)}, "CDEF").evaluate().result.value,
        steps=f"The weights are 1/u², so A has the share 40²/(40² + {expanded:g}²) = {share:.3f}. "
        f"The mean is 55 + {share:.3f}·({value:g} − 55) =",
        by_hand=55 + share * (value - 55),
        mistake=(value + 55) / 2,
        hint="The two do not count equally. Each has the weight 1/u².",
        start=Start(_EXAMPLE),
    )


def part_of_its_own_reference(dice: Dice) -> Task:
    value, expanded = dice.between(90, 120), dice.between(20, 30, 2)
    result = _with({"A": (value, expanded)}, "CDEF").evaluate().result
    mean, of_mean = result.value, 2 * result.u
    return Task(
        title="Part of its own reference",
        question=f"Include only A and B. Let A report {value:g} nm, with U = {expanded:g} nm. "
        f"Their weighted mean is then {mean:.1f} nm, with U = {of_mean:.2f} nm. What is Eₙ of A?",
        unit="",
        answer=_en(result, "A"),
        steps=f"A is in the mean, so the squares are subtracted: Eₙ = ({value:g} − {mean:.1f})/"
        f"√({expanded:g}² − {of_mean:.2f}²) =",
        by_hand=(value - 55) / math.hypot(expanded, 40),  # the same, for two participants
        mistake=(value - mean) / math.hypot(expanded, of_mean),
        hint="A has pulled the mean towards itself. Subtract the square of the mean's U.",
        start=Start(_EXAMPLE),
    )


def the_least_u_that_passes(dice: Dice) -> Task:
    value = dice.between(62, 75)
    result = _with({"F": (value, 44)}, "F").evaluate().result
    difference, of_mean = result.details["participants"][-1]["difference"], 2 * result.u
    return Task(
        title="The least U that passes",
        question=f"Do not include F, and let it report {value:g} nm. The other five give 40.5 nm, "
        "with U = 14.7 nm. What is the least U with which F is still satisfactory? Find it "
        "to 0.1 nm.",
        unit="nm",
        answer=math.sqrt(difference**2 - of_mean**2),
        steps=f"Eₙ = 1 where U² + 14.7² = d². So U = √(({value:g} − 40.5)² − 14.7²) =",
        by_hand=math.sqrt((value - 40.5) ** 2 - 14.7**2),
        mistake=difference,
        hint="The reference value's U covers part of the difference. Move F's U until Eₙ is 1.",
        start=Start(_EXAMPLE),
    )


EXERCISES = (
    against_a_given_value,
    the_weighted_mean,
    part_of_its_own_reference,
    the_least_u_that_passes,
)
