"""The heat-meter study: a batch of pairs, their field, and the bench's uncertainties."""

import functools
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from labtools import heat_meter as paper
from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, format_number
from labtools.base.schema import Count, Name, Positive, Section
from labtools.gum.conformity import ItemVerdict, OutputDistribution
from labtools.gum.derivatives import complex_step
from labtools.gum.engine import propagate
from labtools.gum.monte_carlo import block_size
from labtools.gum.result import Result
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo, Settings
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.tables.columns import Role
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table
from labtools.workbooks.heat_meter import checks
from labtools.workbooks.heat_meter.batch import COOLING_SIDES, TYPES, Batch, BatchReader, pair_names
from labtools.workbooks.heat_meter.calibration import (
    TABLE_1,
    Bench,
    BenchSource,
    PairCalibration,
    by_source,
    point_name,
    result_name,
)
from labtools.workbooks.heat_meter.decisions import Decisions, decide_pairs, pair_records
from labtools.workbooks.heat_meter.field import Celsius, RatedField
from labtools.workbooks.heat_meter.grid import grid_search, paper_search
from labtools.workbooks.heat_meter.offsets import (
    MAX_OFFSETS,
    SensorOffset,
    offset_warnings,
    with_offsets,
)
from labtools.workbooks.heat_meter.search import WorstPoints, fast_search
from labtools.workbooks.heat_meter.sensors import SIDES, Pair, Sensor
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K, LARGEST_U, Distances, Verdicts

SEARCHES = {"fast": fast_search, "paper": paper_search, "grid": grid_search}
_SERIALS = (
    *("pair no", "pair nr", "pair number", "pair id", "pair name", "name", "id"),
    *("serial", "serial no", "serial number", "sn", "s n", "seriennummer"),
)
ROLES = (
    Role(
        "pair", _SERIALS, required=False, is_text=True, if_missed="All rows are taken as one pair."
    ),
    Role("bath", ("t", "temp", "temperature", "bath temp", "bath temperature"), unit="°C"),
    Role("inlet", ("r1", "r inlet", "inlet resistance", "flow", "supply"), unit="Ω"),
    Role("outlet", ("r2", "r outlet", "outlet resistance", "return"), unit="Ω"),
    # These are not other names of the inlet and the outlet: a cooling meter's inlet is cold.
    Role("warm", ("r warm", "hot", "r hot"), False, "Ω", words="the warm sensor", replaces="inlet"),
    Role("cold", ("r cold",), False, "Ω", words="the cold sensor", replaces="outlet"),
)


class FieldPoint(Section):
    inlet: Celsius = key("{warmer} t₁", "The temperature of the inlet.", unit="°C")
    outlet: Celsius = key("{colder} t₂", "The temperature of the outlet.", unit="°C")


class HeatMeterView(ViewSettings):
    page: Count = key("Page of the list", "Of the pairs in the tab “Batch”.", 1)


class HeatMeterStudy(Study):
    """A table of the sensors' resistances in three baths or more, for one pair or a batch."""

    method: Literal["heat-meter"] = "heat-meter"
    r0_ohm: Positive = key("Type of sensor", "The nominal R₀.", 100, "Ω", options=TYPES)
    field: RatedField = key("Field", "The temperatures for which the pair is rated.", RatedField)
    pair: Name | None = key("Pair in view", "Its name. Without it, the worst pair.", None)
    point: FieldPoint | None = key(
        "At my own point", "Where the error is stated. Without it, at the worst point.", None
    )
    search: Literal["fast", "grid", "paper"] = key(
        "Search",
        "How the worst point of the field is found.",
        "fast",
        options={"fast": "Exact", "paper": "The paper's", "grid": "0.1 K grid"},
    )
    calibrated_together: bool = key(
        "Calibrated together", "Whether both sensors have the same shared errors.", True
    )
    # With this, "inlet" means the warm sensor everywhere but in the table.
    cooling: bool | None = key(
        "A cooling meter: the inlet is colder", "Without it, the meter is for heating.", None
    )
    source: Annotated[tuple[BenchSource, ...], Field(max_length=30)] = key(
        "Source", "The calibration's uncertainties. Without it, the paper's table 1.", TABLE_1
    )
    offset: Annotated[tuple[SensorOffset, ...], Field(max_length=MAX_OFFSETS)] | None = key(
        "What-if offset",
        "Each is added to one sensor's readings in one bath, with a warning.",
        None,
    )
    view: HeatMeterView = Field(default_factory=HeatMeterView)

    roles: ClassVar[tuple[Role, ...]] = ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table of resistances, the type of sensor, and the rated field",
        cleared=("point",),
        asked_again=("r0_ohm", "field", "cooling"),
        presets=("r0_ohm", "field", "source", "calibrated_together"),
    )
    about_its_table: ClassVar[tuple[str, ...]] = (
        *Study.about_its_table,
        "pair",
        "offset",
        "view.page",
    )

    @model_validator(mode="after")
    def _sources_differ(self) -> Self:
        names = [source.name for source in self.source]
        for i, name in enumerate(names):
            if name in names[:i]:
                raise InputError(f"{quoted(name)} is there twice. Rename one.", f"source.{i}.name")
        return self

    @model_validator(mode="after")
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
        """Each role's column, with the warmer sensor as the inlet."""
        columns = self.find_columns(table)
        own = [key for key in ("inlet", "outlet", "warm", "cold") if key in columns]
        warmer, colder = ("outlet", "inlet") if self.cooling else ("inlet", "outlet")
        sides = {
            "inlet": "warm" if "warm" in own else warmer,
            "outlet": "cold" if "cold" in own else colder,
        }
        if set(sides.values()) != set(own):
            problem = "choose the inlet and the outlet, or else the warm and the cold sensor."
            raise InputError(problem, "columns")
        others = {key: column for key, column in columns.items() if key not in own}
        return others | {side: columns[key] for side, key in sides.items()}

    def filled_down(self, table: Table) -> Table:
        column = self.find_columns(table.without_empty_rows()).get("pair")
        return filled_down(table, [] if column is None else [column])

    def evaluate(self) -> "HeatMeterEvaluation":
        table = self.table()
        columns = self.sensor_columns(table)
        batch, verdicts = _searched(
            with_offsets(table, columns, self.offset or (), self.r0_ohm),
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
            result = self._too_far_off(result, calibration, verdicts.distances, chosen)
        elif decisions.outcome(chosen) != result.decision:
            result = self._with_pairs_verdict(result, decisions, chosen)

        notes = offset_warnings(self.offset or (), self.sides) + self.table_notes(table, columns)
        notes += checks.batch_warnings(batch, verdicts, self.sides)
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
            return verdicts.worst_pair
        if fault := batch.faults.get(self.pair):
            text = f"pair {quoted(self.pair)} has no error to state: {fault.reason}."
            fix = Fix("Show the other pairs", {"pair": None})
            raise InputError(f"{text} Correct its rows, or choose another pair.", "pair", fix)
        if self.pair not in batch.names:
            hint = suggestion(self.pair, batch.names[:2000])
            raise InputError(f"the table has no pair {quoted(self.pair)}. {hint}", "pair")
        return batch.names.index(self.pair)

    def _with_pairs_verdict(self, result: Result, decisions: Decisions, pair: int) -> Result:
        """The result where another point decides. A chosen point keeps its own conformity."""
        outcome, where = decisions.outcome(pair), point_name(*decisions.point(pair))
        assert result.conformity is not None
        own = result.conformity if self.point else replace(result.conformity, decision=outcome)
        reason = f"the pair is judged over its whole field, and {where} decides"
        return replace(result, conformity=own, item_verdict=ItemVerdict(outcome, reason))

    def _too_far_off(
        self, result: Result, calibration: PairCalibration, distances: Distances, pair: int
    ) -> Result:
        """A fail. To conform, the error must be within the limits and the sensor within 2 K."""
        side, inputs = int(np.argmax(distances.kelvins[:, pair])), calibration.inputs
        sensitivities = complex_step(
            lambda x: calibration.pair(x)[side].deviation(distances.temperatures[side, pair]),
            {quantity.name: 0.0 for quantity in inputs},
        )
        u = math.hypot(*(sensitivities[quantity.name] * quantity.u for quantity in inputs))
        distance = OutputDistribution(float(distances.kelvins[side, pair]), u)
        assert result.conformity is not None
        probability = distance.between(-FAR_OFF_K, FAR_OFF_K) * result.conformity.probability
        conformity = replace(result.conformity, probability=probability, decision="fail")
        verdict = ItemVerdict("fail", distances.reason(pair, self.sides))
        return replace(result, conformity=conformity, item_verdict=verdict)

    def _notes(self, result: Result, inlet: float, outlet: float) -> Iterator[Message]:
        mpe = 1000 * self.field.mpe(inlet, outlet)
        if not self.field.contains(inlet, outlet):
            text = "The chosen point is outside the field, where the MPE does not apply."
            yield Message("point-outside-field", text)
        elif LARGEST_U * mpe < result.U:
            yield Message(
                "too-uncertain-to-verify",
                f"U = {result.rounded_U().text} mK is over a fifth of the MPE of "
                f"{format_number(mpe)} mK at this point, so the calibration is too uncertain to "
                "verify the pair. Use baths that span the field, calibrate the sensors together, "
                "or improve the bench.",
            )
        if self.search == "paper":
            text = "The paper's search looks only along the edges, and can miss the maximum."
            yield Message("search-of-edges-only", text)


@functools.lru_cache(maxsize=2)
def _searched(
    table: Table,
    _places: Hashable,  # of its rows: equal tables may differ in them, and a batch keeps them
    columns: tuple[tuple[str, int], ...],
    r0_ohm: float,
    field: RatedField,
    search: str,
    sides: tuple[str, str],
) -> tuple[Batch, Verdicts]:
    """The batch and its worst points, cached so that choosing a pair does not search again."""
    batch = BatchReader(table, dict(columns), r0_ohm, field, sides).read()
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
    calibration: PairCalibration

    @property
    def worst(self) -> WorstPoints:
        return self.verdicts.worst

    @property
    def pair(self) -> Pair:
        return self.batch.pairs.take(self.chosen)

    @property
    def ratio(self) -> float:
        return float(self.worst.ratio[self.chosen])

    @property
    def pair_name(self) -> str:
        return self.batch.names[self.chosen]

    def placeholders(self) -> dict[str, str]:
        warmer, colder = (side.capitalize() for side in self.study.sides)
        return super().placeholders() | {"warmer": warmer, "colder": colder}

    def constants(self) -> dict[str, tuple[float, ...]]:
        """R₀, A and B of each sensor of the pair in view, by the sensor's name."""
        found = (paper.sensor_constants(sensor, self.study.r0_ohm) for sensor in self.pair)
        sides = (side.capitalize() for side in self.study.sides)
        return {side: tuple(map(float, own)) for side, own in zip(sides, found, strict=True)}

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
        rows = rows.take([i for i, n in enumerate(names) if n == self.pair_name])
        baths = rows.drawable(columns["bath"], "°C")
        ohms = np.array([rows.drawable(columns[side], "Ω") for side in SIDES])
        return baths, paper.indicated_temperature(ohms / study.r0_ohm) - baths

    @functools.cached_property
    def drawn(self) -> Verdicts:
        """The verdict on the pair in view, for the first block of the Monte Carlo draws."""
        run, problem = self.study.monte_carlo or MonteCarlo(), self.result.problem
        sampler, field = Sampler(problem, run.seed), self.study.field
        size = block_size(problem, run, self.study.coverage.probability)
        drawn = self.calibration.pair(sampler.draw(0, sampler.buffer(size)))
        pairs = Pair(*(Sensor(*(np.broadcast_to(c, size) for c in sensor)) for sensor in drawn))
        return Verdicts(pairs, field, fast_search(pairs, field), Distances.of(pairs, field))


STUDY = HeatMeterStudy
