"""The air gauge's controls and tabs."""

from labtools.base.paths import Data, get_path, set_path
from labtools.views import common
from labtools.widgets.controls import Button, Controls, Group, Slider
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    limits_and_band,
    monte_carlo_tab,
    planning_tab,
    result_picker,
    uncertainty,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.air_gauge import views
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation
from labtools.workbooks.curve.controls import degree


def _evaluation(page: State) -> AirGaugeEvaluation:
    assert isinstance(page.evaluation, AirGaugeEvaluation)
    return page.evaluation


def measurement(page: State) -> Controls:
    """The reading and its repeats. The slider spans the calibrated pressures."""
    evaluation, measures = _evaluation(page), list(page.draft.get("measure", ()))
    pressures, at = evaluation.line.pressures, page.position(len(measures))

    def add(page: State) -> Data:
        new = {"reading": float(f"{pressures.mean():.4g}"), "repeats": 1}
        return set_path(page.draft | {"measure": [*measures, new]}, "view.result", len(measures))

    if not measures:
        return Button("Add a reading", add)
    low, high = float(pressures.min()), float(pressures.max())
    remove = Button(
        "Remove it", lambda page: page.draft | {"measure": measures[:at] + measures[at + 1 :]}
    )
    return [
        result_picker("Reading in view"),
        Slider(f"measure.{at}.reading", "Reading p", evaluation.pressure.unit, low, high),
        Slider(f"measure.{at}.repeats", "Repeats M", "", 1, 30, 1),
        Button("Add a reading", add),
        [remove] if len(measures) > 1 else [],
    ]


def reference(page: State) -> Controls:
    """The uncertainty of the gaps at calibration, which the paper neglects."""
    given = get_path(page.draft, "reference", {})
    return uncertainty("reference", _evaluation(page).gap.unit, 0 if any(given.values()) else 1)


def limits(page: State) -> Controls:
    count = len(page.draft.get("measure", ()))
    return limits_and_band(
        f"measure.{page.position(count)}" if count else "", _evaluation(page).gap.unit
    )


_NOZZLES = (
    Slider("view.measuring_mm", "Measuring nozzle", "mm", 0.8, 2.5, 0.002),
    Slider("view.inlet_mm", "Inlet nozzle", "mm", 0.4, 1.2, 0.002),
    Slider("view.supply_kpa", "Supply pressure", "kPa", 100, 300, 1),
    Slider("view.nonlinearity_percent", "Nonlinearity allowed", "%", 0.2, 5, 0.1),
)
_PLAN = Slider("view.plan_points", "Calibration points N", "", 3, 40, 1)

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
    Tab(
        "Fit",
        views.residuals,
        views.sensitivity,
        views.polynomial,
        views.fit_table,
        views.degrees_table,
    ),
    Tab("Error limits", views.error_limits, views.plans, controls=_PLAN),
    Tab("Two sets", views.two_sets),
    Tab("Nozzle designer", views.designer, controls=_NOZZLES),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
