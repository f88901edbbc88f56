"""Totals that look like sources. Arithmetic finds them under any label, in any language."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labtools.base.messages import Message
from labtools.gum.ways import stated_factor
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.rows import SheetRows
from labtools.workbooks.model.budget_sheet.sources import SheetSource
from labtools.workbooks.model.budget_sheet.totals import LARGEST_K, USUAL_K, SheetFigure, figures_in

MOST_TOTALS = 6  # rows at a sheet's end
_BEYOND_CHANCE = 1e-3
_IS_RSS = "the root of their squares"


class _Match(NamedTuple):
    words: str  # what the first row's figure is of the sources above it
    chance: float  # that sources would agree so well
    is_complete: bool  # whether every row is explained


def _figure(rows: SheetRows, row: int, unit: str) -> SheetFigure | None:
    """The number that a row would have as a total. One with a sensitivity of its own has none."""
    sensitivity = cells.amount(rows.text(row, "sensitivity") or 1)
    figures = [f for f in figures_in(rows, row, unit) if f.cell.stated.number > 0]
    own = [f for f in figures if f.cell.column == rows.columns["uncertainty"]] or figures[-1:]
    is_plain = sensitivity and sensitivity.number == 1 and not rows.is_sure_source(row)
    return own[0] if own and is_plain and own[0].can_be_in(unit) else None


def _chance(figure: SheetFigure, total: float, unit: str, *, is_squared: bool = False) -> float:
    """How often a source would agree with a total as this figure does; 0 if it does not agree."""
    check = figure.against(total, unit, is_squared=is_squared)
    size, allowed = check.stated.number, check.stated.tolerance
    if abs(size - check.computed) > allowed:
        return 0
    return 0.3 if check.stated.is_round else 2 * allowed / size


def _match(
    rows: SheetRows, last: Sequence[int], parts: Sequence[float], unit: str
) -> _Match | None:
    """Whether the first and the last of these rows are totals of those contributions."""
    figures = [_figure(rows, row, unit) for row in last]
    if not (first := figures[0]) or not (u := math.hypot(*parts)):
        return None
    lines = [*rows.table.above, *(rows.table.rows[row][:100] for row in last)]
    stated = (stated_factor(" ".join(map(cells.text_of, line))) for line in lines)
    bare = (f.cell.stated.number for f in figures[1:] if f)
    ks = [k for k in (*stated, *bare, USUAL_K) if k and 1 < k <= LARGEST_K]
    chances = {
        # With one large source, the total is no different from a second of that size.
        _IS_RSS: 0
        if _chance(first, max(parts), unit) and not last[1:]
        else _chance(first, u, unit),
        "the sum of their squares": _chance(first, u, unit, is_squared=True),
        "their plain sum": 0
        if _chance(first, max(parts), unit)
        else _chance(first, sum(parts), unit),
        "their expanded uncertainty": max(_chance(first, k * u, unit) for k in ks),
    }
    if last[1:] and len(parts) > 2:
        without = (_chance(first, math.sqrt(max(0, u * u - part**2)), unit) for part in parts)
        chances["their total, without one of them"] = len(parts) * max(without)
    if not (words := next((words for words, chance in chances.items() if chance), "")):
        return None
    own = first.cell.stated.number / first.against(1, unit).computed
    totals = [u, *(k * size for k in ks for size in (u, own))]
    later = [max(_chance(f, total, unit) for total in totals) if f else 0 for f in figures[1:]]
    is_explained = [
        bool(chance or (f and f.cell.stated.number in ks and any(later)))
        for f, chance in zip(figures[1:], later, strict=True)
    ]
    if not all(is_explained[-1:]):
        return None
    return _Match(words, chances[words] * math.prod(filter(None, later)), all(is_explained))


def _is_normal(rows: SheetRows, row: int) -> bool:
    return cells.named_distribution(rows.text(row, "distribution")) in ("normal", None)


def pass_over_totals(rows: SheetRows, sources: Sequence[SheetSource], unit: str) -> None:
    """Change the kinds of the last rows that are totals, and note each doubt.

    `sources` are the rows that could be read as sources, up to the first that could not.
    """
    listed = rows.of_kind("source")
    for count in range(max(2, len(listed) - MOST_TOTALS), min(len(listed), len(sources) + 1)):
        last, (kind, is_named) = listed[count:], rows.opening(listed[count])
        match = _match(rows, last, [abs(s.contribution) for s in sources[:count]], unit)
        are_named = all(rows.opening(row)[1] for row in last) and kind != "other"
        if not (match or are_named):
            continue
        are_normal = all(_is_normal(rows, row) for row in last)
        stands_out = all(map(rows.is_described, listed[:count])) and not any(
            map(rows.is_described, last)
        )
        is_total, is_sure = are_named, False
        if match:
            is_close = match.chance < 0.2
            is_sure = is_named or match.chance < _BEYOND_CHANCE or (stands_out and is_close)
            is_likely = are_normal and match.words == _IS_RSS
            is_total = is_sure or are_named or stands_out or (is_likely and is_close)
            if not is_total and (is_likely or (is_close and are_normal)):
                reason = f"its figure is what the rows above it give as {match.words}"
                rows.notes.append(rows.taken_as_source(last[0], reason))
                return
        if is_total:
            for row in last:
                rows.kinds[row] = "other"
            if not (is_sure and match and match.is_complete):
                rows.notes.append(
                    rows.taken_as_total(last[0], ", with the rows under it" if last[1:] else "")
                )
            return


def possible_subtotals(rows: SheetRows, sources: Sequence[SheetSource]) -> Iterator[Message]:
    """Sources with a total's label, or with no distribution and the figure of the rows above."""
    for at, source in enumerate(sources):
        kind, is_named = rows.opening(source.row)
        if at > 1 and is_named and (kind == "combined" or source is sources[-1]):
            yield rows.taken_as_source(source.row, "it is labelled like a total")
            continue
        own = cells.amount(rows.text(source.row, "uncertainty"))
        if (
            rows.is_described(source.row)
            or rows.is_sure_source(source.row)
            or not (own and own.number)
        ):
            continue
        size, above = abs(source.contribution), [abs(s.contribution) for s in sources[:at]]
        rounding = max(0.5001 * own.last_digit / own.number, 1e-4) * size
        for run in (above[first:] for first in range(at - 1)):
            if max(run) < size - rounding and abs(math.hypot(*run) - size) <= rounding:
                reason = f"it is just what the {len(run)} rows above it give together"
                yield rows.taken_as_source(source.row, reason)
                break
