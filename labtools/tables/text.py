"""From bytes to text, and from delimited text to rows of cells."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Mapping

from labtools.base import limits, units
from labtools.base.errors import InputError
from labtools.tables.columns import ExpectedHeader
from labtools.tables.headings import split_unit
from labtools.tables.named_rows import best_header
from labtools.tables.runs import (
    WORD,
    RowBlock,
    RowShape,
    find_row_blocks,
    is_decoration,
    table_score,
    without_unit,
)
from labtools.tables.source import RawTable

TextRow = tuple[int, list[str]]

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = re.compile(
    r"(?P<above>(?:[^,;\t|\n]*+\n){0,9}?)(?P<rows>(?:[-+−]?\d++(?:,\d++)? *+\n)++)"
)
_DECLARED = re.compile(r'\s*"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
_SUM_OF_TERMS = re.compile(r"\A[^;\t|]* \+ [^;\t|]*\Z")  # as in 50 ppm + 0.005
_CELL_WITH_PLUS_MINUS = re.compile(r"(?:\t|[;,] )[-+\d.,eE]+ (?:±|\+/?-) \d")
_GOES_ON = r" ±| \+/?-| [^\W\d]{3,9}\.? (?:19|20)\d\d$"  # as in 5 ± 1 and 5 Mar 2021
_TWO_NUMBERS = re.compile(rf"[-+\d.eE]+(?!{_GOES_ON})[;\t| ].*(?<=[;\t| ])[-+\d.]+")
_UNICODE = [
    f"utf-{form}" for form in ("8", "8-sig", "16", "16-le", "16-be", "32", "32-le", "32-be")
]
# The more encodings are allowed, the more often a short header is misjudged.
_DETECTED = ["ascii", *_UNICODE, "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp866"]


def encoding_of(content: bytes, name: str) -> str:
    import chardet  # slow to load, and on the site a download of its own

    sample = content.rstrip(b"\x1a")  # DOS ends a file with this sign
    found = chardet.detect(
        sample, max_bytes=len(sample) + 1, include_encodings=_DETECTED, compat_names=False
    )
    if not found["encoding"]:
        raise _not_text(name)
    return found["encoding"]


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """A byte that the encoding does not have is shown as �, and so is never a digit."""
    text = content.decode(encoding or encoding_of(content, name), "replace")
    if "\0" in text:
        raise _not_text(name)
    return text.lstrip("\ufeff").rstrip("\x1a")


def _not_text(name: str) -> InputError:
    return InputError(
        f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx, or choose its encoding."
    )


def split(text: str, name: str) -> tuple[list[TextRow], str]:
    """The rows that are not empty, and the separator."""
    source = cut(text, name)
    return [(number, list(map(str, cells))) for number, cells in source.lines], source.separator


def cut(
    text: str,
    name: str,
    separator: str | None = None,
    corrected: Mapping[int, str] = {},
    expected: ExpectedHeader | None = None,
) -> RawTable:
    """`corrected` has rows to take in place of the text's own."""
    text = re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    if corrected:
        lines = text.split("\n", max(corrected))
        text = "\n".join(corrected.get(number, line) for number, line in enumerate(lines, 1))
    body = text
    if declared := _DECLARED.match(text[:100]):
        separator = separator or declared[1]
        body = "\n" * declared[0].count("\n") + text[declared.end() :]
    if separator is None:
        head = (match[0][:2000] for match in re.finditer(r"[^\n]+", text))
        sample = "\n".join(itertools.islice(head, 300))
        if expected and expected.has_named_rows:
            separator = max("\t;|,", key=lambda candidate: _headed(sample, candidate, expected))
        elif expected and _is_one_column(sample, expected):
            separator = ";"
        else:
            separator = max(SEPARATORS, key=lambda candidate: _fitness(sample, candidate))
    if text.count(separator) > limits.CELLS / 2:
        raise InputError(f"{name} has too many cells. Remove the columns that are not needed.")
    try:
        filled = (line for line in _rows(body, separator) if any(line[1]))
        rows = list(itertools.islice(filled, limits.ROWS + limits.ROWS_AROUND + 1))
    except csv.Error:
        raise InputError(f"{name} has a cell that never ends. Close its quotation mark.") from None
    # The exact count is known only once the header is.
    limits.check_rows(len(rows) - limits.ROWS_AROUND, name)
    return RawTable(name, rows, separator, text)


def _rows(text: str, separator: str) -> Iterator[TextRow]:
    if separator == " ":
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, _words(line)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _words(line: str) -> list[str]:
    if len(line) > 2000 or not re.search(r'["(\[/]', line):
        return line.split()
    return [quoted or word + unit for quoted, word, unit in WORD.findall(line)]


def _headed(sample: str, separator: str, expected: ExpectedHeader) -> tuple[int, int]:
    """How good a header a separator makes. Names have spaces in them, so those never separate."""
    try:
        return best_header(list(_rows(sample, separator)), expected)[0]
    except csv.Error:
        return 0, 0


def _is_cut_in_a_number(cells: list[str], header: list[str]) -> bool:
    """Whether a comma at which a row was cut is a decimal mark.

    It is if it leaves two numbers in one cell, or splits one that follows the header's separator.
    """
    signs = "".join(sign for sign in ";\t|" if any(sign in cell for cell in header))
    is_split = signs and re.search(rf"[{signs}] ?[-+]?\d+,\d+(?![\d.])", ",".join(cells))
    without_sums = (cell for cell in cells if not _SUM_OF_TERMS.search(cell))
    return bool(is_split) or any(map(_TWO_NUMBERS.fullmatch, without_sums))


def _is_one_column(sample: str, expected: ExpectedHeader) -> bool:
    """Whether it is one column of numbers with decimal commas, and not two of whole numbers.

    One heading that is known, or has a unit, says so. So do digits such as the 013 of 10,013.
    """
    found = _ONE_COLUMN.fullmatch(sample.strip() + "\n")
    if not (found and "," in found["rows"]) or sum(role.required for role in expected.roles) > 1:
        return False
    heading = found["above"].strip().rpartition("\n")[2]
    is_known = expected([heading]) or units.is_usual(split_unit(heading)[1])
    return bool(is_known or (expected.roles and re.search(r",0\d", found["rows"])))


def _has_another_separator(sample: str) -> bool:
    """Whether a header of words and every row have the same number of one other separator."""
    header, *rows = sample.split("\n")
    has_words = not any(map(str.isdigit, header))
    return has_words and any({r.count(s) for r in rows} == {header.count(s)} != {0} for s in ",;")


def _fitness(sample: str, separator: str) -> tuple[int, float]:
    """How much like a table the best run is that a separator makes, and how many numbers it has."""
    if separator not in sample:
        return 0, 0
    if separator == " " and len(_CELL_WITH_PLUS_MINUS.findall(sample)) > sample.count("\n") / 2:
        return 0, 0
    if separator == " " and _has_another_separator(sample):
        return 0, 0
    try:
        rows = [cells for _, cells in _rows(sample, separator) if not is_decoration(cells)]
    except csv.Error:
        return 0, 0
    shapes = [RowShape.of(list(map(without_unit, cells))) for cells in rows]

    def fitness(run: RowBlock) -> tuple[int, float]:
        own = rows[run.start : run.stop]
        above = rows[run.start - 1] if run.start else own[0]
        if separator == "," and 2 * sum(_is_cut_in_a_number(row, above) for row in own) > len(own):
            return 0, 0
        count = sum(shape.width > 1 and run.shape.agrees(shape) for shape in shapes)
        return table_score(run, shapes), count * len(run.shape.numbers) / len(run.shape.filled)

    runs = [run for run in find_row_blocks(shapes, separator == " ") if run.shape.width > 1]
    alone = sum(shape.width == 1 and bool(shape.numbers) for shape in shapes)
    if separator == " " and alone > sum(map(len, runs)):
        return 0, 0  # one column, in which a few cells such as "ca. 5.02" have a space
    return max(map(fitness, runs), default=(0, 0))
