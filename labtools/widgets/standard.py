"""A workbook's standard controls and tabs."""

from collections.abc import Sequence

from labtools.study.core import Study
from labtools.study.workbook import Part, part_of
from labtools.views import common
from labtools.widgets.controls import Controls
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    monte_carlo_tab,
    planning_tab,
    result_picker,
)

CONTROLS = Part[Controls]("controls", "CONTROLS")
TABS = Part[Sequence[Tab]]("controls", "TABS")

# For a workbook that has none of its own.
_CONTROLS: Controls = (result_picker("Result in view"), coverage)
_TABS = (
    Tab("Result", common.contributions, common.budget),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)


def standard(study: Study) -> tuple[Controls, Sequence[Tab]]:
    return part_of(study.method, CONTROLS, _CONTROLS), part_of(study.method, TABS, _TABS)
