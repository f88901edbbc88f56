"""Views of a scatter study: its readings, its analysis of variance, and the verdict in words."""

import math
from collections.abc import Sequence

import numpy as np

from labtools.base.errors import plural
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number, format_value
from labtools.base.paths import Data
from labtools.base.phrases import amount, joined, phrase
from labtools.base.presentation import Entry, Tabular, digits, rounded, with_unit
from labtools.gum.anova import OneWayAnova, VarianceSource
from labtools.gum.conformity import Outcome
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Panel
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.scatter.study import SOURCES, ScatterEvaluation

MAX_NAMES, MAX_OPERATORS = 30, 12  # that are drawn
GOOD, MARGINAL = 10, 30  # per cent: the usual limits for a gauge
COMPONENTS = {
    "repeatability": phrase("Repeatability"),
    "between": phrase("Between groups"),
    "one_reading": phrase("One reading in any group"),
    "reproducibility": phrase("Reproducibility"),
    "grr": phrase("The gauge: both together"),
    "part": phrase("The parts"),
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def _named(names: Sequence[str]) -> Data:
    if len(names) > MAX_NAMES:
        return {}
    texts = [draw.literal(name[:20]) for name in names]
    return {
        "xaxis": {"tickvals": list(range(1, len(names) + 1)), "ticktext": texts, "automargin": True}
    }


def _label(evaluation: ScatterEvaluation) -> str:
    return with_unit(evaluation.readings.name or "Reading", evaluation.readings.unit)


def by_group(evaluation: ScatterEvaluation) -> list[Figure]:
    readings = evaluation.readings
    if not (groups := readings.one_way):
        return []
    places, means = np.arange(1, len(groups.counts) + 1), groups.means
    if len(readings.values):
        traces = [
            draw.dots(readings.groups.codes + 1, readings.values, "Readings", draw.SKY, size=6),
            draw.dots(places, means, "Means", draw.BLUE, "diamond", size=9),
        ]
    else:
        deviations = np.sqrt(groups.squares / np.maximum(1, groups.counts - 1))
        bars = {"array": draw.numbers(deviations), "color": draw.SKY, "thickness": 1.5}
        traces = [draw.dots(places, means, "Means ± s", draw.BLUE, "diamond", size=9, error_y=bars)]
    result, ends = evaluation.result, [0.5, len(places) + 0.5]
    edges = np.repeat(result.value + result.U * np.array([-1, np.nan, 1]), 2)
    traces.append(draw.line(ends * 3, edges, "Result ± U", draw.ORANGE, "dash"))
    layout = _named(readings.groups.names)
    return [Figure("The readings by group", "Group", _label(evaluation), traces, layout=layout)]


def by_operator(evaluation: ScatterEvaluation) -> list[Figure]:
    """The operators' readings, and the same less each part's mean, which shows how they differ."""
    readings = evaluation.readings
    if readings.crossed is None or not readings.operators:
        return []
    cube, names = readings.crossed, readings.operators.names[:MAX_OPERATORS]
    places, layout = np.arange(1, len(cube) + 1), _named(readings.groups.names)

    def lines(values: Array, with_readings: bool) -> list[Data]:
        traces = []
        for i, name in enumerate(names):
            colour, symbol = draw.PALETTE[i % len(draw.PALETTE)], _SYMBOLS[i % len(_SYMBOLS)]
            marker = {"symbol": symbol, "size": 7, "color": colour}
            own = values[:, i]
            style: Data = {"mode": "lines+markers", "marker": marker}
            traces.append(draw.line(places, own.mean(axis=1), name, colour, **style))
            if with_readings:
                x = np.repeat(places, own.shape[1])
                traces.append(draw.dots(x, own.ravel(), "", colour, size=4, opacity=0.6))
        return traces

    more = f" The first {MAX_OPERATORS} operators are drawn." if cube.shape[1] > len(names) else ""
    return [
        Figure(
            "Each operator across the parts",
            "Part",
            _label(evaluation),
            lines(cube, with_readings=False),
            note=more.strip(),
            layout=layout,
        ),
        Figure(
            "The same, less each part's mean",
            "Part",
            with_unit("Difference", readings.unit),
            lines(cube - cube.mean(axis=(1, 2), keepdims=True), with_readings=True),
            note="Lines apart: the operators differ. Lines that cross: they differ by part.",
            layout=layout,
        ),
    ]


def _row(name: str, source: VarianceSource, against: VarianceSource | None = None) -> list[Entry]:
    row: list[Entry] = [name, source.dof, digits(source.squares, 4), digits(source.mean_square, 4)]
    if against is None:
        return [*row, None, None]
    return [*row, digits(source.f(against), 4), digits(source.p(against), 2)]


def analysis(evaluation: ScatterEvaluation) -> Tabular:
    note = "ν: degrees of freedom. F compares a mean square with chance, and p says how often "
    note += "chance gives so large an F."
    if crossed := evaluation.crossed:
        (parts, operators, interaction, repeats), against = crossed.sources, crossed.errors[0]
        rows = [_row("Parts", parts, against)]
        if operators.dof:
            rows.append(_row(SOURCES["operators"], operators, against))
            rows.append(_row(SOURCES["interaction"], interaction, repeats))
        rows.append(_row(SOURCES["repeats"], repeats))
        if crossed.is_pooled and operators.dof:
            rows.append(_row("Those two, pooled", against))
            note += (
                f" Operator × part is pooled, as its p is over {format_number(crossed.pool_above)}."
            )
    else:
        one_way = evaluation.readings.one_way
        assert one_way
        rows = [
            _row("Between groups", one_way.among, one_way.within),
            _row("Within groups", one_way.within),
        ]
    header = ["Source", "ν", "Sum of squares", "Mean square", "F", "p"]
    return Tabular("Analysis of variance", header, rows, note=note)


def deviations(evaluation: ScatterEvaluation) -> dict[str, float]:
    """The standard deviations that the study shows, by their names."""
    details = evaluation.details
    return {
        name: details[k]
        for k, name in COMPONENTS.items()
        if math.isfinite(details.get(k, math.nan))
    }


def components(evaluation: ScatterEvaluation) -> Panel:
    sizes = deviations(evaluation)
    if evaluation.crossed:
        sizes = {COMPONENTS["part"]: sizes.pop(COMPONENTS["part"])} | sizes
    title = with_unit("Standard deviations", evaluation.readings.unit)
    return common.bars_of(title, list(sizes.items()))


def figures(evaluation: ScatterEvaluation) -> Tabular:
    details, tolerance = evaluation.details, evaluation.study.tolerance
    names = ("grr", "part") if evaluation.crossed else ("one_reading",)
    whole = math.hypot(*(details[name] for name in names))
    rows: list[list[Entry]] = [
        [name, s, 100 * (s / whole) ** 2 if whole else None, tolerance and 600 * s / tolerance]
        for name, s in deviations(evaluation).items()
    ]
    header = ["Component", with_unit("s", evaluation.readings.unit), "Of the variance (%)"]
    note = ""
    if (categories := details.get("categories")) == 1:
        note = "The gauge cannot tell these parts apart, so there is only 1 category."
    elif categories:
        note = f"The gauge tells {categories} categories of these parts apart."
    return Tabular("Components", [*header, "6s over the tolerance (%)"], rows, note=note)


def groups(evaluation: ScatterEvaluation) -> list[Tabular]:
    if not (found := evaluation.readings.one_way):
        return []
    with np.errstate(all="ignore"):
        own = np.sqrt(found.squares / (found.counts - 1))
    columns = (column[:2000].tolist() for column in (found.counts, found.means, own))
    rows: list[list[Entry]] = [
        [name, int(count), rounded(mean, found.u), s]
        for name, count, mean, s in zip(evaluation.readings.groups.names, *columns, strict=False)
    ]
    unit = evaluation.readings.unit
    note = f"The first {len(rows)} of {len(own)} groups." if len(own) > len(rows) else ""
    header = ["Group", "n", with_unit("Mean", unit), with_unit("s", unit)]
    return [Tabular("The groups", header, rows, note=note)]


def about_u(found: OneWayAnova, unit: str) -> str:
    by_groups, by_readings = (
        f"{format_number(u, 2)} {unit}".strip() for u in (found.u_by_groups, found.u_by_readings)
    )
    count = len(found.counts)
    if not (found.among.dof and found.within.dof and found.u):
        return f"{found.size} readings in {count} {plural('group', count)}."
    if found.is_by_groups:
        return (
            f"u = {by_groups} is from the {count} groups' means. s/√N of all {found.size} readings "
            f"would give {by_readings}, too small by a factor of "
            f"{format_value(found.u / found.u_by_readings, 0.1)}."
        )
    return (
        f"The {count} groups agree by chance: their means give only {by_groups}. So u = "
        f"{by_readings} is s/√N of all {found.size} readings."
    )


def judgement(evaluation: ScatterEvaluation) -> tuple[Outcome, str] | None:
    """The scatter against the tolerance; or, for a gauge study without one, against the parts."""
    of_tolerance = evaluation.details.get("percent_of_tolerance")
    percent = (
        evaluation.details.get("percent_of_variation") if of_tolerance is None else of_tolerance
    )
    if not percent or not math.isfinite(percent):
        return None
    share = amount(percent, "%", 3)
    if of_tolerance is None:
        said = phrase("The gauge's scatter takes {share} of the study's variation.", share=share)
    elif evaluation.is_of_a_gauge:
        said = phrase("The gauge's scatter takes {share} of the tolerance.", share=share)
    else:
        said = phrase("One reading's scatter takes {share} of the tolerance.", share=share)
    if percent < GOOD:
        return "pass", joined([said, phrase("That is good, as it is under {good} %.", good=GOOD)])
    if percent <= MARGINAL:
        why = phrase("That is marginal, between {good} and {most} %.", good=GOOD, most=MARGINAL)
        return "conditional pass", joined([said, why])
    why = phrase("That is too much, as it is over {most} %.", most=MARGINAL)
    return "fail", joined([said, why])


def verdict(evaluation: ScatterEvaluation) -> list[Message]:
    if not (found := judgement(evaluation)):
        return []
    outcome, text = found
    return [Message.verdict("scatter-verdict", f"{common.MARKS[outcome]} {text}", outcome)]


def remarks(evaluation: ScatterEvaluation) -> list[Message]:
    readings = evaluation.readings
    if readings.one_way:
        read = about_u(readings.one_way, readings.unit)
    else:
        assert readings.crossed is not None
        n, o, r = readings.crossed.shape
        read = f"There are {n} parts and {o} {plural('operator', o)}, with {r} readings each."
    remark = Message.note("how-read", read)
    if count := readings.passed_over:
        text = f"{read} Rows of means or ranges are passed over: {count}."
        remark = Message.caveat("rows-passed-over", text)
    return [*verdict(evaluation), remark]


def _model(evaluation: ScatterEvaluation) -> str:
    if evaluation.crossed:
        return (
            "reading = mean + part + operator + operator × part + repeat, each a random effect. "
            "One measurement's error is the last three, with Satterthwaite's degrees of freedom."
        )
    return (
        "reading = mean + group + repeat, each a random effect (JCGM 100, H.5). The result is the "
        "mean of the groups' means."
    )


OUTLINE = Outline(
    "Scatter",
    _model,
    plots=[by_group, by_operator, components],
    summary=[analysis, figures],
    remarks=remarks,
    further=groups,
)
