"""Inputs with units, whose uncertainty may have a unit of its own; and their correlations."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from labtools.base.errors import InputError, listing, quoted, suggestion
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import NUMBER, TWO_WAYS, parse_number
from labtools.base.units import Unit, parse_unit
from labtools.gum.inputs import Input, Quantity
from labtools.methods.model.parser import respelt

AMOUNTS = ("standard", "expanded", "half_width", "resolution", "inexactness")
_WITH_UNIT = re.compile(rf"\s*({NUMBER})\s*(.*)", re.DOTALL)
_FRACTIONS = {"percent", "permille", "ppm", "ppb"}


def _amount(given: Any) -> float | str:
    number = given
    if isinstance(given, str) and (match := _WITH_UNIT.fullmatch(given[:200])):
        number = parse_number(match[1])
    if (
        isinstance(number, bool)
        or not isinstance(number, int | float)
        or not 0 <= number <= MAGNITUDE
    ):
        raise InputError(
            f"{quoted(given)} is no uncertainty. Enter a number from 0 up, such as 0.25, "
            '"25 nm" or "0.1 %".'
        )
    return given if isinstance(given, str) else float(given)


Amount = Annotated[Any, PlainValidator(_amount)]


class UnitQuantity(Quantity):
    unit: str = ""
    standard: Amount | None = None
    expanded: Amount | None = None
    half_width: Amount | None = None
    resolution: Amount | None = None
    inexactness: Amount | None = None

    def parsed_unit(self) -> Unit:
        try:
            return parse_unit(self.unit)
        except InputError as error:
            raise InputError(error.problem, "unit") from None

    def as_input(self, name: str, unit: str = "", label: str = "") -> Input:
        self.parsed_unit()
        numbers, relative = {}, False
        for key in AMOUNTS:
            if isinstance(text := getattr(self, key), str):
                try:
                    numbers[key], follows = self._in_own_unit(text)
                except InputError as error:
                    raise InputError(error.problem, key) from None
                relative = relative or follows
        plain = Quantity.as_input(self.model_copy(update=numbers), name, self.unit)
        return replace(plain, relative=relative)

    @property
    def has_written_amount(self) -> bool:
        return any(isinstance(getattr(self, key), str) for key in AMOUNTS)

    def doubts(self, name: str) -> list[str]:
        """How its units and its written numbers were read, where they could mean another thing."""
        doubts = list(self.parsed_unit().doubts)
        for text in (getattr(self, key) for key in AMOUNTS):
            if isinstance(text, str) and (match := _WITH_UNIT.fullmatch(text)):
                doubts += parse_unit(match[2]).doubts
                if self.value is None and self._in_own_unit(text)[1]:
                    doubts.append(f"{name} has no value, so {text} of it is zero. Enter the value.")
                if "," in match[1] and TWO_WAYS.fullmatch(match[1]):
                    doubts.append(
                        f"In the uncertainty of {name}, the comma is read as a decimal mark, so "
                        f"{quoted(match[1])} is {match[1].replace(',', '.')}. If it separates "
                        "thousands, remove it; if not, write a point."
                    )
        return doubts

    def _in_own_unit(self, text: str) -> tuple[float, bool]:
        """The amount, and whether it is relative to the value."""
        match = _WITH_UNIT.fullmatch(text)
        assert match is not None
        number, given, own = (
            float(parse_number(match[1]) or 0),
            parse_unit(match[2]),
            self.parsed_unit(),
        )
        if not match[2].strip():
            return number, False
        is_fraction = not given.dimension and bool(given.names) and given.names <= _FRACTIONS
        if is_fraction and not (own.names and own.names <= _FRACTIONS):
            return number * given.factor * abs(self.value or 0), True
        if given.dimension != own.dimension:
            raise InputError(
                f"{quoted(text)} cannot be converted to the input's unit, {quoted(self.unit)}. "
                "Correct one of the units."
            )
        return number * given.size_in(own), False


def correlate(
    quantities: Mapping[str, UnitQuantity],
    given: Sequence[tuple[str, str, float]],
    simultaneous: Sequence[Sequence[str]],
) -> tuple[dict[tuple[str, str], float], dict[str, str]]:
    """Every pair's coefficient, and the set of data to which each input read together belongs."""

    def known(name: str, key: str) -> UnitQuantity:
        if name not in quantities:
            raise InputError(f"{quoted(name)} is no input. {suggestion(name, quantities)}", key)
        return quantities[name]

    coefficients: dict[tuple[str, str], float] = {}
    sets: dict[str, str] = {}
    for number, group in enumerate(simultaneous):
        key, series = f"simultaneous.{number}", {}
        for name in (respelt(name, quantities) for name in group):
            if (readings := known(name, key).readings) is None:
                raise InputError(f"{name} has no readings. Give them, or leave it out.", key)
            if name in sets:
                raise InputError(f"{name} is named twice. Name it once.", key)
            offsets = np.subtract(readings, readings[0])
            sets[name], series[name] = key, offsets - offsets.mean()
        if len({len(readings) for readings in series.values()}) > 1:
            counts = listing(f"{name} has {len(readings)}" for name, readings in series.items())
            raise InputError(f"readings taken together must be equal in number, but {counts}.", key)
        for a, b in itertools.combinations(sorted(series), 2):
            size = float(np.linalg.norm(series[a]) * np.linalg.norm(series[b]))
            coefficients[a, b] = float(series[a] @ series[b]) / size if size else 0.0
    for number, (a, b, r) in enumerate(given):
        a, b = respelt(a, quantities), respelt(b, quantities)
        key, pair = f"correlations.{number}", (min(a, b), max(a, b))
        known(a, key)
        known(b, key)
        if a == b:
            raise InputError(f"a correlation needs two inputs, not {a} twice.", key)
        if pair in coefficients and (coefficients[pair] != r or a in sets):
            raise InputError(f"the correlation of {a} and {b} is already given. Keep one.", key)
        coefficients[pair] = r
    return coefficients, sets
