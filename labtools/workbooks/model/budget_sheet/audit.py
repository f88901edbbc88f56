"""A sheet's own figures, held against those that its rows give."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.units import parse_unit
from labtools.gum.ways import stated_factor
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.columns import unit_in
from labtools.workbooks.model.budget_sheet.rows import Kind, Rows
from labtools.workbooks.model.budget_sheet.sources import Source

UNROUNDED = 0.002  # how far a formula's full digits may be off, as with 1.73 for √3


@dataclass(frozen=True)
class Check:
    """One cell of the sheet. `ours` is in the unit of that cell."""

    row: int
    column: int
    theirs: cells.Amount
    ours: float
    slack: float = 0  # what the sheet's earlier rounding may have left

    @property
    def agrees(self) -> bool:
        allowed, size = self.theirs.last_digit, abs(self.theirs.number)
        if allowed < 1e-6 * size:
            allowed = UNROUNDED * size
        return abs(size - abs(self.ours)) <= 1.000001 * allowed + self.slack


def _in_unit(amount: float, unit: str, wanted: str) -> float:
    """Unchanged, where the two are not of one kind."""
    try:
        old, new = parse_unit(unit), parse_unit(wanted)
    except InputError:
        return amount
    return amount * old.size_in(new) if wanted and old.dimension == new.dimension else amount


def total(rows: Rows, kind: Kind, ours: float, unit: str) -> Check | None:
    """The last number of its row, unless that is its degrees of freedom, its k or its share."""
    aside = (rows.columns.get("dof"), rows.columns.get("divisor"))
    for row in reversed(rows.of_kind(kind)):
        checks = []
        for column, found in rows.figures(row).items():
            own = found.unit or unit_in(rows.table.header[column]) or rows.unit_after(row, column)
            if own != "%" or unit == "%":
                checks.append(Check(row, column, found, _in_unit(ours, unit, own)))
        if checks := [check for check in checks if check.column not in aside] or checks:
            agreeing = (check for check in checks[-2:] if check.theirs.number and check.agrees)
            return next(agreeing, checks[-1])
    return None


def expanded_total(rows: Rows, u: float, unit: str, combined: Check | None) -> Check | None:
    """Only where the sheet says which k it took."""
    for row in rows.of_kind("expanded")[-1:]:
        k = stated_factor(" ".join(map(cells.text_of, rows.table.rows[row][:100])))
        if k and (check := total(rows, "expanded", k * u, unit)):
            rounding = combined.theirs.last_digit / combined.ours if combined and u else 0
            return Check(check.row, check.column, check.theirs, check.ours, rounding * check.ours)
    return None


def derived_columns(
    rows: Rows, sources: Sequence[Source], u: float, unit: str
) -> dict[int, list[Check]]:
    """The unused columns with numbers, and their checks if most rows show what they hold."""
    found, figures = {}, [(source, rows.figures(source.row)) for source in sources]
    for column, heading in enumerate(rows.table.header[:100]):
        given = [(source, own[column]) for source, own in figures if column in own]
        if column in rows.columns.values() or not given:
            continue
        meanings: list[list[Check]] = [[] for _ in range(6)]
        for source, cell in given:
            own = cell.unit or unit_in(heading)
            part = _in_unit(source.contribution, unit, own)
            share = (source.contribution / u) ** 2 if u else 0
            standard = _in_unit(source.input.u, source.input.unit, own)
            ours = part, standard, part**2, standard**2, 100 * share, share
            for checks, figure_ in zip(meanings, ours, strict=True):
                checks.append(Check(source.row, column, cell, figure_))
        best = max(meanings, key=_agreeing)
        found[column] = best if 2 * _agreeing(best) > len(given) else []
    return found


def follows_from(rows: Rows, column: int, sources: Sequence[Source]) -> bool:
    """Whether most of these sources have their u, or their contribution, in that column."""
    found = [(s, cells.amount(rows.table.rows[s.row][column])) for s in sources]
    agreeing = sum(
        any(
            math.isclose(cell.number, ours, abs_tol=0.51 * cell.last_digit, rel_tol=UNROUNDED)
            for ours in (s.input.u, abs(s.contribution))
        )
        for s, cell in found
        if cell and cell.number
    )
    return 2 * agreeing > len(sources)


def _agreeing(checks: Sequence[Check]) -> int:
    """A lone digit, such as a factor of 1, agrees with too much to show anything."""
    return sum(
        check.agrees and (check.theirs.last_digit < abs(check.ours) / 2 or not check.theirs.number)
        for check in checks
    )


def _rewriting(rows: Rows, checks: Sequence[Check]) -> Fix:
    def written(check: Check) -> str:
        places = max(0, min(12, -round(math.log10(check.theirs.last_digit or 1e-12))))
        number = math.copysign(check.ours, check.theirs.number)
        return f"{number:.{places}f} {check.theirs.unit}".strip()

    changes = tuple((rows.table.position(c.row), c.column, written(c)) for c in checks)
    return Fix("Write ours into the sheet", cells=changes)


def _cause(check: Check, sources: Sequence[Source], u: float) -> str:
    """The slip that would give the sheet's total, if it is one of the usual."""

    def gives(figure_: float) -> bool:
        return Check(0, 0, check.theirs, figure_ * check.ours / u).agrees

    if not u:
        return ""
    parts = [source.contribution for source in sources]
    without = [s for s in sources if gives(math.sqrt(max(0, u * u - s.contribution**2)))]
    if len(without) == 1 and check.theirs.number:
        return f" Its figure is what they give without {quoted(without[0].input.name)}."
    if len(parts) > 1 and gives(sum(map(abs, parts))):
        return " Its figure is the contributions' plain sum, and not the root of their squares."
    return ""


def _unmarked_totals(rows: Rows, sources: Sequence[Source]) -> Iterator[str]:
    """A row with no distribution or divisor, whose figure is what the rows just above give."""
    for at, source in enumerate(sources):
        own = cells.amount(rows.text(source.row, "uncertainty"))
        if not (own and own.number) or any(
            rows.text(source.row, p) for p in ("distribution", "divisor")
        ):
            continue
        size, parts = abs(source.contribution), [abs(s.contribution) for s in sources[:at]]
        rounding = max(0.5001 * own.last_digit / own.number, 1e-4) * size
        for first in range(at - 1):
            if (
                max(parts[first:]) < size - rounding
                and abs(math.hypot(*parts[first:]) - size) <= rounding
            ):
                text = (
                    f"The sheet's {rows.place(source.row)} counts as a source, but is just what "
                    f"the {at - first} rows above it give together. If it is their total, leave "
                    "it out; if not, give it a distribution."
                )
                yield Message(
                    "TODO", text, Fix("Leave it out", rows=(rows.table.position(source.row) + 1,))
                )
                break


def _compared(rows: Rows, check: Check) -> str:
    theirs, line = rows.table.rows[check.row][check.column], rows.table.line(check.row)
    return (
        f"{cells.text_of(theirs)} in row {line}, but its rows give {format_number(check.ours, 4)}"
    )


def findings(
    rows: Rows, sources: Sequence[Source], u: float, unit: str, combined: Check | None
) -> Iterator[str]:
    yield from _unmarked_totals(rows, sources)
    derived = derived_columns(rows, sources, u, unit)
    expanded = expanded_total(rows, u, unit, combined)
    checks = [*itertools.chain(*derived.values()), *filter(None, [combined, expanded])]
    fix = _rewriting(rows, [check for check in checks if not check.agrees])
    if combined and not combined.agrees:
        cause = _cause(combined, sources, u) or " Check its formulas."
        yield Message("TODO", f"The sheet's combined u is {_compared(rows, combined)}.{cause}", fix)
    elif expanded and not expanded.agrees:
        yield Message(
            "TODO", f"The sheet's expanded U is {_compared(rows, expanded)} with its k.", fix
        )
    for column, own in derived.items():
        if off := [check for check in own if not check.agrees]:
            heading = quoted(rows.table.heading(column))
            ours = join_names((f"{format_number(c.ours)} in {rows.place(c.row)}" for c in off), 3)
            yield Message(
                "TODO", f"The sheet's column {heading} differs from ours: we get {ours}.", fix
            )
            break  # later columns only follow from it
    unexplained = [
        quoted(rows.table.heading(column))
        for column, own in derived.items()
        if not (own or follows_from(rows, column, sources))
    ]
    if unexplained and not (combined and combined.agrees):
        yield (
            f"Not used: the numbers in the column {join_names(unexplained, 4)}. If they are divisors, "
            "sensitivities or degrees of freedom, choose the column for that part."
        )
