"""Exercises on the gauge block."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example, solve, tolerance_of_rounding
from labtools.study.core import Study

_START = "Start from the first example. "


def _manual() -> Study:
    return linear_example("gauge-block", "manual-at-estimates")


def _about_the_digits(target: float) -> str:
    if target == round(target):
        return ""
    return f" Find where the result line changes from {target - 0.5:g} nm to {target + 0.5:g} nm."


def warm_hand(dice: Dice) -> Task:
    length, difference = dice.between(50, 100, 5), dice.between(0.02, 0.09, 0.01)
    study = _manual().replace(
        {"inputs.temperature_difference_k.value": -difference}, nominal_mm=length
    )
    return Task(
        title="Guess, then try",
        question=f"{_START}Set L to {length:g} mm and δt to −{difference:g} K, as a nearby hand "
        "might. First guess: is the correction nearer 3 nm or 30 nm? What is the deviation now? "
        "(δt is the value under “Temperature difference δt”, and the deviation is the result.)",
        unit="nm",
        answer=study.evaluate().result.value,
        steps=f"−L·ᾱ·δt = {length:g}·10⁶ nm · 11·10⁻⁶/K · {difference:g} K =",
        by_hand=length * 11 * difference,
        mistake=-length * 11 * difference,
        hint="Check the sign. A block that is colder than the reference measures too short, so "
        "the correction is positive.",
        start=Start("manual-at-estimates"),
    )


def drift(dice: Dice) -> Task:
    limit = dice.between(25, 70)
    return Task(
        title="One more input",
        question=f"{_START}The reference may have drifted by up to ±{limit:g} nm since its "
        "calibration, any value as likely as another. What is the combined u now?",
        unit="nm",
        answer=_manual().replace({"inputs.drift_nm": {"half_width": limit}}).evaluate().result.u,
        steps=f"A rectangle has u = a/√3, and squares add: √(34.4² + {limit:g}²/3) =",
        by_hand=math.sqrt(34.4**2 + limit**2 / 3),
        mistake=math.hypot(34.4, limit),
        hint="Limits are not a standard uncertainty. Choose “Limits ±a” for the drift.",
        start=Start("manual-at-estimates", group="Drift d"),
    )


def misprinted_sensitivity(dice: Dice) -> Task:
    u = dice.between(0.03, 0.25, 0.01)
    key = "temperature_deviation_k"
    study = linear_example("gauge-block", "manual").replace({f"inputs.{key}.standard": u})
    return Task(
        title="The paper's misprint",
        question="The paper's equation 6 has ᾱ·Δt where its tables use δα·Δt. Decide which is "
        "right for two blocks that warm up together. With the limits of its table 1 and "
        f"u(Δt) = {u:g} K, how large is the contribution of Δt at 100 mm?",
        unit="nm",
        answer=next(abs(r.contribution) for r in study.evaluate().result.rows if r.name == key),
        steps="Both blocks expand, so only the difference of their coefficients shows: "
        f"L·δα·u(Δt) = 10⁸ nm · 2·10⁻⁶/K · {u:g} K =",
        by_hand=200 * u,
        mistake=1200 * u,
        hint="With ᾱ·Δt, two identical blocks would differ in a warm room. They do not.",
        start=Start("manual"),
        given="Both blocks are Δt from 20 °C. Their expansion coefficients have the mean ᾱ and the "
        "difference δα, whose limits are 12·10⁻⁶/K and 2·10⁻⁶/K.",
    )


def longest_block(dice: Dice) -> Task:
    target, study = dice.between(56, 66, 0.5), _manual()

    def expanded(mm: float) -> float:
        return study.replace(nominal_mm=mm).evaluate().result.U

    answer = solve(expanded, target, 1, 100)
    return Task(
        title="Read a formula",
        question=f"{_START}Up to which length does U stay within {target:g} nm?"
        + _about_the_digits(target),
        unit="mm",
        answer=answer,
        steps=f"U = Q[52.07 nm, 0.450 nm/mm · L], so L = √({target:g}² − 52.07²)/0.450 =",
        by_hand=math.sqrt(target**2 - 52.07**2) / 0.45,
        mistake=(target - 52.07) / 0.45,
        hint="Q[a, b·L] is √(a² + (b·L)²), not a + b·L.",
        tolerance=tolerance_of_rounding(expanded, target, answer),
        start=Start("manual-at-estimates"),
    )


def thermometer(dice: Dice) -> Task:
    target, study = dice.between(56, 66, 0.5), _manual()

    def expanded(u_mk: float) -> float:
        changed = study.replace({"inputs.temperature_difference_k.standard": u_mk / 1000})
        return changed.evaluate().result.U

    answer = solve(expanded, target, 0, 20)
    return Task(
        title="Design",
        question=f"{_START}A customer wants U = {target:g} nm at 100 mm. You can only buy better "
        "thermometers for δt. Which u(δt) must they reach, in mK? The Planning tab can help."
        + _about_the_digits(target),
        unit="mK",
        answer=answer,
        steps="Without δt, u is 26.44 nm. The sensitivity to δt is 1.1 nm/mK, so "
        f"u(δt) = √(({target:g}/2)² − 26.44²)/1.1 =",
        by_hand=math.sqrt((target / 2) ** 2 - 26.44**2) / 1.1,
        mistake=(target / 2 - 26.44) / 1.1,
        hint="Subtract variances, not uncertainties: δt may contribute √(u² − others²).",
        tolerance=tolerance_of_rounding(expanded, target, answer),
        start=Start("manual-at-estimates", "Planning"),
    )


EXERCISES = (warm_hand, drift, misprinted_sensitivity, longest_block, thermometer)
