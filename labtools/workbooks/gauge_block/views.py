"""Views of a gauge-block evaluation."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from labtools.base import progress
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number, format_value
from labtools.base.phrases import phrase
from labtools.base.presentation import Entry, Tabular, digits
from labtools.gum import planning
from labtools.gum.engine import propagate
from labtools.gum.problem import Problem
from labtools.gum.result import Result
from labtools.study.examples import example
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.gauge_block import set_views as sets
from labtools.workbooks.gauge_block.study import LABELS, GaugeBlockEvaluation

DEVIATION, DIFFERENCE = "temperature_deviation_k", "temperature_difference_k"


def against_length(evaluation: GaugeBlockEvaluation) -> Figure:
    if evaluation.is_set:
        return sets.against_length(evaluation)
    study, nominal_mm = evaluation.study, evaluation.block.nominal_mm
    a, b = study.length_formula()
    lengths = np.linspace(0.5, max(100, nominal_mm), 60)
    blocks = [0.5, 25, 50, 75, 100]
    formula = f"Q[{format_number(a)} nm, {format_number(b)} nm/mm · L]"
    return Figure(
        "U against length",
        "Nominal length L (mm)",
        "U (nm)",
        [
            draw.line(lengths, np.hypot(a, b * lengths), formula),
            draw.dots(blocks, [study.expanded_at(length) for length in blocks], "Full budgets"),
            draw.here(nominal_mm, evaluation.result.U),
        ],
        note="Q[a, b·L] = √(a² + (b·L)²), with the same inputs for every length.",
        layout={"yaxis": {"rangemode": "tozero"}},
        height=215,
    )


def _side_by_side(title: str, results: dict[str, Result], note: str, *, with_c: bool) -> Tabular:
    budgets = [{row.label: row for row in result.rows} for result in results.values()]

    def line(label: str, cells: Iterable[tuple[Entry, Entry]]) -> list[Entry]:
        return [label, *(cell for pair in cells for cell in (pair if with_c else pair[1:]))]

    rows = []
    for label in dict.fromkeys(label for budget in budgets for label in budget):
        found = (budget.get(label) for budget in budgets)
        pairs = ((digits(r.sensitivity, 4), r.contribution) if r else (None, None) for r in found)
        rows.append(line(label, pairs))
    rows.append(line("Combined u", ((None, result.computed_u) for result in results.values())))
    rows.append(line("Expanded U", ((None, result.U) for result in results.values())))
    header = line("Input", ((f"{name}: c", f"{name}: c·u (nm)") for name in results))
    return Tabular(title, list(map(str, header)), rows, note=note)


def two_ways(evaluation: GaugeBlockEvaluation) -> Tabular:
    """The paper's sensitivities beside the GUM's."""
    study = evaluation.study.replace(monte_carlo=evaluation.study.preview_run())
    ways = {"At the limits": "limits", "At the estimates": "estimates"}
    problems = {
        n: study.replace(sensitivities=w).problem(evaluation.block) for n, w in ways.items()
    }
    return _side_by_side(
        "Two ways to take the sensitivities c",
        {name: propagate(problem, study)[0] for name, problem in problems.items()},
        with_c=True,
        note="At estimates of zero three thermal sensitivities are zero. The paper takes them at "
        "the limits that it allows; the GUM keeps them zero and adds the products' rows.",
    )


_example = functools.cache(example)


def _with_components(result: Result, key: str) -> float:
    """The contribution of an input and its components together."""
    names = {q.name for q in result.problem.inputs if key in (q.name, q.part_of)}
    return math.hypot(*(row.contribution for row in result.rows if row.name in names))


def manual_and_automated(evaluation: GaugeBlockEvaluation) -> list[Figure | Tabular]:
    study = evaluation.study
    same = {"nominal_mm": evaluation.block.nominal_mm, "sensitivities": study.sensitivities}
    results = {
        name.capitalize(): _example("gauge-block", name)
        .replace(same, monte_carlo=None)
        .evaluate()
        .result
        for name in ("manual", "automated")
    }
    gain = format_value(100 * (1 - results["Automated"].u / results["Manual"].u), 1)
    note = f"At this length and with these sensitivities, automation lowers u by {gain} %."
    results["This study"] = evaluation.result
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": [label.split()[-1] for label in LABELS.values()],
            "y": draw.numbers([_with_components(result, key) for key in LABELS]),
            "marker": {"color": colour},
        }
        for (name, result), colour in zip(results.items(), draw.PALETTE, strict=False)
    ]
    plot = Figure(
        "Manual beside automated", "Input", "|c|·u (nm)", bars, height=210, comparable=False
    )
    return [plot, _side_by_side("Contributions", results, note, with_c=False)]


def temperature_maps(evaluation: GaugeBlockEvaluation) -> list[Figure]:
    """U over the two temperature terms: over their sizes, and over their uncertainties."""
    study, problem = evaluation.study, evaluation.result.problem
    inputs = {quantity.name: quantity for quantity in problem.inputs}

    def changed(key: str, x: float, y: float) -> Problem:
        new = {DEVIATION: x, DIFFERENCE: y}
        if key == "limit":
            return replace(problem, sensitivities_at={**problem.sensitivities_at, **new})
        moved = [
            (replace(q, u=new[name]) if key == "u" else replace(q, value=new[name]))
            if name in new
            else q
            for name, q in inputs.items()
        ]
        return replace(problem, inputs=moved)

    def plot(
        title: str, key: str, now: list[float], axis: Callable[[float, float], Array]
    ) -> Figure:
        x, y = axis(now[0], 1), axis(now[1], 0.5)
        z = [
            [planning.expanded(changed(key, a, b), study) for a in x]
            for b in progress.steps("Map", list(y))
        ]
        name = {"u": "u({})", "limit": "Limit of {}", "value": "{}"}[key] + " (K)"
        traces = [draw.contours(x, y, z, "U (nm)"), draw.here(now[0], now[1])]
        return Figure(
            title, name.format("Δt"), name.format("δt"), traces, height=340, comparable=False
        )

    at = problem.estimates | dict(problem.sensitivities_at)
    return [
        plot(
            "U over the deviation from 20 °C and the blocks' difference",
            "limit" if study.sensitivities == "limits" else "value",
            [at[DEVIATION], at[DIFFERENCE]],
            lambda now, least: max(least, abs(now)) * np.linspace(-1, 1, 13),
        ),
        plot(
            "U over how well they are known",
            "u",
            [inputs[DEVIATION].u, inputs[DIFFERENCE].u],
            lambda now, least: np.linspace(0, max(1.2 * now, 0.4 * least**3), 9),
        ),
    ]


def remarks(evaluation: GaugeBlockEvaluation) -> list[Message]:
    if evaluation.is_set:
        return sets.remarks(evaluation)
    if (grade := evaluation.study.grade) is None:
        return []
    return [Message.note("central-length-only", central_length_only(grade))]


def central_length_only(grade: str) -> str:
    return phrase(
        "The verdict on grade {grade} covers the central length only, not the variation in length.",
        grade=grade,
    )


def _model(evaluation: GaugeBlockEvaluation) -> str:
    length = f"L = {format_number(evaluation.block.nominal_mm, 9)} mm"
    return (
        "l = lₑ + δl − L·(δα·Δt + ᾱ·δt) − δlᵥ − d, the deviation from "
        f"{'each nominal length L' if evaluation.is_set else length} (Ačko and Šostar, equation "
        f"7). The sensitivities are taken at the {evaluation.study.sensitivities}."
    )


OUTLINE = Outline(
    title="Gauge block",
    model=_model,
    plots=[lambda e: [sets.deviations(e), *sets.variations(e)] if e.is_set else [], against_length],
    remarks=remarks,
    sums_up_results=True,
    further=sets.tables,
)
