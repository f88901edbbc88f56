"""Exercises on calibration curves."""

import math
from typing import Any

from labtools.course.exercise import Dice, Start, Task, linear_example
from labtools.gum.result import Result


def _result(example: str, **keys: Any) -> Result:
    study = linear_example("curve", example).replace(**{"predict": (), "measure": ()} | keys)
    return study.evaluate().result


def correlated_coefficients(dice: Dice) -> Task:
    t = dice.between(22.5, 26.5, 0.1)
    offset = t - 20
    squares = 0.002878**2 + (offset * 0.0006679) ** 2
    return Task(
        title="The coefficients are not independent",
        question=f"For the GUM's thermometer, what is u of the correction at {t:g} °C? Work it out "
        "from the Coefficients tab first, and then predict at that x.",
        unit="°C",
        answer=_result("gum-h3", predict=[{"x": t}]).u,
        steps=f"With t − 20 = {offset:.1f}, u = √(0.002878² + ({offset:.1f}·0.0006679)² − "
        f"2·0.9304·0.002878·{offset:.1f}·0.0006679) =",
        by_hand=math.sqrt(squares - 2 * 0.9304 * 0.002878 * offset * 0.0006679),
        mistake=math.sqrt(squares),
        hint="A line that starts too high must slope down to the points. Keep the term with r.",
        start=Start("gum-h3", "Coefficients"),
    )


def reading_back(dice: Dice) -> Task:
    reading = dice.between(0.9, 1.3, 0.01)
    a0, a1, a2 = -0.000024, 0.0401029, -4.174e-06
    curved = (math.sqrt(a1**2 + 4 * a2 * (reading - a0)) - a1) / (2 * a2)
    straight = (reading - 0.002271) / 0.0398733
    by_degree = [_result("load-cell", degree=n, measure=[{"reading": reading}]) for n in (1, 2)]
    return Task(
        title="The error of a straight line",
        question=f"The load cell reads {reading:g} mV/V. How much more load does a straight line "
        "give than degree 2? Pin one result, and change the degree.",
        unit="N",
        answer=1000 * (by_degree[0].value - by_degree[1].value),
        steps=f"The line gives {straight:.4f} kN and the parabola {curved:.4f} kN. The difference "
        f"is 1000·({straight:.4f} − {curved:.4f}) =",
        by_hand=1000 * (straight - curved),
        mistake=1000 * (curved - straight),
        hint="The cell's output bends downwards, so in the middle it lies above the line.",
        tolerance=0.06,  # the page rounds the line's result to 1 N
        start=Start("load-cell"),
    )


def weights(dice: Dice) -> Task:
    area = dice.between(20, 120, 5)
    c = (area - 0.283) / 12.532
    curve = 1 / 5.215 + (c - 1.468) ** 2 / 24.76
    asked = [{"reading": area}]
    return Task(
        title="Choose the weights",
        question=f"In the concentration example, one injection has the area {area:g}. Look at the "
        "residuals with each kind of weights. With the right ones, what is u?",
        unit="mg/l",
        answer=_result("concentration", measure=asked).u,
        steps=f"The scatter grows as x, so w = 1/x², and x = {c:.3f} mg/l. With Σw = 5.215, the "
        "weighted mean 1.468 and Σw(x − 1.468)² = 24.76, "
        f"u = 0.2429/12.532·√({c:.3f}² + {curve:.4f}) =",
        by_hand=0.2429 / 12.532 * math.sqrt(c**2 + curve),
        mistake=_result("concentration", measure=asked, weights="equal").u,
        hint="Equal weights give a small reading the scatter of the large ones.",
        start=Start("concentration"),
    )


def common_reference(dice: Dice) -> Task:
    expanded, count = dice.between(0.01, 0.03, 0.001), dice.between(4, 16)
    own = math.hypot(0.000140 / math.sqrt(count), 0.000037) / 0.03983
    reference = {"expanded": expanded, "k": 2}
    asked = [{"reading": 1.3, "repeats": int(count)}]
    return Task(
        title="What no fit can show",
        question=f"Every load was set with one standard, which has U = {expanded:g} kN with k = 2. "
        f"What is u of the load, for the mean of {count:g} readings of 1.3 mV/V?",
        unit="kN",
        answer=_result("load-cell", measure=asked, reference=reference).u,
        steps=f"The reading and the curve give √(0.000140²/{count:g} + 0.000037²)/0.03983 = "
        f"{own:.5f} kN. With the standard, u = √({own:.5f}² + {expanded / 2:g}²) =",
        by_hand=math.hypot(own, expanded / 2),
        mistake=math.hypot(own, expanded / 2 / math.sqrt(30)),
        hint="An error that all 30 points share does not average out. Enter it as the reference.",
        start=Start("load-cell"),
    )


EXERCISES = (correlated_coefficients, reading_back, weights, common_reference)
