"""What is doubtful about a characteristic that can be evaluated."""

import numpy as np

from labtools.base.errors import join_names
from labtools.base.numbers import format_number, format_percent
from labtools.gum.result import Result
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.geometry import Geometry
from labtools.workbooks.cmm.kinds import KINDS
from labtools.workbooks.cmm.models import dot, length, unit


def cautions_about(characteristic: Characteristic, geometry: Geometry, result: Result) -> list[str]:
    kind, cautions = KINDS[characteristic.kind], []
    if unused := sorted(characteristic.points.keys() - set(kind.model.points)):
        cautions.append(f"This kind does not use the point {join_names(unused)}.")
    if (
        kind.use == "position"
        and characteristic.nominal is None
        and characteristic.measured is None
    ):
        cautions.append("There is no nominal distance, so 0 is taken. Enter the drawing's.")
    if kind.model.shape == "chord":
        chord = geometry.between("A", "B")
        off = abs(dot(geometry.between("A", "S"), unit(chord)) - length(chord) / 2)
        if off**2 / (2 * geometry.inputs["sagitta"]) > result.u:
            cautions.append(
                f"S is {format_number(off / 1000)} mm from the middle of the chord, where the formula "
                'takes it to be. Move it, or use the kind "radius".'
            )
    if characteristic.deviations and (characteristic.tolerance or 0) < result.U:
        cautions.append(f"U exceeds the whole tolerance. Are the deviations in {result.unit}?")
    tolerance = characteristic.tolerance_um
    output_distribution = None if characteristic.is_unmeasured else result.output_distribution
    if output_distribution and tolerance and (far := output_distribution.cdf(-tolerance)) > 0.005:
        cautions.append(
            "The tolerance is so tight that a deviation to the other side could fail too "
            f"({format_percent(far)}), which the stated probability leaves out. State it by Monte Carlo."
        )
    return [*cautions, *_slips_of_unit(characteristic, geometry)]


def _slips_of_unit(characteristic: Characteristic, geometry: Geometry) -> list[str]:
    """A drawing is in mm, and a number that was meant as µm is a thousand times too large."""
    kind, measured, found = KINDS[characteristic.kind], characteristic.measured, []
    name, size = characteristic.measurand("").read_as or ("mm", 1000)
    extent_um = 1000 * np.ptp(list(characteristic.points.values()), axis=0).max()
    tolerance = characteristic.tolerance or 0
    if name == "mm" and tolerance > max(4000, 0.02 * extent_um):
        found.append(
            f"The tolerance is {format_number(tolerance / 1000)} mm wide. Was it meant in µm?"
        )
    if measured is None:
        return found
    if kind.group == "Size":
        drawn = kind.factor * float(geometry.measure(geometry.inputs))
        if abs(measured - drawn) > max(size, 0.05 * drawn):
            found.append(
                f"The measured value is {format_number(measured / size, 7)} {name}, but the points, which "
                f"give U, make it {format_number(drawn / size, 7)} {name}. Check both, and their units."
            )
    elif measured >= max(1000, 10 * tolerance):
        found.append(
            f"The measured deviation is {format_number(measured / 1000, 7)} mm. Check that it is in mm, "
            "and that it is the deviation, not a distance."
        )
    return found
