"""A budget for a spreadsheet, with formulas that an assessor can follow."""

import itertools
import math
from dataclasses import replace

from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    SpreadsheetFormula,
    Tabular,
    entry_text,
)
from labtools.gum.result import Result

FIRST_ROW = 2  # of the table's body, as a spreadsheet counts


def _number(entry: Entry) -> float:
    value = entry.number if isinstance(entry, FormattedNumber) else entry
    return float(value) if isinstance(value, int | float) else math.nan


def _computed(entry: Entry, formula: str) -> SpreadsheetFormula:
    return SpreadsheetFormula(_number(entry), entry_text(entry), formula)


def _correlated(result: Result) -> list[tuple[int, int, float]]:
    """The rows of the budget that are correlated, with their r."""
    problem = result.problem
    index = {quantity.name: i for i, quantity in enumerate(problem.inputs)}
    rows = [(at, index[row.name]) for at, row in enumerate(result.rows) if row.name in index]
    pairs = itertools.combinations(rows if problem.correlations else [], 2)
    return [(a, b, float(r)) for (a, i), (b, j) in pairs if (r := problem.correlation[i, j])]


def with_formulas(table: Tabular, result: Result) -> Tabular:
    """A formula stands only where it gives our own figure. So Monte Carlo's u stays a number."""
    names = [heading.partition(" (")[0] for heading in table.header]
    if not ({"u", "Sensitivity", "Contribution"} <= set(names) and table.footer and table.rows):
        return table
    u, sensitivity, cu = (names.index(name) for name in ("u", "Sensitivity", "Contribution"))

    def cell(row: int, column: int = cu) -> str:
        return f"{chr(ord('A') + column)}{row + FIRST_ROW}"

    rows, footer = ([list(row) for row in lines] for lines in (table.rows, table.footer))
    for i, row in enumerate(rows):
        if math.isclose(_number(row[u]) * _number(row[sensitivity]), _number(row[cu])):
            row[cu] = _computed(row[cu], f"{cell(i, u)}*{cell(i, sensitivity)}")
    contributions, totals = ([_number(row[cu]) for row in lines] for lines in (rows, footer))
    pairs = _correlated(result) if len(rows) == len(result.rows) else []
    terms = [2 * r * contributions[a] * contributions[b] for a, b, r in pairs]
    variance = math.fsum([*(size * size for size in contributions), *terms])
    if result.rule == "monte-carlo" or not math.isclose(
        variance, totals[0] * totals[0], rel_tol=1e-7
    ):
        return replace(table, rows=rows)

    total, first = len(rows), len(rows) + len(footer)
    for i, ((a, b, r), term) in enumerate(zip(pairs, terms, strict=True), first):
        footer.append([None] * len(names))
        footer[-1][0] = (
            f"r, and 2·r·cu·cu, of {entry_text(rows[a][0])} and {entry_text(rows[b][0])}"
        )
        formula = f"2*{cell(i, cu - 1)}*{cell(a)}*{cell(b)}"
        footer[-1][cu - 1 : cu + 1] = r, _computed(term, formula)
    crossed = f"+SUM({cell(first)}:{cell(first + len(pairs) - 1)})" if pairs else ""
    root = f"SQRT(SUMSQ({cell(0)}:{cell(total - 1)}){crossed})"
    footer[0][cu] = _computed(footer[0][cu], root if variance else f"SQRT(ABS{root[4:]})")
    computed = totals[:-1] if result.cmc_applied else totals
    for i, (before, after) in enumerate(itertools.pairwise(computed), 1):
        footer[i][cu - 1] = after / before if before else result.k
        formula = f"{cell(total + i, cu - 1)}*{cell(total + i - 1)}"
        footer[i][cu] = _computed(footer[i][cu], formula)
    note = "The contributions, the combined u and U are formulas. k, beside U, is a number."
    return replace(table, rows=rows, footer=footer, note=f"{table.note} {note}".strip())
