"""The CMM's controls and tabs."""

import functools
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError, join_names
from labtools.base.keys import key_at
from labtools.base.paths import Data, get_path, set_path
from labtools.study.examples import example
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
    bound,
    one_of_two,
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
    round_up,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.cmm import views
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.drawing import MAX_CHARACTERISTICS
from labtools.workbooks.cmm.drawing_controls import drawing_files
from labtools.workbooks.cmm.kinds import KINDS
from labtools.workbooks.cmm.study import point_in_view


@functools.cache
def _example_parts() -> dict[str, Data]:
    return {part["kind"]: part for part in example("cmm", "every-kind").to_data()["characteristic"]}


def _in_view(page: State) -> tuple[str, Data]:
    path = f"characteristic.{page.position(len(page.draft['characteristic']))}"
    return path, get_path(page.draft, path)


def _as_kind(own: Data, name: str) -> tuple[Data, str]:
    """A characteristic as another kind, with all that this kind can take; and what else it has."""
    old, new = KINDS[own["kind"]], KINDS[name]
    kept = ["name", "nominal_points", *new.limit_keys]
    if (old.limit_keys, old.measured_key) == (new.limit_keys, new.measured_key):
        kept.append(new.measured_key)
    usual = _example_parts()[name]["points"]
    points = {letter: own["points"].get(letter, usual[letter]) for letter in new.model.points}
    part = {key: own[key] for key in kept if key in own} | {"kind": name, "points": points}
    labels = [key_at(Characteristic, key).label for key in own if key not in part]
    labels += [f"point {letter}" for letter in own["points"] if letter not in points]
    said = f"This kind does not take: {join_names(labels)}." if labels else ""
    if added := join_names(letter for letter in points if letter not in own["points"]):
        said += f" Enter the coordinates of {added}: they are now an example's."
    if own.get(old.measured_key) is not None and new.measured_key not in part:
        part["nominal_points"] = True  # or else the points would pass in place of the measurement
    return part, said.strip()


def characteristic(page: State) -> Controls:
    """Which characteristic is in view, and its kind."""
    path, own = _in_view(page)
    all_of_them = page.draft["characteristic"]
    names = {
        i: f"{i + 1}. {c.get('name') or KINDS[c['kind']].name}" for i, c in enumerate(all_of_them)
    }
    position = replace(bound("view.result"), get=lambda page: page.position(len(names)))

    def change_kind(page: State, new: str) -> Data:
        if new == own["kind"]:
            return page.draft
        is_untouched = own == _example_parts()[own["kind"]] or own in page.start["characteristic"]
        if is_untouched and (page.is_example or page.is_step):
            page.notice = "The points and limits are those of this kind's example."
            return set_path(page.draft, path, _example_parts()[new])
        part, page.notice = _as_kind(own, new)
        return set_path(page.draft, path, part)

    kind = Binding(f"{path}.kind", lambda _: own["kind"], change_kind)
    return [
        [Choice(position, "Characteristic in view", names)] if len(names) > 1 else [],
        Choice(kind, options={key: f"{each.group} ▸ {each.name}" for key, each in KINDS.items()}),
        Hint("points", KINDS[own["kind"]].points),
    ]


class _Points(Grid):
    """A grid that also gets the scene's events: a point is chosen, or moved `to` or `by`."""

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        if value["action"] != "move":
            return super().apply(page, value, content)
        name = value["point"]
        if (at := get_path(page.draft, self.key).get(name)) is None:  # the kind has just changed
            return page.draft
        draft = set_path(page.draft, "view.point", name)
        if "by" in value:
            moved = zip(at, value["by"], strict=True)
            value = {"to": [x if isinstance(x, str) else x + step for x, step in moved]}
        if "to" not in value:
            return draft
        to = [x if isinstance(x, str) else round(float(x), 9) for x in value["to"]]
        return set_path(draft, f"{self.key}.{name}", to)


def points(page: State) -> Controls:
    """Sliders for the chosen point, and a grid of them all."""
    path, own = _in_view(page)
    kind = KINDS[own["kind"]]
    rows = tuple((name, *own["points"][name]) for name in kind.model.points)
    table = Table(("Point", "x (mm)", "y (mm)", "z (mm)"), rows)

    def store(page: State, new: Table) -> Data:
        moved = {name: list(row[1:]) for name, row in zip(kind.model.points, new.rows, strict=True)}
        return set_path(page.draft, f"{path}.points", moved)

    point = point_in_view(kind, get_path(page.draft, "view.point"))
    chosen = replace(bound("view.point"), get=lambda _: point)
    columns = [[x for x in table.cells(i) if not isinstance(x, str)] or [0] for i in (1, 2, 3)]
    margin = round_up(max(max(xs) - min(xs) for xs in columns) / 4)
    sliders = []
    for i, (axis, xs) in enumerate(zip("xyz", columns, strict=True)):
        low, high = margin * (min(xs) // margin - 1), margin * (max(xs) // margin + 2)
        sliders.append(Slider(f"{path}.points.{point}.{i}", f"{axis} of {point}", "mm", low, high))
    return [
        Choice(chosen, options={name: name for name in kind.model.points}),
        sliders,
        _Points(Binding(f"{path}.points", lambda _: table, store), "Points", grows=False, names=1),
    ]


def limits(page: State) -> Controls:
    """The drawing's nominal and tolerance, as far as the kind takes them."""
    path, own = _in_view(page)
    kind = KINDS[own["kind"]]

    def deviation(side: int, label: str) -> Box:
        binding = one_of_two(f"{path}.deviations", side, 0)
        return Box(binding, label, "arcsec" if kind.is_angle else "µm", empty="none")

    boxes: dict[str, Controls] = {
        "nominal_mm": Box(f"{path}.nominal_mm", empty="none"),
        "nominal_deg": Box(f"{path}.nominal_deg", empty="none"),
        "tolerance_um": Slider(f"{path}.tolerance_um", high=100, step=1, empty="none"),
        "deviations": [deviation(0, "Lower deviation"), deviation(1, "Upper deviation")],
    }
    empty = "none" if own.get("nominal_points") else "as drawn"
    value = Box(f"{path}.{kind.measured_key}", empty=empty)
    is_nominal = usually(f"{path}.nominal_points", False)
    nominal = Toggle(is_nominal, "The points are nominal, not measured")
    return [*(boxes[key] for key in kind.limit_keys), value, nominal]


def part(page: State) -> Controls:
    """Name, add and remove characteristics."""
    path, own = _in_view(page)
    listed = list(page.draft["characteristic"])
    at = page.position(len(listed))

    def add(page: State) -> Data:
        if len(listed) >= MAX_CHARACTERISTICS:
            raise InputError(f"A part has at most {MAX_CHARACTERISTICS:,} characteristics.")
        like = {key: own[key] for key in own if not key.startswith("measured")} | {"name": ""}
        draft = page.draft | {"characteristic": [*listed, like]}
        return set_path(draft, "view.result", len(listed))

    others = listed[:at] + listed[at + 1 :]
    remove = Button(
        "Remove it", lambda page: page.draft | {"characteristic": others}, owns=("characteristic",)
    )
    name = Text(f"{path}.name", "Name of the one in view", empty=KINDS[own["kind"]].name)
    return [
        name,
        Box("view.marked_above"),
        Button("Add a characteristic", add, owns=("characteristic",)),
        [remove] if others else [],
    ]


_MACHINE = (
    Slider("machine.mpe_constant_um", low=0.1, high=10, step=0.1),
    Slider("machine.mpe_um_per_m", high=20, step=0.1),
    Slider("machine.divisor", low=1, high=5, step=0.01, empty="from test"),
)
_DIRECTIONS = Choice("view.axis"), Choice("view.plane")

CONTROLS: Controls = (
    Group("Characteristic", characteristic),
    Group("Points", points),
    Group("Decision", limits, guard_band),
    Group("Machine", _MACHINE),
    coverage,
)
TABS = (
    Tab("Result", views.scene, views.budget),
    Tab("Sweep and map", views.sweep, views.position_map, controls=_DIRECTIONS),
    Tab("Machine", views.machine, below=Readings("Length errors")),
    Tab("Part", views.part, common.contributions, controls=[part, drawing_files]),
    decision_tab(),
    monte_carlo_tab(views.folding),
    planning_tab(values=False),
)
