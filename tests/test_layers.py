"""Imports point down the list of layers only."""

import importlib
import re

import pytest

from tests.helpers import ROOT

LAYERS = ["base", "gum", "methods", "files", "views", "documents"]
LAYERS += ["published", "course", "widgets", "serving"]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_none_above_it(layer):
    source = "".join(path.read_text("utf-8") for path in (ROOT / "labtools" / layer).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) labtools\.(\w+)", source))
    imported |= set(re.findall(rf"from labtools import ({'|'.join(LAYERS)})", source))
    assert "base" in imported
    # So that a study takes a DataFrame, and an evaluation shows itself.
    assert ("from labtools import interactive" in source) == (layer == "methods")
    assert imported <= set(LAYERS[: LAYERS.index(layer) + 1])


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
