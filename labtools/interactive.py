"""For a script or a notebook's cell: studies from Python's own objects, and plots to take away.

`Study` and `Evaluation` call on this for what needs the packages above their own.
"""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from labtools.base.columns import Expected
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.base.readings import Table
from labtools.base.version import FORMAT
from labtools.files import frames, studies
from labtools.methods import study_class
from labtools.methods.study import Evaluation, Study, TableOfKeys, as_table

if TYPE_CHECKING:
    import plotly.graph_objects as go


def new_study(method: str, **keys: Any) -> Study:
    """A study from the keys of a study file. `readings` is a DataFrame, columns, or a path."""
    return study_class(method)(**{"format": FORMAT, "method": method, **keys})


def with_table(data: Data) -> Data:
    """A study's keys, with its readings as a table. Nothing from a browser comes this way."""
    given = data.get("readings")
    if isinstance(given, str | os.PathLike):
        return studies.with_file(data, given)
    if given is None:
        return data
    return data | {"readings": _table(given, "readings", studies.knows(data))}


def with_keys_of_table(data: Data, key: str, kind: TableOfKeys) -> Data:
    """A study's keys, with those that its table under `key` gives in place of that table."""
    given, others = data.get(key), {name: item for name, item in data.items() if name != key}
    if given is None:
        return others
    if isinstance(given, str | os.PathLike):
        return studies.with_keys_of_file(others, given, kind)
    return others | kind.keys(as_table(_table(given, key, Expected(kind.roles))))


def _table(given: object, key: str, expected: Expected) -> object:
    """A table, or the section that a study file has for one."""
    try:
        if frames.is_frame(given):
            return frames.from_frame(given, expected)
        if isinstance(given, Mapping) and "rows" not in given:
            return frames.from_columns(given, expected)
    except InputError as error:
        raise InputError(error.problem, key) from None
    if isinstance(given, Table | Mapping):
        return given
    problem = (
        f"a {type(given).__name__} is no table. Give a DataFrame, a dict of columns or a path."
    )
    raise InputError(problem, key)


def plots(evaluation: Evaluation) -> dict[str, "go.Figure"]:
    """The plots of its workbench by their titles, as plotly figures."""
    if not isinstance(evaluation, Evaluation):
        raise InputError("plots takes an evaluation. Make one with study.evaluate().")
    from labtools.widgets import display  # slow to import, and seldom needed

    return display.plots(evaluation)


def summary_html(evaluation: Evaluation) -> str:
    from labtools.documents.summary import summary

    return summary(evaluation)


def shown(evaluation: Evaluation) -> Data:
    """What a notebook displays, by its media types."""
    from labtools.widgets import display

    return display.bundle(evaluation)
