"""The slider for a step of the lesson, which changes the number of series."""

from labtools.base.paths import Data
from labtools.tables.table import Table
from labtools.widgets.controls import derived_slider


def _with_series(draft: Data, count: float) -> Data:
    """The run's first six series, again and again."""
    table, taken = draft["readings"], range(2 * round(count / 2))
    header = (table.header[0], *(f"M{i + 1}" for i in taken))
    rows = tuple((row[0], *(row[1 + i % 6] for i in taken)) for row in table.rows)
    return draft | {"readings": Table(header, rows)}


series = derived_slider(
    "Series, up and down",
    "",
    (6, 60, 2),
    lambda draft: len(draft["readings"].header) - 1,
    _with_series,
)
