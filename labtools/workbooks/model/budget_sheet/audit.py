"""A sheet's own figures, held against those that its rows give."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.units import parse_unit
from labtools.gum.ways import stated_factor
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.columns import unit_in
from labtools.workbooks.model.budget_sheet.rows import RowKind, SheetRows
from labtools.workbooks.model.budget_sheet.sources import SheetSource

RELATIVE_TOLERANCE = 0.002  # how far a formula's full digits may be off, as with 1.73 for √3


@dataclass(frozen=True)
class CellCheck:
    """One cell of the sheet. `computed` is in the unit of that cell."""

    row: int
    column: int
    stated: cells.CellNumber
    computed: float
    earlier_rounding: float = 0  # what rounding in the sheet's other cells may have added

    @property
    def agrees(self) -> bool:
        allowed, size = self.stated.last_digit, abs(self.stated.number)
        if allowed < 1e-6 * size:
            allowed = RELATIVE_TOLERANCE * size
        return abs(size - abs(self.computed)) <= 1.000001 * allowed + self.earlier_rounding


def _in_unit(amount: float, unit: str, wanted: str) -> float:
    """The amount converted, or unchanged if the two units are not of one kind."""
    try:
        old, new = parse_unit(unit), parse_unit(wanted)
    except InputError:
        return amount
    return amount * old.size_in(new) if wanted and old.dimension == new.dimension else amount


def total(rows: SheetRows, kind: RowKind, computed: float, unit: str) -> CellCheck | None:
    """The check of a total: its row's last number that is no ν, k or share."""
    aside = (rows.columns.get("dof"), rows.columns.get("divisor"))
    for row in reversed(rows.of_kind(kind)):
        checks = []
        for column, found in rows.numbers(row).items():
            own = found.unit or unit_in(rows.table.header[column]) or rows.unit_after(row, column)
            if own != "%" or unit == "%":
                checks.append(CellCheck(row, column, found, _in_unit(computed, unit, own)))
        if checks := [check for check in checks if check.column not in aside] or checks:
            agreeing = (check for check in checks[-2:] if check.stated.number and check.agrees)
            return next(agreeing, checks[-1])
    return None


def expanded_total(
    rows: SheetRows, u: float, unit: str, combined: CellCheck | None
) -> CellCheck | None:
    """The check of the sheet's U, if it says which k it took."""
    for row in rows.of_kind("expanded")[-1:]:
        k = stated_factor(" ".join(map(cells.text_of, rows.table.rows[row][:100])))
        if k and (check := total(rows, "expanded", k * u, unit)):
            rounding = combined.stated.last_digit / combined.computed if combined and u else 0
            return replace(check, earlier_rounding=rounding * check.computed)
    return None


def derived_columns(
    rows: SheetRows, sources: Sequence[SheetSource], u: float, unit: str
) -> dict[int, list[CellCheck]]:
    """The unused columns with numbers, and their checks if most rows show what they hold."""
    found, figures = {}, [(source, rows.numbers(source.row)) for source in sources]
    for column, heading in enumerate(rows.table.header[:100]):
        given = [(source, own[column]) for source, own in figures if column in own]
        if column in rows.columns.values() or not given:
            continue
        meanings: list[list[CellCheck]] = [[] for _ in range(6)]
        for source, cell in given:
            own = cell.unit or unit_in(heading)
            part = _in_unit(source.contribution, unit, own)
            share = (source.contribution / u) ** 2 if u else 0
            standard = _in_unit(source.input.u, source.input.unit, own)
            ours = part, standard, part**2, standard**2, 100 * share, share
            for checks, number in zip(meanings, ours, strict=True):
                checks.append(CellCheck(source.row, column, cell, number))
        best = max(meanings, key=_agreeing)
        found[column] = best if 2 * _agreeing(best) > len(given) else []
    return found


def follows_from(rows: SheetRows, column: int, sources: Sequence[SheetSource]) -> bool:
    """Whether most of these sources have their u, or their contribution, in that column."""
    found = [(s, cells.amount(rows.table.rows[s.row][column])) for s in sources]
    agreeing = sum(
        any(
            math.isclose(
                cell.number, ours, abs_tol=0.51 * cell.last_digit, rel_tol=RELATIVE_TOLERANCE
            )
            for ours in (s.input.u, abs(s.contribution))
        )
        for s, cell in found
        if cell and cell.number
    )
    return 2 * agreeing > len(sources)


def _agreeing(checks: Sequence[CellCheck]) -> int:
    """A lone digit, such as a factor of 1, agrees with too much to show anything."""
    return sum(
        check.agrees
        and (check.stated.last_digit < abs(check.computed) / 2 or not check.stated.number)
        for check in checks
    )


def _fix_for(rows: SheetRows, checks: Sequence[CellCheck]) -> Fix:
    def written(check: CellCheck) -> str:
        places = max(0, min(12, -round(math.log10(check.stated.last_digit or 1e-12))))
        number = math.copysign(check.computed, check.stated.number)
        return f"{number:.{places}f} {check.stated.unit}".strip()

    changes = tuple((rows.table.position(c.row), c.column, written(c)) for c in checks)
    return Fix("Write ours into the sheet", cells=changes)


def _cause(check: CellCheck, sources: Sequence[SheetSource], u: float) -> str:
    """The mistake that would give the sheet's total, if it is one of the usual."""

    def gives(number: float) -> bool:
        return replace(check, computed=number * check.computed / u).agrees

    if not u:
        return ""
    parts = [source.contribution for source in sources]
    without = [s for s in sources if gives(math.sqrt(max(0, u * u - s.contribution**2)))]
    if len(without) == 1 and check.stated.number:
        return f" Its figure is what they give without {quoted(without[0].input.name)}."
    if len(parts) > 1 and gives(sum(map(abs, parts))):
        return " Its figure is the contributions' plain sum, and not the root of their squares."
    return ""


def _unmarked_totals(rows: SheetRows, sources: Sequence[SheetSource]) -> Iterator[Message]:
    """A row with no distribution or divisor, whose figure is what the rows just above give."""
    for at, source in enumerate(sources):
        own = cells.amount(rows.text(source.row, "uncertainty"))
        is_described = any(rows.text(source.row, role) for role in ("distribution", "divisor"))
        if is_described or not (own and own.number):
            continue
        size, above = abs(source.contribution), [abs(s.contribution) for s in sources[:at]]
        rounding = max(0.5001 * own.last_digit / own.number, 1e-4) * size
        for run in (above[first:] for first in range(at - 1)):
            if max(run) < size - rounding and abs(math.hypot(*run) - size) <= rounding:
                text = (
                    f"The sheet's {rows.place(source.row)} counts as a source, but is just what "
                    f"the {len(run)} rows above it give together. If it is their total, leave "
                    "it out; if not, give it a distribution."
                )
                yield Message("total-as-source", text, rows.leaving_out(source.row))
                break


def _compared(rows: SheetRows, check: CellCheck) -> str:
    stated = cells.text_of(rows.table.rows[check.row][check.column])
    computed = format_number(check.computed, 4)
    return f"{stated} in row {rows.table.line(check.row)}, but its rows give {computed}"


def findings(
    rows: SheetRows, sources: Sequence[SheetSource], u: float, unit: str, combined: CellCheck | None
) -> Iterator[Message]:
    yield from _unmarked_totals(rows, sources)
    derived = derived_columns(rows, sources, u, unit)
    expanded = expanded_total(rows, u, unit, combined)
    checks = [*itertools.chain(*derived.values()), *filter(None, [combined, expanded])]
    fix = _fix_for(rows, [check for check in checks if not check.agrees])
    if combined and not combined.agrees:
        cause = _cause(combined, sources, u) or " Check its formulas."
        text = f"The sheet's combined u is {_compared(rows, combined)}.{cause}"
        yield Message("sheet-total-differs", text, fix)
    elif expanded and not expanded.agrees:
        text = f"The sheet's expanded U is {_compared(rows, expanded)} with its k."
        yield Message("sheet-total-differs", text, fix)
    for column, own in derived.items():
        wrong = (check for check in own if not check.agrees)
        if off := [f"{format_number(c.computed)} in {rows.place(c.row)}" for c in wrong]:
            heading = quoted(rows.table.heading(column))
            text = f"The sheet's column {heading} differs from ours: we get {join_names(off, 3)}."
            yield Message("sheet-column-differs", text, fix)
            break  # later columns only follow from it
    unexplained = [
        quoted(rows.table.heading(column))
        for column, own in derived.items()
        if not (own or follows_from(rows, column, sources))
    ]
    if unexplained and not (combined and combined.agrees):
        yield Message(
            "unused-columns",
            f"Not used: the numbers in the column {join_names(unexplained, 4)}. If they are "
            "divisors, sensitivities or degrees of freedom, choose the column for that part.",
        )
