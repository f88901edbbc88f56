"""Goszczyński prints no result, so these figures are from a separate calculation."""

from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example

# A perfect Pt100 pair with the paper's table 1: u in mK, calibrated together and apart.
_UNCERTAINTIES = {
    (23, 20): ("2.94", "7.3"),
    (90, 70): ("3.00", "7.8"),
    (120, 20): ("4.03", "9.3"),
    (150, 147): ("7.37", "16.2"),
}


def comparisons() -> list[Comparison]:
    perfect, inside = (
        example("heat-meter", name).replace(monte_carlo=None)
        for name in ("perfect", "maximum-inside")
    )
    rows = []
    for (inlet, outlet), figures in _UNCERTAINTIES.items():
        for how, expected in zip(("together", "apart"), figures, strict=True):
            study = perfect.replace(
                point={"inlet": inlet, "outlet": outlet}, calibrated_together=how == "together"
            )
            label = f"u at {inlet}/{outlet} °C, calibrated {how} (mK)"
            rows.append(Row(label, expected, study.evaluate().result.u))
    for search, name, expected, note in (
        ("grid", "the grid", "1.0026", "The pair fails, at 121/31 °C."),
        ("fast", "the exact search", "1.0026", "The same point."),
        ("paper", "the paper's search", "0.997", "The edges alone would pass it."),
    ):
        ratio = inside.replace(search=search).evaluate().details["pairs"][0]["ratio"]
        rows.append(Row(f"Maximum inside: worst ratio by {name}", expected, ratio, note))
    return [
        Comparison("Heat meter: Goszczyński's method and table 1", rows, "Separate calculation")
    ]
