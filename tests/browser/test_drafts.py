"""Nothing typed is lost: not by a reload, a kernel that goes, a second tab or a full storage."""

import pytest
from playwright.sync_api import expect

import labtools
from labtools import course
from tests.browser.visit import Bench
from tests.helpers import linear

RUN = "0\t100\n1\t110,5\n2\t120\n"
FULL = """IDBObjectStore.prototype.put = Storage.prototype.setItem = () => {
  throw new DOMException("", "QuotaExceededError");
};"""
FORBIDDEN = """for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
  Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
}"""

# A read waits for the write before it, and one more write may be waiting for that.
WRITTEN = """async () => {
  const database = await globalThis.labtoolsStore?.catch(() => null);
  for (let i = 0; database && i < 3; i++) {
    await new Promise((done) => (database.transaction("drafts").oncomplete = done));
  }
}"""


def pasted(gauge, reading="130,17", run=RUN):
    gauge.click("Readings", "tab")
    gauge.paste("readings", run)
    gauge.read_back(reading)
    return gauge


def reloaded(bench):
    bench.page.wait_for_timeout(200)
    bench.page.evaluate(WRITTEN)
    bench.page.reload()
    return Bench(bench.page)


def offer(bench):
    return bench.root.locator(".lt-offer:visible")


def test_a_reload_brings_back_the_draft_right_or_wrong(visit):
    gauge = pasted(visit("02_air_gauge"))
    gauge.type("measure.0.repeats", "1o")
    gauge.cell("readings", 3, 0).fill("3")  # and no Enter
    for _ in range(2):
        gauge = reloaded(gauge)
        expect(gauge.alert).to_contain_text('"1o" is not a number')
        expect(gauge.cell("readings", 3, 0)).to_have_value("3")
        gauge.settle()
    gauge.type("measure.0.repeats", "1")
    gauge.click("Leave the row out")
    expect(gauge.sentence).to_contain_text("= (3.0 ± ")
    expect(offer(gauge)).to_have_count(0)


def test_a_long_table_comes_back_too(visit):
    run = "".join(f"{i}\t{100 + 2 * i + i % 2}\n" for i in range(5000))
    gauge = pasted(visit("02_air_gauge"), "200,5", run)
    gauge.page.wait_for_timeout(1500)
    for _ in range(2):
        gauge = reloaded(gauge)
        expect(gauge.control("read")).to_contain_text("5,000 rows and 2 columns from the pasted")
        expect(gauge.sentence).to_contain_text("= (50.00 ± ")


def test_one_button_restores_a_page_whose_kernel_is_killed(visit, voila):
    gauge = pasted(visit("02_air_gauge"))
    for kernel in voila.kernels():
        kernel.kill()
    box = gauge.control("measure.0.reading").get_by_role("textbox")
    box.fill("140,17")  # which no kernel hears
    box.press("Enter")
    with gauge.page.expect_navigation():
        gauge.root.get_by_role("button", name="Restore").click()
    expect(Bench(gauge.page).sentence).to_contain_text("Gap at 140.17 kPa = (4.0 ± ")


def test_a_later_visit_opens_on_the_example_and_offers_the_draft(visit):
    example = (gauge := visit("02_air_gauge")).sentence.inner_text()
    pasted(gauge).page.get_by_role("link", name="Next:").first.click()
    gauge.page.wait_for_url("**/03_cmm.ipynb*")
    gauge = visit("02_air_gauge")
    expect(offer(gauge)).to_contain_text("has kept your work")
    expect(gauge.sentence).to_have_text(example)
    gauge.click("Continue")
    expect(gauge.sentence).to_contain_text("= (3.0 ± ")

    gauge.page.wait_for_timeout(200)
    (gauge := visit("02_air_gauge")).click("Discard")
    expect(offer(gauge)).to_have_count(0)  # so continuing left no second copy
    gauge = reloaded(gauge)
    gauge.page.wait_for_timeout(1000)
    expect(offer(gauge)).to_have_count(0)
    expect(gauge.sentence).to_have_text(example)


def test_two_tabs_keep_their_own(visit, voila):
    first = pasted(visit("02_air_gauge"))
    (tab := first.page.context.new_page()).goto(voila.page("02_air_gauge"))
    second = pasted(Bench(tab), "140,17")
    expect(offer(second)).to_have_count(0)  # the first is still at work on it
    for bench, stated in ((first, "= (3.0 ± "), (second, "= (4.0 ± ")):
        bench.page.bring_to_front()
        expect(reloaded(bench).sentence).to_contain_text(stated)
    tab.goto("about:blank")


@pytest.mark.parametrize("script", [FULL, FORBIDDEN], ids=["full", "forbidden"])
def test_without_storage_the_page_says_so_works_on_and_asks_before_it_is_left(page, visit, script):
    page.add_init_script(script)
    gauge = pasted(visit("02_air_gauge"))
    expect(offer(gauge)).to_contain_text("is not kept. Use Save")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()
    gauge.type("measure.0.reading", "140,17")
    expect(gauge.sentence).to_contain_text("= (4.0 ± ")
    page.locator(".lt-exercises").get_by_label("Student number").fill("7")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Answer to exercise 1")).to_be_visible()


def test_answers_and_a_lessons_step_come_back(visit):
    step = visit("01_primer")
    step.type("inputs.reading.readings.0", "25,07")
    page, task = step.page, course.pose(course.all_exercises("primer")[0], "2024017")
    page.locator(".lt-exercises").get_by_label("Student number").fill("2024017")
    page.keyboard.press("Enter")
    expect(page.locator(".lt-exercises li").first).to_contain_text(task.question)
    page.get_by_label("Answer to exercise 1").fill(str(task.by_hand))
    page.keyboard.press("Enter")
    page.get_by_label("Answer to exercise 2").fill("0,0")
    step = reloaded(step)
    expect(step.control("inputs.reading.readings.0").get_by_role("textbox")).to_have_value("25.07")
    expect(page.locator(".lt-exercises .lt-reply").first).to_contain_text("Right")
    expect(page.get_by_label("Answer to exercise 2")).to_have_value("0,0")

    visit("01_primer")
    page.locator(".lt-exercises").get_by_role("button", name="Continue").click()
    expect(page.get_by_label("Answer to exercise 2")).to_have_value("0,0")


def test_a_study_dropped_on_the_front_page_opens_in_its_workbook(page, voila, tmp_path):
    def drop(name, text):
        make = """([text, name]) => {
          const dropped = new DataTransfer();
          dropped.items.add(new File([text], name));
          return dropped;
        }"""
        files = page.evaluate_handle(make, [text, name])
        page.locator("h1").dispatch_event("drop", {"dataTransfer": files})

    labtools.save(linear("gauge-block", "manual").replace(nominal_mm=50), path := tmp_path / "a")
    page.goto(voila.url())
    expect(page.get_by_role("button", name="Open a saved study…")).to_be_visible()
    drop("run.csv", "gap;pressure")
    expect(page.get_by_role("alert")).to_contain_text("run.csv is not valid TOML")
    drop("block.toml", path.read_text("utf-8"))
    page.wait_for_url("**/05_gauge_block.ipynb*")
    expect(Bench(page).sentence).to_contain_text("(0 ± 63) nm")
