"""Views of a comparison: the results against the reference value, the differences, and Eₙ."""

import math
from collections.abc import Sequence

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number, format_value
from labtools.base.paths import Data
from labtools.base.phrases import phrase
from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    Tabular,
    digits,
    rounded,
    rounded_uncertainty,
    with_unit,
)
from labtools.gum.consensus import Included
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.comparison.study import SIGNIFICANCE, ComparedPoint, ComparisonEvaluation

MAX_NAMES = 40  # on a plot's axis
MAX_PLOTTED_POINTS = 12  # in a report
STABLE = phrase("The artefact is taken as stable.")
_INDEPENDENT = phrase("The reference value is taken as independent of the results.")
_RANDOM_EFFECTS = phrase("With random effects, Eₙ no longer tests the claimed uncertainties.")
_MODELS = {
    "weighted-mean": "The reference value is the mean of the included results, weighted by 1/u².",
    "random-effects": "The reference value is the mean of the included results, weighted by "
    "1/(u² + τ²). The dark uncertainty τ is that of DerSimonian and Laird.",
    "mean": "The reference value is the mean of the included results, with u = s/√n.",
    None: "The reference value is given.",
}


def _titled(title: str, point: ComparedPoint) -> str:
    return f"{title} at {point.results.point}" if point.results.point else title


def _names(names: Sequence[str]) -> Data:
    axis: Data = {"range": [0.4, len(names) + 0.6], "automargin": True, "zeroline": False}
    if len(names) <= MAX_NAMES:
        texts = [draw.literal(name[:16]) for name in names]
        axis |= {"tickvals": list(range(1, len(names) + 1)), "ticktext": texts}
    return {"xaxis": axis}


def _bars(point: ComparedPoint, values: Array, half_widths: Array) -> list[Data]:
    """The symbol shows the verdict as the colour does. A hollow one is not included."""
    places, included, traces = np.arange(len(values)) + 1, point.results.included, []

    def add(chosen: Included, name: str, colour: str, symbol: str) -> None:
        bars = {"array": draw.numbers(half_widths[chosen]), "color": colour, "thickness": 1.5}
        if chosen.any():
            traces.append(
                draw.dots(
                    places[chosen], values[chosen], name, colour, symbol, error_y=bars, size=8
                )
            )

    for verdict, name, colour, symbol in (
        (point.satisfactory, "|Eₙ| ≤ 1", draw.BLUE, "circle"),
        (~point.satisfactory, "|Eₙ| > 1", draw.RED, "diamond"),
    ):
        add(verdict & included, name, colour, symbol)
        add(verdict & ~included, f"{name}, not included", colour, f"{symbol}-open")
    return traces


def results(evaluation: ComparisonEvaluation) -> Figure:
    """Each participant's result with its bar, against the band of the reference value."""
    point, result = evaluation.point, evaluation.result
    own, (left, right) = point.results, (0, len(point.results.names) + 1)
    low, high = result.value - result.U, result.value + result.U
    band = {"fill": "toself", "fillcolor": f"{draw.GREEN}33", "width": 0, "hoverinfo": "skip"}
    outline = [left, right, right, left], [low, low, high, high]
    traces = [
        draw.line(*outline, "Reference value ± U", draw.GREEN, "solid", **band),
        draw.line([left, right], result.value, "", draw.GREEN, width=1.5),
        *_bars(point, own.values, 2 * own.u),
    ]
    title, label = _titled("The results ± 2u", point), with_unit("Result", own.unit)
    return Figure(title, "Participant", label, traces, layout=_names(own.names))


def differences(evaluation: ComparisonEvaluation) -> Figure:
    """The degrees of equivalence. A bar that reaches zero is satisfactory."""
    point = evaluation.point
    zero = draw.line([0, len(point.en) + 1], 0, "", draw.GREEN, width=1.5)
    return Figure(
        _titled("The differences ± their U", point),
        "Participant",
        with_unit("Result minus reference", point.results.unit),
        [zero, *_bars(point, point.differences, point.expanded)],
        layout=_names(point.results.names),
    )


def en_text(en: float, is_satisfactory: bool) -> str:
    """Two decimals, or more if those would hide that it is above 1."""
    is_close = not is_satisfactory and abs(en) < 1.005
    return format_value(en, max(abs(en) - 1, 1e-9) if is_close else 0.1)


def _participant_rows(point: ComparedPoint, most: int | None = None) -> list[list[Entry]]:
    """In the table's order. With `most`, only those that have the largest |Eₙ|."""
    chosen = set(np.argsort(-abs(point.en))[:most].tolist())
    own = point.results
    figures = (own.values, 2 * own.u, own.included, point.differences, point.expanded, point.en)
    return [
        [
            own.names[i],
            rounded(value, claimed),
            rounded_uncertainty(claimed),
            "yes" if is_included else "no",
            rounded(difference, expanded),
            rounded_uncertainty(expanded),
            FormattedNumber(en, en_text(en, point.satisfactory[i])),
            "✓ satisfactory" if point.satisfactory[i] else "✗ unsatisfactory",
        ]
        for i, (value, claimed, is_included, difference, expanded, en) in enumerate(
            zip(*(each.tolist() for each in figures), strict=True)
        )
        if i in chosen
    ]


def _header(unit: str) -> list[str]:
    result, claimed, difference, expanded = (
        with_unit(name, unit) for name in ("Result", "2u", "Difference d", "U(d)")
    )
    return ["Participant", result, claimed, "Included", difference, expanded, "Eₙ", "Verdict"]


_NOTE = "d is the result minus the reference value. U(d) = 2·u(d), and Eₙ = d/U(d)."


def participants(evaluation: ComparisonEvaluation, most: int | None = None) -> Tabular:
    point = evaluation.point
    title, header = _titled("Participants", point), _header(point.results.unit)
    rows, note = _participant_rows(point, most), _NOTE
    if len(rows) < len(point.en):
        note += f" These {most} have the largest |Eₙ|. The tab “Participants” has all."
    return Tabular(title, header, rows, note=note)


def some_participants(evaluation: ComparisonEvaluation) -> Tabular:
    """A table that is short enough to follow a slider."""
    return participants(evaluation, MAX_NAMES)


def all_participants(evaluation: ComparisonEvaluation) -> Tabular:
    if not evaluation.points[1:]:
        return participants(evaluation)
    rows: list[list[Entry]] = [
        [point.results.point, *row, point.results.unit]
        for point in evaluation.points
        for row in _participant_rows(point)
    ]
    return Tabular("Participants", ["Point", *_header(""), "Unit"], rows, note=_NOTE)


def reference_values(evaluation: ComparisonEvaluation) -> Tabular:
    rows: list[list[Entry]] = []
    for result, point in zip(evaluation.results, evaluation.points, strict=True):
        chi_squared, dof, p, birge_ratio, dark = point.consistency
        stated = result.rounded(result.value), result.rounded_U(), result.unit, result.k
        test = chi_squared, dof, digits(p, 2), birge_ratio, digits(dark, 2)
        rows.append([point.results.point, *stated, *test, int((~point.satisfactory).sum())])
    header = ["Point", "Value", "U", "Unit", "k", "χ²", "ν", "p", "Birge ratio", "τ", "|Eₙ| > 1"]
    note = (
        "χ² is about the weighted mean of the included results. The Birge ratio is √(χ²/ν). The "
        "dark uncertainty τ is the scatter that no claimed u explains."
    )
    return Tabular("Reference values", header, rows, note=note, marked=evaluation.position)


def consistency(evaluation: ComparisonEvaluation) -> str:
    """The χ² test, in a sentence."""
    chi_squared, dof, p, _, dark = evaluation.point.consistency
    if math.isnan(p):
        return "With one included result there is no test of consistency."
    chance = f"p = {format_number(p, 2)}" if p >= 1e-4 else "p < 0.0001"
    test = f"χ² = {format_number(chi_squared)}, where about {dof:,} is expected ({chance})"
    if p >= SIGNIFICANCE:
        return f"The included results are consistent with each other: {test}."
    tau = f"{format_number(dark, 2)} {evaluation.result.unit}".strip()
    return f"The included results are not consistent: {test}. The unexplained scatter is τ = {tau}."


def verdict(evaluation: ComparisonEvaluation) -> list[Message]:
    """For all points together."""
    count = sum(len(point.en) for point in evaluation.points)
    failed = [
        _titled(point.results.names[i], point)
        for point in evaluation.points
        for i in np.flatnonzero(~point.satisfactory).tolist()
    ]
    if not failed:
        which = f"All {count:,} results are" if count > 1 else "The result is"
        return [Message.verdict("comparison-verdict", f"✓ {which} satisfactory: |Eₙ| ≤ 1.")]
    text = (
        f"✗ Unsatisfactory, with |Eₙ| > 1: {join_names(failed, 6)} ({len(failed):,} of {count:,})."
    )
    return [Message.verdict("comparison-verdict", text, "fail")]


def conditions(evaluation: ComparisonEvaluation) -> list[str]:
    """What Eₙ rests on."""
    further = {None: [_INDEPENDENT], "random-effects": [_RANDOM_EFFECTS]}
    return [STABLE, *further.get(evaluation.study.estimator, [])]


def remarks(evaluation: ComparisonEvaluation) -> list[Message]:
    text = " ".join([consistency(evaluation), *conditions(evaluation)])
    place = evaluation.point.results.point
    return [
        *verdict(evaluation),
        Message.caveat("consistency", f"{place}: {text}" if place else text),
    ]


def _plots(evaluation: ComparisonEvaluation) -> list[Figure]:
    each = (
        evaluation.each_in_view() if len(evaluation.points) <= MAX_PLOTTED_POINTS else [evaluation]
    )
    return [view(one) for one in each for view in (results, differences)]


OUTLINE = Outline(
    "Comparison",
    lambda evaluation: _MODELS[evaluation.study.estimator],
    plots=[_plots],
    summary=[reference_values, all_participants],
    remarks=remarks,
    sums_up_results=True,
)
