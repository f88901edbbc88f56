"""The certificate's form, with its preview."""

import contextlib
from collections.abc import Callable
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

from labtools.base.catalogues import ENGLISH, LANGUAGES, Catalogue, all_templates, catalogue_text
from labtools.base.errors import InputError, join_names
from labtools.base.paths import Data, get_path, set_path
from labtools.base.presentation import Markup
from labtools.study.attachments import ATTACHMENTS, Translation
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
    KeyControl,
    Text,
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
        draft = set_path(page.draft, path, None if value == "" else value)
        return set_path(draft, "certificate", draft.get("certificate") or None)

    return Binding(path, get, store)


def _text(key: str, empty: str = "", **shape: Any) -> Text:
    return Text(entry(key), empty=empty, **shape)


def _lines(key: str, empty: str = "") -> Text:
    return _text(key, empty, lines=2, is_prose=True)


class Attached(KeyControl):
    """A file that is kept inside the study. The browser sends a remembered one as its keys."""

    def describe(self, page: State) -> Data:
        accept = ATTACHMENTS[self.key].endings
        return {"type": "attachment", "accept": accept, "value": self.value(page)}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        kind = ATTACHMENTS[self.key]
        if value is not None:
            attached = (
                kind.parse(value) if isinstance(value, dict) else kind.of_file(str(value), content)
            )
            value = attached.model_dump()
        return super().apply(page, value, content)


class _DecimalMark(Choice):
    def read(self, entered: Any) -> Any:
        """A browser may remember the tick of an earlier release."""
        return super().read(str(entered) if entered is True else entered)


def _language(place: int) -> Binding:
    """The first or the second of the key's one or two languages."""
    whole = entry("language")

    def codes(page: State) -> list[str | None]:
        given = get_path(page.draft, whole.key) or ENGLISH
        return [*(given if isinstance(given, list | tuple) else [given]), None][:2]

    def get(page: State) -> str | None:
        code = codes(page)[place]
        return None if code == ENGLISH and not place else code

    def store(page: State, code: str | None) -> Data:
        first, second = [code or ENGLISH, codes(page)[1]] if not place else [codes(page)[0], code]
        one = None if first == ENGLISH else first
        return whole.set(page, one if second in (None, first) else (first, second))

    return Binding(whole.key + ".second" * place, get, store, owns=(whole.key,))


def _own_translation(page: State) -> Translation | None:
    with contextlib.suppress(InputError):
        return Translation.parse(get_path(page.draft, "certificate.translation"))
    return None


def _download_wording(page: State) -> Data:
    """The laboratory's own; or else ours in the language that is not English, or an empty one."""
    codes = (_language(place).get(page) for place in (0, 1))
    ours = Catalogue(next((code for code in codes if code in LANGUAGES.keys() - {ENGLISH}), ""), {})
    catalogue = own.catalogue if (own := _own_translation(page)) else ours
    templates = [*all_templates(), *catalogue.unknown()]
    text = catalogue_text(catalogue.language, templates, catalogue.over_ours())
    page.download = f"certificate-{catalogue.language or 'new'}.po", text.encode("utf-8", "replace")
    return page.draft


def _languages(page: State) -> Controls:
    others = {code: name for code, name in LANGUAGES.items() if code != ENGLISH}
    if (own := _own_translation(page)) and own.catalogue.language != ENGLISH:
        others.setdefault(own.catalogue.language, f"As in {own.name}")
    english = LANGUAGES[ENGLISH]
    marks = {None: "As is usual in the language", True: "Comma", False: "Point"}
    return [
        Choice(_language(0), "Language", {None: english, **others}, half=True),
        Choice(
            _language(1), "Second language", {None: "None", ENGLISH: english, **others}, half=True
        ),
        Hint(
            "certificate.about-languages",
            "The translations are model-translated, and no metrologist has reviewed them. Read "
            "yours before you send it. To correct it, download the wording and load your copy.",
        ),
        Button("Download the wording", _download_wording),
        Attached(entry("translation")),
        _DecimalMark(entry("decimal_comma"), options=marks),
    ]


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
        _text("conditions", "temperature, humidity, medium"),
        _text("procedure", "your own name for it, in place of our sentence"),
        _text("received", "year-month-day", half=True),
        _text("issued", "year-month-day", half=True),
        _text("due", "year-month-day, if agreed", half=True),
        _text("replaces", "its number, if any", half=True),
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
        _lines("accreditation", "your own statement, if any"),
        Attached(entry("logo")),
        _languages,
    ),
)
TAB = Tab("Certificate", preview, controls=FORM, is_form=True)
