"""Warnings about a set's table."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from labtools.base.errors import join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.gum import special
from labtools.gum.inputs import Input
from labtools.tables.checks import Columns, unit_not_stated
from labtools.tables.headings import plain_name
from labtools.tables.table import Table
from labtools.workbooks.gauge_block.blocks import GaugeBlock, unit_of

# Headings of what may well differ between two comparisons of one block.
_CIRCUMSTANCES = re.compile(
    r".*(?:date|time|zeit|datum|operator|prüfer|remark|comment|note|bemerkung|run|messung).*"
)


def excess_scatter(blocks: Sequence[GaugeBlock], u_difference_nm: float) -> list[Message]:
    """A χ² test of the rows at each point of each block, at a level of 1 % for the whole set."""
    repeated = [(b.name, rows) for b in blocks for rows in b.comparisons_nm if len(rows) > 1]
    found: dict[str, float] = {}
    for name, rows in repeated:
        mean = fmean(rows)
        squares, dof = math.fsum((nm - mean) ** 2 for nm in rows), len(rows) - 1
        if squares <= 4 * dof * u_difference_nm**2 + 1e-12:  # not "far more", however certain
            continue
        chance = u_difference_nm and special.gamma_sf(squares / u_difference_nm**2 / 2, dof / 2)
        if chance < 0.01 / len(repeated):
            found[name] = max(found.get(name, 0), math.sqrt(squares / dof))
    names = join_names((f"{name} (s = {format_number(s)} nm)" for name, s in found.items()), 6)
    text = (
        f"The rows of {names} scatter far more than the difference's u of "
        f"{format_number(u_difference_nm)} nm, which is all that U allows for. Look for a wrong "
        "row, or compare again."
    )
    return [Message("rows-scatter", text)] if found else []


def exact_references(blocks: Sequence[GaugeBlock], reference: Input) -> list[Message]:
    """A table's own uncertainty takes the place of the input's, but not of its components."""
    if any(role.u for role in reference.components):
        return []
    exact = [
        b for b in blocks if not (reference.u if b.u_reference_nm is None else b.u_reference_nm)
    ]
    if not exact:
        return []
    which = "" if len(exact) == len(blocks) else f" of {join_names((b.name for b in exact), 4)}"
    where = ', or give it in the column "u reference"' if exact[0].rows else ""
    text = f"The reference block{which} has no uncertainty, so U is too small."
    return [Message("exact-reference", f"{text} Enter that of its certificate{where}.")]


def from_left_out_rows(
    written: Table, table: Table, columns: Columns, blocks: Sequence[GaugeBlock]
) -> list[Message]:
    """A row may be left out for a mistyped figure, which its block's later rows then still take."""
    found = []
    for role in ("reference", "u reference"):
        for block in blocks if columns.get(role) in written.columns_with_gaps else ():
            column = columns[role]
            own = {written.rows[table.position(row)][column] for row in block.rows} - {""}
            others = [row for row in block.rows if table.rows[row][column] not in own]
            if own and others:
                text = (
                    f"{table.place(others[0], column)} is empty, and so takes "
                    f"{table.rows[others[0]][column]} from a row that is left out. The other rows "
                    f"of {block.name} differ from that: enter the right figure."
                )
                found.append(Message("filled-from-left-out-row", text))
    return found[:5]


def overlooked_columns(
    table: Table, columns: Columns, blocks: Sequence[GaugeBlock]
) -> list[Message]:
    """A column with an unknown heading may have the blocks' names."""
    found = []
    for column in range(min(len(table.header), 100)) if "block" not in columns else ():
        cells, heading = table.cells(column), table.heading(column)
        is_text = all(isinstance(cell, str) for cell in cells)
        if column in columns.values() or not is_text or _CIRCUMSTANCES.match(plain_name(heading)):
            continue
        if mixed := [b.name for b in blocks if len({cells[row] for row in b.rows} - {""}) > 1]:
            text = (
                f"The rows that are averaged as the {mixed[0]} differ under {quoted(heading)}. If "
                'they are different blocks, give each a name in a column headed "block".'
            )
            fix = Fix("It has the names", {"columns.block": heading})
            found.append(Message.assumption("blocks-averaged", text, fix, was_warning=True))
    return found


def units_not_stated(table: Table, chosen: Mapping[str, str], columns: Columns) -> list[Message]:
    bare = [
        column
        for role, column in columns.items()
        if role not in ("nominal", "block") and not unit_of(table, columns, role)
    ]
    # No comparator in use resolves so little, and most display µm.
    sizes = {i: abs(table.drawable(i)) for i in bare}
    small = [i for i, nm in sizes.items() if not np.any(nm >= 5) and np.nansum(nm % 1)]
    return unit_not_stated(table, chosen, small or bare, "nm", "µm", was_warning=bool(small))
