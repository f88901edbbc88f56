"""An editable grid."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from labtools.base.errors import InputError
from labtools.base.numbers import format_in_full
from labtools.base.paths import Data
from labtools.tables import cells, text
from labtools.tables.headings import one_line
from labtools.tables.table import Cell, Table, typed_cell
from labtools.widgets.controls import KeyControl
from labtools.widgets.state import State

PAGE_ROWS = 20
MAX_COLUMNS = 60


def _shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else format_in_full(cell)


def _is_text(page: State, heading: str) -> bool:
    return page.study.expected(page.draft).keeps_as_text(heading)


@dataclass
class Grid(KeyControl):
    """Edits a Table, a page of rows at a time."""

    _: KW_ONLY
    grows: bool = True  # whether rows can be added and deleted
    names: int = 0  # how many columns at the left are labels, and cannot be edited

    def describe(self, page: State) -> Data:
        table: Table = self.value(page)
        count = len(table.rows) + self.grows
        first = min(page.first_rows.get(self.key, 0), (count - 1) // PAGE_ROWS * PAGE_ROWS)
        rows = [
            [_shown(c) for c in row[:MAX_COLUMNS]] for row in table.rows[first : first + PAGE_ROWS]
        ]
        lines: list[int | str] = [table.line(first + i) for i in range(len(rows))]
        header = [one_line(name) for name in table.header[:MAX_COLUMNS]]
        if self.grows and len(rows) < PAGE_ROWS:
            rows.append([""] * len(header))
            lines.append("+")
        shape = {
            "first": first,
            "total": len(table.rows),
            "pageRows": PAGE_ROWS,
            "names": self.names,
        }
        return {
            "type": "grid",
            "header": header,
            "rows": rows,
            "lines": lines,
            "grows": self.grows,
            **shape,
        }

    def place(self, table: Table, action: Data) -> tuple[int, int]:
        row = max(0, min(int(action.get("row", 0)), len(table.rows)))
        return row, max(0, min(int(action.get("column", 0)), len(table.header) - 1))

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        table: Table = self.value(page)
        action = value["action"]
        row, column = self.place(table, value)
        if action == "page":
            page.first_rows[self.key] = row // PAGE_ROWS * PAGE_ROWS
            return page.draft
        if action == "cell":
            typed = str.strip if _is_text(page, table.header[column]) else typed_cell
            table = table.with_block(row, column, [[typed(value["text"])]])
        elif action == "paste":
            table = self.pasted(page, table, row, column, content)
        elif action == "delete":
            lines = [*table.lines[:row], *table.lines[row + 1 :]]
            table = replace(table, rows=table.rows[:row] + table.rows[row + 1 :], lines=lines)
        if not self.grows and len(table.rows) > len(self.value(page).rows):
            raise InputError("The block has more rows than there is room for. Paste it higher up.")
        return super().apply(page, table, content)

    def pasted(self, page: State, table: Table, row: int, column: int, content: bytes) -> Table:
        """A block of cells, written over the table from one cell on."""
        source = text.decode(content, "The pasted block", "utf-8").rstrip("\r\n")
        written: Sequence[Sequence[str]] = [line.split("\t") for line in source.splitlines()]
        if "\t" not in source and any(
            isinstance(typed_cell(line[0]), str) and line[0] for line in written
        ):
            written = [line for _, line in text.split(source, "The pasted block")[0]]
        if not written:
            return table
        width = max(map(len, written))
        if column and width == len(table.header) and column <= self.names:
            column = 0  # the block came with its row labels
        table.with_block(row, column, [[""] * width])  # refuses a block that is too wide
        columns = list(
            zip(*([*line, *[""] * (width - len(line))] for line in written), strict=True)
        )
        typed = (
            [cell.strip() for cell in own] if _is_text(page, heading) else cells.typed_column(own)
            for heading, own in zip(table.header[column:], columns, strict=False)
        )
        block = Table(("",) * width, tuple(zip(*typed, strict=True)), "The pasted block")
        page.notice = " ".join(cells.decimal_mark_notes(block, columns, "\t"))
        return table.with_block(row, column, block.rows)
