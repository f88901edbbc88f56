"""Exercises for the primer."""

import math
import statistics

from labtools.course.exercise import Dice, Task, linear_example
from labtools.propagation import propagate


def five_readings(dice: Dice) -> Task:
    readings = [25.0, 25.05, *(dice.between(24.98, 25.07, 0.01) for _ in range(3))]
    s = 1000 * statistics.stdev(readings)
    return Task(
        title="Type A",
        question=f"Five readings are {', '.join(f'{r:.2f}' for r in readings)} mm. What is the "
        "standard uncertainty of their mean, in µm? You can enter them in step 1.",
        unit="µm",
        answer=propagate(lambda d: 1000 * d, {"d": {"readings": readings}}).u,
        steps=f"The readings' standard deviation is s = {s:.1f} µm, and u = s/√5 =",
        by_hand=s / math.sqrt(5),
        mistake=s,
        hint="s is the scatter of one reading. A mean of n readings scatters √n times less.",
    )


def two_parts(dice: Dice) -> Task:
    scatter, limit = dice.between(4, 12), dice.between(10, 30)
    inputs = {"a": {"standard": scatter}, "b": {"half_width": limit}}
    return Task(
        title="Combine",
        question=f"The readings give u = {scatter:g} µm, and the calliper is right within "
        f"±{limit:g} µm. Guess the combined standard uncertainty, then work it out. "
        "Do this by hand.",
        unit="µm",
        answer=propagate(lambda a, b: a + b, inputs).u,
        steps=f"The limits give {limit:g}/√3 µm. Then u = √({scatter:g}² + {limit:g}²/3) =",
        by_hand=math.sqrt(scatter**2 + limit**2 / 3),
        mistake=scatter + limit / math.sqrt(3),
        hint="Divide the limits by √3, and add the squares, not the uncertainties themselves.",
    )


def warm_pin(dice: Dice) -> Task:
    length, limit = dice.between(50, 150, 5), dice.between(2, 8)
    return Task(
        title="Sensitivity",
        question=f"An aluminium rod (α = 23·10⁻⁶/K) of {length:g} mm is within ±{limit:g} K of "
        "the calliper's temperature. What does that contribute to u? "
        "Work this out by hand.",
        unit="µm",
        answer=propagate(lambda t: 1000 * length * 23e-6 * t, {"t": {"half_width": limit}}).u,
        steps=f"c = L·α = {0.023 * length:.3f} µm/K, and c·u = {0.023 * length:.3f}·{limit:g}/√3 =",
        by_hand=0.023 * length * limit / math.sqrt(3),
        mistake=0.023 * length * limit,
        hint="The sensitivity multiplies the standard uncertainty, not the limit.",
    )


def wider_interval(dice: Dice) -> Task:
    limit, percent = dice.between(10, 40), dice.between(98, 99, 0.5)
    changes = {"inputs.calliper.half_width": limit / 1000, "coverage.probability": percent / 100}
    result = linear_example("model", "calliper").replace(changes).evaluate().result
    u = math.sqrt(6.09**2 + limit**2 / 3)
    return Task(
        title="Coverage",
        question=f"In step 5, set the calliper's limits to ±{limit / 1000:g} mm, and the coverage "
        f"probability to {percent:g} %. What is the expanded uncertainty U, in µm?",
        unit="µm",
        answer=1000 * result.U,
        steps=f"The other inputs give 6.09 µm, so u = √(6.09² + {limit:g}²/3) = {u:.2f} µm. The "
        f"page gives k = {result.k:.2f}, and U = k·u =",
        by_hand=round(result.k, 2) * u,
        mistake=2 * u,
        hint="k = 2 is for about 95 %. A larger probability needs a larger k.",
        given="The pin's readings, the display and the temperature together give u = 6.09 µm, with "
        "8 degrees of freedom. The calliper's limits are a rectangular distribution.",
    )


EXERCISES = (five_readings, two_parts, warm_pin, wider_interval)
