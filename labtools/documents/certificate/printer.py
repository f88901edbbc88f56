"""A certificate's sentences, equations and tables as HTML, in its one or two languages."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import NamedTuple

from labtools.base.errors import InputError
from labtools.base.numbers import format_for_display, format_number, significant
from labtools.base.phrases import Filling, Phrase, figures, phrase
from labtools.base.presentation import Entry, FormattedNumber, Markup, Tabular
from labtools.base.translation import Language, with_commas
from labtools.documents.certificate.content import (
    DECISIONS,
    CertificateCell,
    CertifiedValue,
    Listing,
    Stated,
)
from labtools.formula import typeset
from labtools.formula.parser import NAME, parse

_INTERVAL, _DECISION = phrase("Coverage interval"), phrase("Decision")
_LIMITS, _ACCEPTED = phrase("Limits"), phrase("Acceptance limits")
# The columns beside a value, in their order, with their headings.
_BESIDE_A_VALUE = {
    "interval": _INTERVAL,
    "U as the value": "U",
    "U": "U",
    "k": "k",
    "dof": "ν",
    "u": "u",
    "limits": _LIMITS,
    "accepted": _ACCEPTED,
    "decision": _DECISION,
}
_Column = tuple[str, str]  # a cell's name, and which part of it


class _Printed(NamedTuple):
    text: str
    unit: str | None = None  # None for words


@dataclass(frozen=True)
class Printer:
    languages: Sequence[Language]
    has_dof: bool = False  # whether a k from Student's t distribution has its degrees of freedom

    def say(self, text: Filling) -> Markup:
        """The second language stands under the first, unless it says the same."""
        first, *others = (language.say(text) for language in self.languages)
        lines = (
            f'<span class="second" lang="{language.code}">{escape(said)}</span>'
            for language, said in zip(self.languages[1:], others, strict=True)
            if said != first
        )
        return Markup(escape(first) + "".join(lines))

    def sentence(self, text: str) -> Markup:
        """One of ours, never the user's. That of a workbook which has no phrases stays English."""
        return self.say(text if isinstance(text, Phrase) else figures(text))

    def _with_mark(self, text: str) -> str:
        return with_commas(text) if self.languages[0].has_commas else text

    def number(self, text: str) -> str:
        return self._with_mark(format_for_display(text))

    def equation(self, text: str) -> Markup:
        """With decimal commas, a function's arguments stand apart by semicolons."""
        name, _, formula = text.partition(" = ")
        try:
            html = typeset.breakable_equation(
                name, parse(formula, frozenset(re.findall(NAME, formula)))
            )
        except InputError:
            html = escape(text)
        return Markup(
            self._with_mark(html.replace(",", ";") if self.languages[0].has_commas else html)
        )

    def _span(self, low: str, high: str) -> str:
        """Between two languages, a sign stands for the word."""
        if self.languages[1:]:
            return f"{low} … {high}"
        return self.languages[0].say(phrase("{low} to {high}", low=low, high=high))

    def _stated(self, stated: Stated) -> Iterator[tuple[str, _Printed]]:
        """A size is in mm, and its U both in mm and in µm."""
        amount = stated.amount
        unit, size = stated.read_as or (amount.unit, 1)

        def text(each: CertifiedValue) -> str:
            return self.number(each.text(1 / size))

        yield "", _Printed(text(amount), unit)
        if stated.interval:
            ends = (text(replace(amount, value=end)) for end in stated.interval)
            yield "interval", _Printed(self._span(*ends), unit)
        if unit != amount.unit:
            yield "U as the value", _Printed(self.number(stated.expanded_text(1 / size)), unit)
        yield "U", _Printed(self.number(stated.expanded_text()), amount.unit)
        if not stated.interval:
            yield "k", _Printed(self.number(stated.k_text), "")
        if self.has_dof and stated.rule == "student":
            yield "dof", _Printed(self._with_mark(format_number(stated.dof, 3)), "")
        for part, (lower, upper) in (("limits", stated.limits), ("accepted", stated.acceptance)):
            limits = [text(amount.like(end)) for end in (lower, upper) if end is not None]
            if len(limits) == 1:
                yield part, _Printed(f"{'≤' if lower is None else '≥'}\u00a0{limits[0]}", unit)
            elif lower is not None and upper is not None:
                span = f"±{limits[1]}" if upper and lower == -upper else self._span(*limits)
                nothing = _Printed(self.say(phrase("no value is accepted")))
                yield part, nothing if lower > upper else _Printed(span, unit)
        if stated.decision:
            said = self.say(DECISIONS[stated.decision])
            yield (
                "decision",
                _Printed(Markup(f"<b>{said}</b>") if "fail" in stated.decision else said),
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
                yield (name, ""), _Printed(self.say(cell))

    def _heading(self, name: str, unit: str) -> Markup:
        """Under two languages, the unit stands once."""
        said = self.say(name)
        gap = "" if said.endswith("</span>") else " "
        return Markup(f'{said}{gap}<span class="unit">({escape(unit)})</span>') if unit else said

    def table(self, listing: Listing, most: int | None) -> Markup:
        """A unit stands in the heading if the whole column has it."""
        rows = [dict(self._cells(row)) for row in listing.rows[:most]]
        order = [(name, part) for name in listing.rows[0] for part in ("", *_BESIDE_A_VALUE)]
        names = [column for column in order if any(column in row for row in rows)]
        names.sort(key=lambda column: column[1] == "decision")
        header, lines = [], [list[Entry]() for _ in rows]
        for name in names:
            units = {row[name].unit for row in rows if name in row}
            shared = (units.pop() or "") if len(units) == 1 else None
            header.append(self._heading(_BESIDE_A_VALUE.get(name[1], name[0]), shared or ""))
            for line, row in zip(lines, rows, strict=True):
                text, unit = row.get(name, _Printed(""))
                own = ("\u00a0" if unit != "°" else "") + unit if unit and shared is None else ""
                line.append(text if unit is None else FormattedNumber(0, text + own))
        notes = [self.sentence(listing.note)]
        if len(rows) < len(listing.rows):
            notes.append(
                Markup(f"The preview has the first {len(rows)} of {len(listing.rows)} rows.")
            )
        below = "".join(f'<p class="lt-note">{note}</p>' for note in notes if note)
        return Markup(Tabular("", header, lines).html(len(lines)) + below)

    def page_numbers(self) -> str:
        """As the value of CSS's `content`, in which a translation's every character is escaped."""
        text = phrase("Page {page} of {pages}", page="{page}", pages="{pages}")
        said = " / ".join(dict.fromkeys(language.say(text) for language in self.languages))
        return " ".join(
            f"counter({part})" if i % 2 else '"' + "".join(f"\\{ord(c):06x}" for c in part) + '"'
            for i, part in enumerate(re.split(r"\{(pages?)\}", said))
        )
