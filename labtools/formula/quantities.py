"""Inputs with units, whose uncertainty may have a unit of its own; and their correlations."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import format_number
from labtools.base.schema import Name, Positive, Section
from labtools.base.units import Unit, parse_unit, zero_in_kelvin
from labtools.formula.accuracy import Accuracy, Scale, read_accuracy, terms_of
from labtools.formula.parser import respelt
from labtools.gum.inputs import MAX_COMPONENTS, Component, Input, Quantity

AMOUNTS = ("standard", "expanded", "half_width", "resolution", "inexactness")


def _amount(given: Any) -> float | str:
    if isinstance(given, str):
        terms_of(given)
        return given
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 <= given <= MAGNITUDE:
        raise InputError(
            f"{quoted(given)} is no uncertainty. Enter a number from 0 up, such as 0.25, "
            '"25 nm" or "0.1 %".'
        )
    return float(given)


Amount = Annotated[Any, PlainValidator(_amount)]


class _Written(Section):
    """Amounts that may be text, and what a data sheet's text refers to."""

    standard: Amount | None = None
    expanded: Amount | None = None
    half_width: Amount | None = None
    resolution: Amount | None = None
    inexactness: Amount | None = None
    range: Positive | None = None
    digit: Positive | None = None


class UnitComponent(_Written, Component):
    pass


class UnitQuantity(_Written, Quantity):
    unit: str = ""
    components: Annotated[tuple[UnitComponent, ...], Field(max_length=MAX_COMPONENTS)] | None = None
    column: Annotated[Name, Field(min_length=1, max_length=200)] | None = None
    absolute: bool | None = None

    @property
    def ways(self) -> list[str]:
        return super().ways + (["column"] if self.column is not None else [])

    def parsed_unit(self) -> Unit:
        try:
            return parse_unit(self.unit)
        except InputError as error:
            raise InputError(error.problem, "unit") from None

    def with_readings(self, readings: Sequence[float], unit: str) -> "UnitQuantity":
        """Those of its column."""
        return self.model_copy(update={"column": None, "readings": tuple(readings), "unit": unit})

    def _check_shape(self) -> None:
        if self.column is None:  # or else it is checked once it has its readings
            self.as_input("")

    @property
    def zero(self) -> float:
        """Where its scale begins, in kelvin, if it is an absolute temperature; else 0."""
        return zero_in_kelvin(self.parsed_unit()) if self.absolute else 0.0

    def as_input(self, name: str, unit: str = "", label: str = "") -> Input:
        if self.column is not None:
            raise InputError("only an own model has a table. Give the readings.", "column")
        factor, zero = self.parsed_unit().factor, self.zero
        if self.absolute and self.estimate * factor + zero < -1e-9:
            problem = (
                f"{format_number(self.estimate, 6)} {self.unit} is below absolute zero. Correct it."
            )
            raise InputError(problem, "value")
        return super().as_input(name, self.unit)

    def _accuracies(self, given: _Written) -> dict[str, Accuracy]:
        """A component's text may use its input's range and digit."""
        scale, found = Scale(self.unit, given.range or self.range, given.digit or self.digit), {}
        for key in AMOUNTS:
            if isinstance(text := getattr(given, key), str):
                try:
                    found[key] = read_accuracy(text, scale)
                    found[key].at(self.estimate)
                except InputError as error:
                    raise InputError(error.problem, error.key or key) from None
        return found

    def _part(self, given: Any, name: str, unit: str, label: str) -> Input:
        accuracies = self._accuracies(given)

        def at(value: float) -> Input:
            numbers = {key: accuracy.at(value) for key, accuracy in accuracies.items()}
            return Quantity._part(self, given.model_copy(update=numbers), name, unit, label)

        follows = any(accuracy.relative for accuracy in accuracies.values())
        part = at(self.estimate)
        return replace(part, u_at=lambda value: at(value).u) if follows else part

    @property
    def has_written_amount(self) -> bool:
        parts = (self, *(self.components or ()))
        return any(isinstance(getattr(part, key), str) for part in parts for key in AMOUNTS)

    def doubts(self, name: str) -> list[str]:
        """How its units and its written numbers were read, where they could mean another thing."""
        doubts = [*self.parsed_unit().doubts, *super().doubts(name)]
        has_value = self.value is not None or bool(self.readings or self.between)
        for part in (self, *(self.components or ())):
            for key, accuracy in self._accuracies(part).items():
                doubts += [
                    doubt if doubt[0].isupper() else f"In the uncertainty of {name}, {doubt}"
                    for doubt in accuracy.doubts
                ]
                if accuracy.relative and not has_value:
                    share = getattr(part, key) if not accuracy.fixed else "a share"
                    doubts.append(
                        f"{name} has no value, so {share} of it is zero. Enter the value."
                    )
                elif accuracy.relative and not accuracy.at(self.estimate):
                    doubts.append(
                        f"{name} is 0, so {getattr(part, key)} of it is zero too. For a share of "
                        "another input, make it a component of that one."
                    )
        if self.distribution == "poisson" and self.parsed_unit().dimension:
            doubts.append(
                f"{name} is Poisson, so its number of {self.unit} is taken as a count. For a rate, "
                "give the count, and divide by the time in the formula."
            )
        return doubts


def _are_fitted_together(group: Sequence[Quantity]) -> bool:
    """Their uncertainties then rest on one estimate of scatter, as those of joint readings do."""
    is_stated = all(q.standard is not None and q.dof and not q.components for q in group)
    return is_stated and len({q.dof for q in group}) == 1 and math.isfinite(group[0].dof or 0)


def correlate(
    quantities: Mapping[str, Quantity],
    given: Sequence[tuple[str, str, float]],
    simultaneous: Sequence[Sequence[str]],
) -> tuple[dict[tuple[str, str], float], dict[str, str]]:
    """Every pair's coefficient, and the set of data to which each input read together belongs."""

    def known(name: str, key: str) -> Quantity:
        if name not in quantities:
            raise InputError(f"{quoted(name)} is no input. {suggestion(name, quantities)}", key)
        return quantities[name]

    coefficients: dict[tuple[str, str], float] = {}
    sets: dict[str, str] = {}
    for number, group in enumerate(simultaneous):
        key, series = f"simultaneous.{number}", {}
        members = [respelt(name, quantities) for name in group]
        is_fitted = _are_fitted_together([known(name, key) for name in members])
        for name in members:
            if (readings := quantities[name].readings) is None and not is_fitted:
                raise InputError(
                    f"{name} has no readings. Give them, or leave it out. Coefficients of one fit "
                    "need a standard uncertainty each, and the same degrees of freedom.",
                    key,
                )
            if name in sets:
                raise InputError(f"{name} is named twice. Name it once.", key)
            sets[name] = key
            if readings is not None:
                offsets = np.subtract(readings, readings[0])
                series[name] = offsets - offsets.mean()
        if len({len(readings) for readings in series.values()}) > 1:
            counts = join_names(f"{name} has {len(readings)}" for name, readings in series.items())
            raise InputError(f"readings taken together must be equal in number, but {counts}.", key)
        for a, b in itertools.combinations(sorted(series), 2):
            size = float(np.linalg.norm(series[a]) * np.linalg.norm(series[b]))
            coefficients[a, b] = float(series[a] @ series[b]) / size if size else 0.0
    for number, (a, b, r) in enumerate(given):
        a, b = respelt(a, quantities), respelt(b, quantities)
        key, pair = f"correlations.{number}", (min(a, b), max(a, b))
        for name in (name for name in (a, b) if known(name, key).components):
            raise InputError(
                f"{name} has components, and it is not known which of them is correlated. Make "
                "that one an input of its own.",
                key,
            )
        if a == b:
            raise InputError(f"a correlation needs two inputs, not {a} twice.", key)
        if pair in coefficients and (coefficients[pair] != r or a in sets):
            raise InputError(f"the correlation of {a} and {b} is already given. Keep one.", key)
        coefficients[pair] = r
    return coefficients, sets
