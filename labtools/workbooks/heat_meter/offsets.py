"""What if a sensor read higher? An offset answers that, and leaves the readings as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from labtools import heat_meter as paper
from labtools.base import units
from labtools.base.errors import join_names
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.schema import Name, Number, Section
from labtools.tables.table import Table
from labtools.workbooks.heat_meter.batch import SAME_BATH_K, pair_names
from labtools.workbooks.heat_meter.sensors import SIDES

MAX_OFFSETS = 200


class SensorOffset(Section):
    """An amount that is added to one sensor's readings in one bath."""

    pair: Name = key("Pair", "The pair's name; 1 if the table has no names.")
    sensor: Literal["inlet", "outlet"] = key("Sensor", 'For a cooling meter, "inlet" is the warm.')
    bath: Number = key("Bath", "The bath's temperature.", unit="°C")
    mk: Annotated[Number, Field(ge=-50_000, le=50_000)] = key("Offset", "What is added.", unit="mK")


def with_offsets(
    table: Table, columns: Mapping[str, int], offsets: Sequence[SensorOffset], r0_ohm: float
) -> Table:
    """The table as the sensors would then have read. A cell that is no reading stays."""
    if not offsets:
        return table
    rows, names = list(table.rows), pair_names(table, columns.get("pair"))
    for offset in offsets:
        at, own = columns[offset.sensor], [i for i, name in enumerate(names) if name == offset.pair]
        logged, unit = table.take(own), table.unit(at, "Ω") or "Ω"
        is_there = abs(logged.drawable(columns["bath"], "°C") - offset.bath) < SAME_BATH_K
        with np.errstate(invalid="ignore"):
            indicated = paper.indicated_temperature(logged.drawable(at, "Ω") / r0_ohm)
        ohms = r0_ohm * paper.resistance_ratio(indicated + offset.mk / 1000)
        cells = units.convert(ohms, "Ω", unit)
        for i in np.flatnonzero(is_there & np.isfinite(cells)).tolist():
            rows[own[i]] = (*rows[own[i]][:at], float(cells[i]), *rows[own[i]][at + 1 :])
    return replace(table, rows=tuple(rows))


def offset_warnings(offsets: Sequence[SensorOffset], sides: Sequence[str]) -> list[Message]:
    added = [
        f"{format_number(each.mk, 4)} mK to the {sides[SIDES.index(each.sensor)]} sensor of pair "
        f"{each.pair} at {format_number(each.bath, 5)} °C"
        for each in offsets
        if each.mk
    ]
    text = f"This is not what was measured: the sliders add {join_names(added, 2)}."
    fix = Fix("Back to the readings", {"offset": None})
    return [Message("what-if", text, fix)] if added else []
