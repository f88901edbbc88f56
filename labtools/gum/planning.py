"""What if: U when one input changes, and how good an input must be for a target U."""

import math
from collections.abc import Callable
from dataclasses import replace

from labtools.base.errors import InputError
from labtools.gum.distributions import POSITIVE
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input
from labtools.gum.problem import Model, Problem
from labtools.gum.result import Result
from labtools.gum.roots import bisect
from labtools.gum.settings import Decision, Settings


def expanded(problem: Problem, settings: Settings) -> float:
    """The first measurand's U, with no more Monte Carlo than it takes to have one."""
    quick = settings.model_copy(
        update={"monte_carlo": settings.preview_run(), "decision": Decision()}
    )
    return propagate(problem, quick)[0].U


def sources(result: Result) -> dict[str, Input]:
    """The inputs by label. Of several that share a label, the first stands for them all."""
    in_budget = {row.label for row in result.rows}
    found: dict[str, Input] = {}
    for quantity in result.problem.inputs:
        if (label := quantity.label or quantity.name) in in_budget:
            found.setdefault(label, quantity)
    return found


def _changed_u(
    result: Result,
    settings: Settings,
    label: str,
    change: Callable[[Input], Input],
    follow: Callable[[Input], Input] = lambda component: component,
) -> float:
    """U with the inputs of that label changed, and their components; NaN if there is none."""
    problem = result.problem
    position = problem.measurands.index(result.measurand)
    names = {q.name for q in problem.inputs if (q.label or q.name) == label}
    inputs = [
        _reshaped(change(q)) if q.name in names else follow(q) if q.part_of in names else q
        for q in problem.inputs
    ]

    def alone(model: Model) -> Model:
        return lambda x: [model(x)[position]]

    single = replace(
        problem,
        inputs=inputs,
        measurands=[result.measurand],
        model=alone(problem.model),
        smooth_model=problem.smooth_model and alone(problem.smooth_model),
    )
    try:
        return expanded(single, settings)
    except InputError:
        return math.nan


def _reshaped(quantity: Input) -> Input:
    if quantity.distribution not in POSITIVE:
        return quantity
    return replace(quantity, parameter=quantity.u / quantity.value if quantity.value > 0 else 0)


def with_uncertainty(result: Result, settings: Settings, label: str, u: float) -> float:
    """U if that input had the standard uncertainty `u`."""
    present = sources(result)[label].u
    return _changed_u(
        result, settings, label, lambda q: replace(q, u=q.u * u / present if present else u)
    )


def with_value(result: Result, settings: Settings, label: str, value: float) -> float:
    """U if that input had another value. A relative uncertainty follows it."""

    def follow(quantity: Input) -> Input:
        return replace(quantity, u=quantity.u_at(abs(value))) if quantity.u_at else quantity

    def moved(quantity: Input) -> Input:
        if quantity.part_of:  # a component's value only adds to that of its input
            return replace(quantity, value=value)
        if quantity.relative and quantity.value:
            return replace(quantity, value=value, u=quantity.u * abs(value / quantity.value))
        return replace(follow(quantity), value=value)

    return _changed_u(result, settings, label, moved, follow)


def needed_uncertainty(
    result: Result, settings: Settings, label: str, target: float
) -> tuple[float | None, float]:
    """The u of this input that alone gives the target, or None; and U if it were exact."""
    if not (floor := with_uncertainty(result, settings, label, 0)) <= target:
        return None, floor

    def is_enough(u: float) -> bool:
        return with_uncertainty(result, settings, label, float(u)) <= target

    # Bisection, because k moves in steps with the degrees of freedom.
    return float(bisect(is_enough, 0.0, sources(result)[label].u, 60, rtol=2e-4)[0]), floor
