"""The site, from a plain file server under a sub-path."""

import filecmp
import json
import os
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import labtools
from benchmarks.pages import SLIDERS
from benchmarks.rig import FileServer, server
from labtools import course
from labtools.serving.site import downloads, node
from labtools.serving.site.pages import DOWNLOAD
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
    with FileServer(folder := tmp_path_factory.mktemp("www")) as files:
        files.folder = folder
        yield files


@pytest.fixture(scope="module")
def built(served, tmp_path_factory):
    """By the command of a wheel, away from the checkout."""
    away = tmp_path_factory.mktemp("away")
    environment = os.environ | {"PYTHONPATH": str(unpacked_wheel(away))}
    done = command(
        "site",
        served.folder / "our courses/ü",
        "--with-file",
        cwd=away,
        env=environment,
        timeout=1200,
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def address(served, built):
    return lambda name: served.url(f"our%20courses/%C3%BC/{name}.html")


@pytest.fixture
def site_folder(served, built):
    return served.folder / "our courses/ü"


def wait_for_python(page):
    page.locator('body[data-python="ready"]').wait_for()


def started(page):
    wait_for_python(page)
    return Bench(page)


def open_page(page, name):
    """As a link does: Python keeps running."""
    page.evaluate("name => labtoolsSite.open(name)", f"{name}.html")
    page.wait_for_url(f"**{name}.html")


def monte_carlo_gives_way_to_a_slider(page, bench):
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


def test_each_notebook_has_its_page_and_each_part_its_licence(served, built):
    folder = served.folder / "our courses/ü"
    assert {path.stem for path in folder.glob("*.html")} == {
        *("index", "00_start", "licences", "metrology-workbooks", "13_project", "glossary"),
        *WORKBOOKS,
    }
    assert "tour.ipynb is left out: it needs ipywidgets, pandas, scipy." in built.stdout
    assert "lacks" not in built.stdout
    assert sum(path.stat().st_size for path in folder.glob("parts/*")) < 25e6
    for path in folder.glob("*.html"):
        assert not re.search(r'href="[^"]*\.ipynb|katex-error', path.read_text("utf-8"))
    licences = (folder / "licences.html").read_text("utf-8")
    texts = dict(re.findall(r"<summary>(.*?)</summary><pre>(.*?)</pre>", licences, re.DOTALL))
    assert min(map(len, texts.values())) > 500
    for name in ("Metrology", "Pyodide", "CPython", "plotly", "KaTeX", *downloads.WHEELS):
        assert any(holder.startswith(name.split("-")[0]) for holder in texts)


def test_every_example_has_the_desktops_result_and_a_slider_moves_it(page, address):
    """One Python serves them all. The build has run each notebook in a Python of its own."""
    page.goto(address("index"))
    wait_for_python(page)
    for method in METHODS:
        name = Path(workbook_of(method, ROOT / "notebooks")).stem
        open_page(page, name)
        check_examples_slider_and_tabs(started(page), method, name)


def check_examples_slider_and_tabs(bench, method, name):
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
    page.context.route("**/*.wasm*", lambda route: held.append(route))
    # On a slow computer, the page's look at a busy worker's blob takes many seconds.
    page.add_init_script(
        "const usual = fetch; window.fetch = (to, ...more) => "
        "String(to).startsWith('blob:') ? new Promise(() => {}) : usual(to, ...more)"
    )
    page.goto(address("05_gauge_block"))
    root = page.locator(".lt-workbench").first
    expect(page.locator("#status")).to_contain_text("Starting")
    expect(root.locator(".lt-sentence")).to_contain_text("(0 ± 69) nm")
    expect(root.locator(".main-svg").first).to_be_visible()
    expect(page.locator(".katex-display").first).to_contain_text("δ")
    root.locator('[data-id="nominal_mm"]').get_by_role("slider").press("Home")
    expect(root.locator(".lt-headline")).to_have_css("opacity", "0.4")
    page.wait_for_timeout(9000)  # longer than a kernel may be silent
    assert root.locator(".lt-alert").is_hidden() and "Starting" in page.inner_text("#status")
    assert 0 < page.locator("#status progress").evaluate("bar => bar.position") < 1
    held.pop().continue_()
    bench = started(page)
    expect(bench.sentence).to_contain_text("(0 ± 52) nm")  # 2·√(20² + 15.9² + 5²)
    expect(page.locator("#status")).to_be_hidden()

    monte_carlo_gives_way_to_a_slider(page, bench)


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
    with FileServer(served.folder / "our courses") as files:
        page.goto(files.url("%C3%BC/"))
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
    box.fill(str(course.pose(course.all_exercises("primer")[0], "").answer))
    box.press("Enter")
    expect(exercises.locator(".lt-reply").first).to_have_text("✓ Right.")


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (None, "too old"),
        ({"status": 404}, "The server sent the error 404 in place of parts/core-"),
        ({"body": "<h1>Sign in</h1>"}, "perhaps a page to sign in"),
    ],
)
def test_where_python_cannot_start_the_lesson_stays_and_the_page_says_why(
    page, address, answer, said
):
    if answer:
        page.context.route("**/core-*", lambda route: route.fulfill(**answer))
    else:
        page.add_init_script("delete window.WebAssembly")
    page.goto(address("05_gauge_block"))
    expect(page.locator("#status")).to_contain_text(said)
    expect(page.locator(".lt-sentence").first).to_contain_text("(0 ± 69) nm")


def test_a_page_to_sign_in_is_not_kept_in_place_of_a_part(page, site_folder):
    answers = []

    def once(handler):
        """For the service worker, which asks for the part after the page has."""
        if "/spreadsheets-" in handler.path and len(answers) < 3:
            answers.append(handler.path)
            return (200, b"<h1>Sign in</h1>") if answers[1:] else None
        return None

    with FileServer(site_folder, instead=once, headers={"Cache-Control": "no-store"}) as files:
        page.goto(files.url("05_gauge_block.html"))
        started(page)
        failed = "async () => !(await navigator.serviceWorker.getRegistration())"
        assert any(
            page.wait_for_timeout(200) or (answers[2:] and page.evaluate(failed))
            for _ in range(150)
        )
        page.reload()
        expect(page.locator("#offline")).to_be_visible()
    page.reload()
    expect(started(page).sentence).to_contain_text("(0 ± 69) nm")


def test_a_server_that_knows_neither_scripts_nor_webassembly(page, site_folder):
    """As Python's own on some Windows machines, and as IIS, which refuses an unknown ending."""

    def unknown(handler):
        is_known = handler.path.endswith((".html", ".js", ".css", ".svg", ".bin"))
        return None if is_known else (404, b"")

    strict = {"X-Content-Type-Options": "nosniff"}
    with FileServer(
        site_folder, instead=unknown, headers=strict, types={".js": "text/plain"}
    ) as files:
        page.goto(files.url("05_gauge_block.html"))
        bench = started(page)
        bench.control("nominal_mm").get_by_role("slider").press("Home")
        expect(bench.sentence).to_contain_text("(0 ± 52) nm")
        expect(page.locator("footer")).to_contain_text("sends offline.js as text/plain")


def test_own_work_asks_for_persistent_storage_and_the_list_says_what_holds(page, address):
    page.add_init_script(
        "navigator.storage.persist = async () => (window.asked = (window.asked ?? 0) + 1);"
        "navigator.storage.persisted = async () => Boolean(window.isGranted);"
    )
    page.goto(address("05_gauge_block"))
    bench = started(page)
    assert page.evaluate("window.asked") is None
    for length in ("50", "60"):
        bench.type("nominal_mm", length)
    bench.click("Recent")
    expect(bench.root.locator(".lt-recent")).to_contain_text("in Safari after 7 days")
    assert page.evaluate("window.isGranted = window.asked") == 1
    bench.click("Recent")
    bench.click("Recent")
    expect(bench.root.locator(".lt-recent")).to_contain_text("up to 30 days. Save")


def go_to(page, name):
    """By the links, as a visitor does."""
    if not (card := page.locator(f'.cards b a[href*="{name}"]')).count():
        page.get_by_role("link", name="← All workbooks").first.click()
    card.click()
    page.wait_for_url(f"**{name}.html")
    return started(page)


def one_python_serves_every_page(page, front_page):
    workers = []
    page.on("worker", lambda worker: workers.append(worker))
    page.goto(front_page)
    wait_for_python(page)
    go_to(page, "05_gauge_block").type("nominal_mm", "50")
    sentence = Bench(page).sentence.text_content()
    page.get_by_role("link", name="Next:").last.click()
    expect(page.locator("h1")).to_contain_text("Heat")
    assert "Heat" in page.title() and page.evaluate("scrollY") == 0
    page.go_back()
    expect(page.locator(".lt-notice").first).to_have_text("Your work is back.")
    assert Bench(page).sentence.text_content() == sentence and page.evaluate("scrollY") > 1000
    go_to(page, "03_cmm")
    expect(go_to(page, "05_gauge_block").root.locator(".lt-keeper")).to_contain_text("has kept")
    assert len(workers) == 1


def test_one_python_serves_every_page(page, address):
    one_python_serves_every_page(page, address("index"))


def test_a_page_that_is_left_leaves_nothing_behind(page, address):
    page.goto(address("index"))
    wait_for_python(page)
    session = page.context.new_cdp_session(page)

    def visit(*names):
        for name in names:
            open_page(page, name)
            if name != "licences":
                started(page)

    def count():
        page.wait_for_timeout(500)  # timers may hold a page for some seconds
        session.send("HeapProfiler.collectGarbage")
        found = session.send("Memory.getDOMCounters")
        return found["nodes"] + found["jsEventListeners"]

    visit("licences")
    before = min(count() for _ in range(3))
    visit(*["07_own_model", "11_calibration", "12_comparison"] * 2, "licences")
    assert any(count() < before + 300 for _ in range(30))  # one workbench has over a thousand


def test_a_course_of_three_notebooks_has_only_what_is_there(page, served, tmp_path):
    for name in ("00_start", "01_primer", "05_gauge_block"):
        shutil.copy(ROOT / f"notebooks/{name}.ipynb", tmp_path)
    shutil.copytree(ROOT / "notebooks/pictures", tmp_path / "pictures")
    notebook(tmp_path / "03_cmm.ipynb", 'import scipy\nWorkbench("cmm")')  # which is left out
    with server("labtools", "site", tmp_path / "public", "--folder", tmp_path, "--try") as tried:
        page.goto(tried.url())
        count = sum(len(course.all_exercises(name)) for name in ("primer", "gauge-block"))
        expect(page.locator(".lt-progress")).to_contain_text(f"0 of {count} solved")
        expect(page.locator(".cards b a")).to_have_text([re.compile("Primer"), re.compile("Gauge")])
        assert page.locator(".cards tr").count() == 2 and "Your own data" not in page.content()
        go_to(page, "05_gauge_block")
        assert "Next" not in page.locator(".jp-RenderedMarkdown").first.inner_text()
        expect(page.locator("#offline")).to_be_visible()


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
    assert re.findall(r"will include (\S+),", said) == ["helper.py", "masses.txt"]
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


# The one file. These tests stand here, so that one build serves them too.


def test_the_site_offers_the_one_file(page, address, site_folder):
    page.goto(address("index"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the course as one file").click()
    assert filecmp.cmp(download.value.path(), site_folder / DOWNLOAD, shallow=False)


@pytest.fixture
def course_file(page, site_folder, tmp_path):
    """The file that the site offers, copied to another place. There is no network."""
    shutil.copy(site_folder / DOWNLOAD, path := tmp_path / "my course ü.html")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.context.set_offline(True)
    yield path
    page.context.set_offline(False)
    page.context.new_cdp_session(page).send(
        "Storage.clearDataForOrigin", {"origin": "file://", "storageTypes": "all"}
    )
    assert all(url.startswith((path.as_uri(), "blob:", "data:")) for url in asked)


def test_every_workbook_works_in_the_one_file(page, course_file):
    assert course_file.stat().st_size <= 30e6
    page.goto(course_file.as_uri())
    page.wait_for_function("document.querySelector('.cards img')?.naturalWidth")
    for name in WORKBOOKS:
        bench = go_to(page, name)
        before = bench.root.locator(".lt-results").inner_html()
        slider = bench.control(SLIDERS[name]) if name in SLIDERS else bench.root
        slider.get_by_role("slider").first.press("End")
        bench.settle()
        assert bench.root.locator(".lt-results").inner_html() != before and bench.alert.is_hidden()
        page.locator(".lt-exercises").last.scroll_into_view_if_needed()
        expect(page.locator(".lt-exercises li").first).to_contain_text("Worked solution")
    page.get_by_role("link", name="weighted mean", exact=True).click()
    expect(page.get_by_role("heading", name="Weighted mean")).to_be_in_viewport()
    page.get_by_role("link", name="Licences").click()
    expect(page.locator("h1")).to_have_text("Licences")


def test_files_a_reload_and_monte_carlo_in_the_one_file(page, course_file, tmp_path):
    page.goto(f"{course_file.as_uri()}?page=02_air_gauge.html")
    gauge = started(page)
    gauge.click("Readings", "tab")
    (upload := tmp_path / "run.xlsx").write_bytes(xlsx(Run=[HEADER, *ROWS]))
    gauge.upload("Load a table…", upload)
    gauge.read_back("120")
    sentence, report = gauge.sentence.text_content(), gauge.download("Report", tmp_path)
    assert labtools.load(report).evaluate().result.sentence == sentence
    gauge.menu("Certificate…")
    for key, value in ENTRIES.items():
        gauge.type(f"certificate.{key}", str(value))
    gauge.choose("certificate.language", "pl")
    assert "Świadectwo" in gauge.download("Download to print", tmp_path).read_text("utf-8")
    page.reload()
    expect(gauge.root.locator(".lt-notice")).to_have_text("Your work is back.")
    expect(gauge.sentence).to_have_text(sentence)

    (block := go_to(page, "05_gauge_block")).type("nominal_mm", "10")
    monte_carlo_gives_way_to_a_slider(page, block)
    page.get_by_role("link", name="← All workbooks").first.click()
    page.locator(".lt-opener input").set_input_files(report)
    expect(gauge.sentence).to_have_text(sentence)


def test_one_python_serves_every_page_of_the_one_file(page, course_file):
    one_python_serves_every_page(page, course_file.as_uri())


def test_a_file_that_is_cut_short_says_so(page, course_file):
    course_file.write_bytes(course_file.read_bytes()[:9_000_000])
    page.goto(course_file.as_uri())
    expect(page.locator("#status")).to_contain_text("cut short")


def test_a_teachers_folder_as_one_file(page, served, tmp_path):
    notebook(tmp_path / "00_start.ipynb", "# [Lever](my%20lever.ipynb), [data](masses.txt)")
    notebook(tmp_path / "my lever.ipynb", OWN)
    for name, text in {"helper.py": "LEVER = 3", "masses.txt": "1 2"}.items():
        (tmp_path / name).write_text(text)
    done = command("site", path := tmp_path / "c.HTML", "--folder", tmp_path, timeout=900)
    assert done.returncode == 0, done.stderr
    page.goto(path.as_uri())
    with page.expect_download() as download:
        page.get_by_role("link", name="data").click()
    assert Path(download.value.path()).read_text() == "1 2"
    page.get_by_role("link", name="Lever").click()
    started(page).type("inputs.m.value", "20")
    expect(page.locator(".lt-sentence")).to_contain_text("y = 60.00 ± 0.60")
