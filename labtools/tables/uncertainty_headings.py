"""What the heading of a column of uncertainties says: of what, in which unit, and with which k."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from labtools.tables.headings import one_line, other_names, plain_name, split_unit, stem

_FACTOR = re.compile(r"[,;]?\s*(?:[(\[][kK]\s*=\s*([\d.,]*\d)[)\]]|\b[kK]\s*=\s*([\d.,]*\d))")
_SIGN = re.compile(r"([uUsσ]|sd|sigma)(?:\s*\(([^()]*)\)|[_ ]?([xyXY])\b)")
_WORD = re.compile(
    r"[uU](?:[xyXY]?$|9\d|\s*\((?![kmµ]?V\)))|[sσ]\([xy]\)|±|\+/-"
    r"|(?i:.*(?:uncert|unsicher|incert|niepewn|nejist|st(?:an)?d\W*dev|standard dev))"
    r"|(?i:sd|sigma|σ)(?:\W|_|$)"
)


class UncertaintyHeading(NamedTuple):
    """What the heading of a column of uncertainties says."""

    of: str  # the plain name of the quantity, if it has one
    unit: str
    k: float | None  # None for an expanded uncertainty that does not state it


def parse_uncertainty_heading(heading: str, names: Sequence[str] = ()) -> UncertaintyHeading:
    """`names` are those of x and y, which tell "u(t)" from "u (mV)"."""
    heading = one_line(heading)[:200].strip()
    stated = _FACTOR.search(heading)
    rest = _FACTOR.sub("", heading).strip()
    is_expanded = bool(re.match(r"U(?![a-z]{2})|±|\+/-|(?i:.*(?:expand|erweit|95 ?%))", rest))
    k: float | None = None if is_expanded else 1.0
    if stated and re.fullmatch(r"[1-9](?:[.,]\d+)?", number := stated[1] or stated[2]):
        k = float(number.replace(",", "."))
    known = ["x", "y", *filter(None, names)]
    if (sign := _SIGN.match(rest)) and (of := plain_name(sign[2] or sign[3] or "")) in known:
        return UncertaintyHeading(of, split_unit("u" + rest[sign.end() :])[1], k)
    words = f" {plain_name(rest).partition(' ')[2]} ", f" {plain_name(rest).rpartition(' ')[0]} "
    of = next((name for name in known if any(f" {name} " in part for part in words)), "")
    return UncertaintyHeading(of, split_unit(rest)[1], k)


def is_uncertainty(heading: str, names: Collection[str] = ()) -> bool:
    """Whether it has a known word or a k, or is the u of one of these plain names.

    So `u_load` is one beside a column of loads, and `U_C` is a voltage.
    """
    heading = one_line(heading)[:200].strip()
    named = re.match(r"[uU][_ ](.+)", heading)
    if named and (_FACTOR.search(heading) or {*other_names(named[1], None)} & {*names}):
        return True
    sign = _SIGN.match(heading)
    return bool(_WORD.match(heading) or (sign and sign[3]))


def uncertainty_columns(header: Sequence[str], names: Collection[str] = ()) -> list[int]:
    """`names` are what the columns may also be called."""
    own = (name for h in header for name in (*other_names(h, None), stem(h)) if name)
    known = {*names, *own}
    return [i for i, heading in enumerate(header) if is_uncertainty(heading, known)]


def is_in_capitals(heading: str) -> bool:
    """Whether it is "U(Y)" or the like, whose capital U may mean nothing."""
    return bool(re.fullmatch(r"U\W?_?[XY]\W?", one_line(heading).strip()))
