"""The CMM's scene, in a browser that has no WebGL."""

import math

import pytest
from playwright.sync_api import expect
from pytest import approx

POINTS = "characteristic.0.points"


@pytest.fixture
def cmm(page, visit):
    page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    return visit("03_cmm")


def coordinates(cmm, row):
    return [float(cmm.cell(POINTS, row, column).input_value()) for column in (1, 2, 3)]


def place(cmm, name):
    return cmm.point(name).evaluate("button => [button.offsetLeft, button.offsetTop]")


def expect_coaxiality_budget(cmm):
    """u = 2·(2/3 µm)·√(1 + (BS/AB)²), since only the differences across the axis count."""
    a, b, s = (coordinates(cmm, row)[0] for row in range(3))
    u = cmm.root.locator("tfoot tr", has_text="factor 2").inner_text().split()[-1]
    assert float(u) == approx(4 / 3 * math.hypot(1, (s - b) / (b - a)), rel=0.005)


def test_a_dragged_point_slides_along_the_shaft_and_the_budget_follows(cmm):
    (bx, by), (sx, sy) = place(cmm, "B"), place(cmm, "S")
    cmm.drag(cmm.point("B"), (sx - bx) / 2, (sy - by) / 2)
    assert coordinates(cmm, 1) == [approx(165, abs=3), 100, 100]  # half way from 120 to 210
    expect(cmm.control("view.point").locator("select")).to_have_value("B")
    expect(cmm.sentence).to_contain_text("= (20.0 ± 3.")
    expect_coaxiality_budget(cmm)
    cmm.click("Undo")
    assert coordinates(cmm, 1) == [120, 100, 100]

    cmm.page.keyboard.down("Shift")
    cmm.drag(cmm.point("S"), 0, -60)
    assert coordinates(cmm, 2)[2] > 110


def test_it_turns_under_the_hand_and_stays_turned(cmm):
    home = place(cmm, "S")
    cmm.drag(cmm.root.locator(".lt-turntable"), 100, 20)
    assert math.dist(turned := place(cmm, "S"), home) > 20
    assert coordinates(cmm, 2) == [210, 100, 100.01]
    cmm.type("machine.divisor", "2")
    assert place(cmm, "S") == turned


def test_both_by_keyboard(cmm):
    home, table = place(cmm, "S"), cmm.root.locator(".lt-turntable")
    table.press("ArrowRight")
    assert math.dist(place(cmm, "S"), home) > 3
    table.press("Home")
    assert place(cmm, "S") == home
    for key in ("Tab", "ArrowLeft", "ArrowLeft", "ArrowLeft"):
        cmm.page.keyboard.press(key)
    cmm.settle()
    assert coordinates(cmm, 0) == [85, 100, 100]
    expect(cmm.point("A")).to_be_focused()
    expect_coaxiality_budget(cmm)


def test_the_report_has_it(cmm, tmp_path):
    cmm.page.goto(cmm.download("Report", tmp_path).as_uri())
    cmm.page.emulate_media(media="print")
    expect(cmm.page.get_by_role("img", name="S at 210, 100, 100.01 mm")).to_be_visible()
    expect(cmm.page.locator(".lt-legend")).to_contain_text("AB: 95 %")  # 4.5² / (1 + 4.5²)
