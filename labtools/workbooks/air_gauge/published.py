"""Jakubowicz and Jermak's two nozzle sets, and example A5 of the EURACHEM/CITAC guide."""

import numpy as np

from labtools.air_gauge import gap_uncertainty
from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation

# K, p₀, σ, u(K) as printed and corrected, the limits for M = 1 and 15, and K of the printed table.
_SETS = {
    1: ("-0.4614", "166.84", "0.17", "0.015", "0.0015", "1.2", "0.6", "-0.4724"),
    2: ("-0.9451", "168.23", "0.52", "0.072", "0.0072", "1.9", "1.0", "-0.9189"),
}
_MISPRINTS = {1: "Its last four gaps are 2 µm short.", 2: "It has 120.107 for 125.107 kPa."}


def _evaluate(name: str) -> AirGaugeEvaluation:
    evaluation = example("air-gauge", name).replace(monte_carlo=None).evaluate()
    assert isinstance(evaluation, AirGaugeEvaluation)
    return evaluation


def _nozzle_set(number: int) -> Comparison:
    slope, intercept, sigma, u_printed, u_slope, single, repeated, misprinted = _SETS[number]
    line, as_printed = (_evaluate(f"set-{number}{end}").line for end in ("", "-as-printed"))
    repeats = np.array([1, 15])
    limits = 3 * gap_uncertainty(line.gaps[0], line.gaps, line.slope, line.residual_sd, repeats)
    rows = [
        Row("Slope K (kPa/µm)", slope, line.slope),
        Row("Intercept p₀ (kPa)", intercept, line.intercept),
        Row("σ (kPa)", sigma, line.residual_sd),
        Row("u(K) (kPa/µm)", u_printed, line.u_slope, "Equation 11 gives a tenth of it.", u_slope),
        Row("Limit, M = 1 (µm)", single, limits[0], "3u at the end of the range, not Student's t."),
        Row("Limit, M = 15 (µm)", repeated, limits[1], "Likewise."),
        Row("K from the table as printed", slope, as_printed.slope, _MISPRINTS[number], misprinted),
    ]
    return Comparison(f"Air gauge: Jakubowicz and Jermak, set {number}", rows)


def comparisons() -> list[Comparison]:
    cadmium = _evaluate("eurachem-a5").result
    a5 = [Row("Concentration (mg/l)", "0.260", cadmium.value), Row("u (mg/l)", "0.018", cadmium.u)]
    return [*map(_nozzle_set, _SETS), Comparison("A straight line: EURACHEM/CITAC, A5", a5)]
