"""The own model's controls, with a row for every name in its formulas, and its tabs."""

import re
from typing import Any

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.base.table import Table
from labtools.base.tabular import Markup
from labtools.methods.model.formula import CONSTANTS, names
from labtools.methods.model.parser import parse, respelt
from labtools.methods.model.quantities import UnitQuantity
from labtools.methods.model.study import MOST_INPUTS
from labtools.views import common
from labtools.views import model as views
from labtools.widgets.controls import (
    Binding,
    Box,
    Button,
    Controls,
    Group,
    Hint,
    Slider,
    Text,
    Toggle,
)
from labtools.widgets.grid import Grid
from labtools.widgets.page import Page, Tab
from labtools.widgets.panels import (
    coverage,
    guard_band,
    planning_tab,
    result_picker,
    round_up,
    uncertainty,
)

_NEW_INPUT = {"value": 1, "unit": ""}


def _used(draft: Data) -> list[str] | None:
    """The names that the formulas take as inputs; None while one cannot be read."""
    outputs = {output["name"] for output in draft["output"]}
    defined = draft.get("inputs", {})
    found: list[str] = []
    try:
        for output in draft["output"]:
            found += names(parse(respelt(output["formula"], {*defined, *outputs, *found})))
    except InputError:
        return None
    return [
        n for n in dict.fromkeys(found) if n not in outputs and (n in defined or n not in CONSTANTS)
    ]


def _with_rows(draft: Data) -> Data:
    """Add a row for each new name. An unused row stays, unless nothing was ever entered in it."""
    if (used := _used(draft)) is None:
        return draft
    inputs = {n: q for n, q in draft.get("inputs", {}).items() if n in used or q != _NEW_INPUT}
    new = [name for name in used if name not in inputs][: MOST_INPUTS + 1]
    return draft | {"inputs": inputs | dict.fromkeys(new, _NEW_INPUT)}


def formulas(page: Page) -> Controls:
    outputs = list(page.draft["output"])

    def entry(i: int, key: str) -> Binding:
        path = f"output.{i}.{key}"

        def store(page: Page, text: str) -> Data:
            draft = page.untitled
            if key == "formula" and (whole := re.fullmatch(r"(\w+)\s*=([^=]+)", text)):
                draft, text = set_path(draft, f"output.{i}.name", whole[1]), whole[2].strip()
            return _with_rows(set_path(draft, path, text))

        return Binding(path, lambda page: get_path(page.draft, path), store)

    def add(page: Page) -> Data:
        taken = {output["name"] for output in outputs} | page.draft.get("inputs", {}).keys()
        name = next(name for n in range(2, 1000) if (name := f"y{n}") not in taken)
        return page.draft | {"output": [*outputs, {"name": name, "formula": outputs[-1]["name"]}]}

    rows = [
        [
            Text(entry(i, "name"), "Output", half=True),
            Text(f"output.{i}.unit", "Its unit", half=True, empty="automatic"),
            Text(
                entry(i, "formula"), f"{output['name']} =", lines=1 + (len(output["formula"]) > 36)
            ),
        ]
        for i, output in enumerate(outputs)
    ]
    remove = Button(
        "Remove the last", lambda page: _with_rows(page.draft | {"output": outputs[:-1]})
    )
    return [rows, Button("Add a formula", add), [remove] * (len(outputs) > 1)]


def value_slider(path: str, quantity: Data, reach: float) -> Controls:
    """Up to `reach`, and below zero only if the value is not above it. Readings need none."""
    key, value = f"{path}.value", quantity.get("value", 0)
    shown = Binding(key, lambda _: value, lambda page, new: set_path(page.draft, key, new))
    low = 0 if isinstance(value, int | float) and value > 0 else -reach
    slider = Slider(shown, "Value", str(quantity.get("unit", "")), low, reach)
    return [slider] * ("readings" not in quantity)


def _input_row(name: str, quantity: Data, in_use: bool, is_open: bool) -> Group:
    path, unit = f"inputs.{name}", str(quantity.get("unit", ""))
    try:
        aside: str = views.sketch(UnitQuantity.parse(quantity).as_input(name))
    except InputError:
        aside = Markup("")
    remove = Button(
        "Remove this input", lambda page: set_path(page.draft, path, None), f"{path}.remove"
    )
    return Group(
        f"Input {name}",
        value_slider(path, quantity, round_up(quantity.get("value", 0))),
        Text(f"{path}.unit", "Unit"),
        uncertainty(path, unit),
        [remove] * (not in_use),
        open=is_open,
        aside=aside if in_use else "not in use",
    )


def inputs(page: Page) -> Controls:
    given, used = page.draft.get("inputs", {}), _used(page.draft)
    return [
        _input_row(name, quantity, used is None or name in used, len(given) <= 20)
        for name, quantity in given.items()
    ]


def limits(page: Page) -> Controls:
    at = page.position(len(page.draft["output"]))
    results = page.evaluation.results
    unit = results[at].unit if at < len(results) else ""
    return [
        Box(f"output.{at}.{side}", f"{side.capitalize()} limit", unit, empty="none")
        for side in ("lower", "upper")
    ]


def _store_correlations(page: Page, table: Table) -> Data:
    rows = table.without_empty_rows().rows
    return page.draft | {"correlations": [[str(a), str(b), r] for a, b, r in rows]}


def _store_simultaneous(page: Page, text: Any) -> Data:
    groups = (re.findall(r"[^\s,]+", group) for group in text.split(";"))
    return page.draft | {"simultaneous": [group for group in groups if group]}


correlations: Controls = [
    Grid(
        Binding(
            "correlations",
            lambda page: Table(
                ("Input", "Input", "r"), tuple(map(tuple, page.draft.get("correlations", ())))
            ),
            _store_correlations,
        ),
        "Correlation coefficients",
    ),
    Text(
        Binding(
            "simultaneous",
            lambda page: "; ".join(map(", ".join, page.draft.get("simultaneous", ()))),
            _store_simultaneous,
        ),
        "Inputs whose readings were taken together",
    ),
    Hint("together", "Name them as V, I, phi. A semicolon starts another set."),
]

OPTIONS: Controls = (
    Group("Correlations", correlations, open=False),
    Group("Decision", limits, guard_band, open=False),
    Group("Nonlinearity", Toggle("second_order", "Include second-order terms"), open=False),
    coverage,
)
CONTROLS: Controls = (Group("Formulas", formulas, result_picker("Output in view")), inputs, OPTIONS)
TABS = (
    Tab("Result", views.formulas_and_contributions, views.distribution, common.budget),
    Tab("Sensitivities", views.sensitivities),
    Tab("Outputs", common.results_table, views.joint),
    Tab("Decision", common.decision),
    Tab("Monte Carlo", common.monte_carlo, common.convergence),
    planning_tab(),
)
