"""The table of corrections: the curve at even steps of x or of the reading."""

from typing import NamedTuple

import numpy as np

from labtools.base.numbers import format_in_full, format_number
from labtools.base.presentation import Entry, FormattedNumber, Tabular, rounded, with_unit
from labtools.workbooks.curve.along import MAX_STEPS
from labtools.workbooks.curve.observed import Axis
from labtools.workbooks.curve.study import CurveEvaluation

CORRECTION = "Correction to the reading"


class Step(NamedTuple):
    given: float
    wanted: float
    correction: float  # x less y
    u: float
    U: float
    dof: float


class Steps(NamedTuple):
    given: Axis
    wanted: Axis
    rows: list[Step]
    are_indications: bool  # whether y is a reading of x in its own unit, which has a correction
    meaning: str  # of U
    gaps: str  # what the table lacks


@np.errstate(all="ignore")
def steps_of(evaluation: CurveEvaluation) -> Steps:
    along, view, fit = evaluation.along, evaluation.study.view, evaluation.calibration.fit
    observed = evaluation.calibration.observed
    given, wanted = observed.x_axis, observed.y_axis
    if view.table_by == "x":
        x = along.steps_of_x(view.table_step)
        steps, y, spread = x + along.offset, fit(x), along.predicted(x)
        found, meaning = y, "U is that of the curve, without a new reading's own scatter."
    else:
        given, wanted = wanted, given
        y, x = along.steps_of_reading(view.table_step)
        steps, spread = y, along.read_back(x)
        found, meaning = x + along.offset, "U is that of one new reading, read back."
    every = map(Step._make, np.column_stack([steps, found, x + along.offset - y, *spread]).tolist())
    rows = [
        step._replace(given=float(f"{step.given:.14g}"))
        for step in every
        if np.isfinite([step.wanted, step.correction, step.U]).all()
    ]
    gaps = " Steps that have no single answer are missing." if len(rows) < len(steps) else ""
    if view.table_step and len(steps) > 1 and steps[1] - steps[0] > 1.001 * view.table_step:
        gaps += f" The step is widened, as the table has at most {MAX_STEPS} steps."
    # In H.3 of the GUM both are in °C, but y is a correction already.
    is_near = bool(abs(observed.y - observed.x).max() < 0.25 * (fit.high - fit.low))
    return Steps(given, wanted, rows, given.unit == wanted.unit and is_near, meaning, gaps)


def corrections(evaluation: CurveEvaluation) -> Tabular:
    """Where both have one unit, with their difference."""
    steps, study = steps_of(evaluation), evaluation.study
    rows: list[list[Entry]] = [
        [
            FormattedNumber(step.given, format_in_full(step.given).replace("-", "−")),
            rounded(step.wanted, step.U),
            *([rounded(step.correction, step.U)] if steps.are_indications else []),
            rounded(step.u, step.u),
            rounded(step.U, step.U),
        ]
        for step in steps.rows
    ]
    names = [*([CORRECTION] if steps.are_indications else []), "u", "U"]
    header = [steps.given.label, steps.wanted.label]
    header += [with_unit(name, steps.wanted.unit) for name in names]
    k = f"k is Student's t for {100 * study.coverage.probability:.4g} %."
    k = f"k = {format_number(evaluation.along.k())}." if study.rule == "fixed" else k
    note = f"{steps.meaning} {k}{steps.gaps}"
    return Tabular("Corrections", header, rows, note=note, narrow=True)
