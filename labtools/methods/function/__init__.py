"""A plain Python function as a model."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError, listing
from labtools.base.numbers import Value
from labtools.gum import engine
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.methods.model.quantities import UnitQuantity, correlate
from labtools.methods.model.study import Coefficient


class _Arguments(Settings):
    inputs: dict[str, UnitQuantity]
    correlations: tuple[tuple[str, str, Coefficient], ...] = ()
    simultaneous: tuple[tuple[str, ...], ...] = ()


def propagate(
    function: Callable[..., Value],
    inputs: Mapping[str, Mapping[str, Any] | float],
    *,
    name: str = "y",
    unit: str = "",
    lower: float | None = None,
    upper: float | None = None,
    correlations: Sequence[tuple[str, str, float]] = (),
    simultaneous: Sequence[Sequence[str]] = (),
    second_order: bool = False,
    coverage: Mapping[str, Any] | None = None,
    monte_carlo: Mapping[str, Any] | None = None,
    decision: Mapping[str, Any] | None = None,
) -> Result:
    """The uncertainty of `function(**inputs)`, which must work on NumPy arrays.

    The inputs and the options are written as in a study; a bare number is an exact input.
    The function gets each input in its own unit, and `unit` only labels its result.
    """
    given = _Arguments.parse(
        {
            "inputs": {
                k: dict(q) if isinstance(q, Mapping) else {"value": q} for k, q in inputs.items()
            },
            "correlations": correlations,
            "simultaneous": simultaneous,
            "coverage": dict(coverage or {}),
            "monte_carlo": None if monte_carlo is None else dict(monte_carlo),
            "decision": dict(decision or {}),
        }
    )
    try:
        inspect.signature(function).bind(**inputs)
    except TypeError as error:
        problem = f"the function cannot take {listing(inputs)}: {error}. Name them as it does."
        raise InputError(problem, "inputs") from None
    coefficients, sets = correlate(given.inputs, given.correlations, given.simultaneous)
    resolved = [replace(q.as_input(k), data_set=sets.get(k, "")) for k, q in given.inputs.items()]
    measurand = Measurand(name, unit, lower, upper)
    result = engine.propagate(
        Problem(lambda x: [function(**x)], resolved, [measurand], coefficients, second_order), given
    )[0]
    # The function gets each input as it is, so a unit matters only to an uncertainty with another.
    written = {k: q for k, q in given.inputs.items() if q.has_written_amount}
    doubts = [doubt for key, quantity in written.items() for doubt in quantity.doubts(key)]
    return replace(result, warnings=(*dict.fromkeys(doubts), *result.warnings))
