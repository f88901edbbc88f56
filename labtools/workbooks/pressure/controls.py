"""The pressure controls, whose unit and limits depend on the run, and the tabs."""

from dataclasses import replace

import numpy as np

from labtools.base import units
from labtools.base.keys import key_at
from labtools.base.paths import Data, get_path, set_path
from labtools.gum.ways import UNCERTAINTY_KEYS
from labtools.views import common
from labtools.widgets.controls import (
    FIELD_UNIT,
    Binding,
    Box,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    Text,
    Toggle,
    bound,
    one_of_two,
    usually,
)
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    guard_band,
    monte_carlo_tab,
    planning_tab,
    result_picker,
    round_up,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.pressure import views
from labtools.workbooks.pressure.study import PressureEvaluation, PressureStudy

_PRESSURES = (
    "coverage.cmc",
    *("resolution", "zero_error", "mpe", "same_point_within", "view.target"),
    *("reference.constant", "reference.minimum", "temperature.coefficient"),
    "range",
    *(f"decision.process.{key}" for key in ("value", "inexactness", *UNCERTAINTY_KEYS)),
)


def _slider(page: State, key: str, share: float, empty: str = "") -> Slider:
    """A slider that reaches about this share of the largest pressure."""
    assert isinstance(page.evaluation, PressureEvaluation)
    largest = max(abs(point.reference) for point in page.evaluation.run.points)
    # The unit is the draft's, as the number is: a stale evaluation may still have another.
    unit = key_at(PressureStudy, key).filled({"unit": str(page.draft["unit"])}).unit
    return Slider(key, unit=unit, high=round_up(largest * share / 2), empty=empty)


def transducer(page: State) -> Controls:
    has_own_resolution = get_path(page.draft, "output.resolution") is not None
    return [
        [] if has_own_resolution else _slider(page, "resolution", 0.005),
        Toggle(usually("analogue", False)),
        _slider(page, "zero_error", 0.002, empty="from run"),
        _slider(page, "temperature.coefficient", 0.0005),
        Slider("temperature.deviation_k", high=10, step=0.1),
        [Toggle("zero_corrected")] if page.draft["procedure"] == "dkd" else [],
    ]


def standard(page: State) -> Controls:
    """The U on the standard's certificate: a constant plus a share, with a minimum."""
    return [
        _slider(page, "reference.constant", 0.001),
        Slider("reference.relative", high=0.1, step=0.001),
        Box("reference.minimum"),
        Box("reference.k"),
    ]


def mpe(page: State) -> Controls:
    sliders = [_slider(page, "mpe", 0.005, empty="none")]
    for whole in ("span", "reading"):
        key, label = f"mpe_percent_of_{whole}", f"plus, of the {whole}"
        sliders.append(Slider(key, label, FIELD_UNIT, high=2.5, step=0.01, empty="none"))
    return sliders


def _end_of_range(page: State, end: int, label: str) -> Box:
    """A box for one end. The other end is the run's until it is typed too."""
    assert isinstance(page.evaluation, PressureEvaluation)
    binding = one_of_two("range", end, page.evaluation.ends[1 - end])
    return Box(binding, label, str(page.draft["unit"]), empty="from run")


_OUTPUTS = {
    "4 to 20 mA": ("mA", 4, 20),
    "0 to 20 mA": ("mA", 0, 20),
    "0 to 10 V": ("V", 0, 10),
    "0.5 to 4.5 V": ("V", 0.5, 4.5),
    "0 to 2 mV/V": ("mV/V", 0, 2),
}
_ENDS = ("unit", "low", "high")


def _output_kind(page: State) -> str | None:
    if not (output := page.draft.get("output")):
        return None
    given = tuple(output.get(key) for key in _ENDS)
    return next((name for name, usual in _OUTPUTS.items() if usual == given), "Another signal")


def _with_output(page: State, kind: str | None) -> Data:
    """The meter and the resolution are kept only with their unit."""
    old = page.draft.get("output") or {}
    new = dict(zip(_ENDS, _OUTPUTS[kind], strict=True)) if kind in _OUTPUTS else old
    kept = old if old.get("unit") == new.get("unit") else {}
    return set_path(page.draft, "output", kept | new if kind else None)


def range_and_output(page: State) -> Controls:
    kinds = {None: "A pressure"} | {name: name for name in (*_OUTPUTS, _output_kind(page)) if name}
    controls: list[Controls] = [
        _end_of_range(page, 0, "Range from"),
        _end_of_range(page, 1, "Range to"),
        Choice(Binding("output", _output_kind, _with_output), "The instrument gives", kinds),
    ]
    if output := page.draft.get("output"):
        unit = str(output.get("unit", ""))  # as typed, since the study may have no output yet
        controls += [
            Text("output.unit"),
            Box("output.low", unit=unit),
            Box("output.high", unit=unit),
            Box("output.resolution", unit=unit, empty="as r"),
            Box("output.meter.constant", unit=unit, empty="none"),
            Box("output.meter.relative", empty="none"),
            Box("output.meter.minimum", unit=unit, empty="none"),
            Box("output.meter.k", empty="2"),
        ]
    # A group stays as it was folded, so one that is to open needs another name.
    return Group("Range and output", controls, open=bool(output), name=f"output.{bool(output)}")


def head(page: State) -> Controls:
    is_on = page.draft.get("head") is not None

    def switch(page: State, on: bool) -> Data:
        return set_path(page.draft, "head", {"height_m": 0, "density": 860} if on else None)

    controls = [
        Slider("head.height_m", low=-1, high=1, step=0.005),
        Slider("head.u_height_m", high=0.05, step=0.001, empty="0"),
        Box("head.density"),
        Hint("head.fluids", "Oil has about 860 kg/m³, water 998, and air 1.2 for each bar."),
    ]
    toggle = Toggle(Binding("head", lambda _: is_on, switch), "The standard is at another height")
    return Group("Head", toggle, controls if is_on else [], open=is_on, name=f"head.{is_on}")


def _in_unit(page: State, unit: str) -> Data:
    """A table with units of its own is converted, so the controls are too."""
    study, draft = page.evaluation.study, page.draft | {"unit": unit}
    assert isinstance(study, PressureStudy)
    table = study.table()
    given = study.column_units(table, study.find_columns(table)).values()
    if not (unit and any(own and wanted == study.unit for own, wanted in given)):
        page.notice = "The table has no units, so every number now counts in the new unit."
        return draft
    for key in _PRESSURES:
        old = get_path(draft, key)
        places = [f"{key}.{i}" for i in range(len(old))] if isinstance(old, list | tuple) else [key]
        for place in places:
            if isinstance(number := get_path(draft, place), int | float):
                new = units.convert(np.array(number), page.draft["unit"] or study.unit, unit)
                draft = set_path(draft, place, float(f"{new:.12g}"))
    page.notice = f"The controls are converted to {unit}."
    return draft


def table_options(page: State) -> Controls:
    return [Text(replace(bound("unit"), set=_in_unit)), Box("same_point_within", empty="automatic")]


CONTROLS: Controls = (
    Group("Run", result_picker("Point in view"), Choice("procedure")),
    Group("Transducer", transducer),
    Group("Standard", standard),
    range_and_output,
    head,
    Group("Decision", mpe, guard_band, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.error_curve, common.contributions, views.budget),
    Tab("Readings", views.error_curve, controls=[Readings(), table_options]),
    Tab("All points", views.points_table, views.output_plot, views.output_tables),
    Tab("Coverage factor", views.k_against_kurtosis, views.coverage_table),
    Tab("DKD scheme", views.two_procedures),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(values=False),
)
