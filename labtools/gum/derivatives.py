"""A model's derivatives at its estimates."""

import contextlib
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, Value
from labtools.gum.differences import by_differences
from labtools.gum.expansion import Expansion
from labtools.gum.inputs import Input
from labtools.gum.jet import Jet
from labtools.gum.problem import Model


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
        return by_differences(model, inputs, at)


def _from_jet(jet: Value, variances: Array) -> Expansion:
    def marked(mask: int) -> NDArray[np.bool_]:
        return np.array([mask >> i & 1 for i in range(len(variances))], dtype=bool)

    if not isinstance(jet, Jet):
        float(jet)  # anything but a constant has lost its derivatives on the way, and raises
        return Expansion(np.zeros_like(variances), marked(0))
    uncertain = variances > 0
    return Expansion(
        sensitivities=np.where(marked(jet.no_derivative), np.nan, jet.gradient + 0.0),
        depends=marked(jet.depends),
        hessian=jet.hessian,
        third=jet.third,
        has_curvature=not (marked(jet.no_curvature) & uncertain).any(),
        near_corner=bool((marked(jet.near_corner) & uncertain).any()),
    )


def complex_step(
    function: Callable[[Mapping[str, Value]], Value], at: Mapping[str, Value]
) -> dict[str, Array]:
    """First derivatives of an analytic function at whole arrays of points, for maps and sweeps."""
    step = 1e-40
    return {name: np.imag(function({**at, name: at[name] + step * 1j})) / step for name in at}
