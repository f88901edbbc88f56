"""The certificate to print: HTML without scripts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from labtools.base.numbers import format_for_display, significant
from labtools.base.presentation import Entry, FormattedNumber, Markup, Tabular, with_unit
from labtools.base.text import visible
from labtools.documents.certificate.content import (
    CertificateCell,
    CertifiedValue,
    Listing,
    Stated,
    how_u_is_stated,
)
from labtools.documents.certificate.issue import EXAMPLE, SCOPE, Issue
from labtools.documents.templates import rendered
from labtools.study.certificate import Certificate

REQUIRED = ("number", "date", "laboratory", "item")
MAX_PREVIEWED_ROWS = 250
_BESIDE_A_VALUE = ("Coverage interval", "U", "k", "u", "Limits", "Accepted", "Decision")
_Column = tuple[str, str]  # a cell's name, and which part of it


class _Printed(NamedTuple):
    text: str
    unit: str | None = None  # None for words


@dataclass(frozen=True)
class _Printer:
    has_commas: bool

    def sentence(self, text: str) -> str:
        """One of ours, never the user's."""
        return re.sub(r"\.(?=\d)", ",", text) if self.has_commas else text

    def equation(self, text: str) -> str:
        """With decimal commas, a function's arguments stand apart by semicolons."""
        return self.sentence(text.replace(",", ";") if self.has_commas else text)

    def number(self, text: str) -> str:
        return self.sentence(format_for_display(text))

    def _stated(self, stated: Stated) -> Iterator[tuple[str, _Printed]]:
        """A size is in mm, and its U in µm."""
        amount = stated.amount
        unit, size = stated.read_as or (amount.unit, 1)

        def text(each: CertifiedValue) -> str:
            return self.number(each.text(1 / size))

        yield "", _Printed(text(amount), unit)
        if stated.interval:
            ends = (text(replace(amount, value=end)) for end in stated.interval)
            yield "Coverage interval", _Printed(" to ".join(ends), unit)
        yield "U", _Printed(self.number(stated.expanded_text()), amount.unit)
        if not stated.interval:
            yield "k", _Printed(self.number(stated.k_text), "")
        for part, (lower, upper) in (("Limits", stated.limits), ("Accepted", stated.acceptance)):
            if limits := [text(amount.like(end)) for end in (lower, upper) if end is not None]:
                sign = "≤ " if lower is None else "≥ " if upper is None else ""
                span = f"±{limits[1]}" if upper and lower == -upper else sign + " to ".join(limits)
                is_empty = lower is not None and upper is not None and lower > upper
                yield part, _Printed("nothing") if is_empty else _Printed(span, unit)
        if stated.decision:
            fails = stated.decision.endswith("fail")
            yield (
                "Decision",
                _Printed(Markup(f"<b>{stated.decision}</b>") if fails else stated.decision),
            )

    def _cells(self, row: Mapping[str, CertificateCell]) -> Iterator[tuple[_Column, _Printed]]:
        for name, cell in row.items():
            if isinstance(cell, Stated):
                yield from (((name, part), printed) for part, printed in self._stated(cell))
            elif isinstance(cell, CertifiedValue):
                yield (name, ""), _Printed(self.number(cell.text()), cell.unit)
                if cell.u is not None:
                    yield (name, "u"), _Printed(self.number(significant(cell.u, 2)), cell.unit)
            elif cell:
                yield (name, ""), _Printed(cell)

    def table(self, listing: Listing, most: int | None) -> str:
        """A unit stands in the heading if the whole column has it."""
        rows = [dict(self._cells(row)) for row in listing.rows[:most]]
        order = [(name, part) for name in listing.rows[0] for part in ("", *_BESIDE_A_VALUE)]
        names = [column for column in order if any(column in row for row in rows)]
        names.sort(key=lambda column: column[1] == "Decision")
        header, lines = [], [list[Entry]() for _ in rows]
        for name in names:
            units = {row[name].unit for row in rows if name in row}
            shared = (units.pop() or "") if len(units) == 1 else None
            header.append(with_unit(name[1] or name[0], shared or ""))
            for line, row in zip(lines, rows, strict=True):
                text, unit = row.get(name, _Printed(""))
                own = (" " if unit != "°" else "") + unit if unit and shared is None else ""
                line.append(text if unit is None else FormattedNumber(0, text + own))
        note = self.sentence(listing.note)
        if len(rows) < len(listing.rows):
            note += f" The preview has the first {len(rows)} of {len(listing.rows)} rows."
        return Tabular("", header, lines, note=note).html(len(lines))


def _page(issue: Issue, most: int | None = None) -> str:
    certified, printer = issue.certified, _Printer(bool(issue.identity.decimal_comma))
    page = rendered(
        "certificate.html",
        entries=issue.identity.in_words(),
        words={name: Certificate.label(name) for name in Certificate.model_fields},
        required=REQUIRED,
        example=EXAMPLE if issue.is_example else "",
        method=printer.sentence(certified.method),
        remarks=[printer.sentence(remark) for remark in certified.all_remarks],
        tables=[(listing, printer.table(listing, most)) for listing in certified.listings],
        equation=printer.equation,
        uncertainty=printer.sentence(how_u_is_stated(certified.stated)),
        rule=printer.sentence(issue.decision_rule),
        scope=SCOPE,
    )
    return visible(page)


def preview(issue: Issue) -> str:
    """With a gap for each entry that is still missing."""
    return _page(issue, MAX_PREVIEWED_ROWS)


def html(issue: Issue) -> bytes:
    issue.require(REQUIRED, "The certificate")
    return _page(issue).encode()
