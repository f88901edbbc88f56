import math

import numpy as np
from pytest import approx

from labtools.workbooks.heat_meter.views import level_pieces, ratio_map
from tests.helpers import linear

X, Y = np.linspace(-2, 2, 41), np.linspace(-3, 3, 91)


def test_a_bowls_level_is_a_whole_circle():
    pieces = level_pieces(X, Y, X**2 + Y[:, None] ** 2, 2)
    assert np.linalg.norm(pieces, axis=2) == approx(math.sqrt(2), rel=0.002)
    length = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1).sum()
    assert length == approx(math.tau * math.sqrt(2), rel=0.002)


def test_there_is_none_where_the_surface_is_lower_or_has_no_value():
    plane = X + 0 * Y[:, None]
    assert level_pieces(X, Y, plane, 5).shape == (0, 2, 2)
    ends = level_pieces(X, Y, np.where(Y[:, None] < 1.01, plane, np.nan), 0.55).reshape(-1, 2)
    assert ends[:, 0] == approx(0.55)
    assert (ends[:, 1].min(), ends[:, 1].max()) == approx((-3, 1))


def test_a_failing_pairs_map_has_a_line_where_its_error_is_the_mpe():
    evaluation = linear("heat-meter", "maximum-inside").evaluate()
    line = next(trace for trace in ratio_map(evaluation).traces if trace.get("name") == "MPE")
    outlet, difference = (np.array([v for v in line[axis] if v is not None]) for axis in "xy")
    assert len(outlet) > 10
    error = evaluation.pair.error(outlet + difference, outlet)
    assert abs(error) == approx(0.005 * difference + 0.09, rel=0.001)
