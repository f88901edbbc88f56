"""Each method's standard controls and tabs, which the module of its name here declares."""

import importlib
import importlib.util
from collections.abc import Sequence

from labtools.methods.study import Study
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

# For a method that has no such module yet.
CONTROLS: Controls = (result_picker("Result in view"), coverage)
TABS = (
    Tab("Result", common.contributions, common.budget),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)


def standard(study: Study) -> tuple[Controls, Sequence[Tab]]:
    name = f"labtools.widgets.{study.method.replace('-', '_')}"
    module = importlib.import_module(name) if importlib.util.find_spec(name) else None
    return getattr(module, "CONTROLS", CONTROLS), getattr(module, "TABS", TABS)
