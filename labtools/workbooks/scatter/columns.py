"""Which of a table's columns hold readings, and which say whose they are."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Message
from labtools.tables import contents
from labtools.tables.checks import Columns
from labtools.tables.columns import Role, column_needed, columns_of
from labtools.tables.headings import plain_name, stem
from labtools.tables.matcher import Matcher
from labtools.tables.table import Table
from labtools.workbooks.scatter import words
from labtools.workbooks.scatter.summary_rows import summary_rows
from labtools.workbooks.scatter.words import ACROSS, GROUP, MAX_COLUMNS, MEAN, OPERATOR, PART, VALUE


@dataclass(frozen=True)
class ScatterLayout:
    labels: Columns  # of "group"; or of "part" and "operator"
    values: Sequence[int] = ()
    across: str = "repeats"  # or "group", "part" or "operator": what the columns of values are
    names: Sequence[str] = ()  # of what each stands for
    summary: Columns = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table, columns: Mapping[str, int]) -> Self:
        """The parts alone, or the operators alone, are groups."""
        labels = {role.name: columns[role.name] for role in words.LABELS if role.name in columns}
        across = next((name for name, role in ACROSS.items() if role.name in columns), "repeats")
        if {"part", "operator"} - {*labels, across}:
            labels = dict(zip(["group"], labels.values(), strict=False))
            across = "repeats" if across == "repeats" else "group"
        if "mean" in columns:
            return cls(labels, summary={role.name: columns[role.name] for role in words.SUMMARY})
        values = [i for role in (VALUE, *ACROSS.values()) for i in columns_of(role, columns)]
        names, stems = [table.heading(i) for i in values], [stem(table.header[i]) for i in values]
        if across == "operator" and None not in stems and len(set(stems)) > 1:
            names = [words.operator_in(own or "") for own in stems]  # as in "A, trial 2"
        return cls(labels, values, across, names)


def matching_steps(matcher: Matcher) -> None:
    table = matcher.table = summary_rows(matcher.table).others
    if len(table.header) > MAX_COLUMNS:
        raise InputError(
            f"{table.source} has more than {MAX_COLUMNS:,} columns. Give a row for each reading."
        )
    matcher.by_heading(words.LABELS)
    chosen = [role for role in (VALUE, *ACROSS.values(), MEAN) if matcher.has(role)]
    if chosen[1:]:
        problem = f"{chosen[0].in_words} and {chosen[1].in_words} do not go together."
        raise InputError(f"{problem} Give all columns of readings one role.", "columns")
    if not chosen:
        _find_readings(matcher)
    if matcher.has(MEAN):
        matcher.by_heading(words.SUMMARY)
        for role in (role for role in words.SUMMARY if not matcher.has(role)):
            raise column_needed(table, role)
    _settle_labels(matcher)


def _computed(matcher: Matcher) -> set[int]:
    """The columns of means and the like. R, SD and Max may be operators, except in such company."""
    header, free = matcher.table.header, matcher.free()
    names = {i: plain_name(header[i]) for i in free}
    found = {i for i in free if words.is_derived(header[i]) or i in matcher.uncertainties}
    found |= {i for i in free if names[i] in ("r", "s", "n", "min", "max")}
    is_plain = any(len(names[i]) > 3 or not names[i].isascii() or names[i] == "avg" for i in found)
    is_numbered = sum(stem(header[i]) is not None for i in free) > 1
    is_pair = {"min", "max"} <= set(names.values()) or (len(found) > 2 and "n" in names.values())
    return found if is_plain or is_numbered or is_pair else set()


def _readings(matcher: Matcher) -> list[int]:
    """The columns of numbers that neither count nor are computed."""
    computed = _computed(matcher)
    numeric = [i for i in matcher.free() if matcher.numbers[i] and i not in computed]

    def is_counter(column: int) -> bool:
        """Small whole numbers may be readings too, but then the other columns have the like."""
        rest = [x for i in numeric if i != column for x in matcher.numbers[i][:20]]
        if matcher.counts_trials(column):
            return bool(rest)
        most = 2 * max(matcher.numbers[column])
        return matcher.is_counter(column) and any(x % 1 or not 0 <= x <= most for x in rest)

    return [i for i in numeric if not is_counter(i)]


def _find_readings(matcher: Matcher) -> None:
    table, values = matcher.table, _readings(matcher)
    # A go/no-go study has words under its heading, and its parts' numbers are no readings.
    matcher.by_heading([VALUE], values if not all(map(matcher.is_counter, values)) else None)
    if len(values) < 2 and not matcher.has(VALUE):
        matcher.by_heading([MEAN])
    if matcher.has(VALUE) or matcher.has(MEAN):
        return
    for is_other in (matcher.summaries.__contains__, lambda i: words.is_setting(table.header[i])):
        values = [i for i in values if not is_other(i)] or values
    if not values:
        raise column_needed(table, VALUE)
    role, is_known = _role_of(matcher, values)
    matcher.take(role, values, is_guess=not is_known)


def _role_of(matcher: Matcher, values: Sequence[int]) -> tuple[Role, bool]:
    """What several columns of readings stand for, and whether their headings say so."""
    table, labels = matcher.table, matcher.found.keys()
    stems = [stem(table.header[i]) for i in values]
    kind = stems[0] if len(set(stems)) == 1 else None  # the "day" of "day 1" and "day 2"
    named = next((role for role in words.LABELS if kind in (role.name, *role.aliases)), None)
    if not values[1:] or words.are_repeats(stems):
        return VALUE, bool(values[1:]) and matcher.are_known_repeats(VALUE, values)
    if named is GROUP and kind not in words.RUNS:
        return ACROSS["group"], True
    if {"part", "operator"} <= labels or "group" in labels:
        if kind is None and any(table.header[i] for i in values) and not _overlap(matcher, values):
            raise column_needed(table, VALUE)
    elif "part" in labels and (kind is None or named is OPERATOR):
        return ACROSS["operator"], named is OPERATOR
    elif "operator" in labels:
        operators = table.cells(matcher.found["operator"])
        if named is PART or len(set(operators)) < len(operators):
            return ACROSS["part"], named is PART
    elif "part" not in labels:
        return ACROSS["group"], False
    return VALUE, matcher.are_known_repeats(VALUE, values)


def _overlap(matcher: Matcher, columns: Sequence[int]) -> bool:
    """Whether the columns could be readings of the same things."""
    numbers = [matcher.numbers[i] for i in columns]
    is_one_unit = len({matcher.table.unit(i) for i in columns}) == 1
    return is_one_unit and max(map(min, numbers)) <= min(map(max, numbers))


def _settle_labels(matcher: Matcher) -> None:
    """A study has groups, or else parts and operators. A single unnamed column is the group."""
    found = matcher.found
    labels = [role.name for role in words.LABELS if role.name in found]
    labels.sort(key=lambda name: name not in matcher.chosen)
    across = [name for name, role in ACROSS.items() if role.name in found]
    is_crossed = {"part", "operator"} <= {*labels, *across} and not matcher.has(MEAN)
    if is_crossed and "group" not in matcher.chosen:
        kept = {"part", "operator"} - {*across}
    else:
        kept = set() if across else {*labels[:1]}
    for name in {*labels} - kept:
        del found[name]
    if labels or across:
        return
    header, readings, computed = matcher.table.header, _readings(matcher), _computed(matcher)
    spare = [
        i
        for i in matcher.free()
        if contents.tells_rows_apart(matcher.table, i)
        and not (matcher.counts_trials(i) or VALUE.rank(header[i]) or words.is_setting(header[i]))
        and i not in (*computed, *matcher.summaries)
        and not (matcher.has(MEAN) and i in readings and not matcher.is_counter(i))
    ]
    if spare[1:] and not matcher.has(MEAN):
        raise column_needed(matcher.table, GROUP)
    matcher.take(GROUP, spare[:1], is_guess=True)


def outlying_columns(table: Table, values: Sequence[int]) -> list[Message]:
    """A column that is far from the others may be a count, a temperature or a nominal value."""
    table = contents.sample(table)
    numbers = {i: own for i in values if (own := contents.numbers_in(table, i))}
    if len(numbers) < 2 or len({table.unit(i) for i in values} - {""}) > 1:
        return []
    middles = {i: statistics.median(own) for i, own in numbers.items()}
    usual = statistics.median_high(middles.values())
    spread = statistics.median_low(max(own) - min(own) for own in numbers.values())
    reach = max(0.2 * abs(usual), 10 * spread)
    far = [quoted(table.heading(i)) for i, middle in middles.items() if abs(middle - usual) > reach]
    text = (
        f"The numbers under {join_names(far, 4)} are far from the others, but are taken as "
        "readings too. If they are not, mark the column as not used."
    )
    return [Message("column-far-from-others", text)] if far else []
