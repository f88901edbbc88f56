"""The heat meter's controls and tabs."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtools.base import units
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
from labtools.workbooks.heat_meter.batch import SIDES, TYPES
from labtools.workbooks.heat_meter.field import HOT_RULE
from labtools.workbooks.heat_meter.sensors import standard_ratio, temperature
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

_SOURCE_HEADER = (
    "Source",
    "Unit",
    "u, coldest",
    "u, middle",
    "u, hottest",
    "Distribution",
    "Shared",
)
sensor_type = Choice(
    "r0_ohm",
    "Type of sensor",
    {float(r0): name for r0, name in TYPES.items()},
)


def _evaluation(page: State) -> HeatMeterEvaluation:
    assert isinstance(page.evaluation, HeatMeterEvaluation)
    return page.evaluation


def pair_picker(page: State) -> Controls:
    names = _evaluation(page).batch.names
    if len(names) > 200:
        return Text("pair", "Pair in view, by name", empty="the worst")
    picker = Choice("pair", "Pair in view", {None: "The worst"} | {n: n for n in names})
    return [picker] if len(_evaluation(page).batch.all_names) > 1 else []


def deviations(page: State) -> Controls:
    """A slider for each sensor in each bath, which moves its resistances in the table."""
    evaluation = _evaluation(page)
    study, batch = evaluation.study, evaluation.batch
    table, draft_table = study.table(), page.draft.get("readings")
    if (
        not draft_table
        or draft_table.header != table.header
        or (page.fault and draft_table is not study.readings)
    ):
        return Hint("deviations", "The sliders return when the table can be read.")
    columns, own = study.sensor_columns(table), batch.readings_of(evaluation.chosen)

    def slider(side: int, reading: int) -> Slider:
        bath, column = float(batch.baths[reading]), columns[SIDES[side]]

        def store(page: State, mk: Any) -> Data:
            if isinstance(mk, str):
                raise InputError(f"{quoted(mk)} is not a number. Enter the deviation in mK.")
            latest: Table = page.draft["readings"]
            rows, unit = batch.rows_of(reading), table.unit(column, "Ω") or "Ω"
            wanted = units.convert(
                np.array(study.r0_ohm * standard_ratio(bath + mk / 1000)), "Ω", unit
            )
            logged = latest.take(rows).numbers(column)
            cells = list(latest.rows)
            for row, ohm in zip(rows, logged - logged.mean() + wanted, strict=True):
                cells[row] = (*cells[row][:column], float(f"{ohm:.9g}"), *cells[row][column + 1 :])
            changed = replace(latest, rows=tuple(cells))
            # The pair stays in view even when it is no longer the worst.
            held = {"pair": batch.names[evaluation.chosen]} if len(batch.all_names) > 1 else {}
            return page.draft | {"readings": changed} | held

        now = round(1000 * float(temperature(batch.ratios[side, reading]) - bath), 1) + 0.0
        binding = Binding(f"deviation.{SIDES[side]}.{reading - own.start}", lambda _: now, store)
        return Slider(
            binding,
            f"{study.sides[side].capitalize()} sensor at {round(bath, 3):g} °C",
            "mK",
            -300,
            300,
            1,
        )

    return [slider(side, reading) for side in (0, 1) for reading in range(own.start, own.stop)]


def point(page: State) -> Controls:
    """Where the budget is drawn up: at the worst point, or at one of the user's."""
    evaluation = _evaluation(page)
    field, (inlet, outlet) = evaluation.study.field, evaluation.point
    own = Binding(
        "point.own",
        lambda page: "point" in page.draft,
        lambda page, on: set_path(
            page.draft,
            "point",
            {"inlet": round(inlet, 1), "outlet": round(outlet, 1)} if on else None,
        ),
    )
    warmer, colder = (side.capitalize() for side in evaluation.study.sides)
    sliders = [
        Slider("point.inlet", f"{warmer} t₁", "°C", field.t_min, field.t_max, 1),
        Slider("point.outlet", f"{colder} t₂", "°C", field.t_min, field.t_max, 1),
    ]
    return [Toggle(own, "At my own point, not the worst"), sliders * ("point" in page.draft)]


def _source_table(page: State) -> Table:
    rows = (
        (
            s["name"],
            s["unit"],
            *s["standard"],
            s["distribution"],
            {True: "yes", False: "no"}.get(s["shared"], s["shared"]),
        )
        for s in get_path(page.draft, "source", ())
    )
    return Table(_SOURCE_HEADER, tuple(rows))


def _store_sources(page: State, table: Table) -> Data:
    answers = {"yes": True, "no": False, "": False}
    sources = [
        {
            "name": str(name),
            "unit": unit or "mK",
            "standard": [u or 0 for u in standard],
            "distribution": str(distribution).lower() or "normal",
            "shared": answers.get(str(shared).lower(), str(shared)),
        }
        for name, unit, *standard, distribution, shared in replace(table, lines=())
        .without_empty_rows()
        .rows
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
_SEARCH = Choice(
    "search", "Search", {"fast": "Exact", "paper": "The paper's", "grid": "0.1 K grid"}, half=True
)
_COOLING = Toggle(usually("cooling", False), "A cooling meter: the inlet is colder")
_HOT = Toggle("field.skip_hot_outlet", HOT_RULE)
_FIELD: Controls = (
    Slider("field.t_min", "Lowest temperature", "°C", 0, 50, 1),
    Slider("field.t_max", "Highest temperature", "°C", 20, 200, 1),
    Slider("field.dt_min", "Least difference Δt_min", "K", 1, 10, 0.1),
    Slider("field.dt_max", "Largest difference", "K", 10, 180, 1),
    lambda page: [_HOT] if get_path(page.draft, _HOT.key) or not page.draft.get("cooling") else [],
)
_LIST_PAGE = Box("view.page", "Page of the list")

CONTROLS: Controls = (
    Group("Pair", pair_picker, sensor_type, _SEARCH),
    Group("Each sensor reads too high by", deviations),
    Group("Uncertainty", Toggle("calibrated_together", "Calibrated together"), point),
    Group("Field", _COOLING, _FIELD, open=False),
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
        controls=[_LIST_PAGE, _VERDICTS],
    ),
    decision_tab(views.worst_ratio),
    monte_carlo_tab(),
    planning_tab(values=False),
)
