"""A drawing as a table, with a row for each point: into characteristics, and out again."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.numbers import format_in_full, parse_number
from labtools.base.paths import Data
from labtools.study.table_input import TableOfKeys
from labtools.tables.columns import NO_CHOICES, ColumnChoices, Role
from labtools.tables.contents import sample
from labtools.tables.headings import one_line
from labtools.tables.matcher import Matcher
from labtools.tables.matches import ColumnMatch, match_columns
from labtools.tables.table import Cell, Row, Table
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.kinds import KINDS

MAX_CHARACTERISTICS = 1000
CONTROL = "group:drawing columns"  # the key of the menus that give each column its role
_OWN = ("nominal", "tolerance", "lower", "upper", "measured")  # of the whole characteristic
_NUMBERS = ("x", "y", "z", *_OWN)
_KINDS = {name.casefold(): key for key, kind in KINDS.items() for name in (key, kind.name)}
_POINTS = {point for kind in KINDS.values() for point in kind.model.points}
ROLES = (
    Role(
        "name",
        ("characteristic", "feature", "id", "merkmal"),
        False,
        holds=lambda cell: parse_number(cell) is None,
    ),
    Role(
        "kind",
        ("type", "art", "typ"),
        names_rows=True,
        holds=lambda cell: cell.casefold() in _KINDS,
    ),
    Role("point", ("pt", "punkt"), holds=lambda cell: cell.upper() in _POINTS),
    *(Role(axis, unit="mm") for axis in "xyz"),
    Role(
        "nominal", ("nom", "nominal value", "soll", "sollwert", "sollmass", "nennmass"), False, "mm"
    ),
    Role("tolerance", ("tol", "toleranz"), False, "mm"),
    Role(
        "lower",
        ("lower deviation", "lower tol", "unteres abmass"),
        False,
        "mm",
        words="the lower deviation",
    ),
    Role(
        "upper",
        ("upper deviation", "upper tol", "oberes abmass"),
        False,
        "mm",
        words="the upper deviation",
    ),
    Role(
        "measured",
        ("actual", "meas", "measured value", "ist", "istwert", "istmass"),
        False,
        "mm",
        words="the measured value",
        if_missed="If it has the measured values, nothing is judged.",
    ),
)
_ANGLES = ("°", "deg", "arcmin", "arcsec", "rad", "mrad", "µrad")


@dataclass
class _Rows:
    """The rows of one characteristic."""

    name: str
    kind: str
    by_point: dict[str, int] = field(default_factory=dict)

    @property
    def first(self) -> int:
        return next(iter(self.by_point.values()))


def _tidy(number: float, digits: int) -> float:
    """A number without the floating-point error that a change of unit leaves."""
    return float(f"{number:.{digits}g}")


class _DrawingReader:
    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self.table, self.columns = table, columns
        self.sizes = {role: self._sizes(role) for role in columns if role in _NUMBERS}

    def fault(self, row: int, role: str, problem: str) -> InputError:
        column = self.columns.get(role, self.columns["kind"])
        return InputError(f"{self.table.place(row, column)}: {problem}")

    def text(self, row: int, role: str) -> str:
        cell = self.table.rows[row][self.columns[role]] if role in self.columns else ""
        text = one_line(cell).strip() if isinstance(cell, str) else format_in_full(cell)
        return text.replace("+/-", "±")

    def _sizes(self, role: str) -> tuple[float, float]:
        """What 1 in a column is in mm, and in degrees. Its heading may have a unit for each."""
        column, sizes = self.columns[role], {"mm": 1.0, "deg": 1.0}
        own = self.table.unit(column, "mm")
        for unit in filter(None, map(str.strip, re.split(r"[,;/]| or ", own))):
            wanted = "deg" if unit in _ANGLES and role in _OWN else "mm"
            try:
                sizes[wanted] = float(units.convert(np.array(1.0), unit, wanted))
            except InputError as error:
                raise self.table.column_refusal(column, error) from None
        return sizes["mm"], sizes["deg"]

    def number(self, row: int, role: str, is_angle: bool = False) -> float | None:
        """A cell's number in mm or degrees, or None if the cell is empty."""
        if not (text := self.text(row, role)):
            return None
        cell = self.table.rows[row][self.columns[role]]
        signs = "Øø⌀ " + ("±" if role == "tolerance" else "")
        bare = text.lstrip(signs).removesuffix("°" if is_angle else "")
        number = parse_number(bare) if isinstance(cell, str) else cell
        if number is None:
            raise self.fault(row, role, f"{quoted(text)} is not a number. Correct it.")
        size = self.sizes[role][is_angle]
        return number if size == 1 else _tidy(number * size, 15)

    def groups(self) -> list[_Rows]:
        """A row joins the last characteristic of its name, unless it can only begin another."""
        found: list[_Rows] = []
        named: dict[str, _Rows] = {}
        for row in range(len(self.table.rows)):
            name, point = self.text(row, "name")[:200], self.text(row, "point").upper()
            kind = self._kind(row)
            group = named.get(name) if name else found[-1] if found else None
            if kind and (not group or kind != group.kind or point in group.by_point):
                found.append(group := _Rows(name, kind))
                named[name] = group
            if not group:
                problem = 'a characteristic begins with its kind, such as "diameter". Enter it.'
                raise self.fault(row, "kind", problem)
            if len(found) > MAX_CHARACTERISTICS:
                most = f"more than {MAX_CHARACTERISTICS:,} characteristics"
                raise InputError(f"{self.table.source} has {most}. Split it.")
            self._check_point(row, point, group)
            group.by_point[point] = row
        return found

    def _kind(self, row: int) -> str:
        given = self.text(row, "kind")
        if given and given.casefold() not in _KINDS:
            hint = suggestion(given, KINDS)
            raise self.fault(row, "kind", f"{quoted(given)} is not known. {hint}")
        return _KINDS.get(given.casefold(), "")

    def _check_point(self, row: int, point: str, group: _Rows) -> None:
        kind = KINDS[group.kind]
        if point not in kind.model.points:
            problem = f"{kind.name} has no point {quoted(point)}" if point else "the cell is empty"
            advice = f"Use {join_names(kind.model.points)}. {kind.points}"
            raise self.fault(row, "point", f"{problem}. {advice}")
        if point in group.by_point:
            earlier = self.table.line(group.by_point[point])
            advice = "Correct it, or begin another with its kind."
            raise self.fault(row, "point", f"{point} is in row {earlier} too. {advice}")

    def own(self, group: _Rows, role: str) -> float | None:
        """A cell that may stand in any of the characteristic's rows."""
        is_angle = KINDS[group.kind].is_angle
        cells = {row: self.number(row, role, is_angle) for row in group.by_point.values()}
        given = [(row, number) for row, number in cells.items() if number is not None]
        for row in (row for row, number in given if number != given[0][1]):
            earlier = self.table.line(given[0][0])
            raise self.fault(row, role, f"this differs from row {earlier}. Keep one of them.")
        return given[0][1] if given else None

    def characteristic(self, group: _Rows) -> Data:
        kind, points = KINDS[group.kind], {}
        for point, row in sorted(group.by_point.items()):
            points[point] = [self.number(row, axis) for axis in "xyz"]
            if None in points[point]:
                axis = "xyz"[points[point].index(None)]
                raise self.fault(row, axis, "the cell is empty. Enter it.")
        own = {role: self.own(group, role) for role in _OWN}
        unit = "deg" if kind.is_angle else "mm"
        keys: Data = {"kind": group.kind, "name": group.name, "points": points}
        keys |= {"nominal_points": True, kind.measured_key: own["measured"]}
        if own["nominal"] or kind.group == "Size" or kind.use == "position":
            keys[f"nominal_{unit}"] = own["nominal"]
        keys |= (self._deviations if kind.group == "Size" else self._tolerance)(group, own)
        try:
            return Characteristic.parse(keys).model_dump(exclude_none=True)
        except InputError as error:
            role = {"points": "point", "deviations": "lower"}.get(error.key, error.key)
            problem = f"{group.name or kind.name}: {error.problem}"
            raise self.fault(group.first, role.split("_")[0], problem) from None

    def _has_plus_minus(self, group: _Rows) -> bool:
        return any("±" in self.text(row, "tolerance") for row in group.by_point.values())

    def _deviations(self, group: _Rows, own: Mapping[str, float | None]) -> Data:
        lower, upper, half = own["lower"], own["upper"], own["tolerance"]
        if half is not None:
            if not self._has_plus_minus(group) or (lower, upper) != (None, None):
                problem = "a size has a lower and an upper deviation. Give those, or write ±"
                raise self.fault(group.first, "tolerance", f"{problem} before it.")
            lower, upper = -half, half
        if lower is None and upper is None:
            return {}
        if lower is None or upper is None:
            problem = "a size needs both deviations. Enter the other, or 0."
            raise self.fault(group.first, "lower" if lower is None else "upper", problem)
        if own["nominal"] and lower > own["nominal"] / 2:
            problem = "this looks like a limit. Give its deviation from the nominal."
            raise self.fault(group.first, "lower", problem)
        size = KINDS[group.kind].drawing_unit[1]
        return {"deviations": [_tidy(lower * size, 12), _tidy(upper * size, 12)]}

    def _tolerance(self, group: _Rows, own: Mapping[str, float | None]) -> Data:
        """A machine's own report often gives a tolerance as an upper deviation from 0."""
        given = {own[role] for role in ("tolerance", "upper")} - {None}
        if own["lower"] or len(given) > 1 or self._has_plus_minus(group):
            problem = (
                f"{KINDS[group.kind].name} has one tolerance, the width of its zone. Give that."
            )
            raise self.fault(group.first, "lower" if own["lower"] else "tolerance", problem)
        width = next(iter(given), None)
        return {} if width is None else {"tolerance_um": _tidy(1000 * width, 12)}


def _is_prose(row: Row, columns: Mapping[str, int]) -> bool:
    """A title between the characteristics, or a line under them: it has no point and no number."""
    cells = [row[columns[role]] for role in _NUMBERS if role in columns]
    has_figures = any(
        not isinstance(c, str) or parse_number(c) is not None or units.is_usual(c)
        for c in cells
        if c != ""
    )
    return not (
        has_figures or row[columns["point"]] or str(row[columns["kind"]]).casefold() in _KINDS
    )


def _ambiguous_units(table: Table, columns: Mapping[str, int]) -> list[str]:
    """A column without a unit is in mm. That is ambiguous beside inches, or a partner in µm."""
    own = {
        role: table.unit(column, "mm")
        for role, column in columns.items()
        if role in _NUMBERS and any(table.cells(column))
    }

    def is_odd(unit: str, usual: Collection[str]) -> bool:
        return bool(unit) and unit not in usual and units.are_alike(unit, "mm")

    odd = [unit for unit in table.mentioned if is_odd(unit, {"mm", *own.values()})]
    odd += [unit for unit in own.values() if is_odd(unit, ("mm", "µm", "m"))]
    bare = [role for role, unit in own.items() if not unit]
    if not odd and len(halves := {own.get("lower"), own.get("upper")} - {None, "mm"}) == 2:
        odd, bare = [unit for unit in halves if unit], [p for p in bare if p in ("lower", "upper")]
    if not (odd and bare):
        return []
    headings = join_names(quoted(table.heading(columns[role])) for role in bare)
    return [
        f"{table.source} mentions the unit {quoted(odd[0])}, but the lengths under {headings} are "
        "taken as mm. Write the right unit in each heading."
    ]


def _steps(matcher: Matcher) -> None:
    name, *others = matcher.roles
    matcher.by_heading(matcher.roles)
    matcher.by_cells(others)
    if matcher.guessed:  # beside known headings, a column of words is as likely to have remarks
        matcher.by_cells([name])
    matcher.by_position(others)


def matched(table: Table, choices: ColumnChoices) -> ColumnMatch:
    return match_columns(sample(table), ROLES, choices, _steps)


def keys_from(table: Table, choices: ColumnChoices = NO_CHOICES) -> Data:
    """The keys of a study that has this drawing."""
    match = matched(table, choices)
    table, columns = table.without_empty_rows(), match.columns
    is_prose = [_is_prose(row, columns) for row in table.rows]
    skipped = [table.line(row) for row, prose in enumerate(is_prose) if prose]
    table = table.take([row for row, prose in enumerate(is_prose) if not prose])
    reader = _DrawingReader(table, columns)
    if not (groups := reader.groups()):
        raise InputError(f"{table.source} has no characteristics. Give a row for each point.")
    notes = [*table.notes, *(f"{table.source}: {text}" for text in match.assumptions)]
    notes += _ambiguous_units(table, columns)
    if skipped:
        notes.append(f"{table.source}: skipped, as it has no point: row {join_names(skipped)}.")
    return {
        "characteristic": list(map(reader.characteristic, groups)),
        "drawing_notes": [note[:1000] for note in notes[:20]] or None,
    }


TABLE = TableOfKeys(
    ROLES,
    keys_from,
    "Drawing",
    "A table with a row for each point, in place of `characteristic`. `drawing_columns` chooses "
    "its columns, as `columns` does for the readings.",
)


def as_table(characteristics: Sequence[Characteristic]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for each in characteristics:
        kind = KINDS[each.kind]
        small = (each.tolerance_um, *(each.deviations or (None, None)))
        own = [
            each.nominal_as_drawn,
            *(None if x is None else _tidy(x / kind.drawing_unit[1], 15) for x in small),
            getattr(each, kind.measured_key),
        ]
        before: tuple[Cell, ...] = each.name, each.kind
        after: tuple[Cell, ...] = tuple("" if x is None else x for x in own)
        for point in kind.model.points:
            rows.append((*before, point, *each.points[point], *after))
            before, after = ("",) * len(before), ("",) * len(after)
    header = ("name", "kind", "point", "x (mm)", "y (mm)", "z (mm)")
    return Table((*header, *(f"{role} (mm or °)" for role in _OWN)), tuple(rows), "the drawing")
