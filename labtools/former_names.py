"""Modules that a release had under another name. Programs may still import them by it."""

import importlib
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each with its present module, and with any of its own names that have changed.
FORMER: dict[str, tuple[str, dict[str, str]]] = {
    "base.table": ("base.readings", {}),
    "base.tabular": ("base.presentation", {}),
    "files.tables": ("files.reader", {}),
    "views.report": ("documents.report", {}),
    "views.sheet": (
        "views.outline",
        {"Sheet": "views.outline.Outline", "sheet_of": "views.outline.outline_of"},
    ),
    "views.terminal": ("documents.terminal", {"progress_bar": "base.progress.shown"}),
    "views.workbook": ("documents.xlsx", {"workbook": "documents.xlsx.as_xlsx"}),
}


def _names_in(module: str) -> dict[str, object]:
    return vars(importlib.import_module(f"labtools.{module}"))


class _Finder(Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        return ModuleSpec(name, self) if package == "labtools" and module in FORMER else None

    def exec_module(self, module: ModuleType) -> None:
        present, renamed = FORMER[module.__name__.removeprefix("labtools.")]
        vars(module).update({n: item for n, item in _names_in(present).items() if n[:2] != "__"})
        for name, path in renamed.items():
            place, _, now = path.rpartition(".")
            setattr(module, name, _names_in(place)[now])


def install() -> None:
    sys.meta_path.append(_Finder())
