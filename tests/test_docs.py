"""The manual's examples run, and its links lead somewhere."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import labtools
from labtools.study import files as studies
from tests.helpers import ROOT, command

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    text = "".join(page.read_text("utf-8") for page in pages)
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks("pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, "docs", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_every_public_name_is_described():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert {name for name in labtools.__all__ if f"`{name}" not in page} == {"__version__"}


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text.split('"')[1])
def test_the_studies(text):
    evaluation = studies.loads(text.encode(), "docs.toml").evaluate()
    assert evaluation.result.conformity and not evaluation.warnings


@pytest.mark.parametrize("line", re.findall(r"^labtools (.*)", "".join(blocks("sh")), re.MULTILINE))
def test_the_commands(line, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    run = command(*shlex.split(line), cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_a_workbook_is_added_as_the_architecture_page_says(tmp_path):
    page = [ROOT / "docs/architecture.md"]
    study, controls, cell = blocks("python", page)
    workbooks = shutil.copytree(ROOT / "labtools", tmp_path / "labtools") / "workbooks"
    (workbooks / "torque").mkdir()
    (workbooks / "torque/study.py").write_text(study, "utf-8")
    (workbooks / "torque/controls.py").write_text(controls, "utf-8")
    listed = (workbooks / "__init__.py").read_text("utf-8")
    opening, line = "WORKBOOKS = (", blocks("text", page)[-1]
    (workbooks / "__init__.py").write_text(listed.replace(opening, opening + line), "utf-8")
    use = """
bench.page.handle({"action": "edit", "id": "mass.value", "value": "20"})
slider, *others = bench.page.frame()["controls"][0]["children"]
assert (slider["label"], slider["unit"]) == ("Value", "kg")
assert "kg" in [each.get("unit") for each in others]
for kind in ("toml", "html", "xlsx"):
    bench.page.handle({"action": "download", "value": kind})
    open(bench.page.download[0], "wb").write(bench.page.download[1])
"""
    script = cell.replace("\nWorkbench(", "\nbench = Workbench(") + use
    place = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    subprocess.run([sys.executable, "-c", script], check=True, **place)
    result = json.loads(command("run", "torque.html", "--json", **place).stdout)["results"][0]
    assert result["u"] == pytest.approx(9.81 * (0.015**2 + 0.04**2) ** 0.5)
