"""An equation gives what its closed form gives."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from labtools.formula import symbolic
from labtools.formula.parser import parse
from labtools.formula.tree import compute
from labtools.gum import implicit
from tests.helpers import codes, model, refused, study, with_code

PT100 = "R = R0*(1 + 3.9083e-3*y - 5.775e-7*y^2)"
CLOSED_PT100 = "(3.9083e-3 - sqrt(3.9083e-3^2 - 4*5.775e-7*(R/R0 - 1)))/(2*5.775e-7)"
BRIDGE = {"R": {"value": 162.563, "standard": 0.004}, "R0": {"value": 100.01, "standard": 0.002}}


def solved(equation, start, inputs, output=(), **keys):
    own = {"name": "y", "equation": equation, "start": start, **dict(output)}
    return study("model", output=[own], inputs=inputs, **keys).evaluate()


def a(value, u=0):
    return {"a": {"value": value, "standard": u}}


def figures(result):
    run = result.monte_carlo
    sensitivities = [row.sensitivity for row in result.rows]
    return [
        result.value,
        result.u,
        result.gum.u_second_order,
        *sensitivities,
        run.u,
        *run.symmetric,
    ]


@pytest.mark.parametrize(
    ("equation", "start", "closed", "inputs"),
    [
        (PT100, 50, CLOSED_PT100, BRIDGE),
        (PT100, 0, CLOSED_PT100, BRIDGE | {"R": {"value": 100.01, "standard": 0.004}}),
        ("y^2 = a", -0.1, "-sqrt(a)", a(0.1, 0.1)),
        ("ln(y) = a", 1, "exp(a)", a(-20, 1)),
        ("sin(y) = a", 1.5, "asin(a)", a(0.9, 0.1)),
        ("atan(y) - a = 0", 0, "tan(a)", a(0.8, 0.1)),
        ("1/(y - 1) = a", 0.9, "1 + 1/a", a(2, 0.1)),  # beyond a pole
        ("tan(y) = a", 1.6, "atan(a)", a(1, 0.1)),
        ("sqrt(y - 5) = a", 100, "5 + a^2", a(0.01, 0.001)),  # at the end of its domain
        ("(y - 100)^2 = a", 0, "100 - sqrt(a)", a(1e-4, 1e-6)),  # one of two close roots
        ("abs(complex(3, y)) = a", 1, "sqrt(a^2 - 9)", a(5, 0.1)),
    ],
)
def test_it_agrees_with_the_closed_form_to_second_order_and_in_every_trial(
    equation, start, closed, inputs
):
    run = {"trials": 20_000}
    ours = solved(equation, start, inputs, monte_carlo=run).result
    theirs = model(closed, inputs, monte_carlo=run).result
    assert figures(ours) == approx(figures(theirs), rel=1e-6, abs=1e-7 * theirs.u)
    assert ours.monte_carlo.invalid == theirs.monte_carlo.invalid


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=4, unique=True), st.integers(-60, 60))
def test_the_root_is_the_one_nearest_to_the_start(roots, start):
    product = "*".join(f"(y - ({root}))" for root in roots)
    found = solved(f"{product} = a", start + 0.2, a(0, 1e-3)).result.value
    assert found == approx(min(roots, key=lambda root: abs(root - start - 0.2)), abs=1e-9)


def test_one_without_a_closed_form_gives_lamberts_function():
    result, w = solved("y*exp(y) = a", 0, a(5, 0.1)).result, special.lambertw(5).real
    assert (result.value, result.u) == approx((w, 0.1 * w / (5 * (1 + w))), rel=1e-12)


def test_trials_without_a_root_are_counted():
    found = solved("y^2 = a", 1, a(1, 0.5), monte_carlo={"trials": 100_000})
    assert found.result.monte_carlo.invalid / 1e5 == approx(stats.norm.cdf(-2), abs=0.002)
    assert "no solution" in with_code(found, "trials-not-finite")[0]


def test_the_solver_ends_within_its_bounds():
    calls = []

    def residual(y, inputs):
        calls.append(None)
        return np.sin(y) - inputs["a"]

    with refused("no solution"):
        implicit.nearest_root(residual, {"a": 2.0}, 1000)
    assert 1 < len(calls) <= 1 + implicit.MAX_PLACES * (implicit.MAX_ZOOMS + 5)
    at = {"a": 0.5}
    output = implicit.ImplicitOutput(residual, 0, at, implicit.nearest_root(residual, at, 0))
    calls.clear()
    found = output({"a": np.array([0, 2, np.inf, np.nan])})
    assert found == approx([0, *[np.nan] * 3], abs=1e-9, nan_ok=True)
    assert len(calls) <= 1 + implicit.MAX_STEPS


@pytest.mark.parametrize(
    ("equation", "start", "inputs", "message"),
    [
        ("y^2 = a", 1, a(-1), "no solution"),
        ("exp(-y) = a", 1, a(0), "no solution"),
        ("y^2 = a", 0, a(4), "equally near to y = 0"),
        ("y^2*(y - 5) = a", 0.1, a(0, 1), "without crossing"),
        ("y + a", 0, a(1), "one equals sign"),
        ("y = a = 1", 0, a(1), "one equals sign"),
        ("a = 1", 0, a(1), "name of the unknown"),
        ("y = complex(a, 1)", 0, a(1), "is complex"),
        ("y = a", None, a(1), "start: an equation may have several"),
        ("y = a", 0, {"a": {"value": 1, "unit": "m"}}, "If y has a unit, enter it"),
    ],
)
def test_refusals(equation, start, inputs, message):
    with refused(message):
        solved(equation, start, inputs)


def test_the_start_and_the_result_are_in_the_outputs_unit():
    area = {"a": {"value": 4, "standard": 0.4, "unit": "cm²"}}
    result = solved("(y - 1 m)^2 = a", 900, area, {"unit": "mm"}).result
    assert (result.value, result.u) == approx((980, 1))


def test_a_temperature_is_shifted_only_if_it_is_absolute():
    gas = {"pV": {"value": 2494.2, "standard": 8.314, "unit": "J"}}
    law = "pV = 8.314 J/K*y"
    found = solved(law, 20, gas, {"unit": "°C"})
    (asked,) = with_code(found, "temperature-not-shifted")
    right = found.study.replace(asked.fix.changes).evaluate()
    assert (right.result.value, right.result.u, codes(right)) == (approx(26.85), approx(1), [])
    room = {"t": {"value": 20, "unit": "°C"}}
    assert with_code(solved("y = t", 290, room, {"unit": "K"}), "temperature-not-shifted")


@pytest.mark.parametrize("equation", ["v = y*r", "y*r = v", "v - y*r = 0", "0 = y*r - v"])
def test_a_turn_is_asked_about_and_converted(equation):
    inputs = {"v": {"value": math.tau, "unit": "m/s"}, "r": {"value": 1, "unit": "m"}}
    found = solved(equation, 1, inputs, {"unit": "rpm"})
    (asked,) = with_code(found, "turn-or-angle")
    assert found.study.replace(asked.fix.changes).evaluate().result.value == approx(60)


def test_a_button_rewrites_the_equation():
    found = solved("log(y) = a", 1, a(2, 0.1))
    changes = with_code(found, "natural-logarithm")[0].fix.changes
    assert found.study.replace(changes).evaluate().result.value == approx(100)


def test_it_takes_earlier_outputs_and_serves_later_ones():
    outputs = [
        {"name": "z", "formula": "complex(a, a)", "hidden": True},
        {"name": "side", "equation": "side^2 = re(z) + im(z)", "start": 1, "hidden": True},
        {"name": "y", "formula": "4*side"},
    ]
    found = study("model", output=outputs, inputs=a(2, 0.01), monte_carlo={"trials": 9999})
    (result,) = pickle.loads(pickle.dumps(found.evaluate().results))
    assert (result.value, result.u, result.monte_carlo.u) == approx((8, 0.02, 0.02), rel=0.02)


def test_the_sensitivitys_formula_is_the_implicit_derivative():
    node = symbolic.output_derivative(parse("y^3 + y = a*b", is_equation=True), "y", "a")
    assert compute(node, {"y": 2.0, "a": 2.0, "b": 5.0}) == approx(5 / 13)


def test_on_the_page_a_formula_becomes_an_equation_and_back(hand):
    user = hand("07_own_model")
    user.do("example", "empty")
    name = user.page.draft["output"][0]["name"]
    user.edit("output.0.solves", True)
    assert user.edit("output.0.equation", f"{name}^3 = 8*q")["fault"]["id"] == "output.0.start"
    user.edit("output.0.start", "1,5")
    user.edit("inputs.q.standard", "0.03")
    assert (user.result.value, user.result.u) == approx((2, 0.02))
    assert "solved for" in user.tab("Result")["blocks"][0]["html"]
    user.edit("output.0.solves", False)
    assert user.result.value == 8


def test_an_unknown_angle_without_a_unit_is_asked_about():
    found = solved("sin(y) = a", 28, a(0.5, 0.001))
    changes = with_code(found, "angle-without-unit")[0].fix.changes
    assert found.study.replace(changes).evaluate().result.value == approx(30)


def test_a_polynomial_in_degrees_is_not_advised_to_count_from_absolute_zero():
    inputs = a(1.39, 0.001) | {"A": {"value": 0.0039, "unit": "1/K"}}
    found = solved("a = 1 + A*y", 100, inputs, {"unit": "°C"})
    assert (found.result.value, codes(found)) == (approx(100), ["steps-from-zero"])
    marked = found.study.replace({"output.0.absolute": True}).evaluate()
    assert codes(marked) == ["absolute-times-coefficient"]
