"""What stands above a workbench's tabs: the result, and whatever must be read with it."""

from labtools.base.numbers import figure
from labtools.base.paths import Data
from labtools.base.presentation import Failure
from labtools.methods.study import Evaluation
from labtools.views import common
from labtools.views.outline import remarks_on

MOST_WARNINGS = 8


def headline(evaluation: Evaluation, pinned: Evaluation | None, is_settled: bool) -> Data:
    warnings, remarks = evaluation.warnings, remarks_on(evaluation)
    if (more := len(warnings) - MOST_WARNINGS) > 1:
        warnings[MOST_WARNINGS:] = [f"There are {more} more, which the report lists."]
    is_provisional = bool(remarks) and evaluation.lacks == "others"
    lines = {
        "sentence": common.NO_RESULT,
        "warnings": warnings,
        "remarks": remarks + ["(provisional)"] * is_provisional,
        "fails": any(isinstance(remark, Failure) for remark in remarks),
    }
    if not evaluation.results:
        return lines
    result = evaluation.result
    if pinned and pinned.results:
        old = pinned.result
        comparable = old.U and old.unit == result.unit
        change = f". U is now {figure(100 * result.U / old.U)} % of that." if comparable else ""
        lines["pinned"] = f"Pinned: {old.sentence}{change}"
    return lines | {
        "sentence": result.sentence
        + " (provisional)" * (result.rule == "monte-carlo" and not is_settled),
        "methods": common.three_answers(result),
        "verdict": common.verdict(result, evaluation.study),
        "outcome": result.decision or "",
    }
