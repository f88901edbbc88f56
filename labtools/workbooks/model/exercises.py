"""Exercises on a model of one's own."""

import math

from labtools.course.exercise import Dice, Start, Task
from labtools.gum.result import Result
from labtools.workbooks.model.study import STUDY


def _result(formula: str, unit: str, r: float = 0, **inputs: dict[str, object]) -> Result:
    output = {"name": "y", "formula": formula, "unit": unit}
    study = {"output": [output], "inputs": inputs, "correlations": [[*inputs, r]] if r else []}
    return STUDY.parse(study).evaluate().result


def power(dice: Dice) -> Task:
    volts, ohms = dice.between(5, 24), dice.between(50, 200, 10)
    voltage = {"value": volts, "unit": "V", "standard": "0.2 %"}
    resistance = {"value": ohms, "unit": "Ω", "standard": "0.3 %"}
    milliwatts = 1000 * volts**2 / ohms
    return Task(
        title="Build a model",
        question=f"Enter P = V^2/R in mW, with V = {volts:g} V and R = {ohms:g} Ω. Their standard "
        "uncertainties are 0.2 % and 0.3 %. Guess which matters more. What is u(P)?",
        unit="mW",
        answer=_result("V^2/R", "mW", V=voltage, R=resistance).u,
        steps=f"√((2·0.2 %)² + (0.3 %)²) = 0.5 % of P = {milliwatts:.1f} mW, which is",
        by_hand=0.005 * milliwatts,
        mistake=math.hypot(0.002, 0.003) * milliwatts,
        hint="A square doubles a relative uncertainty.",
        start=Start("empty"),
    )


def difference(dice: Dice) -> Task:
    u, r = dice.between(2, 9), dice.between(0.5, 0.95, 0.05)
    mass = {"unit": "mg", "standard": u}
    return Task(
        title="Correlation",
        question=f"A sample's mass is full − empty. Both weighings have u = {u:g} mg, and as they "
        f"share a balance, their correlation is {r:g}. What is the sample's u?",
        unit="mg",
        answer=_result("full - empty", "mg", r, full=mass, empty=mass).u,
        steps=f"u² = u₁² + u₂² − 2·r·u₁·u₂, so u = {u:g}·√(2 − 2·{r:g}) =",
        by_hand=u * math.sqrt(2 - 2 * r),
        mistake=u * math.sqrt(2),
        hint="What the two weighings share cancels in their difference.",
        start=Start("empty"),
    )


EXERCISES = (power, difference)
