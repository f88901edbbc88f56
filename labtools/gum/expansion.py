"""What is known of a model's shape about its estimates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, Value


@dataclass(frozen=True)
class Expansion:
    """One output's Taylor expansion. A sensitivity that does not exist is NaN."""

    sensitivities: Array
    depends: NDArray[np.bool_]
    hessian: Array | None = None  # None for a linear model
    third: Value = 0.0  # see Jet
    has_curvature: bool = True  # whether the higher derivatives exist
    near_corner: bool = False
    rough: tuple[str, ...] = ()  # the inputs whose sensitivity is a mean over their uncertainty
    unchecked: bool = False  # whether numerical sensitivities are all that is known
