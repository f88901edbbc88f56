"""The heat meter's controls and tabs."""

from dataclasses import replace
from typing import Any

from labtools import heat_meter as paper
from labtools.base.errors import InputError, quoted
from labtools.base.paths import Data, get_path, set_path
from labtools.documents.xlsx import as_xlsx
from labtools.tables.table import Table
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
    Text,
    Toggle,
    usually,
)
from labtools.widgets.grid import Grid
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    guard_band,
    monte_carlo_tab,
    planning_tab,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.heat_meter import batch_views, views
from labtools.workbooks.heat_meter.sensors import SIDES
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

_SIZES = ("u, coldest", "u, middle", "u, hottest")
_SOURCE_HEADER = ("Source", "Unit", *_SIZES, "Distribution", "Shared")
sensor_type = Choice("r0_ohm")


def _evaluation(page: State) -> HeatMeterEvaluation:
    assert isinstance(page.evaluation, HeatMeterEvaluation)
    return page.evaluation


def pair_picker(page: State) -> Controls:
    names = _evaluation(page).batch.names
    if len(names) > 200:
        return Text("pair", "Pair in view, by name", empty="the worst")
    picker = Choice("pair", options={None: "The worst"} | {n: n for n in names})
    return [picker] if len(_evaluation(page).batch.all_names) > 1 else []


def deviations(page: State) -> Controls:
    """A slider for each sensor in each bath. Moving one makes a what-if offset."""
    evaluation = _evaluation(page)
    study, batch, table = evaluation.study, evaluation.batch, page.draft.get("readings")
    if not table or (page.fault and table is not study.readings):
        return Hint("deviations", "The sliders return when the table can be read.")
    own = batch.readings_of(evaluation.chosen)

    def slider(side: int, reading: int) -> Slider:
        bath = float(batch.baths[reading])
        place = {"pair": evaluation.pair_name, "sensor": SIDES[side], "bath": round(bath, 3)}

        def is_here(offset: Data) -> bool:
            return place.items() <= offset.items()

        shown = 1000 * float(paper.indicated_temperature(batch.ratios[side, reading]) - bath)
        measured = shown - sum(each.mk for each in study.offset or () if is_here(dict(each)))

        def store(page: State, mk: Any) -> Data:
            if isinstance(mk, str):
                raise InputError(f"{quoted(mk)} is not a number. Enter the deviation in mK.")
            offsets = [each for each in page.draft.get("offset", ()) if not is_here(each)]
            if mk != round(measured, 1):
                offsets.append(place | {"mk": round(mk - measured, 6)})
            # The pair stays in view even when it is no longer the worst.
            held = {"pair": evaluation.pair_name} if len(batch.all_names) > 1 else {}
            return set_path(page.draft | held, "offset", offsets or None)

        key = f"deviation.{SIDES[side]}.{reading - own.start}"
        binding = Binding(key, lambda _: round(shown, 1) + 0.0, store, ("offset",))
        label = f"{study.sides[side].capitalize()} sensor at {round(bath, 3):g} °C"
        return Slider(binding, label, "mK", -300, 300, 1)

    return [slider(side, reading) for side in (0, 1) for reading in range(own.start, own.stop)]


def point(page: State) -> Controls:
    """The controls that state the error at a chosen point, in place of the worst."""
    evaluation = _evaluation(page)
    field, (inlet, outlet) = evaluation.study.field, evaluation.point
    here = {"inlet": round(inlet, 1), "outlet": round(outlet, 1)}
    own = Binding(
        "point.own",
        lambda page: "point" in page.draft,
        lambda page, on: set_path(page.draft, "point", here if on else None),
        owns=("point",),
    )
    sliders = [Slider(f"point.{side}", low=field.t_min, high=field.t_max, step=1) for side in SIDES]
    return [Toggle(own, "At my own point, not the worst"), sliders if "point" in page.draft else []]


def _source_table(page: State) -> Table:
    rows = []
    for s in get_path(page.draft, "source", ()):
        shared = {True: "yes", False: "no"}.get(s["shared"], s["shared"])
        rows.append((s["name"], s["unit"], *s["standard"], s["distribution"], shared))
    return Table(_SOURCE_HEADER, tuple(rows))


def _store_sources(page: State, table: Table) -> Data:
    answers = {"yes": True, "no": False, "": False}
    rows = replace(table, lines=()).without_empty_rows().rows
    sources = [
        {
            "name": str(name),
            "unit": unit or "mK",
            "standard": [u or 0 for u in standard],
            "distribution": str(distribution).lower() or "normal",
            "shared": answers.get(str(shared).lower(), str(shared)),
        }
        for name, unit, *standard, distribution, shared in rows
    ]
    return page.draft | {"source": sources}


sources: Controls = [
    Grid(
        Binding("source", _source_table, _store_sources),
        "The paper's table 1: standard uncertainties",
    ),
    Hint(
        "sources",
        "Units are mK or mΩ (mohm; those of a Pt100). A shared source is drawn once for all "
        "baths and both sensors.",
    ),
]


def _download_verdicts(page: State) -> Data:
    page.refuse_if_stale("downloaded")
    page.download = "verdicts.xlsx", as_xlsx([batch_views.verdicts(_evaluation(page))])
    return page.draft


_VERDICTS = Button("Download the verdicts", _download_verdicts)
_HOT = Toggle("field.skip_hot_outlet")
_FIELD: Controls = (
    Toggle(usually("cooling", False)),
    Slider("field.t_min", high=50, step=1),
    Slider("field.t_max", low=20, high=200, step=1),
    Slider("field.dt_min", low=1, high=10, step=0.1),
    Slider("field.dt_max", low=10, high=180, step=1),
    lambda page: [_HOT] if get_path(page.draft, _HOT.key) or not page.draft.get("cooling") else [],
)

CONTROLS: Controls = (
    Group("Pair", pair_picker, sensor_type, Choice("search", half=True)),
    Group("Each sensor reads too high by", deviations),
    Group("Uncertainty", Toggle("calibrated_together"), point),
    Group("Field", _FIELD, open=False),
    Group("Decision", guard_band, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.ratio_map, views.deviations, common.budget),
    Tab("Readings", views.sensors_table, controls=Readings("Resistances")),
    Tab("Slices", views.slices),
    Tab("Searches", views.searches),
    Tab("Sources", views.u_map, common.contributions, below=sources),
    Tab(
        "Batch",
        batch_views.batch_histogram,
        batch_views.batch_page,
        controls=[Box("view.page"), _VERDICTS],
    ),
    decision_tab(views.worst_ratio),
    monte_carlo_tab(),
    planning_tab(values=False),
)
