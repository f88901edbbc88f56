"""No output replaces an input, and outputs are written whole, all together or not at all."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import labtools
from labtools.base import disk
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx
from tests.documents.certificates import ENTRIES, STATED
from tests.helpers import ROOT, command, linear, refused

MANUAL = ROOT / "data/gauge-block/2_manual.toml"
DAYS = [["Mon", 1.1], ["Mon", 1.2], ["Tue", 2.0], ["Tue", 2.2]]
on_posix = pytest.mark.skipif(os.name != "posix", reason="It needs links, or a full device.")


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    drawing = linear("cmm", "drawing").to_drawing()
    (tmp_path / "part.xlsx").write_bytes(as_xlsx([Tabular("Part", drawing.header, drawing.rows)]))
    machine = "machine = { mpe_constant_um = 2, divisor = 3 }"
    (tmp_path / "part.toml").write_text(
        f'format = 1\nmethod = "cmm"\ndrawing = "part.xlsx"\n{machine}'
    )
    for name in ("days.xlsx", "other.xlsx"):
        (tmp_path / name).write_bytes(as_xlsx([Tabular("Days", ["day", "value"], DAYS)]))
    (tmp_path / "days.toml").write_text('format = 1\nmethod = "scatter"\nreadings = "days.xlsx"')
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def assert_refused(run, message):
    assert (run.returncode, run.stderr.count("\n")) == (2, 1), run.stderr
    assert message in run.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "part.toml --report part.xlsx",
        "days.toml --report out/../days.xlsx",
        "days.toml --readings other.xlsx --report days.xlsx",
        "days.toml --readings other.xlsx --report fine.html --report other.xlsx",
    ],
)
def test_the_command_replaces_no_input(folder, arguments):
    before = files_in(folder)
    assert_refused(command("run", *arguments.split()), "is an input of this study")
    assert files_in(folder) == before


def test_the_same_name_in_another_folder_is_another_file(folder):
    (folder / "out/days.xlsx").write_text("an older report")
    assert command("run", "days.toml", "--report", "out/days.xlsx").returncode == 0
    assert (folder / "out/days.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: labtools.load("part.toml"), "part.xlsx"),
        (lambda: labtools.load("part.toml").replace(title="Changed"), "part.xlsx"),
        (lambda: linear("cmm").replace(drawing="part.xlsx"), "part.xlsx"),
        (lambda: linear("cmm").replace(drawing=labtools.read_table("part.xlsx")), "part.xlsx"),
        (lambda: labtools.load("days.toml").replace(readings="other.xlsx"), "days.xlsx"),
        (lambda: labtools.new_study("scatter", readings="days.xlsx"), "days.xlsx"),
        (
            lambda: labtools.new_study("scatter", readings=labtools.read_table("days.xlsx")),
            "days.xlsx",
        ),
    ],
)
def test_nor_does_a_script_even_from_another_folder(folder, make, name):
    study, before = make(), files_in(folder)
    os.chdir("out")
    with refused("is an input of this study"):
        labtools.report(study.evaluate(), f"../{name}")
    with refused("is an input of this study"):
        labtools.save(study, folder / name)
    assert files_in(folder) == before


def test_a_study_may_be_saved_over_its_own_file_but_not_over_its_report(folder):
    study = labtools.load("days.toml").replace(certificate=ENTRIES | STATED)
    labtools.save(study, "days.toml")
    labtools.report(study.evaluate(), "days.html")
    again = labtools.load("days.html")
    assert again.replace(written_by=None) == study
    with refused("is an input"):
        labtools.save(again, "days.html")
    with refused("is an input"):
        labtools.certificate(again.evaluate(), "days.html")


@on_posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_link_to_an_input_is_that_input(folder, link):
    link(folder / "link.xlsx", folder / "days.xlsx")
    with refused("is an input"):
        labtools.report(labtools.load("days.toml").evaluate(), "link.xlsx")


@on_posix
@pytest.mark.parametrize("exists", [True, False])
def test_an_output_is_written_through_a_symbolic_link(folder, exists):
    if exists:
        (folder / "out/kept.toml").write_text("old")
    (link := folder / "latest.toml").symlink_to("out/kept.toml")
    labtools.save(linear("cmm"), link)
    assert link.is_symlink() and "cmm" in (folder / "out/kept.toml").read_text()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("signed.html", "is write-protected"),
        ("out.html", "is a folder"),
        ("missing/a.html", "cannot be written"),
        ("a.pdf", "a report is HTML or xlsx"),
        ("n" * 300 + ".html", "cannot be written"),
    ],
    ids=lambda text: text[:20],
)
def test_if_one_output_is_refused_none_is_written(folder, name, message):
    labtools.save(labtools.load("days.toml").replace(certificate=ENTRIES | STATED), "days.toml")
    (folder / "signed.html").write_text("signed")
    (folder / "signed.html").chmod(0o444)
    (folder / "out.html").mkdir()
    (folder / "old.xlsx").write_text("old")
    before = files_in(folder)
    options = ["--certificate=c.xml", "--report=old.xlsx", f"--report={name}"]
    assert_refused(command("run", "days.toml", *options), message)
    assert files_in(folder) == before


def test_outputs_that_are_in_place_are_taken_back_if_a_later_one_is_held_open(folder, monkeypatch):
    replace = Path.replace

    def held(source, target):
        if target.name == "days.xlsx":
            raise PermissionError(13, "The file is in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(disk.time, "sleep", lambda _: None)
    before = files_in(folder)
    with refused("days.xlsx cannot be written .*close it in other programs"):
        disk.write_all({Path(name): b"new" for name in ("new.html", "other.xlsx", "days.xlsx")})
    assert files_in(folder) == before


@on_posix
def test_the_longest_name_can_be_written(folder):
    disk.write_whole(path := Path("n" * 255), b"new")
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["quiz", "--variants=1", "--seed=a", "--workbook=model", "--output=."], "is a folder"),
        (["run", "n" * 300 + ".toml"], "cannot be read"),
        (["run", "days.toml", "--report=a.html", "--certificate=./a.html"], "both a report and"),
        (["site", "n" * 300], "cannot be"),
    ],
)
def test_a_name_that_cannot_serve_gets_a_message(folder, arguments, message):
    assert_refused(command(*arguments), message)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It needs a device that is always full.")
@pytest.mark.parametrize(
    "arguments",
    [["run", MANUAL], ["run", MANUAL, "--json"], ["run", MANUAL, MANUAL], ["--version"]],
)
def test_a_full_disk_on_standard_output_gets_a_message(arguments):
    with Path("/dev/full").open("w") as full:
        line = [sys.executable, "-m", "labtools", *map(str, arguments)]
        run = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert_refused(run, "The output cannot be written (No space left on device)")


CONTROLS = "\x1b[2J\x00\x07\x9b\x7f\u202e"


def test_control_characters_do_not_reach_the_terminal(folder):
    study = linear("model").replace({"output.0.name": f"y{CONTROLS}"}, title=CONTROLS)
    labtools.save(study, "odd.toml")
    Path("key.toml").write_text('format = 1\nmethod = "cmm"\n"\\u001b[2J\\u009b" = 1')
    as_json = command("run", "odd.toml", "--json")
    runs = [as_json, command("run", "odd.toml"), command("run", "key.toml")]
    runs += [
        command("run", "key.toml", "odd.toml", "\x1b[2J.toml", *more) for more in ([], ["--json"])
    ]
    runs.append(command("answers", "7\x1b[2J", "--workbook=model"))
    for text in (*(run.stdout + run.stderr for run in runs), repr(study.evaluate())):
        assert text and not set(text) & set("\x1b\x00\x07\x9b\x7f\u202e")
    assert json.loads(as_json.stdout)["title"] == CONTROLS


def test_a_report_with_control_characters_opens_again_whole(folder):
    rows = [[f"{day}{CONTROLS}", mass] for day, mass in DAYS]
    readings = {"header": ["day", "mass"], "rows": rows}
    study = labtools.new_study("scatter", title=CONTROLS, readings=readings)
    labtools.report(study.evaluate(), "odd.html")
    content = Path("odd.html").read_bytes()
    assert b"\0" not in content
    # An earlier release wrote the NUL into the page as it was.
    Path("earlier.html").write_bytes(content.replace("␀".encode(), b"\0"))
    for name in ("odd.html", "earlier.html"):
        assert labtools.load(name).replace(written_by=None) == study
