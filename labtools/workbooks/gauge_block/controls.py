"""The gauge block's controls, with a group for each input, and its tabs."""

from labtools.views import common
from labtools.widgets.controls import Box, Choice, Controls, Group, Hint, Slider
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
from labtools.workbooks.gauge_block.model import LABELS
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation

# The model is linear in the other inputs, so a limit of theirs would change no sensitivity.
_THERMAL = ("alpha", "temperature")


def quantity(
    key: str, unit: str, reach: float, most: float, *, scale: float = 1, open: bool = False
) -> Group:
    """An input's value, up to ±`reach`; its uncertainty, up to `most`; and its limit."""
    path = f"inputs.{key}"

    def limit(page: State) -> Controls:
        counts = key.startswith(_THERMAL) and page.draft["sensitivities"] == "limits"
        return [
            Box(f"{path}.limit", "Limit for the sensitivities", unit, scale=scale, empty="none")
        ] * counts

    def value(page: State) -> Controls:
        slider = Slider(
            f"{path}.value",
            "Value",
            unit,
            0 if key == "alpha_per_k" else -reach,
            reach,
            scale=scale,
        )
        if _is_in_table(page, key.removesuffix("_nm")):
            return Hint(f"{path}.in-table", "Each block's value comes from the table.")
        return [slider] * page.draft["inputs"][key].keys().isdisjoint({"readings", "between"})

    def doubt(page: State) -> Controls:
        if _is_in_table(page, f"u {key.removesuffix('_nm')}"):
            return Hint(f"{path}.u-in-table", "Each block's u comes from the table.")
        return uncertainty(path, unit, most, scale=scale)

    return Group(LABELS[key][0], value, doubt, limit, open=open)


def _is_in_table(page: State, part: str) -> bool:
    assert isinstance(page.evaluation, GaugeBlockEvaluation)
    field = f"{part.replace(' ', '_')}_nm"
    return "readings" in page.draft and getattr(page.evaluation.block, field, None) is not None


def length_or_block(page: State) -> Controls:
    if "readings" in page.draft:
        return result_picker("Block in view")
    return Slider("nominal_mm", "Nominal length L", "mm", 0.5, 100, 0.5)


_ROWS = (
    "A set of blocks has a row for each comparison, with its nominal length and its difference. "
    "The template shows the further columns: name, standard and corners."
)
_GRADES = {None: "None", "K": "K", "0": "0", "1": "1", "2": "2"}

CONTROLS: Controls = (
    length_or_block,
    Choice("sensitivities", "Take the sensitivities", views.WAYS),
    quantity("temperature_difference_k", "K", 0.3, 0.1, open=True),
    quantity("temperature_deviation_k", "K", 1, 0.5, open=True),
    quantity("alpha_difference_per_k", "10⁻⁶/K", 3, 2, scale=1e-6),
    quantity("alpha_per_k", "10⁻⁶/K", 20, 2, scale=1e-6),
    quantity("reference_nm", "nm", 500, 100),
    quantity("difference_nm", "nm", 1000, 100),
    quantity("off_centre_nm", "nm", 50, 50),
    quantity("drift_nm", "nm", 50, 100),
    Group("Decision", Choice("grade", "ISO 3650 grade", _GRADES), guard_band, open=False),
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
