"""Units as people type them. Pint knows the units; it is loaded only when one is converted."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from labtools.base.errors import InputError, quoted
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import Array

if TYPE_CHECKING:
    import pint

Dimension = tuple[tuple[str, float], ...]

# Column headers come in any letter case. No workbook needs megaohms.
_HEADER_UNITS = {
    spelling.casefold(): unit
    for unit, others in {
        "nm": "",
        "µm": "um micron microns",
        "mm": "",
        "cm": "",
        "m": "",
        "in": "inch",
        "Pa": "",
        "hPa": "",
        "kPa": "",
        "MPa": "",
        "mbar": "",
        "bar": "barg bara",
        "psi": "psig psia",
        "mmHg": "",
        "°C": "degC c ℃ ºC",
        "°F": "degF f ℉ ºF",
        "K": "",
        "Ω": "ohm ohms",
        "mΩ": "mohm",
        "kΩ": "kohm",
        "": "up down rising falling ↑ ↓",  # as in "M1 (up)", which has no unit
    }.items()
    for spelling in (unit, *others.split())
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_HABITS = {
    "℃": "°C",
    "℉": "°F",
    "Ohm": "ohm",
    r"(?i:%\s?r\.?h\.?)": "%",
    r"\b([mck]?N)(m|cm|mm)\b": r"(\1·\2)",  # to Pint, Nm is a count of yarn
    r"\b([kdcmµu]?m|s)([23])\b": r"\1^\2",
}
_TOKEN = re.compile(
    r"\s*(?:(?:\^|\*\*)\s*(?P<power>-?\d{1,2}(?:\.\d{1,3})?|\(-?\d{1,2}(?:\.\d{1,3})?\))"
    r"|(?P<name>°?[^\W\d]\w*|[°%‰′″'\"]|1(?!\d))|(?P<sign>[*/·⋅().]))"
)
_SYMBOLS = {
    "°": "degree",
    "%": "percent",
    "‰": "permille",
    "1": "dimensionless",
    "′": "arcminute",
    "'": "arcminute",
    "″": "arcsecond",
    '"': "arcsecond",
    "Torr": "torr",
    "rpm": "per_minute",  # a rotational frequency, where Pint's is an angular velocity
    # Degrees of temperature are steps, never shifted.
    **dict.fromkeys(["°C", "degC", "celsius", "degree_Celsius"], "delta_degC"),
    **dict.fromkeys(["°F", "degF", "fahrenheit", "degree_Fahrenheit"], "delta_degF"),
}


@dataclass(frozen=True)
class Unit:
    """A unit as a multiple of the SI base units."""

    factor: float = 1.0
    dimension: Dimension = ()
    names: frozenset[str] = frozenset()  # Pint's names of the units that it is made of

    def times(self, other: "Unit", power: float = 1) -> "Unit":
        powers = dict(self.dimension)
        for base, exponent in other.dimension:
            powers[base] = powers.get(base, 0) + exponent * power
        dimension = tuple(sorted((b, round(p, 9)) for b, p in powers.items() if abs(p) > 1e-6))
        return Unit(self.factor * other.factor**power, dimension, self.names | other.names)


@functools.cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    registry.define("ppb = 1e-9")
    registry.define("per_minute = 1 / minute")
    return registry


def _named_unit(name: str) -> Unit:
    registry = _registry()
    try:
        name = registry.get_name(_SYMBOLS.get(name, name))
    except Exception:  # Pint has several errors for a name that it cannot use
        raise InputError(
            f"{quoted(name)} is not a known unit. Write it like mm, µm, kg/m³, Ω, °C or %."
        ) from None
    if not name:
        return Unit()
    if registry.Quantity(0.0, name).to_base_units().magnitude != 0:
        raise InputError(
            f"{quoted(name)} is not a multiple of an SI unit. Leave the unit empty, "
            "and write the conversion in the formula."
        )
    base = registry.Quantity(1.0, name).to_base_units()
    powers: dict[str, Any] = dict(base.dimensionality)
    dimension = sorted((key, float(power)) for key, power in powers.items())
    return Unit(float(base.magnitude), tuple(dimension), frozenset([name]))


def _product(tokens: list[re.Match[str]]) -> Unit:
    """Consume tokens up to a closing bracket or the end."""
    unit = Unit()
    while True:
        sign = tokens.pop(0)["sign"] if tokens[0]["sign"] in tuple("*/·⋅.") else "*"
        token = tokens.pop(0)
        if token["sign"] == "(":
            factor = _product(tokens)
            tokens.pop(0)
        elif token["name"]:
            factor = _named_unit(token["name"])
        else:
            raise IndexError
        power = float(tokens.pop(0)["power"].strip("()")) if tokens and tokens[0]["power"] else 1
        unit = unit.times(factor, -power if sign == "/" else power)
        if not tokens or tokens[0]["sign"] == ")":
            return unit


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Products, quotients and small powers of Pint's units.

    Pint's own parser also does arithmetic, and would work on "m**9**9**9" for ever.
    """
    spelt = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda raised: "^" + raised[0].translate(_RAISED), text[:100])
    spelt = unicodedata.normalize("NFC", spelt).strip().replace("−", "-").replace("º", "°")
    for habit, meant in _HABITS.items():
        spelt = re.sub(habit, meant, spelt)
    if not spelt:
        return Unit()
    tokens = list(_TOKEN.finditer(spelt))
    try:
        if len(text) <= 100 and "".join(token[0] for token in tokens) == spelt:
            unit = _product(tokens)
            if not tokens and 1 / MAGNITUDE < unit.factor < MAGNITUDE:
                return unit
    except (IndexError, ArithmeticError):
        pass
    raise InputError(f"{quoted(text)} cannot be read as a unit. Write it like mm, 1/K or kg/m³.")


def header_unit(text: str) -> str:
    """The usual spelling of a unit from a table's header."""
    text = text.strip()
    return text if text == "mPa" else _HEADER_UNITS.get(text.casefold(), text)


def is_usual(text: str) -> bool:
    return text.strip().casefold() in _HEADER_UNITS


def is_unit(text: str) -> bool:
    if is_usual(text):
        return True
    try:
        return bool(parse_unit(text).names)
    except InputError:
        return False


def convert(values: Array, given: str, wanted: str) -> Array:
    """A table's column in another unit. Here a temperature is a point on its scale."""
    given, wanted = header_unit(given), header_unit(wanted)
    if given == wanted:
        return values
    old, new = parse_unit(given), parse_unit(wanted)
    if old.dimension != new.dimension:
        raise InputError(f"{given} cannot be converted to {wanted}. Correct the unit.")
    zero = {"°C": 273.15, "°F": 459.67 * 5 / 9}
    shift = (zero.get(given, 0) - zero.get(wanted, 0)) / new.factor
    return values * float(f"{old.factor / new.factor:.15g}") + shift
