"""Which of a table's columns hold readings, and which say whose they are."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import parse_number
from labtools.tables.checks import Columns
from labtools.tables.columns import Role, chosen_columns, column_needed, named_columns, not_used
from labtools.tables.headings import is_uncertainty, plain_name
from labtools.tables.table import Table
from labtools.workbooks.scatter import words
from labtools.workbooks.scatter.words import GROUP, MEAN, OPERATOR, PART, VALUE

MAX_COLUMNS = 1000
_SAMPLE_ROWS = 200  # rows by which a column is known

Across = Literal["repeats", "group", "part", "operator"]


@dataclass(frozen=True)
class ScatterLayout:
    labels: Columns  # of "group"; or of "part" and "operator"
    values: Sequence[int] = ()
    across: Across = "repeats"  # what the columns of values stand for
    names: Sequence[str] = ()  # of what each stands for
    summary: Columns = field(default_factory=dict)
    notes: Sequence[Message] = ()
    passed_over: int = 0  # rows of means and ranges

    @property
    def columns(self) -> dict[str, int]:
        name = "value" if self.across == "repeats" else f"{self.across} column"
        numbers = range(1, len(self.values) + 1) if self.values[1:] else [""]
        values = {f"{name} {n}".strip(): i for n, i in zip(numbers, self.values, strict=False)}
        return {**self.labels, **values, **self.summary}

    def with_notes(self, *notes: Message) -> "ScatterLayout":
        return replace(self, notes=[*self.notes, *notes])


def _numbers(table: Table, column: int) -> list[float]:
    """The numbers in a column's first rows; none if those are mostly words."""
    cells = [row[column] for row in table.rows[:_SAMPLE_ROWS] if row[column] != ""]
    found = (parse_number(c) if isinstance(c, str) else c for c in cells)
    numbers = [number for number in found if number is not None]
    return numbers if 2 * len(numbers) > len(cells) else []


def _is_counting(numbers: Sequence[float]) -> bool:
    """Whether the numbers count up, as in 1, 2, 3 or 1, 1, 2, 2."""
    seen = list(dict.fromkeys(numbers))
    return len(seen) > 1 and seen == list(range(1, len(seen) + 1))


def _is_trial(heading: str) -> bool:
    return heading == "#" or plain_name(heading) in words.TRIALS


def _is_a_counter(table: Table, column: int, numeric: Mapping[int, Sequence[float]]) -> bool:
    """Small whole numbers may be readings too, but then the other columns have the like."""
    numbers = numeric[column]
    rest = [x for i, own in numeric.items() if i != column for x in own[:20]]
    if _is_trial(table.header[column]) and rest:
        return all(number == int(number) for number in numbers)
    return _is_counting(numbers) and any(
        x != int(x) or not 0 <= x <= 2 * max(numbers) for x in rest
    )


def _computed(table: Table, free: Sequence[int]) -> set[int]:
    """The columns of means and the like. R, SD and Max may be operators, except in such company."""
    names = {i: plain_name(table.header[i]) for i in free}
    found = {i for i in free if words.is_derived(h := table.header[i]) or is_uncertainty(h)}
    found |= {i for i in free if names[i] in ("r", "s", "n", "min", "max")}
    is_plain = any(len(names[i]) > 3 or not names[i].isascii() for i in found)
    is_numbered = sum(words.stem(table.header[i]) is not None for i in free) > 1
    is_pair = {"min", "max"} <= set(names.values()) or (len(found) > 2 and "n" in names.values())
    return found if is_plain or is_numbered or is_pair or "avg" in names.values() else set()


def find_layout(table: Table, chosen: Mapping[str, str]) -> ScatterLayout:
    if len(table.header) > MAX_COLUMNS:
        raise InputError(
            f"{table.source} has more than {MAX_COLUMNS:,} columns. Give a row for each reading."
        )
    settled, every = chosen_columns(table, words.ROLES, chosen), range(len(table.header))

    def named(roles: Sequence[Role], among: Sequence[int]) -> dict[str, int]:
        others = {*every} - {*among} | {*settled.values()}
        found = named_columns(table, [r for r in roles if r.name not in settled], {}, others)
        return {r.name: (found | settled)[r.name] for r in roles if r.name in found | settled}

    labels = named(words.LABELS, every)
    free = [i for i in every if i not in labels.values()]
    free = [i for i in free if any(row[i] != "" for row in table.rows[:_SAMPLE_ROWS])]
    computed = _computed(table, free)
    numeric = {i: own for i in free if i not in computed and (own := _numbers(table, i))}
    values = [i for i in numeric if not _is_a_counter(table, i, numeric)]
    if value := named([VALUE], values):
        values = [value["value"]]
    elif "mean" in settled or (len(values) < 2 and named([MEAN], free)):
        summary = named(words.SUMMARY, free)
        for role in (role for role in words.SUMMARY if role.name not in summary):
            raise column_needed(table, role)
        leading = [*labels.values(), *(i for i in free if i not in {*values, *summary.values()})]
        return ScatterLayout({"group": leading[0]} if leading else {}, summary=summary)
    values = [i for i in values if not words.is_setting(table.header[i])] or values
    if not values:
        raise column_needed(table, VALUE)
    spare = [i for i in free if i not in {*values, *computed} and _could_matter(table, i)]
    layout = _with_values(table, labels, values, spare)
    return layout.with_notes(*_outlying_columns(table, values) if layout.across != "part" else ())


def _could_matter(table: Table, column: int) -> bool:
    """A remark here and there says nothing of a reading's group, and nor does one word for all."""
    if _is_trial(table.header[column]) or VALUE.rank(table.header[column]):
        return False
    return table.rows[0][column] != "" and len(set(table.cells(column))) > 1


def _outlying_columns(table: Table, values: Sequence[int]) -> list[Message]:
    """A column that is far from the others may be a count, a temperature or a nominal value."""
    if len(values) < 2 or len({table.unit(i) for i in values} - {""}) > 1:
        return []
    numbers = [_numbers(table, i) for i in values]
    middles = list(map(statistics.median, numbers))
    usual = statistics.median_high(middles)
    spread = statistics.median_low(max(own) - min(own) for own in numbers)
    far = [
        quoted(table.heading(i))
        for i, middle in zip(values, middles, strict=True)
        if abs(middle - usual) > max(0.2 * abs(usual), 10 * spread)
    ]
    text = (
        f"The numbers under {join_names(far, 4)} are far from the others, but are taken as "
        "readings too. If they are none, remove the column."
    )
    return [Message("column-far-from-others", text)] if far else []


def _overlap(table: Table, columns: Sequence[int]) -> bool:
    """Whether the columns could be readings of the same things."""
    numbers = [_numbers(table, i) for i in columns]
    is_one_unit = len({table.unit(i) for i in columns}) == 1
    return is_one_unit and max(map(min, numbers)) <= min(map(max, numbers))


def _unused(table: Table, columns: Sequence[int]) -> list[Message]:
    return [not_used([table.heading(i) for i in sorted(columns)])] if columns else []


def _with_values(
    table: Table, labels: Columns, values: list[int], spare: list[int]
) -> ScatterLayout:
    """`spare` are the columns without a role that could matter."""
    headings = [table.heading(i) for i in values]
    stems = [words.stem(table.header[i]) for i in values]
    kind = stems[0] if len(set(stems)) == 1 else None  # the "day" of "day 1" and "day 2"
    if len(values) == 1 or words.are_repeats(stems):
        return _labels_in_rows(table, labels, values, spare)
    if kind in (GROUP.name, *GROUP.aliases) and kind not in words.RUNS:
        unused = [i for i in (*labels.values(), *spare) if not _numbers_the_rows(table, i)]
        return ScatterLayout({}, values, "group", headings, notes=_unused(table, unused))
    if {"part", "operator"} <= labels.keys() or "group" in labels:
        layout = _labels_in_rows(table, labels, values, spare)
        if kind is not None or not any(table.header[i] for i in values):
            return layout
        if not _overlap(table, values):
            raise column_needed(table, VALUE)
        text = (
            f"The columns {join_names(map(quoted, headings), 4)} are taken as repeats. If they "
            'are, head them "value 1", "value 2" and so on; if not, choose the column of the value.'
        )
        return layout.with_notes(Message("columns-as-repeats", text))
    if "part" in labels and kind in (None, OPERATOR.name, *OPERATOR.aliases):
        is_by_trial = kind is None and None not in stems
        names = [words.operator_in(own or "") for own in stems] if is_by_trial else headings
        return ScatterLayout(labels, values, "operator", names, notes=_unused(table, spare))
    if "operator" in labels:
        is_twice = len({row[labels["operator"]] for row in table.rows}) < len(table.rows)
        if is_twice or kind in (PART.name, *PART.aliases):
            return ScatterLayout(labels, values, "part", headings, notes=_unused(table, spare))
    if labels:
        return _labels_in_rows(table, labels, values, spare)
    return _group_in_each_column(table, values, spare)


def _numbers_the_rows(table: Table, column: int) -> bool:
    stems = [words.stem(str(row[column])) for row in table.rows[:20]]
    return words.are_repeats(stems) or _is_counting(_numbers(table, column))


def _group_in_each_column(table: Table, values: list[int], spare: list[int]) -> ScatterLayout:
    layout = ScatterLayout({}, values, "group", [table.heading(i) for i in values])
    labels = [i for i in spare if not words.is_setting(table.header[i])]
    if labels and not words.are_repeats([words.stem(str(r[labels[0]])) for r in table.rows[:20]]):
        lead = table.heading(labels[0])
        text = (
            f"Each column of readings is taken as a group, and {quoted(lead)} is not used. If each "
            "row is a group, choose that as the group's column."
        )
        fix = Fix("Each row is a group", {"columns.group": lead})
        layout = layout.with_notes(Message("columns-as-groups", text, fix))
    return layout.with_notes(*_unused(table, [i for i in spare if i not in labels[:1]]))


def _labels_in_rows(
    table: Table, labels: Columns, values: list[int], spare: list[int]
) -> ScatterLayout:
    """The layout whose columns of values are repeats. A single unnamed column is the group."""
    unnamed = [i for i in spare if not words.is_setting(table.header[i])]
    if {"part", "operator"} <= labels.keys():
        used = {part: labels[part] for part in ("part", "operator")}
    elif not labels and len(unnamed) > 1:
        raise column_needed(table, GROUP)
    else:
        used = dict(zip(["group"], [*labels.values(), *unnamed], strict=False))
    unused = [i for i in (*labels.values(), *spare) if i not in used.values()]
    return ScatterLayout(used, values, notes=_unused(table, unused))
