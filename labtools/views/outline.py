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
    """What a report shows. Each callable takes the evaluation.

    Parameters
    ----------
    title : str
        The method's name.
    model, plots : callable, list of callable
        The measurement model, in words or as a formula; and the plots.
    summary, further : list of callable, callable
        The tables that every study has; and a list of those that only some have.
    budget, remarks : callable
        The budget, if it is not the usual one; and messages to be read with the result.
    sums_up_results : bool
        Whether the summary has a row for each result.
    """

    title: str
    model: View
    plots: Sequence[View] = ()
    summary: Sequence[Callable[[Any], Tabular]] = ()
    budget: Callable[[Any], Tabular] = common.budget
    remarks: Callable[[Any], list[Message]] = common.overall_verdict
    sums_up_results: bool = False
    further: Callable[[Any], list[Tabular]] = lambda _: []

    def tables(self, evaluation: Evaluation) -> list[Tabular]:
        return [*(view(evaluation) for view in self.summary), *self.further(evaluation)]


OUTLINE = Part[Outline]("views", "OUTLINE")


def outline_of(study: Study) -> Outline:
    """A study class of the user's own, which belongs to no workbook, gets a plain outline."""
    return part_of(study.method, OUTLINE, Outline(study.method, lambda _: []))


def remarks_on(evaluation: Evaluation) -> list[Message]:
    remarks = outline_of(evaluation.study).remarks(evaluation)
    own = [each if isinstance(each, Message) else Message.note("other", each) for each in remarks]
    return own + common.about_the_cmc(evaluation)
