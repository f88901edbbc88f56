"""The scatter study's controls and tabs."""

from labtools.base.paths import Data, get_path, set_path
from labtools.views import common
from labtools.widgets.controls import (
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    round_up,
)
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    carry,
    coverage,
    decision_tab,
    guard_band,
    limit_boxes,
    monte_carlo_tab,
    uncertainty,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.model import carried
from labtools.workbooks.model.study import ModelStudy
from labtools.workbooks.scatter import plots, views
from labtools.workbooks.scatter.lesson import LARGEST, experiment
from labtools.workbooks.scatter.study import MAX_DAYS, MAX_REPEATS, ScatterEvaluation

_LAYOUTS = (
    "Give a column of values, and one of groups, or two of parts and operators. A column for each "
    "group is also accepted, or each group's mean, s and n. "
    "A type 1 study needs only the values."
)
_DESIGNS = {
    "": "Groups, parts, or parts that all operators measure",
    "nested": "Nested: each operator has parts of their own",
    "type 1": "Type 1: one standard, with Cg and Cgk",
}


def _evaluation(page: State) -> ScatterEvaluation:
    assert isinstance(page.evaluation, ScatterEvaluation)
    return page.evaluation


def _design_of(page: State) -> str:
    return page.study.kind_of_table(page.draft)


def _with_design(page: State, chosen: str) -> Data:
    standard = page.draft.get("reference_value") or {"expanded": 0, "k": 2}
    return page.with_changes(
        {
            "design": "nested" if chosen == "nested" else None,
            "reference_value": standard if chosen == "type 1" else None,
        }
    )


def design(page: State) -> Controls:
    chosen = Binding("design", _design_of, _with_design, ("reference_value",))
    standard: Controls = [
        Box("reference_value.value", "The standard's value", page.key("reference_value").unit),
        uncertainty("reference_value"),
    ]
    return [Choice(chosen, "Design", _DESIGNS), standard if _design_of(page) == "type 1" else []]


def verdict(page: State) -> Controls:
    """The slider reaches a tolerance against which the scatter is good."""
    found = _evaluation(page)
    is_of_repeats = found.is_of_a_gauge or found.is_type_1
    judged = "grr" if found.gauge else "repeatability" if is_of_repeats else "one_reading"
    reach = round_up(40 * found.details[judged])
    tolerance = Slider("tolerance", low=reach / 200, high=reach, empty="none")
    pooling = Slider("pool_above", step=0.01)
    return [tolerance, [pooling] if found.can_be_pooled else []]


def limits(page: State) -> Controls:
    found = _evaluation(page)
    if (found.gauge or found.is_type_1) and not {"lower", "upper"} & page.draft.keys():
        return Hint("limits", "A gauge study is judged by the tolerance's width, above.")
    return [limit_boxes("", found.result.unit), guard_band]


def _how_to_get_a_guard_band(evaluation: ScatterEvaluation) -> list[str]:
    text = (
        "A gauge study judges the gauge, and no part. To get a guard band for the parts that it "
        "measures, open “Use in my own model” and carry the result. There, enter a part's "
        "deviation as the input's value, and its limits under “Decision”."
    )
    return [text] if evaluation.gauge else []


def as_model(evaluation: ScatterEvaluation) -> ModelStudy:
    called = "gauge_error" if evaluation.gauge else evaluation.readings.name or "reading"
    called = "bias" if evaluation.is_type_1 else called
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
    Group("Kind of study", design),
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
    Tab("Result", plots.of_the_readings, views.components, views.analysis),
    Tab("Readings", lambda _: _LAYOUTS, plots.of_the_readings, controls=Readings()),
    Tab("Figures", views.figures, common.budget, views.groups),
    Tab("Experiment", experiment, controls=EXPERIMENT),
    decision_tab(_how_to_get_a_guard_band),
    monte_carlo_tab(),
)
