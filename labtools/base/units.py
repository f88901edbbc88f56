"""Units as people type them. Pint does their arithmetic; it is loaded only when that is needed."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from labtools.base.errors import InputError, quoted
from labtools.base.limits import MAGNITUDE
from labtools.base.messages import Message
from labtools.base.numbers import FROM_SUPERSCRIPT, Array, format_number
from labtools.base.unit_names import (
    DEFINITIONS,
    FROM_CYRILLIC,
    IN_HEADERS,
    OWN_KINDS,
    REVIEWED,
    TWO_MEANINGS,
)

if TYPE_CHECKING:
    import pint

Dimension = tuple[tuple[str, float], ...]

_BASE = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[current]": "A", "[temperature]": "K"}
_BASE |= {"[substance]": "mol", "[luminosity]": "cd", "[normal_volume]": "Nm3"}
_BASE |= {f"[{name}]": symbol for name, symbol in OWN_KINDS.items()}
_DERIVED = ("N", "Pa", "J", "W", "V", "Ω", "C", "F", "H", "T")
_SPELLINGS = {
    "℃": "°C",
    "℉": "°F",
    "°С": "°C",  # with a Cyrillic letter
    r"\bmm ?рт\.? ?ст\b\.?": "mmHg",
    r"\b([cm]?m) ?вод\.? ?ст\b\.?": r"\1H2O",
    r"\b(?:a|arb)\. ?u(?:nits?)?\b\.?": "arbitrary_unit",
    r"\b([GMkm]?)Nm(?:\^|\*\*)3\b": r"\1Nm3",  # no cube of a torque
    "μ": "µ",
    "₂": "2",
    r"(?i:%\s?r\.?h\.?)": "%",
    r"\b(?:r|U|tr)/min\b": "rpm",
    r"\b(mm|cm|m|in)(?:WS|WC|Aq)\b": r"\1H2O",
    r"\b([mkµ]?[VA])(?:DC|AC|dc|ac|rms)\b": r"\1",
    r"\b(ft|in)-lbf?\b|\blbf?-(ft|in)\b": r"(\1\2·lbf)",
    r"(?<=[^\W\d])-([123])\b": r"^-\1",
    r"\b((?:[mck]|da)?N)-?(m|cm|mm)\b": r"(\1·\2)",  # to Pint, Nm is a count of yarn
    r"\b(m?(?:Pa|N|V|A|W))s\b": r"(\1·s)",  # and Pas a plural
    r"\b([kdcmµu]?m|s)([23])\b": r"\1^\2",
}
_TOKEN = re.compile(
    r"\s*(?:(?:\^|\*\*)\s*(?P<power>-?\d{1,2}(?:\.\d{1,3})?|\(-?\d{1,2}(?:\.\d{1,3})?\))"
    r"|(?P<name>°?[^\W\d]\w*|[°%‰′″'\"]|1(?!\d))|(?P<sign>[*/·⋅().]))"
)
# A pressure that says where its zero is: psig, bar(a), kPa abs.
_FROM_ZERO = re.compile(r"([mkhM]?(?:bar|Pa)|psi|PSI) ?[(\[]?((?i:g|gauge|a|abs))\.?[)\]]?")
_DEGREES = {"delta_degree_Celsius": "°C", "delta_degree_Fahrenheit": "°F"}
_ZEROS = {"°C": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin
# A torque, concentrations and a conductance.
_NO_LENGTHS = ("Nm", "M", "mM", "µM", "μM", "uM", "nM", "Нм", "мМ", "мкМ", "См")
_CASE_MATTERS = ("mPa", "MPa", "mΩ", "MΩ", "mOhm", "MOhm", "Mohm", "мПа")
_ELECTRICAL = {
    "F": ("farad", r"(?i:capacit|kapazit|pojemn)|^C[xps]?$"),
    "C": ("coulomb", r"(?i:^(?:electric )?(?:charge|ladung|ładunek)$)|^Q$"),
}
_RUN_TOGETHER = re.compile(r"(k?g|mol|[cm]?m[23]?)K")  # as in J/kgK


class Respelling(NamedTuple):
    """Another meaning of a text: the words for its button, and the part to write differently."""

    label: str
    pattern: str
    replacement: str


class SpellingMessage(Message):
    """How a text was read. Whoever knows where the text stands makes fixes of its respellings."""

    respellings: tuple[Respelling, ...] = ()

    @classmethod
    def about(cls, code: str, text: str, *respellings: Respelling) -> Self:
        message = cls.assumption(code, text, was_warning=True)
        message.respellings = respellings
        return message


@dataclass(frozen=True)
class Unit:
    """A unit as a multiple of the SI base units."""

    factor: float = 1.0
    dimension: Dimension = ()
    names: frozenset[str] = frozenset()  # Pint's names of the units that it is made of
    turns: float = 0  # the power of turns in it, each of which counts as 1 in `factor`
    angles: float = 0  # the power of other angles
    zero: str = ""  # "gauge" or "absolute", if a pressure says so
    warnings: tuple[SpellingMessage, ...] = ()  # how it was read, where it is ambiguous
    parts: tuple[tuple[str, float], ...] = field(default=(), compare=False)  # names with powers

    def times(self, other: "Unit", power: float = 1) -> "Unit":
        powers = dict(self.dimension)
        for base, exponent in other.dimension:
            powers[base] = powers.get(base, 0) + exponent * power
        return Unit(
            self.factor * other.factor**power,
            tuple(sorted((b, round(p, 9)) for b, p in powers.items() if abs(p) > 1e-6)),
            self.names | other.names,
            self.turns + other.turns * power,
            self.angles + other.angles * power,
            warnings=self.warnings + other.warnings,
            parts=self.parts + tuple((name, p * power) for name, p in other.parts),
        )

    def size_in(self, other: "Unit") -> float:
        """How many of the other unit this one is. Against an angle, a turn is 2π."""
        turns = self.turns - other.turns if self.angles != other.angles else 0
        return float(self.factor / other.factor * math.tau**turns)


@functools.cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    for definition in DEFINITIONS:
        if definition.split()[0] not in registry:
            registry.define(definition)
    return registry


def _named_unit(typed: str) -> Unit:
    registry = _registry()
    meant, words, other = TWO_MEANINGS.get(typed, (REVIEWED.get(typed, typed), "", ""))
    try:
        name = registry.get_name(meant)
    except Exception:  # Pint has several errors for a name that it cannot use
        fix = "Write it like mm, µm, kg/m³, Ω, °C or %."
        if both := _RUN_TOGETHER.fullmatch(typed):
            fix = f"To divide by both {both[1]} and K, write /({both[1]}·K), not /{typed}."
        raise InputError(f"{quoted(typed)} is not a known unit. {fix}") from None
    if not name:
        return Unit()
    if registry.Quantity(0.0, name).to_base_units().magnitude != 0:
        raise InputError(
            f"{quoted(name)} is not a multiple of an SI unit. Leave the unit empty, "
            "and write the conversion in the formula."
        )
    base = registry.Quantity(1.0, name).to_base_units()
    powers: dict[str, Any] = dict(base.dimensionality)
    bases: dict[str, Any] = dict(base.unit_items())
    unit = Unit(
        float(base.magnitude),
        tuple(sorted((key, float(power)) for key, power in powers.items())),
        frozenset([name]),
        turns=name.startswith("revolution_count"),
        angles=float(bases.get("radian", 0)),
        parts=((name, 1),),
    )
    if typed in REVIEWED:
        return unit
    if not words:
        size = f"{format_number(unit.factor, 7)} {si_unit(unit.dimension)}".strip()
        words = f"{name.replace('_', ' ')}, which is {size}. If you meant another, write it in SI"
    text = f"The unit {quoted(typed)} is read as {words}."
    others = [Respelling(f"It is {other}", rf"(?<![^\W\d]){typed}\b", other)] if other else []
    return replace(unit, warnings=(SpellingMessage.about("ambiguous-unit", text, *others),))


def _product(tokens: list[re.Match[str]]) -> Unit:
    """Consume tokens up to a closing bracket or the end."""
    unit, divisor = Unit(), ""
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
        raised = tokens.pop(0) if tokens and tokens[0]["power"] else None
        written = (token["name"] or "(…)") + (raised[0].strip() if raised else "")
        if doubt := _after_a_slash(sign, written, divisor):
            factor = replace(factor, warnings=(*factor.warnings, doubt))
        divisor = written if sign == "/" else ""
        power = float(raised["power"].strip("()")) if raised else 1
        unit = unit.times(factor, -power if sign == "/" else power)
        if not tokens or tokens[0]["sign"] == ")":
            return unit


def _after_a_slash(sign: str, written: str, divisor: str) -> SpellingMessage | None:
    """W/mK and W/m·K are both typed for W/(m·K)."""
    if sign == "/" and written == "mK":
        text = (
            'In a unit, "/mK" is read as per millikelvin. For that, write /millikelvin; for per '
            "metre and kelvin, write /(m·K)."
        )
        other = Respelling("Per metre and kelvin", r"/\s*(?:mK|мК)\b", "/(m·K)")
    elif sign != "/" and divisor:
        text = (
            f'In a unit, "/{divisor}·{written}" is read as times {written}. For that, write '
            f"{written} before the slash; to divide by both, write /({divisor}·{written})."
        )
        other = Respelling("Divide by both", r"/\s*([^/()]+[*·⋅. ][^/()]+)", r"/(\1)")
    else:
        return None
    return SpellingMessage.about("ambiguous-unit", text, other)


def _in_latin(text: str) -> str:
    """The text with international symbols for Cyrillic ones. нм³ is a normal cubic metre."""
    if text.isascii():
        return text
    text = re.sub(r"\bнм(?:\^?3|³)", "Nm3", text)
    return re.sub("(?<!°)[А-яЁёЄєІіЇї]+", lambda word: FROM_CYRILLIC.get(word[0], word[0]), text)


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Products, quotients and small powers of named units.

    Pint's own parser also does arithmetic, and would work on "m**9**9**9" for ever.
    """
    spelt = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text[:100]).translate(FROM_SUPERSCRIPT)
    spelt = _in_latin(unicodedata.normalize("NFC", spelt).strip().replace("º", "°"))
    if pressure := _FROM_ZERO.fullmatch(spelt):
        zero = "gauge" if pressure[2][0] in "gG" else "absolute"
        return replace(parse_unit(pressure[1]), zero=zero)
    for spelling, meant in _SPELLINGS.items():
        spelt = re.sub(spelling, meant, spelt)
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


def unit_or_label(text: str) -> Unit:
    """A text that is no unit is a kind of its own."""
    try:
        return parse_unit(text)
    except InputError:
        return Unit(dimension=((text, 1),))


def si_unit(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension; nothing for a plain number."""
    for name in _DERIVED if dimension else ():
        if parse_unit(name).dimension == dimension:
            return name
    ordered = sorted(dimension, key=lambda part: -part[1])
    return "·".join(_BASE.get(b, b) + ("" if p == 1 else f"^{p:.4g}") for b, p in ordered)


def degree_scale(unit: Unit) -> str:
    """°C or °F, if the unit is a temperature on that scale."""
    return _DEGREES.get(min(unit.names), "") if is_temperature(unit) else ""


def is_degrees(text: str) -> bool:
    """Whether the text is °C or °F, however it is spelt."""
    try:
        return bool(degree_scale(parse_unit(text)))
    except InputError:
        return False


def is_temperature(unit: Unit) -> bool:
    return unit.dimension == (("[temperature]", 1),) and len(unit.names) == 1


def zero_in_kelvin(unit: Unit) -> float:
    """Where the scale of an absolute temperature begins."""
    if not is_temperature(unit):
        problem = (
            "only a temperature can be absolute. Give it the unit °C, °F or K, or remove this."
        )
        raise InputError(problem, "absolute")
    return _ZEROS.get(degree_scale(unit), 0.0)


def header_unit(text: str, like: str = "") -> str:
    """The usual spelling of a unit from a table's header, where one such as `like` is wanted."""
    text = unicodedata.normalize("NFC", text).strip()
    if (whole := text.replace(" ", "")) in _CASE_MATTERS:
        return whole
    if text == "pA" and not like.endswith(("Pa", "bar", "psi")):
        return text
    if text in _NO_LENGTHS and like not in ("nm", "µm", "mm", "cm", "m", "in"):
        return text
    return IN_HEADERS.get(text.casefold().replace(" ", ""), text)


def electrical_unit(text: str, *, name: str = "", beside: str = "") -> str:
    """F and C are degrees, unless a quantity's name or a unit such as pF beside them says not."""
    unit, quantity = _ELECTRICAL.get(text, ("", ""))
    return unit if re.search(quantity, name) or REVIEWED.get(beside, "").endswith(unit) else ""


def as_meant(given: str, wanted: str) -> tuple[str, str]:
    """A header's unit and the wanted one, each in its usual spelling."""
    given = header_unit(given, wanted)
    return given, wanted if electrical_unit(wanted, beside=given) else header_unit(wanted)


def is_usual(text: str) -> bool:
    """Whether a header's text is a unit of the workbooks' own quantities, in any letter case."""
    return text.casefold().replace(" ", "") in IN_HEADERS


def is_reviewed(text: str) -> bool:
    """Whether the text is a reviewed unit, or a quotient of two. This does not load Pint."""
    parts = text.strip().replace("μ", "µ").split("/", 1)
    is_named = all(_in_latin(p).rstrip("23²³") in REVIEWED or is_usual(p) for p in parts)
    return is_named or bool(_FROM_ZERO.fullmatch(text.strip()))


def is_unit(text: str) -> bool:
    if is_reviewed(text):
        return True
    try:
        return bool(parse_unit(text).names)
    except InputError:
        return False


def is_sure_unit(text: str) -> bool:
    """Whether the text is a unit that can be read in one way only."""
    unit = unit_or_label(text)
    return bool(unit.names) and not unit.warnings


def are_alike(given: str, wanted: str) -> bool:
    """Whether two units from a header are of one kind, so that one converts to the other."""
    given, wanted = as_meant(given, wanted)
    try:
        return given == wanted or parse_unit(given).dimension == parse_unit(wanted).dimension
    except InputError:
        return False


def zero_of(text: str) -> str:
    """Whether a pressure's unit says "gauge" or "absolute"; else nothing."""
    text = header_unit(text)
    return parse_unit(text).zero if _FROM_ZERO.fullmatch(text) else ""


def without_zero(text: str) -> str:
    """The "bar" of "barg"."""
    return pressure[1] if (pressure := _FROM_ZERO.fullmatch(text)) else text


def conversion_warnings(given: str, wanted: str) -> tuple[Message, ...]:
    """What `convert` has to assume about two units that it can convert."""
    given, wanted = as_meant(given, wanted)
    if without_zero(given) == without_zero(wanted):
        return ()
    return parse_unit(given).warnings + parse_unit(wanted).warnings


def convert(values: Array, given: str, wanted: str) -> Array:
    """A table's column in another unit. Here a temperature is a point on its scale."""
    given, wanted = as_meant(given, wanted)
    if given == wanted:
        return values
    old, new = parse_unit(given), parse_unit(wanted)
    if old.dimension != new.dimension:
        raise InputError(f"{given} cannot be converted to {wanted}. Correct the unit.")
    if old.zero and new.zero and old.zero != new.zero:
        raise InputError(
            f"{given} is {old.zero} pressure and {wanted} is {new.zero}, and they differ by the "
            "air's pressure. Use one kind."
        )
    shift = (_ZEROS.get(degree_scale(old), 0) - _ZEROS.get(degree_scale(new), 0)) / new.factor
    return values * float(f"{old.size_in(new):.15g}") + shift


def difference_factor(given: str, wanted: str) -> float:
    """What turns a difference, such as an error, into another unit. No zero is shifted."""
    given, wanted = as_meant(given, wanted)
    if given == wanted:
        return 1.0
    convert(np.zeros(1), given, wanted)  # which refuses units of two kinds
    return float(f"{parse_unit(given).size_in(parse_unit(wanted)):.15g}")


def factor_between(given: str, wanted: str) -> float | None:
    """What turns a figure into another unit. None if no factor can, as from °C to K."""
    try:
        zero, one = convert(np.array([0.0, 1.0]), given, wanted).tolist()
    except InputError:
        return None
    return float(one) if given and wanted and not zero else None
