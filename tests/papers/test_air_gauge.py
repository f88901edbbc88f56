"""Jakubowicz and Jermak's figures, from the functions alone."""

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools import air_gauge
from tests.helpers import linear


def points(name):
    return np.array(linear("air-gauge", name).readings.rows).T


@pytest.mark.parametrize(
    ("name", "slope", "figures", "limits"),
    [
        ("set-1", -0.4614, (166.84, 0.19, 0.17), (1.2, 0.6)),
        ("set-2", -0.9451, (168.23, 0.55, 0.52), (1.9, 1.0)),
    ],
)
def test_the_papers_lines_and_limits(name, slope, figures, limits):
    gaps, pressures = points(name)
    line = air_gauge.fit_line(gaps, pressures)
    assert line.slope == approx(slope, abs=5e-5)
    assert (line.intercept, line.u_intercept, line.residual_sd) == approx(figures, abs=0.005)
    u = air_gauge.gap_uncertainty(gaps[0], gaps, line.slope, line.residual_sd, np.array([1, 15]))
    assert 3 * u == approx(limits, abs=0.05)


@pytest.mark.parametrize(
    ("gaps", "pressures"), [([1, 2], [1, 2]), ([1, 1, 1], [1, 2, 3]), ([1, 2, 3], [1, 2])]
)
def test_points_that_fix_no_line_are_refused(gaps, pressures):
    with pytest.raises(ValueError, match="three or more gaps"):
        air_gauge.fit_line(gaps, pressures)


def test_propagating_the_estimator_gives_equation_16():
    gaps, sigma, slope = np.arange(40, 107, 6), 0.52, -0.9451
    inputs = {
        "pressure": {"value": 120, "standard": sigma},
        "slope": {"value": slope, "standard": sigma / np.sqrt(5148)},  # Σ(sᵢ − s̄)²
        "mean_pressure": {"value": 99.24, "standard": sigma / np.sqrt(12)},
        "mean_gap": 73,
    }
    found = labtools.propagate(air_gauge.gap_from_pressure, inputs, monte_carlo={"trials": 10**5})
    u = air_gauge.gap_uncertainty(found.value, gaps, slope, sigma)
    assert air_gauge.characteristic(found.value, 99.24 - 73 * slope, slope) == approx(120)
    assert found.u == approx(u) and found.monte_carlo.u == approx(u, rel=0.01)


@pytest.mark.parametrize(
    ("name", "sizes", "within"), [("set-1", (1.208, 0.83), 0.9), ("set-2", (1.81, 0.72), 2.8)]
)
def test_the_nozzle_model_follows_the_measured_sets(name, sizes, within):
    gaps, pressures = points(name)
    assert air_gauge.nozzle_pressure(gaps, *sizes) == approx(pressures, abs=within + 0.05)
    inputs = {"gap": {"value": 90, "standard": 1}, "measuring": sizes[0], "inlet": sizes[1]}
    found = labtools.propagate(air_gauge.nozzle_pressure, inputs)
    assert found.u == approx(air_gauge.nozzle_sensitivity(90, *sizes))


def test_the_workbook_gets_its_results_from_these_functions(monkeypatch):
    study, fit_line = linear("air-gauge", "set-1"), air_gauge.fit_line
    before = study.evaluate()
    monkeypatch.setattr(
        air_gauge, "fit_line", lambda gaps, pressures: fit_line(gaps, 2 * pressures)
    )
    monkeypatch.setattr(air_gauge, "gap_from_pressure", lambda pressure, *_: pressure + 1)
    after = study.evaluate()
    assert after.details["slope"] == approx(2 * before.details["slope"])
    assert after.result.value == study.measure[0].reading + 1
