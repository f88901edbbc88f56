"""How items scatter before they are measured, as points and weights to integrate over."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from labtools.base.errors import InputError
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.numbers import Array
from labtools.base.schema import NonNegative, Number
from labtools.gum import special
from labtools.gum.inputs import Input, Quantity
from labtools.gum.sampling import from_normal, to_normal

_REACH = 8  # normal standard deviations, beyond which lie 10⁻¹⁵ of the items
_STEPS = np.arange(-_REACH, _REACH + 1.0)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_MAX_COUNTS = 1e8  # a Poisson process with a larger mean is taken as normal


class Process(Quantity):
    """Its `readings` are a sample of items, so it has their s, and not that of their mean."""

    value: Number | None = key("The items' mean", "The mean of the process.", None, SECTION_UNIT)
    standard: NonNegative | None = key(
        "Their standard deviation", "The scatter of the items.", None, SECTION_UNIT
    )

    def _check_shape(self) -> None:
        if self.components:
            problem = "a process has one distribution. Give its whole standard deviation."
            raise InputError(problem, "components")
        super()._check_shape()

    def items(self) -> Input:
        given = self.as_input("process")
        if self.readings:
            return replace(given, u=given.u * math.sqrt(len(self.readings)), dof=math.inf)
        is_smooth = given.distribution == "poisson" and given.value > _MAX_COUNTS
        return replace(given, distribution="normal", dof=math.inf) if is_smooth else given


def nodes(items: Input, cuts: Iterable[float]) -> tuple[Array, Array]:
    """Offsets from the mean, and the share of the items that each stands for.

    Gauss–Legendre panels lie over the quantiles, so that a density's peaks and edges do no harm.
    A panel ends at each of the `cuts`, which are offsets too.
    """
    if not items.u:
        return np.zeros(1), np.ones(1)
    if items.distribution == "poisson" and not items.is_student:
        counts, weights = special.poisson_table(items.value)
        return counts - items.value, weights
    with np.errstate(all="ignore"):
        places = to_normal(items, np.array(list(cuts)) / items.u)
    ends = np.unique(np.append(_STEPS, np.clip(places, -_REACH, _REACH)))
    half = np.diff(ends)[:, None] / 2
    z = (ends[:-1, None] + half * (1 + _NODES)).ravel()
    weights = (half * _WEIGHTS).ravel() * np.exp(-z * z / 2) / math.sqrt(math.tau)
    return items.u * from_normal(items, z), weights
