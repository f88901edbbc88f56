"""Pages with many results, and the controls for a laboratory's own instruments."""

import io

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import labtools
from labtools.widgets import Workbench
from labtools.workbooks.gauge_block.views import manual_and_automated
from tests.helpers import linear

SLIDER = "inputs.temperature_difference_k.standard"


def downloaded(page, sheet=0):
    book = CalamineWorkbook.from_filelike(io.BytesIO(page.page.download[1]))
    return book.get_sheet_by_name(book.sheet_names[sheet]).to_python()


@pytest.fixture
def blocks(hand):
    page = hand("05_gauge_block")
    page.do("example", "set")
    page.edit("monte_carlo.trials", "2000")
    page.page.evaluate(complete=True)
    return page


def test_while_a_slider_moves_the_other_blocks_are_provisional(blocks):
    before = [result.U for result in blocks.page.evaluation.results]
    frame = blocks.edit(SLIDER, "0.05")
    assert frame["state"] == "provisional"
    assert frame["headline"]["verdict"].endswith("(provisional)")
    moving = [result.U for result in blocks.page.evaluation.results]
    assert moving[0] > before[0] and moving[1:] == before[1:]
    blocks.page.evaluate(complete=True)
    results = blocks.page.evaluation.results
    assert [r.U for r in results] == [r.U for r in blocks.page.study.evaluate().results]
    assert [i for i, result in enumerate(results) if result.monte_carlo] == [0]
    assert blocks.page.frame()["state"] == "settled"


def test_the_table_of_blocks_waits_for_all_of_them_while_the_plot_moves(blocks):
    blocks.tab("Set")
    plot, *_, table = blocks.page.frame()["blocks"]
    for value in ("0.05", "0.06"):
        moved, *_, waiting = blocks.edit(SLIDER, value)["blocks"]
        pairs = zip(plot["figure"]["data"], moved["figure"]["data"], strict=True)
        assert {new.get("meta") for old, new in pairs if new != old} == {"pointer"}
        assert waiting == table | {"waits": True}
    blocks.page.evaluate(complete=True)
    after = blocks.page.frame()["blocks"][-1]
    assert "waits" not in after and after["html"] != table["html"]


def test_the_other_blocks_follow_without_monte_carlo_too(blocks):
    blocks.edit("monte_carlo.on", False)
    assert blocks.edit(SLIDER, "0.05")["state"] == "provisional"


def test_a_report_has_monte_carlo_for_every_block(blocks):
    blocks.do("download", "xlsx")
    assert "Monte Carlo" in [row[0] for row in downloaded(blocks, -3)]


def test_a_cell_gets_the_whole_evaluation():
    bench = Workbench(labtools.example("cmm", "housing").replace(monte_carlo={"trials": 2000}))
    bench.page.evaluate(complete=True)
    assert all(result.monte_carlo for result in bench.evaluation.results)


@pytest.mark.parametrize(
    ("notebook", "example", "tab", "key"),
    [
        ("05_gauge_block", "set", "Readings", "Load a table…"),
        ("04_pressure", "transmitter", "Readings", "Load a table…"),
        ("04_pressure", "dial-gauge", "Readings", "Load a table…"),
        ("06_heat_meter", "cooling", "Readings", "Load a table…"),
        ("03_cmm", "drawing", "Part", "drawing"),
    ],
)
def test_an_examples_template_gives_its_results(hand, notebook, example, tab, key):
    page = hand(notebook)
    page.do("example", example)
    expected = [
        result.text for result in page.page.study.replace(monte_carlo=None).evaluate().results
    ]
    page.tab(tab)
    page.edit("Download a template")
    page.page.is_example = False  # or the example's values would be cleared
    assert not page.edit(key, "template.xlsx", page.page.download[1])["refusal"]
    found = page.page.parse(page.page.draft).replace(monte_carlo=None).evaluate().results
    assert [result.text for result in found] == expected


def test_a_refused_drawing_leaves_the_part_as_it_was(hand):
    page = hand("03_cmm")
    page.tab("Part")
    frame = page.edit("drawing", "part.csv", b"kind,point,x,y,z\ndistance,A,0,0,0\n,Q,1,0,0")
    assert 'row 3, column "point": Distance has no point "Q"' in frame["refusal"]
    assert page.page.draft == page.page.start


def test_the_range_is_converted_with_the_unit(hand):
    page = hand("04_pressure")
    page.do("example", "transmitter")
    before = page.result
    page.tab("Readings")
    page.edit("unit", "kPa")
    assert (page.result.value, page.result.U) == approx((100 * before.value, 100 * before.U))


def test_a_slider_moves_every_logged_row_of_the_cold_sensor(hand):
    page = hand("06_heat_meter")
    page.do("example", "cooling")
    before = page.page.evaluation.batch.ratios
    slider = next(c for c in page.page.every_control() if c.key == "deviation.outlet.0")
    assert slider.label.startswith("Cold sensor at")
    page.edit(slider.key, str(slider.value(page.page) + 100))
    moved = page.page.evaluation.batch.ratios - before  # each is the mean of a bath's five rows
    assert not moved[0].any() and list(moved[moved != 0]) == approx([0.1 * 3.906e-3], rel=2e-3)


def test_a_batchs_verdicts_are_downloaded(hand):
    page = hand("06_heat_meter")
    page.do("example", "cooling")
    page.tab("Batch")
    page.edit("Download the verdicts")
    header, *rows = downloaded(page)[:5]
    assert header[:5] == ["Pair", "Worst ratio", "Verdict", "Warm (°C)", "Cold (°C)"]
    assert [row[2].startswith("✓") for row in rows] == [True, True, False, True]
    assert [abs(row[5]) / row[6] for row in rows] == approx([row[1] for row in rows])
    page.edit("field.t_max", "x")
    assert (
        "An outdated result cannot be downloaded" in page.edit("Download the verdicts")["refusal"]
    )


def test_another_unit_of_pressure_leaves_the_risks_as_they_were(hand):
    run = hand("04_pressure")
    run.do("example", "transmitter")
    run.tab("Decision")
    run.edit("decision.process", True)
    before = run.result.conformity
    run.tab("Readings")
    run.edit("unit", "kPa")
    assert before.producer_risk > 0.01
    assert run.result.conformity.producer_risk == approx(before.producer_risk)


def test_a_name_that_looks_like_a_number_keeps_its_digits(hand):
    blocks = hand("05_gauge_block")
    blocks.tab("Readings")
    blocks.edit("Load a table…", "a.csv", b"block,nominal,difference\n24.10,1,20\n7,3,10\n8,5,0")
    blocks.edit("readings", {"action": "cell", "row": 1, "column": 0, "text": "24.20"})
    blocks.paste("readings", "24.30\t5", row=2)
    names = [result.name for result in blocks.page.evaluation.results]
    assert [name.split()[-1] for name in names] == ["24.10", "24.20", "24.30"]


def test_a_components_bar_stands_on_that_of_its_input():
    components = [{"name": "wringing film", "standard": 15}]
    study = linear("gauge-block", "manual").replace({"inputs.reference_nm.components": components})
    manual, _, own = manual_and_automated(study.evaluate())[0].traces
    sizes = dict(zip(own["x"], own["y"], strict=True))
    assert (sizes["lₑ"], sizes["δt"]) == approx((25, 24))  # √(20² + 15²), and the paper's table
    assert own["y"][1:] == approx(manual["y"][1:])


def test_two_limits_take_the_place_of_an_inputs_value(hand):
    block = hand("05_gauge_block")
    block.edit("inputs.reference_nm.way", "between")
    assert "inputs.reference_nm.value" not in [each.key for each in block.page.every_control()]
