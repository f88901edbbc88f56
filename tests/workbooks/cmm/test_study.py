"""The slides' budgets are in tests/published. These figures are separately calculated."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from labtools.workbooks.cmm.kinds import KINDS
from tests.helpers import codes, linear, refused, study, table

MACHINE = {"mpe_constant_um": 2, "mpe_um_per_m": 4, "divisor": 3}
PARTS = {c.kind: c.points for c in linear("cmm", "every-kind").characteristic}
seeds, kinds = st.integers(0, 10**6), st.sampled_from(list(KINDS))


def evaluate(kind, points, machine=MACHINE, **keys):
    points = {name: [float(x) for x in xyz] for name, xyz in points.items()}
    characteristic = [{"kind": kind, "points": points, **keys}]
    return study("cmm", machine=machine, characteristic=characteristic).evaluate()


def some_points(kind, seed):
    """Anywhere, or the example's nominal geometry with no deviation."""
    if seed % 2:
        return {name: np.round(xyz, 1) for name, xyz in PARTS[kind].items()}
    rng = np.random.default_rng(seed)
    return {name: rng.uniform(-300, 300, 3) for name in PARTS[kind]}


def test_every_kind_has_an_example():
    assert len(KINDS) == 33
    assert PARTS.keys() == KINDS.keys()


# fmt: off
WORKED = [
    ("position-point-secondary", [[178, 209, 404], [560, -173, -85], [458, 558, -1],
        [49, 495, 138], [18, 462, 5], [127, 315, 239]], 324068.30523 + 50_000, 1.933245),
    ("position-point-tertiary", [[-132, -178, 492], [402, 470, 230], [454, 63, 162],
        [430, -101, 42], [-101, 162, 581], [-93, 106, 122], [523, -38, 201]],
        942516.16816 + 50_000, 3.982927),
    ("angle-planes", [[9, -185, 400], [-151, 24, 198], [188, -107, 584], [399, 569, -127],
        [379, 34, 232], [539, 21, 380]], 563128.32613, 1.586063),
    ("perpendicularity-axis-plane", [[10, 50, 10], [10, 350, 10], [10, 200, 190], [350, 200, 60],
        [20, 200, 60]], 0, 1.564826),
    ("distance", [[100, 100, 100], [400, 100, 100]], 300_000, 3.2 / 3),
    ("coaxiality", [[100, 100, 100], [120, 100, 100], [210, 100, 100.01]], 20, 6.14641),
]
# fmt: on


@pytest.mark.parametrize(("kind", "points", "value", "u"), WORKED)
def test_values_and_uncertainties(kind, points, value, u):
    result = evaluate(kind, dict(zip(KINDS[kind].model.points, points, strict=True))).result
    assert result.value == approx(value, abs=0.002)
    assert result.u == approx(u, abs=0.0002)


@given(kinds, seeds)
def test_moving_the_part_changes_no_u(kind, seed):
    points, shift = some_points(kind, seed), np.random.default_rng(seed).integers(-900, 900, 3)
    moved = {name: xyz + shift for name, xyz in points.items()}
    assert evaluate(kind, moved).result.u == approx(evaluate(kind, points).result.u, rel=1e-6)


@given(kinds, seeds, st.sampled_from(list(itertools.permutations(range(3)))))
def test_swapping_axes_changes_no_u(kind, seed, order):
    points = some_points(kind, seed)
    swapped = {name: xyz[list(order)] for name, xyz in points.items()}
    assert evaluate(kind, swapped).result.u == approx(evaluate(kind, points).result.u, rel=1e-6)


@given(kinds, seeds)
def test_with_a_constant_mpe_no_rotation_changes_u(kind, seed):
    points, machine = some_points(kind, seed), MACHINE | {"mpe_um_per_m": 0}
    turn = Rotation.from_rotvec(np.random.default_rng(seed).normal(size=3))
    turned = {name: turn.apply(xyz) for name, xyz in points.items()}
    before, after = (evaluate(kind, each, machine).result.u for each in (points, turned))
    assert after == approx(before, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_nominal_geometry_has_an_uncertainty(kind):
    evaluation = evaluate(kind, some_points(kind, 1))
    assert 0.3 < evaluation.result.u < 50
    name = evaluation.point
    here = np.array([evaluation.characteristic.points[name][0]])
    assert evaluation.u_when_moved(name, {"x": here}) == approx([evaluation.result.u])


@pytest.mark.parametrize("kind", KINDS)
def test_far_from_zero_monte_carlo_agrees(kind):
    linear_only = evaluate(kind, some_points(kind, 4)).study
    result = linear_only.replace(monte_carlo={"trials": 20_000}).evaluate().result
    assert result.monte_carlo.u == approx(result.u, rel=0.03)


def test_at_zero_monte_carlo_folds():
    flat = evaluate("flatness", some_points("flatness", 1)).study
    result = flat.replace(monte_carlo={"trials": 100_000}).evaluate().result
    assert result.monte_carlo.mean == approx(result.u * np.sqrt(2 / np.pi), rel=0.01)


def test_the_divisor_is_one_over_the_root_mean_square():
    errors = table("error (nm);length (m)\n1500;0,25\n-1000;0,5")  # 1/2 and 1/4 of the MPE
    details = linear("cmm").replace(readings=errors).evaluate().details
    assert details["divisor"] == approx((2 / (1 / 4 + 1 / 16)) ** 0.5)


def test_decisions():
    points = {"A": [100, 100, 100], "B": [400, 100, 100]}
    size = evaluate("distance", points, nominal_mm=300.005, deviations=[0, 20])
    axis = evaluate("coaxiality", PARTS["coaxiality"], tolerance_um=50)
    assert [e.result.conformity.decision for e in (size, axis)] == ["fail", "pass"]


@pytest.mark.parametrize(
    ("points", "machine", "message"),
    [
        ({"C": [200, 0, 0]}, {}, "A, B and C are collinear"),
        ({"C": [0, 0, 0]}, {}, "A and C are coincident"),
        ({}, {}, "needs the point C"),
        ({"C": [0, 90, 0]}, {"divisor": 0}, "divisor"),
        ({"C": [0, 90, 0]}, {"mpe_constant_um": -1}, "mpe_constant_um"),
    ],
)
def test_refusals(points, machine, message):
    with refused(message):
        given = {"A": [0, 0, 0], "B": [100, 0, 0], "S": [50, 50, 0]} | points
        evaluate("flatness", given, MACHINE | machine)


@pytest.mark.parametrize(
    ("kind", "moved", "message"),
    [
        ("parallelism-plane-axis", {"K": [0, 0, 9], "L": [5, 0, 9]}, "KL and AB are parallel"),
        ("perpendicularity-planes", {"K": [0, 0, 1], "L": [0, 0, 9]}, "KL is perpendicular"),
        ("position-point-secondary", {"D": [0, 0, 1], "E": [0, 0, 9]}, "DE is perpendicular"),
        ("position-point-tertiary", {"D": [0, 0, 1], "E": [0, 0, 9]}, "DE is perpendicular"),
    ],
)
def test_a_line_that_fixes_no_plane_is_refused(kind, moved, message):
    with refused(message):
        evaluate(kind, PARTS[kind] | {"A": [0, 0, 0], "B": [50, 0, 0], "C": [0, 50, 0]} | moved)


@pytest.mark.parametrize(
    ("kind", "moved", "keys", "code"),
    [
        ("distance", {"C": [0, 0, 0]}, {}, "unused-points"),
        ("position-point-plane", {}, {}, "no-nominal"),
        (
            "radius-chord",
            {"A": [0, 0, 0], "B": [60, 0, 0], "S": [9, 5, 0]},
            {},
            "sagitta-off-centre",
        ),
        ("distance", {}, {"nominal_mm": 300, "deviations": [0, 0.02]}, "u-exceeds-tolerance"),
        ("flatness", {"S": PARTS["flatness"]["A"]}, {"tolerance_um": 1}, "folded-deviation"),
    ],
)
def test_warnings(kind, moved, keys, code):
    assert code in codes(evaluate(kind, PARTS[kind] | moved, **keys))
    assert code not in codes(evaluate("coaxiality", PARTS["coaxiality"], tolerance_um=50))


def test_a_renamed_characteristic_is_unsaved_work_but_a_moved_point_is_not():
    part = linear("cmm")
    changes = {}, {"characteristic.0.points.S.0": 300}, {"characteristic.0.name": "Mine"}
    start, moved, named = (part.entered_work(part.replace(each).to_data()) for each in changes)
    assert start == moved != named
