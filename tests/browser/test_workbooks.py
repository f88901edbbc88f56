"""Each workbook as a dashboard."""

from playwright.sync_api import expect
from pytest import approx

import labtools
from tests.browser.visit import Bench
from tests.helpers import WORKBENCHES, WORKBOOKS


def test_the_gauge_block_follows_a_slider_and_recovers_from_a_bad_entry(visit):
    block = visit("05_gauge_block")
    block.example("manual")
    expect(block.sentence).to_contain_text("(0 ± 88) nm")
    block.control("nominal_mm").get_by_role("slider").press("Home")
    expect(block.sentence).to_contain_text("(0 ± 52) nm")  # 2·√(20² + 15.9² + 5²)
    assert block.plot("data.at(-1).x[0] === 0.5")[-1]["y"] == approx([52.07], abs=0.01)

    block.type("nominal_mm", "1oo")
    expect(block.root.locator(".lt-fault")).to_contain_text('"1oo" is not a number')
    expect(block.alert).to_contain_text("out of date")
    block.type("nominal_mm", "200,0")
    expect(block.alert).to_be_hidden()
    expect(block.control("nominal_mm").get_by_role("slider")).to_have_value("200")


def test_the_air_gauge_takes_a_pasted_block(visit):
    gauge = visit("02_air_gauge")
    gauge.example("set-2")
    gauge.type("measure.0.reading", "130,36")
    expect(gauge.sentence).to_contain_text("(40.1 ± 1.4) µm")
    gauge.click("Readings", "tab")
    gauge.paste("readings", "0\t100\r\n1\tOVLD\r\n2\t120\r\n")
    expect(gauge.alert).to_contain_text('"OVLD" is not a number')
    gauge.cell("readings", 1, 1).fill("110,5")
    gauge.page.keyboard.press("Enter")
    expect(gauge.sentence).to_contain_text("= (3.0 ± ")
    assert gauge.plot("data[1].y.length === 3")[1]["y"] == [100, 110.5, 120]


def test_a_pasted_pressure_run_and_its_resolution(visit):
    run = visit("04_pressure")
    run.click("Readings", "tab")
    rows = [f"{p}" + f"\t{p},01\t{p},02" * 3 for p in (0, 5, 10)]
    run.paste("readings", "\n".join(["Reference (bar)\tM1\tM2\tM3\tM4\tM5\tM6", *rows]))
    run.choose("view.result", "2")
    expect(run.sentence).to_contain_text("Error at 10 bar = (0.0150 ± ")
    assert run.plot("data[2].y.length === 3")[2]["y"] == approx([0.015] * 3)
    run.type("resolution", "1")
    expect(run.sentence).to_contain_text("k = 1.67")  # a rectangle's
    bars = run.plot("data[2].error_y.array[0] > 0.1")[2]["error_y"]["array"]
    assert bars == approx([1.673 / 12**0.5] * 3, rel=0.001)


# The map's colours, its star and contour, and the value that plotly.js holds for a corner.
MAP = """async (plot) => {
  const held = plot.data[0].z[0][0];
  const shapes = [plot._fullData.at(-1), plot._fullData.at(-3)].flatMap(({ uid }) => {
    const { x, y, width, height } = plot.querySelector(`.trace${uid}`).getBBox();
    return [x, y, width, height];
  });
  const image = Object.assign(new Image(), { src: plot.querySelector(".hm image").href.baseVal });
  await image.decode();
  const sheet = new OffscreenCanvas(image.width, image.height).getContext("2d");
  sheet.drawImage(image, 0, 0);
  return { colours: [...sheet.getImageData(0, 0, image.width, image.height).data], shapes, held };
}"""
WATCH_THE_MAP = f"""(plot) => {{
  window.repainted = new Promise((resolve) => new MutationObserver(() => resolve(({MAP})(plot)))
    .observe(plot.querySelector(".hm image"), {{ attributes: true }}));
}}"""


def assert_that_the_map_is_repainted_at_once_as_plotly_then_draws_it(meter, deviation):
    meter.plot("data.some((trace) => trace.name === 'MPE')")
    plot = meter.root.locator(".lt-plot").first
    before = plot.evaluate(MAP)
    plot.evaluate(WATCH_THE_MAP)
    meter.type("deviation.inlet.2", deviation)
    at_once = meter.page.evaluate("repainted")
    assert at_once["held"] == before["held"]
    assert at_once["colours"] != approx(before["colours"], abs=3)
    meter.plot(f"data[0].z[0][0] !== {before['held']}")
    drawn = plot.evaluate(MAP)
    assert at_once["colours"] == approx(drawn["colours"], abs=1)
    assert at_once["shapes"] == approx(drawn["shapes"], abs=0.1)


def test_a_deviation_turns_the_heat_meters_verdict(visit):
    meter = visit("06_heat_meter")
    verdict = meter.root.locator(".lt-verdict")
    expect(verdict).to_contain_text("✓ Pair P001 conforms")
    for _ in range(3):
        meter.control("deviation.inlet.2").get_by_role("slider").press("PageUp")
    expect(verdict).to_contain_text("✗ Pair P001 does not conform")
    meter.type("deviation.inlet.2", "200")
    meter.page.wait_for_timeout(600)
    assert_that_the_map_is_repainted_at_once_as_plotly_then_draws_it(meter, "210")


def test_a_model_from_nothing(visit):
    own = visit("07_own_model")
    own.example("empty")
    own.type("output.0.formula", "P = V^2/R")
    for name, value, unit, u in (("V", "10", "V", "0,2 %"), ("R", "0,1", "kohm", "0.3 Ω")):
        own.type(f"inputs.{name}.value", value)
        own.type(f"inputs.{name}.unit", unit)
        own.choose(f"inputs.{name}.way", "standard")
        own.type(f"inputs.{name}.standard", u)
    own.type("output.0.unit", "mW")
    expect(own.sentence).to_contain_text("P = (1000 ± 10) mW")
    expect(own.root.locator("math mfrac")).to_have_text("V2R")


def test_nine_inputs_and_their_result_are_seen_together(visit):
    own = visit("07_own_model")
    own.example("gum-h1")
    rows = own.root.locator("[data-row^=group]")
    expect(rows).to_have_count(9)
    own.control("inputs.dalpha.unit").click()
    own.page.keyboard.press("ArrowDown")
    slider = own.control("inputs.dtheta.half_width.twin").get_by_role("slider")
    for part in (rows.first, rows.last, slider, own.sentence):
        expect(part).to_be_in_viewport(ratio=0.99)
    slider.press("Home")
    expect(own.sentence).to_contain_text("± 76)")  # t(23)·√(25² + 5.8² + 3.9² + 6.7² + 2.9²)
    own.page.evaluate("text => navigator.clipboard.writeText(text)", "315\n-50\n")
    own.control("inputs.d.value").locator("input").press("ControlOrMeta+v")
    expect(own.sentence).to_contain_text("(50000888 ±")


def test_a_pasted_budget_sheet_is_changed_and_reported(visit, tmp_path):
    own = visit("07_own_model")
    own.click("Use a budget sheet instead")
    lines = [
        "Source;Uncertainty;Unit;Distribution;Divisor",
        "<b>Master</b>;0,6;mg;normal;2",
        "Drift;0,4;mg;rectangular;√3",
        "Combined standard uncertainty;0,379;mg;;",
    ]
    own.paste("readings", "\r\n".join(lines))
    expect(own.sentence).to_contain_text("± 0.76) mg")
    expect(own.root.locator(".lt-verdict")).to_contain_text("0.379, agrees")
    own.cell("readings", 1, 4).fill("2√3")
    own.page.keyboard.press("Enter")
    expect(own.sentence).to_contain_text("± 0.64) mg")  # 2·√(0.3² + 0.4²/12)
    expect(own.root.locator(".lt-warnings")).to_contain_text("its rows give 0.3215")
    report = own.download("Report", tmp_path)
    assert "&lt;b&gt;Master" in report.read_text("utf-8")
    assert labtools.load(report).evaluate().result.u == approx(0.321455)


def test_a_slow_computer_gets_every_widget(page, voila):
    # The browser stalls just as each widget's script is about to load.
    page.add_init_script("""const make = URL.createObjectURL;
        let stalls = 2;
        URL.createObjectURL = (blob) => {
          for (const end = Date.now() + (stalls-- > 0 ? 2500 : 0); Date.now() < end; );
          return make(blob);
        };""")
    page.goto(voila.page("05_gauge_block"))
    expect(Bench(page).sentence).to_contain_text("± 69")
    expect(page.locator(".lt-shown")).to_have_count(3)
    expect(page.locator(".lt-step")).to_have_count(4)


def assert_that_a_control_and_its_effect_are_seen_together(bench):
    drawing = bench.root.locator(".lt-plot, .lt-scene")
    for part in (bench.root.get_by_role("slider"), bench.sentence, drawing):
        expect(part.first).to_be_in_viewport(ratio=0.99)
    bench.page.set_viewport_size({"width": 390, "height": 800})
    bench.page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    bench.page.set_viewport_size({"width": 1366, "height": 768})


def test_the_front_page_leads_through_every_workbook_and_back(page, voila):
    page.goto(voila.url())
    page.get_by_role("link", name="0. Measurement").click()
    for notebook in WORKBOOKS:
        page.wait_for_url(f"**/{notebook}.ipynb*")
        Bench(page).root.locator(".main-svg, .lt-scene svg").first.wait_for()
        if notebook in WORKBENCHES:
            assert_that_a_control_and_its_effect_are_seen_together(Bench(page))
        expect(page.locator(".lt-exercises")).to_be_attached()
        expect(page.locator("[data-mime-type$=stderr], .widget-slider")).to_have_count(0)
        assert page.locator("img").first.evaluate("image => image.naturalWidth")
        page.get_by_role("link", name="Next:").first.click()
    page.wait_for_url("**/13_project.ipynb*")
    page.get_by_role("link", name="measurand", exact=True).click()
    expect(page.get_by_role("heading", name="Measurand")).to_be_in_viewport()
    page.get_by_role("link", name="All").first.click()
    expect(page.get_by_role("heading", name="Metrology Workbooks")).to_be_visible()
