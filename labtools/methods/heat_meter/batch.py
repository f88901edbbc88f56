"""A table of pairs, checked and fitted."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labtools.base.errors import InputError, listing, quoted
from labtools.base.numbers import Array, figure
from labtools.base.table import Table
from labtools.methods.heat_meter.sensors import A, Pair, Sensor, fit_sensor, standard_ratio

SIDES = ("inlet", "outlet")
TYPES = {100: "Pt100", 500: "Pt500", 1000: "Pt1000"}
SAME_BATH_K = 0.5
MOST_BATHS = 30


@dataclass(frozen=True, eq=False)
class Batch:
    """The readings, sorted by pair and then by bath."""

    names: list[str]
    starts: NDArray[np.intp]  # where each pair's readings begin, and where the last one's end
    rows: NDArray[np.intp]  # each reading's row in the study's whole table
    baths: Array
    ratios: Array  # R/R₀ of the inlet and of the outlet sensor
    pairs: Pair

    def readings_of(self, pair: int) -> slice:
        return slice(self.starts[pair], self.starts[pair + 1])

    @cached_property
    def misfit_k(self) -> Array:
        """How far each pair's readings lie from its fitted curves; nothing, with three baths."""
        each = self.pairs.take(np.repeat(np.arange(len(self.names)), np.diff(self.starts)))
        fitted = standard_ratio(self.baths) + np.array([s.excess(self.baths) for s in each])
        return np.maximum.reduceat(abs(self.ratios - fitted).max(axis=0) / A, self.starts[:-1])


def read_batch(table: Table, whole: Table, columns: Mapping[str, int], r0_ohm: float) -> Batch:
    """`table` has the rows of the `whole` one that count."""
    baths = table.numbers(columns["bath"], "°C")
    ratios = np.array([table.numbers(columns[side], "Ω") / r0_ohm for side in SIDES])
    for row in np.flatnonzero((baths < -1) | (baths > 850)):
        fault, mend = "the curve holds from 0 to 850 °C", "Correct the bath or its unit"
        raise table.refusal(int(row), columns["bath"], fault, mend)
    numbers: dict[str, int] = {}
    named = pair_names(table, whole, columns.get("pair"))
    pair_of = np.array([numbers.setdefault(name, len(numbers)) for name in named])
    names = list(numbers)
    if "" in numbers:
        place = table.place(named.index(""), columns["pair"])
        raise InputError(f"{place}: the pair has no name. Enter one.")
    rows = np.lexsort((baths, pair_of))
    baths, ratios, pair_of = baths[rows], ratios[:, rows], pair_of[rows]
    counts = np.bincount(pair_of)
    starts = np.append(0, np.cumsum(counts))

    def refusal(pair: int | np.intp, problem: str) -> InputError:
        return InputError(f"{table.source}, pair {quoted(names[pair])}: {problem}")

    for i in np.flatnonzero((np.diff(baths) < SAME_BATH_K) & (np.diff(pair_of) == 0)):
        lines = listing(sorted(table.line(int(row)) for row in rows[i : i + 2]))
        problem = f"the bath at {baths[i]:g} °C is repeated (rows {lines}). Keep one row for each."
        if "pair" not in columns:
            problem += ' For several pairs, choose the column of their names, or head it "pair".'
        raise refusal(pair_of[i], problem)
    for i in np.flatnonzero((counts < 3) | (counts > MOST_BATHS)):
        found = "one bath" if counts[i] == 1 else f"{counts[i]} baths"
        raise refusal(i, f"it has {found}. Give at least three, and at most {MOST_BATHS}.")

    fitted = np.empty((2, 3, len(names)))
    for count in np.unique(counts):
        chosen = np.flatnonzero(counts == count)
        each_bath = starts[chosen] + np.arange(count)[:, None]
        for side in range(2):
            fitted[side][:, chosen] = fit_sensor(
                list(baths[each_bath]), list(ratios[side][each_bath])
            )
    for i, side in np.argwhere(~(abs(fitted[:, 0].T) <= 0.05)):
        r0 = r0_ohm * (1 + fitted[side, 0, i])
        like = [f" It reads like a {name}." for r, name in TYPES.items() if abs(r0 / r - 1) < 0.05]
        raise refusal(
            i,
            f"the {SIDES[side]} sensor has R₀ = {figure(r0, 5)} Ω, not {r0_ohm:g} Ω."
            f"{''.join(like)} Choose the type of sensor (r0_ohm), or correct the readings.",
        )
    for i, side in np.argwhere(abs(ratios / standard_ratio(baths) - 1).T > 0.2):
        fault = f"pair {quoted(names[pair_of[i]])} is far off the curve"
        raise table.refusal(int(rows[i]), columns[SIDES[side]], fault)
    pairs = Pair(Sensor(*fitted[0]), Sensor(*fitted[1]))
    positions = np.asarray(table.positions)[rows] if table.positions else rows
    return Batch(names, starts, positions, baths, ratios, pairs)


def pair_names(table: Table, whole: Table, column: int | None) -> list[str]:
    """Each row's pair. An empty cell continues the pair above, even from a row that is left out."""
    if column is None:
        return ["1"] * len(table.rows)
    names = [str(cell) for cell in whole.cells(column)]
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names if table is whole else [names[table.position(i)] for i in range(len(table.rows))]
