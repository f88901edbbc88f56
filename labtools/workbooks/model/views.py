"""Views of the user's own model."""

import functools
from statistics import NormalDist

import numpy as np

from labtools.base.errors import quoted
from labtools.base.messages import Kind, Message
from labtools.base.numbers import Array, format_number
from labtools.base.presentation import Entry, Markup, Tabular, digits, rounded, with_unit
from labtools.formula import symbolic, typeset
from labtools.formula.tree import names, walk
from labtools.gum.correlation import correlated_by_trials, coverage_ellipse
from labtools.gum.distributions import student_from_normal
from labtools.gum.inputs import Input
from labtools.gum.sampling import from_normal
from labtools.study.core import Evaluation
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block, Panel
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.model.budget_sheet.totals import NAMES, Totals, written
from labtools.workbooks.model.outputs import Formula, names_behind
from labtools.workbooks.model.study import ModelEvaluation

LONGEST_FORMULA = 400  # nodes; a longer derivative tells a reader nothing
_LABELS = '<p class="lt-note">Units are labels only: the formulas take each number as it is.</p>'
_LEVELS = np.linspace(0.002, 0.998, 121)
_NORMAL = np.array([NormalDist().inv_cdf(level) for level in _LEVELS])


def formulas(evaluation: ModelEvaluation) -> Panel:
    if evaluation.sheet:
        return Panel(
            "The model", Markup("<p>The sum of each source's value times its sensitivity.</p>")
        )
    lines = (
        f"<div>{typeset.equation(f.measurand.name, f.node)}</div>" for f in evaluation.formulas
    )
    note = _LABELS if evaluation.study.check_units is False else ""
    return Panel("The model", Markup(f'<div class="lt-math">{"".join(lines)}</div>{note}'))


def formulas_and_contributions(evaluation: ModelEvaluation) -> Panel:
    """The formulas above the contributions, to stand beside a plot."""
    model, bars = formulas(evaluation), common.contributions(evaluation)
    return bars if evaluation.sheet else Panel(model.title, Markup(model.markup + bars.html()))


def distribution(evaluation: Evaluation) -> Block:
    """The histogram once Monte Carlo has run; until then, the stated distribution."""
    result = evaluation.result
    if (density := common.density(result, prefer_draws=True)) is None:
        return "This result is exact. Give an input an uncertainty."
    ends = [result.value - result.U, result.value + result.U]
    if result.rule == "monte-carlo" and result.monte_carlo:
        ends = list(result.monte_carlo.symmetric)
    traces = [
        density,
        draw.line(ends, 0, "Stated interval", draw.RED, mode="lines+markers", width=4),
    ]
    label = with_unit(result.name, result.unit)
    return Figure(
        "The result",
        label,
        "Probability density",
        traces,
        layout={"yaxis": {"showticklabels": False}},
    )


@functools.lru_cache(256)
def _student(dof: float) -> Array:
    return student_from_normal(_NORMAL, dof)


def sketch(quantity: Input) -> Markup:
    """An input's distribution, small enough for a line of text."""
    if not quantity.u:
        outline = "M40 22V2"
    else:
        x = _student(quantity.dof) if quantity.is_student else from_normal(quantity, _NORMAL)
        x = np.clip(x, -1e6, 1e6)
        density = 1 / np.maximum(np.diff(x), 1e-12)
        height = np.minimum(1, density / min(density.max(), 3 * np.median(density)))
        across = np.clip(40 + 12 * (x[1:] + x[:-1]) / 2, 0, 80)
        points = " ".join(f"{a:.1f} {22 - 20 * h:.1f}" for a, h in zip(across, height, strict=True))
        outline = f"M{across[0]:.1f} 22L{points}V22Z"
    return Markup(
        f'<svg class="lt-sketch" viewBox="0 0 80 24" aria-hidden="true"><path d="{outline}"/></svg>'
    )


def sensitivities(evaluation: ModelEvaluation) -> Tabular:
    """The partial derivatives of the output in view, and of the earlier ones that it uses."""
    result = evaluation.result
    rows: list[list[Entry]] = []
    if evaluation.sheet:
        rows = [
            [r.name, digits(r.sensitivity, 6), f"{result.unit or 1} per {r.unit or 1}"]
            for r in result.rows
        ]
        return Tabular("Sensitivities", ["Source", "Sensitivity", "Unit"], rows)
    numbers = {row.name: row for row in result.rows}

    def sensitivity(name: str) -> list[Entry]:
        if not (row := numbers.get(name)):
            return [None, None]
        per = f"{result.unit or 1} per {row.unit}" if row.unit else result.unit
        return [digits(row.sensitivity, 5), per]

    wanted = names_behind(evaluation.formulas, [result.name])
    chain = [formula for formula in evaluation.formulas if formula.measurand.name in wanted]
    if any(formula.has_complex_parts for formula in chain):
        rows = [[name, *sensitivity(name)] for name in numbers if name in wanted]
        note = "The model has complex values, so its derivatives are given only as numbers."
        return Tabular("Sensitivities", ["Input", "Sensitivity", "Unit"], rows, note=note)
    known = {*numbers, *(formula.measurand.name for formula in chain)}
    for formula in reversed(chain):
        used = [n for n in names(formula.node) if n in known and n != formula.measurand.name]
        rows += [[_derivative(formula, n), *sensitivity(n)] for n in used[: 250 - len(rows)]]
    note = ""
    if chain[1:]:
        note = f"The number is the whole sensitivity of {result.name} to that input, through "
        note += "every earlier output."
    return Tabular("Sensitivities", ["Formula", "Sensitivity", "Unit"], rows, note=note)


def _derivative(formula: Formula, name: str) -> Markup:
    output = formula.measurand.name
    try:
        node = symbolic.output_derivative(formula.node, output, name)
        is_long = sum(1 for _ in walk(node)) > LONGEST_FORMULA
        written = "<mtext>too long to show</mtext>" if is_long else typeset.mathml(node)
    except symbolic.NoFormulaError:
        written = "<mtext>that of the argument which min or max takes</mtext>"
    both = (f"<mrow><mo>∂</mo>{typeset.symbol(n)}</mrow>" for n in (output, name))
    fraction = f"<mfrac>{''.join(both)}</mfrac>"
    return Markup(f'<math displaystyle="true">{fraction}<mo>=</mo>{written}</math>')


def correlations(evaluation: Evaluation) -> Tabular:
    outputs = [result.name for result in evaluation.results]
    matrix = evaluation.details["correlation"]
    rows: list[list[Entry]] = [
        [name, *(rounded(r, 0.01) for r in row)] for name, row in zip(outputs, matrix, strict=True)
    ]
    by_trials, note = correlated_by_trials(evaluation.results), "From the first-order terms."
    if all(by_trials):
        note = "From the Monte Carlo trials."
    elif any(by_trials):
        note = (
            "From the Monte Carlo trials; for an output that has no u, from the first-order terms."
        )
    return Tabular(
        "Correlations of the outputs",
        ["Output", *outputs],
        rows,
        note=note,
        marked=evaluation.position,
    )


def joint(evaluation: Evaluation) -> list[Block]:
    """How the outputs vary together, if there are several."""
    return [correlations(evaluation), scatter(evaluation)] if len(evaluation.results) > 1 else []


def scatter(evaluation: Evaluation) -> Block:
    """The trials of the output in view against those of the next, and the coverage ellipse."""
    first = evaluation.result
    second = evaluation.results[(evaluation.position + 1) % len(evaluation.results)]
    traces, note = [], "The trials are drawn once Monte Carlo has run."
    if first.monte_carlo and second.monte_carlo:
        x, y = (run.sample[:1500] for run in (first.monte_carlo, second.monte_carlo))
        traces, note = [draw.dots(x, y, "The first trials", size=3, opacity=0.5)], ""
    if ellipse := coverage_ellipse(first, second):
        coverage = format_number(100 * first.probability, 9)
        traces.append(draw.line(*ellipse, f"{coverage} % by the law of propagation", draw.RED))
    labels = [with_unit(result.name, result.unit) for result in (first, second)]
    return (
        Figure("Two outputs together", labels[0], labels[1], traces, note)
        if traces
        else common.NO_RUN
    )


def _totals(evaluation: ModelEvaluation) -> Totals | None:
    sheet, gum = evaluation.sheet, evaluation.result.gum
    return sheet.totals(gum.u) if sheet and gum else None


def _not_checked(totals: Totals, name: str) -> str:
    lacking = "no k found" if name == "U" and totals.unchecked_U else "not found"
    return f"{lacking}, so not checked"


def sheet_totals(evaluation: ModelEvaluation) -> list[Block]:
    """A budget sheet's own u and U beside ours, and its rows that are no sources."""
    if not (totals := evaluation.derived(_totals)):
        return []
    checks: list[list[Entry]] = []
    for name, total in totals.checked().items():
        if total is None:
            checks.append(
                [NAMES["u" if name == "u" else "U"], "", None, _not_checked(totals, name)]
            )
            continue
        cause = totals.cause(total)
        outcome = "✓ agrees" if total.check.agrees else f"✗ differs{cause and f': it is {cause}'}"
        label = NAMES[total.meaning] + (f", k = {total.k:g}" if name == "U" else "")
        checks.append([label, written(total.check), digits(total.check.computed, 4), outcome])
    rows = totals.rows
    passed_over: list[list[Entry]] = [
        [
            rows.table.line(row),
            rows.label(row),
            "  ".join(str(rows.table.rows[row][i]) for i in rows.numbers(row)),
        ]
        for row, kind in enumerate(rows.kinds)
        if kind != "source"
    ]
    tables = [
        Tabular("The sheet's own totals", ["Total", "The sheet's", "Ours", "Check"], checks),
        Tabular(
            "Rows that are skipped, as they are not sources",
            ["Row", "Label", "Figures"],
            passed_over,
        ),
    ]
    return [table for table in tables if table.rows]


def table_use(evaluation: ModelEvaluation) -> list[Block]:
    if evaluation.sheet:
        return sheet_totals(evaluation)
    return [
        "For an input's readings, load a table here, and set “How given” to “Table column”. "
        "A table with a row for each source of uncertainty is opened as a budget sheet."
    ]


def remarks(evaluation: ModelEvaluation) -> list[Message]:
    if not (totals := evaluation.derived(_totals)):
        return common.overall_verdict(evaluation)
    found = [
        Message.note(
            "other-distribution",
            f"Monte Carlo draws {quoted(source.input.name)} from a normal distribution, since it "
            f"does not know {quoted(source.other_distribution)}.",
        )
        for source in totals.sources
        if source.other_distribution
    ]
    if not totals.details()["sheet_agrees"]:
        return found
    sentences = [
        f"✓ The sheet's own {NAMES[total.meaning]}, {written(total.check)}, agrees with ours."
        if total
        else f"Its {name}: {_not_checked(totals, name)}."
        for name, total in sorted(totals.checked().items(), key=lambda item: not item[1])
    ]
    # If the result has limits, the one verdict is the item's.
    kind: Kind = "caveat" if evaluation.result.decision else "verdict"
    return [Message("sheet-total-agrees", " ".join(sentences), kind=kind, outcome="pass"), *found]


OUTLINE = Outline(
    title="Own model",
    model=formulas,
    plots=[joint, sheet_totals],
    remarks=remarks,
)
