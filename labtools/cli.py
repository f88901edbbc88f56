"""The `labtools` command. Each subcommand imports only what it needs, so that it starts quickly."""

import errno
import io
import itertools
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import labtools
from labtools.base import disk, progress
from labtools.base.errors import InputError, printable
from labtools.base.text import escaped, visible

MAX_STUDIES = 10_000


class _Command(typer.Typer):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """What the system refuses, such as a full disk, also ends with a message and status 2."""
        if sys.stdout is None:  # it is closed, or there is no console
            sys.stdout = io.StringIO()
        try:
            try:
                return super().__call__(*arguments, **options)
            finally:
                sys.stdout.flush()
        except OSError as error:
            # Python flushes once more as it ends, and would report the same fault again.
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):  # the reader has seen enough, as `head` does
                raise SystemExit(1) from None
            _print_error(_system_fault(error))
            raise SystemExit(2) from None


def _system_fault(error: OSError) -> str:
    if error.filename:
        return f"{error.filename} cannot be used ({error.strerror}). Check it, or give another."
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return f"The output cannot be written ({error.strerror}). Free space, or send it elsewhere."
    return f"The system has stopped the command ({error.strerror or error})."


def _print_error(message: object) -> None:
    print(printable(str(message)), file=sys.stderr)


app = _Command(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The port to listen on.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]


@contextmanager
def _refusals() -> Iterator[None]:
    """Bad input ends with one plain message and exit status 2."""
    try:
        yield
    except InputError as error:
        _print_error(error)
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


def _evaluated(
    path: Path, readings: Path | None, sheet: str | None, *, in_view: bool = False
) -> labtools.Evaluation:
    with progress.shown():
        study = labtools.load(path, readings, sheet)
        try:
            return study.evaluate_in_view() if in_view else study.evaluate()
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None


def _as_json(content: object) -> str:
    return escaped(json.dumps(content, ensure_ascii=False, allow_nan=False))


def _run_several(
    paths: list[Path], readings: Path | None, sheet: str | None, as_json: bool, whole: bool
) -> None:
    """A refused study keeps its place in the output, and does not stop the others."""
    from labtools.documents import terminal

    status = 0
    for i, path in enumerate(paths):
        before, after = "," if i else "[", "]" if i == len(paths) - 1 else ""
        try:
            evaluation = _evaluated(path, readings, sheet)
        except InputError as error:
            status = 2
            _print_error(error)
            if as_json:
                print(before + _as_json({"file": str(path), "error": str(error)}) + after)
            else:
                terminal.print_line(str(path), "refused")
            continue
        if as_json:
            print(before + _as_json({"file": str(path)} | evaluation.to_json()) + after)
            continue
        terminal.print_line(str(path), terminal.one_line(evaluation))
        if whole:
            terminal.print_evaluation(evaluation)
    raise typer.Exit(status)


def _write_documents(
    evaluation: labtools.Evaluation, reports: list[Path], certificates: list[Path]
) -> None:
    """Write all the documents, or none."""
    outputs = [(path, "report") for path in reports] + [(p, "certificate") for p in certificates]
    for (one, kind), (other, other_kind) in itertools.combinations(outputs, 2):
        is_alike = (kind, one.suffix) == (other_kind, other.suffix)
        if not is_alike and disk.is_same_file(one, other):
            what = f"two {kind}s" if kind == other_kind else "both a report and a certificate"
            raise InputError(f"{other.name} cannot be {what}. Rename one.")
    contents: dict[Path, bytes] = {}
    with progress.shown():
        if certificates:
            from labtools.documents import terminal
            from labtools.documents.certificate.files import certificate_contents

            contents |= certificate_contents(evaluation, certificates, terminal.print_warning)
        for path in reports:
            from labtools.documents.report import report_content

            contents[path] = report_content(evaluation, path)
    disk.write_all(contents, evaluation.study.input_files)


@app.command()
def run(
    studies: Annotated[list[Path], typer.Argument(help="Study files, or HTML reports.")],
    readings: Annotated[Path | None, typer.Option(help="A table to replace the study's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Which sheet has the table.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    report: Annotated[list[Path] | None, typer.Option(help="Write FILE.html or FILE.xlsx.")] = None,
    whole: Annotated[bool, typer.Option("--all", help="Print every budget.")] = False,
    certificate: Annotated[
        list[Path] | None, typer.Option(help="Write FILE.html or FILE.xml.")
    ] = None,
) -> None:
    """Evaluate a study, and print its result and budget. For several, print one line each."""
    from labtools.documents import terminal

    with _refusals():
        if len(studies) > MAX_STUDIES:
            raise InputError(f"That is over {MAX_STUDIES:,} studies. Run them in parts.")
        if len(studies) > 1 and (report or certificate):
            kind = "report" if report else "certificate"
            raise InputError(f"A {kind} is for one study. Run each with a --{kind} of its own.")
        if len(studies) > 1:
            _run_several(studies, readings, sheet, as_json, whole)
        whole = whole or not sys.stdout.isatty()
        is_brief = not (whole or as_json or report or certificate)
        evaluation = _evaluated(studies[0], readings, sheet, in_view=is_brief)
        _write_documents(evaluation, report or [], certificate or [])
    if as_json:
        print(_as_json(evaluation.to_json()))
    else:
        terminal.print_evaluation(evaluation, whole=whole)


def _speed_up_jupyter() -> None:
    """Half of its start would go to the grammar of IRIs, which jsonschema loads only if it can.

    No schema of Jupyter's has an IRI, and the kernels are other processes.
    """
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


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
    _speed_up_jupyter()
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
    _speed_up_jupyter()
    from labtools.serving import jupyterlab

    with _refusals():
        jupyterlab.launch(port, not no_browser, folder)


@app.command()
def site(
    directory: Annotated[
        Path,
        typer.Argument(help="A new folder, or that of an earlier build. Or one file: course.html"),
    ],
    folder: Annotated[Path | None, typer.Option(help="Use your own copy of the notebooks.")] = None,
    with_file: Annotated[
        bool, typer.Option("--with-file", help="Let the site offer the one file for download.")
    ] = False,
    nearest: Annotated[
        bool, typer.Option("--nearest", help="Replace a withdrawn package by its next version.")
    ] = False,
    try_it: Annotated[bool, typer.Option("--try", help="Then open it in a browser.")] = False,
    port: Port = None,
    no_browser: NoBrowser = False,
) -> None:
    """Write the course as one file to double-click, or as a site. It runs in the browser."""
    _speed_up_jupyter()
    from labtools.serving.site.build import build
    from labtools.serving.site.preview import preview

    with _refusals():
        build(directory, folder, with_file=with_file, nearest=nearest)
        if try_it:
            preview(directory, port, opens_browser=not no_browser)


@app.command()
def answers(
    students: Annotated[list[str], typer.Argument(help="Student numbers.")],
    workbook: Annotated[str | None, typer.Option(help="Only the workbook of this name.")] = None,
) -> None:
    """Print the exercises' answers for these students, as CSV."""
    from labtools import course

    with _refusals():
        print(course.answer_sheet(students, workbook), end="")


@app.command()
def quiz(
    variants: Annotated[int, typer.Option(help="Questions for each exercise.")],
    seed: Annotated[str, typer.Option(help="A word of your own, which decides the figures.")],
    workbook: Annotated[str | None, typer.Option(help="Only the workbook of this name.")] = None,
    output: Annotated[Path | None, typer.Option(help="Write this file instead.")] = None,
    decimal_mark: Annotated[
        str, typer.Option(help="What students are to type: point, or comma.")
    ] = "point",
) -> None:
    """Print the exercises as questions for Moodle, in its XML."""
    from labtools.course import moodle

    with _refusals():
        with progress.shown(also_in_logs=True):
            text = moodle.quiz(variants, seed, workbook, _print_error, decimal_mark)
        if output:
            disk.write_whole(output, text.encode())
        else:
            print(text, end="")


@app.command()
def validate(
    cases: Annotated[Path | None, typer.Argument(help="A folder of your reference cases.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write FILE.html, to print and sign.")] = None,
) -> None:
    """Check the published figures and your own on this computer. Fails if one has changed."""
    from labtools.published import reference_cases
    from labtools.published.record import ValidationRecord

    with _refusals():
        if report and report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{report}: end its name with .html. A browser prints that to PDF.")
        with progress.shown():
            record = ValidationRecord(reference_cases.checked_folder(cases) if cases else ())
        if report:
            disk.write_whole(report, record.html())
    print(record.verdict if report else visible(record.markdown()).rstrip("\n"))
    raise typer.Exit(0 if record.passes else 1)
