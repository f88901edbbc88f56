"""Views of a scatter study: its analysis of variance, its figures, and the verdict in words."""

import math

import numpy as np

from labtools.base.errors import plural
from labtools.base.messages import Message
from labtools.base.numbers import format_number, format_value
from labtools.base.phrases import amount, joined, phrase
from labtools.base.presentation import Entry, Tabular, digits, rounded, with_unit
from labtools.gum.anova import OneWayAnova, VarianceSource
from labtools.gum.conformity import Outcome
from labtools.views import common
from labtools.views.blocks import Panel
from labtools.views.outline import Outline
from labtools.workbooks.scatter.plots import of_the_readings
from labtools.workbooks.scatter.study import SOURCES, ScatterEvaluation
from labtools.workbooks.scatter.type_1 import CAPABLE

GOOD, MARGINAL = 10, 30  # per cent: the usual limits for a gauge
COMPONENTS = {
    "repeatability": phrase("Repeatability"),
    "between": phrase("Between groups"),
    "one_reading": phrase("One reading in any group"),
    "reproducibility": phrase("Reproducibility"),
    "grr": phrase("The gauge: both together"),
    "part": phrase("The parts"),
}
_NO_REPEATS = phrase(
    "There are no repeats, so the repeatability includes the interaction of operators and parts."
)
_NESTED = phrase(
    "A nested study is valid only if the parts were assigned to the operators at random."
)


def _row(name: str, source: VarianceSource, against: VarianceSource | None = None) -> list[Entry]:
    row: list[Entry] = [name, source.dof, digits(source.squares, 4), digits(source.mean_square, 4)]
    if against is None:
        return [*row, None, None]
    return [*row, digits(source.f(against), 4), digits(source.p(against), 2)]


def _capability(evaluation: ScatterEvaluation) -> Tabular:
    details, unit, result = evaluation.details, evaluation.readings.unit, evaluation.result
    rows: list[list[Entry]] = [
        [with_unit("Repeatability s", unit), details["repeatability"], ""],
        [with_unit("Bias", unit), result.rounded(details["bias"]), "The mean minus the reference"],
        ["p", digits(details["bias_p"], 2), "How often scatter alone gives so large a bias"],
        ["Cg", details["cg"], "0.2·T/(6s), with the tolerance T"],
        ["Cgk", details["cgk"], "(0.1·T − |bias|)/(3s)"],
    ]
    return Tabular("Capability of the gauge", ["Figure", "Value", "Meaning"], rows)


def analysis(evaluation: ScatterEvaluation) -> Tabular:
    if evaluation.is_type_1:
        return _capability(evaluation)
    note = "ν: degrees of freedom. F compares a mean square with chance, and p says how often "
    note += "chance gives so large an F."
    if evaluation.nested:
        parts, operators, _, repeats = evaluation.nested.sources
        rows = [_row(SOURCES["operators"], operators, parts)] if operators.dof else []
        rows += [_row("Parts of one operator", parts, repeats), _row(SOURCES["repeats"], repeats)]
    elif evaluation.crossed and not evaluation.can_be_pooled:
        parts, operators, rest, _ = evaluation.crossed.sources
        rows = [_row("Parts", parts, rest), _row(SOURCES["operators"], operators, rest)]
        rows.append(_row("Repeats, with operator × part", rest))
    elif crossed := evaluation.crossed:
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
    if evaluation.is_type_1:
        return common.contributions(evaluation)
    sizes = deviations(evaluation)
    if evaluation.gauge:
        sizes = {COMPONENTS["part"]: sizes.pop(COMPONENTS["part"])} | sizes
    title = with_unit("Standard deviations", evaluation.readings.unit)
    return common.bars_of(title, list(sizes.items()))


def figures(evaluation: ScatterEvaluation) -> Tabular:
    details, tolerance = evaluation.details, evaluation.study.tolerance
    names = ("grr", "part") if evaluation.gauge else ("one_reading",)
    whole = math.hypot(*(details.get(name, 0) for name in names))
    rows: list[list[Entry]] = [
        [name, s, 100 * (s / whole) ** 2 if whole else None, tolerance and 600 * s / tolerance]
        for name, s in deviations(evaluation).items()
    ]
    header = ["Component", with_unit("s", evaluation.readings.unit), "Of the variance (%)"]
    note = ""
    if (categories := details.get("categories")) == 1:
        note = "The gauge cannot tell these parts apart, so there is only 1 category."
    elif categories:
        note = f"The gauge can distinguish {categories} categories of these parts."
    return Tabular("Components", [*header, "6s over the tolerance (%)"], rows, note=note)


def groups(evaluation: ScatterEvaluation) -> list[Tabular]:
    if evaluation.is_type_1 or not (found := evaluation.readings.one_way):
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


def _is_capable(cg: float, cgk: float) -> tuple[Outcome, str] | None:
    if math.isnan(cg):
        return None
    # More digits show that a figure which rounds to the limit is below it.
    given = {
        name: amount(index, "", 6 if CAPABLE - 0.005 <= index < CAPABLE else 3)
        for name, index in (("cg", cg), ("cgk", cgk))
    }
    said, least = phrase("Cg is {cg}, and Cgk is {cgk}.", **given), amount(CAPABLE, "")
    if round(min(cg, cgk), 9) >= CAPABLE:
        why = phrase("The gauge is capable, as both are at least {least}.", least=least)
        return "pass", joined([said, why])
    why = phrase("The gauge is not capable, as both must be at least {least}.", least=least)
    return "fail", joined([said, why])


def judgement(evaluation: ScatterEvaluation) -> tuple[Outcome, str] | None:
    """The scatter against the tolerance; or, for a gauge study without one, against the parts."""
    if evaluation.is_type_1:
        return _is_capable(evaluation.details["cg"], evaluation.details["cgk"])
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


def limit_of_the_design(evaluation: ScatterEvaluation) -> str:
    """What the design cannot show. For most designs it is empty."""
    if evaluation.nested:
        return _NESTED
    return _NO_REPEATS if evaluation.crossed and not evaluation.can_be_pooled else ""


def _what_was_read(evaluation: ScatterEvaluation) -> str:
    if gauge := evaluation.gauge:
        n, o, r = gauge.values.shape
        operators, readings = f"{o} {plural('operator', o)}", f"{r} {plural('reading', r)}"
        if evaluation.nested:
            return f"There are {n} parts for each of {operators}, with {readings} each."
        return f"There are {n} parts and {operators}, with {readings} each."
    groups = evaluation.readings.one_way
    assert groups
    if evaluation.is_type_1:
        return f"There are {groups.size:,} readings of one standard."
    if evaluation.is_of_a_gauge:
        return f"There are {len(groups.counts):,} parts, with {groups.size:,} readings in all."
    return about_u(groups, evaluation.readings.unit)


def remarks(evaluation: ScatterEvaluation) -> list[Message]:
    read, caveat = _what_was_read(evaluation), limit_of_the_design(evaluation)
    if evaluation.is_type_1 and not evaluation.study.tolerance:
        caveat = "Enter the tolerance, to get Cg and Cgk."
    remark = Message.note("how-read", read)
    if count := evaluation.readings.passed_over:
        text = f"{read} Rows of means or ranges are skipped: {count}."
        remark = Message.caveat("rows-passed-over", text)
    return [*verdict(evaluation), remark, *([Message.caveat("design", caveat)] if caveat else [])]


def _model(evaluation: ScatterEvaluation) -> str:
    if evaluation.is_type_1:
        return "bias = mean of the readings − reference value. The mean has u = s/√n."
    if evaluation.nested:
        return (
            "reading = mean + operator + part of that operator + repeat, each a random effect. One "
            "measurement's error is operator + repeat, with Satterthwaite's degrees of freedom."
        )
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
    plots=[of_the_readings, components],
    summary=[analysis, figures],
    remarks=remarks,
    further=groups,
)
