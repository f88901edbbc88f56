"""Units that mean one thing to Pint, and another in a laboratory."""

import math

import pytest
from pytest import approx

import labtools
from tests.helpers import codes, model, refused, study

TAU = 2 * math.pi


def given(**quantities):
    return {name: {"value": value, "unit": unit} for name, (value, unit) in quantities.items()}


@pytest.mark.parametrize(
    ("formula", "inputs", "unit", "value"),
    [
        ("x", given(x=(1.4, "mil")), "µm", 35.56),
        ("x", given(x=(1, "thou")), "µm", 25.4),
        ("x", given(x=(50, "cycle/s")), "Hz", 50),
        ("x", given(x=(1500, "RPM")), "rps", 25),
        ("x", given(x=(60, "rev/min")), "Hz", 1),
        ("x", given(x=(1, "Hz")), "rpm", 60),
        ("n/t", given(n=(100, "rev"), t=(4, "s")), "Hz", 25),
        ("x", given(x=(25, "rps")), "rad/s", 25 * TAU),
        ("x", given(x=(60, "rpm")), "°/s", 360),
        ("x", given(x=(TAU, "rad/s")), "rpm", 60),
        ("x", given(x=(0.25, "turn")), "°", 90),
        ("x", given(x=(90, "°")), "turn", 0.25),
        ("sin(x)", given(x=(0.25, "turn")), "", 1),
        ("sin(n*t)", given(n=(15, "rpm"), t=(1, "s")), "", 1),
        ("x + a", given(x=(0.5, "rev"), a=(30, "°")), "°", 210),
        ("atan(x)", given(x=(1, "")), "turn", 1 / 8),
        ("f*n", given(f=(0.2, "mm/rev"), n=(600, "rpm")), "mm/s", 2),
        # A formula that has the π already gets no second one.
        ("2*pi*n", given(n=(1500, "rpm")), "rad/s", 25 * TAU),
        ("w/(2*pi)", given(w=(TAU, "rad/s")), "rpm", 60),
        ("sin(2*pi*f*t)", given(f=(0.25, "cycle/s"), t=(1, "s")), "", 1),
        ("2*pi*n*M", given(n=(60, "rpm"), M=(10, "Nm")), "W", 10 * TAU),
        ("x", given(x=(2, "mTorr")), "Pa", 2 * 101.325 / 760),
        ("x", given(x=(1, "kgf/cm²")), "kPa", 98.0665),
        ("x", given(x=(1, "barg")), "psig", 14.5037738),
        ("x", given(x=(1, "bar(a)")), "kPa", 100),
        ("p + b", given(p=(1, "barg"), b=(1013, "mbar abs")), "bara", 2.013),
        ("p - b", given(p=(30, "psia"), b=(14.7, "psi")), "psig", 15.3),
        ("x", given(x=(60, "U/min")), "s-1", 1),
        ("x", given(x=(1, "ft-lb")), "N-m", 1.3558179483),
        ("x", given(x=(1, "mmWS")), "Pa", 9.80665),
        ("pi*d^2/4", given(d=(20, "mm")), "cm²", math.pi),
        ("x", given(x=(1, "mPas")), "cP", 1),
        ("x", given(x=(1, "W/(m·K)")), "W/m/K", 1),
        ("x", given(x=(3, "millimetres")), "μm", 3000),
    ],
)
def test_a_unit_of_the_trade_is_read_without_a_warning(formula, inputs, unit, value):
    evaluation = model(formula, inputs, unit)
    assert (evaluation.result.value, evaluation.warnings) == (approx(value), [])


@pytest.mark.parametrize(
    ("formula", "inputs", "unit", "value", "words"),
    [
        ("x", given(x=(3, "barn")), "m²", 3e-28, ["ambiguous-unit", '"barn"', "1×10⁻²⁸ m^2"]),
        ("x", given(x=(1, "l")), "gal", 1 / 3.785411784, ["ambiguous-unit", "gallon"]),
        ("x", given(x=(5, "ppt")), "ppb", 0.005, ["ambiguous-unit", "per trillion"]),
        ("x", given(x=(1, "W/mK")), "W/K", 1000, ["ambiguous-unit", "/(m·K)"]),
        ("x", given(x=(1, "J/kg·K")), "", 1, ["ambiguous-unit", "/(kg·K)"]),
        ("x", given(x=(1, "barg")), "bara", 1, ["gauge-and-absolute-pressure"]),
        ("p/q", given(p=(1, "barg"), q=(2, "bara")), "", 0.5, ["gauge-and-absolute-pressure"]),
        ("n*M", given(n=(1, "rps"), M=(10, "Nm")), "W", 10, ["turn-or-angle", "1/s"]),
        ("r*a", given(r=(1, "m"), a=(0.5, "turn")), "m", math.pi, ["turn-or-angle", "2π"]),
        ("(a - b)/b*100", given(a=(101, "V"), b=(100, "V")), "%", 100, ["converted-twice", "100"]),
        ("2*pi*n*M/60", given(n=(60, "rpm"), M=(30, "Nm")), "W", math.pi, ["converted-twice"]),
        (
            "pi*d*n/1000",
            given(d=(100, "mm"), n=(10, "rpm")),
            "m/min",
            math.pi / 1000,
            ["converted-twice"],
        ),
        ("a*180/pi", given(a=(1, "rad")), "°", (180 / math.pi) ** 2, ["converted-twice", "57.3"]),
        ("p/T", given(p=(3, "barg"), T=(300, "K")), "Pa/K", 1000, ["gauge-pressure-in-gas-law"]),
        ("f", given(f=(50, "Hz")), "rad/s", 50, ["turn-or-angle", "rad/s"]),
    ],
)
def test_any_other_is_said_back_in_words(formula, inputs, unit, value, words):
    evaluation = model(formula, inputs, unit)
    (warning,), (code, *facts) = evaluation.messages, words
    assert evaluation.result.value == approx(value, rel=1e-9, abs=0)
    assert warning.code == code and all(fact in warning for fact in facts)


def test_a_unit_that_does_not_fit_is_said_back_in_the_refusal():
    with refused(r"cannot be converted to W.*/\(m·K\)"):
        model("k*L*T", given(k=(1, "W/mK"), L=(1, "m"), T=(1, "K")), "W")


def test_two_units_run_together_are_refused_with_the_spelling():
    with refused(r"write /\(kg·K\), not /kgK"):
        model("x", given(x=(4186, "J/kgK")))


def test_an_uncertainty_in_degrees_of_an_input_in_turns():
    inputs = {"x": {"value": 2, "unit": "turn", "standard": "3.6°"}}
    assert model("x", inputs, "turn").result.u == approx(0.01)


@pytest.mark.parametrize(("text", "is_warned_of"), [("1,000 nm", True), ("0,001 µm", False)])
def test_a_comma_that_may_separate_thousands(text, is_warned_of):
    inputs = {"x": {"value": 5, "unit": "µm", "standard": text}}
    for stated in (model("x", inputs), labtools.propagate(lambda x: x, inputs)):
        assert codes(stated) == (["ambiguous-number"] if is_warned_of else [])
    assert model("x", inputs).result.u == approx(0.001)


@pytest.mark.parametrize(("typed", "defined"), [("\u00b5", "\u03bc"), ("R\u03a9", "R\u2126")])
def test_letters_that_look_alike_are_one_name(typed, defined):
    evaluation = study(
        "model",
        output=[{"name": "y", "formula": f"3*{typed} + b"}],
        inputs={defined: {"value": 2, "standard": 0.1}, "b": {"standard": 0.1}},
        correlations=[[typed, "b", 1]],
    ).evaluate()
    assert (evaluation.result.value, evaluation.result.u) == approx((6, 0.4))
