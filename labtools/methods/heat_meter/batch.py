"""A table of pairs, checked and fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labtools.base.errors import InputError, listing, quoted
from labtools.base.numbers import Array, figure
from labtools.base.readings import Table
from labtools.methods.heat_meter.sensors import A, Pair, Sensor, fit_sensor, standard_ratio

SIDES = ("inlet", "outlet")
COOLING_SIDES = ("warm", "cold")  # the same two for people, where the inlet is the colder
TYPES = {100: "Pt100", 500: "Pt500", 1000: "Pt1000"}
SAME_BATH_K = 0.5
MOST_BATHS = 30


@dataclass(frozen=True, eq=False)
class Batch:
    """The readings, sorted by pair and then by bath. Each is the mean of its bath's rows."""

    names: list[str]
    starts: NDArray[np.intp]  # where each pair's readings begin, and where the last one's end
    rows: NDArray[np.intp]  # each reading's first row in the study's whole table
    baths: Array
    ratios: Array  # R/R₀ of the inlet and of the outlet sensor
    pairs: Pair
    logged: NDArray[np.intp]  # every row that counts, in the readings' order
    logged_starts: NDArray[np.intp]  # where each reading's rows begin among them, and the last end
    unrest_k: Array  # how far the two sensors' difference varies over each reading's rows

    def rows_of(self, reading: int) -> list[int]:
        return list(
            self.logged[self.logged_starts[reading] : self.logged_starts[reading + 1]].tolist()
        )

    def readings_of(self, pair: int) -> slice:
        return slice(self.starts[pair], self.starts[pair + 1])

    @cached_property
    def misfit_k(self) -> Array:
        """How far each pair's readings lie from its fitted curves; nothing, with three baths."""
        each = self.pairs.take(np.repeat(np.arange(len(self.names)), np.diff(self.starts)))
        fitted = standard_ratio(self.baths) + np.array([s.excess(self.baths) for s in each])
        return np.maximum.reduceat(abs(self.ratios - fitted).max(axis=0) / A, self.starts[:-1])


def read_batch(
    table: Table,
    whole: Table,
    columns: Mapping[str, int],
    r0_ohm: float,
    sides: Sequence[str] = SIDES,
) -> Batch:
    """`table` has the rows of the `whole` one that count. Messages call the sensors `sides`."""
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
    far_off = np.argwhere(abs(ratios / standard_ratio(baths) - 1).T > 0.2)

    def refusal(pair: int | np.intp, problem: str) -> InputError:
        return InputError(f"{table.source}, pair {quoted(names[pair])}: {problem}")

    is_new = (np.diff(baths) >= SAME_BATH_K) | (np.diff(pair_of) != 0)
    edges = np.concatenate([[0], np.flatnonzero(is_new) + 1, [len(rows)]])
    first, last = edges[:-1], edges[1:] - 1
    for i in np.flatnonzero(baths[last] - baths[first] > SAME_BATH_K + 1e-9):
        lines = listing(sorted(table.line(int(rows[end[i]])) for end in (first, last)))
        raise refusal(
            pair_of[first[i]],
            f"the bath drifts from {baths[first[i]]:g} to {baths[last[i]]:g} °C (rows {lines}). "
            f"Keep only the rows of a steady bath, within {SAME_BATH_K} K of each other.",
        )
    apart = (ratios[0] - ratios[1]) / A
    unrest = np.maximum.reduceat(apart, first) - np.minimum.reduceat(apart, first)
    baths, ratios = (np.add.reduceat(x, first, axis=-1) / np.diff(edges) for x in (baths, ratios))
    counts = np.bincount(pair_of[first])
    starts = np.append(0, np.cumsum(counts))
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
            f"the {sides[side]} sensor has R₀ = {figure(r0, 5)} Ω, not {r0_ohm:g} Ω."
            f"{''.join(like)} Choose the type of sensor (r0_ohm), or correct the readings.",
        )
    for i, side in far_off:
        fault = f"pair {quoted(names[pair_of[i]])} is far off the curve"
        raise table.refusal(int(rows[i]), columns[SIDES[side]], fault)
    pairs = Pair(Sensor(*fitted[0]), Sensor(*fitted[1]))
    positions = np.asarray(table.positions)[rows] if table.positions else rows
    return Batch(names, starts, positions[first], baths, ratios, pairs, positions, edges, unrest)


def pair_names(table: Table, whole: Table, column: int | None) -> list[str]:
    """Each row's pair. An empty cell continues the pair above, even from a row that is left out."""
    if column is None:
        return ["1"] * len(table.rows)
    names = [str(cell) for cell in whole.cells(column)]
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names if table is whole else [names[table.position(i)] for i in range(len(table.rows))]
