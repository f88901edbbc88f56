"""A sheet's own cells and columns, held against those that its rows give."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.units import parse_unit
from labtools.tables.columns import choice_for, present
from labtools.tables.matches import CONTROL
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.columns import unit_in
from labtools.workbooks.model.budget_sheet.rows import SheetRows
from labtools.workbooks.model.budget_sheet.sources import SheetSource

RELATIVE_TOLERANCE = 0.002  # how far a formula's full digits may be off, as with 1.73 for √3
_FACTORS = {"sensitivity": "sensitivities", "divisor": "divisors", "dof": "degrees of freedom"}


@dataclass(frozen=True)
class CellCheck:
    """One cell of the sheet. `computed` is in the unit of that cell."""

    row: int  # negative above the header, where -1 is the nearest
    column: int
    stated: cells.CellNumber
    computed: float
    earlier_rounding: float = 0  # what rounding in the sheet's other cells may have added
    before: str = ""  # the cell's text around the number, as in "U = 0.82 mm, k = 2"
    after: str = ""

    @property
    def agrees(self) -> bool:
        allowed, size = self.stated.last_digit, abs(self.stated.number)
        if allowed < 1e-6 * size:
            allowed = RELATIVE_TOLERANCE * size
        return abs(size - abs(self.computed)) <= 1.000001 * allowed + self.earlier_rounding


def in_unit(amount: float, unit: str, wanted: str) -> float:
    """The amount converted, or unchanged if the two units are not of one kind."""
    try:
        old, new = parse_unit(unit), parse_unit(wanted)
    except InputError:
        return amount
    return amount * old.size_in(new) if wanted and old.dimension == new.dimension else amount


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
            part = in_unit(source.contribution, unit, own)
            share = (source.contribution / u) ** 2 if u else 0
            standard = in_unit(source.input.u, source.input.unit, own)
            ours = part, standard, part**2, standard**2, 100 * share, share
            for checks, number in zip(meanings, ours, strict=True):
                checks.append(CellCheck(source.row, column, cell, number))
        best = max(meanings, key=_agreeing)
        found[column] = best if 2 * _agreeing(best) > len(given) else []
    return found


def follows_from(
    rows: SheetRows, column: int, sources: Sequence[SheetSource], share: float = 0.5
) -> bool:
    """Whether over this share of the sources have their u, or their contribution, in the column."""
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
    return agreeing > share * len(sources)


def _agreeing(checks: Sequence[CellCheck]) -> int:
    """A lone digit, such as a factor of 1, agrees with too much to show anything."""
    return sum(
        check.agrees
        and (check.stated.last_digit < abs(check.computed) / 2 or not check.stated.number)
        for check in checks
    )


def correction(readings: Table, rows: SheetRows, checks: Sequence[CellCheck]) -> Fix:
    """Writes our figure into each cell that differs. `readings` is the study's whole table."""
    above, changed = [list(line) for line in readings.above], []
    for check in (check for check in checks if not check.agrees):
        number = math.copysign(check.computed, check.stated.number)
        step = min(check.stated.last_digit, abs(number) / 30 or 1)
        places = max(0, min(15, -round(math.log10(step))))
        written = f"{check.before}{number:.{places}f} {check.stated.unit}".strip() + check.after
        if check.row < 0:
            above[check.row][check.column] = written
        else:
            changed.append((rows.table.position(check.row), check.column, written))
    whole = readings.with_above(above)
    changes = {"readings": whole} if whole.above != readings.above else {}
    return Fix("Write ours into the sheet", changes, cells=tuple(changed))


def differing_column(
    rows: SheetRows, derived: Mapping[int, Sequence[CellCheck]], fix: Fix
) -> Iterator[Message]:
    for column, own in derived.items():
        wrong = (check for check in own if not check.agrees)
        if off := [f"{format_number(c.computed)} in {rows.place(c.row)}" for c in wrong]:
            heading = quoted(rows.table.heading(column))
            text = f"The sheet's column {heading} differs from ours: we get {join_names(off, 3)}."
            yield Message("sheet-column-differs", text, fix)
            break  # later columns only follow from it


def unused_columns(
    rows: SheetRows, derived: Mapping[int, Sequence[CellCheck]], sources: Sequence[SheetSource]
) -> Iterator[Message]:
    """The columns of numbers that do not follow from the others. Whole numbers may by chance."""
    table, dismissed = rows.table, present(rows.table, rows.choices.unused)
    unused = [
        column
        for column, own in derived.items()
        if not (own or column in dismissed or follows_from(rows, column, sources, 0.9))
    ]
    fixes = [
        Fix(
            f"{quoted(table.heading(i))} has the {words}", {f"columns.{role}": choice_for(table, i)}
        )
        for i in unused[:2]
        for role, words in _FACTORS.items()
        if role not in rows.columns
    ]
    if unused:
        names = join_names((quoted(table.heading(column)) for column in unused), 4)
        yield Message.assumption(
            "unused-columns",
            f"Not used: the numbers in the column {names}.",
            *fixes,
            confirmation=rows.not_using(unused),
            control=CONTROL,
            was_warning=True,
        )
