"""From a table with a row for each comparison to the blocks of a set."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names
from labtools.base.numbers import Array, format_in_full, format_number
from labtools.base.phrases import amount, phrase
from labtools.tables.checks import Columns
from labtools.tables.columns import Role
from labtools.tables.headings import one_line
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table, is_number
from labtools.tables.uncertainty_headings import (
    UncertaintyHeading,
    parse_uncertainty_heading,
)
from labtools.workbooks.gauge_block.grades import LONGEST_MM

MAX_BLOCKS = 1000
CORNERS = tuple(f"corner {n}" for n in range(1, 5))
_REFERENCE = ("ref", "standard", "master", "normal", "referenz", "bezugsnormal", "wzorzec")
_OF_REFERENCE = tuple(
    form.format(name)
    for name in ("reference", *_REFERENCE)
    for form in ("{}", "{} deviation", "{} dev", "deviation of {}", "{} error", "abweichung {}")
)


# fmt: off
ROLES = (
    Role("nominal", ("nominal length", "nominal size", "length", "size", "l", "ln", "nennmass",
                     "nennlaenge", "nennlänge", "długość nominalna"), unit="mm"),
    Role("difference", ("diff", "measured difference", "δl", "dl", "centre", "center",
                        "differenz", "mitte", "różnica"), unit="nm",
         hints=("deviation", "abweichung")),
    Role("block", ("name", "id", "block id", "block no", "block name", "gauge block", "serial",
                   "serial no", "serial number", "sn", "s n", "endmass", "seriennummer",
                   "kennung"), required=False, is_text=True, words="the block's name"),
    Role("reference", _OF_REFERENCE, required=False, unit="nm",
         if_missed="If it has the standard's deviations, every result lacks them."),
    Role("u reference", required=False, unit="nm", words="u of the reference",
         uncertainty_of=_OF_REFERENCE),
    *(
        Role(corner, (f"corner{n}", f"c{n}", f"ecke {n}"), False, "nm", words=corner)
        for n, corner in enumerate(CORNERS, 1)
    ),
)
# fmt: on


@dataclass(frozen=True)
class GaugeBlock:
    """One block of a set. A figure that is None comes from the study's inputs."""

    name: str
    nominal_mm: float
    difference_nm: float | None = None
    reference_nm: float | None = None
    u_reference_nm: float | None = None
    corners_nm: Sequence[float] = ()  # each less the centre
    comparisons_nm: Sequence[Sequence[float]] = ()  # reference plus difference: by point, then row
    rows: Sequence[int] = ()


def read_blocks(table: Table, columns: Columns) -> list[GaugeBlock]:
    """The blocks, in the table's order."""
    missing = [corner for corner in CORNERS if corner not in columns]
    if missing and _has_corners(columns):
        raise InputError(
            f"the variation in length needs all four corners, but {table.source} has no "
            f"{join_names(missing)}. Add or choose the column, or remove the other corners.",
            f"columns.{missing[0]}",
        )
    numbers = {
        role: table.numbers(column, "nm", gaps=role != "difference")
        for role, column in columns.items()
        if role not in ("nominal", "block", "u reference")
    }
    if "u reference" in columns:
        numbers["u reference"] = _standard_uncertainties(table, columns)
    return [
        _block(name, nominal_mm, rows, table, columns, numbers)
        for name, (nominal_mm, rows) in _rows_by_block(table, columns).items()
    ]


def _has_corners(columns: Columns) -> bool:
    return any(corner in columns for corner in CORNERS)


def stated_uncertainty(table: Table, column: int) -> UncertaintyHeading:
    return parse_uncertainty_heading(table.header[column], _OF_REFERENCE)


def unit_of(table: Table, columns: Columns, role: str) -> str:
    """The unit of a column of lengths, if any. An uncertainty's heading may have a k beside it."""
    own = table.unit(columns[role], "nm")
    if role != "u reference":
        return own
    stated = stated_uncertainty(table, columns[role]).unit
    return stated or (own if units.are_alike(own, "nm") else "")


def _standard_uncertainties(table: Table, columns: Columns) -> Array:
    column, unit = columns["u reference"], unit_of(table, columns, "u reference")
    given = table.numbers(column, gaps=True) / (stated_uncertainty(table, column).k or 1)
    for row in np.flatnonzero(given < 0):
        raise table.refusal(int(row), column, "an uncertainty cannot be negative")
    try:
        return units.convert(given, unit or "nm", "nm")
    except InputError as error:
        raise table.column_refusal(column, error) from None


def with_blocks_filled(table: Table, columns: Columns, left_out: Collection[int] = ()) -> Table:
    """A block's name, length and standard hold for its later rows, until others are given.

    A row without a name goes on from the named row above, unless it has another length. A block
    has one length, so that of a row which is `left_out`, counted from 1, is only the last resort.
    """
    lengths = table.drawable(columns["nominal"]).tolist()
    blocks: list[str | float] = []
    length_of: dict[str, float] = {}
    above = ""
    for name, length in zip(_names(table, columns), lengths, strict=True):
        if name or not (math.isnan(length) or length == length_of.get(above)):
            above = name
        if above and not math.isnan(length):
            length_of.setdefault(above, length)
        blocks.append(above or length)
    kept = [(number,) if number in left_out else own for number, own in enumerate(blocks, 1)]
    table = filled_down(table, [columns["nominal"]], kept, is_number)
    figures = [columns[role] for role in ("nominal", "reference", "u reference") if role in columns]
    table = filled_down(table, figures, blocks, is_number)
    return filled_down(table, [columns["block"]] if "block" in columns else [], blocks)


def _names(table: Table, columns: Columns) -> list[str]:
    """The name in each row, which may be empty."""
    if "block" not in columns:
        return [""] * len(table.rows)
    return list(map(_as_name, table.cells(columns["block"])))


def block_names(table: Table, columns: Columns) -> list[str]:
    """Each row's block, or "" for a row with neither a name nor a length. Nothing is refused."""
    lengths = table.drawable(columns["nominal"], "mm").tolist()
    return [
        name or ("" if math.isnan(length) else name_from_length(length))
        for name, length in zip(_names(table, columns), lengths, strict=True)
    ]


def _rows_by_block(table: Table, columns: Columns) -> dict[str, tuple[float, list[int]]]:
    """Each block's length and rows."""
    at = columns["nominal"]
    lengths = table.numbers(at, "mm", gaps=True).tolist()
    blocks: dict[str, tuple[float, list[int]]] = {}
    for row, (name, given) in enumerate(zip(_names(table, columns), lengths, strict=True)):
        nominal_mm = float(f"{given:.12g}")
        if math.isnan(given):
            raise table.refusal(row, at, f"{name or 'the block'} has no nominal length", "Enter it")
        if not 0 < nominal_mm <= LONGEST_MM:
            length = format_number(given, 9)
            fault = f"a block is over 0 and up to {LONGEST_MM} mm long, not {length} mm"
            raise table.refusal(row, at, fault, "Correct it or the heading's unit")
        name = name or name_from_length(nominal_mm)
        first_mm, rows = blocks.setdefault(name, (nominal_mm, []))
        if nominal_mm != first_mm:
            fault = f"{name} is {format_number(first_mm, 9)} mm long in row {table.line(rows[0])}"
            raise table.refusal(row, at, fault, "Correct it, give each block a name of its own")
        if len(blocks) > MAX_BLOCKS:
            raise InputError(f"{table.source} has more than {MAX_BLOCKS:,} blocks. Split it.")
        rows.append(row)
    return blocks


def name_from_length(nominal_mm: float) -> str:
    return phrase("{length} block", length=amount(nominal_mm, "mm"))


def _as_name(label: int | float | str) -> str:
    """A bare number would read as the start of the result."""
    name = one_line(label).strip()[:200] if isinstance(label, str) else format_in_full(label)
    return (
        name if not name or any(map(str.isalpha, name)) else phrase("Block {number}", number=name)
    )


def _block(
    name: str,
    nominal_mm: float,
    rows: list[int],
    table: Table,
    columns: Columns,
    numbers: Mapping[str, Array],
) -> GaugeBlock:
    def column(role: str) -> list[float]:
        values: list[float] = numbers[role][rows].tolist() if role in numbers else []
        for row in (row for row, value in zip(rows, values, strict=False) if math.isnan(value)):
            raise table.refusal(row, columns[role], f"{name} has no {role}", "Enter it")
        return values

    differences, references, u_references = map(column, ("difference", "reference", "u reference"))
    probed = []
    for row in rows if _has_corners(columns) else ():
        empty = [corner for corner in CORNERS if math.isnan(numbers[corner][row])]
        if 0 < len(empty) < len(CORNERS):
            fix = "Enter it, empty the other corners"
            raise table.refusal(row, columns[empty[0]], f"{name} lacks this corner", fix)
        probed += [] if empty else [row]
    shifts = dict(zip(rows, references or [0.0] * len(rows), strict=True))
    comparisons = [
        [shifts[row] + float(numbers[point][row]) for row in at]
        for point, at in {"difference": rows, **dict.fromkeys(CORNERS, probed)}.items()
        if at
    ]
    corners = [fmean(corner) - fmean(comparisons[0]) for corner in comparisons[1:]]
    for role, values in (("difference", differences), ("reference", references)):
        for row, nm in zip(rows, values, strict=False):
            if abs(nm) > 0.5e6 * nominal_mm:
                fix = "Give only its deviation from the nominal"
                raise table.refusal(row, columns[role], "this is as large as a whole length", fix)
    reference, u = (fmean(values) if values else None for values in (references, u_references))
    return GaugeBlock(
        name, nominal_mm, fmean(differences), reference, u, corners, comparisons, rows
    )
