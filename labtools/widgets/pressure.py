"""The pressure controls, whose unit and reach depend on the run."""

from labtools.methods.pressure import PressureEvaluation
from labtools.widgets.controls import Box, Controls, Slider, Text
from labtools.widgets.page import Page
from labtools.widgets.panels import round_up


def _share_of_span(page: Page, share: float) -> tuple[str, float, float]:
    """The unit, and the ends of a slider that reaches about this share of the largest pressure."""
    assert isinstance(page.evaluation, PressureEvaluation)
    largest = max(abs(point.reference) for point in page.evaluation.run.points)
    return page.evaluation.study.unit, 0, round_up(largest * share / 2)


def transducer(page: Page) -> Controls:
    unit, _, reach = _share_of_span(page, 0.0005)
    return [
        Slider("resolution", "Resolution r", *_share_of_span(page, 0.005)),
        Slider("zero_error", "Zero error f₀", *_share_of_span(page, 0.002), empty="from run"),
        Slider("temperature.coefficient", "Temperature coefficient", f"{unit}/K", 0, reach),
        Slider("temperature.deviation_k", "Temperature within ±", "K", 0, 10, 0.1),
    ]


def standard(page: Page) -> Controls:
    """Its certificate's U: a constant plus a share of the pressure, with a minimum."""
    return [
        Slider("reference.constant", "U, constant part", *_share_of_span(page, 0.001)),
        Slider("reference.relative", "U, part of the pressure", "%", 0, 0.1, 0.001, scale=0.01),
        Box("reference.minimum", "U, at least", page.evaluation.result.unit),
        Box("reference.k", "Its coverage factor k"),
    ]


def mpe(page: Page) -> Controls:
    return Slider("mpe", "Permissible error ±", *_share_of_span(page, 0.005), empty="none")


def table_options(page: Page) -> Controls:
    return [
        Text("unit", "Unit of the results and the controls"),
        Box(
            "same_point_within",
            "One point, if within",
            page.evaluation.result.unit,
            empty="automatic",
        ),
    ]
