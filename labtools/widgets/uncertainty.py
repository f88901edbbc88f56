"""The controls for one input's uncertainty, in whichever way it is given."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

from labtools.base.errors import InputError, quoted
from labtools.base.keys import Key, key_at
from labtools.base.numbers import NUMBER, format_in_full, format_number, parse_number
from labtools.base.paths import Data, get_path, set_path
from labtools.formula.quantities import TEXT_KEYS, LabelledQuantity, UnitQuantity
from labtools.gum.distributions import POSITIVE, SHAPES, Distribution
from labtools.gum.inputs import MAX_COMPONENTS, Input
from labtools.gum.ways import (
    UNCERTAINTY_KEYS,
    WAYS,
    way_of,
    with_amount,
    with_distribution,
    with_way,
)
from labtools.tables.headings import other_names
from labtools.widgets.controls import (
    FIELD_UNIT,
    TWIN,
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Slider,
    Text,
    round_up,
)
from labtools.widgets.state import State


def _label(name: str) -> str:
    return key_at(UnitQuantity, name).label


def shape_parameter(path: str, shape: object, unit: str, scale: float = 1) -> Controls:
    if shape == "trapezoidal":
        return Slider(f"{path}.beta", high=1)
    inexactness = Box(f"{path}.inexactness", _label("inexactness"), unit, scale=scale)
    return [inexactness] if shape == "curvilinear" else []


def degrees_of_freedom(path: str, empty: str = "") -> Box:
    return Box(f"{path}.dof", empty=empty)


def as_typed(entry: object) -> str:
    return format_in_full(entry) if isinstance(entry, float) else str(entry)


def _listed(text: str) -> list[float | str]:
    """Readings apart by spaces, semicolons or lines; by commas only if those cannot be decimal."""
    words = [word for word in re.split(r"[;\s]+|,\s+", text.strip().rstrip(",")) if word]
    if len(words) == 1 and words[0].count(".") > 1:
        words = words[0].split(",")
    return [word if (number := parse_number(word)) is None else number for word in words]


@dataclass(frozen=True)
class InputControls:
    """An input of the draft, or one of its components."""

    page: State
    path: str
    unit: str = ""
    scale: float = 1
    takes: tuple[str, ...] = ()  # of "data sheet" and "column", which not every method does

    @property
    def quantity(self) -> Data:
        found: Data = get_path(self.page.draft, self.path, {})
        return found

    @property
    def way(self) -> str | None:
        return way_of(self.quantity)

    @property
    def amount_key(self) -> str:
        return WAYS[self.way].key

    @property
    def is_component(self) -> bool:
        return self.path.split(".")[-2:-1] == ["components"] and self.path[-1].isdigit()

    def components(self) -> list["InputControls"]:
        count = range(len(self.quantity.get("components", ())))
        return [replace(self, path=f"{self.path}.components.{i}") for i in count]

    def as_input(self) -> Input | None:
        """The input as the engine has it. None while its entries cannot be used."""
        if self.is_component:
            owner, _, number = self.path.rsplit(".", 2)
            whole = replace(self, path=owner).as_input()
            return whole.components[int(number)] if whole else None
        keys = {key: value for key, value in self.quantity.items() if key != "limit"}
        try:
            if "column" in keys and self.page.evaluation.results:
                name = self.path.partition(".")[2]
                inputs = self.page.evaluation.result.problem.inputs
                parts = tuple(q for q in inputs if q.part_of == name)
                is_in_step = len(parts) == len(keys.get("components", ()))
                own = (replace(q, components=parts) for q in inputs if q.name == name)
                return next(own, None) if is_in_step else None
            return LabelledQuantity.parse(keys).as_input("")
        except InputError:
            return None

    def _binding(self, key: str, value: Any, change: Callable[[Any], Data]) -> Binding:
        return Binding(
            f"{self.path}.{key}",
            lambda _: value,
            lambda page, new: set_path(page.draft, self.path, change(new)),
        )

    def in_way(self, way: str | None) -> Data:
        if way == self.way:
            return self.quantity
        old = self.as_input()
        value = None if self.is_component else old.value if old else self.quantity.get("value", 0)
        new = with_way(self.quantity, way, value, old.u if old else 0.0)
        return new | {"column": self._likeliest_column()} if way == "column" else new

    def with_amount(self, typed: Any) -> Data:
        new = with_amount(self.quantity, typed)
        if way_of(new) not in (self.way, "standard") and self.way in (None, "standard"):
            self.page.notice = (
                f"{quoted(typed)} is taken as limits. If it is a standard uncertainty, choose "
                f"“{WAYS['standard'].words}” for it."
            )
        return new

    def _headings(self) -> list[str]:
        table = self.page.draft.get("readings")
        return [table.heading(i) for i in range(min(200, len(table.header)))] if table else []

    def _likeliest_column(self) -> str:
        name, headings = self.path.partition(".")[2], self._headings()
        return next((h for h in headings if name.casefold() in other_names(h, None)), name)

    def way_choice(self, label: str = "Uncertainty as") -> Choice:
        absent: set[str | None] = {"mean", "data sheet", "column"}
        absent -= set(self.takes)
        absent |= {None, "between", "column"} if self.is_component else set()
        absent.discard(self.way)
        words = {name: way.words for name, way in WAYS.items() if name not in absent}
        owns = tuple(f"{self.path}.{k}" for k in (*UNCERTAINTY_KEYS, "column", "k", "probability"))
        chosen = replace(self._binding("way", self.way, self.in_way), owns=owns)
        return Choice(chosen, label, words, half=WAYS[self.way].has_distribution)

    @property
    def shape(self) -> str:
        usual = "rectangular" if WAYS[self.way].has_limits else "normal"
        return str(self.quantity.get("distribution", usual))

    def distribution_choice(self, label: str = "") -> Choice | None:
        if not (way := WAYS[self.way]).has_distribution:
            return None
        shapes = {
            name: name
            for name in get_args(Distribution)
            if (SHAPES[name].half_width or not way.has_limits)
            and not (self.is_component and name in POSITIVE)
        }

        def change(new: str) -> Data:
            return with_distribution(self.quantity, new, old.u if (old := self.as_input()) else 0)

        return Choice(self._binding("distribution", self.shape, change), label, shapes, half=True)

    def amount(self, most: float = 0, *, twin: bool = False) -> Controls:
        """The control for its amount. A `twin` is for an entry that a table shows too."""
        path, quantity, key = self.path, self.quantity, self.amount_key
        if self.way == "readings":
            text = "  ".join(map(as_typed, quantity["readings"]))
            typed = self._binding(
                "readings", text, lambda new: quantity | {"readings": _listed(new)}
            )
            unit = f" ({self.unit})" if self.unit else ""
            return Text(typed, f"Readings, typed or pasted{unit}", lines=2)
        if self.way == "column":
            headings = self._headings()
            names = {h if headings.count(h) == 1 else str(i): h for i, h in enumerate(headings, 1)}
            return Choice(f"{path}.column", options=names, half=True)
        if self.way == "between":
            ends = enumerate(("Lower limit", "Upper limit"))
            return [Box(f"{path}.between.{i}", end, self.unit, scale=self.scale) for i, end in ends]
        if not key:
            return []
        at = self._binding(key + TWIN if twin else key, quantity[key], self.with_amount)
        if self.way == "data sheet":
            return Text(at, "Accuracy, as in 0.05 % + 3 digits, or 20 ppm + 0.01 % of range")
        written = quantity[key] if twin and isinstance(quantity[key], str) else ""
        if parts := re.fullmatch(rf"((?>{NUMBER})) *(\D.*)", written):
            size, unit = parse_number(parts[1]), parts[2]  # the slider keeps to the text's own unit
            at = self._binding(key + TWIN, size, lambda new: quantity | {key: f"{new} {unit}"})
            return Slider(at, _label(key), unit, 0, round_up(size))
        high = most or round_up(quantity[key])
        return Slider(at, _label(key), self.unit, 0, high, scale=self.scale)

    def further(self) -> Controls:
        """The further keys that its way and its distribution need."""
        path, quantity, way = self.path, self.quantity, WAYS[self.way]
        found: list[Controls] = [Box(f"{path}.{key}") for key in way.further_keys]
        text = " ".join(str(quantity.get(key, "")) for key in TEXT_KEYS)
        refers = self.way == "data sheet" or re.search("(?i)of|digit|count|fs", text)
        if refers or {"range", "digit"} & quantity.keys():
            for key in ("range", "digit"):
                found.append(Box(f"{path}.{key}", _label(key), self.unit, empty="none"))
        found.append(shape_parameter(path, self.shape, self.unit, self.scale))
        if way.has_distribution:
            found.append(degrees_of_freedom(path, empty="∞"))
        return found

    def description(self) -> Text:
        return Text(f"{self.path}.description", empty="what it is, or where its figures come from")

    def add_component(self, label: str = "Add a component") -> Controls:
        parts = list(self.quantity.get("components", ()))
        taken = {part.get("name") for part in parts}
        name = next(name for n in range(1, 100) if (name := f"effect {n}") not in taken)
        more, key = [*parts, {"name": name, "half_width": 0}], f"{self.path}.components"
        button = Button(label, lambda page: set_path(page.draft, key, more), f"{key}.add", (key,))
        return [button] if len(parts) < MAX_COMPONENTS else []

    def remove_component(self) -> Button:
        key, _, number = self.path.rpartition(".")
        rest = [p for i, p in enumerate(get_path(self.page.draft, key)) if i != int(number)]
        label, name = "Remove this component", f"{self.path}.remove"
        return Button(label, lambda page: set_path(page.draft, key, rest or None), name, (key,))

    def controls(self, most: float = 0) -> Controls:
        choices: Controls = [self.way_choice(), self.distribution_choice() or []]
        described = [self.description()] if "description" in self.quantity else []
        return [choices, self.amount(most), self.further(), described]

    def component_groups(self, most: float = 0) -> Controls:
        return [
            Group(
                f"Component: {part.quantity.get('name', '')}",
                Text(f"{part.path}.name"),
                part.controls(most),
                part.remove_component(),
                name=part.path,
                aside=f"u = {format_number(q.u / self.scale)}" if (q := part.as_input()) else "",
            )
            for part in self.components()
        ]


def uncertainty(
    path: str, unit: str | None = "", most: float = 0, *, scale: float = 1
) -> Callable[[State], Controls]:
    """Controls for an input's uncertainty, its distribution and its components.

    Parameters
    ----------
    path : str
        The dotted path of a `Quantity` in the study.
    unit : str or None
        The unit to show. With None, or with `path` alone, the unit and scale are the field's.
    most : float
        The upper end of the slider. With 0, it follows the present uncertainty.
    scale : float
        The study's number for 1 on the page, such as 1e-6 for the unit "10⁻⁶/K".

    Returns
    -------
    callable
        Controls for a `Workbench`, a `Step` or a `Group`.

    Examples
    --------
    >>> from labtools.widgets import Workbench
    >>> bench = Workbench("gauge-block", [uncertainty("inputs.drift_nm", "nm", 50)])
    """

    def controls(page: State) -> Controls:
        is_the_fields = unit is FIELD_UNIT or (unit, most, scale) == ("", 0, 1)
        shown = page.key(path) if is_the_fields else Key(unit=unit, scale=scale)
        given = InputControls(page, path, shown.unit or "", shown.scale)
        add = [] if page.is_step else given.add_component("+ Component")
        return [given.controls(most), add, given.component_groups(most)]

    return controls
