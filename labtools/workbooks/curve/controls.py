"""The calibration curve's controls and tabs."""

import contextlib
from collections.abc import Callable
from typing import Any

from labtools.base.errors import InputError
from labtools.base.numbers import Array
from labtools.base.paths import Data, get_path, set_path
from labtools.formula import parser
from labtools.formula import tree as formula
from labtools.gum.fitting.shapes import MAX_DEGREE
from labtools.widgets.controls import (
    FIELD_UNIT,
    TWIN,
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
from labtools.workbooks.curve import carrying, dates, equation
from labtools.workbooks.curve.calibration import WEIGHTS
from labtools.workbooks.curve.formulas import STANDARD_FORMULAS, kind_of
from labtools.workbooks.curve.observations import Observations
from labtools.workbooks.curve.study import CurveEvaluation, CurveStudy
from labtools.workbooks.curve.views import plots, tables
from labtools.workbooks.curve.views.correction_table import corrections

degree = Slider(usually("degree", 1), low=1, high=MAX_DEGREE, step=1)

_KINDS = {
    "polynomial": "Polynomial",
    **{kind: each.title for kind, each in STANDARD_FORMULAS.items()},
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
        named = zip(fit.shape.names, fit.coefficients, strict=True)
        return draft | {"formula": text, "parameters": {n: float(f"{a:.6g}") for n, a in named}}
    study = CurveStudy.parse(
        {
            k: draft[k]
            for k in ("readings", "date_order", *page.study.about_its_columns)
            if k in draft
        }
    )
    text, start = STANDARD_FORMULAS[kind].start(study.written_cells().observations("unused"))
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
    usual = "given" if _evaluation(page).calibration.observed.has_uncertainties("y") else "equal"
    return Choice("weights", options={None: f"Automatic: {usual}", **WEIGHTS})


def written_cells(page: State) -> Controls:
    """How cells with ± and dates are read, if the table has any."""
    observed = _evaluation(page).calibration.observed
    needed = {"plus_minus": observed.in_cells, "date_order": observed.x_axis.calendar}
    return [Choice(key) for key, is_needed in needed.items() if is_needed or key in page.draft]


def shape(page: State) -> Controls:
    kind = Choice(
        Binding("curve", _kind, _choose, ("formula", "parameters")), "Kind of curve", _KINDS
    )
    if _kind(page) == "polynomial":
        return [kind, degree, Box("origin", empty="0"), Toggle(usually("through_zero", False))]
    typed = Binding("formula", lambda page: page.draft["formula"], _store_formula, ("parameters",))
    starts = [Box(f"parameters.{name}", name) for name in page.draft.get("parameters", ())]
    return [kind, Text(typed, lines=2), Group(page.key("parameters").label, starts, open=False)]


def _in_view(page: State) -> tuple[str, int] | None:
    """The list that the result in view comes from, and its place there."""
    lists = ("predict", "measure")
    entries = [(key, i) for key in lists for i in range(len(page.draft.get(key, ())))]
    return entries[page.position(len(entries))] if entries else None


ADDED_AT_THE_MIDDLE = "It starts in the middle of the calibrated range. Enter your own value."


def _add(key: str) -> Callable[[State], Data]:
    def add(page: State) -> Data:
        fit = _evaluation(page).calibration.fit
        x = (fit.low + fit.high) / 2
        ends = abs(float(fit(fit.high) - fit(fit.low))), fit.high - fit.low
        if key == "predict":
            x, calendar = _round(x, ends[1]), _evaluation(page).calibration.observed.x_axis.calendar
            new: Data = {"x": calendar.text(x) if calendar else x}
        else:
            new = {"reading": _round(float(fit(x)), ends[0]), "repeats": 1}
        page.notice = ADDED_AT_THE_MIDDLE
        before = list(page.draft.get(key, ()))
        place = len(before) + (len(page.draft.get("predict", ())) if key == "measure" else 0)
        return set_path(page.draft | {key: [*before, new]}, "view.result", place)

    return add


def _round(value: float, span: float) -> float:
    """The shortest number near a value."""
    near = (float(f"{value:.{count}g}") for count in range(1, 16))
    return next((number for number in near if abs(number - value) <= span / 50), value)


def reading_sliders(path: str, calibrated: Array) -> Controls:
    """Sliders for the reading at `path`, over the calibrated values, and for its repeats."""
    reading = Slider(f"{path}.reading", low=float(calibrated.min()), high=float(calibrated.max()))
    return [reading, Slider(f"{path}.repeats", low=1, high=30, step=1)]


def _x_controls(path: str, observed: Observations) -> Controls:
    """A slider for an x. A date gets a box of its own, and the slider moves it by days."""
    low, high = float(observed.x.min()), float(observed.x.max())
    if not (calendar := observed.x_axis.calendar):
        return Slider(path, low=low, high=high)

    def date(page: State) -> Any:
        x = get_path(page.draft, path)
        return (calendar.text(x) or x) if isinstance(x, int | float) else x

    def days(page: State) -> Any:
        moment = dates.plain_date(str(x := get_path(page.draft, path)))
        return (
            round(calendar.days(moment), 5) if moment else x if isinstance(x, int | float) else ""
        )

    def store(page: State, x: Any) -> Data:
        return set_path(page.draft, path, x if isinstance(x, str) else calendar.text(x) or x)

    since = f"Days since {calendar.text(0)}"
    return [
        Text(Binding(path, date, store), "Predict at the date"),
        Slider(Binding(path + TWIN, days, store), since, "d", low, high, 1 if high > 20 else 0),
    ]


def asked(page: State) -> Controls:
    """The reading or the x in view. Its slider spans the calibration."""
    observed = _evaluation(page).calibration.observed
    adding = [
        Button("Add a reading", _add("measure"), owns=("measure",)),
        Button("Add an x", _add("predict"), owns=("predict",)),
    ]
    if not (entry := _in_view(page)):
        return adding
    (key, at), path = entry, "{}.{}".format(*entry)
    if key == "measure":
        own = [reading_sliders(path, observed.y), Box(f"{path}.standard", empty="as fitted")]
    else:
        own = [_x_controls(f"{path}.x", observed), Box(f"{path}.standard", empty="0")]
    others = [each for i, each in enumerate(page.draft[key]) if i != at]
    remove = Button("Remove it", lambda page: page.draft | {key: others}, owns=(key,))
    return [result_picker("Result in view"), own, adding, remove]


def reference(page: State) -> Controls:
    """The uncertainty that every calibration point's x shares."""
    given = get_path(page.draft, "reference", {})
    return uncertainty("reference", FIELD_UNIT, 0 if any(given.values()) else 1)


def limits(page: State) -> Controls:
    """The limits of the result in view."""
    path = "{}.{}".format(*entry) if (entry := _in_view(page)) else ""
    return limits_and_band(path, page.key(path).unit or "")


def _table(page: State) -> Controls:
    steps_of = get_path(page.draft, "view.table_by")

    def store(page: State, by: str) -> Data:
        return set_path(set_path(page.draft, "view.table_step", None), "view.table_by", by)

    unit = page.evaluation.placeholders()["y" if steps_of == "reading" else "x"]
    by = Binding("view.table_by", lambda _: steps_of, store)
    return [Choice(by), Box("view.table_step", unit=unit, empty="automatic")]


CONTROLS: Controls = (
    Group("Curve", shape, weights, written_cells),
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
    Tab("Result", plots.curve, plots.result_close_up),
    Tab("Readings", plots.curve, controls=Readings()),
    Tab("Coefficients", tables.the_equation, tables.coefficients, tables.correlations),
    Tab("Choosing", plots.by_degree, tables.degrees, tables.goodness),
    Tab("Corrections", plots.along_the_range, corrections, controls=_table),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
