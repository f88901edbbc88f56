"""Rows that sum up the readings above them. Arithmetic finds them in any language.

A known word is not enough where the rest of its row looks like data: Suma may be an operator.
"""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence

from labtools.base.numbers import parse_number
from labtools.tables.summaries import SUMMARIES, Summary, last_digit, summary_of
from labtools.tables.table import Cell

SUMMARY_WORD = re.compile(
    r"(?i:mean|average|avg|median|sum|total|st(?:an)?d(?:ard)?\W*dev\w*|mpe|limits?|tolerance|"
    r"mittel(?:wert)?|summe|standardabw\w*|moyenne|somme|[eé]cart.type|średnia|suma|průměr|ortalama|"
    r"toplam|среднее|итого|сумма)(?: value)?\W*"
)
SUMMARY_LABEL = re.compile(rf"{SUMMARY_WORD.pattern}|.*[:=]")
_NAMED: dict[str, Summary] = {"min": min, "max": max, "med": statistics.median}
_DIGITS = re.compile(r"\d+")
_LAST_ROWS = 3  # in which totals without a label are sought
_NEAR = 50  # rows on each side, which show what data looks like
_LONG = 2000  # rows. In a longer table a total needs a label

Rows = Sequence[Sequence[Cell]]
Figures = list[tuple[float, list[float]]]  # each number of a row, with those that it may sum up


def pattern(label: str) -> str:
    """What "P1" and "P12" have in common."""
    return _DIGITS.sub("0", label)


def _number(cells: Sequence[Cell], column: int) -> float | None:
    cell = cells[column] if column < len(cells) else ""
    return parse_number(cell) if isinstance(cell, str) else cell


def _labels(rows: Rows) -> list[str]:
    """Each row's first cell if that is a word, and "0" for any other that is not empty.

    In the last rows, a known word may stand in any column.
    """
    firsts = (str(row[0]).strip() for row in rows)
    labels = [pattern(text) if text[:1].isalpha() else text and "0" for text in firsts]
    for i in range(len(rows))[-_LAST_ROWS:]:
        words = (text for cell in rows[i][:50] if SUMMARY_WORD.fullmatch(text := str(cell).strip()))
        labels[i] = labels[i] if labels[i][:1].isalpha() else next(words, labels[i])
    return labels


def _figures(row: Sequence[Cell], above: Rows) -> Figures:
    own = {i: x for i in range(min(len(row), 50)) if (x := _number(row, i)) is not None}
    others = ([x for cells in above if (x := _number(cells, i)) is not None] for i in own)
    return [pair for pair in zip(own.values(), others, strict=True) if pair[1]]


def _summary(figures: Figures, *, is_labelled: bool, label: str = "") -> str:
    varying = [(x, others) for x, others in figures if len(set(others)) > 1]
    named = {name: own for name, own in _NAMED.items() if label.casefold().startswith(name)}
    stated, others = [x for x, _ in varying], [others for _, others in varying]
    return summary_of(stated, others, is_labelled=is_labelled, among=named | SUMMARIES)


def _is_among(number: float, others: Sequence[float]) -> bool:
    low, high = min(others), max(others)
    margin = max(high - low, 0.1 * abs(high))
    return low - margin <= number <= high + margin


def _words(cells: Sequence[Cell]) -> set[int]:
    return {i for i, cell in enumerate(cells[:50]) if str(cell).strip()[:1].isalpha()}


def _looks_like_data(row: Sequence[Cell], others: Rows) -> bool:
    """Whether it has its words where the other rows have, and numbers of their size."""
    own, usual = _words(row), set().union(*map(_words, others))
    figures = _figures(row, others)
    is_alike = own <= usual and bool(figures) and all(_is_among(*pair) for pair in figures)
    return is_alike or len(own & usual - {0}) > 1


def _unlabelled_totals(rows: Rows) -> range:
    """The last rows, if they have the means or the sums of all others, and perhaps their spread.

    A run may end on its middle point, and a set of weights on the sum of the smaller ones.
    """
    for start in range(max(4, len(rows) - _LAST_ROWS), len(rows)):
        first, *further = (_figures(row, rows[:start]) for row in rows[start:])
        is_new = any(x % 1 and x not in others for x, others in first)
        is_wide = sum(len(set(others)) > 1 for _, others in first) > 1
        is_mean = is_new and _summary(first, is_labelled=is_wide) == "mean"
        is_large = all(abs(x) > 2 * max(map(abs, others)) for x, others in first)
        is_sum = is_large and _summary(first, is_labelled=False) == "sum"
        if (is_mean or is_sum) and all(_summary(each, is_labelled=True) for each in further):
            return range(start, len(rows))
    return range(0)


def _marked(labels: Sequence[str]) -> list[int]:
    """The rows whose label is a known word, or breaks the series of labels above it.

    A label over rows without one is a merged cell.
    """
    distinct = set(labels)
    known = set(filter(SUMMARY_LABEL.fullmatch, distinct))
    marked: list[int] = []
    for i, label in enumerate(labels) if len(distinct) > 1 else ():
        if label in known:
            marked.append(i)
        elif i > 1 and label != labels[i - 1] and label[:1].isalpha():
            is_alone = labels[i + 1 : i + 2] not in ([label], [""])
            is_last = i + _LAST_ROWS >= len(labels) and labels.index(label) == i
            breaks_off = marked[-1:] == [i - 1] or labels[i - 1] == labels[i - 2]
            if is_alone and (is_last or (breaks_off and len(labels) <= _LONG)):
                marked.append(i)
    counts = Counter(labels) - Counter(labels[i] for i in marked)  # of the other rows
    return [i for i in marked if labels[i] in known or not counts[labels[i]]]


def _are_totals(label: str, groups: Sequence[Figures], *, is_data: bool) -> bool:
    """Whether in one of the groups, all numbers are the same summary of their others."""
    if SUMMARY_LABEL.fullmatch(label) or label[:3].casefold() in _NAMED:
        return any(_summary(group, is_labelled=True, label=label) for group in groups)
    for group in groups:
        is_finer = any(last_digit([x]) < last_digit(others[:_LONG]) for x, others in group)
        is_new = any(x not in others and len(others) > 2 for x, others in group)
        if is_new and _summary(group, is_labelled=is_finer or not is_data):
            return True
    return False


def find_totals(rows: Rows, *, last_is_chosen: bool) -> list[int]:
    """The positions of the rows that are no readings. All rows with one label go together."""
    labels = _labels(rows)
    blocks: dict[str, dict[int, Rows]] = defaultdict(dict)  # the rows just above each marked one
    block: Rows = ()
    start = 0
    for i in _marked(labels):
        block, start = rows[start:i] or block, i + 1
        blocks[labels[i]][i] = block
    totals: set[int] = set()
    for label, own in blocks.items():
        first, last, some = min(own), max(own), list(own)[:9]
        near = range(len(rows))[max(0, first - _NEAR) : min(last, first + _NEAR) or _NEAR]
        others = (i for i in near if i not in own and i not in totals)
        readings = [rows[i] for i in others if not SUMMARY_LABEL.fullmatch(labels[i])]
        is_data = 2 * sum(_looks_like_data(rows[i], readings) for i in some) > len(some)
        if 2 * len(own) > len(rows) or (is_data and any(i + 1 in own for i in own)):
            continue  # it is a name
        groups = [[pair for i, above in own.items() for pair in _figures(rows[i], above)]]
        is_closing = first + 2 * _LAST_ROWS >= len(rows)
        if is_closing and first == last and len(own[last]) < last:
            groups.append(_figures(rows[last], [rows[i] for i in range(last) if i not in totals]))
        is_known = SUMMARY_LABEL.fullmatch(label) or (is_closing and first - 1 in totals)
        is_setting = label[-1] in ":="
        if is_setting or (is_known and not is_data) or _are_totals(label, groups, is_data=is_data):
            totals |= own.keys()
    if not (totals or last_is_chosen or len(rows) > _LONG):
        totals = set(_unlabelled_totals(rows))
    return sorted(totals)
