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
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, Value
from labtools.base.schema import NonNegative, Positive, Section
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input
from labtools.gum.problem import Model, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.several import Focus, each_result
from labtools.study.table_input import TableOfKeys
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.cmm import drawing, length_test
from labtools.workbooks.cmm.cautions import cautions_about
from labtools.workbooks.cmm.characteristic import Characteristic, limit_keys
from labtools.workbooks.cmm.geometry import SAME_UM, Accuracy, Geometry
from labtools.workbooks.cmm.kinds import KINDS, Kind
from labtools.workbooks.cmm.length_test import LengthTest

__all__ = [
    "Characteristic",
    "CmmEvaluation",
    "CmmStudy",
    "CmmView",
    "LengthTest",
    "Machine",
    "limit_keys",
    "point_in_view",
]

_SUBSCRIPT = str.maketrans("123", "₁₂₃", "_")


class Machine(Section):
    mpe_constant_um: Positive
    mpe_um_per_m: NonNegative = 0
    divisor: Positive | None = None


class CmmView(ViewSettings):
    point: str = "S"
    axis: Literal["x", "y", "z"] = "x"
    plane: Literal["xy", "xz", "yz"] = "xy"
    marked_above: Annotated[Positive, Field(le=100)] = 20  # U in per cent of the tolerance


class CmmStudy(Study):
    method: Literal["cmm"] = "cmm"
    machine: Machine
    characteristic: Annotated[
        tuple[Characteristic, ...], Field(min_length=1, max_length=limits.RESULTS)
    ]
    # What the reader had to assume about the table that the characteristics came from.
    drawing_notes: (
        Annotated[tuple[Annotated[str, Field(max_length=1000)], ...], Field(max_length=20)] | None
    ) = None
    view: CmmView = Field(default_factory=CmmView)

    roles: ClassVar[tuple[Role, ...]] = length_test.ROLES
    tables_of_keys: ClassVar[Mapping[str, TableOfKeys]] = {
        "drawing": TableOfKeys(drawing.ROLES, drawing.keys_from)
    }

    @model_validator(mode="before")
    @classmethod
    def _names_no_drawing(cls, data: Any) -> Any:
        if isinstance(data, dict) and "drawing" in data:
            problem = "a study that is opened here must hold its characteristics, not name a file."
            raise InputError(f"{problem} Load the drawing's table under “Part”.", "drawing")
        return data

    def to_drawing(self) -> Table:
        """The characteristics as the table that `drawing` takes."""
        return drawing.as_table(self.characteristic)

    def records(self) -> list[Sequence[Hashable]]:
        part = [repr((c.kind, c.points, c.measured)) for c in self.characteristic]
        return [part, *super().records()]

    def find_columns(self, table: Table) -> dict[str, int]:
        return length_test.columns_of(table, self.columns)

    def evaluate(self) -> "CmmEvaluation":
        return self._evaluation(None)

    def evaluate_in_view(self, earlier: Evaluation | None = None) -> "CmmEvaluation":
        return self._evaluation(Focus(earlier))

    def _evaluation(self, focus: Focus | None) -> "CmmEvaluation":
        mpe = Accuracy(self.machine.mpe_constant_um, self.machine.mpe_um_per_m)
        test = self._length_test(mpe) if self.readings else None
        checked = Fix("I have checked it", {"drawing_notes": None})
        notes: list[str] = [Message("TODO", note, checked) for note in self.drawing_notes or ()]
        divisor = self.machine.divisor
        if test:
            if divisor is not None:
                notes.append("λ is taken from the length errors; the typed divisor is not used.")
            if beyond := int(np.sum(abs(test.standardised) > 1 + 1e-9)):
                notes.append(f"{beyond} length errors exceed the MPE: the machine fails its test.")
            divisor, notes = test.divisor, [*notes, *test.notes]
        if divisor is None:
            raise InputError("enter λ, or give a table of length errors.", "machine.divisor")
        accuracy = replace(mpe, divisor=divisor)

        names = [c.name or KINDS[c.kind].name for c in self.characteristic]
        counts = Counter(names)
        names = [n if counts[n] == 1 else f"{n} ({i + 1})" for i, n in enumerate(names)]
        geometries = [
            Geometry(KINDS[c.kind].model, {n: np.array(at) for n, at in c.points.items()}, accuracy)
            for c in self.characteristic
        ]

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

    def _length_test(self, mpe: Accuracy) -> LengthTest:
        table = self.table()
        columns = self.find_columns(table)
        test = length_test.read_test(table, self.left_out(), columns, mpe)
        return replace(test, notes=[*self.table_notes(table, columns), *test.notes])


def _models(characteristic: Characteristic, geometry: Geometry) -> tuple[Model, Model]:
    """The value from the coordinate differences, and the same without its fold at zero."""
    kind, measured = KINDS[characteristic.kind], characteristic.measured
    here = float(geometry.measure(geometry.inputs))
    origin = {"position": characteristic.nominal or 0.0, "two radii": here}.get(kind.use, 0.0)
    side = -1 if here < origin - SAME_UM else 1

    def smooth(x: Mapping[str, Value]) -> list[Value]:
        return [side * kind.factor * geometry.signed(x)]

    def beyond(x: Mapping[str, Value]) -> Value:
        if measured is None:
            return kind.factor * (geometry.measure(x) - origin)
        # The machine's value, moved as far as the points' own would move.
        return measured + (smooth(x)[0] - smooth(geometry.inputs)[0])

    return (lambda x: [beyond(x) if kind.use == "two radii" else abs(beyond(x))]), smooth


def _result(
    characteristic: Characteristic, geometry: Geometry, name: str, settings: Settings
) -> Result:
    model, smooth = _models(characteristic, geometry)
    inputs = [
        Input(
            key, float(x), float(geometry.accuracy.u(x)), unit="µm", label=key.translate(_SUBSCRIPT)
        )
        for key, x in geometry.inputs.items()
    ]
    problem = Problem(
        model, inputs, [characteristic.measurand(name)], smooth_model=smooth, one_of_many=True
    )
    result = propagate(problem, settings)[0]
    if abs(result.value) < SAME_UM:
        result = replace(result, value=0.0)
    u_model = result.gum.u / KINDS[characteristic.kind].factor if result.gum else math.nan
    warnings = (*result.warnings, *cautions_about(characteristic, geometry, result))
    return replace(result, details={"u_model": u_model}, warnings=warnings)


@dataclass(frozen=True, kw_only=True, repr=False)
class CmmEvaluation(Evaluation):
    study: CmmStudy
    geometries: list[Geometry]
    test: LengthTest | None

    @property
    def characteristic(self) -> Characteristic:
        return self.study.characteristic[self.position]

    @property
    def kind(self) -> Kind:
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


def point_in_view(kind: Kind, chosen: object) -> str:
    return str(chosen) if chosen in kind.model.points else kind.model.points[-1]


STUDY = CmmStudy
