"""Goszczyński prints no results, so his equations are held against their literal forms."""

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools import heat_meter as paper
from tests.helpers import linear, pt100

BATHS = (20, 70, 120)
INLET, OUTLET = (100.02, 3.9062e-3, -5.70e-7), (99.99, 3.9088e-3, -5.81e-7)


def ohms(t, constants):
    r0, a, b = constants
    return r0 * (1 + a * t + b * t**2)


def fitted(constants, baths=BATHS):
    return paper.fit_sensor(baths, [ohms(t, constants) / 100 for t in baths])


@pytest.mark.parametrize("baths", [BATHS, (5, 20, 40, 95, 140)])
def test_equation_28_gives_the_constants_back(baths):
    assert paper.sensor_constants(fitted(INLET, baths), 100) == approx(INLET, rel=1e-9)


def test_equation_5_by_the_roots_of_equations_3_and_4():
    t1, t2 = (
        min(np.roots([-5.775e-5, 0.39083, 100 - ohms(t, own)]))
        for t, own in ((90, INLET), (70, OUTLET))
    )
    assert paper.indicated_temperature(ohms(90, INLET) / 100) == approx(t1)
    assert paper.difference_error(90, 70, fitted(INLET), fitted(OUTLET)) == approx(t1 - t2 - 20)


def ratio_of_equation_13(t1, t2):
    measured, standard = ohms(t1, INLET) - ohms(t2, OUTLET), pt100(t1) - pt100(t2)
    return 100 * (measured - standard) / standard / (0.5 + 3 * 0.385 * 3 / standard)


def test_equation_16_and_its_extremum_along_an_edge():
    def terms(t2):
        return paper.error_ratio_terms(t2 + 3, t2, fitted(INLET), fitted(OUTLET), 3)

    outlets = np.linspace(0, 147, 14_701)
    ratios = ratio_of_equation_13(outlets + 3, outlets)
    assert np.divide(*terms(outlets)) == approx(ratios)
    (s,) = (s for s in paper.stationary_points(*terms(np.array([0, 73.5, 147]))) if 0 < s < 1)
    assert 147 * s == approx(outlets[ratios.argmin()], abs=0.01)


def test_inside_propagate():
    """At a bath's temperature the parabola has that bath's reading alone."""

    def error(cold, middle, hot):
        sensor = paper.fit_sensor(BATHS, [cold / 100, middle / 100, hot / 100])
        return paper.difference_error(70, 20, sensor, (0, 0, 0)) / paper.permissible_error(50, 3)

    readings = zip(("cold", "middle", "hot"), BATHS, strict=True)
    inputs = {name: {"value": pt100(t), "standard": 0.001} for name, t in readings}
    result = labtools.propagate(error, inputs, monte_carlo={"trials": 100_000})
    u = 0.001 / (0.39083 - 2 * 5.775e-5 * 70) / 0.34
    assert (result.u, result.monte_carlo.u) == (approx(u), approx(u, rel=0.02))


def test_an_extremum_inside_propagate():
    """(1 + s)/(1 + c·s²) is largest at √(1 + 1/c) − 1."""

    def place(c):
        return paper.stationary_points((1, 1.5, 2), (1, 1 + c / 4, 1 + c))[1]

    result = labtools.propagate(place, {"c": {"value": 1 / 3, "standard": 0.004}})
    assert (result.value, result.u) == approx((1, 0.004 * 9 / 4))


def test_the_workbook_gets_its_result_from_them(monkeypatch):
    study, right = linear("heat-meter", "perfect"), paper.difference_error
    before = study.evaluate().result.value
    monkeypatch.setattr(paper, "difference_error", lambda *given: right(*given) + 0.007)
    assert study.evaluate().result.value == approx(before + 7)
