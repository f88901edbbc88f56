"""The package's layout: its layers, its workbooks' folders, and its names."""

import ast
import collections
import graphlib
import re
import subprocess
import sys

import pytest

from labtools.workbooks import WORKBOOKS
from tests.helpers import METHODS, ROOT, known_codes

PACKAGE = ROOT / "labtools"
GENERIC = "base gum formula tables study propagation views documents published course widgets"
LAYERS = [*GENERIC.split(), "workbooks", "serving"]
PAPERS = ["air_gauge", "cmm", "pressure", "gauge_block", "heat_meter"]
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in PACKAGE.rglob("*.py")
}


def imported(tree):
    """Every module that is imported anywhere in it: in a function, and for typing, too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            for alias in node.names:
                full = f"{node.module}.{alias.name}"
                yield full if full.removeprefix("labtools.") in TREES else node.module


def own_imports(tree):
    own = (name for name in imported(tree) if name.partition(".")[0] == "labtools")
    return {name.partition(".")[2] or "__init__" for name in own}


def check_for_cycles(trees):
    graphlib.TopologicalSorter({name: own_imports(tree) for name, tree in trees.items()}).prepare()


def test_there_is_no_import_cycle():
    check_for_cycles(TREES)


def test_a_cycle_through_a_late_import_would_be_found():
    late = ast.parse("def f():\n    from labtools.views import common")
    with pytest.raises(graphlib.CycleError):
        check_for_cycles(TREES | {"base.numbers": late})


def test_the_package_imports_no_former_module():
    assert {name for tree in TREES.values() for name in own_imports(tree)} <= set(TREES)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_none_above_it(layer):
    trees = [tree for name, tree in TREES.items() if name.partition(".")[0] == layer]
    found = {name.partition(".")[0] for tree in trees for name in own_imports(tree)}
    allowed = LAYERS[: LAYERS.index(layer) + 1] + (PAPERS if layer == "workbooks" else [])
    assert "base" in found and found <= set(allowed)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_module_needs_only_numpy_and_the_engine(paper):
    names = set(imported(TREES[paper]))
    others = {name for name in names if name.partition(".")[0] not in sys.stdlib_module_names}
    assert all(re.match(r"numpy\b|labtools\.gum\b", name) for name in others)
    users = [name for name, tree in TREES.items() if paper in own_imports(tree)]
    assert any(name.startswith(f"workbooks.{paper}.") for name in users)


def test_generic_code_names_no_workbook():
    """Other workbooks' names, such as "model" and "curve", are also ordinary words."""
    names = {name for paper in PAPERS for name in (paper, paper.replace("_", "-"))} | {"primer"}
    for module, tree in TREES.items():
        if module.partition(".")[0] in (*GENERIC.split(), "serving", "cli", "interactive"):
            texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
            assert not texts & names, module


def test_each_folder_is_a_listed_workbook_with_the_modules_that_it_declares():
    folders = {name.split(".")[1] for name in TREES if name.startswith("workbooks.")}
    assert folders == {workbook.folder for workbook in WORKBOOKS}
    for workbook in WORKBOOKS:
        assert all(f"workbooks.{workbook.folder}.{name}" in TREES for name in workbook.modules)


def test_the_tests_mirror_the_layout():
    assert all((ROOT / "tests/workbooks" / name.replace("-", "_")).is_dir() for name in METHODS)
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders - set(LAYERS) == {"browser", "papers", "released"}


def test_no_two_public_classes_have_one_name():
    """But each host of the widgets has its own `Inbox`."""
    classes = (n for tree in TREES.values() for n in tree.body if isinstance(n, ast.ClassDef))
    counts = collections.Counter(node.name for node in classes if node.name[0] != "_")
    assert [name for name, count in counts.items() if count > 1] == ["Inbox"]


def test_codes_are_words_in_lower_case():
    calls = (n for tree in TREES.values() for n in ast.walk(tree) if isinstance(n, ast.Call))
    messages = [call for call in calls if re.search(r"Message(\.\w+)?$", ast.unparse(call.func))]
    given = {call.args[0].value for call in messages if isinstance(call.args[0], ast.Constant)}
    assert "extrapolation" in given and given == known_codes()


def test_evaluating_imports_nothing_that_only_shows_results():
    script = f"""
import sys, labtools
for method in {METHODS}:
    labtools.example(method).replace(monte_carlo=None).evaluate()
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "labtools.workbooks.cmm.study" in loaded
    shows = r"labtools\..*\b(views|widgets|controls|documents)\b|(pandas|plotly|ipywidgets)$"
    assert [name for name in loaded if re.match(shows, name)] == []
