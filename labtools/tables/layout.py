"""Where a file's table is, among titles, settings, other tables and closing lines.

Whatever might be a reading stays in the table, and is refused there if it is not a number. What is
passed over and might have been one is named in a warning.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labtools.base.errors import InputError, join_names, plural, quoted
from labtools.base.paths import Data
from labtools.tables import header as headers
from labtools.tables.columns import ExpectedHeader
from labtools.tables.header import Header, has_headings, is_full, texts
from labtools.tables.named_rows import find_named_rows
from labtools.tables.runs import RowBlock, RowShape, find_row_blocks, is_decoration, table_score
from labtools.tables.source import RawRow, RawTable, TableOptions
from labtools.tables.table import Cell, Guess, is_number
from labtools.tables.total_rows import SUMMARY_LABEL, SUMMARY_WORD, find_totals, pattern

ENDS = 1000  # rows at each end of a file among which the table's own ends are sought
_EXTREME = re.compile(r"(?i:(?:min|max)(?:imum)?|range|span|count|std|sd|s|n)\W*")
_NUMBERS_ONLY = re.compile(r"\s*[-+]?\d[\d.,]*(?:[\s;|]+[-+]?\d[\d.,]*)+\s*")
_CHOOSE = "Choose the header row (in a study file: header_row, under [table])."


@dataclass(frozen=True)
class Layout:
    header: Header
    body: Sequence[RawRow]
    notes: Sequence[str]
    has_named_rows: bool = False


@dataclass(frozen=True)
class _Candidate:
    """A table, by its places among the rows that are looked at."""

    header: Header
    top: int  # of the header, if there is one
    start: int
    stop: int
    run: RowBlock


def has_data(lines: Sequence[RawRow]) -> bool:
    """Whether a sheet looks like a table of readings, and not like a page of notes."""
    return any(sum(map(is_number, cells)) >= 2 for _, cells in lines[:ENDS])


def find_layout(source: RawTable, options: TableOptions, expected: ExpectedHeader) -> Layout:
    if expected.has_named_rows:
        return Layout(*find_named_rows(source, options, expected), (), has_named_rows=True)
    lines, first = source.lines, options.header_row
    if options.last_row:
        lines = [line for line in lines if line[0] <= options.last_row]
    if first:
        lines = _from_row(lines, first, source.name)
    elif first is None:
        lines = _uncommented_header(lines)
    lines = [line for line in lines if not is_decoration(line[1])]
    sheet = _Sheet(source, lines, expected, options)
    if not sheet.runs:
        where = f" under row {first}" if first else ""
        raise InputError(
            f"{source.name} has no rows of numbers{where}. Give a table with one reading in each "
            "cell, and the units in its header."
        )
    return sheet.layout(sheet.under_first_row() if first else sheet.most_likely())


def _without_hash(cells: Sequence[Cell]) -> list[Cell]:
    return [*filter(None, [str(cells[0]).strip().lstrip("# ")]), *cells[1:]]


def _from_row(lines: Sequence[RawRow], row: int, name: str) -> list[RawRow]:
    rest = [line for line in lines if line[0] >= row]
    number, cells = rest[0] if rest else (0, [""])
    if str(cells[0]).strip().startswith("#") and is_decoration(cells):
        cells = _without_hash(cells)
    # A quoted cell may run over several lines, and its row has the number of the last.
    if not 0 <= number - row <= "".join(map(str, cells)).count("\n") or is_decoration(cells):
        raise InputError(
            f"{name} has no headings in row {row}. Choose another.", "table.header_row"
        )
    return [(number, cells), *rest[1:]]


def _uncommented_header(lines: Sequence[RawRow]) -> Sequence[RawRow]:
    """A header may be written as a comment, just above the numbers."""
    for i, ((number, cells), (_, below)) in enumerate(itertools.pairwise(lines[:ENDS])):
        if not is_decoration(cells):
            break
        names = _without_hash(cells)
        is_comment = str(cells[0]).strip().startswith("#")
        if is_comment and len(names) == len(below) > 1 and any(map(is_number, below)):
            return [(number, names), *lines[i + 1 :]]
    return lines


def _label(cells: Sequence[Cell]) -> str:
    return next((text for cell in cells if (text := str(cell).strip())), "")


def _quoted(cells: Sequence[Cell]) -> str:
    return quoted(" ".join(filter(None, texts(cells))))


def _spans(numbers: Sequence[int]) -> str:
    if len(numbers) > 3 and numbers[-1] - numbers[0] < 2 * len(numbers):
        return f"rows {numbers[0]} to {numbers[-1]}"
    return f"{plural('row', len(numbers))} {join_names(numbers, 6)}"


class _Sheet:
    """The rows at both ends of a file. Those between belong to whatever spans them."""

    def __init__(
        self,
        source: RawTable,
        lines: Sequence[RawRow],
        expected: ExpectedHeader,
        options: TableOptions,
    ) -> None:
        self.source, self.lines, self.expected, self.options = source, lines, expected, options
        self.skipped = max(0, len(lines) - 2 * ENDS)
        self.rows = [*lines[:ENDS], *lines[ENDS + self.skipped :]]
        self.shapes = [RowShape.of(cells) for _, cells in self.rows]
        if options.header_row:  # whatever it holds, it is no data
            self.shapes[0] = RowShape.of(["x"] * self.shapes[0].width)
        self.is_spaced = source.separator == " " and bool(source.text)
        self.tables: list[_Candidate] = []  # that it could be
        self.runs = find_row_blocks(self.shapes, self.is_spaced)
        self.written = source.written({n for n, _ in lines[:ENDS]}) if self.is_spaced else {}

    def _among_all(self, at: int) -> int:
        return at + self.skipped * (at >= ENDS)

    def _size(self, table: _Candidate) -> int:
        return self._among_all(table.stop - 1) + 1 - self._among_all(table.start)

    def _touches(self, at: int) -> bool:
        """Whether a row follows the one before it with no empty or ruled line between."""
        return at == ENDS or self.rows[at][0] == self.rows[at - 1][0] + 1

    def _headings(self, at: int, run: RowBlock) -> list[str]:
        """A row's cells, cut to fit the run's columns; nothing if they cannot be."""
        number, cells = self.rows[at]
        if not self.is_spaced or number not in self.written:
            return texts(cells)
        line = self.written[number]
        if not str(cells[0]).startswith("#"):  # it may have been written as a comment
            line = re.sub(r"^(\s*)#", r"\1 ", line)
        below = self.written.get(self.rows[run.start][0], "")
        return texts(headers.split_headings(line, below, run.shape.width) or [])

    def _is_remark(self, at: int, run: RowBlock, header: Header, *, apart: bool) -> bool:
        """Whether a row at the edge of a table is plainly no reading of it."""
        row, data, label = self.shapes[at], run.shape, _label(self.rows[at][1])
        if self._is_faulty_reading(at, run) or self._labels_the_first_rows(at, run, header):
            return False
        has_word = any(map(SUMMARY_WORD.fullmatch, texts(self.rows[at][1][:50])))
        if (has_word or SUMMARY_LABEL.fullmatch(label)) and not (
            at > run.start and row.is_like(data)
        ):
            return True  # one that is like the others is left to `find_totals`
        first = min(row.filled)
        if not row.is_labelled:
            is_lone_date = row.filled == row.dates and first not in data.dates
            is_sentence = (
                apart and len(row.words) > len(row.numbers) > 0 and row.width != data.width
            )
            is_alone = not row.numbers and len(row.filled) < len(data.numbers)
            return (
                is_lone_date
                or is_sentence
                or (is_alone and apart)
                or (not row.numbers | row.dates and len(label.split()) > 3)
            )
        if row.faults & data.numbers and not apart:
            return False
        if first in data.words and first not in data.numbers and row.agrees(data):
            return apart and row.width != data.width
        if not row.filled & data.numbers - {first} or (self.is_spaced and row.width != data.width):
            return True
        if first not in data.numbers | data.dates:
            return apart or bool(_EXTREME.fullmatch(label))
        # In a column that is used, a word is refused in its place. Of two columns, both are.
        is_used = len(data.numbers | data.dates) <= 2 or self.expected(
            header.names[first : first + 1]
        )
        return apart or bool(_EXTREME.fullmatch(label)) or not is_used

    def _labels_the_first_rows(self, at: int, run: RowBlock, header: Header) -> bool:
        """Whether a row has no reading, but the merged label of those under it."""
        filled = self.shapes[at].filled
        if at >= run.start or not (below := self.shapes[at + 1]).numbers:
            return False
        if filled & (run.shape.numbers | below.filled):
            return False
        return all(
            i < len(header.names) and self.expected.keeps_as_text(header.names[i]) for i in filled
        )

    def _is_faulty_reading(self, at: int, run: RowBlock) -> bool:
        """Whether a row of words above a run is one of its readings, and no line of its header."""
        if not 0 < run.start - at <= headers.MAX_LINES or self.shapes[at].numbers:
            return False
        below = [cells for _, cells in self.rows[run.start : run.stop][:50]]
        is_under_words = any(is_full(shape, run.shape) for shape in self.shapes[:at][-8:])
        could_be_data = is_under_words and not self.expected(texts(self.rows[at][1]))
        return headers.is_faulty_reading(self.rows[at][1], below, run.shape, could_be_data)

    def _header_above(self, run: RowBlock) -> tuple[Header, int, int]:
        """The nearest header, where it begins, and where what it heads begins."""
        data = run.shape
        for foot in reversed(range(run.start)):
            if self._is_faulty_reading(foot, run):
                continue
            stack: list[tuple[int, list[str]]] = []
            for at in range(foot, max(-1, foot - headers.MAX_LINES), -1):
                if stack and not self._touches(at + 1):
                    break
                cells = self._headings(at, run)
                has_headings_row = has_headings(RowShape.of(cells), data)
                if stack and self.is_spaced and "  " not in self.written.get(self.rows[at][0], ""):
                    break  # a sentence may have as many words as the table has columns
                if has_headings_row or self._numbers_channels(at, run):
                    stack.insert(0, (self.rows[at][0], cells))
                if not has_headings_row:
                    break
            if (header := headers.header_from(stack, data, self.expected)).rows:
                top = foot + 1 - len(header.rows)
                return self._noted(header, top, run), top, foot + 1
            if not self.shapes[foot].filled & data.numbers and not self._touches(foot + 1):
                break  # a title
        if self._numbers_channels(run.start, run) and len(run) > 1:
            header = Header(self._headings(run.start, run), [self.rows[run.start][0]])
            return self._noted(header, run.start, run), run.start, run.start + 1
        return Header(), run.start, run.start

    def _numbers_channels(self, at: int, run: RowBlock) -> bool:
        if at and is_full(self.shapes[at - 1], run.shape):
            return False  # then it is the first reading
        below = [cells for _, cells in self.rows[max(at + 1, run.start) : run.stop]]
        return at <= run.start and headers.numbers_channels(self.rows[at][1], below, run.shape)

    def _noted(self, header: Header, top: int, run: RowBlock) -> Header:
        if not RowShape.of(self._headings(top, run)).numbers & run.shape.numbers:
            return header
        note = (
            f"row {header.rows[0]} is taken as a header that numbers its channels. If it is a "
            "reading, choose 0 as the header row (in a study file: header_row, under [table])."
        )
        guess = Guess(note, "table.header_row", {"It is a reading": {"header_row": 0}})
        return replace(header, notes=[*header.notes, guess])

    def _around(self, run: RowBlock) -> _Candidate:
        header, top, start = Header(), run.start, run.start
        if self.options.header_row is None:
            header, top, start = self._header_above(run)
        if not header.rows:
            # Without a header, a row with some of its numbers is data with a fault.
            for at in reversed(range(run.start)):
                row, apart = self.shapes[at], not self._touches(at + 1)
                if row.agrees(run.shape) or (
                    row.filled & run.shape.numbers
                    and not self._is_remark(
                        at, run, header, apart=apart or not row.numbers | row.faults
                    )
                    and not (apart and row.words)
                ):
                    top = start = at
        return _Candidate(header, top, start, self._stop(run, header), run)

    def _stop(self, run: RowBlock, header: Header) -> int:
        """Where the table ends: before another table, or before its closing lines."""
        if self.options.last_row:
            return len(self.rows)
        own = [cells for number, cells in self.rows if number in header.rows]
        stop, apart, labels = run.start + 1, False, {pattern(_label(self.rows[run.start][1]))}
        starts = {other.start: other for other in self.runs if table_score(other, self.shapes) == 2}
        for at in range(run.start + 1, len(self.rows)):
            row, cells = self.shapes[at], self.rows[at][1]
            apart = apart or not self._touches(at)
            if cells in own:
                if stop < at and cells == own[0] and self._starts_over(at + len(own), run):
                    break  # under a title of its own, it heads another table
                continue
            below = next((starts[i] for i in range(at + 1, at + 4) if i in starts), None)
            is_words = not row.numbers | row.faults and len(set(texts(cells)) - {""}) > 1
            if (
                is_words
                and below
                and not any(shape.numbers for shape in self.shapes[at : below.start])
                and is_full(RowShape.of(self._headings(at, below)), below.shape)
            ):
                break
            # Once the closing lines have begun, only a row just like the others takes it up again.
            is_further = (
                stop < at
                and row.is_labelled
                and not (row.is_like(run.shape) and pattern(_label(cells)) in labels)
            )
            if not (is_further or self._is_remark(at, run, header, apart=apart)):
                stop, apart = at + 1, False
                labels.add(pattern(_label(cells)))
        return stop

    def _starts_over(self, at: int, run: RowBlock) -> bool:
        """Whether a row is at the set point, or has the number, of the table's first."""
        first, column = self.rows[run.start][1], min(run.shape.numbers)
        return (
            at < len(self.rows)
            and self.rows[at][1][column : column + 1] == first[column : column + 1]
        )

    def under_first_row(self) -> _Candidate:
        """The table whose header the user has chosen."""
        near = [run for run in self.runs if run.start <= self.runs[0].start + headers.MAX_LINES]
        run = max(near, key=lambda run: (table_score(run, self.shapes), -run.start))
        stack = [(self.rows[0][0], self._headings(0, run) or texts(self.rows[0][1]))]
        for at in range(1, min(run.start, headers.MAX_LINES)):
            cells = self._headings(at, run)
            if not has_headings(RowShape.of(cells), run.shape) or self._is_faulty_reading(at, run):
                break
            stack.append((self.rows[at][0], cells))
        header = headers.chosen_header(stack, run.shape)
        return _Candidate(header, 0, len(stack), self._stop(run, header), run)

    def most_likely(self) -> _Candidate:
        ranked = sorted(self.runs, key=lambda run: (table_score(run, self.shapes), len(run)))[::-1]
        tables = [self._around(ranked[0])]
        for run in ranked[1:20]:
            is_new = not any(table.top <= run.start < table.stop for table in tables)
            if is_new and (table_score(run, self.shapes) == 2 or self._is_meant(run, tables)):
                table = self._around(run)
                tables = [each for each in tables if not table.start <= each.start < table.stop]
                tables.append(table)
        self.tables = tables
        return tables[0] if len(tables) == 1 else self._one_of(tables)

    def _is_meant(self, run: RowBlock, tables: Sequence[_Candidate]) -> bool:
        """Whether a header names the columns that the study has chosen better than these do."""
        if not self.expected.chosen or self.options.header_row is not None:
            return False
        known = self.expected(self._header_above(run)[0].names)
        return known > max(self.expected(table.header.names) for table in tables)

    def _one_of(self, tables: list[_Candidate]) -> _Candidate:
        """That with the names that the study expects, or else by far the longest."""

        def known(table: _Candidate) -> int:
            return self.expected(table.header.names)

        best, second, *_ = sorted(tables, key=lambda t: (known(t), self._size(t)), reverse=True)
        is_named = known(best) > known(second)
        # Words in the midst of the same columns may be a reading that failed.
        split = [
            lower
            for upper, lower in itertools.pairwise(sorted(tables, key=lambda t: t.start))
            if upper.stop == lower.top
            and self._touches(lower.top)
            and upper.run.shape.agrees(lower.run.shape)
            and (upper is best or (lower is best and not is_named))
        ]
        if split:
            number, cells = self.rows[split[0].top]
            raise InputError(
                f"{self.source.name}, row {number}: {quoted('; '.join(texts(cells)))} is not a row "
                f"of numbers, but lies between some. If it names the columns, make it the header "
                "row; if it is a fault, choose the table's last row (in a study file: header_row "
                "and last_row, under [table])."
            )
        if not is_named and (known(second) or self._size(best) < 2 * self._size(second)):
            places = join_names(
                f"rows {self.rows[table.top][0]} to {self.rows[table.stop - 1][0]}"
                for table in sorted(tables, key=lambda table: table.start)
            )
            raise InputError(f"{self.source.name} has several tables, in {places}. {_CHOOSE}")
        return best

    def layout(self, table: _Candidate) -> Layout:
        start, settings = table.start, []
        while start < table.run.start and table.header.rows:
            if not set(texts(self.rows[start][1])) <= {"-", "–", ""}:  # or it says: no units
                if not self._is_remark(start, table.run, table.header, apart=False):
                    break
                settings.append(self.rows[start][0])
            start += 1
        own = [cells for _, cells in self.rows[table.top : table.start]]
        stop = self._among_all(table.stop - 1) + 1
        # Pages may repeat the header.
        body = [line for line in self.lines[self._among_all(start) : stop] if line[1] not in own]
        if not body:
            raise InputError(f"{self.source.name} has no rows of readings. {_CHOOSE}")
        notes = [*table.header.notes, *self._starting_over(table, own)]
        if settings:
            notes.append(f"no reading is taken from {_spans(settings)}, labelled like a setting.")
        body, about_totals = self._without_totals(body)
        notes += [*about_totals, *self._below(table, stop), *self._above(table)]
        return Layout(table.header, body, [self._named(note) for note in notes])

    def _named(self, note: str) -> str:
        text = f"{self.source.name}: {note}"
        return Guess(text, note.option, note.alternatives) if isinstance(note, Guess) else text

    def _without_totals(self, body: list[RawRow]) -> tuple[list[RawRow], list[Guess]]:
        rows, is_chosen = [cells for _, cells in body], bool(self.options.last_row)
        if self.options.keep_totals or not (totals := find_totals(rows, last_is_chosen=is_chosen)):
            return body, []
        numbers = [body[i][0] for i in totals]
        note = f"what looks like a total is left out: {_quoted(rows[totals[0]])}"
        note += (
            f" in row {numbers[0]}."
            if len(numbers) == 1
            else f" and more, in rows {join_names(numbers, 6)}."
        )
        guess = Guess(note, "table.keep_totals", {"Use them": {"keep_totals": True}})
        left_out = set(numbers)
        return [line for line in body if line[0] not in left_out], [guess]

    def _starting_over(self, table: _Candidate, header: Sequence[Sequence[Cell]]) -> list[Guess]:
        for at in range(table.run.start + 1, table.stop if header else 0):
            number, cells = self.rows[at]
            if cells == header[0] and self._starts_over(at + len(header), table.run):
                note = (
                    f"row {number} repeats the header, and the readings start over. They are all "
                )
                runs: dict[str, Data] = {
                    "Only the first run": {"last_row": self.rows[at - 1][0]},
                    "Only the rest": {"header_row": number},
                }
                return [Guess(f"{note}taken as one run.", "table.last_row", runs)]
        return []

    def _other_tables(self, table: _Candidate, *, below: bool) -> dict[str, Data]:
        ends = (
            (self.rows[each.top][0], self.rows[each.stop - 1][0])
            for each in self.tables[:4]
            if each is not table and each.header.rows and (each.start > table.start) == below
        )
        return {f"Use rows {a} to {b}": {"header_row": a, "last_row": b} for a, b in ends}

    def _below(self, table: _Candidate, stop: int) -> list[str]:
        """Closing lines are a guess only if they have figures that could be readings."""
        if not (closing := self.lines[stop:]):
            return []
        note = (
            f"the table ends with row {self.lines[stop - 1][0]}. What follows, from "
            f"{_quoted(closing[0][1])} in row {closing[0][0]}, is taken as a closing remark, and "
            "left out."
        )
        numeric = [
            n for n, shape in self._shapes_in(table.stop, None) if shape.numbers | shape.faults
        ]
        if not numeric:
            return [note]
        further = {f"Read to row {numeric[-1]}": {"last_row": numeric[-1], "keep_totals": True}}
        return [Guess(note, "table.last_row", self._other_tables(table, below=True) or further)]

    def _shapes_in(self, start: int, stop: int | None) -> Iterator[tuple[int, RowShape]]:
        return zip((n for n, _ in self.rows[start:stop]), self.shapes[start:stop], strict=True)

    def _above(self, table: _Candidate) -> Iterator[Guess]:
        """Titles and settings are passed over in silence, but not what might be the table's own."""
        numeric = [
            number
            for (number, cells), shape in zip(self.rows[: table.top], self.shapes, strict=False)
            if _NUMBERS_ONLY.fullmatch(" ".join(map(str, cells))[:2000])
            or shape.is_like(table.run.shape)
            or (
                table.top > 2 * len(table.run)
                and 2 * len(shape.numbers) > max(4, len(shape.filled))
            )
        ]
        if numeric:
            note = f"the table begins in row {self.rows[table.top][0]}, so the numbers in "
            note += f"{_spans(numeric)} are not used."
            yield Guess(note, "table.header_row", self._other_tables(table, below=False))
        if table.top and not table.header.rows and self._touches(table.top):
            number, cells = self.rows[table.top - 1]
            if len(self.shapes[table.top - 1].filled) > 1 and self.options.header_row is None:
                note = (
                    f"row {number} does not fit the columns, so it is taken as a title, and the "
                    f"columns in their order. If {_quoted(cells)} is the header, separate its "
                    "names as the numbers are."
                )
                yield Guess(note, "table.header_row")
