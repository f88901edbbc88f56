"""Formulas of temperatures and corrections, entered in every way, against what they mean."""

import itertools

import pytest
from pytest import approx

from labtools import InputError
from tests.helpers import codes, model, refused, study

CELSIUS = {"T": 60.2, "S": 45.02, "R": 20.0}
CORRECTION = 0.02
# Each formula, with its value in °C, and whether that is a temperature or a difference.
FORMULAS = {
    "T": (60.2, True),
    "T + d": (60.22, True),
    "(T + S)/2 + d": (52.63, True),
    "max(T, S)": (60.2, True),
    "T - S": (15.18, False),
    "S - T": (-15.18, False),
    "T - (S + d)": (15.16, False),
    "T - S - d": (15.16, False),
    "2*(T - S) + d": (30.38, False),
    "abs(S - T)": (15.18, False),
    "(T + S)/2 - R": (32.61, False),
    "T - (0.5*S + 0.5*R)": (27.69, False),
}


def ways_to_enter(name):
    if name == "d":
        return [{"value": CORRECTION, "unit": unit} for unit in ("K", "°C")]
    plain = {"value": CELSIUS[name], "unit": "°C"}
    return [plain, plain | {"absolute": True}, {"value": CELSIUS[name] + 273.15, "unit": "K"}]


def with_fixes_followed(own):
    """The evaluation once no message has a button left, and how many were pressed."""
    for pressed in range(6):
        try:
            evaluation = own.evaluate()
            fixes = [message.fix for message in evaluation.messages if message.fix]
        except InputError as error:
            fixes = [error.fix]
        if not fixes:
            return evaluation, pressed
        own = own.replace(fixes[0].changes)
    pytest.fail("The buttons lead in a circle.")


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(("unit", "absolute"), [("°C", None), ("°C", True), ("K", None)])
def test_no_button_and_no_silence_leaves_a_wrong_result(formula, unit, absolute):
    celsius, is_temperature = FORMULAS[formula]
    right = celsius + 273.15 if is_temperature and unit == "K" else celsius
    names = [name for name in "TSRd" if name in formula]
    output = [{"name": "y", "formula": formula, "unit": unit, "absolute": absolute}]
    for ways in itertools.product(*map(ways_to_enter, names)):
        inputs = dict(zip(names, ways, strict=True))
        evaluation, pressed = with_fixes_followed(study("model", output=output, inputs=inputs))
        if pressed or not evaluation.warnings:
            assert evaluation.result.value == approx(right), (inputs, evaluation.warnings)


ERROR = "indicated - (reference + correction)"
READINGS = {
    "indicated": {"value": 60.2, "unit": "°C", "resolution": 0.1},
    "reference": {"value": 60.02, "unit": "°C", "standard": 0.004},
}


@pytest.mark.parametrize("correction", ["K", "°C"])
@pytest.mark.parametrize("unit", ["°C", "K"])
def test_a_thermometers_error_gets_no_advice(correction, unit):
    found = model(ERROR, READINGS | {"correction": {"value": 0.02, "unit": correction}}, unit)
    assert (found.result.value, found.warnings) == (approx(0.16), [])


def marked(formula, inputs, *earlier):
    output = [*earlier, {"name": "y", "formula": formula, "unit": "°C", "absolute": True}]
    return study("model", output=output, inputs=inputs).evaluate()


def kelvins(**values):
    return {name: {"value": value, "unit": "K"} for name, value in values.items()}


@pytest.mark.parametrize(
    ("formula", "inputs", "earlier"),
    [
        (ERROR, READINGS | kelvins(correction=0.02), []),
        ("indicated - reference + c", READINGS | {"c": {"value": 0.02, "unit": "°C"}}, []),
        ("2*E", READINGS, [{"name": "E", "formula": "indicated - reference", "unit": "K"}]),
        ("a - b", kelvins(a=1273, b=293), []),
        ("a - b", kelvins(a=77.4, b=77.1), []),
        ("a + b", kelvins(a=0.02, b=0.1), []),
    ],
)
def test_a_difference_that_is_marked_as_absolute_is_refused(formula, inputs, earlier):
    with refused("absolute: y is marked as an absolute temperature, but .* gives a difference"):
        marked(formula, inputs, *earlier)


@pytest.mark.parametrize(
    ("formula", "inputs", "kelvin"),
    [
        ("a - b", kelvins(a=77.4, b=0.5), 76.9),
        ("a + indicated - reference", READINGS | kelvins(a=300), 300.18),
        ("2*a + indicated - reference", READINGS | kelvins(a=100), 200.18),
    ],
)
def test_a_temperature_with_a_difference_in_it_is_not(formula, inputs, kelvin):
    assert marked(formula, inputs).result.value == approx(kelvin - 273.15)


def test_a_cold_temperature_in_kelvin_is_still_asked_about():
    assert codes(model("a", kelvins(a=77), "°C")) == ["output-not-shifted-back"]


PER_KELVIN = {"A": {"value": 0.004, "unit": "1/K"}}
HOT = {"a": {"value": 500.15, "unit": "°C", "absolute": True}, "c": {"value": 12, "unit": "°C"}}


@pytest.mark.parametrize(
    ("formula", "others", "unit", "right"),
    [
        ("1 + A*t", PER_KELVIN, "", 1.1),
        ("T0/(t + T0)", kelvins(T0=273.15), "", 273.15 / 298.15),
        ("t - (1.0994 - 1)/A", PER_KELVIN, "K", 0.15),
        ("(1.8 - 1)/A + c", PER_KELVIN | kelvins(c=0.02), "°C", 200.02),
        ("t + 0.8/A + c", PER_KELVIN | kelvins(c=0.02), "°C", 225.02),
        ("a + c - b", HOT | {"b": HOT["a"]}, "°C", 12),
    ],
)
def test_no_button_spoils_a_formula_that_is_right_as_it_stands(formula, others, unit, right):
    own = model(formula, {"t": {"value": 25, "unit": "°C"}} | others, unit).study
    evaluation, pressed = with_fixes_followed(own)
    assert (evaluation.result.value, pressed) == (approx(right), 0)


def test_a_cold_temperature_in_kelvin_is_known_beside_its_like_in_celsius():
    own = model("t - T", {"t": {"value": -195.7, "unit": "°C"}} | kelvins(T=77.3), "°C").study
    assert with_fixes_followed(own)[0].result.value == approx(0.15)
