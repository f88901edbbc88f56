"""One view for each step of the primer, whose model has the inputs of the calliper example."""

import math

import numpy as np

from labtools.base.numbers import format_number, format_value
from labtools.gum import student
from labtools.gum.budget import BudgetRow
from labtools.gum.inputs import Input
from labtools.gum.sampling import from_normal
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.model.lesson import input_named
from labtools.workbooks.model.study import STUDY, ModelEvaluation

_NO_TICKS = {"yaxis": {"showticklabels": False}}
TEMPERATURE = "warmth"  # the input δt, by the name that released notebooks and drafts have


def _input(evaluation: ModelEvaluation, name: str) -> tuple[Input, BudgetRow]:
    result = evaluation.result
    return input_named(result, name), next(row for row in result.rows if row.name == name)


def scatter(evaluation: ModelEvaluation) -> list[Block]:
    readings = evaluation.study.inputs["reading"].readings or ()
    mean, _ = _input(evaluation, "reading")
    ends, s = [0.5, len(readings) + 0.5], mean.u * math.sqrt(len(readings))
    edges = [mean.value - mean.u] * 2 + [np.nan] + [mean.value + mean.u] * 2
    traces = [
        draw.dots(range(1, len(readings) + 1), readings, "Readings", size=10),
        draw.line(ends, mean.value, "Mean", draw.ORANGE),
        draw.line([*ends, np.nan, *ends], edges, "Mean ± u", draw.ORANGE, "dash"),
    ]
    layout = {"xaxis": {"dtick": 1}}
    return [
        f"The mean is {format_value(mean.value, mean.u)} mm, s = {format_number(s, 2)} mm, and "
        f"u = s/√{len(readings)} = {format_number(mean.u, 2)} mm.",
        Figure(
            "The readings", "Reading number", "Diameter (mm)", traces, layout=layout, height=210
        ),
    ]


def distribution(evaluation: ModelEvaluation) -> list[Block]:
    error, _ = _input(evaluation, "calliper")
    if not error.u:
        return ["With limits of zero, u = 0."]
    normal = np.linspace(-3, 3, 241)
    x = error.u * from_normal(error, normal)
    shares = np.diff([math.erf(z / math.sqrt(2)) / 2 for z in normal])
    heights = shares / np.maximum(np.diff(x), 1e-12 * error.u)
    heights = np.minimum(heights, 1.2 / error.u)  # an arcsine's ends are infinitely high
    traces = [
        draw.line(
            [x[0], *(x[1:] + x[:-1]) / 2, x[-1]], [0, *heights, 0], "", draw.SKY, fill="tozeroy"
        ),
        draw.line([-error.u, error.u], 0, "±u", draw.ORANGE, mode="lines+markers", width=4),
    ]
    reach = max(0.05, 1.1 * x[-1])
    layout = _NO_TICKS | {"xaxis": {"range": [-reach, reach]}}
    return [
        f"This {error.distribution} distribution has u = {format_number(error.u, 2)} mm.",
        Figure(
            "What the error may be",
            "Error (mm)",
            "Probability density",
            traces,
            layout=layout,
            height=210,
        ),
    ]


def sensitivity(evaluation: ModelEvaluation) -> list[Block]:
    temperature, row = _input(evaluation, TEMPERATURE)
    slope, u = 1000 * row.sensitivity, temperature.u
    ends = max(6, 1.2 * u) * np.array([-1, 1])
    traces = [
        draw.line(ends, slope * ends, "The model"),
        draw.line([u, u, 0], [0, slope * u, slope * u], "u in, c·u out", draw.ORANGE, "dot"),
    ]
    reach = max(5, abs(slope * ends[1]))
    layout = {"yaxis": {"range": [-reach, reach]}}
    return [
        f"The slope is c = {format_number(slope)} µm/K. So u = {format_number(u)} K contributes "
        f"|c|·u = {format_number(abs(slope * u))} µm.",
        Figure(
            "From kelvins to micrometres",
            "Temperature difference (K)",
            "Change of d (µm)",
            traces,
            layout=layout,
            height=210,
        ),
    ]


def budget(evaluation: ModelEvaluation) -> list[Block]:
    """The contributions and their table, with the lesson's symbol for the temperature."""
    keys = evaluation.study.to_data()
    keys["inputs"]["δt"] = keys["inputs"].pop(TEMPERATURE) | {"description": None}
    keys["output"][0]["formula"] = keys["output"][0]["formula"].replace(TEMPERATURE, "δt")
    renamed = STUDY.parse(keys).evaluate()
    return [common.contributions(renamed), common.budget(renamed)]


def coverage_factor(evaluation: ModelEvaluation) -> list[Block]:
    result = evaluation.result
    dofs = np.arange(2, 51)
    factors = [student.coverage_factor(result.probability, float(dof)) for dof in dofs]
    dof = result.gum.dof if result.gum else math.inf
    now = draw.here(min(dof, 50), result.k, f"Now: ν = {format_number(dof)}")
    traces = [draw.line(dofs, factors, "Student's t"), now]
    return [
        result.text,
        Figure("The coverage factor", "Degrees of freedom ν", "k", traces, height=210),
    ]


def verdict(evaluation: ModelEvaluation) -> str:
    return common.verdict(evaluation.result, evaluation.study)
