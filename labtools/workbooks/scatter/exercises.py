"""Exercises on scatter. The worked solutions use the figures that the page shows."""

import math
import statistics

import numpy as np

from labtools.course.exercise import Dice, Start, Task, linear_example
from labtools.gum.anova import OneWayAnova
from labtools.workbooks.scatter.lesson import true_u
from labtools.workbooks.scatter.study import ScatterView

_MEANS = (172, 116, 13, 144, 106, 31, 60, 125, 163, 41)


def eight_days(dice: Dice) -> Task:
    gone = int(dice.between(1, 5)), int(dice.between(6, 10))
    s = statistics.stdev(mean for day, mean in enumerate(_MEANS, 1) if day not in gone)
    evaluation = linear_example("scatter", "gum-h5").replace(exclude=gone).evaluate()
    return Task(
        title="Count days, not readings",
        question=f"In the Zener example, leave out days {gone[0]} and {gone[1]}. What is u of the "
        "mean? Work it out from the other days' means first. Find each day by its name in the "
        "table, and not by its row number.",
        unit="µV",
        answer=evaluation.result.u,
        steps=f"The eight means have s = {s:.1f} µV, and u = s/√8 =",
        by_hand=s / math.sqrt(8),
        mistake=s / math.sqrt(40),
        hint="The five readings of a day share that day's error, so there are 8 values, not 40.",
        start=Start("gum-h5", "Readings"),
    )


def the_days_own_part(dice: Dice) -> Task:
    of_means, within, count = dice.between(50, 70), dice.between(70, 90), dice.between(4, 6)
    means = np.array([-of_means, 0, of_means])
    days = OneWayAnova.of_summaries(means, np.full(3, within), np.full(3, count))
    return Task(
        title="What belongs to the day",
        question=f"Each day has {count:g} readings, with s = {within:g} µV. The days' means have "
        f"s = {of_means:g} µV. What is the standard deviation of the days' own effect? "
        "Work this out by hand.",
        unit="µV",
        answer=days.between,
        steps=f"A mean scatters by {within:g}/√{count:g} even if the days are all alike. What is "
        f"left is √({of_means:g}² − {within:g}²/{count:g}) =",
        by_hand=math.sqrt(of_means**2 - within**2 / count),
        mistake=of_means,
        hint="Part of the means' scatter is only that of the repeats. Take its square away.",
        start=Start("gum-h5", "Figures"),
    )


def more_repeats(dice: Dice) -> Task:
    between, within = dice.between(0.8, 2, 0.1), dice.between(1, 3, 0.1)
    view = ScatterView(true_between=between, true_within=within, days=3)
    return Task(
        title="Thirty repeats",
        question=f"The true scatter is {between:g} between days, and {within:g} within a day. You "
        "take 30 readings on each of 3 days. Guess the true u of the mean, then try the Experiment "
        "tab. Would 5 readings on each of 6 days be better?",
        unit="",
        answer=float(true_u(view, 30)),
        steps=f"u = √({between:g}²/3 + {within:g}²/90) =",
        by_hand=math.sqrt(between**2 / 3 + within**2 / 90),
        mistake=math.sqrt((between**2 + within**2) / 90),
        hint="Only more days average out the days' effect. Divide its square by 3, not by 90.",
        start=Start("days", "Experiment"),
        given="Only the u of the first plan below is to be entered.",
    )


def is_the_gauge_good(dice: Dice) -> Task:
    tolerance = dice.between(0.06, 0.3, 0.01)
    details = (
        linear_example("scatter", "gauge-study").replace(tolerance=tolerance).evaluate().details
    )
    return Task(
        title="A gauge against its tolerance",
        question=f"The pins of the gauge study get a tolerance that is {tolerance:g} mm wide. How "
        "much of it does the gauge's scatter take?",
        unit="%",
        answer=details["percent_of_tolerance"],
        steps="Repeatability and reproducibility give √(0.00202² + 0.00423²) = 0.00469 mm, and "
        f"100·6·0.00469/{tolerance:g} =",
        by_hand=600 * math.hypot(0.00202, 0.00423) / tolerance,
        mistake=600 * details["repeatability"] / tolerance,
        hint="Any of the three operators may measure a pin, so their differences count too.",
        start=Start("gauge-study"),
    )


EXERCISES = (eight_days, the_days_own_part, more_repeats, is_the_gauge_good)
