"""English text that can be said again in another language. `translation.py` does that.

A phrase is a whole sentence or a whole name. What varies in it has a named placeholder, so that a
translator can put it anywhere.
"""

import datetime
from collections.abc import Iterable, Mapping

from labtools.base.numbers import format_number

Filling = str | int | datetime.date  # a plain string is the user's, and is never changed


class Phrase(str):
    """It is a string, so it prints as its English text."""

    template: str
    parts: Mapping[str, Filling]
    has_words: bool  # whether its template is in the catalogues

    def with_parts(self, **parts: Filling) -> "Phrase":
        return phrase(self.template, **{**self.parts, **parts})


def _made(text: str, template: str, parts: Mapping[str, Filling], *, has_words: bool) -> Phrase:
    made = Phrase(text)
    made.template, made.parts, made.has_words = template, parts, has_words
    return made


def phrase(template: str, /, **parts: Filling) -> Phrase:
    """The template must be a literal, so that Babel finds it."""
    return _made(template.format(**parts), template, parts, has_words=True)


def figures(text: str) -> Phrase:
    """Numbers that we have written, with any unit. They get the reader's decimal mark."""
    return _made(text, text, {}, has_words=False)


def amount(value: float, unit: str, digits: int = 9) -> Phrase:
    """A number with its unit, such as "2.5 V"."""
    return figures(f"{format_number(value, digits)} {unit}".strip())


def joined(texts: Iterable[str], separator: str = " ") -> Phrase:
    """Sentences, or the names of a list, one after another. Empty ones are left out."""
    parts = {f"part{i}": text for i, text in enumerate(texts) if text}
    template = separator.join(f"{{{name}}}" for name in parts)
    return _made(separator.join(parts.values()), template, parts, has_words=False)


def named_at(quantity: str, place: str) -> Phrase:
    """A result's name, such as "Error at 5 V"."""
    return phrase("{quantity} at {place}", quantity=quantity, place=place)
