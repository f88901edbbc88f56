"""The grades of ISO 3650, from two suppliers' tables; grade K from one."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labtools.base.numbers import format_number

# Up to each length in mm: the limit deviation tₑ and the tolerance of the variation tᵥ, in nm.
# The suppliers differ on tₑ of grade 1 up to 600 mm, and on tᵥ of grade 2 up to 1000 mm.
# fmt: off
_TABLE = {
    #       K            0            1            2
    10:   ((200, 50),   (120, 100),  (200, 160),  (450, 300)),
    25:   ((300, 50),   (140, 100),  (300, 160),  (600, 300)),
    50:   ((400, 60),   (200, 100),  (400, 180),  (800, 300)),
    75:   ((500, 60),   (250, 120),  (500, 180),  (1000, 350)),
    100:  ((600, 70),   (300, 120),  (600, 200),  (1200, 350)),
    150:  ((800, 80),   (400, 140),  (800, 200),  (1600, 400)),
    200:  ((1000, 90),  (500, 160),  (1000, 250), (2000, 400)),
    250:  ((1200, 100), (600, 160),  (1200, 250), (2400, 450)),
    300:  ((1400, 100), (700, 180),  (1400, 250), (2800, 500)),
    400:  ((1800, 120), (900, 200),  (1800, 300), (3600, 500)),
    500:  ((2200, 140), (1100, 250), (2200, 350), (4400, 600)),
    600:  ((2600, 160), (1300, 250), (2600, 400), (5000, 700)),
    700:  ((3000, 180), (1500, 300), (3000, 450), (6000, 700)),
    800:  ((3400, 200), (1700, 300), (3400, 500), (6500, 800)),
    900:  ((3800, 200), (1900, 350), (3800, 500), (7500, 900)),
    1000: ((4200, 250), (2000, 400), (4200, 600), (8000, 1000)),
}
# fmt: on
GRADES = ("K", "0", "1", "2")  # the best first
GRADE_LENGTHS_MM = tuple(_TABLE)
LONGEST_MM = GRADE_LENGTHS_MM[-1]
GRADES_NM, VARIATIONS_NM = (
    {grade: tuple(row[i][which] for row in _TABLE.values()) for i, grade in enumerate(GRADES)}
    for which in (0, 1)
)
_NOISE_NM = 1e-6  # a value on a limit is within it, whatever a change of unit left over


def tolerances(grade: str, nominal_mm: float) -> tuple[float, float]:
    """tₑ and tᵥ, in nm."""
    step = bisect_left(GRADE_LENGTHS_MM, nominal_mm)
    return GRADES_NM[grade][step], VARIATIONS_NM[grade][step]


@dataclass(frozen=True)
class ProbedPoints:
    """A block's deviations from its nominal length: at the centre, and at any corners."""

    nominal_mm: float
    centre_nm: float
    corners_nm: Sequence[float] = ()
    guard_band_nm: float = 0.0  # by which a binary rule narrows the limits of the centre

    @property
    def variation_nm(self) -> float | None:
        points = (self.centre_nm, *self.corners_nm)
        return round(max(points) - min(points), 9) if self.corners_nm else None

    def fault(self, grade: str) -> str:
        """Why the block does not meet the grade, if it does not."""
        points = {"the centre": self.centre_nm, **self._corners}
        faults = self._beyond(grade, points) or self._in_guard_band(grade)
        return _joined([*faults, *self._varies(grade)], grade)

    def fault_off_centre(self, grade: str) -> str:
        """Why the corners or the variation do not meet the grade. They have no guard band."""
        return _joined([*self._beyond(grade, self._corners), *self._varies(grade)], grade)

    @property
    def _corners(self) -> dict[str, float]:
        return {f"corner {n}": nm for n, nm in enumerate(self.corners_nm, 1)}

    def _beyond(self, grade: str, points: Mapping[str, float]) -> list[str]:
        limit = tolerances(grade, self.nominal_mm)[0]
        place, worst = max(points.items(), key=lambda point: abs(point[1]), default=("", 0))
        if abs(worst) <= limit + _NOISE_NM:
            return []
        return [f"{place} deviates by {format_number(worst, 4)} nm, beyond ±{limit} nm"]

    def _in_guard_band(self, grade: str) -> list[str]:
        limit = tolerances(grade, self.nominal_mm)[0]
        if abs(self.centre_nm) + self.guard_band_nm <= limit + _NOISE_NM:
            return []
        centre, band = format_number(self.centre_nm, 4), format_number(self.guard_band_nm)
        place = f"in the guard band of {band} nm inside ±{limit} nm"
        return [f"the centre deviates by {centre} nm, which is {place}"]

    def _varies(self, grade: str) -> list[str]:
        tolerance, variation = tolerances(grade, self.nominal_mm)[1], self.variation_nm or 0
        if variation <= tolerance + _NOISE_NM:
            return []
        return [f"the length varies by {format_number(variation, 4)} nm, over {tolerance} nm"]


def _joined(faults: Sequence[str], grade: str) -> str:
    return f"{', and '.join(faults)} (grade {grade})" if faults else ""


def best_grade(blocks: Sequence[ProbedPoints]) -> str | None:
    """The best grade that all blocks meet. K differs from 1 only in the variation at corners."""
    possible = GRADES if all(block.corners_nm for block in blocks) else GRADES[1:]
    return next((g for g in possible if not any(block.fault(g) for block in blocks)), None)
