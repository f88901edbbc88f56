"""The launcher and the wheel."""

import asyncio
import re
import shutil

import pytest

import run as launcher
from benchmarks.rig import server
from benchmarks.visitor import Visitor
from tests.helpers import ROOT, unpacked_wheel


def test_the_launcher_recovers_from_an_interrupted_install_and_then_skips_it(tmp_path, monkeypatch):
    steps, outcomes = [], [KeyboardInterrupt, 0]

    def make_venv(folder, clear, **_):
        steps.append("fresh venv" if clear else "venv")
        (folder / "python").touch()

    def pip(line, cwd):
        steps.append("pip")
        if outcome := outcomes.pop(0):
            raise outcome
        return 0

    monkeypatch.setattr(launcher, "VENV", tmp_path)
    monkeypatch.setattr(launcher, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(launcher.venv, "create", make_venv)
    monkeypatch.setattr(launcher.subprocess, "call", pip)
    with pytest.raises(KeyboardInterrupt):
        launcher.install("base")
    assert not launcher.has("base")
    launcher.install("base")
    assert steps == ["fresh venv", "pip"] * 2
    assert launcher.has("base") and not launcher.has("test")


def test_a_wheel_has_every_notebook_and_serves_from_an_empty_folder(tmp_path, monkeypatch):
    """The tests of the site run every notebook from a wheel."""
    site = unpacked_wheel(tmp_path)
    shipped = site / "labtools/shipped"
    for path in (*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("data/*/*.*")):
        assert (shipped / path.relative_to(ROOT)).read_bytes() == path.read_bytes()
    # This notebook is only in the unpacked wheel, so the checkout cannot be what answers.
    notebooks = shipped / "notebooks"
    shutil.copy(notebooks / "01_primer.ipynb", notebooks / "08_extra.ipynb")
    monkeypatch.setenv("PYTHONPATH", str(site))

    async def first_sentence(running, notebook):
        await (visitor := Visitor(running)).open(notebook)
        visitor.vanish()
        return visitor.frame["headline"]["sentence"]

    with server("labtools", "serve") as running:
        for name in ("02_air_gauge", "08_extra"):
            assert re.search("±|exact$", asyncio.run(first_sentence(running, name)))
