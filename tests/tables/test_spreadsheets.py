"""What a spreadsheet shows or hides, beyond its values.

The samples are one workbook of ours, calculated and saved by LibreOffice in three formats. Each
sheet has the same four readings from B3 on. "Run" has a formula, and hides row 4; "Errors" has #N/A
in C4, and a row 6 of #DIV/0!; "Old" is hidden.
"""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import labtools
from labtools.tables.reader import parse_table
from tests.helpers import refused
from tests.tables.test_tables import HEADER, ROWS, xlsx

SAMPLES = sorted((Path(__file__).parent / "samples").glob("marks.*"))
each_format = pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.suffix)


def test_the_three_formats_are_tried():
    assert [path.suffix for path in SAMPLES] == [".ods", ".xls", ".xlsx"]


@each_format
def test_a_hidden_row_is_used_with_a_warning(path):
    read = labtools.read_table(path, "Run")
    assert (read.header, read.rows) == (HEADER, tuple(ROWS))
    assert ["1 hidden row (4)" in note for note in read.notes] == [True]


@each_format
def test_an_error_is_refused_by_its_cell(path):
    read = labtools.read_table(path, "Errors")
    with refused('row 4, column "pressure \\(kPa\\)": "#N/A" is not a number'):
        read.numbers(1, gaps=True)
    with refused('row 6, column "gap \\(µm\\)": "#DIV/0!"'):
        read.numbers(0)


@each_format
def test_a_hidden_sheet_is_passed_over_unless_it_is_named(path):
    with refused('several sheets: "Run" and "Errors". Choose'):
        labtools.read_table(path)
    assert labtools.read_table(path, "Old").rows == tuple(ROWS)


@pytest.mark.parametrize("stored", [b"", b"<v/>", b"<v></v>", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused(stored):
    """XlsxWriter, as pandas uses it, stores 0 and asks for a calculation on opening."""
    content = io.BytesIO()
    written = xlsx(Run=[HEADER, *ROWS, (98, "=C7-2.5")])
    with zipfile.ZipFile(io.BytesIO(written)) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f><v>0</v>", b"</f>" + stored))
    with refused("row 8.*without a stored value"):
        parse_table(content.getvalue(), "run.xlsx").numbers(1, gaps=True)


def test_the_only_table_may_be_on_a_hidden_sheet():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Cover").write(0, 0, "Certificate")
        (sheet := book.add_worksheet("Data")).hide()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
    read = parse_table(content.getvalue(), "run.xlsx")
    assert (read.rows, "hidden sheet" in read.notes[0]) == (tuple(ROWS), True)
