"""A calibration curve's documents."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from labtools.base.messages import Message
from labtools.base.numbers import format_number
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
from labtools.workbooks.curve import equation
from labtools.workbooks.curve.calibration import Calibration
from labtools.workbooks.curve.observed import Axis
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.views.steps import CORRECTION, Step, steps_of

Asked = tuple[Axis, float, Axis, int]  # what is given, its value, what is wanted, and the repeats


def the_curve(calibration: Calibration, formula: str | None) -> Listing:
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


def method(calibration: Calibration) -> str:
    x, unit = calibration.observed.x, calibration.observed.x_axis.unit
    count = 15 if 0 < np.ptp(x) < 1e-6 * abs(x).max() else 9
    ends = " to ".join(f"{format_number(end, count)} {unit}".strip() for end in (x.min(), x.max()))
    return f"A curve was fitted by least squares to {len(x)} calibration points, from {ends}."


def _given(value: float, axis: Axis) -> CertifiedValue:
    """With all its digits, which a narrow range far from zero needs."""
    return replace(subject(value, axis.unit, name=axis.title), digits=14)


def results(asked: Iterable[Asked], found: Sequence[Result]) -> Listing:
    rows: list[dict[str, CertificateCell]] = [
        {
            "Quantity": f"{wanted.title}, from {given.name}",
            "At": _given(at, given),
            "Readings averaged": CertifiedValue(repeats) if repeats > 1 else None,
            "Value": Stated.of(result),
            "Note": "extrapolated"
            if any(Message.of(w).code == "extrapolation" for w in result.warnings)
            else "",
        }
        for (given, at, wanted, repeats), result in zip(asked, found, strict=True)
    ]
    note = "An extrapolated result lies outside the calibration, which its U does not cover."
    return Listing("Results", rows, note * any(row["Note"] for row in rows))


def cautions(calibration: Calibration, reference: Quantity | None) -> list[str]:
    """y may well be a plain number, as an absorbance is."""
    x, found = calibration.observed.x_axis, []
    if not x.unit:
        found.append(f"{x.title} is certified as a plain number. Add any unit to its heading.")
    if calibration.fit.points.u_x is None and not (reference and reference.as_input("").whole_u):
        found.append(f"U has nothing for the standard of {x.name}. Enter that as the reference.")
    if not equation.printed(calibration.fit).is_faithful:
        found.append(
            "The equation needs more digits than a spreadsheet keeps. Write it for x less a value "
            "within the range, or choose a simpler curve."
        )
    return found


def _corrections(evaluation: CurveEvaluation) -> Listing:
    steps, study = steps_of(evaluation), evaluation.study
    given, wanted, is_fixed = steps.given, steps.wanted, study.rule == "fixed"

    def stated(step: Step, value: float) -> Stated:
        k, probability = evaluation.along.k(step.dof), study.coverage.probability
        if is_fixed:
            probability = student.coverage_probability(k, student.truncated_dof(step.dof))
        amount = CertifiedValue(value, wanted.unit, step.U)
        return Stated(amount, step.U, k, probability, "fixed" if is_fixed else "student", u=step.u)

    def row(step: Step) -> dict[str, CertificateCell]:
        name = wanted.title + (" (fitted)" if wanted.title == given.title else "")
        cells: dict[str, CertificateCell] = {
            given.title: replace(_given(step.given, given), name="")
        }
        if not steps.are_indications:
            return cells | {name: stated(step, step.wanted)}
        found = CertifiedValue(step.wanted, wanted.unit, step.U)
        return cells | {name: found, CORRECTION: stated(step, step.correction)}

    title = "Corrections" if steps.are_indications else "Along the curve"
    return Listing(title, list(map(row, steps.rows)), steps.meaning + steps.gaps)


def certified(evaluation: CurveEvaluation) -> Certified:
    study, calibration = evaluation.study, evaluation.calibration
    x, y = calibration.observed.x_axis, calibration.observed.y_axis
    asked = [(x, each.x, y, 1) for each in study.predict]
    asked += [(y, each.reading, x, each.repeats) for each in study.measure]
    listings = [
        results(asked, evaluation.results),
        the_curve(calibration, study.formula),
        _corrections(evaluation),
    ]
    return Certified(method(calibration), listings, cautions=cautions(calibration, study.reference))
