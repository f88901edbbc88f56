"""Views of a scatter study."""

from labtools.views.outline import Outline
from labtools.workbooks.scatter.study import ScatterEvaluation
from labtools.workbooks.scatter.views.experiment import experiment
from labtools.workbooks.scatter.views.plots import by_group, by_operator
from labtools.workbooks.scatter.views.tables import (
    analysis,
    components,
    figures,
    groups,
    remarks,
    verdict,
)

__all__ = [
    "OUTLINE",
    "analysis",
    "by_group",
    "by_operator",
    "components",
    "experiment",
    "figures",
    "groups",
    "verdict",
]


def _model(evaluation: ScatterEvaluation) -> str:
    if evaluation.crossed:
        return (
            "reading = mean + part + operator + operator × part + repeat, each a random effect. "
            "One measurement's error is the last three, with Satterthwaite's degrees of freedom."
        )
    return (
        "reading = mean + group + repeat, each a random effect (JCGM 100, H.5). The result is the "
        "mean of the groups' means."
    )


OUTLINE = Outline(
    "Scatter",
    _model,
    plots=[by_group, by_operator, components],
    summary=[analysis, figures],
    remarks=remarks,
    further=groups,
)
