"""A certificate's two forms, by the endings of their files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.documents.certificate import dcc, paper
from labtools.documents.certificate.issue import Issue
from labtools.study.core import Evaluation

FORMS = {".html": paper.html, ".htm": paper.html, ".xml": dcc.xml}


def _content(path: Path, issue: Issue) -> bytes:
    if not (make := FORMS.get(path.suffix.lower())):
        raise InputError(
            f"{path}: a certificate is HTML or XML. End its name with .html or .xml; a browser "
            "prints the HTML to PDF."
        )
    return make(issue)


def certificate_contents(
    evaluation: Evaluation, paths: Sequence[Path], warn: Callable[[str], None]
) -> dict[Path, bytes]:
    """Each file's content. `warn` gets what the laboratory should read before it signs."""
    issue = Issue.of(evaluation)
    contents = {path: _content(path, issue) for path in paths}
    for text in evaluation.assumptions:
        warn(f"Assumed, and not confirmed: {text}")
    for text in (*map(str, evaluation.messages_of("warning")), *issue.warnings()):
        warn(text)
    return contents


def write_certificates(
    evaluation: Evaluation, paths: Sequence[Path], warn: Callable[[str], None]
) -> None:
    """If one form is refused, none is written."""
    disk.write_all(certificate_contents(evaluation, paths, warn), evaluation.study.input_files)
