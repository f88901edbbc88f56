"""Whether a study's data is still that of a shipped example."""

import functools
from collections.abc import Hashable
from pathlib import Path

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.resources import shipped
from labtools.study.core import Study
from labtools.study.files import load, parse_data
from labtools.study.workbook import is_method, study_class


def examples(method: str) -> dict[str, str]:
    """A method's examples: each name, with its title."""
    study_class(method)
    paths = sorted((shipped("data") / method).glob("*.toml"))
    return {
        _example_name(path): parse_data(path.read_bytes(), path.name)["title"] for path in paths
    }


def _example_name(path: Path) -> str:
    """The number in front of a file's name only orders the examples."""
    return path.stem.partition("_")[2]


def example(method: str, name: str | None = None) -> Study:
    """One of a method's examples; by default the first."""
    study_class(method)
    paths = {_example_name(p): p for p in sorted((shipped("data") / method).glob("*.toml"))}
    name = next(iter(paths), "") if name is None else str(name)
    if name not in paths:
        raise InputError(f"{method} has no example {quoted(name)}. {suggestion(name, paths)}")
    return load(paths[name])


_SHARE = 0.8  # of its records: a few may have been changed, and a few may be alike by chance


@functools.cache
def _examples(method: str) -> dict[str, set[Hashable]]:
    """The records of each, by its title."""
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
    return is_method(study.method) and study.title in _examples(study.method)
