import pytest

from labtools.widgets.headline import headline
from tests.helpers import linear


@pytest.mark.parametrize(
    ("method", "example", "changes", "verdict", "folded"),
    [
        ("pressure", "transmitter", {}, "✓ All 9 results", "✓ Pass: probability"),
        ("cmm", "coaxiality", {}, "(✓) Conditional pass", "The worst of all 3"),
        ("cmm", "drawing", {}, "✗ The worst of all 10", "✓ Pass: probability"),
        ("gauge-block", "set", {}, "✗ 5 of 122 blocks", "The best grade"),
        ("heat-meter", "batch", {}, "(✓) Pair P1500 conforms", "(✓) Conditional pass"),
        ("heat-meter", "cooling", {}, "✗ Pair C3 does not", "✗ Fail: probability"),
        ("heat-meter", "batch", {"decision.binary": True}, "✗ Pair P1500 does", "✗ Fail"),
        ("scatter", "gum-h5", {}, "", "s/√N"),
    ],
)
def test_one_verdict_is_shown_and_never_a_pass_in_place_of_a_failure(
    method, example, changes, verdict, folded
):
    lines = headline(linear(method, example).replace(changes).evaluate(), None, is_settled=True)
    assert lines["verdict"].startswith(verdict) and bool(lines["verdict"]) == bool(verdict)
    assert any(folded in remark for remark in lines["remarks"])
    assert lines["verdict"] not in lines["remarks"]


def test_a_range_that_was_not_given_is_not_folded_away():
    given = linear("pressure", "transmitter")
    assert not given.evaluate().assumptions
    assert "0 to 40 bar" in given.replace(range=None).evaluate().assumptions[0]
