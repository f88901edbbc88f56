"""Reading a Digital Calibration Certificate: its dates, and its tables of quantities.

No signature is checked.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from labtools.base import limits
from labtools.base.errors import InputError, quoted

# The names by which a certificate says what a quantity is.
REFERENCE, NOMINAL = "basic_referenceValue", "basic_nominalValue"
MEASURED, ERROR = "basic_measuredValue", "basic_measurementError"
_ROLES = (REFERENCE, NOMINAL, MEASURED, ERROR)
_ABOUT_OTHER_THINGS = ("measurementMetaData", "influenceConditions", "measuringEquipments")
# The schemas of D-SI have two names for these.
_SAME = {"valueExpandedMU": "uncertainty", "valueStandardMU": "standardUnc", "listUnit": "unit"}


class DccFigures(NamedTuple):
    """A quantity in one unit. Each part has one entry for each value, or one for all, as text."""

    parts: dict[str, list[str]]  # such as "value", "unit" and "coverageFactor"

    def at(self, part: str, row: int) -> str:
        entries = self.parts.get(part, [""])
        if len(entries) not in (1, len(self.parts["value"])):
            raise InputError(f"a quantity has not one {part} for each value")
        return entries[row if entries[1:] else 0]

    @property
    def has_uncertainty(self) -> bool:
        return bool({"uncertainty", "standardUnc"} & self.parts.keys())


class DccQuantity(NamedTuple):
    name: str
    forms: Sequence[DccFigures]  # a hybrid value has several, each in another unit


DccBlock = dict[str, DccQuantity]  # quantities of equal length, by their roles; "" has none


class DccTable(NamedTuple):
    name: str
    blocks: Sequence[DccBlock]  # one with all rows, or one for each row


class Dcc(NamedTuple):
    item: str
    number: str
    laboratory: str
    date: str
    due: str
    tables: Sequence[DccTable]  # those that state an uncertainty


def read_dcc(content: bytes, name: str) -> Dcc:
    root = _root(content, name)
    about = next(root.iterfind("administrativeData"), Element(""))
    item = next(about.iterfind("items/item"), Element(""))
    makers = (i for i in item.iter("identification") if i.findtext("issuer") == "manufacturer")
    serial = next((each.findtext("value", "") for each in makers), "")
    dues = (s for s in about.iter("statement") if "basic_recalibration" in _ref_types(s))
    return Dcc(
        " ".join(f"{_name(item)} {serial}".split()),
        about.findtext("coreData/uniqueIdentifier", "").strip(),
        _name(next(about.iterfind("calibrationLaboratory/contact"), Element(""))),
        about.findtext("coreData/endPerformanceDate", "").strip()[:10],
        next((each.findtext("date", "").strip()[:10] for each in dues), ""),
        list(_tables(root.findall("measurementResults/measurementResult"))),
    )


def _root(content: bytes, name: str) -> Element:
    """The document without namespaces, and without the quantities that are no results."""
    from defusedxml import DefusedXmlException, ElementTree

    limits.check_file_size(len(content), name)
    try:
        root: Element = ElementTree.fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        problem = f"{name} has a DTD or entities, which a certificate never needs."
        raise InputError(f"{problem} Ask for it without them.") from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name} is not valid XML: {error}. Ask for another copy.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [e for e in element if not e.tag.endswith(_ABOUT_OTHER_THINGS)]
    if root.tag != "digitalCalibrationCertificate":
        raise InputError(f"{name} is not a Digital Calibration Certificate. Open another file.")
    if not re.match(r"3\.[123]\b", version := root.get("schemaVersion", "")):
        problem = f"{name} has the schema {quoted(version)}, and only 3.1 to 3.3 can be read."
        raise InputError(f"{problem} Enter its figures by hand.")
    return root


def _ref_types(element: Element) -> list[str]:
    return element.get("refType", "").split()


def _name(element: Element) -> str:
    """In English, if it is given in several languages."""
    texts = sorted(element.iterfind("name/content"), key=lambda each: each.get("lang") != "en")
    return " ".join((texts[0].text or "").split()) if texts else ""


def _figures(element: Element) -> DccFigures:
    parts: dict[str, list[str]] = {}
    for leaf in (each for each in element.iter() if not len(each) and each.text):
        part = leaf.tag.removesuffix("XMLList")
        entries = (leaf.text or "").split() if part != leaf.tag else [(leaf.text or "").strip()]
        parts.setdefault(_SAME.get(part, part), []).extend(entries)
    return DccFigures(parts)


def _block(quantities: Iterable[Element]) -> DccBlock:
    """A role that several have, as the readings rising and falling do, is given to none."""
    block: DccBlock = {}
    repeated = set()
    for quantity in quantities:
        given = quantity.findall("hybrid/*") or [e for e in quantity if e.tag.startswith("real")]
        forms = [form for form in map(_figures, given) if form.parts.get("value")]
        role = next((role for role in _ROLES if role in _ref_types(quantity)), "")
        if forms and (role or forms[0].has_uncertainty):
            repeated |= {role} & block.keys()
            block[role] = DccQuantity(_name(quantity), forms)
    return {role: quantity for role, quantity in block.items() if role not in repeated}


def _is_complete(block: DccBlock) -> bool:
    return len(block) > 1 and any(f.has_uncertainty for q in block.values() for f in q.forms)


def _tables(measurements: Sequence[Element]) -> Iterator[DccTable]:
    """A weight's quantities may each be a result. All such weights then make one table."""
    weights = []
    for measurement in measurements:
        found = [t for result in measurement.iterfind("results/result") for t in _in_result(result)]
        if not found and _is_complete(block := _block(measurement.iter("quantity"))):
            weights.append(block)
        yield from found
    if weights:
        yield DccTable(_name(measurements[0]), weights)


def _in_result(result: Element) -> Iterator[DccTable]:
    rows = []
    for holder in (each for each in result.iter() if each.tag in ("data", "list")):
        if not _is_complete(block := _block(holder.iterfind("quantity"))):
            continue
        if any(quantity.forms[0].parts["value"][1:] for quantity in block.values()):
            yield DccTable(_name(holder) or _name(result), [block])
        else:
            rows.append(block)
    if rows:
        yield DccTable(_name(result), rows)
