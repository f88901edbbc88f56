"""Tables that were misread, and results that cannot be what was meant."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import labtools
from labtools.documents import report
from labtools.study import files as studies
from labtools.tables.table import Table
from tests.documents.test_reports import sheets
from tests.helpers import EXAMPLES, codes, linear, refused, study, table, with_code

GAPS = np.arange(5, 65, 5)
PRESSURES = [
    3.996,
    5.989,
    8.01,
    9.984,
    11.973,
    13.993,
    16.006,
    17.968,
    19.955,
    22.047,
    24.005,
    26.01,
]
SLOPE = stats.linregress(GAPS, PRESSURES).slope


def line(header="gap,pressure", pressures=PRESSURES, more="", **keys):
    rows = "".join(f"\n{s},{p}{more}" for s, p in zip(GAPS, pressures, strict=True))
    return study("air-gauge", readings=table(header + rows), **keys)


def through(x, y):
    return study("air-gauge", readings={"rows": np.column_stack([x, y]).tolist()}).evaluate()


def pressure(text, **keys):
    keys = {"unit": "bar", "procedure": "dkd", "reference": {"constant": 0.002}} | keys
    return study("pressure", readings=table(text), **keys).evaluate()


def pair(baths, inlet=0.0, outlet=0.0, name="P1"):
    """Rows of a pair whose sensors read too high by so many kelvins."""
    t = np.array(baths, float)
    ohms = [100 * (1 + 3.9083e-3 * x - 5.775e-7 * x**2) for x in (t + inlet, t + outlet)]
    return "".join(f"\n{name},{a},{b:.6f},{c:.6f}" for a, b, c in zip(t, *ohms, strict=True))


def meter(rows, header="pair,bath,inlet,outlet", **keys):
    return study("heat-meter", readings=table(header + rows), **keys).evaluate()


FALSE_ALARMS = """
    uneven-scatter too-uncertain-to-verify large-zero-correction implausible-divisor
    ambiguous-unit unused-columns unused-uncertainties
"""


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_no_example_gets_a_false_warning(method, name):
    found = linear(method, name).evaluate()
    for code in FALSE_ALARMS.split():
        assert not with_code(found, code)
    # The paper's nozzle sets do bend: a cubic leaves a third of σ.
    assert name.startswith("set-") or not with_code(found, "lack-of-fit")


def test_a_sound_line_gets_no_warning():
    assert line(measure=[{"reading": 14}]).evaluate().warnings == []


@pytest.mark.parametrize("measure", [[], [{"reading": 14}]])
def test_a_line_that_bends_is_warned_of(measure):
    bent = np.round(PRESSURES - 3e-4 * GAPS**2, 3)
    (warning,) = line(pressures=bent, measure=measure).evaluate().messages
    assert warning.code == "lack-of-fit"


def test_scatter_that_grows_agrees_with_a_regression_of_the_squares():
    x = np.repeat([1, 2, 5, 10, 20, 50, 100.0], 4)
    y = 3.1 * x * (1 + 0.025 * np.tile([1.2, -1.2, 0.5, -0.5], 7))
    fit = stats.linregress(x, y)
    r = stats.linregress(x, (y - fit.intercept - fit.slope * x) ** 2).rvalue
    found = through(x, y)
    assert found.calibration.residuals.scatter_trend.probability == approx(
        stats.chi2.sf(28 * r**2, 1)
    )
    (warning,) = with_code(found, "uneven-scatter")
    assert "too large at small values" in warning


@pytest.mark.slow
@pytest.mark.parametrize(
    ("levels", "repeats", "digits"),
    [(4, 1, 4), (6, 1, 4), (12, 1, 4), (5, 3, 4), (10, 2, 4), (100, 1, 4), (8, 3, 1), (8, 3, 0)],
)
def test_sound_lines_seldom_get_either_warning(levels, repeats, digits):
    """With few digits the display's step hides the scatter, so that repeats agree."""
    rng, x = np.random.default_rng(levels), np.repeat(np.arange(levels), repeats) * 100 / levels
    lines = (
        through(x, np.round(rng.uniform(1, 3) * x + rng.normal(5, 0.05, len(x)), digits))
        for _ in range(1500)
    )
    assert (
        np.mean([bool({"lack-of-fit", "uneven-scatter"} & {*codes(each)}) for each in lines])
        <= 0.03
    )


def test_suspect_points_are_counted():
    x = np.arange(2000.0)
    y = x + np.random.default_rng(1).uniform(-0.1, 0.1, 2000) + 5 * (x % 150 == 75)
    readings = {"rows": np.column_stack([x, y]).tolist()}
    assert "13 " in with_code(study("air-gauge", readings=readings).evaluate(), "suspect-points")[0]


def test_a_row_is_left_out_openly_and_saved():
    blunder = [*PRESSURES[:3], "OVLD", *PRESSURES[4:8], 25, *PRESSURES[9:]]
    with refused(r"row 5, .*data row 4; in a study file, exclude = \[4\]"):
        line(pressures=blunder).evaluate()
    assert line(pressures=blunder, exclude=[4]).evaluate().details["suspects"] == [9]
    with_fix = line(pressures=blunder, exclude=[9, 4])
    kept = np.delete([GAPS, PRESSURES], [3, 8], axis=1)
    evaluation = with_fix.evaluate()
    assert evaluation.details["slope"] == approx(stats.linregress(*kept).slope)
    assert evaluation.warnings == [
        "Left out of the result: data rows 4 and 9 (rows 5 and 10 of run.csv)."
    ]
    reopened = studies.loads(studies.study_bytes(with_fix), "saved.toml")
    assert (reopened.readings, reopened.exclude) == (with_fix.readings, (9, 4))
    assert sheets(report.xlsx_report(evaluation))["Rows left out"][1:] == [
        [4, 20, "OVLD"],
        [9, 45, 25],
    ]
    assert b"<caption>Rows left out" in report.html_report(evaluation)


@pytest.mark.parametrize(
    ("rows", "message"), [([13], "no data row 13"), ([0], "too small"), (range(1, 13), "every row")]
)
def test_rows_that_cannot_be_left_out(rows, message):
    with refused(f"exclude.*{message}"):
        line(exclude=list(rows)).evaluate()


def test_a_pairs_name_outlives_its_row():
    rows = pair([20, 70, 120]) + pair([10], 1, name="P2") + pair([30, 80, 130], 0.01, name="")
    pairs = meter(rows, exclude=[4]).details["pairs"]
    assert [(each["name"], each["conforms"]) for each in pairs] == [("P1", True), ("P2", True)]


@pytest.mark.parametrize("code", ["9.9E37", "-9.9e+37", "+9.91000000E+37", "9.900000302e37"])
def test_a_meters_code_is_no_reading(code):
    with refused('row 2, column "pressure": -?9.91?E37 is a meter\'s code'):
        line(pressures=[code, *PRESSURES[1:]]).evaluate()


@pytest.mark.parametrize("heading", ["u(y)", "uy", "u_p", "Uncertainty (kPa)", "Std. dev"])
def test_uncertainties_that_are_not_used_are_named(heading):
    evaluation = line(f"load,output,{heading}", more=",0.1").evaluate()
    assert evaluation.details["slope"] == approx(SLOPE)
    assert f'"{heading}"' in with_code(evaluation, "unused-uncertainties")[0]


def test_a_name_is_found_before_its_unit():
    evaluation = line("pressure_kPa,gap in µm").evaluate()
    assert evaluation.details["slope"] == approx(stats.linregress(PRESSURES, GAPS).slope)
    assert (evaluation.gap.unit, evaluation.pressure.unit) == ("µm", "kPa")


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("gauge_kPa", 0.01),
        ("Druck in mbar", 0.001),
        ("gauge kPa 2", 0.01),
        ("Давление, МПа", 10),
        ("gauge_kPa(g)", 0.01),
        ("p_kgf/cm2", 0.980665),
        ("run_A", 1),
        ("gauge_mm", 1),
    ],
)
def test_a_bare_unit_counts_if_it_is_of_the_columns_kind(heading, factor):
    read = Table((heading,), ((300,),))
    assert read.numbers(0, "bar") == approx([300 * factor])


def test_kilopascals_are_not_stated_as_bar():
    text = "standard_kPa,direction,reading_kPa\n0,up,0\n300,up,300.4\n300,down,300.6\n0,down,0"
    top = pressure(text).results[1]
    assert (top.details["reference"], top.value) == approx((3, 0.005))


RUN = "\n0,0,0\n300,300.4,300.6"


@pytest.mark.parametrize(
    "header",
    [
        ",Indication (kPa),\nReference,up 1,down 1",
        "Reference,Cycle 1,\nkPa,up,down",
        "Reference,Indication,\n(kPa),up 1,down 1",
    ],
)
def test_a_unit_on_any_line_of_the_header(header):
    top = pressure(header + RUN).results[1]
    assert (top.details["reference"], top.value) == approx((3, 0.005))


@pytest.mark.parametrize("title", ["Unit,kPa\n", "# unit: kPa", "All in kPa", "Gauge 0-600 kPa"])
def test_a_unit_that_only_a_title_states_is_offered(title):
    evaluation = pressure(f"{title}\nreference,up,down{RUN}")
    (warning,) = evaluation.messages
    assert warning.code == "unit-not-in-heading" and "kPa" in warning
    with_fix = evaluation.study.replace(warning.fix.changes).evaluate()
    assert (with_fix.results[1].value, with_fix.warnings) == (approx(0.005), [])
    assert studies.loads(studies.study_bytes(evaluation.study), "a").evaluate().warnings == [
        warning
    ]


@pytest.mark.parametrize("title", ["Air 1013.2 hPa, 21 °C", "All in bar", "Lengths in mm"])
def test_a_title_with_a_unit_that_is_beside_the_point(title):
    assert pressure(f"{title}\nreference,up,down{RUN}").warnings == []


def test_two_instruments_are_not_pooled_in_silence():
    rows = "".join(f"\n{name},{p},{p},{p}" for name in ("A100", "A200") for p in range(4))
    (warning,) = with_code(pressure("serial,reference,up,down" + rows), "several-instruments")
    assert '"A100" and "A200"' in warning


def test_gauge_is_never_converted_to_absolute():
    text = "reference (barg),M1,M2\n0,0,0\n1,1,1"
    assert pressure(text).warnings == []
    with refused("barg is gauge pressure and psia is absolute"):
        pressure(text, unit="psia")
    with refused("absolute and gauge"):
        pressure(text.replace("M1", "M1 (bar(a))"))


def test_a_rare_unit_in_a_heading_is_said_back():
    (warning,) = with_code(pressure("reference (at),M1 (at)\n0,0\n1,1"), "ambiguous-unit")
    assert "technical atmosphere" in warning


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("reference,up,reference down,down", "{0},{1},{2},{3}"),
        ("ref 1,M1,ref 2,M2", "{0},{1},{2},{3}"),
        ("ref2,ref1,up,down", "{2},{0},{1},{3}"),
        ("reference,up,reference,down", "{0},{1},{2},{3}"),
        ("up,ref,down,ref", "{1},{0},{3},{2}"),
        ("Ref (down),Ref (up),Reading (up),Reading (down)", "{2},{0},{1},{3}"),
        ("down reference_bar,up reference_bar,up_bar,down_bar", "{2},{0},{1},{3}"),
    ],
)
@pytest.mark.parametrize("as_taken", [False, True])
def test_each_series_has_its_own_reference(header, order, as_taken):
    up, down = [(0, 0), (8, 8.02), (16, 16.03)], [(0, 0), (8.06, 8.09), (16, 16.03)]
    rows = [order.format(*a, *b) for a, b in zip(up, down[:: -1 if as_taken else 1], strict=True)]
    evaluation = pressure("\n".join([header, *rows]))
    middle = evaluation.results[1]
    assert (middle.value, middle.details["hysteresis"]) == approx((0.025, 0.01))
    assert as_taken or evaluation.warnings == []


def test_a_reference_for_each_cycle():
    text = "ref 1,ref 2,up 1,down 1,up 2,down 2\n0,0,0,0,0,0\n5,5.1,5.01,5.01,5.11,5.11"
    assert pressure(text).results[1].value == approx(0.01)
    with refused('row 3, column "ref 2": the cell is empty'):
        pressure(text.replace("5,5.1,", "5,,"))


@pytest.mark.parametrize(("mpe", "beyond"), [(0.1, "the MPE"), (None, "1 % of the span")])
def test_a_zero_correction_that_hides_an_offset(mpe, beyond):
    text = "reference,M1,M2\n0,0.5,0.51\n8,8.5,8.51\n16,16.5,16.51"
    corrected = pressure(text, mpe=mpe)
    assert corrected.results[1].value == approx(0.005)
    (warning,) = corrected.messages
    assert warning.code == "large-zero-correction"
    assert f"took away 0.5 bar, more than {beyond}" in warning
    kept = corrected.study.replace(warning.fix.changes, mpe=0.1).evaluate()
    assert (kept.results[1].value, kept.results[1].conformity.decision) == (approx(0.505), "fail")
    assert kept.warnings == []


def test_length_errors_in_the_wrong_unit():
    rows = "\n30,0.0008\n120,-0.0011\n480,0.0016"
    bare, in_mm = (
        linear("cmm", "housing").replace(readings=table(header + rows)).evaluate()
        for header in ("Nominal,Deviation", "Nominal,Deviation_mm")
    )
    assert bare.details["divisor"] == approx(1000 * in_mm.details["divisor"])
    assert "implausible-divisor" in codes(bare)
    assert not with_code(in_mm, "implausible-divisor")


def test_baths_close_together_say_little_about_the_field():
    point = {"inlet": 150, "outlet": 147}
    (warning,) = with_code(meter(pair([20, 25, 30]), point=point), "too-uncertain-to-verify")
    assert "105 mK" in warning
    assert meter(pair([20, 70, 120]), point=point).warnings == []


def test_a_well_matched_pair_over_two_kelvins_off_does_not_conform():
    evaluation = meter(pair([10, 80, 150], 0.05, name="Good") + pair([10, 80, 150], 2.01, 1.99))
    good, far = evaluation.details["pairs"]
    assert (good["conforms"], far["conforms"]) == (True, False)
    assert far["ratio"] == approx(0.02 / 0.105, abs=0.001)
    assert evaluation.result.conformity.decision == "fail"
    assert evaluation.result.item_verdict.reason.startswith("the inlet sensor is 2.01 K off")
    said = str(sheets(report.xlsx_report(evaluation.study.replace(pair="P1").evaluate())))
    assert "1 of 2 pairs" in said and "outlet sensor is" not in said
    assert not any(words in said for words in ("Pass", "✓ pass", "P1 conforms"))


def test_the_two_kelvins_are_sought_between_the_ends_too():
    t = np.array([0, 62, 150])
    bulge = 2.001 - 1e-4 * (t - 62) ** 2
    assert not meter(pair(t, bulge, bulge), field={"dt_min": 100}).details["pairs"][0]["conforms"]
    assert meter(pair(t, bulge - 0.002, bulge - 0.002), field={"dt_min": 100}).details["pairs"][0][
        "conforms"
    ]


def test_a_pair_that_fails_only_with_a_hot_outlet_is_told_so():
    t = np.array([0, 75, 150])
    evaluation = meter(pair(t, 0.12 * t / 150))  # the MPE is 0.105 K at 3 K, and 0.14 K at 10 K
    (warning,) = evaluation.messages
    assert warning.code == "fails-only-when-hot"
    assert labtools.evaluate(evaluation.study.replace(warning.fix.changes)).ratio < 1
    assert meter(pair(t, 0.3 * t / 150)).warnings == []
