"""A table among titles, settings and closing lines is found, or the file is refused."""

import contextlib
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import labtools
from labtools import InputError
from labtools.study import files as studies
from labtools.tables.reader import parse_table
from labtools.tables.source import TableOptions
from tests.helpers import codes, linear, refused, study, table, with_text
from tests.tables.test_tables import ROWS, WITH_TABLES, lines, xlsx


def read(text, columns=None, **options):
    """The gaps and pressures, and the reader's warnings."""
    keys = {"method": "air-gauge", "columns": columns or {}}
    content = text if isinstance(text, bytes) else text.encode()
    found = parse_table(
        content, "run.csv", None, TableOptions(**options), studies.expected_header(keys)
    )
    line = study(**keys, readings=found).evaluate().line
    return list(zip(line.gaps, line.pressures, strict=True)), " ".join(found.notes)


TITLES = "".join(f"Channel {i} gain 10 offset 0.{i} range 5 V, checked 2025\n" for i in range(9))
LOGGER = '"TOA5","Bench","CR300","1","OS1"\n"TIMESTAMP","RECORD","Bath_C","Probe_C"\n'
LABVIEW = (
    "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
    "Samples\t4\t4\t\nY_Unit_Label\tVolts\tVolts\t\nX0\t0,0\t0,0\t\nDelta_X\t1,0\t1,0\t\n"
    "***End_of_Header***\t\t\t\nX_Value\tLoad\tBridge\tComment\n"
)
SETTINGS = "step;level\n" + "".join(f"{i};{2 * i}\n" for i in range(9))
LAYOUTS = {
    "titles with numbers": (TITLES + "\ngap   pressure\n" + lines("{}   {}\n"), None),
    "titles, and no header": (TITLES + "\n" + lines("{};{}\n"), None),
    "a setting, and no header": ("Gain;10\n\n" + lines("{};{}\n"), None),
    "aligned headings": (
        "Check\n\n  Line pressure   Nozzle gap   Run\n"
        + "-" * 30
        + "\n"
        + lines("{1:>15}{0:>13}     1\n"),
        {"gap": "Nozzle gap", "pressure": "Line pressure"},
    ),
    "headings one space apart": (
        "Line pressure Nozzle gap\n" + lines("{1:>13}{0:>11}\n"),
        {"gap": "Nozzle gap", "pressure": "Line pressure"},
    ),
    "a date and a time under one heading": (
        "Time              gap   pressure\n" + lines("2025-05-06 10:00  {}    {}\n"),
        None,
    ),
    "headings on two lines": (
        "Line;Nozzle\npressure;gap\n(kPa);(µm)\n" + lines("{1};{0}\n"),
        {"gap": "Nozzle gap", "pressure": "Line pressure"},
    ),
    "one heading on two lines": ("Back;gap\npressure;\n" + lines("{1};{0}\n"), None),
    "two aligned lines": (
        "    Line   Nozzle\npressure    width\n" + lines("{1:>8}{0:>9}\n"),
        {"gap": "Nozzle width"},
    ),
    "merged headings": (
        "Stage;;Sensor;\nmean;sd;mean;sd\n" + lines("{};1;{};1\n"),
        {"gap": "Stage mean", "pressure": "Sensor mean"},
    ),
    "a title as wide as the header": ("Operator;North\npressure;gap\n" + lines("{1};{0}\n"), None),
    "a logger": (
        LOGGER
        + '"TS","RN","Deg C","Deg C"\n"","","Avg","Avg"\n'
        + lines('"2025-05-06 10:00",1,{},{}\n'),
        {"gap": "Bath_C", "pressure": "Probe_C"},
    ),
    "LabVIEW": (LABVIEW + lines("\t{}\t{}\n", True), {"gap": "Load", "pressure": "Bridge"}),
    "labelled settings": (
        "Setting;Min;Max\n" + "Range;0;10\n" * 9 + "\ngap;pressure\n" + lines("{};{}\n"),
        None,
    ),
    "dashes for no units": ("gap;pressure\n-;-\n" + lines("{};{}\n"), None),
    "standards by name": ("sample,x,y\n" + lines("Std {0},{0},{1}\n"), None),
    "every row a mean": ("kind,x,y\n" + lines("Avg,{0},{1}\n"), None),
    "a header on each page": (
        "gap;pressure\nµm;kPa\n" + lines("{};{}\n").replace("86", "gap;pressure\nµm;kPa\n86"),
        None,
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_without_a_warning(layout):
    assert read(*LAYOUTS[layout]) == (ROWS, "")


def test_a_loggers_units_are_kept():
    assert table(LAYOUTS["a logger"][0]).header[2:] == ("Bath_C (Deg C)", "Probe_C (Deg C)")
    assert table(LAYOUTS["a logger"][0]).unit(2) == "°C"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1,2,3,BATH\n" + lines("{},{},1.5,2.5\n"), "numbers its channels"),
        ("101,102,REF\n°C,°C,°C\n" + lines("{},{},1.5\n"), "numbers its channels"),
        ("1,2,Time\n" + lines("{},{},10:00\n"), "numbers its channels"),
        (SETTINGS + "gap;pressure\n" + lines("{};{}\n"), "numbers in rows 2 to 10 are not used"),
        ("gap;pressure\n" + lines("{};{}\n") + "\n" + SETTINGS, "ends with row 5"),
        ("gap;pressure\n" + lines("{};{}\n") + "Mean;128.5\n", '"Mean 128.5" in row 6'),
        ("gap;pressure\n" + lines("{};{}\n") + "\nSamples;4\nRate;1\n", "ends with row 5"),
        ("gap;pressure\n" + lines("{};{}\n") + "83;128.49", "in row 6"),
        ("gap;pressure;note\n" + lines("{};{};\n") + "80;120;Mean", "in row 6"),
        ("n;gap;pressure\n" + lines("P1;{};{}\n") + "Moyenne;1;2\nEtendue;3;4", "rows 6 and 7"),
        ("gap pressure\n" + lines("{} {}\n") + "\n4 rows were written\n", "ends with row 5"),
    ],
)
def test_what_is_passed_over_is_named(text, warning):
    rows, notes = read(text, None if "gap" in text else {"gap": 1, "pressure": 2})
    assert rows == ROWS and warning in notes


@pytest.mark.parametrize("label", ["{0}", "10:{0}", "P{0}", ""])
def test_a_row_of_means_is_no_reading_whatever_labels_the_others(label):
    body = lines(label + ";{0};{1}\n")
    assert read(f"n;gap;pressure\n{body}Mean;83;128.5\nMax;92;132.32")[0] == ROWS
    assert read(f"n;gap;pressure\n{body}Mean;83;128.5\n{body}")[0] == 2 * ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5,OVLD\n" + lines("{},{}\n"), 'row 1, column 2: "OVLD"'),
        ("gap,pressure,t\n" + lines("{},{},20\n") + "hoch,120,20", 'row 6, column "gap"'),
        ("t,gap,pressure\n10:00,x,x\n" + lines("10:01,{},{}\n"), 'row 2, column "gap"'),
        ("#REF! #REF!\n" + lines("{} {}\n"), "row 1, column 1"),
        ("5,hoch\n" + lines("{},{}\n"), 'row 1, column 2: "hoch"'),
        ("gap,pressure\n" + lines("{},{}\n") + "OVLD,120", 'row 6, column "gap"'),
        ("gap,pressure\n" + lines("{},{}\n") + "9o,120", 'row 6, column "gap"'),
        ("gap,pressure\n" + lines("{},{}\n") + "\n98,hoch", 'row 7, column "pressure"'),
        ("gap,pressure\n" + lines("{},{}\n") + "#REF!,#REF!", 'row 6, column "gap"'),
        ("gap,pressure\n" + lines("{},{}\n") + "hoch,tief\n" + lines("{},{}\n"), "row 6"),
        ("a,b\n" + lines("{},{}\n") + "\nc,d\n" + lines("{},{}\n"), "rows 1 to 5 and rows 7 to 11"),
    ],
)
def test_what_may_be_a_reading_is_never_dropped(text, message):
    with refused(message):
        read(text)


def test_two_runs_under_one_header():
    run = "gap;pressure\n" + lines("{};{}\n")
    assert "start over" in read(f"{run}\n{run}")[1]
    with refused("several tables, in rows 2 to 6 and rows 9 to 13"):
        read(f"As found\n{run}\nAs left\n{run}")


def test_channels_without_a_word():
    found = table("1,2,3\n1.5,2.5,3.5\n1.6,2.6,3.6")
    assert (found.header, len(found.rows), len(found.notes)) == (("1", "2", "3"), 2, 1)
    assert len(table("1,2,3\n2,4,6\n3,6,9").rows) == 3


def test_the_ends_of_a_long_file():
    body = [f"{i};{2 * i}" for i in range(5000)]
    found = table("\n".join(["Run 17", "gap;pressure", *body, "", "Mean;4999"]))
    assert (len(found.rows), found.line(4999), found.rows[2500]) == (5000, 5002, (2500, 5000))
    body[2500] = "gap;force"
    with refused("row 2502"):
        table("\n".join(["gap;pressure", *body])).numbers(0)


def test_the_user_overrules_the_reader():
    two = "a;b\n" + lines("{};{}\n") + "c;d\n" + lines("{1};{0}\n")
    assert read(two, header_row=1)[0] == read(two, header_row=1, last_row=5)[0] == ROWS
    assert read(two, header_row=6)[0] == [row[::-1] for row in ROWS]
    assert read("1;2\n" + lines("{};{}\n"), header_row=1) == (ROWS, "")
    assert read("# a;b\n" + lines("{};{}\n"), header_row=1) == (ROWS, "")
    assert read("1;2;x\n" + lines("{};{};3\n"), {"gap": 1, "pressure": 2}, header_row=0)[0][0] == (
        1,
        2,
    )
    assert read(lines("{}:{}\n"), separator=":") == (ROWS, "")
    grouped = "gap;pressure\n600;1\n800;2\n1.000;3,5"
    assert read(grouped, decimal=",") == ([(600, 1), (800, 2), (1000, 3.5)], "")
    with refused('row 4, column "pressure": "3,5" is not a number with "."'):
        read(grouped, decimal=".")


def test_a_study_says_where_its_table_is(tmp_path):
    (tmp_path / "run.csv").write_text(SETTINGS + "a;b\n" + lines("{};{}\n"))
    (tmp_path / "other.csv").write_text(lines("{};{}\n"))
    text = 'format = 1\nmethod = "air-gauge"\nreadings = "run.csv"\nexclude = [1]\n[table]\n'
    (path := tmp_path / "study.toml").write_text(text + 'header_row = 11\nseparator = ";"')
    assert labtools.load(path).table().rows == tuple(ROWS[1:])
    assert labtools.load(path, tmp_path / "other.csv").table().rows == tuple(ROWS)
    assert labtools.read_table(tmp_path / "run.csv", header_row=11).rows == tuple(ROWS)
    for line, message in {
        "header_row = 99": "table.header_row: run.csv has no headings in row 99",
        "header = 1": 'table.header: .*"header_row"',
        'separator = "ab"': "table.separator",
        'decimal = ";"': "table.decimal",
    }.items():
        path.write_text(text + line)
        with refused(message):
            labtools.load(path)


def wrapped(clean, rng):
    """The table as some logger or laboratory might have saved it."""
    separator, mark = rng.choice([";", "\t", ",", "|", "   "]), rng.choice(".,")
    mark = "." if separator == "," else mark
    width = len(clean.header)

    def number():
        return rng.choice([str(rng.randint(0, 99)), f"{rng.uniform(0, 50):.2f}".replace(".", mark)])

    def word():
        return rng.choice(["Gain", "Range", "Channel", "Operator", "Prüfer", "Rate", "Serial", "V"])

    def rows(most, make):
        return [make() for _ in range(rng.randint(1, most))]

    def block(columns):
        return rng.choice(
            [
                lambda: [[]],
                lambda: [["-" * 20]],
                lambda: [["# exported by the bench, run " + number()]],
                lambda: [["2025-05-06 10:00"]],
                lambda: [[word() for _ in range(columns)]],
                lambda: rows(
                    25, lambda: [f"{word()} {number()} offset {number()} range 5 V, in 2025"]
                ),
                lambda: rows(25, lambda: [word() + rng.choice(["", ":"]), number()]),
                lambda: rows(25, lambda: [word(), *(number() for _ in range(columns - 1))]),
                lambda: [["Mean", *(number() for _ in range(columns - 1))]],
                lambda: [
                    [f"k{i}" for i in range(columns)],
                    *rows(25, lambda: [number() for _ in range(columns)]),
                ],
            ]
        )()

    def blocks():
        return [row for _ in range(rng.randint(0, 3)) for row in block(rng.choice([2, 3, width]))]

    names = [heading.partition(" (")[0] for heading in clean.header]
    units = [clean.unit(i) or clean.unit(0) or "-" for i in range(width)]
    header = rng.choice(
        [
            [clean.header],
            [names, units],
            [names, [f"[{unit}]" for unit in units]],
            [names, units, ["Avg"] * width],
            [[f"Ch{i}" for i in range(width)], clean.header],
            [clean.header, ["=" * 20]],
        ]
    )
    body = [[str(cell).replace(".", mark) for cell in row] for row in clean.rows]
    text = rng.choice(["\n", "\r\n"]).join(
        separator.join(row) for row in [*blocks(), *header, *body, *blocks()]
    )
    pages = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250", "cp1254", "cp850"]
    return text.encode(rng.choice(pages[:4] if "Ω" in text else pages))


def outcome(example, seed):
    """Whether the wrapped table gives the clean one's results; None if refused or asked about."""
    clean = linear(*example)
    content = wrapped(clean.readings, random.Random(seed))
    with contextlib.suppress(InputError):
        found = parse_table(content, "run.csv", expected=studies.expected_header(clean.to_data()))
        both = clean.replace(readings=found).evaluate(), clean.evaluate()
        wrapped_results, clean_results = ([(r.value, r.U) for r in e.results] for e in both)
        if wrapped_results == clean_results or not both[0].assumptions:
            return wrapped_results == clean_results
    return None


@given(st.sampled_from(WITH_TABLES), st.integers(0, 10**9))
def test_a_wrapped_table_gives_the_clean_result_or_a_refusal(example, seed):
    assert outcome(example, seed) is not False


@pytest.mark.slow
def test_most_wrapped_tables_are_read():
    outcomes = [outcome(example, seed) for example in WITH_TABLES for seed in range(50)]
    assert False not in outcomes and outcomes.count(True) > 0.6 * len(outcomes)


@pytest.mark.parametrize(
    "remark", ["\n85 - the gap between the plates", "\n3rd run", "2 points were measured again;"]
)
def test_a_closing_remark_may_begin_with_a_number(remark):
    rows, notes = read("gap;pressure\n" + lines("{};{}\n") + remark)
    assert rows == ROWS and "closing remark" in notes


@pytest.mark.parametrize(("closing", "code"), [("Checked by QM", "remark"), ("Rate;4", "reading")])
def test_only_a_closing_line_with_figures_is_an_assumption(closing, code):
    loaded = with_text("air-gauge", "gap (µm);pressure (kPa)\n" + lines("{};{}\n") + f"\n{closing}")
    for each in (loaded, studies.loads(studies.study_bytes(loaded), "saved.toml")):
        found = each.evaluate()
        assert [c for c in codes(found) if c.startswith("table")] == [f"table-{code}"]
        assert len(found.assumptions) == (code == "reading")


def test_the_chosen_columns_say_which_table_is_meant():
    log = "fan;pump;heater;lamp\n" + "14.6;61.9;247.1;3\n" * 30
    short = ";;stage;sensor\n" + lines("step;0.5;{};{}\n")
    for text in (f"{short}\n{log}", f"{log}\n{short}"):
        assert read(text, {"gap": "stage", "pressure": "sensor"})[0] == ROWS
    book = xlsx(Log=[["fan", "pump"], *[[1, 2]] * 9], Run=[["stage", "sensor"], *ROWS])
    assert read(book, {"gap": "stage", "pressure": "sensor"}) == (ROWS, "")


ALONG = [["gap", *(gap for gap, _ in ROWS)], ["back pressure", *(p for _, p in ROWS)]]


@pytest.mark.parametrize(("separator", "mark"), [",.", ";,", "\t,", " .", " ,"])
@pytest.mark.parametrize("title", ["", "Run 17\n\n"])
def test_points_along_the_rows(separator, mark, title):
    text = title + "\n".join(separator.join(map(str, row)).replace(".", mark) for row in ALONG)
    assert read(text, transpose=True) == (ROWS, "")


def test_a_transposed_sheet_with_units_and_a_column_of_means(tmp_path):
    rows = [["n", "", *"ABCD", "Keskiarvo"], ["gap", "µm", *ALONG[0][1:], 83]]
    rows.append(["pressure", "kPa", *ALONG[1][1:], 128.49])
    (path := tmp_path / "run.xlsx").write_bytes(xlsx(Run=[["Run 17"], *rows]))
    found = labtools.read_table(path, transpose=True)
    assert found.header == ("n", "gap (µm)", "pressure (kPa)")
    assert [row[1:] for row in found.rows] == ROWS


def test_what_cannot_be_transposed():
    with refused("differ in length"):
        read("gap 1 2 3 4\npressure 5 6 7", transpose=True, separator="space")
    with refused("too many rows to be transposed"):
        read("1;2\n" * 20_000, transpose=True)
    with refused(r'transposed\), row 3, column "pressure"'):
        read("gap;1;2;3;4\npressure;5;OVLD;7;8", transpose=True)


def test_a_longer_table_with_gaps_is_not_taken_for_titles():
    ragged = [f"B{i} {i} 5.5 7" + " 1.5 2.5" * (i % 2) for i in range(30)]
    found = table("\n".join([*ragged, "", "a b", "1 2.1", "2 3.9", "3 6.2"]))
    assert "rows 1 to 30 are not used" in found.notes[0]
