"""The warnings and assumptions of a calibration."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from labtools.base import units
from labtools.base.errors import join_names, quoted, suggestion
from labtools.base.messages import Fix, Message
from labtools.base.numbers import parse_number
from labtools.tables import checks
from labtools.tables.table import Table, is_number
from labtools.workbooks.calibration.columns import CMC, MPE, RESOLUTION
from labtools.workbooks.calibration.keys import CalibrationKeys, FillDown
from labtools.workbooks.calibration.points import CalibrationPoint, heading_units
from labtools.workbooks.calibration.standard import StandardCalibration, StandardRecord

Columns = Mapping[str, int]
Points = Sequence[CalibrationPoint]


def exact_standard() -> Message:
    text = "The standard has no uncertainty. Enter that of its certificate, or choose its record."
    return Message("exact-reference", text)


def exact_indication() -> Message:
    text = "The indication counts as exact, since it shows no scatter. Enter its resolution."
    return Message("exact-indication", text)


def zero_limit() -> Message:
    text = "The limit is 0, so the point cannot pass. Add a term such as “2 digits” to the limit."
    return Message("zero-limit", text)


def unknown_drift() -> Message:
    text = (
        "U has nothing for the standard's drift, since its record has no earlier calibration to "
        "compare with. Enter limits for its drift."
    )
    return Message("unknown-drift", text)


def linear_in_between(record: StandardRecord) -> Message:
    text = (
        f"The correction of {quoted(record.name)} is taken as linear between its calibrated "
        "points. To decide this for every job, give its record limits of interpolation, or 0."
    )
    return Message.assumption("linear-in-between", text, control="reference.record.interpolation")


def due(used: StandardCalibration, date: datetime.date | None) -> list[Message]:
    if not used.due or (date and date <= used.due):
        return []
    if date:
        text = f"The standard was due for calibration on {used.due}, before this job of {date}."
        return [Message("standard-overdue", f"{text} Add its new certificate to its record.")]
    text = (
        f"The standard is due on {used.due}. That was not checked, since the job has no date. "
        "Enter the date of calibration (in a study file: date, under [certificate])."
    )
    return [Message("due-not-checked", text)]


def empty_cells(
    study: CalibrationKeys, table: Table, columns: Columns, points: Points
) -> Iterator[Message]:
    """An empty cell under a filled one may be a merged cell, or be meant as empty."""
    assert study.readings is not None
    as_given = study.readings.rows
    for name, is_filled in study.fill_down or FillDown():
        if is_filled is not None or (column := columns.get(name)) is None:
            continue
        heading, path = quoted(table.heading(column)), f"fill_down.{name}"
        if is_usual := name in ("unit", "range"):
            rows = (row for point in points for row in point.rows if table.rows[row][column] != "")
            applies = any(as_given[table.position(row)][column] == "" for row in rows)
            text = f"An empty cell under {heading} takes the entry above it."
        else:
            first = min((p.cells[name] for p in points if name in p.cells), default=len(table.rows))
            bare = [p.place for p in points if name not in p.cells and p.rows[-1] > first]
            applies = bool(bare) and getattr(study, name) is None
            text = f"The column {heading} is empty {join_names(bare, 3)}, so there is none there."
        if applies:
            label = "Leave them empty" if is_usual else "Take the entry above"
            fix = Fix(label, {path: not is_usual})
            yield Message.assumption("empty-cells", text, fix, confirmation={path: is_usual})


def about_units(
    study: CalibrationKeys, table: Table, columns: Columns, points: Points, unit: str
) -> Iterator[Message]:
    assert study.readings is not None
    headed = heading_units(table, columns, unit)
    stated = next(filter(None, headed.values()), "")
    bare = [column for column, own in headed.items() if not own]
    if stated and units.as_meant(stated, unit) != (unit, unit) and stated != unit:
        yield from checks.unit_not_stated(study.readings, study.columns, bare, unit, stated)
    in_cells = {
        p.unit for p in points if "unit" in columns and table.rows[p.rows[0]][columns["unit"]]
    }
    if alike := [
        own for own in sorted(in_cells) if own.lower() in map(str.lower, in_cells - {own})
    ]:
        text = f"The table has the units {join_names(alike)}, which differ only in their capitals."
        yield Message("units-alike", f"{text} Check that each is meant.")
    for column, own in headed.items():
        if own and any(len({*units.as_meant(own, other)}) > 1 for other in in_cells):
            text = (
                f"The numbers under {quoted(table.heading(column))} are taken in the unit of "
                f"their row, from the column {quoted(table.heading(columns['unit']))}."
            )
            yield Message.assumption("unit-of-row", text, control="group:columns")
    if "unit" not in columns:
        yield from _plain_amounts(table, columns, unit)


def _plain_amounts(table: Table, columns: Columns, unit: str) -> Iterator[Message]:
    """Beside references in V and indications in mV, a resolution of 0.1 could be in either."""
    headed = heading_units(table, columns, unit).values()
    other = next((own for own in headed if own and units.difference_factor(own, unit) != 1), "")
    for column in (
        columns[role.name] for role in (RESOLUTION, MPE, CMC) if other and role.name in columns
    ):
        plain = [(row, cell) for row, cell in enumerate(table.cells(column)) if is_number(cell)]
        if plain and not table.unit(column):
            cells = tuple((table.position(row), column, f"{cell} {other}") for row, cell in plain)
            text = f"The numbers under {quoted(table.heading(column))} are taken in {unit}."
            yield Message.assumption(
                "plain-amounts", text, Fix(f"They are in {other}", cells=cells)
            )


def closing_lines(table: Table, points: Points) -> Iterator[Message]:
    """Under points that are numbers, "Humidity, 45, 50" may be a point too, or a remark."""
    words = [point for point in points if parse_number(point.label) is None]
    if 0 < len(words) < len(points) and words[0] is points[-len(words)]:
        names = join_names(dict.fromkeys(quoted(point.label) for point in words), 3)
        rows = tuple(sorted({table.position(row) + 1 for point in words for row in point.rows}))
        text = f"The last rows are taken as points too, though they are called {names}."
        yield Message.assumption("words-as-points", text, Fix("They are remarks", rows=rows))


def about_entries(
    study: CalibrationKeys, points: Points, names: Sequence[str]
) -> Iterator[Message]:
    """Entries that have no effect."""
    sections = list(dict.fromkeys(point.section for point in points if point.section))
    for given in study.components or ():
        if given.section and not any(map(given.applies_to, sections)):
            text = (
                f"The source {quoted(given.name)} is not used: the table has no section "
                f"{quoted(given.section)}. {suggestion(given.section, sections)}"
            )
            yield Message("unknown-section", text)
    if "reference" not in names and (study.reference.ways or study.reference.record):
        yield Message(
            "unused-standard", "The standard is not used: the formula has no “reference”."
        )
    has_resolution = study.resolution or any("resolution" in point.cells for point in points)
    if "indication" not in names and has_resolution:
        text = "U does not include the resolution: the formula has no “indication”."
        yield Message("unused-resolution", f"{text} Give it to an input.")


def implausible(points: Points) -> Iterator[Message]:
    """For the usual formula: columns that do not belong together, or points that are mixed."""
    largest: dict[str, float] = defaultdict(float)
    for point in points:
        largest[point.unit] = max(largest[point.unit], *map(abs, point.references))
    far, mixed = [], []
    for point in (point for point in points if largest[point.unit]):
        errors = (abs(a - b) for a, b in zip(point.indications, point.references, strict=True))
        far += [point.place] if max(errors) > largest[point.unit] / 2 else []
        spread = max(point.references) - min(point.references)
        mixed += [point.place] if spread > largest[point.unit] / 5 else []
    if far:
        text = f"An indication is far from its reference {join_names(far, 3)}."
        yield Message("indication-far-off", f"{text} Check it, and the columns' roles and units.")
    if mixed:
        text = f"The references {join_names(mixed, 3)} differ widely, but make one point."
        yield Message("references-differ", f"{text} Check the column of points.")
