"""The comparison's controls and tabs. A slider or a tick changes a cell of the table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

from labtools.base.errors import InputError, join_names, plural, quoted
from labtools.base.numbers import last_place
from labtools.base.paths import Data, get_path, set_path
from labtools.base.presentation import Markup
from labtools.tables.table import Cell, Table
from labtools.views import common
from labtools.widgets.controls import (
    Binding,
    Box,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    Toggle,
    round_up,
)
from labtools.widgets.importing import with_table
from labtools.widgets.page import Tab
from labtools.widgets.panels import coverage, monte_carlo_tab, result_picker, uncertainty
from labtools.widgets.readings import Readings
from labtools.widgets.several_files import OpenStudies
from labtools.widgets.state import State
from labtools.workbooks.comparison import views
from labtools.workbooks.comparison.collecting import MAX_FILES, collect
from labtools.workbooks.comparison.reported import is_included
from labtools.workbooks.comparison.study import ESTIMATORS, ComparisonEvaluation

MAX_TICKS = 40  # of more participants, only the chosen one has a tick
_KINDS = {**ESTIMATORS, "given": "A given value", "participant": "One participant's result"}
_LAYOUT = (
    "Give the columns participant, value, and u; or U, with a column k. You may add included (yes "
    "or no), and point for several measurands."
)


def _evaluation(page: State) -> ComparisonEvaluation:
    assert isinstance(page.evaluation, ComparisonEvaluation)
    return page.evaluation


def _kind(page: State) -> str:
    if "reference_participant" in page.draft:
        return "participant"
    given = page.draft["reference"]
    return given if isinstance(given, str) else "given"


def _with_kind(page: State, kind: str) -> Data:
    """A given value starts empty, since one that came from the results would not be independent."""
    if kind == _kind(page):
        return page.draft
    own = {"given": {"expanded": 0, "k": 2}, "participant": "weighted-mean"}.get(kind, kind)
    first = _evaluation(page).point.results.names[0] if kind == "participant" else None
    return page.with_changes({"reference": own, "reference_participant": first})


def reference(page: State) -> Controls:
    kind = Choice(Binding("reference", _kind, _with_kind, ("reference_participant",)), "", _KINDS)
    if _kind(page) == "given":
        unit = page.key("reference").unit
        return [kind, Box("reference.value", "Its value", unit), uncertainty("reference")]
    if _kind(page) != "participant":
        return kind
    names = [page.draft["reference_participant"], *_evaluation(page).point.results.names]
    return [kind, Choice("reference_participant", options={name: name for name in names})]


def _is_in_step(page: State) -> bool:
    """Whether the draft's table has the rows and columns of the last one that was evaluated."""
    typed, known = page.draft.get("readings"), page.evaluation.study.readings
    if not (typed and known):
        return False
    has_its_columns = typed.header[: len(known.header)] == known.header
    return bool(has_its_columns and len(typed.rows) == len(known.rows))


def _with_cell(page: State, row: int, column: int, cell: Cell) -> Data:
    return page.draft | {"readings": page.draft["readings"].with_block(row, column, [[cell]])}


def _tick(page: State, position: int) -> Toggle:
    found = _evaluation(page)
    row, column = found.point.results.rows[position], found.columns.get("included")
    table: Table = page.draft["readings"]
    if column is None and table.header[-1] == "included":  # added since the last evaluation
        column = len(table.header) - 1

    def store(page: State, is_ticked: bool) -> Data:
        answer = "yes" if is_ticked else "no"
        if column is not None:
            return _with_cell(page, row, column, answer)
        rows = (
            (*cells, answer if i == row else "yes" if any(c != "" for c in cells) else "")
            for i, cells in enumerate(table.rows)
        )
        return page.draft | {
            "readings": replace(table, header=(*table.header, "included"), rows=tuple(rows))
        }

    is_ticked = column is None or is_included(table.rows[row][column])
    binding = Binding(f"included.{position}", lambda _: is_ticked, store, ("readings",))
    return Toggle(binding, found.point.results.names[position])


def _chosen(page: State) -> int:
    count = len(_evaluation(page).point.results.names)
    return min(int(get_path(page.draft, "view.participant", 0)), count - 1)


def included(page: State) -> Controls:
    count = len(_evaluation(page).point.results.names)
    shown = range(count) if count <= MAX_TICKS else [_chosen(page)]
    return [_tick(page, i) for i in shown] if _is_in_step(page) else []


def _cell_slider(
    page: State, role: str, label: str, size: float, ends: tuple[float, float]
) -> Slider:
    """`size` is the slider's number for 1 in the chosen participant's cell."""
    found = _evaluation(page)
    row, column = found.point.results.rows[_chosen(page)], found.columns[role]
    cell = page.draft["readings"].rows[row][column]

    def store(page: State, value: Any) -> Data:
        if isinstance(value, str) or (role == "u" and value <= 0):
            wanted = "a number above zero" if role == "u" else "a number"
            raise InputError(f"{label}: enter {wanted}, not {quoted(value)}.")
        return _with_cell(page, row, column, value if size == 1 else float(f"{value / size:.12g}"))

    shown = cell if isinstance(cell, str) or size == 1 else float(f"{cell * size:.10g}")
    binding = Binding(f"participant.{role}", lambda _: shown, store, ("readings",))
    return Slider(binding, label, found.point.results.unit, *ends)


def sliders(page: State) -> Controls:
    """For the result and the claimed U of the chosen participant."""
    found = _evaluation(page)
    if not (_is_in_step(page) and (table := found.study.readings)):
        return []
    own, at = found.point.results, _chosen(page)
    claimed = float(2 * own.u[at])
    size = float(f"{claimed / table.take([own.rows[at]]).numbers(found.columns['u'])[0]:.12g}")
    reach = round_up(float(2 * own.u.max()))
    low, high = (
        round(x, -last_place(reach)) for x in (own.values.min() - reach, own.values.max() + reach)
    )
    return [
        _cell_slider(page, "value", f"Result of {own.names[at]}", 1, (float(low), float(high))),
        _cell_slider(page, "u", "Its U, for k = 2", size, (reach / 200, reach)),
    ]


def participant(page: State) -> Controls:
    names = dict(enumerate(_evaluation(page).point.results.names))
    chosen = Binding(
        "view.participant", _chosen, lambda page, i: set_path(page.draft, "view.participant", i)
    )
    return Choice(chosen, options=names) if _is_in_step(page) else []


def _from_a_class(
    page: State, files: Sequence[tuple[str, bytes]], unsent: Mapping[str, str]
) -> Data:
    table, remarks = collect(files)
    remarks = [*unsent.values(), *remarks]
    if table is None:
        raise InputError(f"No file gave a result to compare. {' '.join(remarks[:3])}")
    count = len({row[table.header.index("participant")] for row in table.rows})
    page.upload, page.notice = None, f"The table has {count} {plural('participant', count)}."
    if remarks[3:]:  # too many for the head of the page
        names = (n for n in {**dict(files), **unsent} if any(r.startswith(n) for r in remarks))
        unused = join_names(names, 12)
        short = f"“For a class” has {len(remarks)} remarks on the files."
        short += f" Not used, or only in part: {unused}." if unused else ""
        table = replace(table, notes=(short,))
    else:
        table = replace(table, notes=tuple(remarks))
    page.side_files["class"] = table.notes, remarks if remarks[3:] else []
    return with_table(page, table)


def for_a_class(page: State) -> Controls:
    notes, remarks = page.side_files.get("class", ((), []))
    is_current = (table := page.draft.get("readings")) and table.notes == notes
    text = f"Or drop them on the page: up to {MAX_FILES} saved studies or reports."
    lines = Markup("<br>".join(map(escape, remarks)))
    return [
        OpenStudies("Open the students' files…", _from_a_class, MAX_FILES, ("readings",)),
        Hint("drop", text),
        [Hint("not used", lines)] if remarks and is_current else [],
    ]


CONTROLS: Controls = (
    result_picker("Point in view"),
    Group("Reference", reference),
    Group("Change one result", participant, sliders),
    Group("Included", included),
    Group("For a class", for_a_class),
    coverage,
)
TABS = (
    Tab("Result", views.results, views.differences, views.some_participants),
    Tab("Participants", views.participants),
    Tab("Readings", lambda _: _LAYOUT, views.results, controls=Readings("Results")),
    Tab("Reference value", views.reference_values, common.contributions, common.budget),
    monte_carlo_tab(),
)
