"""Warnings about the pairs of a batch."""

from collections.abc import Iterable, Sequence

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Fix, Message
from labtools.workbooks.heat_meter.batch import SIDES, Batch
from labtools.workbooks.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K, Verdicts

MISFIT_K = 0.03  # ten times what table 1 leaves between baths
MAX_NAMED = 3


def faults(batch: Batch) -> list[str]:
    """The pairs that cannot be evaluated."""
    broken = [(name, fault.reason) for name, fault in batch.faults.items() if fault.is_measured]
    notes = [
        f"Pair {name} cannot be evaluated, and so fails: {reason}. Check its rows."
        for name, reason in broken[:MAX_NAMED]
    ]
    if others := [name for name, _ in broken[MAX_NAMED:]]:
        notes.append(
            f"Pair {join_names(others, 6)} cannot be evaluated either. The list of pairs says why."
        )
    return notes


def doubts(batch: Batch, verdicts: Verdicts, called: Sequence[str]) -> list[str]:
    def named(pairs: Iterable[int]) -> str:
        return join_names((batch.names[i] for i in pairs), 6)

    notes = []
    sides = zip(called, verdicts.distances.kelvins > FAR_OFF_K, strict=True)
    for side, far in ((side, named(np.flatnonzero(far))) for side, far in sides if far.any()):
        notes.append(
            f"The {side} sensor of pair {far} is more than {FAR_OFF_K} K off the standard curve, "
            "so the pair does not conform. Check its readings."
        )
    if rough := named(np.flatnonzero(batch.misfit_k > MISFIT_K)):
        notes.append(
            f"A reading of pair {rough} is over {1000 * MISFIT_K:g} mK off its "
            "sensor's own curve, which U does not cover. Check the readings."
        )
    if restless := named(
        np.flatnonzero(np.maximum.reduceat(batch.unrest_k, batch.starts[:-1]) > MISFIT_K)
    ):
        notes.append(
            f"In a bath of pair {restless}, the difference of the two sensors varies from row to "
            f"row by over {1000 * MISFIT_K:g} mK, which U does not cover. Look for a wrong row; "
            "rows of several pairs need a column with their names."
        )
    if called == SIDES and (hot := named(verdicts.fail_only_when_hot)):
        text = (
            f"Pair {hot} fails only with an outlet above {HOT_OUTLET} °C and a difference below "
            f"{HOT_DIFFERENCE} K. Czech decree 381/2006 does not look there, and neither does "
            "skip_hot_outlet."
        )
        notes.append(
            Message("TODO", text, Fix("Skip hot outlets", {"field.skip_hot_outlet": True}))
        )
    return notes
