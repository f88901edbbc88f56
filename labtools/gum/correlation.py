"""The correlation between the results of one problem (JCGM 102)."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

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
def output_correlation(results: Sequence[Result]) -> list[list[float]]:
    """The outputs' correlation matrix, by the method that states the results."""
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
    covariance = contributions @ problem.correlation @ contributions.T
    matrix = correlation_of(covariance)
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
