"""The `labtools` command. Each subcommand imports only what it needs, so that it starts quickly."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import labtools
from labtools.base.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The port to listen on.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]


@contextmanager
def _refusals() -> Iterator[None]:
    """Bad input ends with one plain message and exit status 2."""
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(2) from None


def _show_version(wanted: bool) -> None:
    if wanted:
        print(labtools.__version__)
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Metrology Workbooks: measurement uncertainty, in the browser or from a file."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would use a code page in a pipe
            stream.reconfigure(encoding="utf-8", errors="replace")


@app.command()
def run(
    study: Annotated[Path, typer.Argument(help="A study file, or an HTML report.")],
    readings: Annotated[Path | None, typer.Option(help="A table to replace the study's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Which sheet holds the table.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    report: Annotated[list[Path] | None, typer.Option(help="Write FILE.html or FILE.xlsx.")] = None,
) -> None:
    """Evaluate a study, and print its result and budget."""
    from labtools.views import terminal

    with _refusals(), terminal.progress_bar():
        loaded = labtools.load(study, readings, sheet)
        try:
            evaluation = labtools.evaluate(loaded)
        except InputError as error:
            raise InputError(f"{study.name}: {error}") from None
        for path in report or ():
            source = loaded.readings.source if loaded.readings else ""
            if path.exists() and (source.startswith(path.name) or path.samefile(study)):
                raise InputError(f"{path} is the input of this run. Give the report another name.")
            labtools.report(evaluation, path)
    if as_json:
        print(json.dumps(evaluation.to_json(), ensure_ascii=False, allow_nan=False))
    else:
        terminal.print_evaluation(evaluation)


@app.command()
def serve(
    port: Port = None,
    no_browser: NoBrowser = False,
    host: Annotated[
        str | None, typer.Option(help="Serve a class from this address, behind a token.")
    ] = None,
    max_pages: Annotated[int, typer.Option(min=1, help="The most pages open at once.")] = 60,
    idle_minutes: Annotated[
        float, typer.Option(min=0.01, help="Close a page that is left alone this long.")
    ] = 120,
    folder: Annotated[
        Path | None, typer.Option(help="Serve your own copy of the notebooks.")
    ] = None,
) -> None:
    """Serve the workbooks as dashboards."""
    from labtools.serving import dashboards

    with _refusals():
        dashboards.serve(host, port, not no_browser, max_pages, idle_minutes, folder)


@app.command()
def lab(
    port: Port = None,
    no_browser: NoBrowser = False,
    folder: Annotated[Path | None, typer.Option(help="Where your copy is kept.")] = None,
) -> None:
    """Open the workbooks in JupyterLab, to read and change their code."""
    from labtools.serving import jupyterlab

    with _refusals():
        jupyterlab.launch(port, not no_browser, folder)


@app.command()
def answers(
    students: Annotated[list[str], typer.Argument(help="Student numbers.")],
    workbook: Annotated[str | None, typer.Option(help="Only this one, such as cmm.")] = None,
) -> None:
    """Print the exercises' answers for these students, as CSV."""
    from labtools import course

    with _refusals():
        print(course.answer_sheet(students, workbook), end="")


@app.command()
def validate() -> None:
    """Print every published figure beside ours, as Markdown. Fails if one has moved."""
    from labtools import published

    page, agreed = published.validation_page()
    print(page, end="")
    raise typer.Exit(0 if agreed else 1)
