from playwright.sync_api import expect

# y = 30·x, with the columns the wrong way round
WRONG_WAY = "Anzeige (mV);Gewicht (kg)\n30,0;1\n60,1;2\n89,9;3\n120,1;4\n149,9;5\n"


def test_columns_are_swapped_from_the_list_and_stay_so_when_saved(visit, page, tmp_path):
    (table := tmp_path / "scale.csv").write_text(WRONG_WAY, "utf-8")
    bench = visit("08_curve")
    assumed = bench.root.get_by_role("list", name="Assumptions to confirm")
    expect(assumed).to_be_hidden()
    bench.click("Readings", "tab")
    bench.upload("Load a table…", table)
    bench.click("Result", "tab")
    expect(assumed).to_contain_text('x is "Anzeige (mV)" and y is "Gewicht (kg)".')

    bench.click("Choose…")
    expect(bench.control("column.1").locator("select")).to_be_focused()
    bench.click("Swap")
    expect(assumed).to_be_hidden()
    bench.read_back("90")
    expect(bench.sentence).to_contain_text("Gewicht at Anzeige = 90 mV = (3.000")

    saved = bench.download("Save", tmp_path)
    bench.example("gum-h3")
    bench.root.locator('input[accept*=".toml"]').set_input_files(saved)
    expect(bench.sentence).to_contain_text("Gewicht at Anzeige = 90 mV = (3.000")
    expect(assumed).to_be_hidden()


def test_typing_the_examples_figure_again_makes_it_my_own(visit, page, tmp_path):
    table = tmp_path / "run.csv"
    table.write_text("reference (bar),up (bar),down (bar)\n0,0,0\n5,5.004,5.009\n", "utf-8")
    bench = visit("04_pressure")
    bench.click("Readings", "tab")
    bench.upload("Load a table…", table)
    assumed = bench.root.get_by_role("list", name="Assumptions to confirm")
    for key, end in (("resolution", "Enter"), ("reference.relative", "Tab")):
        expect(bench.control(key)).to_have_attribute("data-mark", "from the example")
        box = bench.control(key).locator("input:not([type=range])")
        box.fill(box.input_value())
        box.press(end)
        expect(bench.control(key)).to_have_attribute("data-mark", "")
    expect(assumed).not_to_contain_text("Resolution r")
