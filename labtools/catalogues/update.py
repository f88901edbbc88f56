"""Brings the catalogues into line with the phrases in the source. Run it after changing one.

    python -m labtools.catalogues.update

A new phrase gets an empty translation, and a test fails until that is filled in.
"""

from babel.messages.extract import extract_from_dir

from labtools.base.catalogues import CATALOGUES, ENGLISH, LANGUAGES, catalogue_text, shipped_wording
from labtools.base.resources import PACKAGE


def texts() -> dict[str, str]:
    """What each file should hold, by its name. The phrases are in the order of the source."""
    found = extract_from_dir(PACKAGE, keywords={"phrase": None})
    templates = list(dict.fromkeys(str(template) for _, _, template, _, _ in found))
    codes = (code for code in LANGUAGES if code != ENGLISH)
    return {f"{code}.po": catalogue_text(code, templates, shipped_wording(code)) for code in codes}


if __name__ == "__main__":
    for name, text in texts().items():
        (CATALOGUES / name).write_bytes(text.encode())
