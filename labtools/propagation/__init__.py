"""A plain Python function as a model."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from labtools.base import progress
from labtools.base.errors import InputError, suggestion
from labtools.propagation.study import FunctionStudy, function_study

__all__ = ["FunctionStudy", "function_study", "propagate"]

ForEach = Sequence[Any] | Mapping[str, Any]  # one entry for each of several outputs


def propagate(
    function: Callable[..., Any],
    inputs: Mapping[str, Any],
    *,
    name: str | ForEach = "y",
    unit: str | ForEach = "",
    lower: float | ForEach | None = None,
    upper: float | ForEach | None = None,
    correlations: Sequence[tuple[str, str, float]] = (),
    simultaneous: Sequence[Sequence[str]] = (),
    second_order: bool = False,
    coverage: Mapping[str, Any] | None = None,
    monte_carlo: Mapping[str, Any] | bool | None = None,
    decision: Mapping[str, Any] | None = None,
    **unknown: Any,
) -> Any:
    """The `Result` of `function(**inputs)`; for a dict or a tuple of outputs, one of results.

    An input is written as in a study, or is an exact number, a frozen SciPy distribution or an
    earlier result. The function gets each in its own unit, and `unit` only labels what it returns.
    """
    options = {
        "name": name,
        "unit": unit,
        "lower": lower,
        "upper": upper,
        "correlations": correlations,
        "simultaneous": simultaneous,
        "second_order": second_order,
        "coverage": coverage,
        "monte_carlo": monte_carlo,
        "decision": decision,
    }
    for key in unknown:
        raise InputError(f"this option is not known. {suggestion(key, options)}", key)
    study = function_study(function, inputs, options)
    with progress.shown() if study.function.is_slow else nullcontext():
        evaluation = study.evaluate()
    general = replace(evaluation, results=()).messages
    results = [replace(r, warnings=(*general, *r.warnings)) for r in evaluation.results]
    return study.function.call.as_returned(results)
