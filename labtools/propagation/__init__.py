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
    check_units: bool = True,
    **unknown: Any,
) -> Any:
    """Propagate the inputs' uncertainties through a Python function.

    The sensitivities are exact for a function that is written with NumPy, and numerical otherwise.

    Parameters
    ----------
    function : callable
        The measurement model. It gets each input by name and in that input's own unit, and returns
        a number, or a dict or a tuple of up to 50 numbers.
    inputs : dict
        The input quantities by name. Each is an exact number, a `Quantity` or a dict of its keys,
        a frozen SciPy distribution, or an earlier `Result`. An earlier result is traced back to
        its own inputs, so what several results share counts once.
    name, unit : str, list or dict
        The output's name and unit. The unit is only a label: nothing is converted. For several
        outputs, give one for all, a list with one for each, or a dict by their names.
    lower, upper : float, list or dict, optional
        The limits that the output must meet, for several outputs as for `unit`.
    correlations : list of (str, str, float)
        Two inputs' names and their correlation coefficient r.
    simultaneous : list of lists of str
        The names of inputs whose readings were taken together.
    second_order : bool
        Whether the stated u includes the second-order terms (JCGM 100, 5.1.2).
    coverage, decision : dict, optional
        The coverage rule and the decision rule, with the keys that a study file has for them.
    monte_carlo : bool or dict, optional
        True for a run with the usual settings, or else its `trials`, `seed` and `adaptive`.
    check_units : bool
        If False, an input's unit may be any label. Otherwise it must be a known unit.
    **unknown
        Any other option is refused, with the nearest name.

    Returns
    -------
    Result, or a dict or a tuple of them
        One for each output, in the form that the function returns.

    Raises
    ------
    InputError
        If an input or an option cannot be used. An error inside the function is not caught.

    Examples
    --------
    For P = V²/R, the relative u is √((2·0.2 %)² + (0.3 %)²) = 0.5 %:

    >>> inputs = {"V": {"value": 10, "standard": 0.02}, "R": {"value": 50, "standard": "0.3 %"}}
    >>> propagate(lambda V, R: V**2 / R, inputs, name="P", unit="W")
    P = (2.000 ± 0.020) W, k = 2.00, 95.45 % coverage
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
        "check_units": check_units,
    }
    for key in unknown:
        raise InputError(f"this option is not known. {suggestion(key, options)}", key)
    study = function_study(function, inputs, options)
    with progress.shown() if study.function.is_slow else nullcontext():
        evaluation = study.evaluate()
    general = replace(evaluation, results=()).messages
    results = [replace(r, warnings=(*general, *r.warnings)) for r in evaluation.results]
    return study.function.call.as_returned(results)
