"""The gauge block's controls, with a group for each input, and its tabs."""

from collections.abc import Iterator

from labtools.gum.ways import KEYS_WITH_VALUE
from labtools.views import common
from labtools.widgets.controls import FIELD_UNIT, Box, Choice, Controls, Group, Hint, Slider
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    guard_band,
    monte_carlo_tab,
    planning_tab,
    result_picker,
    uncertainty,
)
from labtools.widgets.readings import Readings
from labtools.widgets.state import State
from labtools.workbooks.gauge_block import set_views as sets
from labtools.workbooks.gauge_block import views
from labtools.workbooks.gauge_block.study import LABELS, GaugeBlockEvaluation

# The model is linear in the other inputs, so a limit of theirs would change no sensitivity.
_THERMAL = ("alpha", "temperature")


def quantity(
    key: str, unit: str | None, reach: float, most: float, *, scale: float = 1, open: bool = False
) -> Group:
    """An input's value, up to ±`reach`; its uncertainty, up to `most`; and its limit."""
    path, low = f"inputs.{key}", 0 if key == "alpha_per_k" else -reach

    def controls(page: State) -> Iterator[Controls]:
        if _is_in_table(page, key):
            yield Hint(f"{path}.in-table", "Each block's value comes from the table.")
        elif KEYS_WITH_VALUE.isdisjoint(page.draft["inputs"][key]):
            yield Slider(f"{path}.value", "", unit, low, reach, scale=scale)
        if _is_in_table(page, f"u_{key}"):
            yield Hint(f"{path}.u-in-table", "Each block's u comes from the table.")
        else:
            yield uncertainty(path, unit, most, scale=scale)
        if key.startswith(_THERMAL) and page.draft["sensitivities"] == "limits":
            yield Box(f"{path}.limit", "", unit, scale=scale, empty="none")

    return Group(LABELS[key], lambda page: list(controls(page)), open=open)


def _is_in_table(page: State, field: str) -> bool:
    assert isinstance(page.evaluation, GaugeBlockEvaluation)
    return "readings" in page.draft and getattr(page.evaluation.block, field, None) is not None


def length_or_block(page: State) -> Controls:
    if "readings" in page.draft:
        return result_picker("Block in view")
    return Slider("nominal_mm", low=0.5, high=100, step=0.5)


_ROWS = (
    "A set of blocks has a row for each comparison, with its nominal length and its difference. "
    "The template shows the further columns: name, standard and corners."
)

CONTROLS: Controls = (
    length_or_block,
    Choice("sensitivities"),
    quantity("temperature_difference_k", FIELD_UNIT, 0.3, 0.1, open=True),
    quantity("temperature_deviation_k", FIELD_UNIT, 1, 0.5, open=True),
    quantity("alpha_difference_per_k", FIELD_UNIT, 3, 2),
    quantity("alpha_per_k", FIELD_UNIT, 20, 2),
    quantity("reference_nm", FIELD_UNIT, 500, 100),
    quantity("difference_nm", FIELD_UNIT, 1000, 100),
    quantity("off_centre_nm", FIELD_UNIT, 50, 50),
    quantity("drift_nm", FIELD_UNIT, 50, 100),
    Group("Decision", Choice("grade"), guard_band, open=False),
    coverage,
)
TABS = (
    Tab("Result", views.against_length, common.contributions, common.budget),
    Tab(
        "Readings",
        lambda e: sets.deviations(e) if e.is_set else _ROWS,
        controls=Readings("Comparisons"),
    ),
    Tab("Set", sets.deviations, sets.variations, sets.tables),
    Tab("Two ways", views.two_ways),
    Tab("Manual and automated", views.manual_and_automated),
    Tab("Temperature map", views.temperature_maps),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
