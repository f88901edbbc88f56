"""The ways in which a table gets into a study: inline, from a file, or from Python's objects."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.paths import Data
from labtools.base.schema import Name, Section
from labtools.tables import frames, reader
from labtools.tables.columns import ColumnChoices, ExpectedHeader, Role
from labtools.tables.source import TableOptions
from labtools.tables.table import Table


def as_table(given: object) -> Table:
    if isinstance(given, Table):
        return given
    if isinstance(given, dict):
        return Table.from_data(given)
    raise InputError(
        "this study must contain its table, not name a file. Remove the line and upload the "
        "table, or give it as [readings] with header and rows."
    )


class TableOfKeys(NamedTuple):
    """A table that is read into a study's keys, and is not kept: a drawing, for one."""

    roles: Sequence[Role]
    keys: Callable[[Table, ColumnChoices], Data]
    label: str = ""
    description: str = ""  # of the key that names it, for the reference


class TableFile(Section):
    """The keys that say how to read a table's file. A study keeps the table, and not these."""

    sheet: Any = key("Sheet", "Its name, if several sheets of the file have tables.", None)
    table: TableOptions = key("Table", "What overrules the reader.", TableOptions)

    @classmethod
    def take_from(cls, keys: Data) -> Self:
        return cls.parse({name: keys.pop(name) for name in cls.model_fields if name in keys})

    def read(self, path: str | os.PathLike[str], expected: ExpectedHeader) -> Table:
        sheet = str(self.sheet) if self.sheet else None
        return reader.table_in_file(disk.as_path(path), sheet, self.table, expected)


def with_file(data: Data, path: str | os.PathLike[str], expected: ExpectedHeader) -> Data:
    """A study's keys, with the table in a file as its readings."""
    table = TableFile.take_from(data := dict(data)).read(path, expected)
    return data | {"readings": table}


class _TableColumns(Section):
    """The choices for a `TableOfKeys`, which stand in the section `<its key>_columns`."""

    columns: dict[str, Name]


def _keys_of(data: Data, place: str, table: Table, kind: TableOfKeys) -> Data:
    """The study's keys with the table's. `drawing_columns` has the choices for `drawing`."""
    data, name = dict(data), f"{place}_columns"
    try:
        chosen = _TableColumns.parse({"columns": data.pop(name, {})}).columns
        return data | kind.keys(table, ColumnChoices(tuple(chosen.items())))
    except InputError as error:
        if not error.key.startswith("columns"):
            raise
        problem = error.problem.replace("columns = {", f"{name} = {{")
        raise InputError(problem, f"{place}_{error.key}") from None


def with_keys_of_file(
    data: Data, place: str, path: str | os.PathLike[str], kind: TableOfKeys
) -> Data:
    """`sheet` and `table` are for this file, if the study names no other."""
    data = dict(data)
    own = {} if isinstance(data.get("readings"), str | os.PathLike) else data
    table = TableFile.take_from(own).read(path, ExpectedHeader(kind.roles))
    return _keys_of(data, place, table, kind)


def with_table(data: Data, expected: ExpectedHeader) -> Data:
    """A study's keys, with its readings as a table. Nothing from a browser comes this way."""
    given = data.get("readings")
    if isinstance(given, str | os.PathLike):
        return with_file(data, given, expected)
    if given is None:
        return data
    return data | {"readings": _table(given, "readings", expected)}


def with_keys_of_table(data: Data, place: str, kind: TableOfKeys) -> Data:
    """A study's keys, in which the table under `place` is replaced by the keys that it gives."""
    given, others = data.get(place), {name: item for name, item in data.items() if name != place}
    if given is None:
        return others
    if isinstance(given, str | os.PathLike):
        return with_keys_of_file(others, place, given, kind)
    return _keys_of(others, place, as_table(_table(given, place, ExpectedHeader(kind.roles))), kind)


def _table(given: object, place: str, expected: ExpectedHeader) -> object:
    """A table, or the section that a study file has for one."""
    try:
        if frames.is_frame(given):
            return frames.from_frame(given, expected)
        if isinstance(given, Mapping) and "rows" not in given:
            return frames.from_columns(given, expected)
    except InputError as error:
        raise InputError(error.problem, place) from None
    if isinstance(given, Table | Mapping):
        return given
    problem = (
        f"a {type(given).__name__} is not a table. Give a DataFrame, a dict of columns or a path."
    )
    raise InputError(problem, place)
