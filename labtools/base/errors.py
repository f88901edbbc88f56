"""The error by which bad input is refused, and the helpers that word its message."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

from labtools.base.messages import Fix


class InputError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and how to correct it.

    Parameters
    ----------
    problem : str
        The message without its place.
    key : str
        The dotted path of the entry at fault, if it is one of a study's keys.
    fix : Fix or None
        A change to the study that would correct it.
    """

    def __init__(self, problem: str, key: str = "", fix: Fix | None = None) -> None:
        # People count list entries from one: "measure.0.reading" reads "measure 1, reading".
        place = re.sub(
            r"\.(\d+)(\.|$)", lambda step: f" {int(step[1]) + 1}{', ' if step[2] else ''}", key
        )
        super().__init__(f"{place}: {problem}" if key else problem)
        self.problem = problem
        self.key = key
        self.fix = fix

    def __reduce__(self) -> tuple[Any, ...]:
        # The usual way calls __init__ with the finished message, which subclasses do not take.
        return type(self).__new__, (type(self), *self.args), vars(self)


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would take for a command."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(text: object) -> str:
    """The user's text for a message: in quotes, on one line, and not too long."""
    line = printable(str(text)[:61])
    return f'"{line[:60]}…"' if len(line) > 60 else f'"{line}"'


def join_names(names: Iterable[object], most: int = 12) -> str:
    """'a, b and c', cut short after `most` names."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    by_case = {choice.casefold(): choice for choice in known}
    if nearest := difflib.get_close_matches(name[:100].casefold(), by_case, n=1, cutoff=0.5):
        return f"Did you mean {quoted(by_case[nearest[0]])}?"
    return f"Known here: {join_names(by_case.values()) or 'none yet'}."
