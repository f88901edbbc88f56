"""Input quantities: as a study gives them, and as the engine takes them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, listing
from labtools.base.schema import UNKNOWN_KEY, NonNegative, Number, Positive, Section
from labtools.gum.distributions import SHAPES, Distribution, Shape

WAYS = ("standard", "expanded", "half_width", "resolution", "readings")
_VAGUE = {"u", "U", "uncertainty", "error", "sigma", "std", "sd"}

next_serial = itertools.count().__next__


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
    own_shape: Shape | None = field(default=None, repr=False)  # of a distribution that we lack
    # Inputs of two problems are one quantity only if they have one serial.
    serial: int = field(default_factory=next_serial, compare=False, repr=False)

    @property
    def shape(self) -> Shape:
        return self.own_shape or SHAPES[self.distribution]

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


class Quantity(Section):
    """A value and at most one way of giving its uncertainty; with none it is exact."""

    value: Number | None = None
    standard: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Positive | None = None
    half_width: NonNegative | None = None
    resolution: NonNegative | None = None
    readings: tuple[Number, ...] | None = None
    dof: Annotated[Number, Field(ge=1)] | None = None
    distribution: Distribution | None = None
    beta: Annotated[NonNegative, Field(le=1)] | None = None
    inexactness: NonNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _says_which_uncertainty(cls, data: object) -> object:
        for key in _VAGUE & data.keys() if isinstance(data, dict) else ():
            problem = f"{UNKNOWN_KEY} Say which kind it is: {listing(WAYS[:-1])}."
            raise InputError(problem, key)
        return data

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        ways = [way for way in WAYS if getattr(self, way) is not None]
        if len(ways) > 1:
            raise InputError(f"the uncertainty is given as {listing(ways)}. Keep one of them.")
        for key, needed, owner in (
            ("k", self.expanded is not None, "an expanded uncertainty"),
            ("beta", self.distribution == "trapezoidal", "a trapezoidal distribution"),
            ("inexactness", self.distribution == "curvilinear", "a curvilinear distribution"),
        ):
            if needed and getattr(self, key) is None:
                raise InputError(f"{owner} needs {key}. Enter it.", key)
            if not needed and getattr(self, key) is not None:
                raise InputError(f"only {owner} takes {key}. Remove it.", key)
        if self.readings is not None:
            if len(self.readings) < 2:
                raise InputError("scatter needs two readings or more. Add some.", "readings")
            for key in ("value", "dof", "distribution"):
                if getattr(self, key) is not None:
                    raise InputError(f"the readings settle the {key}. Remove it.", key)
        self._check_shape()
        return self

    def _check_shape(self) -> None:
        """Refuse a distribution that cannot have this uncertainty."""
        self.as_input("")

    def as_input(self, name: str, unit: str = "", label: str = "") -> Input:
        if self.readings is not None:
            mean, u = type_a(self.readings)
            return Input(name, mean, u, dof=len(self.readings) - 1, unit=unit, label=label)
        value = self.value or 0.0
        half_width = self.half_width if self.resolution is None else self.resolution / 2
        distribution = self.distribution or ("normal" if half_width is None else "rectangular")
        u = self.standard or (self.expanded or 0.0) / (self.k or 1)
        parameter = self.beta or 0.0
        if self.inexactness:
            exact = half_width or math.sqrt(max(0, 3 * u**2 - self.inexactness**2 / 3))
            if self.inexactness > exact:
                raise InputError("this exceeds the half-width. Enter less.", "inexactness")
            parameter = self.inexactness / exact
        if half_width is not None:
            if (width := SHAPES[distribution].half_width) is None:
                problem = f"a {distribution} distribution has no limits. Give its standard "
                raise InputError(problem + "uncertainty, or choose another.", "distribution")
            u = half_width / width(parameter)
        if distribution == "lognormal":
            if value <= 0:
                raise InputError("a lognormal quantity is positive. Enter its mean.", "value")
            parameter = u / value
        return Input(name, value, u, distribution, self.dof or math.inf, parameter, unit, label)
