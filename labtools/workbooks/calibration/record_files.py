"""A standard's record as a file of its own, and one record added to another."""

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.paths import Data
from labtools.study import files
from labtools.workbooks.calibration.standard import StandardRecord


def is_xml(content: bytes) -> bool:
    """In UTF-8 or UTF-16, with or without its mark."""
    return content[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def read_record(content: bytes, name: str, encoding: str | None = None) -> StandardRecord:
    data = files.parse_data(content, name, encoding)
    if "method" in data:
        raise InputError(
            f"{name} is a study, not a standard's record. To make one of a calibration, open "
            "that and use “Keep as a standard”."
        )
    return checked(data, name)


def checked(data: Data, name: str) -> StandardRecord:
    try:
        return StandardRecord.parse(data)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def record_keys(record: StandardRecord) -> Data:
    return record.model_dump(exclude_none=True)


def record_text(record: StandardRecord) -> str:
    return "\n".join([*files.toml_lines(record_keys(record)), ""])


def merged(old: StandardRecord, new: StandardRecord) -> StandardRecord:
    """The old record with the new one's calibrations. One that it has already is replaced."""
    pairs = ((old.unit_of(a), new.unit_of(b)) for a in old.calibration for b in new.calibration)
    if not any(units.are_alike(*pair) for pair in pairs):
        raise InputError(
            f"The record {quoted(old.name)} is in {quoted(old.unit)}, and this calibration in "
            f"{quoted(new.unit)}. Choose another record."
        )
    dates = {each.number: each.date for each in old.calibration if each.number}
    for each in (c for c in new.calibration if dates.get(c.number or "", c.date) != c.date):
        raise InputError(
            f"The record has the {each.called} already, dated {dates[each.number or '']}. Correct "
            "the number, or first remove that calibration in the tab “Standard”."
        )
    found = {}
    for record in (old, new):
        for each in record.calibration:
            unit = record.unit_of(each)
            own = each.model_copy(update={"unit": None if unit == old.unit else unit})
            found[each.date, each.number, each.section, each.range, unit] = own
    by_date = sorted(found.values(), key=lambda each: each.date)
    calibrations = [each.model_dump(exclude_none=True) for each in by_date]
    return checked(record_keys(old) | {"calibration": calibrations}, old.name)
