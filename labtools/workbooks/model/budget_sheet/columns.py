"""Which column of a budget sheet is which. Laboratories head them in many ways."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix
from labtools.base.units import is_reviewed
from labtools.tables.columns import Role, chosen_columns, column_needed
from labtools.tables.headings import one_line, other_names, split_unit
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import cells

_UNCERTAINTY = r"(?:uncertainty|unc|(?:mess)?unsicherheit|incertitude|niepewność|nejistota)"
_STANDARD = (
    rf"(?:standard|std|stand) ?{_UNCERTAINTY}|{_UNCERTAINTY} (?:type|standardowa)"
    r"|standardní nejistota"
)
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
    ),
    _PatternRole(
        "uncertainty",
        (
            _UNCERTAINTY,
            rf"(?:expanded |stated |quoted |input )?{_UNCERTAINTY}(?: value)?|half width|limits?"
            r"|semi range|tolerance|halbweite|grenzwert",
            rf"(?:{_STANDARD}){_SYMBOL}|u|u xi?",
        ),
    ),
    _PatternRole(
        "distribution",
        (r"(?:prob\w* )?(?:distrib\w*|distr?|pdf)(?: type)?", r"\w*verteilung|rozkład.*|loi"),
        required=False,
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


def find_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """Each role's column, by its heading. Names and distributions are also known by their cells."""
    found = chosen_columns(table, ROLES, chosen)

    def free() -> list[int]:
        return [i for i in range(min(100, len(table.header))) if i not in found.values()]

    def texts(column: int) -> list[str]:
        return [t for row in table.rows[:50] if (t := cells.text_of(row[column]))]

    for role in (role for role in ROLES if role.name not in chosen):
        ranks = {i: role.rank(table.header[i]) for i in free() if not _is_output(table.header[i])}
        best = [i for i, rank in ranks.items() if rank and rank == max(ranks.values())]
        if len(best) > 1 and role.name == "unit" and "uncertainty" in found:
            best = [min(best, key=lambda i: abs(i - 0.1 - found["uncertainty"]))]
        if len(best) > 1 and role.name != "source":
            raise column_needed(table, role)
        if best:
            found[role.name] = best[0]
    for column in free():
        named = [text for text in texts(column) if len(text) > 1 and cells.named_distribution(text)]
        if "distribution" not in found and 2 * len(named) > len(texts(column)):
            found["distribution"] = column
    wordy = (i for i in free() if any(len(t) > 1 and not cells.amount(t) for t in texts(i)))
    if "source" not in found and (first := next(wordy, None)) is not None:
        found["source"] = first
    for role in (role for role in ROLES if role.required and role.name not in found):
        if role.name == "uncertainty" and "value" in found:
            raise _only_a_value(table, table.heading(found["value"]))
        raise column_needed(table, role)
    return found


def _only_a_value(table: Table, heading: str) -> InputError:
    """Many sheets head the ± amount "Value". But a sheet of estimates alone looks the same."""
    return InputError(
        f'{table.source} has no column headed "Uncertainty". If {quoted(heading)} has each '
        "source's ± figure, choose it as that column. If it has the estimates, add the column.",
        "columns.uncertainty",
        Fix(f"Take “{heading}” as the uncertainty", {"columns.uncertainty": heading}),
    )


def _is_output(heading: str) -> bool:
    """Whether a column has the sensitivity in it already, as "Standard uncertainty ui(y)" has."""
    return bool(re.search(r"\(y\)|contribution|beitrag", heading[:200], re.IGNORECASE))


def is_standard(heading: str) -> bool:
    """Whether a column has standard uncertainties. A capital U is an expanded one."""
    names = _names(heading)
    is_named = any(re.fullmatch(rf"(?:{_STANDARD}){_SYMBOL}", name) for name in names)
    return is_named or bool(re.match(r"u(?:$|\W|_|x)", one_line(heading).strip()))


def unit_in(heading: str) -> str:
    """Brackets in these headings more often hold a symbol than a unit."""
    unit = split_unit(heading)[1]
    return unit if unit not in ("", "1", "k", "y") and is_reviewed(unit) else ""
