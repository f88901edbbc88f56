"""Exercises on a calibration at many points."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example
from labtools.gum.result import Result
from labtools.study.core import Study


def _result(study: Study, name: str) -> Result:
    return next(result for result in study.evaluate().results if result.name == name)


def coarse_display(dice: Dice) -> Task:
    step = dice.between(0.02, 0.1, 0.002)
    study = linear_example("calibration", "calliper").replace(resolution=step)
    return Task(
        title="The display's step",
        question=f"Start from the calliper. Set its resolution to {step:g} mm. What is the "
        "combined u of the error at 10 mm, in µm?",
        unit="µm",
        answer=1000 * _result(study, "Error at 10 mm").u,
        steps=f"A step d gives u = d/√12. The other sources give 1.74 µm together, so u = "
        f"√({1000 * step:g}²/12 + 1.74²) =",
        by_hand=math.sqrt((1000 * step) ** 2 / 12 + 1.74**2),
        mistake=math.sqrt((1000 * step) ** 2 / 3 + 1.74**2),
        hint="The display rounds to the nearest step, so the limits are half a step to each side.",
        start=Start("calliper"),
        given="At 10 mm, all sources other than the resolution give u = 1.74 µm together.",
    )


def data_sheet(dice: Dice) -> Task:
    percent, count = dice.between(0.1, 0.5, 0.01), dice.between(2, 9)
    text = f"{percent:g} % + {count:g} digits"
    study = linear_example("calibration", "multimeter").replace(mpe=text)
    name = "DC voltage, as left, 6 V range: error at 1 V"
    return Task(
        title="Read a data sheet",
        question=f"Start from the multimeter. Its 6 V range shows steps of 1 mV. Enter the limit "
        f"“{text}”. What is the limit at 1 V on that range, in mV? The tab “All points” has it.",
        unit="mV",
        answer=1000 * _result(study, name).details["mpe"],
        steps=f"{percent:g} % of 1000 mV + {count:g} · 1 mV =",
        by_hand=10 * percent + count,
        mistake=60 * percent + count,
        hint="The per cent is of the value at the point, and not of the range.",
        start=Start("multimeter", "All points"),
    )


def good_enough_standard(dice: Dice) -> Task:
    limit = dice.between(0.5, 0.9, 0.01)
    study = linear_example("calibration", "balance").replace(mpe=f"{limit:g} mg")
    result = _result(study, "Error at 200 g")
    return Task(
        title="Is the standard good enough?",
        question=f"Start from the balance. A customer allows an error of ±{limit:g} mg. Enter that "
        "as the limit, with its unit mg. What is the ratio of the limit to U at 200 g? A ratio of "
        "4 or more is often asked for.",
        unit="",
        answer=result.details["tur"],
        steps=f"At 200 g, U is the CMC: √(0.12² + 0.3²) = 0.323 mg. So the ratio is "
        f"{limit:g}/0.323 =",
        by_hand=limit / math.hypot(0.12, 0.3),
        mistake=2 * limit / math.hypot(0.12, 0.3),
        hint="Divide by the expanded uncertainty U as it is stated, and not by u.",
        start=Start("balance", "All points"),
        given="At 200 g the laboratory states its CMC, which is Q[0.12 mg, 1.5 ppm] for k = 2.",
    )


def between_two_points(dice: Dice) -> Task:
    reading = dice.between(56, 94, 0.5)
    table = {"reference (°C)": [reading], "indication (°C)": [reading]}
    study = linear_example("calibration", "thermometer").replace(readings=table)
    return Task(
        title="Between two calibrated points",
        question="Start from the thermometer. Its standard's last certificate gives the "
        "corrections +21 mK at 50 °C and +58 mK at 100 °C. In one bath, both the standard and the "
        f"thermometer show {reading:g} °C. What is the thermometer's error there, in mK? To check "
        "it, type that row into the last line of the table, with a new name under “point”.",
        unit="mK",
        answer=1000 * study.evaluate().result.value,
        steps="The bath is warmer than both show, by the correction. So the error is "
        f"−(21 + 37 · ({reading:g} − 50)/50) =",
        by_hand=-(21 + 37 * (reading - 50) / 50),
        mistake=21 + 37 * (reading - 50) / 50,
        hint="The correction is added to the standard's reading. The error is the indication "
        "minus that sum.",
        start=Start("thermometer", "Readings"),
    )


EXERCISES = (coarse_display, data_sheet, good_enough_standard, between_two_points)
