"""A calibration's tables and remarks, and its report."""

import math
from dataclasses import replace

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    Markup,
    Tabular,
    digits,
    rounded,
    with_unit,
)
from labtools.formula import typeset
from labtools.gum.result import Result
from labtools.views import common
from labtools.views.blocks import Block, Panel
from labtools.views.outline import Outline
from labtools.workbooks.calibration import plots, standard_views
from labtools.workbooks.calibration.formula import parsed
from labtools.workbooks.calibration.plots import LEAST_RATIO, has_low_ratio
from labtools.workbooks.calibration.study import CalibrationEvaluation


def model(evaluation: CalibrationEvaluation) -> list[Block]:
    study = evaluation.study
    name = study.name or ("E" if evaluation.is_of_errors else "y")
    equation = typeset.equation(name, parsed(study.formula, list(study.inputs)))
    words = "Each row is evaluated by itself, and the further sources are added to its result."
    if evaluation.is_of_errors:
        words = (
            "At each point, the indication and the reference are the means of its n readings, and "
            "the reference has the standard's correction. The repeatability s/√n and the further "
            "sources are added to the result. Each point is evaluated by itself."
        )
    return [Panel("The model", Markup(f'<div class="lt-math"><div>{equation}</div></div>')), words]


def budget(evaluation: CalibrationEvaluation) -> Tabular:
    table, result = common.budget(evaluation), evaluation.result
    if not evaluation.is_of_errors or any(row.name == "repeatability" for row in result.rows):
        return table
    note = "There is no term for repeatability, since one reading shows no scatter."
    return replace(table, note=f"{note} {table.note}")


def _as_read(result: Result, name: str) -> Entry:
    return None if (figure := result.details[name]) is None else result.rounded(figure)


def _ratio(result: Result) -> Entry:
    if (ratio := result.details.get("tur")) is None:
        return None
    if not has_low_ratio(result):
        return digits(ratio, 3)
    return FormattedNumber(ratio, f"⚠ {format_number(math.floor(100 * ratio) / 100)}")


def points_table(evaluation: CalibrationEvaluation) -> Tabular:
    units = {result.unit for result in evaluation.results}
    shared, is_named = "" if len(units) > 1 else min(units), not evaluation.is_of_errors
    is_named = is_named or any(point.label for point in evaluation.points)
    rows: list[list[Entry]] = [
        [
            point.group,
            (point.label or point.where.removeprefix("in ")) if is_named else None,
            *(_as_read(result, name) for name in ("reference", "indication")),
            result.rounded(result.value),
            result.rounded_U(),
            rounded(result.k, 0.1) if math.isfinite(result.k) else None,
            None if (mpe := result.measurand.upper) is None else digits(mpe, 4),
            None if shared else result.unit,
            _ratio(result),
            "CMC" if result.cmc_applied else None,
            common.outcome(result)[0],
        ]
        for point, result in zip(evaluation.points, evaluation.results, strict=True)
    ]
    quantity = evaluation.study.name or ("Error" if evaluation.is_of_errors else "Result")
    figures = [with_unit(name, shared) for name in ("Reference", "Indication", quantity, "U")]
    header = ["Section", "Point", *figures, "k", with_unit("Limit ±", shared), "Unit"]
    note = ""
    if any(map(has_low_ratio, evaluation.results)):
        note = f"⚠ marks a limit under {LEAST_RATIO} times U."
    header += ["Limit / U", "U is the", "Decision"]
    return Tabular("Points", header, rows, note=note, marked=evaluation.position)


def _standard(evaluation: CalibrationEvaluation) -> list[Tabular]:
    record = evaluation.study.reference.record
    return [standard_views.record_table(record)] if record else []


def _standard_plots(evaluation: CalibrationEvaluation) -> list[Block]:
    record = evaluation.study.reference.record
    return standard_views.record_plots(record, record.latest()) if record else []


def remarks(evaluation: CalibrationEvaluation) -> list[Message]:
    found, record = common.overall_verdict(evaluation), evaluation.study.reference.record
    pairs = zip(evaluation.points, evaluation.results, strict=True)
    if low := [point.place for point, result in pairs if has_low_ratio(result)]:
        text = f"The limit is under {LEAST_RATIO} times U {join_names(low, 3)}."
        found.append(Message.note("low-ratio", text))
    if (
        files := dict.fromkeys(c.read_from for c in record.calibration if c.read_from)
        if record
        else {}
    ):
        text = f"The standard was read from {join_names(files, 3)}. No signature was checked."
        found.append(Message.note("signature-not-checked", text))
    return found


OUTLINE = Outline(
    "Calibration at many points",
    model,
    plots=(plots.all_errors, plots.u_by_source, _standard_plots),
    summary=(points_table,),
    budget=budget,
    remarks=remarks,
    sums_up_results=True,
    further=_standard,
)
