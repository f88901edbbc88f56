"""The study's table on a page: load, paste or type it, choose its columns, and leave rows out."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from labtools.base.errors import InputError, join_names
from labtools.base.paths import Data, set_path
from labtools.documents.xlsx import as_xlsx, readings_for_xlsx
from labtools.study.core import Study
from labtools.tables import text
from labtools.tables.checks import with_headings
from labtools.tables.columns import ColumnChoices
from labtools.tables.table import Table, typed_cell
from labtools.tables.upload import Upload
from labtools.widgets.column_menus import ColumnMenus
from labtools.widgets.controls import Binding, Button, Controls, Group, Hint
from labtools.widgets.grid import Grid
from labtools.widgets.importing import LoadTable, how_it_was_read, import_table, with_table
from labtools.widgets.state import State

OPEN_UP_TO = 12  # columns. The menus of more are folded away


def present_table(page: State) -> Table:
    if (table := page.draft.get("readings")) is None:
        return Table(page.header, ())
    assert isinstance(table, Table)
    return table


def _study_as_typed(page: State) -> Study:
    """The last right study, with the table and the choices that the draft has, right or wrong."""
    study = page.evaluation.study
    defaults: dict[str, object] = {"columns": {}, "unused_columns": None, "exclude": None}
    typed = {key: page.draft[key] for key in study.about_its_columns if key in page.draft}
    return study.model_copy(update=defaults | typed | {"readings": present_table(page)})


def _roles(page: State) -> dict[str, tuple[int, str]]:
    """Each role's column, and in words the unit in which it is read."""
    study, table = _study_as_typed(page), present_table(page)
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
    lines = text.decode(content, "The pasted block", "utf-8").splitlines()[1:50]
    # One column with decimal commas is none.
    return any(isinstance(typed_cell(line), str) for line in lines if line.strip())


class ReadingsGrid(Grid):
    def describe(self, page: State) -> Data:
        spec, out = super().describe(page), set(page.draft.get("exclude", ()))
        roles = _roles(page)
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
            return import_table(page, Upload.pasted(content))
        number = int(value.get("row", 0)) + 1
        if action == "leave":
            out = out | {number} if value["out"] else out - {number}
            is_there = 1 <= number <= len(self.value(page).rows)
            return set_path(page.draft, "exclude", sorted(out) or None) if is_there else page.draft
        if action == "heading":
            table = self.value(page)
            new = {self.place(table, value)[1]: value["text"].strip()}
            return page.with_changes(with_headings(table, page.draft.get("columns", {}), new))
        draft = super().apply(page, value, content)
        if action == "paste":
            page.receiving("data")
            page.notice = f"Pasted. The cells around the block are as they were. {page.notice}"
        elif action == "delete":
            moved = sorted(n - (n > number) for n in out - {number})
            draft = set_path(draft, "exclude", moved or None)
        return draft


def _template(page: State) -> Data:
    table = readings_for_xlsx(page.template, page.study.expected(page.draft))
    page.download = f"{page.method}-template.xlsx", as_xlsx([table])
    return page.draft


def _add_column(page: State) -> Data:
    table = present_table(page)
    wider = replace(table, header=(*table.header, ""), rows=tuple((*row, "") for row in table.rows))
    return set_path(page.draft, "readings", wider)


def _clear(page: State) -> Data:
    page.upload = None
    return with_table(page, None)


def _with_choices(page: State, choices: ColumnChoices) -> Data:
    """The roles that the table was saved with no longer hold."""
    keys = {"columns": dict(choices.columns), "unused_columns": choices.unused or None}
    return page.with_changes(keys | {"readings": replace(present_table(page), saved_roles=None)})


def _what_was_read(page: State, with_choices: bool) -> Controls:
    table = present_table(page)
    if not table.rows:
        return Hint(
            "read",
            "No table yet. Paste a block from a spreadsheet into the first cell, or load a file.",
        )
    found = {role: column for role, (column, _) in _roles(page).items()}
    roles = join_names((f"{role} from “{table.heading(i)}”" for role, i in found.items()), 4)
    said = f"Read {len(table.rows):,} rows and {len(table.header)} columns from {table.source}"
    hint = Hint("read", f"{said}: {roles}." if roles else f"{said}.")
    study = _study_as_typed(page)
    if not (with_choices and study.column_roles()):
        return hint
    menus = ColumnMenus(table, study.column_roles(), study.column_choices, found)
    is_open = len(table.header) <= OPEN_UP_TO or not found
    return [
        hint,
        Group("The role of each column", menus.menus(_with_choices), open=is_open, name="columns"),
    ]


TEMPLATE = Button("Download a template", _template)
TABLE = Binding(
    "readings",
    present_table,
    lambda page, t: set_path(page.draft, "readings", t),
    owns=("exclude", "columns"),
)


@dataclass(frozen=True)
class Readings:
    """The study's table, with how its file was read and which column has which role.

    Parameters
    ----------
    label, choices : str, bool
        The grid's label, and whether it has a menu for each column.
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
            Button("Add a column", _add_column, owns=("readings",)),
            Button("Clear the table", _clear, owns=("readings",)),
            _what_was_read(page, self.choices),
            self.further,
            how_it_was_read,
            self.grid(TABLE, self.label),
        ]
