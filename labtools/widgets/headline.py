"""What stands above a workbench's tabs: the result, one verdict, and any warnings.

Caveats stand there too. Other remarks, and U by each method, are folded away.
"""

from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.base.paths import Data
from labtools.gum.conformity import OUTCOMES
from labtools.study.core import Evaluation
from labtools.views import common
from labtools.views.outline import remarks_on
from labtools.widgets.wording import for_a_page

MAX_WARNINGS = 8


def _weight(verdict: Message, is_own: bool) -> tuple[bool, bool, int, bool]:
    """A failure goes before any pass. Of equals, a pass speaks for all, and any other for one."""
    severity = OUTCOMES.index(verdict.outcome)
    return verdict.outcome.endswith("fail"), verdict.leads, severity, is_own == bool(severity)


def _verdict_and_others(evaluation: Evaluation) -> Data:
    remarks, own = remarks_on(evaluation), None
    if evaluation.results and (outcome := evaluation.result.decision):
        own = Message.verdict(
            "decision", common.verdict(evaluation.result, evaluation.study), outcome
        )
        remarks = [own, *remarks]
    verdicts = [r for r in remarks if r.kind == "verdict"]
    chosen = max(verdicts, key=lambda each: _weight(each, each is own), default=None)
    caveats = [r for r in remarks if r.kind == "caveat"]
    others = {
        "caveat": " ".join(caveats),
        "remarks": [str(r) for r in remarks if r is not chosen and r not in caveats],
    }
    if chosen is None:
        return {"verdict": "", "outcome": ""} | others
    is_provisional = chosen is not own and evaluation.omits == "others"
    text = chosen + (" (provisional)" if is_provisional else "")
    return {"verdict": text, "outcome": chosen.outcome} | others


def headline(evaluation: Evaluation, pinned: Evaluation | None, is_settled: bool) -> Data:
    warnings = [for_a_page(message) for message in evaluation.messages_of("warning")]
    if (more := len(warnings) - MAX_WARNINGS) > 1:
        warnings[MAX_WARNINGS:] = [f"There are {more} more, which the report lists."]
    lines = {"sentence": common.NO_RESULT, "warnings": warnings} | _verdict_and_others(evaluation)
    if not evaluation.results:
        return lines
    result = evaluation.result
    if pinned and pinned.results:
        old = pinned.result
        comparable = old.U and old.unit == result.unit
        change = (
            f". U is now {format_number(100 * result.U / old.U)} % of that." if comparable else ""
        )
        lines["pinned"] = f"Pinned: {old.sentence}{change}"
    return lines | {
        "sentence": result.sentence
        + (" (provisional)" if result.rule == "monte-carlo" and not is_settled else ""),
        "methods": common.u_by_each_method(result),
    }
