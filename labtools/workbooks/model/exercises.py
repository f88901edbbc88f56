"""Exercises on a model of one's own."""

import math

from labtools.course.exercise import Dice, Start, Task, linear_example
from labtools.gum.result import Result
from labtools.workbooks.model.lesson import formula_study


def _result(formula: str, unit: str, r: float = 0, **inputs: dict[str, object]) -> Result:
    correlations = [[*inputs, r]] if r else []
    return formula_study("y", formula, unit, inputs, correlations=correlations).evaluate().result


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


def data_sheet(dice: Dice) -> Task:
    volts, percent, floor = dice.between(4, 10), dice.between(0.03, 0.08, 0.01), dice.between(2, 5)
    limits, part = f"{percent:g} % + {floor:g} mV", 10 * volts * percent
    return Task(
        title="A data sheet",
        question=f"A voltmeter shows V = {volts:g} V, and its data sheet gives the limits "
        f"±({limits}). Enter the formula V, with the result in mV. What is its u?",
        unit="mV",
        answer=_result("V", "mV", V={"value": volts, "unit": "V", "half_width": limits}).u,
        steps=f"The limits are {part:g} mV + {floor:g} mV, and u = {part + floor:g}/√3 =",
        by_hand=(part + floor) / math.sqrt(3),
        mistake=math.hypot(part, floor) / math.sqrt(3),
        hint="The two terms describe one limit, so add them as they are. Then divide by √3.",
        start=Start("empty"),
    )


def equation(dice: Dice) -> Task:
    ohms = dice.between(140, 200)
    study = linear_example("model", "pt100").replace({"inputs.R.value": ohms})
    excess, a, b = ohms / 100.021 - 1, 3.9083e-3, -5.775e-7
    return Task(
        title="An equation to solve",
        question=f"Choose the Pt100 among the examples, and set R to {ohms:g} Ω. What is t? Guess "
        "first how much the term with B changes it.",
        unit="°C",
        answer=study.evaluate().result.value,
        steps=f"R/R₀ − 1 = {excess:.5f}, and t = (−A + √(A² + 4·B·{excess:.5f}))/(2·B) =",
        by_hand=(-a + math.sqrt(a * a + 4 * b * excess)) / (2 * b),
        mistake=excess / a,
        hint="The characteristic is a parabola. Do not leave out B·t².",
        tolerance=0.002,
        start=Start("pt100"),
        given="R = R₀·(1 + A·t + B·t²), with R₀ = 100.021 Ω, A = 3.9083·10⁻³/K and B = "
        "−5.775·10⁻⁷/K².",
    )


EXERCISES = (power, difference, data_sheet, equation)
