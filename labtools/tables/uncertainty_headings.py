"""What the heading of a column of uncertainties says: of what, in which unit, and with which k."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from labtools.tables.headings import is_uncertainty, one_line, plain_name, split_unit

_FACTOR = re.compile(r"[,;]?\s*(?:[(\[]k\s*=\s*([\d.,]*\d)[)\]]|\bk\s*=\s*([\d.,]*\d))")
_SIGN = re.compile(r"([uUsσ]|sd|sigma)(?:\s*\(([^()]*)\)|[_ ]?([xyXY])\b)")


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
    k: float | None = None if is_expanded and not re.fullmatch(r"U\W?_?[XY]\W?", rest) else 1.0
    if stated and re.fullmatch(r"[1-9](?:[.,]\d+)?", number := stated[1] or stated[2]):
        k = float(number.replace(",", "."))
    known = ["x", "y", *filter(None, names)]
    if (sign := _SIGN.match(rest)) and (of := plain_name(sign[2] or sign[3] or "")) in known:
        return UncertaintyHeading(of, split_unit("u" + rest[sign.end() :])[1], k)
    words = f" {plain_name(rest).partition(' ')[2]} ", f" {plain_name(rest).rpartition(' ')[0]} "
    of = next((name for name in known if any(f" {name} " in part for part in words)), "")
    return UncertaintyHeading(of, split_unit(rest)[1], k)


def announces_uncertainty(heading: str) -> bool:
    sign = _SIGN.match(heading.strip())
    is_spelt = is_uncertainty(heading) or re.match(r"\s*(?:U9\d|±|\+/-)", heading)
    return bool(is_spelt or (sign and sign[3]))
