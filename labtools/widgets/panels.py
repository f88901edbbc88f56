"""The controls and tabs that several workbooks share, and the look-up of a workbook's own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from labtools.base.messages import LONGEST_STATEMENT
from labtools.base.paths import Data, get_path, set_path
from labtools.gum import planning
from labtools.gum.settings import RULES, Coverage
from labtools.study import examples, files
from labtools.study.core import MAX_CARRIED, Evaluation, Study
from labtools.study.workbook import Part, part_of
from labtools.views import common
from labtools.views import planning as planning_views
from labtools.views.blocks import Blocks, View
from labtools.widgets.controls import (
    Amount,
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    Toggle,
    round_up,
    usually,
)
from labtools.widgets.decision import decision_tab, guard_band
from labtools.widgets.page import Tab
from labtools.widgets.state import State
from labtools.widgets.uncertainty import uncertainty

__all__ = [
    "carry",
    "coverage",
    "decision_tab",
    "guard_band",
    "limit_boxes",
    "limits_and_band",
    "monte_carlo_tab",
    "planning_tab",
    "result_picker",
    "round_up",
    "uncertainty",
]


def coverage(page: State) -> Controls:
    """The controls for the coverage rule, its probability and Monte Carlo.

    Parameters
    ----------
    page : State
        The workbench passes this. List the function itself among the controls.
    """
    rule = get_path(page.draft, "coverage.rule")
    usual = page.evaluation.study.model_copy(update={"coverage": Coverage()}).rule
    run = page.draft.get("monte_carlo")
    switch = Binding(
        "monte_carlo.on",
        lambda _: run is not None,
        lambda page, on: set_path(
            page.draft, "monte_carlo", (run or {"trials": 1_000_000, "seed": 1}) if on else None
        ),
        owns=("monte_carlo",),
    )
    controls: list[Controls] = [
        Choice("coverage.rule", options={None: f"The method's own: {RULES[usual]}", **RULES}),
        Slider("coverage.probability", low=68, high=99.9, step=0.05),
    ]
    if (rule or usual) == "fixed" or get_path(page.draft, "coverage.k") != 2:
        controls.append(Slider("coverage.k", low=1, high=4, step=0.05))
    controls += [
        Amount("coverage.cmc", empty="none, or as Q[50 nm, 0.5 ppm]"),
        Choice(usually("coverage.digits", 2), options={2: "2", 1: "1"}),
        Toggle(usually("coverage.round_up", False)),
        Toggle(switch, "Run Monte Carlo"),
    ]
    if run is not None:
        controls += [
            Box("monte_carlo.trials", "Most trials" if run.get("adaptive") else ""),
            Box("monte_carlo.seed"),
            Toggle("monte_carlo.adaptive"),
        ]
    return Group("Coverage", *controls, open=False)


def limit_boxes(prefix: str, unit: str) -> Controls:
    sides = ("lower", "upper")
    return [Box(f"{prefix}{s}", f"{s.capitalize()} limit", unit, empty="none") for s in sides]


def limits_and_band(path: str, unit: str) -> Controls:
    """For the entry at `path`, if there is one, which has a `lower` and an `upper`."""
    if not path:
        return Hint("limits", "Limits belong to a result. Add a reading first.")
    return [limit_boxes(f"{path}.", unit), guard_band]


def result_picker(label: str) -> Callable[[State], Controls]:
    """A menu that chooses the result in view, where there are several.

    Parameters
    ----------
    label : str
        The menu's label.
    """

    def controls(page: State) -> Controls:
        results = page.evaluation.results[:2000]
        position = Binding(
            "view.result",
            lambda _: page.position(len(results)),
            lambda page, chosen: set_path(page.draft, "view.result", chosen),
        )
        names = {i: result.name for i, result in enumerate(results)}
        return Choice(position, label, names) if len(results) > 1 else []

    return controls


def _carried(evaluation: Evaluation) -> Data | None:
    """The warnings that hold for the result in view, and whether its data is an example's."""
    study, own = evaluation.study, evaluation.results[evaluation.position :][:1]
    warnings = replace(evaluation, results=own).messages[:MAX_CARRIED]
    is_example = examples.has_example_data(study) or examples.has_example_title(study)
    carried = {"example": is_example or None, "warnings": [w[:LONGEST_STATEMENT] for w in warnings]}
    return carried if is_example or warnings else None


def carry(label: str, make: Callable[[Any], Study], file_name: str) -> Button:
    """Opens another workbook on the study that is made of this one's evaluation."""

    def send(page: State) -> Data:
        page.refuse_if_stale("carried")
        study = make(page.evaluation).replace(carried=_carried(page.evaluation))
        page.sent_study = study.method, file_name, files.study_bytes(study)
        return page.draft

    return Button(label, send)


def monte_carlo_tab(*views: View) -> Tab:
    """The draws, then any `views`, and how the figures settled if the run stops when they have."""

    def convergence(evaluation: Evaluation) -> Blocks:
        run = evaluation.result.monte_carlo
        return common.convergence(evaluation) if run and run.history else []

    return Tab("Monte Carlo", common.monte_carlo, *views, convergence)


def planning_tab(*, values: bool = True) -> Tab:
    """The tab with a sweep of one input, and a target U.

    Parameters
    ----------
    values : bool, optional
        Whether values can be swept, or only uncertainties.
    """

    def controls(page: State) -> Controls:
        if not page.evaluation.results:
            return []
        result = page.evaluation.result
        swept = Binding(
            "view.sweep_input",
            lambda page: planning_views.swept_input(page.evaluation),
            lambda page, label: set_path(page.draft, "view.sweep_input", label),
        )
        return [
            Choice(swept, options={label: label for label in planning.sources(result)}),
            [Choice("view.sweep_of")] if values else [],
            Box("view.target", empty="none"),
        ]

    return Tab("Planning", planning_views.sweep, planning_views.target, controls=controls)


CONTROLS = Part[Controls]("controls", "CONTROLS")
TABS = Part[Sequence[Tab]]("controls", "TABS")

# For a workbook that has none of its own.
_CONTROLS: Controls = (result_picker("Result in view"), coverage)
_TABS = (
    Tab("Result", common.contributions, common.budget),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)


def standard_layout(study: Study) -> tuple[Controls, Sequence[Tab]]:
    return part_of(study.method, CONTROLS, _CONTROLS), part_of(study.method, TABS, _TABS)
