"""A study's curve through its points, or the reason why there is none."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.messages import Fix
from labtools.base.numbers import Array, Value, format_number
from labtools.gum.fitting.fit import Fit
from labtools.gum.fitting.residuals import Residuals
from labtools.gum.fitting.shapes import MAX_DEGREE, CurveFamily, FormulaCurve, Polynomial
from labtools.gum.fitting.solver import (
    ConvergenceError,
    Points,
    RankDeficientError,
    UndefinedCurveError,
)
from labtools.workbooks.curve.observations import Observations

Weights = Literal["equal", "1/x", "1/x^2", "given"]
WEIGHTS = {
    "equal": "Equal: even scatter",
    "1/x": "1/x: scatter grows as √x",
    "1/x^2": "1/x²: scatter grows as x",
    "given": "Given: the table's u(y)",
}
_POWERS = {"equal": 0.0, "1/x": 0.5, "1/x^2": 1.0}  # of x, to which the scatter is in proportion


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """A table's points, their weights, and the curve that is fitted to them."""

    observed: Observations
    weights: Weights
    fit: Fit

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.fit)

    @property
    def suspect_rows(self) -> list[int]:
        """The data rows, counted from 1, that have a point far from the curve."""
        rows = self.observed.rows[self.residuals.suspects].tolist()
        return sorted({self.observed.table.position(row) + 1 for row in rows})

    @property
    def degree(self) -> int | None:
        return self.fit.shape.degree if isinstance(self.fit.shape, Polynomial) else None

    def u_reading(self, x: Value, repeats: int = 1) -> Array:
        """The u of the mean of new readings at x. It is NaN where x has no weight."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        u: Value
        if self.weights == "given":
            levels, level = np.unique(self.fit.points.x, return_inverse=True)
            u = np.interp(x, levels, np.bincount(level, self.fit.points.u_y) / np.bincount(level))
        else:
            u = self.fit.scatter * np.where(x > 0, x, np.nan) ** _POWERS[self.weights]
        return np.asarray(u / repeats**0.5)

    @cached_property
    def degrees(self) -> dict[int, Residuals]:
        """The polynomials that the same points and weights allow, up to a few beyond this one."""
        own, points = self.fit.shape, self.fit.points
        through_zero, origin = False, 0.0
        if isinstance(own, Polynomial):
            through_zero, origin = own.through_zero, own.origin
        found = {}
        for degree in range(1, min(MAX_DEGREE, max(5, (self.degree or 0) + 2)) + 1):
            shape = Polynomial(degree, points.x, through_zero, origin)
            try:
                fit = self.fit if degree == self.degree else _fit(shape, points, self.observed)
            except InputError:
                break
            found[degree] = Residuals(fit)
        return found


def calibrate(observed: Observations, shape: CurveFamily, weights: Weights | None) -> FittedCurve:
    weights = weights or ("given" if observed.has_uncertainties("y") else "equal")
    return FittedCurve(observed, weights, _fit(shape, weighted(observed, weights), observed))


def weighted(observed: Observations, weights: Weights) -> Points:
    table, columns, x, y = observed.table, observed.columns, observed.x, observed.y
    if observed.has_uncertainties("x") and not observed.has_uncertainties("y"):
        heading = quoted(table.heading(columns.get("u_x", columns["x"])))
        raise InputError(
            f"{table.source} has the uncertainties of x, in {heading}"
            ', but not those of y. Add a column "u(y)". An error that all the standards share '
            "is not a column: give it as the reference.",
            fix=Fix("Take x as exact", {"plus_minus": "unused"}) if observed.in_cells else None,
        )
    if weights == "given":
        if (u_y := observed.uncertainties("y")) is None:
            problem = f'{table.source} has no column "u(y)". Add one, or choose other weights.'
            raise InputError(problem, "weights", Fix("Use equal weights", {"weights": "equal"}))
        return Points(x, y, u_y, observed.uncertainties("x"), given=True)
    for row in observed.rows[(x < 1e-100) & (weights != "equal")][:1]:
        fault = f"the weight {weights} needs an x above 0"
        raise table.refusal(int(row), columns["x"], fault, "Choose other weights")
    return Points(x, y, x ** _POWERS[weights])


def formula_shape(text: str, parameters: Mapping[str, float]) -> FormulaCurve:
    # Imported late, so that a polynomial does not pay for the parser.
    from labtools.formula import complex_parts, parser
    from labtools.formula import tree as formula

    try:
        node = parser.parse(parser.respelt(text, ["x", *parameters]))
        if complex_parts.is_complex(node):
            raise InputError(f"its value is complex. {complex_parts.HOW_TO_MAKE_REAL}.")
    except InputError as error:
        raise InputError(error.problem, "formula") from None
    used = formula.names(node)
    if "x" not in used:
        raise InputError("it has no x. Write the curve with x for the standard's value.", "formula")
    known = ["x", *parameters, *formula.CONSTANTS]
    if missing := [name for name in used if name not in known]:
        hint = suggestion(missing[0], parameters) if parameters else ""
        raise InputError(
            f"{join_names(map(quoted, missing))} in the formula: no starting value. Give one. "
            + (hint if hint.startswith("Did") else ""),
            "parameters",
            Fix("Start at 1", {f"parameters.{name}": 1.0 for name in missing}),
        )
    if not parameters:
        raise InputError("it has nothing to fit. Write it with parameters: a + b*x.", "formula")
    for name in (name for name in parameters if name not in used or name == "x"):
        key = f"parameters.{name}"
        problem = "x is the standard's value" if name == "x" else "the formula does not use it"
        raise InputError(f"{problem}. Remove it.", key, Fix("Remove it", {key: None}))
    return FormulaCurve(partial(formula.compute, node), parameters)


def _fit(shape: CurveFamily, points: Points, observed: Observations) -> Fit:
    _check_count(shape, points, observed)
    try:
        fit = Fit(shape, points)
    except UndefinedCurveError as error:
        x, line = points.x[error.point], observed.table.line(int(observed.rows[error.point]))
        raise InputError(
            f"with the starting values it has no finite value or slope at x = "
            f"{format_number(x, 10)} ({observed.table.source}, row {line}). Change them, or "
            "leave the row out.",
            _key(shape),
        ) from None
    except RankDeficientError as error:
        raise _rank_deficient(shape, error) from None
    except ConvergenceError as error:
        fix = "Lower the degree" if shape.is_linear else "Start nearer to the points"
        raise InputError(
            f"the fit did not converge in {error.steps:,} steps. {fix}, or choose another curve.",
            "degree" if shape.is_linear else "parameters",
        ) from None
    with np.errstate(all="ignore"):
        if not np.isfinite([*fit.coefficients, *fit.u_coefficients, *fit.correlation.flat]).all():
            problem = "the coefficients are too large or too small. Give x or y in another unit."
            raise InputError(problem, _key(shape))
    return fit


def _key(shape: CurveFamily) -> str:
    return "degree" if shape.is_linear else "formula"


def _check_count(shape: CurveFamily, points: Points, observed: Observations) -> None:
    count = len(shape.names)
    source, path, fix = observed.table.source, "", "."
    if count > 2:
        source, path = "the table", _key(shape)
        fix = ", or lower the degree." if shape.is_linear else ", or use fewer parameters."
    coefficients = f"{count} coefficients" if count > 1 else "1 coefficient"
    if len(points.x) <= count:
        need = f"{coefficients} and a check of the fit need at least {count + 1}: add more{fix}"
        raise InputError(f"{source} has too few points ({len(points.x)}). {need}", path)
    levels = np.unique(points.x)
    if isinstance(shape, Polynomial) and shape.through_zero:
        levels = levels[levels != shape.origin]
    if len(levels) < count:
        problem = f"{source} has too few different values of {observed.x_axis.name} ({len(levels)})"
        raise InputError(f"{problem} for {coefficients}. Calibrate at more points{fix}", path)


def _rank_deficient(shape: CurveFamily, error: RankDeficientError) -> InputError:
    names = join_names(error.names)
    if shape.is_linear:
        return InputError(f"the points cannot tell {names} apart. Lower the degree.", "degree")
    problem = f"the points cannot tell {names} apart"
    fix = "Put a number in place of one of them"
    if len(error.names) == 1:
        problem, fix = f"the points say nothing about {names}", "Put a number in its place"
    if not error.at_start:
        problem += ", where the search has ended"
    return InputError(f"{problem}. {fix}, or try other starting values.", "formula")
