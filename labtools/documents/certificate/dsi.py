"""Units as the Digital System of Units (D-SI) writes them: \\milli\\metre for mm."""

import functools
import re
from typing import NamedTuple

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Message
from labtools.base.unit_names import PREFIXES, REVIEWED

_SAME = (
    "gram second ampere kelvin mole candela radian steradian hertz newton pascal joule watt "
    "coulomb volt farad ohm siemens weber tesla henry lumen lux becquerel sievert gray bar"
)
# By Pint's names: those that take a prefix, and those that take none.
_PREFIXED = {name: name for name in _SAME.split()}
_PREFIXED |= {"meter": "metre", "liter": "litre", "electron_volt": "electronvolt"}
_ALONE = "percent ppm minute hour day degree arcminute arcsecond kilogram"
_NAMES = {name: f"\\{name}" for name in _ALONE.split()}
_NAMES |= {"delta_degree_Celsius": r"\degreecelsius", "metric_ton": r"\tonne"}
_NAMES |= {"micron": r"\micro\metre", "level_in_decibel": r"\decibel"}
_NAMES = {
    prefix + name: (f"\\{prefix}" if prefix else "") + f"\\{written}"
    for name, written in _PREFIXED.items()
    for prefix in ("", *PREFIXES.values())
} | _NAMES


_PREFIX_SYMBOLS = {name: symbol for symbol, name in reversed(PREFIXES.items())} | {"micro": "µ"}
_SYMBOL_PAIRS = (
    "gram g metre m second s ampere A kelvin K mole mol candela cd radian rad steradian sr "
    "hertz Hz newton N pascal Pa joule J watt W coulomb coulomb volt V farad farad ohm Ω "
    "siemens S weber Wb tesla T henry H lumen lm lux lx becquerel Bq sievert Sv gray Gy bar bar "
    "litre L electronvolt eV percent % ppm ppm minute min hour h day d degree ° arcminute arcmin "
    "arcsecond arcsec kilogram kg degreecelsius °C tonne t decibel dB one 1"
)
_SYMBOLS = dict(zip(_SYMBOL_PAIRS.split()[::2], _SYMBOL_PAIRS.split()[1::2], strict=True))
_FACTOR = re.compile(
    rf"(?P<per>\\per)?(?:\\(?P<prefix>{'|'.join(_PREFIX_SYMBOLS)}))?\\(?P<name>[a-z]+)"
    r"(?:\\tothe\{(?P<power>[-+]?\d{1,2}(?:\.\d{1,3})?)\})?"
)


def read(text: str) -> str:
    """A D-SI unit as people write it. One that begins with a bar is written so already."""
    if (text := text.strip()[:200]).startswith("|"):
        return text[1:]
    factors = list(_FACTOR.finditer(text.lower()))
    is_whole = factors and "".join(factor[0] for factor in factors) == text.lower()
    if not is_whole or any(factor["name"] not in _SYMBOLS for factor in factors):
        raise InputError(f"the unit {quoted(text)} is not known")
    written, sign = "", 1
    for factor in factors:
        sign = -1 if factor["per"] else sign
        prefix, symbol = _PREFIX_SYMBOLS.get(factor["prefix"], ""), _SYMBOLS[factor["name"]]
        if prefix:  # alone, F and C would pass for degrees
            symbol = prefix + {"farad": "F", "coulomb": "C"}.get(symbol, symbol)
        power = sign * float(factor["power"] or 1)
        raised = f"^{abs(power):g}" if abs(power) != 1 else ""
        written += f"{'/' if power < 0 else '·'}{symbol}{raised}"
    written = written[1:] if written[0] == "·" else f"1{written}"
    return "" if written == "1" else written


class Written(NamedTuple):
    """A figure in the user's unit, times `size` and plus `shift`, is in this `unit`."""

    unit: str
    size: float = 1
    shift: float = 0
    loses: bool = False  # whether the user's unit said more, or something else
    warnings: tuple[Message, ...] = ()


_PLAIN = {"": Written(r"\one"), "pH": Written(r"\one", loses=True)}


def _joined(parts: list[tuple[str, float]]) -> str:
    raised = (
        _NAMES[name] + (f"\\tothe{{{power:g}}}" if power != 1 else "")
        for name, power in parts
        if power
    )
    return "".join(raised) or r"\one"


@functools.lru_cache(maxsize=256)
def written(text: str, is_absolute: bool | None = None) -> Written:
    """A unit that D-SI lacks is converted to SI."""
    if (text := text.strip()) in _PLAIN:
        return _PLAIN[text]
    try:
        unit = units.parse_unit(text if text in REVIEWED else units.header_unit(text))
    except InputError:
        raise InputError(
            f"The XML cannot state the unit {quoted(text)}, which is not known. Write it like mm, "
            "kg/m³ or °C where you gave it, or as 1 for a plain number."
        ) from None
    if all(name in _NAMES for name, _ in unit.parts):
        says_more = bool(unit.zero) or (text.startswith("%") and text != "%")  # as %RH does
        return Written(_joined([*unit.parts]), loses=says_more, warnings=unit.warnings)
    if units.degree_scale(unit) and is_absolute is None:
        raise InputError(
            f"The XML has no {text}, and it is not known whether the figures are temperatures or "
            "their differences, which convert differently. Give them in °C or K; or, "
            "for a formula's output, say which with absolute = true or false."
        )
    shift = units.zero_in_kelvin(unit) if is_absolute and units.is_temperature(unit) else 0
    # SI has no HRC or div, and a normal cubic metre is a cubic metre to it.
    name = re.sub(r"a\.u\.|HRC|div", "1", units.si_unit(unit.dimension)).replace("Nm3", "(m^3)")
    is_torque = name == "J" and any("force" in part for part in unit.names)
    coherent = units.parse_unit("N·m" if is_torque else name)
    parts = [("radian", unit.angles), *coherent.parts]
    return Written(_joined(parts), unit.factor, shift, True, unit.warnings)
