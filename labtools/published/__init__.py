"""Every published figure beside ours."""

from collections.abc import Callable

from labtools.base.presentation import Tabular
from labtools.published.comparison import Comparison, MovedError, Row
from labtools.study.workbook import Part, part_of, workbooks_with

__all__ = ["Comparison", "MovedError", "Row", "against_the_paper", "validation_page"]

_OPENING = """# Validation

Every published figure beside ours. `labtools validate` prints this page, and fails if a figure
has moved. The same tables stand under "Against the paper" in the notebooks.

A figure agrees (✓) if ours rounds to the printed one, or lies within the tolerance in its note.
Where the print differs (≠), ours is held to the figure of a separate calculation instead.
"""

COMPARISONS = Part[Callable[[], list[Comparison]]]("published", "comparisons")


def against_the_paper(method: str) -> list[Tabular]:
    """Get the tables of published figures beside ours. Raises `MovedError` if one has moved.

    Parameters
    ----------
    method : str
        The workbook's name.
    """
    return [comparison.checked() for comparison in part_of(method, COMPARISONS, list[Comparison])()]


def validation_page() -> tuple[str, bool]:
    """All the tables as Markdown, and whether every figure holds."""
    comparisons = [
        each for book in workbooks_with("published").values() for each in book.load(COMPARISONS)()
    ]
    agreed = all(row.holds for comparison in comparisons for row in comparison.rows)
    return "\n".join([_OPENING, *(comparison.markdown() for comparison in comparisons)]), agreed
