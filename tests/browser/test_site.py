"""The site, from a plain file server under a sub-path."""

import json
import os
import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import labtools
from benchmarks.pages import SLIDERS
from benchmarks.rig import FileServer
from labtools import course
from labtools.serving.site import downloads, node
from labtools.widgets.opener import workbook_of
from tests.browser.test_calibration import from_a_table_to_the_next_job
from tests.browser.test_certificate import (
    language_and_logo_in_another_workbook,
    record_with_a_reference_case,
)
from tests.browser.test_comparison import drop_three_studies
from tests.browser.visit import Bench
from tests.documents.certificates import ENTRIES
from tests.helpers import METHODS, ROOT, WORKBOOKS, command, unpacked_wheel
from tests.tables.test_encodings import saved as saved_as
from tests.tables.test_limits import stray_cell
from tests.tables.test_tables import HEADER, ROWS, xlsx


@pytest.fixture(scope="module")
def served(chromium, tmp_path_factory):
    try:
        node.programs()
        downloads.get_all()
    except labtools.InputError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))
    with FileServer(folder := tmp_path_factory.mktemp("www")) as server:
        server.folder = folder
        yield server


@pytest.fixture(scope="module")
def built(served, tmp_path_factory):
    """By the command of a wheel, away from the checkout."""
    away = tmp_path_factory.mktemp("away")
    environment = os.environ | {"PYTHONPATH": str(unpacked_wheel(away))}
    done = command("site", served.folder / "our courses/ü", cwd=away, env=environment, timeout=1200)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def address(served, built):
    return lambda name: served.url(f"our%20courses/%C3%BC/{name}.html")


def started(page):
    page.locator('body[data-python="ready"]').wait_for()
    return Bench(page)


def test_each_notebook_has_its_page_and_each_part_its_licence(served, built):
    folder = served.folder / "our courses/ü"
    assert {path.stem for path in folder.glob("*.html")} == {
        *("index", "00_start", "licences", *WORKBOOKS)
    }
    assert "tour.ipynb is left out: it needs ipywidgets, pandas, scipy." in built.stdout
    assert "lacks" not in built.stdout
    assert sum(path.stat().st_size for path in folder.rglob("*")) < 40e6
    for path in folder.glob("*.html"):
        assert not re.search(r'href="[^"]*\.ipynb|katex-error', path.read_text("utf-8"))
    licences = (folder / "licences.html").read_text("utf-8")
    texts = dict(re.findall(r"<summary>(.*?)</summary><pre>(.*?)</pre>", licences, re.DOTALL))
    assert min(map(len, texts.values())) > 500
    for name in ("Metrology", "Pyodide", "CPython", "plotly", "KaTeX", *downloads.WHEELS):
        assert any(holder.startswith(name.split("-")[0]) for holder in texts)


@pytest.mark.parametrize("method", METHODS)
def test_every_example_has_the_desktops_result_and_a_slider_moves_it(page, address, method):
    name = Path(workbook_of(method, ROOT / "notebooks")).stem
    page.goto(address(name))
    bench = started(page)
    first, *others = labtools.examples(method)
    for example in [*others, first]:
        bench.example(example)
        evaluation = labtools.example(method, example).evaluate_in_view()
        expect(bench.alert).to_be_hidden()
        if evaluation.results:
            assert bench.sentence.text_content() == evaluation.result.sentence
        assert bench.root.locator(".lt-warnings li").count() == len(evaluation.warnings)
    before = bench.root.locator(".lt-results").inner_text()
    if name not in SLIDERS:
        bench.click("Experiment", "tab")
    bench.control(SLIDERS.get(name, "view.true_between")).get_by_role("slider").press("End")
    bench.settle()
    assert bench.root.locator(".lt-results").inner_text() != before
    for tab in bench.root.get_by_role("tab").all():
        tab.click()
        bench.settle()
        expect(bench.alert).to_be_hidden()


def test_a_page_can_be_read_and_used_before_python_has_started(page, address):
    held = []
    page.context.route("**/*.wasm", lambda route: held.append(route))
    page.goto(address("05_gauge_block"))
    root = page.locator(".lt-workbench").first
    expect(page.locator("#status")).to_contain_text("Starting")
    expect(root.locator(".lt-sentence")).to_contain_text("(0 ± 69) nm")
    expect(root.locator(".main-svg").first).to_be_visible()
    expect(page.locator(".katex-display").first).to_contain_text("δ")
    root.locator('[data-id="nominal_mm"]').get_by_role("slider").press("Home")
    expect(root.locator(".lt-headline")).to_have_css("opacity", "0.4")
    page.wait_for_timeout(9000)  # longer than a kernel may be silent
    expect(root.locator(".lt-alert")).to_be_hidden()
    held.pop().continue_()
    bench = started(page)
    expect(bench.sentence).to_contain_text("(0 ± 52) nm")  # 2·√(20² + 15.9² + 5²)
    expect(page.locator("#status")).to_be_hidden()

    bench.root.get_by_text("Coverage", exact=True).click()
    trials = bench.control("monte_carlo.trials").locator("input")
    trials.fill("100000000")
    trials.press("Enter")
    expect(bench.root.locator("progress")).to_be_visible()
    bench.root.locator("progress").evaluate(
        "bar => new MutationObserver(() => window.furthest = Math.max(window.furthest ?? 0, "
        "bar.value)).observe(bar, { attributes: true })"
    )
    bench.control("nominal_mm").get_by_role("slider").press("End")
    page.wait_for_function("document.querySelector('.lt-workbench').dataset.state != 'waiting'")
    assert "(0 ± 69) nm" in bench.sentence.text_content()
    assert page.evaluate("furthest") < 0.5


def test_files_drafts_links_and_a_worker_that_dies(page, address, tmp_path):
    page.goto(address("02_air_gauge"))
    gauge = started(page)
    gauge.click("Readings", "tab")
    for encoding, header in (("cp1250", "Długość;Błąd"), ("cp932", "隙間;圧力")):
        (upload := tmp_path / f"{encoding}.csv").write_bytes(saved_as(header, encoding))
        gauge.upload("Load a table…", upload)
        if encoding == "cp932":
            gauge.choose("table.encoding", encoding)
        expect(gauge.control("The lines as they came")).to_contain_text(header)
    (upload := tmp_path / "run.xlsx").write_bytes(xlsx(Run=[HEADER, *ROWS]))
    gauge.upload("Load a table…", upload)
    gauge.read_back("120")
    saved, sentence = gauge.download("Save", tmp_path), gauge.sentence.text_content()
    assert labtools.load(saved).readings.rows == labtools.read_table(upload).rows
    assert labtools.load(saved).evaluate().result.sentence == sentence
    assert zipfile.is_zipfile(gauge.download("xlsx", tmp_path))
    report = gauge.download("Report", tmp_path)
    gauge.click("Copy a link")
    expect(gauge.root.locator(".lt-sharing")).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")

    (upload := tmp_path / "vast.xlsx").write_bytes(stray_cell())
    gauge.upload("Load a table…", upload)
    expect(gauge.alert).to_contain_text("stray cell")
    with page.workers[-1].expect_event("close"):
        page.workers[-1].evaluate("setTimeout(() => close())")
    gauge.control("measure.0.reading").get_by_role("textbox").fill("121")
    page.keyboard.press("Enter")
    gauge.control("Load a table…").locator("input").set_input_files(upload)
    expect(page.locator("#status")).to_contain_text("started again")
    expect(gauge.alert).to_contain_text("your last step, which is undone")
    expect(started(page).sentence).to_contain_text("at 121")
    assert labtools.load(gauge.download("Save", tmp_path)).readings.rows[0] == tuple(ROWS[0])

    gauge.menu("Certificate…")
    for key, value in ENTRIES.items():
        gauge.type(f"certificate.{key}", str(value))
    assert ENTRIES["number"] in gauge.download("Download to print", tmp_path).read_text("utf-8")
    assert ENTRIES["number"] in gauge.download("Download the XML", tmp_path).read_text("utf-8")
    page.reload()
    expect(gauge.root.locator(".lt-notice")).to_have_text("Your work is back.")
    gauge.click("Result", "tab")
    expect(gauge.sentence).to_contain_text("at 121")

    page.goto(link[:-9])
    expect(gauge.alert).to_contain_text("cut short")
    page.goto("about:blank")
    page.goto(link)
    expect(gauge.sentence).to_have_text(sentence)
    assert page.url == address("02_air_gauge")
    gauge.type("measure.0.reading", "122")
    page.wait_for_timeout(500)
    page.reload()
    expect(gauge.sentence).to_contain_text("at 122")
    started(page).click("Reset")
    expect(gauge.sentence).to_have_text(sentence)
    page.goto(report.as_uri())
    expect(page.locator(".main-svg").first).to_be_visible()


def test_an_equation_complex_values_and_a_classs_studies(page, address):
    page.goto(address("07_own_model"))
    bench = Bench(page)
    for name, words in (("pt100", "(100.204 ± 0.033) °C"), ("reflection", "0.0380 ± 0.0084")):
        bench.example(name)
        expect(bench.sentence).to_contain_text(words)
    bench.click("Outputs", "tab")
    bench.plot("data.length === 2")
    page.goto(address("12_comparison"))
    drop_three_studies(Bench(page))


def test_a_calibration_becomes_the_next_jobs_standard(page, address, tmp_path):
    def reopen():
        page.goto("about:blank")
        page.goto(address("11_calibration"))
        return started(page)

    from_a_table_to_the_next_job(reopen, tmp_path)


def test_languages_and_the_validation_record(page, address, tmp_path):
    def visit(notebook):
        page.goto("about:blank")
        page.goto(address(notebook))
        return started(page)

    bench = language_and_logo_in_another_workbook(visit, tmp_path)
    bench.choose("certificate.language.second", "")
    bench.type("certificate.date", "2026-04-12")
    expect(bench.root.locator(".lt-paper")).to_contain_text("12 kwietnia 2026")
    record = record_with_a_reference_case(page, address("index"), visit, tmp_path)
    assert "The browser in which the page was open" in record and "Chrome/" in record


def test_after_one_visit_all_of_it_works_offline(page, served, built, tmp_path):
    with FileServer(served.folder / "our courses") as server:
        page.goto(server.url("%C3%BC/"))
        expect(page.locator("#offline")).to_be_visible()
    page.context.new_cdp_session(page).send("Network.clearBrowserCache")
    page.reload()
    labtools.save(labtools.example("model", "multimeter"), path := tmp_path / "meter.toml")
    page.locator(".lt-opener input").set_input_files(path)
    page.wait_for_url("**/07_own_model.html")
    bench = started(page)
    expect(bench.sentence).to_have_text(labtools.load(path).evaluate().result.sentence)
    assert labtools.load(bench.download("Report", tmp_path)) == labtools.load(path)


def test_a_lesson_and_its_exercises(page, address):
    page.goto(address("01_primer"))
    step = started(page)
    before = step.root.inner_text()
    step.type("inputs.reading.readings.0", "25,1")
    assert step.root.locator(".lt-blocks").inner_text() not in before
    exercises = page.locator(".lt-exercises").last
    exercises.scroll_into_view_if_needed()
    box = exercises.get_by_label("Answer to exercise 1")
    box.fill(str(course.pose(course.exercises_of("primer")[0], "").answer))
    box.press("Enter")
    expect(exercises.locator(".lt-reply").first).to_have_text("✓ Right.")


@pytest.mark.parametrize("lack", ["an interface", "its WebAssembly", "a part"])
def test_where_python_cannot_start_the_lesson_stays_and_the_page_says_why(page, address, lack):
    if lack == "an interface":
        page.add_init_script("delete window.WebAssembly")
    elif lack == "a part":
        page.context.route("**/core-*.zip", lambda route: route.fulfill(status=404))
    else:
        page.context.route("**/*.wasm", lambda route: route.fulfill(body=b"\0asm\2\0\0\0"))
    page.goto(address("05_gauge_block"))
    said = "Check the connection" if lack == "a part" else "too old"
    expect(page.locator("#status")).to_contain_text(said)
    expect(page.locator(".lt-sentence").first).to_contain_text("(0 ± 69) nm")


def notebook(path, *sources):
    kinds = {True: "markdown", False: "code"}
    cells = [{"cell_type": kinds[text.startswith("#")], "source": text} for text in sources]
    path.write_text(json.dumps({"cells": cells, "metadata": {}}))


OWN = """
import numpy as np
from labtools.widgets import explore
from helper import LEVER
print("<b>mean</b>", np.loadtxt("masses.txt").mean())
explore(lambda m: LEVER * m, {"m": {"value": 10, "standard": 0.1}})
"""


def test_a_teachers_folder_is_built_and_built_again(page, served, tmp_path):
    site, front = served.folder / "own", "from labtools.serving.launch import further_notebooks"
    notebook(tmp_path / "00_start.ipynb", "# First term", f"{front}\nfurther_notebooks()")
    notebook(tmp_path / "my lever.ipynb", "# Lever $T = l\\,m$", OWN)
    notebook(tmp_path / "plots.ipynb", "def later():\n    import matplotlib.pyplot")
    notebook(tmp_path / "timed.ipynb", "%%time\n1")
    (tmp_path / "broken.ipynb").write_text("[")
    for name, text in {"helper.py": "LEVER = 3", "masses.txt": "1 2", "marks.csv": "A"}.items():
        (tmp_path / name).write_text(text)
    said = command("site", site, "--folder", tmp_path, timeout=900).stdout
    assert "plots.ipynb is left out: it needs matplotlib." in said
    assert "timed.ipynb is left out: cell 1 has %%time, which only Jupyter knows." in said
    assert "broken.ipynb is left out: it cannot be read" in said
    assert re.findall(r"will hold (\S+),", said) == ["helper.py", "masses.txt"]
    page.goto(served.url("own/"))
    expect(page.locator("li")).to_have_text(["my lever"])
    page.get_by_role("link", name="my lever").click()
    expect(page.locator("pre").first).to_have_text("<b>mean</b> 1.5")
    started(page).type("inputs.m.value", "20")
    expect(page.locator(".lt-sentence")).to_contain_text("y = 60.00 ± 0.60")
    expect(page.locator("#offline")).to_be_visible()

    for name in ("plots.ipynb", "timed.ipynb", "my lever.ipynb"):
        (tmp_path / name).unlink()
    (site / "CNAME").write_text("kept")
    before = {path: path.read_bytes() for path in site.rglob("*") if path.is_file()}
    notebook(tmp_path / "00_start.ipynb", "1 / 0")
    failed = command("site", site, "--folder", tmp_path, timeout=900)
    assert failed.returncode == 2 and "cell 1 fails (ZeroDivisionError" in failed.stderr
    assert before == {path: path.read_bytes() for path in site.rglob("*") if path.is_file()}

    notebook(tmp_path / "00_start.ipynb", "# Second term")
    assert command("site", site, "--folder", tmp_path, timeout=900).returncode == 0
    assert (site / "CNAME").exists() and not (site / "my lever.html").exists()
    assert len([*site.glob("parts/course-*")]) == 1
    page.goto(served.url("own/"))
    expect(page.locator("h1")).to_have_text("Second term")
    is_gone = "async () => !(await caches.match('my%20lever.html'))"
    assert any(page.evaluate(is_gone) or page.wait_for_timeout(200) for _ in range(150))
    assert len(page.evaluate("caches.keys()")) == 1
