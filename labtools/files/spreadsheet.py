"""Reading xlsx, xls and ods, within limits.

A few bytes can claim a sheet of billions of cells, and the library then ends the whole process.
So this file also runs as a script, and does the reading in a process of its own.
"""

import contextlib
import io
import marshal
import subprocess
import sys
import zipfile
from typing import Any

Sheets = dict[str, list[tuple[int, list[Any]]]]

SECONDS = 120
MEMORY_BYTES = 3 * 2**30
_TOO_MANY_ROWS = 3


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, name: str) -> Sheets:
    """Each sheet's rows that are not empty, with their numbers."""
    from labtools.base import limits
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
    command = [sys.executable, "-P", __file__, str(limits.ROWS + 100), str(limits.CELLS)]
    try:
        child = subprocess.run(command, input=content, capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        raise damaged from None
    if child.returncode == _TOO_MANY_ROWS:
        limits.check_rows(limits.ROWS + 1, name)
    if child.returncode:
        raise damaged
    sheets: Sheets = marshal.loads(child.stdout)
    return sheets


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


def _main(most_rows: int, most_cells: int) -> int:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit may be in force already
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: Sheets = {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if sheet.height > most_rows:
            return _TOO_MANY_ROWS
        if sheet.height * sheet.width > most_cells:
            return 1
        rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
        sheets[name] = [(n, list(map(_plain, row))) for n, row in rows if row.count("") < len(row)]
    sys.stdout.buffer.write(marshal.dumps(sheets))
    return 0


if __name__ == "__main__":
    sys.exit(_main(*map(int, sys.argv[1:])))
