"""The certificate's form, with its preview."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

from labtools.base.errors import InputError, join_names
from labtools.base.paths import Data, get_path, set_path
from labtools.base.presentation import Markup
from labtools.study.certificate import PLACES, Certificate
from labtools.study.core import Evaluation
from labtools.views.blocks import Paper
from labtools.widgets.controls import (
    Binding,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    Text,
    Toggle,
)
from labtools.widgets.page import Tab
from labtools.widgets.state import State

if TYPE_CHECKING:
    from labtools.documents.certificate.issue import Issue


class Remembered(Group):
    """Entries that the browser keeps, and fills in for the next job."""

    def describe(self, page: State) -> Data:
        return super().describe(page) | {"type": "remembered"}


def entry(key: str) -> Binding:
    path = f"certificate.{key}"

    def get(page: State) -> Any:
        given = get_path(page.draft, path)
        return "\n".join(map(str, given)) if isinstance(given, list | tuple) else given

    def store(page: State, value: Any) -> Data:
        draft = set_path(page.draft, path, value or None)
        return set_path(draft, "certificate", draft["certificate"] or None)

    return Binding(path, get, store)


def _text(key: str, empty: str = "", **shape: Any) -> Text:
    return Text(entry(key), empty=empty, **shape)


def _lines(key: str, empty: str = "") -> Text:
    return _text(key, empty, lines=2, is_prose=True)


def _issue(evaluation: Evaluation) -> "Issue":
    from labtools.documents.certificate.issue import Issue  # slow to import, and seldom needed

    return evaluation.derived(Issue.of)


def _refuse_if_assumed(evaluation: Evaluation) -> None:
    if evaluation.assumptions:
        raise InputError(
            "There is no certificate while something is only assumed. Answer the list above "
            "the result first."
        )


def preview(evaluation: Evaluation) -> Paper:
    from labtools.documents.certificate import paper

    _refuse_if_assumed(evaluation)
    return Paper(paper.preview(_issue(evaluation)))


def _download(ending: str) -> Callable[[State], Data]:
    def download(page: State) -> Data:
        from labtools.documents.certificate.files import FORMS
        from labtools.documents.certificate.issue import MissingEntries

        issue = _issue(page.completed("certified"))
        _refuse_if_assumed(issue.evaluation)
        try:
            content = FORMS[ending](issue)
        except MissingEntries as error:
            labels = join_names(f"“{Certificate.label(key)}”" for key in error.keys)
            raise InputError(f"{error.form} needs {labels}. Fill in the form.") from None
        page.download = page.file_name(f"certificate {issue.identity.number}", ending), content
        return page.draft

    return download


def _warnings(page: State) -> Controls:
    """The evaluation's own warnings stand above, as in any tab."""
    found: list[Controls] = []
    for number, text in enumerate(_issue(page.evaluation).warnings()):
        warning = f'<span class="lt-caution"><b>Warning:</b> {escape(text)}</span>'
        found.append(Hint(f"certificate.caution.{number}", Markup(warning)))
        if fix := text.fix:
            found.append(Button(fix.label, partial(State.with_fix, fix=fix)))
    return found


_NEEDED, _FOR_XML = "required", "required for the XML"
FORM: Controls = (
    _warnings,
    Button("Download to print", _download(".html")),
    Button("Download the XML", _download(".xml")),
    Group(
        "This job",
        _text("number", _NEEDED, half=True),
        _text("date", "year-month-day", half=True),
        _text("item", _NEEDED),
        _text("manufacturer", half=True),
        _text("serial", half=True),
        _lines("customer", f"the name, then the address; {_FOR_XML}"),
        _lines("standards", "one on each line, with its own certificate"),
        _text("due", "year-month-day, if agreed", half=True),
        _text("conditions", "temperature, humidity, medium"),
        Choice(entry("place"), options={None: "Not stated", **PLACES}),
        _lines("remarks"),
    ),
    Remembered(
        "The laboratory",
        _text("laboratory", _NEEDED),
        _lines("address"),
        _text("country", f"as PL or DE; {_FOR_XML}"),
        _text("operator", _FOR_XML, half=True),
        _text("approved_by", half=True),
        Toggle(entry("decimal_comma")),
    ),
)
TAB = Tab("Certificate", preview, controls=FORM, is_form=True)
