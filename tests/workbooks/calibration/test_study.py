"""A table of points with one budget. Expected values are worked out here, by hand."""

import math
import statistics

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools.views.outline import remarks_on
from labtools.workbooks.calibration import plots, views
from tests.documents.certificates import Printed, issue
from tests.helpers import codes, linear, model, refused, study, with_code, with_text

R3, R12 = math.sqrt(3), math.sqrt(12)
KNOWN = {"resolution": 0.01, "reference": {"standard": 0.001}}


def job(text, **keys):
    return with_text("calibration", text, **keys).evaluate()


def figures(found, name="value"):
    return [getattr(result, name) for result in found.results]


def test_repeats_side_by_side_with_one_missing():
    header = "reference (g),indication 1,indication 2,indication 3"
    text = f"{header}\n10,10.001,10.004,10.001\n50,50.002,,50.004"
    found = job(text, resolution="1 mg", reference={"expanded": "Q[0.6 mg, 16 ppm]", "k": 2})
    second = found.results[1]
    u = math.hypot(0.001 / R12, 0.001 / 2, 0.001)
    assert (second.name, second.value, second.u) == ("Error at 50 g", approx(0.003), approx(u))
    assert second.gum.dof == approx((u / 0.001) ** 4)
    assert [result.details["n"] for result in found.results] == [3, 2] and not found.messages


def test_a_known_repeatability_is_divided_by_the_root_of_n():
    text = "reference,indication\n1,1.5\n1,1.1\n2,2\n1,1.2\n1,1.2"
    found = job(text, repeatability={"standard": 0.04, "dof": 19}, reference={"standard": 0})
    assert figures(found, "u") == approx([0.02, 0.04]) and found.result.gum.dof == approx(19)
    assert codes(found) == ["exact-reference"]


def test_each_reading_in_a_bath_goes_with_its_own_reference():
    rows = [(20.1, 20.3), (20.5, 20.7), (20.9, 21.1)]
    below = "point,reference (°C),indication\n" + "\n".join(f"20,{a},{b}" for a, b in rows)
    beside = "reference 1 (°C),indication 1,reference 2,indication 2,reference 3,indication 3\n"
    for text in (below, beside + ",".join(str(x) for row in rows for x in row)):
        result = job(text, **KNOWN).result
        assert (result.value, result.u) == approx((0.2, math.hypot(0.01 / R12, 0.001)))
        assert result.gum.dof == math.inf and result.details["reference"] == approx(20.5)
    assert job(below, **KNOWN).result.name == "Error at 20 °C"
    assert job(below.replace("\n20,", "\n1,"), **KNOWN).result.name == "Error at point 1"


METER = """section,range,unit,reference,indication,resolution,mpe,"U(reference), k = 2"
DC voltage,600,mV,500,498.4,0.1,0.15 % + 2 digits,50 ppm + 0.005
,6,V,-5,-4.998,0.001,0.09 % + 2 digits,40 ppm + 0.00005
,60,V,-5,-5.01,0.01,0.09 % + 2 digits,40 ppm + 0.00005
Resistance,6,kΩ,4.7,4.726,0.001,0.9 % + 1 digits,90 ppm + 0.2 Ω"""


def test_a_multimeter_whose_entries_depend_on_the_point():
    leads = {"name": "Leads", "section": "resistance", "half_width": "0.01 % of range"}
    found = job(METER, components=[leads], coverage={"rule": "fixed"})
    assert found.results[1].name == "DC voltage, 6 V range: error at −5 V" and not found.messages
    assert figures(found) == approx([-1.6, 0.002, -0.01, 0.026])
    assert figures(found, "unit") == ["mV", "V", "V", "kΩ"]
    assert found.results[0].u == approx(math.hypot(0.1 / R12, 0.015))
    assert found.results[3].u == approx(math.hypot(0.001 / R12, 0.000623 / 2, 0.0006 / R3))
    assert [r.details["mpe"] for r in found.results] == approx([0.95, 0.0065, 0.0245, 0.0433])
    assert figures(found, "decision") == ["fail", "pass", "pass", "pass"]
    assert found.result.details["tur"] == approx(0.95 / (2 * found.result.u))
    assert "no term for repeatability" in views.budget(found).note


def test_the_certificate_has_every_column():
    tables = Printed(issue(with_text("calibration", METER, coverage={"rule": "fixed"}))).tables
    assert len(tables) == 4
    assert tables[0] == [
        {
            "Reference value (mV)": "500.000",
            "Indication (mV)": "498.400",
            "Error (mV)": "−1.600",
            "U (mV)": "0.065",
            "k": "2",
            "Limits (mV)": "±0.95",
            "Decision": "fail",
        }
    ]


@pytest.mark.parametrize(
    ("header", "guessed"),
    [
        ("reference (V),As found,As left", []),
        ("nominal (V),As found 1,As left 1", []),
        ("reference (V),Przed,Po", ["columns-assumed"]),
    ],
)
def test_sections_side_by_side(header, guessed):
    found = job(f"{header}\n1,1.03,1.01\n5,5.08,\n9,9.1,9.02", **KNOWN)
    assert figures(found) == approx([0.03, 0.01, 0.08, 0.1, 0.02]) and codes(found) == guessed
    assert len({result.details["section"] for result in found.results}) == 2
    drawn = [trace for trace in plots.errors(found).traces if "error_y" in trace]
    assert [len(trace["x"]) for trace in drawn] == [3, 2]
    for assumed in found.messages:
        assert figures(found.study.replace(assumed.fix.changes).evaluate()) == approx(
            [0.02, 0.08, 0.06]
        )


def test_a_row_that_only_heads_a_section():
    found = job("section,reference,indication\nDC,,\n,1,1.1\n,2,2.1\nAC,,\n,1,1.2\n,2,2.3", **KNOWN)
    assert [result.details["section"] for result in found.results] == ["DC", "DC", "AC", "AC"]


def test_a_second_column_of_labels_is_asked_about_and_can_join_the_section():
    text = "function,state,reference,indication\nDC,before,5,5.02\n,after,5,5.01\nAC,after,5,5.1"
    source = {"name": "Offset", "standard": 0.5, "section": "dc"}
    (assumed,) = (found := job(text, components=[source], **KNOWN)).messages
    assert '"state"' in assumed and figures(found) == approx([0.015, 0.1])
    found = found.study.replace(assumed.fix.changes).evaluate()
    assert [r.details["section"] for r in found.results] == ["DC, before", "DC, after", "AC, after"]
    assert figures(found) == approx([0.02, 0.01, 0.1]) and not found.messages
    assert [result.u > 0.5 for result in found.results] == [True, True, False]


def test_a_range_with_its_unit_is_not_guessed_to_be_the_reference():
    found = job("Bereich,Soll,Anzeige\n6 V,1,1.1\n6 V,5,5.2", **KNOWN)
    assert figures(found) == approx([0.1, 0.2])


def test_plain_cells_beside_a_unit_that_is_a_share():
    found = job("reference (%RH),indication,resolution\n20,21.5,0.1", reference={"standard": 0})
    assert figures(found, "u") == approx([0.1 / R12])


def test_a_limit_that_a_spreadsheet_shows_as_a_percentage(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "run.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(
            [("reference (V)", "indication", "mpe"), (0.1, 0.102), (100, 100.2)]
        ):
            sheet.write_row(at, 0, row)
        sheet.write_column(1, 2, [0.005] * 2, book.add_format({"num_format": "0.0%"}))
    (tmp_path / "job.toml").write_text('format = 1\nmethod = "calibration"\nreadings = "run.xlsx"')
    found = labtools.load(tmp_path / "job.toml").evaluate()
    assert [result.details["mpe"] for result in found.results] == approx([0.0005, 0.5])


def test_capitals_in_headings_and_in_units():
    found = job(
        "UNIT,REFERENCE,INDICATION,U(REFERENCE) K = 2\nmV,1,1,4\nMV,2,2,4", resolution="1 µV"
    )
    assert figures(found, "u") == approx([2, 2]) and codes(found) == ["units-alike"]


def test_an_input_without_a_value_is_refused():
    with refused("t has no value"):
        job("reference,indication\n1,1", formula="indication*(1+t) - reference", inputs={"t": {}})


def test_rows_are_called_by_their_names_under_any_heading():
    inputs = {"U": {"value_column": "U", "standard": 0.1}}
    found = job("Resistor,U\nR1,5.1\nR2,4.2", formula="2*U", inputs=inputs)
    assert figures(found, "name") == ["Result at R1", "Result at R2"] and not found.messages


def test_an_empty_unit_or_range_is_an_assumption():
    text = "range,unit,reference,indication\n6,V,1,1.1\n,,2,2.1\n600,mV,500,501"
    found = job(text, unit="mV", mpe="1 % of range", range=1000, **KNOWN)
    assert [(r.unit, r.details["mpe"]) for r in found.results] == [
        ("V", 0.06),
        ("V", 0.06),
        ("mV", 6),
    ]
    assumed = with_code(found, "empty-cells")
    other = found.study.replace({k: v for each in assumed for k, v in each.fix.changes.items()})
    assert (other.evaluate().results[1].unit, other.evaluate().results[1].details["mpe"]) == (
        "mV",
        10,
    )
    assert not found.study.replace(found.confirmation()).evaluate().messages


@pytest.mark.parametrize(
    ("text", "keys", "error", "unit"),
    [
        ("reference (mm),indication (µm)\n1,1003", {}, 0.003, "mm"),
        ("reference_mm,indication_um\n1,1003", {}, 0.003, "mm"),
        ("reference (mm),indication (mm)\n1,1.003", {"unit": "µm"}, 3, "µm"),
        ("reference (°C),indication (°F)\n100,213.8", {}, 1, "°C"),
        ("reference (°C),indication (°C)\n100,101", {"unit": "°F"}, 1.8, "°F"),
        ("reference (NTU),indication (NTU)\n10,11", {}, 1, "NTU"),
    ],
)
def test_the_points_unit(text, keys, error, unit):
    found = job(text, **KNOWN, **keys)
    assert (found.result.value, found.result.unit, found.messages) == (approx(error), unit, [])


def test_a_heading_gives_its_unit_to_plain_cells():
    text = "reference (g),indication (g),resolution (mg),MPE (%),u(reference) (mg),CMC (mg)"
    result = job(f"{text}\n200,200,1,0.5,2,30").result
    assert (result.gum.u, result.details["mpe"]) == approx((math.hypot(0.001 / R12, 0.002), 1))
    assert (result.U, result.details["cmc_applied"]) == (approx(0.03), True)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("reference,indication\n1,1\n2,\n3,3", {}, "row 3: the point at 2 has no reading"),
        ("reference,indication\n1,1\n,2\n3,3", {}, 'row 3, column "reference": the cell is empty'),
        ("reference,indication\n1,1\n2,OL\n3,3", {}, 'row 3, column "indication": "OL"'),
        ("reference (V),indication (kg)\n1,1", {}, "indication.*kg cannot be converted to V"),
        (
            METER,
            {"components": [{"half_width": "1 mV"}]},
            r"at 4.7 kΩ \(Resistance.*cannot be converted",
        ),
        (METER, {"components": [{"half_width": 1}]}, "needs a unit.*several units"),
        (METER, {"unit": "V", "components": [{"half_width": 1}]}, "at 4.7 kΩ"),
        ("reference (V),indication\n1,1", {"mpe": "2 digits"}, "resolution: .*at 1 V has none"),
        ("reference (V),indication\n1,1", {"mpe": "1 % of range"}, "range: .*at 1 V has none"),
        ("reference,indication,mpe\n1,1,2 digits\n2,2,1", {}, 'row 2, column "mpe".*resolution'),
        ("reference,indication\n1,1", {"mpe": "1 mV"}, "unit: the table has none"),
        ("reference,indication,mpe\n1,1,2\n1,1,3", {}, "row 3.*an earlier row of this point"),
        (
            "reference (V),indication\n1,1",
            {"formula": "indication/reference"},
            "formula: .*point's unit",
        ),
        (
            "reference,indication\n1,1",
            {"formula": "indication - referense"},
            'formula: .*"reference"',
        ),
        ("reference,indication\n1,1\n0,1", {"formula": "indication/reference"}, "row 3.*no finite"),
        ("reference,indication\n1,1", {"inputs": {"reference": {}}}, "Rename"),
        (
            "reference,indication\n1,1",
            {"components": [{"name": "A", "standard": 1}] * 2},
            "two sources",
        ),
        ("reference,indication,cmc\n1,1,2", {"coverage": {"probability": 0.99}}, "about 95 %"),
    ],
)
def test_refusals_name_the_point(text, keys, message):
    with refused(message):
        job(text, **keys)


def test_the_most_points():
    rows = [[x, x] for x in range(2001)]
    with refused("more than 2,000 points"):
        study(
            "calibration", readings={"header": ["reference", "indication"], "rows": rows}
        ).evaluate()


@pytest.mark.parametrize(
    ("text", "keys", "code"),
    [
        (
            "reference,indication 1,indication 2\n1,1.1,1.1",
            {"resolution": None},
            "exact-indication",
        ),
        ("reference,indication\n0,0\n1,1", {"mpe": "1 %"}, "zero-limit"),
        ("reference (V),indication (V)\n1,1001\n2,2001", {}, "indication-far-off"),
        ("point,reference,indication\nA,1,1\n,5,5\nB,9,9", {}, "references-differ"),
        (
            "reference,indication\n1,1",
            {"components": [{"standard": 1, "section": "DC"}]},
            "unknown-section",
        ),
        ("reference,indication\n1,1", {"inputs": {"a": {"value": 1}}}, "unused-inputs"),
        ("reference (V),indication,unit\n1,1,mV\n2,2,V", {}, "unit-of-row"),
        ("reference (mm),indication\n1,1000", {"unit": "µm"}, "unit-not-stated"),
        ("reference,indication\n1,1", {"mpe": "1 % + 2"}, "term-without-unit"),
        ("reference,indication,U(reference)\n1,1,0.1", {}, "k-not-stated"),
        ("reference,indication,mpe\n1,1,0.1\n2,2,", {}, "empty-cells"),
    ],
)
def test_what_is_said(text, keys, code):
    assert codes(job(text, **KNOWN | keys)) == [code]


def test_a_limit_under_four_times_u_is_marked():
    text = "reference,indication,mpe\n1,1,0.79\n2,2,0.8"
    found = job(text, reference={"standard": 0.1}, coverage={"rule": "fixed"})
    assert "at 1." in with_code(remarks_on(found), "low-ratio")[0]
    assert [row[-3].text for row in views.points_table(found).rows] == ["⚠ 3.95", "4"]


def test_u_by_source_adds_up_to_u():
    whole, *sources = plots.u_by_source(linear("calibration", "thermometer").evaluate()).traces[:-1]
    assert np.linalg.norm([each["y"] for each in sources], axis=0) == approx(whole["y"])


def test_a_formula_for_every_row():
    inputs = {
        "L": {"value_column": "length", "unit": "m", "standard": "0.5 mm"},
        "T": {"value_column": "period", "standard": "0.1 %"},
    }
    text = "length (mm),period (s)\n1000,2\n1000,2\n250,1.01"
    found = job(text, formula="4*pi^2*L/T^2", unit="cm/s²", name="g", inputs=inputs)
    g = 100 * math.pi**2
    assert figures(found) == approx([g, g, g / 1.01**2]) and not found.messages
    assert (found.result.name, found.result.u) == (
        "g in row 1",
        approx(g * math.hypot(0.0005, 0.002)),
    )


def test_an_inputs_column_is_no_setting_and_its_degrees_are_differences():
    inputs = {"x": {"value_column": "range"}, "dt": {"value_column": "warmer", "unit": "K"}}
    found = job("range (m),warmer (°C)\n3,2\n5,1", formula="x*dt/(1 K)", inputs=inputs)
    assert (figures(found), codes(found)) == (approx([6, 5]), ["column-as-differences"])
    assert found.result.name == "Result in row 1"


@given(seed=st.integers(0, 10**6))
def test_each_point_equals_the_own_model_written_for_it_alone(seed):
    rng = np.random.default_rng(seed)
    step, k, share, force = 10.0 ** rng.integers(-3, 0), *rng.uniform((1, 1, 0.001), (3, 90, 0.01))
    rows = [
        [
            f"P{i}",
            reference := x + rng.normal(0, 0.01),
            reference + rng.normal(0, 0.02),
            rng.normal(1),
        ]
        for i, x in enumerate(rng.uniform(-200, 200, 3))
        for _ in range(rng.integers(2, 5))
    ]
    alpha = {"value": 11.5e-6, "unit": "1/K", "half_width": "10 %"}
    found = study(
        "calibration",
        readings={
            "header": ["point", "reference (mm)", "indication (mm)", "dt (K)"],
            "rows": [[r[0], *map(float, r[1:])] for r in rows],
        },
        formula="indication - reference + reference*alpha*dt",
        resolution=step,
        mpe=f"{share} ppm + 2 digits",
        reference={"expanded": f"{share} ppm + 1 µm", "k": float(k), "drift": "2 µm"},
        components=[{"name": "Force", "half_width": float(force), "distribution": "triangular"}],
        inputs={"alpha": alpha, "dt": {"value_column": "dt", "half_width": 0.5}},
    ).evaluate()
    for i, result in enumerate(found.results):
        references, indications, warmer = np.array([row[1:] for row in rows if row[0] == f"P{i}"]).T
        n, at, dt = len(references), float(references.mean()), float(warmer.mean())
        s = statistics.stdev(indications - references + references * 11.5e-6 * dt)
        in_mm = {
            "I": {"value": float(indications.mean()), "resolution": step},
            "R": {"value": at, "standard": float((share * 1e-6 * abs(at) + 0.001) / k)},
            "D": {"half_width": 0.002},
            "S": {"standard": s / math.sqrt(n), "dof": n - 1},
            "F": {"half_width": float(force), "distribution": "triangular"},
        }
        inputs = {name: keys | {"unit": "mm"} for name, keys in in_mm.items()}
        inputs |= {"a": alpha, "dt": {"value": dt, "half_width": 0.5, "unit": "K"}}
        mpe = float(share * 1e-6 * abs(at) + 2 * step)
        own = model("I - (R + D)*(1 - a*dt) + S + F", inputs, "mm", lower=-mpe, upper=mpe).result
        assert (result.value, result.u, result.U) == approx(
            (own.value, own.u, own.U), rel=1e-7, abs=1e-11
        )
        assert result.decision == own.decision


# Each unit's size and zero, in the first one's.
SCALES = [
    {"V": (1, 0), "mV": (1e-3, 0), "kV": (1e3, 0)},
    {"mm": (1, 0), "µm": (1e-3, 0), "in": (25.4, 0)},
    {"°C": (1, 0), "K": (1, -273.15), "°F": (5 / 9, -160 / 9)},
]


@given(seed=st.integers(0, 10**6), scales=st.sampled_from(SCALES), by_row=st.booleans())
def test_restating_a_table_in_other_units_changes_no_verdict(seed, scales, by_row):
    rng, first = np.random.default_rng(seed), next(iter(scales))
    references = rng.uniform(10, 90, 6)
    readings = np.column_stack([references, references + rng.normal(0, 0.1, 6)])
    points = [[0, 0.02, 0.01], [100, -0.03, 0.04]]
    record = {"name": "S", "unit": first, "drift": 0.01, "interpolation": 0}
    record["calibration"] = [{"date": "2025-01-01", "k": 2, "points": points}]
    keys = {"unit": first, "resolution": 0.01, "mpe": f"0.08 {first} + 2 digits"}

    def evaluated(units):
        stated = [
            [(x - scales[u][1]) / scales[u][0] for x in row]
            for u, row in zip(units, readings.tolist(), strict=True)
        ]
        header = [f"{name} ({units[0]})" for name in ("reference", "indication")]
        table = {"header": header, "rows": stated}
        if by_row:
            rows = [[*row, unit] for row, unit in zip(stated, units, strict=True)]
            table = {"header": ["reference", "indication", "unit"], "rows": rows}
        return study("calibration", readings=table, reference={"record": record}, **keys).evaluate()

    units = rng.choice(list(scales), 6).tolist()
    right, found = evaluated([first] * 6), evaluated(units if by_row else units[:1] * 6)
    assert figures(found, "decision") == figures(right, "decision")
    for name in ("value", "U"):
        restated = [getattr(r, name) * scales[r.unit][0] for r in found.results]
        assert restated == approx(figures(right, name), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "is_said"),
    [
        ("ref,shown\n-100,-100.1\n0,0\n100,100.1", True),
        ("ref,shown\n10,10.1\n100,100.1", True),
        ("ref,shown\n1,2.1\n2,4\n3,5.9\n4,8", True),
        ("ref,shown\n10.01,10.11\n10.02,10.13\n10.04,10.14\n10,10.1", False),
        ("ref,shown\n0.01,0.03\n-0.02,0.01\n0.03,-0.02\n0,0.01", False),
    ],
)
def test_an_own_model_that_averages_such_a_table_points_here(text, is_said):
    inputs = {"a": {"column": "shown"}, "b": {"column": "ref"}}
    found = with_text("model", text, output=[{"name": "E", "formula": "a - b"}], inputs=inputs)
    said = with_code(found.evaluate(), "points-as-repeats")
    assert ["Calibration at many points" in each for each in said] == [True] * is_said
