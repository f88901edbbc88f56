"""The library finds most encodings, and the user chooses the others."""

import subprocess
import sys

import pytest

import labtools
from labtools.tables.reader import parse_table
from tests.helpers import ROOT, refused, study
from tests.tables.test_tables import ROWS, lines

DETECTED = {
    "cp1250": [
        "szczelina;ciśnienie",
        "Długość [µm];Błąd",
        "Měřený tlak;Odečet",
        "Hőmérséklet;Nyomás",
        "Temperatură;Măsurare",
    ],
    "cp1251": ["Зазор;Давление", "ДЛИНА;ОШИБКА", "Температура (°C);Опір"],
    "cp1252": ["Länge (µm);Größe", "Référence;Manomètre", "Presión;Año", "Måling;Højde"],
    "cp1253": ["Πίεση;Μήκος"],
    "cp1254": ["Aralık;Basınç", "Sıcaklık (°C);Ölçüm", "Açıklık;Çıkış"],
    "cp866": ["Зазор;Давление", "Зазор, мкм;Давление, кПа", "ДЛИНА;ОШИБКА", "x;Ток"],
    **{form: ["gap (µm);Ω"] for form in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
}
# Too short for the library, or in an encoding that it is not asked about.
MISJUDGED = [
    ("cp1250", "dĺžka;Štandard"),
    ("cp1252", "A (m²);t (°C)"),
    ("cp1253", "bath (°C);inlet (Ω)"),
    ("cp1254", "Değer;Yük"),
    ("cp850", "Länge (µm);Größe"),
    ("cp850", "Température (°C);x"),
    ("cp852", "Długość;Ciśnienie"),
    ("cp932", "隙間の測定値;圧力の測定値"),
]


def saved(header, encoding):
    return (header + "\n" + lines("{};{}\n", True)).encode(encoding)


@pytest.mark.parametrize(
    ("encoding", "header"), [(key, header) for key, own in DETECTED.items() for header in own]
)
def test_an_encoding_is_found(encoding, header):
    found = parse_table(saved(header, encoding), "run.csv")
    assert (found.header, found.rows) == (tuple(header.split(";")), tuple(ROWS))


@pytest.mark.parametrize(("encoding", "header"), MISJUDGED)
def test_the_menu_corrects_the_library(hand, encoding, header):
    gauge = hand("02_air_gauge")
    gauge.tab("Readings")
    gauge.edit("Load a table…", "run.csv", saved(header, encoding))
    assert gauge.page.draft["readings"].rows == tuple(ROWS)
    gauge.edit("table.encoding", encoding)
    assert gauge.page.draft["readings"].header == tuple(header.split(";"))


def test_a_file_that_seems_to_be_no_text_still_has_the_menu(hand):
    gauge = hand("02_air_gauge")
    gauge.tab("Readings")
    assert (
        "encoding" in gauge.edit("Load a table…", "run.csv", saved("\2\3\na;b", "ascii"))["refusal"]
    )
    gauge.edit("table.encoding", "cp437")
    assert gauge.page.draft["readings"].rows == tuple(ROWS)


def test_no_break_spaces_separate_thousands():
    content = "x;y\n1;1\xa0030,00\n2;1\xa0060,17\n3;1\xa0090,18\n".encode("cp1252")
    assert parse_table(content, "run.csv").cells(1) == [1030, 1060.17, 1090.18]


def test_the_whole_file_decides():
    text = "gap;pressure;note\n" + "1;2;\n" * 50_000 + "3;4;geprüft\n"
    assert parse_table(text.encode(), "run.csv").rows[-1] == (3, 4, "geprüft")


def test_a_file_from_dos_ends_with_a_sign():
    assert parse_table(saved("a;b", "ascii") + b"\x1a", "run.csv").rows == tuple(ROWS)


def test_a_study_and_a_program_choose_the_encoding(tmp_path):
    (tmp_path / "run.csv").write_bytes(saved("Długość;Ciśnienie", "cp852"))
    text = 'format = 1\nmethod = "curve"\nreadings = "run.csv"\ncolumns.x = "Długość"\n'
    (path := tmp_path / "study.toml").write_text(text, "utf-8")
    with refused(r"has no column.*read as cp\d+.*encoding, under \[table\]"):
        labtools.load(path).evaluate()
    path.write_text(text + 'table.encoding = "IBM852"', "utf-8")
    assert labtools.load(path).readings.header == ("Długość", "Ciśnienie")
    assert labtools.read_table(tmp_path / "run.csv", encoding="cp852").header[0] == "Długość"


@pytest.mark.parametrize(
    "name", ["", "Polish", "zip", "rot13", "undefined", "unicode_escape", "\0"]
)
def test_what_is_no_encoding_is_refused(tmp_path, name):
    with refused("encoding: .* is not an encoding"):
        labtools.read_table(tmp_path / "run.csv", encoding=name)


@pytest.mark.parametrize(("encoding", "is_named"), [("cp850", True), ("utf-8", False)])
def test_a_message_about_a_unit_names_an_encoding_that_is_not_unicode(encoding, is_named):
    found = parse_table(saved("nominal;difference (Größe)", encoding), "run.csv")
    with refused("difference") as caught:
        study("gauge-block", readings=found).evaluate()
    assert ("encoding, under [table]" in str(caught.value)) == is_named


def test_the_examples_open_without_the_library():
    code = (
        "import sys, labtools; from tests.helpers import EXAMPLES\n"
        "[labtools.example(*each) for each in EXAMPLES]; sys.exit('chardet' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
