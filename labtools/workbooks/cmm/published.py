"""The worked budgets and the summary of Jakubiec, Płowucha, Rosner and Wojtyła's slides."""

from labtools.base.presentation import Entry, Tabular, rounded
from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example
from labtools.workbooks.cmm.kinds import KINDS

# In the order of the example "slides".
_BUDGETS = (
    "1.07 0.97 0.75 0.99 0.94 0.82 0.69 0.68 0.94 1.00 1.05 0.75 3.07 0.67 1.31 0.94 1.52 0.40 "
    "0.55 2.72 0.732 0.76 3.77"
)
_NOTES = {
    2: "B has x = 350, as in its table, not 360.",
    3: "S has y = 50, as in its table, not 150.",
    18: "C has x = 100, as in its table, not 110.",
    19: "The slide uses AB × BC. Its own formula, and its summary, give ours.",
}
_RIGHT = {19: "0.57"}

_SUMMARY = {
    "flatness": "0.75",
    "position-point-plane": "0.99 · 2",
    "position-plane-plane": "1.41 · 2",
    "parallelism-axes-normal-plane": "0.95",
    "parallelism-planes": "1.00",
    "parallelism-axis-plane": "0.94",
    "perpendicularity-plane-axis": "1.20",
    "axial-runout": "1.20",
    "perpendicularity-axes": "1.11",
    "parallelism-axes-common-plane": "0.94",
    "parallelism-plane-axis": "1.00",
    "straightness-axis": "0.75",
    "straightness-line": "0.75",
    "coaxiality": "3.07",
    "coaxiality-common-datum": "0.74",
    "concentricity": "0.67",
    "distance-axes": "0.83 to 1.37",
    "position-axis-axis": "1.37 · 2",
    "radial-runout": "1.31 · √2",
    "parallelism-axes-cylindrical": "0.95",
    "position-point-secondary": "1.10 · 2",
    "position-line-secondary": "1.04 · 2",
    "position-plane-secondary": "1.10 · 2",
    "diameter": "1.14",
    "diameter-two-point": "0.80",
    "radius": "0.40 to 30",
    "angle-planes": "1.8″",
    "distance": "0.93",
    "perpendicularity-axis-plane": "1.03",
}


def comparisons() -> list[Comparison]:
    study = example("cmm", "slides").replace(monte_carlo=None)
    figures = zip(study.evaluate().results, _BUDGETS.split(), strict=True)
    rows = []
    for n, (result, printed) in enumerate(figures, 1):
        name, u = f"{n}. {result.name.partition(' (')[0]}", result.details["u_model"]
        rows.append(Row(name, printed, u, _NOTES.get(n, ""), _RIGHT.get(n, "")))
    return [Comparison("CMM: the slides' worked budgets, u in µm before any factor", rows)]


def summary() -> Tabular:
    """The slides' summary. It gives no points, so these figures need not agree."""
    worked = [c["points"] for c in example("cmm", "slides").to_data()["characteristic"]]
    study = example("cmm", "every-kind").replace(monte_carlo=None)
    parts = zip(study.to_data()["characteristic"], study.evaluate().results, strict=True)
    ours = {part["kind"]: (part["points"], result) for part, result in parts}
    rows: list[list[Entry]] = []
    for kind, printed in _SUMMARY.items():
        points, result = ours[kind]
        sizes = result.details["u_model"], result.u
        figures = [rounded(u, 0.1) for u in sizes]
        source = "the slides'" if points in worked else "ours"
        # The summary has the factor in some figures and not in others, and rounds 0.943 to 0.95.
        gaps = (abs(float(printed.split()[0].rstrip("″")) - u) for u in sizes)
        agrees = "" if points not in worked else "✓" if min(gaps) < 0.01 else "≠"
        rows.append([KINDS[kind].name, printed, *figures, source, agrees])
    header = ["Characteristic", "The summary", "Our u of the model", "With its factor", "Points"]
    note = (
        "In µm; the angle in arcseconds. The summary does not give its points, and for several "
        "rows they cannot be those of the worked budgets. No example was adjusted to fit a figure."
    )
    title = "CMM: the slides' summary, beside our example of each kind"
    return Tabular(title, [*header, "Agrees"], rows, note=note)
