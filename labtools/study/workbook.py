"""The record that describes a workbook, and the look-up of one by its name.

`labtools.workbooks` has the list, and registers it here. A workbook's modules are imported on
first use, so that evaluating a study loads no views and no widgets.
"""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar, get_args

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.keys import Key
from labtools.study.core import Evaluation, Study

ModuleName = Literal["study", "views", "controls", "certificate", "published", "exercises"]
T = TypeVar("T")


@dataclass(frozen=True)
class Part(Generic[T]):
    """A name that one module of every workbook defines. The package that uses it gives its type."""

    module: ModuleName
    name: str


STUDY = Part[type[Study]]("study", "STUDY")


@dataclass(frozen=True)
class Workbook:
    """A folder of `labtools/workbooks`.

    Parameters
    ----------
    name : str
        Its studies' `method`. The folder has this name, with underscores for hyphens.
    title : str
        Its name in the course.
    modules : tuple of str, optional
        The modules that the folder has. A listed module that is missing is an error.
    unpacked_exercises : int, optional
        How many exercises a released notebook unpacks from `exercises_of`, if there are now more.
    """

    name: str
    title: str
    modules: tuple[ModuleName, ...] = get_args(ModuleName)
    unpacked_exercises: int | None = None

    @property
    def folder(self) -> str:
        return self.name.replace("-", "_")

    def load(self, part: Part[T]) -> T:
        found: T = getattr(
            importlib.import_module(f"labtools.workbooks.{self.folder}.{part.module}"), part.name
        )
        return found

    def keys_by_pattern(self, evaluation: Evaluation) -> Mapping[str, Key]:
        """Labels that are not on the study's fields. Only `former_names` has such workbooks."""
        return {}


_REGISTERED: dict[str, Workbook] = {}


def register(*workbooks: Workbook) -> None:
    _REGISTERED.update({workbook.name: workbook for workbook in workbooks})


def workbooks_with(module: ModuleName) -> dict[str, Workbook]:
    """The workbooks that have this module, by name, in the order of the course."""
    return {name: each for name, each in _REGISTERED.items() if module in each.modules}


def part_of(name: str, part: Part[T], default: T) -> T:
    """A workbook's part; or the default, if its record does not list the part's module."""
    workbook = workbooks_with(part.module).get(name)
    return workbook.load(part) if workbook else default


def is_method(name: object) -> bool:
    """Whether a study file can have this as its `method`."""
    return isinstance(name, str) and name in workbooks_with("study")


def study_class(method: object) -> type[Study]:
    known = workbooks_with("study")
    if not is_method(method):
        problem = "this is missing" if method is None else f"{quoted(method)} is not known"
        hint = suggestion("" if method is None else str(method), known)
        raise InputError(f"{problem}. {hint}", "method")
    return known[str(method)].load(STUDY)
