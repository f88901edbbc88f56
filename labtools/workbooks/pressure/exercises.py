"""Exercises on the pressure transducer."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example, solve, tolerance_of_rounding
from labtools.propagation import propagate
from labtools.tables.table import Table


def coarse_display(dice: Dice) -> Task:
    step = dice.between(0.1, 0.5, 0.01)
    study = linear_example("pressure", "coarse-display").replace(resolution=step)
    return Task(
        title="Guess, then try",
        question=f"Choose the coarse display at 2 bar, and set its resolution to {step:g} bar. "
        "Guess first: is k above or below 2? What is U, to three digits? “Methods”, beside the "
        "result, has them.",
        unit="bar",
        answer=study.evaluate().result.U,
        steps="One rectangle dominates, so η = −1.2 and k = 0.12·(−1.2)³ − 0.12 + 2 = 1.67. The "
        f"other inputs give 0.0025 bar. U = 1.67·√({step:g}²/12 + 0.0025²) =",
        by_hand=1.673 * math.hypot(step / math.sqrt(12), 0.0025),
        mistake=2 * step / math.sqrt(12),
        hint="k = 2 suits a normal distribution. For a rectangle, 2u reaches beyond its ends.",
        start=Start("coarse-display"),
    )


def few_readings(dice: Dice) -> Task:
    count, s = dice.between(6, 12, 2), dice.between(2, 9, 0.5)
    mean = {"standard": s / math.sqrt(count), "dof": count - 1}
    return Task(
        title="Few readings",
        question=f"{count:g} readings have a standard deviation of {s:g} mbar. Which standard "
        "uncertainty does the kurtosis method give their mean? In the lesson below the "
        "workbench, the step under “Few readings” has a box for each of these figures.",
        unit="mbar",
        answer=propagate(lambda p: p, {"p": mean}, coverage={"rule": "kurtosis"}).u,
        steps=f"({s:g}/√{count:g})·√({count - 1:g}/{count - 3:g}) =",
        by_hand=s / math.sqrt(count) * math.sqrt((count - 1) / (count - 3)),
        mistake=s / math.sqrt(count),
        hint="The method takes the t distribution's own standard deviation, which is wider.",
        start=Start("reference-transducer"),
    )


def sign_of_correction(dice: Dice) -> Task:
    excess, correction = dice.between(20, 40), dice.between(3, 12)
    reading = 10 + excess / 1000
    header = ("reference", "correction", "up 1", "down 1")
    table = Table(header, ((10.0, correction / 1000, reading, reading),))
    study = linear_example("pressure", "reference-transducer").replace(readings=table)
    return Task(
        title="The paper's two signs",
        question="The paper adds the standard's correction in its model, and subtracts it in its "
        f"budget. The standard shows 10.000 bar, its certificate gives a correction of "
        f"+{correction:g} mbar, and the transducer reads {reading:.3f} bar. What is its error? "
        "Work this out by hand.",
        unit="mbar",
        answer=1000 * study.evaluate().result.value,
        steps="A correction is added to the standard's indication to get the applied pressure, "
        f"so the error is {excess:g} − {correction:g} =",
        by_hand=excess - correction,
        mistake=excess + correction,
        hint="First find the pressure that was really applied. Then subtract it from the reading.",
        start=Start("reference-transducer", "Readings"),
    )


def choose_display(dice: Dice) -> Task:
    target = dice.between(0.02, 0.09, 0.005)
    study = linear_example("pressure", "coarse-display").replace({"coverage.rule": "fixed"})

    def expanded(resolution: float) -> float:
        return study.replace(resolution=resolution).evaluate().result.U

    answer = solve(expanded, target, 0, 0.2)
    return Task(
        title="Design",
        question="Take the coarse display at 2 bar, and state the result by a fixed k = 2. If its "
        f"readings stay identical, what is the coarsest resolution that gives U = {target:g} bar?",
        unit="bar",
        answer=answer,
        steps=f"The other inputs give 0.0025 bar, so r = 2√3·√(({target:g}/2)² − 0.0025²) =",
        by_hand=math.sqrt(12 * ((target / 2) ** 2 - 0.0025**2)),
        mistake=math.sqrt(3 * ((target / 2) ** 2 - 0.0025**2)),
        hint="The resolution is the rectangle's full width, so u = r/(2√3).",
        tolerance=tolerance_of_rounding(expanded, target, answer),
        start=Start("coarse-display", group="Coverage"),
    )


EXERCISES = (coarse_display, few_readings, sign_of_correction, choose_display)
