"""Messages as a page shows them: they name its controls, and not the keys of a study file."""

import re

from labtools.base.errors import InputError
from labtools.study.unconfirmed import Entries

# What is in quotes is the user's text, and stays as it is.
_FOR_FILES = re.compile(r'("[^"]*")| \([^()]*\bstudy file\b[^()]*\)')


def for_a_page(text: str) -> str:
    """The message without its brackets that say what to write in a study file."""
    return _FOR_FILES.sub(r"\1", text)


def error_text(error: InputError, entries: Entries, label: str = "") -> str:
    """`label` is that of the control at fault, if no other control has the same."""
    if not error.key:
        return for_a_page(str(error))
    problem = for_a_page(error.problem)
    if error.key.partition(".")[0] == "columns":  # its words name the table and the column
        return problem
    return f"{label or entries.name(error.key)}: {problem}"
