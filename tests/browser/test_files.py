"""A day's work: a table goes in, and a study and its reports come out."""

from playwright.sync_api import expect

from tests.documents.test_reports import HOSTILE, sheets
from tests.tables.test_tables import HEADER, ROWS, xlsx


def test_upload_save_reload_open_and_report(visit, tmp_path):
    gauge = visit("02_air_gauge")
    (upload := tmp_path / "run.xlsx").write_bytes(xlsx(Run=[HEADER, *ROWS]))
    gauge.click("Readings", "tab")
    gauge.upload("Load a table…", upload)
    expect(gauge.control("read")).to_contain_text('4 rows and 2 columns from run.xlsx, sheet "Run"')
    gauge.read_back("128,4925")  # the mean pressure, so the mean gap
    expect(gauge.sentence).to_contain_text("= (83.0 ± ")
    stated, study = (
        gauge.root.locator(".lt-headline").inner_text(),
        gauge.download("Save", tmp_path),
    )

    gauge = visit("02_air_gauge")
    (huge := tmp_path / "huge.toml").write_bytes(b"#" * 25_000_001)
    gauge.upload("open", huge)
    expect(gauge.alert).to_contain_text("larger than the limit of 25 MB")
    huge.write_bytes(b"#" * 24_000_000 + b"\n" + study.read_bytes())
    gauge.upload("open", huge)
    expect(gauge.root.locator(".lt-headline")).to_have_text(stated, use_inner_text=True)

    assert sheets(gauge.download("xlsx", tmp_path).read_bytes())["Readings"][1] == list(ROWS[0])
    report, sentence = gauge.download("Report", tmp_path), gauge.sentence.inner_text()
    gauge.example("set-2")
    gauge.upload("open", report)
    expect(gauge.sentence).to_have_text(sentence)
    gauge.page.goto(report.as_uri())
    expect(gauge.page.locator("body[data-drawn] .lt-sentence")).to_have_text(sentence)
    expect(gauge.page.locator(".main-svg").first).to_be_visible()


def test_a_misjudged_file_is_corrected_saved_and_opened_again(visit, tmp_path):
    settings = [f"{step};{2 * step}" for step in range(30)]
    readings = ["0;100", "1;110,5", "2;555", "3;130", "4;140,5"]
    lines = ["step;level", *settings, "", "load (kN);output (V)", *readings]
    (upload := tmp_path / "run.csv").write_text("\n".join(lines))
    gauge = visit("02_air_gauge")
    gauge.click("Readings", "tab")
    gauge.upload("Load a table…", upload)
    expect(gauge.root.locator("[data-part=header]")).to_contain_text("step;level")
    expect(gauge.root.locator(".lt-assumed")).to_contain_text("the table ends with row 31")

    gauge.click("Take row 33 as the header")
    expect(gauge.root.locator(".lt-parts")).to_contain_text("gap, kN")
    gauge.click("Leave out row 36", "checkbox")
    gauge.read_back("120,25")  # the mean of the other four
    expect(gauge.sentence).to_contain_text("= (2.00 ± ")
    assert gauge.plot("data.some((trace) => trace.name === 'Left out')")[2]["y"] == [555]
    stated, study = gauge.sentence.inner_text(), gauge.download("Save", tmp_path)

    gauge.example("set-2")
    gauge.upload("open", study)
    expect(gauge.sentence).to_have_text(stated)
    expect(gauge.root.get_by_label("Leave out row 3")).to_be_checked()
    gauge.click("Leave out row 3", "checkbox")
    gauge.click("Leave it out")
    expect(gauge.sentence).to_have_text(stated)


def test_users_text_stays_text(visit, tmp_path):
    cmm = visit("03_cmm")
    cmm.click("Part", "tab")
    cmm.type("characteristic.0.name", HOSTILE)
    expect(cmm.sentence).to_contain_text(HOSTILE)
    expect(cmm.root.locator("tbody .lt-marked, tr.lt-marked")).to_contain_text(HOSTILE)
    cmm.click("Decision", "tab")
    expect(cmm.root.locator(".xtitle")).to_contain_text(HOSTILE)
    expect(cmm.root.locator("img")).to_have_count(0)
    cmm.page.goto(cmm.download("Report", tmp_path).as_uri())
    expect(cmm.page.locator("body[data-drawn] .xtitle").nth(1)).to_contain_text(HOSTILE)


def test_a_dos_file_along_its_rows_is_read_and_its_total_brought_back(visit, tmp_path):
    gauge = visit("02_air_gauge")
    gauge.click("Readings", "tab")
    text = (
        "nr;A;B;C;D;Średnio\nDługość (um);74;80;86;92;83\np (kPa);132,32;129,9;127,25;124,5;128,49"
    )
    (path := tmp_path / "run.csv").write_bytes(text.encode("cp852"))
    gauge.upload("Load a table…", path)
    gauge.control("table.transpose").locator("input").check()
    gauge.choose("table.encoding", "cp852")
    gauge.read_back("128")
    expect(gauge.sentence).to_contain_text("Długość at")
    gauge.click("Result", "tab")
    guess = gauge.root.locator(".lt-assumptions li", has_text="Średnio")
    guess.get_by_role("button", name="Choose…").click()
    expect(tick := gauge.control("table.keep_totals").locator("input")).to_be_focused()
    gauge.click("Use them")
    expect(tick).to_be_checked()
