import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

import labtools
from labtools.gum.distributions import SHAPES
from labtools.gum.process import Process
from labtools.gum.risk import Inspection
from tests.helpers import codes, linear, model, refused, study

COUNT = 200_000
# Each with a mean of 4: its further keys, and NumPy's own way to draw it.
PROCESSES = {
    "normal": ({"standard": 1}, lambda rng: rng.normal(4, 1, COUNT)),
    "rectangular": ({"half_width": 2}, lambda rng: rng.uniform(2, 6, COUNT)),
    "triangular": ({"half_width": 2}, lambda rng: rng.triangular(2, 4, 6, COUNT)),
    "arcsine": ({"half_width": 2}, lambda rng: 2 + 4 * rng.beta(0.5, 0.5, COUNT)),
    "trapezoidal": (
        {"half_width": 2, "beta": 0.5},
        lambda rng: rng.uniform(2.5, 5.5, COUNT) + rng.uniform(-0.5, 0.5, COUNT),
    ),
    "curvilinear": (
        {"half_width": 2, "inexactness": 1},
        lambda rng: 4 + rng.uniform(-1, 1, COUNT) * rng.uniform(1, 3, COUNT),
    ),
    "lognormal": (
        {"standard": 4 * math.sqrt(math.expm1(0.25))},
        lambda rng: rng.lognormal(math.log(4) - 0.125, 0.5, COUNT),
    ),
    "gamma": ({"standard": 2}, lambda rng: rng.gamma(4, 1, COUNT)),
    "t": ({"standard": 3**0.5, "dof": 3}, lambda rng: 4 + rng.standard_t(3, COUNT)),
    "exponential": ({}, lambda rng: rng.exponential(4, COUNT)),
    "poisson": ({}, lambda rng: rng.poisson(4, COUNT)),
}


def items(name):
    return Process(value=4, distribution=name, **PROCESSES[name][0]).items()


def judged(u=0.1, value=0, lower=-2, upper=2, **decision):
    limits = {key: end for key, end in {"lower": lower, "upper": upper}.items() if end is not None}
    inputs = {"x": {"value": value, "standard": u}}
    return model("x", inputs, **limits, coverage={"rule": "fixed"}, decision=decision)


@pytest.mark.parametrize("name", SHAPES)
@settings(max_examples=8)
@given(
    power=st.floats(-3, 1),
    lower=st.sampled_from([-math.inf, 1.99, 2, 3, 3.7]),
    upper=st.sampled_from([4.2, 5, 5.98, 7, math.inf]),
    band=st.floats(0, 2),
)
def test_the_risks_are_those_that_a_simulation_counts(name, power, lower, upper, band):
    rng, u = np.random.default_rng(7), 10**power
    true = PROCESSES[name][1](rng)
    measured = true + rng.normal(0, u, COUNT)
    is_good = (lower <= true) & (true <= upper)
    is_accepted = (lower + band * u <= measured) & (measured <= upper - band * u)
    counted = ~is_good & is_accepted, is_good & ~is_accepted, is_good, is_accepted
    risks = Inspection(items(name), u, lower, upper).risks(band * u)
    for ours, theirs in zip(risks, counted, strict=True):
        assert ours == approx(theirs.mean(), abs=4.5 * math.sqrt(ours * (1 - ours) / COUNT) + 1e-5)


@pytest.mark.parametrize("u", [0.001, 0.1, 10])
@pytest.mark.parametrize(
    ("name", "peer"),
    {
        "normal": stats.norm(4, 1),
        "arcsine": stats.arcsine(2, 4),
        "trapezoidal": stats.trapezoid(0.25, 0.75, 2, 4),
        "gamma": stats.gamma(4),
        "t": stats.t(3, 4),
    }.items(),
)
def test_the_risks_have_five_digits_however_u_compares_with_the_spread(name, peer, u):
    band = min(u, 0.5)

    def accepted(p):
        x = peer.ppf(p)
        return stats.norm.cdf((5.9 - band - x) / u) - stats.norm.cdf((2.5 + band - x) / u)

    def over(*ends):
        steps = peer.cdf(ends)
        parts = itertools.pairwise(steps)
        return sum(integrate.fixed_quad(accepted, a, b, n=400)[0] for a, b in parts)

    near = min(12 * u, 1.5)
    consumer = over(-np.inf, 2.5 - near, 2.5) + over(5.9, 5.9 + near, np.inf)
    producer = peer.cdf(5.9) - peer.cdf(2.5) - over(2.5, 2.5 + near, 5.9 - near, 5.9)
    risks = Inspection(items(name), u, 2.5, 5.9).risks(band)
    assert risks[:2] == approx((consumer, producer), rel=2e-5)


def test_the_resistors_of_jcgm_106():
    conformity = linear("model", "resistors").evaluate().to_json()["results"][0]["conformity"]
    assert conformity["consumer_risk"] == approx(0.009878292, rel=1e-6)
    assert conformity["producer_risk"] == approx(0.06902651, rel=1e-6)
    assert conformity["acceptance"] == approx([1499.82, 1500.18])


def test_the_ball_bearings_of_jcgm_106():
    conformity = linear("model", "ball-bearings").evaluate().result.conformity
    assert conformity.acceptance == (None, approx(1.6718288))
    assert (conformity.consumer_risk, conformity.producer_risk) == approx((0.001, 0.07549388))


@given(st.sampled_from(list(PROCESSES)), st.floats(-3, 1), st.floats(-12, -1), st.booleans())
def test_the_band_is_the_least_that_meets_the_target(name, power, log_target, is_two_sided):
    inspected = Inspection(items(name), 10**power, 2.5 if is_two_sided else -math.inf, 5.5)
    band, target = inspected.band_for(10**log_target), 10**log_target
    assert inspected.risks(band).consumer <= target
    assert not band or inspected.risks(band - 1e-5 * inspected.u).consumer > target


def test_a_target_settles_the_decision():
    keys = {"value": 1.7, "u": 0.25, "lower": None, "consumer_risk": 0.001}
    process = {"value": 1, "standard": 0.5, "distribution": "gamma"}
    assert judged(**keys, process=process).result.decision == "conditional pass"
    assert judged(**keys, process=process, binary=True).result.decision == "fail"
    assert judged(**keys | {"value": 1.67}, process=process).result.decision == "pass"
    assert judged(**keys | {"consumer_risk": 0.1}, process=process).result.decision == "pass"


@pytest.mark.parametrize(("value", "outcome"), [(1.8, "pass"), (1.9, "fail"), (2.1, "fail")])
def test_a_binary_rule(value, outcome):
    assert judged(value=value, binary=True).result.decision == outcome


def test_without_a_process_the_json_is_as_it_was():
    assert judged().to_json()["results"][0]["conformity"].keys() == {"probability", "decision"}


def test_a_band_over_half_the_tolerance_accepts_nothing():
    evaluation = judged(u=1.5, process={"standard": 1})
    conformity = evaluation.result.conformity
    assert (conformity.consumer_risk, conformity.producer_risk) == (0, approx(0.9544997))
    assert codes(evaluation)[0] == "guard-band-too-wide"


def test_an_exact_measurement_or_process():
    exact = judged(u=0, process={"standard": 1}, consumer_risk=1e-6).result.conformity
    assert (exact.consumer_risk, exact.producer_risk, exact.guard_band) == (0, 0, 0)
    alike = judged(u=1, guard_band=0, process={"value": 0}).result.conformity
    assert (alike.consumer_risk, alike.producer_risk) == (0, approx(0.0455003))


def test_readings_are_a_sample_of_items():
    by_readings = judged(process={"readings": [-1, 0, 1]}).result.conformity
    assert by_readings.producer_risk == approx(
        judged(process={"standard": 1}).result.conformity.producer_risk
    )


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"lower": None, "upper": None}, "process-without-limits"),
        ({"lower": 99, "upper": 101}, "process-outside-limits"),
        ({"u": 2, "consumer_risk": 1e-9}, "risk-target-too-strict"),
        ({"process_of": "z"}, "process-of-unknown-result"),
    ],
)
def test_a_process_that_cannot_be_meant_is_warned_of(keys, code):
    assert codes(judged(process={"standard": 1}, **keys)) == [code]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"consumer_risk": 0.01}, "Give the process"),
        ({"consumer_risk": 0, "process": {"standard": 1}}, "no guard band makes the risk"),
        ({"consumer_risk": 2, "process": {"standard": 1}}, "a fraction, such as 0.001"),
        ({"process": {"components": [{"standard": 1}]}}, "decision.process.components"),
    ],
)
def test_refusals(keys, message):
    with refused(message):
        judged(**keys)


def test_a_process_may_be_that_of_one_result():
    outputs = [{"name": n, "formula": f, "upper": 3} for n, f in (("a", "x"), ("b", "-x"))]
    rule = {"process": {"standard": 2}, "process_of": "b", "consumer_risk": 0.5}
    inputs = {"x": {"standard": 0.5}}
    a, b = study("model", output=outputs, inputs=inputs, decision=rule).evaluate().results
    assert (a.conformity.consumer_risk, a.conformity.guard_band) == (None, a.U)
    assert b.conformity.consumer_risk > 0 == b.conformity.guard_band


def test_a_python_function_has_risks_too():
    rule = {"guard_band": 0, "process": {"standard": 1}}
    result = labtools.propagate(
        lambda x: x, {"x": {"standard": 0.001}}, lower=-2, upper=2, decision=rule
    )
    assert result.conformity.consumer_risk == approx(4.302461e-05, rel=1e-6)
