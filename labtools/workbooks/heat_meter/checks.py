"""Warnings about the pairs of a batch."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Fix, Message
from labtools.workbooks.heat_meter.batch import Batch
from labtools.workbooks.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET
from labtools.workbooks.heat_meter.sensors import SIDES
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K, Verdicts

MISFIT_K = 0.03  # ten times what table 1 leaves between baths
MAX_NAMED = 3


def batch_warnings(batch: Batch, verdicts: Verdicts, sides: Sequence[str]) -> Iterator[Message]:
    def named(pairs: Iterable[int]) -> str:
        return join_names((batch.names[i] for i in pairs), 6)

    broken = [(name, fault.reason) for name, fault in batch.faults.items() if fault.is_measured]
    for name, reason in broken[:MAX_NAMED]:
        text = f"Pair {name} cannot be evaluated, and so fails: {reason}. Check its rows."
        yield Message("pair-not-evaluated", text)
    if others := join_names((name for name, _ in broken[MAX_NAMED:]), 6):
        text = f"Pair {others} cannot be evaluated either. The list of pairs says why."
        yield Message("pair-not-evaluated", text)
    for side, kelvins in zip(sides, verdicts.distances.kelvins, strict=True):
        if far := named(np.flatnonzero(kelvins > FAR_OFF_K)):
            yield Message(
                "sensor-far-off",
                f"The {side} sensor of pair {far} is more than {FAR_OFF_K} K off the standard "
                "curve, so the pair does not conform. Check its readings.",
            )
    if misfit := named(np.flatnonzero(batch.misfit_k > MISFIT_K)):
        yield Message(
            "reading-off-curve",
            f"A reading of pair {misfit} is over {1000 * MISFIT_K:g} mK off its "
            "sensor's own curve, which U does not cover. Check the readings.",
        )
    ranges = np.maximum.reduceat(batch.difference_range_k, batch.starts[:-1])
    if unsteady := named(np.flatnonzero(ranges > MISFIT_K)):
        yield Message(
            "rows-scatter",
            f"In a bath of pair {unsteady}, the difference of the two sensors varies from row to "
            f"row by over {1000 * MISFIT_K:g} mK, which U does not cover. Look for a wrong row; "
            "rows of several pairs need a column with their names.",
        )
    if sides == SIDES and (hot := named(verdicts.fail_only_when_hot)):
        yield Message(
            "fails-only-when-hot",
            f"Pair {hot} fails only with an outlet above {HOT_OUTLET} °C and a difference below "
            f"{HOT_DIFFERENCE} K. Czech decree 381/2006 does not look there. You can skip "
            "that part of the field too (in a study file: skip_hot_outlet).",
            Fix("Skip hot outlets", {"field.skip_hot_outlet": True}),
        )
