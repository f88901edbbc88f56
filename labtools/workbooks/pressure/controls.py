"""The pressure controls, whose unit and reach depend on the run, and the tabs."""

import re
from typing import Any

import numpy as np

from labtools.base import units
from labtools.base.paths import Data, get_path, set_path
from labtools.gum.ways import UNCERTAINTY_KEYS
from labtools.views import common
from labtools.widgets.controls import (
    Binding,
    Box,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    Text,
    Toggle,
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
from labtools.widgets.readings import Readings, column_choice, headings_found, present_table
from labtools.widgets.state import State
from labtools.workbooks.pressure import output_views as output
from labtools.workbooks.pressure import views
from labtools.workbooks.pressure.study import PressureEvaluation, PressureStudy

MAX_SERIES = 40  # that have a choice on the page
_PRESSURES = (
    *("resolution", "zero_error", "mpe", "same_point_within", "view.target"),
    *("reference.constant", "reference.minimum", "temperature.coefficient"),
    "range",
    *(f"decision.process.{key}" for key in ("value", "inexactness", *UNCERTAINTY_KEYS)),
)


def _share_of_span(page: State, share: float) -> tuple[str, float, float]:
    """The unit, and the ends of a slider that reaches about this share of the largest pressure."""
    assert isinstance(page.evaluation, PressureEvaluation)
    largest = max(abs(point.reference) for point in page.evaluation.run.points)
    return str(page.draft["unit"]), 0, round_up(largest * share / 2)


def transducer(page: State) -> Controls:
    unit, _, reach = _share_of_span(page, 0.0005)
    is_dkd = page.draft["procedure"] == "dkd"
    is_signals = get_path(page.draft, "output.resolution") is not None
    return [
        [Slider("resolution", "Resolution r", *_share_of_span(page, 0.005))]
        if not is_signals
        else [],
        Toggle(usually("analogue", False), "It has a pointer, read to ±r"),
        Slider("zero_error", "Zero error f₀", *_share_of_span(page, 0.002), empty="from run"),
        Slider("temperature.coefficient", "Temperature coefficient", f"{unit}/K", 0, reach),
        Slider("temperature.deviation_k", "Temperature within ±", "K", 0, 10, 0.1),
        [Toggle("zero_corrected", "Take away each cycle's zero reading")] if is_dkd else [],
    ]


def standard(page: State) -> Controls:
    """Its certificate's U: a constant plus a share of the pressure, with a minimum."""
    return [
        Slider("reference.constant", "U, constant part", *_share_of_span(page, 0.001)),
        Slider("reference.relative", "U, part of the pressure", "%", 0, 0.1, 0.001, scale=0.01),
        Box("reference.minimum", "U, at least", page.evaluation.result.unit),
        Box("reference.k", "Its coverage factor k"),
    ]


def mpe(page: State) -> Controls:
    return [
        Slider("mpe", "Permissible error ±", *_share_of_span(page, 0.005), empty="none"),
        Slider("mpe_percent_of_span", "plus, of the span", "%", 0, 2.5, 0.01, empty="none"),
        Slider("mpe_percent_of_reading", "plus, of the reading", "%", 0, 2.5, 0.01, empty="none"),
    ]


def _end_of_range(page: State, end: int, label: str) -> Box:
    """The other end is the run's until it is typed too."""
    assert isinstance(page.evaluation, PressureEvaluation)
    ends = list(page.draft.get("range") or page.evaluation.ends)

    def store(page: State, value: Any) -> Data:
        ends[end] = value
        return set_path(page.draft, "range", None if value is None else ends)

    key = f"range.{end}"
    binding = Binding(key, lambda page: get_path(page.draft, key), store)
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
        unit = str(output.get("unit", ""))
        controls += [
            Text("output.unit", "The signal's unit"),
            Box("output.low", "Signal at the lower end", unit),
            Box("output.high", "Signal at the upper end", unit),
            Box("output.resolution", "The meter's resolution", unit, empty="as r"),
            Box("output.meter.constant", "The meter's U, constant", unit, empty="none"),
            Box("output.meter.relative", "U, part of the signal", "%", scale=0.01, empty="none"),
            Box("output.meter.minimum", "The meter's U, at least", unit, empty="none"),
            Box("output.meter.k", "The meter's k", empty="2"),
        ]
    # A group stays as it was folded, so one that is to open needs another name.
    return Group("Range and output", controls, open=bool(output), name=f"output.{bool(output)}")


def head(page: State) -> Controls:
    given = page.draft.get("head")
    switch = Binding(
        "head",
        lambda _: given is not None,
        lambda page, on: set_path(
            page.draft, "head", {"height_m": 0, "density": 860} if on else None
        ),
    )
    controls = [
        Slider("head.height_m", "Standard above by", "m", -1, 1, 0.005),
        Slider("head.u_height_m", "u of that height", "m", 0, 0.05, 0.001, empty="0"),
        Box("head.density", "The fluid's density", "kg/m³"),
        Hint("head.fluids", "Oil has about 860 kg/m³, water 998, and air 1.2 for each bar."),
    ]
    toggle = Toggle(switch, "The standard stands at another height")
    is_on = given is not None
    return Group("Head", toggle, controls * is_on, open=is_on, name=f"head.{is_on}")


def series_columns(page: State) -> Controls:
    """Any column can be made any series: there is a choice for each, and for one more."""
    table, found, chosen = present_table(page), headings_found(page), page.draft.get("columns", {})
    by_hand, automatic = (
        [int(p[1:]) for p in parts if re.fullmatch(r"M\d{1,3}", p)] for parts in (chosen, found)
    )
    count = min(
        max([1, *by_hand, *automatic]) + 1, max([len(table.header) - 1, *by_hand]), MAX_SERIES
    )
    choices = [
        column_choice(
            table, f"M{n}", f"M{n}: cycle {(n + 1) // 2}, {'rising' if n % 2 else 'falling'}", found
        )
        for n in range(1, count + 1)
    ]
    is_needed = bool(by_hand or not found)
    group = Group("The column of each series", choices, open=is_needed, name=f"series.{is_needed}")
    return [group] if table.rows else []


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


CONTROLS: Controls = (
    Group(
        "Run", result_picker("Point in view"), Choice("procedure", "Procedure", views.PROCEDURES)
    ),
    Group("Transducer", transducer),
    Group("Standard", standard),
    range_and_output,
    head,
    Group("Decision", mpe, guard_band, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.error_curve, common.contributions, views.budget),
    Tab("Readings", views.error_curve, controls=[Readings(further=series_columns), table_options]),
    Tab("All points", views.points_table, output.characteristic, output.tables),
    Tab("Coverage factor", views.k_against_kurtosis, views.coverage_table),
    Tab("DKD scheme", views.two_procedures),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(values=False),
)
