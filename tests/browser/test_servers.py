"""JupyterLab, and a dashboard whose kernel goes."""

import contextlib
import re

import nbformat
import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.rig import server
from tests.browser.visit import Bench


@pytest.fixture
def lab(page, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / "settings"))
    with server("labtools", "lab", "--folder", tmp_path / "mine") as running:
        yield running
        page.goto("about:blank")


def run_all(page):
    idle = page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]:visible")
    begun = page.locator(".jp-InputPrompt", has_text=re.compile(r"\[[\d*]"))
    for _ in range(10):  # JupyterLab shows a kernel as idle before it takes cells for it
        expect(idle).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        with contextlib.suppress(AssertionError):
            expect(begun.first).to_be_attached(timeout=5000)
            break
    expect(page.locator(".jp-InputPrompt", has_text=re.compile(r"\[\d")).first).to_be_attached()
    expect(page.locator(".jp-InputPrompt", has_text="[*]")).to_have_count(0)
    expect(idle).to_be_visible()
    page.wait_for_timeout(1000)  # JupyterLab scrolls to the last cell
    page.locator(".jp-WindowedPanel-outer:visible").evaluate("panel => panel.scrollTo(0, 0)")


def keeps_the_focus(control, key):
    """The focus can be lost once, soon after a run. A shortcut would take it each time."""
    for _ in range(2):
        control.press(key)
        with contextlib.suppress(AssertionError):
            expect(control).to_be_focused(timeout=3000)
            return True
    return False


def test_a_workbook_in_jupyterlab(page, lab):
    page.goto(lab.url("lab/tree/00_start.ipynb"))
    page.get_by_role("link", name="2. Air gauge").click()
    expect(page.get_by_role("heading", name="Air gauge")).to_be_visible()
    run_all(page)

    gauge = Bench(page)
    for control in (gauge.root.get_by_role(role).first for role in ("button", "slider")):
        for key in "add":  # to JupyterLab: add a cell, and delete it
            assert keeps_the_focus(control, key)
    gauge.root.get_by_label("Example").press("ArrowDown")
    expect(gauge.root.get_by_label("Example")).to_have_value("set-2")
    gauge.example("set-1")
    gauge.type("measure.0.reading", "abc")
    expect(gauge.alert).to_contain_text("is not a number")
    gauge.type("measure.0.reading", "132,69")
    expect(gauge.sentence).to_contain_text("(74.00 ± 0.89) µm")  # 2.195 · 0.4076
    gauge.plot("data.at(-1).y[0] === 132.69")
    gauge.click("Readings", "tab")
    gauge.paste("readings", "0\t100\n1\t110,5\n2\t120\n")
    assert gauge.plot("data[1].y.length === 3")[1]["y"] == [100, 110.5, 120]

    page.locator(".jp-Cell", has=gauge.root).first.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    page.get_by_role("button", name="Continue").click()
    expect(gauge.sentence).to_contain_text("Gap at 132.69 kPa = (3.3 ± ")


def test_cells_and_a_workbench_follow_each_other(page, lab, tmp_path):
    cells = [
        'from labtools.widgets import Workbench\nbench = Workbench("gauge-block")\nbench',
        "import ipywidgets\n"
        "label, slider = ipywidgets.Label(), ipywidgets.IntSlider(100, min=1)\n"
        "def follow(change): label.value = f'u is {change.new.result.u:.1f}'\n"
        "def lead(change): bench.study = bench.study.replace(nominal_mm=change.new)\n"
        'bench.observe(follow, "evaluation")\n'
        'slider.observe(lead, "value")\n'
        "ipywidgets.HBox([slider, label])",
        "bench.study = bench.study.replace(nominal_mm=25)\nbench.evaluation",
    ]
    notebook = nbformat.read(tmp_path / "mine/tour.ipynb", 4)
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in cells]
    nbformat.write(notebook, tmp_path / "mine/cells.ipynb")
    page.set_viewport_size({"width": 1366, "height": 2400})
    page.goto(lab.url("lab/tree/cells.ipynb"))
    run_all(page)

    # u² = 20² + 15.9² + 5² + (22² + 4.64² + 0.8²)·(L/100 mm)²
    block, label = Bench(page), page.locator(".widget-label", has_text="u is")
    length = block.control("nominal_mm").get_by_role("slider")
    expect(length).to_have_value("25")
    expect(block.sentence).to_contain_text("(0 ± 53) nm")
    expect(page.locator(".lt-shown .lt-sentence")).to_contain_text("(0 ± 53) nm")
    expect(page.locator(".lt-shown .main-svg").first).to_be_visible()
    length.press("End")
    expect(label).to_have_text("u is 34.4")
    page.locator(".noUi-handle").press("Home")
    expect(length).to_have_value("1")
    expect(label).to_have_text("u is 26.0")


def test_a_page_whose_kernel_is_culled_says_so(page):
    with server("labtools", "serve", "--idle-minutes=0.2") as running:
        page.goto(running.page("05_gauge_block"))
        block = Bench(page)
        oldest = min(running.kernels(), key=psutil.Process.create_time)
        oldest.wait(60)
        block.control("nominal_mm").get_by_role("slider").press("Home")
        expect(block.alert).to_contain_text("is not answering")
        page.goto("about:blank")
