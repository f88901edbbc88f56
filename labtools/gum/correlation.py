"""The correlation between the results of one problem (JCGM 102)."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.schema import Number
from labtools.gum.result import Result
from labtools.gum.tally import correlation_of

Coefficient = Annotated[Number, Field(ge=-1, le=1)]


def correlated_by_trials(results: Sequence[Result]) -> list[bool]:
    """For each output, whether its stated correlations are Monte Carlo's.

    Trials without a variance have none, so the first-order figure stays if there is one.
    """
    is_stated = any(result.rule == "monte-carlo" for result in results)
    has_figure = (r.monte_carlo and math.isfinite(r.monte_carlo.u) for r in results)
    is_flat = (not (r.gum and r.gum.u) for r in results)
    return [is_stated and bool(has or flat) for has, flat in zip(has_figure, is_flat, strict=True)]


@np.errstate(all="ignore")
def linear_correlation(results: Sequence[Result]) -> Array:
    """The outputs' correlation matrix, by the law of propagation."""
    problem = results[0].problem
    contributions = np.zeros((len(results), len(problem.inputs)))
    index = {quantity.name: i for i, quantity in enumerate(problem.inputs)}
    for line, result in zip(contributions, results, strict=True):
        rows = [r for r in result.rows if r.name in index and math.isfinite(r.contribution)]
        scale = (
            u
            if (u := result.computed_u) > 0
            else max((abs(r.contribution) for r in rows), default=0)
        )
        for row in rows:
            line[index[row.name]] = row.contribution / (scale or np.inf)
    return correlation_of(contributions @ problem.correlation @ contributions.T)


def output_correlation(results: Sequence[Result]) -> list[list[float]]:
    """The outputs' correlation matrix, by the method that states the results."""
    matrix = linear_correlation(results)
    if any(by_trials := correlated_by_trials(results)):
        drawn = [result.monte_carlo.correlation for result in results if result.monte_carlo]
        matrix = np.where(np.outer(by_trials, by_trials), drawn, matrix)
    stated: list[list[float]] = matrix.tolist()
    return stated


def correlation_details(results: Sequence[Result]) -> Data:
    details: Data = {"correlation": output_correlation(results)}
    if runs := [result.monte_carlo for result in results if result.monte_carlo]:
        has_variance = np.isfinite([run.u for run in runs])
        exists = np.outer(has_variance, has_variance) | np.eye(len(runs), dtype=bool)
        matrix = np.where(exists, [run.correlation for run in runs], np.nan)
        details["monte_carlo_correlation"] = matrix.tolist()
    return details


def coverage_ellipse(first: Result, second: Result) -> tuple[Array, Array] | None:
    """The outline of two outputs' coverage region by the law of propagation (JCGM 102, 6.5).

    With finite degrees of freedom it is that of a t distribution, with the smaller of the two.
    """
    if not (first.gum and second.gum and first.gum.u and second.gum.u):
        return None
    exponent, dof = -2 * math.log1p(-first.probability), min(first.gum.dof, second.gum.dof)
    k = math.sqrt(dof * math.expm1(exponent / dof) if dof < math.inf else exponent)
    angles = np.linspace(0, math.tau, 121)
    lag = math.acos(linear_correlation([first, second])[0, 1])
    return (
        first.estimate + k * first.gum.u * np.cos(angles),
        second.estimate + k * second.gum.u * np.cos(angles - lag),
    )
