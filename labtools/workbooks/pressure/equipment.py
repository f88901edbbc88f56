"""What a study says of the standard, the instrument's output and the bench."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from labtools import pressure
from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.schema import NonNegative, Number, Positive, Section


class Standard(Section):
    """The expanded uncertainty of a standard, as its certificate gives it."""

    constant: NonNegative = key("U, constant part", "The same at every pressure.", 0, "{unit}")
    relative: NonNegative = key(
        "U, part of the pressure", "A fraction of the pressure, which is added.", 0, "%", scale=0.01
    )
    minimum: NonNegative = key("U, at least", "U is never below this.", 0, "{unit}")
    k: Positive = key("Its coverage factor k", "The factor by which U is divided.", 2)

    def u(self, at: float) -> float:
        terms = self.constant, self.relative, self.minimum
        return float(pressure.reference_uncertainty(at, *terms, self.k))


class Meter(Standard):
    """The expanded uncertainty of the meter that reads a signal."""

    constant: NonNegative = key("The meter's U, constant", "The same at any signal.", 0, "{signal}")
    relative: NonNegative = key(
        "U, part of the signal", "A fraction of the signal, which is added.", 0, "%", scale=0.01
    )
    minimum: NonNegative = key("The meter's U, at least", "U is never below this.", 0, "{signal}")
    k: Positive = key("The meter's k", "The factor by which U is divided.", 2)


class Temperature(Section):
    """The effect of temperature on the instrument."""

    coefficient: Number = key("Temperature coefficient", "The error for each K.", 0, "{unit}/K")
    deviation_k: Number = key("Temperature within ±", "Half the temperature's range.", 0, "K")


class SignalOutput(Section):
    """An electrical output: the nominal signals at the two ends of the range."""

    unit: Annotated[str, Field(min_length=1, max_length=40)] = key(
        "The signal's unit", "Such as mA, V or mV/V."
    )
    low: Number = key("Signal at the lower end", "The nominal signal there.", unit="{signal}")
    high: Number = key("Signal at the upper end", "The nominal signal there.", unit="{signal}")
    resolution: NonNegative | None = key(
        "The meter's resolution", "Without it, the study's resolution is used.", None, "{signal}"
    )
    meter: Meter | None = key("meter", "Without it, the meter is taken as exact.", None)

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

    height_m: Annotated[Number, Field(ge=-100, le=100)] = key(
        "Standard above by", "It is negative if the standard is the lower one.", unit="m"
    )
    density: Annotated[Positive, Field(le=25_000)] = key(
        "The fluid's density", "The density of the pressure medium.", unit="kg/m³"
    )
    u_height_m: Annotated[NonNegative, Field(le=100)] = key(
        "u of that height", "The height's standard uncertainty.", 0, "m"
    )

    def per_metre(self, unit: str) -> float:
        """The pressure of one metre of the fluid, in this unit."""
        if not units.are_alike(unit, "Pa"):
            problem = f"{quoted(unit)} is not known as a pressure, so ρgh cannot be given in it."
            raise InputError(f"{problem} Correct the unit, or remove the head.", "head")
        return float(units.convert(np.array(pressure.head_pressure(1, self.density)), "Pa", unit))
