"""The roles of a curve's columns: x, the repeats of y, and their uncertainties."""

from collections.abc import Mapping

from labtools.tables.columns import Role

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


def replicates(columns: Mapping[str, int]) -> list[tuple[int, int]]:
    """Each column of y, after the column of its x."""
    ys = sorted((key for key in columns if key.startswith("y")), key=lambda key: (len(key), key))
    return [(columns.get(f"x{key[1:]}", columns["x"]), columns[key]) for key in ys]
