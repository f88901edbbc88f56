"""A calibration's controls and tabs."""

import re
from dataclasses import dataclass, replace
from typing import Any

from labtools.base.numbers import NUMBER, parse_number
from labtools.base.paths import Data, get_path, set_path
from labtools.gum.inputs import MAX_COMPONENTS
from labtools.gum.ways import WAYS, with_way
from labtools.views import common
from labtools.widgets.certificate import entry
from labtools.widgets.controls import (
    TWIN,
    Amount,
    Binding,
    Box,
    Button,
    Choice,
    Controls,
    Group,
    Hint,
    Slider,
    Text,
    bound,
    round_up,
)
from labtools.widgets.importing import LoadTable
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
from labtools.widgets.uncertainty import degrees_of_freedom, shape_parameter
from labtools.workbooks.calibration import keeping_controls, plots, standard_controls, views
from labtools.workbooks.calibration.budget import RECORD
from labtools.workbooks.calibration.formula_controls import KeepingControls, formula
from labtools.workbooks.calibration.study import CalibrationEvaluation, CalibrationStudy

_WAYS = ("expanded", "probability", "half_width", "standard", "resolution")
_LAYOUT = (
    "Give a column “reference” and a column “indication”. Repeats are further rows, or the columns "
    "“indication 1”, “indication 2” and so on. Optional columns: point, section, unit, range, "
    "resolution, mpe, cmc and u(reference). “As found” and “as left” are sections, or two columns."
)


def _evaluation(page: State) -> CalibrationEvaluation:
    assert isinstance(page.evaluation, CalibrationEvaluation)
    return page.evaluation


def _open_tab(page: State, title: str) -> Data:
    if not page.is_step:
        page.tab = next(i for i, tab in enumerate(TABS) if tab.title == title)
    return page.draft


class _LoadReadings(LoadTable):
    def apply(self, page: State, value: Any, content: bytes) -> Data:
        """The tab “Readings” has the controls for a file that cannot be read at once."""
        draft = super().apply(page, value, content)
        return draft if page.upload and page.upload.table else _open_tab(page, "Readings")


class _BareSlider(Slider):
    """Without a box, since the wide one above it shows its value."""

    def describe(self, page: State) -> Data:
        return super().describe(page) | {"bare": True}


def amount(page: State, path: str, empty: str = "none") -> Controls:
    """A box for a number or a text, and a slider for its first number."""
    given, box = get_path(page.draft, path), Amount(path, empty=empty)
    size, unit = given, page.key(path).unit or ""
    if (
        parts := re.fullmatch(rf"((?>{NUMBER})) *(%|[^\W\d]\S*)", given)
        if isinstance(given, str)
        else None
    ):
        size, unit = parse_number(parts[1]), parts[2]
    if not isinstance(size, int | float):
        return box

    def store(page: State, new: Any) -> Data:
        return set_path(
            page.draft, path, f"{new} {unit}" if parts and not isinstance(new, str) else new
        )

    return [
        box,
        _BareSlider(
            Binding(path + TWIN, lambda _: size, store),
            box.completed(page).label,
            unit,
            0,
            round_up(size),
        ),
    ]


@dataclass(frozen=True)
class _EffectControls(KeepingControls):
    """For the standard, and for a further source. Their amounts may be text."""

    @property
    def is_component(self) -> bool:
        return True

    @property
    def way(self) -> str | None:
        return "half_width" if (way := super().way) == "data sheet" else way

    def in_way(self, way: str | None) -> Data:
        return self.quantity if way == self.way else with_way(self.quantity, way, None, 0)

    def way_choice(self, label: str = "Uncertainty as") -> Choice:
        own = (None, *_WAYS[:-1]) if self.path == "reference" else _WAYS
        options = {way: WAYS[way].words for way in (*own, self.way)}
        return replace(super().way_choice(label), options=options)

    def controls(self, most: float = 0) -> Controls:
        path, way = self.path, WAYS[self.way]
        return [
            self.way_choice(),
            self.distribution_choice() or [],
            amount(self.page, f"{path}.{way.key}", "") if way.key else self.amount(),
            [Box(f"{path}.{key}") for key in way.further_keys],
            [
                Box(f"{path}.{key}", empty="none")
                for key in ("range", "digit")
                if key in self.quantity
            ],
            shape_parameter(path, self.shape, self.unit),
            [degrees_of_freedom(path, "∞")]
            if way.has_distribution and (path != "reference" or "dof" in self.quantity)
            else [],
        ]


def _from_table(page: State, role: str) -> str:
    """What an empty box means."""
    has_cells = not page.awaits_table and any(role in p.cells for p in _evaluation(page).points)
    return "from the table" if has_cells else "none"


def instrument(page: State) -> Controls:
    draft = page.draft
    texts = " ".join(str(draft.get(key)) for key in ("mpe", "components", "coverage"))
    texts += str({key: item for key, item in draft["reference"].items() if key != "record"})
    needs_range = "range" in draft or (page.fault and page.fault.key == "range")
    has_column = any(point.range_text for point in _evaluation(page).points)
    return [
        amount(page, "resolution", _from_table(page, "resolution")),
        Amount(
            "mpe", empty=_from_table(page, "mpe").replace("none", "none, or as 0.05 % + 3 digits")
        ),
        [Amount("range", empty="none")]
        if needs_range or ("range" in texts and not has_column)
        else [],
    ]


def standard(page: State) -> Controls:
    to_its_tab = Button("Its record…", lambda page: _open_tab(page, "Standard"))
    if (keys := get_path(page.draft, RECORD)) is None:
        given = _EffectControls(page, "reference", page.key("reference").unit or "")
        in_table = _from_table(page, "u_reference") != "none"
        return [
            standard_controls.MENU,
            [Hint("reference.in-table", "The table gives its uncertainty.")] if in_table else [],
            given.controls(),
            Amount("reference.drift", empty="none"),
            to_its_tab,
        ]
    used = None if page.fault else _evaluation(page).result.details.get("standard")
    about = str(keys.get("name", "A new record"))
    if used:
        about += f": calibrated {used['date']}" + (f", due {used['due']}" if used["due"] else "")
    return [
        Hint("reference.about", about),
        standard_controls.MENU,
        Text(entry("date"), "This job's date", empty="year-month-day", half=True),
        Amount("reference.drift", empty="from its record", half=True),
        to_its_tab,
    ]


def repeatability(page: State) -> Controls:
    def store(page: State, size: Any) -> Data:
        return set_path(
            page.draft, "repeatability" if size is None else "repeatability.standard", size
        )

    known = replace(bound("repeatability.standard"), set=store, owns=("repeatability",))
    return [
        Amount(known, "s of one reading, if known", empty="from each point's readings"),
        [degrees_of_freedom("repeatability", "∞")] if "repeatability" in page.draft else [],
    ]


def sources(page: State) -> Controls:
    every, unit = list(page.draft.get("components", ())), page.key("components").unit or ""
    whole = dict.fromkeys(point.section for point in _evaluation(page).points if point.section)
    sections = dict.fromkeys([*(part for name in whole for part in name.split(", ")), *whole])

    def group(at: int) -> Group:
        path, rest = f"components.{at}", [*every[:at], *every[at + 1 :]]
        options = {None: "Every section"} | {name: name for name in sections}
        return Group(
            every[at].get("name") or f"Source {at + 1}",
            Text(f"{path}.name"),
            _EffectControls(page, path, unit).controls(),
            [Choice(f"{path}.section", options=options)]
            if sections or "section" in every[at]
            else [],
            Button(
                "Remove this source",
                lambda p: set_path(p.draft, "components", rest or None),
                f"{path}.remove",
                ("components",),
            ),
            name=path,
            open=not every[at].get("half_width", True),  # a new one
        )

    taken = {each.get("name") for each in every}
    name = next(name for n in range(1, 100) if (name := f"Source {n}") not in taken)
    more = [*every, {"name": name, "half_width": 0}]
    add = Button(
        "Add a source", lambda p: p.draft | {"components": more}, "components.add", ("components",)
    )
    return [list(map(group, range(len(every)))), [add] if len(every) < MAX_COMPONENTS else []]


def point_in_view(page: State) -> Controls:
    """Under the headings of their sections and ranges."""
    points = _evaluation(page).points
    position = replace(bound("view.result"), get=lambda page: page.position(len(points)))
    names = {
        i: (f"{point.group} ▸ " if point.group else "") + point.where[0].upper() + point.where[1:]
        for i, point in enumerate(points)
    }
    return Choice(position, "Point in view", names) if points[1:] else []


def controls(page: State) -> Controls:
    """A formula for every row comes first, and what it does not need is folded."""
    is_usual = not CalibrationStudy.kind_of_table(page.draft)
    label, empty = ("Unit of the results", "the table's") if is_usual else ("Unit", "automatic")
    return [
        _LoadReadings("readings.load", "Load the readings…"),
        Text("unit", label, empty=empty, half=True),
        point_in_view,
        [] if is_usual else formula,
        Group("Instrument", instrument, open=is_usual, name="" if is_usual else "instrument"),
        Group("Standard", standard, open=is_usual, name="" if is_usual else "standard"),
        Group("Repeatability", repeatability, open=False),
        Group("Further sources", sources),
        formula if is_usual else [],
        Group("Decision", guard_band, open=False),
        coverage,
    ]


CONTROLS: Controls = controls
TABS = (
    Tab("Result", plots.errors, common.contributions, views.budget),
    Tab("Readings", plots.errors, controls=Readings(further=Hint("layout", _LAYOUT))),
    Tab("All points", plots.all_errors, views.points_table),
    Tab("U by source", plots.u_by_source, common.contributions),
    standard_controls.TAB,
    keeping_controls.TAB,
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(values=False),
)
