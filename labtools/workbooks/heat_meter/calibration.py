"""The uncertainty of a pair's calibration (the paper's table 1 and equation 29)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from labtools import heat_meter as paper
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.numbers import Array, Value, format_number
from labtools.base.phrases import figures, phrase
from labtools.base.schema import Name, NonNegative, Section
from labtools.gum.budget import BudgetRow
from labtools.gum.distributions import standard_name
from labtools.gum.inputs import Input
from labtools.gum.problem import Measurand, Problem
from labtools.heat_meter import A, B
from labtools.workbooks.heat_meter.batch import Batch, Indices
from labtools.workbooks.heat_meter.field import RatedField
from labtools.workbooks.heat_meter.sensors import SIDES, Pair, Sensor

_Shape = Literal["normal", "rectangular", "triangular", "arcsine"]


class BenchSource(Section):
    name: Annotated[Name, Field(min_length=1)] = key("Source", "Its row in the budget.")
    unit: Literal["mK", "mΩ"] = key("Unit", "The mΩ are a Pt100's, and scale with R₀.", "mK")
    standard: Annotated[tuple[NonNegative, ...], Field(min_length=3, max_length=3)] = key(
        "u, coldest to hottest", "In the coldest, middle and hottest bath.", unit=SECTION_UNIT
    )
    distribution: Annotated[_Shape, BeforeValidator(standard_name)] = key(
        "Distribution", "The distribution of each draw.", "normal"
    )
    shared: bool = key("Shared", "Drawn once for all, and not for each sensor and bath.", False)

    @field_validator("unit", mode="before")
    @classmethod
    def _spelling(cls, unit: object) -> object:
        return "mΩ" if str(unit).casefold() in ("mω", "mohm") else unit


TABLE_1 = tuple(
    BenchSource.model_validate(dict(zip(BenchSource.model_fields, row, strict=True)))
    for row in (
        ("Bath homogeneity", "mK", (1.73, 1.73, 1.39), "rectangular", False),
        ("Bath stability", "mK", (1.15, 1.15, 0.92), "rectangular", False),
        ("Reference thermometer", "mK", (4.30, 4.30, 6.90), "normal", True),
        ("Heat conduction", "mK", (1.44, 1.44, 1.15), "rectangular", True),
        ("Thermal voltages", "mΩ", (0.23, 0.23, 0.37), "rectangular", False),
        ("Resistance measurement", "mΩ", (0.56, 0.56, 0.92), "normal", True),
    )
)
# What one unit of a source does to a temperature in K, or to R/R₀ (the mΩ are a Pt100's).
_EFFECT = {"mK": 1e-3, "mΩ": 1e-5}
_CELLS_AT_ONCE = 20_000  # so that the working arrays stay in the cache


@dataclass(frozen=True, eq=False)
class PairCalibration:
    """One pair's readings, and the errors that may be in them."""

    baths: Array  # rising
    ratios: Array  # R/R₀ for each sensor and bath
    bench: "Bench"

    @cached_property
    def effects(self) -> list[tuple[Input, list[tuple[int, int, float]]]]:
        """Each independent draw, with the (sensor, bath, weight) of every reading that it moves."""
        baths = range(len(self.baths))
        anchors = self.baths[0], np.median(self.baths), self.baths[-1]
        effects = []
        for source in self.bench.sources:
            u = np.interp(self.baths, anchors, source.standard)
            if not source.shared:
                draws = {f", {SIDES[s]}, bath {b + 1}": [(s, b)] for s in (0, 1) for b in baths}
            elif self.bench.together:
                draws = {"": [(s, b) for s in (0, 1) for b in baths]}
            else:
                draws = {f", {SIDES[s]}": [(s, b) for b in baths] for s in (0, 1)}
            for suffix, readings in draws.items():
                size = float(max(u[b] for _, b in readings))
                name, shape = source.name, source.distribution
                quantity = Input(name + suffix, 0, size, shape, unit=source.unit, label=name)
                scale = _EFFECT[source.unit] / size if size else 0
                effects.append((quantity, [(s, b, float(u[b] * scale)) for s, b in readings]))
        return effects

    @property
    def inputs(self) -> list[Input]:
        return [quantity for quantity, _ in self.effects]

    def pair(self, x: Mapping[str, Value]) -> Pair:
        """The sensors as they would be fitted, had the readings these errors."""
        moved: dict[str, list[list[Value]]] = {
            "mK": [self.baths.tolist(), self.baths.tolist()],
            "mΩ": self.ratios.tolist(),
        }
        for quantity, readings in self.effects:
            values = moved[quantity.unit]
            for sensor, bath, weight in readings:
                values[sensor][bath] = values[sensor][bath] + weight * x[quantity.name]
        return Pair(*(Sensor(*c) for c in map(paper.fit_sensor, moved["mK"], moved["mΩ"])))

    def problem(self, name: str, field: RatedField, inlet: float, outlet: float) -> Problem:
        """The pair's error at one point, in mK, against the MPE there."""
        mpe = 1000 * field.mpe(inlet, outlet)
        model = partial(self._error_mk, inlet, outlet)
        return Problem(model, self.inputs, [Measurand(name, "mK", -mpe, mpe)])

    def _error_mk(self, inlet: float, outlet: float, x: Mapping[str, Value]) -> list[Value]:
        return [1000 * self.pair(x).error(inlet, outlet)]


def point_name(inlet: float, outlet: float) -> str:
    return figures(f"{format_number(inlet, 4)}/{format_number(outlet, 4)} °C")


def result_name(pair: str, inlet: float, outlet: float) -> str:
    return phrase("Error of pair {pair} at {point}", pair=pair, point=point_name(inlet, outlet))


@dataclass(frozen=True)
class Bench:
    """The sources of uncertainty that all pairs of a batch have."""

    sources: tuple[BenchSource, ...]
    together: bool

    def calibration(self, batch: Batch, pair: int) -> PairCalibration:
        own = batch.readings_of(pair)
        return PairCalibration(batch.baths[own], batch.ratios[:, own], self)

    def u_mk(self, batch: Batch, pairs: Indices, inlet: Array, outlet: Array) -> Array:
        """The u of many pairs' errors at many points. The points have a column for each pair."""
        counts, u = np.diff(batch.starts)[pairs], np.empty(inlet.shape)
        for count in np.unique(counts):
            alike = np.flatnonzero(counts == count)
            for some in np.array_split(alike, 1 + len(alike) * count * len(u) // _CELLS_AT_ONCE):
                baths = batch.baths[batch.starts[pairs[some]] + np.arange(count)[:, None]]
                points = inlet[:, some], outlet[:, some]
                variance = self._variance(batch.pairs.take(pairs[some]), baths, points)
                u[:, some] = 1000 * np.sqrt(variance)
        return u

    def _variance(self, pairs: Pair, baths: Array, points: tuple[Array, Array]) -> Value:
        """The variance of the error, in K². `baths` has a row for each bath."""
        sensitivities = [_sensitivities(s, baths, t) for s, t in zip(pairs, points, strict=True)]
        low, middle, high = baths[0], np.median(baths, axis=0), baths[-1]
        below = np.minimum((baths - middle) / (middle - low), 0)
        above = np.maximum((baths - middle) / (high - middle), 0)
        variance: Value = np.zeros_like(points[0])
        for source in self.sources:
            coldest, central, hottest = source.standard
            u = central + below * (central - coldest) + above * (hottest - central)
            inlet, outlet = (
                _EFFECT[source.unit] * u[:, None] * c[source.unit] for c in sensitivities
            )
            if not source.shared:
                variance += np.sum(inlet**2 + outlet**2, axis=0)
            elif self.together:
                variance += np.sum(inlet - outlet, axis=0) ** 2
            else:
                variance += inlet.sum(axis=0) ** 2 + outlet.sum(axis=0) ** 2
        return variance


def _sensitivities(sensor: Sensor, baths: Array, t: Array) -> dict[str, Array]:
    """The sensitivities of d(t) to each bath's temperature ("mK") and to its R/R₀ ("mΩ")."""
    to_ratio = _fit_weights(baths, t) / (A + 2 * B * (t + sensor.deviation(t)))
    per_kelvin = A + sensor.c1 + 2 * (B + sensor.c2) * baths
    return {"mK": -per_kelvin[:, None] * to_ratio, "mΩ": to_ratio}


def _fit_weights(baths: Array, t: Array) -> Value:
    """The weight of each bath's reading in the fitted parabola at t: by bath, point and sensor.

    `baths` has a row for each bath, `t` a row for each point, and both a column for each sensor.
    """
    centre = baths.mean(axis=0)
    x, at = (baths - centre)[:, None], t - centre
    spread = np.sum(x**2, axis=0)
    skew, level = np.sum(x**3, axis=0) / spread, spread / len(baths)
    square, square_at = (z * (z - skew) - level for z in (x, at))
    return 1 / len(baths) + x / spread * at + square / np.sum(square**2, axis=0) * square_at


def by_source(rows: Sequence[BudgetRow]) -> tuple[BudgetRow, ...]:
    """The budget with one row a source. Several draws add in squares, and lose their sign."""
    grouped = []
    for name in dict.fromkeys(row.label for row in rows):
        members = [row for row in rows if row.label == name]
        contributions = np.array([row.contribution for row in members])
        size = float(contributions[0] if len(contributions) == 1 else np.linalg.norm(contributions))
        u = max(row.u for row in members)
        kurtosis = members[0].kurtosis * (float(np.sum((contributions / size) ** 4)) if size else 1)
        grouped.append(
            replace(
                members[0],
                name=name,
                u=u,
                kurtosis=kurtosis,
                sensitivity=size / u if u else 0.0,
                contribution=size,
                share=sum(row.share for row in members),
            )
        )
    return tuple(grouped)
