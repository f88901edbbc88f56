import base64
import re
from xml.etree import ElementTree

from playwright.sync_api import expect

from labtools.documents.certificate.issue import EXAMPLE
from tests.browser.visit import Bench
from tests.documents.certificates import ENTRIES, PNG, SPACES, STATED, Printed, certifiable, issue
from tests.helpers import EXAMPLES, linear


def box(bench, key):
    return bench.control(f"certificate.{key}").locator("input, textarea, select")


def test_the_form_gives_both_files_and_another_workbook_knows_the_laboratory(visit, tmp_path):
    bench = visit("04_pressure")
    bench.menu("Certificate…")
    bench.click("Download to print")
    expect(bench.alert).to_contain_text("needs “Certificate number”")
    for key, value in ENTRIES.items():
        bench.type(f"certificate.{key}", str(value))
    box(bench, "standards").press_sequentially("Balance\nMeter")
    bench.choose("certificate.decimal_comma", "True")
    expect(bench.root.locator(".lt-paper .laboratory")).to_have_text(ENTRIES["laboratory"])
    box(bench, "serial").fill("<b>77</b>")  # and no Enter
    printed = bench.download("Download to print", tmp_path).read_text("utf-8")
    assert "Balance\nMeter" in printed
    assert "&lt;b&gt;77" in printed and EXAMPLE in printed and ">0,00" in printed
    root = ElementTree.parse(bench.download("Download the XML", tmp_path))
    assert root.findtext(".//dcc:uniqueIdentifier", namespaces=SPACES) == ENTRIES["number"]
    bench.type("certificate.country", "Poland")  # which is refused, and so not remembered

    other = visit("05_gauge_block")
    other.menu("Certificate…")
    for key in ("laboratory", "country", "operator"):
        expect(box(other, key)).to_have_value(ENTRIES[key])
    expect(box(other, "decimal_comma")).to_have_value("True")
    expect(box(other, "number")).to_have_value("")
    other.click("Undo")
    expect(box(other, "laboratory")).to_have_value("")
    other.click("Fill in")
    expect(box(other, "laboratory")).to_have_value(ENTRIES["laboratory"])
    other.click("Forget")
    assert "Laboratorium" not in other.page.evaluate("JSON.stringify(localStorage)")
    other.click("Result", "tab")
    expect(other.control("nominal_mm")).to_be_visible()


def language_and_logo_in_another_workbook(visit, folder):
    logo = PNG.ljust(300_000, b"\0")
    (folder / "logo.png").write_bytes(logo)
    (folder / "logo.jpg").write_text("<svg/>")
    bench = visit("04_pressure")
    bench.menu("Certificate…")
    bench.choose("certificate.language", "pl")
    bench.choose("certificate.language.second", "en")
    bench.upload("certificate.logo", folder / "logo.jpg")
    expect(bench.alert).to_contain_text("logo.jpg is not a complete PNG or JPEG")
    bench.upload("certificate.logo", folder / "logo.png")
    wording = bench.download("Download the wording", folder)
    corrected = wording.read_text("utf-8").replace('"Świadectwo wzorcowania"', '"Świadectwo <b>"')
    wording.write_text(corrected, "utf-8")
    bench.upload("certificate.translation", wording)
    expect(bench.root.locator(".lt-paper h1")).to_have_text("Świadectwo <b>Calibration certificate")

    other = visit("05_gauge_block")
    other.menu("Certificate…")
    expect(other.root.locator(".lt-paper h1")).to_have_text("Świadectwo <b>Calibration certificate")
    expect(other.root.locator(".lt-paper img")).to_have_js_property("naturalWidth", 1)
    assert base64.b64encode(logo) in other.download("Save", folder).read_bytes()
    return other


def test_another_workbook_has_the_language_and_the_logo(visit, page, tmp_path):
    bench = language_and_logo_in_another_workbook(visit, tmp_path)
    bench.click("Forget")
    bench.type("certificate.number", "7")
    page.wait_for_timeout(1500)  # the draft is kept when the edits rest
    page.reload()
    bench = Bench(page)
    bench.menu("Certificate…")
    expect(box(bench, "number")).to_have_value("7")
    expect(bench.root.locator(".lt-paper img")).to_be_attached()
    bench.click("Remove: Logo")
    expect(bench.root.locator(".lt-paper img")).not_to_be_attached()


def test_a_browser_remembers_the_tick_of_an_earlier_release(visit, page):
    bench = visit("05_gauge_block")
    kept = '{"certificate.decimal_comma": true}'
    page.evaluate("kept => localStorage.setItem('labtools group:The laboratory', kept)", kept)
    bench.menu("Certificate…")
    expect(box(bench, "decimal_comma")).to_have_value("True")


def record_with_a_reference_case(page, address, open_workbook, folder):
    bench = open_workbook("05_gauge_block")
    bench.click("Download")
    with page.expect_download() as started:
        bench.click("Keep as a reference case", "menuitem")
    started.value.save_as(kept := folder / "kept.toml")
    moved = re.sub(r'results.0.u = ".*"', 'results.0.u = "1.0"', kept.read_text("utf-8"))
    (folder / "moved.toml").write_text(moved, "utf-8")

    page.goto(address)
    widget = page.locator(".lt-validation")
    for names, verdict in (([], "PASS"), (["kept"], "PASS"), (["kept", "moved"], "FAIL")):
        with page.expect_download(timeout=120_000) as started:
            if names:
                widget.locator("input").set_input_files([folder / f"{n}.toml" for n in names])
            else:
                widget.get_by_role("button", name="Make a validation record").click()
        record = started.value.path().read_text("utf-8")
        expect(widget).to_contain_text(verdict)
        assert verdict in record and all(f"{name}.toml" in record for name in names)
    assert "1 has moved" in record
    return record


def test_the_front_page_makes_a_validation_record(visit, page, voila, tmp_path):
    record_with_a_reference_case(page, voila.page("00_start"), visit, tmp_path)


def test_no_table_is_wider_than_the_paper(page):
    page.emulate_media(media="print")
    too_wide = (
        "[...document.querySelectorAll('.lt-table')].some((e) => e.scrollWidth > e.clientWidth)"
    )
    found = []
    for method, name in EXAMPLES:
        for language in ("en", "de", "uk", ["de", "uk"], ["fr", "pl"]):
            page.set_content(
                Printed(issue(certifiable(method, name), language=language)).content.decode()
            )
            found += [(method, name, language)] if page.evaluate(too_wide) else []
    assert not found


def test_a_bilingual_certificate_is_signed_on_its_first_page(page):
    entries = STATED | dict.fromkeys(("manufacturer", "serial", "procedure", "replaces"), "Text")
    entries |= {"received": "2026-04-10", "issued": "2026-04-14", "due": "2027-04-12"}
    made = issue(linear("pressure"), **entries, language=["pl", "en"])
    page.set_content(Printed(made).content.decode())
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2


def test_the_menu_works_by_keyboard(visit, page):
    bench = visit("05_gauge_block")
    opener = bench.root.get_by_role("button", name="Download", exact=True)
    opener.press("Enter")
    page.keyboard.press("Escape")
    expect(bench.root.get_by_role("menu")).to_be_hidden()
    expect(opener).to_be_focused()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(box(bench, "number")).to_be_visible()


def test_nine_pressure_points_print_on_two_pages(page):
    lines = "\n".join(f"Line {n}" for n in range(3))
    entries = dict.fromkeys(("address", "customer", "standards", "remarks", "conditions"), lines)
    made = issue(linear("pressure", "transmitter"), **entries, manufacturer="A", serial="1")
    printed = Printed(made)
    assert len(printed.tables[0]) == 9
    page.set_content(printed.content.decode())
    pdf = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 2
    assert re.search(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]\.\d+\]", pdf)  # A4
