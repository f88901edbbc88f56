"""From a laboratory's own file to a verdict."""

from playwright.sync_api import expect

import labtools

BLOCKS = """Endmaß;Nennmaß (mm);Differenz (µm);Ecke 1 (µm);Ecke 2 (µm);Ecke 3 (µm);Ecke 4 (µm)
E1;1,005;0,02;0,04;0,01;0,03;0,02
E2;20;0,00;0,07;-0,05;0,01;0,00
E3;150;-0,11;-0,10;-0,14;-0,09;-0,12
"""
CURRENTS = "Druck (bar);hin (mA);zurück (mA)\n0;4,000;4,000\n5;12,016;12,016\n10;20,064;20,064\n"
DRAWING = """name;kind;point;x;y;z;nominal;lower;upper;measured
Bore;diameter-two-point;A;0;0;0;100;0;0,035;100,0037
;;B;100;0;0;;;;
Length;distance;A;0;0;0;300;-0,004;0,004;300,031
;;B;300;0;0;;;;
"""


def upload(bench, key, text, folder):
    (path := folder / "mine.csv").write_bytes(text.encode("cp1252", "replace"))
    bench.upload(key, path)


def test_a_set_of_blocks(visit, tmp_path):
    bench = visit("05_gauge_block")
    bench.click("Readings", "tab")
    upload(bench, "Load a table…", BLOCKS, tmp_path)
    bench.unfold("Decision")
    bench.choose("grade", "0")
    expect(bench.root).to_contain_text("1 of 3 blocks does not meet grade 0. Replace E2.")
    bench.click("Set", "tab")
    bench.plot("data.some((trace) => trace.name === 'To replace' && trace.x[0] === 20)")
    bench.choose("view.result", "1")
    expect(bench.root.locator(".lt-verdict")).to_contain_text("Fail: the length varies by 120 nm")


def test_a_transmitter(visit, tmp_path):
    bench = visit("04_pressure")
    bench.click("Readings", "tab")
    upload(bench, "Load a table…", CURRENTS, tmp_path)
    bench.click("Read it as 4 to 20 mA")
    bench.choose("column.2", "M1")
    bench.choose("column.3", "M2")
    bench.unfold("Decision")
    bench.type("mpe_percent_of_span", "0,25")
    bench.choose("view.result", "2")
    expect(bench.sentence).to_contain_text("Error at 10 bar = (0.04")  # 0.064 mA of 1.6 mA/bar
    expect(bench.root.locator(".lt-verdict")).to_contain_text("Fail: probability of conformity")
    expect(bench.root.locator(".lt-verdict")).to_contain_text("−0.025 to 0.025 bar")


def test_a_drawing(visit, tmp_path):
    bench = visit("03_cmm")
    bench.click("Part", "tab")
    upload(bench, "drawing", DRAWING, tmp_path)
    expect(bench.sentence).to_contain_text("Bore = (100.0037 ± 0.0016) mm")  # 2·(2 + 0.4)/3 µm
    expect(bench.root).to_contain_text("The worst of all 2 decisions is a fail: Length.")
    expect(bench.root).to_contain_text("U is over 20 % of the tolerance: Length.")
    bench.type("characteristic.0.measured_mm", "100,02")
    again = labtools.example("cmm").replace(
        drawing=bench.download("Download the drawing", tmp_path)
    )
    assert [each.measured_mm for each in again.characteristic] == [100.02, 300.031]
    bench.type("characteristic.0.measured_mm", "")
    expect(bench.root).to_contain_text("Not measured, and so with no verdict: Bore.")
    bench.root.get_by_label("The points are nominal, not measured").uncheck()
    expect(bench.root).to_contain_text("judged by the points alone: Bore.")
