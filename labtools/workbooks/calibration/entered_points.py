"""A record's points as they are typed or pasted, perhaps with the header of a certificate."""

from collections.abc import Sequence

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.tables.headings import plain_name, split_unit
from labtools.tables.table import Cell, Row, typed_cell


def entered_points(rows: Sequence[Row], unit: str) -> list[list[Cell]]:
    """Each row has four cells: the value, the correction, U, and perhaps k."""
    points = [[*row[:2], _without_sign(row[2]), row[3]] for row in rows]
    if points[1:] and all(isinstance(cell, str) for cell in points[0]) and points[0][1]:
        header = list(map(str, points.pop(0)))
        _check_header(header)
        for column, heading in enumerate(header[:3]):
            if own := split_unit(heading)[1]:
                _convert(points, column, own, unit)
    return [point[:3] if point[3] == "" else point for point in points]


def _without_sign(cell: Cell) -> Cell:
    return typed_cell(cell.lstrip("± ")) if isinstance(cell, str) else cell


def _check_header(header: Sequence[str]) -> None:
    """Errors in place of corrections, or a further column, would give plausible wrong figures."""
    _, correction, uncertainty, k = header
    for heading, wanted, fits in (
        (correction, "the correction", plain_name(correction) == "correction"),
        (uncertainty, "U", split_unit(uncertainty)[0].strip("± ") == "U"),
        (k, "k", plain_name(k) in ("k", "")),
    ):
        if not fits:
            raise InputError(
                f"The pasted block has {quoted(heading)} where {wanted} belongs. Paste the values, "
                "the corrections and U without their header, in the record's unit. If you have "
                "errors, paste those and then change their signs."
            )


def _convert(points: list[list[Cell]], column: int, own: str, unit: str) -> None:
    if not (unit and units.are_alike(own, unit)):
        problem = f"The pasted block is in {quoted(own)}, which is not like the record's unit."
        raise InputError(f"{problem} Enter that unit first.")
    for point in points:
        if not isinstance(cell := point[column], str):
            difference = cell * units.difference_factor(own, unit)
            figure = difference if column else units.convert(np.array(cell), own, unit)
            point[column] = float(f"{figure:.14g}")
