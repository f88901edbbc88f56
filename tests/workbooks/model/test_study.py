"""The guides' examples are in tests/published/test_comparisons.py."""

import contextlib
import json
import math

import GTC
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.sizes import chained_model
from labtools import InputError
from labtools.formula import symbolic, typeset
from labtools.formula.parser import parse
from labtools.formula.tree import compute
from tests.helpers import codes, linear, model, refused, study

# Each is defined for any argument, and reads the same in Python.
UNARY = [
    *("-({})", "({})**2", "2.5*({})", "sin({})", "cos({})", "atan({})", "tanh({})"),
    *("sqrt(1 + ({})**2)", "log(2 + sin({}))", "log10(2 + cos({}))", "exp(sin({}))"),
    *("tan(sin({}))", "asin(sin({})/2)", "acos(cos({})/2)", "sinh(cos({}))", "cosh(sin({}))"),
]
BINARY = ["({} + {})", "({} - {})", "({})*({})", "({})/(2 + sin({}))", "(2 + cos({}))**sin({})"]
BINARY += ["atan2({}, 2 + sin({}))"]
formulas = st.recursive(
    st.sampled_from("abc"),
    lambda inner: (
        st.builds(str.format, st.sampled_from(UNARY), inner)
        | st.builds(str.format, st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=8,
)
quantities = st.fixed_dictionaries(
    {"value": st.floats(0.2, 3), "standard": st.floats(1e-5, 1e-3), "dof": st.integers(2, 50)}
)
inputs = st.fixed_dictionaries(dict.fromkeys("abc", quantities))


@given(formulas, inputs, st.sampled_from([0, 0, -0.7, 0.4]))
def test_random_formulas_agree_with_gtc(formula, given, r):
    if r:
        given = {name: q | {"dof": None} for name, q in given.items()}
    x = {
        name: GTC.ureal(q["value"], q["standard"], q["dof"] or math.inf, independent=not r)
        for name, q in given.items()
    }
    if r:
        GTC.set_correlation(r, x["a"], x["b"])
    theirs = eval(formula, dict(vars(GTC)), x)
    assume(theirs.u > 1e-9)
    result = model(formula, given, correlations=[["a", "b", r]]).result
    assert (result.estimate, result.gum.u) == approx((theirs.x, theirs.u), rel=1e-8)
    assert result.gum.dof == approx(theirs.df, rel=1e-6)


@given(formulas, inputs)
def test_a_sensitivitys_formula_gives_gtcs_number(formula, given):
    x = {name: GTC.ureal(q["value"], 1) for name, q in given.items()}
    theirs = GTC.reporting.sensitivity(eval(formula, dict(vars(GTC)), x), x["a"])
    written = typeset.plain(symbolic.derivative(parse(formula), "a"))
    assume(len(written) < 2000)
    values = {name: np.float64(q["value"]) for name, q in given.items()}
    assert compute(parse(written), values) == approx(theirs, rel=1e-8, abs=1e-10)


@given(
    st.sampled_from([("mm", 1e3), ("µm", 1e6), ("inch", 1 / 0.0254), ("km", 1e-3)]),
    st.sampled_from([("g", 1e3), ("lb", 1 / 0.45359237)]),
    st.sampled_from([("°", 180 / math.pi), ("mrad", 1e3)]),
    st.floats(0.1, 1.4),
)
def test_an_inputs_unit_changes_no_result(length, mass, angle, size):
    def result(*units):
        given = {
            name: {"value": size * factor, "standard": 0.01 * factor, "unit": unit, "dof": 7}
            for name, (unit, factor) in zip("dma", units, strict=True)
        }
        found = model("m*sin(a)/d^3", given, "g/cm³", monte_carlo={"trials": 5000}).result
        return found.value, found.U, found.gum.u_second_order, *found.monte_carlo.symmetric

    assert result(length, mass, angle) == approx(result(("m", 1), ("kg", 1), ("rad", 1)), rel=1e-9)


PIECES = [*"x1 0.()+-*/^,e²π_", "**", "sqrt(", "ln(", "min(", "atan2(", "abs(", "1e99", "9^9^9"]


@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20))
def test_any_text_is_a_formula_or_is_refused(text):
    with contextlib.suppress(InputError):
        evaluation = model(text, {"x": {"value": 1, "standard": 1}}, monte_carlo={"trials": 500})
        assert json.dumps(evaluation.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("formula", "value"),
    [("-2^2", -4), ("2^3^2", 512), ("2^-1", 0.5), ("8/4/2", 1), ("8-4-2", 2), ("3²·2 − 1", 17)],
)
def test_precedence_is_that_of_mathematics(formula, value):
    assert model(formula, {}).result.value == value


def test_any_name_is_the_users():
    names = {name: {"value": 2} for name in ("E", "I", "lambda", "pi", "δα", "sin")}
    assert model("E*I*lambda*pi*δα*sin", names).result.value == 64


def test_degrees_and_a_relative_uncertainty():
    given = {
        "L": {"value": 100, "unit": "mm", "standard": "0.1 %"},
        "a": {"value": 30, "unit": "°", "standard": 0.1},
    }
    result = model("L*sin(a)", given, "mm").result
    u = math.hypot(0.05, 100 * math.cos(math.pi / 6) * math.radians(0.1))
    assert (result.value, result.u) == approx((50, u))


def test_celsius_is_taken_as_written_and_says_so():
    given = {
        "R0": {"value": 100, "unit": "ohm"},
        "A": {"value": 3.9083e-3, "unit": "1/°C"},
        "t": {"value": 25, "unit": "°C", "standard": "10 mK"},
    }
    evaluation = model("R0*(1 + A*t)", given, "ohm")
    assert (evaluation.result.value, evaluation.result.u) == approx((109.77075, 0.0039083))
    assert codes(evaluation) == ["steps-from-zero"]


@pytest.mark.parametrize(
    ("formula", "unit", "value", "warning"),
    [
        ("x + x", "°", math.pi / 3, ["output-without-unit"]),
        ("100 - x", "%", 99.7, ["output-without-unit", "number-without-unit"]),
        ("sin(x*pi/180)", "°", math.sin(math.radians(math.pi / 6)), ["number-without-unit"]),
        ("log(x)", "", math.log(30), ["natural-logarithm"]),
        ("x*s", "rpm", 0.5, ["turn-or-angle"]),
        ("sin(x)", "°", 0.5, []),
    ],
)
def test_a_formula_that_may_mean_something_else_is_warned_of(formula, unit, value, warning):
    given = {"x": {"value": 30, "unit": unit}, "s": {"value": 1, "unit": "s"}}
    evaluation = model(formula, given)
    assert evaluation.result.value == approx(value)
    assert [code for code in codes(evaluation) if code != "unused-inputs"] == warning


def test_gum_h1_has_its_degrees_of_freedom():
    assert linear("model", "gum-h1").evaluate().result.gum.dof == approx(16.75, abs=0.01)


def test_the_largest_model_is_evaluated_to_second_order():
    # A product of n inputs with relative variance v has the variance n·v + n(n − 1)/2·v² + …
    last = chained_model(200, 50).evaluate().results[-1]
    assert last.u == approx(math.sqrt(200e-4 + 19900e-8), rel=1e-9)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x + * 2", 'character 5.*"x \\+ ▸\\* 2"'),
        ("2x", "operator is missing"),
        ("1,5*x", "decimals with a point"),
        ("x.real", "cannot be used here"),
        ("__import__('os')", "not a function"),
        ("x + t", "units disagree"),
        ("exp(x)", "can have no unit"),
        ("xx", 'Did you mean "x"'),
        ("x/(t - t)", "no finite value"),
        ("x+" * 1000 + "x", "2,000 characters"),
        ("(" * 51 + "x" + ")" * 51, "50 levels"),
    ],
)
def test_a_faulty_formula_is_refused(formula, message):
    with refused(message):
        model(formula, {"x": {"value": 1, "unit": "mm"}, "t": {"value": 1, "unit": "s"}})


def test_too_many_inputs_or_outputs_are_refused():
    with refused("200 inputs"):
        model("1", {f"x{i}": {} for i in range(201)})
    with refused("50 outputs"):
        study("model", output=[{"name": f"y{i}", "formula": "1"} for i in range(51)])
