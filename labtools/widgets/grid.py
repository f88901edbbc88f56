"""An editable grid, and the readings table with its upload and its choice of columns."""

import contextlib
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

from labtools.base.errors import InputError, listing
from labtools.base.paths import Data, set_path
from labtools.base.table import Cell, Table, typed_cell
from labtools.files import cells, tables, text
from labtools.widgets.controls import Binding, Button, Choice, Control, Controls, Field, Hint

if TYPE_CHECKING:
    from labtools.widgets.page import Page

PAGE_ROWS = 20
MOST_COLUMNS = 60


def _shown(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


@dataclass
class Grid(Field):
    """Edits a Table, a page of rows at a time."""

    _: KW_ONLY
    grows: bool = True  # whether rows can be added and deleted
    names: int = 0  # how many columns at the left are labels, and cannot be edited

    def describe(self, page: "Page") -> Data:
        table: Table = self.value(page)
        count = len(table.rows) + self.grows
        first = min(page.first_rows.get(self.key, 0), (count - 1) // PAGE_ROWS * PAGE_ROWS)
        rows = [
            [_shown(c) for c in row[:MOST_COLUMNS]] for row in table.rows[first : first + PAGE_ROWS]
        ]
        lines: list[int | str] = [table.line(first + i) for i in range(len(rows))]
        header = list(table.header[:MOST_COLUMNS])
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

    def apply(self, page: "Page", value: Any, content: bytes) -> Data:
        table: Table = self.value(page)
        action = value["action"]
        row = max(0, min(int(value.get("row", 0)), len(table.rows)))
        column = max(0, min(int(value.get("column", 0)), len(table.header) - 1))
        if action == "page":
            page.first_rows[self.key] = row // PAGE_ROWS * PAGE_ROWS
            return page.draft
        if action == "cell":
            table = table.with_block(row, column, [[typed_cell(value["text"])]])
        elif action == "paste":
            table = self.pasted(page, table, row, column, content)
        elif action == "delete":
            lines = [*table.lines[:row], *table.lines[row + 1 :]]
            table = replace(table, rows=table.rows[:row] + table.rows[row + 1 :], lines=lines)
        elif action == "heading":
            header = (*table.header[:column], value["text"].strip(), *table.header[column + 1 :])
            table = replace(table, header=header)
        if not self.grows and len(table.rows) > len(self.value(page).rows):
            raise InputError("The block has more rows than there is room for. Paste it higher up.")
        return super().apply(page, table, content)

    def pasted(self, page: "Page", table: Table, row: int, column: int, content: bytes) -> Table:
        """A block of cells, written over the table from one cell on."""
        source = text.decode(content, "The pasted block").rstrip("\r\n")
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
        block = Table(
            ("",) * width,
            tuple(zip(*map(cells.typed_column, columns), strict=True)),
            "The pasted block",
        )
        page.notice = " ".join(cells.doubts(block, columns, "\t"))
        return table.with_block(row, column, block.rows)


def _present_table(page: "Page") -> Table:
    if (table := page.draft.get("readings")) is None:
        return Table(page.template.header, ())
    assert isinstance(table, Table)
    return table


def _with_table(page: "Page", table: Table | None) -> Data:
    """The draft with another table, and without the choices that belonged to the old one."""
    page.first_rows.clear()
    draft = page.untitled
    for key in ("columns", "pair", "view.page"):
        draft = set_path(draft, key, None)
    return set_path(draft, "readings", table)


class _ReadingsGrid(Grid):
    def describe(self, page: "Page") -> Data:
        return super().describe(page) | {"headings": True}

    def apply(self, page: "Page", value: Any, content: bytes) -> Data:
        at_start = value["action"] == "paste" and value["row"] <= 0 and value["column"] == 0
        if at_start and (table := self._whole_table(content)):
            page.notice = f"The table is replaced by the {len(table.rows)} pasted rows."
            header = self.value(page).header
            if any(table.header) or len(table.header) != len(header):
                return _with_table(page, table)
            return page.untitled | {"readings": replace(table, header=header)}
        draft = super().apply(page, value, content)
        if value["action"] == "paste":
            page.notice = f"Pasted. The cells around the block are as they were. {page.notice}"
        return draft

    def _whole_table(self, content: bytes) -> Table | None:
        """A block of several rows and columns is a table, and no old reading is left beside it."""
        if content.strip().count(b"\n") < 1 or not any(sign in content for sign in b"\t;,| "):
            return None
        source = text.decode(content, "The pasted block")
        if all(
            not isinstance(typed_cell(line), str)
            for line in source.splitlines()[1:50]
            if line.strip()
        ):
            return None  # one column with decimal commas
        return tables.parse_table(content, "the pasted block")


class _Upload(Control):
    label = "Load a table…"

    def describe(self, page: "Page") -> Data:
        return {"type": "upload", "accept": ".csv,.tsv,.txt,.dat,.prn,.xlsx,.xlsm,.xls,.ods"}

    def apply(self, page: "Page", value: Any, content: bytes) -> Data:
        name = str(value)[:200]
        try:
            table = tables.parse_table(content, name)
        except tables.SheetNeededError as error:
            page.workbook = name, content, error.sheets
            page.notice = f"{name} has tables on several sheets. Choose one."
            return page.draft
        page.workbook = None
        return _with_table(page, table)


class _Template(Control):
    label = "Download a template"

    def describe(self, page: "Page") -> Data:
        return {"type": "button"}

    def apply(self, page: "Page", value: Any, content: bytes) -> Data:
        from labtools.base.tabular import Tabular
        from labtools.views.workbook import workbook

        table = Tabular("Readings", page.template.header, page.template.rows)
        page.download = f"{page.method}-template.xlsx", workbook([table])
        return page.draft


def _add_column(page: "Page") -> Data:
    table = _present_table(page)
    wider = replace(table, header=(*table.header, ""), rows=tuple((*row, "") for row in table.rows))
    return set_path(page.draft, "readings", wider)


def _sheet_choice(page: "Page") -> Controls:
    if not page.workbook:
        return []
    name, content, sheets = page.workbook
    source = _present_table(page).source
    binding = Binding(
        "sheet",
        lambda _: next((s for s in sheets if source == tables.sheet_source(name, s)), None),
        lambda _, sheet: (
            _with_table(page, tables.parse_table(content, name, sheet)) if sheet else page.draft
        ),
    )
    return Choice(binding, f"Sheet of {name}", {None: "Choose a sheet…"} | {s: s for s in sheets})


def _what_was_read(page: "Page") -> Controls:
    table = _present_table(page)
    if not table.rows:
        return Hint(
            "read",
            "No table yet. Paste a block from a spreadsheet into the first cell, or load a file.",
        )
    headings = [table.heading(i) for i in range(min(MOST_COLUMNS, len(table.header)))]
    found: dict[str, int] = {}
    with contextlib.suppress(InputError):
        chosen = {"columns": page.draft.get("columns", {})}
        found = page.evaluation.study.model_copy(update=chosen).find_columns(table)
    parts = listing(
        f"{role} from “{table.heading(i)}”"
        + (" (no unit given)" * (not table.unit(i) and role not in ("pair", "direction")))
        for role, i in list(found.items())[:4]
    )
    more = f", and {len(found) - 4} more" * (len(found) > 4)
    said = f"Read {len(table.rows):,} rows and {len(table.header)} columns from {table.source}"
    options = {h if headings.count(h) == 1 else str(i + 1): h for i, h in enumerate(headings)}
    choices = [
        Choice(
            f"columns.{role.name}",
            f"Column of the {role.name}",
            {
                None: "Automatic: "
                f"{table.heading(found[role.name]) if role.name in found else 'none'}",
                **options,
            },
        )
        for role in page.evaluation.study.roles
    ]
    return [Hint("read", f"{said}: {parts}{more}." if parts else f"{said}."), *choices]


@dataclass(frozen=True)
class Readings:
    """The study's table: load, paste or type it, see what was read, and choose its columns."""

    label: str = "Readings"

    def __call__(self, page: "Page") -> Controls:
        def store(page: "Page", table: Table) -> Data:
            return set_path(page.draft, "readings", table)

        return [
            _Upload(),
            _Template(),
            Button("Add a column", _add_column),
            Button("Clear the table", lambda page: _with_table(page, None)),
            _sheet_choice,
            _what_was_read,
            _ReadingsGrid(Binding("readings", _present_table, store), self.label),
        ]
