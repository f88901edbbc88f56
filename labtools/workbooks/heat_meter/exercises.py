"""Exercises on the heat meter's sensor pair."""

from labtools import heat_meter as paper
from labtools.course.exercise import Dice, Start, Task, linear_example, solve
from labtools.study.core import Study
from labtools.tables.table import Table
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

_MPE = "The MPE of a temperature difference Δt is (0.5 + 3·Δt_min/Δt) % of it."


def _evaluate(study: Study) -> HeatMeterEvaluation:
    evaluation = study.evaluate()
    assert isinstance(evaluation, HeatMeterEvaluation)
    return evaluation


def _offset_pair(offset_mk: float) -> Study:
    """A perfect outlet sensor, and an inlet sensor that reads too high in every bath."""
    rows = tuple(
        (t, 100 * paper.resistance_ratio(t + offset_mk / 1000), 100 * paper.resistance_ratio(t))
        for t in (20.0, 70.0, 120.0)
    )
    table = Table(("bath", "inlet", "outlet"), rows)
    return linear_example("heat-meter", "perfect").replace(readings=table)


def offset(dice: Dice) -> Task:
    mk = dice.between(30, 150)
    return Task(
        title="Guess, then try",
        question=f"Choose the perfect pair, and let the inlet sensor read {mk:g} mK too high in "
        "all three baths. Guess where in the field that hurts most. What is the worst ratio?",
        unit="",
        answer=_evaluate(_offset_pair(mk)).ratio,
        steps="The error is the same everywhere, and the MPE is least at Δt = 3 K, where it is "
        f"5·3 + 30·3 = 105 mK. The ratio is {mk:g}/105 =",
        by_hand=mk / 105,
        mistake=mk / 15,
        hint="The MPE has two terms: 0.5 % of Δt, and 3 % of the least difference.",
        start=Start("perfect"),
        given=_MPE,
    )


def other_sensor(dice: Dice) -> Task:
    r0, excess = dice.between(500, 1000, 500), dice.between(40, 200, 5)
    return Task(
        title="The paper's 0.385 Ω/K",
        question=f"The paper turns ohms into kelvins with 0.385 Ω/K. At 40 °C, a Pt{r0:g} has "
        f"{excess:g} mΩ more than the standard curve. By how much does it read too high? "
        "Work this out by hand.",
        unit="mK",
        answer=1000 * float(paper.temperature_error(40, (excess / 1000 / r0, 0, 0))),
        steps=f"The slope is R₀·(A + 2B·t) = {r0 * 3.862e-3:.3f} Ω/K, and "
        f"{excess:g}/{r0 * 3.862e-3:.3f} =",
        by_hand=excess / (r0 * 3.862e-3),
        mistake=excess / 0.385,
        hint="0.385 Ω/K is a Pt100's slope. The slope grows with R₀.",
        start=Start("perfect"),
        given="The standard curve is R = R₀·(1 + A·t + B·t²), with A = 3.9083·10⁻³/K and B = "
        "−5.775·10⁻⁷/K².",
    )


def maximum_inside(dice: Dice) -> Task:
    least = dice.between(2.9, 3.1, 0.01)
    study = linear_example("heat-meter", "maximum-inside").replace({"field.dt_min": least})
    evaluation = _evaluate(study)
    inlet, outlet = evaluation.point
    error, mpe = evaluation.result.value, 5 * (inlet - outlet) + 30 * least
    return Task(
        title="The paper's open question",
        question="Can the worst point lie inside the field? Choose the pair whose maximum does, "
        f"and set Δt_min to {least:g} K. Compare the searches. What is the worst ratio, to four "
        "decimals?",
        unit="",
        answer=evaluation.ratio,
        steps=f"At {inlet:.1f}/{outlet:.1f} °C, far from every edge, the error is {error:.1f} mK "
        f"and the MPE is 5·{inlet - outlet:.2f} + 30·{least:g} = {mpe:.1f} mK. Their ratio is",
        by_hand=abs(round(error, 1)) / round(mpe, 1),
        mistake=_evaluate(study.replace(search="paper")).ratio,
        hint="The paper's search looks only along the edges. Look at the grid's result.",
        tolerance=0.0006,
        start=Start("maximum-inside", "Searches", "Field"),
    )


def rate_the_pair(dice: Dice) -> Task:
    mk = dice.between(120, 290, 5)
    study = _offset_pair(mk)

    def ratio(least: float) -> float:
        return _evaluate(study.replace({"field.dt_min": least})).ratio

    return Task(
        title="Design",
        question=f"An inlet sensor reads {mk:g} mK too high at every temperature. What is the "
        "smallest Δt_min for which the maker may rate this pair?",
        unit="K",
        answer=solve(ratio, 1, 1, 15),
        steps=f"At Δt = Δt_min the MPE is (5 + 30) mK for each kelvin, so Δt_min = {mk:g}/35 =",
        by_hand=mk / 35,
        mistake=mk / 30,
        hint="At the least difference, the 0.5 % term counts too.",
        start=Start("perfect", group="Field"),
        given=_MPE,
    )


EXERCISES = (offset, other_sensor, maximum_inside, rate_the_pair)
