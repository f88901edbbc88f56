"""JupyterLab, and a dashboard whose kernel goes."""

import psutil
from playwright.sync_api import expect

from benchmarks.rig import server
from tests.browser.visit import Bench


def test_a_workbook_in_jupyterlab(page, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / "settings"))
    with server("labtools", "lab", "--folder", tmp_path / "mine") as lab:
        page.goto(lab.url("lab/tree/00_start.ipynb"))
        page.get_by_role("link", name="2. Air gauge").click()
        expect(page.get_by_role("heading", name="Air gauge")).to_be_visible()
        expect(page.locator(".jp-StatusBar-TextItem", has_text="| Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        expect(page.locator(".jp-InputPrompt", has_text="[6]")).to_be_attached()
        page.get_by_role("heading", name="Air gauge").evaluate(
            "heading => heading.scrollIntoView()"
        )

        gauge = Bench(page)
        gauge.type("measure.0.reading", "abc")
        expect(gauge.alert).to_contain_text("is not a number")
        gauge.type("measure.0.reading", "132,69")
        expect(gauge.sentence).to_contain_text("(74.00 ± 0.89) µm")  # 2.195 · 0.4076
        gauge.plot("data.at(-1).y[0] === 132.69")
        gauge.click("Readings", "tab")
        gauge.paste("readings", "0\t100\n1\t110,5\n2\t120\n")
        assert gauge.plot("data[1].y.length === 3")[1]["y"] == [100, 110.5, 120]

        page.locator(".jp-Cell", has=gauge.root).locator(".cm-content").click()
        page.keyboard.press("Control+Enter")
        page.get_by_role("button", name="Continue").click()
        expect(gauge.sentence).to_contain_text("Gap at 132.69 kPa = (3.3 ± ")
        page.goto("about:blank")


def test_a_page_whose_kernel_is_culled_says_so(page):
    with server("labtools", "serve", "--idle-minutes=0.1") as running:
        page.goto(running.page("05_gauge_block"))
        block = Bench(page)
        oldest = min(running.kernels(), key=psutil.Process.create_time)
        oldest.wait(60)
        block.control("nominal_mm").get_by_role("slider").press("Home")
        expect(block.alert).to_contain_text("is not answering")
        page.goto("about:blank")
