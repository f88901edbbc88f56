"""The validation record: what this release computes on this computer, for a laboratory to file."""

import datetime
import os
import platform
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from labtools.base import browser, limits
from labtools.base.presentation import Entry, FormattedNumber, Tabular
from labtools.base.text import visible
from labtools.base.version import PRODUCT
from labtools.published import all_comparisons
from labtools.published.comparison import LEGEND, Comparison, as_markdown
from labtools.published.reference_cases import CheckedCase

MAX_LISTED = 60  # figures of one case. Of a longer one, those that have moved are listed


def _now() -> str:
    return datetime.datetime.now().astimezone().isoformat(" ", "seconds")


def _computer() -> str:
    """A server's name is not shown to its visitors."""
    if browser.worker:
        return "The browser in which the page was open"
    return "The server of the page" if os.environ.get(limits.SERVED) else platform.node()


def _mark(holds: bool) -> str:
    return "✓" if holds else "✗ moved"


def _case_table(case: CheckedCase) -> Tabular:
    is_long = len(case.figures) > MAX_LISTED
    rows: list[list[Entry]] = [
        [name, *(FormattedNumber(0, text) for text in texts), _mark(holds)]
        for name, *texts, holds in case.figures
        if not (is_long and holds)
    ]
    return Tabular(case.name, ["Figure", "Expected", "Ours", "Tolerance", ""], rows[:MAX_LISTED])


@dataclass(frozen=True)
class ValidationRecord:
    cases: Sequence[CheckedCase] = ()
    browser_name: str = ""  # where the browser itself computes
    comparisons: Sequence[Comparison] = field(default_factory=all_comparisons)
    made: str = field(default_factory=_now)

    def _counts(self) -> tuple[int, int]:
        """The figures that were checked, and those that have moved."""
        held = [row.holds for each in self.comparisons for row in each.rows]
        held += [figure.holds for case in self.cases for figure in case.figures]
        return len(held), held.count(False)

    @property
    def passes(self) -> bool:
        return not self._counts()[1] and all(case.holds for case in self.cases)

    @property
    def verdict(self) -> str:
        (count, moved), faulty = self._counts(), sum(bool(case.fault) for case in self.cases)
        if self.passes:
            return f"PASS: all {count:,} figures are within their tolerances."
        text = f"FAIL: of {count:,} figures, {moved:,} {'has' if moved == 1 else 'have'} moved."
        return text + (f" Reference cases that could not be checked: {faulty}." if faulty else "")

    def about(self) -> dict[str, str]:
        system = self.browser_name if browser.worker else platform.platform()
        published = sum(len(each.rows) for each in self.comparisons)
        return {
            "Verdict": self.verdict,
            "Release": PRODUCT,
            "Date": self.made,
            "Computer": _computer(),
            "Platform": f"{system}; Python {platform.python_version()}; NumPy {np.__version__}",
            "Published figures": f"{published:,}, in {len(self.comparisons)} tables",
            "The laboratory's reference cases": f"{len(self.cases) or 'None'}",
        }

    def _own_tables(self) -> Iterator[Tabular]:
        rows: list[list[Entry]] = [
            [
                case.name,
                case.digest,
                len(case.figures),
                sum(not figure.holds for figure in case.figures),
                f"✗ {case.fault}" if case.fault else _mark(case.holds),
            ]
            for case in self.cases
        ]
        header = ["File", "Start of its SHA-256", "Figures", "Moved", ""]
        tables = [Tabular("Reference cases", header, rows), *map(_case_table, self.cases)]
        return (table for table in tables if table.rows)

    def markdown(self) -> str:
        about = "".join(f"- {label}: {text}\n" for label, text in self.about().items())
        tables = [*self._own_tables(), *(each.table() for each in self.comparisons)]
        return "\n".join(["# Validation record\n", about, LEGEND, *map(as_markdown, tables)])

    def html(self) -> bytes:
        """A page to print and sign, without scripts."""
        from labtools.documents.templates import rendered  # slow to import, and seldom needed

        page = rendered(
            "validation.html",
            about=self.about(),
            passes=self.passes,
            legend=LEGEND,
            own=[table.html(len(table.rows)) for table in self._own_tables()],
            most=MAX_LISTED,
            published=[each.table().html(len(each.rows)) for each in self.comparisons],
        )
        return visible(page).encode()
