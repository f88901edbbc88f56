"""Work is never lost: each table that was pasted can be reached again."""

import random
import re

import pytest
from playwright.sync_api import expect

from labtools import course
from tests.browser.test_drafts import WRITTEN, offer, reloaded
from tests.browser.visit import Bench


def paste(bench, rows):
    """A table that is known by its number of rows."""
    bench.click("Readings", "tab")
    bench.paste("readings", "".join(f"{i}\t{100 + 2 * i + i % 2}\n" for i in range(rows)))
    expect(bench.control("read")).to_contain_text(f"Read {rows} rows")
    return bench


def has_table(bench, rows):
    bench.click("Readings", "tab")
    expect(bench.control("read")).to_contain_text(f"Read {rows} rows")


def recent(root, rows):
    return root.get_by_role("region", name="Recent work").locator("li", has_text=f"{rows} rows")


def reopen(bench, rows):
    bench.click("Recent")
    expect(recent(bench.root, rows).first).to_be_visible()
    if recent(bench.root, rows).filter(has_text="Open now").count():
        bench.click("Recent")
    else:
        recent(bench.root, rows).first.get_by_role("button", name="Open").click()
        bench.settle()
    has_table(bench, rows)


def set_up(bench):
    if not bench.root.locator(".lt-strip").is_visible():
        bench.root.locator(".lt-exercises-button").click()
    bench.click("Set up")


def written(page):
    page.wait_for_timeout(200)
    page.evaluate(WRITTEN)


def test_undo_after_a_reload_deletes_nothing_and_there_is_a_redo(visit):
    gauge = reloaded(paste(visit("02_air_gauge"), 31))
    gauge.click("Undo")
    gauge.click("Redo")
    has_table(gauge, 31)
    gauge.click("Undo")
    gauge = reloaded(gauge)
    gauge.click("Continue")
    has_table(gauge, 31)


@pytest.mark.parametrize("leave", [set_up, lambda gauge: gauge.example("set-2")])
def test_an_exercise_or_an_example_does_not_replace_my_work(visit, leave):
    leave(gauge := paste(visit("02_air_gauge"), 31))
    gauge = reloaded(gauge)
    expect(gauge.root).not_to_contain_text("Your work is back")
    reopen(gauge, 31)


def test_back_restores_and_the_front_page_lists_the_work(visit, voila):
    page = paste(visit("02_air_gauge"), 31).page
    written(page)
    page.goto(voila.url())
    expect(recent(page, 31)).to_contain_text("Air gauge")
    page.go_back()
    gauge = Bench(page)
    expect(gauge.control("read")).to_contain_text("Read 31 rows")
    gauge.type("degree", "2")
    written(page)

    page.goto(voila.url())
    expect(recent(page, 31)).to_have_count(1)
    recent(page, 31).get_by_role("button", name="Open").click()
    page.wait_for_url("**/02_air_gauge.ipynb*")
    expect(Bench(page).control("degree").get_by_role("textbox")).to_have_value("2")
    page.goto(voila.url())
    recent(page, 31).get_by_role("button", name="Discard").click()
    expect(recent(page, 31)).to_have_count(0)


def test_continue_does_not_change_the_student_number(visit):
    page = visit("01_primer").page
    exercises = page.locator(".lt-exercises")
    number, answer = (
        exercises.get_by_label("Student number"),
        page.get_by_label("Answer to exercise 2"),
    )
    number.fill("111")
    answer.fill("0,5")
    written(page)
    visit("01_primer")
    number.fill("222")
    expect(exercises).to_contain_text("the answers of student number 111")
    exercises.get_by_role("button", name="Continue").click()
    expect(exercises).to_contain_text(
        course.pose(course.all_exercises("primer")[1], "222").question
    )
    expect(number).to_have_value("222")
    expect(answer).to_have_value("")
    number.fill("111")
    number.press("Enter")
    expect(answer).to_have_value("0,5")


def test_the_first_click_or_tab_after_a_student_number_counts(visit):
    gauge = visit("02_air_gauge")
    gauge.root.locator(".lt-exercises-button").click()
    strip, task = gauge.root.locator(".lt-strip"), course.all_exercises("air-gauge")[0]
    number, answer = strip.get_by_label("Student number"), strip.get_by_label("Your answer")
    expect(strip.get_by_role("button", name="Set up")).to_be_visible()
    number.fill("111")
    answer.click()
    gauge.page.keyboard.type("1,5")
    expect(strip).to_contain_text(course.pose(task, "111").question)
    expect(answer).to_be_focused()
    expect(answer).to_have_value("1,5")
    number.fill("222")
    number.press("Tab")
    expect(strip).to_contain_text(course.pose(task, "222").question)
    expect(strip.get_by_role("button", name="Set up")).to_be_focused()


def test_reset_after_a_reload_returns_to_the_study_that_was_opened(visit, tmp_path):
    gauge = visit("02_air_gauge")
    gauge.type("measure.0.reading", "120")
    saved = gauge.download("Save", tmp_path)
    gauge.example("set-2")
    gauge.upload("open", saved)
    gauge.type("measure.0.reading", "125")
    for _ in range(2):
        gauge = reloaded(gauge)
        expect(gauge.sentence).to_contain_text("at 125 kPa")
    gauge.click("Reset")
    expect(gauge.sentence).to_contain_text("at 120 kPa")


# The kernel's answers wait, as they do on a slow computer.
SLOW = """if (sessionStorage.getItem("slow")) {
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    if (!document.querySelector(".lt-workbench")) send.call(this, message);
  };
}"""


def test_an_entry_that_is_made_while_a_draft_is_restored_is_kept(visit, page):
    page.add_init_script(SLOW)
    gauge = paste(visit("02_air_gauge"), 31)
    written(page)
    page.evaluate("sessionStorage.setItem('slow', 'yes')")
    page.reload()
    box = gauge.control("degree").get_by_role("textbox")
    expect(gauge.root).to_have_class(re.compile("lt-behind"))
    box.fill("2")
    box.press("Enter")
    page.evaluate("sessionStorage.removeItem('slow')")
    gauge = reloaded(gauge)
    has_table(gauge, 31)
    expect(box).to_have_value("2")


@pytest.mark.parametrize("seed", range(2))
def test_after_any_actions_every_pasted_table_can_be_reached(visit, seed):
    gauge, rng, pasted = visit("02_air_gauge"), random.Random(seed), []
    steps = [
        "paste",
        "paste",
        "reload",
        "Undo",
        "Undo",
        "Redo",
        "Reset",
        "New job",
        "example",
        "set up",
    ]
    for step in ["paste", *rng.sample(steps * 2, 20)]:
        if step == "paste":  # a table of over 150 rows is kept apart from the study
            pasted.append(rng.choice([31, 161]) + len(pasted))
            paste(gauge, pasted[-1])
        elif step == "reload":
            gauge = reloaded(gauge)
        elif step == "example":
            gauge.example(rng.choice(["set-1", "set-2"]))
        elif step == "set up":
            set_up(gauge)
        else:
            gauge.root.get_by_role("button", name=step, exact=True).click(force=True)
            gauge.settle()
    gauge = reloaded(gauge)
    for rows in pasted:
        reopen(gauge, rows)
    expect(offer(gauge).get_by_text("is not kept")).to_have_count(0)
