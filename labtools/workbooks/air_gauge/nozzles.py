"""Two orifices in series: a model of our own, for nozzles that the paper did not measure."""

from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.workbooks.air_gauge.line import Line

FLOW_RATIO = 0.705  # fitted to both of the paper's sets, with an assumed supply of 150 kPa


@dataclass(frozen=True)
class Nozzles:
    measuring_mm: float
    inlet_mm: float
    supply_kpa: float = 150

    @property
    def half_pressure_gap_um(self) -> float:
        return 1000 * self.inlet_mm**2 / (FLOW_RATIO * 4 * self.measuring_mm)

    def pressure(self, gap_um: Value) -> Value:
        return self.supply_kpa / (1 + (gap_um / self.half_pressure_gap_um) ** 2)

    def sensitivity(self, gap_um: Value) -> Value:
        """|K| in kPa/µm."""
        x = gap_um / self.half_pressure_gap_um
        return 2 * self.supply_kpa * x / (1 + x * x) ** 2 / self.half_pressure_gap_um

    def linear_range(self, nonlinearity_percent: float) -> Line:
        """The line over the widest range of gaps that stays within the nonlinearity."""
        along = np.linspace(0, 1, 16)  # as many points as the paper's set 1
        centred = along - 0.5
        starts = np.linspace(0, 0.6, 121)[:, None] * self.half_pressure_gap_um

        def nonlinearity(widths: Array) -> Value:
            p = self.pressure(starts + widths * along)
            p = p - p.mean(axis=1, keepdims=True)
            residuals = p - np.outer(p @ centred / (centred @ centred), centred)
            return 100 * abs(residuals).max(axis=1, keepdims=True) / (p[:, :1] - p[:, -1:])

        # Only a range that passes the inflection can be the widest; those widen by bisection.
        good, bad = np.zeros_like(starts), np.full_like(starts, 4 * self.half_pressure_gap_um)
        for _ in range(16):
            middle = (good + bad) / 2
            within = nonlinearity(middle) <= nonlinearity_percent
            good, bad = np.where(within, middle, good), np.where(within, bad, middle)
        best = int(np.argmax(good))
        gaps = starts[best] + good[best] * along
        return Line(gaps, self.pressure(gaps))
