"""The certificate for machines: the PTB's Digital Calibration Certificate, schema 3.3.0."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, indent, tostring

from labtools.base import progress
from labtools.base.numbers import is_typed, round_result
from labtools.base.phrases import figures, joined, phrase
from labtools.base.text import visible
from labtools.base.translation import Language
from labtools.base.version import __version__
from labtools.documents.certificate import dsi
from labtools.documents.certificate.content import (
    RESULTS,
    CertificateCell,
    CertifiedValue,
    Listing,
    Stated,
    how_u_is_stated,
)
from labtools.documents.certificate.issue import EXAMPLE, HEADINGS, SCOPE, Issue
from labtools.gum.conformity import Outcome
from labtools.study.certificate import Certificate

REQUIRED = ("number", "date", "laboratory", "item", "country", "customer", "operator")
_ROOT = {
    "xmlns:dcc": "https://ptb.de/dcc",
    "xmlns:si": "https://ptb.de/si",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": "https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd",
    "schemaVersion": "3.3.0",
}
_NOT_STATED = phrase("Not stated")
_LIMITS = {
    "basic_toleranceLimitLower": phrase("Lower tolerance limit"),
    "basic_toleranceLimitUpper": phrase("Upper tolerance limit"),
    "basic_acceptanceLimitLower": phrase("Lower acceptance limit"),
    "basic_acceptanceLimitUpper": phrase("Upper acceptance limit"),
}

Child = Element | str | None | Iterable[Element | None]


def _element(tag: str, *children: Child, **attributes: str) -> Element:
    """In the dcc namespace, unless the tag names another. What is None or empty is left out."""
    element = Element(tag if ":" in tag else f"dcc:{tag}", attributes)
    for child in children:
        if isinstance(child, str):
            element.text = visible(child) or None
        elif child is not None:
            several = [child] if isinstance(child, Element) else child
            element.extend([each for each in several if each is not None])
    return element


def _words(tag: str, text: str | None) -> Element | None:
    """The content keeps its phrase until `_in_languages` says it."""
    if not text:
        return None
    (content := Element("dcc:content")).text = text
    return _element(tag, content)


def _in_languages(root: Element, languages: Sequence[Language]) -> None:
    """Readers want each text once in each language, so the user's own is repeated as typed."""
    for content, parent in [(e[0], e) for e in root.iter() if len(e) and e[0].tag == "dcc:content"]:
        parent[:] = [
            _element("content", each.say(content.text or ""), lang=each.code) for each in languages
        ]


def _named(tag: str, name: str | None, *children: Child, **attributes: str) -> Element:
    return _element(tag, _words("name", name), *children, **attributes)


def _if_any(tag: str, children: Iterable[Element | None]) -> Element | None:
    return element if len(element := _element(tag, children)) else None


def _si(tag: str, **figures: str) -> Element:
    return _element(f"si:{tag}", (_element(f"si:{name}", text) for name, text in figures.items()))


def _two_digits(uncertainty: float) -> str:
    return round_result(0, uncertainty)[1] if math.isfinite(uncertainty) else "NaN"


def _uncertainty(stated: Stated, unit: dsi.Written) -> Element:
    amount, probability = stated.amount, stated.probability_text
    if stated.interval is None and stated.k >= 1:  # the schema has no smaller k
        return _si(
            "expandedMU",
            valueExpandedMU=stated.expanded_text(unit.size),
            coverageFactor=stated.k_text,
            coverageProbability=probability,
        )
    ends = stated.interval or (amount.value - stated.U, amount.value + stated.U)
    low, high = (replace(amount, value=end).text(unit.size, unit.shift) for end in ends)
    return _si(
        "coverageIntervalMU",
        valueStandardMU=_two_digits(stated.u * unit.size),
        intervalMin=low,
        intervalMax=high,
        coverageProbability=probability,
    )


def _conformity(decision: Outcome, *limits: Child) -> Element:
    word = decision.replace(" p", "P").replace(" f", "F")
    about = _element("metaData", _element("conformity", word), *limits, refType="basic_conformity")
    return _element("measurementMetaData", about)


def _decision(stated: Stated) -> Element | None:
    ends = zip(_LIMITS.items(), (*stated.limits, *stated.accepted), strict=True)
    limits = [
        _quantity(name, replace(stated.amount.like(limit), role=role))
        for (role, name), limit in ends
        if limit is not None
    ]
    return _conformity(stated.decision, _if_any("data", limits)) if stated.decision else None


def _quantity(name: str, cell: CertifiedValue | Stated) -> Element:
    amount = cell if isinstance(cell, CertifiedValue) else cell.amount
    if amount.may_be_typed and is_typed(amount.value):  # and so exact in any unit
        amount = replace(amount, beside=0, digits=9)
    unit = dsi.written(amount.unit, amount.is_absolute)
    real = _si("real", value=amount.text(unit.size, unit.shift), unit=unit.unit)
    on_paper, decision, uncertainty = amount.text(), None, None
    if isinstance(cell, Stated):
        uncertainty, decision = _uncertainty(cell, unit), _decision(cell)
        on_paper = f"({on_paper} ± {cell.expanded_text()})"
    elif amount.u is not None:
        uncertainty = _si("standardMU", valueStandardMU=_two_digits(amount.u * unit.size))
    if uncertainty is not None:
        real.append(_element("si:measurementUncertaintyUnivariate", uncertainty))
    printed = phrase("As printed: {figure}", figure=figures(f"{on_paper} {amount.unit}"))
    note = _words("description", printed if unit.loses else "")
    role = {"refType": amount.role} if amount.role else {}
    return _named("quantity", amount.name or name, note, real, decision, **role)


def _labels(row: Mapping[str, CertificateCell]) -> list[tuple[str, str]]:
    return [(name, cell) for name, cell in row.items() if cell and isinstance(cell, str)]


def _figures(row: Mapping[str, CertificateCell]) -> list[Element]:
    return [
        _quantity(n, cell) for n, cell in row.items() if isinstance(cell, CertifiedValue | Stated)
    ]


def _listed(labels: Iterable[tuple[str, str]]) -> str:
    return joined((joined(pair, ": ") for pair in labels), "; ")


def _result(listing: Listing) -> Element:
    """Some readers fail on a quantity that is text. So a row's first label is its name, and the
    others describe it. A row that has no figures goes into the result's description."""
    rows, notes = [], [listing.note]
    for row in progress.steps("Writing the XML", listing.rows):
        labels = _labels(row)
        if quantities := _figures(row):
            name = labels.pop(0)[1] if labels else None
            rows.append(_named("list", name, _words("description", _listed(labels)), quantities))
        else:
            notes.append(_listed(labels))
    verdict = _conformity(listing.verdict) if listing.verdict else None
    description = joined([*(listing.equation or ()), *notes], "\n")
    data = _element("list", rows, verdict) if rows else _words("text", description)
    return _named(
        "result", listing.title, _words("description", description), _element("data", data)
    )


def _contact(tag: str, name: str | None, address: str | None, *further: Element) -> Element:
    """The schema wants a location, and the PTB's validator takes none that is empty."""
    lines = _words("further", address if address or further else _NOT_STATED)
    return _named(tag, name, _element("location", further, lines))


def _item(identity: Certificate) -> Element:
    """The schema wants an identification. Without a serial number, it is the certificate's."""
    issuer, key = (
        ("manufacturer", "serial") if identity.serial else ("calibrationLaboratory", "number")
    )
    identification = _element(
        "identification",
        _element("issuer", issuer),
        _element("value", getattr(identity, key)),
        _words("name", Certificate.label(key)),
    )
    maker = _named("manufacturer", identity.manufacturer) if identity.manufacturer else None
    return _named("item", identity.item, maker, _element("identifications", identification))


def _people(identity: Certificate, language: Language) -> Iterator[Element]:
    for key in ("operator", "approved_by"):
        if name := getattr(identity, key):
            signs = _element("mainSigner", "true") if key == "approved_by" else None
            role = _element("role", language.say(Certificate.label(key)))
            yield _element("respPerson", _named("person", name), role, signs)


def _statements(issue: Issue) -> Iterator[Element]:
    texts = [
        (phrase("Example"), EXAMPLE if issue.is_example else ""),
        (Certificate.label("accreditation"), issue.identity.accreditation),
        (HEADINGS["scope"], SCOPE),
        (HEADINGS["rule"], issue.decision_rule),
        *((phrase("On the results"), remark) for remark in issue.certified.all_remarks),
        (Certificate.label("remarks"), issue.identity.remarks),
    ]
    yield from (_named("statement", name, _words("declaration", t)) for name, t in texts if t)
    if due := issue.identity.due:
        date = _element("date", str(due))
        yield _named("statement", Certificate.label("due"), date, refType="basic_recalibration")


def _software() -> Element:
    """The PTB's validator wants a letter before the release's number."""
    return _named("software", "Metrology Workbooks", _element("release", f"v{__version__}"))


def _core_data(identity: Certificate) -> Element:
    entries = [
        ("countryCodeISO3166_1", identity.country),
        *(("usedLangCodeISO639_1", code) for code in identity.language_codes),
        ("mandatoryLangCodeISO639_1", identity.language_codes[0]),
        ("uniqueIdentifier", identity.number),
        ("receiptDate", identity.received),
        ("beginPerformanceDate", identity.date),
        ("endPerformanceDate", identity.date),
        ("performanceLocation", identity.place or "other"),  # the schema has no "not stated"
        ("issueDate", identity.issued),
    ]
    core = _element("coreData", (_element(tag, str(entry)) for tag, entry in entries if entry))
    if identity.replaces:
        replaced = _element("replacedUniqueIdentifier", identity.replaces)
        core.append(
            _element("reportAmendedSubstituted", _element("typeOfChange", "substituted"), replaced)
        )
    return core


def _administrative_data(issue: Issue, language: Language) -> Element:
    identity = issue.identity
    customer, _, address = (identity.customer or "").partition("\n")
    country = _element("countryCode", identity.country)
    laboratory = _contact("contact", identity.laboratory, identity.address, country)
    return _element(
        "administrativeData",
        _element("dccSoftware", _software()),
        _core_data(identity),
        _element("items", _item(identity)),
        _element("calibrationLaboratory", laboratory),
        _element("respPersons", _people(identity, language)),
        _contact("customer", customer, address),
        _element("statements", _statements(issue)),
    )


def _measurement_result(issue: Issue) -> Element:
    certified, identity = issue.certified, issue.identity
    method = joined([identity.procedure or "", issue.method], "\n")
    methods = [_named("usedMethod", HEADINGS["method"], _words("description", method))]
    if how := _words("description", how_u_is_stated(certified.stated)):
        methods.append(
            _named("usedMethod", HEADINGS["uncertainty"], how, refType="basic_uncertainty")
        )
    standards = (
        _named("measuringEquipment", name, refType="basic_normalUsed")
        for name in identity.standards or ()
    )
    # The PTB's validator wants conditions in every certificate.
    stated = _element("data", _words("text", identity.conditions or _NOT_STATED))
    conditions = _named("influenceCondition", Certificate.label("conditions"), stated)
    return _named(
        "measurementResult",
        RESULTS,
        _element("usedMethods", methods),
        _element("usedSoftware", _software()),
        _if_any("measuringEquipments", standards),
        _element("influenceConditions", conditions),
        _element("results", map(_result, certified.listings)),
    )


def xml(issue: Issue) -> bytes:
    issue.require(REQUIRED, "The certificate's XML")
    results = _element("measurementResults", _measurement_result(issue))
    languages = issue.identity.languages(on_paper=False)
    about = _administrative_data(issue, languages[0])
    root = _element("digitalCalibrationCertificate", about, results, **_ROOT)
    _in_languages(root, languages)
    indent(root, " ")
    content: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return content + b"\n"
