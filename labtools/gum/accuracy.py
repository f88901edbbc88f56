"""An uncertainty as text, such as a data sheet's "±(0.02 % rdg + 0.01 % FS + 3 digits)"."""

import functools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator

from labtools.base.errors import InputError, quoted
from labtools.base.limits import MAGNITUDE
from labtools.base.messages import LONGEST_STATEMENT, Fix, Message
from labtools.base.numbers import AMBIGUOUS_NUMBER, FROM_SUPERSCRIPT, NUMBER, parse_number
from labtools.base.units import Respelling, SpellingMessage, Unit, parse_unit, unit_or_label

MAX_LENGTH = 200
_EXAMPLES = 'Write terms such as 0.25, "25 nm", "0.1 %", "0.01 % of range" or "3 digits".'
_AROUND = re.compile(r"(?:±|\+/?[-−]|\+)?\s*(?:[(\[](.*)[)\]]|(.*))", re.DOTALL)
_PLUS = re.compile(r"\+ ?±|(?<![0-9.,][eE])[+±]")
_TERM = re.compile(rf"±?\s*({NUMBER})(?:\s*[×x·*]\s*10\^?([-−⁻][0-9⁰¹²³⁴⁵⁶⁷⁸⁹]{{1,2}}))?\s*(.*)")
_SHARE = re.compile(
    r"(?P<unit>%|‰|pp[mb]|[^\s/]+/[^\s/]+(?=\s)|(?=of |[×*]))\s*"
    r"(?P<of>(?:of|[×*x])\s+(?:the\s+)?|[×*])?(?P<base>.+)",
    re.IGNORECASE,
)
_READING = re.compile(r"(?i:reading|rdg?\.?|(?:measured )?value|output|setting|o\.r\.|v\. ?M\.)")
_RANGE = re.compile(r"(?i:range|rng|f\.?s\.?|full[ -]scale|span|v\. ?E\.)")
_DIGITS = re.compile(r"(?i:digits?|dgts?\.?|lsd|counts?)")
_END = r"(?=\s*(?:[+±)\];]|, |$))"  # of a term
_ROOT_SUM = re.compile(r"\s*±?\s*Q\s*[(\[](.*)[)\]]\s*", re.DOTALL)
_FRACTIONS = {"percent", "permille", "ppm", "ppb"}

_Term = tuple[str, float, str]  # its number as written, that number, and the text after it


@dataclass(frozen=True)
class AccuracySpec:
    """A fixed amount in the input's unit, plus a fraction of its value; or Q[a, b] of such."""

    fixed: float = 0.0
    relative: float = 0.0
    warnings: tuple[SpellingMessage, ...] = ()  # those in lower case are to follow the input's name
    squared: tuple["AccuracySpec", ...] = ()  # the parts of Q[a, b], which is √(a² + b²)

    @property
    def follows_value(self) -> bool:
        return bool(self.relative) or any(part.relative for part in self.squared)

    def at(self, value: float) -> float:
        root = math.hypot(*(part.at(value) for part in self.squared))
        if not (size := self.fixed + self.relative * abs(value) + root) <= MAGNITUDE:
            raise InputError("this is too large. Enter an uncertainty up to 1e100.")
        return size

    def messages(self, subject: str, texts: Mapping[str, str], name: str = "") -> list[Message]:
        """How its text was read. `texts` has that text, by its path in the study."""
        found: list[Message] = []
        for doubt in self.warnings:
            if doubt[0].isupper():  # about a unit, wherever that stands
                found.append(doubt)
                continue
            own = doubt.reworded(f"In {subject}, {doubt}")
            own.statement = f"{name or subject}: {doubt.statement}"[:LONGEST_STATEMENT]
            found.append(with_respellings(own, texts))
        return found


@dataclass(frozen=True)
class InstrumentRange:
    """What a text can refer to. `range` and `digit` are in the unit."""

    unit: str = ""
    range: float | None = None
    digit: float | None = None
    plain_unit: str | None = None  # of a number that has none, if not `unit`
    owner: str = "input"  # what messages call the quantity


class KeyNeededError(InputError):
    """A term refers to `range` or `digit`, or needs a `unit`, which is not given."""


def _number_or_text(given: Any) -> float | str:
    if isinstance(given, str):
        for part in _parts_of(given):
            _terms_of(part)
        return given
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 <= given <= MAGNITUDE:
        raise InputError(
            f"{quoted(given)} is not an uncertainty. Enter a number from 0 up, such as 0.25, "
            '"25 nm" or "0.1 %".'
        )
    return float(given)


NumberOrText = Annotated[Any, PlainValidator(_number_or_text)]


def with_respellings(message: Message, texts: Mapping[str, str]) -> Message:
    """The message with a fix for each other meaning of these texts, which are by their paths."""
    if not isinstance(message, SpellingMessage) or message.fixes:
        return message
    placed = message.reworded(message)
    for label, pattern, replacement in message.respellings:
        new = {path: re.sub(pattern, replacement, text) for path, text in texts.items()}
        if changes := {path: text for path, text in new.items() if text != texts[path]}:
            placed.fixes += (Fix(label, changes),)
    return placed


def _parts_of(text: str) -> list[str]:
    """The a and b of Q[a, b], or else the whole text."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"this is too long. Use at most {MAX_LENGTH} characters.")
    if not (root := _ROOT_SUM.fullmatch(text)):
        return [text]
    # A comma between two digits is a decimal mark, unless the text has decimal points.
    between = ";" if ";" in text else "," if re.search(r"\d\.\d", text) else r"(?<!\d),|,(?!\d)"
    if len(parts := re.split(between, root[1])) < 2:
        problem = f"{quoted(text)} has only one part."
        raise InputError(f'{problem} Write it as "Q[0.05 µm, 0.5 ppm]" or "Q[0,05 µm; 0,5 ppm]".')
    return parts


def _terms_of(text: str) -> list[_Term]:
    around = _AROUND.fullmatch(" ".join(text.split()))
    assert around is not None
    terms = []
    for term in map(str.strip, _PLUS.split(around[1] or around[2] or "")):
        match = _TERM.fullmatch(term)
        if not match or (number := parse_number(match[1])) is None or number < 0:
            where = f", in {quoted(text)}," if term != text.strip() else ""
            raise InputError(f"{quoted(term)}{where} is not an uncertainty. {_EXAMPLES}")
        power = int(match[2].translate(FROM_SUPERSCRIPT)) if match[2] else 0
        terms.append((match[1], number * 10.0**power, match[3]))
    return terms


@functools.lru_cache(maxsize=1024)  # the points of a calibration share their texts
def read_accuracy(given: float | str, scale: InstrumentRange) -> AccuracySpec:
    if not isinstance(given, str):
        return _plain(given, scale)
    first, *others = parts = tuple(_sum(part, scale) for part in _parts_of(given))
    if not others:
        return first
    return AccuracySpec(warnings=tuple(w for part in parts for w in part.warnings), squared=parts)


def _sum(text: str, scale: InstrumentRange) -> AccuracySpec:
    terms, read = _terms_of(text), []
    for written, number, rest in terms:
        try:
            read.append(_term(number, rest, scale, is_alone=len(terms) == 1))
        except KeyNeededError:
            raise
        except InputError as error:
            if len(terms) == 1:
                raise
            raise InputError(f"in {quoted(f'{written} {rest}')}, {error.problem}") from None
    fixed, relative = sum(term.fixed for term in read), sum(term.relative for term in read)
    of_terms = (warning for term in read for warning in term.warnings)
    return AccuracySpec(fixed, relative, (*of_terms, *_ambiguities(text, terms, read, scale.owner)))


def _plain(number: float, scale: InstrumentRange) -> AccuracySpec:
    """A number without a unit."""
    if scale.plain_unit in (None, scale.unit) or not number:
        return AccuracySpec(number)
    if not scale.plain_unit:
        raise KeyNeededError(f"{number:g} needs a unit, such as {scale.unit}.", "unit")
    return _converted(number, scale.plain_unit, scale)


def _ambiguities(
    text: str, terms: list[_Term], read: list[AccuracySpec], owner: str
) -> Iterator[SpellingMessage]:
    """Data sheets often say in a table's heading what its numbers mean, and not beside them."""
    for written, number, rest in terms:
        if "," in written and AMBIGUOUS_NUMBER.fullmatch(written):
            yield SpellingMessage.about(
                "ambiguous-number",
                f"the comma is read as a decimal mark, so {quoted(written)} is "
                f"{written.replace(',', '.')}. If it separates thousands, remove it; if not, "
                "write a point.",
                Respelling("It separates thousands", _alone(written), written.replace(",", "")),
            )
        if not rest and written.isdigit() and number and any(term.relative for term in read):
            yield SpellingMessage.about(
                "term-without-unit",
                f"the {written} of {quoted(text)} is taken in the {owner}'s unit. If it counts "
                f'digits, write "{written} digits"; if not, write its unit.',
                Respelling("It counts digits", _alone(written) + _END, f"{written} digits"),
            )
    if sum(not rest for *_, rest in terms) > 1:
        yield SpellingMessage.about(
            "term-without-unit",
            f"the terms of {quoted(text)} are taken in the {owner}'s unit. If they are shares, "
            'write "% of reading" or "% of range" after each.',
        )
    shares = [rest for (*_, rest), term in zip(terms, read, strict=True) if term.relative]
    if any(" " not in rest and not _READING.search(rest) for rest in shares[1:]):
        yield SpellingMessage.about(
            "share-of-reading",
            f"each share in {quoted(text)} is taken of the reading. Write "
            '"of range" or "of reading" after the last.',
            Respelling("The last is of the range", r"(?<=[^\s)\]])(?=[\s)\]]*$)", " of range"),
        )


def _alone(number: str) -> str:
    """A pattern for a number that is no part of another."""
    return rf"(?<![\d.,]){re.escape(number)}(?![\d.,])"


def _term(number: float, rest: str, scale: InstrumentRange, *, is_alone: bool) -> AccuracySpec:
    if not rest:
        return _plain(number, scale)
    own = unit_or_label(scale.unit)
    if re.search(r"\bor\b", rest):
        raise InputError("of two limits with “or” between them, enter the one that applies.")
    if _DIGITS.fullmatch(rest) or (rest == "d" and own.dimension != parse_unit("d").dimension):
        # A count is also a unit, of a quantity that has no other.
        is_unit = rest.startswith("count") and ("count" in own.names or is_alone)
        if scale.digit is not None:
            return AccuracySpec(number * scale.digit)
        if not is_unit or own.dimension:
            raise KeyNeededError("digits need the size of the last digit. Enter it.", "digit")
    if rest == scale.unit.strip():  # which may be any label
        return AccuracySpec(number, 0, own.warnings)
    if share := _SHARE.fullmatch(rest):
        base = share["base"].strip("()")
        amount = re.fullmatch(rf"({NUMBER})\s*(.*?)(?: (?:range|FS))?", base)
        if _READING.fullmatch(base):
            return AccuracySpec(0, number * _fraction(share["unit"]))
        if _RANGE.fullmatch(base):
            if scale.range is None:
                problem = f"{quoted(rest)} needs the range, in the {scale.owner}'s unit. Enter it."
                raise KeyNeededError(problem, "range")
            return AccuracySpec(number * _fraction(share["unit"]) * scale.range)
        if amount and share["of"]:
            size = abs(parse_number(amount[1]) or 0) * _fraction(share["unit"])
            return (
                _converted(number * size, amount[2], scale)
                if amount[2]
                else _plain(number * size, scale)
            )
    try:
        given = parse_unit(rest)
    except InputError as error:
        raise InputError(f"{error.problem} {_EXAMPLES}") from None
    if _is_fraction(given) and not _is_fraction(own):
        return AccuracySpec(0, number * given.factor, given.warnings)
    if _is_fraction(given) and given.factor > 10 * own.factor:
        text = (
            f"{number:g} {rest} is taken as {number * given.size_in(own):g} {scale.unit}. If it is "
            'a share of the value, write "of reading" after it.'
        )
        other = Respelling("It is of the value", re.escape(rest) + _END, f"{rest} of reading")
        doubt = SpellingMessage.about("share-as-amount", text, other)
        doubt.statement = f"{rest} is an amount in {scale.unit}, and not a share of the value."
        return AccuracySpec(number * given.size_in(own), 0, (doubt,))
    if own.dimension and _is_ratio(rest, given):  # as in 8 µV/V
        return AccuracySpec(0, number * given.factor, given.warnings)
    return _converted(number, rest, scale)


def _converted(number: float, unit: str, scale: InstrumentRange) -> AccuracySpec:
    own = unit_or_label(wanted := scale.unit)
    given = own if unit == wanted else parse_unit(unit)
    if given.dimension != own.dimension:
        raise InputError(
            f"{quoted(unit)} cannot be converted to the {scale.owner}'s unit, {quoted(wanted)}. "
            "Correct one of the units."
        )
    return AccuracySpec(number * given.size_in(own), 0, given.warnings)


def _is_fraction(unit: Unit) -> bool:
    return bool(unit.names) and unit.names <= _FRACTIONS


def _is_ratio(text: str, unit: Unit) -> bool:
    return "/" in text and not (unit.dimension or unit.angles or unit.turns)


def _fraction(text: str) -> float:
    unit = parse_unit(text.lower() if text.lower() in _FRACTIONS else text)
    if text and not (_is_fraction(unit) or _is_ratio(text, unit)):
        raise InputError(f"{quoted(text)} is not a share. Write it like %, ppm or µV/V.")
    return unit.factor
