"""Warnings about models for which the law of propagation may mislead."""

import math
from collections.abc import Iterator

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.gum import student
from labtools.gum.budget import Linear, signed_contributions
from labtools.gum.expansion import Expansion
from labtools.gum.problem import Measurand, Problem

NOTABLE = 1.05  # what changes u or k by more than this factor is reported
# These warnings send the reader to Monte Carlo, so its disagreement needs no warning of its own.
NEED_MONTE_CARLO = {
    "second-order-unavailable",
    "second-order-left-out",
    "nonlinear-model",
    "k-too-large",
    "model-has-corner",
    "model-not-smooth",
    "correlated-finite-dof",
}


def nonlinearity_warnings(
    problem: Problem,
    measurand: Measurand,
    expansion: Expansion,
    gum: Linear,
    u: float,
    curvature: float,
    probability: float,
) -> Iterator[Message]:
    """`u` is the stated uncertainty, and `curvature` the size of the second-order terms."""
    second, unit = gum.u_second_order, f" {measurand.unit}".rstrip()
    is_nonlinear = math.hypot(gum.u, curvature) > NOTABLE * max(u, second or 0, gum.u)
    if second is None and problem.second_order:
        yield Message(
            "second-order-unavailable",
            "The second-order terms are left out: they need independent inputs and a smooth "
            "model that is not too curved. Compare with Monte Carlo.",
        )
    elif second is not None and second > NOTABLE * u:
        yield Message(
            "second-order-left-out",
            f"Second-order terms are left out, and would raise u from {format_number(u)} to "
            f"{format_number(second)}{unit}. Include them, or compare with Monte Carlo.",
        )
    elif is_nonlinear or _unseen_effect(problem, measurand, expansion) > u / 3:
        yield Message(
            "nonlinear-model",
            "The model is far from linear over the inputs' uncertainties: second-order and "
            "higher terms matter. Compare with Monte Carlo.",
        )
    if u > gum.u > 0 and math.isfinite(gum.dof):
        k = student.coverage_factor(probability, gum.dof * min(u / gum.u, 1e6) ** 4)
        if gum.k > NOTABLE * k:
            yield Message(
                "k-too-large",
                "Student's k has the degrees of freedom of the first-order terms alone, and is "
                "too large where the second-order terms matter. Compare with Monte Carlo.",
            )
    if expansion.near_corner:
        yield Message(
            "model-has-corner",
            "The model has a corner or a jump (abs, min, max, where, if) within three standard "
            "uncertainties of the estimates. Compare with Monte Carlo.",
        )
    if expansion.rough:
        yield Message(
            "model-not-smooth",
            f"The model is not smooth in {join_names(expansion.rough)}: it has steps, noise or a "
            "corner close to the estimates. The sensitivity is a mean over the input's "
            "uncertainty. Compare with Monte Carlo.",
        )
    if expansion.unchecked:
        yield Message(
            "numerical-sensitivities",
            "The model calls a function that cannot be differentiated exactly, so the "
            "sensitivities are numerical and there are no second-order terms.",
        )
    contributions = signed_contributions(problem, expansion)
    active = {
        q.name: q
        for q, contribution in zip(problem.inputs, contributions, strict=True)
        if contribution
    }
    pairs = [
        (active[a], active[b])
        for (a, b), r in problem.correlations.items()
        if r and a in active and b in active
    ]
    if any(
        min(a.dof, b.dof) < math.inf and not (a.data_set and a.data_set == b.data_set)
        for a, b in pairs
    ):
        yield Message(
            "correlated-finite-dof",
            "Correlated inputs have finite degrees of freedom, where the Welch–Satterthwaite "
            "formula is not valid. Compare k with Monte Carlo.",
        )


def _unseen_effect(problem: Problem, measurand: Measurand, expansion: Expansion) -> float:
    """How far the output moves with the inputs that no term up to the second order has: a·b·c."""
    if expansion.hessian is None:
        return 0.0
    u = np.array([quantity.u for quantity in problem.inputs])
    unseen = (
        expansion.depends & (expansion.sensitivities * u == 0) & (abs(expansion.hessian) @ u == 0)
    )
    if not (u * unseen).any():
        return 0.0
    moved = {
        q.name: np.array([q.value, q.value + step])
        for q, step in zip(problem.inputs, u * unseen, strict=True)
    }
    return float(np.ptp(problem.model(moved)[problem.measurands.index(measurand)]))
