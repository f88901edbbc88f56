import pytest
from playwright.sync_api import expect

from tests.browser.visit import Bench

# y = 2x − 0.01x², with a scatter of 0.01
BENT = "p (bar)\tU (mV)\n0\t0,01\n5\t9,74\n10\t19,01\n15\t27,75\n20\t35,99\n25\t43,76\n30\t50,99\n"


def test_a_bent_table_is_warned_of_fitted_read_back_and_carried_on(visit, page):
    bench = visit("08_curve")
    warnings = bench.root.locator(".lt-warnings")
    bench.click("Readings", "tab")
    bench.paste("readings", BENT)
    expect(warnings).to_contain_text("The curve does not fit")
    bench.click("Use degree 2")
    expect(warnings).to_be_empty()
    bench.click("Add a reading")
    bench.type("measure.0.reading", "22,56")
    expect(bench.sentence).to_contain_text("p at U = 22.56 mV = (12.00")
    bench.click("Result", "tab")
    bench.plot("data.some((trace) => trace.name === 'Read back' && trace.y[0] === 22.56)")

    stated = bench.sentence.inner_text().rpartition("mV = ")[2]
    bench.root.get_by_text("Use in my own model").click()
    bench.root.get_by_role("button", name="The result in view").click()
    page.wait_for_url("**/07_own_model.ipynb*")
    expect(Bench(page).sentence).to_contain_text(stated)


# Where the diamond and the way's lines stand on the screen, and the reading that plotly.js holds.
POINTER = """(plot) => [
  plot._fullData.slice(-2).reverse().flatMap(({ uid }) => {
    const { x, y, width, height } = plot.querySelector(`.trace${uid}`).getBBox();
    return [x, y, width, height];
  }),
  plot.data.at(-1).y[0],
]"""
# The same, at the moment when a shape first moves.
WATCH = f"""(plot) => {{
  window.moved = null;
  new MutationObserver((_, seen) => seen.disconnect(window.moved = ({POINTER})(plot)))
    .observe(plot.querySelector(".cartesianlayer"), {{ subtree: true, attributeFilter: ["d"] }});
}}"""


def test_the_pointer_moves_at_once_to_where_a_new_plot_puts_it(visit, page):
    bench = visit("08_curve")
    bench.click("Pin")
    bench.plot("data.some((trace) => trace.name === 'Pinned')")
    plot = bench.root.locator(".lt-plot").first
    before, _ = plot.evaluate(POINTER)
    plot.evaluate(WATCH)
    bench.type("measure.0.reading", "0,6")
    at_once, held = page.wait_for_function("window.moved").json_value()
    assert held == 1.3
    assert at_once[0] < before[0] - 50
    bench.plot("data.at(-1).y[0] === 0.6")
    assert at_once == pytest.approx(plot.evaluate(POINTER)[0], abs=0.1)

    plot.evaluate(WATCH)
    bench.type("measure.0.reading", "2,6")  # beyond the axes, which have to follow
    assert page.wait_for_function("window.moved").json_value()[1] == 2.6


def test_dates_with_uncertainties_in_their_cells(visit):
    rows = "".join(f"0{i + 1}/02/2024\t{10 + 2 * i} ± 0.4\n" for i in range(4))
    bench = visit("08_curve")
    bench.click("Readings", "tab")
    bench.paste("readings", f"x\ty (nm)\n{rows}")
    bench.click("Add an x")
    bench.type("predict.0.x", "3.2.2024")
    expect(bench.sentence).to_contain_text("2024-02-03 = (14.00 ± 0.44) nm")
    bench.click("U with k = 2")
    expect(bench.sentence).to_contain_text("(14.00 ± 0.22) nm")
    bench.click("Month, day, year")
    bench.plot("data.some((trace) => trace.x.includes('2024-04-02'))")
