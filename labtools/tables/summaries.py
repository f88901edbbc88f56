"""Whether some numbers are the mean, sum or range of others. Arithmetic works in any language."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

Summary = Callable[[Sequence[float]], float]
SUMMARIES: dict[str, Summary] = {
    "mean": statistics.fmean,
    "sum": math.fsum,
    "range": lambda numbers: max(numbers) - min(numbers),
    "standard deviation": statistics.stdev,
}
_LARGEST_CHANCE = 1e-3


def last_digit(numbers: Sequence[float]) -> float:
    """The finest step that the numbers are written in. A saved 5.010 has lost its last zero."""
    exponents = (int(Decimal(f"{x:.10g}").normalize().as_tuple().exponent) for x in numbers if x)
    return 10.0 ** min(0, *exponents, 0)


def summary_of(
    stated: Sequence[float],
    others: Sequence[Sequence[float]],
    *,
    is_labelled: bool = False,
    among: Mapping[str, Summary] = SUMMARIES,
) -> str:
    """The name of the summary that each stated number is of its others, or "" if there is none.

    Coarse readings can agree by chance. So the agreement must be unlikely, unless the numbers
    are labelled as a summary.
    """
    if not stated or any(len(own) < 2 for own in others):
        return ""
    pairs = list(zip(stated, others, strict=True))
    for name, summary in among.items():
        agrees = (abs(x - summary(own)) <= 0.51 * last_digit([x]) for x, own in pairs)
        if all(agrees) and (is_labelled or _is_beyond_chance(pairs, summary)):
            return name
    return ""


def _is_beyond_chance(pairs: Sequence[tuple[float, Sequence[float]]], summary: Summary) -> bool:
    """A reading like the others would meet the summary about once in (their range / step)."""
    step, chance = last_digit([x for x, _ in pairs]), 1.0
    for x, own in pairs:
        is_exact = abs(x - summary(own)) <= 0.51 * step + 1e-9 * abs(x)
        spread = max(x, *own) - min(x, *own)
        own_step = step if is_exact else last_digit([x])
        chance *= min(1, 2 * own_step / spread) if spread else 1
    return chance < _LARGEST_CHANCE
