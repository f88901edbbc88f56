"""An evaluation for a person at a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from labtools.base import progress
from labtools.base.tabular import Tabular, entry_text
from labtools.methods.study import Evaluation

MOST_ROWS = 200


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show work that has taken over a second, if a person is watching."""
    shown = time.monotonic() + 0.8
    width = 0

    def watch(task: str, fraction: float) -> None:
        nonlocal shown, width
        if sys.stderr.isatty() and time.monotonic() > shown + 0.2:
            shown, width = time.monotonic(), 50
            print(f"\r{task}: {fraction:.0%}".ljust(width), end="", file=sys.stderr, flush=True)

    try:
        with progress.watching(watch):
            yield
    finally:
        if width:
            print("\r".ljust(width), end="\r", file=sys.stderr)


def print_evaluation(evaluation: Evaluation) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from labtools.views import common
    from labtools.views.sheet import sheet_of

    width = None if sys.stdout.isatty() else 160
    console = Console(markup=False, emoji=False, highlight=False, width=width)

    def say(text: str, style: str = "") -> None:
        console.print(_printable(text), style=style, soft_wrap=True)

    def show(table: Tabular) -> None:
        table = table.without_empty_columns()
        grid = Table(title=_printable(table.title), title_justify="left", box=box.SIMPLE_HEAD)
        for i, name in enumerate(table.header):
            justify = table.is_numeric(i)
            grid.add_column(
                _printable(name), justify="right" if justify else "left", overflow="fold"
            )
        for row in (*table.rows[:MOST_ROWS], *table.footer):
            grid.add_row(*(_printable(entry_text(entry)) for entry in row))
        console.print(grid)
        if len(table.rows) > MOST_ROWS:
            say(f"The first {MOST_ROWS} of {len(table.rows)} rows; --json and --report give all.")

    sheet = sheet_of(evaluation.study)
    if evaluation.study.title:
        say(evaluation.study.title + "\n", "bold")
    for line in sheet.remarks(evaluation):
        say(line)
    for view in sheet.summary:
        show(view(evaluation))
    for one in evaluation.each_in_view():
        result = one.result
        say(result.text, "bold")
        if result.conformity:
            say(common.verdict(result, evaluation.study))
        show(sheet.budget(one))
        if result.monte_carlo:
            show(common.methods_table(result))
    for warning in evaluation.warnings:
        say(f"Warning: {warning}", "yellow")
