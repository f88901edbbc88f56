"""The machine's length test, which gives the divisor λ."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from labtools import cmm
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.cmm.geometry import Machine

LENGTH = Role("length", ("l", "test length", "nominal", "nominal length"), unit="mm")
ERROR = Role("error", ("e", "length error", "deviation"), unit="µm")
MEASURED = Role(
    "measured",
    ("measured length", "actual", "indication"),
    False,
    "mm",
    words="the measured length",
    replaces="error",
)
ROLES = (LENGTH, ERROR, MEASURED)


@dataclass(frozen=True, eq=False)
class LengthTest:
    """The length errors of an ISO 10360-2 test."""

    lengths_mm: Array
    errors_um: Array
    standardised: Array  # each error divided by its MPE
    left_out: tuple[Array, Array]  # lengths and errors

    @property
    def divisor(self) -> float:
        return float(cmm.mpe_divisor(self.standardised))


def _lengths_and_errors(
    numbers: Callable[[int, str], Array], columns: Mapping[str, int]
) -> tuple[Array, Array]:
    lengths = numbers(columns["length"], "mm")
    if "error" in columns:
        return lengths, numbers(columns["error"], "µm")
    return lengths, np.round(1000 * (numbers(columns["measured"], "mm") - lengths), 7)


def read_test(
    table: Table, left_out: Table, columns: Mapping[str, int], machine: Machine
) -> LengthTest:
    lengths, errors = _lengths_and_errors(table.numbers, columns)
    for row in np.flatnonzero(lengths < 0):
        fix = "See whether the columns are swapped"
        raise table.refusal(int(row), columns["length"], "a length cannot be negative", fix)
    standardised = errors / machine.mpe(lengths * 1000)
    if not 1e-100 < np.mean(standardised**2) < math.inf:
        raise InputError(f"{table.source}: the errors are all zero and give no λ. Type λ.")
    return LengthTest(
        lengths, errors, standardised, _lengths_and_errors(left_out.drawable, columns)
    )


def implausible_divisor(divisor: float, table: Table, columns: Mapping[str, int]) -> list[Message]:
    role = ERROR if "error" in columns else MEASURED
    column = columns[role.name]
    text = (
        f"λ = {format_number(divisor)} is outside the 1 to 10 of real machines, so the unit of the "
        f"errors is probably wrong. {quoted(table.heading(column))} is read in "
        f"{table.unit(column, role.unit) or role.unit}: give its heading the right unit, as in "
        f'"{role.name} (mm)", or check the MPE.'
    )
    return [] if 1 <= divisor <= 10 else [Message("implausible-divisor", text)]
