"""The pressure controls, whose unit and reach depend on the run, and the tabs."""

import numpy as np

from labtools.base import units
from labtools.base.paths import Data, get_path, set_path
from labtools.methods.pressure import PressureEvaluation, PressureStudy
from labtools.views import common
from labtools.views import pressure as views
from labtools.widgets.controls import Binding, Box, Choice, Controls, Group, Slider, Text, Toggle
from labtools.widgets.page import Page, Tab
from labtools.widgets.panels import coverage, guard_band, planning_tab, result_picker, round_up
from labtools.widgets.readings import Readings

_PRESSURES = (
    *("resolution", "zero_error", "mpe", "same_point_within", "view.target"),
    *("reference.constant", "reference.minimum", "temperature.coefficient"),
)


def _share_of_span(page: Page, share: float) -> tuple[str, float, float]:
    """The unit, and the ends of a slider that reaches about this share of the largest pressure."""
    assert isinstance(page.evaluation, PressureEvaluation)
    largest = max(abs(point.reference) for point in page.evaluation.run.points)
    return str(page.draft["unit"]), 0, round_up(largest * share / 2)


def transducer(page: Page) -> Controls:
    unit, _, reach = _share_of_span(page, 0.0005)
    is_dkd = page.draft["procedure"] == "dkd"
    return [
        Slider("resolution", "Resolution r", *_share_of_span(page, 0.005)),
        Slider("zero_error", "Zero error f₀", *_share_of_span(page, 0.002), empty="from run"),
        Slider("temperature.coefficient", "Temperature coefficient", f"{unit}/K", 0, reach),
        Slider("temperature.deviation_k", "Temperature within ±", "K", 0, 10, 0.1),
        [Toggle("zero_corrected", "Take away each cycle's zero reading")] * is_dkd,
    ]


def standard(page: Page) -> Controls:
    """Its certificate's U: a constant plus a share of the pressure, with a minimum."""
    return [
        Slider("reference.constant", "U, constant part", *_share_of_span(page, 0.001)),
        Slider("reference.relative", "U, part of the pressure", "%", 0, 0.1, 0.001, scale=0.01),
        Box("reference.minimum", "U, at least", page.evaluation.result.unit),
        Box("reference.k", "Its coverage factor k"),
    ]


def mpe(page: Page) -> Controls:
    return Slider("mpe", "Permissible error ±", *_share_of_span(page, 0.005), empty="none")


def _in_unit(page: Page, unit: str) -> Data:
    """A table with units of its own is converted, so the controls are too."""
    study, draft = page.evaluation.study, page.draft | {"unit": unit}
    assert isinstance(study, PressureStudy)
    table = study.table()
    given = study.column_units(table, study.find_columns(table)).values()
    if not (unit and any(own for own, _ in given)):
        page.notice = "The table has no units, so every number now counts in the new unit."
        return draft
    for key in _PRESSURES:
        if isinstance(old := get_path(draft, key), int | float):
            new = units.convert(np.array(old), page.draft["unit"] or study.unit, unit)
            draft = set_path(draft, key, float(f"{new:.12g}"))
    page.notice = f"The controls are converted to {unit}."
    return draft


def table_options(page: Page) -> Controls:
    unit = Binding("unit", lambda page: page.draft["unit"], _in_unit)
    return [
        Text(unit, "Unit of the results and the controls"),
        Box(
            "same_point_within",
            "One point, if within",
            page.evaluation.result.unit,
            empty="automatic",
        ),
    ]


_PROCEDURES = {"paper": "The paper's: pooled readings", "dkd": "The scheme of DKD-R 6-1"}

CONTROLS: Controls = (
    Group("Run", result_picker("Point in view"), Choice("procedure", "Procedure", _PROCEDURES)),
    Group("Transducer", transducer),
    Group("Standard", standard),
    Group("Decision", mpe, guard_band, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.error_curve, common.contributions, views.budget),
    Tab("Readings", views.error_curve, controls=[Readings(), table_options]),
    Tab("All points", views.points_table),
    Tab("Coverage factor", views.k_against_kurtosis, views.coverage_table),
    Tab("DKD scheme", views.two_procedures),
    Tab("Decision", common.decision),
    Tab("Monte Carlo", common.monte_carlo),
    planning_tab(values=False),
)
