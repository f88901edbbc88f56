"""Which column of a budget sheet is which. Laboratories head them in many ways."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix
from labtools.base.units import is_reviewed
from labtools.gum.ways import stated_factor
from labtools.tables.columns import ColumnChoices, Role, column_needed
from labtools.tables.contents import sample
from labtools.tables.headings import one_line, other_names, split_unit
from labtools.tables.matcher import Matcher
from labtools.tables.matches import match_columns
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells

_UNCERTAINTY = r"(?:uncertainty|unc|(?:mess)?unsicherheit|incertitude|niepewność|nejistota)"
_STANDARD = (
    rf"(?:standard|std|stand) ?{_UNCERTAINTY}|{_UNCERTAINTY} (?:type|standardowa)"
    r"|standardní nejistota"
)
_DEVIATION = r"(?:standard|std) ?dev\w*|standardabweichung"
_HALF_WIDTH = r"half width|limits?|semi range|tolerance|halbweite|grenzwert"
SHARES = ("%", "ppm")
_SYMBOL = r"(?: \w{1,4}){0,2}"  # as in "Estimate xi"


def _names(heading: str) -> list[str]:
    """A relative uncertainty is one like any other, once its heading says % or ppm."""
    names = other_names(heading[:200], None)
    return (
        [re.sub(r"^rel\w* ", "", name) for name in names] if unit_in(heading) in SHARES else names
    )


@dataclass(frozen=True)
class _PatternRole(Role):
    """Its aliases are patterns, the plainest first."""

    def rank(self, heading: str) -> int:
        if "±" in heading and self.name in ("value", "uncertainty"):
            is_amount = re.fullmatch(r"(?:value|wert|a)?", other_names(heading, None)[0])
            if is_amount:
                return len(self.aliases) - 1 if self.name == "uncertainty" else 0
        names = _names(heading)
        fits = [any(re.fullmatch(alias, name) for name in names) for alias in self.aliases]
        return len(fits) - fits.index(True) if any(fits) else 0


ROLES = (
    _PatternRole(
        "source",
        (
            rf"sources?(?: of (?:the )?{_UNCERTAINTY})?|{_UNCERTAINTY} sources?|quelle|źródło.*",
            rf"(?:{_UNCERTAINTY} )?(?:component|contributor)s?|description|influence.*|effect"
            r"|einfluss.*|beschreibung|bezeichnung|składowa.*|zdroj.*|composante",
            rf"(?:input )?(?:quantity|name|input|parameter|grösse|grandeur|wielkość){_SYMBOL}",
            "symbol",
        ),
        names_rows=True,
        audits_others=True,
        holds=lambda text: not cells.amount(text),
    ),
    _PatternRole(
        "uncertainty",
        (
            _UNCERTAINTY,
            rf"(?:expanded |stated |quoted |input )?{_UNCERTAINTY}(?: value)?|{_HALF_WIDTH}",
            rf"(?:{_STANDARD}){_SYMBOL}|u|u xi?",
        ),
    ),
    _PatternRole(
        "distribution",
        (r"(?:prob\w* )?(?:distrib\w*|distr?|pdf)(?: type)?", r"\w*verteilung|rozkład.*|loi"),
        required=False,
        holds=lambda text: len(text) > 1 and cells.named_distribution(text),
    ),
    _PatternRole(
        "divisor", (r"div(?:isor|ider|iseur)?|teiler|dzielnik", "k|coverage factor( k)?"), False
    ),
    _PatternRole(
        "sensitivity",
        (
            rf"(?:sensitivity|sens)(?: (?:coef\w*|factor))?{_SYMBOL}|(?:sensitivit|empfindlich).*"
            r"|.*(?:wrażliwości|sensibilité|citlivosti).*",
            r"c|c ?i|coef\w*",
        ),
        required=False,
    ),
    _PatternRole(
        "value",
        (
            rf"(?:value|estimate|estimated value|wert|schätzwert|valeur|wartość|estymata){_SYMBOL}",
            "x|x ?i",
        ),
        required=False,
    ),
    _PatternRole("unit", ("units?|einheit|unité|jednostka|jednotka",), required=False),
    _PatternRole(
        "dof",
        (
            r"dof|df|d o f|deg\w* (?:of )?freedom.*|freiheitsgrad.*|stopnie swobody.*",
            r"[νv] ?i?(?: (?:or )?[νv] ?eff)?",
        ),
        required=False,
    ),
)


def matching_steps(matcher: Matcher) -> None:
    """Names and distributions are also known by their cells. No figure is taken by its position."""
    table, source, uncertainty, unit = (
        matcher.table,
        *map(matcher.role, ("source", "uncertainty", "unit")),
    )
    inputs = [i for i, heading in enumerate(table.header[:100]) if not _is_output(heading)]
    for role in (role for role in matcher.roles if not matcher.has(role)):
        named = matcher.named(role, (i for i in matcher.free() if i in inputs))
        if role is source:  # only a label
            matcher.take(role, named[:1], is_guess=False)
        elif role is unit and named[1:] and matcher.has(uncertainty):
            nearest = min(named, key=lambda i: abs(i - 0.1 - matcher.found["uncertainty"]))
            matcher.take(role, [nearest], is_guess=True)
        else:
            matcher.by_heading([role], inputs)
    matcher.by_cells(matcher.roles[::-1])
    matcher.by_position([source])
    if not matcher.has(uncertainty):
        if (value := matcher.found.get("value")) is None:
            raise column_needed(table, uncertainty)
        limits = sum(cells.is_limit(cells.text_of(cell)) for cell in table.cells(value))
        if "value" in matcher.chosen or 2 * limits <= len(table.rows):
            raise _only_a_value(table, table.heading(value))
        matcher.take(uncertainty, [matcher.found.pop("value")], is_guess=True)


def find_columns(table: Table, choices: ColumnChoices) -> Mapping[str, int]:
    return match_columns(sample(table), ROLES, choices, matching_steps).columns


def _only_a_value(table: Table, heading: str) -> InputError:
    """Many sheets head the ± amount "Value". But a sheet of estimates alone looks the same."""
    return InputError(
        f'{table.source} has no column headed "Uncertainty". If {quoted(heading)} has each '
        "source's ± figure, choose it as that column. If it has the estimates, add the column."
        f"{table.encoding_advice()}",
        "columns.uncertainty",
        Fix(f"Take “{heading}” as the uncertainty", {"columns.uncertainty": heading}),
    )


def _is_output(heading: str) -> bool:
    """Whether a column has the sensitivity in it already, as "Standard uncertainty ui(y)" has."""
    return bool(re.search(r"\(y\)|contribution|beitrag", heading[:200], re.IGNORECASE))


def is_standard(heading: str) -> bool:
    """Whether a column has standard uncertainties. A capital U is an expanded one."""
    names = _names(heading)
    is_named = any(re.fullmatch(rf"(?:{_STANDARD}|{_DEVIATION}){_SYMBOL}", n) for n in names)
    has_symbol = re.match(r"(?:u[ij]?|σ)(?:$|\W|_|x)", one_line(heading).strip())
    return stated_factor(heading) == 1 or is_named or bool(has_symbol)


def is_half_width(heading: str) -> bool:
    return "±" in heading or any(
        re.search(rf"\b(?:{_HALF_WIDTH})\b|^a$", n) for n in _names(heading)
    )


def unit_in(heading: str) -> str:
    """Brackets in these headings more often hold a symbol than a unit."""
    unit = split_unit(heading)[1]
    return unit if unit not in ("", "1", "k", "y") and is_reviewed(unit) else ""
