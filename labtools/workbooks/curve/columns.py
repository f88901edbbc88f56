"""The roles of a curve's columns: x, the repeats of y, and their uncertainties."""

from collections.abc import Mapping

from labtools.base.errors import InputError
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import is_in_capitals, parse_uncertainty_heading

MAX_REPLICATES = 50
# These only hint, since a reading can be x: a thermometer's is, for its correction.
_STANDARDS = ("reference", "standard", "nominal", "applied", "true value", "reference value")
_RESPONSES = ("reading", "indication", "response", "output", "signal", "measured")
ROLES = (
    Role("x", hints=_STANDARDS, most=MAX_REPLICATES, several="the x of each", pairs_with="y"),
    Role("y", hints=_RESPONSES, most=MAX_REPLICATES),
    Role("u_x", required=False, uncertainty_of=("x",)),
    Role("u_y", required=False, uncertainty_of=("y",)),
)


def refuse_missing_k(table: Table, columns: Mapping[str, int], chosen: Mapping[str, str]) -> None:
    """A column that the user has chosen, or one in a header of capitals, is only asked about."""
    for name in ("x", "y"):
        if (column := columns.get(f"u_{name}")) is None or f"u_{name}" in chosen:
            continue
        heading = table.header[column]
        if parse_uncertainty_heading(heading).k is None and not is_in_capitals(heading):
            raise InputError(
                f"{table.column_place(column)}: this reads as an expanded uncertainty, but has no "
                f'k. Name it "U({name}), k = 2", or "u({name})" if it has standard uncertainties.'
            )


def replicates(columns: Mapping[str, int]) -> list[tuple[int, int]]:
    """Each column of y, after the column of its x."""
    ys = sorted((key for key in columns if key.startswith("y")), key=lambda key: (len(key), key))
    return [(columns.get(f"x{key[1:]}", columns["x"]), columns[key]) for key in ys]
