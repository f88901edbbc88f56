"""The heat-meter study: a batch of pairs, their field, and the bench's uncertainties."""

import functools
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import pydantic

from labtools.base.columns import SERIALS, Role, find_columns, unused_columns
from labtools.base.errors import InputError, listing, quoted, suggestion
from labtools.base.numbers import figure
from labtools.base.schema import Count, Name, Positive, Section
from labtools.base.table import Table
from labtools.gum.engine import propagate
from labtools.gum.monte_carlo import block_size
from labtools.gum.problem import Measurand, Problem
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo
from labtools.methods.heat_meter.batch import Batch, read_batch
from labtools.methods.heat_meter.calibration import TABLE_1, Calibration, Source, by_source
from labtools.methods.heat_meter.field import Celsius, Field
from labtools.methods.heat_meter.grid import grid_search, paper_search
from labtools.methods.heat_meter.search import Worst, fast_search
from labtools.methods.heat_meter.sensors import Pair, Sensor
from labtools.methods.study import Evaluation, Study, View

SEARCHES = {"fast": fast_search, "paper": paper_search, "grid": grid_search}
FAR_OFF_K = 2
MISFIT_K = 0.03  # ten times what table 1 leaves between baths
ROLES = (
    Role("pair", SERIALS, required=False),
    Role("bath", ("t", "temp", "temperature", "bath temp", "bath temperature")),
    Role("inlet", ("r1", "r inlet", "inlet resistance", "flow", "supply")),
    Role("outlet", ("r2", "r outlet", "outlet resistance", "return")),
)


class Point(Section):
    inlet: Celsius
    outlet: Celsius

    @pydantic.model_validator(mode="after")
    def _inlet_is_hotter(self) -> Self:
        if self.inlet <= self.outlet:
            raise InputError("the inlet is the hotter side. Enter more than the outlet.", "inlet")
        return self


class HeatMeterView(View):
    page: Count = 1


class HeatMeterStudy(Study):
    method: Literal["heat-meter"] = "heat-meter"
    r0_ohm: Positive = 100
    field: Field = pydantic.Field(default_factory=Field)
    pair: Name | None = None
    point: Point | None = None
    search: Literal["fast", "grid", "paper"] = "fast"
    calibrated_together: bool = True
    source: Annotated[tuple[Source, ...], pydantic.Field(max_length=30)] = TABLE_1
    view: HeatMeterView = pydantic.Field(default_factory=HeatMeterView)

    roles: ClassVar[tuple[Role, ...]] = ROLES

    @pydantic.model_validator(mode="after")
    def _sources_differ(self) -> Self:
        names = [source.name for source in self.source]
        for i, name in enumerate(names):
            if name in names[:i]:
                raise InputError(f"{quoted(name)} is there twice. Rename one.", f"source.{i}.name")
        return self

    def evaluate(self) -> "HeatMeterEvaluation":
        self.table()
        assert self.readings is not None
        columns = tuple(self.columns.items())
        batch, worst = _searched(self.readings, columns, self.r0_ohm, self.field, self.search)
        chosen = int(np.argmax(worst.ratio))
        if self.pair is not None:
            if self.pair not in batch.names:
                hint = suggestion(self.pair, batch.names[:2000])
                raise InputError(f"the table has no pair {quoted(self.pair)}. {hint}", "pair")
            chosen = batch.names.index(self.pair)
        inlet, outlet = float(worst.inlet[chosen]), float(worst.outlet[chosen])
        if self.point:
            inlet, outlet = self.point.inlet, self.point.outlet

        own = batch.readings_of(chosen)
        calibration = Calibration(
            batch.baths[own], batch.ratios[:, own], self.source, self.calibrated_together
        )
        where = f"{figure(inlet, 4)}/{figure(outlet, 4)} °C"
        mpe = 1000 * self.field.mpe(inlet, outlet)
        problem = Problem(
            model=lambda x: [1000 * calibration.pair(x).error(inlet, outlet)],
            inputs=calibration.inputs,
            measurands=[
                Measurand(f"Error of pair {batch.names[chosen]} at {where}", "mK", -mpe, mpe)
            ],
        )
        result = propagate(problem, self)[0]
        verdicts = zip(
            batch.names,
            worst.ratio.tolist(),
            worst.inlet.tolist(),
            worst.outlet.tolist(),
            strict=True,
        )
        return HeatMeterEvaluation(
            study=self,
            results=[replace(result, rows=by_source(result.rows))],
            notes=self._notes(batch, inlet, outlet),
            details={
                "search": self.search,
                "pairs": [
                    {"name": name, "ratio": r, "inlet": t1, "outlet": t2, "conforms": r <= 1}
                    for name, r, t1, t2 in verdicts
                ],
            },
            batch=batch,
            worst=worst,
            chosen=chosen,
            point=(inlet, outlet),
            calibration=calibration,
        )

    def _notes(self, batch: Batch, inlet: float, outlet: float) -> list[str]:
        notes = []
        if far := [
            batch.names[i] for i in np.flatnonzero(_farthest(batch, self.field) > FAR_OFF_K)
        ]:
            notes.append(
                f"A sensor of pair {listing(far, 6)} is more than {FAR_OFF_K} K off the standard "
                "curve. Check its readings."
            )
        if rough := [batch.names[i] for i in np.flatnonzero(batch.misfit_k() > MISFIT_K)]:
            notes.append(
                f"A reading of pair {listing(rough, 6)} is over {1000 * MISFIT_K:g} mK off its "
                "sensor's own curve, which U does not cover. Check the readings."
            )
        table = self.table()
        if "pair" not in (columns := self.find_columns(table)):
            notes += [f"All rows are one pair. {text}" for text in unused_columns(table, columns)]
        if not self.field.contains(inlet, outlet):
            notes.append("The chosen point is outside the field, where the MPE does not apply.")
        if self.search == "paper":
            notes.append("The paper's search looks only along the edges, and can miss the maximum.")
        return notes


def _farthest(batch: Batch, field: Field) -> np.ndarray:
    """Each pair's largest distance from the standard curve over the field, in K."""
    farthest = np.zeros(len(batch.names))
    with np.errstate(invalid="ignore"):
        for t in np.linspace(field.t_min, field.t_max, 7):
            for sensor in batch.pairs:
                farthest = np.maximum(farthest, abs(sensor.deviation(t)))
    return farthest


@functools.lru_cache(maxsize=2)
def _searched(
    table: Table, columns: tuple[tuple[str, str], ...], r0_ohm: float, field: Field, search: str
) -> tuple[Batch, Worst]:
    """Kept, so that inspecting one pair does not search the batch again."""
    table = table.without_empty_rows()
    batch = read_batch(table, find_columns(table, ROLES, dict(columns)), r0_ohm)
    for i in np.flatnonzero(~(_farthest(batch, field) < 100)):
        raise InputError(
            f"{table.source}, pair {quoted(batch.names[i])}: its curve is over 100 K off within "
            "the field. Correct its readings, or use baths further apart."
        )
    return batch, SEARCHES[search](batch.pairs, field)


@dataclass(frozen=True, kw_only=True, repr=False)
class HeatMeterEvaluation(Evaluation):
    study: HeatMeterStudy
    batch: Batch
    worst: Worst
    chosen: int  # the pair in view
    point: tuple[float, float]
    calibration: Calibration

    @property
    def pair(self) -> Pair:
        return self.batch.pairs.take(self.chosen)

    @property
    def ratio(self) -> float:
        return float(self.worst.ratio[self.chosen])

    @functools.cached_property
    def worst_draws(self) -> Worst:
        """The worst point of the pair in view, for the first block of the Monte Carlo draws."""
        run, problem = self.study.monte_carlo or MonteCarlo(), self.result.problem
        sampler = Sampler(problem, run.seed)
        size = block_size(problem, run, self.study.coverage.probability)
        drawn = self.calibration.pair(sampler.draw(0, sampler.buffer(size)))
        sensors = (Sensor(*(np.broadcast_to(c, size) for c in sensor)) for sensor in drawn)
        return fast_search(Pair(*sensors), self.study.field)
