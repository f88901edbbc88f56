"""From the bytes of a delimited text file to rows of text."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.numbers import NUMBER

Line = tuple[int, list[str]]  # a row's number in the file, and its cells

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac_roman", "cp932", "gb18030")
_UNIT_SIGNS = re.compile(r"[(\[/;,\t]\s*[\"']?(?:[µμ]m|°[CF]|[mk]?[ΩΩ])")
_NUMBER = re.compile(NUMBER)
_DECLARED = re.compile(r'\s*"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
# In a table aligned by spaces, a quoted name, or a word with the number and the unit after it.
_WORD = re.compile(
    r'"([^"]*)"|((?i:up|down) [0-9]{1,2}(?!\S)|\S+)( ?\([^)]*\)| ?\[[^]]*\]| / \S+)?'
)


def decode(content: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "")
    head = content[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else _from_code_page(content)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx.")
    return text


def _from_code_page(content: bytes) -> str:
    """Digits are the same in all of them. What matters is that µ, ° and Ω come out right."""
    from charset_normalizer import from_bytes

    signs = {p: len(_UNIT_SIGNS.findall(content[:5000].decode(p, "replace"))) for p in _CODE_PAGES}
    pages = [page for page in _CODE_PAGES if signs[page] == max(signs.values())]
    guesses = from_bytes(content[:100_000], cp_isolation=pages)
    least = min((guess.chaos for guess in guesses), default=0)
    likely = {p for guess in guesses if guess.chaos == least for p in guess.could_be_from_charset}
    return content.decode(next((page for page in pages if page in likely), pages[0]), "replace")


def split(text: str, name: str) -> tuple[list[Line], str]:
    """The rows that are not empty, and the separator."""
    text = (
        re.sub(r"\r+\n?", "\n", text)
        if "\r\r\n" in text
        else text.replace("\r\n", "\n").replace("\r", "\n")
    )
    if declared := _DECLARED.match(text[:100]):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        lines = (match[0][:2000] for match in re.finditer(r"[^\n]+", text))
        sample = "\n".join(itertools.islice(lines, 200))
        separator = max(SEPARATORS, key=lambda candidate: _fitness(sample, candidate))
    if text.count(separator) > limits.CELLS / 2:
        raise InputError(f"{name} has too many cells. Remove the columns that are not needed.")
    try:
        filled = (line for line in _rows(text, separator) if any(line[1]))
        rows = list(itertools.islice(filled, limits.ROWS + 101))
    except csv.Error:
        raise InputError(f"{name} has a cell that never ends. Close its quotation mark.") from None
    limits.check_rows(len(rows) - 100, name)  # the exact count is known once the header is
    return rows, separator


def _rows(text: str, separator: str) -> Iterator[Line]:
    if separator == " ":
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, _words(line)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _words(line: str) -> list[str]:
    if len(line) > 2000 or not re.search(r'["(\[/]|(?i:up|down) ', line):
        return line.split()
    return [quoted or word + unit for quoted, word, unit in _WORD.findall(line)]


def _fitness(sample: str, separator: str) -> float:
    """How well a separator cuts the sample into equally long rows of numbers."""
    try:
        rows = [[cell.strip() for cell in cells] for _, cells in _rows(sample, separator)]
    except csv.Error:
        return 0
    rows = [row for row in rows if len(row) > 1 and any(map(_NUMBER.fullmatch, row))]
    if not rows:
        return 0
    alike = Counter(map(len, rows)).most_common(1)[0][1]
    cells = [cell for row in rows for cell in row if cell]
    # A cell that still holds a stronger separator was cut in the wrong place.
    stronger = list(SEPARATORS)[: list(SEPARATORS).index(separator)]
    spoilt = sum(
        any(sign in cell for sign in stronger) for cell in cells if not _NUMBER.fullmatch(cell)
    )
    numbers = sum(1 for cell in cells if _NUMBER.fullmatch(cell))
    return (len(rows) + alike) * (0.2 + (numbers - min(spoilt, numbers)) / len(cells))
