"""The scatter study's controls and tabs."""

from labtools.base.paths import get_path, set_path
from labtools.views import common
from labtools.widgets.controls import Button, Controls, Group, Hint, Slider, round_up
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    carry,
    coverage,
    decision_tab,
    guard_band,
    limit_boxes,
    monte_carlo_tab,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.model import carried
from labtools.workbooks.model.study import ModelStudy
from labtools.workbooks.scatter import views
from labtools.workbooks.scatter.lesson import LARGEST, experiment
from labtools.workbooks.scatter.study import MAX_DAYS, MAX_REPEATS, ScatterEvaluation

_LAYOUTS = (
    "Give a column of values, and one of groups, or two of parts and operators. A column for each "
    "group will do too, and so will each group's mean, s and n."
)


def _evaluation(page: State) -> ScatterEvaluation:
    assert isinstance(page.evaluation, ScatterEvaluation)
    return page.evaluation


def verdict(page: State) -> Controls:
    """The slider reaches a tolerance against which the scatter is good."""
    found = _evaluation(page)
    judged = "grr" if found.crossed else "repeatability" if found.is_of_a_gauge else "one_reading"
    reach = round_up(40 * found.details[judged])
    tolerance = Slider("tolerance", low=reach / 200, high=reach, empty="none")
    pooling = Slider("pool_above", step=0.01)
    return [tolerance, [pooling] if found.crossed else []]


def limits(page: State) -> Controls:
    found = _evaluation(page)
    if found.crossed and not {"lower", "upper"} & page.draft.keys():
        return Hint("limits", "A gauge study is judged by the tolerance's width, above.")
    return [limit_boxes("", found.result.unit), guard_band]


def _how_to_get_a_guard_band(evaluation: ScatterEvaluation) -> list[str]:
    text = (
        "A gauge study judges the gauge, and no part. To get a guard band for the parts that it "
        "measures, open “Use in my own model” and carry the result. There, enter a part's "
        "deviation as the input's value, and its limits under “Decision”."
    )
    return [text] if evaluation.crossed else []


def as_model(evaluation: ScatterEvaluation) -> ModelStudy:
    called = "gauge_error" if evaluation.crossed else evaluation.readings.name or "reading"
    title = f"From the scatter: {evaluation.study.title}".removesuffix(": ")
    return carried.model_of(evaluation.result, called, title)


EXPERIMENT: Controls = (
    Slider("view.true_between", high=LARGEST, step=0.05),
    Slider("view.true_within", high=LARGEST, step=0.05),
    Slider("view.days", low=2, high=MAX_DAYS, step=1),
    Slider("view.repeats", low=2, high=MAX_REPEATS, step=1),
    Button(
        "Simulate it again",
        lambda page: set_path(page.draft, "view.attempt", get_path(page.draft, "view.attempt") + 1),
    ),
)
CONTROLS: Controls = (
    Group("Verdict", verdict),
    Group("Decision", limits, open=False),
    coverage,
    Group(
        "Use in my own model",
        Hint("carry", "Opens the workbook for your own model with the result as an input."),
        carry("Carry the result", as_model, "from-the-scatter.toml"),
        open=False,
    ),
)
TABS = (
    Tab("Result", views.by_group, views.by_operator, views.components, views.analysis),
    Tab("Readings", lambda _: _LAYOUTS, views.by_group, views.by_operator, controls=Readings()),
    Tab("Figures", views.figures, common.budget, views.groups),
    Tab("Experiment", experiment, controls=EXPERIMENT),
    decision_tab(_how_to_get_a_guard_band),
    monte_carlo_tab(),
)
