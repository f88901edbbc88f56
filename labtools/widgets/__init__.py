"""The workbench and its controls, for notebooks."""

from labtools.widgets.controls import Box, Choice, Group, Slider, Text, Toggle
from labtools.widgets.display import show
from labtools.widgets.exercises import Exercises
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    coverage,
    decision_tab,
    guard_band,
    planning_tab,
    result_picker,
    uncertainty,
)
from labtools.widgets.readings import Readings
from labtools.widgets.workbench import Step, Workbench, explore

__all__ = [
    "Box",
    "Choice",
    "Exercises",
    "Group",
    "Readings",
    "Slider",
    "Step",
    "Tab",
    "Text",
    "Toggle",
    "Workbench",
    "coverage",
    "decision_tab",
    "explore",
    "guard_band",
    "planning_tab",
    "result_picker",
    "show",
    "uncertainty",
]
