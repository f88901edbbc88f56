"""Controls. Each edits one field of the study, and describes itself for the browser to draw."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from html import escape
from typing import Any, Self

from labtools.base.errors import InputError, quoted
from labtools.base.keys import Key
from labtools.base.numbers import format_in_full, parse_number
from labtools.base.paths import Data, get_path, overlap, set_path
from labtools.base.presentation import Markup, with_unit
from labtools.study import job
from labtools.widgets.state import State

FIELD_UNIT = None  # as a control's unit: the unit and the scale that its key's field declares
TWIN = ".twin"  # ends the key of a second control for the same entry


@dataclass(frozen=True)
class Binding:
    """For a control that is not simply one key: how to read its value, and the draft it makes."""

    key: str
    get: Callable[[State], Any]
    set: Callable[[State, Any], Data]
    owns: tuple[str, ...] = ()  # the study's keys that it stands for, if `key` does not name them


def bound(at: str | Binding) -> Binding:
    if isinstance(at, Binding):
        return at
    return Binding(
        at,
        lambda page: get_path(page.draft, at),
        lambda page, value: set_path(page.draft, at, value),
    )


def usually(key: str, usual: Any) -> Binding:
    """For a key that is left out of the study while it has its usual value."""
    return Binding(
        key,
        lambda page: get_path(page.draft, key, usual),
        lambda page, value: set_path(page.draft, key, None if value == usual else value),
    )


def one_of_two(key: str, side: int, other: float) -> Binding:
    """For one of a pair of numbers. `other` is the other one's value until it is typed too."""

    def store(page: State, value: Any) -> Data:
        if (pair := get_path(page.draft, key)) is None and value is not None:
            page.notice = (
                f"The other one is set to {format_in_full(other)}. Enter it, if it differs."
            )
        pair = list(pair or ["" if value is None else other] * 2)
        pair[side] = "" if value is None else value
        return set_path(page.draft, key, None if pair == ["", ""] else pair)

    return replace(bound(f"{key}.{side}"), set=store)


class Control:
    label: str

    @property
    def key(self) -> str:
        """Names the control in messages to and from the browser."""
        return self.label

    @property
    def own_keys(self) -> tuple[str, ...]:
        """The study's keys that it is for. The page says so if it changes any other."""
        return (self.key.removesuffix(TWIN),)

    def completed(self, page: State) -> Self:
        """The control with what it leaves to its key's field, such as its label."""
        return self

    def describe(self, page: State) -> Data:
        raise NotImplementedError

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        """The draft after the user's action. `content` is a file or a pasted block."""
        return page.draft


# A function gives the controls that depend on the study, such as a row for each input.
Controls = Control | Sequence["Controls"] | Callable[[State], "Controls"]


def expand(controls: Controls, page: State) -> Iterator[Control]:
    if isinstance(controls, Control):
        yield controls.completed(page)
    elif callable(controls):
        yield from expand(controls(page), page)
    elif isinstance(controls, Iterable) and not isinstance(controls, str):
        for item in controls:
            yield from expand(item, page)
    else:
        problem = (
            f"{quoted(controls)} is not a control. Give those of labtools.widgets, such as Slider."
        )
        raise InputError(problem, "controls")


def describe_all(controls: Controls, page: State) -> list[Data]:
    found = [{"id": c.key, "label": c.label, **c.describe(page)} for c in expand(controls, page)]
    if page.draft.get("unconfirmed"):
        hidden = (job.REPLACED, job.IN_UNIT) if page.awaits_table else (job.REPLACED,)
        marks = {path: o for path, o in job.marks(page.draft).items() if not o.startswith(hidden)}
        for spec in found:
            spec["mark"] = _mark(spec, marks)
    return found


def _mark(spec: Data, marks: Mapping[str, str]) -> str:
    """The words beside a control whose entry is not confirmed, and beside a group that has one."""
    if "children" in spec:
        return next((child["mark"] for child in spec["children"] if child["mark"]), "")
    path = spec["id"].removesuffix(TWIN)
    if "value" not in spec and "rows" not in spec:
        return ""
    origin = next((origin for marked, origin in marks.items() if overlap(path, marked)), "")
    return "unit changed" if origin.startswith(job.IN_UNIT) else origin and f"from the {origin}"


class Group(Control):
    """Controls under a heading, which folds them away.

    Parameters
    ----------
    label : str
        The heading.
    *controls : controls
        Each is a control, a list of them, or a function of the page that returns some.
    open : bool, optional
        Whether it starts unfolded.
    aside, name : str, optional
        Words beside the heading; and a fixed name, for a group whose label changes.
    """

    def __init__(
        self, label: str, *controls: Controls, open: bool = True, aside: str = "", name: str = ""
    ) -> None:
        self.label, self.controls, self.open, self.aside = label, controls, open, aside
        self.name = name

    @property
    def key(self) -> str:
        return f"group:{self.name or self.label}"

    def describe(self, page: State) -> Data:
        children = describe_all(self.controls, page)
        return {
            "type": "group",
            "open": self.open,
            "aside": _html(self.aside),
            "children": children,
        }


def _html(text: str) -> str:
    return text if isinstance(text, Markup) else escape(text)


@dataclass
class Hint(Control):
    """A line of explanation among the controls."""

    label: str
    text: str

    def describe(self, page: State) -> Data:
        return {"type": "hint", "html": _html(self.text)}


@dataclass
class Button(Control):
    label: str
    action: Callable[[State], Data]
    name: str = ""  # where the label is not the only one of its kind
    owns: tuple[str, ...] = ()  # the study's keys that it changes

    @property
    def own_keys(self) -> tuple[str, ...]:
        return self.owns

    @property
    def key(self) -> str:
        return self.name or self.label

    def describe(self, page: State) -> Data:
        return {"type": "button"}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return self.action(page)


@dataclass
class OpenFile(Control):
    """A button that takes a file. `action` gets its name and its content."""

    label: str
    action: Callable[[State, str, bytes], Data]
    accept: str  # the endings, such as ".toml,.xml"
    owns: tuple[str, ...] = ()

    @property
    def own_keys(self) -> tuple[str, ...]:
        return self.owns

    def describe(self, page: State) -> Data:
        return {"type": "upload", "accept": self.accept}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return self.action(page, str(value)[:200], content)


@dataclass
class KeyControl(Control):
    """`at` is the dotted path of a key in the study. Without a label, it is shown as its field."""

    at: str | Binding
    label: str = ""

    def completed(self, page: State) -> Self:
        if not (changes := self._from_field(page)):
            return self
        control = object.__new__(type(self))  # copy.copy would slow down every frame
        vars(control).update(vars(self), **changes)
        return control

    def _from_field(self, page: State) -> Data:
        return {} if self.label else {"label": self._declared(page).label}

    def _declared(self, page: State) -> Key:
        return page.key(self.key.removesuffix(TWIN))

    @property
    def key(self) -> str:
        return self.at if isinstance(self.at, str) else self.at.key

    @property
    def own_keys(self) -> tuple[str, ...]:
        return (*super().own_keys, *bound(self.at).owns)

    def value(self, page: State) -> Any:
        return bound(self.at).get(page)

    def read(self, entered: Any) -> Any:
        return entered

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return bound(self.at).set(page, self.read(value))


@dataclass
class Box(KeyControl):
    """A box for a number. Other text stays as typed, and the study refuses it by name.

    Parameters
    ----------
    at, label : str
        The dotted path of the study's key; and a label, if not that of the key's field.
    unit, scale : str, float
        The unit, and the study's number for 1 in the box. Without a label, they are the field's.
    empty : str, optional
        What an empty box means. Without this, it may not be empty.
    """

    unit: str | None = ""
    _: KW_ONLY
    scale: float = 1
    empty: str = ""

    def _from_field(self, page: State) -> Data:
        if self.unit is not FIELD_UNIT and (self.label or self.unit):
            return super()._from_field(page)
        key = self._declared(page)
        return {"label": self.label or key.label, "unit": key.unit, "scale": key.scale}

    def describe(self, page: State) -> Data:
        value = self.value(page)
        if isinstance(value, int | float):
            value = value if self.scale == 1 else value / self.scale
            value = format_in_full(value)
        return {"type": "number", "unit": self.unit, "empty": self.empty, "value": value or ""}

    def read(self, entered: Any) -> Any:
        text = str(entered).strip()
        # The box's own unit may be typed after the number, unless it could be part of that.
        unit = self.unit if self.unit and not self.unit[0].isdigit() else ""
        if (number := parse_number(text.removesuffix(unit).strip())) is None:
            return None if self.empty and not text else text
        if text.isdigit():
            number = int(text)  # a seed may have more digits than a float
        return number if self.scale == 1 else float(f"{number * self.scale:.15g}")


def round_up(size: Any) -> float:
    """A round end for a slider that has to hold `size` with room to spare."""
    if not isinstance(size, int | float) or not size:
        return 1
    decade = 10.0 ** math.floor(math.log10(2 * abs(size)))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= 2 * abs(size))


class Slider(Box):
    """A box for a number, with a slider.

    Parameters
    ----------
    at, label, unit, scale, empty
        As for `Box`.
    low, high, step : float
        The slider's range and step. A value that is typed outside the range widens it.
    """

    def __init__(
        self,
        at: str | Binding,
        label: str = "",
        unit: str | None = "",
        low: float = 0,
        high: float = 1,
        step: float = 0,
        *,
        scale: float = 1,
        empty: str = "",
    ) -> None:
        super().__init__(at, label, unit, scale=scale, empty=empty)
        self.low, self.high, self.step = low, high, step

    def describe(self, page: State) -> Data:
        return super().describe(page) | {"range": [self.low, self.high, self.step]}


@dataclass
class Text(KeyControl):
    """A box for text.

    Parameters
    ----------
    at, label : str
        The dotted path of the study's key; and a label, if not that of the key's field.
    empty, lines : str, int
        What an empty box shows, and how many lines high it is.
    half, is_prose : bool
        Whether it takes half the width; and whether Enter starts a line, as in an address.
    """

    _: KW_ONLY
    empty: str = ""
    lines: int = 1
    half: bool = False
    is_prose: bool = False

    def describe(self, page: State) -> Data:
        shape = {"empty": self.empty, "lines": self.lines, "half": self.half}
        return {
            "type": "text",
            "value": str(self.value(page) or ""),
            "prose": self.is_prose,
            **shape,
        }

    def read(self, entered: Any) -> Any:
        return str(entered).strip() or (None if self.empty else "")


@dataclass
class Amount(Text):
    """A wide box for a number in the key's unit, or for text such as "0.05 % + 3 digits"."""

    unit: str | None = field(default=FIELD_UNIT, kw_only=True)

    def _from_field(self, page: State) -> Data:
        key = self._declared(page)
        unit = key.unit if self.unit is FIELD_UNIT else self.unit
        return {"label": with_unit(self.label or key.label, unit or "")}

    def describe(self, page: State) -> Data:
        value = self.value(page)
        is_number = isinstance(value, int | float)
        return super().describe(page) | ({"value": format_in_full(value)} if is_number else {})

    def read(self, entered: Any) -> Any:
        text = str(entered).strip()
        number = parse_number(re.sub(r"^(?:±|\+/?-)", "", text))
        return text or None if number is None else number


@dataclass
class Toggle(KeyControl):
    """A tick box for a key that is true or false.

    Parameters
    ----------
    at, label : str
        The dotted path of the study's key; and a label, if not that of the key's field.
    """

    def describe(self, page: State) -> Data:
        return {"type": "toggle", "value": bool(self.value(page))}

    def read(self, entered: Any) -> Any:
        return bool(entered)


@dataclass
class Choice(KeyControl):
    """A menu.

    Parameters
    ----------
    at, label : str
        The dotted path of the study's key; and a label, if not that of the key's field.
    options : dict, optional
        The words for each value, if not the field's. "Heading ▸ words" groups the options.
    half : bool, optional
        Whether it takes half the width.
    """

    options: Mapping[Any, str] = field(default_factory=dict)
    _: KW_ONLY
    half: bool = False

    def _from_field(self, page: State) -> Data:
        options = {} if self.options else {"options": self._declared(page).options}
        return super()._from_field(page) | options

    def describe(self, page: State) -> Data:
        value = self.value(page)
        options = [["" if key is None else str(key), words] for key, words in self.options.items()]
        if value not in self.options:
            options.append(["" if value is None else str(value)] * 2)
        chosen = "" if value is None else str(value)
        return {"type": "choice", "options": options, "value": chosen, "half": self.half}

    def read(self, entered: Any) -> Any:
        for key in self.options:
            if entered == ("" if key is None else str(key)):
                return key
        raise InputError(f"{self.label}: that is not among the choices. Choose again.")


def derived_slider(
    label: str,
    unit: str,
    ends: tuple[float, float, float],
    get: Callable[[Data], float],
    store: Callable[[Data, float], Data],
) -> Slider:
    """No key of the study holds its value, so what is wrong is refused at once."""
    low, high, _ = ends

    def checked(page: State, value: Any) -> Data:
        if isinstance(value, str) or not low <= value <= high:
            wanted = f"enter a number from {low:g} to {high:g}"
            raise InputError(f"{label}: {wanted}, not {quoted(value)}.")
        return store(page.draft, value)

    binding = Binding(label, lambda page: round(get(page.draft), 6) + 0.0, checked)
    return Slider(binding, label, unit, *ends)


def bounded_slider(at: str, label: str, unit: str, ends: tuple[float, float, float]) -> Slider:
    """A slider for a key, which refuses what is typed outside its range."""
    return derived_slider(
        label,
        unit,
        ends,
        lambda draft: get_path(draft, at),
        lambda draft, value: set_path(draft, at, value),
    )
