"""Inputs with units, whose uncertainty may have a unit of its own; and their correlations."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number, significant
from labtools.base.schema import Name, Positive, Section
from labtools.base.units import Unit, is_temperature, parse_unit, zero_in_kelvin
from labtools.formula.parser import respelt
from labtools.gum.accuracy import (
    AccuracySpec,
    InstrumentRange,
    NumberOrText,
    read_accuracy,
    with_respellings,
)
from labtools.gum.inputs import MAX_COMPONENTS, Component, Input, Quantity
from labtools.gum.ways import AMOUNT_KEYS

TEXT_KEYS = (*AMOUNT_KEYS, "inexactness")  # whose amount may be a text


def offering_labels(error: InputError, with_labels: Callable[[], object]) -> InputError:
    """A refusal is about units if it goes away when they are only labels. It then offers that."""
    try:
        with_labels()
    except InputError as other:
        if other.problem == error.problem:
            return error
    problem = (
        f"{error.problem} Or take units as labels only (in a study file: check_units = false)."
    )
    return InputError(problem, error.key, Fix("Take units as labels", {"check_units": False}))


def with_unit_alternatives(notes: Iterable[Message], texts: Mapping[str, str]) -> list[Message]:
    """Each message once. A unit that has another meaning is respelt in all of these texts."""
    unique = dict.fromkeys(notes)
    return [with_respellings(n, texts) if n.code == "ambiguous-unit" else n for n in unique]


def absolute_key() -> Any:
    """The field that marks an input or an output as an absolute temperature."""
    return key("Absolute temperature", "Without it, °C and °F count as differences.", None)


class _Written(Section):
    """Amounts that may be text, and what a data sheet's text refers to."""

    standard: NumberOrText | None = None
    expanded: NumberOrText | None = None
    half_width: NumberOrText | None = None
    resolution: NumberOrText | None = None
    inexactness: NumberOrText | None = None
    range: Positive | None = key("Range", 'What "of range" refers to.', None, SECTION_UNIT)
    digit: Positive | None = key("Last digit", 'What "digits" refers to.', None, SECTION_UNIT)


class UnitComponent(_Written, Component):
    """A component whose amounts may be text."""


class UnitQuantity(_Written, Quantity):
    """An input with a unit. Its amounts may be text, and its readings a column of a table."""

    unit: str = key("Unit", "The unit of its value. Without it, a plain number.", "")
    components: Annotated[tuple[UnitComponent, ...], Field(max_length=MAX_COMPONENTS)] | None = None
    column: Annotated[Name, Field(min_length=1, max_length=200)] | None = key(
        "Its column", "The heading or the number of the table's column with its readings.", None
    )
    absolute: bool | None = absolute_key()

    def parsed_unit(self) -> Unit:
        try:
            return parse_unit(self.unit)
        except InputError as error:
            raise InputError(error.problem, "unit") from None

    def with_readings(self, readings: Sequence[float], unit: str) -> "UnitQuantity":
        """A copy that has the readings of its column in place of the column's name."""
        return self.model_copy(update={"column": None, "readings": tuple(readings), "unit": unit})

    def _check_shape(self) -> None:
        try:
            if self.column is None:  # or else it is checked once it has its readings
                self.as_input("")
        except InputError as error:
            if error.key == "value":
                raise
            raise offering_labels(error, lambda: self.labelled().as_input("")) from None

    def labelled(self) -> "LabelledQuantity":
        return LabelledQuantity.model_construct(**dict(self))

    def texts(self, path: str) -> dict[str, str]:
        """Its unit and the amounts that are text, by their paths in the study."""
        parts = {path: self} | {
            f"{path}.components.{i}": c for i, c in enumerate(self.components or ())
        }
        found = {f"{at}.{name}": getattr(p, name) for at, p in parts.items() for name in TEXT_KEYS}
        return {f"{path}.unit": self.unit} | {k: v for k, v in found.items() if isinstance(v, str)}

    @property
    def zero(self) -> float:
        """Where its scale begins, in kelvin, if it is an absolute temperature; else 0."""
        return zero_in_kelvin(self.parsed_unit()) if self.absolute else 0.0

    def as_input(self, name: str, unit: str = "", label: str = "") -> Input:
        if self.column is not None:
            raise InputError("only an own model has a table. Give the readings.", "column")
        factor, zero = self.parsed_unit().factor, self.zero
        if (
            self.absolute
            and is_temperature(self.parsed_unit())
            and self.estimate * factor + zero < -1e-9
        ):
            value = f"{format_number(self.estimate, 6)} {self.unit}"
            raise InputError(f"{value} is below absolute zero. Correct it.", "value")
        return super().as_input(name, self.unit)

    def _accuracies(self, given: _Written) -> dict[str, AccuracySpec]:
        """A component's text may use its input's range and digit."""
        scale = InstrumentRange(self.unit, given.range or self.range, given.digit or self.digit)
        found = {}
        for name in TEXT_KEYS:
            if isinstance(text := getattr(given, name), str):
                try:
                    found[name] = read_accuracy(text, scale)
                    found[name].at(self.estimate)
                except InputError as error:
                    raise InputError(error.problem, error.key or name) from None
        return found

    def _part(self, given: Any, name: str, unit: str, label: str) -> Input:
        accuracies = self._accuracies(given)
        part = _at_value(given, accuracies, self.estimate)._input(name, unit, label)
        follows = any(accuracy.follows_value for accuracy in accuracies.values())
        return replace(part, u_at=partial(_u_at, given, accuracies)) if follows else part

    @property
    def has_written_amount(self) -> bool:
        return len(self.texts("")) > 1

    def _adding_resolution(self, name: str) -> Fix:
        """The step is that of the readings' last digit."""
        step = float(f"1e{Decimal(significant(self.estimate, 12)).as_tuple().exponent}")
        components = [each.model_dump(exclude_none=True) for each in self.components or ()]
        components.append({"name": "resolution", "resolution": step})
        label = f"Add a resolution of {format_number(step)} {self.unit}".strip()
        return Fix(label, {f"inputs.{name}.components": components})

    def warnings(self, name: str, steps: Sequence[str] = ()) -> list[Message]:
        found = [*self.parsed_unit().warnings, *super().warnings(name, steps)]
        for message in found:
            if message.code in ("identical-readings", "resolution-elsewhere"):
                message.fixes = (self._adding_resolution(name),)
        has_value = self.value is not None or bool(self.readings or self.between)
        for i, part in enumerate((self, *(self.components or ()))):
            path = f"inputs.{name}" + (f".components.{i - 1}" if i else "")
            for amount, accuracy in self._accuracies(part).items():
                text = getattr(part, amount)
                subject = f"the uncertainty of {name}"
                found += accuracy.messages(subject, {f"{path}.{amount}": text}, name)
                if accuracy.follows_value and not has_value:
                    share = text if not accuracy.at(0) else "a share"
                    text = f"{name} has no value, so {share} of it is zero. Enter the value."
                    found.append(Message("share-of-no-value", text))
                elif accuracy.follows_value and not accuracy.at(self.estimate):
                    text = (
                        f"{name} is 0, so {text} of it is zero too. For a share "
                        "of another input, make it a component of that one."
                    )
                    found.append(Message("share-of-zero", text))
        if self.distribution == "poisson" and self.parsed_unit().dimension:
            text = (
                f"{name} is Poisson, so its number of {self.unit} is taken as a count. For a rate, "
                "give the count, and divide by the time in the formula."
            )
            found.append(Message.assumption("poisson-with-unit", text, was_warning=True))
        return found


class LabelledQuantity(UnitQuantity):
    """An input whose unit is only a label, and may be any text."""

    def parsed_unit(self) -> Unit:
        return Unit()

    @property
    def zero(self) -> float:
        return 0.0


def _at_value(given: Quantity, accuracies: Mapping[str, AccuracySpec], value: float) -> Quantity:
    """A copy whose texts are replaced by the numbers that they give for this value."""
    return given.model_copy(update={name: each.at(value) for name, each in accuracies.items()})


def _u_at(given: Quantity, accuracies: Mapping[str, AccuracySpec], value: float) -> float:
    return _at_value(given, accuracies, value)._input("", "", "").u


def _are_fitted_together(group: Sequence[Quantity]) -> bool:
    """Whether the inputs can be one fit's coefficients, which share one estimate of scatter."""
    is_stated = all(q.standard is not None and q.dof and not q.components for q in group)
    return is_stated and len({q.dof for q in group}) == 1 and math.isfinite(group[0].dof or 0)


def correlate(
    quantities: Mapping[str, Quantity],
    given: Sequence[tuple[str, str, float]],
    simultaneous: Sequence[Sequence[str]],
) -> tuple[dict[tuple[str, str], float], dict[str, str]]:
    """Every pair's coefficient, and the set of data to which each input read together belongs."""

    def known(name: str, path: str) -> Quantity:
        if name not in quantities:
            raise InputError(f"{quoted(name)} is no input. {suggestion(name, quantities)}", path)
        return quantities[name]

    coefficients: dict[tuple[str, str], float] = {}
    sets: dict[str, str] = {}
    for number, group in enumerate(simultaneous):
        path, series = f"simultaneous.{number}", {}
        members = [respelt(name, quantities) for name in group]
        is_fitted = _are_fitted_together([known(name, path) for name in members])
        for name in members:
            if (readings := quantities[name].readings) is None and not is_fitted:
                raise InputError(
                    f"{name} has no readings. Give them, or leave it out. Coefficients of one fit "
                    "need a standard uncertainty each, and the same degrees of freedom.",
                    path,
                )
            if name in sets:
                raise InputError(f"{name} is named twice. Name it once.", path)
            sets[name] = path
            if readings is not None:
                offsets = np.subtract(readings, readings[0])
                series[name] = offsets - offsets.mean()
        if len({len(readings) for readings in series.values()}) > 1:
            counts = join_names(f"{name} has {len(readings)}" for name, readings in series.items())
            raise InputError(
                f"readings taken together must be equal in number, but {counts}.", path
            )
        for a, b in itertools.combinations(sorted(series), 2):
            size = float(np.linalg.norm(series[a]) * np.linalg.norm(series[b]))
            coefficients[a, b] = float(series[a] @ series[b]) / size if size else 0.0
    for number, (a, b, r) in enumerate(given):
        a, b = respelt(a, quantities), respelt(b, quantities)
        path, pair = f"correlations.{number}", (min(a, b), max(a, b))
        for name in (name for name in (a, b) if known(name, path).components):
            raise InputError(
                f"{name} has components, and it is not known which of them is correlated. Make "
                "that one an input of its own.",
                path,
            )
        if a == b:
            raise InputError(f"a correlation needs two inputs, not {a} twice.", path)
        if pair in coefficients and (coefficients[pair] != r or a in sets):
            raise InputError(f"the correlation of {a} and {b} is already given. Keep one.", path)
        coefficients[pair] = r
    return coefficients, sets
