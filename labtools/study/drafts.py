"""A study as it was typed, right or wrong: a file that can be opened again to finish it."""

from typing import Any

from pydantic import BaseModel

from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.base.schema import UNKNOWN_KEY, Count, Name, Section
from labtools.study import files
from labtools.study.table_input import as_table
from labtools.study.workbook import study_class


class _AlwaysValid(Section):
    """The keys that no control can make wrong, so that a page relies on them."""

    title: Name = ""
    columns: dict[str, Name] | None = None
    unused_columns: tuple[Name, ...] | None = None
    exclude: tuple[Count, ...] | None = None
    confirmed: tuple[str, ...] | None = None
    unconfirmed: dict[str, str] | None = None


def loads(content: bytes, name: str, encoding: str | None = None) -> tuple[Data, InputError | None]:
    """The draft in a file from a browser, and its fault if it is unfinished.

    A fault that no control could correct, such as a misspelt key, is refused.
    """
    data = files.browser_data(content, name, encoding)
    try:
        return files.from_data(data).to_data(), None
    except InputError as error:
        fault = InputError(f"{name}: {error}")
        is_basic = error.key.partition(".")[0] in ("", "format", "method")
        if is_basic or UNKNOWN_KEY in error.problem or files.is_newer(data):
            raise fault from None
    kind = study_class(data["method"])
    try:
        valid = _AlwaysValid.parse(
            {key: data[key] for key in _AlwaysValid.model_fields if key in data}
        )
        if "readings" in data:
            data["readings"] = as_table(data["readings"])
    except InputError:
        raise fault from None
    if "readings" in data and not kind.roles:
        raise fault
    return _filled(kind, data | valid.model_dump(exclude_none=True)), fault


def _filled(section: type[BaseModel], given: Data) -> Data:
    """The keys with their defaults, which the controls expect to find."""
    filled = dict(given)
    for key, field in section.model_fields.items():
        make: Any = field.default_factory  # get_default cannot call it in pydantic 2.10.0
        default = make() if make else None if field.is_required() else field.default
        if isinstance(default, BaseModel) and isinstance(given.get(key, {}), dict):
            filled[key] = _filled(type(default), given.get(key, {}))
        elif isinstance(default, tuple) and key not in given:
            filled[key] = [e.model_dump() if isinstance(e, BaseModel) else e for e in default]
        elif default is not None:
            filled.setdefault(key, default)
    return filled
