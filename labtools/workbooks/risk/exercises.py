"""Exercises on the risk of a wrong decision."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

from labtools.course.exercise import Dice, Task, linear_example, solve
from labtools.gum.conformity import Conformity

_RESISTORS = (
    "Resistors of 1500 Ω have a tolerance of ±0.2 Ω, and their values are normal about "
    "1500 Ω. Each is measured with a normal error of u = 0.04 Ω."
)


def _judged(example: str, changes: dict[str, Any]) -> Conformity:
    conformity = linear_example("model", example).replace(changes).evaluate().result.conformity
    assert conformity
    return conformity


def _integral(function: Callable[[float], float], low: float, high: float) -> float:
    """The midpoint rule with 400 strips, as in a spreadsheet."""
    step = (high - low) / 400
    return step * sum(function(low + (i + 0.5) * step) for i in range(400))


def _bad_resistors_accepted(spread: float) -> float:
    """The consumer's risk in per cent, with simple acceptance. It is the same at both limits."""
    items, error = NormalDist(0, spread), NormalDist(0, 0.04)
    return 200 * _integral(lambda x: items.pdf(x) * error.cdf(0.2 - x), 0.2, 0.5)


def _resistors(spread: float) -> Conformity:
    return _judged("resistors", {"decision.guard_band": 0, "decision.process.standard": spread})


def bad_and_accepted(dice: Dice) -> Task:
    spread = dice.between(0.1, 0.2, 0.005)
    return Task(
        title="The consumer's risk",
        question=f"The resistors scatter with a standard deviation of {spread:g} Ω, and there is "
        "no guard band. What share of all resistors is out of tolerance, and yet accepted?",
        unit="%",
        answer=100 * (_resistors(spread).consumer_risk or 0),
        steps="Beyond each limit, sum the share of resistors at each value times the chance that "
        "it reads inside. Step 2 does that, and gives",
        by_hand=_bad_resistors_accepted(spread),
        mistake=200 * NormalDist(0, spread).cdf(-0.2),
        hint="Most resistors that are out of tolerance are rejected. Count only the others.",
        given=_RESISTORS,
    )


def among_the_accepted(dice: Dice) -> Task:
    spread = dice.between(0.15, 0.25, 0.005)
    judged, bad = _resistors(spread), _bad_resistors_accepted(spread)
    consumer, producer = judged.consumer_risk or 0, judged.producer_risk or 0
    good = 1 - 2 * NormalDist(0, spread).cdf(-0.2)
    accepted = 1 - 2 * NormalDist(0, math.hypot(spread, 0.04)).cdf(-0.2)
    return Task(
        title="What the customer gets",
        question=f"With a standard deviation of {spread:g} Ω and no guard band, what share of the "
        "resistors that are delivered is out of tolerance?",
        unit="%",
        answer=100 * consumer / (good - producer + consumer),
        steps=f"Of all resistors, {bad:.2f} % are bad and accepted, and {100 * accepted:.1f} % are "
        f"accepted. So {bad:.2f}/{accepted:.3f} =",
        by_hand=bad / accepted,
        mistake=100 * consumer,
        hint="The consumer's risk is a share of all items, but only the accepted are delivered.",
        given=_RESISTORS,
    )


def the_acceptance_limit(dice: Dice) -> Task:
    u = dice.between(0.15, 0.3, 0.01)
    rule = {"decision.consumer_risk": None, "decision.guard_band": 1.5}
    accepted = _judged("ball-bearings", rule | {"inputs.reading.standard": u}).acceptance
    return Task(
        title="A guard band in multiples of U",
        question=f"A bearing's radial error may be 2 µm, and is measured with u = {u:g} µm and "
        "k = 2. Up to what reading is it accepted, with a guard band of 1.5 U? "
        "Work this out by hand.",
        unit="µm",
        answer=(accepted and accepted[1]) or 0,
        steps=f"w = 1.5·2·{u:g} µm, and 2 µm − w =",
        by_hand=2 - 3 * u,
        mistake=2 - 1.5 * u,
        hint="Guard bands are named in multiples of U, not of u.",
    )


def the_price_of_safety(dice: Dice) -> Task:
    target, error = dice.between(0.02, 0.2, 0.01), NormalDist(0, 0.25)

    def share(x: float) -> float:  # a gamma distribution with the mean 1 and s = 0.5
        return 256 / 6 * x**3 * math.exp(-4 * x)

    def consumer(limit: float) -> float:
        return 100 * _integral(lambda x: share(x) * error.cdf(limit - x), 2, 4)

    limit = solve(consumer, target, 1, 2)
    by_target, by_none = (
        _judged("ball-bearings", {"decision.consumer_risk": aim, "decision.guard_band": 0})
        for aim in (target / 100, None)
    )
    return Task(
        title="The cost of a guard band",
        question=f"The bearings' customer allows a consumer's risk of {target:g} %. With u = 0.25 "
        "µm, what share of all bearings is then good, and yet rejected?",
        unit="%",
        answer=100 * (by_target.producer_risk or 0),
        steps=f"Step 4 finds that readings up to {limit:.3f} µm can be accepted. The good bearings "
        "that read above that are",
        by_hand=100 * _integral(lambda x: share(x) * error.cdf(x - limit), 0, 2),
        mistake=100 * (by_none.producer_risk or 0),
        hint="The band that protects the customer rejects more good bearings too.",
        given="A ball bearing's radial error may be at most 2 µm. It has a gamma distribution, "
        "with a mean of 1 µm and a standard deviation of 0.5 µm.",
    )


EXERCISES = (bad_and_accepted, among_the_accepted, the_acceptance_limit, the_price_of_safety)
