"""The coefficients, and how well the curve fits."""

import math

from labtools.base.errors import join_names
from labtools.base.numbers import format_number
from labtools.base.presentation import Entry, FormattedNumber, Tabular, digits
from labtools.gum.fitting.residuals import LEVEL, PURE_ERROR, LackOfFit, Residuals
from labtools.workbooks.curve import equation
from labtools.workbooks.curve.study import CurveEvaluation, FitEvaluation

_OVER = {"equal": "", "1/x": ", over √x", "1/x^2": ", over x"}


def the_equation(evaluation: CurveEvaluation) -> str:
    fit = evaluation.calibration.fit
    text = f"y = {equation.in_numbers(fit, evaluation.study.formula)}"
    is_faithful = equation.printed(fit).is_faithful
    return text if is_faithful else f"{text} (this needs more digits than a spreadsheet keeps)"


def coefficients(evaluation: FitEvaluation) -> Tabular:
    printed = equation.printed(evaluation.calibration.fit)
    fit = printed.fit
    figures = fit.shape.names, fit.coefficients, fit.u_coefficients, printed.digits
    rows: list[list[Entry]] = [
        [name, digits(float(a), count), digits(float(u), 2)]
        for name, a, u, count in zip(*figures, strict=True)
    ]
    checked = "These digits reproduce the curve to a tenth of its u." if printed.is_faithful else ""
    note = f"{printed.note} {checked}".strip()
    return Tabular("Coefficients", ["Name", "Value", "u"], rows, note=note, narrow=True)


def _correlation(r: float) -> FormattedNumber:
    """A correlation coefficient, with the digits that tell it from ±1."""
    places = min(12, 1 - math.floor(math.log10(1 - abs(r)))) if abs(r) < 1 else 0
    return FormattedNumber(r, f"{r:z.{max(3, places) if places else 0}f}".replace("-", "−"))


def correlations(evaluation: FitEvaluation) -> Tabular:
    fit = equation.printed(evaluation.calibration.fit).fit
    rows: list[list[Entry]] = [
        [name, *(_correlation(float(r)) for r in row)]
        for name, row in zip(fit.shape.names, fit.correlation, strict=True)
    ]
    return Tabular("Correlations", ["r", *fit.shape.names], rows, narrow=len(rows) < 5)


def lack_of_fit_in_words(test: LackOfFit, shape: str) -> str:
    found = f"The {shape} does not fit" if test.probability < LEVEL else "No lack of fit shows"
    against = "the replicates" if test.against == PURE_ERROR else test.against
    f, p = format_number(test.f), format_number(test.probability, 2)
    return f" {found}: F = {f} against {against}, p = {p}."


def goodness(evaluation: FitEvaluation, symbol: str = "s") -> Tabular:
    calibration = evaluation.calibration
    fit, residuals, observed = calibration.fit, calibration.residuals, calibration.observed
    unit = observed.y_axis.unit
    rows: list[list[Entry]] = [["Points", len(observed.x), ""], ["Degrees of freedom", fit.dof, ""]]
    if calibration.weights == "given":
        rows += [["χ²", fit.squares, ""], ["Its 95 % limit", residuals.chi_squared_limit, ""]]
    else:
        of = _OVER[calibration.weights]
        rows.append([f"Residual standard deviation {symbol}{of}", fit.scatter, "" if of else unit])
    rows.append(["Largest residual", float(abs(fit.residuals).max()), unit])
    note = f"Suspect data rows: {join_names(calibration.suspect_rows, 20) or 'none'}."
    if test := residuals.lack_of_fit:
        note += lack_of_fit_in_words(test, "curve")
    return Tabular("How well it fits", ["Figure", "Value", "Unit"], rows, note=note)


def _verdict(residuals: Residuals) -> str:
    if residuals.fit.points.given or residuals.lack_of_fit or not residuals.fit.squares:
        return "no" if residuals.is_misfit else "yes"
    return "too few points to tell"


def degrees(evaluation: FitEvaluation, symbol: str = "s") -> Tabular:
    calibration = evaluation.calibration
    is_given = calibration.weights == "given"
    rows: list[list[Entry]] = [
        [
            degree,
            each.fit.dof,
            each.fit.squares if is_given else each.fit.scatter,
            digits(each.lack_of_fit.probability, 2) if each.lack_of_fit else None,
            _verdict(each),
        ]
        for degree, each in calibration.degrees.items()
    ]
    test = "χ² is within its 95 % limit" if is_given else f"p is at least {LEVEL:g}"
    key = "ν: degrees of freedom."
    if not is_given:
        key += f" {symbol}: residual standard deviation{_OVER[calibration.weights]}."
    return Tabular(
        "Polynomials through these points",
        ["Degree", "ν", "χ²" if is_given else symbol, "Lack of fit, p", "Fits"],
        rows,
        note=f"{key} p: how often chance gives such a lack of fit, against the replicates or else "
        f"a curve with more terms. A degree fits if {test}.",
        marked=calibration.degree and calibration.degree - 1,
        narrow=True,
    )
