"""A curve's result, or its coefficients, as the inputs of a study of the user's own model."""

import itertools
import re

import numpy as np

from labtools.base.errors import InputError
from labtools.workbooks.curve import equation
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.use import Measure
from labtools.workbooks.model.carried import as_input, model_of
from labtools.workbooks.model.study import ModelStudy


def _title(evaluation: CurveEvaluation) -> str:
    return f"From the curve: {evaluation.study.title}".removesuffix(": ")


def result_as_input(evaluation: CurveEvaluation) -> ModelStudy:
    """A study that has the result in view as its input."""
    result, observed = evaluation.result, evaluation.calibration.observed
    axis = observed.x_axis if isinstance(evaluation.asked, Measure) else observed.y_axis
    return model_of(result, axis.name, _title(evaluation))


def coefficients_as_inputs(evaluation: CurveEvaluation) -> ModelStudy:
    """The curve as a formula on plain numbers, whose coefficients come from one set of data."""
    study, fit = evaluation.study, evaluation.calibration.fit
    x = np.linspace(fit.low, fit.high, 21)
    contributions = equation.stated_gradient(fit, x) * fit.u_coefficients[:, None]
    if np.any(abs(contributions).sum(axis=0) > 1e5 * fit.u(x)):  # or the law of propagation loses u
        is_polynomial = fit.shape.is_linear
        fix = "Set the origin near the middle of the range" if is_polynomial else "Carry a result"
        raise InputError(f"The coefficients are too closely correlated to be carried. {fix}.")
    names = list(fit.shape.names)
    figures = zip(names, fit.coefficients, fit.u_coefficients, strict=True)
    inputs = {name: as_input(a, u, fit.dof_of_u) for name, a, u in figures}
    at = study.predict[0] if study.predict else None
    inputs["x"] = {
        "value": at.on(evaluation.calibration.observed.x_axis)
        if at
        else float(f"{(fit.low + fit.high) / 2:.6g}"),
        "standard": (at and at.standard) or 0,
    }
    formula = equation.in_names(fit, study.formula)
    if study.reference:
        shift = next(name for name in ("reference", "reference_of_x") if name not in inputs)
        inputs[shift] = study.reference.model_dump(exclude_none=True)
        formula = re.sub(r"(?<![\w.])x\b", f"(x - {shift})", formula)
    pairs = itertools.combinations(range(len(names)), 2) if fit.scale else ()
    return ModelStudy.parse(
        {
            "title": _title(evaluation),
            "output": [{"name": "y" if "y" not in inputs else "response", "formula": formula}],
            "inputs": inputs,
            "correlations": [(names[i], names[j], float(fit.correlation[i, j])) for i, j in pairs],
            "simultaneous": [names] if len(names) > 1 and "dof" in inputs[names[0]] else [],
        }
    )
