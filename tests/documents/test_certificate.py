import datetime
import json
import math
import re

import pytest
from pytest import approx
from scipy import stats

import labtools
from labtools.documents.certificate import dcc, dsi, paper
from labtools.documents.certificate.issue import EXAMPLE, Issue
from labtools.study import files as studies
from tests.documents.certificates import ENTRIES, STATED, Digital, Printed, certifiable, issue
from tests.helpers import EXAMPLES, codes, command, linear, refused, study, table, with_code

DECISIONS = {"pass": "pass", "fail": "fail"}
DECISIONS |= {"conditional pass": "conditionalPass", "conditional fail": "conditionalFail"}


def one_input(unit="mm", output=(), keys=(), **given):
    formula = {"name": "y", "formula": "x", "unit": unit, **dict(output)}
    quantity = {"value": 10, "standard": 0.5, "unit": unit} | given
    return study("model", output=[formula], inputs={"x": quantity}, **dict(keys))


def number(text):
    return float(text.split()[0].replace("−", "-"))


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_the_xml_and_the_paper_have_the_figures_of_the_json(method, name):
    made = issue(certifiable(method, name))
    results, printed, digital = made.evaluation.to_json()["results"], Printed(made), Digital(made)
    assert EXAMPLE in printed.text and EXAMPLE in digital.text and "script" not in printed.tags
    assert len(printed.content) < 100_000
    if not results:
        assert digital.rows("The curve")
        return
    in_xml, on_paper = None, printed.tables[0]
    if method == "calibration":  # which has a table for each section and range
        in_xml = [row for each in made.certified.listings for row in digital.rows(each.title)]
        on_paper = [row for each in printed.tables for row in each]
    rows = zip(results, made.evaluation.results, in_xml or digital.rows(), on_paper, strict=True)
    for result, stated, quantities, line in rows:
        found = quantities[result["name"]]
        assert found["value"] == result["rounded"]["value"]
        if stated.rule == "monte-carlo":
            ends = [float(found[end]) for end in ("intervalMin", "intervalMax")]
            assert ends == approx(result["monte_carlo"]["symmetric"], abs=result["U"] / 19)
        else:
            assert found["valueExpandedMU"] == result["rounded"]["U"]
            assert float(found["coverageFactor"]) == approx(result["k"], abs=0.00501)
        assert found["decision"] == DECISIONS.get(stated.decision)
        *_, expanded = (text for heading, text in line.items() if re.match(r"U( \(|$)", heading))
        assert expanded.split()[0].rstrip("°") == result["rounded"]["U"]
        assert line.get("Decision", "") == (stated.decision or "")
        assert found["role"] in ("basic_measuredValue", "basic_measurementError")
        has_a_standard = method in ("pressure", "calibration") and name != "pendulum"
        roles = [each["role"] for each in quantities.values()]
        assert roles.count("basic_referenceValue") == has_a_standard


RUN = table(
    "reference;M1;M2;M3;M4\n0;0;0,02;0;0,02\n5;5,01;5,07;5,03;5,09\n10;10,1;10,1;10,1;10,12"
)
PRESSURE = {"unit": "bar", "readings": RUN, "reference": {"constant": 0.02}, "mpe": 0.1}


def test_a_pressure_point_has_both_directions():
    made = issue(study("pressure", **PRESSURE, coverage={"rule": "fixed"}), **STATED)
    # s = 0.0365 from four readings, 0.01 from the standard and 0.02/√12 from the zero.
    assert Printed(made).tables[0][1] == {
        "Applied pressure (bar)": "5",
        "Reading, rising (bar)": "5.020",
        "Reading, falling (bar)": "5.080",
        "Hysteresis (bar)": "0.060",
        "Error (bar)": "0.050",
        "U (bar)": "0.043",
        "k": "2",
        "Limits (bar)": "±0.1",
        "Decision": "pass",
    }
    point = Digital(made).rows()[1]
    assert [point["Applied pressure"][key] for key in ("value", "unit")] == ["5", r"\bar"]
    assert point["Reading, falling"]["value"] == "5.080"
    assert point["Error at 5 bar"]["by role"] == {
        "basic_toleranceLimitLower": -0.1,
        "basic_toleranceLimitUpper": 0.1,
        "basic_acceptanceLimitLower": -0.057,
        "basic_acceptanceLimitUpper": 0.057,
    }
    assert not made.is_example and not made.warnings()


def test_the_applied_pressure_has_its_head():
    made = issue(study("pressure", **PRESSURE, head={"height_m": 1, "density": 1000}))
    point = Digital(made).rows()[1]
    assert point["Nominal pressure"]["value"] == "5"
    assert float(point["Applied pressure"]["value"]) == approx(5.0980665, abs=5e-4)
    assert float(point["Reading, rising"]["value"]) == 5.02


def test_a_transmitter_has_its_signals():
    run = table("reference;M1 (mA);M2 (mA)\n0;4;4,016\n10;20,032;20,064")
    output = {"unit": "mA", "low": 4, "high": 20}
    made = issue(study("pressure", **PRESSURE | {"readings": run}, output=output))
    top = Digital(made).rows()[1]["Signal, falling"]
    assert (float(top["value"]), top["unit"]) == (approx(20.064, abs=0.005), r"\milli\ampere")


def test_a_set_has_its_lengths_and_grades():
    blocks = table("nominal;difference\n1,005;100\n50;-700")
    made = issue(linear("gauge-block").replace(title="", readings=blocks, grade="1"))
    rows = Printed(made).tables[0]
    assert [(r["Nominal length (mm)"], r["Limits (nm)"], r["Best grade"]) for r in rows] == [
        ("1.005", "±200", "0"),
        ("50", "±400", "2"),
    ]
    assert rows[1]["Decision"] == "fail" and "1 pass, 1 fail." in Printed(made).text
    assert Digital(made).rows()[0]["Nominal length"]["unit"] == r"\milli\metre"


def test_a_size_is_in_mm_with_its_u_in_um():
    length = {"kind": "distance", "points": {"A": [0, 0, 0], "B": [100, 0, 0]}, "nominal_mm": 100}
    length |= {"deviations": [-5, 10], "measured_mm": 100.00372}
    machine = {"mpe_constant_um": 2.2, "divisor": 2}
    made = issue(study("cmm", machine=machine, characteristic=[length]), **STATED)
    (row,) = Printed(made).tables[0]
    assert [row[name] for name in ("Value (mm)", "U (mm)", "U (µm)", "Limits (mm)")] == [
        "100.0037",
        "0.0022",
        "2.2",
        "99.995 to 100.01",
    ]
    assert Digital(made).rows()[0]["Nominal value"]["value"] == "100"
    assert not made.warnings()
    unmeasured = made.evaluation.study.replace({"characteristic.0.measured_mm": None})
    assert codes(issue(unmeasured).warnings())[0] == "value-from-points"


def test_a_curve_has_its_equation_and_corrections():
    """JCGM 100 H.3 has y₁ = −0.1712(29) °C, y₂ = 0.00218(67), and at 30 °C u = 0.0041 °C."""
    made = issue(linear("curve", "gum-h3"), decimal_comma=True)
    coefficients = [
        next(q for q in r.values() if "unit" in q) for r in Digital(made).rows("The curve")
    ]
    assert [float(a["value"]) for a in coefficients] == approx([-0.1712, 0.00218], rel=2e-3)
    assert [a["valueStandardMU"] for a in coefficients] == ["0.0029", "0.00067"]
    assert re.search(r"y=−0,171\d*\+0,00218\d*⋅\(x−20\)", Printed(made).text)
    assert "math" in Printed(made).tags and Printed(made).tables[0][0]["ν"] == "9"
    for row in Digital(made).rows("Along the curve"):
        t, correction = (float(quantity["value"]) for quantity in row.values())
        assert correction == approx(-0.1712 + 0.00218 * (t - 20), abs=2e-4)


def test_an_indicator_has_corrections_to_its_readings():
    points = table("x (kg);y (kg)\n0;0,1\n10;10,21\n20;20,29\n30;30,41\n40;40,49")
    rows = Digital(issue(study("curve", readings=points))).rows("Corrections")
    (middle,) = (row for row in rows if row["x"]["value"] == "20")
    assert float(middle["Correction to the reading"]["value"]) == approx(-0.3)


def test_a_pair_has_its_coefficients_and_its_verdict():
    perfect = Digital(issue(linear("heat-meter", "perfect")))
    inlet = perfect.rows("The sensors' coefficients")[0]
    constants = [float(inlet[name]["value"]) for name in ("R₀", "A", "B")]
    assert constants == approx([100, 3.9083e-3, -5.775e-7], rel=1e-4)
    assert inlet["B"]["unit"] == r"\degreecelsius\tothe{-2}"
    assert perfect.find("dcc:list/dcc:measurementMetaData//dcc:conformity") == "pass"
    rows = "bath;inlet;outlet\n0;100;100\n50;119,397;119,397\n100;138,506;139"  # 1.3 K apart
    failing = issue(study("heat-meter", readings=table(rows)))
    assert Printed(failing).tables[2][0]["Verdict"] == "does not conform"
    batch = issue(linear("heat-meter", "batch"))
    assert "pair-not-chosen" in codes(batch.warnings())


@pytest.mark.parametrize(("k", "dof"), [(2, None), (3, None), (2, 4), (6, None)])
def test_a_fixed_k_has_its_own_probability(k, dof):
    made = issue(one_input(keys={"coverage": {"rule": "fixed", "k": k}}, dof=dof))
    outside = 1 - float(Digital(made).find("si:coverageProbability"))
    assert outside == approx(2 * stats.t.sf(k, dof or math.inf), rel=0.03)


def test_a_k_below_one_is_an_interval_as_the_schema_has_no_such_k():
    found = Digital(issue(one_input(keys={"coverage": {"probability": 0.5}}))).rows()[0]["y"]
    assert (found["intervalMin"], found["intervalMax"]) == ("9.66", "10.34")  # ±0.6745·u


def test_monte_carlo_has_its_interval():
    keys = {"coverage": {"rule": "monte-carlo", "probability": 0.9}}
    made = issue(one_input(keys=keys, standard=None, half_width=1))
    assert Printed(made).tables[0][0]["Coverage interval (mm)"] == "9.10 to 10.90"
    found = Digital(made).rows()[0]["y"]
    assert [found[key] for key in ("valueStandardMU", "coverageProbability")] == ["0.58", "0.9"]


@pytest.mark.parametrize(
    ("unit", "written"),
    {
        "": r"\one",
        "mm": r"\milli\metre",
        "µm/m": r"\micro\metre\metre\tothe{-1}",
        "kg/m³": r"\kilogram\metre\tothe{-3}",
        "mg": r"\milli\gram",
        "N·m": r"\newton\metre",
        "kΩ": r"\kilo\ohm",
        "mbar": r"\milli\bar",
        "barg": r"\bar",
        "Bar": r"\bar",
        "°C": r"\degreecelsius",
        "1/K": r"\kelvin\tothe{-1}",
        "mV/V": r"\milli\volt\volt\tothe{-1}",
        "ml/min": r"\milli\litre\minute\tothe{-1}",
        "%": r"\percent",
        "°": r"\degree",
        "arcsec": r"\arcsecond",
    }.items(),
)
def test_units_in_d_si(unit, written):
    assert dsi.written(unit)[:3] == (written, 1, 0)


@pytest.mark.parametrize(
    ("unit", "absolute", "value", "expanded", "written"),
    [
        ("psi", None, "68900", "6900", r"\pascal"),
        ("in", None, "0.254", "0.025", r"\metre"),
        ("ft·lbf", None, "13.6", "1.4", r"\newton\metre"),
        ("gon", None, "0.157", "0.016", r"\radian"),
        ("rpm", None, "0.167", "0.017", r"\second\tothe{-1}"),
        ("‰", None, "0.0100", "0.0010", r"\one"),
        ("°F", False, "5.56", "0.56", r"\kelvin"),
        ("°F", True, "260.93", "0.56", r"\kelvin"),
    ],
)
def test_a_unit_that_d_si_lacks_is_converted(unit, absolute, value, expanded, written):
    output = {"absolute": absolute, "upper": 10}
    digital = Digital(issue(one_input(unit, output, absolute=absolute)))
    found = digital.rows()[0]["y"]
    assert [found[key] for key in ("value", "valueExpandedMU", "unit")] == [
        value,
        expanded,
        written,
    ]
    assert found["limits"] == approx([float(value)], rel=4e-3)
    assert f"(10.0 ± 1.0) {unit}" in digital.text


@pytest.mark.parametrize(
    ("unit", "message"), [("Skt", '"Skt", which is not known'), ("°F", "their differences")]
)
def test_a_unit_that_cannot_be_converted_is_refused_for_the_xml_alone(unit, message):
    made = issue(study("curve", readings=table(f"x (mm);y ({unit})\n0;1\n1;2,1\n2;2,9\n3;4")))
    assert f"y ({unit})" in Printed(made).text
    with refused(message):
        dcc.xml(made)


def test_fahrenheit_in_a_model_has_to_be_a_temperature_or_a_difference():
    with refused("absolute = true or false"):
        dcc.xml(issue(one_input("°F")))


def test_an_extrapolation_is_marked_and_a_missing_standard_warned_of():
    made = issue(linear("curve", "gum-h3").replace(predict=[{"x": 25}, {"x": 30}]))
    printed = Printed(made)
    assert [row["Note"] for row in printed.tables[0]] == ["", "extrapolated"]
    assert "from 21.521 °C to 26.511 °C" in printed.text
    assert "Note: extrapolated" in Digital(made).text
    assert "exact-reference" in codes(made.warnings())
    block = study("gauge-block", nominal_mm=100, inputs={"difference_nm": {"standard": 8}})
    assert codes(issue(block).evaluation)[0] == "exact-reference"


def test_a_pass_whose_interval_crosses_the_limit_is_warned_of():
    """The square has the mean 0.0125, U = 0.020, and an interval up to 0.040."""
    keys = {"coverage": {"rule": "monte-carlo"}, "monte_carlo": {"trials": 100_000}}
    for upper, count in ((0.036, 1), (0.05, 0)):
        square = one_input("", {"formula": "x^2", "upper": upper}, keys, value=0.1, standard=0.05)
        assert len(with_code(issue(square).warnings(), "asymmetric-interval")) == count


def test_the_rule_is_stated_with_what_it_accepts():
    made = issue(linear("model", "ball-bearings"))
    printed = Printed(made)
    assert "at most 0.1 % of all items" in printed.text and "binary" in Digital(made).text
    assert printed.tables[0][0]["Acceptance limits (µm)"] == "≤ 1.67"


HOSTILE = "=1+1 <script>\"a'&amp;]]></td> {{7*7}} \x00\x1b\ufffe\u202e 1.5"
SEEN = "=1+1 <script>\"a'&amp;]]></td> {{7*7}} ␀␛�� 1.5"


@pytest.mark.parametrize(
    "key",
    [
        *("number", "replaces", "laboratory", "address", "customer", "item", "manufacturer"),
        *("serial", "standards", "conditions", "operator", "approved_by", "remarks"),
        *("procedure", "accreditation"),
    ],
)
def test_an_entry_stays_text(key):
    made = issue(one_input(), **{key: HOSTILE}, decimal_comma=True)
    printed = Printed(made)
    assert SEEN in printed.text and SEEN in Digital(made).text and "script" not in printed.tags
    saved = studies.loads(studies.study_bytes(made.evaluation.study), "saved.toml")
    assert saved.certificate == made.identity


def test_a_results_name_stays_text_where_the_figures_get_commas():
    name = "<b>No. 1.5</b> \x07"
    made = issue(linear("cmm").replace({"characteristic.0.name": name}), decimal_comma=True)
    printed = Printed(made)
    row = printed.tables[0][0]
    assert row["Characteristic"] == "<b>No. 1.5</b> ␇" and row["k"] == "2,00"
    assert (
        "approximately 95 %" in printed.text and Digital(made).find("si:coverageFactor") == "2.00"
    )


def test_nothing_is_made_up_or_claimed():
    made = issue(one_input())
    printed, digital = Printed(made), Digital(made)
    for absent in (
        "Manufacturer",
        "Serial",
        "Standards",
        "None",
        "accredit",
        "17025",
    ):
        assert absent not in printed.text + digital.text
    assert digital.find("dcc:performanceLocation") == "other"
    assert digital.find("dcc:influenceCondition/dcc:data//dcc:content") == "Not stated"
    (missing,) = made.warnings()
    assert "“Standards used”, “Conditions” and “Address”" in missing


@pytest.mark.parametrize(
    ("probability", "words"),
    [(0.95, "is 95 %"), (0.9545, "is approximately 95 %"), (0.99, "is 99 %")],
)
def test_the_probability_in_words(probability, words):
    assert words in Printed(issue(one_input(keys={"coverage": {"probability": probability}}))).text


def test_the_laboratorys_procedure_dates_and_release():
    dates = {"received": "2026-04-10", "issued": "2026-04-14"}
    made = issue(linear("gauge-block"), procedure="P-7", replaces="2026-0399", **dates)
    printed, digital = Printed(made), Digital(made)
    for text in (printed.text, digital.text):
        assert "P-7" in text and "was compared" not in text and "central length, at 20 °C" in text
        assert labtools.__version__ in text
    tags = "receiptDate", "issueDate", "replacedUniqueIdentifier"
    expected = [*dates.values(), "2026-0399"]
    assert [digital.find(f"dcc:{tag}") for tag in tags] == expected
    assert all(text in printed.text for text in expected)


def test_missing_entries_are_refused_by_name():
    bare = Issue.of(one_input(keys={"certificate": {"number": 7, "item": " "}}).evaluate())
    with refused(r"needs date, laboratory and item\. Enter them under \[certificate\]"):
        paper.html(bare)
    lacking = issue(one_input(), country=None, operator="")
    assert paper.html(lacking)
    with refused("XML needs country and operator"):
        dcc.xml(lacking)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"date": "04/12/2026"}, 'certificate.date: "04/12/2026" is not a date'),
        ({"date": "2026-02-30"}, "is not a date"),
        ({"date": "2026-04-12", "issued": "2026-04-11"}, "issued: this is before the date"),
        ({"date": "2026-04-12", "received": "2026-04-13"}, "received: this is after the date"),
        ({"number": 7, "replaces": "7"}, "own number"),
        ({"language": "ua"}, 'Did you mean "uk"'),
        ({"language": "it"}, "or give a translation"),
        ({"language": ["pl", "en", "de"]}, "one language or two"),
        ({"logo": "logo.png"}, "only a study file on disk"),
        ({"country": "UK"}, "such as GB"),
        ({"country": "Poland"}, "two letters"),
        ({"number": "1" * 61}, "at most 60 characters"),
        ({"remarks": "x" * 5001}, "at most 5,000 characters"),
        ({"standards": ["x"] * 31}, "at most 30"),
        ({"serial": 1.5}, "in quotes"),
        ({"serial_no": "1"}, 'Did you mean "serial"'),
    ],
)
def test_a_wrong_entry_is_refused(entries, message):
    with refused(message):
        one_input(keys={"certificate": entries})


@pytest.mark.parametrize("day", ["2026-4-12", "12.04.2026", datetime.datetime(2026, 4, 12, 9)])
def test_dates_as_people_write_them(day):
    assert one_input(keys={"certificate": {"date": day}}).certificate.date == ENTRIES["date"]


def test_an_example_is_known_under_another_title_and_with_a_changed_cell():
    example = linear("pressure")
    edited = example.replace(title="Mine", readings=example.readings.with_block(1, 1, [[9]]))
    assert issue(edited).is_example and issue(linear("model").replace(title="")).is_example
    assert issue(
        linear("cmm", "drawing").replace(title="", readings=None, **{"machine.divisor": 2})
    ).is_example
    own = linear("gauge-block").replace(nominal_mm=12.5)
    assert codes(issue(own).warnings())[0] == "example-title"
    assert not issue(own.replace(title="")).is_example


def test_a_stale_result_gives_no_certificate():
    blocks = linear("gauge-block", "set").replace(certificate=ENTRIES)
    moving = blocks.replace({"inputs.drift_nm.value": 9}).evaluate_in_view(blocks.evaluate())
    with refused("outdated"):
        paper.html(Issue.of(moving))


def test_python_warns_and_writes(tmp_path):
    exact = one_input(keys={"certificate": ENTRIES | STATED}, standard=0).evaluate()
    with pytest.warns(UserWarning, match="U is 0 for y") as said:
        labtools.certificate(exact, tmp_path / "c.xml")
    assert said[0].filename == __file__
    assert (tmp_path / "c.xml").read_bytes().startswith(b"<?xml")
    with refused("a browser prints the HTML to PDF"):
        labtools.certificate(exact, tmp_path / "c.pdf")
    with refused("certificate takes an evaluation"):
        labtools.certificate(exact.study, tmp_path / "c.xml")


def test_the_command_writes_both_forms_or_neither(tmp_path):
    both = ["run", "s.toml", "--json", "--certificate", "c.html", "--certificate", "c.xml"]
    example = linear("gauge-block")
    labtools.save(example.replace(certificate=ENTRIES | {"country": None}), tmp_path / "s.toml")
    run = command(*both, cwd=tmp_path)
    assert run.returncode == 2 and "needs country" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]
    labtools.save(example.replace(certificate=ENTRIES), tmp_path / "s.toml")
    run = command(*both, cwd=tmp_path)
    assert json.loads(run.stdout)["results"] and "Warning: The data is an example's" in run.stderr
    assert all("2026-0412" in (tmp_path / name).read_text("utf-8") for name in ("c.html", "c.xml"))
    run = command(*both, "--report", "c.html", cwd=tmp_path)
    assert run.returncode == 2 and "both a report and a certificate" in run.stderr
