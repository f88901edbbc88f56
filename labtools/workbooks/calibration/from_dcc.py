"""A standard's record from its Digital Calibration Certificate."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from labtools.base import units
from labtools.base.catalogues import LANGUAGES, shipped_wording
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import parse_number
from labtools.base.paths import Data
from labtools.documents.certificate import dsi
from labtools.documents.certificate.dcc_reader import (
    ERROR,
    MEASURED,
    NOMINAL,
    REFERENCE,
    DccBlock,
    DccFigures,
    DccQuantity,
    DccTable,
    read_dcc,
)
from labtools.workbooks.calibration.keys import KINDS, StandardKind
from labtools.workbooks.calibration.points import RANGE_NAME
from labtools.workbooks.calibration.record_files import checked
from labtools.workbooks.calibration.standard import MAX_STANDARD_POINTS, StandardRecord

ALL_TABLES = "all"


class ChoiceNeededError(InputError):
    """The certificate can be read in several ways. `options` are those of the key `name`."""

    def __init__(self, problem: str, name: str, options: Mapping[str, str]) -> None:
        super().__init__(problem)
        self.name, self.options = name, options


class _Row(NamedTuple):
    unit: str
    point: list[float]  # the value, the correction, U and k


def record_from_dcc(
    content: bytes, name: str, unit: str = "", table: str = "", kind: StandardKind | None = None
) -> StandardRecord:
    """`unit` is the job's, which chooses among hybrid values."""
    dcc = read_dcc(content, name)
    tables = _chosen(dcc.tables, table, name)
    kinds = {kind or _kind_of(each, name) for each in tables}
    about = {"number": dcc.number[:60], "laboratory": dcc.laboratory[:200], "date": dcc.date}
    about |= {"due": dcc.due or None, "read_from": name[:200]}  # type: ignore[dict-item]
    calibrations = []
    for each in tables:
        try:
            found = _calibration(each, kind or _kind_of(each, name), unit)
        except InputError as error:
            problem = f"{name}, table {quoted(each.name)}: {error.problem.rstrip('.')}."
            raise InputError(f"{problem} Enter its figures by hand.") from None
        calibrations.append(about | found | (_purpose(each, found["unit"]) if tables[1:] else {}))
    shared = calibrations[0]["unit"]
    record = {
        "name": (dcc.item or name)[:200],
        "unit": shared,
        "interpolate": "measure" not in kinds,
        "calibration": [c | {"unit": None} if c["unit"] == shared else c for c in calibrations],
    }
    return checked(record, name)


def _chosen(tables: Sequence[DccTable], choice: str, name: str) -> Sequence[DccTable]:
    if not tables:
        problem = f"{name} has no table of values with their errors and uncertainties."
        raise InputError(f"{problem} Enter its figures by hand.")
    named = [each for each in tables if each.name.casefold() == choice.casefold()]
    numbered = [each for number, each in enumerate(tables, 1) if choice == str(number)]
    if len(found := numbered or named) == 1:
        return found
    if choice == ALL_TABLES or not (choice or tables[1:]):
        return tables
    options = {str(number): each.name[:200] for number, each in enumerate(tables, 1)}
    listed = join_names(f"{number} {quoted(title)}" for number, title in options.items())
    unknown = f"no single table {quoted(choice)}, but " if choice else ""
    raise ChoiceNeededError(
        f"{name} has {unknown}these tables: {listed}. Choose one, or all (in a study file: "
        f'table = 1 or table = "{ALL_TABLES}", beside file).',
        "table",
        options | {ALL_TABLES: "All, each only for the section and range of its name"},
    )


def _purpose(table: DccTable, unit: str) -> Data:
    """Our own tables are named by their section and range, in any of our languages."""
    words = (
        shipped_wording(code).get(RANGE_NAME.template, RANGE_NAME.template) for code in LANGUAGES
    )
    patterns = (r"([0-9.]+) (\S+)".join(map(re.escape, w.split("{range}"))) for w in words)
    matches = (re.fullmatch(f"(?:(.+), )?{pattern}", table.name[:300]) for pattern in patterns)
    found = next(filter(None, matches), None)
    if not (found and (size := parse_number(found[2])) and units.are_alike(found[3], unit)):
        return {"section": table.name[:200]}
    return {"section": found[1], "range": size * units.difference_factor(found[3], unit)}


def _kind_of(table: DccTable, name: str) -> StandardKind:
    block = table.blocks[0]
    if NOMINAL in block and block.keys() & {ERROR, MEASURED}:
        return "measure"
    if MEASURED in block and block.keys() & {ERROR, REFERENCE}:
        return "instrument"
    stated = block.get(ERROR) or block.get("") or next(iter(block.values()))
    raise ChoiceNeededError(
        f"{name} does not say whether {quoted(stated.name)} is an instrument's error, which is "
        "subtracted, or a material measure's deviation, which is added. Choose the kind (in a "
        'study file: kind = "instrument" or kind = "measure", beside file).',
        "kind",
        KINDS,
    )


def _calibration(table: DccTable, kind: StandardKind, wanted: str) -> Data:
    rows: list[_Row] = []
    for block in table.blocks:
        for row in _rows(block, kind, wanted, rows[0].unit if rows else None):
            if len(rows) == MAX_STANDARD_POINTS:
                raise InputError(f"it has more than {MAX_STANDARD_POINTS:,} points")
            rows.append(row)
    k = rows[0].point[3]
    points = [row.point[:3] if row.point[3] == k else row.point for row in rows]
    return {"unit": rows[0].unit, "k": k, "points": points}


def _form(quantity: DccQuantity, wanted: str) -> DccFigures:
    """Of hybrid values, those in the job's unit; or else the first, which are in SI."""

    def is_wanted(form: DccFigures) -> bool:
        try:
            return units.factor_between(dsi.read(form.at("unit", 0)), wanted) == 1
        except InputError:
            return False

    return next(filter(is_wanted, quantity.forms), quantity.forms[0])


def _number(form: DccFigures, part: str, row: int) -> float:
    if (number := parse_number(text := form.at(part, row))) is None:
        raise InputError(f"{quoted(text)} in row {row + 1} is not a number")
    return number


def _uncertainty(form: DccFigures, row: int) -> tuple[float, float]:
    """U and k."""
    if "uncertainty" in form.parts:
        return _number(form, "uncertainty", row), _number(form, "coverageFactor", row)
    u = _number(form, "standardUnc", row)
    if not (u and "intervalMin" in form.parts):
        return u, 1
    half = (_number(form, "intervalMax", row) - _number(form, "intervalMin", row)) / 2
    return (half, half / u) if half > 0 else (u, 1)


def _rows(block: DccBlock, kind: StandardKind, wanted: str, unit: str | None) -> Iterator[_Row]:
    """All in one unit: this one, or else that of the first value."""
    forms = {role: _form(quantity, wanted) for role, quantity in block.items()}
    # An instrument's error is its indication minus the reference; a measure's deviation is its
    # measured value less the nominal one.
    bases = (REFERENCE, NOMINAL) if kind == "instrument" else (NOMINAL, REFERENCE)
    base, measured = next((forms[r] for r in bases if r in forms), None), forms.get(MEASURED)
    error = forms.get(ERROR) or (None if base and measured else forms.get(""))
    at = (measured if kind == "instrument" else base) or base or measured
    used = [form for form in (error, measured, base) if form]
    sources = [
        *used,
        *(form for role in (ERROR, MEASURED, "") if role in block for form in block[role].forms),
    ]
    uncertain = next((form for form in sources if form.has_uncertainty), None)
    if not (at and uncertain and used[1:]):
        raise InputError("it has no values with their errors and uncertainties")
    if len({len(form.parts["value"]) for form in (*used, uncertain)}) > 1:
        raise InputError("its quantities differ in their numbers of values")
    unit = dsi.read(at.at("unit", 0)) if unit is None else unit

    def value(form: DccFigures, row: int) -> float:
        number = np.array(_number(form, "value", row))
        return float(units.convert(number, dsi.read(form.at("unit", row)), unit))

    def size(form: DccFigures, row: int) -> float:
        return units.difference_factor(dsi.read(form.at("unit", row)), unit)

    for row in range(len(at.parts["value"])):
        if error:
            deviation = _number(error, "value", row) * size(error, row)
        else:
            deviation = _difference(*(value(form, row) for form in used))
        x, (expanded, k) = value(at, row), _uncertainty(uncertain, row)
        if kind == "instrument":
            x, deviation = x if measured else x + deviation, -deviation
        figures = x, deviation, expanded * size(uncertain, row), k
        yield _Row(unit, [float(f"{figure:.14g}") + 0.0 for figure in figures])


def _difference(one: float, other: float) -> float:
    """Without the noise that binary arithmetic leaves between two close values."""
    return round(one - other, 13 - math.floor(math.log10(max(abs(one), abs(other)) or 1)))
