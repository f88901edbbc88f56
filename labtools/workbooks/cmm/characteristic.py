"""A characteristic of a part: its kind, its points, its limits and its measured value."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.schema import Name, NonNegative, Number, Section
from labtools.gum.problem import Measurand
from labtools.workbooks.cmm.kinds import KINDS

Coordinate = Annotated[Number, Field(ge=-1e7, le=1e7)]
Coordinates = Annotated[tuple[Coordinate, ...], Field(min_length=3, max_length=3)]
Degrees = Annotated[NonNegative, Field(le=180)]


class Characteristic(Section):
    """One toleranced feature of a drawing."""

    kind: str = key("Kind", "What is measured.", options={k: v.name for k, v in KINDS.items()})
    name: Name = key("Name", "The result's name. Without it, the kind's.", "")
    points: dict[str, Coordinates] = key("points", "x, y and z of each, by its letter.", unit="mm")
    nominal_mm: NonNegative | None = key("Nominal", "For a size or a position.", None, "mm")
    nominal_deg: Degrees | None = key("Nominal", "For an angle.", None, "°")
    tolerance_um: NonNegative | None = key(
        "Tolerance", "The zone's width, for all but sizes. Without it, no decision.", None, "µm"
    )
    deviations: Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)] | None = key(
        "Lower and upper deviation", "A size's limits, in µm or arcseconds.", None, SECTION_UNIT
    )
    measured_mm: Annotated[NonNegative, Field(le=1e8)] | None = key(
        "Measured value", "The machine's value. Without it, the points give the value.", None, "mm"
    )
    measured_deg: Degrees | None = key(
        "Measured value", "The machine's value of an angle.", None, "°"
    )
    nominal_points: StrictBool | None = key(
        "The points are nominal", "If true, they give U, but no verdict.", None
    )

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind not in KINDS:
            hint = suggestion(self.kind, KINDS)
            raise InputError(f"{quoted(self.kind)} is not known. {hint}", "kind")
        kind = KINDS[self.kind]
        if missing := [name for name in kind.model.points if name not in self.points]:
            problem = f"{kind.name} also needs the point {join_names(missing)}. {kind.points}"
            raise InputError(problem, "points")
        taken = kind.limit_keys
        for name in ("nominal_mm", "nominal_deg", "tolerance_um", "deviations"):
            if getattr(self, name) is not None and name not in taken:
                raise InputError(
                    f"{kind.name} takes {join_names(taken)}, not this. Remove it.", name
                )
        for name in {"measured_mm", "measured_deg"} - {kind.measured_key}:
            if getattr(self, name) is not None:
                raise InputError(f"{kind.name} takes {kind.measured_key}. Use that.", name)
        if self.deviations and self.nominal is None:
            raise InputError("deviations are counted from the nominal. Enter it.", taken[0])
        if self.deviations and self.deviations[0] > self.deviations[1]:
            raise InputError("the lower is above the upper. Swap them.", "deviations")
        return self

    @property
    def nominal_as_drawn(self) -> float | None:
        """The nominal value in mm or degrees."""
        return self.nominal_mm if self.nominal_deg is None else self.nominal_deg

    @property
    def nominal(self) -> float | None:
        """The nominal value in the result's unit."""
        given = self.nominal_as_drawn
        return None if given is None else given * KINDS[self.kind].drawing_unit[1]

    @property
    def measured(self) -> float | None:
        """The measured value in the result's unit."""
        given = getattr(self, (kind := KINDS[self.kind]).measured_key)
        return None if given is None else float(f"{given * kind.drawing_unit[1]:.15g}")

    @property
    def is_unmeasured(self) -> bool:
        """Whether it has a U, but no value to decide on."""
        return bool(self.nominal_points) and self.measured is None

    def measurand(self, name: str) -> Measurand:
        kind = KINDS[self.kind]
        unit = "arcsec" if kind.is_angle else "µm"
        if kind.group != "Size":
            points_give_value = not self.nominal_points and kind.use != "two radii"
            has_value = points_give_value or self.measured is not None
            return Measurand(name, unit, upper=self.tolerance_um if has_value else None)
        if self.deviations and self.nominal is not None and not self.is_unmeasured:
            lower, upper = (self.nominal + d for d in self.deviations)
            return Measurand(name, unit, lower, upper, kind.drawing_unit)
        return Measurand(name, unit, read_as=kind.drawing_unit)

    @property
    def tolerance(self) -> float | None:
        """The width of what is allowed, in the result's unit."""
        return self.deviations[1] - self.deviations[0] if self.deviations else self.tolerance_um
