"""The formula, with a group of controls for each of its inputs."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.formula.tree import CONSTANTS, Measured, Symbol, walk
from labtools.gum.inputs import Input
from labtools.gum.ways import KEYS_WITH_VALUE
from labtools.tables.headings import other_names
from labtools.widgets.controls import (
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    Text,
    bound,
)
from labtools.widgets.state import State
from labtools.widgets.uncertainty import InputControls
from labtools.workbooks.calibration.formula import is_usual, parsed
from labtools.workbooks.calibration.keys import FROM_TABLE, MAX_ROW_INPUTS, USUAL_FORMULA
from labtools.workbooks.model.input_table import absolute_toggle

_NOT_OF_THE_UNCERTAINTY = ("section", "value_column", "drift")


@dataclass(frozen=True)
class KeepingControls(InputControls):
    """Another way of giving the uncertainty leaves the entry's other keys as they are."""

    def _binding(self, key: str, value: Any, change: Callable[[Any], Data]) -> Binding:
        kept = {
            name: self.quantity[name] for name in _NOT_OF_THE_UNCERTAINTY if name in self.quantity
        }

        def changed(new: Any) -> Data:
            entry = change(new) | kept
            return set_path(entry, "value", None) if "value_column" in entry else entry

        return super()._binding(key, value, changed)

    def as_input(self) -> Input | None:
        """It differs from point to point."""
        return None

    def way_choice(self, label: str = "Uncertainty as") -> Choice:
        choice = super().way_choice(label)
        absent = KEYS_WITH_VALUE if "value_column" in self.quantity else ()
        return replace(choice, options={k: v for k, v in choice.options.items() if k not in absent})


def _headings(draft: Data) -> list[str]:
    table = draft.get("readings")
    return [table.heading(i) for i in range(min(200, len(table.header)))] if table else []


def _is_blank(entry: Data) -> bool:
    return not entry.keys() - {"unit", "value_column"}


def _used(draft: Data) -> list[str] | None:
    """The names that the formula takes as inputs; None while it cannot be read."""
    inputs = draft.get("inputs", {})
    with contextlib.suppress(InputError):
        node = parsed(str(draft["formula"]), [n for n, q in inputs.items() if not _is_blank(q)])
        parts = (part for part in walk(node) if isinstance(part, Symbol))
        names = dict.fromkeys(
            p.possible_input if isinstance(p, Measured) else p.name for p in parts
        )
        return [
            n for n in names if n and n not in FROM_TABLE and (n in inputs or n not in CONSTANTS)
        ]
    return None


def _store_formula(page: State, text: str | None) -> Data:
    """Each new name gets an input. It takes its value from a column that is called so, if any."""
    draft = set_path(page.receiving("data"), "turn", None)
    if whole := re.fullmatch(r"(\w+)\s*=([^=]+)", text or ""):
        draft, text = (
            set_path(draft, "name", None if whole[1] == "E" else whole[1]),
            whole[2].strip(),
        )
    draft = draft | {"formula": text or USUAL_FORMULA}
    if (used := _used(draft)) is None:
        return draft
    inputs = {n: q for n, q in draft.get("inputs", {}).items() if n in used or not _is_blank(q)}
    for name in [name for name in used if name not in inputs][: MAX_ROW_INPUTS + 1]:
        own = [h for h in _headings(draft) if name.casefold() in other_names(h, None)]
        inputs[name] = {"unit": ""} | ({"value_column": own[0]} if len(own) == 1 else {})
    return draft | {"inputs": inputs}


def _input(page: State, name: str, is_used: bool) -> Controls:
    path = f"inputs.{name}"
    entry, headings = get_path(page.draft, path), _headings(page.draft)
    unit = str(entry.get("unit", ""))

    def store_column(page: State, column: str | None) -> Data:
        gone = dict.fromkeys(f"{path}.{key}" for key in ("value", *KEYS_WITH_VALUE))
        return page.with_changes((gone if column else {}) | {f"{path}.value_column": column})

    columns = {
        h if headings.count(h) == 1 else str(i): f"From “{h}”" for i, h in enumerate(headings, 1)
    }
    source = replace(bound(f"{path}.value_column"), set=store_column, owns=(f"{path}.value",))
    given = KeepingControls(page, path, unit, takes=("data sheet",))
    has_value = "value_column" in entry or not KEYS_WITH_VALUE.isdisjoint(entry)
    remove = Button(
        "Remove this input", lambda p: set_path(p.draft, path, None), f"{path}.remove", (path,)
    )
    return Group(
        f"Input {name}",
        Choice(source, "Its value", {None: "The same at every point", **columns}, half=True),
        Text(f"{path}.unit", half=True),
        [] if has_value else Box(f"{path}.value", "Value", unit, empty="0"),
        absolute_toggle(path, entry),
        given.controls(),
        given.component_groups(),
        [] if is_used else remove,
        name=path,
        aside="" if is_used else "not in use",
    )


def formula(page: State) -> Controls:
    draft, used = page.draft, _used(page.draft)
    is_own = not is_usual(str(draft["formula"]))
    binding = replace(bound("formula"), set=_store_formula, owns=("name", "inputs", "turn"))
    inputs = draft.get("inputs", {})
    shown = [n for n in inputs if used is None or n in used or not _is_blank(inputs[n])]
    is_of_rows = is_own and not re.search("|".join(FROM_TABLE), str(draft["formula"]))
    return Group(
        "Formula",
        Text(binding, "Formula for each point", lines=2, empty=USUAL_FORMULA),
        Hint(
            "formula.hint",
            "Each new name becomes an input. Without “indication” and “reference”, each row is "
            "evaluated by itself.",
        ),
        [Text("name", empty="Error")] if is_own or "name" in draft else [],
        absolute_toggle("", draft) if is_of_rows or "absolute" in draft else [],
        [Choice("turn")] if "turn" in draft else [],
        [_input(page, name, used is None or name in used) for name in shown],
        open=is_own,
        name=f"formula.{is_own}",  # a group stays as it was folded, unless its name changes
    )
