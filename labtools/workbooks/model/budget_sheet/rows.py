"""Which rows of a budget sheet are sources, and which are totals or headings."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Literal

from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data
from labtools.base.units import is_reviewed
from labtools.tables import contents
from labtools.tables.columns import ColumnChoices, choice_for
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells

RowKind = Literal["source", "combined", "expanded", "other"]

_OPENINGS: dict[RowKind, str] = {
    "combined": r"(?i:combined|kombinierte?|(?:niepewność )?złożona|incertitude (?:type )?composée"
    r"|u ?c\b|u ?\(y\)|rss\b|root sum)",
    "expanded": r"(?i:expanded|erweiterte?|(?:niepewność )?rozszerzona|incertitude élargie)"
    r"|U(?=$| ?\()",
    "other": r"(?i:total\b|overall|sum\b|summe\b|gesamt\w*|coverage|k$|effective deg\w*"
    r"|[νv] ?eff|result\b|ergebnis)",
}
# All that may follow the opening of a label that can be nothing but a total's.
_OF_A_TOTAL = re.compile(
    r"(?i:\b(?:standard|std|measurement|uncertainty|\w*unsicherheit|niepewność|standardowa|factor"
    r"|of|freedom|expanded|squares?|variances?|u ?c?|k|y|[νv] ?eff)\b|\([^)]{0,20}\)|[\W\d_])"
)
_HEADING = re.compile(r"(?i:type? ?[AB]\b.*)|.*:")


def kind_of_label(label: str) -> tuple[RowKind, bool]:
    """The kind of total that a label begins like, and whether it can be nothing else."""
    for kind, pattern in _OPENINGS.items():
        if match := re.match(pattern, label[:200]):
            return kind, not _OF_A_TOTAL.sub("", label[match.end() : 200])
    return "source", False


class SheetRows:
    """`sure_sources` are the labels of rows that the user has called sources."""

    def __init__(
        self,
        table: Table,
        columns: Mapping[str, int],
        choices: ColumnChoices,
        sure_sources: Collection[str],
    ) -> None:
        self.table, self.columns = table, columns
        self.choices, self.sure_sources = choices, sure_sources
        self.notes: list[Message] = []
        self.kinds = self._kinds()

    def text(self, row: int, role: str) -> str:
        at = self.columns.get(role)
        return "" if at is None else cells.text_of(self.table.rows[row][at])

    def heading(self, role: str) -> str:
        return self.table.header[self.columns[role]] if role in self.columns else ""

    def label(self, row: int) -> str:
        """A total's label may stand in any column."""
        texts = map(cells.text_of, self.table.rows[row][:100])
        return self.text(row, "source") or next((t for t in texts if t and not cells.amount(t)), "")

    def place(self, row: int) -> str:
        return f"row {self.table.line(row)} ({quoted(self.label(row))})"

    @cached_property
    def _counters(self) -> set[int]:
        """The columns before the names that only number the rows."""
        before = set(range(self.columns["source"])) - set(self.columns.values())
        return {at for at in before if contents.counts(contents.numbers_in(self.table, at))}

    def numbers(self, row: int) -> dict[int, cells.CellNumber]:
        """A row's numbers by their columns."""
        line = enumerate(self.table.rows[row][:100])
        own = (
            (at, c) for at, c in line if at != self.columns["source"] and at not in self._counters
        )
        return {column: found for column, cell in own if (found := cells.amount(cell))}

    def unit_after(self, row: int, column: int) -> str:
        """A total's unit is in the column of units, or else in the next cell."""
        beside = "".join(map(cells.text_of, self.table.rows[row][column + 1 : column + 2]))
        return self.text(row, "unit") or (beside if is_reviewed(beside) else "")

    def not_using(self, columns: Collection[int]) -> Data:
        """The changes to the study that take any role from these columns."""
        names = [choice_for(self.table, column) for column in columns]
        forgotten = {f"columns.{role}": None for role, at in self.columns.items() if at in columns}
        return forgotten | {"unused_columns": [*self.choices.unused, *names]}

    def is_described(self, row: int) -> bool:
        return any(self.text(row, role) for role in ("distribution", "divisor"))

    def is_sure_source(self, row: int) -> bool:
        return self.label(row)[:200] in self.sure_sources

    def taken_as_source(self, row: int, reason: str) -> Message:
        return Message.assumption(
            "total-as-source",
            f"The sheet's {self.place(row)} counts as a source, although {reason}.",
            Fix("Leave it out", rows=(self.table.position(row) + 1,)),
            confirmation=self._as_source(row),
            was_warning=True,
        )

    def taken_as_total(self, row: int, further: str = "") -> Message:
        return Message.assumption(
            "source-as-total",
            f"The sheet's {self.place(row)} is skipped as a total{further}.",
            Fix("It is a source", self._as_source(row)),
            statement=f"The row {quoted(self.label(row))} is a total.",
            was_warning=True,
        )

    def _as_source(self, row: int) -> dict[str, list[str]]:
        return {"budget.sources": [*self.sure_sources, self.label(row)[:200]]}

    def of_kind(self, kind: RowKind) -> list[int]:
        return [row for row, own in enumerate(self.kinds) if own == kind]

    def opening(self, row: int) -> tuple[RowKind, bool]:
        return ("source", False) if self.is_sure_source(row) else kind_of_label(self.label(row))

    def _kinds(self) -> list[RowKind]:
        openings = [self.opening(row) for row in range(len(self.table.rows))]
        may_be_total = [
            (is_plain or kind in ("combined", "expanded"))
            and not (self.text(row, "uncertainty") and self.text(row, "distribution"))
            for row, (kind, is_plain) in enumerate(openings)
        ]
        last, is_below = -1, False
        for row, may in enumerate(may_be_total):
            size, has_shape = self.text(row, "uncertainty"), self.text(row, "distribution")
            is_below = is_below or (may and openings[row][0] != "other" and last >= 0)
            if size and not may and (has_shape or not is_below or cells.amount(size)):
                last, is_below = row, False  # under a total, words are a signature or a remark
        kinds: list[RowKind] = []
        for row, (kind, is_plain) in enumerate(openings):
            is_subtotal = is_plain and kind == "combined" and not self.text(row, "divisor")
            if may_be_total[row] and (row > last or is_subtotal or self._follows_a_total(kinds)):
                if row < last or (self.text(row, "uncertainty") and not is_plain):
                    self.notes.append(self.taken_as_total(row))
                kinds.append(kind)
                continue
            kinds.append(self._unlabelled(row, row > last, kinds))
        return kinds

    @staticmethod
    def _follows_a_total(kinds: list[RowKind]) -> bool:
        return next((kind for kind in reversed(kinds) if kind != "other"), "source") != "source"

    def _unlabelled(self, row: int, is_after_last: bool, above: list[RowKind]) -> RowKind:
        """A heading, a closing line, or the result under its own name. Else it is a source."""
        if self.is_sure_source(row) or (self.text(row, "uncertainty") and not is_after_last):
            return "source"
        says = {role for role in self.columns if role != "source" and self.text(row, role)}
        is_closing = is_after_last and self._follows_a_total(above)
        if is_closing or (not says and _HEADING.fullmatch(self.label(row))):
            return "other"
        figures = self.numbers(row).items()
        has_own = any(found.number for at, found in figures if at not in self.columns.values())
        is_result = is_after_last and has_own and not says & {"distribution", "sensitivity"}
        return "combined" if is_result else "source"
