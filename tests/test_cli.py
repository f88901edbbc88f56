import contextlib
import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from tests.helpers import ROOT, command

MANUAL = ROOT / "data/gauge-block/2_manual.toml"
RUN = ROOT / "data/pressure/1_reference-transducer.toml"
LINE = ROOT / "data/air-gauge/1_set-1.toml"


def test_the_json_keeps_its_keys():
    output = json.loads(command("run", RUN, "--json").stdout)
    result = output["results"][0]
    for part, keys in [
        (output, "format method title warnings details results"),
        (result, "name unit value u k U rounded text budget gum kurtosis monte_carlo conformity"),
        (result["rounded"], "value U"),
        (
            result["budget"][0],
            "name value u distribution dof kurtosis sensitivity contribution share",
        ),
        (result["gum"], "u dof k U u_second_order"),
        (result["kurtosis"], "u excess k U"),
        (result["monte_carlo"], "trials seed mean u symmetric shortest gum_validated"),
        (result["conformity"], "probability decision"),
        (result["details"], "reference hysteresis error_span"),
    ]:
        assert part.keys() >= set(keys.split())
    assert result["budget"][1]["dof"] is None


def test_a_person_gets_the_sentence_and_the_budget_in_any_code_page():
    run = command("run", MANUAL, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "Deviation from nominal = (0 ± 88) nm" in run.stdout
    assert "Expansion difference δα" in run.stdout


def test_other_readings_and_both_reports(tmp_path):
    (tmp_path / "run.csv").write_text("0;100\n1;110,5\n2;120\n")
    options = ["--readings=run.csv", "--report=a.html", "--report=a.xlsx", "--json"]
    run = command("run", LINE, *options, cwd=tmp_path)
    assert json.loads(run.stdout)["details"]["slope"] == approx(10)
    again = json.loads(command("run", tmp_path / "a.html", "--json").stdout)
    assert again["results"] == json.loads(run.stdout)["results"]
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.toml"], "nowhere.toml does not exist"),
        ([LINE, "--readings=bad.csv"], 'bad.csv, row 3, column "pressure": "OVLD" is not a number'),
        ([MANUAL, "--readings=three.csv"], "which column is the nominal"),
        ([MANUAL, LINE, "--report=a.html"], "A report is for one study"),
        ([MANUAL, "--report=missing/a.html"], "cannot be written"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(tmp_path, arguments, message):
    (tmp_path / "bad.csv").write_text("gap,pressure\n1,2\n2,OVLD\n3,4\n4,5\n")
    (tmp_path / "three.csv").write_text("a,b,c\n10,25,31\n20,12,47\n50,40,18\n")
    run = command("run", *arguments, cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert message in run.stderr


def on_a_terminal(*arguments):
    pty = pytest.importorskip("pty")
    screen, device = pty.openpty()
    line = [sys.executable, "-m", "labtools", "run", *map(str, arguments)]
    settings = os.environ | {"COLUMNS": "120", "NO_COLOR": "1"}
    shown = b""
    with subprocess.Popen(line, stdout=device, env=settings), os.fdopen(screen, "rb", 0) as reader:
        os.close(device)
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while piece := reader.read(4096):
                shown += piece
    return shown.decode()


def test_a_terminal_gets_the_summary_and_one_budget_and_a_pipe_gets_all():
    brief, whole = on_a_terminal(RUN), on_a_terminal(RUN, "--all")
    piped = command("run", RUN).stdout
    assert [text.count("Resolution r") for text in (brief, whole, piped)] == [1, 6, 6]
    assert "Error at 12 bar = " in brief and "--all" in brief
    assert brief.count("\n") < 45


def test_several_studies_get_a_line_each_and_a_refused_one_stops_no_other():
    run = command("run", MANUAL, "nowhere.toml", RUN)
    first, second, third = run.stdout.splitlines()
    assert first.startswith(f"{MANUAL}: Deviation from nominal = (0 ± 88) nm")
    assert second == "nowhere.toml: refused" and "does not exist" in run.stderr
    assert "Error at 12 bar" in third and "1 of 6 results" in third
    assert run.returncode == 2


def test_several_studies_as_json_are_a_list():
    run = command("run", MANUAL, LINE, "--json")
    alone = json.loads(command("run", LINE, "--json").stdout)
    assert (json.loads(run.stdout)[1], run.returncode) == (alone | {"file": str(LINE)}, 0)
    refused, _ = json.loads(command("run", "nowhere.toml", MANUAL, "--json").stdout)
    assert refused.keys() == {"file", "error"}


def test_computing_loads_no_heavy_library():
    code = "import labtools, sys; labtools.example('gauge-block').evaluate(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"plotly", "ipywidgets", "pandas", "pint", "scipy"}


def test_the_widgets_need_no_import_of_their_own():
    code = "import labtools; print(labtools.widgets.explore(abs, {'x': -2}).evaluation)"
    assert subprocess.check_output([sys.executable, "-c", code]).startswith(b"y = 2")


def test_a_table_comes_with_what_its_u_means():
    printed = command("run", next(ROOT.glob("data/curve/*pt100.toml"))).stdout
    assert printed.count("U is that of the curve, without a new reading's own scatter.") == 1
