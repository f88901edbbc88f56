"""The curve study: a table of points, the curve to fit, and what to predict and read back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import key
from labtools.base.messages import Fix
from labtools.base.numbers import Array
from labtools.base.phrases import joined, named_at
from labtools.base.schema import Count, Number, Positive
from labtools.gum.fitting.shapes import MAX_DEGREE, MAX_PARAMETERS, CurveFamily, Polynomial
from labtools.gum.inputs import Input, Quantity
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.tables import checks as readings_checks
from labtools.tables.columns import Role
from labtools.tables.matcher import Matcher, usual_steps
from labtools.workbooks.curve import checks, columns, dates
from labtools.workbooks.curve.band import UncertaintyBand
from labtools.workbooks.curve.calibration import (
    WEIGHTS,
    FittedCurve,
    Weights,
    calibrate,
    formula_shape,
)
from labtools.workbooks.curve.observations import Axis, left_out
from labtools.workbooks.curve.use import CurveUse, Measure, Predict
from labtools.workbooks.curve.written_cells import (
    PLUS_MINUS,
    PlusMinus,
    WrittenCells,
    plus_minus_assumption,
)

MAX_RESULTS = 200  # of each kind
Degree = Annotated[Count, Field(le=MAX_DEGREE)]
DEGREE_KEY = key("Degree", "The degree of the polynomial. Without it, a straight line.", None)


class CurveView(ViewSettings):
    table_by: Literal["x", "reading"] = key(
        "Even steps of",
        "The quantity that has even steps in the table of corrections.",
        "x",
        options={"x": "x", "reading": "The reading y"},
    )
    table_step: Positive | None = key("Step", "Without it, the table has about ten rows.", None)


class CurveStudy(Study):
    """Its curve is a polynomial, a straight line unless it says otherwise, or else a `formula`."""

    method: Literal["curve"] = "curve"
    degree: Degree | None = DEGREE_KEY
    through_zero: StrictBool | None = key("No constant term", "If true, a0 is left out.", None)
    origin: Number | None = key(
        "Origin of x", "The polynomial is in powers of x − origin. Without it, 0.", None, "{x}"
    )
    formula: str | None = key("y =", "A formula in x, in place of the polynomial.", None)
    parameters: dict[str, Number] | None = key(
        "Starting values", "A starting value for each parameter of the formula.", None
    )
    weights: Weights | None = key(
        "Weights", "Without it, given if the table has u(y), and else equal.", None, options=WEIGHTS
    )
    plus_minus: PlusMinus | None = key(
        "The figure after ± is",
        "For cells such as 12.3 ± 0.4. Without it, a standard uncertainty is assumed.",
        None,
        options={None: "Assumed: a standard uncertainty", **PLUS_MINUS},
    )
    date_order: dates.DateOrder | None = key(
        "Dates are written as",
        "For dates such as 01/03/2024. Without it, the order in which all of them exist.",
        None,
        options={None: "Automatic", **dates.ORDERS},
    )
    predict: Annotated[tuple[Predict, ...], Field(max_length=MAX_RESULTS)] = key(
        "Prediction", "Each entry gives the curve's value at one x.", (), "{y}"
    )
    measure: Annotated[tuple[Measure, ...], Field(max_length=MAX_RESULTS)] = key(
        "Reading", "Each entry gives the x that belongs to one reading.", (), "{x}"
    )
    reference: Quantity | None = key(
        "Reference: common to every x", "An error of x that all points share, if any.", None, "{x}"
    )
    view: CurveView = Field(default_factory=CurveView)

    roles: ClassVar[tuple[Role, ...]] = columns.ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table of points, the kind of curve, and a reading or an x with its limits",
        cleared=(
            *("predict", "predict.*.lower", "predict.*.upper"),
            *("measure", "measure.*.lower", "measure.*.upper"),
            *("degree", "origin", "through_zero", "weights", "reference.value"),
        ),
        asked_again=("formula", "parameters"),
        together={"parameters": "formula"},
    )
    about_its_table: ClassVar[tuple[str, ...]] = (
        *Study.about_its_table,
        "plus_minus",
        "date_order",
    )

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.formula is None:
            if self.parameters:
                raise InputError("there is no formula for them. Give one.", "parameters")
            return self
        given = [name for name in ("degree", "through_zero", "origin") if getattr(self, name)]
        if given:
            problem = f"a formula takes the place of {join_names(given)}. Remove one or the other."
            raise InputError(problem, given[0], Fix("Use the formula", dict.fromkeys(given)))
        if len(self.parameters or ()) > MAX_PARAMETERS:
            problem = f"there are more than {MAX_PARAMETERS}. Put numbers in place of some."
            raise InputError(problem, "parameters")
        for name in self.parameters or ():
            if not re.fullmatch(r"[^\W\d]\w{0,99}", name):
                problem = "is not a name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "parameters")
        return self

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        """Dates are x if the other columns can only be y, whatever their order."""
        x, y = matcher.role("x"), matcher.role("y")
        dated = [i for i in matcher.free() if dates.has_dates(matcher.table, i)]
        if len(dated) == 1 and not (
            matcher.has(x) or matcher.has(y) or matcher.named(x, matcher.free())
        ):
            others = [i for i in matcher.candidates([y]) if i not in dated]
            if len(others) == 1 or matcher.are_known_repeats(y, others):
                matcher.take(x, dated, is_guess=False)
        usual_steps(matcher)

    def written_cells(self) -> WrittenCells:
        return WrittenCells(table := self.table(), self.find_columns(table), self.date_order)

    def shape(self, x: Array) -> CurveFamily:
        if self.formula is not None:
            return formula_shape(self.formula, self.parameters or {})
        return Polynomial(self.degree or 1, x, bool(self.through_zero), self.origin or 0.0)

    def evaluate(self) -> "CurveEvaluation":
        cells = self.written_cells()
        columns.refuse_missing_k(cells.table, cells.columns, self.columns)
        observed = cells.observations(self.plus_minus)
        calibration = calibrate(observed, self.shape(observed.x), self.weights)
        notes = [
            *readings_checks.labelled_like_totals(cells.table),
            *cells.notes,
            *readings_checks.several_instruments(cells.table, cells.columns),
            *checks.weight_warnings(calibration),
            *([] if checks.has_wrong_weights(calibration) else checks.suspect_points(calibration)),
            *(self.reference.warnings("the reference") if self.reference else []),
        ]
        if observed.in_cells and calibration.weights == "given" and not self.plus_minus:
            notes.append(plus_minus_assumption())
        x, y = observed.x_axis, observed.y_axis
        reference = reference_input(self.reference, x)
        use = CurveUse(calibration, self, reference)
        results = [use.predict(each, f"predict.{i}") for i, each in enumerate(self.predict)]
        for i, each in enumerate(self.measure):
            name = named_at(x.title, joined([y.name, y.at(each.reading)], " = "))
            results.append(use.measure(each, f"measure.{i}", name))
        about_fit = checks.fit_warnings(calibration)
        return CurveEvaluation(
            study=self,
            results=[replace(r, warnings=(*r.warnings, *about_fit)) for r in results],
            notes=notes if results else notes + about_fit,
            details=fit_details(calibration),
            calibration=calibration,
            band=UncertaintyBand(calibration, self, reference),
            left_out=left_out(cells.plain(self.left_out()), observed),
        )


def reference_input(given: Quantity | None, x: Axis) -> Input | None:
    return given.as_input("reference", x.unit, "Reference") if given else None


def fit_details(calibration: FittedCurve) -> Mapping[str, Any]:
    fit, axis = calibration.fit, calibration.observed.x_axis
    figures = zip(fit.shape.names, fit.coefficients, fit.u_coefficients, strict=True)
    return {
        "coefficients": [{"name": n, "value": float(a), "u": float(u)} for n, a, u in figures],
        "correlation": fit.correlation.tolist(),
        "dof": fit.dof,
        "residual_sd": None if fit.points.given else fit.scatter,
        "chi_squared": fit.squares if fit.points.given else None,
        "suspects": calibration.suspect_rows,
        **({"days_since": axis.at(0)} if axis.calendar else {}),
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class FitEvaluation(Evaluation):
    """An evaluation that has a fitted curve."""

    calibration: FittedCurve
    left_out: Sequence[Array]  # the x and y of the rows that are left out

    def placeholders(self) -> dict[str, str]:
        x, y = self.calibration.observed.x_axis, self.calibration.observed.y_axis
        return super().placeholders() | {"x": x.unit, "y": y.unit, "symbol": "y"}


@dataclass(frozen=True, kw_only=True, repr=False)
class CurveEvaluation(FitEvaluation):
    study: CurveStudy
    band: UncertaintyBand

    @property
    def asked(self) -> Predict | Measure | None:
        """The entry that the result in view answers."""
        entries: list[Predict | Measure] = [*self.study.predict, *self.study.measure]
        return entries[self.position] if entries else None


STUDY = CurveStudy
