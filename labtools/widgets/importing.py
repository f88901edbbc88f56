"""Importing a table: the file's lines, and the controls that overrule the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from labtools.base.errors import InputError
from labtools.base.keys import key_at
from labtools.base.paths import Data, set_path
from labtools.base.presentation import Markup
from labtools.tables.source import TableOptions
from labtools.tables.spreadsheet import is_spreadsheet
from labtools.tables.table import Guess, Table
from labtools.tables.text import SEPARATORS
from labtools.tables.upload import LONGEST_LINE, Upload
from labtools.widgets.controls import (
    Binding,
    Box,
    Choice,
    Control,
    Controls,
    Group,
    Hint,
    Text,
    Toggle,
)
from labtools.widgets.state import State

SMALL_FILE = 1_000_000  # bytes of a file that is tried for another use first
WELL_KNOWN = 3  # roles that its header must then name
_TAB = "⇥"  # a tab cannot be seen, or typed in a box
_ENCODINGS = {
    "Unicode": {"utf-8": "", "utf-16-le": "", "utf-16-be": ""},
    "Windows": {
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp1252": "Western",
        "cp1253": "Greek",
        "cp1254": "Turkish",
        "cp1255": "Hebrew",
        "cp1256": "Arabic",
        "cp1257": "Baltic",
        "cp1258": "Vietnamese",
        "cp874": "Thai",
        "cp932": "Japanese",
        "gb18030": "Simplified Chinese",
        "cp950": "Traditional Chinese",
        "cp949": "Korean",
    },
    "DOS": {
        "cp437": "American",
        "cp850": "Western",
        "cp852": "Central European",
        "cp857": "Turkish",
        "cp866": "Cyrillic",
    },
    "Others": {
        "iso8859-2": "Central European",
        "iso8859-15": "Western",
        "koi8-r": "Cyrillic",
        "euc_jp": "Japanese",
        "mac-roman": "Western",
    },
}


def with_table(page: State, table: Table | None, draft: Data | None = None) -> Data:
    """The draft with another table, and without the choices that belonged to the old one."""
    page.first_rows.clear()
    page.receiving("table" if page.study.job_keys.table == "readings" else "data")
    draft = draft or page.draft
    for key in page.study.about_its_table:
        draft = set_path(draft, key, None)
    return set_path(draft, "readings", table)


def _read(page: State, upload: Upload) -> tuple[Upload, Data]:
    """The upload as it is read, and the draft that it goes into."""
    draft = page.draft
    *others, usual = page.study.uses_of_a_table(draft | {"columns": {}}, page.is_example)
    for other in others if len(upload.content) < SMALL_FILE else ():
        expected = page.study.expected(other)
        if (trial := upload.read(expected)).table and expected(trial.table.header) >= WELL_KNOWN:
            return trial, other
    return upload.read(page.study.expected(usual)), usual


def import_table(page: State, upload: Upload) -> Data:
    """The draft with the upload's table; or as it was, if that is refused or needs a sheet."""
    upload, draft = _read(page, upload)
    page.upload = upload
    if upload.fault:
        page.refusal = str(upload.fault)
    elif upload.table is None:
        page.notice = f"{upload.name} has tables on several sheets. Choose one."
    else:
        table, header = upload.table, page.header
        draft = with_table(page, table, draft)
        if upload.is_pasted and not any(table.header) and len(table.header) == len(header):
            # Bare numbers go under the headings that are there.
            draft["readings"] = replace(table, header=header)
            draft["columns"] = page.draft.get("columns", {})
        page.notice = f"The table is replaced by {len(table.rows):,} rows from {upload.name}."
        return draft
    return page.draft


@dataclass
class LoadTable(Control):
    name: str = "Load a table…"
    label: str = "Load a table…"

    @property
    def key(self) -> str:
        return self.name

    def describe(self, page: State) -> Data:
        return {"type": "upload", "accept": ".csv,.tsv,.txt,.dat,.prn,.lvm,.xlsx,.xlsm,.xls,.ods"}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return import_table(page, Upload(str(value)[:200], content))


class _Lines(Control):
    """The file's lines. Clicking a line's number makes it the header."""

    label = "The lines as they came"

    def __init__(self, upload: Upload, header_row: Binding) -> None:
        self.upload, self.header_row = upload, header_row

    def describe(self, page: State) -> Data:
        lines = [
            [line.number, line.text[:200].replace("\t", f" {_TAB} "), line.kind]
            for line in self.upload.lines
        ]
        return {"type": "lines", "lines": lines}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return self.header_row.set(page, value)


def _label(option: str) -> str:
    return key_at(TableOptions, option).label


def _option(upload: Upload, name: str) -> Binding:
    def store(page: State, value: Any) -> Data:
        try:
            options = TableOptions.parse(upload.options.model_dump() | {name: value})
        except InputError as error:
            raise InputError(f"{_label(name)}: {error.problem}") from None
        if name != "transpose":
            return _read_again(page, upload, options=options)
        options = options.model_copy(update={"header_row": None, "last_row": None})
        return _read_again(page, upload, options=options, corrected={})  # the rows are others now

    return Binding(f"table.{name}", lambda _: getattr(upload.options, name), store)


def _read_again(page: State, upload: Upload, **changes: Any) -> Data:
    before = page.draft.get("readings")
    is_edited = (
        upload.table and before and (before.rows != upload.table.rows or "exclude" in page.draft)
    )
    draft = import_table(page, replace(upload, **changes))
    if upload.table and page.arrival and "sheet" not in changes:
        page.arrival = "data"  # the same table, and so the same job
    if is_edited and draft is not page.draft:
        page.notice = f"{upload.name} is read again. Undo has the table as you had changed it."
    return draft


def alternatives(page: State, assumption: str) -> Mapping[str, Data]:
    """The other ways to read the page's file, if this is one of the reader's guesses about it."""
    notes = page.upload.table.notes if page.upload and page.upload.table else ()
    return next((n.alternatives for n in notes if n == assumption and isinstance(n, Guess)), {})


def with_options(page: State, changes: Data) -> Data:
    """The draft after the page's file is read again, with these keys of `[table]` changed."""
    assert page.upload is not None
    options = TableOptions.parse(page.upload.options.model_dump() | changes)
    return _read_again(page, page.upload, options=options)


def _correction(upload: Upload) -> Controls:
    def control(number: int, text: str) -> Text:
        def store(page: State, new: str) -> Data:
            if len(new) > LONGEST_LINE:
                raise InputError(
                    f"A row typed here may have {LONGEST_LINE:,} characters. Shorten it."
                )
            row = " ".join(new.splitlines()).replace(_TAB, "\t")
            return _read_again(page, upload, corrected={**upload.corrected, number: row})

        binding = Binding("table.row", lambda _: text.replace("\t", _TAB), store)
        return Text(binding, f"Correct row {number} here, or empty it")

    faulty = (line for line in upload.lines if line.kind == "refused")
    return [control(line.number, line.text) for line in faulty if len(line.text) < LONGEST_LINE]


def _encoding_menu(upload: Upload) -> Choice:
    is_detected = upload.encoding and not upload.options.encoding
    options: dict[str | None, str] = {
        None: f"Automatic: {upload.encoding}" if is_detected else "Automatic"
    }
    for family, encodings in _ENCODINGS.items():
        options |= {name: f"{family} ▸ {name} {use}".strip() for name, use in encodings.items()}
    return Choice(_option(upload, "encoding"), _label("encoding"), options, half=True)


def how_it_was_read(page: State) -> Controls:
    if not (upload := page.upload):
        return []
    found: list[Controls] = []
    if upload.sheets:
        sheet = Binding(
            "sheet",
            lambda _: upload.sheet,
            lambda page, title: (
                _read_again(page, upload, sheet=title, options=TableOptions(), corrected={})
                if title
                else page.draft
            ),
        )
        titles = {None: "Automatic" if upload.table and not upload.sheet else "Choose a sheet…"} | {
            title: title for title in upload.sheets
        }
        found.append(Choice(sheet, f"Sheet of {upload.name}", titles))
    if upload.fault:
        problem = escape(f"{upload.fault.problem} Until then, the old table stays.")
        found.append(Hint("refused", Markup(f'<span class="lt-refused">{problem}</span>')))
    if upload.lines:
        header_row, usual = _option(upload, "header_row"), SEPARATORS.get(upload.separator, "")
        is_automatic = upload.options.separator is None and usual
        automatic = f"Automatic: {usual}" if is_automatic else "Automatic"
        separators = dict([(None, automatic), *SEPARATORS.items()])
        marks = {None: "Automatic", ".": "point: 1.5", ",": "comma: 1,5"}
        found += [
            _Lines(upload, header_row),
            _correction(upload),
            Box(header_row, _label("header_row"), empty=_automatic(upload.header_row)),
            Box(_option(upload, "last_row"), _label("last_row"), empty=_automatic(upload.last_row)),
            [Choice(_option(upload, "separator"), _label("separator"), separators, half=True)]
            if upload.separator
            else [],
            Choice(_option(upload, "decimal"), _label("decimal"), marks, half=True),
        ]
    if not (upload.is_pasted or is_spreadsheet(upload.content)):
        found.append(_encoding_menu(upload))
    notes = upload.table.notes if upload.table else ()
    has_totals = any(isinstance(n, Guess) and n.option == "table.keep_totals" for n in notes)
    switches = {
        "transpose": upload.lines or upload.options.transpose,
        "keep_totals": has_totals or upload.options.keep_totals,
        "skip_hidden": upload.has_hidden_rows
        or (upload.options.transpose and is_spreadsheet(upload.content)),
    }
    found += [
        Toggle(_option(upload, name), _label(name))
        for name, is_of_use in switches.items()
        if is_of_use
    ]
    return Group(f"How {upload.name} is read", found, name="reading")


def _automatic(row: int | None) -> str:
    return "auto" if row is None else f"auto: {row}"
