"""Numerical derivatives, for a model that a Jet cannot pass.

A slope taken over a short step is far off where the model rounds, counts steps or stops a search
early. So each is compared with what the model does over the input's whole uncertainty.
"""

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labtools.base.numbers import Array
from labtools.gum.expansion import Expansion
from labtools.gum.inputs import Input
from labtools.gum.problem import Model
from labtools.gum.sampling import from_normal

MAX_CURVED = 30  # uncertain inputs; each pair of them costs four calls of the model
STEP = 0.25  # for the higher derivatives, in standard uncertainties
_STENCIL = np.array([-2.0, -1, 0, 1, 2])
_CORNERS = np.array([[1.0, 1, -1, -1], [1, -1, 1, -1]])
_SCORES = np.linspace(-3, 3, 25)
_WEIGHTS = np.exp(-(_SCORES**2) / 2)


@dataclass(frozen=True)
class _Probe:
    model: Model
    at: Mapping[str, float]

    def __call__(self, moves: Mapping[str, Array]) -> Array:
        """A row for each of the moves from the estimates, and a column for each output."""
        count = len(next(iter(moves.values())))
        x = {name: np.full(count, float(v)) + moves.get(name, 0) for name, v in self.at.items()}
        return np.array([np.broadcast_to(y, count) for y in self.model(x)], dtype=float).T


def _slope(y: Array) -> Array:
    """Per step, from the five points of the stencil."""
    slope: Array = (8 * (y[3] - y[1]) - (y[4] - y[0])) / 12
    return slope


def _scatter(y: Array, known: Array) -> Array:
    """Each column's standard deviation, for rows that are at the scores."""
    weights = _WEIGHTS[:, None] * known
    y, weights = np.where(known, y, 0), weights / weights.sum(axis=0)
    scatter: Array = np.sqrt(np.sum(weights * (y - np.sum(weights * y, axis=0)) ** 2, axis=0))
    return scatter


class _Response:
    """How the outputs move with one input alone. Derivatives are per standard uncertainty."""

    def __init__(self, probe: _Probe, quantity: Input, contributions: Array) -> None:
        near = probe({quantity.name: _STENCIL * STEP * quantity.u})
        # The input's own quantiles, so that a bounded one stays within its bounds.
        t = from_normal(replace(quantity, dof=np.inf), _SCORES)[:, None]
        far = probe({quantity.name: t[:, 0] * quantity.u}) - near[2]
        sizes = abs(near).max(axis=0) + abs(contributions * quantity.value / quantity.u)
        self.centre, self.noise = near[2], 32 * np.finfo(float).eps * sizes
        self.near = y = near - near[2]
        self.first = _slope(y) / STEP
        self.second = self.cleaned(16 * (y[3] + y[1]) - y[4] - y[0], 12) / (12 * STEP**2)
        self.third = self.cleaned(y[4] - y[0] - 2 * (y[3] - y[1])) / (2 * STEP**3)
        known = np.isfinite(far)
        series = self.first * t + self.second * t**2 / 2 + self.third * t**3 / 6
        self.scatter, self.expected = (
            _scatter(y, known) / _scatter(t, known) for y in (far, series)
        )
        self.sign = np.where(np.nansum(far * t, axis=0) < 0, -1, 1)

    def cleaned(self, difference: Array, terms: int = 1) -> Array:
        return np.where(abs(difference) <= terms * self.noise, 0, difference)


def by_differences(
    model: Model, inputs: Sequence[Input], at: Mapping[str, float]
) -> list[Expansion]:
    probe, columns = _Probe(model, at), []
    for quantity in inputs:
        size = abs(at[quantity.name])
        step = 2 ** np.round(np.log2(max(quantity.u / 100, size * 1e-7) or 1e-7))
        columns.append(_slope(probe({quantity.name: _STENCIL * step})) / step)
    every = np.ones(len(inputs), dtype=bool)
    found = [Expansion(c, every, has_curvature=False, unchecked=True) for c in np.array(columns).T]
    with contextlib.suppress(Exception):  # the model need not be defined so far out
        return _checked(probe, inputs, found)
    return found


def _checked(probe: _Probe, inputs: Sequence[Input], found: list[Expansion]) -> list[Expansion]:
    u = np.array([quantity.u for quantity in inputs])
    contributions = np.array([each.sensitivities for each in found]).T * u[:, None]
    responses = {i: _Response(probe, q, contributions[i]) for i, q in enumerate(inputs) if q.u}
    total = np.sqrt(sum(response.scatter**2 for response in responses.values()))
    hessians, thirds = _curvature(probe, inputs, responses, len(found))
    checked = []
    for k, each in enumerate(found):
        sensitivities, rough, is_nonlinear = each.sensitivities.copy(), [], False
        for i, response in responses.items():
            allowed = 0.02 * response.scatter[k] + 0.001 * total[k] + 500 * response.noise[k]
            if abs(contributions[i, k] - response.first[k]) > allowed:
                sensitivities[i] = response.sign[k] * response.scatter[k] / u[i]
                rough.append(inputs[i].name)
            elif abs(response.scatter[k] - response.expected[k]) > 0.05 * total[k] + allowed:
                is_nonlinear = True
        result = replace(
            each, sensitivities=sensitivities, rough=tuple(rough), near_corner=is_nonlinear
        )
        if rough:
            result = replace(result, unchecked=False)
        elif np.isfinite(hessians[k]).all():
            hessian = hessians[k] if hessians[k].any() or thirds[k].any() else None
            result = replace(
                result, hessian=hessian, third=thirds[k], has_curvature=True, unchecked=False
            )
        checked.append(result)
    return checked


def _curvature(
    probe: _Probe, inputs: Sequence[Input], responses: Mapping[int, _Response], outputs: int
) -> tuple[Array, Array]:
    """Each output's Hessian, and its third derivatives as a Jet sums them."""
    count = len(inputs)
    if len(responses) > MAX_CURVED:
        return np.full((outputs, 1), np.nan), np.zeros(outputs)
    second, third = np.zeros((outputs, count, count)), np.zeros((outputs, count))
    for i, response in responses.items():
        second[:, i, i], third[:, i] = response.second, response.third
    for (i, a), (j, b) in itertools.combinations(responses.items(), 2):
        moves = {
            inputs[n].name: STEP * inputs[n].u * c for n, c in zip((i, j), _CORNERS, strict=True)
        }
        y = probe(moves) - a.centre
        mixed = y[0] - y[1] - y[2] + y[3]
        second[:, i, j] = second[:, j, i] = b.cleaned(a.cleaned(mixed)) / (4 * STEP**2)
        for n, response, signs in ((i, a, _CORNERS[0]), (j, b, _CORNERS[1])):
            difference = signs @ y - 2 * (response.near[3] - response.near[1])
            third[:, n] += b.cleaned(a.cleaned(difference)) / (2 * STEP**3)
    u = np.array([quantity.u or 1 for quantity in inputs])
    return second / np.outer(u, u), third / u
