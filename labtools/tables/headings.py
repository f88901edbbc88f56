"""What a column's heading says: its name, its unit, and what kind of column it is.

A heading that stood on several lines keeps its line breaks, since any of them may be the name.
"""

import functools
import re

from labtools.base import units

_UNIT = re.compile(r"(.*?)\s*(?:[(（](.*)[)）]|\[(.*)\]|\s/\s(.*))")
_MARKED = re.compile(r"[a-zA-Z]+ ?\((?:[ag]|abs)\)$")
_WORD = re.compile(r"(?i:deg ?[cf]\b)|[^\s_,;:.()\[\]-]+")
# Headings over names, which stay text: serial number 24.10 is not 24.1. A `Role` can add its
# own. "pair" stands here since `read_table`, which knows no study, has always kept it as text.
_LABEL = re.compile(
    r"(?:\w+ )?(?:name|id|serial|sn|s n)(?: n[or]| number)?|pair(?: n[or]| number)?"
)

_DIRECTION = re.compile(
    r"(.*?) ?\b(?:up|down|rising|falling|(?:in|de)creasing|(?:a|de)scending"
    r"|(?:auf|ab)(?:wärts)?|steigend|fallend|rosnąco|malejąco)()"
)
# fmt: off
TRIALS = ("trial", "repeat", "rep", "replicate", "no", "nr", "number", "index", "versuch",
          "wiederholung", "próba", "lp", "essai", "runorder", "run order", "stdorder", "order")
# fmt: on


def one_line(heading: str) -> str:
    return heading.replace("\n", " ")


@functools.lru_cache(1024)
def split_unit(heading: str, like: str = "") -> tuple[str, str]:
    """The name and the unit in "gap (µm)", "gap [µm]", "gap / µm" or "gap/µm".

    A bare word, as in "gap_µm" or "Spalt in µm", is a unit only if it is of the kind of `like`.
    """
    lines, heading = heading.split("\n"), one_line(heading).strip()
    if len(heading) >= 200:
        return heading, ""
    if len(lines) > 1 and not _UNIT.fullmatch(lines[-1]):
        names, given = zip(*map(split_unit, lines), strict=True)
        if unit := next(filter(units.is_usual, reversed(given)), ""):
            return " ".join(filter(None, names)), unit
    marked = like and _MARKED.search(heading)  # in "gauge_bar(a)", the brackets hold no unit
    if marked and units.zero_of(marked[0]):
        return _without(marked), marked[0]
    if match := _UNIT.fullmatch(heading):
        return match[1], _unit_of(match[1], match[2] or match[3] or match[4] or "")
    name, _, unit = heading.rpartition("/")
    if name and unit and units.is_usual(unit) and not units.is_usual(name):  # but not µm/m
        return name, _unit_of(name, unit)
    for word in _unit_words(heading) if like else ():
        if units.are_alike(word[0], like):
            return _without(word), units.header_unit(word[0])
    return heading, ""


def _unit_of(name: str, text: str) -> str:
    return units.electrical_unit(text.strip(), name=name) or units.header_unit(text)


def _unit_words(heading: str) -> list[re.Match[str]]:
    """The last first. A word as short as "m" or "in" is taken only at the end, after a name."""
    words = list(_WORD.finditer(heading))
    return [
        word
        for word in reversed(words)
        if units.is_reviewed(word[0])
        and not word[0].isdigit()
        and (word is words[-1] is not words[0] or (len(word[0]) > 1 and word[0].lower() != "in"))
    ]


def bare_unit(heading: str) -> str:
    """A unit of any kind in a bare word, as in "gap_µm". A single letter may be a name."""
    words = _unit_words(one_line(heading)[:200])
    return next((units.header_unit(word[0]) for word in words if len(word[0]) > 1), "")


def _without(word: re.Match[str]) -> str:
    before = re.sub(r"[\s_]in[\s_]*$", "", word.string[: word.start()], flags=re.IGNORECASE)
    parts = before.rstrip(" _,;:.-(["), word.string[word.end() :].lstrip(" _,;:.-)]")
    return " ".join(filter(None, parts))


def plain_name(heading: str, like: str = "") -> str:
    """A heading without its unit, letter case and punctuation."""
    name = split_unit(heading, like)[0].replace("İ", "i").replace("ı", "i")
    return re.sub(r"[\W_]+", " ", name).strip().casefold()


def other_names(heading: str, like: str | None = "") -> list[str]:
    """What else a heading may be known by: each of its lines, and without a unit in a bare word.

    That unit is one of the kind of `like`; with None, any.
    """
    names = []
    for line in dict.fromkeys([heading, *reversed(heading.split("\n"))]):
        name = split_unit(line)[0]
        if like is None and len(name) < 200 and (words := _unit_words(name)):
            names += [plain_name(name), plain_name(_without(words[0]))]
        else:
            names += [plain_name(line, like or ""), plain_name(name, like or "")]
    return list(dict.fromkeys(names))


def stated_units(text: str) -> list[str]:
    """The units that a title or a setting states. In "air 1013 hPa" it only uses one."""
    return [
        units.header_unit(word[0])
        for word in _unit_words(text[:200])
        if len(word[0]) > 1 and word[0].lower() != "in" and units.is_usual(word[0])
        if not re.search(r"(?<![-–….\d,])\d[\d.,]*\W{0,2}$", text[: word.start()])
        or re.search(r"\d ?(?:[-–…]|\.\.+|to) ?\d[\d.,]*\s*$", text[: word.start()])
    ]


def is_label(heading: str) -> bool:
    return any(map(_LABEL.fullmatch, other_names(heading)))


def stem(heading: str) -> str | None:
    """What the headings of repeats share: "trial" in "Trial 2 (mV)", and "i" in "I down".

    It is None if the heading has no number and no direction. Only its last number goes.
    """
    name = plain_name(heading[:200])
    found = re.fullmatch(r"(.*?)\d+(\D*)", name) or _DIRECTION.fullmatch(name)
    return " ".join(f"{found[1]} {found[2]}".split()) if found else None
