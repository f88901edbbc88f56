"""Small studies of one formula, for the steps and exercises of any lesson."""

from collections.abc import Mapping

from labtools.base.paths import Data
from labtools.gum.inputs import Input
from labtools.gum.result import Result
from labtools.study.core import Study
from labtools.workbooks.model.study import STUDY


def formula_study(
    name: str, formula: str, unit: str, inputs: Mapping[str, Data], **keys: object
) -> Study:
    output = {"name": name, "formula": formula, "unit": unit}
    return STUDY.parse({"output": [output], "inputs": inputs, **keys})


def input_named(result: Result, name: str) -> Input:
    return next(each for each in result.problem.inputs if each.name == name)
