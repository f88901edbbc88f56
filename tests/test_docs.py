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
import run as launcher
from labtools import cli
from labtools.study import files as studies
from tests.helpers import ROOT, command

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHELLS = ("", "sh", "bash", "shell", "console", "text", "bat", "powershell")
ENDS_QUICKLY = "run|answers|quiz|validate"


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
    assert not evaluation.warnings
    assert evaluation.result.conformity or evaluation.study.method == "comparison"  # has no limits


@pytest.mark.parametrize(
    "line",
    re.findall(rf"^python run\.py ((?:{ENDS_QUICKLY})\b.*)", "".join(blocks("sh")), re.MULTILINE),
)
def test_the_commands(line, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    run = command(*shlex.split(line, comments=True), cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")


def commands_that_cannot_work(text):
    """`labtools` is on the PATH only after a pip install, which must be in the same section."""
    known = (*launcher.LABTOOLS_COMMANDS, *launcher.OWN_COMMANDS)
    names = re.findall(r"python3? run\.py ([a-z][\w-]*)", text)
    found = [f"python run.py {name}" for name in names if name not in known]
    language, is_installed = None, False
    for line in map(str.strip, text.splitlines()):
        if line.startswith("```"):
            language = line[3:] if language is None else None
        elif language is None and line.startswith("#"):
            is_installed = False
        elif "pip install" in line:
            is_installed = True
        elif language in SHELLS and not is_installed and re.match(r"([$>] )?labtools( |$)", line):
            found.append(line)
    return found


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_commands_work_without_a_pip_install(page):
    assert commands_that_cannot_work(page.read_text("utf-8")) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("```sh\nlabtools run a.toml\n```", ["labtools run a.toml"]),
        ("```text\n$ labtools serve\n```", ["$ labtools serve"]),
        ("```sh\npip install .\n# then\nlabtools serve\n```", []),
        ("`pip install .`\n## Next\n```sh\nlabtools serve\n```", ["labtools serve"]),
        ("```sh\npython run.py build\n```", ["python run.py build"]),
        ("```sh\npython run.py --port 9000\npython run.py test  # all\n```", []),
    ],
)
def test_a_command_that_cannot_work_is_found(text, expected):
    assert commands_that_cannot_work(text) == expected


def test_run_py_has_every_command_and_lists_it(capsys, monkeypatch):
    names = {each.callback.__name__ for each in cli.app.registered_commands}
    assert set(launcher.LABTOOLS_COMMANDS) == names
    monkeypatch.setattr(launcher, "has", lambda _: pytest.fail("--help needs no install"))
    assert launcher.main(["--help"]) == 0
    listed = re.findall(r"python run\.py (\w+)", capsys.readouterr().out)
    assert {*names, *launcher.OWN_COMMANDS} <= set(listed)


@pytest.mark.parametrize(
    ("given", "passed"),
    [
        ([], ["serve"]),
        (["--port", "9000"], ["serve", "--port", "9000"]),
        (["--version"], ["--version"]),
        *(([name, "--help"], [name, "--help"]) for name in launcher.LABTOOLS_COMMANDS),
    ],
)
def test_run_py_passes_its_arguments_on(given, passed, monkeypatch):
    monkeypatch.setattr(launcher, "has", lambda _: True)
    monkeypatch.setattr(launcher, "start", lambda _, line: line)
    assert launcher.main(given) == ["labtools", *passed]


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
