"""Keeps programs working that were written against an earlier release.

`former_names.toml` says where each module and name of a release is now. Nothing in the package
itself imports a former name.
"""

import functools
import importlib
import sys
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, get_args

from labtools.base.keys import Key
from labtools.base.resources import PACKAGE
from labtools.methods import METHODS
from labtools.study.core import Evaluation
from labtools.study.workbook import ModuleName, Part, T, Workbook, is_method, register

_FORMER = tomllib.loads((PACKAGE / "former_names.toml").read_text("utf-8"))
MODULES: dict[str, str] = _FORMER["modules"]
NAMES: dict[str, dict[str, str]] = _FORMER["names"]
PLOTS: dict[str, str] = _FORMER["plots"]


class PlotsByTitle(dict[str, Any]):
    """Figures by their titles. A former title finds its figure too."""

    def __missing__(self, title: str) -> Any:
        if title not in self:
            raise KeyError(title)
        return self[PLOTS[title]]

    def __contains__(self, title: object) -> bool:
        return super().__contains__(PLOTS.get(str(title), title))

    def get(self, title: str, default: Any = None) -> Any:
        return super().get(PLOTS.get(title, title), default)


def _imported(module: str) -> ModuleType:
    return importlib.import_module(f"labtools.{module}")


def _renamed(module: str, name: str) -> Any:
    if name not in NAMES[module]:
        raise AttributeError(f"module 'labtools.{module}' has no attribute {name!r}")
    place, _, present = NAMES[module][name].rpartition(".")
    return getattr(_imported(place), present)


def _add_former_names(module: ModuleType) -> None:
    if (name := module.__name__.removeprefix("labtools.")) in NAMES:
        vars(module)["__getattr__"] = functools.partial(_renamed, name)


@dataclass
class _Loader(Loader):
    """Loads a module that still exists, or else fills it from the modules that replaced it."""

    real: Loader | None = None

    def exec_module(self, module: ModuleType) -> None:
        if self.real and module.__spec__:
            module.__loader__ = module.__spec__.loader = self.real
            self.real.exec_module(module)
        else:
            for present in reversed(MODULES[module.__name__.removeprefix("labtools.")].split()):
                found = vars(_imported(present)).items()
                vars(module).update({name: item for name, item in found if name[:2] != "__"})
        _add_former_names(module)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, *_: Any) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        if package != "labtools" or not (module in MODULES or module in NAMES):
            return None
        # An upgrade can leave a folder of compiled files behind. It has no origin.
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Loader(spec.loader)
            return spec
        spec = ModuleSpec(name, _Loader())
        spec.submodule_search_locations = [str(PACKAGE.joinpath(*module.split(".")))]
        return spec


# The package in which each module of a workbook used to be.
_PACKAGES = {
    "study": "methods",
    "views": "views",
    "controls": "widgets",
    "certificate": "documents.trades",
    "published": "published",
    "exercises": "course",
}


class FormerWorkbook(Workbook):
    """One that a user added by a line in `methods.METHODS` and a module in several packages."""

    @classmethod
    def named(cls, name: str) -> "FormerWorkbook":
        # Only the files are looked for: to import their packages would slow down every start.
        def has(module: ModuleName) -> bool:
            path = PACKAGE.joinpath(*_PACKAGES[module].split("."))
            return bool(PathFinder.find_spec(name.replace("-", "_"), [str(path)]))

        return cls(name, name.capitalize(), tuple(filter(has, get_args(ModuleName))))

    def load(self, part: Part[T]) -> T:
        module = _imported(f"{_PACKAGES[part.module]}.{self.folder}")
        is_first_release = part.name == "OUTLINE" and not hasattr(module, "OUTLINE")
        found: T = getattr(module, "SHEET" if is_first_release else part.name)
        return found

    def keys_by_pattern(self, evaluation: Evaluation) -> Mapping[str, Key]:
        if "certificate" not in self.modules:
            return {}
        keys: Mapping[str, Key] = self.load(Part[Any]("certificate", "words"))(evaluation)
        return keys


def install() -> None:
    sys.meta_path.insert(0, _Finder())
    for name in NAMES:
        if module := sys.modules.get(f"labtools.{name}"):
            _add_former_names(module)
    register(*(FormerWorkbook.named(name) for name in METHODS if not is_method(name)))
