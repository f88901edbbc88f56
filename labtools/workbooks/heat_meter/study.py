"""The heat-meter study: a batch of pairs, their field, and the bench's uncertainties."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import pydantic

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.messages import Fix
from labtools.base.numbers import Array, format_number, format_value
from labtools.base.schema import Count, Name, Positive, Section
from labtools.gum.conformity import ItemVerdict, OutputDistribution
from labtools.gum.derivatives import complex_step
from labtools.gum.engine import propagate
from labtools.gum.monte_carlo import block_size
from labtools.gum.result import Result
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo, Settings
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.tables.columns import Role, unused_columns
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table
from labtools.workbooks.heat_meter import checks
from labtools.workbooks.heat_meter.batch import COOLING_SIDES, SIDES, Batch, pair_names, read_batch
from labtools.workbooks.heat_meter.calibration import (
    TABLE_1,
    Bench,
    Calibration,
    Source,
    by_source,
    point_name,
    result_name,
)
from labtools.workbooks.heat_meter.decisions import Decisions, decide_pairs, pair_records
from labtools.workbooks.heat_meter.field import Celsius, Field
from labtools.workbooks.heat_meter.grid import grid_search, paper_search
from labtools.workbooks.heat_meter.search import Worst, fast_search
from labtools.workbooks.heat_meter.sensors import Pair, Sensor, temperature
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K, LARGEST_U, Distances, Verdicts

SEARCHES = {"fast": fast_search, "paper": paper_search, "grid": grid_search}
_SERIALS = (
    *("pair no", "pair nr", "pair number", "pair id", "pair name", "name", "id"),
    *("serial", "serial no", "serial number", "sn", "s n", "seriennummer"),
)
ROLES = (
    Role("pair", _SERIALS, required=False, is_text=True),
    Role("bath", ("t", "temp", "temperature", "bath temp", "bath temperature"), unit="°C"),
    Role("inlet", ("r1", "r inlet", "inlet resistance", "flow", "supply"), unit="Ω"),
    Role("outlet", ("r2", "r outlet", "outlet resistance", "return"), unit="Ω"),
)


class Point(Section):
    inlet: Celsius
    outlet: Celsius


class HeatMeterView(ViewSettings):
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

    def filled_down(self, table: Table) -> Table:
        column = self.find_columns(table.without_empty_rows()).get("pair")
        return filled_down(table, [] if column is None else [column])

    def evaluate(self) -> "HeatMeterEvaluation":
        table = self.table()
        columns = self.sensor_columns(table)
        batch, verdicts = _searched(
            table,
            (table.source, tuple(table.lines), tuple(table.positions)),
            tuple(columns.items()),
            self.r0_ohm,
            self.field,
            self.search,
            self.sides,
        )
        bench, chosen = Bench(self.source, self.calibrated_together), self._chosen(batch, verdicts)
        run = self.monte_carlo if self.rule == "monte-carlo" else None
        rules = Settings.model_construct(
            coverage=self.coverage, decision=self.decision, monte_carlo=run
        )
        decisions = _decided(batch, verdicts, bench, rules)

        inlet, outlet = float(verdicts.worst.inlet[chosen]), float(verdicts.worst.outlet[chosen])
        if self.point:
            outlet, inlet = sorted((self.point.inlet, self.point.outlet))
        calibration = bench.calibration(batch, chosen)
        name = result_name(batch.names[chosen], inlet, outlet)
        result = propagate(calibration.problem(name, self.field, inlet, outlet), self)[0]
        if result.decision and self.field.contains(inlet, outlet):
            decisions = decisions.at_least(chosen, result.decision, inlet, outlet)
        if verdicts.distances.too_far[chosen]:
            result = _too_far_off(result, calibration, verdicts.distances, chosen)
            reason = verdicts.distances.reason(chosen, self.sides)
            result = replace(result, item_verdict=ItemVerdict("fail", reason))
        elif decisions.outcome(chosen) != result.decision:
            result = self._with_pairs_verdict(result, decisions, chosen)

        notes = [*self.table_notes(table, columns), *checks.faults(batch)]
        notes += checks.doubts(batch, verdicts, self.sides)
        if "pair" not in columns:
            notes += [f"All rows are one pair. {text}" for text in unused_columns(table, columns)]
        return HeatMeterEvaluation(
            study=self,
            results=[replace(result, rows=by_source(result.rows))],
            notes=[*notes, *self._notes(result, inlet, outlet)],
            details={
                "search": self.search,
                "pairs": pair_records(batch, verdicts, decisions, self.sides),
            },
            batch=batch,
            verdicts=verdicts,
            decisions=decisions,
            chosen=chosen,
            point=(inlet, outlet),
            calibration=calibration,
        )

    def _chosen(self, batch: Batch, verdicts: Verdicts) -> int:
        """The pair in view."""
        if self.pair is None:
            return int(verdicts.order[0])
        if fault := batch.faults.get(self.pair):
            text = f"pair {quoted(self.pair)} has no error to state: {fault.reason}."
            fix = Fix("Show the other pairs", {"pair": None})
            raise InputError(f"{text} Correct its rows, or choose another pair.", "pair", fix)
        if self.pair not in batch.names:
            hint = suggestion(self.pair, batch.names[:2000])
            raise InputError(f"the table has no pair {quoted(self.pair)}. {hint}", "pair")
        return batch.names.index(self.pair)

    def _with_pairs_verdict(self, result: Result, decisions: Decisions, pair: int) -> Result:
        """Where another point of the field decides. The user's own point keeps its conformity."""
        outcome, where = decisions.outcome(pair), point_name(*decisions.point(pair))
        assert result.conformity is not None
        own = result.conformity if self.point else replace(result.conformity, decision=outcome)
        verdict = ItemVerdict(
            outcome, f"the pair is judged over its whole field, and {where} decides"
        )
        return replace(result, conformity=own, item_verdict=verdict)

    def _notes(self, result: Result, inlet: float, outlet: float) -> list[str]:
        notes, mpe = [], 1000 * self.field.mpe(inlet, outlet)
        if not self.field.contains(inlet, outlet):
            notes.append("The chosen point is outside the field, where the MPE does not apply.")
        elif LARGEST_U * mpe < result.U:
            notes.append(
                f"U = {format_value(result.U, result.U)} mK is over a fifth of the MPE of {format_number(mpe)} "
                "mK at this point, so the calibration is too uncertain to verify the pair. Use "
                "baths that span the field, calibrate the sensors together, or improve the bench."
            )
        if self.search == "paper":
            notes.append("The paper's search looks only along the edges, and can miss the maximum.")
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
    near = OutputDistribution(float(distances.kelvins[side, pair]), u).between(
        -FAR_OFF_K, FAR_OFF_K
    )
    assert result.conformity is not None
    conformity = replace(
        result.conformity, probability=near * result.conformity.probability, decision="fail"
    )
    return replace(result, conformity=conformity)


@functools.lru_cache(maxsize=2)
def _searched(
    table: Table,
    _places: Hashable,  # of its rows: equal tables may differ in them, and a batch keeps them
    columns: tuple[tuple[str, int], ...],
    r0_ohm: float,
    field: Field,
    search: str,
    sides: tuple[str, str],
) -> tuple[Batch, Verdicts]:
    """Kept, so that inspecting one pair does not search the batch again."""
    batch = read_batch(table, dict(columns), r0_ohm, field, sides)
    worst = SEARCHES[search](batch.pairs, field)
    return batch, Verdicts(batch.pairs, field, worst, batch.distances)


_decided = functools.lru_cache(maxsize=4)(decide_pairs)


@dataclass(frozen=True, kw_only=True, repr=False)
class HeatMeterEvaluation(Evaluation):
    study: HeatMeterStudy
    batch: Batch
    verdicts: Verdicts
    decisions: Decisions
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

    def left_out_pairs(self) -> list[str]:
        """The names of the pairs that have no row left."""
        study = self.study
        if not (rows := study.left_out().without_empty_rows()).rows:
            return []
        names = pair_names(rows, study.find_columns(study.table()).get("pair"))
        known = {"", *self.batch.all_names}
        return [name for name in dict.fromkeys(names) if name not in known]

    @np.errstate(invalid="ignore")
    def left_out(self) -> tuple[Array, Array]:
        """The baths of this pair's rows that are left out, and each sensor's deviation there."""
        study, rows = self.study, self.study.left_out()
        if not (study.readings and rows.rows):
            return np.empty(0), np.empty((2, 0))
        columns = study.sensor_columns(study.table())
        names = pair_names(rows, columns.get("pair"))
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


STUDY = HeatMeterStudy
