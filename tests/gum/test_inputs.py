"""The ways of giving an input, its shapes and its components."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import labtools
from labtools.gum import planning
from labtools.gum.inputs import Quantity
from labtools.gum.sampling import from_normal
from tests.helpers import linear, model, refused, study, with_code


def test_two_limits():
    x = Quantity(between=[9.8, 10.4]).as_input("x")
    assert (x.value, x.u, x.distribution) == (10.1, approx(0.3 / 3**0.5), "rectangular")
    assert Quantity(between=[-1, 5], distribution="triangular").as_input("x").u == approx(
        3 / 6**0.5
    )


@pytest.mark.parametrize(
    ("dof", "k"), [(None, 1.959964), (5, 2.570582), (7.5, stats.t.ppf(0.975, 7.5))]
)
def test_an_expanded_uncertainty_at_a_probability(dof, k):
    assert Quantity(expanded=10, probability=0.95, dof=dof).as_input("x").u == approx(10 / k)


def test_a_probability_with_another_shape_gets_a_warning_in_every_method():
    odd = {"expanded": 10, "probability": 0.95, "distribution": "rectangular"}
    for evaluation in (
        model("x", {"x": odd}),
        study("gauge-block", nominal_mm=50, inputs={"drift_nm": odd}).evaluate(),
        linear("air-gauge").replace(reference=odd).evaluate(),
    ):
        assert "1.96" in with_code(evaluation, "k-of-normal-distribution")[0]


@pytest.mark.parametrize(
    ("typed", "ours"),
    [
        ("Uniform", "rectangular"),
        ("GAUSSIAN", "normal"),
        ("U-shaped", "arcsine"),
        ("Normal", "normal"),
    ],
)
def test_other_names_of_distributions(typed, ours):
    assert Quantity(standard=1, distribution=typed).distribution == ours


SHAPES = {
    "gamma": ({"value": 1, "standard": 0.5}, stats.gamma(4, scale=0.25)),
    "t": ({"standard": 2, "dof": 7}, stats.t(7, scale=2 * math.sqrt(5 / 7))),
    "exponential": ({"value": 3}, stats.expon(scale=3)),
    "poisson": ({"value": 12}, stats.poisson(12)),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_scipys(name):
    keys, peer = SHAPES[name]
    keys = keys | {"distribution": name}
    x, z = Quantity(**keys).as_input("x"), np.linspace(-4, 4, 17)
    assert (x.value, x.u, x.kurtosis, x.dof) == approx(
        (peer.mean(), peer.std(), peer.stats("k"), math.inf)
    )
    assert x.value + x.u * from_normal(x, z) == approx(peer.ppf(stats.norm.cdf(z)))
    run = model("x", {"x": keys}, monte_carlo={"trials": 400_000}).result.monte_carlo
    assert (run.mean, run.u) == approx((peer.mean(), peer.std()), abs=0.01 * x.u)
    assert run.symmetric == approx(peer.interval(0.9545), abs=0.03 * x.u)


@pytest.mark.parametrize(
    "keys",
    [
        {"value": 1e30, "distribution": "poisson"},
        {"value": 1e7, "distribution": "poisson"},
        {"value": 1e9, "standard": 1e-3, "distribution": "gamma"},
    ],
)
def test_a_narrow_positive_shape_is_nearly_normal(keys):
    x = Quantity(**keys).as_input("x")
    assert from_normal(x, np.array([-2.0, 0, 2])) == approx([-2, 0, 2], abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"between": [2, 1]}, "between: the lower limit is above"),
        ({"between": [1, 2, 3]}, "give two limits"),
        ({"between": [1, 2], "value": 1.2}, "value: the value is the middle"),
        ({"between": [1, 2], "distribution": "normal"}, "has no limits"),
        ({"expanded": 1}, "needs k, or a probability"),
        ({"expanded": 1, "probability": 95}, "a fraction, such as 0.95"),
        ({"expanded": 1, "probability": 0.95, "k": 2}, "Keep one"),
        ({"standard": 1, "probability": 0.95}, "only an expanded uncertainty takes probability"),
        ({"standard": 1, "distribution": "t"}, "dof: .* above 2"),
        ({"standard": 1, "distribution": "t", "dof": 2}, "dof: .* above 2"),
        ({"standard": 1, "distribution": "gamma"}, "value: a gamma quantity is positive"),
        ({"distribution": "poisson"}, "value: a poisson quantity is positive"),
        ({"value": 9, "standard": 1, "distribution": "poisson"}, "standard: .* has u = 3 here"),
        ({"components": [{"name": "a"}]}, "components 1: give its uncertainty"),
        ({"components": [{"value": 1, "standard": 1}]}, "components 1, value: .* mean of zero"),
        ({"components": [{"between": [0, 1]}]}, "mean of zero"),
        ({"components": [{"standard": 1, "distribution": "gamma"}]}, "Make it an input"),
        ({"components": [{"half_width": 1, "distribution": "normal"}]}, "components 1, distrib"),
        ({"components": [{"name": "a", "standard": 1}] * 2}, 'two components are called "a"'),
        ({"components": [{"standard": 1}] * 21}, "at most 20"),
        ({"components": [{"standard": 1, "components": []}]}, "not known"),
    ],
)
def test_refusals(keys, message):
    with refused(message):
        Quantity(**keys)


SIZES = st.floats(0.001, 0.1)
PARTS = st.one_of(
    st.fixed_dictionaries({"standard": SIZES}, optional={"dof": st.integers(3, 30)}),
    st.fixed_dictionaries(
        {"half_width": SIZES, "distribution": st.sampled_from(["arcsine", "triangular"])}
    ),
    st.fixed_dictionaries({"resolution": SIZES}),
    st.fixed_dictionaries({"expanded": SIZES, "probability": st.floats(0.6, 0.99)}),
)


@given(
    own=PARTS.map(lambda part: part | {"value": 2}) | st.just({"readings": [2.01, 1.98, 2.03, 2]}),
    parts=st.lists(PARTS, min_size=1, max_size=5),
    second_order=st.booleans(),
)
def test_an_input_with_components_is_the_sum_of_separate_inputs(own, parts, second_order):
    z, keys = (
        {"value": 3, "standard": 0.02},
        {"second_order": second_order, "monte_carlo": {"trials": 2000}},
    )
    apart = {f"c{i}": part for i, part in enumerate(parts)}
    one = model("x^2/z", {"x": own | {"components": parts}, "z": z}, **keys).result
    many = model(f"(x + {' + '.join(apart)})^2/z", {"x": own, **apart, "z": z}, **keys).result
    assert (one.value, one.u, one.k, one.gum.dof) == approx(
        (many.value, many.u, many.k, many.gum.dof)
    )
    assert [r.contribution for r in one.rows] == approx([r.contribution for r in many.rows])
    assert one.monte_carlo.symmetric == approx(many.monte_carlo.symmetric)


def test_a_product_of_components_names_them():
    x = {"value": 0, "components": [{"name": "warm hand", "standard": 3}]}
    inputs = {"x": x, "w": {"value": 0, "standard": 2}, "z": {"value": 0, "standard": 1}}
    product = model("x*w + z", inputs, second_order=True).result.rows[-1]
    assert (product.label, product.contribution) == ("x (warm hand) × w", approx(6))


def test_components_in_the_other_methods():
    block = {"value": -90, "standard": 5, "components": [{"name": "comparator", "half_width": 32}]}
    result = study("gauge-block", nominal_mm=50, inputs={"difference_nm": block}).evaluate().result
    assert (result.value, result.u) == approx((-90, math.hypot(5, 32 / 3**0.5)))
    assert "Measured difference δl: comparator" in [row.label for row in result.rows]

    gauge = linear("air-gauge")
    wider = gauge.replace(reference={"components": [{"standard": 3}, {"standard": 4}]})
    assert wider.evaluate().result.u == approx(math.hypot(gauge.evaluate().result.u, 5))


def test_a_component_that_two_results_share_counts_once():
    first = labtools.propagate(
        lambda x: 2 * x, {"x": {"value": 1, "components": [{"standard": 3}]}}
    )
    assert first.u == approx(6)
    assert labtools.propagate(lambda a, b: a - b / 2, {"a": first, "b": first}).u == approx(3)


def test_an_input_with_components_cannot_be_correlated():
    inputs = {"a": {"standard": 1, "components": [{"standard": 1}]}, "b": {"standard": 1}}
    with refused("correlations 1: a has components"):
        model("a + b", inputs, correlations=[["a", "b", 0.5]])


def test_the_budget_has_at_most_200_rows():
    inputs = {f"x{i}": {"components": [{"standard": 1}] * 19} for i in range(10)}
    assert model("+".join(inputs), inputs).result.u == approx(190**0.5)
    with refused("more than 200 rows of budget"):
        model("x0", inputs | {"y0": {}})


def test_a_sweep_of_the_value_takes_a_share_of_it_along():
    x = {"value": 4, "standard": "1 % + 0.1", "components": [{"standard": "2 %"}]}
    evaluation = model("x", {"x": x}, coverage={"rule": "fixed"})
    swept = planning.with_value(evaluation.result, evaluation.study, "x", 20)
    assert swept == approx(2 * math.hypot(0.3, 0.4))
    counts = model("x", {"x": {"value": 4, "distribution": "poisson"}}, coverage={"rule": "fixed"})
    assert planning.with_value(counts.result, counts.study, "x", 100) == approx(20)
