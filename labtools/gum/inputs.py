"""Input quantities: as a study gives them, and as the engine takes them."""

import functools
import itertools
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.base.paths import Data
from labtools.base.schema import UNKNOWN_KEY, Name, NonNegative, Number, Positive, Section
from labtools.gum import student
from labtools.gum.distributions import (
    POSITIVE,
    SHAPES,
    U_FROM_MEAN,
    AnyDistribution,
    DistributionShape,
)
from labtools.gum.ways import AMOUNT_KEYS, UNCERTAINTY_KEYS

MAX_COMPONENTS = 20
LONGEST_DESCRIPTION = 300
_VAGUE = {"u", "U", "uncertainty", "error", "sigma", "std", "sd"}

_serials = itertools.count()


def next_serial() -> int:
    """Rises within a process, and differs from those of any other, whose results may join ours."""
    return _process_serial(os.getpid()) + next(_serials)


@functools.cache
def _process_serial(_: int) -> int:
    return int.from_bytes(os.urandom(8)) << 64


@dataclass(frozen=True)
class Input:
    """An estimate with its standard uncertainty and distribution."""

    name: str
    value: float = 0.0
    u: float = 0.0
    distribution: str = "normal"
    dof: float = math.inf
    parameter: float = 0.0  # of the distribution's shape
    unit: str = ""
    label: str = ""  # the name in words; inputs that share one are planned together
    data_set: str = ""  # inputs estimated from one set of data share its name and dof
    relative: bool = False  # whether u follows the value
    own_shape: DistributionShape | None = field(default=None, repr=False)  # if not in SHAPES
    components: tuple["Input", ...] = ()  # further effects, each about zero, that add to it
    part_of: str = ""  # the name of the input whose component this is
    # Its u if it, or the input that it is part of, had another value.
    u_at: Callable[[float], float] | None = field(default=None, compare=False, repr=False)
    # Inputs of two problems are one quantity only if they have one serial.
    serial: int = field(default_factory=next_serial, compare=False, repr=False)
    description: str = ""  # in the user's own words

    @property
    def shape(self) -> DistributionShape:
        return self.own_shape or SHAPES[self.distribution]

    @property
    def whole_u(self) -> float:
        """The standard uncertainty of the input and its components together."""
        return math.hypot(self.u, *(part.u for part in self.components))

    @property
    def is_student(self) -> bool:
        return self.distribution == "normal" and math.isfinite(self.dof)

    @property
    def kurtosis(self) -> float:
        """The excess kurtosis, which a t distribution has only above four degrees of freedom."""
        if self.is_student:
            return 6 / (self.dof - 4) if self.dof > 4 else math.inf
        return self.shape.kurtosis(self.parameter)


def type_a(readings: Sequence[float]) -> tuple[float, float]:
    """The mean of the readings, and its standard uncertainty s/√n."""
    offsets = np.asarray(readings) - readings[0]  # so that identical readings give exactly 0
    mean = readings[0] + offsets.mean()
    return float(mean), float(offsets.std(ddof=1) / math.sqrt(len(offsets)))


def _amount(label: str, description: str) -> Any:
    """An optional key in the unit of its input."""
    return key(label, description, None, SECTION_UNIT)


class _Given(Section):
    """A value and at most one way of giving its uncertainty; with none it is exact."""

    value: Number | None = _amount("Value", "The estimate. Without it, 0.")
    standard: NonNegative | None = _amount("Standard uncertainty u", "One standard deviation.")
    expanded: NonNegative | None = _amount("Expanded uncertainty U", "With k or a probability.")
    k: Positive | None = key("Its coverage factor k", "The factor by which U is divided.", None)
    probability: Number | None = key(
        "Its probability", "The coverage probability of U, in place of k.", None, "%", scale=0.01
    )
    half_width: NonNegative | None = _amount("Half-width a", "The value lies within ±a.")
    resolution: NonNegative | None = _amount("Step of the display", "It gives limits of ±half.")
    between: tuple[Number, ...] | None = _amount("Two limits", "The value is their middle.")
    readings: tuple[Number, ...] | None = _amount("Readings", "They give their mean, and s/√n.")
    dof: Annotated[Number, Field(ge=1)] | None = key(
        "Degrees of freedom ν", "How well u is known. Without it, infinite.", None
    )
    distribution: AnyDistribution | None = key(
        "Distribution", "Without it, rectangular for limits, and otherwise normal.", None
    )
    beta: Annotated[NonNegative, Field(le=1)] | None = key(
        "Top over base β", "The shape of a trapezoidal distribution.", None
    )
    inexactness: NonNegative | None = _amount(
        "Inexactness of the limits ±d", "For a curvilinear distribution (JCGM 101, 6.4.3)."
    )
    description: Annotated[Name, Field(max_length=LONGEST_DESCRIPTION)] | None = key(
        "Description", "What it is, or where its figures come from. The budget shows it.", None
    )

    @model_validator(mode="before")
    @classmethod
    def _says_which_uncertainty(cls, data: object) -> object:
        for name in _VAGUE & data.keys() if isinstance(data, dict) else ():
            problem = f"{UNKNOWN_KEY} Say which kind it is: {join_names(AMOUNT_KEYS)}."
            raise InputError(problem, name)
        return data

    @field_validator("probability")
    @classmethod
    def _is_a_fraction(cls, probability: float | None) -> float | None:
        return probability if probability is None else student.checked_probability(probability)

    @field_validator("between")
    @classmethod
    def _are_two_limits(cls, limits: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if limits is not None and len(limits) != 2:
            raise InputError("give two limits, as in [9.8, 10.4].")
        if limits and limits[0] > limits[1]:
            raise InputError("the lower limit is above the upper. Swap them.")
        return limits

    @property
    def ways(self) -> list[str]:
        """The keys by which its uncertainty is given. Only an own model's input has a column."""
        keys = (*UNCERTAINTY_KEYS, "column")
        return [name for name in keys if getattr(self, name, None) is not None]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if len(self.ways) > 1:
            ways = join_names(self.ways)
            raise InputError(f"the uncertainty is given as {ways}. Keep one of them.")
        if self.probability is not None and self.k is not None:
            raise InputError("both k and a probability are given. Keep one of them.", "k")
        cover = "k" if self.probability is None else "probability"
        for name, needed, owner in (
            (cover, self.expanded is not None, "an expanded uncertainty"),
            ("beta", self.distribution == "trapezoidal", "a trapezoidal distribution"),
            ("inexactness", self.distribution == "curvilinear", "a curvilinear distribution"),
        ):
            if needed and getattr(self, name) is None:
                what = "k, or a probability" if name == "k" else name
                raise InputError(f"{owner} needs {what}. Enter it.", name)
            if not needed and getattr(self, name) is not None:
                raise InputError(f"only {owner} takes {name}. Remove it.", name)
        if self.between and self.value is not None:
            raise InputError("the value is the middle of the two limits. Remove it.", "value")
        if self.readings is not None and len(self.readings) < 2:
            raise InputError("scatter needs two readings or more. Add some.", "readings")
        if {"readings", "column"} & set(self.ways):
            for name in ("value", "dof", "distribution"):
                if getattr(self, name) is not None:
                    raise InputError(f"the readings determine the {name}. Remove it.", name)
        if self.distribution == "t" and not (self.dof or 0) > 2:
            problem = "a t distribution has a standard deviation only above 2 degrees of freedom."
            raise InputError(f"{problem} Enter more, or choose normal.", "dof")
        self._check_shape()
        return self

    def _check_shape(self) -> None:
        """Refuse a distribution that cannot have this uncertainty."""
        raise NotImplementedError

    @property
    def estimate(self) -> float:
        if self.readings is not None:
            return type_a(self.readings)[0]
        return float(f"{sum(self.between) / 2:.15g}") if self.between else self.value or 0.0

    @property
    def coverage_factor(self) -> float:
        """The k of its expanded uncertainty, as given or from its probability."""
        if self.probability is None:
            return self.k or 1
        return student.coverage_factor(self.probability, self.dof or math.inf)

    def _input(self, name: str, unit: str, label: str) -> Input:
        words: Data = {"unit": unit, "label": label, "description": self.description or ""}
        if self.readings is not None:
            return Input(name, *type_a(self.readings), dof=len(self.readings) - 1, **words)
        value, dof = self.estimate, self.dof or math.inf
        half_width = self.half_width if self.resolution is None else self.resolution / 2
        if self.between:
            half_width = (self.between[1] - self.between[0]) / 2
        distribution = self.distribution or ("normal" if half_width is None else "rectangular")
        kind = _with_article(distribution)
        u = self.standard or (self.expanded or 0.0) / self.coverage_factor
        parameter = self.beta or 0.0
        if self.inexactness:
            exact = half_width or math.sqrt(max(0, 3 * u**2 - self.inexactness**2 / 3))
            if self.inexactness > exact:
                raise InputError("this exceeds the half-width. Enter less.", "inexactness")
            parameter = self.inexactness / exact
        if half_width is not None:
            if (width := SHAPES[distribution].half_width) is None:
                advice = "Give its standard uncertainty, or choose another."
                raise InputError(f"{kind} distribution has no limits. {advice}", "distribution")
            u = half_width / width(parameter)
        u_at = U_FROM_MEAN.get(distribution)
        if distribution in POSITIVE:
            if value <= 0:
                raise InputError(f"{kind} quantity is positive. Enter its mean.", "value")
            if u_at and self.ways and not math.isclose(u, u_at(value), rel_tol=0.01):
                problem = f"{kind} distribution has u = {format_number(u_at(value))} here."
                raise InputError(f"{problem} Remove this, or choose gamma.", self.ways[0])
            u = u_at(value) if u_at else u
            parameter = min(u / value, 1e100)
        if distribution == "t":
            parameter, dof = dof, math.inf
        return Input(name, value, u, distribution, dof, parameter, u_at=u_at, **words)

    def _coverage_warnings(self, name: str) -> list[Message]:
        if self.probability is None or self.distribution in (None, "normal"):
            return []
        text = (
            f"In {name}, U is divided by k = {format_number(self.coverage_factor)}, as for a "
            f"normal input, which is not the k of its {self.distribution} distribution. If that is "
            "not meant, give k or the standard uncertainty."
        )
        statement = f"U of {name} has the k of a normal input, not a {self.distribution} one."
        return [
            Message.assumption(
                "k-of-normal-distribution", text, statement=statement, was_warning=True
            )
        ]


def _with_article(distribution: str) -> str:
    return f"an {distribution}" if distribution[0] == "e" else f"a {distribution}"


class Component(_Given):
    """A further effect on an input, with a mean of zero."""

    name: Annotated[Name, Field(max_length=200)] = key("Its name", "Its row in the budget.", "")

    @property
    def is_a_resolution(self) -> bool:
        return bool(self.resolution) or "resolution" in self.name.lower()

    @property
    def may_be_a_resolution(self) -> bool:
        return bool(self.half_width or self.between) or self.distribution == "rectangular"

    def _check_shape(self) -> None:
        if self.value or (self.between and sum(self.between)):
            problem = "a component has a mean of zero. Add its offset to the input's value."
            raise InputError(problem, "value" if self.value else "between")
        if self.distribution in POSITIVE:
            kind = _with_article(self.distribution)
            problem = f"a component has a mean of zero, which {kind} distribution cannot have."
            raise InputError(f"{problem} Make it an input.", "distribution")
        if not self.ways:
            raise InputError(f"give its uncertainty, as one of {join_names(AMOUNT_KEYS)}.")


class Quantity(_Given):
    """An input quantity as a study gives it: an estimate, and at most one kind of uncertainty.

    With no uncertainty it is exact. Use it as the type of a field of your own study, or as an
    input of `labtools.propagate`. Amounts are in the quantity's own unit.

    Parameters
    ----------
    value : float, optional
        The estimate. Without it, 0.
    standard, expanded, half_width, resolution : float, optional
        The standard uncertainty u, the expanded uncertainty U, the half-width a of its limits, or
        the step of a display.
    k, probability : float, optional
        The coverage factor of `expanded`, or else its coverage probability as a fraction.
    between, readings : sequence of float, optional
        Two limits, or repeated readings. Either gives the estimate too.
    dof : float, optional
        The degrees of freedom ν. Without it, infinite.
    distribution : str, optional
        Without it, "rectangular" for limits and a resolution, and otherwise "normal".
    beta, inexactness : float, optional
        The shape of a trapezoidal distribution, or of a curvilinear one (JCGM 101, 6.4).
    description : str, optional
        What the quantity is, or where its figures come from. The budget shows it.
    components : sequence of dict, optional
        Further effects with a mean of zero. Each has a `name`, and the keys of an uncertainty.

    Examples
    --------
    >>> Quantity(value=10, expanded=0.3, k=2).as_input("mass").u
    0.15
    """

    components: Annotated[tuple[Component, ...], Field(max_length=MAX_COMPONENTS)] | None = _amount(
        "component", "Further effects that add to the input, each with a mean of zero."
    )

    def _check_shape(self) -> None:
        self.as_input("")

    def named_components(self) -> dict[str, Any]:
        """Its components by their names. One without a name is called by its number."""
        named = {}
        for i, component in enumerate(self.components or ()):
            if (name := component.name.strip() or f"component {i + 1}") in named:
                problem = f"two components are called {quoted(name)}. Rename one."
                raise InputError(problem, f"components.{i}.name")
            named[name] = component
        return named

    def as_input(self, name: str, unit: str = "", label: str = "") -> Input:
        """The quantity as the engine takes it.

        Parameters
        ----------
        name : str
            The name under which the model gets it.
        unit, label : str
            Its unit and its name in words, for the budget.
        """
        own, parts = self._part(self, name, unit, label), []
        for i, (called, given) in enumerate(self.named_components().items()):
            try:
                part = self._part(given, f"{name}.{called}", unit, f"{label or name}: {called}")
            except InputError as error:
                raise InputError(error.problem, f"components.{i}.{error.key}") from None
            parts.append(replace(part, value=0.0, part_of=name))
        return replace(own, components=tuple(parts)) if parts else own

    def _part(self, given: Any, name: str, unit: str, label: str) -> Input:
        """The input for the quantity itself, or for one of its components."""
        return _Given._input(given, name, unit, label)

    def warnings(self, name: str, steps: Sequence[str] = ()) -> list[Message]:
        """The warnings and assumptions about entries that could be meant in another way.

        Parameters
        ----------
        name : str
            What the messages call the quantity.
        steps : sequence of str, optional
            The names of other inputs that may be its display's resolution.
        """
        parts = {name: self} | {f"{name}: {n}": c for n, c in self.named_components().items()}
        found = [each for called, part in parts.items() for each in part._coverage_warnings(called)]
        return found + self._identical_readings(name, steps)

    def _identical_readings(self, name: str, steps: Sequence[str]) -> list[Message]:
        parts = self.named_components()
        if len(set(self.readings or ())) != 1 or any(p.is_a_resolution for p in parts.values()):
            return []
        if steps := [*(quoted(n) for n, p in parts.items() if p.may_be_a_resolution), *steps]:
            text = (
                f"The readings of {name} are all the same, and the display's resolution is taken "
                f"to be in {join_names(steps, 4)}. If it is not, add it as a component."
            )
            return [Message.assumption("resolution-elsewhere", text)]
        text = (
            f"The {len(self.readings or ()):,} readings of {name} are all the same, so they give "
            "no uncertainty. If the display has a resolution, add it as a component."
        )
        return [Message.assumption("identical-readings", text, was_warning=True)]


class ReferenceValue(Quantity):
    """A value that others are compared with. A plain number will do. There is no default."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_number(cls, given: object) -> object:
        return {"value": given} if isinstance(given, int | float) else given

    def _check_shape(self) -> None:
        if self.value is None and not (self.readings or self.between):
            raise InputError("the reference value is missing. Enter it.", "value")
        super()._check_shape()
