"""The curve study: a table of points, the curve to fit, and what to predict and read back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix
from labtools.base.numbers import Array
from labtools.base.paths import Data, set_path
from labtools.base.schema import Count, Number, Positive
from labtools.gum.fitting.shapes import MAX_DEGREE, MAX_PARAMETERS, CurveFamily, Polynomial
from labtools.gum.inputs import Quantity
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.tables import checks as readings_checks
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.curve import checks, columns
from labtools.workbooks.curve.along import Along
from labtools.workbooks.curve.calibration import Calibration, Weights, calibrate, formula_shape
from labtools.workbooks.curve.observed import about_the_columns, left_out, observe
from labtools.workbooks.curve.use import Measure, Predict, Use

MAX_RESULTS = 200  # of each kind
Degree = Annotated[Count, Field(le=MAX_DEGREE)]


class CurveView(ViewSettings):
    table_by: Literal["x", "reading"] = "x"
    table_step: Positive | None = None


class CurveStudy(Study):
    """Its curve is a polynomial, a straight line unless it says otherwise, or else a `formula`."""

    method: Literal["curve"] = "curve"
    degree: Degree | None = None
    through_zero: StrictBool | None = None
    origin: Number | None = None
    formula: str | None = None
    parameters: dict[str, Number] | None = None
    weights: Weights | None = None
    predict: Annotated[tuple[Predict, ...], Field(max_length=MAX_RESULTS)] = ()
    measure: Annotated[tuple[Measure, ...], Field(max_length=MAX_RESULTS)] = ()
    reference: Quantity | None = None
    view: CurveView = Field(default_factory=CurveView)

    roles: ClassVar[tuple[Role, ...]] = columns.ROLES

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.formula is None:
            if self.parameters:
                raise InputError("there is no formula for them. Give one.", "parameters")
            return self
        given = [key for key in ("degree", "through_zero", "origin") if getattr(self, key)]
        if given:
            problem = f"a formula takes the place of {join_names(given)}. Remove one or the other."
            raise InputError(problem, given[0], Fix("Use the formula", dict.fromkeys(given)))
        if len(self.parameters or ()) > MAX_PARAMETERS:
            problem = f"there are more than {MAX_PARAMETERS}. Put numbers in place of some."
            raise InputError(problem, "parameters")
        for name in self.parameters or ():
            if not re.fullmatch(r"[^\W\d]\w{0,99}", name):
                problem = "is no name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "parameters")
        return self

    @classmethod
    def uses_of_a_table(cls, draft: Data, is_example: bool) -> list[Data]:
        """An example's formula may suit the new points, but its numbers cannot."""
        gone = (
            ("predict", "measure", "reference", "degree", "origin", "weights") if is_example else ()
        )
        kept = {key: value for key, value in draft.items() if key not in gone}
        return [set_path(kept, "view.table_step", None) if is_example else kept]

    def find_columns(self, table: Table) -> dict[str, int]:
        return columns.find_columns(table, self.columns)

    def shape(self, x: Array) -> CurveFamily:
        if self.formula is not None:
            return formula_shape(self.formula, self.parameters or {})
        return Polynomial(self.degree or 1, x, bool(self.through_zero), self.origin or 0.0)

    def evaluate(self) -> "CurveEvaluation":
        table = self.table()
        found = self.find_columns(table)
        observed = observe(table, found)
        calibration = calibrate(observed, self.shape(observed.x), self.weights)
        notes = [
            *about_the_columns(table, found, "y" in self.columns),
            *readings_checks.several_instruments(table, found),
            *checks.about_the_weights(calibration),
            *([] if checks.has_wrong_weights(calibration) else checks.suspect_points(calibration)),
        ]
        reference = None
        if self.reference:
            notes += self.reference.warnings("the reference")
            reference = self.reference.as_input("reference", observed.x_axis.unit, "Reference")
        use = Use(calibration, self, reference)
        results = [
            *(use.predict(each, f"predict.{i}") for i, each in enumerate(self.predict)),
            *(use.measure(each, f"measure.{i}") for i, each in enumerate(self.measure)),
        ]
        assumptions = checks.assumptions(calibration)
        return CurveEvaluation(
            study=self,
            results=[replace(r, warnings=(*r.warnings, *assumptions)) for r in results],
            notes=notes if results else notes + assumptions,
            details=fit_details(calibration),
            calibration=calibration,
            along=Along(calibration, self, reference),
            left_out=left_out(self.left_out(), observed),
        )


def fit_details(calibration: Calibration) -> Mapping[str, Any]:
    fit, observed = calibration.fit, calibration.observed
    rows = (int(observed.rows[i]) for i in calibration.residuals.suspects)
    figures = zip(fit.shape.names, fit.coefficients, fit.u_coefficients, strict=True)
    return {
        "coefficients": [{"name": n, "value": float(a), "u": float(u)} for n, a, u in figures],
        "correlation": fit.correlation.tolist(),
        "dof": fit.dof,
        "residual_sd": None if fit.points.given else fit.scatter,
        "chi_squared": fit.squares if fit.points.given else None,
        "suspects": sorted({observed.table.position(row) + 1 for row in rows}),
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class CurveEvaluation(Evaluation):
    study: CurveStudy
    calibration: Calibration
    along: Along
    left_out: Sequence[Array]  # the x and y of the rows that are left out

    @property
    def asked(self) -> Predict | Measure | None:
        """What the result in view answers."""
        entries: list[Predict | Measure] = [*self.study.predict, *self.study.measure]
        return entries[self.position] if entries else None


STUDY = CurveStudy
