"""A phone's swipe scrolls, and a small laptop shows the table of inputs whole."""

import pytest

from tests.browser.visit import Bench


@pytest.fixture
def phone(page):
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    page.set_viewport_size({"width": 390, "height": 800})

    def swipe(target, right, down):
        target.evaluate("element => element.scrollIntoView({ block: 'center' })")
        box = target.bounding_box()
        x, y = box["x"] + 0.3 * box["width"], box["y"] + 0.7 * box["height"]
        before = target.bounding_box()["y"]
        for step in range(12):
            points = [{"x": x + right * step / 11, "y": y + down * step / 11}]
            kind = "touchMove" if step else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_timeout(300)
        return before - target.bounding_box()["y"]

    yield swipe
    page.set_viewport_size({"width": 1366, "height": 768})


def test_a_swipe_scrolls_past_a_plot_and_a_slider(phone, page, voila):
    page.goto(voila.page("05_gauge_block"))
    block = Bench(page)
    stated, slider = block.sentence.inner_text(), block.control("nominal_mm").get_by_role("slider")
    assert phone(slider, 3, -40) > 10
    block.settle()
    assert block.sentence.inner_text() == stated
    phone(slider, 60, 0)
    block.settle()
    assert block.sentence.inner_text() != stated

    block.plot()
    plot = block.root.locator(".lt-plot").first
    ends = "plot => plot._fullLayout.yaxis.range"
    before = plot.evaluate(ends)
    assert phone(plot, 20, -100) > 50
    assert plot.evaluate(ends) == before


CUT = """(rows) => [...rows.querySelectorAll(".lt-row-head > *, .lt-row input")]
  .filter((cell) => cell.scrollWidth > cell.clientWidth)
  .map((cell) => cell.value ?? cell.textContent)"""


def test_the_table_of_inputs_is_not_cut_off_at_1280_pixels(page, visit):
    page.set_viewport_size({"width": 1280, "height": 720})
    own = visit("07_own_model")
    for example in ("density", "multimeter", "weight"):
        own.example(example)
        assert own.root.locator(".lt-rows").evaluate(CUT) == []
    page.set_viewport_size({"width": 1366, "height": 768})
