"""What a workbook puts in its reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from labtools.base.messages import Message
from labtools.base.presentation import Tabular
from labtools.study.core import Evaluation, Study
from labtools.study.workbook import Part, part_of
from labtools.views import common
from labtools.views.blocks import View


@dataclass(frozen=True)
class Outline:
    """A report's title and its views of an evaluation, besides the budget."""

    title: str
    model: View  # the measurement model, in words or as a formula
    plots: Sequence[View] = ()
    summary: Sequence[Callable[[Any], Tabular]] = ()
    budget: Callable[[Any], Tabular] = common.budget
    remarks: Callable[[Any], list[Message]] = common.overall_verdict  # to be read with the result
    sums_up_results: bool = False  # whether the summary has a row for each
    further: Callable[[Any], list[Tabular]] = lambda _: []  # tables that only some studies have

    def tables(self, evaluation: Evaluation) -> list[Tabular]:
        return [*(view(evaluation) for view in self.summary), *self.further(evaluation)]


OUTLINE = Part[Outline]("views", "OUTLINE")


def outline_of(study: Study) -> Outline:
    """A study class of the user's own, which belongs to no workbook, gets a plain outline."""
    return part_of(study.method, OUTLINE, Outline(study.method, lambda _: []))


def remarks_on(evaluation: Evaluation) -> list[Message]:
    remarks = outline_of(evaluation.study).remarks(evaluation)
    return [each if isinstance(each, Message) else Message.note("other", each) for each in remarks]
