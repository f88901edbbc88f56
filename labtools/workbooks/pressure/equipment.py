"""What a study says of the standard, the instrument's output and the bench."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.schema import NonNegative, Number, Positive, Section

GRAVITY = 9.80665  # m/s², the conventional value


class Standard(Section):
    """The expanded uncertainty of a standard or a meter, as its certificate gives it."""

    constant: NonNegative = 0
    relative: NonNegative = 0
    minimum: NonNegative = 0
    k: Positive = 2

    def u(self, pressure: float) -> float:
        return max(self.constant + self.relative * abs(pressure), self.minimum) / self.k


class Temperature(Section):
    coefficient: Number = 0
    deviation_k: Number = 0


class Output(Section):
    """An electrical output: the nominal signals at the two ends of the range."""

    unit: Annotated[str, Field(min_length=1, max_length=40)]
    low: Number
    high: Number
    resolution: NonNegative | None = None
    meter: Standard | None = None

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.low == self.high:
            raise InputError("the signal is the same at both ends. Enter the other.", "high")
        if units.are_alike(self.unit, "Pa"):
            problem = f"{self.unit} is a pressure, not a signal. Enter one such as mA, or remove"
            raise InputError(f"{problem} the output.", "unit")
        return self


class Head(Section):
    """The column of fluid between the standard and the instrument below it."""

    height_m: Annotated[Number, Field(ge=-100, le=100)]
    density: Annotated[Positive, Field(le=25_000)]  # kg/m³
    u_height_m: Annotated[NonNegative, Field(le=100)] = 0

    def per_metre(self, unit: str) -> float:
        """ρg, in the study's unit."""
        if not units.are_alike(unit, "Pa"):
            problem = f"{quoted(unit)} is not known as a pressure, so ρgh cannot be given in it."
            raise InputError(f"{problem} Correct the unit, or remove the head.", "head")
        return float(units.convert(np.array(self.density * GRAVITY), "Pa", unit))
