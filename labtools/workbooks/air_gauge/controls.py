"""The air gauge's controls and tabs."""

from labtools.base.paths import Data, set_path
from labtools.views import common
from labtools.widgets.controls import Button, Controls, Group, Slider
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    monte_carlo_tab,
    planning_tab,
    result_picker,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.air_gauge import views
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation
from labtools.workbooks.curve.controls import (
    ADDED_AT_THE_MIDDLE,
    degree,
    limits,
    reading_sliders,
    reference,
)


def measurement(page: State) -> Controls:
    """The reading and its repeats. The slider spans the calibrated pressures."""
    assert isinstance(page.evaluation, AirGaugeEvaluation)
    pressures, measures = page.evaluation.line.pressures, list(page.draft.get("measure", ()))
    at = page.position(len(measures))

    def add(page: State) -> Data:
        page.notice = ADDED_AT_THE_MIDDLE
        new = {"reading": float(f"{pressures.mean():.4g}"), "repeats": 1}
        return set_path(page.draft | {"measure": [*measures, new]}, "view.result", len(measures))

    if not measures:
        return Button("Add a reading", add)
    others = measures[:at] + measures[at + 1 :]
    return [
        result_picker("Reading in view"),
        reading_sliders(f"measure.{at}", pressures),
        Button("Add a reading", add, owns=("measure",)),
        [Button("Remove it", lambda page: page.draft | {"measure": others}, owns=("measure",))]
        if others
        else [],
    ]


_NOZZLES = (
    Slider("view.measuring_mm", low=0.8, high=2.5, step=0.002),
    Slider("view.inlet_mm", low=0.4, high=1.2, step=0.002),
    Slider("view.supply_kpa", low=100, high=300, step=1),
    Slider("view.nonlinearity_percent", low=0.2, high=5, step=0.1),
)
_PLAN = Slider("view.plan_points", low=3, high=40, step=1)
_FIT = views.residuals, views.sensitivity, views.polynomial, views.fit_table, views.degrees_table

CONTROLS: Controls = (
    Group("Measurement", measurement),
    Group("Characteristic", degree),
    Group("Reference gaps", reference),
    Group("Decision", limits, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.characteristic, common.contributions, common.budget),
    Tab("Readings", views.characteristic, controls=Readings()),
    Tab("Fit", *_FIT),
    Tab("Error limits", views.error_limits, views.plans, controls=_PLAN),
    Tab("Two sets", views.two_sets),
    Tab("Nozzle designer", views.designer, controls=_NOZZLES),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
