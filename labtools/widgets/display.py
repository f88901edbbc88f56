"""Views outside a workbench: in a cell of a notebook, or as plotly's own figures."""

import contextlib
import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import traitlets

from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.documents.summary import summary
from labtools.study.core import Evaluation
from labtools.views import common
from labtools.views.blocks import Block, Blocks, View, as_json, flatten
from labtools.views.figure import Figure, literal
from labtools.views.scene import Scene
from labtools.widgets.panels import standard_layout
from labtools.widgets.web import DRAWING, WebWidget, assets

if TYPE_CHECKING:
    import plotly.graph_objects as go

_WIDGET = "application/vnd.jupyter.widget-view+json"


class _Shown(WebWidget):
    _esm = assets(*DRAWING, "show.js")
    _css = assets("results.css")
    blocks = traitlets.Unicode().tag(sync=True)


def show(*views: Blocks) -> WebWidget:
    """Display figures and tables in a cell, without sending plotly.js with each.

    Parameters
    ----------
    *views
        What views returned: figures, tables, sentences, or lists of them.
    """
    blocks = [as_json(block) for view in views for block in flatten(view)]
    return _Shown(blocks=json.dumps(blocks, allow_nan=False))


def _blocks(evaluation: Evaluation, views: Iterable[View]) -> Iterator[Block]:
    """Without the views that this evaluation has too little for."""
    for view in dict.fromkeys(views):
        with contextlib.suppress(InputError):
            yield from flatten(view(evaluation))


def widget_of(evaluation: Evaluation) -> WebWidget:
    """The results and warnings, above the first plot of its workbench and the contributions."""
    first = _blocks(evaluation, standard_layout(evaluation.study)[1][0].views)
    plot = [block for block in first if isinstance(block, Figure | Scene)][:1]
    return show(summary(evaluation), plot, [*_blocks(evaluation, [common.contributions])])


def bundle(evaluation: Evaluation) -> Data:
    model = widget_of(evaluation).model_id
    return {_WIDGET: {"version_major": 2, "version_minor": 1, "model_id": model}}


def plots(evaluation: Evaluation) -> dict[str, "go.Figure"]:
    """In the order of the tabs. The page draws the contributions without plotly."""
    import plotly.graph_objects as go

    tabs = standard_layout(evaluation.study)[1]
    first, *others = (tab.views for tab in tabs if not tab.shows_draft)
    views = [*first, common.contribution_bars, *(view for views in others for view in views)]
    found: dict[str, go.Figure] = {}
    for block in _blocks(evaluation, views):
        if isinstance(block, Figure | Scene):
            title = block.title + (f" ({len(found) + 1})" if block.title in found else "")
            spec = block.spec()
            del spec["layout"]["height"]  # that of a crowded page
            spec["layout"] |= {"title": {"text": literal(block.title)}, "separators": ".\u202f"}
            found[title] = go.Figure(spec)
    return found
