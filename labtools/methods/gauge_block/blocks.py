"""From a table with a row for each comparison to the blocks of a set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from labtools.base import units
from labtools.base.columns import Role
from labtools.base.errors import InputError, listing
from labtools.base.headings import one_line
from labtools.base.numbers import Array, figure, in_full
from labtools.base.readings import Table
from labtools.base.uncertainty_headings import Uncertainty, announces_uncertainty, as_uncertainty
from labtools.methods.gauge_block.grades import LONGEST_MM

MOST_BLOCKS = 1000
CORNERS = tuple(f"corner {n}" for n in range(1, 5))
_REFERENCE = ("ref", "standard", "master", "normal", "referenz", "bezugsnormal", "wzorzec")
_OF_REFERENCE = tuple(
    form.format(name)
    for name in ("reference", *_REFERENCE)
    for form in ("{}", "{} deviation", "{} dev", "deviation of {}", "{} error", "abweichung {}")
)

Columns = Mapping[str, int]


@dataclass(frozen=True)
class _UncertaintyRole(Role):
    def rank(self, heading: str) -> int:
        of = announces_uncertainty(heading) and as_uncertainty(heading, _OF_REFERENCE).of
        return 4 if of in _OF_REFERENCE else 0


# fmt: off
ROLES = (
    Role("nominal", ("nominal length", "nominal size", "length", "size", "l", "ln", "nennmass",
                     "nennlaenge", "nennlänge", "długość nominalna"), unit="mm"),
    Role("difference", ("diff", "measured difference", "δl", "dl", "centre", "center",
                        "differenz", "mitte", "różnica"), unit="nm"),
    Role("block", ("name", "id", "block id", "block no", "block name", "gauge block", "serial",
                   "serial no", "serial number", "sn", "s n", "endmass", "seriennummer",
                   "kennung"), required=False, is_text=True),
    Role("reference", _OF_REFERENCE, required=False, unit="nm"),
    _UncertaintyRole("u reference", required=False, unit="nm"),
    *(
        Role(corner, (f"corner{n}", f"c{n}", f"ecke {n}"), required=False, unit="nm")
        for n, corner in enumerate(CORNERS, 1)
    ),
)
# fmt: on


@dataclass(frozen=True)
class Block:
    """What is None comes from the study's inputs."""

    name: str
    nominal_mm: float
    difference_nm: float | None = None
    reference_nm: float | None = None
    u_reference_nm: float | None = None
    corners_nm: Sequence[float] = ()  # each less the centre
    comparisons_nm: Sequence[Sequence[float]] = ()  # reference plus difference: by point, then row
    rows: Sequence[int] = ()


def read_blocks(table: Table, columns: Columns) -> list[Block]:
    """In the table's order."""
    if missing := [corner for corner in CORNERS if corner not in columns] * _has_corners(columns):
        raise InputError(
            f"the variation in length needs all four corners, but {table.source} has no "
            f"{listing(missing)}. Add or choose the column, or remove the other corners.",
            f"columns.{missing[0]}",
        )
    numbers = {
        part: table.numbers(column, "nm", gaps=part != "difference")
        for part, column in columns.items()
        if part not in ("nominal", "block", "u reference")
    }
    if "u reference" in columns:
        numbers["u reference"] = _standard_uncertainties(table, columns)
    return [
        _block(name, nominal_mm, rows, table, columns, numbers)
        for name, (nominal_mm, rows) in _rows_by_block(table, columns).items()
    ]


def _has_corners(columns: Columns) -> bool:
    return any(corner in columns for corner in CORNERS)


def stated_uncertainty(table: Table, column: int) -> Uncertainty:
    return as_uncertainty(table.header[column], _OF_REFERENCE)


def unit_of(table: Table, columns: Columns, part: str) -> str:
    """That of a column in nm, if it has one. An uncertainty's heading may have a k beside it."""
    own = table.unit(columns[part], "nm")
    if part != "u reference":
        return own
    return stated_uncertainty(table, columns[part]).unit or own * units.are_alike(own, "nm")


def _standard_uncertainties(table: Table, columns: Columns) -> Array:
    column, unit = columns["u reference"], unit_of(table, columns, "u reference")
    given = table.numbers(column, gaps=True) / (stated_uncertainty(table, column).k or 1)
    for row in np.flatnonzero(given < 0):
        raise table.refusal(int(row), column, "an uncertainty cannot be negative")
    try:
        return units.convert(given, unit or "nm", "nm")
    except InputError as error:
        raise InputError(f"{table.column_place(column)}: {error}") from None


def _rows_by_block(table: Table, columns: Columns) -> dict[str, tuple[float, list[int]]]:
    """Each block's length and rows. A row that leaves its name empty may go on from the last."""
    at = columns["nominal"]
    labels = table.cells(columns["block"]) if "block" in columns else [""] * len(table.rows)
    blocks: dict[str, tuple[float, list[int]]] = {}
    above = ""  # the name of the row above, if the table gave it one
    for row, (label, given) in enumerate(
        zip(labels, table.numbers(at, "mm", gaps=True).tolist(), strict=True)
    ):
        nominal_mm, name = float(f"{given:.12g}"), _named(label)
        if not name and above and (math.isnan(given) or nominal_mm == blocks[above][0]):
            name = above
        if math.isnan(given) and name not in blocks:
            raise table.refusal(row, at, f"{name or 'the block'} has no nominal length", "Enter it")
        if not (math.isnan(given) or 0 < nominal_mm <= LONGEST_MM):
            fault = f"a block is over 0 and up to {LONGEST_MM} mm long, not {figure(given, 9)} mm"
            raise table.refusal(row, at, fault, "Correct it or the heading's unit")
        above, name = name, name or called_by_length(nominal_mm)
        first_mm, rows = blocks.setdefault(name, (nominal_mm, []))
        if not math.isnan(given) and nominal_mm != first_mm:
            fault = f"{name} is {figure(first_mm, 9)} mm long in row {table.line(rows[0])}"
            raise table.refusal(row, at, fault, "Correct it, give each block a name of its own")
        if len(blocks) > MOST_BLOCKS:
            raise InputError(f"{table.source} has more than {MOST_BLOCKS:,} blocks. Split it.")
        rows.append(row)
    return blocks


def called_by_length(nominal_mm: float) -> str:
    return f"{figure(nominal_mm, 9)} mm block"


def _named(label: int | float | str) -> str:
    """A bare number would read as the start of the result."""
    name = one_line(label).strip()[:200] if isinstance(label, str) else in_full(label)
    return name if not name or any(map(str.isalpha, name)) else f"Block {name}"


def _block(
    name: str,
    nominal_mm: float,
    rows: list[int],
    table: Table,
    columns: Columns,
    numbers: Mapping[str, Array],
) -> Block:
    def filled(part: str) -> list[float]:
        """The standard's figures hold for the block's later rows, until others are given."""
        values = numbers[part][rows].tolist() if part in numbers else []
        for i in (i for i, value in enumerate(values) if math.isnan(value)):
            if not i:
                raise table.refusal(rows[0], columns[part], f"{name} has no {part}", "Enter it")
            values[i] = values[i - 1]
        return values

    differences, references, doubts = map(filled, ("difference", "reference", "u reference"))
    probed = []
    for row in rows if _has_corners(columns) else ():
        empty = [corner for corner in CORNERS if math.isnan(numbers[corner][row])]
        if 0 < len(empty) < len(CORNERS):
            mend = "Enter it, empty the other corners"
            raise table.refusal(row, columns[empty[0]], f"{name} lacks this corner", mend)
        probed += [] if empty else [row]
    shifts = dict(zip(rows, references or [0.0] * len(rows), strict=True))
    comparisons = [
        [shifts[row] + float(numbers[point][row]) for row in at]
        for point, at in {"difference": rows, **dict.fromkeys(CORNERS, probed)}.items()
        if at
    ]
    corners = [fmean(corner) - fmean(comparisons[0]) for corner in comparisons[1:]]
    for part, values in (("difference", differences), ("reference", references)):
        for row, nm in zip(rows, values, strict=False):
            if abs(nm) > 0.5e6 * nominal_mm:
                mend = "Give only its deviation from the nominal"
                raise table.refusal(row, columns[part], "this is as large as a whole length", mend)
    reference, doubt = (fmean(values) if values else None for values in (references, doubts))
    return Block(name, nominal_mm, fmean(differences), reference, doubt, corners, comparisons, rows)
