"""An evaluation for a person at a terminal."""

import sys

from labtools.base.errors import plural, printable
from labtools.base.presentation import Tabular, entry_text
from labtools.study import files
from labtools.study.core import Evaluation

MAX_ROWS = 200
BRIEF_ROWS = 30


def one_line(evaluation: Evaluation) -> str:
    """The result in view, with its verdict, remarks, and numbers of warnings and assumptions."""
    from labtools.views import common
    from labtools.views.outline import remarks_on

    count = len(evaluation.results)
    parts = [common.NO_RESULT]
    if count:
        result = evaluation.result
        parts = [result.sentence + (f" (1 of {count} results)" if count > 1 else "")]
        if result.decision:
            parts.append(common.marked(result.decision))
    parts += remarks_on(evaluation)
    for kind in ("warning", "assumption"):
        if number := len(evaluation.messages_of(kind)):
            parts.append(f"{number} {plural(kind, number)}")
    return " | ".join(parts)


def print_line(name: str, text: str) -> None:
    print(printable(f"{name}: {text}"), flush=True)


def print_warning(text: str) -> None:
    print(printable(f"Warning: {text}"), file=sys.stderr)


def print_evaluation(evaluation: Evaluation, *, whole: bool = True) -> None:
    """Unless `whole`, only the result in view gets its budget, and long tables are cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from labtools.views import common, risk
    from labtools.views.outline import outline_of

    width = None if sys.stdout.isatty() else 160
    console = Console(markup=False, emoji=False, highlight=False, width=width)

    noted: set[str] = set()

    def say(text: str, style: str = "") -> None:
        console.print(printable(text), style=style, soft_wrap=True)

    def show(table: Tabular, most: int = MAX_ROWS) -> None:
        table = table.without_empty_columns()
        grid = Table(title=printable(table.title), title_justify="left", box=box.SIMPLE_HEAD)
        for i, name in enumerate(table.header):
            justify = table.is_numeric(i)
            grid.add_column(
                printable(name), justify="right" if justify else "left", overflow="fold"
            )
        for row in (*table.rows[:most], *table.footer):
            grid.add_row(*(printable(entry_text(entry)) for entry in row))
        console.print(grid)
        if table.note and table.note not in noted:  # every budget has the same
            noted.add(table.note)
            say(table.note, "dim")
            console.line()
        if len(table.rows) > most:
            say(f"The first {most} of {len(table.rows)} rows; --json and --report give all.")

    outline = outline_of(evaluation.study)
    if evaluation.study.title:
        say(evaluation.study.title, "bold")
    for line in outline.remarks(evaluation):
        say(line)
    summary = [*outline.tables(evaluation), *risk.table(evaluation)]
    is_cut = not whole and len(evaluation.results) > 1
    if is_cut and not outline.sums_up_results:
        summary.append(common.results_table(evaluation, for_people=True))
    for table in summary:
        show(table, MAX_ROWS if whole else BRIEF_ROWS)
    for one in [evaluation] if is_cut else evaluation.each_in_view():
        result = one.result
        say(result.sentence, "bold")
        if result.conformity:
            say(common.verdict(result, evaluation.study))
        show(outline.budget(one))
        if result.monte_carlo and whole:
            show(common.methods_table(result, for_people=True))
        elif result.monte_carlo:
            say(common.u_by_each_method(result))
    if is_cut:
        say(f"That is one budget of {len(evaluation.results)}; --all prints them all.", "dim")
    for word, text in evaluation.message_lines():
        say(f"{word}: {text}", "yellow")
    if changes := evaluation.confirmation():
        say("If what is assumed is right, confirm it by these keys at the top of the study file:")
        for entry in files.key_lines(changes):
            say(f"    {entry}")
