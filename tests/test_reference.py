"""Docstrings' examples run, and the reference is refused when a description is missing."""

import doctest
import importlib
import os
import shutil
import subprocess
import sys

import pytest

import run as launcher
from tests.helpers import ROOT
from tests.test_layout import PAPERS

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "labtools").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings(module):
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert tried and not failed


@pytest.mark.parametrize("paper", PAPERS)
def test_each_of_a_papers_functions_has_its_units_and_an_example(paper):
    module = importlib.import_module(f"labtools.{paper}")
    functions = [name for name in module.__all__ if name.islower()]
    assert functions
    for name in functions:
        text = getattr(module, name).__doc__
        assert all(part in text for part in ("Parameters\n", "Returns\n", ">>> ")), name


@pytest.mark.slow
def test_the_reference_fails_on_what_is_not_described(tmp_path):
    package = shutil.copytree(ROOT / "labtools", tmp_path / "labtools")
    with (package / "gauge_block.py").open("a", encoding="utf-8") as file:
        file.write('\n\ndef bare():\n    pass\n\n\ndef brief(length):\n    """Brief."""\n')
        file.write('\n\n__all__ += ["bare", "brief", "np"]\n')
    settings = (path := package / "gum/settings.py").read_text("utf-8")
    declared = "class Coverage(Section):\n"
    path.write_text(settings.replace(declared, f"{declared}    plain: int = 0\n"), "utf-8")
    shutil.copytree(ROOT / "docs/reference", tmp_path / "docs/reference")
    built = subprocess.run(
        [sys.executable, "-m", *launcher.REFERENCE, "out"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
    )
    assert built.returncode and built.stderr.count("WARNING") == 4
    assert all(name in built.stderr for name in (".bare", ".brief", ".np ", "Coverage.plain"))
    assert "guard_band" in (tmp_path / "out/keys.html").read_text("utf-8")
