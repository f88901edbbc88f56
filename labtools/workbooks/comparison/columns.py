"""The columns of a comparison's table, and the coverage factor of its uncertainties."""

import re
from collections.abc import Mapping

import numpy as np

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array
from labtools.tables import checks
from labtools.tables.columns import Role, column_needed
from labtools.tables.headings import bare_unit, one_line, split_unit
from labtools.tables.matcher import Matcher
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading

PARTICIPANT = Role(
    "participant", ("laboratory", "lab", "student", "name", "institute"), is_text=True
)
VALUE = Role("value", ("result", "x"), hints=("deviation", "error", "correction"))
U = Role("u", ("uc", "u c"), words="the uncertainty", takes_percentages=True)
K = Role("k", ("coverage factor",), required=False, words="the coverage factor k")
INCLUDED = Role("included", ("include",), required=False, words="whether it is included")
POINT = Role(
    "point",
    ("measurand",),
    required=False,
    is_text=True,
)
UNIT = Role("unit", required=False, is_text=True)
ROLES = (PARTICIPANT, VALUE, U, K, INCLUDED, POINT, UNIT)

_STANDARD = re.compile(r"u(?:_?c)?(?!\w)|(?i:.*\b(?:standard|std)\b)")
_STATES_K = re.compile(r"\b[kK]\s*=\s*[\d.,]*\d")
_COVERAGE = re.compile(r"(?:\bp\s*=\s*)?(?<![\d.,])9\d(?:[.,]\d+)?\s*%?")
_SYMBOL_OF = re.compile(r"^[uU]\s*\([^()]*\)(?=\s*[(\[/]| in )")  # the u(x) of "u(x) (mV)"
_RELATIVE = re.compile(r"(?i)(?:\b|_|^u)rel(?:ativ\w*)?\b")


def matching_steps(matcher: Matcher) -> None:
    """Letter case tells u from U. If the table has both, u needs no k, and is taken."""
    header = matcher.table.header
    if not matcher.has(U):
        named = [i for i in matcher.free() if i in matcher.uncertainties or U.rank(header[i])]
        standard = [i for i in named if _STANDARD.match(one_line(header[i]).strip())]
        if (likeliest := standard or named)[1:]:
            raise column_needed(matcher.table, U, "Each result needs a row of its own.")
        matcher.take(U, likeliest, is_guess=bool(named[1:]))
    matcher.by_heading(role for role in ROLES if role is not U)
    if not matcher.has(PARTICIPANT):
        texts = [
            i for i in matcher.free() if not matcher.numbers[i] and any(matcher.table.cells(i))
        ]
        matcher.take(PARTICIPANT, (texts or matcher.free())[:1], is_guess=True)
    matcher.by_position([VALUE, U])
    if not matcher.has(PARTICIPANT):
        raise column_needed(matcher.table, PARTICIPANT)


def unit_of_uncertainties(table: Table, column: int, like: str) -> str:
    """Wherever it stands in the heading, beside any k or probability. `like` is the values'."""
    heading = table.heading(column)[:200]
    rest = _COVERAGE.sub("", _STATES_K.sub("", _SYMBOL_OF.sub("u", heading)))
    rest = re.sub(r"[(\[][\s,;]*[)\]]|[\s,;]+(?=[)\]])|(?<=[(\[])[\s,;]+", "", rest).strip(" ,;")
    if "%" in rest:
        return "%"
    unit = parse_uncertainty_heading(rest).unit or split_unit(rest, like)[1] or bare_unit(rest)
    if _RELATIVE.search(rest) and (not unit or _RELATIVE.fullmatch(unit)):
        problem = 'relative uncertainties need their unit in the heading, as in "(%)" or "(ppm)".'
        raise table.column_refusal(column, problem)
    return unit


def unused_marks(table: Table, columns: Mapping[str, int]) -> list[Message]:
    """A column of ticks, or of yes and no, under a heading that we do not know."""
    others = (i for i in range(len(table.header)) if i not in columns.values())
    marks = [
        i
        for i in others
        if len(cells := set(table.cells(i))) == 2 and all(isinstance(c, str) for c in cells)
    ]
    if not marks or "included" in columns:
        return []
    names = join_names((quoted(table.heading(i)) for i in marks), 4)
    text = f'Not used: {names}. All results are included, unless a column "included" says no.'
    return [Message.assumption("unused-marks", text)]


def coverage_factors(
    whole: Table, rows: Table, columns: Mapping[str, int], chosen: Mapping[str, str]
) -> tuple[Array, list[Message]]:
    """What each of the rows' uncertainties is divided by. `chosen` is the study's `columns`."""
    column = columns["u"]
    heading = rows.heading(column).strip()
    k = parse_uncertainty_heading(heading).k
    k = None if _COVERAGE.search(heading) and not _STATES_K.search(heading) else k

    def renaming(label: str, new: str) -> Fix:
        return Fix(label, checks.with_headings(whole, chosen, {column: new}))

    ones, has_k = np.ones(len(rows.rows)), renaming("It has k = 2", f"{heading} k=2")
    if k is not None and _STATES_K.search(heading):
        given = rows.numbers(columns["k"], gaps=True) if "k" in columns else k * ones
        for row in np.flatnonzero(abs(given - k) > 0).tolist():
            fault = f"the heading {quoted(heading)} states another k"
            raise rows.refusal(row, columns["k"], fault, "Remove k from that heading")
        return k * ones, []
    if k is not None and _STANDARD.match(heading):
        if "k" not in columns:
            return ones, []
        text = f"{quoted(heading)} is taken as standard uncertainties, so the column k is not used."
        fix = renaming("Divide it by k", f"expanded {heading}")
        return ones, [Message.assumption("k-not-used", text, fix)]
    if "k" in columns:
        factors = rows.numbers(columns["k"])
        for row in np.flatnonzero(factors < 1).tolist():
            raise rows.refusal(row, columns["k"], "a coverage factor is 1 or more")
        return factors, []
    if k is None:
        raise InputError(
            f"{rows.column_place(column)}: an expanded uncertainty needs its k. Add a column k, or "
            'write "k = 2" in the heading. If these are standard uncertainties, name them "u".',
            fix=has_k,
        )
    text = f"The column {quoted(heading)} states no k, and is taken as standard uncertainties."
    return ones, [Message.assumption("k-not-stated", text, has_k)]
