"""Exercises on measurand, error, correction and traceability."""

import math

from labtools.course.exercise import Dice, Task
from labtools.workbooks.measurement import lesson
from labtools.workbooks.measurement.chain import chain_study


def warm_rod(dice: Dice) -> Task:
    length, t = dice.between(200, 900, 50), dice.between(23, 35)
    study = lesson.rod.replace({"inputs.L.value": length, "inputs.t.value": t})
    return Task(
        title="The measurand",
        question=f"A steel rod (α = 11.5·10⁻⁶/K) is {length:g} mm long at 20 °C. How much longer "
        f"is it at {t:g} °C, in µm? You can enter this in step 1.",
        unit="µm",
        answer=study.evaluate().result.value,
        steps=f"L·α·(t − 20 °C) = {length:g} mm · 11.5·10⁻⁶/K · {t - 20:g} K =",
        by_hand=length * 0.0115 * (t - 20),
        mistake=length * 0.0115 * t,
        hint="The length is defined at 20 °C, and not at 0 °C.",
    )


def mean_of_readings(dice: Dice) -> Task:
    systematic, sigma, count = dice.between(2, 6), dice.between(5, 10), dice.between(4, 25)
    changes = {"systematic.value": systematic, "random.standard": sigma, "n.value": count}
    study = lesson.balance.replace({f"inputs.{key}": value for key, value in changes.items()})
    result = study.evaluate().result
    return Task(
        title="Two kinds of error",
        question=f"A balance has a systematic error of {systematic:g} mg, and a random error with "
        f"σ = {sigma:g} mg. What is the typical error of the mean of {count:g} readings? You can "
        "enter this in step 2.",
        unit="mg",
        answer=math.hypot(result.value, result.u),
        steps=f"Only the random part becomes smaller: √({systematic:g}² + {sigma:g}²/{count:g}) =",
        by_hand=math.sqrt(systematic**2 + sigma**2 / count),
        mistake=math.hypot(systematic, sigma) / math.sqrt(count),
        hint="A mean reduces the random error, but not the systematic error.",
        given="The typical error is the root mean square error: the root of the sum of the squares "
        "of the systematic part and of the random part's standard deviation.",
    )


def correction(dice: Dice) -> Task:
    excess, certified = dice.between(12, 29), dice.between(1, 9)
    shown, mass = 50 + excess / 1000, 50 + certified / 1000
    changes = {"inputs.indication.value": shown, "inputs.weight.value": mass}
    return Task(
        title="Correction",
        question=f"A weight's certificate gives {mass:.3f} g, and a balance shows {shown:.3f} g "
        "for it. What is the balance's correction, in mg, with its sign? Step 4 gives its error.",
        unit="mg",
        answer=-lesson.calibration.replace(changes).evaluate().result.value,
        steps=f"The error is {excess:g} − {certified:g} mg, and the correction is its negative:",
        by_hand=certified - excess,
        mistake=excess - certified,
        hint="A correction is added to the indication, so its sign is opposite to the error's.",
    )


def chain(dice: Dice) -> Task:
    added = [20, dice.between(30, 80, 5), dice.between(100, 200, 10), dice.between(200, 400, 10)]
    study = chain_study(dict(zip(lesson.LENGTH_CHAIN, added, strict=True)), "nm")
    listed = ", ".join(f"{each:g}" for each in added)
    return Task(
        title="A chain of standards",
        question=f"The four links of a chain add U = {listed} nm, each independently and at k = 2. "
        "What is U at its end? You can enter this in step 7.",
        unit="nm",
        answer=study.evaluate().results[-1].U,
        steps=f"√({' + '.join(f'{each:g}²' for each in added)}) =",
        by_hand=math.hypot(*added),
        mistake=sum(added),
        hint="Add the squares of independent uncertainties, and take the root.",
    )


EXERCISES = (warm_rod, mean_of_readings, correction, chain)
