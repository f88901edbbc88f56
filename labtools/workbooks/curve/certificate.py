"""A calibration curve's documents."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from labtools.base.messages import Message
from labtools.base.phrases import joined, phrase
from labtools.documents.certificate.content import (
    NOTE,
    QUANTITY,
    RESULTS,
    VALUE,
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.documents.certificate.dcc_reader import MEASURED, REFERENCE
from labtools.gum import student
from labtools.gum.inputs import Quantity
from labtools.gum.result import Result
from labtools.gum.settings import Rule
from labtools.workbooks.curve import equation
from labtools.workbooks.curve.calibration import FittedCurve
from labtools.workbooks.curve.observations import Axis
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.views.correction_table import (
    CORRECTION,
    CorrectionRow,
    corrections_of,
)

Asked = tuple[Axis, float, Axis, int]  # what is given, its value, what is wanted, and the repeats
METHOD = phrase("A curve was fitted to the calibration points by least squares.")
_AS_A_DATE = phrase("As a date")
_CORRECTION_ROLE = "labtools_correction"  # the PTB's list of basic names has none for it


def the_curve(calibration: FittedCurve, formula: str | None) -> Listing:
    """An equation between numerical values, so that its coefficients are plain numbers."""
    printed, observed = equation.printed(calibration.fit), calibration.observed
    fit = printed.fit
    columns = fit.shape.names, fit.coefficients, fit.u_coefficients, printed.digits
    rows: list[dict[str, CertificateCell]] = [
        {phrase("Coefficient"): name, VALUE: CertifiedValue(a, digits=count, name=name, u=float(u))}
        for name, a, u, count in zip(*columns, strict=True)
    ]
    x, y = observed.x_axis, observed.y_axis
    about_u = phrase(
        "u is the standard uncertainty. The coefficients are correlated, so their u alone do not "
        "give that of the curve."
    )
    return Listing(
        phrase("The curve"),
        rows,
        joined([about_u, printed.note]),
        equation=(
            f"y = {equation.in_numbers(calibration.fit, formula)}",
            phrase(
                "Here x is the numerical value of {x}, and y that of {y}.", x=x.label, y=y.label
            ),
        ),
    )


def calibrated_range(calibration: FittedCurve) -> str:
    fit, axis, count = calibration.fit, calibration.observed.x_axis, len(calibration.observed.x)
    low, high = (axis.at(end, fit.high - fit.low) for end in (fit.low, fit.high))
    span = phrase(
        "The {count} calibration points range from {low} to {high}.",
        count=count,
        low=low,
        high=high,
    )
    days = phrase("Time is counted in days since {start}.", start=axis.at(0))
    return joined([span, days if axis.calendar else ""])


def _given(value: float, axis: Axis, name: str = "", role: str = "") -> CertificateCell:
    """An entered value, with all its digits. A date is text."""
    return (
        axis.at(value)
        if axis.calendar
        else replace(subject(value, axis.unit, name=name, role=role), digits=14)
    )


def results(asked: Iterable[Asked], found: Sequence[Result]) -> Listing:
    rows: list[dict[str, CertificateCell]] = [
        {
            QUANTITY: phrase(
                "{wanted}, from {given}", wanted=wanted.title, given=given.own_title or given.name
            ),
            phrase("Given value"): _given(at, given, given.title),
            phrase("Readings averaged"): CertifiedValue(repeats) if repeats > 1 else None,
            VALUE: Stated.of(result),
            _AS_A_DATE: result.details.get("date"),
            NOTE: phrase("extrapolated")
            if "extrapolation" in (w.code for w in result.warnings)
            else "",
        }
        for (given, at, wanted, repeats), result in zip(asked, found, strict=True)
    ]
    note = phrase(
        "An extrapolated result lies outside the calibration, which its U does not cover."
    )
    return Listing(RESULTS, rows, note if any(row[NOTE] for row in rows) else "")


def warnings(calibration: FittedCurve, reference: Quantity | None) -> list[Message]:
    x, found = calibration.observed.x_axis, []
    if not x.unit:  # y may well be a plain number, as an absorbance is
        text = f"{x.title} is certified as a plain number. Add any unit to its heading."
        found.append(Message("certified-without-unit", text))
    has_u = calibration.fit.points.u_x is not None or (reference and reference.as_input("").whole_u)
    if not (has_u or x.calendar):
        text = f"U has nothing for the standard of {x.name}. Enter that as the reference."
        found.append(Message("exact-reference", text))
    if not equation.printed(calibration.fit).is_faithful:
        text = (
            "The equation needs more digits than a spreadsheet keeps. Write it for x minus a value "
            "within the range, or choose a simpler curve."
        )
        found.append(Message("equation-needs-digits", text))
    return found


def _corrections(evaluation: CurveEvaluation) -> Listing:
    steps, study = corrections_of(evaluation), evaluation.study
    given, wanted, is_fixed = steps.given, steps.wanted, study.rule == "fixed"

    def amount(step: CorrectionRow, value: float, role: str) -> CertifiedValue:
        rounding = study.coverage.rounding(step.U, step.cmc)
        return CertifiedValue(value, wanted.unit, step.U, rounding=rounding, role=role)

    def stated(step: CorrectionRow, value: float, role: str) -> Stated:
        k, probability = evaluation.band.k(step.dof), study.coverage.probability
        if is_fixed:
            probability = student.coverage_probability(k, student.truncated_dof(step.dof))
        rule: Rule = "fixed" if is_fixed else "student"
        dof = math.inf if is_fixed else student.truncated_dof(step.dof)
        return Stated(amount(step, value, role), step.U, k, probability, rule, u=step.u, dof=dof)

    def row(step: CorrectionRow) -> dict[str, CertificateCell]:
        name = wanted.title
        name = phrase("{quantity} (fitted)", quantity=name) if name == given.title else name
        cells: dict[str, CertificateCell] = {given.title: _given(step.given, given, role=roles[0])}
        if wanted.calendar:
            cells[_AS_A_DATE] = wanted.calendar.text(step.wanted, step.U)
        if not steps.are_indications:
            return cells | {name: stated(step, step.wanted, roles[1])}
        correction = stated(step, step.correction, _CORRECTION_ROLE)
        return cells | {name: amount(step, step.wanted, roles[1]), CORRECTION: correction}

    # Only where y is an indication of x is it sure that x is the standard's value.
    roles = ["", MEASURED]
    if steps.are_indications:
        roles = [REFERENCE, MEASURED] if study.view.table_by == "x" else [MEASURED, REFERENCE]
    title = phrase("Corrections") if steps.are_indications else phrase("Along the curve")
    return Listing(title, list(map(row, steps.rows)), joined([steps.meaning, steps.gaps]))


def certified(evaluation: CurveEvaluation) -> Certified:
    study, calibration = evaluation.study, evaluation.calibration
    x, y = calibration.observed.x_axis, calibration.observed.y_axis
    asked = [(x, each.on(x), y, 1) for each in study.predict]
    asked += [(y, each.reading, x, each.repeats) for each in study.measure]
    listings = [
        results(asked, evaluation.results),
        the_curve(calibration, study.formula),
        _corrections(evaluation),
    ]
    cautions = warnings(calibration, study.reference)
    return Certified(METHOD, listings, warnings=cautions, meaning=calibrated_range(calibration))
