"""Example H.5 of the GUM: a Zener voltage standard on ten days."""

from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example
from labtools.workbooks.scatter.study import ScatterEvaluation


def comparisons() -> list[Comparison]:
    evaluation = example("scatter", "gum-h5").evaluate()
    assert isinstance(evaluation, ScatterEvaluation) and evaluation.readings.one_way
    days = evaluation.readings.one_way
    rows = [
        Row("Mean above 10 V (µV)", "97", evaluation.result.value),
        Row("s of the days' means (µV)", "57", days.s_of_means),
        Row("s within a day (µV)", "85", days.repeatability),
    ]
    return [Comparison("Scatter: JCGM 100, H.5", rows)]
