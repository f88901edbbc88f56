"""A drawing's table on its way to and from the CMM's page."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.paths import Data, set_path
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx
from labtools.study import job
from labtools.study.core import Study
from labtools.study.examples import example
from labtools.tables.columns import ColumnChoices, ExpectedHeader
from labtools.tables.table import Table
from labtools.tables.upload import Upload
from labtools.widgets.column_menus import ColumnMenus
from labtools.widgets.controls import Button, Controls, Group
from labtools.widgets.importing import LoadTable
from labtools.widgets.state import State
from labtools.workbooks.cmm import drawing
from labtools.workbooks.cmm.study import CmmStudy

_EXPECTED = ExpectedHeader(drawing.ROLES)


def _table_in(upload: Upload) -> Table:
    """The upload's table. Of several sheets, it is the one that is headed as a drawing."""
    read = upload.read(_EXPECTED)
    if read.fault:
        raise read.fault
    if read.table:
        return read.table
    tables = {
        title: replace(upload, sheet=title).read(_EXPECTED).table for title in read.sheets[:20]
    }
    least = sum(role.required for role in drawing.ROLES)
    drawings = {title: t for title, t in tables.items() if t and _EXPECTED(t.header) >= least}
    if len(drawings) != 1:
        sheets = join_names(map(quoted, drawings or tables))
        raise InputError(f"{upload.name} has the sheets {sheets}. Save the drawing's by itself.")
    return drawings.popitem()[1]


def _with_drawing(table: Table, page: State, choices: ColumnChoices) -> Data:
    """The page keeps the table even if it is refused, so that its columns can be chosen."""
    is_read_again = False
    with contextlib.suppress(KeyError, InputError):
        earlier, its_choices = page.side_tables["drawing"]
        is_read_again = earlier is table and bool(drawing.keys_from(table, its_choices))
    page.side_tables["drawing"] = table, choices
    keys = drawing.keys_from(table, choices)
    draft = set_path(page.receiving("data" if is_read_again else "table"), "view.result", 0)
    count = len(keys["characteristic"])
    page.notice = f"The part is replaced by {count:,} characteristics from {table.source}."
    return job.with_changes(draft, keys)


class LoadDrawing(LoadTable):
    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return _with_drawing(_table_in(Upload(str(value)[:200], content)), page, ColumnChoices())


def _column_menus(page: State) -> Controls:
    if "drawing" not in page.side_tables:
        return []
    table, choices = page.side_tables["drawing"]
    found: Mapping[str, int] = {}
    with contextlib.suppress(InputError):
        found = drawing.matched(table, choices).columns
    menus = ColumnMenus(table, drawing.ROLES, choices, found).menus(
        partial(_with_drawing, table), "drawing."
    )
    name = drawing.CONTROL.removeprefix("group:")
    return Group(f"The role of each column of {table.source}", menus, name=name)


def _download(page: State, study: Study, name: str) -> Data:
    assert isinstance(study, CmmStudy)
    table = study.to_drawing()
    page.download = name, as_xlsx([Tabular("Drawing", table.header, table.rows)])
    return page.draft


drawing_files: Controls = (
    LoadDrawing("drawing", "Load a drawing…"),
    Button(
        "Download the drawing", lambda page: _download(page, page.parse(page.draft), "drawing.xlsx")
    ),
    Button(
        "Download a template",
        lambda page: _download(page, example("cmm", "drawing"), "drawing-template.xlsx"),
    ),
    _column_menus,
)
