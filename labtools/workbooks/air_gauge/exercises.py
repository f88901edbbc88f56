"""Exercises on the air gauge. The worked solutions use the paper's figures for set 1."""

import math

from labtools.air_gauge import nozzle_pressure
from labtools.course.exercise import Dice, Start, Task, linear_example, solve
from labtools.gum.result import Result

_STEP = 0.16974 / 0.46144  # σ/|K|, µm
_MIDDLE = 111.93  # kPa, at the mean gap of 119 µm


def _read(reading: float, repeats: float = 1, **coverage: object) -> Result:
    measure = [{"reading": reading, "repeats": int(repeats)}]
    study = linear_example("air-gauge", "set-1").replace(measure=measure, coverage=coverage)
    return study.evaluate().result


def _leverage(reading: float) -> float:
    """(s − s̄)²/Σ(sᵢ − s̄)²."""
    return ((reading - _MIDDLE) / 0.46144) ** 2 / 12240


def repeats(dice: Dice) -> Task:
    reading, count = dice.between(94, 130), dice.between(9, 25)
    leverage = _leverage(reading)
    return Task(
        title="Guess, then try",
        question=f"On set 1, the mean of M = {count:g} readings is {reading:g} kPa. Guess how "
        "much smaller u is than for one reading. Then find u.",
        unit="µm",
        answer=_read(reading, count).u,
        steps=f"σ/|K| = 0.368 µm, so u = 0.368·√(1/{count:g} + 1/16 + {leverage:.4f}) =",
        by_hand=_STEP * math.sqrt(1 / count + 1 / 16 + leverage),
        mistake=_STEP * math.sqrt((1 + 1 / 16 + leverage) / count),
        hint="Repeats reduce only the reading's own term. The line stays as uncertain as it was.",
        start=Start("set-1"),
    )


def student_limit(dice: Dice) -> Task:
    reading = dice.between(92, 132, 0.5)
    u = _STEP * math.sqrt(1 + 1 / 16 + _leverage(reading))
    return Task(
        title="The paper's coverage factor",
        question="The paper says that its limits come from Student's t, but they are 3u. What "
        f"is U by Student's t at 95 %, for one reading of {reading:g} kPa on set 1?",
        unit="µm",
        answer=_read(reading, probability=0.95).U,
        steps=f"16 points leave 14 degrees of freedom, where t = 2.145. U = 2.145·{u:.4f} =",
        by_hand=2.145 * u,
        mistake=3 * u,
        hint="Under “Coverage”, keep Student's t and set p to 95 %. A fixed k = 3 is the paper's.",
        tolerance=0.01,
        start=Start("set-1", group="Coverage"),
    )


def misprinted_equation(dice: Dice) -> Task:
    reading, count = dice.between(100, 124), dice.between(2, 5)
    leverage = _leverage(reading)
    return Task(
        title="The paper's misprint",
        question="As printed, equation 19 has 1/(M·N) for the reading's term. Test that with "
        f"M = 1, and correct it. What is u for the mean of {count:g} readings of {reading:g} kPa "
        "on set 1?",
        unit="µm",
        answer=_read(reading, count).u,
        steps="One new reading scatters by σ however many points fixed the line, so the term is "
        f"1/M: u = 0.368·√(1/{count:g} + 1/16 + {leverage:.4f}) =",
        by_hand=_STEP * math.sqrt(1 / count + 1 / 16 + leverage),
        mistake=_STEP * math.sqrt(1 / count / 16 + 1 / 16 + leverage),
        hint="More calibration points cannot make a new reading scatter less.",
        start=Start("set-1"),
        given="The paper's equation 19 gives u² of a gap that is read back from the mean of M "
        "readings, by a line through N points.",
    )


def enough_repeats(dice: Dice) -> Task:
    # The target lies midway between two counts, so that rounding on the way cannot turn the answer.
    target = round(_STEP * math.sqrt(1 / (dice.between(5, 16) - 0.5) + 1 / 16), 4)
    return Task(
        title="Plan a measurement",
        question=f"At 112 kPa, in the middle of set 1, u must not exceed {target:g} µm. What is "
        "the least number of repeats M, if the scatter is all random?",
        unit="",
        answer=next(count for count in range(1, 31) if _read(112, count).u <= target),
        steps=f"1/M ≤ ({target:g}/0.3679)² − 1/16. Rounded up, M =",
        by_hand=math.ceil(1 / ((target / _STEP) ** 2 - 1 / 16)),
        mistake=math.ceil((_STEP / target) ** 2),
        hint="The line's own term, 1/N, uses up part of what is allowed.",
        start=Start("set-1"),
    )


def inlet_nozzle(dice: Dice) -> Task:
    measuring, gap = dice.between(1, 2, 0.05), dice.between(80, 220, 10)
    return Task(
        title="Design",
        question=f"The measuring nozzle is {measuring:g} mm wide. By our model, which inlet "
        f"nozzle gives half the supply pressure at a gap of {gap:g} µm? Try the nozzle designer.",
        unit="mm",
        answer=solve(lambda inlet: nozzle_pressure(gap, measuring, inlet), 75, 0.1, 3),
        steps="The pressure is half where the bracket is 1, so "
        f"d = √(4·0.705·{measuring:g}·{gap / 1000:g}) =",
        by_hand=math.sqrt(4 * 0.705 * measuring * gap / 1000),
        mistake=math.sqrt(4 * measuring * gap / 1000),
        hint="The two openings do not pass air equally well: keep the factor r.",
        start=Start("set-1", "Nozzle designer"),
        given="Our model is p = p_supply/(1 + (4·r·dₘ·s/dᵢ²)²), with r = 0.705, the gap s, and the "
        "diameters dₘ of the measuring nozzle and dᵢ of the inlet.",
    )


EXERCISES = (repeats, student_limit, misprinted_equation, enough_repeats, inlet_nozzle)
