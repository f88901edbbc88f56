"""The tab in which a standard's record is opened, entered and saved."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.base.presentation import with_unit
from labtools.study.examples import example, examples
from labtools.tables.table import Table
from labtools.views.blocks import Blocks
from labtools.widgets.controls import (
    Amount,
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    OpenFile,
    Text,
    Toggle,
    usually,
)
from labtools.widgets.grid import Grid
from labtools.widgets.library import LibraryEditor, LibraryItem, LibraryMenu
from labtools.widgets.page import Tab
from labtools.widgets.state import State
from labtools.workbooks.calibration import record_files, standard_views
from labtools.workbooks.calibration.budget import RECORD
from labtools.workbooks.calibration.entered_points import entered_points
from labtools.workbooks.calibration.from_dcc import ChoiceNeededError, record_from_dcc
from labtools.workbooks.calibration.standard import MAX_CALIBRATIONS, POINT_HEADINGS, StandardRecord
from labtools.workbooks.calibration.study import CalibrationStudy

LIBRARY = "standard"
CALIBRATIONS = f"{RECORD}.calibration"
_ENDINGS = ".toml,.xml"
_SAME_OR_NOT = {"yes": "The same one: add to its record", "no": "Another one: use it instead"}


class _Waiting(NamedTuple):
    """A file that can be read in several ways, until the user has chosen."""

    name: str
    content: bytes
    is_added: bool
    choices: Mapping[str, Any]
    question: ChoiceNeededError


def record_in(page: State) -> StandardRecord | None:
    """The draft's record, if it is whole."""
    with contextlib.suppress(InputError):
        return StandardRecord.parse(get_path(page.draft, RECORD))
    return None


def as_item(record: StandardRecord) -> LibraryItem:
    due = record.latest().due
    return LibraryItem(record.name, str(due or ""), record_files.record_text(record))


def download(page: State, record: StandardRecord) -> None:
    content = record_files.record_text(record).encode("utf-8", "replace")
    page.download = page.file_name(record.name, ".standard.toml"), content


def _with_record(page: State, keys: Data | None) -> Data:
    """The record takes the place of all that was entered for the standard before."""
    page.side_files.pop(RECORD, None)
    draft = set_path(page.draft, "view.calibration", None)
    return draft | {"reference": {"record": keys} if keys else {}}


def _using(page: State, record: StandardRecord, said: str = "") -> Data:
    page.notice = f"The standard is now “{record.name}”. {said}".strip()
    return _with_record(page, record_files.record_keys(record))


def _asking(page: State, waiting: _Waiting) -> Data:
    page.side_files[RECORD] = waiting
    page.notice = f"{waiting.name} is not in use yet. Answer the question in the tab “Standard”."
    return page.draft


def _open(
    page: State, name: str, content: bytes, *, is_added: bool, same: str = "", **choices: Any
) -> Data:
    """A certificate of the same standard joins its record."""
    if not record_files.is_xml(content):
        new, said = record_files.read_record(content, name), ""
    else:
        try:
            unit = CalibrationStudy.unit_for(page.draft)
            new, said = record_from_dcc(content, name, unit, **choices), "No signature was checked."
        except ChoiceNeededError as question:
            return _asking(page, _Waiting(name, content, is_added, choices, question))
    old = record_in(page)
    if is_added and not old:
        raise InputError("The record is incomplete. Complete it, and then add to it.")
    if old and is_added and old.name != new.name and not same:
        problem = f"{name} is for “{new.name}”, and this record for “{old.name}”."
        doubt = ChoiceNeededError(problem, "same", _SAME_OR_NOT)
        return _asking(page, _Waiting(name, content, is_added, choices, doubt))
    if same == "no" or not (old and (is_added or (said and old.name == new.name))):
        return _using(page, new, said)
    page.side_files.pop(RECORD, None)
    page.notice = f"{name} is added to the record. {said}".strip()
    keys = record_files.record_keys(record_files.merged(old, new))
    return page.with_changes({RECORD: keys, "view.calibration": None})


def _question(page: State) -> Controls:
    if not (waiting := page.side_files.get(RECORD)):
        return []
    question: ChoiceNeededError = waiting.question

    def answer(page: State, choice: str | None) -> Data:
        chosen = {**waiting.choices, question.name: choice}
        return (
            _open(page, waiting.name, waiting.content, is_added=waiting.is_added, **chosen)
            if choice
            else page.draft
        )

    binding = Binding(f"reference.{question.name}", lambda _: None, answer, owns=("reference",))
    words = question.problem.partition(" Choose ")[0]
    label = "The table to use" if question.name == "table" else "The standard is"
    return [Hint("question", words), Choice(binding, label, {None: "Choose…", **question.options})]


def _enter(page: State) -> Data:
    page.notice = "Enter the standard's name, and then its certificate."
    unit = page.evaluation.placeholders()["unit"]
    return _with_record(
        page, {"unit": unit, "interpolate": True, "calibration": [{"k": 2, "points": []}]}
    )


def _save(page: State) -> Data:
    if not (record := record_in(page)):
        raise InputError("The record is incomplete. Complete it, and then save it.")
    download(page, record)
    return page.draft


def _remove(page: State) -> Data:
    page.notice = "This job no longer uses the record. Undo brings it back."
    return _with_record(page, None)


MENU = LibraryMenu(
    "reference.remembered",
    "Choose a remembered standard",
    LIBRARY,
    lambda page, content: _using(
        page, record_files.read_record(content, "The remembered record", "utf-8")
    ),
    owns=("reference",),
)


@cache
def _simulated() -> set[str]:
    """The names of the examples' standards, which are none of the laboratory's."""
    every = (example("calibration", name).to_data() for name in examples("calibration"))
    return {get_path(keys, f"{RECORD}.name") for keys in every}


def _item(page: State) -> LibraryItem | None:
    record = record_in(page)
    return as_item(record) if record and record.name not in _simulated() else None


def _files(page: State) -> Controls:
    owns = ("reference",)
    buttons: list[Controls] = [
        OpenFile("Open a record or a certificate…", partial(_open, is_added=False), _ENDINGS, owns),
        Button("Enter a new record", _enter, owns=owns),
    ]
    if get_path(page.draft, RECORD) is not None:
        buttons += [
            OpenFile("Add a certificate…", partial(_open, is_added=True), _ENDINGS, owns),
            Button("Save the record", _save),
            Button("Use no record", _remove, owns=owns),
        ]
    return LibraryEditor("Files", LIBRARY, _item(page), buttons, _question, menu=MENU.key)


def _in_view(page: State) -> int:
    """Without a choice, the last."""
    last = len(get_path(page.draft, CALIBRATIONS, ())) - 1
    return max(0, min(int(get_path(page.draft, "view.calibration", last)), last))


def _add_calibration(page: State) -> Data:
    """The next certificate mostly has the same points."""
    every = list(get_path(page.draft, CALIBRATIONS, ()))
    like: Data = every[_in_view(page)] if every else {"k": 2}
    new: Data = {
        key: like[key] for key in ("laboratory", "section", "range", "unit", "k") if key in like
    }
    new["points"] = [[row[0], "", ""] for row in like.get("points", ())]
    return page.with_changes({CALIBRATIONS: [*every, new], "view.calibration": None})


def _remove_calibration(page: State) -> Data:
    rest = [c for i, c in enumerate(get_path(page.draft, CALIBRATIONS)) if i != _in_view(page)]
    return page.with_changes({CALIBRATIONS: rest, "view.calibration": None})


def _points(path: str, unit: str) -> Grid:
    header = (*(with_unit(name, unit) for name in POINT_HEADINGS[:3]), "k, if another")

    def table(page: State) -> Table:
        return Table(
            header, tuple((*row, "", "", "", "")[:4] for row in get_path(page.draft, path, ()))
        )

    def store(page: State, new: Table) -> Data:
        return set_path(page.draft, path, entered_points(new.without_empty_rows().rows, unit))

    return Grid(Binding(path, table, store), "Points")


def _negate(path: str, page: State) -> Data:
    def negated(row: Sequence[Any]) -> list[Any]:
        return [row[0], row[1] if isinstance(row[1], str) else 0 - row[1], *row[2:]]

    return set_path(page.draft, path, list(map(negated, get_path(page.draft, path, ()))))


def _calibration(page: State) -> Controls:
    every, at = get_path(page.draft, CALIBRATIONS, ()), _in_view(page)
    add = Button("Add a calibration", _add_calibration, owns=(CALIBRATIONS,))
    if not every:
        return add
    path, keys = f"{CALIBRATIONS}.{at}", ("date", "number", "section", "range")
    names = {
        i: ", ".join(str(each[key]) for key in keys if key in each) or "New"
        for i, each in enumerate(every)
    }
    chosen = replace(usually("view.calibration", len(every) - 1), get=_in_view)
    unit = str(every[at].get("unit", get_path(page.draft, f"{RECORD}.unit", "")))
    return [
        [Choice(chosen, options=names)] if every[1:] else [],
        Text(f"{path}.number", half=True, empty="none"),
        Text(f"{path}.laboratory", half=True, empty="not stated"),
        Text(f"{path}.date", half=True, empty="year-month-day"),
        Text(f"{path}.due", half=True, empty="year-month-day"),
        Box(f"{path}.k"),
        Toggle(usually(f"{path}.adjusted", False)),
        Hint(
            "points", "The correction is added to the value. It is an error with its sign changed."
        ),
        _points(f"{path}.points", unit),
        Button("Change the corrections' signs", partial(_negate, f"{path}.points"), owns=(path,)),
        Group(
            "Only for some points",
            Text(f"{path}.section", half=True, empty="every section"),
            Text(f"{path}.unit", half=True, empty="the record's"),
            Box(f"{path}.range", unit=unit, empty="every"),
            open=any(key in each for each in every for key in ("section", "range", "unit")),
        ),
        [add] if len(every) < MAX_CALIBRATIONS else [],
        [Button("Remove this calibration", _remove_calibration, owns=(CALIBRATIONS,))]
        if every[1:]
        else [],
    ]


def _editor(page: State) -> Controls:
    if (keys := get_path(page.draft, RECORD)) is None:
        return []
    unit, is_interpolated = str(keys.get("unit", "")), keys.get("interpolate", True)
    controls: Controls = [
        Text(f"{RECORD}.name", half=True, empty="with its serial number"),
        Text(f"{RECORD}.unit", half=True),
        Amount(f"{RECORD}.drift", unit=unit, half=True, empty="from its calibrations"),
        [Amount(f"{RECORD}.interpolation", unit=unit, half=True, empty="not known")]
        if is_interpolated
        else [],
        Toggle(replace(usually(f"{RECORD}.interpolate", None), get=lambda _: is_interpolated)),
        Group("Calibration", _calibration),
    ]
    return LibraryEditor("Record", LIBRARY, _item(page), controls, name_key=f"{RECORD}.name")


def _plots(page: State) -> Blocks:
    if record := record_in(page):
        return standard_views.record_plots(record, record.calibration[_in_view(page)])
    if get_path(page.draft, RECORD) is not None:
        return "Its corrections are drawn once the record is complete."
    return (
        "A record keeps a standard's certificates, so that each job takes its corrections, U and "
        "drift from there. Open one, open a Digital Calibration Certificate (XML), or enter one."
    )


TAB = Tab("Standard", _plots, controls=_files, below=_editor, shows_draft=True)
