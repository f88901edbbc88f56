"""The rated field of inlet and outlet temperatures, and the error permitted in it."""

from typing import Annotated, Self

import numpy as np
import pydantic

from labtools import heat_meter as paper
from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.numbers import Value
from labtools.base.schema import Number, Positive, Section

Corner = tuple[float, float]  # inlet, outlet
Celsius = Annotated[Number, pydantic.Field(ge=0, le=850)]  # where the standard curve is a parabola

HOT_OUTLET, HOT_DIFFERENCE = 80, 10
HOT_RULE = f"Outlets above {HOT_OUTLET} °C count only from {HOT_DIFFERENCE} K"
_SLACK = 1e-9  # K: a point on the boundary is inside, whatever rounding has left


class RatedField(Section):
    t_min: Celsius = key("Lowest temperature", "The lowest of either sensor.", 0, "°C")
    t_max: Celsius = key("Highest temperature", "The highest of either sensor.", 150, "°C")
    dt_min: Positive = key("Least difference Δt_min", "It also enters the MPE.", 3, "K")
    dt_max: Positive = key("Largest difference", "Between the two sensors.", 130, "K")
    skip_hot_outlet: bool = key(HOT_RULE, "The rule of Czech decree 381/2006.", False)

    @pydantic.model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.t_max <= self.t_min:
            raise InputError(
                "the field is inverted. Enter a temperature above the lowest.", "t_max"
            )
        if self.dt_max < self.dt_min:
            raise InputError(
                "the field is inverted. Enter more than the least difference.", "dt_max"
            )
        if self.dt_min > self.t_max - self.t_min + _SLACK:
            raise InputError(
                "the field is empty. Enter less than its range of temperatures.", "dt_min"
            )
        if not self.polygons():
            raise InputError("this leaves the field empty. Switch it off.", "skip_hot_outlet")
        return self

    def mpe(self, inlet: Value, outlet: Value) -> Value:
        """The maximum permissible error at a point, in K."""
        return paper.permissible_error(inlet - outlet, self.dt_min)

    def contains(self, inlet: Value, outlet: Value) -> Value:
        least = np.where(
            self.skip_hot_outlet & (outlet > HOT_OUTLET + _SLACK),
            max(self.dt_min, HOT_DIFFERENCE),
            self.dt_min,
        )
        in_range = (outlet >= self.t_min - _SLACK) & (inlet <= self.t_max + _SLACK)
        difference = inlet - outlet
        return in_range & (difference >= least - _SLACK) & (difference <= self.dt_max + _SLACK)

    def polygons(self) -> list[list[Corner]]:
        """The field as one convex polygon or, with the notch, as two that overlap."""
        if not self.skip_hot_outlet or self.dt_min >= HOT_DIFFERENCE:
            return [self._polygon(self.dt_min, self.t_max)]
        polygons = self._polygon(self.dt_min, HOT_OUTLET), self._polygon(HOT_DIFFERENCE, self.t_max)
        return [polygon for polygon in polygons if polygon]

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
        return list(dict.fromkeys(corner for polygon in self.polygons() for corner in polygon))

    def edges(self) -> list[tuple[Corner, Corner]]:
        """Each polygon's sides. Where two polygons overlap, some run through the field."""
        return [
            (start, end)
            for polygon in self.polygons()
            for start, end in zip(polygon, [*polygon[1:], polygon[0]], strict=True)
            if start != end
        ]

    def outline(self) -> list[Corner]:
        """The boundary, for drawing."""
        polygons = self.polygons()
        if len(polygons) == 1:
            return polygons[0]
        cool, wide = polygons
        top = cool[-1][1]
        if wide[-1][1] <= top:
            return self._polygon(self.dt_min, HOT_OUTLET)
        return [cool[0], *wide[1:], (top + HOT_DIFFERENCE, top), cool[-1]]
