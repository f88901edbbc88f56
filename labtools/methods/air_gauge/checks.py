"""Whether the calibration points are what a straight line with one σ assumes."""

from labtools.base.errors import Advice, Mend, listing
from labtools.base.numbers import figure
from labtools.base.table import Table
from labtools.methods.air_gauge.line import Line

LEVEL = 0.01  # of each test, so that about one sound line in fifty gets a warning


def suspect_points(line: Line, table: Table) -> list[str]:
    if not (suspects := line.suspects):
        return []
    points = listing(
        (f"{table.line(i)} ({line.gaps[i]:.12g}, {line.pressures[i]:.12g})" for i in suspects), 10
    )
    rows = tuple(table.position(i) + 1 for i in suspects)
    if len(suspects) == 1:
        text = (
            f"1 point lies far from the line, in {table.source}, row {points}. It is kept in the "
            f"fit: check it, or leave it out ({table.how_to_exclude(suspects[0])})."
        )
    else:
        text = (
            f"{len(suspects):,} points lie far from the line, in {table.source}, rows {points}. "
            f"They are kept in the fit: check them, or leave them out "
            f"(data rows {listing(rows, 10)})."
        )
    return [Advice(text, Mend("Leave it out" if len(rows) == 1 else "Leave them out", rows=rows))]


def assumptions(line: Line) -> list[str]:
    """What holds for every gap that is read back from this line."""
    warnings = []
    if (test := line.lack_of_fit) and test.probability < LEVEL:
        warnings.append(
            f"The characteristic curves, so the line does not fit "
            f"(p = {figure(test.probability, 2)}). Repeats do not average that away, so U may be "
            "optimistic."
        )
    if (trend := line.scatter_trend) and trend.probability < LEVEL:
        small, large = ("small", "large") if trend.grows else ("large", "small")
        warnings.append(
            f"The scatter grows towards one end of the line (p = {figure(trend.probability, 2)}), "
            f"but every point has the same weight. So U is too large at {small} values, and too "
            f"small at {large} ones. Calibrate a narrower range."
        )
    return warnings
