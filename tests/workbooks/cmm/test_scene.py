"""The CMM's scene, for every kind, also when the part lies askew in the machine."""

import json

import numpy as np
import plotly.graph_objects as go
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from labtools.views.blocks import as_json
from labtools.widgets import Tab
from labtools.widgets.page import Page
from labtools.workbooks.cmm.kinds import KINDS
from labtools.workbooks.cmm.part_shapes import arc
from labtools.workbooks.cmm.views import scene
from tests.helpers import linear

EVERY_KIND = linear("cmm", "every-kind")
PARTS = {part["kind"]: part for part in EVERY_KIND.to_data()["characteristic"]}
ASKEW = Rotation.from_euler("xyz", [20, -35, 50], degrees=True)


def evaluated(kind, points, **more):
    points = {name: list(map(float, xyz)) for name, xyz in points.items()}
    return EVERY_KIND.replace(characteristic=[PARTS[kind] | {"points": points} | more]).evaluate()


@pytest.mark.parametrize("kind", [k for k in KINDS if KINDS[k].group != "Size" or "angle" in k])
def test_a_point_that_is_dragged_keeps_the_deviation(kind):
    points = {name: ASKEW.apply(xyz) for name, xyz in PARTS[kind]["points"].items()}
    before = evaluated(kind, points)
    for point in scene(before).points:
        assert point.ways @ point.ways.T == approx(np.eye(len(point.ways)))
        after = evaluated(kind, points | {point.name: point.at + 3 * point.ways.sum(axis=0)})
        assert after.result.value == approx(before.result.value, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_any_points_get_a_part_that_can_be_drawn(kind):
    random = np.random.default_rng(1)
    limits = {} if KINDS[kind].group == "Size" else {"tolerance_um": 20}
    for scale in (1e-3, 1, 1e4):
        points = {name: scale * random.normal(size=3) for name in KINDS[kind].model.points}
        drawn = scene(evaluated(kind, points, **limits))
        shapes = json.loads(json.dumps(as_json(drawn), allow_nan=False))["scene"]
        assert {point["name"]: point["at"] for point in shapes["points"]} == {
            name: list(xyz) for name, xyz in points.items()
        }
        assert any(not solid["name"] for solid in shapes["solids"])


def test_the_zone_and_the_deviation_are_magnified_alike():
    drawn = scene(linear("cmm", "coaxiality").evaluate())
    assert "magnified 500 times" in drawn.note
    zone = next(solid for solid in drawn.solids if solid.name)
    assert np.hypot(*(zone.outline[:, 1:] - 100).T) == approx(500 * 0.030 / 2)
    assert drawn.points[-1].drawn == approx([210, 100, 100 + 500 * 0.010])


@pytest.mark.parametrize(("triple", "ends"), [("ABS", (10, 50)), ("ABC", (-20, 50))])
def test_an_arc_ends_on_its_outer_points(triple, ends):
    def at(degrees):
        return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])

    curve = arc(dict(zip(triple, map(at, (10, 50, -20)), strict=True)), triple)
    assert np.linalg.norm(curve, axis=1) == approx(1)
    assert sorted(np.degrees(np.arctan2(curve[[0, -1], 1], curve[[0, -1], 0]))) == approx(ends)


def test_a_script_still_gets_a_plotly_figure():
    points = go.Figure(scene(linear("cmm", "coaxiality").evaluate()).spec()).data[-1]
    assert (points.text, points.x) == (("A", "B", "S"), (100, 120, 210))


def test_points_stay_still_on_a_page_without_their_control():
    page = Page(linear("cmm"), [], [Tab("", scene)])
    assert page.frame()["blocks"][0]["scene"]["moves"] == ""
