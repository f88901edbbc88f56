"""The strip of exercises, their list, and the front page's count."""

from playwright.sync_api import expect

from labtools import course
from tests.browser.visit import Bench


def test_an_exercise_is_solved_from_the_strip_by_keyboard_and_without_scrolling(visit, voila):
    block = visit("05_gauge_block")
    page, strip, keys = block.page, block.root.locator(".lt-strip"), block.page.keyboard
    task = course.pose(course.all_exercises("gauge-block")[0], "2024017")
    block.example("automated")
    own, top = block.sentence.text_content(), block.root.bounding_box()["y"]
    block.root.get_by_role("button", name="Exercises").press("Enter")
    strip.get_by_label("Student number").fill("2024017")
    keys.press("Enter")
    expect(strip).to_contain_text(task.question)
    expect(strip.get_by_text(task.solution)).to_be_hidden()
    keys.press("Tab")
    keys.press("Enter")  # Set up
    expect(block.sentence).to_contain_text("(0 ± 69) nm")
    block.click("Undo")
    expect(block.sentence).to_have_text(own)
    block.click("Set up")

    length, difference = (part.split()[0] for part in task.question.split(" to ")[1:3])
    entries = {"nominal_mm": length, "inputs.temperature_difference_k.value": difference}
    for key, text in entries.items():
        expect(block.control(key)).to_be_in_viewport(ratio=0.99)
        block.type(key, text)
    shown = block.sentence.text_content().split("(")[1].split()[0]
    for answer, reply in ((task.mistake, task.hint), (shown, "Right")):
        strip.get_by_label("Your answer").fill(str(answer))
        keys.press("Enter")
        expect(strip.locator(".lt-reply")).to_contain_text(reply)
    for part in (strip, block.sentence):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert block.root.bounding_box()["y"] == top

    block.root.locator(".lt-table").last.evaluate("table => table.scrollIntoView(false)")
    expect(strip).to_be_in_viewport(ratio=0.99)
    expect(block.root.locator(".lt-methods")).to_be_hidden()
    block.click("Methods")
    expect(block.root.locator(".lt-methods")).to_contain_text("Monte Carlo")

    page.reload()
    expect(Bench(page).root.locator(".lt-reply")).to_contain_text("Right")
    listed = page.locator(".lt-exercises")
    listed.scroll_into_view_if_needed()
    expect(listed.locator("li.lt-solved")).to_contain_text(task.question)
    second = course.pose(course.all_exercises("gauge-block")[1], "2024017")
    listed.get_by_label("Answer to exercise 2").fill(str(second.by_hand))
    keys.press("Enter")
    expect(block.root.locator(".lt-exercises-button")).to_have_text("Exercises 2/5")

    page.goto(voila.url())
    progress = page.locator(".lt-progress")
    expect(progress).to_contain_text("2 of 54 solved in this browser for student number 2024017")
    expect(progress).to_contain_text("Gauge block 2/5")
    progress.get_by_role("button", name="Clear the ticks").click()
    expect(progress).to_contain_text("2 of 54")
    progress.get_by_role("button", name="Clear", exact=True).click()
    expect(progress).to_contain_text("0 of 54")
    progress.get_by_role("button", name="Undo").click()
    expect(progress).to_contain_text("2 of 54")
