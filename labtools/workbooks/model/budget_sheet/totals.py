"""A sheet's own u and U, wherever they stand, held against those that its sources give.

A figure with a total's label is checked whatever it is. Any other must be recognised by its
digits: as a right total, or as one of the usual mistakes.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from labtools.base import units
from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.paths import Data
from labtools.gum.ways import stated_factor
from labtools.tables.table import Row
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.audit import CellCheck, in_unit
from labtools.workbooks.model.budget_sheet.columns import unit_in
from labtools.workbooks.model.budget_sheet.rows import SheetRows, kind_of_label
from labtools.workbooks.model.budget_sheet.sources import SheetSource

Meaning = Literal["u", "variance", "U"]
NAMES: dict[Meaning, str] = {"u": "combined u", "variance": "combined variance", "U": "expanded U"}
NOT_FOUND = "not found"
USUAL_K = 2
LARGEST_K = 14  # Student's factor for 95.45 % and one degree of freedom

_VARIANCE = re.compile(r"(?i:varian|wariancja|²|\^ ?2|^(?!root|rss).*sum of (?:the )?squares)")
_EXPANDED = re.compile(r"(?i:expanded|erweitert|rozszerzona|élargie)")
_K_LABEL = re.compile(r"(?i:k\W*$|k ?\(|(?:coverage|erweiterungs|k)[ -]?fa[ck]tor|.*\Wk\W*$)")
_TOTAL = re.compile(r"(?i:total|overall|sum|gesamt)")
_EQUATION = re.compile(r"(.*?(?<!\bk)(?<!\bk )[=:] ?±? ?)(\d\S*?(?: [^\s,;(]+)?)([,;]? \W*k\b.*)?")


class SheetFigure(NamedTuple):
    """A number outside the sources' rows."""

    cell: CellCheck
    unit: str
    heading: str = ""

    def against(self, total: float, unit: str, *, is_squared: bool = False) -> CellCheck:
        """`total` is in `unit`, the result's."""
        own = self.unit.removesuffix("²") if is_squared else self.unit
        return replace(self.cell, computed=in_unit(total, unit, own) ** (2 if is_squared else 1))

    def can_be_in(self, unit: str) -> bool:
        own = self.unit.removesuffix("²")
        return own in ("", unit) or not unit or units.are_alike(own, unit)


class Total(NamedTuple):
    meaning: Meaning
    check: CellCheck
    k: float = 1


def mistakes(sources: Sequence[SheetSource], u: float) -> dict[str, float]:
    """What the usual mistakes would give in place of u, each after the words for it."""
    plain = sum(abs(source.contribution) for source in sources)
    return {"the contributions' plain sum, and not the root of their squares": plain} | {
        f"what they give without {quoted(s.input.name)}": math.sqrt(
            max(0, u * u - s.contribution**2)
        )
        for s in sources
    }


def _cells_of(rows: SheetRows, row: int) -> Row:
    """A negative row is a line above the header."""
    return rows.table.above[row] if row < 0 else rows.table.rows[row][:100]


def figures_in(rows: SheetRows, row: int, unit: str) -> list[SheetFigure]:
    """A row's numbers that are no shares. Those in the columns of factors are a last resort."""
    line = _cells_of(rows, row)
    numbers, found = rows.numbers(row) if row >= 0 else {}, []
    for column, cell in enumerate(line):
        heading = rows.table.header[column] if row >= 0 else ""
        stated, before, after = numbers.get(column) if row >= 0 else cells.amount(cell), "", ""
        if not stated and (equation := _EQUATION.fullmatch(cells.text_of(cell)[:200])):
            stated, before, after = cells.amount(equation[2]), equation[1], equation[3] or ""
        if stated:
            beside = "".join(map(cells.text_of, line[column + 1 : column + 2]))
            beside = (
                rows.unit_after(row, column) if row >= 0 else beside * units.is_reviewed(beside)
            )
            own = stated.unit or unit_in(heading) or beside
            check = CellCheck(row, column, stated, 0, before=before, after=after)
            found += [SheetFigure(check, own, heading)] if own != "%" or unit == "%" else []
    aside = [rows.columns.get(role) for role in ("dof", "divisor") if row >= 0]
    if row >= 0 and rows.text(row, "sensitivity") == "1":
        aside.append(rows.columns["sensitivity"])
    return [figure for figure in found if figure.cell.column not in aside] or found


def is_telling(check: CellCheck) -> bool:
    """Whether a figure agrees so closely that this says what it is, without any label."""
    size, miss = abs(check.stated.number), abs(abs(check.stated.number) - check.computed)
    allowed = check.stated.tolerance + check.earlier_rounding / 2
    return bool(size) and miss <= (1e-9 * size if check.stated.is_round else allowed)


@dataclass
class _Line:
    """A row that is no source, or a line above the header."""

    row: int
    label: str
    text: str
    figures: list[SheetFigure]

    @property
    def labelled_as(self) -> Meaning | None:
        kind, is_plain = kind_of_label(self.label.partition("=")[0].strip())
        is_title = self.row < 0 and not is_plain  # such as "Expanded uncertainty of the master"
        if kind == "source" or is_title or _K_LABEL.match(self.label):
            return None
        is_total = kind == "combined" or _TOTAL.match(self.label)
        is_expanded = _EXPANDED.search(self.label) or (stated_factor(self.label) or 1) > 1
        if kind == "expanded" or (is_total and is_expanded):
            return "U"
        if is_total and _VARIANCE.search(self.label):
            return "variance"
        return "u" if kind == "combined" else None

    @property
    def k(self) -> float | None:
        if _K_LABEL.match(self.label) and not stated_factor(self.label):
            return next(iter(self.possible_ks), None)
        return stated_factor(self.text)

    @property
    def possible_ks(self) -> list[float]:
        numbers = (figure.cell.stated.number for figure in self.figures)
        return [number for number in numbers if 1 <= number <= LARGEST_K]


class Totals:
    """The totals that a sheet states, each checked. `u` is ours, in `unit`."""

    def __init__(
        self, rows: SheetRows, sources: Sequence[SheetSource], u: float, unit: str
    ) -> None:
        self.rows, self.sources, self.u, self.unit = rows, sources, u, unit
        table = rows.table
        others = [row for row, kind in enumerate(rows.kinds) if kind != "source"]
        self._lines = [self._line(row) for row in (*range(-len(table.above), 0), *others)]
        self.unchecked_U = False  # whether the sheet has a U, but no k to check it with
        self.found: list[Total] = []
        self._find_combined()
        self._find_expanded()

    def _line(self, row: int) -> _Line:
        texts = [text for cell in _cells_of(self.rows, row) if (text := cells.text_of(cell))]
        label = self.rows.label(row) if row >= 0 else next(iter(texts), "")
        figures = figures_in(self.rows, row, self.unit)
        figures = [figure for figure in figures if row >= 0 or figure.can_be_in(self.unit)]
        return _Line(row, label[:200], " ".join(texts), figures)

    def _free(self, line: _Line) -> list[SheetFigure]:
        taken = {(total.check.row, total.check.column) for total in self.found}
        return [figure for figure in line.figures if (line.row, figure.cell.column) not in taken]

    def _unlabelled(self) -> Iterator[SheetFigure]:
        estimates = self.rows.columns.get("value")
        for line in self._lines:
            if not (line.labelled_as or _K_LABEL.match(line.label)):
                for figure in self._free(line):
                    is_estimate = (
                        line.row >= 0 and figure.cell.column == estimates and line.figures[1:]
                    )
                    if figure.can_be_in(self.unit) and not is_estimate:
                        yield figure

    @staticmethod
    def _likeliest(checks: Sequence[CellCheck]) -> CellCheck:
        """A row's last number, or the one before it, if ν or k follows."""
        return next((c for c in checks[-2:] if c.stated.number and c.agrees), checks[-1])

    def _find_combined(self) -> None:
        u, unit, found = self.u, self.unit, self.found
        for line in (line for line in self._lines if line.labelled_as == "u"):
            squares = [f for f in line.figures if _VARIANCE.search(f.heading)]
            checks = (figure.against(u, unit, is_squared=True) for figure in squares)
            found += [Total("variance", check) for check in checks if check.agrees]
        for meaning in ("variance", "u"):
            own = [line for line in self._lines if line.labelled_as == meaning and self._free(line)]
            for line in own:
                is_squared = meaning == "variance"
                check = self._likeliest(
                    [f.against(u, unit, is_squared=is_squared) for f in self._free(line)]
                )
                is_last = not any(
                    (other.row < 0) == (line.row < 0) for other in own[own.index(line) + 1 :]
                )
                if is_last or check.agrees:  # an earlier one may be a subtotal
                    found.append(Total(meaning, check))
        for figure in list(self._unlabelled()):
            if is_telling(check := figure.against(u, unit)):
                found.append(Total("u", check))
            elif is_telling(check := figure.against(u, unit, is_squared=True)):
                found.append(Total("variance", check))
        if not self.of("u"):
            found += [Total("u", check) for check in self._wrong_or_coarse()][:1]

    def _wrong_or_coarse(self) -> Iterator[CellCheck]:
        """Figures without a label of u that may still be meant for it, the likeliest first."""
        u, unit, ks = self.u, self.unit, [USUAL_K, *self._stated_ks()]
        figures = [
            figure
            for figure in self._unlabelled()
            if not any(is_telling(figure.against(k * u, unit)) for k in ks if k > 1)
        ]
        wrong = list(mistakes(self.sources, u).values()) if len(self.sources) > 2 else []
        for figure in figures:
            if any(is_telling(figure.against(number, unit)) for number in wrong):
                yield figure.against(u, unit)
        for line in reversed(self._lines):
            is_result = line.row >= 0 and self.rows.kinds[line.row] == "combined"
            own = [figure for figure in figures if figure.cell.row == line.row]
            if line.row >= 0 and not is_result:  # under other columns, a total is their sum
                own = [f for f in own if self._is_under_uncertainties(f)]
            is_total = _TOTAL.match(line.label) and kind_of_label(line.label)[1]
            if own and (is_result or is_total) and not self.found:
                yield self._likeliest([figure.against(u, unit) for figure in own])

    def _is_under_uncertainties(self, figure: SheetFigure) -> bool:
        is_whole = figure.cell.stated.number in (1, 100)  # the sum of shares
        column = figure.cell.column
        return column == self.rows.columns["uncertainty"] or not (
            is_whole or column in self.rows.columns.values()
        )

    def _stated_ks(self) -> list[float]:
        """Those in rows or settings of their own. The k of another total's row comes last."""
        lines = sorted(self._lines, key=lambda line: not _K_LABEL.match(line.label))
        return [k for line in lines if line.labelled_as != "u" and (k := line.k)]

    def _expanded(self, figure: SheetFigure, k: float, u: float) -> Total:
        """The sheet may have multiplied its rounded u by its unrounded k."""
        combined = (t.check for t in self.found if t.meaning == "u" and t.check.computed)
        share = max((check.stated.last_digit / check.computed for check in combined), default=0)
        check = figure.against(k * u, self.unit)
        share += 0.005 / k if k % 1 else 0
        return Total("U", replace(check, earlier_rounding=share * check.computed), k)

    def _find_expanded(self) -> None:
        stated, u = self._stated_ks(), self.u
        bare = (k for line in self._lines if not line.labelled_as for k in line.possible_ks)
        possible = [*stated, *bare, USUAL_K]
        possible = [k for k in dict.fromkeys(possible) if k > 1][:20]
        for line in (line for line in self._lines if line.labelled_as == "U" and self._free(line)):
            figures = self._free(line)
            divisor = cells.amount(self.rows.text(line.row, "divisor")) if line.row >= 0 else None
            k = line.k or stated_factor(figures[-1].heading) or (divisor and divisor.number)
            beside = [number for number in line.possible_ks if figures[1:]]
            ks = [k] if k and k > 1 else stated or [*possible, *beside]
            totals = [self._expanded(figure, each, u) for each in ks for figure in figures[-2:]]
            agreeing = [t for t in totals if t.check.agrees and t.check.stated.number]
            if agreeing or stated or ks == [k]:
                figure = next(
                    (f for f in figures[::-1] if f.cell.stated.number != ks[0]), figures[-1]
                )
                self.found.append(agreeing[0] if agreeing else self._expanded(figure, ks[0], u))
            else:
                self.unchecked_U = True
        own = [
            u * t.check.stated.number / t.check.computed for t in self.of("u") if t.check.computed
        ]
        for figure in list(self._unlabelled()):
            if (
                figure.cell.stated.number in possible
                and not figure.unit
                and figure.cell.stated.is_round
            ):
                continue
            for k in stated or possible:
                if k > 1 and any(
                    is_telling(self._expanded(figure, k, size).check) for size in (u, *own)
                ):
                    self.found.append(self._expanded(figure, k, u))
                    break

    def of(self, *meanings: Meaning) -> list[Total]:
        """The totals with these meanings, those that differ first."""
        own = [total for meaning in meanings for total in self.found if total.meaning == meaning]
        return sorted(own, key=lambda total: total.check.agrees)

    def checked(self) -> dict[str, Total | None]:
        """The total that decides the outcome for u, and the one for U."""
        return {
            "u": next(iter(self.of("u", "variance")), None),
            "U": next(iter(self.of("U")), None),
        }

    def outcomes(self) -> dict[str, str]:
        return {
            name: NOT_FOUND if not total else "agrees" if total.check.agrees else "differs"
            for name, total in self.checked().items()
        }

    def details(self) -> Data:
        stated = {m: next((t.check.stated.number for t in self.of(m)), None) for m in NAMES}
        return {
            "sheet_u": stated["u"],
            "sheet_U": stated["U"],
            "sheet_agrees": all(total.check.agrees for total in self.found) if self.found else None,
            "sheet_checks": self.outcomes(),
        }

    def cause(self, total: Total) -> str:
        """The mistake that would give a total that differs, if it is one of the usual."""
        check, u = total.check, self.u

        def gives(number: float) -> bool:
            ratio = (number / u) ** (2 if total.meaning == "variance" else 1)
            return replace(check, computed=ratio * check.computed).agrees

        if check.agrees or not (u and check.stated.number):
            return ""
        (plain, plain_sum), *others = mistakes(self.sources, u).items()
        without = [words for words, number in others if gives(number)]
        if len(without) == 1:
            return without[0]
        if len(self.sources) > 1 and gives(plain_sum):
            return plain
        if total.meaning == "U" and gives(u / total.k):
            return "u itself, without the factor k"
        is_square = replace(check, computed=check.computed * check.computed).agrees
        return (
            "the sum of the squares, without the root" if total.meaning == "u" and is_square else ""
        )

    def warnings(self, fix: Fix) -> Iterator[Message]:
        for total in filter(None, self.checked().values()):
            if (check := total.check).agrees:
                continue
            place = (
                "above the header" if check.row < 0 else f"in row {self.rows.table.line(check.row)}"
            )
            with_k = f" with k = {total.k:g}" if total.meaning == "U" else ""
            advice = (
                f"Its figure is {cause}." if (cause := self.cause(total)) else "Check its formulas."
            )
            text = (
                f"The sheet's {NAMES[total.meaning]} is {written(check)} {place}, but its rows "
                f"give {format_number(check.computed, 4)}{with_k}. {advice}"
            )
            yield Message("sheet-total-differs", text, fix)


def written(check: CellCheck) -> str:
    """The sheet's figure, with the digits that it has there."""
    stated = check.stated
    places = max(0, -round(math.log10(stated.last_digit)))
    number = f"{stated.number:.{places}f}" if places < 7 else format_number(stated.number, 6)
    return f"{number} {stated.unit}".strip()
