"""The certificate for machines: the PTB's Digital Calibration Certificate, schema 3.3.0."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element, indent, tostring

from labtools.base import progress
from labtools.base.numbers import is_typed, round_result
from labtools.base.text import visible
from labtools.base.version import __version__
from labtools.documents.certificate import dsi
from labtools.documents.certificate.content import (
    CertificateCell,
    CertifiedValue,
    Listing,
    Stated,
    how_u_is_stated,
)
from labtools.documents.certificate.dcc_reader import REFERENCE
from labtools.documents.certificate.issue import EXAMPLE, SCOPE, Issue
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
    return _element(tag, _element("content", text)) if text else None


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
    limits = [
        _quantity(f"{side} {kind} limit", stated.amount.like(limit))
        for kind, ends in (("tolerance", stated.limits), ("acceptance", stated.acceptance))
        for side, limit in zip(("Lower", "Upper"), ends, strict=True)
        if limit is not None
    ]
    return _conformity(stated.decision, _if_any("data", limits)) if stated.decision else None


def _quantity(name: str, cell: CertificateCell) -> Element | None:
    if cell is None or isinstance(cell, str):
        return _named("quantity", name, _words("noQuantity", cell)) if cell else None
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
    note = _words("description", f"As printed: {on_paper} {amount.unit}" if unit.loses else "")
    kind = amount.role or (REFERENCE if amount.is_subject else "")
    role = {"refType": kind} if kind else {}
    return _named("quantity", amount.name or name, note, real, decision, **role)


def _row(row: Mapping[str, CertificateCell]) -> Element:
    return _element("list", (_quantity(name, cell) for name, cell in row.items()))


def _result(listing: Listing) -> Element:
    rows = map(_row, progress.steps("Writing the XML", listing.rows))
    verdict = _conformity(listing.verdict) if listing.verdict else None
    equation = _words("text", "\n".join(listing.equation or ()))
    data = _element("data", equation, _element("list", rows, verdict))
    return _named("result", listing.title, _words("description", listing.note), data)


def _contact(tag: str, name: str | None, address: str | None, *further: Element) -> Element:
    """The schema wants a location, which may say nothing."""
    lines = _element("further", _element("content", address) if address else None)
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


def _people(identity: Certificate) -> Iterator[Element]:
    for key in ("operator", "approved_by"):
        if name := getattr(identity, key):
            signs = _element("mainSigner", "true") if key == "approved_by" else None
            role = _element("role", Certificate.label(key))
            yield _element("respPerson", _named("person", name), role, signs)


def _statements(issue: Issue) -> Iterator[Element]:
    texts = [
        ("Example", EXAMPLE * issue.is_example),
        ("Scope", SCOPE),
        ("Decision rule", issue.decision_rule),
        *(("On the results", remark) for remark in issue.certified.all_remarks),
        (Certificate.label("remarks"), issue.identity.remarks),
    ]
    yield from (_named("statement", name, _words("declaration", t)) for name, t in texts if t)
    if due := issue.identity.due:
        date = _element("date", str(due))
        yield _named("statement", Certificate.label("due"), date, refType="basic_recalibration")


def _administrative_data(issue: Issue) -> Element:
    identity = issue.identity
    customer, _, address = (identity.customer or "").partition("\n")
    core = {
        "countryCodeISO3166_1": identity.country,
        "usedLangCodeISO639_1": "en",
        "mandatoryLangCodeISO639_1": "en",
        "uniqueIdentifier": identity.number,
        "beginPerformanceDate": str(identity.date),
        "endPerformanceDate": str(identity.date),
        "performanceLocation": identity.place or "other",  # the schema has no "not stated"
    }
    software = _named("software", "Metrology Workbooks", _element("release", __version__))
    country = _element("countryCode", identity.country)
    laboratory = _contact("contact", identity.laboratory, identity.address, country)
    return _element(
        "administrativeData",
        _element("dccSoftware", software),
        _element("coreData", (_element(tag, text) for tag, text in core.items())),
        _element("items", _item(identity)),
        _element("calibrationLaboratory", laboratory),
        _element("respPersons", _people(identity)),
        _contact("customer", customer, address),
        _element("statements", _statements(issue)),
    )


def _measurement_result(issue: Issue) -> Element:
    certified, identity = issue.certified, issue.identity
    methods = [_named("usedMethod", "Method", _words("description", certified.method))]
    if how := _words("description", how_u_is_stated(certified.stated)):
        methods.append(_named("usedMethod", "Uncertainty", how, refType="basic_uncertainty"))
    standards = (
        _named("measuringEquipment", name, refType="basic_normalUsed")
        for name in identity.standards or ()
    )
    conditions = (
        _named(
            "influenceCondition",
            Certificate.label("conditions"),
            _element("data", _words("text", text)),
        )
        for text in filter(None, [identity.conditions])
    )
    return _named(
        "measurementResult",
        issue.subject,
        _element("usedMethods", methods),
        _if_any("measuringEquipments", standards),
        _if_any("influenceConditions", conditions),
        _element("results", map(_result, certified.listings)),
    )


def xml(issue: Issue) -> bytes:
    issue.require(REQUIRED, "The certificate's XML")
    results = _element("measurementResults", _measurement_result(issue))
    root = _element("digitalCalibrationCertificate", _administrative_data(issue), results, **_ROOT)
    indent(root, " ")
    content: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return content + b"\n"
