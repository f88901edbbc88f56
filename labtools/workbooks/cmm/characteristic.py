"""A characteristic of a part: its kind, its points, its limits and its measured value."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.schema import Name, NonNegative, Number, Section
from labtools.gum.problem import Measurand
from labtools.workbooks.cmm.kinds import KINDS, Kind

Coordinate = Annotated[Number, Field(ge=-1e7, le=1e7)]
Point = Annotated[tuple[Coordinate, ...], Field(min_length=3, max_length=3)]


class Characteristic(Section):
    kind: str
    name: Name = ""
    points: dict[str, Point]
    nominal_mm: NonNegative | None = None
    nominal_deg: Annotated[NonNegative, Field(le=180)] | None = None
    tolerance_um: NonNegative | None = None
    deviations: Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)] | None = None
    measured_mm: Annotated[NonNegative, Field(le=1e8)] | None = None
    measured_deg: Annotated[NonNegative, Field(le=180)] | None = None
    nominal_points: StrictBool | None = None  # as a drawing's are: they give U, but no value

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind not in KINDS:
            hint = suggestion(self.kind, KINDS)
            raise InputError(f"{quoted(self.kind)} is not known. {hint}", "kind")
        kind = KINDS[self.kind]
        if missing := [name for name in kind.model.points if name not in self.points]:
            problem = f"{kind.name} also needs the point {join_names(missing)}. {kind.points}"
            raise InputError(problem, "points")
        taken = limit_keys(kind)
        for key in ("nominal_mm", "nominal_deg", "tolerance_um", "deviations"):
            if getattr(self, key) is not None and key not in taken:
                raise InputError(
                    f"{kind.name} takes {join_names(taken)}, not this. Remove it.", key
                )
        for key in {"measured_mm", "measured_deg"} - {measured_key(kind)}:
            if getattr(self, key) is not None:
                raise InputError(f"{kind.name} takes {measured_key(kind)}. Use that.", key)
        if self.deviations and self.nominal is None:
            raise InputError("deviations are counted from the nominal. Enter it.", taken[0])
        if self.deviations and self.deviations[0] > self.deviations[1]:
            raise InputError("the lower is above the upper. Swap them.", "deviations")
        return self

    @property
    def nominal(self) -> float | None:
        """In the result's unit."""
        if self.nominal_deg is not None:
            return self.nominal_deg * 3600
        return None if self.nominal_mm is None else self.nominal_mm * 1000

    @property
    def measured(self) -> float | None:
        """In the result's unit."""
        given, size = (
            (self.measured_mm, 1000) if self.measured_deg is None else (self.measured_deg, 3600)
        )
        return None if given is None else float(f"{given * size:.15g}")

    @property
    def is_unmeasured(self) -> bool:
        """Whether it has a U, but no value to decide on."""
        return bool(self.nominal_points) and self.measured is None

    def measurand(self, name: str) -> Measurand:
        kind = KINDS[self.kind]
        unit, larger = (
            ("arcsec", ("°", 3600)) if kind.model.shape == "angle" else ("µm", ("mm", 1000))
        )
        if self.is_unmeasured:
            return Measurand(name, unit, read_as=larger if kind.group == "Size" else None)
        if kind.group != "Size":
            has_value = kind.use != "two radii" or self.measured is not None
            return Measurand(name, unit, upper=self.tolerance_um if has_value else None)
        if self.deviations and self.nominal is not None:
            lower, upper = (self.nominal + d for d in self.deviations)
            return Measurand(name, unit, lower, upper, larger)
        return Measurand(name, unit, read_as=larger)

    @property
    def tolerance(self) -> float | None:
        """The width of what is allowed, in the result's unit."""
        return self.deviations[1] - self.deviations[0] if self.deviations else self.tolerance_um


def limit_keys(kind: Kind) -> tuple[str, ...]:
    """The keys by which a drawing limits this kind."""
    if kind.group == "Size":
        return ("nominal_deg" if kind.model.shape == "angle" else "nominal_mm", "deviations")
    return ("nominal_mm", "tolerance_um") if kind.use == "position" else ("tolerance_um",)


def measured_key(kind: Kind) -> str:
    return "measured_deg" if kind.model.shape == "angle" else "measured_mm"
