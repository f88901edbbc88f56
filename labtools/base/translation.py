"""Phrases in a reader's language, from gettext catalogues.

Babel is imported only for a language other than English, since the site loads it on first use.
"""

import contextlib
import datetime
import functools
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.phrases import Filling, Phrase
from labtools.base.resources import PACKAGE

if TYPE_CHECKING:
    from babel import Locale

CATALOGUES = PACKAGE / "catalogues"
ENGLISH = "en"
LANGUAGES = {
    "en": "English",
    "pl": "Polish (polski)",
    "uk": "Ukrainian (українська)",
    "sl": "Slovene (slovenščina)",
    "cs": "Czech (čeština)",
    "de": "German (Deutsch)",
    "fr": "French (français)",
    "es": "Spanish (español)",
}
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_LINE = re.compile(r'(?:#.*|(?:msg\S+\s+)?"(?:[^"\\]|\\.)*")?')


class Catalogue(NamedTuple):
    language: str  # its two letters of ISO 639-1
    wording: Mapping[str, str]  # by the English templates


@functools.lru_cache(maxsize=16)
def read_catalogue(text: str, name: str) -> Catalogue:
    """A .po file. An entry that is empty or marked as fuzzy is left out."""
    from babel.messages.pofile import PoFileError, read_po

    def broken(line: int) -> InputError:
        problem = f"{name} cannot be read as a .po file, in line {line}."
        return InputError(f'{problem} Write it as msgstr "your text", with \\" for a quote in it.')

    lines = io.StringIO(text, newline=None).readlines()
    for number in (n for n, line in enumerate(lines, 1) if not _LINE.fullmatch(line.strip())):
        raise broken(number)  # Babel would take a last letter for a missing quote
    try:
        catalogue = read_po(lines, abort_invalid=True)
    except PoFileError as error:
        raise broken(error.lineno + 1) from None
    except (ValueError, LookupError):
        problem = f"{name} has a fault in its header."
        raise InputError(f"{problem} Copy the header from a catalogue of ours.") from None
    language = re.fullmatch(r"([a-z]{2})(?:[_-]\w+)?", (catalogue.locale_identifier or "").lower())
    if not language:
        problem = f"{name} does not name its language by two letters."
        raise InputError(f'{problem} Put a line such as "Language: it\\n" into its header.')
    wording = {}
    for entry in (each for each in catalogue if each.id and each.string and not each.fuzzy):
        english, own = str(entry.id), str(entry.string)
        if (wanted := set(PLACEHOLDER.findall(english))) != set(PLACEHOLDER.findall(own)):
            names = join_names(f"{{{each}}}" for each in sorted(wanted)) or "none"
            raise InputError(
                f"{name}, line {entry.lineno}: the translation of {quoted(english)} must have "
                f"the same placeholders, which are: {names}. Correct it."
            )
        wording[english] = own
    if not wording:
        raise InputError(f"{name} has no translations. Fill in the lines that begin with msgstr.")
    return Catalogue(language[1], wording)


@functools.cache
def shipped_wording(code: str) -> Mapping[str, str]:
    if code == ENGLISH or code not in LANGUAGES:
        return {}
    return read_catalogue((CATALOGUES / f"{code}.po").read_text("utf-8"), f"{code}.po").wording


def untranslated(own: Catalogue) -> list[str]:
    """The templates that stay English with a laboratory's catalogue. Each of ours has them all."""
    every = () if own.language in LANGUAGES else shipped_wording("de")
    return [template for template in every if template not in own.wording]


def unknown_templates(own: Catalogue) -> list[str]:
    """Those that no phrase has, since they were edited or a later release has reworded them."""
    return [template for template in own.wording if template not in shipped_wording("de")]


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
        template = self.wording.get(template, template) if text.has_words else template
        template = with_commas(template) if self.has_commas else template
        return PLACEHOLDER.sub(lambda at: self.say(parts.get(at[1], at[0])), template)

    def _date(self, date: datetime.date) -> str:
        """The month is a word, or else the year comes first, so that no date has two readings."""
        if not (locale := _locale(self.code)):
            return date.isoformat()
        from babel.dates import format_date

        return format_date(date, "long", locale)
