"""What a method puts in its documents."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from labtools.base.presentation import Tabular
from labtools.methods.study import Evaluation, Study
from labtools.views import common
from labtools.views.blocks import View


@dataclass(frozen=True)
class Outline:
    title: str
    model: View  # the measurement model, in words or as a formula
    plots: Sequence[View] = ()
    summary: Sequence[Callable[[Any], Tabular]] = ()
    budget: Callable[[Any], Tabular] = common.budget
    remarks: Callable[[Any], list[str]] = common.overall_verdict  # to be read with the result
    sums_up_results: bool = False  # whether the summary has a row for each
    further: Callable[[Any], list[Tabular]] = lambda _: []  # tables that only some studies have

    def tables(self, evaluation: Evaluation) -> list[Tabular]:
        return [*(view(evaluation) for view in self.summary), *self.further(evaluation)]


def outline_of(study: Study) -> Outline:
    return outline_named(study.method)


def outline_named(method: str) -> Outline:
    module = importlib.import_module(f"labtools.views.{method.replace('-', '_')}")
    outline: Outline = getattr(module, "OUTLINE", None) or module.SHEET  # its first name
    return outline


def remarks_on(evaluation: Evaluation) -> list[str]:
    """A study class of the user's own has no outline, and gets the usual remarks."""
    try:
        remarks = outline_of(evaluation.study).remarks
    except ModuleNotFoundError:
        remarks = common.overall_verdict
    return remarks(evaluation)
