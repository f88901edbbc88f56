"""For the lesson: plans of a calibration, and a hundred simulated calibrations."""

import numpy as np

from labtools.air_gauge import gap_from_pressure, gap_uncertainty
from labtools.base.numbers import Array, format_number
from labtools.base.paths import set_path
from labtools.gum import student
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import Button, Choice, Slider
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation, AirGaugeView
from labtools.workbooks.air_gauge.views import along_the_range, calibration_plans, coverage_factor

COUNT = 100
# The paper's five assumptions, in its order: a name, and the simulated gauge that breaks it.
_BROKEN = {
    None: ("None", "is exactly linear, and scatters as set 1 does about its line"),
    "mean": ("1. Errors have a mean of zero", "has a zero that shifts after the calibration"),
    "variance": ("2. The scatter is constant", "scatters more at wide gaps"),
    "normal": ("3. Errors are normal", "scatters more in one reading of ten"),
    "independent": ("4. Errors do not depend on the gap", "has a curved characteristic"),
    "standards": ("5. The standards are exact", "is calibrated with gaps that share an error"),
}


def _errors(
    view: AirGaugeView, places: Array, repeats: int, count: int, rng: np.random.Generator
) -> Array:
    """Errors in σ: a row for each laboratory, and a column for each point and the new reading.

    `places` go from 0 at the narrowest gap to 1 at the widest.
    """
    size = view.violation
    is_new: Array = np.eye(len(places))[-1]
    averaged = np.where(is_new, repeats, 1)
    noise: Array = rng.standard_normal((count, len(places))) / np.sqrt(averaged)
    match view.broken:
        case "mean":
            return noise + size * is_new
        case "variance":
            return noise * (1 + size * places**2)
        case "normal":
            disturbed = rng.binomial(averaged, 0.1, noise.shape) / averaged
            return noise * np.sqrt(1 + disturbed * ((1 + size) ** 2 - 1))
        case "independent":
            return noise + size * (2 * places - 1) ** 2
        case "standards":
            return noise + size * rng.standard_normal((count, 1)) * (1 - is_new)
    return noise


def simulated(evaluation: AirGaugeEvaluation, count: int = COUNT) -> tuple[Array, Array]:
    """Each calibration's gap, and its U. The truth is the study's line, its σ, and its result."""
    study, line = evaluation.study, evaluation.line
    gaps, repeats = (
        calibration_plans(line, study.view.plan_points)["Even"],
        study.measure[0].repeats,
    )
    offsets, rng = gaps - gaps.mean(), np.random.default_rng(study.view.simulation)
    true = evaluation.result.value
    places = (np.append(gaps, true) - gaps.min()) / np.ptp(gaps)
    errors = line.residual_sd * _errors(study.view, places, repeats, count, rng)
    pressures = line.fit(gaps) + errors[:, :-1]
    reading = line.fit(np.array(true)) + errors[:, -1]

    # All the lines are fitted at once, which is quick enough for a slider.
    height, slope = pressures.mean(axis=1), pressures @ offsets / (offsets @ offsets)
    residuals = pressures - height[:, None] - slope[:, None] * offsets
    sigma = np.sqrt(np.sum(residuals**2, axis=1) / (len(gaps) - 2))
    found = gap_from_pressure(reading, slope, height, gaps.mean())
    u = gap_uncertainty(found, gaps, slope, sigma, repeats)
    return found, coverage_factor(study, len(gaps) - 2) * u


def hundred_calibrations(evaluation: AirGaugeEvaluation) -> list[Block]:
    (gaps, expanded), true = simulated(evaluation), evaluation.result.value
    dof = evaluation.study.view.plan_points - 2
    holds, k = abs(gaps - true) <= expanded, coverage_factor(evaluation.study, dof)
    numbers = np.arange(1, COUNT + 1)
    traces = [draw.line([0, COUNT + 1], true, "The true gap", draw.GREY)]
    for which, name, colour, symbol in (
        (holds, "Contains it", draw.SKY, "circle"),
        (~holds, "Misses it", draw.RED, "x"),
    ):
        bars = {"array": draw.numbers(expanded[which]), "color": colour, "width": 0}
        traces.append(
            draw.dots(numbers[which], gaps[which], name, colour, symbol, size=5, error_y=bars)
        )
    usual = 100 * student.coverage_probability(k, dof)
    half_height = 9 * evaluation.line.residual_sd / abs(evaluation.line.slope)
    broken = evaluation.study.view.broken
    condition = ", if all assumptions were true" if broken else ""
    half_height *= 2 if broken else 1
    return [
        f"{holds.sum()} of these {COUNT} intervals contain the true gap. "
        f"With k = {format_number(k)}, "
        f"{format_number(usual, 4)} % would on average{condition}.",
        Figure(
            "A hundred simulated calibrations, each with its ±U",
            "Calibration",
            f"Gap read back ({evaluation.gap.unit})",
            traces,
            f"The simulated gauge {_BROKEN[broken][1]}.",
            layout={"yaxis": {"range": [true - half_height, true + half_height]}},
        ),
    ]


def planned(evaluation: AirGaugeEvaluation) -> list[Block]:
    """The line's own part of U, which is all that a plan can change."""
    line, view, unit = evaluation.line, evaluation.study.view, evaluation.gap.unit
    along, count = along_the_range(line), 2 * view.passes
    k = coverage_factor(evaluation.study, count * view.plan_points - 2)
    traces, largest = [], []
    plans = calibration_plans(line, view.plan_points)
    for (name, points), colour in zip(plans.items(), draw.PALETTE, strict=False):
        gaps = np.tile(points, count)
        expanded = k * gap_uncertainty(along, gaps, line.slope, line.residual_sd, repeats=np.inf)
        traces.append(draw.line(along, expanded, name, colour))
        traces.append(draw.dots(points, np.interp(points, along, expanded), colour=colour))
        largest.append(format_number(expanded.max(), 2))
    new = format_number(k * line.residual_sd / abs(line.slope), 2)
    return [
        f"With {count * view.plan_points} readings, the line's U is at most {largest[0]} {unit} "
        f"for even spacing, and {largest[1]} {unit} for the G-optimal plan. One new reading alone "
        f"has U = {new} {unit}.",
        Figure(
            "The uncertainty of the line, with the points of each plan",
            evaluation.gap.label,
            f"U of the line ({unit})",
            traces,
            "For a linear gauge that scatters as set 1 does, with independent readings.",
            layout={"yaxis": {"rangemode": "tozero"}},
        ),
    ]


plan = [Slider("view.plan_points", low=5, high=15, step=1), Slider("view.passes", "", "", 2, 4, 1)]
assumptions = [
    Choice("view.broken", options={key: name for key, (name, _) in _BROKEN.items()}),
    Slider("view.violation", low=0, high=6, step=0.5),
]
another_hundred = Button(
    "Another hundred",
    lambda page: set_path(page.draft, "view.simulation", page.draft["view"]["simulation"] + 1),
)
