"""Every control of every workbench, to both ends and every option, meets no exception."""

import plotly.graph_objects as go
import pytest

from labtools import InputError
from labtools.widgets import Slider, Tab, Workbench
from tests.hand import Hand
from tests.helpers import WORKBENCHES, WORKBOOKS, linear

WRONG = ["", "abc", "0", "-1", "1e99"]


def settings_of(spec):
    """What a hand can do to a control."""
    if spec["type"] == "number":
        return [*map(str, spec.get("range", [1, 1000])[:2]), *WRONG]
    if spec["type"] == "grid":
        place = {"row": 0, "column": spec["names"]}
        cells = [{"action": "cell", "text": text, **place} for text in WRONG]
        return cells + [{"action": "delete", "row": 0}] * spec["grows"]
    if spec["type"] == "studies":
        return [{"count": 1, "files": [{"name": "empty.toml", "size": 0}]}]
    options = [key for key, _ in spec.get("options", ())]
    return {"choice": options, "toggle": [True, False], "text": WRONG}.get(spec["type"], [None])


def refused_views(frame):
    return [block["html"] for block in frame["blocks"] if block.get("code") == "view-refused"]


def check(page, frame, *, is_text_for_a_number):
    """The page shows the results of the study as it is typed, or else says that it does not."""
    if frame["state"] == "stale":
        with pytest.raises(InputError):
            page.parse(page.draft).replace(monte_carlo=None).evaluate_in_view()
    else:
        assert frame["refusal"] or not is_text_for_a_number
        shown, typed = (
            s.to_data() | {"monte_carlo": 0}
            for s in (page.evaluation.study, page.parse(page.draft))
        )
        assert shown == typed
    assert not (page.evaluation.results and refused_views(frame))


def try_all(hand, seen, depth=0):
    """Also the controls that a setting brings up. Returns how many settings changed the study."""
    page, changed = hand.page, 0
    specs = {c.key: c.describe(page) for c in page.every_control() if c.key not in seen}
    seen.update(specs)
    for key, spec in specs.items():
        for value in settings_of(spec):
            before, state = page.draft, dict(vars(page))
            frame = hand.edit(key, value)
            check(page, frame, is_text_for_a_number=(spec["type"], value) == ("number", "abc"))
            if page.draft is not before:
                changed += 1
                if spec["type"] in ("choice", "toggle", "button") and depth < 3:
                    changed += try_all(hand, seen, depth + 1)
                page.handle({"action": "undo"})
                assert page.draft is before
                vars(page).update(state)  # which spares evaluating it again
    return changed


@pytest.mark.slow
@pytest.mark.parametrize("notebook", WORKBOOKS)
def test_every_control(hands, notebook):
    for hand in hands(notebook):
        seen = set()
        changed = 0
        for tab in range(len(hand.page.tabs)):
            hand.do("tab", tab)
            changed += try_all(hand, seen)
        assert changed >= len(seen)


def test_a_view_that_raises_would_fail_that_test():
    def view(evaluation):
        if evaluation.study.nominal_mm == 70:
            raise InputError("This view cannot be drawn.")
        return "Drawn."

    bench = Workbench(linear("gauge-block"), Slider("nominal_mm", low=1, high=70), [Tab("A", view)])
    with pytest.raises(AssertionError, match="cannot be drawn"):
        try_all(Hand(bench), set())


@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_every_tab_of_every_example_is_valid_plotly_with_labelled_axes(hand, notebook):
    hand = hand(notebook)
    hand.do("pin")
    for example in hand.page.examples:
        hand.do("tab", 0)
        assert not hand.do("example", example)["fault"]
        if "monte_carlo" in hand.page.draft:
            hand.edit("monte_carlo.trials", "20000")
        hand.page.evaluate(complete=True)
        for tab in range(len(hand.page.tabs)):
            blocks = hand.do("tab", tab)["blocks"]
            assert blocks and not refused_views(hand.frame)
            for spec in (block["figure"] for block in blocks if "figure" in block):
                assert go.Figure(spec).layout.xaxis.title.text


@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_every_tab_with_every_slider_at_either_end(hand, notebook):
    hand = hand(notebook)
    for end in (0, 1):
        hand.do("tab", 0)
        for control in list(hand.page.every_control()):
            ends = control.describe(hand.page).get("range")
            if ends and hand.do("edit", str(ends[end]), id=control.key)["fault"]:
                hand.do("undo")
        hand.do("answer", ["", "Yes"])  # or there is no certificate
        for tab in range(len(hand.page.tabs)):
            assert hand.do("tab", tab)["blocks"] and not refused_views(hand.frame)
        hand.do("reset")
