"""The own model's controls, with a row for every name in its formulas, and its tabs."""

import re
from typing import Any

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.formula.ambiguities import unit_statement
from labtools.formula.parser import parse, respelt
from labtools.formula.tree import CONSTANTS, Measured, Symbol, walk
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
    limit_boxes,
    monte_carlo_tab,
    planning_tab,
    result_picker,
)
from labtools.widgets.state import State
from labtools.workbooks.model import views
from labtools.workbooks.model.budget_sheet import controls as budget_sheet
from labtools.workbooks.model.input_table import absolute_toggle, input_table, stated_outputs
from labtools.workbooks.model.study import MAX_INPUTS

_NEW_INPUT = {"value": 1, "unit": ""}


def _text_key(output: Data) -> str:
    return "equation" if "equation" in output else "formula"


def _used(draft: Data) -> list[str] | None:
    """The names that the formulas take as inputs; None while one cannot be read."""
    outputs = {output["name"] for output in draft["output"]}
    defined = draft.get("inputs", {})
    entered = {name for name, quantity in defined.items() if quantity != _NEW_INPUT}
    found: list[str] = []
    try:
        for output in draft["output"]:
            text = respelt(output[key := _text_key(output)], {*defined, *outputs, *found})
            known = frozenset(entered | outputs)
            for part in walk(parse(text, known, is_equation=key == "equation")):
                if not isinstance(part, Measured):
                    found += [part.name] if isinstance(part, Symbol) else []
                elif unit_statement(part.possible_input) not in draft.get("confirmed", ()):
                    found += filter(None, [part.possible_input])  # 1/T asks for a row T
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
    new = [name for name in used if name not in inputs][: MAX_INPUTS + 1]
    return draft | {"inputs": inputs | dict.fromkeys(new, _NEW_INPUT)}


def _start_a_formula(page: State) -> Data:
    page.notice, page.upload = "Undo brings the sheet back.", None
    gone = ("budget", "readings", "columns", "exclude", "correlations")
    kept = {key: value for key, value in page.receiving("data").items() if key not in gone}
    return _with_rows(kept | {"output": [{"name": "y", "formula": "x"}]})


def _solving(path: str, output: Data) -> Toggle:
    """Turns y = f into the equation y = f, and an equation into its right side."""

    def store(page: State, solves: bool) -> Data:
        if solves == ("equation" in output):
            return page.draft
        new = {k: v for k, v in output.items() if k not in ("formula", "equation", "start")}
        if solves:
            new["equation"] = f"{output['name']} = {output['formula']}"
            page.notice = f"Write the equation with {output['name']} as its unknown."
        else:
            new["formula"] = output["equation"].rpartition("=")[2].strip()
        return _with_rows(set_path(page.draft, path, new))

    binding = Binding(f"{path}.solves", lambda _: "equation" in output, store, (path,))
    return Toggle(binding, "Solve an equation")


def formulas(page: State) -> Controls:
    if "budget" in page.draft:
        return [budget_sheet.result, Button("Use a formula instead", _start_a_formula)]
    outputs = list(page.draft["output"])

    def entry(i: int, key: str) -> Binding:
        path = f"output.{i}.{key}"

        def store(page: State, text: str) -> Data:
            draft = page.receiving("data")
            if key == "formula" and (whole := re.fullmatch(r"(\w+)\s*=([^=]+)", text)):
                draft, text = set_path(draft, f"output.{i}.name", whole[1]), whole[2].strip()
            if key != "name":  # the answer was for the earlier formula
                draft = set_path(draft, f"output.{i}.turn", None)
            return _with_rows(set_path(draft, path, text))

        return Binding(path, lambda page: get_path(page.draft, path), store, (f"output.{i}.name",))

    def add(page: State) -> Data:
        taken = {output["name"] for output in outputs} | page.draft.get("inputs", {}).keys()
        name = next(name for n in range(2, 1000) if (name := f"y{n}") not in taken)
        return page.draft | {"output": [*outputs, {"name": name, "formula": outputs[-1]["name"]}]}

    def row(i: int, output: Data) -> Controls:
        path, key = f"output.{i}", _text_key(output)
        is_equation = key == "equation"
        label = f"Equation for {output['name']}" if is_equation else f"{output['name']} ="
        return [
            Text(entry(i, "name"), half=True),
            Text(f"{path}.unit", half=True, empty="none" if is_equation else "automatic"),
            Text(entry(i, key), label, lines=1 + (len(output[key]) > 64)),
            [Box(f"{path}.start", unit=output.get("unit", ""))] if is_equation else [],
            _solving(path, output),
            [Toggle(usually(f"{path}.hidden", False))] if outputs[1:] or "hidden" in output else [],
            absolute_toggle(path, output),
            [Choice(f"{path}.turn")] if "turn" in output else [],
            [Hint(f"{path}.rule", "")] if outputs[1:] else [],
        ]

    rows = [row(i, output) for i, output in enumerate(outputs)]
    remove = Button(
        "Remove the last",
        lambda page: _with_rows(page.draft | {"output": outputs[:-1]}),
        owns=("output",),
    )
    sheet = Button("Use a budget sheet instead", budget_sheet.start_a_sheet)
    check = Toggle(usually("check_units", True))
    return [
        rows,
        check,
        Button("Add a formula", add, owns=("output",)),
        [remove] if len(outputs) > 1 else [],
        sheet,
    ]


def inputs(page: State) -> Controls:
    if "budget" in page.draft:
        return []
    return input_table(page, _used(page.draft), lambda _, draft: _with_rows(draft))


def limits(page: State) -> Controls:
    stated = stated_outputs(page.draft) or [0]
    at = page.position(len(stated))
    path = "budget" if "budget" in page.draft else f"output.{stated[at]}"
    results = page.evaluation.results
    unit = results[at].unit if at < len(results) else ""
    return limit_boxes(f"{path}.", unit)


def _correlation_table(page: State) -> Table:
    return Table(("Input", "Input", "r"), tuple(map(tuple, page.draft.get("correlations", ()))))


def _store_correlations(page: State, table: Table) -> Data:
    rows = table.without_empty_rows().rows
    return page.draft | {"correlations": [[str(a), str(b), r] for a, b, r in rows]}


def _simultaneous_text(page: State) -> str:
    return "; ".join(map(", ".join, page.draft.get("simultaneous", ())))


def _store_simultaneous(page: State, text: Any) -> Data:
    groups = (re.findall(r"[^\s,]+", group) for group in text.split(";"))
    return page.draft | {"simultaneous": [group for group in groups if group]}


correlations: Controls = [
    Grid(Binding("correlations", _correlation_table, _store_correlations)),
    Text(Binding("simultaneous", _simultaneous_text, _store_simultaneous)),
    Hint(
        "together",
        "Name them as V, I, phi. A semicolon starts another set. "
        "The coefficients of one fit are such a set too.",
    ),
]

OPTIONS: Controls = (
    Group("Correlations", correlations, open=False),
    Group("Decision", limits, guard_band, open=False),
    Group("Nonlinearity", Toggle("second_order"), open=False),
    coverage,
)
CONTROLS: Controls = (
    lambda page: Group(
        "Budget sheet" if "budget" in page.draft else "Formulas",
        formulas,
        result_picker("Output in view"),
        name="Formulas",
    ),
    inputs,
    OPTIONS,
)
TABS = (
    Tab(
        "Result",
        views.formulas_and_contributions,
        views.distribution,
        common.budget,
        views.sheet_totals,
        controls=budget_sheet.sheet,
    ),
    Tab("Table", views.table_use, controls=budget_sheet.table),
    Tab("Sensitivities", views.sensitivities),
    Tab("Outputs", common.results_table, views.joint),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
