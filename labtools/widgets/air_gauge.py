"""The air gauge's controls that depend on its table."""

from labtools.base.paths import Data, get_path, set_path
from labtools.methods.air_gauge import AirGaugeEvaluation
from labtools.widgets.controls import Button, Controls, Slider
from labtools.widgets.page import Page
from labtools.widgets.panels import result_picker, uncertainty


def _evaluation(page: Page) -> AirGaugeEvaluation:
    assert isinstance(page.evaluation, AirGaugeEvaluation)
    return page.evaluation


def measurement(page: Page) -> Controls:
    """The reading and its repeats. The slider spans the calibrated pressures."""
    evaluation, measures = _evaluation(page), list(page.draft.get("measure", ()))
    pressures, at = evaluation.line.pressures, page.position(len(measures))

    def add(page: Page) -> Data:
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
        [remove] * (len(measures) > 1),
    ]


def reference(page: Page) -> Controls:
    """The uncertainty of the gaps at calibration, which the paper neglects."""
    given = get_path(page.draft, "reference", {})
    return uncertainty("reference", _evaluation(page).gap.unit, 0 if any(given.values()) else 1)
