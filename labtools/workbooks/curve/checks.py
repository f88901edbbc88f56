"""Whether the points are what the curve and its weights assume."""

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.gum import special
from labtools.gum.fitting.residuals import LEVEL
from labtools.workbooks.curve.calibration import Calibration, Weights, calibrate


def suspect_points(calibration: Calibration) -> list[str]:
    if not (suspects := calibration.residuals.suspects):
        return []
    observed, curve = calibration.observed, "line" if calibration.degree == 1 else "curve"
    table, x, y = observed.table, observed.x, observed.y
    at = [int(observed.rows[i]) for i in suspects]
    points = join_names(
        (
            f"{table.line(row)} ({x[i]:.12g}, {y[i]:.12g})"
            for i, row in zip(suspects, at, strict=True)
        ),
        10,
    )
    rows = tuple(dict.fromkeys(table.position(row) + 1 for row in at))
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
    return [Message("TODO", text, Fix(label, rows=rows))]


def degree_that_fits(calibration: Calibration) -> int | None:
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


def with_a_degree(calibration: Calibration, text: str, otherwise: str = "") -> str:
    """A warning of a misfit, with a button for the degree that mends it."""
    if (degree := degree_that_fits(calibration)) is None:
        return f"{text} {otherwise}".strip()
    return Message(
        "TODO", f"{text} Degree {degree} fits.", Fix(f"Use degree {degree}", {"degree": degree})
    )


def assumptions(calibration: Calibration) -> list[str]:
    """What holds for every result of this curve."""
    fit, residuals = calibration.fit, calibration.residuals
    if calibration.weights == "given":
        text = (
            f"The points scatter about the curve more than their uncertainties allow: χ² = "
            f"{format_number(fit.squares)}, where 95 % of sound fits stay below "
            f"{format_number(residuals.chi_squared_limit)}. So U may be too small."
        )
        check = "Check the uncertainties, or choose another curve."
        return [with_a_degree(calibration, text, check)] if residuals.is_misfit else []
    warnings = []
    if (test := residuals.lack_of_fit) and residuals.is_misfit:
        text = (
            f"The curve does not fit: its residuals follow a pattern "
            f"(p-value {format_number(test.probability, 2)}). Repeats do not average that away, so U "
            "may be optimistic."
        )
        warnings.append(with_a_degree(calibration, text, "Try another curve, or a narrower range."))
    if (trend := residuals.scatter_trend) and trend.probability < LEVEL:
        small, large = ("small", "large") if trend.grows else ("large", "small")
        text = (
            f"The scatter does not follow the weights (p-value {format_number(trend.probability, 2)}). "
            f"So U is too large at {small} x, and too small at {large} x."
        )
        if better := _weights_that_fit(calibration):
            fix = Fix(f"Use the weights {better}", {"weights": better})
            warnings.append(Message("TODO", f"{text} It follows the weights {better}.", fix))
        else:
            warnings.append(
                f"{text} Give each point its u(y), or calibrate a narrower range. If it is x that "
                "scatters, as a thermistor's temperature does, swap the columns."
            )
    return warnings


def has_wrong_weights(calibration: Calibration) -> bool:
    """Then the points that scatter most only seem suspect."""
    trend = calibration.residuals.scatter_trend
    return calibration.weights != "given" and trend is not None and trend.probability < LEVEL


def _weights_that_fit(calibration: Calibration) -> Weights | None:
    chances: dict[Weights, float] = {}
    choices: tuple[Weights, ...] = "equal", "1/x", "1/x^2"
    for weights in choices:
        try:
            other = calibrate(calibration.observed, calibration.fit.shape, weights)
        except InputError:
            continue
        if (trend := other.residuals.scatter_trend) and trend.probability >= LEVEL:
            chances[weights] = trend.probability
    return max(chances, key=lambda weights: chances[weights], default=None)


def about_the_weights(calibration: Calibration) -> list[str]:
    if calibration.weights == "given":
        return []
    notes: list[str] = []
    if "u_y" in calibration.observed.columns:
        text = (
            f"The table's uncertainties are not used, since the weights are {calibration.weights}."
        )
        notes.append(Message("TODO", text, Fix("Use them", {"weights": "given"})))
    if not np.any(calibration.fit.residuals):
        notes.append("The points lie exactly on the curve, so their scatter gives no uncertainty.")
    return notes
