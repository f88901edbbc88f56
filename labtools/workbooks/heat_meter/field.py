"""The rated field of inlet and outlet temperatures, and the error permitted in it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field as Bounds
from pydantic import model_validator

from labtools.base.errors import InputError
from labtools.base.numbers import Value
from labtools.base.schema import Number, Positive, Section

Corner = tuple[float, float]  # inlet, outlet
Celsius = Annotated[Number, Bounds(ge=0, le=850)]  # where the standard curve is a parabola

MPE_SLOPE = 0.005
HOT_OUTLET, HOT_DIFFERENCE = 80, 10
HOT_RULE = f"Outlets above {HOT_OUTLET} °C count only from {HOT_DIFFERENCE} K"
_SLACK = 1e-9


class Field(Section):
    t_min: Celsius = 0
    t_max: Celsius = 150
    dt_min: Positive = 3
    dt_max: Positive = 130
    skip_hot_outlet: bool = False

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.t_max <= self.t_min:
            raise InputError("the field is inverted. Enter a t_max above t_min.", "t_max")
        if self.dt_max < self.dt_min:
            raise InputError("the field is inverted. Enter a dt_max above dt_min.", "dt_max")
        if self.dt_min > self.t_max - self.t_min + _SLACK:
            raise InputError("the field is empty. Enter a dt_min below t_max − t_min.", "dt_min")
        if not self.parts():
            raise InputError("this leaves the field empty. Switch it off.", "skip_hot_outlet")
        return self

    def mpe(self, inlet: Value, outlet: Value) -> Value:
        """±(0.5 + 3·Δt_min/Δt) %, in K."""
        return MPE_SLOPE * (inlet - outlet) + 0.03 * self.dt_min

    def contains(self, inlet: Value, outlet: Value) -> Value:
        least = np.where(
            self.skip_hot_outlet & (outlet > HOT_OUTLET + _SLACK),
            max(self.dt_min, HOT_DIFFERENCE),
            self.dt_min,
        )
        in_range = (outlet >= self.t_min - _SLACK) & (inlet <= self.t_max + _SLACK)
        difference = inlet - outlet
        return in_range & (difference >= least - _SLACK) & (difference <= self.dt_max + _SLACK)

    def parts(self) -> list[list[Corner]]:
        """The field as one convex polygon or, with the notch, as two that overlap."""
        if not self.skip_hot_outlet or self.dt_min >= HOT_DIFFERENCE:
            return [self._polygon(self.dt_min, self.t_max)]
        parts = self._polygon(self.dt_min, HOT_OUTLET), self._polygon(HOT_DIFFERENCE, self.t_max)
        return [part for part in parts if part]

    def _polygon(self, least: float, hottest_outlet: float) -> list[Corner]:
        low, high = self.t_min, self.t_max
        most, top = min(self.dt_max, high - low), min(hottest_outlet, high - least)
        if least > most + _SLACK or top < low - _SLACK:
            return []
        shoulder = min(top, high - most)
        corners = [
            (low + least, low),
            (low + most, low),
            (shoulder + most, shoulder),
            (min(high, top + most), top),
            (top + least, top),
        ]
        return list(dict.fromkeys(corners))

    def corners(self) -> list[Corner]:
        return list(dict.fromkeys(corner for part in self.parts() for corner in part))

    def edges(self) -> list[tuple[Corner, Corner]]:
        """Each part's sides. Where two parts overlap, some run through the field."""
        return [
            (start, end)
            for part in self.parts()
            for start, end in zip(part, [*part[1:], part[0]], strict=True)
            if start != end
        ]

    def outline(self) -> list[Corner]:
        """The boundary, for drawing."""
        parts = self.parts()
        if len(parts) == 1:
            return parts[0]
        cool, wide = parts
        top = cool[-1][1]
        if wide[-1][1] <= top:
            return self._polygon(self.dt_min, HOT_OUTLET)
        return [cool[0], *wide[1:], (top + HOT_DIFFERENCE, top), cool[-1]]
