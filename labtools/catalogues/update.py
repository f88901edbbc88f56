"""Brings the catalogues into line with the phrases in the source. Run it after changing one.

    python -m labtools.catalogues.update

A new phrase gets an empty translation, and a test fails until that is filled in.
"""

import io
from collections.abc import Mapping

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import write_po

from labtools.base.resources import PACKAGE
from labtools.base.translation import CATALOGUES, ENGLISH, LANGUAGES, shipped_wording

_HEADER = """\
# The wording of the certificates of Metrology Workbooks. {origin}
#
# Put your text after each msgstr, and keep every {{placeholder}} as it is. There are no plural
# forms, so word a {{count}} in a way that fits any number. Write decimal points: they become commas
# where the certificate has those.
msgid ""
msgstr ""
"Language: {code}\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"

"""


def templates() -> list[str]:
    """Those of all phrases, in the order of the source."""
    found = extract_from_dir(PACKAGE, keywords={"phrase": None})
    return list(dict.fromkeys(str(template) for _, _, template, _, _ in found))


def catalogue_text(code: str, english: list[str], wording: Mapping[str, str]) -> str:
    catalogue = Catalog()
    for template in english:
        catalogue.add(template, wording.get(template, "")).flags.clear()
    write_po(entries := io.BytesIO(), catalogue, width=0, omit_header=True)
    origin = "Model-translated, and not reviewed." if code else "Enter your language's two letters."
    return _HEADER.format(origin=origin, code=code) + entries.getvalue().decode().rstrip() + "\n"


def texts() -> dict[str, str]:
    """What each file should hold, by its name."""
    english = templates()
    found = {
        f"{c}.po": catalogue_text(c, english, shipped_wording(c)) for c in LANGUAGES if c != ENGLISH
    }
    return found | {"certificate.pot": catalogue_text("", english, {})}


if __name__ == "__main__":
    for name, text in texts().items():
        (CATALOGUES / name).write_bytes(text.encode())
