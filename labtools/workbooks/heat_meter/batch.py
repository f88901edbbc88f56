"""A table of pairs, checked and fitted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtools import heat_meter as paper
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import Array, format_number
from labtools.heat_meter import A
from labtools.tables.table import Table
from labtools.workbooks.heat_meter.field import RatedField
from labtools.workbooks.heat_meter.sensors import SIDES, Pair, Sensor
from labtools.workbooks.heat_meter.verdicts import Distances

COOLING_SIDES = ("warm", "cold")  # the sensors' names, where the inlet is the colder
TYPES = {100.0: "Pt100", 500.0: "Pt500", 1000.0: "Pt1000"}  # by R₀
SAME_BATH_K = 0.5
MAX_BATHS = 30

Indices = NDArray[np.intp]


class PairFault(NamedTuple):
    """Why a pair cannot be evaluated."""

    reason: str
    refusal: InputError  # for a study that cannot do without this pair
    is_measured: bool = True  # or else the pair has no resistance at all


@dataclass(frozen=True, eq=False)
class Batch:
    """The readings of the pairs that can be evaluated, sorted by pair and then by bath.

    Each reading is the mean of its bath's rows.
    """

    names: list[str]
    starts: Indices  # where each pair's readings begin, and where the last one's end
    rows: Indices  # each reading's first row in the study's whole table
    baths: Array
    ratios: Array  # R/R₀ of the inlet and of the outlet sensor
    pairs: Pair
    logged: Indices  # every row that counts, in the readings' order
    logged_starts: Indices  # where each reading's rows begin among them, and the last end
    difference_range_k: Array  # of the two sensors' difference, over each reading's rows
    distances: Distances
    all_names: Sequence[str] = ()  # in the table's order, with the pairs that have a fault
    faults: Mapping[str, PairFault] = field(default_factory=dict)

    def rows_of(self, reading: int) -> list[int]:
        first, end = self.logged_starts[reading : reading + 2]
        return list(self.logged[first:end].tolist())

    def readings_of(self, pair: int) -> slice:
        return slice(self.starts[pair], self.starts[pair + 1])

    @cached_property
    def misfit_k(self) -> Array:
        """How far each pair's readings lie from its fitted curves; nothing, with three baths."""
        each = self.pairs.take(np.repeat(np.arange(len(self.names)), np.diff(self.starts)))
        fitted = paper.resistance_ratio(self.baths) + np.array(
            [paper.excess_ratio(self.baths, s) for s in each]
        )
        return np.maximum.reduceat(abs(self.ratios - fitted).max(axis=0) / A, self.starts[:-1])


def pair_names(table: Table, column: int | None) -> list[str]:
    """Each row's pair."""
    return ["1"] * len(table.rows) if column is None else list(map(str, table.cells(column)))


@dataclass
class BatchReader:
    """Reads a table, and collects the first fault of each pair."""

    table: Table
    columns: Mapping[str, int]
    r0_ohm: float
    rated: RatedField
    sides: Sequence[str]  # what messages call the two sensors

    def __post_init__(self) -> None:
        table, columns, r0_ohm = self.table, self.columns, self.r0_ohm
        named = pair_names(table, columns.get("pair"))
        if "" in named:
            place = table.place(named.index(""), columns["pair"])
            raise InputError(f"{place}: the pair has no name. Enter one.")
        numbers: dict[str, int] = {}
        self.pair_of = np.array([numbers.setdefault(name, len(numbers)) for name in named])
        self.names = list(numbers)
        self.baths = table.drawable(columns["bath"], "°C")
        self.ratios = np.array([table.drawable(columns[side], "Ω") / r0_ohm for side in SIDES])
        self.faults: dict[str, PairFault] = {}

    def read(self) -> Batch:
        """A pair with a fault is set aside. The table is refused only if every pair has one."""
        self._check_cells()
        batch, rows = self._fitted()
        count = len(self.faults)
        self._check_baths(batch, rows)
        self._check_sensors(batch, rows)
        if len(self.faults) > count:
            batch, _ = self._fitted()
        faults = {name: self.faults[name] for name in self.names if name in self.faults}
        return replace(batch, all_names=self.names, faults=faults)

    def _note_cell(self, row: int, role: str, fault: str, advice: str = "Correct it") -> None:
        table, column = self.table, self.columns[role]
        reason = f"in row {table.line(row)}, under {quoted(table.heading(column))}, {fault}"
        refusal = table.refusal(row, column, fault, advice)
        self.faults.setdefault(self.names[self.pair_of[row]], PairFault(reason, refusal))

    def _note_pair(self, name: str, reason: str, advice: str) -> None:
        refusal = InputError(f"{self.table.source}, pair {quoted(name)}: {reason}. {advice}")
        self.faults.setdefault(name, PairFault(reason, refusal))

    def _first_of_each_pair(self, rows: Indices) -> Iterator[int]:
        yield from sorted(rows[np.unique(self.pair_of[rows], return_index=True)[1]].tolist())

    def _check_cells(self) -> None:
        for role, values in zip(("bath", *SIDES), (self.baths, *self.ratios), strict=True):
            for row in self._first_of_each_pair(np.flatnonzero(np.isnan(values))):
                self._note_cell(row, role, self.table.fault(row, self.columns[role]))
        for row in self._first_of_each_pair(np.flatnonzero((self.baths < -1) | (self.baths > 850))):
            fault = "the curve is valid from 0 to 850 °C"
            self._note_cell(row, "bath", fault, "Correct the bath or its unit")
        if self.faults:
            inlets, outlets = (self.table.cells(self.columns[side]) for side in SIDES)
            has_entry = [cells != ("", "") for cells in zip(inlets, outlets, strict=True)]
            for pair in np.flatnonzero(np.bincount(self.pair_of, has_entry) == 0):
                name = self.names[pair]
                self.faults[name] = PairFault("not measured", self.faults[name].refusal, False)

    @np.errstate(all="ignore")
    def _fitted(self) -> tuple[Batch, Indices]:
        """The pairs that have no fault so far, and their rows in the readings' order."""
        is_kept = np.array([name not in self.faults for name in self.names])
        if not is_kept.any():
            raise next(iter(self.faults.values())).refusal
        rows = np.flatnonzero(is_kept[self.pair_of])
        rows = rows[np.lexsort((self.baths[rows], self.pair_of[rows]))]
        baths, ratios, pair_of = self.baths[rows], self.ratios[:, rows], self.pair_of[rows]

        is_new = (np.diff(baths) >= SAME_BATH_K) | (np.diff(pair_of) != 0)
        edges = np.concatenate([[0], np.flatnonzero(is_new) + 1, [len(rows)]])
        first, apart = edges[:-1], (ratios[0] - ratios[1]) / A
        ranges = np.maximum.reduceat(apart, first) - np.minimum.reduceat(apart, first)
        baths, ratios = (np.add.reduceat(x, first, -1) / np.diff(edges) for x in (baths, ratios))
        starts = np.append(0, np.cumsum(np.unique(pair_of[first], return_counts=True)[1]))

        pairs = _fitted_pairs(baths, ratios, starts)
        positions = np.asarray(self.table.positions)[rows] if self.table.positions else rows
        batch = Batch(
            names=[name for name in self.names if name not in self.faults],
            starts=starts,
            rows=positions[first],
            baths=baths,
            ratios=ratios,
            pairs=pairs,
            logged=positions,
            logged_starts=edges,
            difference_range_k=ranges,
            distances=Distances.of(pairs, self.rated),
        )
        return batch, rows

    def _check_baths(self, batch: Batch, rows: Indices) -> None:
        first, last = rows[batch.logged_starts[:-1]], rows[batch.logged_starts[1:] - 1]
        for i in np.flatnonzero(self.baths[last] - self.baths[first] > SAME_BATH_K + 1e-9):
            lines = join_names(sorted(self.table.line(int(end[i])) for end in (first, last)))
            self._note_pair(
                self.names[self.pair_of[first[i]]],
                f"the bath drifts from {self.baths[first[i]]:g} to {self.baths[last[i]]:g} °C "
                f"(rows {lines})",
                f"Keep only the rows of a steady bath, within {SAME_BATH_K} K of each other.",
            )
        counts = np.diff(batch.starts)
        for i in np.flatnonzero((counts < 3) | (counts > MAX_BATHS)):
            found = "one bath" if counts[i] == 1 else f"{counts[i]} baths"
            advice = f"Give at least three, and at most {MAX_BATHS}."
            self._note_pair(batch.names[i], f"it has {found}", advice)

    def _check_sensors(self, batch: Batch, rows: Indices) -> None:
        offsets = np.array([sensor.c0 for sensor in batch.pairs])
        for i, side in np.argwhere(~(abs(offsets.T) <= 0.05)):  # NaN too
            r0 = self.r0_ohm * (1 + offsets[side, i])
            types = [name for r, name in TYPES.items() if abs(r0 / r - 1) < 0.05]
            self._note_pair(
                batch.names[i],
                f"the {self.sides[side]} sensor has R₀ = {format_number(r0, 5)} Ω, not "
                f"{self.r0_ohm:g} Ω",
                "".join(f"It reads like a {name}. " for name in types)
                + "Choose the type of sensor (in a study file: r0_ohm), or correct the readings.",
            )
        for side, ratios in zip(SIDES, self.ratios, strict=True):
            is_far = abs(ratios[rows] / paper.resistance_ratio(self.baths[rows]) - 1) > 0.2
            for row in self._first_of_each_pair(rows[is_far]):
                name = quoted(self.names[self.pair_of[row]])
                self._note_cell(row, side, f"pair {name} is far off the curve")
        for i in np.flatnonzero(batch.distances.kelvins.max(axis=0) >= 100):
            advice = "Correct its readings, or use baths further apart."
            self._note_pair(batch.names[i], "its curve is over 100 K off within the field", advice)


def _fitted_pairs(baths: Array, ratios: Array, starts: Indices) -> Pair:
    """A pair with too few or too many baths gets NaN."""
    counts = np.diff(starts)
    fitted = np.full((2, 3, len(counts)), np.nan)
    for count in np.unique(counts[(counts >= 3) & (counts <= MAX_BATHS)]):
        chosen = np.flatnonzero(counts == count)
        each_bath = starts[chosen] + np.arange(count)[:, None]
        for side in range(2):
            fitted[side][:, chosen] = paper.fit_sensor(
                list(baths[each_bath]), list(ratios[side][each_bath])
            )
    return Pair(Sensor(*fitted[0]), Sensor(*fitted[1]))
