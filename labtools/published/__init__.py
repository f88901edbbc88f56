"""Every published figure beside ours."""

from collections.abc import Callable

from labtools.base.presentation import Tabular
from labtools.published.comparison import LEGEND, Comparison, MovedError, Row
from labtools.study.workbook import Part, part_of, workbooks_with

__all__ = ["Comparison", "MovedError", "Row", "against_the_paper", "validation_page"]

_OPENING = """# Validation

Every published figure beside ours. `python run.py validate` checks them on your computer, for a
[validation record](validation-record.md). The same tables stand under "Against the paper" in the
notebooks.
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


def all_comparisons() -> list[Comparison]:
    books = workbooks_with("published").values()
    return [each for book in books for each in book.load(COMPARISONS)()]


def validation_page() -> tuple[str, bool]:
    """All the tables as Markdown, and whether every figure holds."""
    comparisons = all_comparisons()
    agreed = all(row.holds for comparison in comparisons for row in comparison.rows)
    return "\n".join([_OPENING, LEGEND, *(each.markdown() for each in comparisons)]), agreed
