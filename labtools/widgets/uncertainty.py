"""The controls for one input's uncertainty, in whichever way it is given."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

from labtools.base.errors import InputError
from labtools.base.keys import Key
from labtools.base.numbers import NUMBER, format_in_full, format_number, parse_number
from labtools.base.paths import Data, get_path, set_path
from labtools.formula.quantities import AMOUNTS, UnitQuantity
from labtools.gum.distributions import POSITIVE, SHAPES, U_FROM_MEAN, Distribution
from labtools.gum.inputs import MAX_COMPONENTS, WAYS, Input
from labtools.tables.headings import other_names
from labtools.widgets.controls import (
    FIELD_UNIT,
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

# Besides the study's own ways, a page names U at a probability and a data sheet's text.
WORDS = {
    None: "None: exact",
    "standard": "Standard u",
    "expanded": "Certificate's U, k",
    "probability": "U at a probability",
    "half_width": "Limits ±a",
    "between": "Two limits",
    "data sheet": "Data sheet",
    "resolution": "Resolution",
    "readings": "Readings",
    "column": "Table column",
}
_KEYS = {"probability": "expanded", "data sheet": "half_width"}
_AMOUNTS = {
    "standard": "Standard uncertainty u",
    "expanded": "Expanded uncertainty U",
    "half_width": "Half-width a",
    "resolution": "Step of the display",
}
_IN_US = {"standard": 1, "expanded": 2, "half_width": 3**0.5, "resolution": 12**0.5}
_OF_THE_INPUT = ("name", "unit", "limit", "absolute", "components")


def way_of(quantity: Data) -> str | None:
    way = next((way for way in (*WAYS, "column") if way in quantity), None)
    if way == "half_width" and re.search(r"[%+]|ppm|digit", str(quantity[way]).replace("e+", "")):
        return "data sheet"
    if way is None and quantity.get("distribution") in U_FROM_MEAN:
        return "mean"
    return "probability" if way == "expanded" and "probability" in quantity else way


def given_as(quantity: Data, way: str | None, value: Any, u: float) -> Data:
    """The quantity with its uncertainty given in another way, but as large as before."""
    kept: Data = {key: quantity[key] for key in _OF_THE_INPUT if key in quantity}
    if way in ("readings", "column"):
        return kept | {way: [] if way == "readings" else "1"}
    if way == "between":
        half, middle = float(f"{3**0.5 * u:.4g}"), value if isinstance(value, int | float) else 0
        return kept | {way: [float(f"{middle + side * half:.12g}") for side in (-1, 1)]}
    if value is not None:
        kept["value"] = float(f"{value:.12g}") if isinstance(value, float) else value
    if way is None:
        return kept
    key = _KEYS.get(way, way)
    kept[key] = float(f"{_IN_US[key] * u:.4g}")
    if way == "data sheet":
        kept[key] = f"0 % of reading + {kept[key]:g} {quantity.get('unit', '')}".strip()
    if "dof" in quantity:
        kept["dof"] = quantity["dof"]
    extra: dict[str, Data] = {"expanded": {"k": 2}, "probability": {"probability": 0.9545}}
    return kept | extra.get(way, {})


def shape_parameter(path: str, shape: object, unit: str, scale: float = 1) -> Controls:
    if shape == "trapezoidal":
        return Slider(f"{path}.beta", "Top over base β", "", 0, 1)
    inexactness = Box(f"{path}.inexactness", "Inexactness of the limits ±d", unit, scale=scale)
    return [inexactness] if shape == "curvilinear" else []


def degrees_of_freedom(path: str, empty: str = "") -> Box:
    return Box(f"{path}.dof", "Degrees of freedom ν", empty=empty)


def shaped(quantity: Data, distribution: str, u: float) -> Data:
    kept = {key: value for key, value in quantity.items() if key not in ("beta", "inexactness")}
    if distribution in U_FROM_MEAN:
        kept = given_as(quantity, None, quantity.get("value", 0), 0)
    elif way_of(quantity) == "mean":
        kept["standard"] = float(f"{u:.4g}")
    extra: dict[str, Data] = {"trapezoidal": {"beta": 0.5}, "curvilinear": {"inexactness": 0}}
    extra["t"] = {"dof": quantity.get("dof", 5)}
    return kept | {"distribution": distribution} | extra.get(distribution, {})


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
    def amount_key(self) -> str | None:
        key = _KEYS.get(self.way or "", self.way)
        return key if key in _AMOUNTS else None

    @property
    def is_component(self) -> bool:
        return self.path.split(".")[-2:-1] == ["components"] and self.path[-1].isdigit()

    def components(self) -> list["InputControls"]:
        count = range(len(self.quantity.get("components", ())))
        return [replace(self, path=f"{self.path}.components.{i}") for i in count]

    def as_input(self) -> Input | None:
        """None while it has a fault, or takes its readings from a table."""
        if self.is_component:
            owner, _, number = self.path.rsplit(".", 2)
            whole = replace(self, path=owner).as_input()
            return whole.components[int(number)] if whole else None
        keys = {key: value for key, value in self.quantity.items() if key != "limit"}
        try:
            if "column" in keys and self.page.evaluation.results:
                name, inputs = (
                    self.path.partition(".")[2],
                    self.page.evaluation.result.problem.inputs,
                )
                parts = tuple(q for q in inputs if q.part_of == name)
                is_in_step = len(parts) == len(keys.get("components", ()))
                own = (replace(q, components=parts) for q in inputs if q.name == name)
                return next(own, None) if is_in_step else None
            return UnitQuantity.parse(keys).as_input("")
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
        new = given_as(self.quantity, way, value, old.u if old else 0.0)
        return new | {"column": self._likeliest_column()} if way == "column" else new

    def _headings(self) -> list[str]:
        table = self.page.draft.get("readings")
        return [table.heading(i) for i in range(min(200, len(table.header)))] if table else []

    def _likeliest_column(self) -> str:
        name, headings = self.path.partition(".")[2], self._headings()
        return next((h for h in headings if name.casefold() in other_names(h, None)), name)

    def way_choice(self, label: str = "Uncertainty as") -> Choice:
        absent: set[str | None] = {w for w in ("data sheet", "column") if w not in self.takes}
        absent |= {None, "between", "column"} if self.is_component else set()
        absent.discard(self.way)
        ways = {way: words for way, words in WORDS.items() if way not in absent}
        ways |= {"mean": "By its value"} if self.way == "mean" else {}
        has_shape = self.way not in (None, "readings", "column")
        return Choice(self._binding("way", self.way, self.in_way), label, ways, half=has_shape)

    @property
    def shape(self) -> str:
        bounded = self.way == "between" or self.amount_key in ("half_width", "resolution")
        return str(self.quantity.get("distribution", "rectangular" if bounded else "normal"))

    def distribution_choice(self, label: str = "Distribution") -> Choice | None:
        if self.way in (None, "readings", "column"):
            return None
        bounded = self.way == "between" or self.amount_key in ("half_width", "resolution")
        shapes = {
            name: name
            for name in get_args(Distribution)
            if (SHAPES[name].half_width or not bounded)
            and not (self.is_component and name in POSITIVE)
        }

        def change(new: str) -> Data:
            return shaped(self.quantity, new, old.u if (old := self.as_input()) else 0)

        return Choice(self._binding("distribution", self.shape, change), label, shapes, half=True)

    def amount(self, most: float = 0, *, twin: bool = False) -> Controls:
        """Its size. A `twin` has a key of its own, as the same entry stands in a table too."""
        path, quantity, key = self.path, self.quantity, self.amount_key
        if self.way == "readings":
            text = "  ".join(
                format_in_full(r) if isinstance(r, float) else str(r) for r in quantity["readings"]
            )
            typed = self._binding(
                "readings", text, lambda new: quantity | {"readings": _listed(new)}
            )
            unit = f" ({self.unit})" if self.unit else ""
            return Text(typed, f"Readings, typed or pasted{unit}", lines=2)
        if self.way == "column":
            headings = self._headings()
            names = {h if headings.count(h) == 1 else str(i): h for i, h in enumerate(headings, 1)}
            return Choice(f"{path}.column", "Its column", names, half=True)
        if self.way == "between":
            ends = enumerate(("Lower limit", "Upper limit"))
            return [Box(f"{path}.between.{i}", end, self.unit, scale=self.scale) for i, end in ends]
        if not key:
            return []
        at = self._binding(
            key + (".twin" if twin else ""), quantity[key], lambda new: quantity | {key: new}
        )
        if self.way == "data sheet":
            return Text(at, "Accuracy, as in 0.05 % + 3 digits, or 20 ppm + 0.01 % of range")
        written = quantity[key] if twin and isinstance(quantity[key], str) else ""
        if parts := re.fullmatch(rf"((?>{NUMBER})) *(\D.*)", written):
            size, unit = parse_number(parts[1]), parts[2]  # the slider keeps to the text's own unit
            at = self._binding(f"{key}.twin", size, lambda new: quantity | {key: f"{new} {unit}"})
            return Slider(at, _AMOUNTS[key], unit, 0, round_up(size))
        return Slider(
            at, _AMOUNTS[key], self.unit, 0, most or round_up(quantity[key]), scale=self.scale
        )

    def further(self) -> Controls:
        """What its way and its distribution need besides."""
        path, quantity, shape = self.path, self.quantity, self.shape
        found: list[Controls] = []
        if self.way == "expanded":
            found.append(Box(f"{path}.k", "Its coverage factor k"))
        if self.way == "probability":
            found.append(Box(f"{path}.probability", "Its probability", "%", scale=0.01))
        text = " ".join(str(quantity.get(key, "")) for key in AMOUNTS)
        if (
            self.way == "data sheet"
            or re.search("(?i)of|digit|count|fs", text)
            or {"range", "digit"} & quantity.keys()
        ):
            found += [
                Box(f"{path}.range", "Range", self.unit, empty="none"),
                Box(f"{path}.digit", "Last digit", self.unit, empty="none"),
            ]
        found.append(shape_parameter(path, shape, self.unit, self.scale))
        if self.way not in (None, "readings", "column"):
            found.append(degrees_of_freedom(path, empty="∞"))
        return found

    def add_component(self, label: str = "Add a component") -> Controls:
        parts = list(self.quantity.get("components", ()))
        taken = {part.get("name") for part in parts}
        name = next(name for n in range(1, 100) if (name := f"effect {n}") not in taken)
        more, key = [*parts, {"name": name, "half_width": 0}], f"{self.path}.components"
        button = Button(label, lambda page: set_path(page.draft, key, more), f"{key}.add")
        return [button] if len(parts) < MAX_COMPONENTS else []

    def remove_component(self) -> Button:
        key, _, number = self.path.rpartition(".")
        rest = [p for i, p in enumerate(get_path(self.page.draft, key)) if i != int(number)]
        return Button(
            "Remove this component",
            lambda page: set_path(page.draft, key, rest or None),
            f"{self.path}.remove",
        )

    def controls(self, most: float = 0) -> Controls:
        return [
            self.way_choice(),
            self.distribution_choice() or [],
            self.amount(most),
            self.further(),
        ]

    def component_groups(self, most: float = 0) -> Controls:
        return [
            Group(
                f"Component: {part.quantity.get('name', '')}",
                Text(f"{part.path}.name", "Its name"),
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
    """Controls for an input's uncertainty, distribution and components. `most` ends its slider."""

    def controls(page: State) -> Controls:
        shown = page.key(path) if unit is FIELD_UNIT else Key(unit=unit, scale=scale)
        given = InputControls(page, path, shown.unit or "", shown.scale)
        add = [] if page.is_step else given.add_component("+ Component")
        return [given.controls(most), add, given.component_groups(most)]

    return controls
