"""A block of a spreadsheet's rows, pasted into the table of inputs."""

import re
from collections.abc import Sequence
from typing import Any

from labtools.base.errors import InputError, join_names, plural, quoted
from labtools.base.numbers import parse_number
from labtools.base.paths import Data
from labtools.formula.parser import NAME, respelt
from labtools.gum.distributions import SHAPES, standard_name
from labtools.gum.inputs import Quantity
from labtools.gum.ways import (
    AMOUNT_KEYS,
    KEYS_WITH_VALUE,
    WAYS,
    given_as,
    named_way,
    way_of,
    with_amount,
)
from labtools.tables import cells as table_cells
from labtools.tables.headings import plain_name
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells, columns
from labtools.workbooks.model.study import MAX_INPUTS

COLUMN_ROLES = ("source", "value", "unit", "uncertainty", "way", "distribution", "dof")
MAX_LENGTH = 200_000  # characters


def _roles(header: Sequence[str]) -> list[str] | None:
    """What each column holds, if this is a header."""
    roles = []
    for heading in header:
        ranks = {role.name: role.rank(heading) for role in columns.ROLES}
        is_way = re.fullmatch(r"how.*|given.*|way|kind", plain_name(heading))
        best = max(ranks, key=ranks.__getitem__) if any(ranks.values()) else ""
        roles.append("way" if is_way else best)
    is_header = "source" in roles and {"value", "uncertainty"} & set(roles)
    return roles if is_header and not any(map(parse_number, header)) else None


def _entry(text: str) -> float | str:
    """What is not a number goes in as typed, and is refused in its cell."""
    return text if (number := parse_number(text)) is None else number


def _estimate(quantity: Data) -> Any:
    """The input's estimate, which may come from readings or limits that a paste replaces."""
    given = {k: quantity[k] for k in ("value", "readings", "between") if k in quantity}
    try:
        return Quantity.parse(given).estimate
    except InputError:
        return quantity.get("value", 0)


def _changed(quantity: Data, row: dict[str, str]) -> Data:
    old = way_of(quantity)
    size = row.get("uncertainty") or (quantity.get(WAYS[old].key, 0) if "way" in row else None)
    if size and "way" not in row and old in (None, "standard"):
        quantity = with_amount({"value": 0} | quantity, _entry(str(size)))
        old, size = way_of(quantity), None
    if "way" in row or (size and not WAYS[old].key):
        way, more = named_way(row.get("way") or ("standard" if size else "exact"))
        quantity = given_as(quantity, way, _estimate(quantity), 0) | more
    amounts = [key for key in AMOUNT_KEYS if key in quantity]
    if size and not amounts:
        raise InputError("an exact input has no uncertainty. Empty one of the two cells.")
    changes: Data = {amounts[0]: _entry(str(size))} if size else {}
    if row.get("value"):
        if quantity.keys() & KEYS_WITH_VALUE:
            raise InputError(
                "this input's value follows from its readings or limits. Empty the cell"
            )
        changes["value"] = _entry(row["value"])
    if "unit" in row:
        changes["unit"] = row["unit"]
    if amounts and (shape := row.get("distribution")):
        changes["distribution"] = (
            standard_name(shape) if standard_name(shape) in SHAPES else cells.distribution(shape)
        )
    if amounts and (dof := cells.degrees_of_freedom(row.get("dof", ""))) < float("inf"):
        changes["dof"] = dof
    return quantity | changes


def pasted(inputs: Data, block: str, start: str, column: int) -> tuple[Data, str]:
    """The inputs after a paste into the row of `start`, and what to say of it.

    Rows that begin with a name go to the input of that name, and others go down from the cell.
    """
    lines = [line for line in block[: MAX_LENGTH + 1].splitlines() if line.strip()]
    if len(block) > MAX_LENGTH or len(lines) > MAX_INPUTS + 1:
        raise InputError(f"The block is too large. Paste at most {MAX_INPUTS} rows.")
    separator = "\t" if "\t" in block else ";"
    rows = [[cells.text_of(cell) for cell in line.split(separator)[:50]] for line in lines]
    if not rows:
        return inputs, ""
    header = _roles(rows[0])
    is_named = header or not column or all(respelt(row[0], inputs) in inputs for row in rows)
    roles = header or COLUMN_ROLES[0 if is_named else column :]
    headings, rows = rows[0] if header else [], rows[bool(header) :]
    if any(any(row[len(roles) :]) for row in rows):
        raise InputError(
            "The block is wider than the table from that cell on. Paste it further left."
        )
    headed = zip(headings, roles, strict=False)
    if lost := join_names(quoted(h) for h, role in headed if role in ("divisor", "sensitivity")):
        raise InputError(f"An input has no {lost}. For such a table, use a budget sheet.")
    below = list(inputs)[list(inputs).index(start) :] if start in inputs else []
    if not is_named and len(rows) > len(below):
        raise InputError("The block has more rows than there are inputs. Begin each with its name.")
    is_standard = any(map(columns.is_standard, headings))
    changed, assumed = dict(inputs), []
    for number, written in enumerate(rows):
        row = dict(zip(roles, written, strict=False))
        name = respelt(row["source"], inputs) if is_named else below[number]
        try:
            if not re.fullmatch(NAME, name):
                raise InputError(f"{quoted(name)} is not a name. Use letters, digits and _.")
            old = changed.get(name, {"value": 0, "unit": ""})
            if row.get("uncertainty") and not row.get("way"):
                row.pop("way", None)
                row |= {"way": "standard"} if is_standard else {}
            changed[name] = _changed(old, row)
        except InputError as error:
            place = f"The pasted block, row {number + 1 + bool(header)}"
            raise InputError(f"{place}: {error.problem.rstrip('.')}.") from None
        if row.get("uncertainty") and "way" not in row:
            assumed.append(WAYS[way_of(changed[name])].words)
    said = f"Pasted {len(rows)} {plural('row', len(rows))}."
    if assumed:
        said += (
            f" The uncertainties are taken as “{join_names(dict.fromkeys(assumed))}”: check that."
        )
    return changed, " ".join([said, *_decimal_mark_notes(rows)])


def _decimal_mark_notes(rows: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """Whether a mark may separate thousands, as for any table."""
    width = max(map(len, rows), default=0)
    written = list(zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True))
    typed = tuple(zip(*map(table_cells.typed_column, written), strict=True))
    return table_cells.decimal_mark_notes(
        Table(("",) * width, typed, "The pasted block"), written, "\t"
    )
