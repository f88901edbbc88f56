"""The user's own copy of the notebooks."""

import hashlib
import json
import shutil

import pytest

from labtools.serving import copies
from tests.helpers import ROOT

RELEASED = ROOT / "tests/notebooks/released-1"


def test_a_users_changes_are_never_overwritten(tmp_path, monkeypatch):
    (release := tmp_path / "release").mkdir()
    monkeypatch.setattr(copies, "shipped", lambda _: release)
    for version in ("first", "second"):
        for name in ("changed", "untouched"):
            (release / name).write_text(version)
        mine = copies.working_copy(tmp_path / "mine")
        if version == "first":
            (mine / "changed").write_text("my work")
    assert [(mine / name).read_text() for name in ("changed", "untouched")] == ["my work", "second"]


def rewrite(path, change):
    notebook = json.loads(path.read_bytes())
    change(notebook)
    path.write_text(json.dumps(notebook, indent=2), newline="\r\n")


def run_and_save(notebook):
    output = {"output_type": "stream", "name": "stdout", "text": "1"}
    notebook["metadata"]["language_info"]["version"] = "3.12.1"
    notebook["cells"][1] |= {"execution_count": 1, "outputs": [output]}
    notebook["cells"].append({"cell_type": "code", "source": [], "metadata": {}})


@pytest.mark.parametrize("has_record", [True, False])
def test_the_first_releases_copies_are_brought_up_to_date(tmp_path, capsys, has_record):
    mine = shutil.copytree(RELEASED, tmp_path / "mine")
    if has_record:
        digests = {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in mine.iterdir()}
        (mine / ".as-shipped.json").write_text(json.dumps(digests))
    rewrite(mine / "02_air_gauge.ipynb", run_and_save)
    rewrite(mine / "03_cmm.ipynb", lambda notebook: notebook["cells"][1]["source"].append("# mine"))
    (mine / "04_pressure.ipynb").write_text("{ cut short")
    kept = {name: (mine / name).read_bytes() for name in ("03_cmm.ipynb", "04_pressure.ipynb")}

    copies.working_copy(mine)
    for new in (ROOT / "notebooks").glob("*.ipynb"):
        assert (mine / new.name).read_bytes() == kept.get(new.name, new.read_bytes())
    assert [line.split()[2] for line in capsys.readouterr().out.splitlines()] == [
        f"{name}." for name in kept
    ]


def test_the_outputs_of_a_notebook_that_is_up_to_date_stay(tmp_path, capsys):
    rewrite(path := copies.working_copy(tmp_path) / "05_gauge_block.ipynb", run_and_save)
    saved = path.read_bytes()
    copies.working_copy(tmp_path)
    assert (path.read_bytes(), capsys.readouterr().out) == (saved, "")
