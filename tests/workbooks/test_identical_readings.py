"""Readings that do not scatter are not exact."""

import pytest

from labtools.workbooks.scatter.views import figures
from tests.helpers import codes, linear, model, table, with_text

SAME = {"readings": [60.2] * 5, "unit": "V"}


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda: model("x", {"x": SAME}),
        lambda: model("x", {"x": SAME | {"components": [{"name": "drift", "standard": 1e-6}]}}),
        lambda: model("x", {"x": SAME, "d": {"resolution": 0.1, "unit": "V"}}),
        lambda: model("x", {"x": {"column": "x"}}, readings=table("x\n60.2\n60.2\n60.2")),
        lambda: model("x*t", {"x": SAME, "t": {"value": 0, "resolution": 1, "unit": "s"}}),
        lambda: (
            linear("gauge-block")
            .replace({"inputs.difference_nm": {"readings": [10] * 5}})
            .evaluate()
        ),
        lambda: with_text(
            "pressure",
            "reference,M1,M2,M3\n5,5.1,5.1,5.1",
            unit="bar",
            reference={"constant": 0.01},
            procedure="dkd",
        ).evaluate(),
        lambda: with_text(
            "scatter", "day,mass\nA,1.1\nA,1.1\nA,1.1\nB,1.2\nB,1.2\nB,1.2"
        ).evaluate(),
    ],
)
def test_identical_readings_get_a_question_about_the_resolution(evaluate):
    assert codes(evaluate()).count("identical-readings") == 1


def test_not_once_it_is_given():
    assert not model("x", {"x": SAME | {"components": [{"resolution": 0.1}]}}).warnings
    assert not model("x + d", {"x": SAME, "d": {"resolution": 100, "unit": "mV"}}).warnings


def test_a_gauge_tells_at_least_one_category():
    rows = "part,operator,value 1,value 2\n1,A,5.1,5.2\n2,A,5.2,5.1\n1,B,5.1,5.2\n2,B,5.2,5.11"
    found = with_text("scatter", rows).evaluate()
    assert found.details["categories"] == 1 and "cannot tell" in figures(found).note
