"""A contour as plain lines, which a page can move. Plotly's own contours are drawn anew."""

import numpy as np

from labtools.base.numbers import Array


def level_pieces(x: Array, y: Array, z: Array, level: float) -> Array:
    """Where `z`, with a row for each `y`, has this level: (piece, end, x or y).

    Each cell is cut into two triangles, in which a linear surface meets a level in one piece.
    """
    points = np.dstack([*np.meshgrid(x, y), z - level])
    first, last = points[:-1, :-1], points[1:, 1:]
    halves = [np.stack([first, corner, last], 2) for corner in (points[1:, :-1], points[:-1, 1:])]
    triangles = np.reshape(halves, (-1, 3, 3))
    triangles = triangles[np.isfinite(triangles).all(axis=(1, 2))]
    following = np.roll(triangles, -1, axis=1)
    is_crossed = (triangles[..., 2] > 0) != (following[..., 2] > 0)  # two sides, or none
    start, end = triangles[is_crossed], following[is_crossed]
    share = start[:, 2:] / (start[:, 2:] - end[:, 2:])
    return np.reshape((start + share * (end - start))[:, :2], (-1, 2, 2))
