"""Ačko and Šostar's equation 7, against their tables 1 and 2."""

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools import gauge_block
from labtools.gauge_block import calibrated_length, thermal_error
from tests.helpers import linear


def length(reference, measured, alpha_difference, deviation, alpha, difference, off_centre, drift):
    thermal = thermal_error(100e6, alpha, alpha_difference, deviation, difference)
    return calibrated_length(reference, measured, thermal, off_centre, drift)


def table_2(values):
    names = length.__code__.co_varnames[:8]
    sizes = (20, 15.9, 0.58e-6, 0.04, 0.4e-6, 0.01, 5, 7)
    return {n: {"value": x, "standard": u} for n, x, u in zip(names, values, sizes, strict=True)}


def test_the_sensitivities_and_the_u_of_table_2():
    at_the_limits = labtools.propagate(length, table_2((0, 0, 2e-6, 0.1, 12e-6, 0.01, 0, 0)))
    sizes = [abs(row.sensitivity) for row in at_the_limits.rows]
    assert sizes == approx([1, 1, 1e7, 200, 1e6, 1200, 1, 1])
    assert at_the_limits.u == approx(31.1, abs=0.05)


def test_monte_carlo_at_the_estimates():
    inputs = table_2((0, 0, 0, 0, 11e-6, 0, 0, 0))
    result = labtools.propagate(length, inputs, monte_carlo={"trials": 200_000})
    by_hand = np.linalg.norm([20, 15.9, 11, 5, 7, 58 * 0.04, 40 * 0.01])
    assert result.monte_carlo.u == approx(by_hand, rel=0.01)


def test_arrays():
    assert thermal_error(np.array([50e6, 100e6]), 11e-6, 2e-6, 0.5, 0.03) == approx([66.5, 133])


@pytest.mark.parametrize(("name", "value"), [("thermal_error", -7), ("calibrated_length", 7)])
def test_the_workbook_gets_its_result_from_them(name, value, monkeypatch):
    right = getattr(gauge_block, name)
    monkeypatch.setattr(gauge_block, name, lambda *given: right(*given) + 7)
    assert linear("gauge-block", "manual").evaluate().result.value == approx(value)
