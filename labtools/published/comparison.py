"""A table of printed figures beside computed ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from labtools.base.errors import join_names
from labtools.base.presentation import Entry, FormattedNumber, Tabular, entry_text, rounded

LEGEND = """\
A figure agrees (✓) if ours rounds to the printed one, or lies within the tolerance in its note.
Where the print differs (≠), ours is held to the figure of a separate calculation instead.
"""


class MovedError(AssertionError):
    """A computed figure no longer agrees with its source."""


@dataclass(frozen=True)
class Row:
    """`printed` is text, as its last digit sets the tolerance.

    Where the print is wrong or is of other data, `right` is what a separate calculation gives.
    """

    name: str
    printed: str
    ours: float
    note: str = ""
    right: str = ""
    within: float = 0  # a wider tolerance, such as for Monte Carlo

    @property
    def _last_place(self) -> float:
        return 10.0 ** int(Decimal(self.right or self.printed).as_tuple().exponent)

    @property
    def holds(self) -> bool:
        tolerance = self.within or 0.5001 * self._last_place
        return abs(self.ours - float(self.right or self.printed)) <= tolerance

    def cells(self) -> list[Entry]:
        ours = rounded(self.ours, max(self._last_place, self.within))
        differs = self.right and self.printed != "—"
        mark = "✗ moved" if not self.holds else "≠" if differs else "✓"
        note = f"{self.note} " + (f"Tolerance {self.within:g}." if self.within else "")
        printed = FormattedNumber(0, self.printed.replace("-", "−"))
        return [self.name, printed, ours, mark, note.strip()]


@dataclass(frozen=True)
class Comparison:
    title: str
    rows: Sequence[Row]
    source: str = "Printed"

    def table(self) -> Tabular:
        header = ["Figure", self.source, "Ours", "", "Note"]
        return Tabular(self.title, header, [row.cells() for row in self.rows])

    def checked(self) -> Tabular:
        if moved := [f"{row.name} is {row.ours:.6g}" for row in self.rows if not row.holds]:
            raise MovedError(f"{self.title}: {join_names(moved)}, which is out of tolerance.")
        return self.table()

    def markdown(self) -> str:
        return as_markdown(self.table())


def as_markdown(table: Tabular) -> str:
    rule = ["--:" if table.is_numeric(i) else "---" for i in range(len(table.header))]
    rows = (
        f"| {' | '.join(map(entry_text, line))} |" for line in (table.header, rule, *table.rows)
    )
    return "\n".join([f"## {table.title}", "", *rows, ""])
