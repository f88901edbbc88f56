"""Views of an air-gauge evaluation."""

import functools
import math

import numpy as np

from labtools.base.errors import join_names
from labtools.base.numbers import Array, format_number
from labtools.base.presentation import Entry, Tabular, digits, rounded, with_unit
from labtools.gum import student
from labtools.study.core import Study
from labtools.study.examples import example
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.air_gauge.line import Line
from labtools.workbooks.air_gauge.nozzles import FLOW_RATIO, Nozzles
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation, slope_unit
from labtools.workbooks.curve.along import Along
from labtools.workbooks.curve.calibration import Calibration
from labtools.workbooks.curve.views import coefficients, degrees, goodness
from labtools.workbooks.curve.views.tables import lack_of_fit_in_words

_SCATTER = "σ"  # since the paper's s is the gap


def _labels(evaluation: AirGaugeEvaluation) -> list[str]:
    return [evaluation.gap.label, evaluation.pressure.label]


def _along(line: Line) -> Array:
    return np.linspace(line.gaps.min(), line.gaps.max(), 41)


def _repeats(evaluation: AirGaugeEvaluation) -> int:
    return evaluation.study.measure[evaluation.position].repeats if evaluation.results else 1


def coverage_factor(study: Study, dof: float) -> float:
    """For a line alone: the fixed k, or else Student's t."""
    fixed = study.rule == "fixed"
    return study.coverage.k if fixed else student.coverage_factor(study.coverage.probability, dof)


def error_limit(
    evaluation: AirGaugeEvaluation, line: Line, repeats: int, plan: Array | None = None
) -> Array:
    """U along the range from the line alone."""
    k = coverage_factor(evaluation.study, line.dof if plan is None else len(plan) - 2)
    return np.asarray(k * line.u_gap(_along(line), repeats, plan))


def _suspects(calibration: Calibration, y: Array) -> list[dict[str, object]]:
    at, gaps = calibration.residuals.suspects, calibration.observed.x
    return (
        [draw.dots(gaps[at], y[at], "Suspect", draw.ORANGE, "circle-open", size=15)] if at else []
    )


def characteristic(evaluation: AirGaugeEvaluation) -> Figure:
    line, calibration = evaluation.line, evaluation.calibration
    along, name = _along(line), f"Degree {calibration.degree}"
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
    gap, pressure = _labels(evaluation)
    return Figure("The characteristic", gap, pressure, traces)


def residuals(evaluation: AirGaugeEvaluation) -> Figure:
    line, calibration = evaluation.line, evaluation.calibration
    fit, is_straight = calibration.fit, calibration.degree == 1
    traces = [
        draw.dots(line.gaps, fit.residuals, "Residual"),
        *_suspects(calibration, fit.residuals),
    ]
    gaps, pressures = evaluation.left_out
    traces += draw.left_out(gaps, pressures - fit(gaps))
    traces.append(draw.band(_along(line)[[0, -1]], fit.scatter, "±σ", draw.GREY))
    if is_straight and len(line.levels[0]) >= 6:
        cubic = np.polynomial.Polynomial.fit(line.gaps, line.residuals, 3)
        traces.append(draw.line(_along(line), cubic(_along(line)), "Cubic", draw.GREEN))
    title = f"What {'the line' if is_straight else f'degree {calibration.degree}'} leaves"
    label = with_unit("Residual", evaluation.pressure.unit)
    return Figure(title, _labels(evaluation)[0], label, traces, height=230)


def sensitivity(evaluation: AirGaugeEvaluation) -> Figure:
    line = evaluation.line
    gaps, means = line.levels
    traces = [
        draw.dots(
            (gaps[1:] + gaps[:-1]) / 2, abs(np.diff(means) / np.diff(gaps)), "Between neighbours"
        ),
        draw.line(gaps[[0, -1]], abs(line.slope), "Of the line", draw.SKY),
    ]
    label = with_unit("|K|", slope_unit(evaluation.gap, evaluation.pressure))
    return Figure("Sensitivity", _labels(evaluation)[0], label, traces, height=230)


def fit_table(evaluation: AirGaugeEvaluation) -> Tabular:
    line, unit = evaluation.line, evaluation.pressure.unit
    per_gap = slope_unit(evaluation.gap, evaluation.pressure)
    rows: list[list[Entry]] = [
        ["Slope K", rounded(line.slope, line.u_slope), digits(line.u_slope, 2), per_gap],
        [
            "Intercept p₀",
            rounded(line.intercept, line.u_intercept),
            digits(line.u_intercept, 2),
            unit,
        ],
        ["Residual standard deviation σ", line.residual_sd, None, unit],
        ["Nonlinearity: largest residual over the span", line.nonlinearity_percent, None, "%"],
    ]
    suspects = evaluation.details["suspects"]
    count = f" ({len(suspects):,})" if len(suspects) > 1 else ""
    note = f"Suspect data rows{count}: {join_names(suspects, 20) or 'none'}."
    if test := line.lack_of_fit:
        rows.append([f"Standard deviation left by {test.against}", test.scatter, None, unit])
        note += lack_of_fit_in_words(test, "line")
        if line.tests.is_misfit:
            note += " That part of σ is systematic, and repeats do not average it away."
    return Tabular(
        f"The line through {len(line.gaps)} points",
        ["Figure", "Value", "u", "Unit"],
        rows,
        note=note,
    )


def polynomial(evaluation: AirGaugeEvaluation) -> list[Tabular]:
    """The coefficients of p = Σ aⱼ·sʲ, where the gaps are read back through more than the line."""
    if evaluation.calibration.degree == 1:
        return []
    return [coefficients(evaluation), goodness(evaluation, _SCATTER)]


def degrees_table(evaluation: AirGaugeEvaluation) -> Tabular:
    return degrees(evaluation, _SCATTER)


def error_limits(evaluation: AirGaugeEvaluation) -> Figure:
    gaps, along = _along(evaluation.line), Along(evaluation.calibration, evaluation.study)
    traces = [
        draw.band(gaps, along.read_back(gaps, m).U, f"M = {m}", colour, "solid")
        for m, colour in zip(sorted({1, _repeats(evaluation)}), draw.PALETTE, strict=False)
    ]
    return Figure(
        "Error limits along the range",
        _labels(evaluation)[0],
        with_unit("±U", evaluation.gap.unit),
        traces,
        note="For the mean of M readings, from the fit alone and without the reference. The "
        "paper's limits are those for a fixed k = 3.",
    )


def plans(evaluation: AirGaugeEvaluation) -> Figure:
    line, points = evaluation.line, evaluation.study.view.plan_points
    traces = []
    for (name, plan), colour in zip(line.plans(points).items(), draw.PALETTE, strict=False):
        limit = error_limit(evaluation, line, _repeats(evaluation), plan)
        traces.append(
            draw.line(_along(line), limit, f"{name}: at most {format_number(limit.max())}", colour)
        )
        traces.append(draw.dots(plan, np.interp(plan, _along(line), limit), colour=colour))
    return Figure(
        f"Two plans for {points} calibration points",
        _labels(evaluation)[0],
        with_unit("U", evaluation.gap.unit),
        traces,
        note="For a straight line. G-optimal puts half the points at each end. Its worst case is "
        "the best there is, but it cannot see curvature.",
    )


@functools.cache
def paper_line(name: str) -> Line:
    evaluation = example("air-gauge", name).replace(measure=()).evaluate()
    assert isinstance(evaluation, AirGaugeEvaluation)
    return evaluation.line


def _paper_sets() -> list[tuple[str, Line, str]]:
    return [("Set 1", paper_line("set-1"), draw.BLUE), ("Set 2", paper_line("set-2"), draw.ORANGE)]


def two_sets(evaluation: AirGaugeEvaluation) -> list[Block]:
    """The paper's two nozzle sets, with this study's repeats and coverage."""
    m, sets = _repeats(evaluation), _paper_sets()
    points = [draw.dots(line.gaps, line.pressures, name, colour) for name, line, colour in sets]
    limits = [
        draw.line(_along(line), error_limit(evaluation, line, m), name, c) for name, line, c in sets
    ]
    rows: list[list[Entry]] = [
        [name, nozzles, digits(line.slope, 4), line.residual_sd, line.nonlinearity_percent]
        for (name, line, _), nozzles in zip(sets, ("1.208 / 0.830", "1.810 / 0.720"), strict=True)
    ]
    header = ["Set", "Measuring / inlet nozzle (mm)", "K (kPa/µm)", "σ (kPa)", "Nonlinearity (%)"]
    return [
        Figure("Characteristics", "Gap (µm)", "Pressure (kPa)", points, comparable=False),
        Figure(f"Error limits for M = {m}", "Gap (µm)", "U (µm)", limits),
        Tabular("The two sets, mended", header, rows),
    ]


def gain_of_a_cubic() -> Tabular:
    """On the paper's two sets, for one reading in the middle of the range."""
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


def designer(evaluation: AirGaugeEvaluation) -> list[Block]:
    """The modelled curve of any pair of nozzles, over the measured sets."""
    view = evaluation.study.view
    nozzles = Nozzles(view.measuring_mm, view.inlet_mm, view.supply_kpa)
    linear = nozzles.linear_range(view.nonlinearity_percent)
    start, end = linear.gaps[[0, -1]]
    gaps = np.linspace(0, max(200, 50 * math.ceil(1.2 * end / 50)), 100)
    curves = []
    for modelled in (nozzles.pressure, nozzles.sensitivity):
        curves.append(
            [
                draw.line(
                    linear.gaps,
                    modelled(linear.gaps),
                    "Linear range",
                    draw.GREEN,
                    width=8,
                    opacity=0.4,
                ),
                draw.line(gaps, modelled(gaps), "Model", draw.GREEN),
            ]
        )
    for name, line, colour in _paper_sets():
        steps = abs(np.diff(line.pressures) / np.diff(line.gaps))
        curves[0].append(draw.dots(line.gaps, line.pressures, name, colour, size=5))
        curves[1].append(
            draw.dots((line.gaps[1:] + line.gaps[:-1]) / 2, steps, name, colour, size=5)
        )
    return [
        Figure("Modelled characteristic", "Gap (µm)", "Pressure (kPa)", curves[0]),
        Figure("Modelled sensitivity", "Gap (µm)", "|K| (kPa/µm)", curves[1]),
        f"Within {format_number(view.nonlinearity_percent)} % nonlinearity the range is "
        f"{format_number(end - start)} µm "
        f"wide, from {format_number(start)} to {format_number(end)} µm, with |K| = "
        f"{format_number(abs(linear.slope))} kPa/µm. "
        f"This model of two orifices in series is ours, not the paper's; its one constant, "
        f"r = {FLOW_RATIO}, is fitted to both sets with an assumed supply of 150 kPa.",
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
