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
    """An output of a model.

    Parameters
    ----------
    name, unit : str
        As the result is stated.
    lower, upper : float, optional
        The limits that it has to meet.
    read_as : tuple, optional
        A larger unit to show it in, and the size of that unit in `unit`.
    nominal : float, optional
        What a share in the CMC is of, in `unit`. Without it, the result.
    cmc : float, optional
        Its own least U, in place of the study's.
    """

    name: str
    unit: str = ""
    lower: float | None = None
    upper: float | None = None
    read_as: tuple[str, float] | None = None
    nominal: float | None = None
    cmc: float | None = None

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

    A result keeps its problem, by which `labtools.propagate` knows what two results share.

    Parameters
    ----------
    model : callable
        Takes the inputs by name, as numbers, arrays or Jets, and returns a list with a value for
        each measurand. Define it at a module's top level, so that results can be pickled.
    inputs, measurands : sequence of Input, sequence of Measurand
        What goes into the model, and what comes out.
    correlations : dict, optional
        The correlation coefficient of each correlated pair of inputs, by their two names.
    second_order : bool, optional
        Whether the stated u includes the second-order terms.
    smooth_model : callable, optional
        A model to differentiate, where the model itself folds at zero.
    sensitivities_at, offsets : dict, optional
        Values to take the sensitivities at, in place of the estimates; and constants that the
        model adds to inputs, which cost precision.
    is_slow, one_of_many : bool, optional
        Whether the model takes one number at a time; and whether the study has so many problems
        that their draws are made again when needed, and not kept.
    serial : int, optional
        Tells the problem from all others. A copy keeps it.
    """

    model: Model
    inputs: Sequence[Input]
    measurands: Sequence[Measurand]
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    second_order: bool = False
    smooth_model: Model | None = None
    sensitivities_at: Mapping[str, float] = field(default_factory=dict)
    is_slow: bool = False
    offsets: Mapping[str, float] = field(default_factory=dict)
    one_of_many: bool = False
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
                "these correlation coefficients cannot all be true together (their matrix is not "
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
