"""Phrases, numbers and dates in a reader's language.

Babel is imported only for a language other than English, since the site loads it on first use.
"""

import contextlib
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from labtools.base.catalogues import ENGLISH, PLACEHOLDER
from labtools.base.phrases import Filling, Phrase

if TYPE_CHECKING:
    from babel import Locale


def _locale(code: str) -> "Locale | None":
    """None for English, and for a language of which Babel has no data."""
    if code != ENGLISH:
        from babel import Locale, UnknownLocaleError

        with contextlib.suppress(UnknownLocaleError):
            return Locale(code)
    return None


def writes_commas(code: str) -> bool:
    """Whether the language's decimal mark is the comma."""
    if not (locale := _locale(code)):
        return False
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(locale) == ","


def with_commas(text: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


@dataclass(frozen=True)
class Language:
    code: str = ENGLISH
    wording: Mapping[str, str] = field(default_factory=dict)
    has_commas: bool = False

    def say(self, text: Filling) -> str:
        """A translation is only searched for placeholders, and never given to `str.format`."""
        if isinstance(text, datetime.date):
            return self._date(text)
        if not isinstance(text, Phrase):
            return str(text)
        template, parts = text.template, text.parts
        if text.has_words:
            template = self.wording.get(template, template)
        elif self.has_commas:
            template = with_commas(template)
        return PLACEHOLDER.sub(lambda at: self.say(parts.get(at[1], at[0])), template)

    def _date(self, date: datetime.date) -> str:
        """The month is a word, or else the year comes first, so that no date has two readings."""
        if not (locale := _locale(self.code)):
            return date.isoformat()
        from babel.dates import format_date

        return format_date(date, "long", locale)
