"""A model's inputs as a table: a row for each, and the rest of its controls for the chosen row."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from labtools.base.numbers import format_number, format_value
from labtools.base.paths import Data, get_path, set_path
from labtools.base.presentation import Markup
from labtools.base.units import are_alike, is_degrees
from labtools.gum.inputs import Input
from labtools.gum.ways import KEYS_WITH_VALUE
from labtools.tables import text
from labtools.widgets.controls import (
    TWIN,
    Binding,
    Box,
    Button,
    Control,
    Controls,
    Group,
    Hint,
    Slider,
    Text,
    Toggle,
    bound,
    describe_all,
    round_up,
    usually,
)
from labtools.widgets.importing import LoadTable
from labtools.widgets.state import State
from labtools.widgets.uncertainty import InputControls, as_typed
from labtools.workbooks.model import pasted_inputs
from labtools.workbooks.model.views import sketch

HEADER = ("Input", "Value", "Unit", "Uncertainty", "How given", "Distribution", "Share")


class _InputRow(Group):
    """The browser knows which row is chosen, so that choosing costs no step to undo."""

    def __init__(
        self, path: str, title: str, cells: Sequence[Control], details: Controls, aside: str
    ) -> None:
        super().__init__(title, cells, details, aside=aside, name=path)
        self.cells, self.details = cells, details

    def describe(self, page: State) -> Data:
        cells, details = describe_all(self.cells, page), describe_all(self.details, page)
        return {"aside": self.aside, "cells": cells, "details": details}


class _InputTable(Group):
    def describe(self, page: State) -> Data:
        *rows, paste = describe_all(self.controls, page)
        return {"type": "rows", "header": HEADER, "rows": rows, "paste": paste}


class _Paste(Control):
    """The last line of the table. It also gets a block that is pasted into any other."""

    label = "New rows"

    def __init__(self, finish: Callable[[State, Data], Data]) -> None:
        self.finish = finish

    @property
    def key(self) -> str:
        return "inputs"

    def describe(self, page: State) -> Data:
        empty = "Paste rows from a spreadsheet here or above: name, value, unit, uncertainty, …"
        return {"type": "text", "value": "", "empty": empty, "lines": 1}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        place = value if isinstance(value, dict) else {}
        block = text.decode(content, "The pasted block", "utf-8") if place else str(value)
        start = str(place.get("row", "")).removeprefix("group:inputs.")
        inputs, page.notice = pasted_inputs.pasted(
            page.draft.get("inputs", {}), block, start, int(place.get("column", 0))
        )
        return (
            self.finish(page, page.receiving("data") | {"inputs": inputs})
            if block.strip()
            else page.draft
        )


def _value(path: str, quantity: Data, suffix: str = "") -> Binding:
    key, value = f"{path}.value", quantity.get("value", 0)
    return Binding(key + suffix, lambda _: value, lambda page, new: set_path(page.draft, key, new))


def stated_outputs(draft: Data) -> list[int]:
    """The positions of the outputs that give a result."""
    return [i for i, output in enumerate(draft.get("output", ())) if not output.get("hidden")]


def _unit(path: str) -> Binding:
    """A result with limits keeps its unit when the input that gave it that unit is restated."""

    def store(page: State, unit: str) -> Data:
        draft, old = set_path(page.draft, path, unit), get_path(page.draft, path)
        results = page.evaluation.results if old and unit != old and are_alike(old, unit) else ()
        for i, result in zip(stated_outputs(draft), results, strict=False):
            if result.conformity and result.unit == old and not draft["output"][i].get("unit"):
                draft = set_path(draft, f"output.{i}.unit", old)
                page.notice = f"The result {result.name} stays in {old}, as its limits are."
        return draft

    return replace(bound(path), set=store)


def value_slider(path: str, quantity: Data, reach: float, *, twin: bool = False) -> Controls:
    """A slider up to `reach`, and below zero unless the value is positive. Readings need none."""
    value, unit = quantity.get("value", 0), str(quantity.get("unit", ""))
    low = 0 if isinstance(value, int | float) and value > 0 else -reach
    slider = Slider(_value(path, quantity, TWIN if twin else ""), "", unit, low, reach)
    return [slider] if KEYS_WITH_VALUE.isdisjoint(quantity) else []


def absolute_toggle(path: str, entry: Data) -> Controls:
    applies = entry.get("absolute") or is_degrees(str(entry.get("unit", "")))
    return [Toggle(usually(f"{path}.absolute".lstrip("."), False))] if applies else []


def _shown(key: str, content: str = "") -> Hint:
    return Hint(f"{key}.shown", content)


def _share(path: str, share: float | None) -> Hint:
    if share is None or not math.isfinite(share):
        return _shown(f"{path}.share")
    bar = f'<span class="lt-track"><i style="width:{min(100, 100 * abs(share)):.1f}%"></i></span>'
    return _shown(f"{path}.share", Markup(f"{bar}<span>{format_value(100 * share, 10)} %</span>"))


def _uncertainty_cells(given: InputControls, called: str, now: Input | None) -> list[Control]:
    quantity, key = given.quantity, given.amount_key or "standard"

    def store(page: State, size: Any) -> Data:
        """Emptied, an input is exact. A number in an exact one's is a standard uncertainty."""
        is_exact = size is None and not given.is_component
        entry = given.in_way(None) if is_exact else given.with_amount(size or 0)
        return set_path(page.draft, given.path, entry)

    size: Control = _shown(f"{given.path}.u", f"u = {format_number(now.u)}" if now else "")
    if given.amount_key or given.way is None:
        at = Binding(f"{given.path}.{key}", lambda _: quantity.get(key), store)
        size = Box(at, f"Uncertainty of {called}", empty="exact")
    elif given.way == "between":
        size = _shown(f"{given.path}.u", " to ".join(map(as_typed, quantity["between"])))
    way = given.way_choice(f"How the uncertainty of {called} is given")
    if given.way == "expanded" and isinstance(k := quantity.get("k"), int | float):
        way.options = {**way.options, "expanded": f"U at k = {format_number(k, 4)}"}
    if given.way == "probability" and isinstance(p := quantity["probability"], int | float):
        way.options = {**way.options, "probability": f"U at {format_number(100 * p, 6)} %"}
    by_readings = _shown(f"{given.path}.shape", "Student" if given.way else "")
    return [size, way, given.distribution_choice(f"Distribution of {called}") or by_readings]


def _rows(page: State, name: str, in_use: bool, shares: dict[str, float]) -> list[_InputRow]:
    path, quantity = f"inputs.{name}", page.draft["inputs"][name]
    given = InputControls(page, path, str(quantity.get("unit", "")), takes=("data sheet", "column"))
    now = given.as_input()
    slider = value_slider(path, quantity, round_up(quantity.get("value", 0)), twin=True)
    value: Control = _shown(f"{path}.value", format_number(now.value, 8) if now else "")
    if slider:
        value = Box(_value(path, quantity), f"Value of {name}")
    cells = [
        _shown(path, name),
        value,
        Text(_unit(f"{path}.unit"), f"Unit of {name}"),
        *_uncertainty_cells(given, name, now),
        _share(path, shares.get(name)) if in_use else _shown(f"{path}.share", "not in use"),
    ]
    remove = Button(
        "Remove this input", lambda p: set_path(p.draft, path, None), f"{path}.remove", (path,)
    )
    details = [
        slider,
        given.amount(twin=True),
        [LoadTable(f"{path}.load")] if given.way == "column" else [],
        given.further(),
        absolute_toggle(path, quantity),
        given.description(),
        given.add_component(),
        [remove] if not in_use else [],
    ]
    rows = [_InputRow(path, f"Input {name}", cells, details, sketch(now) if now else "")]
    for i, part in enumerate(given.components()):
        own = now and now.components[i]
        called = str(part.quantity.get("name", f"component {i + 1}"))
        cells = [
            Text(f"{part.path}.name", f"Name of component {i + 1} of {name}"),
            *_uncertainty_cells(part, f"{name}: {called}", own),
            _share(part.path, shares.get(f"{name}.{called}")),
        ]
        details = [
            part.amount(twin=True),
            part.further(),
            part.description(),
            part.remove_component(),
        ]
        title = f"Component {called} of {name}"
        rows.append(_InputRow(part.path, title, cells, details, sketch(own) if own else ""))
    return rows


def input_table(
    page: State, used: Sequence[str] | None, finish: Callable[[State, Data], Data]
) -> Controls:
    """`used` is None while a formula cannot be read. `finish` tidies the draft after a paste."""
    results = page.evaluation.results
    shares = {row.name: row.share for row in page.evaluation.result.rows} if results else {}
    names = page.draft.get("inputs", {})
    rows = [_rows(page, name, used is None or name in used, shares) for name in names]
    return _InputTable("Inputs", rows, _Paste(finish))
