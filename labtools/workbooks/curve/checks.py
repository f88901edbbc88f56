"""Whether the points are what the curve and its weights assume."""

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.gum import special
from labtools.gum.fitting.residuals import LEVEL
from labtools.workbooks.curve.calibration import FittedCurve, Weights, calibrate


def suspect_points(calibration: FittedCurve) -> list[Message]:
    if not (suspects := calibration.residuals.suspects):
        return []
    observed, curve = calibration.observed, "line" if calibration.degree == 1 else "curve"
    table, x, y = observed.table, observed.x, observed.y
    at = [int(observed.rows[i]) for i in suspects]
    pairs = zip(suspects, at, strict=True)
    written = observed.x_axis.at if observed.x_axis.calendar else "{:.12g}".format
    points = join_names((f"{table.line(r)} ({written(x[i])}, {y[i]:.12g})" for i, r in pairs), 10)
    rows = tuple(calibration.suspect_rows)
    if len(suspects) == 1:
        text = (
            f"1 point lies far from the {curve}, in {table.source}, row {points}. It is kept in "
            f"the fit: check it, or leave it out ({table.how_to_exclude(at[0])})."
        )
    else:
        text = (
            f"{len(suspects):,} points lie far from the {curve}, in {table.source}, rows {points}. "
            f"They are kept in the fit: check them, or leave them out "
            f"(data rows {join_names(rows, 10)})."
        )
    label = "Leave it out" if len(rows) == 1 else "Leave them out"
    if len(observed.x) > len(table.rows):  # the other replicates go with it
        label = "Leave the row out" if len(rows) == 1 else "Leave the rows out"
    return [Message("suspect-points", text, Fix(label, rows=rows))]


def _degree_that_fits(calibration: FittedCurve) -> int | None:
    """The lowest higher degree that passes a test which it could have failed."""
    own = calibration.degree
    for degree, residuals in calibration.degrees.items() if own else ():
        if degree <= (own or 0) or residuals.is_misfit:
            continue
        if calibration.weights == "given":  # enough terms bring any χ² down
            gain = calibration.fit.squares - residuals.fit.squares
            extra = calibration.fit.dof - residuals.fit.dof
            if gain > 2 * special.gamma_quantile(1 - LEVEL, extra / 2):
                return degree
        elif residuals.lack_of_fit or not residuals.fit.squares:
            return degree
    return None


def _misfit(calibration: FittedCurve, text: str, advice: str) -> Message:
    """The warning offers a degree that fits; if there is none, it gives the advice."""
    fix = None
    if degree := _degree_that_fits(calibration):
        advice, fix = f"Degree {degree} fits.", Fix(f"Use degree {degree}", {"degree": degree})
    return Message("lack-of-fit", f"{text} {advice}".strip(), fix)


def lack_of_fit(calibration: FittedCurve, finding: str, advice: str = "") -> list[Message]:
    """A warning that starts with `finding`, if the F test rejects the curve."""
    if not ((test := calibration.residuals.lack_of_fit) and calibration.residuals.is_misfit):
        return []
    text = (
        f"{finding} (p-value {format_number(test.probability, 2)}). Repeats do not average that "
        "away, so U may be optimistic."
    )
    return [_misfit(calibration, text, advice)]


def uneven_scatter(
    calibration: FittedCurve, finding: str, advice: str, fix: Fix | None = None
) -> Message:
    """The warning for a curve that `has_wrong_weights`."""
    trend, x = calibration.residuals.scatter_trend, calibration.observed.x_axis.name
    assert trend
    small, large = ("small", "large") if trend.grows else ("large", "small")
    text = (
        f"{finding} (p-value {format_number(trend.probability, 2)}). So U is too large at {small} "
        f"values of {x}, and too small at {large} ones. {advice}"
    )
    return Message("uneven-scatter", text, fix)


def fit_warnings(calibration: FittedCurve) -> list[Message]:
    """The warnings that hold for every result of this curve."""
    fit, residuals = calibration.fit, calibration.residuals
    if calibration.weights == "given":
        text = (
            f"The points scatter about the curve more than their uncertainties allow: χ² = "
            f"{format_number(fit.squares)}, where 95 % of correct fits stay below "
            f"{format_number(residuals.chi_squared_limit)}. So U may be too small."
        )
        advice = "Check the uncertainties, or choose another curve."
        return [_misfit(calibration, text, advice)] if residuals.is_misfit else []
    finding = "The curve does not fit: its residuals follow a pattern"
    warnings = lack_of_fit(calibration, finding, "Try another curve, or a narrower range.")
    if not has_wrong_weights(calibration):
        return warnings
    advice = (
        "Give each point its u(y), or calibrate a narrower range. If it is x that scatters, as a "
        "thermistor's temperature does, swap the columns."
    )
    fix = None
    if better := _weights_that_fit(calibration):
        advice = f"It follows the weights {better}."
        fix = Fix(f"Use the weights {better}", {"weights": better})
    finding = "The scatter does not follow the weights"
    return [*warnings, uneven_scatter(calibration, finding, advice, fix)]


def has_wrong_weights(calibration: FittedCurve) -> bool:
    """Whether the scatter has a trend. Then the points that scatter most only seem suspect."""
    trend = calibration.residuals.scatter_trend
    return calibration.weights != "given" and trend is not None and trend.probability < LEVEL


def _weights_that_fit(calibration: FittedCurve) -> Weights | None:
    p_values: dict[Weights, float] = {}
    choices: tuple[Weights, ...] = "equal", "1/x", "1/x^2"
    for weights in choices:
        try:
            other = calibrate(calibration.observed, calibration.fit.shape, weights)
        except InputError:
            continue
        if (trend := other.residuals.scatter_trend) and trend.probability >= LEVEL:
            p_values[weights] = trend.probability
    return max(p_values, key=lambda weights: p_values[weights], default=None)


def no_scatter(calibration: FittedCurve, curve: str = "the curve") -> list[Message]:
    text = f"The points lie exactly on {curve}, so their scatter gives no uncertainty."
    return [] if np.any(calibration.fit.residuals) else [Message("exact-fit", text)]


def weight_warnings(calibration: FittedCurve) -> list[Message]:
    if calibration.weights == "given":
        return []
    text = f"The table's uncertainties are not used, since the weights are {calibration.weights}."
    unused = Message("unused-uncertainties", text, Fix("Use them", {"weights": "given"}))
    has_them = calibration.observed.has_uncertainties("y")
    return ([unused] if has_them else []) + no_scatter(calibration)
