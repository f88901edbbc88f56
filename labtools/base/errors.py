"""The one way to refuse bad input, and the mends that a page can offer as a button."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class Mend:
    """A change to a study: keys to set by their dotted paths, rows to leave out, and cells."""

    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    rows: tuple[int, ...] = ()  # counted from 1, as in `exclude`
    cells: tuple[tuple[int, int, float | str], ...] = ()  # row and column from 0, and the entry


class Advice(str):
    """A warning that has an obvious mend."""

    mend: Mend | None

    def __new__(cls, text: str, mend: Mend | None = None) -> Self:
        advice = super().__new__(cls, text)
        advice.mend = mend
        return advice


class InputError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and how to mend it.

    `key` is the dotted path of the entry at fault, so that a page can mark its control.
    """

    def __init__(self, problem: str, key: str = "", mend: Mend | None = None) -> None:
        # People count list entries from one: "measure.0.reading" reads "measure 1, reading".
        place = re.sub(
            r"\.(\d+)(\.|$)", lambda step: f" {int(step[1]) + 1}{', ' if step[2] else ''}", key
        )
        super().__init__(f"{place}: {problem}" if key else problem)
        self.problem = problem
        self.key = key
        self.mend = mend


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would take for a command."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(text: object) -> str:
    """The user's text for a message: in quotes, on one line, and not too long."""
    line = printable(str(text)[:61])
    return f'"{line[:60]}…"' if len(line) > 60 else f'"{line}"'


def listing(names: Iterable[object], most: int = 12) -> str:
    """'a, b and c', cut short after `most` names."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    by_case = {choice.casefold(): choice for choice in known}
    if nearest := difflib.get_close_matches(name[:100].casefold(), by_case, n=1, cutoff=0.5):
        return f"Did you mean {quoted(by_case[nearest[0]])}?"
    return f"Known here: {listing(by_case.values()) or 'none yet'}."
