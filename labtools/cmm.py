"""The uncertainty of coordinate measurements, by the sensitivity analysis method.

W. Jakubiec, W. Płowucha, P. Rosner and M. Wojtyła, "Szacowanie niepewności pomiarów
współrzędnościowych. Część 3: Metoda analizy wrażliwości" (Estimating the uncertainty of coordinate
measurements, part 3: the sensitivity analysis method), slides of the EMPIR project 17NRM03 EUCoM
(2019–2021), Akademia Techniczno-Humanistyczna, Bielsko-Biała. In Polish.

A characteristic is a function of vectors between the fewest points that define it. `ab` is the
vector from A to B: three coordinate differences in µm, each a number or an array. They are the
model's independent inputs, and each has u = MPE/λ. `labtools.propagate` finds the sensitivities.
The slides number their models, and not their equations:

=====  ==============================================================
Model  Its length l
=====  ==============================================================
1, 2   ``distance_from_plane(ps, cross(ab, ac))``
3      ``distance_from_plane(ks, ab)``
4      ``distance_from_plane(ks, common_plane_normal(ab, ak))``
5      ``distance_from_plane(ks, cross(kl, ab))``
6, 10  ``distance_from_plane(ks, secondary_normal(ab, ac, kl))``
7, 8   ``distance_from_line(ps, ab)``
9      ``distance_from_line(ks, cross(ab, ac))``
11     ``distance_from_plane(fs, tertiary_normal(ab, ac, de))``
18     ``circle_radius(ab, ac, bc)``
=====  ==============================================================

A coaxiality or a diameter is 2·l, and a position deviation is 2·|l − nominal|.
"""

from collections.abc import Sequence

import numpy as np

from labtools.gum import Array, Value

__all__ = [
    "angle_between_planes",
    "circle_radius",
    "common_plane_normal",
    "cross",
    "distance_from_line",
    "distance_from_plane",
    "length",
    "maximum_permissible_error",
    "mpe_divisor",
    "radius_from_chord",
    "secondary_normal",
    "tertiary_normal",
]

# NumPy's own vector products do not take the numbers with which the engine differentiates.
Vector = Sequence[Value] | Array


def dot(a: Vector, b: Vector) -> Value:
    """The scalar product a·b."""
    return sum(x * y for x, y in zip(a, b, strict=True))


def unit(a: Vector) -> Vector:
    """The vector scaled to length 1."""
    scale = 1 / length(a)
    return tuple(x * scale for x in a)


def length(ab: Vector) -> Value:
    """Distance between two points.

    Parameters
    ----------
    ab : vector
        AB, in µm.

    Returns
    -------
    float or array
        |AB| = √(ab₁² + ab₂² + ab₃²), in µm.

    Examples
    --------
    >>> float(length((3, 4, 12)))
    13.0
    """
    return np.sqrt(dot(ab, ab))


def cross(ab: Vector, ac: Vector) -> Vector:
    """Vector product, which is a normal of the plane ABC.

    Parameters
    ----------
    ab, ac : vector
        AB and AC, in µm.

    Returns
    -------
    vector
        AB × AC, in µm². These are the slides' L₁, L₂ and L₃.

    Examples
    --------
    >>> cross((2, 0, 0), (0, 3, 0))
    (0, 0, 6)
    """
    (x1, y1, z1), (x2, y2, z2) = ab, ac
    return y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2


def distance_from_plane(ps: Vector, normal: Vector) -> Value:
    """Signed distance of a point S from a plane through P.

    Parameters
    ----------
    ps : vector
        PS, in µm.
    normal : vector
        A normal v of the plane, of any length.

    Returns
    -------
    float or array
        PS·v/|v|, in µm (models 1 to 6, 10 and 11). The slides' l is its absolute value, which has
        no derivative for a perfect part.

    Examples
    --------
    The slides' flatness of 10 µm:

    >>> float(distance_from_plane((150e3, 0, 10), cross((300e3, 0, 0), (150e3, 300e3, 0))))
    10.0
    """
    return dot(ps, unit(normal))


def offset_from_line(ps: Vector, direction: Vector) -> Vector:
    """PS × v/|v|, whose length is `distance_from_line`."""
    return cross(ps, unit(direction))


def distance_from_line(ps: Vector, direction: Vector) -> Value:
    """Distance of a point S from a line through P.

    Parameters
    ----------
    ps : vector
        PS, in µm.
    direction : vector
        The direction v of the line, of any length.

    Returns
    -------
    float or array
        |PS × v|/|v|, in µm (models 7 to 9).

    Examples
    --------
    The slides' straightness of 10 µm:

    >>> float(distance_from_line((50e3, 0, 10), (100e3, 0, 0)).round(9))
    10.0
    """
    return length(offset_from_line(ps, direction))


def maximum_permissible_error(length_um: Value, constant: Value = 2, per_metre: Value = 4) -> Value:
    """The machine's maximum permissible error (MPE) for one coordinate difference.

    Parameters
    ----------
    length_um : float or array
        The coordinate difference L, in µm.
    constant, per_metre : float or array
        The two terms of the machine's specification, in µm and µm/m. The defaults are the slides'.

    Returns
    -------
    float or array
        MPE = constant + per_metre·|L|, in µm. The difference has u = MPE/λ.

    Examples
    --------
    The slides' u of 300 mm, with λ = 3:

    >>> round(maximum_permissible_error(300e3) / 3, 2)
    1.07
    """
    return constant + per_metre * abs(length_um) / 1e6


def mpe_divisor(standardised: Value) -> Value:
    """The divisor λ that turns the MPE into a standard uncertainty, from a length test.

    Parameters
    ----------
    standardised : array
        The errors Eᵢ/MPE of an ISO 10360-2 test, which has 105 of them.

    Returns
    -------
    float
        λ = 1/√(Σ(Eᵢ/MPE)²/n). The slides print 1/n outside the root.

    Examples
    --------
    >>> float(mpe_divisor([0.5, -0.5, 0.5]))
    2.0
    """
    return 1 / np.sqrt(np.mean(np.square(standardised), axis=0))


def radius_from_chord(chord: Value, sagitta: Value) -> Value:
    """Radius of an arc, from a chord and the arc's height over it.

    Parameters
    ----------
    chord, sagitta : float or array
        Chord c and sagitta s, in µm.

    Returns
    -------
    float or array
        R = c²/(8s) + s/2, in µm.

    Examples
    --------
    >>> round(radius_from_chord(91_650, 30_000) / 1000, 2)
    50.0
    """
    return chord**2 / (8 * sagitta) + sagitta / 2


def common_plane_normal(ab: Vector, ak: Vector) -> Vector:
    """The direction in the plane ABK that is perpendicular to the axis AB.

    Parameters
    ----------
    ab, ak : vector
        The datum axis AB, and the vector to a point K of the other axis, in µm.

    Returns
    -------
    vector
        (AB × AK) × AB, the normal in model 4, in µm³.

    Examples
    --------
    >>> common_plane_normal((1, 0, 0), (5, 0, 2))
    (0, 0, 2)
    """
    return cross(cross(ab, ak), ab)


def secondary_normal(ab: Vector, ac: Vector, de: Vector) -> Vector:
    """Normal of the plane through D and E that is perpendicular to the plane ABC.

    Parameters
    ----------
    ab, ac, de : vector
        AB and AC in the primary datum, and DE in the secondary, in µm. Model 6 has KL for DE.

    Returns
    -------
    vector
        (AB × AC) × DE, the normal in models 6 and 10, in µm³.

    Examples
    --------
    >>> secondary_normal((1, 0, 0), (0, 1, 0), (1, 0, 7))
    (0, 1, 0)
    """
    return cross(cross(ab, ac), de)


def tertiary_normal(ab: Vector, ac: Vector, de: Vector) -> Vector:
    """Normal of a plane that is perpendicular to the primary and the secondary datum.

    Parameters
    ----------
    ab, ac, de : vector
        AB and AC in the primary datum, and DE in the secondary, in µm.

    Returns
    -------
    vector
        (AB × AC) × [(AB × AC) × DE], the normal in model 11, in µm⁵.

    Examples
    --------
    >>> tertiary_normal((1, 0, 0), (0, 1, 0), (1, 0, 7))
    (-1, 0, 0)
    """
    return cross(cross(ab, ac), secondary_normal(ab, ac, de))


def circle_radius(ab: Vector, ac: Vector, bc: Vector) -> Value:
    """Radius of the circle through three points.

    Parameters
    ----------
    ab, ac, bc : vector
        The sides of the triangle ABC, in µm.

    Returns
    -------
    float or array
        R = |AB|·|AC|·|BC|/(2·|AB × AC|), in µm (model 18).

    Examples
    --------
    A right triangle has its hypotenuse as the diameter:

    >>> float(circle_radius((3, 0, 0), (0, 4, 0), (-3, 4, 0)))
    2.5
    """
    return length(ab) * length(ac) * length(bc) / (2 * length(cross(ab, ac)))


def angle_between_planes(first: Vector, second: Vector) -> Value:
    """Angle between two planes. The slides give its uncertainty but no model, so this is ours.

    Parameters
    ----------
    first, second : vector
        A normal of each plane, of any length.

    Returns
    -------
    float or array
        The angle between the normals, from 0 to π, in radians.

    Examples
    --------
    >>> round(np.degrees(angle_between_planes((0, 0, 1), (0, 3, 3))))
    45
    """
    return np.arctan2(length(cross(first, second)), dot(first, second))
