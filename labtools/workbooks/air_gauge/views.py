"""Views of an air-gauge evaluation."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from labtools import air_gauge
from labtools.air_gauge import CalibrationLine
from labtools.base.errors import join_names
from labtools.base.numbers import Array, Value, format_number
from labtools.base.paths import Data
from labtools.base.presentation import Entry, Tabular, digits, rounded, with_unit
from labtools.gum import student
from labtools.gum.fitting.residuals import Residuals
from labtools.gum.roots import bisect
from labtools.study.core import Study
from labtools.study.examples import example
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation, slope_unit
from labtools.workbooks.curve.band import UncertaintyBand
from labtools.workbooks.curve.calibration import FittedCurve
from labtools.workbooks.curve.views.tables import (
    coefficients,
    degrees,
    goodness,
    lack_of_fit_in_words,
)

_SCATTER = "σ"  # since the paper's s is the gap


def along_the_range(line: CalibrationLine) -> Array:
    return np.linspace(line.gaps.min(), line.gaps.max(), 41)


def _repeats(evaluation: AirGaugeEvaluation) -> int:
    return evaluation.study.measure[evaluation.position].repeats if evaluation.results else 1


def coverage_factor(study: Study, dof: float) -> float:
    """The coverage factor for a line alone: the fixed k, or else Student's t."""
    fixed = study.rule == "fixed"
    return study.coverage.k if fixed else student.coverage_factor(study.coverage.probability, dof)


def calibration_plans(line: CalibrationLine, points: int) -> dict[str, Array]:
    """The two ways to place calibration points that the paper describes."""
    low, high = line.gaps.min(), line.gaps.max()
    ends = np.repeat([low, high], [points // 2, points - points // 2])
    return {"Even": np.linspace(low, high, points), "G-optimal": ends}


def _local_slopes(line: CalibrationLine) -> tuple[Array, Array]:
    """The middles between neighbouring gaps, and |K| there from the mean pressure at each gap."""
    gaps, level, counts = np.unique(line.gaps, return_inverse=True, return_counts=True)
    means = np.bincount(level, line.pressures) / counts
    return (gaps[1:] + gaps[:-1]) / 2, abs(np.diff(means) / np.diff(gaps))


def _error_limit(evaluation: AirGaugeEvaluation, line: CalibrationLine, gaps: Array) -> Array:
    """U along the range from the line alone, had it been calibrated at these gaps."""
    repeats = _repeats(evaluation)
    u = air_gauge.gap_uncertainty(
        along_the_range(line), gaps, line.slope, line.residual_sd, repeats
    )
    return np.asarray(coverage_factor(evaluation.study, len(gaps) - 2) * u)


def _suspects(calibration: FittedCurve, y: Array) -> list[dict[str, object]]:
    at, gaps = calibration.residuals.suspects, calibration.observed.x
    rings = draw.dots(gaps[at], y[at], "Suspect", draw.ORANGE, "circle-open", size=15)
    return [rings] if at else []


def characteristic(evaluation: AirGaugeEvaluation) -> Figure:
    line, calibration = evaluation.line, evaluation.calibration
    along, name = along_the_range(line), f"Degree {calibration.degree}"
    if calibration.degree == 1:
        along, name = along[[0, -1]], f"Line, K = {format_number(line.slope, 4)}"
    traces = [
        draw.line(along, calibration.fit(along), name, draw.SKY),
        draw.dots(line.gaps, line.pressures, "Points"),
        *_suspects(calibration, line.pressures),
        *draw.left_out(*evaluation.left_out),
    ]
    if evaluation.results:
        reading = evaluation.study.measure[evaluation.position].reading
        traces.append(draw.here(evaluation.result.value, reading, "Read back"))
    return Figure("The characteristic", evaluation.gap.label, evaluation.pressure.label, traces)


def residuals(evaluation: AirGaugeEvaluation) -> Figure:
    line, calibration = evaluation.line, evaluation.calibration
    fit, is_straight = calibration.fit, calibration.degree == 1
    traces = [
        draw.dots(line.gaps, fit.residuals, "Residual"),
        *_suspects(calibration, fit.residuals),
    ]
    gaps, pressures = evaluation.left_out
    traces += draw.left_out(gaps, pressures - fit(gaps))
    traces.append(draw.band(along_the_range(line)[[0, -1]], fit.scatter, "±σ", draw.GREY))
    if is_straight and len(np.unique(line.gaps)) >= 6:
        cubic = np.polynomial.Polynomial.fit(line.gaps, fit.residuals, 3)
        traces.append(
            draw.line(along_the_range(line), cubic(along_the_range(line)), "Cubic", draw.GREEN)
        )
    title = f"Residuals of {'the line' if is_straight else f'degree {calibration.degree}'}"
    label = with_unit("Residual", evaluation.pressure.unit)
    return Figure(title, evaluation.gap.label, label, traces, height=230)


def sensitivity(evaluation: AirGaugeEvaluation) -> Figure:
    line = evaluation.line
    traces = [
        draw.dots(*_local_slopes(line), "Between neighbours"),
        draw.line(along_the_range(line)[[0, -1]], abs(line.slope), "Of the line", draw.SKY),
    ]
    label = with_unit("|K|", slope_unit(evaluation.gap, evaluation.pressure))
    return Figure("Sensitivity", evaluation.gap.label, label, traces, height=230)


def fit_table(evaluation: AirGaugeEvaluation) -> Tabular:
    line, unit = evaluation.line, evaluation.pressure.unit
    per_gap = slope_unit(evaluation.gap, evaluation.pressure)
    u_slope, u_intercept = line.u_slope, line.u_intercept
    rows: list[list[Entry]] = [
        ["Slope K", rounded(line.slope, u_slope), digits(u_slope, 2), per_gap],
        ["Intercept p₀", rounded(line.intercept, u_intercept), digits(u_intercept, 2), unit],
        ["Residual standard deviation σ", line.residual_sd, None, unit],
        ["Nonlinearity: largest residual over the span", line.nonlinearity_percent, None, "%"],
    ]
    suspects = evaluation.details["suspects"]
    count = f" ({len(suspects):,})" if len(suspects) > 1 else ""
    note = f"Suspect data rows{count}: {join_names(suspects, 20) or 'none'}."
    calibration = evaluation.calibration
    tests = calibration.residuals if calibration.degree == 1 else Residuals(line.fit)
    if test := tests.lack_of_fit:
        rows.append([f"Residual standard deviation of {test.against}", test.scatter, None, unit])
        note += lack_of_fit_in_words(test, "line")
        if tests.is_misfit:
            note += " That part of σ is systematic, and repeats do not average it away."
    title = f"The line through {len(line.gaps)} points"
    return Tabular(title, ["Figure", "Value", "u", "Unit"], rows, note=note)


def polynomial(evaluation: AirGaugeEvaluation) -> list[Tabular]:
    """The coefficients of p = Σ aⱼ·sʲ, where the gaps are read back through more than the line."""
    if evaluation.calibration.degree == 1:
        return []
    return [coefficients(evaluation), goodness(evaluation, _SCATTER)]


def degrees_table(evaluation: AirGaugeEvaluation) -> Tabular:
    return degrees(evaluation, _SCATTER)


def error_limits(evaluation: AirGaugeEvaluation) -> Figure:
    gaps, band = (
        along_the_range(evaluation.line),
        UncertaintyBand(evaluation.calibration, evaluation.study),
    )
    traces = [
        draw.band(gaps, band.read_back(gaps, m).U, f"M = {m}", colour, "solid")
        for m, colour in zip(sorted({1, _repeats(evaluation)}), draw.PALETTE, strict=False)
    ]
    return Figure(
        "Error limits along the range",
        evaluation.gap.label,
        with_unit("±U", evaluation.gap.unit),
        traces,
        note="For the mean of M readings, from the fit alone and without the reference. The "
        "paper's limits are those for a fixed k = 3.",
    )


def plans(evaluation: AirGaugeEvaluation) -> Figure:
    line, points = evaluation.line, evaluation.study.view.plan_points
    traces = []
    named = calibration_plans(line, points).items()
    for (name, plan), colour in zip(named, draw.PALETTE, strict=False):
        limit = _error_limit(evaluation, line, plan)
        label = f"{name}: at most {format_number(limit.max())}"
        traces.append(draw.line(along_the_range(line), limit, label, colour))
        traces.append(draw.dots(plan, np.interp(plan, along_the_range(line), limit), colour=colour))
    return Figure(
        f"Two plans for {points} calibration points",
        evaluation.gap.label,
        with_unit("U", evaluation.gap.unit),
        traces,
        note="For a straight line. G-optimal puts half the points at each end. Its worst case is "
        "the best there is, but it cannot see curvature.",
    )


@functools.cache
def paper_line(name: str) -> CalibrationLine:
    evaluation = example("air-gauge", name).replace(measure=()).evaluate()
    assert isinstance(evaluation, AirGaugeEvaluation)
    return evaluation.line


def _paper_sets() -> list[tuple[str, CalibrationLine, str]]:
    return [("Set 1", paper_line("set-1"), draw.BLUE), ("Set 2", paper_line("set-2"), draw.ORANGE)]


def two_sets(evaluation: AirGaugeEvaluation) -> list[Block]:
    """The paper's two nozzle sets, with this study's repeats and coverage."""
    m, sets = _repeats(evaluation), _paper_sets()
    points = [draw.dots(line.gaps, line.pressures, name, colour) for name, line, colour in sets]
    limits = [
        draw.line(along_the_range(line), _error_limit(evaluation, line, line.gaps), name, colour)
        for name, line, colour in sets
    ]
    rows: list[list[Entry]] = [
        [name, nozzles, digits(line.slope, 4), line.residual_sd, line.nonlinearity_percent]
        for (name, line, _), nozzles in zip(sets, ("1.208 / 0.830", "1.810 / 0.720"), strict=True)
    ]
    header = ["Set", "Measuring / inlet nozzle (mm)", "K (kPa/µm)", "σ (kPa)", "Nonlinearity (%)"]
    return [
        Figure("Characteristics", "Gap (µm)", "Pressure (kPa)", points, comparable=False),
        Figure(f"Error limits for M = {m}", "Gap (µm)", "U (µm)", limits),
        Tabular("The two sets, corrected", header, rows),
    ]


def gain_of_a_cubic() -> Tabular:
    """σ and U by a line and by a cubic, for the paper's two sets."""
    rows: list[list[Entry]] = []
    for number in (1, 2):
        middle = [{"reading": float(paper_line(f"set-{number}").pressures.mean())}]
        study = example("air-gauge", f"set-{number}").replace(monte_carlo=None, measure=middle)
        line, cubic = (study.replace(degree=degree).evaluate() for degree in (1, 3))
        scatters = line.details["residual_sd"], cubic.details["curve"]["residual_sd"]
        figures = (*scatters, line.result.U, cubic.result.U)
        rows.append([f"Set {number}", *(digits(each, 2) for each in figures)])
    header = ["Set", "σ, line (kPa)", "σ, cubic (kPa)", "U, line (µm)", "U, cubic (µm)"]
    return Tabular("What a cubic gains, for one reading in mid-range", header, rows)


def linear_range(nozzles: Sequence[float], nonlinearity_percent: float) -> CalibrationLine:
    """The line over the widest range of gaps that stays within the nonlinearity.

    `nozzles` are the two diameters and the supply pressure, as `nozzle_pressure` takes them.
    """
    along = np.linspace(0, 1, 16)  # as many points as the paper's set 1
    centred, half = along - 0.5, air_gauge.half_pressure_gap(*nozzles[:2])
    starts = np.linspace(0, 0.6, 121)[:, None] * half

    def is_linear(widths: Array) -> Value:
        p = air_gauge.nozzle_pressure(starts + widths * along, *nozzles)
        p = p - p.mean(axis=1, keepdims=True)
        residuals = p - np.outer(p @ centred / (centred @ centred), centred)
        largest = abs(residuals).max(axis=1, keepdims=True)
        return 100 * largest / (p[:, :1] - p[:, -1:]) <= nonlinearity_percent

    # Only a range that passes the inflection can be the widest; those widen by bisection.
    widths, _ = bisect(is_linear, np.zeros_like(starts), np.full_like(starts, 4 * half), 16)
    best = int(np.argmax(widths))
    gaps = starts[best] + widths[best] * along
    return air_gauge.fit_line(gaps, air_gauge.nozzle_pressure(gaps, *nozzles))


def designer(evaluation: AirGaugeEvaluation) -> list[Block]:
    """The modelled curve of any pair of nozzles, over the measured sets."""
    view = evaluation.study.view
    nozzles = view.measuring_mm, view.inlet_mm, view.supply_kpa
    linear = linear_range(nozzles, view.nonlinearity_percent)
    start, end = linear.gaps[[0, -1]]
    gaps = np.linspace(0, max(200, 50 * math.ceil(1.2 * end / 50)), 100)

    def modelled(model: Callable[..., Array]) -> list[Data]:
        y = model(linear.gaps, *nozzles)
        highlight = draw.line(linear.gaps, y, "Linear range", draw.GREEN, width=8, opacity=0.4)
        return [highlight, draw.line(gaps, model(gaps, *nozzles), "Model", draw.GREEN)]

    pressures, slopes = modelled(air_gauge.nozzle_pressure), modelled(air_gauge.nozzle_sensitivity)
    for name, line, colour in _paper_sets():
        pressures.append(draw.dots(line.gaps, line.pressures, name, colour, size=5))
        slopes.append(draw.dots(*_local_slopes(line), name, colour, size=5))
    return [
        Figure("Modelled characteristic", "Gap (µm)", "Pressure (kPa)", pressures),
        Figure("Modelled sensitivity", "Gap (µm)", "|K| (kPa/µm)", slopes),
        "The pressure is half the supply at a gap of "
        f"{format_number(air_gauge.half_pressure_gap(*nozzles[:2]))} µm.",
        f"Within {format_number(view.nonlinearity_percent)} % nonlinearity the range is "
        f"{format_number(end - start)} µm wide, from {format_number(start)} to "
        f"{format_number(end)} µm, with |K| = {format_number(abs(linear.slope))} kPa/µm. This "
        "model of two orifices in series is ours, not the paper's; its one constant, "
        f"r = {air_gauge.FLOW_RATIO}, is fitted to both sets with an assumed supply of 150 kPa.",
    ]


def _model(evaluation: AirGaugeEvaluation) -> str:
    if (degree := evaluation.calibration.degree) != 1:
        return (
            f"A polynomial p = Σ aⱼ·sʲ of degree {degree} is fitted to the calibration points, and "
            "a gap is read back through it from the mean of M readings. The straight line is "
            "stated for comparison."
        )
    return (
        "A line p = p₀ + K·s is fitted to the calibration points, and a gap is read back from the "
        "mean of M readings as s = s̄ + (p − p̄)/K (Jakubowicz and Jermak)."
    )


OUTLINE = Outline(
    title="Air gauge",
    model=_model,
    plots=[characteristic, residuals, error_limits],
    summary=[fit_table],
    further=polynomial,
)
