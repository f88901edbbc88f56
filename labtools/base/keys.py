"""Each key of a study has its label, unit and description on its field, and only there.

Controls, reports, messages and the reference look them up by the key's dotted path.
"""

import datetime
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo
from pydantic_core import PydanticUndefined

from labtools.base.numbers import format_for_display, format_in_full
from labtools.base.paths import Data, get_path

REQUIRED = PydanticUndefined
SECTION_UNIT = None  # as a key's unit: that of the section which it is in, as for an input's value


class Key(NamedTuple):
    """How a key is shown.

    The label and the unit may hold a placeholder, such as "{gap}" for the unit of a table's column.
    `Evaluation.placeholders` gives its text.
    """

    label: str = ""
    unit: str | None = ""
    scale: float = 1  # the study's number for 1 on the page
    options: Mapping[Any, str] = {}  # the words for each value that it can have
    is_used: bool = True  # or else a report leaves it out
    description: str = ""

    def within(self, section: "Key") -> "Key":
        is_inherited = self.unit is SECTION_UNIT
        return self._replace(unit=section.unit, scale=section.scale) if is_inherited else self

    def filled(self, placeholders: Mapping[str, str]) -> "Key":
        if "{" not in f"{self.label}{self.unit}":
            return self
        label, unit = (text.format_map(placeholders) for text in (self.label, self.unit or ""))
        return self._replace(label=label, unit=self.unit and unit)

    def text(self, given: Any) -> str:
        """A value of this key as its page shows it, with its unit."""
        if isinstance(given, bool):
            return "yes" if given else "no"
        if isinstance(given, str | datetime.date):
            return self.options.get(given, str(given))
        listed = given if isinstance(given, tuple | list) else (given,)
        if any(isinstance(item, tuple | list) for item in listed):
            return "; ".join(map(self.text, listed))
        texts = (item if isinstance(item, str) else self._number(item) for item in listed)
        times = "× " if (self.unit or "").startswith("10") else ""
        return f"{', '.join(texts)} {times}{self.unit or ''}".strip()

    def _number(self, number: float) -> str:
        return format_for_display(
            format_in_full(number if self.scale == 1 else number / self.scale)
        )


def key(
    label: str,
    description: str,
    default: Any = PydanticUndefined,
    unit: str | None = "",
    *,
    scale: float = 1,
    options: Mapping[Any, str] = {},
    **constraints: Any,
) -> Any:
    """Declare a field of a study, or of one of its sections.

    Parameters
    ----------
    label, description : str
        The words beside its control, and a sentence for the reference.
    default : object, optional
        Without it, the key is required. A class is called to make the default.
    unit : str or None, optional
        The unit on the page. It may hold a placeholder, or be `SECTION_UNIT`.
    scale : float, optional
        The study's number for 1 on the page: 0.01 for a fraction that is shown in per cent.
    options : dict, optional
        The words for each value that it can have.
    **constraints
        Pydantic's constraints, such as `max_length`.
    """
    shown: dict[str, Any] = {"unit": unit, "scale": scale, "options": options}
    constraints["default_factory" if isinstance(default, type) else "default"] = default
    return Field(title=label, description=description, json_schema_extra=shown, **constraints)


def declared(section: type[BaseModel], name: str) -> Key:
    """A field's own declaration. One that only narrows an inherited field keeps that one's."""
    for owner in section.__mro__:
        field: FieldInfo | None = getattr(owner, "__pydantic_fields__", {}).get(name)
        if field and field.title:
            shown: Any = field.json_schema_extra or {}
            return Key(field.title, description=field.description or "", **shown)
    return Key()


def content(annotation: Any) -> tuple[type[BaseModel] | None, type | None]:
    """The section that a field holds, and the dict or tuple that holds its entries, if any."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, None
    inner = [content(argument) for argument in get_args(annotation)]
    section, container = (next(filter(None, (each[i] for each in inner)), None) for i in (0, 1))
    origin = get_origin(annotation)
    return section, origin if origin in (dict, tuple) else container


@functools.lru_cache(maxsize=4096)
def key_at(study: type[BaseModel], path: str, *, inherit: bool = True) -> Key:
    """The key at a dotted path. An entry of a dict has no label, since it has a name of its own."""
    section: type[BaseModel] | None = study
    found, container = Key(), None
    for step in path.split("."):
        if container:
            found, container = found._replace(label="") if container is dict else found, None
        elif section and step in section.model_fields:
            own = declared(section, step)
            found = own.within(found) if inherit else own
            section, container = content(section.model_fields[step].annotation)
        elif not step.isdigit():
            return Key()
    return found


def default_at(study: type[BaseModel], path: str) -> Any:
    """The value that a key has if it is left out; `REQUIRED` if it may not be."""
    section: type[BaseModel] | None = study
    found, container = None, None
    for step in path.split("."):
        if container or not section or step not in section.model_fields:
            found, container = None, None
            continue
        field = section.model_fields[step]
        make: Any = field.default_factory  # get_default cannot call it in pydantic 2.10.0
        usual = make() if make else field.default
        found = getattr(found, step) if isinstance(found, BaseModel) else usual
        section, container = content(field.annotation)
    return _as_data(found)


def _as_data(given: Any) -> Any:
    if isinstance(given, BaseModel):
        return given.model_dump(exclude_none=True)
    return tuple(map(_as_data, given)) if isinstance(given, tuple) else given


def place_name(
    study: type[BaseModel], data: Data, path: str, placeholders: Mapping[str, str]
) -> str:
    """A key in the words of its page, such as "Output P, Lower limit" for "output.0.lower"."""
    steps, words = path.split("."), list[str]()
    for count, step in enumerate(steps, 1):
        place = ".".join(steps[:count])
        entry, label = get_path(data, place), key_at(study, place).filled(placeholders).label
        if not (step.isdigit() and words):
            words.append(label or step)
        elif isinstance(entry, dict):
            words[-1] += f" {entry.get('name') or int(step) + 1}"
    return ", ".join(words[1:] if steps[0] == "inputs" and words[1:] else words)
