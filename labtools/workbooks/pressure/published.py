"""Kozlov and Unger print no figures. Their claim is that Monte Carlo confirms the method."""

import functools
import math

from labtools.gum.result import Result
from labtools.propagation import propagate
from labtools.published.comparison import Comparison, Row
from labtools.views import figure as draw
from labtools.views.figure import Figure

SHARES = (0, 0.1, 0.25, 0.5, 0.75, 1)
COUNTS = (6, 7, 10, 20)


@functools.cache
def _mix(count: int, share: float, other: str = "rectangular") -> Result:
    """`count` readings with that share of (s/√n)² + u², and one other input with the rest."""
    inputs: dict[str, dict[str, object]] = {
        "readings": {"standard": math.sqrt(share), "dof": count - 1},
        "rest": {"standard": math.sqrt(1 - share), "distribution": other},
    }
    result: Result = propagate(
        lambda readings, rest: readings + rest,
        inputs,
        coverage={"rule": "kurtosis", "probability": 0.95},
        monte_carlo={"trials": 150_000, "seed": 1},
    )
    return result


def _excess_percent(result: Result) -> float:
    """How much wider than Monte Carlo's the stated interval is."""
    assert result.monte_carlo
    low, high = result.monte_carlo.symmetric
    return 100 * (2 * result.U / (high - low) - 1)


def validation() -> Figure:
    shares = [100 * share for share in SHARES]
    mixes = [(f"{count} readings, a rectangle", count, "rectangular") for count in COUNTS]
    mixes.append(("6 readings, a normal input", 6, "normal"))
    traces = []
    for (name, count, other), colour in zip(mixes, draw.PALETTE, strict=False):
        excess = [_excess_percent(_mix(count, share, other)) for share in SHARES]
        traces.append(draw.line(shares, excess, name, colour, mode="lines+markers"))
    return Figure(
        "The kurtosis method against Monte Carlo, at 95 %",
        "The readings' share of the variance (%)",
        "U is too large by (%)",
        traces,
        note="150,000 trials a point, which leaves a scatter of about 0.3 %.",
        height=320,
    )


def comparisons() -> list[Comparison]:
    worst = {n: max(abs(_excess_percent(_mix(n, share))) for share in SHARES) for n in (10, 20)}
    rectangle, six, ten = _mix(6, 0), _mix(6, 1), _mix(10, 1)
    gap = "Ten readings and a rectangle: worst gap to Monte Carlo (%)"
    note = "0.95·√3. The method's cubic is 0.5 % high."
    rows = [
        Row("One rectangle: k", "1.645", rectangle.k, note, "1.653"),
        Row(
            "Six readings alone: U over s/√n",
            "2.571",
            six.U,
            "Student's t for 5 degrees of freedom.",
        ),
        Row("Ten readings alone: U over s/√n", "2.262", ten.U, "Student's t for 9."),
        Row(gap, "0", worst[10], "The paper's case.", within=4),
        Row("Twenty readings and a rectangle: likewise", "0", worst[20], within=4),
    ]
    title = "Pressure: the kurtosis method at 95 %, where the answer is known"
    return [Comparison(title, rows, "Exact")]
