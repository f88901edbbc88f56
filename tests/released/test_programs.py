"""What was written against a release still runs. The fixtures are that release's own files."""

import ast
import doctest
import importlib
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from labtools import former_names
from tests.helpers import ROOT, command
from tests.released.browser_keys import browser_keys

HERE = Path(__file__).parent
RELEASES = (1, 2)
BROWSER_KEYS = json.loads((HERE / "browser-keys-2.json").read_text("utf-8"))
# Named in a manual's prose, and not in its code.
IN_PROSE = """
    labtools.Evaluation labtools.InputError labtools.Result labtools.Study labtools.__version__
    labtools.certificate labtools.examples labtools.read_table labtools.base.errors.InputError
    labtools.course.Dice labtools.course.Task labtools.methods.METHODS labtools.serving.hub
    labtools.widgets.Box labtools.widgets.Readings labtools.widgets.Step labtools.widgets.Text
    labtools.widgets.decision_tab labtools.widgets.result_picker
"""
METHODS = ("air_gauge", "cmm", "pressure", "gauge_block", "heat_meter", "model", "curve", "scatter")
PARTS = (
    "methods.{}.STUDY views.{}.OUTLINE widgets.{}.CONTROLS widgets.{}.TABS course.{}.EXERCISES "
    "documents.trades.{}.certified published.{}.comparisons"
)


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text("utf-8"), re.S | re.M)


def names_used(source):
    """Each name that is imported from the package, and each attribute that is taken of one."""
    nodes, imported = list(ast.walk(ast.parse(source))), {"labtools": "labtools"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("labtools"):
            imported |= {n.asname or n.name: f"{node.module}.{n.name}" for n in node.names}
    return {*imported.values()} | {
        f"{imported[node.value.id]}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in imported
    }


def released_names():
    sources = []
    for release in RELEASES:
        for path in (ROOT / f"tests/notebooks/released-{release}").glob("*.ipynb"):
            cells = json.loads(path.read_text("utf-8"))["cells"]
            sources.append(
                "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
            )
        manual = HERE / f"manual-{release}"
        sources += blocks(manual / "adding-a-workbook.md", "python")
        examples = doctest.DocTestParser().get_examples((manual / "python.md").read_text("utf-8"))
        sources.append("".join(example.source for example in examples))
    found = {name for source in sources for name in names_used(source) if "torque" not in name}
    found |= {f"labtools.{part.format(method)}" for part in PARTS.split() for method in METHODS}
    return sorted(found | set(IN_PROSE.split()))


def test_every_name_of_a_released_manual_or_notebook_imports():
    names = released_names()
    assert {"labtools.views.primer.belief", "labtools.widgets.lessons.sagitta"} < set(names)
    for name in names:
        assert pkgutil.resolve_name(name) is not None, name


@pytest.mark.parametrize("release", RELEASES)
def test_the_examples_of_a_released_manual(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(HERE / f"manual-{release}/python.md", "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


@pytest.mark.parametrize("folder", ["notebooks", "tests/notebooks/released-2"])
@pytest.mark.parametrize("notebook", BROWSER_KEYS)
def test_a_browser_finds_what_it_kept_under_the_released_names(folder, notebook):
    found = browser_keys(ROOT / folder / f"{notebook}.ipynb")
    for kind, names in BROWSER_KEYS[notebook].items():
        assert set(names) <= set(found[kind])


def with_added_workbook(folder, release):
    """A copy of the package with that release's three files and one line. Returns the cell."""
    method, views, cell = blocks(HERE / f"manual-{release}/adding-a-workbook.md", "python")
    package = shutil.copytree(ROOT / "labtools", folder / "labtools")
    (package / "methods/torque.py").write_text(method, "utf-8")
    (package / "views/torque.py").write_text(views, "utf-8")
    register = package / "methods/__init__.py"
    text = register.read_text("utf-8")
    assert text.count("METHODS = (") == 1
    register.write_text(text.replace("METHODS = (", 'METHODS = ("torque",'), "utf-8")
    return cell


def in_folder(folder):
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}}


@pytest.mark.parametrize("release", RELEASES)
def test_a_workbook_that_was_added_as_a_release_said(release, tmp_path):
    cell = with_added_workbook(tmp_path, release)
    use = """
bench.page.handle({"action": "edit", "id": "mass.value", "value": "20"})
for kind in ("toml", "html", "xlsx"):
    bench.page.handle({"action": "download", "value": kind})
    open(bench.page.download[0], "wb").write(bench.page.download[1])
"""
    script = cell.replace("\nWorkbench(", "\nbench = Workbench(") + use
    subprocess.run([sys.executable, "-c", script], check=True, **in_folder(tmp_path))
    printed = command("run", "torque.html", "--json", **in_folder(tmp_path)).stdout
    expected = 9.81 * (0.015**2 + 0.04**2) ** 0.5
    assert json.loads(printed)["results"][0]["u"] == pytest.approx(expected)


def test_such_a_workbooks_further_files_are_found_by_their_names(tmp_path):
    with_added_workbook(tmp_path, 2)
    shutil.copytree(HERE / "added-workbook", tmp_path / "labtools", dirs_exist_ok=True)
    (tmp_path / "data/torque").mkdir(parents=True)
    (tmp_path / "data/torque/1_lever.toml").write_text(
        'format = 1\nmethod = "torque"\ntitle = "A lever"\n'
        "mass = { value = 10, standard = 0.03 }\narm = { value = 0.5, standard = 0.002 }\n"
        '[certificate]\nnumber = "1"\nitem = "Wrench"\nlaboratory = "Ours"\ndate = 2026-04-12\n'
    )
    script = """
import json, labtools
from labtools.published import against_the_paper
from labtools.widgets import Workbench
frame = json.loads((bench := Workbench("torque")).frame)
labtools.report(bench.evaluation, "report.html")
labtools.certificate(bench.evaluation, "certificate.html")
print(json.dumps([frame["tabs"], frame["exercises"], against_the_paper("torque")[0].title]))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], **in_folder(tmp_path))
    assert json.loads(printed) == [["The lever"], ["torque.lever"], "A lever"]
    assert "Hanging mass" in (tmp_path / "report.html").read_text("utf-8")
    assert "on a lever of 0.5 m" in (tmp_path / "certificate.html").read_text("utf-8")


def test_every_former_module_and_name_leads_to_something():
    for module in former_names.MODULES:
        importlib.import_module(f"labtools.{module}")
    for module, names in former_names.NAMES.items():
        for name, present in names.items():
            found = getattr(importlib.import_module(f"labtools.{module}"), name)
            place, _, now = present.rpartition(".")
            assert found == vars(importlib.import_module(f"labtools.{place}"))[now]


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("base.table", "Table"),
        ("base.tabular", "Tabular Markup Shown"),
        ("files.tables", "read_table parse_table"),
        ("views.report", "write_report html_report xlsx_report"),
        ("views.sheet", "Sheet sheet_of"),
        ("views.terminal", "progress_bar print_evaluation"),
        ("views.workbook", "workbook"),
    ],
)
def test_the_first_releases_modules_still_import(module, names):
    found = importlib.import_module(f"labtools.{module}")
    assert all(callable(getattr(found, name)) for name in names.split())


def test_compiled_files_that_an_upgrade_leaves_behind_do_not_hide_a_former_module(tmp_path):
    package = shutil.copytree(ROOT / "labtools", tmp_path / "labtools")
    (package / "methods/cmm/__pycache__").mkdir(parents=True)
    script = "from labtools.methods.cmm import STUDY"
    subprocess.run([sys.executable, "-c", script], check=True, **in_folder(tmp_path))


def test_the_notebooks_use_no_former_name():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        source = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
        for name in (name.removeprefix("labtools.") for name in names_used(source)):
            module, _, last = name.rpartition(".")
            assert not {name, module} & set(former_names.MODULES), (path.name, name)
            assert last not in former_names.NAMES.get(module, ()), (path.name, name)
