"""Complex values, hidden steps, descriptions, and two outputs together."""

import math

import GTC
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools.documents.report import html_report, xlsx_report
from labtools.gum.correlation import coverage_ellipse
from labtools.workbooks.model import views
from tests.documents.test_reports import sheets
from tests.helpers import codes, linear, model, refused, study, with_code, with_text

IN_GTC = {
    "complex": lambda re, im: re + 1j * im,
    "polar": lambda r, angle: r * GTC.exp(1j * angle),
    "conj": lambda z: z.conjugate(),
    "exp": GTC.exp,
    "sqrt": GTC.sqrt,
}
UNARY = [
    "-({})",
    "conj({})",
    "exp(({})/9)",
    "sqrt({})",
    "({})**3",
    "({})**-2",
    "a/({})",
    "b - ({})",
]
BINARY = ["({} + {})", "({} - 2*{})", "({})*({})", "({})/({})"]
formulas = st.recursive(
    st.sampled_from(["complex(a, b)", "polar(c, a)", "complex(1, c)"]),
    lambda inner: (
        st.builds(str.format, st.sampled_from(UNARY), inner)
        | st.builds(str.format, st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=4,
)
quantities = st.fixed_dictionaries({"value": st.floats(0.3, 2), "standard": st.floats(1e-6, 1e-4)})
X = {"x": {"value": 3, "standard": 0.1}}


@given(formulas, st.fixed_dictionaries(dict.fromkeys("abc", quantities)))
def test_random_complex_formulas_agree_with_gtc(formula, inputs):
    x = {name: GTC.ureal(q["value"], q["standard"]) for name, q in inputs.items()}
    try:
        z = eval(formula, dict(IN_GTC), x)
    except (ZeroDivisionError, OverflowError):
        assume(False)
    assume(1e-6 < abs(z.x) < 1e6 and min(abs(z.x.imag), abs(z.x.real)) > 1e-3 * abs(z.x))
    outputs = [{"name": "z", "formula": formula, "hidden": True}]
    outputs += [{"name": f"{f}_z", "formula": f"{f}(z)"} for f in ("re", "im", "abs", "arg")]
    found = study("model", output=outputs, inputs=inputs).evaluate()
    theirs = [z.real, z.imag, GTC.magnitude(z), GTC.phase(z)]
    ours = [(r.estimate, r.gum.u) for r in found.results]
    assert ours == [approx((y.x, y.u), rel=1e-7, abs=1e-12 * (1 + abs(z.x))) for y in theirs]


def test_the_reflection_coefficient_by_monte_carlo_is_that_of_numpy():
    found = linear("model", "reflection").replace(monte_carlo={"trials": 200_000}).evaluate()
    rng = np.random.default_rng(5)
    z = rng.normal(53.1, 0.3, 10**6) + 1j * rng.normal(2.4, 0.6, 10**6)
    drawn = abs(g := (z - 50) / (z + 50)), np.angle(g, deg=True)
    assert [r.name for r in found.results] == ["magnitude", "phase"] and not found.messages
    assert [r.monte_carlo.u for r in found.results] == approx(np.std(drawn, axis=1), rel=0.01)
    ours = found.details["monte_carlo_correlation"][0][1]
    assert ours == approx(np.corrcoef(drawn)[0, 1], abs=0.01)
    assert [row[0] for row in views.sensitivities(found).rows] == ["R", "X", "Z0"]


def test_units_and_angles_are_converted():
    inputs = {"U": {"value": 2, "unit": "kV"}, "phi": {"value": 30, "unit": "°"}}
    assert model("im(polar(U, phi))", inputs, "V").result.value == approx(1000)
    bare = model("im(polar(30, 30))", {})
    changes = with_code(bare, "angle-without-unit")[0].fix.changes
    assert bare.study.replace(changes).evaluate().result.value == approx(15)
    with refused("units disagree"):
        model("abs(complex(U, 1))", inputs)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("complex(x, 1)", "a result is real"),
        ("re(sin(complex(x, 1)))", "sin takes only real values"),
        ("re(complex(complex(x, 1), 1))", "complex takes only real values"),
        ("re(complex(x, 1)^0.5)", "whole number"),
        ("re(complex(x, 1)^x)", "whole number"),
        ("re(2^complex(1, 1))", "whole number"),
        ("re(complex(x, 1)^1e9)", "up to ±1000"),
        ("re(complex(x))", "two arguments"),
    ],
)
def test_refusals(formula, message):
    with refused(message):
        model(formula, X)


def test_an_inputs_name_wins_over_a_function():
    inputs = {"re": {"value": 3}, "im": {"value": 4}}
    assert model("abs(complex(re, im))", inputs).result.value == 5
    with refused("to multiply, write"):
        model("re(1 + im)", inputs)


def test_a_curve_may_have_complex_parts_but_not_a_complex_value():
    table = "x,y\n" + "\n".join(f"{x},{math.hypot(3, 2 * x)}" for x in range(1, 7))
    keys = {"parameters": {"R": 1, "L": 1}, "predict": [{"x": 20}]}
    found = with_text("curve", table, formula="abs(complex(R, L*x))", **keys).evaluate()
    assert found.result.value == approx(math.hypot(3, 40))
    with refused("its value is complex"):
        with_text("curve", table, formula="complex(R, L*x)", **keys).evaluate()


def test_a_step_gives_no_result_and_takes_no_limits():
    step, result = (
        {"name": "s", "formula": "2*x", "hidden": True},
        {"name": "y", "formula": "s + x"},
    )
    found = study("model", output=[step, result], inputs=X).evaluate()
    assert [(r.name, r.value, r.u) for r in found.results] == [("y", 9, approx(0.3))]
    unused = study("model", output=[step, result | {"formula": "1"}], inputs=X).evaluate()
    assert codes(unused) == ["unused-inputs"] and "x and s" in unused.warnings[0]
    with refused("there is no result"):
        study("model", output=[step], inputs=X)
    with refused("Remove its limits"):
        study("model", output=[step | {"upper": 1}, result], inputs=X)


def test_on_the_page_a_limit_goes_to_the_result_in_view_and_not_to_a_step(hand):
    user = hand("07_own_model")
    user.do("example", "reflection")
    user.edit("view.result", "1")
    user.edit("output.2.upper", "60")
    assert (user.result.name, user.result.decision) == ("phase", "pass")


def test_a_description_is_in_the_budget_and_the_reports_as_text():
    words = "=<b>From</b> certificate 7"
    found = model("2*x", {"x": X["x"] | {"description": words}})
    table = found.result.budget_table()
    assert (table.header[1], table.rows[0][1], table.footer[0][-2]) == ("Description", words, 0.2)
    assert "=&lt;b&gt;From&lt;/b&gt; certificate 7" in html_report(found).decode()
    assert sheets(xlsx_report(found))["Budget 1"][1][1] == words
    assert "Description" not in model("2*x", X).result.budget_table().header
    with refused("at most 300 characters"):
        model("2*x", {"x": {"description": "x" * 301}})


@pytest.mark.parametrize(
    ("method", "path"),
    [("gauge-block", "inputs.drift_nm"), ("curve", "reference"), ("calibration", "reference")],
)
def test_other_workbooks_show_a_description_too(method, path):
    found = linear(method).replace({f"{path}.description": "Certificate 7"}).evaluate()
    assert "Certificate 7" in [row.description for row in found.result.rows]


def test_a_description_stays_when_the_uncertainty_is_given_in_another_way(hand):
    user = hand("07_own_model")
    user.edit("inputs.m.description", "Balance 2")
    user.edit("inputs.m.way", "half_width")
    assert user.result.rows[0].description == "Balance 2"


@pytest.mark.parametrize("name", ["gum-h2", "correlated"])
def test_the_ellipse_holds_its_share_of_the_trials(name):
    outputs = [{"name": "p", "formula": "x"}, {"name": "q", "formula": "x - z"}]
    own = study("model", output=outputs, inputs=X | {"z": {"standard": 0.05}})
    chosen = own if name == "correlated" else labtools.example("model", name)
    first, second, *_ = chosen.replace(monte_carlo={"trials": 100_000}).evaluate().results
    centre = np.array([[first.estimate], [second.estimate]])
    outline = np.array(coverage_ellipse(first, second))[:, :-1] - centre
    trials = np.array([first.monte_carlo.sample, second.monte_carlo.sample]) - centre
    shape = np.linalg.inv(2 * outline @ outline.T / outline.shape[1])
    assert np.mean(np.einsum("in,ij,jn->n", trials, shape, trials) < 1) == approx(0.9545, abs=0.003)


def test_a_phase_that_is_converted_twice_is_asked_about():
    inputs = {"R": {"value": 30, "unit": "Ω"}, "X": {"value": 0.04, "unit": "kΩ"}}
    outputs = [{"name": "Z", "formula": "complex(R, X)", "hidden": True}]
    for formula in ("arg(Z)*180/pi", "atan2(X, R)*180/pi"):
        phase = {"name": "p", "formula": formula, "unit": "°"}
        found = study("model", output=[*outputs, phase], inputs=inputs).evaluate()
        right = found.study.replace(with_code(found, "converted-twice")[0].fix.changes)
        assert right.evaluate().result.value == approx(53.130102)


def test_a_phase_at_the_jump_is_explained():
    inputs = {"x": {"value": -1, "standard": 0.01}, "q": {"standard": 0.01}}
    assert "arg jumps" in model("arg(complex(x, q))", inputs, "°").warnings[0]
    result = model("arg(-complex(x, q)) + pi", inputs, "°").result
    assert (result.value, result.u) == approx((180, math.degrees(0.01)))
