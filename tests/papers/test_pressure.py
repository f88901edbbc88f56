"""Kozlov and Unger print no figures. These are closed forms, or from a separate calculation."""

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools import pressure
from tests.helpers import linear

READINGS = [600.07, 600.09, 600.06, 600.11, 600.06, 600.1, 600.05, 600.09, 600.06, 600.1]


def test_the_papers_budget_by_the_kurtosis_method():
    def rectangle(u):
        return {"standard": u, "distribution": "rectangular"}

    mean, u = pressure.mean_reading(READINGS)
    inputs = {
        "reading": {"value": mean, "standard": u, "dof": 9},
        "reference": {"value": 600, "standard": pressure.reference_uncertainty(600, 0.004, 5e-5)},
        "resolution": rectangle(pressure.rectangular_uncertainty(0.01)),
        "zero": rectangle(pressure.rectangular_uncertainty(0.006)),
        "temperature": rectangle(pressure.temperature_uncertainty(0.005, 2)),
    }
    options = {"coverage": {"rule": "kurtosis"}, "monte_carlo": {"trials": 100_000}}
    result = labtools.propagate(pressure.indication_error, inputs, **options)
    assert (result.value, result.u, result.U) == approx((0.079, 0.0198014, 0.0396311), abs=1e-7)
    assert result.monte_carlo.u == approx(0.0198, rel=0.01)


def test_a_certificates_minimum_holds_at_small_pressures():
    found = pressure.reference_uncertainty(np.array([0, 10, -100]), relative=1e-4, minimum=0.006)
    assert found == approx([0.003, 0.003, 0.005])


@pytest.mark.parametrize(
    ("function", "value", "sensitivity"),
    [
        (pressure.zero_deviation, 5, 1),
        (pressure.repeatability, 5, 1),
        (pressure.hysteresis, 3, 0.5),
    ],
)
def test_the_dkd_values_can_be_propagated(function, value, sensitivity):
    inputs = {"x": {"value": 7, "standard": 0.1}}
    found = labtools.propagate(
        lambda x: function([1, 2], [0, x]), inputs, monte_carlo={"trials": 10**4}
    )
    assert (found.value, found.u) == approx((value, 0.1 * sensitivity))
    assert found.monte_carlo.u == approx(found.u, rel=0.03)


def test_the_workbook_gets_its_results_from_these_functions(monkeypatch):
    study, error = linear("pressure", "reference-transducer"), pressure.indication_error
    before = study.evaluate().result
    monkeypatch.setattr(pressure, "indication_error", lambda **inputs: 2 * error(**inputs))
    monkeypatch.setattr(pressure, "hysteresis", lambda *_: 0.7)
    after = study.evaluate().result
    assert (after.value, after.u) == approx((2 * before.value, 2 * before.u))
    assert study.replace(procedure="dkd").evaluate().result.details["hysteresis"] == 0.7
