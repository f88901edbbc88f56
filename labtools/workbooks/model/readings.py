"""Inputs whose readings are a column of the study's table."""

from collections.abc import Mapping, Sequence

import numpy as np

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array
from labtools.base.units import as_meant, degree_scale, header_unit, is_unit, parse_unit
from labtools.formula.parser import respelt
from labtools.formula.quantities import LabelledQuantity, UnitQuantity
from labtools.tables import checks
from labtools.tables.columns import chosen_column
from labtools.tables.table import Table
from labtools.workbooks.calibration.columns import REFERENCE
from labtools.workbooks.model.outputs import Quantities


def columns_of(quantities: Quantities, table: Table) -> dict[str, int]:
    return {
        name: chosen_column(table, quantity.column, f"inputs.{name}.column")
        for name, quantity in quantities.items()
        if quantity.column is not None
    }


def units_of(quantity: UnitQuantity, table: Table, column: int) -> tuple[str, str]:
    """The column's own unit, and the input's. An input without one takes the column's.

    A label converts nothing, so neither counts then.
    """
    if isinstance(quantity, LabelledQuantity):
        return "", ""
    own = table.unit(column, quantity.unit)
    return own, quantity.unit or (own if is_unit(own) else "")


def with_columns(
    quantities: Quantities, table: Table, simultaneous: Sequence[Sequence[str]]
) -> tuple[dict[str, UnitQuantity], list[Message]]:
    """The inputs with their readings, and the warnings about them. Columns may differ in length."""
    columns, found = columns_of(quantities, table), dict(quantities)
    units = {name: units_of(quantities[name], table, at) for name, at in columns.items()}
    numbers = {name: table.numbers(at, units[name][1], gaps=True) for name, at in columns.items()}
    for group in simultaneous:
        names = [name for given in group if (name := respelt(given, quantities)) in columns]
        gaps = np.isnan([numbers[name] for name in names]).reshape(len(names), len(table.rows))
        for which, row in np.argwhere(gaps & ~gaps.all(axis=0))[:1].tolist():
            fault = f"the cell is empty, but {join_names(names)} were read together"
            raise table.refusal(row, columns[names[which]], fault, "Fill it in")
    notes = checks.ambiguous_units(units)
    for name, column in columns.items():
        readings = numbers[name][~np.isnan(numbers[name])]
        place = f"the column {quoted(table.heading(column))}"
        try:
            if len(readings) < 2:
                raise InputError(f"{place} has fewer than two readings. Add some.", "column")
            unit = units[name][1] or quantities[name].unit
            found[name] = quantities[name].with_readings(readings.tolist(), unit)
            found[name].as_input(name)
        except InputError as error:
            raise InputError(error.problem, f"inputs.{name}.{error.key}") from None
        own, wanted = units[name]
        if not wanted and unit and header_unit(unit) != table.unit(column) != "":
            text = f"Units are labels, so {place} is not converted to {unit} for {name}."
            notes.append(Message("column-not-converted", text))
        scales = {degree_scale(parse_unit(unit)) for unit in as_meant(own, wanted) if wanted}
        if own and len(scales) > 1 and not found[name].absolute:
            text = (
                f"For {name}, {place} is converted to {wanted} as temperatures. If so, mark "
                f"{name} as absolute; if they are differences, give both the same unit."
            )
            fix = Fix(f"Mark {name} as absolute", {f"inputs.{name}.absolute": True})
            same = {f"inputs.{name}.unit": own}
            other = Fix(f"They are differences in {own}", same)
            notes.append(
                Message.assumption(
                    "column-converted-as-temperatures", text, fix, other, was_warning=True
                )
            )
    return found, notes


def points_taken_as_repeats(table: Table, columns: Mapping[str, int]) -> list[Message]:
    """A column that covers a wide range, in step with another, is no series of repeats."""
    references = [i for i, heading in enumerate(table.header[:100]) if REFERENCE.knows(heading)]
    numbers = {i: table.drawable(i) for i in [*[*columns.values()][:20], *references[:20]]}
    for name, column in list(columns.items())[:20]:
        if any(_are_in_step(numbers[column], numbers[i]) for i in numbers if i != column):
            text = (
                f"The numbers under {quoted(table.heading(column))} are averaged as repeats of "
                f"{name}, but they look like different points. For a result at each point, use "
                "the workbook “Calibration at many points” "
                '(in a study file: method = "calibration").'
            )
            return [Message.assumption("points-as-repeats", text, was_warning=True)]
    return []


@np.errstate(all="ignore")
def _are_in_step(own: Array, other: Array) -> bool:
    both = np.isfinite(own + other)
    own, other = own[both], other[both]
    if len(own) < 2 or not np.ptp(own) > abs(own).max() / 5 or not np.ptp(other):
        return False
    is_close = abs(own - other).max() < np.ptp(own) / 20
    return bool(is_close or (len(own) > 3 and abs(np.corrcoef(own, other)[0, 1]) > 0.99))
