"""The kurtosis method: a coverage factor from the excess kurtosis of the output.

Named after Zakharov and Botsyura, whose text we have not read: see docs/methods.md.
"""

import math
from dataclasses import dataclass

from labtools.base.numbers import Array
from labtools.gum import student
from labtools.gum.budget import independent_terms
from labtools.gum.problem import Problem

# For each probability, the cubic and the constant term of k below zero excess.
_FLAT_TOPPED = {0.95: (0.1085, 1.96), 0.9545: (0.12, 2.0)}


@dataclass(frozen=True)
class Kurtosis:
    u: float
    excess: float
    k: float
    U: float


def coverage_factor(excess: float, probability: float) -> float:
    if excess < 0:
        cubic, constant = _FLAT_TOPPED[round(probability, 6)]
        return cubic * excess**3 + 0.1 * excess + constant
    t = student.coverage_factor(probability, 6 / excess + 4 if excess else math.inf)
    return t * math.sqrt((3 + excess) / (3 + 2 * excess))


def student_factor(dof: float) -> float:
    """The standard deviation of a t distribution: √((n − 1)/(n − 3)) for n readings."""
    return math.sqrt(dof / (dof - 2))


def why_unavailable(problem: Problem, contributions: Array, probability: float) -> str:
    """Why the method has no answer, or nothing if it has one."""
    if round(probability, 6) not in _FLAT_TOPPED:
        return "it is given for 95 % and 95.45 % only"
    if problem.correlated([bool(contribution) for contribution in contributions]):
        return "it needs independent inputs"
    for contribution, quantity in zip(contributions, problem.inputs, strict=True):
        if contribution and math.isinf(quantity.kurtosis):
            if not quantity.is_student:
                return f"the distribution of {quantity.name} has no kurtosis"
            return "it needs six readings or more (over four degrees of freedom)"
    return ""


def kurtosis_result(
    problem: Problem, contributions: Array, probability: float, extra: float
) -> Kurtosis:
    """`extra` is the variance of any second-order terms, which are taken as normal."""
    terms = []
    for i, size in independent_terms(problem, contributions):
        quantity = problem.inputs[i]
        factor = student_factor(quantity.dof) if quantity.is_student else 1
        terms.append((size * factor, quantity.kurtosis))
    first_order = math.hypot(*(size for size, _ in terms))
    u = math.sqrt(first_order**2 + extra) if extra else first_order
    excess = sum(eta * (size / max(u, first_order)) ** 4 for size, eta in terms) if u else 0.0
    k = coverage_factor(excess, probability)
    return Kurtosis(u, excess, k, k * u)
