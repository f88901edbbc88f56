"""A chain of standards, in which each calibration adds its own uncertainty to that of the last."""

from collections.abc import Mapping

from labtools.base.numbers import format_number
from labtools.study.core import Study
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import Slider, round_up
from labtools.workbooks.model.study import STUDY, ModelEvaluation


def _input_name(standard: str) -> str:
    return standard.replace(" ", "_")


def chain_study(links: Mapping[str, float], unit: str) -> Study:
    """`links` has each standard's name, and the U (k = 2) that its own calibration adds."""
    inputs = {
        _input_name(name): {"expanded": added, "k": 2, "unit": unit, "description": name}
        for name, added in links.items()
    }
    outputs = [
        {"name": f"link{i}", "formula": " + ".join([*inputs][: i + 1]), "unit": unit}
        for i in range(len(inputs))
    ]
    return STUDY.parse({"output": outputs, "inputs": inputs, "coverage": {"rule": "fixed"}})


def chain_sliders(links: Mapping[str, float], unit: str) -> list[Slider]:
    return [
        Slider(f"inputs.{_input_name(name)}.expanded", f"{name} adds", unit, 0, 2 * round_up(added))
        for name, added in links.items()
    ]


def u_along_the_chain(evaluation: ModelEvaluation) -> list[Block]:
    inputs = evaluation.study.inputs.values()
    names = [f"{i}. {each.description}" for i, each in enumerate(inputs, 1)]
    totals, unit = [result.U for result in evaluation.results], evaluation.result.unit
    places = range(1, len(totals) + 1)
    bars = {"array": draw.numbers(totals), "thickness": 3, "width": 8}
    return [
        f"At the end of the chain, U = {format_number(totals[-1])} {unit}.",
        Figure(
            "Each link's ±U includes that of all links before it",
            "Link of the chain",
            f"Possible error ({unit})",
            [draw.dots(places, 0, error_y=bars)],
            layout={"xaxis": {"dtick": 1}},
        ),
        common.bars_of(f"U of each link ({unit})", [*zip(names, totals, strict=True)]),
    ]
