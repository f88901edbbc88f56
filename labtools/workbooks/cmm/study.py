"""The CMM study: a machine, and the characteristics of a part."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value
from labtools.base.paths import Data, get_path
from labtools.base.phrases import joined
from labtools.base.schema import Positive
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input
from labtools.gum.problem import Problem
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.study import job
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.study.several import Focus, each_result
from labtools.study.table_input import TableOfKeys
from labtools.tables.checks import unit_not_stated
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.cmm import drawing, length_test
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.checks import characteristic_warnings
from labtools.workbooks.cmm.geometry import SAME_UM, Geometry, Machine
from labtools.workbooks.cmm.kinds import KINDS, CharacteristicKind
from labtools.workbooks.cmm.length_test import LengthTest

_SUBSCRIPT = str.maketrans("123", "₁₂₃", "_")
Note = Annotated[str, Field(max_length=1000)]


class CmmView(ViewSettings):
    point: str = key("Point to move", "The letter of the point that the sliders move.", "S")
    axis: Literal["x", "y", "z"] = key(
        "Sweep the point along", "The axis of the sweep.", "x", options={a: a for a in "xyz"}
    )
    plane: Literal["xy", "xz", "yz"] = key(
        "Map over the plane",
        "The plane of the map.",
        "xy",
        options={p: p for p in ("xy", "xz", "yz")},
    )
    marked_above: Annotated[Positive, Field(le=100)] = key(
        "Mark U over this share of the tolerance", "A larger U is marked as too coarse.", 20, "%"
    )


class CmmStudy(Study):
    """A machine and the characteristics of a part. Its table, if any, is a length test."""

    method: Literal["cmm"] = "cmm"
    machine: Machine = key("Machine", "Its specification, which gives every u.")
    characteristic: Annotated[
        tuple[Characteristic, ...], Field(min_length=1, max_length=limits.RESULTS)
    ] = key("Characteristic", "Each entry gives one result, in µm or arcseconds.")
    drawing_notes: Annotated[tuple[Note, ...], Field(max_length=20)] | None = key(
        "Assumed of the drawing", "What had to be assumed when the drawing's table was read.", None
    )
    view: CmmView = Field(default_factory=CmmView)

    roles: ClassVar[tuple[Role, ...]] = length_test.ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the drawing, or each characteristic with its tolerance", table="characteristic"
    )
    tables_of_keys: ClassVar[Mapping[str, TableOfKeys]] = {"drawing": drawing.TABLE}

    @classmethod
    def without_measurements(cls, draft: Data) -> Data:
        """The length test is the machine's, and stays. A part needs one characteristic."""
        points = {"A": [0, 0, 0], "B": [100, 0, 0]}
        first = {"kind": "distance", "name": "Distance", "points": points, "nominal_points": True}
        changes = {"characteristic": [first], job.mark("characteristic"): job.EXAMPLE}
        return job.with_changes(draft, changes | {"drawing_notes": None})

    @classmethod
    def entered_work(cls, draft: Data) -> list[Any]:
        listed = draft.get("characteristic")
        names = [get_path(c, "name") for c in listed] if isinstance(listed, list | tuple) else []
        return [*super().entered_work(draft), names]

    @model_validator(mode="before")
    @classmethod
    def _names_no_drawing(cls, data: Any) -> Any:
        if isinstance(data, dict) and "drawing" in data:
            problem = (
                "a study that is opened here must contain its characteristics, not name a file."
            )
            raise InputError(f"{problem} Load the drawing's table under “Part”.", "drawing")
        return data

    def to_drawing(self) -> Table:
        """The characteristics as the table that `drawing` takes."""
        return drawing.as_table(self.characteristic)

    def records(self) -> list[Sequence[Hashable]]:
        part = [repr((c.kind, c.points, c.measured)) for c in self.characteristic]
        return [part, *super().records()]

    def evaluate(self) -> "CmmEvaluation":
        return self._evaluation(None)

    def evaluate_in_view(self, earlier: Evaluation | None = None) -> "CmmEvaluation":
        return self._evaluation(Focus(earlier))

    def _evaluation(self, focus: Focus | None) -> "CmmEvaluation":
        notes = [
            Message.assumption(
                "drawing-assumption", note, control=drawing.CONTROL, was_warning=True
            )
            for note in self.drawing_notes or ()
        ]
        test, divisor = None, self.machine.divisor
        if self.readings:
            test, about_the_test = self._length_test()
            divisor, notes = test.divisor, notes + about_the_test
        if divisor is None:
            raise InputError("enter λ, or give a table of length errors.", "machine.divisor")

        names = [c.name or KINDS[c.kind].name for c in self.characteristic]
        counts = Counter(names)
        names = [n if counts[n] == 1 else joined([n, f"({i + 1})"]) for i, n in enumerate(names)]
        geometries = []
        for each in self.characteristic:
            points = {name: np.array(at) for name, at in each.points.items()}
            geometries.append(Geometry(KINDS[each.kind].model, points, self.machine, divisor))

        def result_of(i: int, settings: Settings) -> Result:
            try:
                geometries[i].check()
            except InputError as error:
                raise InputError(f"{names[i]}: {error}", f"characteristic.{i}.points") from None
            return _result(self.characteristic[i], geometries[i], names[i], settings)

        results, omits = each_result(self, "Characteristics", names, result_of, focus)
        unmeasured = [n for n, c in zip(names, self.characteristic, strict=True) if c.is_unmeasured]
        return CmmEvaluation(
            study=self,
            results=results,
            notes=notes,
            details={"divisor": divisor, "not_measured": unmeasured},
            omits=omits,
            geometries=geometries,
            test=test,
        )

    def _length_test(self) -> tuple[LengthTest, list[Message]]:
        table, notes = self.table(), []
        columns = self.find_columns(table)
        test = length_test.read_test(table, self.left_out(), columns, self.machine)
        if self.machine.divisor is not None:
            text = "λ is taken from the length errors; the typed divisor is not used."
            notes.append(Message("unused-divisor", text))
        if beyond := int(np.sum(abs(test.standardised) > 1 + 1e-9)):
            text = f"{beyond} length errors exceed the MPE: the machine fails its test."
            notes.append(Message("mpe-exceeded", text))
        notes += self.table_notes(table, columns)
        if (at := columns.get("error")) is not None and not table.unit(at, "µm"):
            assert self.readings
            notes += unit_not_stated(self.readings, self.columns, [at], "µm", "mm")
        return test, notes + length_test.implausible_divisor(test.divisor, table, columns)


class _CharacteristicModel:
    """A characteristic's value as a function of its coordinate differences."""

    def __init__(self, characteristic: Characteristic, geometry: Geometry) -> None:
        self.geometry, self.measured = geometry, characteristic.measured
        self.kind = KINDS[characteristic.kind]
        here = float(geometry.measure(geometry.inputs))
        origins = {"position": characteristic.nominal or 0.0, "two radii": here}
        self.origin = origins.get(self.kind.use, 0.0)
        self.side = -1 if here < self.origin - SAME_UM else 1

    def smooth(self, x: Mapping[str, Value]) -> list[Value]:
        """The model without its fold at zero, for the sensitivities."""
        return [self.side * self.kind.factor * self.geometry.signed(x)]

    def __call__(self, x: Mapping[str, Value]) -> list[Value]:
        if self.measured is None:
            value = self.kind.factor * (self.geometry.measure(x) - self.origin)
        else:  # the machine's value, moved as far as the points' own would move
            value = self.measured + (self.smooth(x)[0] - self.smooth(self.geometry.inputs)[0])
        return [value if self.kind.use == "two radii" else abs(value)]


def _result(
    characteristic: Characteristic, geometry: Geometry, name: str, settings: Settings
) -> Result:
    model = _CharacteristicModel(characteristic, geometry)
    measurands = [characteristic.measurand(name)]
    inputs = [
        Input(
            n, float(x), float(geometry.u_difference(x)), unit="µm", label=n.translate(_SUBSCRIPT)
        )
        for n, x in geometry.inputs.items()
    ]
    problem = Problem(model, inputs, measurands, smooth_model=model.smooth, one_of_many=True)
    result = propagate(problem, settings)[0]
    if abs(result.value) < SAME_UM:
        result = replace(result, value=0.0)
    u_model = result.gum.u / model.kind.factor if result.gum else math.nan
    warnings = (*result.warnings, *characteristic_warnings(characteristic, geometry, result))
    return replace(result, details={"u_model": u_model}, warnings=warnings)


@dataclass(frozen=True, kw_only=True, repr=False)
class CmmEvaluation(Evaluation):
    study: CmmStudy
    geometries: list[Geometry]
    test: LengthTest | None

    def entry_units(self) -> dict[str, str]:
        return {f"characteristic.{i}": result.unit for i, result in enumerate(self.results)}

    @property
    def characteristic(self) -> Characteristic:
        return self.study.characteristic[self.position]

    @property
    def kind(self) -> CharacteristicKind:
        return KINDS[self.characteristic.kind]

    @property
    def geometry(self) -> Geometry:
        return self.geometries[self.position]

    @property
    def point(self) -> str:
        return point_in_view(self.kind, self.study.view.point)

    def u_when_moved(self, point: str, coordinates: Mapping[str, Array]) -> Array:
        """The characteristic's u with some of a point's coordinates replaced by arrays."""
        shape = np.broadcast_shapes(*(values.shape for values in coordinates.values()))
        points = {
            name: np.array([np.full(shape, x) for x in xyz])
            for name, xyz in self.characteristic.points.items()
        }
        for axis, values in coordinates.items():
            points[point]["xyz".index(axis)] = values
        return replace(self.geometry, points_mm=points).u() * self.kind.factor


def point_in_view(kind: CharacteristicKind, chosen: object) -> str:
    return str(chosen) if chosen in kind.model.points else kind.model.points[-1]


STUDY = CmmStudy
