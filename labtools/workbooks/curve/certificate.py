"""A calibration curve's documents."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from labtools.base.messages import Message
from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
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


def the_curve(calibration: FittedCurve, formula: str | None) -> Listing:
    """An equation between numerical values, so that its coefficients are plain numbers."""
    printed, observed = equation.printed(calibration.fit), calibration.observed
    fit = printed.fit
    figures = fit.shape.names, fit.coefficients, fit.u_coefficients, printed.digits
    rows: list[dict[str, CertificateCell]] = [
        {"Coefficient": name, "Value": CertifiedValue(a, digits=count, name=name, u=float(u))}
        for name, a, u, count in zip(*figures, strict=True)
    ]
    x, y = observed.x_axis, observed.y_axis
    return Listing(
        "The curve",
        rows,
        "u is the standard uncertainty. The coefficients are correlated, so their u alone do not "
        f"give that of the curve. {printed.note}".strip(),
        equation=(
            f"y = {equation.in_numbers(calibration.fit, formula)}",
            f"Here x is the numerical value of {x.label}, and y that of {y.label}.",
        ),
    )


def method(calibration: FittedCurve) -> str:
    fit, axis, count = calibration.fit, calibration.observed.x_axis, len(calibration.observed.x)
    ends = " to ".join(axis.at(end, fit.high - fit.low) for end in (fit.low, fit.high))
    days = f" Time is counted in days since {axis.at(0)}." if axis.calendar else ""
    return f"A curve was fitted by least squares to {count} calibration points, from {ends}.{days}"


def _given(value: float, axis: Axis, name: str = "") -> CertificateCell:
    """An entered value, with all its digits. A date is text."""
    return (
        axis.at(value)
        if axis.calendar
        else replace(subject(value, axis.unit, name=name), digits=14)
    )


def results(asked: Iterable[Asked], found: Sequence[Result]) -> Listing:
    rows: list[dict[str, CertificateCell]] = [
        {
            "Quantity": f"{wanted.title}, from {given.name}",
            "At": _given(at, given, given.title),
            "Readings averaged": CertifiedValue(repeats) if repeats > 1 else None,
            "Value": Stated.of(result),
            "As a date": result.details.get("date"),
            "Note": "extrapolated" if "extrapolation" in (w.code for w in result.warnings) else "",
        }
        for (given, at, wanted, repeats), result in zip(asked, found, strict=True)
    ]
    note = "An extrapolated result lies outside the calibration, which its U does not cover."
    return Listing("Results", rows, note if any(row["Note"] for row in rows) else "")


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
            "The equation needs more digits than a spreadsheet keeps. Write it for x less a value "
            "within the range, or choose a simpler curve."
        )
        found.append(Message("equation-needs-digits", text))
    return found


def _corrections(evaluation: CurveEvaluation) -> Listing:
    steps, study = corrections_of(evaluation), evaluation.study
    given, wanted, is_fixed = steps.given, steps.wanted, study.rule == "fixed"

    def amount(step: CorrectionRow, value: float) -> CertifiedValue:
        rounding = study.coverage.rounding(step.U, step.cmc)
        return CertifiedValue(value, wanted.unit, step.U, rounding=rounding)

    def stated(step: CorrectionRow, value: float) -> Stated:
        k, probability = evaluation.band.k(step.dof), study.coverage.probability
        if is_fixed:
            probability = student.coverage_probability(k, student.truncated_dof(step.dof))
        rule: Rule = "fixed" if is_fixed else "student"
        return Stated(amount(step, value), step.U, k, probability, rule, u=step.u)

    def row(step: CorrectionRow) -> dict[str, CertificateCell]:
        name = wanted.title + (" (fitted)" if wanted.title == given.title else "")
        cells: dict[str, CertificateCell] = {given.title: _given(step.given, given)}
        if wanted.calendar:
            cells["As a date"] = wanted.calendar.text(step.wanted, step.U)
        if not steps.are_indications:
            return cells | {name: stated(step, step.wanted)}
        return cells | {name: amount(step, step.wanted), CORRECTION: stated(step, step.correction)}

    title = "Corrections" if steps.are_indications else "Along the curve"
    return Listing(title, list(map(row, steps.rows)), steps.meaning + steps.gaps)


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
    return Certified(method(calibration), listings, warnings=warnings(calibration, study.reference))
