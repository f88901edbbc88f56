"""Which rows of a budget sheet are sources, and which are totals or headings."""

import re
from collections.abc import Mapping
from typing import Literal

from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.base.units import is_reviewed
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells

Kind = Literal["source", "combined", "expanded", "other"]

_OPENINGS: dict[Kind, str] = {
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
    r"|of|freedom|squares?|variances?|u ?c?|k|y|[νv] ?eff)\b|\([^)]{0,20}\)|[\W\d_])"
)
_HEADING = re.compile(r"(?i:type? ?[AB]\b.*)|.*:")


class Rows:
    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self.table, self.columns = table, columns
        self.notes: list[str] = []
        self.kinds = self._kinds()

    def text(self, row: int, part: str) -> str:
        at = self.columns.get(part)
        return "" if at is None else cells.text_of(self.table.rows[row][at])

    def heading(self, part: str) -> str:
        return self.table.header[self.columns[part]] if part in self.columns else ""

    def label(self, row: int) -> str:
        """A total's label may stand in any column."""
        texts = map(cells.text_of, self.table.rows[row][:100])
        return self.text(row, "source") or next((t for t in texts if t and not cells.amount(t)), "")

    def place(self, row: int) -> str:
        return f"row {self.table.line(row)} ({quoted(self.label(row))})"

    def figures(self, row: int) -> dict[int, cells.Amount]:
        """By their columns. What stands before the names can only number the rows."""
        after = list(enumerate(self.table.rows[row][:100]))[self.columns["source"] + 1 :]
        return {column: found for column, cell in after if (found := cells.amount(cell))}

    def unit_after(self, row: int, column: int) -> str:
        """A total's unit is in the column of units, or else in the next cell."""
        beside = "".join(map(cells.text_of, self.table.rows[row][column + 1 : column + 2]))
        return self.text(row, "unit") or (beside if is_reviewed(beside) else "")

    def of_kind(self, kind: Kind) -> list[int]:
        return [row for row, own in enumerate(self.kinds) if own == kind]

    def _opening(self, row: int) -> tuple[Kind, bool]:
        """The kind of total that its label begins like, and whether it can be nothing else."""
        label = self.label(row)[:200]
        for kind, pattern in _OPENINGS.items():
            if match := re.match(pattern, label):
                return kind, not _OF_A_TOTAL.sub("", label[match.end() :])
        return "source", False

    def _kinds(self) -> list[Kind]:
        openings = [self._opening(row) for row in range(len(self.table.rows))]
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
        kinds: list[Kind] = []
        for row, (kind, is_plain) in enumerate(openings):
            is_combined = is_plain and kind == "combined"
            is_subtotal = is_combined and not self.text(row, "divisor")
            if may_be_total[row] and (row > last or is_subtotal or self._follows_a_total(kinds)):
                if row < last or (self.text(row, "uncertainty") and not is_plain):
                    self.notes.append(
                        f"The sheet's {self.place(row)} is passed over as a total. If it is a "
                        "source, give it a distribution."
                    )
                kinds.append(kind)
                continue
            if row > 1 and (is_combined or (is_plain and row == last)):
                text = f"The sheet's {self.place(row)} counts as a source. If it is a total, "
                fix = Fix("Leave it out", rows=(self.table.position(row) + 1,))
                self.notes.append(Message("TODO", f"{text}leave it out.", fix))
            kinds.append(self._unlabelled(row, row > last, kinds))
        return kinds

    @staticmethod
    def _follows_a_total(kinds: list[Kind]) -> bool:
        return next((kind for kind in reversed(kinds) if kind != "other"), "source") != "source"

    def _unlabelled(self, row: int, is_after_last: bool, above: list[Kind]) -> Kind:
        """A heading, a closing line, or the result under its own name. Else it is a source."""
        if self.text(row, "uncertainty") and not is_after_last:
            return "source"
        says = {part for part in self.columns if part != "source" and self.text(row, part)}
        is_closing = is_after_last and self._follows_a_total(above)
        if is_closing or (not says and _HEADING.fullmatch(self.label(row))):
            return "other"
        figures = self.figures(row).items()
        has_own = any(found.number for at, found in figures if at not in self.columns.values())
        is_result = is_after_last and has_own and not says & {"distribution", "sensitivity"}
        return "combined" if is_result else "source"
