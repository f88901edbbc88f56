"""Reading xlsx, xls and ods, within limits.

A few bytes can claim a sheet of billions of cells, and the library then ends the whole process.
So this file also runs as a script, and does the reading in a process of its own. On the site
that is the page's worker, which the page starts again.
"""

import bisect
import contextlib
import importlib
import io
import marshal
import runpy
import subprocess
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

Rows = list[tuple[int, list[Any]]]
SheetsOrFault = dict[str, Any] | int  # the sheets by their names, or why there are none

SECONDS = 120
MEMORY_BYTES = 3 * 2**30
_DAMAGED, _TOO_MANY_ROWS = 1, 3


class Worksheet(NamedTuple):
    rows: Rows  # those that are not empty, with their numbers
    is_hidden: bool
    hidden_rows: set[int] | None  # None where they cannot be seen


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, name: str, with_percentages: bool = False) -> dict[str, Worksheet]:
    """`with_percentages` gives a cell that shows 0.05 % as that text, and not as 0.0005."""
    from labtools.base import browser, limits
    from labtools.base.errors import InputError

    damaged = InputError(
        f"{name} cannot be read as a spreadsheet: it is damaged, protected by a password, or has "
        "a stray cell far outside its table. Copy the table to a new file, or save it as CSV."
    )
    if content.startswith(b"PK"):
        try:
            size = _unpacked_size(content, limits.UNPACKED_BYTES)
        except Exception:  # a damaged archive can raise nearly anything
            raise damaged from None
        if size > limits.UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than {limits.UNPACKED_BYTES // 10**6} MB. "
                "Copy the table to a new file."
            )
    most = limits.ROWS + limits.ROWS_AROUND, limits.CELLS
    sheets = (_read_here if browser.worker else _read_apart)(content, *most, with_percentages)
    if sheets == _TOO_MANY_ROWS:
        limits.check_rows(limits.ROWS + 1, name)
    if isinstance(sheets, int):
        raise damaged
    return {title: Worksheet(*parts) for title, parts in sheets.items()}


def _read_apart(content: bytes, *options: int) -> SheetsOrFault:
    command = [sys.executable, "-P", __file__, *(str(int(option)) for option in options)]
    try:
        child = subprocess.run(command, input=content, capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return _DAMAGED
    outcome: SheetsOrFault = child.returncode or marshal.loads(child.stdout)
    return outcome


def _read_here(content: bytes, *options: int) -> SheetsOrFault:
    """If this ends a browser's worker, its page starts another."""
    from labtools.tables.marks import read_marks

    importlib.import_module("python_calamine")  # a part that will not load is no fault of the file
    try:
        return _read(content, read_marks, *options)
    except BaseException:  # the library's panics are no Exception
        return _DAMAGED


def _unpacked_size(content: bytes, most: int) -> int:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        # A member that is larger than it declares fails its checksum.
        if size <= most and archive.testzip():
            raise zipfile.BadZipFile
    return size


def _plain(cell: object) -> int | float | str:
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not abs(cell) <= 1e100:
        return str(cell)
    return int(cell) if cell == int(cell) and abs(cell) < 1e15 else cell


def _with_errors(rows: Rows, left: int, errors: dict[tuple[int, int], str]) -> Rows:
    """The rows begin in the column `left`, and an error may lie outside them."""
    first = min(left, *(column for _, column in errors))
    filled = {number: [""] * (left - first) + cells for number, cells in rows}
    for (number, column), text in errors.items():
        cells = filled.setdefault(number, [])
        cells += [""] * (column - first + 1 - len(cells))
        cells[column - first] = text
    return sorted(filled.items())


def _as_percentages(rows: dict[int, list[Any]], left: int, places: list[tuple[int, int]]) -> None:
    for number, column in places:
        cells, at = rows.get(number, []), column - left
        if 0 <= at < len(cells) and not isinstance(cells[at], str):
            cells[at] = f"{100 * cells[at]:.12g} %"


def _within(rows: Rows, stretches: list[tuple[int, int]]) -> set[int]:
    numbers = [number for number, _ in rows] if stretches else []
    return {
        number
        for first, last in stretches
        for number in numbers[bisect.bisect_left(numbers, first) : bisect.bisect(numbers, last)]
    }


def _read(
    content: bytes,
    read_marks: Callable[[bytes, bool], Any],
    max_rows: int,
    max_cells: int,
    with_percentages: int,
) -> SheetsOrFault:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    marks = read_marks(content, bool(with_percentages))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {}
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        if sheet.height > max_rows:
            return _TOO_MANY_ROWS
        if sheet.height * sheet.width > max_cells:
            return _DAMAGED
        top, left = sheet.start or (0, 0)
        numbered = enumerate(sheet.to_python(), top + 1)
        rows = [(n, list(map(_plain, row))) for n, row in numbered if row.count("") < len(row)]
        errors, stretches, percentages = (marks or {}).get(about.name, ({}, [], []))
        if with_percentages:
            _as_percentages(dict(rows), left, percentages)
        rows = _with_errors(rows, left, errors) if errors else rows
        hidden = None if marks is None else _within(rows, stretches)
        sheets[about.name] = rows, about.visible != SheetVisibleEnum.Visible, hidden
    return sheets


def _main(*options: int) -> int:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit may be in force already
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    # Importing the package would take longer than most files take to read.
    read_marks = runpy.run_path(str(Path(__file__).with_name("marks.py")))["read_marks"]
    sheets = _read(sys.stdin.buffer.read(), read_marks, *options)
    if isinstance(sheets, int):
        return sheets
    sys.stdout.buffer.write(marshal.dumps(sheets))
    return 0


if __name__ == "__main__":
    sys.exit(_main(*map(int, sys.argv[1:])))
