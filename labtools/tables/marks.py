"""What the spreadsheet library does not tell: errors, missing values, hidden rows, per cents.

It gives an error such as #REF! as an empty cell. This file is run by the process that reads
spreadsheets, and so imports nothing of the package.
"""

import contextlib
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.etree import ElementTree

PERCENT_ROWS = 1000
NO_VALUE = "#FORMULA without a stored value"
# An error, a hidden row, a formula that ends its cell, and an empty value.
_XLSX_SIGNS = (
    rb"t=[\"']e[\"']",
    rb"hidden=[\"'][1t]",
    *(rb"f>\s*</", rb"/>\s*</(?:\w+:)?c>"),
    *(rb"<v></", rb":v></"),
)


class Marks(NamedTuple):
    errors: dict[tuple[int, int], str]  # by row, from 1, and column, from 0
    hidden: list[tuple[int, int]]  # the first and last row of each stretch
    percentages: list[tuple[int, int]]  # cells that show 0.0005 as 0.05 %, in the first rows


def read_marks(content: bytes, with_percentages: bool) -> dict[str, Marks] | None:
    """For each sheet; None for a format in which they cannot be seen."""
    if not content.startswith(b"PK"):
        return _in_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _in_ods(archive, with_percentages)
        books = [name for name in archive.namelist() if name.lower().endswith("workbook.xml")]
        return _in_xlsx(archive, books[0], with_percentages) if books else None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _holds(archive: zipfile.ZipFile, name: str, *patterns: bytes) -> bool:
    """Most sheets have no mark, and a search is many times quicker than a parser."""
    with archive.open(name) as file:
        piece = b""
        while more := file.read(2**20):
            piece = piece[-1000:] + more
            if any(re.search(pattern, piece) for pattern in patterns):
                return True
    return False


def _ended(file: IO[bytes], *names: str) -> Iterator[ElementTree.Element]:
    """The elements of these names, each forgotten once it has been looked at."""
    for _, element in ElementTree.iterparse(file):
        if _local(element.tag) in names:
            yield element
            element.clear()


def _is_percentage(number_format: str) -> bool:
    """A sign in quotes, or after a backslash, is only shown, and does not multiply."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent_styles(styles: bytes) -> set[str | None]:
    parts = {_local(part.tag): part for part in ElementTree.fromstring(styles)}
    own = {
        f.get("numFmtId")
        for f in parts.get("numFmts", ())
        if _is_percentage(f.get("formatCode", ""))
    }
    formats = enumerate(style.get("numFmtId") for style in parts.get("cellXfs", ()))
    return {str(i) for i, number in formats if number in own or number in ("9", "10")}


def _in_xlsx(archive: zipfile.ZipFile, book: str, with_percentages: bool) -> dict[str, Marks]:
    folder, name = posixpath.split(book)
    members = {member.lower(): member for member in archive.namelist()}
    links = archive.read(members[posixpath.join(folder, "_rels", f"{name}.rels").lower()])
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))
        for link in ElementTree.fromstring(links)
    }
    parts = [
        (_local(part.tag), _attributes(part))
        for part in ElementTree.fromstring(archive.read(book)).iter()
    ]
    # A program that cannot calculate stores 0, and asks the spreadsheet to calculate on opening.
    is_uncalculated = any(given.get("fullCalcOnLoad") in ("1", "true") for _, given in parts)
    styles = members.get(posixpath.join(folder, "styles.xml").lower())
    percent = _percent_styles(archive.read(styles)) if styles and with_percentages else set()
    signs = [*_XLSX_SIGNS, *([rb"f><(?:\w+:)?v>0<"] if is_uncalculated else [])]
    found = {}
    for sheet in (given for kind, given in parts if kind == "sheet"):
        path = members.get(paths.get(sheet.get("id"), "").lstrip("/").lower())
        if path and (percent or _holds(archive, path, *signs)):
            with archive.open(path) as file:
                found[sheet["name"]] = _in_worksheet(file, is_uncalculated, percent)
    return found


def _in_worksheet(file: IO[bytes], is_uncalculated: bool, percent: set[str | None]) -> Marks:
    marks, zeros, number = Marks({}, [], []), [], 0
    for row in _ended(file, "row"):
        number, column = int(row.get("r", number + 1)), -1
        if row.get("hidden") in ("1", "true"):
            marks.hidden.append((number, number))
        for cell in row:
            column = _column(cell.get("r", "")) if cell.get("r") else column + 1
            parts = {_local(part.tag): part.text or "" for part in cell}
            if cell.get("s") in percent and number <= PERCENT_ROWS:
                marks.percentages.append((number, column))
            if cell.get("t") == "e":
                marks.errors[number, column] = parts.get("v") or "#N/A"
            elif "f" in parts and "is" not in parts:
                # A formula may well give empty text, and says so by its type.
                if not parts.get("v") and not (cell.get("t") == "str" and "v" in parts):
                    marks.errors[number, column] = NO_VALUE
                elif parts["v"] == "0":
                    zeros.append((number, column))
                else:
                    is_uncalculated = False
    marks.errors.update(dict.fromkeys(zeros if is_uncalculated else (), NO_VALUE))
    return marks


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _in_ods(archive: zipfile.ZipFile, with_percentages: bool) -> dict[str, Marks]:
    found: dict[str, Marks] = {}
    signs = [
        rb":formula=",
        rb":visibility=",
        rb'="error"',
    ]
    signs += [rb'"percentage"'] if with_percentages else []
    if not _holds(archive, "content.xml", *signs):
        return found
    marks, number = Marks({}, [], []), 1
    with archive.open("content.xml") as file:
        for element in _ended(file, "table-row", "table"):
            given = _attributes(element)
            if _local(element.tag) == "table":
                found[given.get("name", "")], marks, number = marks, Marks({}, [], []), 1
                continue
            count = int(given.get("number-rows-repeated", 1))
            if given.get("visibility", "visible") != "visible":
                marks.hidden.append((number, number + count - 1))
            for column, error in _ods_errors(element):
                marks.errors.update({(number + i, column): error for i in range(count)})
            for column, cell in _ods_cells(element) if number <= PERCENT_ROWS else ():
                if _attributes(cell).get("value-type") == "percentage":
                    marks.percentages.extend((number + i, column) for i in range(min(count, 100)))
            number += count
    return found


def _ods_cells(row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
    """Those of the first columns."""
    counts = ((cell, int(_attributes(cell).get("number-columns-repeated", 1))) for cell in row)
    each = (cell for cell, count in counts for _ in range(count))
    return zip(range(100), each, strict=False)


def _ods_errors(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    column = 0
    for cell in row:
        given, text = _attributes(cell), "".join(cell.itertext()).strip()
        count = int(given.get("number-columns-repeated", 1))
        shows_error = re.fullmatch(r"#[A-Z/0!?]+|Err:\d+", text)
        is_empty = not (len(cell) or "value-type" in given)
        if "error" in cell.attrib.values() or ("formula" in given and (shows_error or is_empty)):
            yield from ((column + i, text or NO_VALUE) for i in range(count))
        column += count


def _in_xls(content: bytes) -> dict[str, Marks] | None:
    import xlrd

    found = {}
    with contextlib.suppress(xlrd.XLRDError, xlrd.compdoc.CompDocError, NotImplementedError):
        options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
        book = xlrd.open_workbook(file_contents=content, **options)
        formats = {
            key for key, own in book.format_map.items() if _is_percentage(own.format_str or "")
        }
        for sheet in book.sheets():
            errors = {
                (row + 1, column): xlrd.error_text_from_code.get(
                    sheet.cell_value(row, column), "#N/A"
                )
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            hidden = [(row + 1, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden]
            percentages = [
                (row + 1, column)
                for row in range(min(sheet.nrows, PERCENT_ROWS))
                for column in range(sheet.row_len(row))
                if book.xf_list[sheet.cell_xf_index(row, column)].format_key in formats
            ]
            found[sheet.name] = Marks(errors, hidden, percentages)
        return found
    return None
