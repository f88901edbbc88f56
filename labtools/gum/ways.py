"""The ways in which an uncertainty can be given: in a study, on a page and in a spreadsheet."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from labtools.base.errors import InputError, quoted
from labtools.base.numbers import NUMBER, parse_number
from labtools.base.paths import Data
from labtools.gum.distributions import U_FROM_MEAN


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

_OF_THE_INPUT = ("name", "unit", "limit", "absolute", "components")
_SHAPE_KEYS: dict[str, Data] = {"trapezoidal": {"beta": 0.5}, "curvilinear": {"inexactness": 0}}
_FACTOR = re.compile(rf"\bk\s*=\s*({NUMBER})|({NUMBER})\s*(?:σ|sigma)", re.IGNORECASE)


def way_of(quantity: Data) -> str | None:
    """The entry of `WAYS` that an input's keys follow, whether they are valid or not."""
    way = next((key for key in (*UNCERTAINTY_KEYS, "column") if key in quantity), None)
    if way == "half_width" and re.search(r"[%+]|ppm|digit", str(quantity[way]).replace("e+", "")):
        return "data sheet"
    if way is None and quantity.get("distribution") in U_FROM_MEAN:
        return "mean"
    return "probability" if way == "expanded" and "probability" in quantity else way


def given_as(quantity: Data, way: str | None, value: Any, u: float) -> Data:
    """An input's keys with its uncertainty given in another way, but as large as before."""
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
