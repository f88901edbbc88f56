"""From a table to its groups, or to its parts and operators."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_in_full, parse_number
from labtools.gum.anova import OneWayAnova
from labtools.tables.headings import one_line, plain_name, split_unit
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Cell, Table
from labtools.workbooks.scatter import designs
from labtools.workbooks.scatter.columns import ScatterLayout, outlying_columns
from labtools.workbooks.scatter.designs import Labels
from labtools.workbooks.scatter.summary_rows import summary_rows
from labtools.workbooks.scatter.words import LABELS, VALUE

MAX_COUNT = 10**9  # readings that a group's summary may stand for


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
    notes: Sequence[Message] = ()
    passed_over: int = 0  # rows of means and ranges
    nested: Array | None = None  # in place of `crossed`: by an operator's own part, and so on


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


def with_labels_filled(table: Table, columns: Mapping[str, int]) -> Table:
    labels = [columns[role.name] for role in LABELS if role.name in columns]
    return filled_down(table, labels, is_entry=_is_label(summary_rows(table).labels))


@functools.lru_cache(maxsize=2)  # the same function each time, for the cache of `filled_down`
def _is_label(summaries: frozenset[str]) -> Callable[[Cell], bool]:
    return lambda cell: cell not in summaries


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
        raise table.column_refusal(s, error) from None
    rows = range(len(table.rows))
    names = [str(row + 1) for row in rows]
    if "group" in layout.labels:
        labels = _labels(table, layout.labels["group"], "group")
        for row in np.flatnonzero(labels.codes != rows):
            raise table.refusal(int(row), layout.labels["group"], "this group has a row already")
        names = list(labels.names)
    if counts.sum() < 2:
        raise InputError(f"{table.source} has one reading, which shows no scatter. Add some.")
    notes = []
    if own and not table.unit(mean):
        text = (
            f"{quoted(table.heading(mean))} has no unit, so the means are taken in {own}, as s is. "
            "Write their unit in the heading."
        )
        notes.append(Message.assumption("means-without-unit", text, was_warning=True))
    groups = OneWayAnova.of_summaries(table.numbers(mean), size * np.nan_to_num(deviations), counts)
    return ScatterReadings(
        layout, "", unit, np.empty(0), Labels(names, np.empty(0, np.intp)), groups, notes=notes
    )


@functools.lru_cache(maxsize=2)
def read(
    table: Table, source: str, columns: tuple[tuple[str, int], ...], is_nested: bool = False
) -> ScatterReadings:
    """The readings, cached so that a slider does not read them again. `source` names the table."""
    rows, _, assumptions = summary_rows(table)
    layout = ScatterLayout.of(rows, dict(columns))
    found = _summaries(rows, layout) if layout.summary else _readings(rows, layout, is_nested)
    notes = [*assumptions, *found.notes, *_alike_labels(found)]
    notes += outlying_columns(rows, layout.values) if layout.across != "part" else []
    return replace(found, notes=notes, passed_over=len(table.rows) - len(rows.rows))


def _alike_labels(readings: ScatterReadings) -> list[Message]:
    """Lots 1.1 and 1.10 differ, but the settings 25 and 25.0 do not."""
    for labels in filter(None, [readings.groups, readings.operators]):
        first: dict[float, str] = {}
        for name in labels.names[:2000]:
            number = parse_number(name)
            if number is not None and first.setdefault(number, name) != name:
                both = f"{quoted(first[number])} and {quoted(name)}"
                text = f"The labels {both} are kept apart. If they mean the same, write them in "
                return [Message.assumption("labels-look-alike", f"{text}the same way.")]
    return []


def _readings(table: Table, layout: ScatterLayout, is_nested: bool) -> ScatterReadings:
    source = table.source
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
    found = ScatterReadings(layout, name, unit, values, parts, operators=operators)
    if is_nested:
        return replace(found, nested=designs.nested(source, values, parts, operators))
    return replace(found, crossed=designs.crossed(source, values, parts, operators))
