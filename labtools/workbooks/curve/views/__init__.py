"""Views of a calibration curve."""

from labtools.views.outline import Outline
from labtools.workbooks.curve import equation
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.views.correction_table import corrections
from labtools.workbooks.curve.views.plots import along_the_range, by_degree, curve
from labtools.workbooks.curve.views.tables import coefficients, correlations, goodness, the_equation

__all__ = ["OUTLINE", "along_the_range", "by_degree", "curve"]
_WEIGHTS = {
    "equal": "with equal weights",
    "given": "with the weights that their uncertainties give",
}


def _model(evaluation: CurveEvaluation) -> list[str]:
    calibration = evaluation.calibration
    fit, observed = equation.printed(calibration.fit).fit, calibration.observed
    weights = _WEIGHTS.get(calibration.weights, f"with the weights {calibration.weights}")
    both = ", in x as well as in y" if fit.points.u_x is not None else ""
    return [
        f"The curve y = {equation.in_names(fit, evaluation.study.formula)} is fitted by least "
        f"squares to {len(observed.x):,} points, {weights}{both}. Here x is "
        f"{observed.x_axis.label}, and y is {observed.y_axis.label}.",
        the_equation(evaluation),
    ]


OUTLINE = Outline(
    title="Calibration curve",
    model=_model,
    plots=[curve, along_the_range],
    summary=[coefficients, correlations, goodness, corrections],
)
