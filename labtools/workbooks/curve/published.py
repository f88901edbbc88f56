"""Example H.3 of the GUM: the corrections of a thermometer."""

from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example


def comparisons() -> list[Comparison]:
    evaluation = example("curve", "gum-h3").replace(monte_carlo=None).evaluate()
    details, result = evaluation.details, evaluation.result
    intercept, slope = details["coefficients"]
    rows = [
        Row("Intercept at 20 °C (°C)", "-0.1712", intercept["value"]),
        Row("Its u (°C)", "0.0029", intercept["u"]),
        Row("Slope", "0.00218", slope["value"]),
        Row("Its u", "0.00067", slope["u"]),
        Row("Their correlation", "-0.930", details["correlation"][0][1]),
        Row("s (°C)", "0.0035", details["residual_sd"]),
        Row("Correction at 30 °C (°C)", "-0.1494", result.value),
        Row("u of that correction (°C)", "0.0041", result.u),
    ]
    return [Comparison("Calibration curve: JCGM 100, H.3", rows)]
