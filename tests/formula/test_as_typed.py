"""Units as labels, numbers with units, and the assumptions that a formula can need."""

import math

import pytest
from pytest import approx

import labtools
from labtools.formula.parser import parse
from labtools.formula.typeset import mathml, plain
from labtools.study.files import dumps, loads
from tests.formula.test_units import TAU, given
from tests.helpers import codes, model, refused, study, table, with_text

VOLUME = {
    "V": {"value": 50, "unit": "mL", "standard": 0.01},
    "t": {"value": 24, "unit": "°C", "standard": 0.5},
}


def answered(evaluation):
    """The evaluation after the only alternative is chosen."""
    (fix,) = (fix for each in evaluation.messages for fix in each.fixes)
    return evaluation.study.replace(fix.changes).evaluate()


@pytest.mark.parametrize(
    ("formula", "keys"),
    [
        ("V*(1 + 0.0002*(t - 20))", {"check_units": False}),
        ("V*(1 + 0.0002/K*(t - 20 °C))", {}),
        ("V*(1 + 2e-4/°C*(t - 20°C))", {}),
        ("V*(1 + 2*10^-4 K^-1*(t - 20 °C))", {}),
        ("V*(1 + 0.0002/K*(t - 20 °C))", {"check_units": False}),
    ],
)
def test_a_formula_as_a_guide_prints_it(formula, keys):
    found = model(formula, VOLUME, "mL", **keys)
    assert found.result.value == approx(50 * 1.0008)
    assert found.result.u == approx(math.hypot(0.01 * 1.0008, 50 * 0.0002 * 0.5))
    assert not found.messages
    assert [row.name for row in found.result.rows] == ["V", "t"]
    assert loads(dumps(found.study).encode(), "s").evaluate().result.U == found.result.U


@pytest.mark.parametrize(
    ("formula", "inputs", "unit", "value"),
    [
        ("M*9.81 m/s²", given(M=(2000, "g")), "N", 19.62),
        ("n*8.314 J/(mol·K)*T", given(n=(2, "mol"), T=(300, "K")), "kJ", 4.9884),
        ("x + 2 mm^2", given(x=(1, "cm²")), "mm²", 102),
        ("x*(1 + 5 %)", given(x=(2, "m")), "m", 2.1),
        ("x*sin(30°)", given(x=(2, "m")), "m", 1),
        ("t - -5 °C", given(t=(20, "°C")), "K", 25),
        ("x + 5 мм", given(x=(1, "м")), "см", 100.5),
        ("10/K", given(K=(4, "s")), "Hz", 2.5),  # an input's name wins
        ("x/2/s", given(x=(6, "m"), s=(3, "s")), "m/s", 1),
        ("10^(a/(20 dB))", given(a=(40, "dB")), "", 100),
        ("a + b", given(a=(30, "dB"), b=(-3, "dB")), "dB", 27),
        ("a - b", given(a=(3, "a.u."), b=(1, "arb. units")), "a.u.", 2),
        ("a + b", given(a=(60, "HRC"), b=(0.5, "HRC")), "", 60.5),
        ("a*b", given(a=(3, "div"), b=(2, "mV/div")), "mV", 6),
        ("a + b", given(a=(2, "slm"), b=(50, "sccm")), "sccm", 2050),
        ("a", given(a=(1, "gpm")), "L/min", 3.785411784),
        ("a + b", given(a=(1.4, "kNm³/h"), b=(85, "Nm3/h")), "Nm^3/h", 1485),
        ("arctan(h/L)", given(h=(200, "мкм"), L=(0.2, "мм")), "°", 45),
        ("arcsin(x) + arccos(x)", given(x=(0.3, "")), "°", 90),
        ("sin(a)", given(a=(1, "")), "", math.sin(1)),
        ("sin(a)", given(a=(25, "rad")), "", math.sin(25)),
        ("sin(a*pi/180)", given(a=(30, "")), "", 0.5),
    ],
)
def test_what_needs_no_assumption(formula, inputs, unit, value):
    found = model(formula, inputs, unit)
    assert (found.result.value, codes(found)) == (approx(value), [])


@pytest.mark.parametrize(
    ("formula", "inputs", "unit"),
    [
        ("a + b", given(a=(1, "dB"), b=(2, "")), ""),
        ("a + b", given(a=(1, "HRC"), b=(2, "div")), ""),
        ("a + b", given(a=(1, "Nm³"), b=(2, "m³")), ""),
        ("a + b", given(a=(1, "dBm"), b=(2, "dB")), "dBm"),
        ("a + b", given(a=(1, "apples"), b=(2, "pears")), "fruit"),
        ("a + b", given(a=(1, "m"), b=(2, "m")), "kg"),
        ("a + b", given(a=(1, "m"), b=(2, "m")), "<b>"),
        ("a + 2", given(a=(1, "m")), ""),
        ("3*exp(a)", given(a=(0, "m")), ""),
    ],
)
def test_every_refusal_about_units_offers_labels(formula, inputs, unit):
    with refused("check_units") as caught:
        model(formula, inputs, unit)
    found = model(formula, inputs, unit, **caught.value.fix.changes)
    assert (found.result.value, found.result.unit) == (3, unit)


@pytest.mark.parametrize("formula", ["x +", "x + z", "x^2/2g", "x/2/s", "x*2 x", "x + 1e999 mm"])
def test_another_fault_offers_no_labels(formula):
    with refused("formula") as caught:
        model(formula, given(x=(1, "m")))
    assert caught.value.fix is None


def test_a_label_converts_nothing():
    inputs = {"a": {"value": 1, "unit": "m"}, "b": {"value": 5, "unit": "mm", "standard": "2 %"}}
    found = model("a + b", inputs, "km", check_units=False)
    assert (found.result.value, found.result.u) == approx((6, 0.1))


def test_what_labels_leave_undone_is_said():
    hot = {"T": {"value": 20, "unit": "°C", "absolute": True}}
    assert codes(model("T", hot, check_units=False)) == ["absolute-with-labels"]
    column = {"x": {"column": "x", "unit": "mm"}}
    found = model("x", column, check_units=False, readings=table("x (µm)\n4\n6"))
    assert (found.result.value, codes(found)) == (5, ["column-not-converted"])


def test_a_function_takes_labels_too():
    inputs = {"x": {"value": 2, "unit": "apples", "standard": 0.1}}
    with refused("check_units"):
        labtools.propagate(lambda x: 3 * x, inputs)
    assert labtools.propagate(lambda x: 3 * x, inputs, check_units=False).u == approx(0.3)


def test_a_heading_may_have_a_cyrillic_unit():
    keys = {"output": [{"name": "y", "formula": "U", "unit": "V"}]}
    keys["inputs"] = {"U": {"column": "U", "unit": "В"}}
    for heading in ("U (мВ)", "U [мВ]", '"U, мВ"'):
        found = with_text("model", f"n,{heading}\n1,400\n2,600", **keys).evaluate()
        assert found.result.value == approx(0.5)


@pytest.mark.parametrize(
    ("formula", "inputs", "unit", "code", "taken", "other"),
    [
        ("2*22/7*n", given(n=(60, "rpm")), "rad/s", "turn-or-angle", 44 / 7 * TAU, 44 / 7),
        ("n*3.14", given(n=(60, "rpm")), "rad/s", "turn-or-angle", 3.14, 3.14 * TAU),
        ("n*M", given(n=(60, "rpm"), M=(1, "Nm")), "W", "turn-or-angle", 1, TAU),
        ("f", given(f=(1, "Hz")), "rad/s", "turn-or-angle", 1, TAU),
        ("cos(a)", given(a=(60, "")), "", "angle-without-unit", math.cos(60), 0.5),
        ("x*tan(45)", given(x=(1, "")), "", "angle-without-unit", math.tan(45), 1),
        ("T - 20 °C", given(T=(296.15, "K")), "K", "number-as-temperature", 3, 276.15),
        ("x", given(x=(5, "ppt")), "ppm", "ambiguous-unit", 5e-6, 5000),
        ("x", given(x=(2, "год")), "d", "ambiguous-unit", 1 / 12, 730.5),
    ],
)
def test_an_assumption_and_its_alternative(formula, inputs, unit, code, taken, other):
    found = model(formula, inputs, unit)
    assert (found.result.value, codes(found)) == (approx(taken), [code])
    assert len(found.assumptions) == 1
    confirmed = found.study.replace(found.confirmation()).evaluate()
    assert (confirmed.result.value, codes(confirmed)) == (approx(taken), [])
    changed = answered(found)
    assert (changed.result.value, codes(changed)) == (approx(other), [])


@pytest.mark.parametrize(
    ("keys", "u"),
    [
        ({"standard": "1,000 nm"}, 0.001),
        ({"standard": "1 % + 2 %", "range": 100}, 2.1),
        ({"standard": "2 %", "unit": "ppm"}, 0.2),
    ],
)
def test_an_uncertainty_with_two_meanings(keys, u):
    quantity = {"value": 10, "unit": "mm"} | keys
    found = model("x", {"x": quantity}, quantity["unit"])
    assert found.warnings == found.assumptions != []
    changed = answered(found)
    assert (changed.result.u, codes(changed)) == (approx(u), [])


def test_a_degree_as_a_label_is_asked_about():
    found = model("sin(a)", given(a=(3, "°")), check_units=False)
    assert answered(found).result.value == approx(math.sin(math.pi / 60))


def test_a_standard_flow_beside_a_volume_is_an_assumption():
    found = model("q", given(q=(2, "slm")), "L/min")
    assert (found.result.value, codes(found)) == (approx(2), ["standard-flow"])


def test_slm_is_still_a_throughput_where_only_that_fits():
    found = model("q", given(q=(1, "slm")), "mbar·L/s")
    assert (found.result.value, codes(found)[-1]) == (approx(1013.25 / 60), "slm-as-throughput")


def test_a_confirmed_turn_is_asked_again_for_another_formula():
    found = model("n*3.14", given(n=(60, "rpm")), "rad/s")
    other = found.study.replace(found.confirmation() | {"output.0.formula": "n*6.28"})
    assert codes(other.evaluate()) == ["turn-or-angle"]


@pytest.mark.parametrize("text", ["x/(2 m) - 20 °C", "0.004/K*x", "(3 mm)^2", "x*9.81 m/s^2"])
def test_a_number_with_a_unit_is_written_as_it_is_read(text):
    assert plain(parse(text, frozenset("x"))) == text


def test_a_unit_is_typeset_upright():
    assert "<mtext>\u00a0m/s²</mtext>" in mathml(parse("9.81 m/s^2", frozenset()))


@pytest.mark.parametrize(
    ("value", "expanded", "text"),
    [
        (5.670372e-8, 4.1e-13, "(5.670372 ± 0.000041) × 10⁻⁸ W"),
        (-2.5e12, 3e10, "(−2.500 ± 0.030) × 10¹² W"),
        (9.99999e-8, 2e-9, "(1.000 ± 0.020) × 10⁻⁷ W"),
        (0, 2e-9, "(0.0 ± 2.0) × 10⁻⁹ W"),
        (1e-9, 0.004, "(0.0000 ± 0.0040) W"),
        (2e-6, 1e-7, "(0.00000200 ± 0.00000010) W"),
        (3e-28, 0, "3 × 10⁻²⁸ W"),
    ],
)
def test_a_very_small_or_large_result_has_a_power_of_ten(value, expanded, text):
    inputs = {"x": {"value": value, "unit": "W", "standard": expanded / 2}}
    result = study("model", output=[{"name": "y", "formula": "x"}], inputs=inputs).evaluate().result
    assert result.text.startswith(f"y = {text},")
    assert float(result.to_json()["rounded"]["U"]) == expanded
