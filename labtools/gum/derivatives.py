"""A model's derivatives at its estimates."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, Value
from labtools.gum.inputs import Input
from labtools.gum.jet import Jet
from labtools.gum.problem import Model


@dataclass(frozen=True)
class Expansion:
    """One output's Taylor expansion. A sensitivity that does not exist is NaN."""

    sensitivities: Array
    depends: NDArray[np.bool_]
    hessian: Array | None = None  # None for a linear model
    third: Value = 0.0  # see Jet
    has_curvature: bool = True  # whether the higher derivatives exist
    near_corner: bool = False
    numerical: bool = False


def expand(model: Model, inputs: Sequence[Input], at: Mapping[str, float]) -> list[Expansion]:
    """Exact derivatives, or numerical ones if the model calls something that a Jet cannot pass."""
    count = len(inputs)
    variances = np.array([quantity.u for quantity in inputs]) ** 2
    jets = {}
    for i, (quantity, gradient) in enumerate(zip(inputs, np.eye(count), strict=True)):
        jets[quantity.name] = Jet(at[quantity.name], gradient, variances)
        jets[quantity.name].depends = 1 << i
    with np.errstate(all="ignore"):
        with contextlib.suppress(TypeError, AttributeError, ValueError):
            return [_from_jet(output, variances) for output in model(jets)]
        return _by_differences(model, inputs, at)


def _from_jet(jet: Value, variances: Array) -> Expansion:
    def marked(mask: int) -> NDArray[np.bool_]:
        return np.array([mask >> i & 1 for i in range(len(variances))], dtype=bool)

    if not isinstance(jet, Jet):
        float(jet)  # anything but a constant has lost its derivatives on the way, and raises
        return Expansion(np.zeros_like(variances), marked(0))
    uncertain = variances > 0
    return Expansion(
        sensitivities=np.where(marked(jet.no_slope), np.nan, jet.gradient + 0.0),
        depends=marked(jet.depends),
        hessian=jet.hessian,
        third=jet.third,
        has_curvature=not (marked(jet.no_curvature) & uncertain).any(),
        near_corner=bool((marked(jet.near_corner) & uncertain).any()),
    )


def _by_differences(
    model: Model, inputs: Sequence[Input], at: Mapping[str, float]
) -> list[Expansion]:
    """Five-point differences, with a step that follows each input's value and uncertainty."""
    offsets = np.array([-2.0, -1, 1, 2])
    centre = {name: np.full(4, float(value)) for name, value in at.items()}
    columns = []
    for quantity in inputs:
        size = abs(at[quantity.name])
        step = 2 ** np.round(np.log2(max(quantity.u / 100, size * 1e-7) or 1e-7))
        outputs = model(centre | {quantity.name: centre[quantity.name] + offsets * step})
        y = np.array([np.broadcast_to(output, 4) for output in outputs]).T
        columns.append((8 * (y[2] - y[1]) - (y[3] - y[0])) / (12 * step))
    every = np.ones(len(inputs), dtype=bool)
    return [
        Expansion(row, every, has_curvature=False, numerical=True) for row in np.array(columns).T
    ]


def complex_step(
    function: Callable[[Mapping[str, Value]], Value], at: Mapping[str, Value]
) -> dict[str, Array]:
    """First derivatives of an analytic function at whole arrays of points, for maps and sweeps."""
    step = 1e-40
    return {name: np.imag(function({**at, name: at[name] + step * 1j})) / step for name in at}
