import json
import math

from pytest import approx

from labtools.base import progress
from labtools.study import files as studies
from labtools.widgets import Slider, Tab, Workbench
from tests.helpers import linear
from tests.tables.test_tables import HEADER, ROWS, xlsx

LENGTH = Slider("nominal_mm", "Length", "mm", 1, 100)


def test_a_bad_entry_is_kept_and_named_until_it_is_corrected(hand):
    block = hand("05_gauge_block")
    sentence = block.do("look")["headline"]["sentence"]
    frame = block.edit("nominal_mm", "5o")
    assert frame["fault"]["id"] == "nominal_mm"
    assert frame["fault"]["text"].startswith('Nominal length L: "5o" is not a number')
    assert (frame["controls"][0]["value"], frame["headline"]["sentence"]) == ("5o", sentence)
    assert "outdated" in block.do("download", "html")["refusal"]
    assert block.edit("nominal_mm", "50,5")["fault"] is None
    assert block.page.evaluation.study.nominal_mm == 50.5


def test_undo_takes_back_a_whole_drag_and_an_example_picked_by_mistake(hand):
    block = hand("05_gauge_block")
    for length in ("90", "80", "70"):
        block.edit("nominal_mm", length, gesture=1)
    block.do("example", "ea-4-02")
    block.do("undo")
    assert block.page.draft["nominal_mm"] == 70
    assert not block.do("undo")["canUndo"]
    assert block.page.draft["nominal_mm"] == 100


def test_pin_keeps_a_result_beside_the_next(hand):
    block = hand("05_gauge_block")
    block.do("example", "manual")
    block.do("pin")
    frame = block.do("example", "automated")
    assert "± 88) nm" in frame["headline"]["pinned"]
    assert "70.4 %" in frame["headline"]["pinned"]  # 31.1/44.2
    assert frame["blocks"][0]["figure"]["data"][0]["name"] == "Pinned"
    assert "Pinned contribution" in frame["blocks"][-1]["html"]


def test_open_restores_every_control(hand):
    first, second = hand("02_air_gauge"), hand("02_air_gauge")
    first.do("example", "set-2")
    first.tab("Nozzle designer")
    first.edit("view.inlet_mm", "0,9")
    saved = first.do("download", "toml")
    second.tab("Nozzle designer")
    opened = second.do("open", *first.page.download)
    for part in ("controls", "above", "headline", "blocks"):
        assert opened[part] == saved[part]


def test_a_file_that_fails_to_open_leaves_the_page_as_it_was(hand):
    gauge = hand("02_air_gauge")
    before = gauge.page.draft
    other = studies.study_bytes(linear("pressure"))
    assert "“Pressure transducer”" in gauge.do("open", "a.toml", other)["refusal"]
    assert "not valid TOML" in gauge.do("open", "a.toml", b"=")["refusal"]
    named = b'format = 1\nmethod = "air-gauge"\nreadings = "data/air-gauge/set-1.csv"'
    assert "not name a file" in gauge.do("open", "a.toml", named)["refusal"]
    assert gauge.page.draft is before


def test_an_upload_shows_what_was_read_and_offers_its_sheets(hand):
    gauge = hand("02_air_gauge")
    gauge.tab("Readings")
    gauge.edit("Load a table…", "week.xlsx", xlsx(Monday=ROWS, Tuesday=[HEADER, *ROWS[:3]]))
    said = json.dumps(gauge.edit("sheet", "Tuesday")["above"], ensure_ascii=False)
    for text in ("Read 3 rows and 2 columns", "Tuesday", "pressure from “pressure (kPa)”"):
        assert text in said


def test_a_template_can_be_loaded_as_it_is(hand):
    for notebook, tab in {
        "02_air_gauge": 1,
        "03_cmm": 2,
        "04_pressure": 1,
        "06_heat_meter": 1,
    }.items():
        bench = hand(notebook)
        bench.do("tab", tab)
        bench.edit("Download a template")
        bench.edit("Clear the table")
        assert not bench.edit("Load a table…", *bench.page.download)["fault"]
        assert bench.page.draft["readings"] == bench.page.template


def test_a_block_is_pasted_from_its_cell_on_and_a_whole_table_replaces_the_old(hand):
    gauge = hand("02_air_gauge")
    gauge.tab("Readings")
    gauge.paste("readings", "130,5\r\n127,5\r\n", row=1, column=1)
    assert gauge.page.draft["readings"].rows[:3] == ((74, 132.32), (80, 130.5), (86, 127.5))
    assert "wider" in gauge.paste("readings", "1\t2\n3\t4", row=1, column=1)["refusal"]
    gauge.paste("readings", "0\t100\n1\t110,5\n2\t120\n")
    assert gauge.page.evaluation.details["slope"] == approx(10)


def test_a_pasted_run_keeps_nothing_of_the_example_and_no_failing_point_is_hidden(hand):
    run = hand("04_pressure")
    run.tab("Readings")
    frame = run.paste("readings", "0\t0,001\t0,001\n4\t4,07\t4,07\n8\t8,001\t8,001\n")
    assert [r.value for r in run.page.evaluation.results] == approx([0.001, 0.07, 0.001])
    assert (frame["title"], frame["unsaved"]) == ("", True)
    assert "Cleared: “Permissible error" in frame["notice"] and run.assumed("From the example")
    frame = run.edit("mpe", "0,02")
    assert frame["headline"]["outcome"] == "fail"
    assert "fail: Error at 4 bar" in frame["headline"]["verdict"]
    assert frame["headline"]["remarks"][0].startswith("✓ Pass")  # the point in view
    assert not run.do("download", "toml")["unsaved"]


def test_another_pressure_unit_converts_the_controls(hand):
    run = hand("04_pressure")
    run.tab("Readings")
    before = run.result
    run.edit("unit", "kPa")
    assert (run.result.U / before.U, run.result.measurand.upper) == approx((100, 2))


def test_another_kind_keeps_the_users_points_if_it_can(hand):
    cmm = hand("03_cmm")
    cmm.edit("characteristic.0.points.S.0", "333")
    cmm.edit("characteristic.0.kind", "straightness-axis")
    assert cmm.page.draft["characteristic"][0]["points"]["S"][0] == 333
    assert "coordinates of C" in cmm.edit("characteristic.0.kind", "flatness")["notice"]


def test_a_long_table_is_paged(hand):
    meter = hand("06_heat_meter")
    meter.do("example", "batch")
    meter.tab("Readings")
    grid = meter.edit("readings", {"action": "page", "row": 5990})["above"][-1]
    assert (grid["first"], grid["total"], len(grid["rows"])) == (5980, 6000, 20)


def test_a_row_that_falls_out_of_use_keeps_its_entries(hand):
    own = hand("07_own_model")
    own.do("example", "empty")
    own.edit("output.0.formula", "A = w*h")
    own.edit("inputs.h.way", "readings")
    own.edit("inputs.h.readings", "2,5\n3,5\n4,5")
    own.edit("output.0.formula", "w")
    own.edit("output.0.formula", "2*w*h")
    assert (own.result.name, own.result.value, own.result.u) == ("A", 7, approx(2 / math.sqrt(3)))


def send(bench, *values):
    for value in values:
        bench.receive({"action": "edit", "id": "nominal_mm", "value": value}, b"")
    bench.wait()
    return json.loads(bench.frame)


def test_only_the_open_tab_is_computed_and_a_failure_is_shown():
    def broken(evaluation):
        raise ZeroDivisionError

    bench = Workbench(linear("gauge-block"), LENGTH, [Tab("Fine"), Tab("Broken", broken)])
    assert send(bench, "20")["state"] == "settled"
    bench.receive({"action": "tab", "value": 1}, b"")
    assert "The software failed (ZeroDivisionError" in send(bench)["refusal"]
    assert isinstance(bench.failure, ZeroDivisionError)


def test_stale_work_is_dropped():
    finished = []

    def endless_at_20(evaluation):
        if evaluation.study.nominal_mm == 20:
            bench.receive({"action": "edit", "id": "nominal_mm", "value": "30"}, b"")
            for _ in progress.steps("Working", range(10**8)):
                pass
        finished.append(evaluation.study.nominal_mm)
        return "Done"

    bench = Workbench(linear("gauge-block"), LENGTH, [Tab("Slow", endless_at_20)])
    send(bench, "20")
    assert finished == [100, 30]
