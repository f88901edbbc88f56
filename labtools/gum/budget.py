"""The law of propagation of uncertainty (JCGM 100, 5.1, 5.2 and G.4)."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from labtools.base.numbers import Array
from labtools.gum import student
from labtools.gum.expansion import Expansion
from labtools.gum.inputs import Input
from labtools.gum.problem import Problem

MAX_SECOND_ORDER_ROWS = 20


@dataclass(frozen=True)
class BudgetRow:
    name: str
    value: float
    u: float
    distribution: str
    dof: float
    kurtosis: float
    sensitivity: float
    contribution: float  # signed
    share: float  # of the variance; the shares sum to 1
    unit: str = ""
    label: str = ""
    description: str = ""


@dataclass(frozen=True)
class Linear:
    """The result of the law of propagation. All but the last figure are of first order."""

    u: float
    dof: float
    k: float
    U: float
    u_second_order: float | None


def signed_contributions(problem: Problem, expansion: Expansion) -> Array:
    """Each input's cᵢuᵢ. It is zero for an exact input, even one without a sensitivity."""
    u = np.array([quantity.u for quantity in problem.inputs])
    contributions: Array = np.where(u > 0, expansion.sensitivities, 0) * u
    return contributions + 0.0


def combine(contributions: Array, correlation: Array) -> tuple[float, Array]:
    """The combined standard uncertainty, and each contribution's share of its square."""
    largest = float(np.max(abs(contributions), initial=0))
    if not largest:
        return 0.0, np.zeros_like(contributions)
    terms = contributions / largest * (correlation @ (contributions / largest))
    variance = float(terms.sum())
    if variance < 1e-28:  # fully correlated contributions that cancel
        return 0.0, np.zeros_like(contributions)
    return largest * math.sqrt(variance), terms / variance + 0.0


def independent_terms(problem: Problem, contributions: Array) -> list[tuple[int, float]]:
    """The contributions, with those from one set of data as one: (first input's index, size)."""
    sets: dict[str | int, list[int]] = defaultdict(list)
    for i, quantity in enumerate(problem.inputs):
        if contributions[i]:
            sets[quantity.data_set or i].append(i)
    return [
        (
            members[0],
            combine(contributions[members], problem.correlation[np.ix_(members, members)])[0]
            if len(members) > 1
            else abs(float(contributions[members[0]])),
        )
        for members in sets.values()
    ]


def effective_dof(problem: Problem, contributions: Array, u: float) -> float:
    """The Welch–Satterthwaite formula."""
    terms = independent_terms(problem, contributions) if u else []
    inverse = sum((size / u) ** 4 / problem.inputs[i].dof for i, size in terms)
    return 1 / inverse if inverse else math.inf


def second_order_terms(problem: Problem, expansion: Expansion) -> Array:
    """The variance that each pair of independent inputs adds, in the upper triangle."""
    u = np.array([quantity.u for quantity in problem.inputs])
    if expansion.hessian is None:
        return np.zeros((len(u), len(u)))
    squares = (expansion.hessian * np.outer(u, u)) ** 2
    own = squares.diagonal() / 2 + signed_contributions(problem, expansion) * expansion.third * u
    terms: Array = np.triu(squares, 1) + np.diag(own)
    return terms


def u_with_second_order(problem: Problem, expansion: Expansion) -> float | None:
    """u with the second-order terms. None for correlated inputs, or a negative variance."""
    is_active = [d and q.u > 0 for d, q in zip(expansion.depends, problem.inputs, strict=True)]
    if not expansion.has_curvature or problem.correlated(is_active):
        return None
    first = combine(signed_contributions(problem, expansion), problem.correlation)[0]
    if not (added := float(second_order_terms(problem, expansion).sum())):
        return first
    variance = first * first + added
    return math.sqrt(variance) if 0 <= variance < math.inf else None


def curvature_size(problem: Problem, expansion: Expansion) -> float:
    """Roughly the scatter that curvature alone gives, also for correlated inputs."""
    if expansion.hessian is None:
        return 0.0
    u = np.array([quantity.u for quantity in problem.inputs])
    scaled = expansion.hessian * np.outer(u, u) @ problem.correlation
    cubic = 0 if problem.correlations else np.sum((expansion.third * u) ** 2) / 4
    return math.sqrt(abs(np.sum(scaled * scaled.T) / 2 + cubic))


def linear_result(
    problem: Problem, expansion: Expansion, at_estimates: Expansion, probability: float
) -> Linear | None:
    """The first-order result, or None where an uncertain input has no sensitivity."""
    contributions = signed_contributions(problem, expansion)
    if not np.isfinite(contributions).all():
        return None
    u = combine(contributions, problem.correlation)[0]
    dof = effective_dof(problem, contributions, u)
    k = student.coverage_factor(probability, student.truncated_dof(dof))
    return Linear(u, dof, k, k * u, u_with_second_order(problem, at_estimates))


def first_order_rows(problem: Problem, expansion: Expansion) -> list[BudgetRow]:
    contributions = signed_contributions(problem, expansion)
    shares = combine(contributions, problem.correlation)[1]
    return [
        BudgetRow(
            name=quantity.name,
            value=quantity.value,
            u=quantity.u,
            distribution="student" if quantity.is_student else quantity.distribution,
            dof=quantity.dof,
            kurtosis=quantity.kurtosis,
            sensitivity=float(expansion.sensitivities[i]),
            contribution=float(contributions[i]),
            share=float(shares[i]),
            unit=quantity.unit,
            label=quantity.label or quantity.name,
            description=quantity.description,
        )
        for i, quantity in enumerate(problem.inputs)
        if expansion.depends[i]
    ]


def _symbol(quantity: Input) -> str:
    """A label ends in its symbol, which is all that a product needs."""
    label = quantity.label or quantity.name
    if not quantity.part_of:
        return label.split()[-1]
    component = quantity.name.removeprefix(f"{quantity.part_of}.")
    return f"{label.removesuffix(f': {component}').split()[-1]} ({component})"


def second_order_rows(problem: Problem, expansion: Expansion, u: float) -> list[BudgetRow]:
    """The whole budget of a `u` that includes the second-order terms."""
    rows = first_order_rows(problem, expansion)
    if not u or expansion.hessian is None:
        return rows
    rows = [replace(row, share=(row.contribution / u) ** 2) for row in rows]

    def row(name: str, label: str, size: float, sensitivity: float, variance: float) -> BudgetRow:
        contribution = math.copysign(math.sqrt(abs(variance)), variance)
        share = variance / u**2
        return BudgetRow(
            name,
            math.nan,
            size,
            "second order",
            math.inf,
            math.nan,
            sensitivity,
            contribution,
            share,
            "",
            label,
        )

    terms = second_order_terms(problem, expansion)
    pairs = sorted(np.argwhere(terms).tolist(), key=lambda pair: -abs(terms[pair[0], pair[1]]))
    for i, j in pairs[:MAX_SECOND_ORDER_ROWS]:
        a, b = problem.inputs[i], problem.inputs[j]
        label = f"{_symbol(a)} × {_symbol(b)}"
        size, sensitivity = (a.u * b.u, expansion.hessian[i, j]) if i != j else (math.nan, math.nan)
        rows.append(
            row(f"{a.name} × {b.name}", label, size, float(sensitivity), float(terms[i, j]))
        )
    if rest := float(sum(terms[i, j] for i, j in pairs[MAX_SECOND_ORDER_ROWS:])):
        rows.append(row("other products", "other products", math.nan, math.nan, rest))
    return rows
