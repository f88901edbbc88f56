"""The heat-meter study: a batch of pairs, their field, and the bench's uncertainties."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import pydantic

from labtools.base.columns import Role, unused_columns
from labtools.base.errors import Advice, InputError, Mend, listing, quoted, suggestion
from labtools.base.numbers import Array, beside, figure
from labtools.base.readings import Table
from labtools.base.schema import Count, Name, Positive, Section
from labtools.gum.conformity import Belief
from labtools.gum.derivatives import complex_step
from labtools.gum.engine import propagate
from labtools.gum.monte_carlo import block_size
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo
from labtools.methods.heat_meter.batch import COOLING_SIDES, SIDES, Batch, pair_names, read_batch
from labtools.methods.heat_meter.calibration import TABLE_1, Calibration, Source, by_source
from labtools.methods.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET, Celsius, Field
from labtools.methods.heat_meter.grid import grid_search, paper_search
from labtools.methods.heat_meter.search import Worst, fast_search
from labtools.methods.heat_meter.sensors import Pair, Sensor, temperature
from labtools.methods.heat_meter.verdicts import FAR_OFF_K, LARGEST_U, Distances, Verdicts
from labtools.methods.study import Evaluation, Study, View

SEARCHES = {"fast": fast_search, "paper": paper_search, "grid": grid_search}
MISFIT_K = 0.03  # ten times what table 1 leaves between baths
_SERIALS = (
    *("pair no", "pair nr", "pair number", "pair id", "pair name", "name", "id"),
    *("serial", "serial no", "serial number", "sn", "s n", "seriennummer"),
)
ROLES = (
    Role("pair", _SERIALS, required=False),
    Role("bath", ("t", "temp", "temperature", "bath temp", "bath temperature"), unit="°C"),
    Role("inlet", ("r1", "r inlet", "inlet resistance", "flow", "supply"), unit="Ω"),
    Role("outlet", ("r2", "r outlet", "outlet resistance", "return"), unit="Ω"),
)


class Point(Section):
    inlet: Celsius
    outlet: Celsius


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
    cooling: bool | None = None  # then "inlet" is everywhere the warm sensor, but in the table
    source: Annotated[tuple[Source, ...], pydantic.Field(max_length=30)] = TABLE_1
    view: HeatMeterView = pydantic.Field(default_factory=HeatMeterView)

    roles: ClassVar[tuple[Role, ...]] = ROLES
    about_its_table: ClassVar[tuple[str, ...]] = (*Study.about_its_table, "pair", "view.page")

    @pydantic.model_validator(mode="after")
    def _sources_differ(self) -> Self:
        names = [source.name for source in self.source]
        for i, name in enumerate(names):
            if name in names[:i]:
                raise InputError(f"{quoted(name)} is there twice. Rename one.", f"source.{i}.name")
        return self

    @pydantic.model_validator(mode="after")
    def _goes_with_its_use(self) -> Self:
        if self.cooling and self.field.skip_hot_outlet:
            problem = "this rule is for heating, not for a cooling meter. Switch it off."
            raise InputError(problem, "field.skip_hot_outlet")
        if (point := self.point) and self.cooling and point.inlet == point.outlet:
            raise InputError("the two temperatures are the same. Change one.", "point.inlet")
        if point and not self.cooling and point.inlet <= point.outlet:
            problem = "the inlet is the hotter side. Enter more than the outlet."
            raise InputError(problem, "point.inlet")
        return self

    @property
    def sides(self) -> tuple[str, str]:
        """What people call the warmer and the colder sensor."""
        return COOLING_SIDES if self.cooling else SIDES

    def sensor_columns(self, table: Table) -> dict[str, int]:
        """As `find_columns`, but with the warmer sensor as the inlet."""
        columns = self.find_columns(table)
        swapped = {"inlet": columns["outlet"], "outlet": columns["inlet"]}
        return columns | swapped if self.cooling else columns

    def evaluate(self) -> "HeatMeterEvaluation":
        table = self.table()
        assert self.readings is not None
        columns = self.sensor_columns(table)
        batch, verdicts = _searched(
            table,
            self.readings,
            tuple(columns.items()),
            self.r0_ohm,
            self.field,
            self.search,
            self.sides,
        )
        worst, chosen = verdicts.worst, int(verdicts.order[0])
        if self.pair is not None:
            if self.pair not in batch.names:
                hint = suggestion(self.pair, batch.names[:2000])
                raise InputError(f"the table has no pair {quoted(self.pair)}. {hint}", "pair")
            chosen = batch.names.index(self.pair)
        inlet, outlet = float(worst.inlet[chosen]), float(worst.outlet[chosen])
        if self.point:
            outlet, inlet = sorted((self.point.inlet, self.point.outlet))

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
        if verdicts.distances.too_far[chosen]:
            result = _too_far_off(result, calibration, verdicts.distances, chosen)
            result = replace(result, fails_because=verdicts.distances.reason(chosen, self.sides))
        figures = (worst.ratio, worst.inlet, worst.outlet, verdicts.conforms)
        pairs = zip(batch.names, *(each.tolist() for each in figures), strict=True)
        notes = [*self.table_notes(table, columns), *_batch_notes(batch, verdicts, self.sides)]
        if "pair" not in columns:
            notes += [f"All rows are one pair. {text}" for text in unused_columns(table, columns)]
        return HeatMeterEvaluation(
            study=self,
            results=[replace(result, rows=by_source(result.rows))],
            notes=[*notes, *self._notes(result, inlet, outlet)],
            details={
                "search": self.search,
                "pairs": [
                    {"name": name, "ratio": r, "inlet": t1, "outlet": t2, "conforms": conforms}
                    for name, r, t1, t2, conforms in pairs
                ],
            },
            batch=batch,
            verdicts=verdicts,
            chosen=chosen,
            point=(inlet, outlet),
            calibration=calibration,
        )

    def _notes(self, result: Result, inlet: float, outlet: float) -> list[str]:
        notes, mpe = [], 1000 * self.field.mpe(inlet, outlet)
        if not self.field.contains(inlet, outlet):
            notes.append("The chosen point is outside the field, where the MPE does not apply.")
        elif LARGEST_U * mpe < result.U:
            notes.append(
                f"U = {beside(result.U, result.U)} mK is over a fifth of the MPE of {figure(mpe)} "
                "mK at this point, so the calibration is too uncertain to verify the pair. Use "
                "baths that span the field, calibrate the sensors together, or improve the bench."
            )
        if self.search == "paper":
            notes.append("The paper's search looks only along the edges, and can miss the maximum.")
        return notes


def _batch_notes(batch: Batch, verdicts: Verdicts, called: Sequence[str]) -> list[str]:
    def named(pairs: Iterable[int]) -> str:
        return listing((batch.names[i] for i in pairs), 6)

    notes = []
    sides = zip(called, verdicts.distances.kelvins > FAR_OFF_K, strict=True)
    for side, far in ((side, named(np.flatnonzero(far))) for side, far in sides if far.any()):
        notes.append(
            f"The {side} sensor of pair {far} is more than {FAR_OFF_K} K off the standard curve, "
            "so the pair does not conform. Check its readings."
        )
    if rough := named(np.flatnonzero(batch.misfit_k > MISFIT_K)):
        notes.append(
            f"A reading of pair {rough} is over {1000 * MISFIT_K:g} mK off its "
            "sensor's own curve, which U does not cover. Check the readings."
        )
    if restless := named(
        np.flatnonzero(np.maximum.reduceat(batch.unrest_k, batch.starts[:-1]) > MISFIT_K)
    ):
        notes.append(
            f"In a bath of pair {restless}, the difference of the two sensors varies from row to "
            f"row by over {1000 * MISFIT_K:g} mK, which U does not cover. Look for a wrong row; "
            "rows of several pairs need a column with their names."
        )
    if called == SIDES and (hot := named(verdicts.fail_only_when_hot)):
        text = (
            f"Pair {hot} fails only with an outlet above {HOT_OUTLET} °C and a difference below "
            f"{HOT_DIFFERENCE} K. Czech decree 381/2006 does not look there, and neither does "
            "skip_hot_outlet."
        )
        notes.append(Advice(text, Mend("Skip hot outlets", {"field.skip_hot_outlet": True})))
    return notes


def _too_far_off(
    result: Result, calibration: Calibration, distances: Distances, pair: int
) -> Result:
    """A fail. Its probability is that of an error within the limits and a sensor within 2 K."""
    side = int(np.argmax(distances.kelvins[:, pair]))
    slopes = complex_step(
        lambda x: calibration.pair(x)[side].deviation(distances.temperatures[side, pair]),
        {quantity.name: 0.0 for quantity in calibration.inputs},
    )
    u = math.hypot(*(slopes[quantity.name] * quantity.u for quantity in calibration.inputs))
    near = Belief(float(distances.kelvins[side, pair]), u).between(-FAR_OFF_K, FAR_OFF_K)
    assert result.conformity is not None
    conformity = replace(
        result.conformity, probability=near * result.conformity.probability, decision="fail"
    )
    return replace(result, conformity=conformity)


@functools.lru_cache(maxsize=2)
def _searched(
    table: Table,
    whole: Table,
    columns: tuple[tuple[str, int], ...],
    r0_ohm: float,
    field: Field,
    search: str,
    sides: tuple[str, str],
) -> tuple[Batch, Verdicts]:
    """Kept, so that inspecting one pair does not search the batch again."""
    batch = read_batch(table, whole, dict(columns), r0_ohm, sides)
    distances = Distances.of(batch.pairs, field)
    for i in np.flatnonzero(distances.kelvins.max(axis=0) >= 100):
        raise InputError(
            f"{table.source}, pair {quoted(batch.names[i])}: its curve is over 100 K off within "
            "the field. Correct its readings, or use baths further apart."
        )
    return batch, Verdicts(batch.pairs, field, SEARCHES[search](batch.pairs, field), distances)


@dataclass(frozen=True, kw_only=True, repr=False)
class HeatMeterEvaluation(Evaluation):
    study: HeatMeterStudy
    batch: Batch
    verdicts: Verdicts
    chosen: int  # the pair in view
    point: tuple[float, float]
    calibration: Calibration

    @property
    def worst(self) -> Worst:
        return self.verdicts.worst

    @property
    def pair(self) -> Pair:
        return self.batch.pairs.take(self.chosen)

    @property
    def ratio(self) -> float:
        return float(self.worst.ratio[self.chosen])

    @np.errstate(invalid="ignore")
    def left_out(self) -> tuple[Array, Array]:
        """The baths of this pair's rows that are left out, and each sensor's deviation there."""
        study, rows = self.study, self.study.left_out()
        if not (study.readings and rows.rows):
            return np.empty(0), np.empty((2, 0))
        columns = study.sensor_columns(study.table())
        names = pair_names(rows, study.readings, columns.get("pair"))
        rows = rows.take([i for i, n in enumerate(names) if n == self.batch.names[self.chosen]])
        baths = rows.drawable(columns["bath"], "°C")
        ohms = np.array([rows.drawable(columns[side], "Ω") for side in SIDES])
        return baths, temperature(ohms / study.r0_ohm) - baths

    @functools.cached_property
    def drawn(self) -> Verdicts:
        """The verdict on the pair in view, for the first block of the Monte Carlo draws."""
        run, problem = self.study.monte_carlo or MonteCarlo(), self.result.problem
        sampler, field = Sampler(problem, run.seed), self.study.field
        size = block_size(problem, run, self.study.coverage.probability)
        drawn = self.calibration.pair(sampler.draw(0, sampler.buffer(size)))
        pairs = Pair(*(Sensor(*(np.broadcast_to(c, size) for c in sensor)) for sensor in drawn))
        return Verdicts(pairs, field, fast_search(pairs, field), Distances.of(pairs, field))

    @property
    def worst_draws(self) -> Worst:
        return self.drawn.worst
