"""However a table is saved, it gives the clean table's numbers, or a message with the cause."""

import contextlib
import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labtools import InputError
from labtools.tables.reader import parse_table
from labtools.tables.source import TableOptions
from tests.helpers import METHODS, linear, refused, study, table

ROWS = [(74, 132.32), (80, 129.9), (86, 127.25), (92, 124.5)]
WITH_TABLES = [("air-gauge", None), ("cmm", "housing"), ("pressure", None), ("heat-meter", None)]
WITH_TABLES += [("model", "multimeter"), ("curve", "pt100"), ("gauge-block", "set")]
WITH_TABLES += [("scatter", "gauge-study"), ("calibration", "thermometer")]
WITH_TABLES += [("comparison", "cadmium")]


def lines(pattern, comma=False):
    return "".join(
        pattern.format(*(str(cell).replace(".", "," if comma else ".") for cell in row))
        for row in ROWS
    )


def xlsx(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, 2):
                sheet.write_row(number, 1, row)
    return content.getvalue()


def ods(rows):
    def cell(x):
        kind = "string" if isinstance(x, str) else f'float" office:value="{x}'
        return (
            f'<table:table-cell office:value-type="{kind}"><text:p>{x}</text:p></table:table-cell>'
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


HEADER = ("gap (µm)", "pressure (kPa)")
FORMS = {
    "Polish Excel": ("Szczelina [µm];Ciśnienie [kPa]\r\n" + lines("{};{}\r\n", True)).encode(
        "cp1250"
    ),
    "Unicode text": ("gap / µm\tpressure / kPa\r\n" + lines("{}\t{}\r\n", True)).encode("utf-16"),
    "quoted commas": ('\ufeff"GAP (UM)","PRESSURE (KPA)"\n' + lines('"{}","{}"\n', True)).encode(),
    "sep line": ("sep=|\ngap (µm)|pressure (kPa)\r" + lines("{}|{}\r")).encode("mac_roman"),
    "titles and rulers": (
        "Run 17, 20.1 °C;;\n\ngap;note;pressure\nµm;;kPa\n-----\n" + lines("{};ok;{}\n;;\n")
    ).encode(),
    "units twice": ("gap（µm）;pressure (kPa)\num;kPa\n" + lines("{};{}\n")).encode(),
    "commented header": (
        "# gap/µm,pressure/kPa\n" + lines("{},{}\n") + "Checked on Monday"
    ).encode(),
    "other order": ("pressure (kPa),gap (µm)\n" + lines("{1},{0}\n")).encode(),
    "aligned": ("gap (µm)   pressure (kPa)\n" + lines("  {:<8} {}\n")).encode(),
    "xlsx": xlsx(Notes=[["Measured on Monday"]], Run=[["Run 17"], [], HEADER, *ROWS]),
    "xlsx of text": xlsx(Run=[HEADER, *([str(x).replace(".", ",") for x in r] for r in ROWS)]),
    "ods": ods([HEADER, *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it(form):
    evaluation = study("air-gauge", readings=parse_table(FORMS[form], "run")).evaluate()
    assert list(zip(evaluation.line.gaps, evaluation.line.pressures, strict=True)) == ROWS
    assert (evaluation.gap.unit, evaluation.pressure.unit) == ("µm", "kPa")


def test_every_method_with_a_table_is_tried():
    assert {method for method, _ in WITH_TABLES} == {m for m in METHODS if linear(m).roles}


@given(
    example=st.sampled_from(WITH_TABLES),
    separator=st.sampled_from(";\t,"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1253"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    shuffle=st.randoms(use_true_random=False),
)
def test_every_methods_table_from_another_country(example, separator, mark, encoding, end, shuffle):
    clean = linear(*example)
    if clean.method == "curve":  # whose headings do not say which is x
        clean = clean.replace(columns={"x": "t", "y": "R"})
    order = list(range(len(clean.readings.header)))
    shuffle.shuffle(order)
    quote = '"' * (separator == mark)
    text = end.join(
        separator.join(quote + str(row[i]).replace(".", mark) + quote for i in order)
        for row in (clean.readings.header, *clean.readings.rows)
    )
    options = TableOptions(encoding=None if "utf" in encoding else encoding)
    saved = clean.replace(readings=parse_table(text.encode(encoding), "run.csv", None, options))
    assert saved.evaluate().to_json()["results"] == clean.evaluate().to_json()["results"]


def test_without_a_header_the_first_row_is_data():
    assert table(lines("{} {}\n")).rows == tuple(ROWS)


@pytest.mark.parametrize("cell", ["OVLD", "NaN", "inf", "#N/A", "12 kPa"])
def test_a_cell_that_is_no_number_is_refused_by_its_place(cell):
    with refused(f'run.csv, row 4, column "pressure": "{cell}" is not a number'):
        table(f"gap,pressure\n1,2\n\n2,{cell}\n3,4\n4,5").numbers(1)


@pytest.mark.parametrize(
    "text", ['a,b\n"1,234",2.5\n"2,345",3.5', "a\tb\n600\t1\n800\t2\n1.000\t3"]
)
def test_what_could_be_read_two_ways_is_refused(text):
    with refused("could mean 1.(234|000) or 1(234|000)"):
        table(text)


def test_a_comma_that_may_separate_thousands_is_read_as_decimal_and_reported():
    read = table("a\tb\n1,234\t2\n2,345\t3")
    assert read.numbers(0) == approx([1.234, 2.345])
    assert "decimal mark" in read.notes[0]


@pytest.mark.parametrize("text", ["a;b\n1,005;0,5\n20;1\n150;2", "a;b\n1,005;4\n2;1\n150;2"])
def test_a_short_block_among_long_ones_keeps_its_decimal_comma(text):
    assert (table(text).rows[0][0], table(text).notes) == (1.005, ())


def test_a_point_that_may_separate_thousands_is_reported():
    assert "point is read as a decimal mark" in table("a;b\n0;1\n1.000;2\n2.000;3").notes[0]


@pytest.mark.parametrize("row", ["10 µm;150 kPa", "n/a;ERR"])
def test_a_faulty_first_row_is_not_taken_for_the_header(row):
    with refused('row 2, column "gap"'):
        table(f"gap;pressure\n{row}\n" + lines("{};{}\n")).numbers(0)


def test_unquoted_decimal_commas_between_commas_are_refused():
    with refused("row 2 has 3 cells, not 2.*semicolons"):
        table("gap,pressure\n" + lines("{},{}\n", True))


def test_the_user_settles_what_the_header_does_not():
    unclear = study("air-gauge", readings=table("n,stage,sensor\n" + lines("1,{},{}\n")))
    with refused("which column is the gap"):
        unclear.evaluate()
    line = unclear.replace(columns={"gap": "stage", "pressure": "sensor"}).evaluate().line
    assert list(zip(line.gaps, line.pressures, strict=True)) == ROWS


def test_the_user_picks_among_sheets():
    content = xlsx(Monday=ROWS[:2], Tuesday=ROWS[2:])
    with refused('"Monday" and "Tuesday"'):
        parse_table(content, "week.xlsx")
    assert parse_table(content, "week.xlsx", "Tuesday").rows == tuple(ROWS[2:])


def damaged(samples):
    def splice(content, at, length, insert):
        at %= len(content)
        return content[:at] + insert + content[at + length :]

    return st.builds(
        splice, samples, st.integers(0, 9999), st.integers(0, 9), st.binary(max_size=4)
    )


CELLS = st.text('0123456789.,;\t\n "-e#()|ab', max_size=60).map(str.encode)


@given(st.binary(max_size=200) | CELLS | damaged(st.sampled_from(list(FORMS.values()))))
def test_any_bytes_are_a_table_or_are_refused(content):
    with contextlib.suppress(InputError):
        read = parse_table(content, "any")
        assert {len(row) for row in read.rows} == {len(read.header)}
        for example in WITH_TABLES:
            with contextlib.suppress(InputError):
                linear(*example).replace(readings=read).evaluate()
