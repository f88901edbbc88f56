"""Reading and writing gettext catalogues: ours, and a laboratory's own."""

import functools
import io
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.resources import PACKAGE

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
_LINE = re.compile(r'(?:#.*|(?:(msgid|msgstr)\s+)?"(?:[^"\\]|\\.)*")?')
_HEADER = """\
# The wording of the certificates of Metrology Workbooks.
# Our translations are model-translated, and not reviewed.
#
# Put your text after each msgstr, keep every {{placeholder}} as it is, and save the file as UTF-8.
# There are no plural forms, so word a {{count}} in a way that fits any number.
# After "Language:" stand the two letters of ISO 639-1.
msgid ""
msgstr ""
"Language: {code}\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"

"""


class Catalogue(NamedTuple):
    language: str  # its two letters of ISO 639-1
    wording: Mapping[str, str]  # by the English templates

    def over_ours(self) -> dict[str, str]:
        """Our wording in its language, with its own in place of that."""
        return {**shipped_wording(self.language), **self.wording}

    def lacking(self) -> list[str]:
        """The templates that stay in English."""
        known = self.over_ours()
        return [t for t in all_templates() if t not in known and self.language != ENGLISH]

    def unknown(self) -> list[str]:
        """The templates that no phrase has: they were edited, or a release has reworded them."""
        return sorted(self.wording.keys() - set(all_templates()))


def _broken(name: str, line: int) -> InputError:
    return InputError(
        f"{name} cannot be read as a .po file, in line {line}. Each entry is a line "
        'msgid "our text", and then a line msgstr "your text". Write \\" for a quote in a text.'
    )


def _count_entries(lines: Sequence[str], name: str) -> int:
    """Babel would take a last letter for a missing quote, and pass over a second msgstr."""
    count, keywords = 0, itertools.cycle(["msgid", "msgstr"])
    for number, line in enumerate(lines, 1):
        if not (found := _LINE.fullmatch(line.strip())) or (
            found[1] and found[1] != next(keywords)
        ):
            raise _broken(name, number)
        count += found[1] == "msgid"
    return count


@functools.lru_cache(maxsize=4)
def read_catalogue(text: str, name: str) -> Catalogue:
    """A .po file. An entry that is empty or marked as fuzzy is left out."""
    from babel.messages.pofile import PoFileError, read_po

    count = _count_entries(lines := io.StringIO(text, newline=None).readlines(), name)
    try:
        catalogue = read_po(lines, abort_invalid=True)
    except PoFileError as error:
        raise _broken(name, error.lineno + 1) from None
    except (ValueError, LookupError):
        problem = f"{name} has a fault in its header."
        raise InputError(f"{problem} Copy the header from a catalogue of ours.") from None
    language = re.fullmatch(r"([a-z]{2})(?:[_-]\w+)?", (catalogue.locale_identifier or "").lower())
    if not language:
        problem = f"{name} does not name its language by two letters."
        raise InputError(f'{problem} Put a line such as "Language: it\\n" into its header.')
    if count > len(catalogue) + 1:
        raise InputError(f"{name} has two entries with the same msgid. Keep one of them.")
    wording = {}
    for entry in (each for each in catalogue if each.id and not each.fuzzy):
        if not (own := str(entry.string or "").strip()):
            continue
        if (wanted := set(PLACEHOLDER.findall(str(entry.id)))) != set(PLACEHOLDER.findall(own)):
            names = join_names(f"{{{each}}}" for each in sorted(wanted)) or "none"
            raise InputError(
                f"{name}, line {entry.lineno}: the translation of {quoted(entry.id)} must have "
                f"the same placeholders, which are: {names}. Correct it."
            )
        wording[str(entry.id)] = own
    if not wording:
        raise InputError(f"{name} has no translations. Fill in the lines that begin with msgstr.")
    return Catalogue(language[1], wording)


@functools.cache
def shipped_wording(code: str) -> Mapping[str, str]:
    if code == ENGLISH or code not in LANGUAGES:
        return {}
    return read_catalogue((CATALOGUES / f"{code}.po").read_text("utf-8"), f"{code}.po").wording


def all_templates() -> list[str]:
    """A test holds each of our catalogues complete, so any one of them has them all."""
    return list(shipped_wording("de"))


def catalogue_text(code: str, templates: Iterable[str], wording: Mapping[str, str]) -> str:
    from babel.messages.catalog import Catalog
    from babel.messages.pofile import write_po

    catalogue = Catalog()
    for template in templates:
        catalogue.add(template, wording.get(template, "")).flags.clear()
    write_po(entries := io.BytesIO(), catalogue, width=0, omit_header=True)
    return _HEADER.format(code=code) + entries.getvalue().decode().rstrip() + "\n"
