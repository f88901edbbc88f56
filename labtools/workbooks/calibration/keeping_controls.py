"""The tab that turns a finished calibration into a standard's record."""

import contextlib

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path
from labtools.study.certificate import Certificate
from labtools.views.blocks import Blocks
from labtools.widgets.certificate import entry
from labtools.widgets.controls import Choice, Controls, Hint, OpenFile, Text, Toggle, usually
from labtools.widgets.library import LibraryAdder, LibraryItem
from labtools.widgets.page import Tab
from labtools.widgets.state import State
from labtools.workbooks.calibration import keeping, record_files, standard_views
from labtools.workbooks.calibration.standard import StandardRecord
from labtools.workbooks.calibration.standard_controls import LIBRARY, as_item, download
from labtools.workbooks.calibration.study import CalibrationEvaluation


def _new_record(page: State) -> StandardRecord:
    evaluation = page.completed("kept as a standard", whole=True)
    assert isinstance(evaluation, CalibrationEvaluation)
    return keeping.record_of(evaluation)


def _saved(page: State, record: StandardRecord) -> StandardRecord:
    download(page, record)
    count = len({each.date for each in record.calibration})
    page.notice = f"The record “{record.name}” is saved" + (
        f", with calibrations of {count} dates." if count > 1 else "."
    )
    return record


def _keep(page: State, remembered: bytes) -> LibraryItem:
    new = _new_record(page)
    old = (
        record_files.read_record(remembered, "The remembered record", "utf-8")
        if remembered
        else None
    )
    return as_item(
        _saved(page, record_files.merged(old, new) if old and old.name == new.name else new)
    )


def _add_to_file(page: State, name: str, content: bytes) -> Data:
    _saved(page, record_files.merged(record_files.read_record(content, name), _new_record(page)))
    return page.draft


def _controls(page: State) -> Controls:
    evaluation, usual = page.evaluation, ""
    assert isinstance(evaluation, CalibrationEvaluation)
    with contextlib.suppress(InputError):
        usual = keeping.usual_name(Certificate.parse(page.draft.get("certificate", {})))
    sections = keeping.sections_of(evaluation)
    options = {None: "Choose…"} | {
        name: name or "Those without a section" for name in sections if name
    }
    options[keeping.ALL_SECTIONS] = "All, each only for jobs' sections of its name"
    name = get_path(page.draft, "view.keep_name") or usual
    return [
        Hint(
            "keep",
            "The instrument of this job can be the standard of later jobs. Its record has the "
            "figures of its certificate.",
        ),
        Text("view.keep_name", half=True, empty=usual or "with its serial number"),
        Text(entry("number"), half=True),
        Text(entry("date"), half=True, empty="year-month-day"),
        Text(entry("due"), half=True, empty="year-month-day"),
        Choice("view.keep_kind", half=True),
        [Choice("view.keep_section", options=options, half=True)] if sections[1:] else [],
        Toggle(usually("view.keep_adjusted", False)),
        LibraryAdder("keep.add", "Keep as a standard", LIBRARY, name, "view.keep_name", _keep),
        OpenFile("Add it to a record's file…", _add_to_file, ".toml"),
    ]


def _preview(evaluation: CalibrationEvaluation) -> Blocks:
    try:
        return standard_views.record_table(keeping.record_of(evaluation))
    except InputError as error:
        return str(error)


TAB = Tab("Keep as a standard", _preview, controls=_controls)
