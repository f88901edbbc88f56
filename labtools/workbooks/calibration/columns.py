"""The columns of a calibration's table, and how the matcher finds them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from labtools.base import units
from labtools.tables.columns import Role
from labtools.tables.headings import one_line, plain_name, split_unit
from labtools.tables.matcher import Matcher
from labtools.tables.table import is_number

MAX_REPEATS = 100
_POOLED = "Rows with the same reference are taken as repeats."

REFERENCE = Role(
    "reference",
    ("ref", "reference value", "standard", "standard value", "applied", "applied value"),
    converted=False,
    hints=("nominal", "nominal value", "setpoint", "set point", "true value"),
    most=MAX_REPEATS,
    several="the readings' own references",
    pairs_with="indication",
)
INDICATION = Role(
    "indication",
    ("reading", "indicated", "indicated value", "measured", "measured value", "dut", "uut"),
    converted=False,
    most=MAX_REPEATS,
    alternatives=("section readings",),
)
# As in "as found" beside "as left". Each heading names a section.
BY_SECTION = Role(
    "section readings",
    ("as found", "as left"),
    required=False,
    converted=False,
    words="the indication in a section",
    most=MAX_REPEATS,
    several="indications, each in the section of its heading",
    replaces="indication",
    alternatives=("indication",),
)
POINT = Role(
    "point", ("nominal", "nominal value", "setpoint", "set point", "bath"), False, is_text=True
)
SECTION = Role(
    "section",
    ("function",),
    False,
    is_text=True,
    most=3,
    several="parts of the section",
    if_missed=_POOLED,
)
UNIT = Role(
    "unit",
    ("units",),
    False,
    is_text=True,
    holds=lambda cell: units.is_reviewed(cell) and not cell.isdigit(),
)
RANGE = Role("range", (), False, converted=False)
RESOLUTION = Role("resolution", (), False, converted=False)
MPE = Role(
    "mpe", ("limit", "tolerance"), False, converted=False, words="the limit", takes_percentages=True
)
CMC = Role("cmc", (), False, converted=False, words="the CMC")
U_REFERENCE = Role("u_reference", (), False, uncertainty_of=("reference", "ref", "standard"))

OVERRIDES = (RESOLUTION, MPE, CMC, U_REFERENCE)  # whose cells are amounts for one point
_SETTINGS = (SECTION, UNIT, RANGE, RESOLUTION, MPE, CMC)


def roles_for(names: Collection[str]) -> tuple[Role, ...]:
    """The roles for a formula that has these names."""
    if "indication" in names:
        reference = REFERENCE if "reference" in names else replace(REFERENCE, required=False)
        return (reference, INDICATION, BY_SECTION, POINT, *_SETTINGS, U_REFERENCE)
    if "reference" in names:
        return (replace(REFERENCE, most=1, pairs_with=""), POINT, *_SETTINGS, U_REFERENCE)
    return (POINT, replace(SECTION, most=1, if_missed=""), *_SETTINGS[1:])  # no rows are pooled


ROLES = roles_for(("indication", "reference"))


def section_in(heading: str) -> str:
    """The "As left" of "As left 2 (V)"."""
    name = one_line(split_unit(heading)[0]).strip()
    return re.sub(r"[\s_,#]*\d+$", "", name[:200]) or name


def is_part_of(name: str, section: str) -> bool:
    """Both "DC voltage" and "as found" are part of the section "DC voltage, As found"."""
    return f", {name},".casefold() in f", {section},".casefold()


def matching_steps(matcher: Matcher) -> None:
    roles = {role.name: role for role in matcher.roles}
    matcher.by_heading(roles[role.name] for role in _SETTINGS)
    matcher.by_cells([UNIT])
    measured = [roles[name] for name in ("reference", "indication") if name in roles]
    for role in (role for role in measured if not matcher.has(role)):
        _by_heading_with_repeats(matcher, role)
    reference = roles.get("reference")
    lacks_reference = reference and reference.required and not matcher.has(reference)
    header = matcher.table.header
    # A nominal value is the reference, unless another column is.
    matcher.by_heading(
        [POINT], (i for i in matcher.free() if not (lacks_reference and REFERENCE.knows(header[i])))
    )
    if not (measured or matcher.has(POINT)):  # names change no figure here, so this is no guess
        names = [i for i in matcher.free() if not matcher.numbers[i] and matcher.could_label(i)]
        matcher.take(POINT, names[:1], is_guess=False)
    if reference and lacks_reference:
        _find_reference(matcher, reference, measured)
    if "indication" in roles and not matcher.has(INDICATION):
        _find_indications(matcher)
    if reference and matcher.has(reference):
        matcher.by_heading([U_REFERENCE])
        if "reference 2" in matcher.found:
            matcher.pair_up(reference)


def _by_heading_with_repeats(matcher: Matcher, role: Role) -> None:
    header, names = matcher.table.header, (role.name, *role.aliases)
    numbered = [i for i in matcher.free() if plain_name(section_in(header[i])) in names]
    if numbered[1:] and len({plain_name(section_in(header[i])) for i in numbered}) == 1:
        are_counted = len({plain_name(header[i]) for i in numbered}) == len(numbered)
        matcher.take(role, numbered, is_guess=not are_counted)
    elif not (named := matcher.named(role, matcher.free())) and len(numbered) == 1:
        matcher.take(role, numbered, is_guess=False)
    elif named:
        matcher.by_heading([role])


def _find_reference(matcher: Matcher, role: Role, measured: Sequence[Role]) -> None:
    """The column that hints at it, or else the first. With no others, the matcher says why not."""
    columns = matcher.candidates([each for each in measured if not matcher.has(each)])
    hinted = [i for i in columns if role.knows(matcher.table.header[i])]
    if len(columns) <= (2 if INDICATION in measured and not matcher.has(INDICATION) else 1):
        matcher.by_position(measured)
    else:  # beside a nominal value, one of the others may be the reference
        are_all_known = all(
            BY_SECTION.rank(section_in(matcher.table.header[i])) for i in columns[1:]
        )
        plain = [i for i in columns if any(map(is_number, matcher.table.cells(i)))]  # not "6 V"
        matcher.take(
            role, (hinted or plain or columns)[:1], is_guess=not (hinted and are_all_known)
        )


def _find_indications(matcher: Matcher) -> None:
    """Columns under one word are repeats. Under several words, they are sections."""
    header, columns = matcher.table.header, matcher.candidates([INDICATION])
    known = [i for i in matcher.free() if BY_SECTION.rank(section_in(header[i]))]
    columns = known or [i for i in columns if _is_near_reference(matcher, i)] or columns
    if not (columns and all(matcher.numbers[i] for i in columns)):
        matcher.by_position([INDICATION])
    elif known or len({plain_name(section_in(header[i])).strip("0123456789") for i in columns}) > 1:
        matcher.take(BY_SECTION, columns, is_guess=not known)
    else:
        matcher.take(
            INDICATION, columns, is_guess=not matcher.are_known_repeats(INDICATION, columns)
        )


def _is_near_reference(matcher: Matcher, column: int) -> bool:
    if (reference := matcher.found.get("reference")) is None:
        return True
    own, references = matcher.table.drawable(column), matcher.table.drawable(reference)
    both = np.isfinite(own + references)
    return bool(
        both.any() and np.median(abs(own - references)[both]) <= 0.1 * abs(references[both]).max()
    )
