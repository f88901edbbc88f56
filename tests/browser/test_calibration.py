from playwright.sync_api import expect

from tests.browser.visit import Bench
from tests.documents.certificates import ENTRIES

FIRST = "reference (°C)\tindication (°C)\n0\t0,10\n50\t50,20\n100\t100,40"
SECOND = "reference (°C)\tindication (°C)\n25,15\t25,3\n100,4\t100,1"
NAME = "The item"


def own_job(bench, table):
    """On the calliper, whose standard and sources are cleared."""
    bench.click("Readings", "tab")
    bench.paste("readings", table)
    while (buttons := bench.root.get_by_role("button", name="Clear", exact=True)).count():
        buttons.first.click()
        bench.settle()
    bench.type("resolution", "0,01")


def from_a_table_to_the_next_job(reopen, folder):
    """`reopen` visits the workbook anew, as on another day."""
    bench = reopen()
    own_job(bench, FIRST)
    bench.type("mpe", "0,2 % + 15 digits")
    bench.choose("reference.way", "expanded")
    bench.type("reference.expanded", "40 mK")
    expect(bench.sentence).to_contain_text("Error at 0 °C = (0.100 ± 0.040) °C")
    bench.menu("Certificate…")
    for key, value in (ENTRIES | {"due": "2099-04-12"}).items():
        bench.type(f"certificate.{key}", str(value))
    assert "<b>fail</b>" in bench.download("Download to print", folder).read_text("utf-8")
    xml = bench.download("Download the XML", folder)
    bench.click("Keep as a standard", "tab")
    assert NAME in bench.download("Keep as a standard", folder).read_text("utf-8")
    expect(bench.control("keep.add")).to_contain_text("now remembers")

    bench = reopen()
    own_job(bench, SECOND)
    menu = bench.control("reference.remembered").locator("select")
    menu.select_option(label=f"{NAME}: due 2099-04-12")
    # The standard reads 0.15 K too high at 25.15 °C, so that bath is at 25 °C.
    expect(bench.sentence).to_contain_text("Error at 25.15 °C = (0.300 ± 0.040) °C")
    bench.click("Standard", "tab")
    expect(bench.control("group:Files")).to_contain_text("remembers this record for the next job")
    bench.click("Use no record")
    expect(bench.sentence).to_contain_text("(0.1500 ± 0.0058)")
    bench.upload("Open a record or a certificate…", xml)
    expect(bench.sentence).to_contain_text("(0.300 ± 0.040) °C")
    bench.menu("Certificate…")
    bench.click("Yes")
    expect(bench.root.locator(".lt-paper")).to_contain_text(f"{NAME}: certificate 2026-0412")


def test_from_a_pasted_table_to_a_certificate_and_into_the_next_job(visit, tmp_path):
    from_a_table_to_the_next_job(lambda: visit("11_calibration"), tmp_path)


def test_an_old_job_does_not_replace_the_remembered_record(visit, page, tmp_path):
    bench, record = visit("11_calibration"), "reference.record"
    bench.click("Standard", "tab")
    bench.click("Enter a new record")
    bench.type(f"{record}.name", "Blocks <b>")
    bench.type(f"{record}.calibration.0.date", "2020-01-01")
    bench.paste(f"{record}.calibration.0.points", "0\t0\t0,001\n200\t0\t0,001")
    bench.type(f"{record}.name", "Blocks")
    bench.type(f"{record}.calibration.0.due", "2021-01-01")
    options = bench.control("reference.remembered").locator("option")
    expect(options).to_have_text(
        ["Choose a remembered standard…", "Blocks: overdue since 2021-01-01"]
    )
    for button, shown in (("Undo", "Blocks"), ("Redo", "Blocks: overdue since 2021-01-01")):
        bench.click(button)
        expect(options.last).to_have_text(shown)
    old_job = bench.download("Save", tmp_path)
    bench.type(f"{record}.calibration.0.due", "2099-01-01")

    bench.upload("open", old_job)
    bench.type(f"{record}.drift", "0,001")
    expect(bench.control("group:Files")).to_contain_text("remembers another version")
    expect(options.last).to_have_text("Blocks: due 2099-01-01")
    bench.click("Use the remembered one")
    due = Bench(page).control(f"{record}.calibration.0.due").locator("input")
    expect(due).to_have_value("2099-01-01")
    bench = visit("11_calibration")
    bench.control("reference.remembered").locator("select").select_option("Blocks")
    bench.click("Standard", "tab")
    bench.type(f"{record}.name", "Similar blocks")
    expect(bench.control("reference.remembered").locator("option")).to_have_count(3)
    bench.click("Forget")
    bench.click("Undo")
    bench.click("Forget")
    expect(bench.control("reference.remembered")).to_be_hidden()
