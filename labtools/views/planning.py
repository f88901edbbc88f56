"""Two questions before a measurement: what if an input changed, and what would a target take?"""

from collections.abc import Callable

import numpy as np

from labtools.base import progress
from labtools.base.numbers import format_number
from labtools.base.presentation import Entry, Tabular, with_unit
from labtools.gum import planning
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.study.core import Evaluation
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure


def swept_input(evaluation: Evaluation) -> str:
    """The chosen input, or else the one that matters most."""
    result, chosen = evaluation.result, evaluation.study.view.sweep_input
    labels = planning.sources(result)
    shares = {row.label: np.nan_to_num(row.share) for row in result.rows if row.label in labels}
    return chosen if chosen in labels else max(shares, key=lambda name: shares[name], default="")


def sweep(evaluation: Evaluation) -> Block:
    """U against one input's uncertainty or value."""
    result, study = evaluation.result, evaluation.study
    if not (label := swept_input(evaluation)):
        return "This result has no inputs."
    quantity = planning.sources(result)[label]
    vary: Callable[[Result, Settings, str, float], float]
    if study.view.sweep_of == "value":
        now, name, vary = quantity.value, label, planning.with_value
        x = now + (max(abs(now) / 2, 5 * quantity.u) or 1) * np.linspace(-1, 1, 21)
    else:
        now, name, vary = quantity.u, f"u of {label}", planning.with_uncertainty
        x = np.linspace(0, 3 * quantity.u or abs(quantity.value) / 100 or 1, 22)
    expanded = [vary(result, study, label, float(at)) for at in progress.steps("Sweep", list(x))]
    traces = [draw.line(x, expanded, "U"), draw.here(now, result.U)]
    if study.view.target:
        traces.append(draw.line(x[[0, -1]], study.view.target, "Target", draw.GREEN, "dash"))
    return Figure(
        "What if this input changed, and nothing else?",
        with_unit(name, quantity.unit),
        with_unit("U", result.unit),
        traces,
        layout={"yaxis": {"rangemode": "tozero"}},
        height=230,
    )


def target(evaluation: Evaluation) -> Block:
    """How small each input's uncertainty would have to be for a target U."""
    result, study = evaluation.result, evaluation.study
    wanted = study.view.target or float(f"{0.8 * result.U:.2g}")
    goal = f"{format_number(wanted, 6)} {result.unit}".strip()
    if wanted >= result.U:
        return f"U already meets the target of {goal}."
    rows: list[list[Entry]] = []
    uncertain = [(label, q) for label, q in planning.sources(result).items() if q.u]
    for label, quantity in progress.steps("Planning", uncertain):
        needed, floor = planning.needed_uncertainty(result, study, label, wanted)
        answer = "cannot do it alone" if needed is None else needed
        rows.append([with_unit(label, quantity.unit), quantity.u, answer, floor])
    header = ["Input", "u now", "u needed", with_unit("U if it were exact", result.unit)]
    note = (
        "" if study.view.target else "Without a target of your own, this is 80 % of the present U."
    )
    return Tabular(f"To reach U = {goal} by one input", header, rows, note=note)
