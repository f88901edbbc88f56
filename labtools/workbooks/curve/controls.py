"""The calibration curve's controls and tabs."""

import contextlib
from collections.abc import Callable
from typing import Any

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.formula import parser
from labtools.formula import tree as formula
from labtools.gum.fitting.shapes import MAX_DEGREE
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
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    carry,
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
from labtools.workbooks.curve import carrying, equation, views
from labtools.workbooks.curve.observed import observe
from labtools.workbooks.curve.ready import READY, kind_of
from labtools.workbooks.curve.study import CurveEvaluation, CurveStudy
from labtools.workbooks.curve.views.tables import WEIGHTS

degree = Slider(usually("degree", 1), "Degree", "", 1, MAX_DEGREE, 1)

_KINDS = {
    "polynomial": "Polynomial",
    **{kind: ready.title for kind, ready in READY.items()},
    "own": "My own formula",
}
_CURVE_KEYS = ("degree", "through_zero", "origin", "formula", "parameters")


def _evaluation(page: State) -> CurveEvaluation:
    assert isinstance(page.evaluation, CurveEvaluation)
    return page.evaluation


def _kind(page: State) -> str:
    text = page.draft.get("formula")
    return "polynomial" if text is None else kind_of(str(text)) or "own"


def _choose(page: State, kind: str) -> Data:
    draft = {key: value for key, value in page.draft.items() if key not in _CURVE_KEYS}
    if kind == "polynomial":
        return page.draft if _kind(page) == kind else draft
    if kind == "own" and _kind(page) != "polynomial":
        page.notice = "Edit the formula to make it your own."
        return page.draft
    if kind == "own":  # the polynomial, to start from
        fit = _evaluation(page).calibration.fit
        text = equation.in_names(fit, _evaluation(page).study.formula)
        start = {name: float(a) for name, a in zip(fit.shape.names, fit.coefficients, strict=True)}
        return draft | {
            "formula": text,
            "parameters": {n: float(f"{a:.6g}") for n, a in start.items()},
        }
    study = CurveStudy.parse(
        {k: draft[k] for k in ("readings", "columns", "exclude") if k in draft}
    )
    text, start = READY[kind].start(observe(table := study.table(), study.find_columns(table)))
    return draft | {"formula": text, "parameters": start}


def _store_formula(page: State, text: Any) -> Data:
    """The parameters follow the formula. A new one starts at 1."""
    start = page.draft.get("parameters", {})
    with contextlib.suppress(InputError):
        names = formula.names(parser.parse(parser.respelt(text, ["x", *start])))
        names = [name for name in names if name != "x" and name not in formula.CONSTANTS]
        start = {name: start.get(name, 1.0) for name in names[:20]}
    return page.draft | {"formula": text, "parameters": start}


def weights(page: State) -> Controls:
    usual = "given" if "u_y" in _evaluation(page).calibration.observed.columns else "equal"
    return Choice("weights", "Weights", {None: f"Automatic: {usual}", **WEIGHTS})


def shape(page: State) -> Controls:
    kind = Choice(Binding("curve", _kind, _choose), "Kind of curve", _KINDS)
    if _kind(page) == "polynomial":
        return [
            kind,
            degree,
            Box(
                "origin",
                "Origin of x",
                _evaluation(page).calibration.observed.x_axis.unit,
                empty="0",
            ),
            Toggle(usually("through_zero", False), "No constant term"),
        ]
    typed = Binding("formula", lambda page: page.draft["formula"], _store_formula)
    starts = [Box(f"parameters.{name}", name) for name in page.draft.get("parameters", ())]
    return [kind, Text(typed, "y =", lines=2), Group("Starting values", starts, open=False)]


def _entries(page: State) -> list[tuple[str, int]]:
    """Each result's list and its place there."""
    lists = ("predict", "measure")
    return [(key, i) for key in lists for i in range(len(page.draft.get(key, ())))]


def _in_view(page: State) -> tuple[str, int] | None:
    entries = _entries(page)
    return entries[page.position(len(entries))] if entries else None


def _add(key: str) -> Callable[[State], Data]:
    def add(page: State) -> Data:
        fit = _evaluation(page).calibration.fit
        x = (fit.low + fit.high) / 2
        ends = abs(float(fit(fit.high) - fit(fit.low))), fit.high - fit.low
        if key == "predict":
            new: Data = {"x": _round(x, ends[1])}
        else:
            new = {"reading": _round(float(fit(x)), ends[0]), "repeats": 1}
        before = list(page.draft.get(key, ()))
        place = len(before) + len(page.draft.get("predict", ())) * (key == "measure")
        return set_path(page.draft | {key: [*before, new]}, "view.result", place)

    return add


def _round(value: float, span: float) -> float:
    """The shortest number near a value."""
    near = (float(f"{value:.{count}g}") for count in range(1, 16))
    return next((number for number in near if abs(number - value) <= span / 50), value)


def asked(page: State) -> Controls:
    """The reading or the x in view. Its slider spans the calibration."""
    observed = _evaluation(page).calibration.observed
    adding = [Button("Add a reading", _add("measure")), Button("Add an x", _add("predict"))]
    if not (entry := _in_view(page)):
        return adding
    (key, at), path = entry, "{}.{}".format(*entry)
    if key == "measure":
        unit, low, high = observed.y_axis.unit, float(observed.y.min()), float(observed.y.max())
        own = [
            Slider(f"{path}.reading", "Reading y", unit, low, high),
            Slider(f"{path}.repeats", "Repeats", "", 1, 30, 1),
            Box(f"{path}.standard", "Its own u", unit, empty="as fitted"),
        ]
    else:
        unit, low, high = observed.x_axis.unit, float(observed.x.min()), float(observed.x.max())
        own = [
            Slider(f"{path}.x", "Predict at x", unit, low, high),
            Box(f"{path}.standard", "u of that x", unit, empty="0"),
        ]
    others = [each for i, each in enumerate(page.draft[key]) if i != at]
    remove = Button("Remove it", lambda page: page.draft | {key: others})
    return [result_picker("Result in view"), own, adding, remove]


def reference(page: State) -> Controls:
    given = get_path(page.draft, "reference", {})
    unit = _evaluation(page).calibration.observed.x_axis.unit
    return uncertainty("reference", unit, 0 if any(given.values()) else 1)


def limits(page: State) -> Controls:
    observed, entry = _evaluation(page).calibration.observed, _in_view(page)
    axis = observed.x_axis if entry and entry[0] == "measure" else observed.y_axis
    return limits_and_band("{}.{}".format(*entry) if entry else "", axis.unit)


def _table(page: State) -> Controls:
    observed = _evaluation(page).calibration.observed
    axis = (
        observed.y_axis if get_path(page.draft, "view.table_by") == "reading" else observed.x_axis
    )
    by = Binding(
        "view.table_by",
        lambda page: get_path(page.draft, "view.table_by"),
        lambda page, by: set_path(
            set_path(page.draft, "view.table_step", None), "view.table_by", by
        ),
    )
    return [
        Choice(by, "Even steps of", {"x": "x", "reading": "The reading y"}),
        Box("view.table_step", "Step", axis.unit, empty="automatic"),
    ]


CONTROLS: Controls = (
    Group("Curve", shape, weights),
    Group("Use it", asked),
    Group("Reference: common to every x", reference, open=False),
    Group("Decision", limits, open=False),
    coverage,
    Group(
        "Use in my own model",
        Hint("carry", "Opens the workbook for your own model with these as its inputs."),
        carry("The result in view", carrying.result_as_input, "from-the-curve.toml"),
        carry("The coefficients", carrying.coefficients_as_inputs, "from-the-curve.toml"),
        open=False,
    ),
)
TABS = (
    Tab("Result", views.curve, views.way_back),
    Tab("Readings", views.curve, controls=Readings()),
    Tab("Coefficients", views.the_equation, views.coefficients, views.correlations),
    Tab("Choosing", views.by_degree, views.degrees, views.goodness),
    Tab("Corrections", views.along_the_range, views.corrections, controls=_table),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
