"""The controls and tabs for a Python function."""

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path
from labtools.formula.quantities import LabelledQuantity
from labtools.propagation.study import FunctionStudy
from labtools.views import common
from labtools.widgets.controls import Controls, Group, Hint, Slider
from labtools.widgets.page import Tab
from labtools.widgets.panels import (
    decision_tab,
    monte_carlo_tab,
    planning_tab,
    result_picker,
    round_up,
)
from labtools.widgets.state import State
from labtools.widgets.uncertainty import InputControls
from labtools.workbooks.model import views
from labtools.workbooks.model.controls import OPTIONS
from labtools.workbooks.model.input_table import value_slider

MAX_OPEN = 20


def _reach(quantity: Data) -> tuple[float, float]:
    """The ends of the sliders for its value and its u. An estimate of zero has room too."""
    try:
        given = LabelledQuantity.parse(quantity).as_input("")
    except InputError:
        return 1, 1
    return round_up(max(abs(given.value), 2 * given.u)), round_up(given.u)


def inputs(page: State) -> Controls:
    study = page.evaluation.study
    assert isinstance(study, FunctionStudy)

    def row(name: str, quantity: Data) -> Group:
        path, unit = f"inputs.{name}", str(quantity.get("unit", ""))
        reach, most = _reach(get_path(page.start, path, quantity))
        given = InputControls(page, path, unit, takes=("data sheet",))
        uncertainty: Controls = [
            given.controls(),
            given.add_component("+ Component"),
            given.component_groups(),
        ]
        if shape := study.function.distributions.get(name):
            uncertainty = [
                Slider(f"{path}.standard", "", unit, 0, most),
                Hint(f"{path}.shape", f"It keeps the shape of its {shape.name} distribution."),
            ]
        return Group(
            f"Input {name}",
            value_slider(path, quantity, reach),
            uncertainty,
            open=len(study.inputs) <= MAX_OPEN,
            aside=views.sketch(study.as_input(name)) if name in study.inputs else "",
        )

    earlier = [
        Group(f"Input {name}", Hint(f"earlier.{name}", result.text), aside="an earlier result")
        for name, result in study.function.earlier.items()
    ]
    return [[row(name, quantity) for name, quantity in page.draft["inputs"].items()], earlier]


CONTROLS: Controls = (result_picker("Output in view"), inputs, OPTIONS)
TABS = (
    Tab("Result", views.distribution, common.contributions, common.budget),
    Tab("Outputs", common.results_table, views.joint),
    decision_tab(),
    monte_carlo_tab(),
    planning_tab(),
)
