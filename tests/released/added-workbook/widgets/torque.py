from labtools.views import common
from labtools.widgets.controls import Group, Slider
from labtools.widgets.page import Tab
from labtools.widgets.panels import coverage, uncertainty

CONTROLS = (
    Group("Mass", Slider("mass.value", "Value", "kg", 1, 50), uncertainty("mass", "kg")),
    coverage,
)
TABS = (Tab("The lever", common.budget),)
