"""The shipped examples, and whether a study's data is still an example's."""

import functools
from collections.abc import Hashable
from pathlib import Path

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.paths import Data
from labtools.base.resources import shipped
from labtools.study.core import Study
from labtools.study.files import from_file, parse_data
from labtools.study.workbook import is_method, study_class


def _paths(method: str) -> dict[str, Path]:
    """A method's example files by their names. The number in front only orders them."""
    study_class(method)
    paths = sorted((shipped("data") / method).glob("*.toml"))
    return {path.stem.partition("_")[2]: path for path in paths}


def _keys(path: Path) -> Data:
    """Our own files are UTF-8, so a page starts without the library that detects encodings."""
    return parse_data(path.read_bytes(), path.name, "utf-8")


def examples(method: str) -> dict[str, str]:
    """List a workbook's examples.

    Parameters
    ----------
    method : str
        The workbook's name, such as ``"gauge-block"``.

    Returns
    -------
    dict
        Each example's title, by its name.
    """
    paths = _paths(method).items()
    return {name: _keys(path)["title"] for name, path in paths}


def example(method: str, name: str | None = None) -> Study:
    """Open one of a workbook's examples.

    Parameters
    ----------
    method : str
        The workbook's name, such as ``"gauge-block"``.
    name : str, optional
        One of the names that `examples` gives. Without it, the first.

    Returns
    -------
    Study
    """
    paths = _paths(method)
    name = next(iter(paths), "") if name is None else str(name)
    if name not in paths:
        raise InputError(f"{method} has no example {quoted(name)}. {suggestion(name, paths)}")
    keys = _keys(paths[name])
    keys["table"] = {"encoding": "utf-8", **keys.get("table", {})}
    return from_file(keys, paths[name])


# Examples had these titles in a release, and studies that were saved from them still do.
_FORMER_TITLES = (
    "Nozzle set 1, misprints mended",
    "Nozzle set 2, misprint mended",
    "A budget sheet with a slip to find (simulated)",
)
_SHARE = 0.8  # of its records: a few may have been changed, and a few may be alike by chance


@functools.cache
def _examples(method: str) -> dict[str, set[Hashable]]:
    """Each example's records, by its title."""
    found = (example(method, name) for name in examples(method))
    return {each.title: {record for kind in each.records() for record in kind} for each in found}


def has_example_data(study: Study) -> bool:
    return is_method(study.method) and any(
        sum(record in known for record in kind) >= _SHARE * len(kind)
        for kind in filter(None, study.records())
        for known in _examples(study.method).values()
        if len(kind) <= 2 * len(known)  # which spares a large table the search
    )


def has_example_title(study: Study) -> bool:
    """Entries that were changed one by one cannot be told from a measurement, except by this."""
    return is_method(study.method) and study.title in {*_examples(study.method), *_FORMER_TITLES}
