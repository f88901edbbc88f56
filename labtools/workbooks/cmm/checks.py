"""Warnings about a characteristic that can be evaluated, but may not be what was meant."""

from collections.abc import Iterator

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import format_number, format_percent
from labtools.cmm import dot, length, unit
from labtools.gum.result import Result
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.geometry import Geometry
from labtools.workbooks.cmm.kinds import KINDS


def characteristic_warnings(
    given: Characteristic, geometry: Geometry, result: Result
) -> Iterator[Message]:
    kind = KINDS[given.kind]
    if unused := sorted(given.points.keys() - set(kind.model.points)):
        yield Message("unused-points", f"This kind does not use the point {join_names(unused)}.")
    if kind.use == "position" and given.nominal is None and given.measured is None:
        text = "There is no nominal distance, so 0 is taken. Enter the drawing's."
        yield Message("no-nominal", text)
    if kind.model.shape == "chord":
        chord = geometry.between("A", "B")
        off = abs(dot(geometry.between("A", "S"), unit(chord)) - length(chord) / 2)
        if off**2 / (2 * geometry.inputs["sagitta"]) > result.u:
            text = (
                f"S is {format_number(off / 1000)} mm from the middle of the chord, where the "
                'formula takes it to be. Move it, or use the kind "radius".'
            )
            yield Message("sagitta-off-centre", text)
    if given.deviations and (given.tolerance or 0) < result.U:
        text = f"U exceeds the whole tolerance. Are the deviations in {result.unit}?"
        yield Message("u-exceeds-tolerance", text)
    distribution = None if given.is_unmeasured else result.output_distribution
    if (
        distribution
        and given.tolerance_um
        and (far := distribution.cdf(-given.tolerance_um)) > 0.005
    ):
        text = (
            "The tolerance is so tight that a deviation to the other side could fail too "
            f"({format_percent(far)}), which the stated probability leaves out. State it by Monte "
            "Carlo."
        )
        yield Message("folded-deviation", text)
    yield from _unit_mistakes(given, geometry)


def _unit_mistakes(given: Characteristic, geometry: Geometry) -> Iterator[Message]:
    """A drawing is in mm, and a number that was meant as µm is a thousand times too large."""
    kind, measured, tolerance = KINDS[given.kind], given.measured, given.tolerance or 0
    name, size = kind.drawing_unit
    extent_um = 1000 * np.ptp(list(given.points.values()), axis=0).max()
    if not kind.is_angle and tolerance > max(4000, 0.02 * extent_um):
        text = f"The tolerance is {format_number(tolerance / 1000)} mm wide. Was it meant in µm?"
        yield Message("implausible-tolerance", text)
    if measured is None:
        return
    value = f"{format_number(measured / size, 7)} {name}"
    if kind.group == "Size":
        drawn = kind.factor * float(geometry.measure(geometry.inputs))
        if abs(measured - drawn) > max(size, 0.05 * drawn):
            text = (
                f"The measured value is {value}, but the points, which give U, make it "
                f"{format_number(drawn / size, 7)} {name}. Check both, and their units."
            )
            yield Message("measured-differs-from-points", text)
    elif measured >= max(1000, 10 * tolerance):
        advice = "Check that it is in mm, and that it is the deviation, not a distance."
        yield Message("implausible-deviation", f"The measured deviation is {value}. {advice}")
