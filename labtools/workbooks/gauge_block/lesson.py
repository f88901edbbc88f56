"""Two gauge blocks that drift apart beside an operator: our sketch of Ačko and Šostar's figure 1.

Their text gives the course of events, the three minutes of waiting, and 0.03 K after about ten.
"""

import numpy as np

from labtools import gauge_block as paper
from labtools.base.numbers import Value, format_number
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation

SETTLED_MINUTES = 3
_MINUTES = np.linspace(0, 12, 49)


def _warming_k(minutes: Value) -> Value:
    """The rise of both blocks' temperature on the comparator's table. Its height is made up."""
    return 0.06 * (1 - np.exp(-minutes / 0.8))


def difference_k(minutes: Value) -> Value:
    """δt: the block under test cools, while the reference, nearer the operator, stays warm."""
    return -0.03 * (np.maximum(0, minutes - 4) / 6) ** 1.2


def drifting_apart(evaluation: GaugeBlockEvaluation) -> list[Block]:
    study, expanded = evaluation.study, evaluation.result.U
    now, warm = study.view.minutes, _warming_k(_MINUTES)
    alpha = study.inputs.alpha_per_k.estimate
    nm_per_k = paper.thermal_error(1e6 * evaluation.block.nominal_mm, alpha, 0, 0, difference=1)
    apart, error = float(difference_k(now)), nm_per_k * float(difference_k(now))
    said = (
        f"At {now:g} min the blocks are {abs(apart):.3f} K apart. Taken as zero, that makes the "
        f"block {abs(error):.0f} nm too short, beside U = {format_number(expanded, 2)} nm."
    )
    if now < SETTLED_MINUTES:
        said = f"At {now:g} min both blocks are still warming, so the paper does not yet measure."
    axis = "Minutes on the comparator"
    temperatures = [
        draw.line(_MINUTES, warm, "Reference", draw.BLUE),
        draw.line(_MINUTES, warm + difference_k(_MINUTES), "Block under test", draw.ORANGE, "dash"),
        draw.here([now, now], _warming_k(now) + np.array([0, apart])),
    ]
    errors = [
        draw.line(_MINUTES, nm_per_k * difference_k(_MINUTES), "L·ᾱ·δt", draw.ORANGE),
        draw.line(_MINUTES[[0, -1]], -expanded, "−U", draw.GREY, "dash"),
        draw.here(now, error),
    ]
    note = "Not measured: only the 3 minutes, and the 0.03 K after 10, are from the paper's text."
    return [
        said,
        Figure("Our sketch of the paper's figure 1", axis, "Warming (K)", temperatures, note),
        Figure("The error in length that follows", axis, "Error (nm)", errors),
    ]
