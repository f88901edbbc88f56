"""Another workbook's result as the input of a study of the user's own model."""

import math
import re

from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.formula.tree import FUNCTIONS
from labtools.gum.result import Result
from labtools.workbooks.model.study import ModelStudy


def as_input(value: float, u: float, dof: float) -> Data:
    given = {"value": float(value), "standard": float(u)}
    return given | {"dof": dof} if u and math.isfinite(dof) else given


def model_of(result: Result, called: str, title: str) -> ModelStudy:
    """A study whose one input has the result's value, u and effective degrees of freedom."""
    name = re.sub(r"\W+", "_", called).strip("_")[:40]
    if not re.fullmatch(r"[^\W\d]\w*", name) or name in (*FUNCTIONS, "result"):
        name = "calibrated"
    if result.gum is None:
        raise InputError("This result has no standard uncertainty to carry. Check its entries.")
    given = as_input(result.value, result.gum.u, result.gum.dof)

    def study(unit: str) -> ModelStudy:
        output = {"name": "result", "formula": name, "unit": unit}
        inputs = {name: given | {"unit": unit}}
        return ModelStudy.parse({"title": title, "output": [output], "inputs": inputs})

    try:
        with_unit = study(result.unit)
        with_unit.evaluate()
    except InputError:  # a heading may have a unit that the model cannot compute with
        return study("")
    return with_unit
