"""The study's table on a page: load, paste or type it, choose its columns, and leave rows out."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from labtools.base.errors import InputError, join_names
from labtools.base.paths import Data, set_path
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx
from labtools.tables import text
from labtools.tables.table import Table, typed_cell
from labtools.tables.upload import Upload
from labtools.widgets.controls import Binding, Button, Choice, Controls, Hint
from labtools.widgets.grid import MAX_COLUMNS, Grid
from labtools.widgets.importing import LoadTable, how_it_was_read, import_table, with_table
from labtools.widgets.state import State


def present_table(page: State) -> Table:
    if (table := page.draft.get("readings")) is None:
        return Table(page.template.header, ())
    assert isinstance(table, Table)
    return table


def _roles(page: State, table: Table) -> dict[str, tuple[int, str]]:
    """Each role's column, and in words the unit in which it is read."""
    typed = {key: page.draft[key] for key in page.study.about_its_columns if key in page.draft}
    study = page.evaluation.study.model_copy(update=typed)
    with contextlib.suppress(InputError):
        found = study.find_columns(table) if table.rows else {}
        words = {
            role: f"{given} → {wanted}"
            if given and wanted and given != wanted
            else given or (f"taken as {wanted}" if wanted else "no unit given")
            for role, (given, wanted) in study.column_units(table, found).items()
        }
        return {role: (column, words.get(role, "")) for role, column in found.items()}
    return {}


def _is_whole_table(content: bytes) -> bool:
    """A block of several rows and columns is a table, and no old reading is left beside it."""
    if content.strip().count(b"\n") < 1 or not any(sign in content for sign in b"\t;,| "):
        return False
    lines = text.decode(content, "The pasted block").splitlines()[1:50]
    # One column with decimal commas is none.
    return any(isinstance(typed_cell(line), str) for line in lines if line.strip())


class ReadingsGrid(Grid):
    def describe(self, page: State) -> Data:
        spec, out = super().describe(page), set(page.draft.get("exclude", ()))
        roles = _roles(page, self.value(page))
        words = ["not used" if roles else ""] * len(spec["header"])
        for column in range(len(words)):
            if own := [role for role, (at, _) in roles.items() if at == column]:
                further = (role.split()[-1] for role in own[1:])  # as in "reference M2 M4"
                name, unit = " ".join([own[0], *further]), roles[own[0]][1]
                words[column] = f"{name}, {unit}" if unit else name
        left_out = [spec["first"] + row + 1 in out for row in range(len(spec["rows"]))]
        return spec | {"headings": True, "parts": words, "leftOut": left_out}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        action, out = value["action"], set(page.draft.get("exclude", ()))
        if action == "paste" and value["row"] <= 0 == value["column"] and _is_whole_table(content):
            return import_table(page, Upload("the pasted block", content, is_pasted=True))
        number = int(value.get("row", 0)) + 1
        if action == "leave":
            out = out | {number} if value["out"] else out - {number}
            is_there = 1 <= number <= len(self.value(page).rows)
            return set_path(page.draft, "exclude", sorted(out) or None) if is_there else page.draft
        draft = super().apply(page, value, content)
        if action == "paste":
            page.notice = f"Pasted. The cells around the block are as they were. {page.notice}"
        elif action == "delete":
            moved = sorted(n - (n > number) for n in out - {number})
            draft = set_path(draft, "exclude", moved or None)
        return draft


def _template(page: State) -> Data:
    table = Tabular("Readings", page.template.header, page.template.rows)
    page.download = f"{page.method}-template.xlsx", as_xlsx([table])
    return page.draft


def _add_column(page: State) -> Data:
    table = present_table(page)
    wider = replace(table, header=(*table.header, ""), rows=tuple((*row, "") for row in table.rows))
    return set_path(page.draft, "readings", wider)


def _clear(page: State) -> Data:
    page.upload = None
    return with_table(page, None)


def headings_found(page: State) -> dict[str, str]:
    """The heading of each role's column."""
    table = present_table(page)
    return {role: table.heading(column) for role, (column, _) in _roles(page, table).items()}


def column_choice(table: Table, role: str, label: str, found: Mapping[str, str]) -> Choice:
    headings = [table.heading(i) for i in range(min(MAX_COLUMNS, len(table.header)))]
    options = {
        h if headings.count(h) == 1 else f"column {i + 1}": h for i, h in enumerate(headings)
    }
    automatic = f"Automatic: {found.get(role, 'none')}"
    return Choice(f"columns.{role}", label, {None: automatic, **options})


def _what_was_read(page: State, with_choices: bool) -> Controls:
    table = present_table(page)
    if not table.rows:
        return Hint(
            "read",
            "No table yet. Paste a block from a spreadsheet into the first cell, or load a file.",
        )
    found = headings_found(page)
    roles = join_names((f"{role} from “{heading}”" for role, heading in found.items()), 4)
    said = f"Read {len(table.rows):,} rows and {len(table.header)} columns from {table.source}"
    choices = [
        column_choice(table, role.name, f"Column of {role.in_words}", found)
        for role in page.evaluation.study.roles
        if with_choices
    ]
    return [Hint("read", f"{said}: {roles}." if roles else f"{said}."), *choices]


TEMPLATE = Button("Download a template", _template)
TABLE = Binding("readings", present_table, lambda page, t: set_path(page.draft, "readings", t))


@dataclass(frozen=True)
class Readings:
    """The study's table, with how its file was read and which column has which role.

    Parameters
    ----------
    label, choices : str, bool
        The grid's label, and whether it has a menu for each role.
    grid, further : class, controls
        Another kind of grid, and further controls of the workbook's own.
    """

    label: str = "Readings"
    choices: bool = True
    grid: type[ReadingsGrid] = ReadingsGrid
    further: Controls = ()

    def __call__(self, page: State) -> Controls:
        return [
            LoadTable(),
            TEMPLATE,
            Button("Add a column", _add_column),
            Button("Clear the table", _clear),
            _what_was_read(page, self.choices),
            self.further,
            how_it_was_read,
            self.grid(TABLE, self.label),
        ]
