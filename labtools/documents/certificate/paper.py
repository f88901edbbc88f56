"""The certificate to print: HTML without scripts."""

from datetime import date

from labtools.base.phrases import Filling, phrase
from labtools.base.text import visible
from labtools.base.version import PRODUCT
from labtools.documents.certificate.content import has_dof, how_u_is_stated
from labtools.documents.certificate.issue import EXAMPLE, HEADINGS, SCOPE, Issue
from labtools.documents.certificate.printer import Printer
from labtools.documents.templates import rendered
from labtools.study.certificate import PLACES, Certificate

REQUIRED = ("number", "date", "laboratory", "item")
MAX_PREVIEWED_ROWS = 250
_WORDS = HEADINGS | {
    "title": phrase("Calibration certificate"),
    "end": phrase("End of the certificate"),
    "software": phrase("Made with {software}", software=PRODUCT),
}


def _entries(identity: Certificate, printer: Printer) -> dict[str, str]:
    """As HTML. Between two languages, a date has the form of ISO 8601, which serves both."""
    dates = {} if printer.languages[1:] else {k: v for k, v in identity if isinstance(v, date)}
    place = {"place": PLACES[identity.place]} if identity.place else {}
    given: dict[str, Filling] = {**identity.in_words(), **dates, **place}
    found: dict[str, str] = {key: printer.say(entry) for key, entry in given.items()}
    lines = (printer.say(each) for each in identity.standards or () if each)
    return found | ({"standards": "\n".join(lines)} if identity.standards else {})


def _page(issue: Issue, most: int | None = None) -> str:
    certified, identity = issue.certified, issue.identity
    printer = Printer(identity.languages(on_paper=True), has_dof(certified.stated))
    words = {name: Certificate.label(name) for name in Certificate.model_fields} | _WORDS
    page = rendered(
        "certificate.html",
        language=printer.languages[0],
        printer=printer,
        words=words,
        entries=_entries(identity, printer),
        logo=identity.logo and identity.logo.address,
        required=REQUIRED,
        example=EXAMPLE if issue.is_example else "",
        method=issue.method,
        remarks=certified.all_remarks,
        tables=[(listing, printer.table(listing, most)) for listing in certified.listings],
        uncertainty=how_u_is_stated(certified.stated),
        rule=issue.decision_rule,
        scope=SCOPE,
    )
    return visible(page)


def preview(issue: Issue) -> str:
    """With a gap for each entry that is still missing."""
    return _page(issue, MAX_PREVIEWED_ROWS)


def html(issue: Issue) -> bytes:
    issue.require(REQUIRED, "The certificate")
    return _page(issue).encode()
