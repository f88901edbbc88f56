"""The worked budgets of Jakubiec, Płowucha, Rosner and Wojtyła, from the functions alone."""

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools import cmm
from tests.helpers import linear


def measured(value_mm):
    return {
        "value": 1000 * value_mm,
        "standard": cmm.maximum_permissible_error(1000 * value_mm) / 3,
    }


def propagated(function, *vectors_mm):
    inputs = {f"x{i}": measured(x) for i, x in enumerate(np.ravel(vectors_mm))}

    def model(**x):
        return function(*([x[f"x{i + j}"] for j in range(3)] for i in range(0, len(x), 3)))

    return labtools.propagate(model, inputs, monte_carlo={"trials": 20_000})


def from_plane(normal):
    return lambda ps, *others: cmm.distance_from_plane(ps, normal(*others))


@pytest.mark.parametrize(
    ("function", "vectors", "u"),
    [
        (cmm.length, [(250, 165, 20)], 0.97),
        (from_plane(cmm.cross), [(150, 0, 0.01), (300, 0, 0), (150, 300, 0)], 0.75),
        (cmm.distance_from_plane, [(50, 85, -0.1), (0, 0, -390)], 0.69),
        (from_plane(cmm.common_plane_normal), [(20, 0, 0), (20, 0, 0), (0, 0, 140)], 0.94),
        (
            from_plane(cmm.secondary_normal),
            [(30, 15, 0.01), (0, 30, 0), (0, 15, -30), (0, 30, 0)],
            1.05,
        ),
        (cmm.distance_from_line, [(50, 0, 25), (30, 0, 0)], 1.31),
        (cmm.circle_radius, [(-27.129, -8, 0), (27.129, -8, 0), (54.259, 0, 0)], 2.72),
    ],
)
def test_the_slides_budgets(function, vectors, u):
    result = propagated(function, *vectors)
    assert result.u == approx(u, abs=0.005)
    assert result.monte_carlo.u == approx(u, rel=0.03)


@pytest.mark.parametrize(("chord", "sagitta", "u"), [(91.65, 30, 0.76), (54.26, 8, 3.77)])
def test_the_radius_from_a_chord(chord, sagitta, u):
    inputs = {"chord": measured(chord), "sagitta": measured(sagitta)}
    result = labtools.propagate(cmm.radius_from_chord, inputs)
    assert result.value == approx(50_000, abs=5) and result.u == approx(u, abs=0.005)


def test_a_right_angle_has_the_u_of_two_tilts():
    result = propagated(cmm.angle_between_planes, (100, 0, 0), (0, 100, 0))
    assert (result.value, result.u) == approx((np.pi / 2, 2**0.5 * (2 / 3) / 100e3))


def test_the_workbook_gets_its_results_from_these_functions(monkeypatch):
    study, mpe = linear("cmm", "coaxiality"), cmm.maximum_permissible_error
    before = study.evaluate().result
    monkeypatch.setattr(cmm, "maximum_permissible_error", lambda *given: 2 * mpe(*given))
    monkeypatch.setattr(cmm, "distance_from_line", lambda *_: 7.0)
    after = study.evaluate().result
    assert (after.value, after.u) == approx((14, 2 * before.u))
