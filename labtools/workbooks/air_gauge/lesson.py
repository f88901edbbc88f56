"""A hundred simulated calibrations of an air gauge, to count how often an interval is right."""

import numpy as np

from labtools.air_gauge import gap_from_pressure, gap_uncertainty
from labtools.base.numbers import Array, format_number
from labtools.base.paths import set_path
from labtools.gum import student
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import Button
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation
from labtools.workbooks.air_gauge.views import calibration_plans, coverage_factor

COUNT = 100


def simulated(evaluation: AirGaugeEvaluation, count: int = COUNT) -> tuple[Array, Array]:
    """Each calibration's gap, and its U. The truth is the study's line, its σ, and its result."""
    study, line = evaluation.study, evaluation.line
    gaps, repeats = (
        calibration_plans(line, study.view.plan_points)["Even"],
        study.measure[0].repeats,
    )
    offsets, rng = gaps - gaps.mean(), np.random.default_rng(study.view.simulation)
    new = line.residual_sd * rng.standard_normal(count) / np.sqrt(repeats)
    reading = line.fit(np.array(evaluation.result.value)) + new
    pressures = line.fit(gaps) + line.residual_sd * rng.standard_normal((count, len(gaps)))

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
        (holds, "Holds it", draw.SKY, "circle"),
        (~holds, "Misses it", draw.RED, "x"),
    ):
        bars = {"array": draw.numbers(expanded[which]), "color": colour, "width": 0}
        traces.append(
            draw.dots(numbers[which], gaps[which], name, colour, symbol, size=5, error_y=bars)
        )
    usual = 100 * student.coverage_probability(k, dof)
    half_height = 9 * evaluation.line.residual_sd / abs(evaluation.line.slope)
    return [
        f"{holds.sum()} of these {COUNT} intervals hold the true gap. With k = {format_number(k)}, "
        f"{format_number(usual, 4)} % would in the long run.",
        Figure(
            "A hundred simulated calibrations, each with its ±U",
            "Calibration",
            f"Gap read back ({evaluation.gap.unit})",
            traces,
            "The simulated gauge is exactly linear, and scatters as set 1 does about its line.",
            layout={"yaxis": {"range": [true - half_height, true + half_height]}},
        ),
    ]


another_hundred = Button(
    "Another hundred",
    lambda page: set_path(page.draft, "view.simulation", page.draft["view"]["simulation"] + 1),
)
