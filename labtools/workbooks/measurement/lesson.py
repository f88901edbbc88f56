"""The simulated studies, sliders and views for the steps of the first lesson."""

import math

import numpy as np

from labtools.base.numbers import format_number
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import bounded_slider
from labtools.workbooks.model.lesson import formula_study, input_named
from labtools.workbooks.model.study import ModelEvaluation

STEEL = 11.5e-6  # expansion coefficient, in 1/K
MOST_READINGS = 100
TRUE_MASS_G = 50  # of the object in the step on correction
LENGTH_CHAIN = {
    "National standard": 20,
    "Reference gauge block": 40,
    "Working gauge block": 100,
    "Dial comparator": 400,
}  # U in nm
_NOISE = np.random.default_rng(7).standard_normal((2, MOST_READINGS))


def _value(evaluation: ModelEvaluation, name: str) -> float:
    return input_named(evaluation.result, name).value


rod = formula_study(
    "change",
    "L*alpha*(t - t0)",
    "µm",
    {
        "L": {"value": 500, "unit": "mm"},
        "alpha": {"value": STEEL, "unit": "1/K"},
        "t": {"value": 21, "unit": "°C"},
        "t0": {"value": 20, "unit": "°C"},
    },
)
rod_sliders = [
    bounded_slider("inputs.t.value", "The rod's temperature", "°C", (10, 40, 0.5)),
    bounded_slider("inputs.L.value", "Its length at 20 °C", "mm", (10, 1000, 10)),
]


def length_against_temperature(evaluation: ModelEvaluation) -> list[Block]:
    t, length = _value(evaluation, "t"), _value(evaluation, "L")
    change, ends = evaluation.result.value, np.array([10, 40])
    traces = [
        draw.line(ends, 1000 * length * STEEL * (ends - 20), "The rod"),
        draw.band(ends, 20, "±20 µm", draw.GREY),
        draw.here(t, change),
    ]
    word = "longer" if change >= 0 else "shorter"
    return [
        f"At {t:g} °C the rod is {abs(change):.1f} µm {word} than at 20 °C.",
        Figure(
            "One rod has many lengths",
            "Temperature (°C)",
            "Change of length (µm)",
            traces,
            layout={"yaxis": {"range": [-125, 240]}},
        ),
    ]


balance = formula_study(
    "error",
    "systematic + random/sqrt(n)",
    "mg",
    {
        "systematic": {"value": 6, "unit": "mg"},
        "random": {"standard": 4, "unit": "mg"},
        "n": {"value": 10},
    },
)
error_sliders = [
    bounded_slider("inputs.systematic.value", "Systematic error", "mg", (-15, 15, 0.5)),
    bounded_slider("inputs.random.standard", "Random error, its σ", "mg", (0, 10, 0.5)),
]
count_slider = bounded_slider("inputs.n.value", "Readings n", "", (1, MOST_READINGS, 1))


def _errors(evaluation: ModelEvaluation) -> tuple[float, float]:
    """The systematic error, and the standard deviation of one reading."""
    result = evaluation.result
    return result.value, result.u * math.sqrt(_value(evaluation, "n"))


def errors_of_readings(evaluation: ModelEvaluation) -> list[Block]:
    (systematic, sigma), count = _errors(evaluation), int(_value(evaluation, "n"))
    numbers = np.arange(1, count + 1)
    errors, of_mean = systematic + sigma * _NOISE[0, :count], evaluation.result.u
    traces = [
        draw.dots(numbers, errors, "Readings", draw.SKY),
        draw.line(numbers, np.cumsum(errors) / numbers, "Mean so far", draw.ORANGE),
        draw.line([0, count + 1], 0, "True value", draw.GREY, "dash"),
    ]
    return [
        f"The mean keeps the systematic error of {systematic:g} mg. Its random error has σ/√n = "
        f"{format_number(of_mean)} mg. Together, its typical error is "
        f"{format_number(math.hypot(systematic, of_mean))} mg.",
        Figure(
            "Simulated readings of one weight",
            "Reading number",
            "Error (mg)",
            traces,
            layout={"yaxis": {"range": [-28, 28]}},
        ),
    ]


def target(evaluation: ModelEvaluation) -> list[Block]:
    systematic, sigma = _errors(evaluation)
    angles, (across, up) = np.linspace(0, 2 * np.pi, 61), sigma * _NOISE[:, :30]
    rings = [
        draw.line(r * np.cos(angles), r * np.sin(angles), "", draw.GREY, width=1) for r in (5, 15)
    ]
    traces = [
        draw.dots(systematic + across, up, "Readings"),
        draw.dots(0, 0, "True value", draw.RED, "cross", size=11),
        *rings,
    ]
    axes = {"xaxis": {"range": [-35, 35]}, "yaxis": {"range": [-20, 20], "scaleanchor": "x"}}
    note = "A reading has only one error. The dots are also spread up and down, as on a target."
    return [
        f"Trueness: the centre of the readings is {abs(systematic):g} mg from the true value. "
        f"Precision: they scatter by {format_number(sigma)} mg. Accuracy: a reading's typical "
        f"error is {format_number(math.hypot(systematic, sigma))} mg.",
        Figure("Readings as shots at a target", "Error (mg)", "", traces, note, 280, axes),
    ]


calibration = formula_study(
    "error",
    "indication - weight",
    "mg",
    {
        "indication": {"value": 50.008, "standard": "1.2 mg", "unit": "g"},
        "weight": {"value": 50.002, "expanded": 0.001, "k": 2, "unit": "g"},
    },
)
calibration_sliders = [
    bounded_slider("inputs.indication.value", "Mean indication", "g", (49.98, 50.03, 0.001)),
    bounded_slider("inputs.weight.value", "Certified mass", "g", (49.99, 50.01, 0.001)),
    bounded_slider("inputs.weight.expanded", "U of the certified mass", "g", (0, 0.01, 0.0005)),
]

weighing = formula_study(
    "mass",
    "indication + correction",
    "g",
    {
        "indication": {"value": TRUE_MASS_G + 0.0065, "standard": "1.2 mg", "unit": "g"},
        "correction": {"value": 0, "standard": 1.3, "unit": "mg"},
    },
)
correction_slider = bounded_slider("inputs.correction.value", "Correction", "mg", (-15, 15, 0.5))


def corrected_result(evaluation: ModelEvaluation) -> list[Block]:
    result = evaluation.result
    error, expanded = 1000 * (result.value - TRUE_MASS_G), 1000 * result.U
    bars = {"array": [expanded], "thickness": 3, "width": 8}
    traces = [
        draw.dots(error, 0, "Result ± U", size=10, error_x=bars),
        draw.line([0, 0], [-1, 1], "True value", draw.GREY, "dash"),
    ]
    axes = {"xaxis": {"range": [-15, 27]}, "yaxis": {"showticklabels": False}}
    verb = "contains" if abs(error) <= expanded else "does not contain"
    return [
        f"{result.sentence}. This interval {verb} the true mass.",
        Figure("The result and the true mass", "Error (mg)", "", traces, height=170, layout=axes),
    ]


distance = formula_study(
    "distance",
    "c*time/2",
    "m",
    {
        "c": {"value": 299_792_458, "unit": "m/s"},
        "time": {"value": 66.713, "standard": 0.05, "unit": "ns"},
    },
)
time_sliders = [
    bounded_slider("inputs.time.value", "Time there and back", "ns", (1, 200, 0.001)),
    bounded_slider("inputs.time.standard", "Its standard uncertainty", "ns", (0, 0.2, 0.001)),
]
