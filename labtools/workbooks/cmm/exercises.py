"""Exercises on the coordinate measuring machine, whose MPE is 2 + 4L/1000 µm."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example, solve
from labtools.gum.result import Result
from labtools.study.core import Study
from labtools.tables.table import Table

_MACHINE = "The machine's MPE is (2 + 4L/1000) µm for L in mm, and u = MPE/3."


def _part(kind: str, **points: tuple[float, float, float]) -> Study:
    characteristic = [{"kind": kind, "points": points}]
    return linear_example("cmm", "coaxiality").replace(characteristic=characteristic)


def _coaxiality(datum: float, overhang: float) -> Result:
    points = {"A": (-datum, 0, 0), "B": (0.0, 0, 0), "S": (overhang, 0, 0.01)}
    return _part("coaxiality", **points).evaluate().result


def overhang(dice: Dice) -> Task:
    x = dice.between(230, 400, 5)
    lever = (x - 120) / 20
    return Task(
        title="Guess, then try",
        question=f"In the first example, move S to x = {x:g} mm. Before you do, guess whether u "
        "grows in proportion to the overhang. What is the coaxiality's u?",
        unit="µm",
        answer=_coaxiality(20, x - 120).u,
        steps=f"The datum's tilt is magnified {x - 120:g}/20 = {lever:g} times, and both "
        f"differences that count have u = 2/3 µm. So u = 2·(2/3)·√(1 + {lever:g}²) =",
        by_hand=4 / 3 * math.hypot(1, lever),
        mistake=2 / 3 * math.hypot(1, lever),
        hint="Coaxiality is a diameter: twice the distance from the datum axis.",
        start=Start("coaxiality"),
        given=_MACHINE,
    )


def diagonal(dice: Dice) -> Task:
    side = dice.between(300, 900, 10)
    return Task(
        title="A diagonal distance",
        question=f"Choose the kind “Distance”, with B {side:g} mm from A in each of x, y and z. "
        "What is u?",
        unit="µm",
        answer=_part("distance", A=(0, 0, 0), B=(side, side, side)).evaluate().result.u,
        steps="Each difference has the weight 1/√3, so the three add up to the u of one: "
        f"(2 + 4·{side / 1000:g})/3 =",
        by_hand=(2 + 4 * side / 1000) / 3,
        mistake=(2 + 4 * math.sqrt(3) * side / 1000) / 3,
        hint="The method puts each coordinate difference into the MPE, not the whole length.",
        start=Start("coaxiality"),
        given=_MACHINE,
    )


def misprinted_divisor(dice: Dice) -> Task:
    total = dice.between(9, 25, 0.5)
    errors = Table(("length (mm)", "error (µm)"), ((250.0, 3 * math.sqrt(total / 105)),) * 105)
    study = linear_example("cmm", "coaxiality").replace(readings=errors)
    return Task(
        title="The slides' misprint",
        question=f"In a test of 105 lengths, the squares of error/MPE add up to {total:g}. The "
        "slides put the factor 1/105 outside the root. Put it where a standard deviation needs "
        "it, and find λ. "
        "Work this out by hand.",
        unit="",
        answer=study.evaluate().details["divisor"],
        steps=f"λ is one over the root mean square: 1/√({total:g}/105) =",
        by_hand=math.sqrt(105 / total),
        mistake=105 / math.sqrt(total),
        hint="Take the mean of the squares first, and then the root.",
        start=Start("coaxiality"),
        given="The divisor λ turns a machine's MPE into a standard uncertainty: u = MPE/λ.",
    )


def datum_length(dice: Dice) -> Task:
    reach, target = dice.between(60, 200, 10), dice.between(6, 9, 0.5)
    return Task(
        title="Design",
        question=f"S lies {reach:g} mm beyond B, and the coaxiality's U (k = 2) must not exceed "
        f"{target:g} µm. How long must the datum AB be? In the lesson, the step under “A point "
        "and an axis” has a box for both lengths.",
        unit="mm",
        answer=solve(lambda datum: _coaxiality(datum, reach).U, target, 5, 500),
        steps=f"U = 2·2·(2/3)·√(1 + ({reach:g}/AB)²), so AB = {reach:g}/√(({target:g}·3/8)² − 1) =",
        by_hand=reach / math.sqrt((target * 3 / 8) ** 2 - 1),
        mistake=reach / math.sqrt((target * 3 / 4) ** 2 - 1),
        hint="There are two factors of 2: the diameter's, and the coverage factor.",
        start=Start("coaxiality"),
        given=_MACHINE,
    )


EXERCISES = (overhang, diagonal, misprinted_divisor, datum_length)
