"""From a table to its groups, or to its parts and operators."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_in_full
from labtools.gum.anova import Codes, OneWayAnova
from labtools.tables import checks
from labtools.tables.headings import one_line, plain_name, split_unit
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Cell, Table
from labtools.workbooks.scatter.columns import ScatterLayout, find_layout
from labtools.workbooks.scatter.words import VALUE, S, is_derived_row

MAX_COUNT = 10**9  # readings that a group's summary may stand for


@dataclass(frozen=True, eq=False)
class Labels:
    names: Sequence[str]
    codes: Codes  # of each reading


@dataclass(frozen=True, eq=False)
class ScatterReadings:
    layout: ScatterLayout
    name: str  # of the quantity, if its heading has one
    unit: str
    values: Array  # none, where the table has only the groups' summaries
    groups: Labels  # in a gauge study, the parts
    one_way: OneWayAnova | None = None
    operators: Labels | None = None
    crossed: Array | None = None  # by part, operator and repeat


def _coded(labels: Sequence[Cell]) -> Labels:
    """Number the labels in their order. Letter case or a full stop does not set two apart."""
    known: dict[str, int] = {}
    names, code_of = list[str](), {}
    for label in dict.fromkeys(labels):
        name = one_line(label).strip() if isinstance(label, str) else format_in_full(label)
        simplified = normalize("NFKC", name).casefold().rstrip(".")
        code_of[label] = known.setdefault(simplified, len(known))
        names += [name[:100]] if len(known) > len(names) else []
    return Labels(names, np.fromiter(map(code_of.__getitem__, labels), np.intp, len(labels)))


def _labels(table: Table, column: int, part: str) -> Labels:
    if "" in (cells := table.cells(column)):
        raise table.refusal(cells.index(""), column, f"the {part} is missing", "Enter it")
    return _coded(cells)


def with_labels_filled(table: Table, chosen: tuple[tuple[str, str], ...]) -> Table:
    return filled_down(table, _label_columns(table, chosen), is_entry=_is_label)


@functools.lru_cache(maxsize=2)
def _label_columns(table: Table, chosen: tuple[tuple[str, str], ...]) -> list[int]:
    if not (rows := without_derived_rows(table.without_empty_rows())).rows:
        return []
    return list(find_layout(rows, dict(chosen)).labels.values())


def _is_label(cell: Cell) -> bool:
    return not (isinstance(cell, str) and is_derived_row(cell))


def without_derived_rows(table: Table) -> Table:
    """A form has rows of means and ranges among its readings."""
    cells = {cell for row in table.rows for cell in row[:3] if isinstance(cell, str)}
    marks = set(filter(is_derived_row, cells))
    kept = [i for i, row in enumerate(table.rows) if marks.isdisjoint(row[:3])] if marks else []
    return table.take(kept) if kept else table


def _unit(table: Table, columns: Sequence[int]) -> str:
    return next(filter(None, (table.unit(column) for column in columns)), "")


def _name(table: Table, layout: ScatterLayout) -> str:
    heading = table.header[layout.values[0]] if len(layout.values) == 1 else ""
    is_general = plain_name(heading) in (VALUE.name, *VALUE.aliases)
    return "" if is_general else split_unit(heading)[0][:100]


def _summaries(table: Table, layout: ScatterLayout) -> ScatterReadings:
    mean, s, n = (layout.summary[part] for part in ("mean", "s", "n"))
    unit, counts = _unit(table, [mean, s]), table.numbers(n)
    for row in np.flatnonzero((counts < 1) | (counts > MAX_COUNT) | (counts % 1 != 0)):
        raise table.refusal(int(row), n, f"a group has from 1 to {MAX_COUNT:,} whole readings")
    deviations, own = table.numbers(s, gaps=True), table.unit(s)
    for row in np.flatnonzero((deviations < 0) | (np.isnan(deviations) & (counts > 1))):
        raise table.refusal(int(row), s, "a standard deviation is a number from 0 up")
    try:  # as a difference, which no scale of temperature shifts
        size = np.diff(units.convert(np.array([0.0, 1]), own, unit))[0] if own else 1
    except InputError as error:
        raise InputError(f"{table.column_place(s)}: {error}") from None
    rows = range(len(table.rows))
    names = [str(row + 1) for row in rows]
    if "group" in layout.labels:
        labels = _labels(table, layout.labels["group"], "group")
        for row in np.flatnonzero(labels.codes != rows):
            raise table.refusal(int(row), layout.labels["group"], "this group has a row already")
        names = list(labels.names)
    if counts.sum() < 2:
        raise InputError(f"{table.source} has one reading, which shows no scatter. Add some.")
    if own and not table.unit(mean):
        text = (
            f"{quoted(table.heading(mean))} has no unit, so the means are taken in {own}, as s is. "
            "Write their unit in the heading."
        )
        layout = layout.with_notes(Message("means-without-unit", text))
    groups = OneWayAnova.of_summaries(table.numbers(mean), size * np.nan_to_num(deviations), counts)
    return ScatterReadings(
        layout, "", unit, np.empty(0), Labels(names, np.empty(0, np.intp)), groups
    )


def _crossed(source: str, values: Array, parts: Labels, operators: Labels) -> Array:
    n, o = len(parts.names), len(operators.names)
    if n < 2:
        raise InputError(
            f"{source} has one part, but a gauge study needs several. Add some; or, to compare the "
            "operators on this one, remove the column of parts."
        )
    cells = parts.codes.astype(np.int64) * o + operators.codes  # a browser's codes have 32 bits
    present, counts = np.unique(cells, return_counts=True)

    def called(cell: int) -> str:
        part, operator = parts.names[cell // o], operators.names[cell % o]
        return f"part {quoted(part)} by operator {quoted(operator)}"

    if missing := n * o - len(present):
        first = np.setdiff1d(np.arange(min(n * o, len(present) + 3)), present)[:3].tolist()
        more = [f"{missing - len(first):,} more"] if missing > len(first) else []
        raise InputError(
            f"{source} has no reading of {join_names([*map(called, first), *more])}. Every "
            "operator measures every part: add the readings, or leave out that part's rows."
        )
    usual = int(np.bincount(counts).argmax())
    for cell in np.flatnonzero(counts != usual):
        raise InputError(
            f"{source} has {counts[cell]} of the usual {usual} readings of {called(int(cell))}. "
            "Make them equal in number, or leave out that part's rows."
        )
    if usual < 2:
        raise InputError(
            f"{source} has one reading of each part by each operator, which shows no "
            "repeatability. Measure each at least twice."
        )
    return values[np.argsort(cells, kind="stable")].reshape(n, o, usual)


@functools.lru_cache(maxsize=2)
def read(table: Table, source: str, chosen: tuple[tuple[str, str], ...]) -> ScatterReadings:
    """The readings, cached so that a slider does not read them again. `source` names the table."""
    whole, table = len(table.rows), without_derived_rows(table)
    layout = find_layout(table, dict(chosen))
    layout = replace(layout, passed_over=whole - len(table.rows))
    if not layout.values[1:]:  # beside repeats, such a column is computed from them
        of_s = [heading for heading in table.header if S.rank(heading)]
        layout = layout.with_notes(*checks.unused_uncertainties(table, layout.columns, of_s))
    if layout.summary:
        return _summaries(table, layout)
    unit = _unit(table, layout.values)
    grid = np.column_stack([table.numbers(i, unit, gaps=True) for i in layout.values])
    rows, columns = np.nonzero(np.isfinite(grid))
    if len(values := grid[rows, columns]) < 2:
        raise InputError(f"{source} has fewer than two readings, which show no scatter. Add some.")

    def labels(part: str) -> Labels:
        if part == layout.across:
            found, at = _coded([split_unit(name)[0] for name in layout.names]), columns
        elif part in layout.labels:
            found, at = _labels(table, layout.labels[part], part), rows
        else:
            is_by_row = len(layout.values) > 1
            found, at = _coded(range(1, len(grid) + 1) if is_by_row else [1] * len(grid)), rows
        if part != "group":  # a part without readings is missing, but such a group is none
            return Labels(found.names, found.codes[at])
        present, codes = np.unique(found.codes[at], return_inverse=True)
        return Labels([found.names[i] for i in present], codes)

    name = _name(table, layout)
    if not {"part", "operator"} <= {*layout.labels, layout.across}:
        groups = labels("group")
        return ScatterReadings(
            layout, name, unit, values, groups, OneWayAnova.of_readings(values, groups.codes)
        )
    parts, operators = labels("part"), labels("operator")
    cube = _crossed(source, values, parts, operators)
    return ScatterReadings(layout, name, unit, values, parts, operators=operators, crossed=cube)
