"""A budget sheet on a page: its name and unit, and its rows to edit in place."""

import contextlib
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError
from labtools.base.paths import Data, set_path
from labtools.tables.cells import with_last_zeros
from labtools.tables.columns import ColumnChoices
from labtools.tables.table import Table
from labtools.widgets import readings
from labtools.widgets.controls import Button, Choice, Controls, Text
from labtools.widgets.grid import PAGE_ROWS
from labtools.widgets.importing import LoadTable, how_it_was_read
from labtools.widgets.state import State
from labtools.workbooks.model.budget_sheet.rows import RowKind
from labtools.workbooks.model.budget_sheet.sheet import MAX_ROWS, Budget, as_budget_sheet, find_rows
from labtools.workbooks.model.study import ModelEvaluation

_FIRST = Table(
    ("Source", "Value", "Uncertainty", "Unit", "Distribution", "Divisor", "Sensitivity", "dof"),
    (("First source", 0, 0, "", "normal", 1, "", ""),),
)


def _kinds(page: State, table: Table) -> dict[int, RowKind]:
    """The kind of each row that counts, by its place in the whole table."""
    left_out = set(page.draft.get("exclude", ()))
    with contextlib.suppress(InputError):
        counted = [i for i in range(min(len(table.rows), MAX_ROWS + 1)) if i + 1 not in left_out]
        choices, budget = ColumnChoices.of(page.draft), Budget.parse(page.draft["budget"])
        rows = find_rows(table.take(counted).without_empty_rows(), choices, budget)
        return {rows.table.position(i): kind for i, kind in enumerate(rows.kinds)}
    return {}


def _end_of_sources(page: State, table: Table) -> int:
    kinds = _kinds(page, table)
    last = max((row for row, kind in kinds.items() if kind == "source"), default=-1)
    return min((row for row in kinds if row > last), default=len(table.rows))


def _add_source(page: State) -> Data:
    table = readings.present_table(page)
    at = _end_of_sources(page, table)
    rows = (*table.rows[:at], ("",) * len(table.header), *table.rows[at:])
    left_out = [number + (number > at) for number in page.draft.get("exclude", ())]
    page.first_rows["readings"] = at // PAGE_ROWS * PAGE_ROWS
    draft = set_path(page.draft, "readings", replace(table, rows=rows, lines=()))
    return set_path(draft, "exclude", left_out or None)


class _SheetGrid(readings.ReadingsGrid):
    def describe(self, page: State) -> Data:
        spec, table = super().describe(page), self.value(page)
        if _end_of_sources(page, table) < len(table.rows) and spec["lines"][-1] == "+":
            spec |= {key: spec[key][:-1] for key in ("rows", "lines")}  # none under the totals
        kinds, shown = _kinds(page, table), range(spec["first"], spec["first"] + len(spec["rows"]))
        return spec | {"passedOver": [kinds.get(row, "source") != "source" for row in shown]}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        draft = super().apply(page, value, content)
        if value["action"] != "cell":
            return draft
        table: Table = draft["readings"]
        row, column = self.place(self.value(page), value)
        typed = with_last_zeros([table.rows[row][column]], [value["text"]])
        return draft | {"readings": table.with_block(row, column, [typed])}


def start_a_sheet(page: State) -> Data:
    page.notice, page.upload = "Load, paste or type your sheet. Undo brings the formula back.", None
    return as_budget_sheet(page.receiving("data")) | {"readings": _FIRST}


def _figures_menu(page: State) -> Controls:
    """It is there only for a sheet that needs it."""
    evaluation = page.evaluation
    sheet = evaluation.sheet if isinstance(evaluation, ModelEvaluation) else None
    has_divisors = sheet and all(sheet.rows.text(s.row, "divisor") for s in sheet.sources)
    is_needed = page.fault or not has_divisors or "figures" in page.draft["budget"]
    return Choice("budget.figures") if is_needed else []


def result(page: State) -> Controls:
    found = page.evaluation.result.unit
    unit = Text("budget.unit", half=True, empty=f"from the sheet: {found or 'none'}")
    return [Text("budget.name", half=True), unit, _figures_menu]


def sheet(page: State) -> Controls:
    """The sheet's controls in the first tab, if the study has a sheet."""
    if "budget" not in page.draft:
        return []
    is_unreadable = page.upload and (page.upload.fault or page.upload.table is None)
    return [
        LoadTable(label="Load a sheet…"),
        readings.TEMPLATE,
        Button("Add a source", _add_source, owns=("readings", "exclude")),
        [how_it_was_read] if is_unreadable else [],
        _SheetGrid(readings.TABLE, "Sources: edit them, or paste a sheet into the first cell"),
    ]


def table(page: State) -> Controls:
    """The sheet with how it was read; or a table of readings for the inputs."""
    if "budget" not in page.draft:
        return readings.Readings(choices=False)
    return readings.Readings("Sources", grid=_SheetGrid)
