"""The analysis of variance, its components, and the verdict in words."""

import math

import numpy as np

from labtools.base.errors import quoted
from labtools.base.messages import Message
from labtools.base.numbers import format_number, format_value, parse_number
from labtools.base.presentation import Entry, Tabular, digits, rounded, with_unit
from labtools.gum.anova import Groups, VarianceSource
from labtools.views import common
from labtools.views.blocks import Panel
from labtools.workbooks.scatter.study import SOURCES, ScatterEvaluation

GOOD, MARGINAL = 10, 30  # per cent: the usual marks for a gauge
FIGURES = {
    "repeatability": "Repeatability",
    "between": "Between groups",
    "one_reading": "One reading in any group",
    "reproducibility": "Reproducibility",
    "grr": "The gauge: both together",
    "part": "The parts",
}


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
        name: details[k] for k, name in FIGURES.items() if math.isfinite(details.get(k, math.nan))
    }


def components(evaluation: ScatterEvaluation) -> Panel:
    sizes = deviations(evaluation)
    if evaluation.crossed:
        sizes = {FIGURES["part"]: sizes.pop(FIGURES["part"])} | sizes
    title = with_unit("Standard deviations", evaluation.readings.unit)
    return common.bars_of(title, list(sizes.items()))


def figures(evaluation: ScatterEvaluation) -> Tabular:
    details, tolerance = evaluation.details, evaluation.study.tolerance
    whole = (
        math.hypot(details["grr"], details["part"])
        if evaluation.crossed
        else details["one_reading"]
    )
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


def about_u(found: Groups, unit: str) -> str:
    by_groups, by_readings = (
        f"{format_number(u, 2)} {unit}".strip() for u in (found.u_by_groups, found.u_by_readings)
    )
    count = len(found.counts)
    if not (found.among.dof and found.within.dof and found.u):
        return f"{found.size} readings in {count} group{'s' * (count > 1)}."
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


def verdict(evaluation: ScatterEvaluation) -> list[str]:
    """Against the tolerance; or, for a gauge study without one, against the parts."""
    details = evaluation.details
    share, of = details.get("percent_of_tolerance"), "the tolerance"
    if share is None:
        share, of = details.get("percent_of_variation"), "the study's variation"
    if not share or not math.isfinite(share):
        return []
    who = "The gauge's scatter" if evaluation.crossed else "One reading's scatter"
    said = f"{who} takes {format_number(share, 3)} % of {of}"
    if share < GOOD:
        return [Message.verdict("TODO", f"✓ {said}: good, as that is under {GOOD} %.")]
    if share <= MARGINAL:
        return [
            Message.verdict(
                "TODO",
                f"(✓) {said}: marginal, between {GOOD} and {MARGINAL} %.",
                "conditional pass",
            )
        ]
    return [Message.verdict("TODO", f"✗ {said}: too much, as that is over {MARGINAL} %.", "fail")]


def _alike_labels(evaluation: ScatterEvaluation) -> list[Message]:
    """Lots 1.1 and 1.10 differ, but the settings 25 and 25.0 do not."""
    readings = evaluation.readings
    for labels in filter(None, [readings.groups, readings.operators]):
        first: dict[float, str] = {}
        for name in labels.names[:2000]:
            number = parse_number(name)
            if number is not None and first.setdefault(number, name) != name:
                both = f"{quoted(first[number])} and {quoted(name)}"
                return [
                    Message.assumption(
                        "TODO",
                        f"The labels {both} are kept apart. If they mean the same, "
                        "write them in the same way.",
                    )
                ]
    return []


def remarks(evaluation: ScatterEvaluation) -> list[str]:
    readings = evaluation.readings
    if readings.one_way:
        read = about_u(readings.one_way, readings.unit)
    else:
        assert readings.crossed is not None
        n, o, r = readings.crossed.shape
        read = f"There are {n} parts and {o} operator{'s' * (o > 1)}, with {r} readings each."
    if count := readings.layout.passed_over:
        read = Message.assumption(
            "TODO", f"{read} Rows of means or ranges are passed over: {count}."
        )
    return [*verdict(evaluation), read, *_alike_labels(evaluation)]
