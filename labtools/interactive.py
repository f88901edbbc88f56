"""For a script or a notebook's cell: new studies, plots, and how an evaluation shows itself."""

from typing import TYPE_CHECKING, Any

from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.base.version import FORMAT
from labtools.former_names import PlotsByTitle
from labtools.study.core import NOTEBOOK_DISPLAY, Evaluation, Study
from labtools.study.workbook import study_class

if TYPE_CHECKING:
    import plotly.graph_objects as go


def new_study(method: str, **keys: Any) -> Study:
    """Make a study from the keys of a study file.

    Parameters
    ----------
    method : str
        The workbook's name, such as ``"air-gauge"``.
    **keys
        The study's keys. `readings` may be a DataFrame, a dict of columns, or a path.

    Returns
    -------
    Study
    """
    return study_class(method)(**{"format": FORMAT, "method": method, **keys})


def plots(evaluation: Evaluation) -> dict[str, "go.Figure"]:
    """Get the plots that a workbench shows.

    Parameters
    ----------
    evaluation : Evaluation
        The results to plot.

    Returns
    -------
    dict
        Plotly figures, by their titles.
    """
    if not isinstance(evaluation, Evaluation):
        raise InputError("plots takes an evaluation. Make one with study.evaluate().")
    from labtools.widgets import display  # slow to import, and seldom needed

    return PlotsByTitle(display.plots(evaluation))


def _as_html(evaluation: Evaluation) -> str:
    from labtools.documents.summary import summary

    return summary(evaluation)


def _as_widget(evaluation: Evaluation) -> Data:
    """What a notebook displays, by its media types."""
    from labtools.widgets import display

    return display.bundle(evaluation)


NOTEBOOK_DISPLAY.update(html=_as_html, bundle=_as_widget)
