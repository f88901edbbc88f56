"""The pressure controls, whose unit and reach depend on the run."""

import numpy as np

from labtools.base import units
from labtools.base.paths import Data, get_path, set_path
from labtools.methods.pressure import PressureEvaluation, PressureStudy
from labtools.widgets.controls import Binding, Box, Controls, Slider, Text, Toggle
from labtools.widgets.page import Page
from labtools.widgets.panels import round_up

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
