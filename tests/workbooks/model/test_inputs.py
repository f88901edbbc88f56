"""A data sheet's text, absolute temperatures, and readings from a table."""

import math
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools import InputError
from tests.helpers import codes, linear, model, refused, study, table, with_code


def volts(text, **keys):
    return model("V", {"V": {"value": -6, "unit": "V", "standard": text, **keys}})


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("0.05 % + 2 mV", 0.005),
        ("20 ppm of reading + 0.01 % of 10 V", 0.00112),
        ("±(0.02 % rdg + 0.01 % FS + 3 digits)", 0.0025),
        ("+/-(0,02%rdg+3dgt)", 0.0015),
        ("±0.5%rdg ±3dgt", 0.0303),
        ("0.1% + 2d", 0.0062),
        ("0.01 % of range + 2 counts", 0.0012),
        ("8 µV/V + 5 µV", 53e-6),
        ("14×10⁻⁶ of reading + 2e-6 of range", 104e-6),
        ("1e+1 mV + 1E-3 V", 0.011),
        ("0.1 % of 500 mV range", 0.0005),
        ("0.1 % v. M. + 0.01 % v. E.", 0.007),
    ],
)
def test_a_data_sheets_terms_add_linearly(text, size):
    evaluation = volts(text, range=10, digit=1e-4)
    assert (evaluation.result.u, evaluation.warnings) == (approx(size), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1 % of range", "inputs.V.range: .* needs the range"),
        ("0.1 % + 3 digits", "inputs.V.digit: digits need"),
        ("3 counts", "inputs.V.digit"),
        ("0.1 % + 2 mA", 'inputs.V.standard: in "2 mA", .* cannot be converted'),
        ("0.1 % + two digits", '"two digits", in .* is not an uncertainty'),
        ("0.1 % - 2 mV", "inputs.V.standard"),
        ("0.1 % +", "is not an uncertainty"),
        ("0.1 % of nothing", "inputs.V.standard"),
        ("5 ppm/K", "cannot be converted"),
        ("1 % or 0.5 V", "enter the one that applies"),
        ("2 °", "cannot be converted"),
        ("1e99 % of 1e99 V", "too large"),
        ("1 mV + " * 40 + "1", "at most 200 characters"),
    ],
)
def test_text_that_cannot_be_read_is_refused_at_its_place(text, message):
    with refused(message):
        volts(text)


def test_a_fault_in_a_component_names_it():
    parts = [{"standard": 1}, {"half_width": "1 % FS"}]
    with refused("inputs.V.components 2, range"):
        volts(0, components=parts)
    assert volts(0, range=300, components=parts).result.u == approx(2)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("0.05 % + 3", "term-without-unit"),
        ("0.002 % + 0.0005 %", "share-of-reading"),
        ("0.0035 + 0.0005", "term-without-unit"),
    ],
)
def test_what_a_maker_says_in_a_heading_is_asked_for(text, code):
    assert codes(volts(text)) == [code]


def test_a_bare_per_cent_of_a_per_cent_is_absolute():
    humidity = {"value": 40, "unit": "%", "standard": "1.5 % + 2 % of reading"}
    assert model("h", {"h": humidity}, "%").result.u == approx(2.3)


def test_a_share_that_is_huge_or_nothing_gets_a_warning():
    gas = {"value": 800, "unit": "ppm", "half_width": "30 ppm + 3 %"}
    assert "30000 ppm" in with_code(model("x", {"x": gas}, "ppm"), "share-as-amount")[0]
    assert codes(volts("0.1 %", value=0)) == ["share-of-zero"]


def test_a_count_is_still_a_unit():
    assert model("n", {"n": {"value": 90, "unit": "count", "standard": "3 counts"}}).result.u == 3


WORDS = "± ( ) + - % ppm of reading range FS digits V mV µV/V / ^ × 10 ⁻⁶ 1e99 0 0,5 1.5 e x"


@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from([*WORDS.split(), " "]), max_size=12).map("".join)
)
def test_any_text_ends_in_a_number_or_a_refusal(text):
    try:
        u = volts(text, range=10, digit=1e-4).result.u
    except InputError as error:
        assert error.key == "inputs.V.standard"
    else:
        assert 0 <= u < math.inf


def temperature(value, unit="°C", **keys):
    return {"value": value, "unit": unit, "absolute": True, **keys}


def on_scale(kelvin, u, unit):
    scales = {"K": (kelvin, u), "°C": (kelvin - 273.15, u), "°F": (kelvin * 1.8 - 459.67, 1.8 * u)}
    return temperature(scales[unit][0], unit, standard=scales[unit][1])


def outputs(inputs, *entries):
    named = [{"name": f"y{i}", **entry} for i, entry in enumerate(entries)]
    return study("model", inputs=inputs, output=named)


SCALES = st.sampled_from(["K", "°C", "°F"])


@given(hot=st.floats(300, 900), cold=st.floats(20, 290), units=st.tuples(SCALES, SCALES, SCALES))
def test_a_temperature_gives_the_same_result_on_every_scale(hot, cold, units):
    inputs = {"H": on_scale(hot, 0.3, units[0]), "C": on_scale(cold, 0.4, units[1])}
    mean = {"formula": "(H + C)/2", "unit": units[2], "absolute": True}
    evaluation = outputs(
        inputs, {"formula": "C/H"}, {"formula": "H - C", "unit": "K"}, mean
    ).evaluate()
    ratio, step, middle = evaluation.results
    assert (ratio.value, ratio.u) == approx(
        (cold / hot, cold / hot * math.hypot(0.3 / hot, 0.4 / cold))
    )
    assert (step.value, step.u) == approx((hot - cold, 0.5))
    wanted = on_scale((hot + cold) / 2, 0.25, units[2])
    assert (middle.value, middle.u) == approx((wanted["value"], wanted["standard"]), abs=1e-9)
    assert not evaluation.warnings


def test_the_shift_leaves_no_noise():
    both = outputs(
        {"T": temperature(20.1), "T0": temperature(20)},
        {"formula": "T0", "unit": "°F", "absolute": True},
        {"formula": "T - T0"},
        {"formula": "T0"},
    )
    assert [(r.value, r.unit) for r in both.evaluate().results] == [
        (68, "°F"),
        (0.1, "°C"),
        (293.15, "K"),
    ]


STEP = {"value": 25, "unit": "°C"}


@pytest.mark.parametrize(
    ("inputs", "output", "warning", "with_fix"),
    [
        ({"T": STEP}, {"formula": "1/T"}, "temperature-not-shifted", 1 / 298.15),
        ({"T": STEP}, {"formula": "T", "unit": "K"}, "temperature-not-shifted", 298.15),
        (
            {"T": STEP},
            {"formula": "T", "unit": "K", "absolute": True},
            "temperature-not-shifted",
            298.15,
        ),
        (
            {"T": {"value": 300, "unit": "K"}},
            {"formula": "T", "unit": "°C"},
            "output-not-shifted-back",
            26.85,
        ),
        ({"T": temperature(25)}, {"formula": "T", "unit": "°C"}, "output-not-shifted-back", 25),
        (
            {"T": temperature(30), "S": STEP},
            {"formula": "T - S", "unit": "K"},
            "shifted-and-unshifted",
            5,
        ),
        (
            {"T": temperature(25), "d": STEP | {"value": 0}},
            {"formula": "T + d", "absolute": True},
            "shifted-and-unshifted",
            25,
        ),
        (
            {"T": temperature(30), "S": temperature(25)},
            {"formula": "T - S", "unit": "K", "absolute": True},
            "difference-marked-absolute",
            5,
        ),
    ],
)
def test_a_missing_shift_gets_a_warning_whose_button_corrects_it(inputs, output, warning, with_fix):
    unmarked = outputs(inputs, output)
    (advice,) = unmarked.evaluate().messages
    assert advice.code == warning
    sound = unmarked.replace(advice.fix.changes).evaluate()
    assert (sound.result.value, sound.warnings) == (approx(with_fix), [])


def test_the_button_marks_a_temperature_but_not_its_correction():
    (advice,) = model("1/(T + d)", {"T": STEP, "d": STEP | {"value": 0.2}}).messages
    assert advice.fix.changes == {"inputs.T.absolute": True}


def test_a_coefficient_per_degree_is_not_for_an_absolute_temperature():
    a = {"value": 3.9083e-3, "unit": "1/°C"}
    (warning,) = model("1 + A*t", {"A": a, "t": STEP}).messages
    assert (warning.code, warning.fix) == ("steps-from-zero", None)
    assert codes(model("1 + A*t", {"A": a, "t": temperature(25)})) == ["absolute-times-coefficient"]


def test_a_shift_by_hand_counts_twice():
    inputs = {"T": temperature(25), "T0": {"value": 273.15, "unit": "K"}}
    assert codes(model("1/(T + T0)", inputs)) == ["shifted-twice"]
    assert not model("T - T0", inputs, "°C").warnings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (temperature(-300), "value: −300 °C is below absolute zero"),
        (temperature(1, "V"), "absolute: only a"),
    ],
)
def test_what_is_no_absolute_temperature(given, message):
    with refused(message):
        model("T", {"T": given})


def test_a_function_gets_no_shift_and_no_table():
    for key, x in (("absolute", temperature(20)), ("column", {"column": "x"})):
        with refused(f"inputs.x.{key}: only an own model"):
            labtools.propagate(lambda x: x, {"x": x})


LOG = "V (mV);I (mA);T (°C)\n4991;19,9;20,1\n4996;20,0;20,3\n5001;20,2;\n4992;19,8;\n"
V, I = {"column": "V", "unit": "V"}, {"column": "I"}  # noqa: E741


def test_columns_are_readings_in_the_inputs_units():
    typed = {
        "V": {"unit": "V", "readings": [4.991, 4.996, 5.001, 4.992]},
        "I": {"unit": "mA", "readings": [19.9, 20.0, 20.2, 19.8]},
    }
    together = {"simultaneous": [["V", "I"]]}
    ours = model("V/I", {"V": V, "I": I}, "Ω", readings=table(LOG), **together)
    by_hand = model("V/I", typed, "Ω", **together).result
    assert (ours.result.value, ours.result.u, ours.warnings) == (
        approx(by_hand.value),
        approx(by_hand.u),
        [],
    )


def test_a_shorter_column_and_a_row_left_out():
    warm = model("T", {"T": {"column": "T", "unit": "K", "absolute": True}}, readings=table(LOG))
    assert (warm.result.value, warm.result.u, warm.warnings) == (approx(293.35), approx(0.1), [])
    fewer = model("V", {"V": V}, readings=table(LOG), exclude=[3]).result
    assert fewer.value == approx(statistics.mean([4.991, 4.996, 4.992]))
    unmarked = model("T", {"T": {"column": "T", "unit": "K"}}, readings=table(LOG))
    assert codes(unmarked) == ["column-converted-as-temperatures"]


@pytest.mark.parametrize(
    ("inputs", "keys", "message"),
    [
        ({"V": {"column": "W"}}, {}, 'inputs.V.column: run.csv has no column "W"'),
        ({"V": V | {"unit": "A"}}, {}, "mV cannot be converted to A"),
        ({"V": V | {"value": 1}}, {}, "the readings determine the value"),
        ({"V": V | {"standard": 1}}, {}, "standard and column. Keep one"),
        ({"V": V}, {"readings": None}, "inputs.V.column: there is no table"),
        ({"V": V}, {"exclude": [1, 2, 3]}, "fewer than two readings"),
        (
            {"V": V, "T": {"column": "T"}},
            {"simultaneous": [["V", "T"]]},
            'row 4, column "T .* empty',
        ),
    ],
)
def test_columns_that_cannot_be_used(inputs, keys, message):
    with refused(message):
        model("V", inputs, **{"readings": table(LOG)} | keys)


def test_a_table_that_no_input_uses_is_offered_to_them():
    (advice,) = model("V", {"V": {"value": 1, "unit": "V"}}, readings=table(LOG)).messages
    assert advice.fix.changes == {"inputs.V": {"unit": "V", "column": "V (mV)"}}


def test_the_multimeter_by_hand():
    multimeter = linear("model", "multimeter")
    shares = []
    for column, (share, floor) in enumerate([(0.0005, 0.0003), (0.001, 0.005)]):
        readings = multimeter.readings.cells(column)
        mean, scatter = statistics.mean(readings), statistics.stdev(readings) / 8**0.5
        shares += [scatter / mean, (share + floor / mean) / 3**0.5]
    result = multimeter.evaluate().result
    assert result.u / result.value == approx(math.hypot(*shares))


def test_the_density_of_air_by_hand():
    value = (100_320 - 0.378 * 0.45 * 2490) / (287.05 * 294.15)
    assert linear("model", "air-density").evaluate().result.value == approx(value)


@pytest.mark.parametrize(("heading", "count"), [("u(R)", 1), ("U (V)", 0), ("U", 0)])
def test_a_column_of_uncertainties_beside_the_readings_is_warned_of(heading, count):
    readings = {"header": ["R", heading], "rows": [[1.1, 0.5], [1.2, 0.4], [1.3, 0.6]]}
    assert len(model("R", {"R": {"column": "R"}}, readings=readings).warnings) == count
