"""The ways in which an uncertainty can be given: in a study, on a page and in a spreadsheet."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from labtools.base.errors import InputError, quoted
from labtools.base.numbers import NUMBER, parse_number
from labtools.base.paths import Data
from labtools.gum.distributions import SHAPES, U_FROM_MEAN


class Way(NamedTuple):
    """One way of giving an uncertainty."""

    words: str  # in a page's list
    key: str = ""  # of its one amount, if it has one
    divisor: float = 1  # that amount over u, for the usual distribution
    pattern: str = ""  # of the words by which a spreadsheet's cell names it
    further_keys: Mapping[str, float] = {}  # that it needs, with their usual values
    has_limits: bool = False
    has_distribution: bool = True  # whether one can be chosen


WAYS: dict[str | None, Way] = {
    None: Way("None: exact", pattern=r"none.*|exact", has_distribution=False),
    "standard": Way("Standard u", "standard", 1, r"(?-i:u)|standard.*|std.*|1 ?σ"),
    "expanded": Way("Certificate's U, k", "expanded", 2, r".*\bk ?=.*|expanded.*|cert.*", {"k": 2}),
    "probability": Way("U at a probability", "expanded", 2, r".*\d ?%", {"probability": 0.9545}),
    "half_width": Way(
        "Limits ±a",
        "half_width",
        3**0.5,
        r"limits?.*|half.?width|±.*|data ?sheet|tolerance|spec\w*",
        has_limits=True,
    ),
    "between": Way("Two limits", has_limits=True),
    "data sheet": Way("Data sheet", "half_width", 3**0.5, has_limits=True),
    "resolution": Way("Resolution", "resolution", 12**0.5, "resolution|step", has_limits=True),
    "readings": Way("Readings", has_distribution=False),
    "column": Way("Table column", has_distribution=False),
    "mean": Way("By its value"),  # for a distribution whose mean settles its u
}
AMOUNT_KEYS = tuple(dict.fromkeys(way.key for way in WAYS.values() if way.key))
UNCERTAINTY_KEYS = (*AMOUNT_KEYS, "between", "readings")  # a study's input has at most one
KEYS_WITH_VALUE = frozenset({"between", "readings", "column"})  # these give the estimate too

_OF_THE_INPUT = ("description", "name", "unit", "limit", "absolute", "components")
_SHAPE_KEYS: dict[str, Data] = {"trapezoidal": {"beta": 0.5}, "curvilinear": {"inexactness": 0}}
_OF_LIMITS = re.compile(r"±|(?<![\d.]e)\+|digit|dgt|count|range|scale|\bf\.?s\b", re.IGNORECASE)
_TWO_LIMITS = re.compile(rf"([-+−]?{NUMBER}) *(?:to|…|\.\.\.?) *([-+−]?{NUMBER})")
_FACTOR = re.compile(rf"\bk\s*=\s*({NUMBER})|({NUMBER})\s*(?:σ|sigma)", re.IGNORECASE)


def _is_data_sheet(amount: object) -> bool:
    return bool(re.search(r"[%+]|ppm|digit", str(amount).replace("e+", "")))


def _states_limits(amount: object) -> bool:
    return bool(_OF_LIMITS.search(str(amount)))


def way_of(quantity: Data) -> str | None:
    """The entry of `WAYS` that an input's keys follow, whether they are valid or not."""
    way = next((key for key in (*UNCERTAINTY_KEYS, "column") if key in quantity), None)
    if way == "half_width" and _is_data_sheet(quantity[way]):
        return "data sheet"
    if way is None and quantity.get("distribution") in U_FROM_MEAN:
        return "mean"
    return "probability" if way == "expanded" and "probability" in quantity else way


def given_as(quantity: Data, way: str | None, value: Any, u: float) -> Data:
    """An input's keys with the standard uncertainty u, given in this way."""
    kept: Data = {key: quantity[key] for key in _OF_THE_INPUT if key in quantity}
    if way in ("readings", "column"):
        return kept | {way: [] if way == "readings" else "1"}
    if way == "between":
        half, middle = float(f"{3**0.5 * u:.4g}"), value if isinstance(value, int | float) else 0
        return kept | {way: [float(f"{middle + side * half:.12g}") for side in (-1, 1)]}
    if value is not None:
        kept["value"] = float(f"{value:.12g}") if isinstance(value, float) else value
    if not (key := WAYS[way].key):
        return kept
    kept[key] = float(f"{WAYS[way].divisor * u:.4g}")
    if way == "data sheet":
        kept[key] = f"0 % of reading + {kept[key]:g} {quantity.get('unit', '')}".strip()
    if "dof" in quantity:
        kept["dof"] = quantity["dof"]
    return {**kept, **WAYS[way].further_keys}


def with_way(quantity: Data, way: str | None, value: Any, u: float) -> Data:
    """An input's keys with its figure as it was typed, but given in another way.

    Readings have no such figure, so their u is kept.
    """
    new, key = given_as(quantity, way, value, u), WAYS[way].key
    figure = quantity.get(WAYS[way_of(quantity)].key)
    if (ends := quantity.get("between")) and all(isinstance(end, int | float) for end in ends):
        figure = float(f"{(ends[-1] - ends[0]) / 2:.12g}")
    if way == "between" and isinstance(figure, str):  # a text, in another unit or as a share
        figure = u * (quantity.get("k") or WAYS[way_of(quantity)].divisor)
    is_number = isinstance(figure, int | float)
    if way == "between" and isinstance(figure, int | float) and isinstance(value, int | float):
        new[way] = [float(f"{value + side * figure:.12g}") for side in (-1, 1)]
    elif way == "data sheet" and figure is not None and not _is_data_sheet(figure):
        unit = quantity.get("unit", "") if is_number else ""
        new[key] = f"0 % of reading + {figure} {unit}".strip()
    elif key and figure is not None:
        new[key] = figure
    kept = ["range", "digit"] if key else []
    shape = SHAPES.get(str(quantity.get("distribution")))
    is_possible = shape and (shape.half_width or not WAYS[way].has_limits)
    if is_possible and WAYS[way].has_distribution and way_of(quantity) != "mean":
        kept += ["distribution", "beta", "inexactness", "dof"]
    return new | {name: quantity[name] for name in kept if name in quantity}


def with_amount(quantity: Data, typed: Any) -> Data:
    """An input's keys with this amount. A text that states limits is taken as limits.

    It stays a standard uncertainty only if the user has said so of such a text before.
    """
    way = way_of(quantity)
    if way not in (None, "standard") or _states_limits(quantity.get("standard")):
        return quantity | {WAYS[way].key or "standard": typed}
    if (ends := _TWO_LIMITS.fullmatch(str(typed))) and "value" in quantity:
        between = [parse_number(end) for end in ends.groups()]
        return with_way(quantity, "between", 0, 0) | {"between": between}
    if not _states_limits(typed):
        return quantity | {"standard": typed}
    figure = parse_number(re.sub(r"^(?:±|\+/?-)", "", typed))
    given = quantity | {"standard": typed if figure is None else figure}
    return with_way(given, "half_width", quantity.get("value"), 0)


def with_distribution(quantity: Data, distribution: str, u: float) -> Data:
    """An input's keys with another distribution, and with the keys that this one needs."""
    kept = {key: value for key, value in quantity.items() if key not in ("beta", "inexactness")}
    if distribution in U_FROM_MEAN:
        kept = given_as(quantity, None, quantity.get("value", 0), 0)
    elif way_of(quantity) == "mean":
        kept["standard"] = float(f"{u:.4g}")
    if distribution == "t":
        kept.setdefault("dof", 5)
    return kept | {"distribution": distribution} | _SHAPE_KEYS.get(distribution, {})


def stated_factor(text: str) -> float | None:
    """The coverage factor in a text, such as the 2 of "normal (k = 2)"."""
    match = _FACTOR.search(text)
    k = parse_number((match[1] or match[2]).rstrip(",.")) if match else None
    return k if k and k > 0 else None


def named_way(text: str) -> tuple[str | None, Data]:
    """The way that a spreadsheet's cell names, with its k or its probability."""
    for name, way in WAYS.items():
        if not (way.pattern and re.fullmatch(way.pattern, text, re.IGNORECASE)):
            continue
        if name == "probability":
            percent = parse_number(re.findall(r"[\d.,]+", text)[-1]) or 0
            return name, {"probability": float(f"{percent / 100:.12g}")}
        if name != "expanded":
            return name, {}
        if k := stated_factor(text):
            return name, {"k": k}
        break
    raise InputError(
        f'{quoted(text)} does not say how the uncertainty is given. Write standard, "k = 2", '
        '"95 %", limits, resolution or exact.'
    )
