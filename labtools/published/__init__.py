"""Every published figure beside ours. A method's are the `comparisons()` of its module here."""

import importlib
import importlib.util

from labtools.base.presentation import Tabular
from labtools.methods import METHODS
from labtools.published.comparison import Comparison, MovedError, Row

__all__ = ["Comparison", "MovedError", "Row", "against_the_paper", "validation_page"]

_OPENING = """# Validation

Every published figure beside ours. `labtools validate` prints this page, and fails if a figure
has moved. The same tables stand under "Against the paper" in the notebooks.

A figure agrees (✓) if ours rounds to the printed one, or lies within the tolerance in its note.
Where the print differs (≠), ours is held to the figure of a separate calculation instead.
"""


def _comparisons(method: str) -> list[Comparison]:
    name = f"{__name__}.{method.replace('-', '_')}"
    return importlib.import_module(name).comparisons() if importlib.util.find_spec(name) else []


def against_the_paper(method: str) -> list[Tabular]:
    """The method's tables, to show in a notebook. Raises `MovedError` if a figure has moved."""
    return [comparison.checked() for comparison in _comparisons(method)]


def validation_page() -> tuple[str, bool]:
    """All the tables as Markdown, and whether every figure holds."""
    comparisons = [comparison for method in METHODS for comparison in _comparisons(method)]
    agreed = all(row.holds for comparison in comparisons for row in comparison.rows)
    return "\n".join([_OPENING, *(comparison.markdown() for comparison in comparisons)]), agreed
