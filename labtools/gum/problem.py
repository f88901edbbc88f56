"""What a workbook gives to the engine: a model, its inputs and its measurands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from labtools.base.errors import InputError
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.numbers import Array, Value
from labtools.gum.inputs import Input, next_serial

Model = Callable[[Mapping[str, Value]], Sequence[Value]]


@dataclass(frozen=True)
class Measurand:
    """An output of a model: its name, its unit, and any limits that it has to meet."""

    name: str
    unit: str = ""
    lower: float | None = None
    upper: float | None = None
    read_as: tuple[str, float] | None = None  # a larger unit to show it in, and its size in `unit`

    @property
    def display_unit(self) -> tuple[str, float]:
        return self.read_as or (self.unit, 1)


def limit_key(side: Literal["Lower", "Upper"], unit: str | None = SECTION_UNIT) -> Any:
    """The field for a measurand's `lower` or `upper`."""
    return key(f"{side} limit", f"The {side.lower()} limit that the result must meet.", None, unit)


def limits_in_order(section: Any) -> Any:
    """Validates a section of a study that has a measurand's `lower` and `upper`."""
    if section.lower is not None and section.upper is not None and section.lower > section.upper:
        raise InputError("the lower limit is above the upper. Swap them.", "lower")
    return section


@dataclass(frozen=True)
class Problem:
    """A model with its inputs and outputs.

    The model takes a mapping of the inputs by name, and returns one value for each measurand. It
    gets numbers, arrays of draws, or Jets. Define it at a module's top level, so that results can
    be pickled: a result keeps its problem, by which `propagate` knows what two results share.
    """

    model: Model
    inputs: Sequence[Input]
    measurands: Sequence[Measurand]
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    second_order: bool = False  # whether the stated u includes the second-order terms
    smooth_model: Model | None = None  # to differentiate, where the model itself folds at zero
    sensitivities_at: Mapping[str, float] = field(default_factory=dict)  # instead of the estimates
    is_slow: bool = False  # whether the model goes through an array one number at a time
    offsets: Mapping[str, float] = field(default_factory=dict)  # that the model adds to inputs
    one_of_many: bool = False  # of a study's problems: its draws are then made again, not kept
    serial: int = field(default_factory=next_serial, compare=False, repr=False)

    @property
    def estimates(self) -> dict[str, float]:
        return {quantity.name: quantity.value for quantity in self.inputs}

    def with_components_apart(self) -> "Problem":
        """Each component as an input of its own, which the model adds to the one it is part of."""
        components = [each for quantity in self.inputs for each in quantity.components]
        if not components:
            return self

        return replace(
            self,
            model=partial(_with_components, self.model, components),
            smooth_model=self.smooth_model
            and partial(_with_components, self.smooth_model, components),
            inputs=[p for q in self.inputs for p in (replace(q, components=()), *q.components)],
        )

    @cached_property
    def correlation(self) -> Array:
        """The inputs' correlation matrix."""
        index = {quantity.name: i for i, quantity in enumerate(self.inputs)}
        matrix = np.eye(len(index))
        for (a, b), r in self.correlations.items():
            matrix[index[a], index[b]] = matrix[index[b], index[a]] = r
        if self.correlations and np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise InputError(
                "these correlation coefficients cannot all hold together (their matrix is not "
                "positive semi-definite). Check their signs, and look for a missing pair.",
                "correlations",
            )
        return matrix

    def correlated(self, among: Sequence[bool]) -> bool:
        """Whether any two of the marked inputs are correlated."""
        if not self.correlations:
            return False
        return bool(np.triu(self.correlation[np.ix_(among, among)], 1).any())


def _with_components(
    model: Model, components: Sequence[Input], x: Mapping[str, Value]
) -> Sequence[Value]:
    whole = dict(x)
    for component in components:
        whole[component.part_of] = whole[component.part_of] + whole.pop(component.name)
    return model(whole)
