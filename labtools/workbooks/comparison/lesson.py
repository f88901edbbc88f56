"""What the steps of the lesson on comparisons start from."""

from labtools.study.core import Study
from labtools.study.examples import example
from labtools.widgets.controls import Choice
from labtools.workbooks.comparison.study import ComparisonEvaluation
from labtools.workbooks.comparison.views import consistency

ESTIMATOR = Choice("reference")


def optimist() -> Study:
    """The gauge block, with laboratory D chosen, and further from the others."""
    study = example("comparison", "gauge-block")
    assert study.readings
    return study.replace({"view.participant": 3}, readings=study.readings.with_block(3, 1, [[85]]))


def stated(evaluation: ComparisonEvaluation) -> list[str]:
    return [f"{evaluation.result.sentence}.", consistency(evaluation)]
