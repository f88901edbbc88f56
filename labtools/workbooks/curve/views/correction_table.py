"""The table of corrections: the curve at even steps of x or of the reading."""

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np

from labtools.base.errors import InputError
from labtools.base.numbers import Array, format_in_full, format_number
from labtools.base.phrases import joined, phrase
from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    Tabular,
    rounded,
    rounded_uncertainty,
    with_unit,
)
from labtools.gum.accuracy import AccuracySpec
from labtools.gum.fitting import inverse
from labtools.workbooks.curve.observations import Axis
from labtools.workbooks.curve.study import CurveEvaluation

MAX_STEPS = 200
CORRECTION = phrase("Correction to the reading")


class CorrectionRow(NamedTuple):
    given: float
    wanted: float
    correction: float  # x less y
    u: float
    U: float
    dof: float
    cmc: float | None = None


class CorrectionTable(NamedTuple):
    given: Axis
    wanted: Axis
    rows: list[CorrectionRow]
    are_indications: bool  # whether y is a reading of x in its own unit, which has a correction
    meaning: str  # of U
    gaps: str  # what the table lacks


def _even_steps(low: float, high: float, step: float | None) -> Array:
    """The multiples of a step within a range. Without one, or with too fine a one, about ten."""
    if not 1e-12 * abs(high) < high - low < math.inf:
        return np.array([low])
    if not step or (high - low) / step > MAX_STEPS:
        least = (high - low) / (MAX_STEPS if step else 16)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= least)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return np.array([float(f"{count * step:.14g}") for count in range(first, last + 1)])


def _cmc(evaluation: CurveEvaluation, unit: str) -> AccuracySpec | None:
    """A CMC that is for results on the other axis, in another unit, does not apply."""
    study, units = evaluation.study, {result.unit for result in evaluation.results}
    if not units or unit in units:
        return study.cmc_in(unit)
    with contextlib.suppress(InputError):
        return study.cmc_in(unit) if isinstance(study.coverage.cmc, str) else None
    return None


def _with_cmc(step: CorrectionRow, cmc: AccuracySpec, k: float) -> CorrectionRow:
    least = cmc.at(step.wanted)
    return step._replace(u=max(step.u, least / k), U=max(step.U, least), cmc=least)


@np.errstate(all="ignore")
def corrections_of(evaluation: CurveEvaluation) -> CorrectionTable:
    band, view, fit = evaluation.band, evaluation.study.view, evaluation.calibration.fit
    observed = evaluation.calibration.observed
    given, wanted = observed.x_axis, observed.y_axis
    if view.table_by == "x":
        low, high = fit.low + band.offset, fit.high + band.offset
        x = _even_steps(low, high, view.table_step) - band.offset
        steps, y, uncertainties = x + band.offset, fit(x), band.predicted(x)
        found, meaning = y, phrase("U is that of the curve, without a new reading's own scatter.")
    else:
        given, wanted = wanted, given
        curve = fit(band.x)
        y = _even_steps(float(np.nanmin(curve)), float(np.nanmax(curve)), view.table_step)
        roots = (inverse.roots_within(fit, reading) for reading in y)
        x = np.array([each[0] if len(each) == 1 else math.nan for each in roots])
        steps, uncertainties = y, band.read_back(x)
        found, meaning = x + band.offset, phrase("U is that of one new reading, read back.")
    cells = np.column_stack([steps, found, x + band.offset - y, *uncertainties])
    rows = [
        step._replace(given=float(f"{step.given:.14g}"))
        for step in itertools.starmap(CorrectionRow, cells.tolist())
        if np.isfinite([step.wanted, step.correction, step.U]).all()
    ]
    if cmc := _cmc(evaluation, wanted.unit):
        rows = [_with_cmc(step, cmc, band.k(step.dof)) for step in rows]
        meaning = joined([meaning, phrase("U is never below the CMC.")])
    gaps = phrase("Steps that have no single answer are missing.") if len(rows) < len(steps) else ""
    if view.table_step and len(steps) > 1 and steps[1] - steps[0] > 1.001 * view.table_step:
        wider = phrase(
            "The step is widened, as the table has at most {count} steps.", count=MAX_STEPS
        )
        gaps = joined([gaps, wider])
    # In H.3 of the GUM both are in °C, but y is a correction already.
    is_near = bool(abs(observed.y - observed.x).max() < 0.25 * (fit.high - fit.low))
    return CorrectionTable(
        given, wanted, rows, given.unit == wanted.unit and is_near, meaning, gaps
    )


def corrections(evaluation: CurveEvaluation) -> Tabular:
    """The table of corrections. It has x − y only where both have one unit."""
    steps, study = corrections_of(evaluation), evaluation.study

    def cells(step: CorrectionRow) -> list[Entry]:
        rounding = study.coverage.rounding(step.U, step.cmc)
        return [
            FormattedNumber(step.given, format_in_full(step.given).replace("-", "−")),
            rounded(step.wanted, step.U, rounding),
            *([rounded(step.correction, step.U, rounding)] if steps.are_indications else []),
            rounded_uncertainty(step.u),
            rounded_uncertainty(step.U, rounding),
        ]

    rows = list(map(cells, steps.rows))
    names = [*([CORRECTION] if steps.are_indications else []), "u", "U"]
    header = [steps.given.label, steps.wanted.label]
    header += [with_unit(name, steps.wanted.unit) for name in names]
    if calendar := steps.given.calendar or steps.wanted.calendar:
        header.insert(0, "Date")
        for row, step in zip(rows, steps.rows, strict=True):
            at = (step.given, 0) if steps.given.calendar else (step.wanted, step.U)
            row.insert(0, calendar.text(*at))
    k = f"k is Student's t for {100 * study.coverage.probability:.4g} %."
    k = f"k = {format_number(evaluation.band.k())}." if study.rule == "fixed" else k
    note = f"{steps.meaning} {k} {steps.gaps}".strip()
    return Tabular("Corrections", header, rows, note=note, narrow=True)
