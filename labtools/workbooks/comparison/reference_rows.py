"""A spreadsheet may have the reference value as one more row, which must not count as a result."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.gum.consensus import Consensus
from labtools.workbooks.comparison.reported import Reported, simplified

_REFERENCE = re.compile(r"(?i)\b(?:ref(?:eren\w*)?|kcrv|assigned)\b")


def _weighted_mean_among(results: Reported) -> Iterator[str]:
    """The result with the least u, if it has the value and the u of the others' weighted mean."""
    others = results.included.copy()
    others[best := int(np.where(others, results.u, np.inf).argmin())] = False
    if others.sum() > 1:
        mean = Consensus.weighted_mean(results.values, results.u, others)
        is_near = abs(results.values[best] - mean.value) < 0.05 * mean.u
        if is_near and math.isclose(results.u[best], mean.u, rel_tol=0.05):
            yield results.names[best]


def reference_rows(points: Sequence[Reported]) -> list[Message]:
    """An assumption about the first included row that is such a mean, or is called a reference."""
    computed = (name for point in points for name in _weighted_mean_among(point))
    first = points[0]
    named = (
        n
        for n, is_in in zip(first.names, first.included, strict=True)
        if is_in and _REFERENCE.search(n)
    )
    name, called = next(computed, ""), next(named, "")
    if called and not name:
        text = f"{quoted(called)} counts as one participant among the others."
        changes = {"reference_participant": called, "reference": None}
        return [
            Message.assumption(
                "reference-as-participant", text, Fix("It is the reference value", changes)
            )
        ]
    if not name:
        return []
    rows = (
        row + 1
        for point in points
        for own, row in zip(point.names, point.rows, strict=True)
        if simplified(own) == simplified(name)
    )
    text = f"{quoted(name)} counts as a participant, but equals the weighted mean of the others."
    return [
        Message.assumption("mean-as-participant", text, Fix("It is their mean", rows=tuple(rows)))
    ]
