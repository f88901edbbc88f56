from playwright.sync_api import expect

from tests.browser.visit import Bench

GAUGE = "Teil;Prüfer;Messung 1 (µm);Messung 2 (µm)\n1;A;-1;1\n1;B;4;6\n2;A;11;13\n2;B;12;14\n"


def test_a_gauge_study_is_loaded_judged_and_carried_on(visit, page, tmp_path):
    bench = visit("09_scatter")
    bench.click("Experiment", "tab")
    bench.type("view.repeats", "30")
    expect(bench.root).to_contain_text("true u is 0.46")  # √((1 + 1.5²/30)/5)
    bench.plot("data[0].y.length === 3 * 5 * 30")

    (path := tmp_path / "gauge.csv").write_text(GAUGE, "cp1252")
    bench.click("Readings", "tab")
    bench.upload("Load a table…", path)
    bench.type("tolerance", "50")
    expect(bench.root.locator(".lt-verdict")).to_contain_text("takes 32.9 % of the tolerance")
    bench.click("Result", "tab")
    assert [line["y"] for line in bench.plot("data.length === 2")] == [[0, 12], [5, 13]]
    bench.root.get_by_text("Use in my own model").click()
    bench.root.get_by_role("button", name="Carry the result").click()
    page.wait_for_url("**/07_own_model.ipynb*")
    expect(Bench(page).root).to_contain_text("gauge_error")


def test_the_risks_follow_the_band_and_a_target_gives_the_band(visit):
    bench = visit("07_own_model")
    bench.example("resistors")
    bench.click("Decision", "tab")
    pane = bench.root.get_by_role("tabpanel")
    expect(pane).to_contain_text("Consumer's risk 0.988 %, producer's risk 6.9 %")
    bench.plot("data.at(-1).x[0] === 0.25", 1)
    bench.control("decision.guard_band.twin").get_by_role("slider").press("End")
    expect(pane).to_contain_text("Accepted: nothing")
    bench.plot("data.at(-1).x[0] === 3", 1)

    bench.example("ball-bearings")
    bench.choose("decision.named", "0")
    expect(pane).to_contain_text("Consumer's risk 0.802 %")
    bench.type("decision.consumer_risk", "0,1")
    expect(pane).to_contain_text("Accepted: at most 1.672 µm")
    expect(bench.root.locator(".lt-plot").nth(1)).to_be_in_viewport(ratio=0.5)
