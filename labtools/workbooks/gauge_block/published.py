"""Ačko and Šostar's two budgets, and example S4 of EA-4/02."""

from labtools.gum.result import Result
from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example


def _result(name: str, **changes: object) -> Result:
    return example("gauge-block", name).replace(changes, monte_carlo=None).evaluate().result


def comparisons() -> list[Comparison]:
    manual, automated, guide = map(_result, ("manual", "automated", "ea-4-02"))
    by_gum = [_result(name, sensitivities="estimates") for name in ("manual", "automated")]
    second_order = "With second-order terms, and compared with a separate calculation."
    reduction = 100 * (1 - automated.u / manual.u)
    paper = [
        Row("Manual, u (nm)", "44.2", manual.u),
        Row("Automated, u (nm)", "31.1", automated.u),
        Row("Reduction (%)", "34", reduction, "Its own tables give less.", "29.6"),
        Row("Manual at the estimates, u (nm)", "—", by_gum[0].u, second_order, "34.4"),
        Row("Automated at the estimates, u (nm)", "—", by_gum[1].u, second_order, "29.2"),
    ]
    s4 = [
        Row("Length (mm)", "49.999926", 50 + guide.value / 1e6),
        Row("u (nm)", "34.3", guide.u),
        Row("U (nm)", "69", guide.U),
    ]
    return [
        Comparison("Gauge block: Ačko and Šostar, at 100 mm", paper),
        Comparison("Gauge block: EA-4/02, S4", s4),
    ]
