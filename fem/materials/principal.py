"""Principal stresses, for the soil laws that return a trial stress to their yield surface in principal axes.

Principal stresses are sorted so that s1 >= s2 >= s3. The laws that use this module count compression as positive, so s1
is the major compressive stress. The stress zz, out of the plane, is always one of the three.

The yield surfaces have edges where two principal stresses are equal. If the plastic flow is sorted in the same order as
the stresses, an edge needs no flow rule of its own: the stress is returned as for the face, and `restore_order` then
replaces any two principal stresses that have crossed by their mean.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.compilation import compiled

Vector = tuple[float, float, float]  # three principal values
Tensor = tuple[float, float, float, float]  # the components xx, yy, zz and xy

_LEAST_RADIUS = 1e-150  # a smaller Mohr's circle has no direction, since the square of its radius underflows


class Axes(NamedTuple):
    """The directions of three sorted principal stresses.

    theta is the angle from the x axis to the greater of the two principal stresses in the x-y plane.
    """

    zz_rank: int  # 0, 1 or 2, if zz is s1, s2 or s3
    cos: float  # cos(2 theta)
    sin: float  # sin(2 theta)


def sorted_stresses(stress: Floats) -> tuple[Floats, Floats, Floats]:
    """Return s1, s2 and s3, positive in compression, of stresses (points, [xx, yy, zz, xy]) positive in tension."""
    xx, yy, zz, xy = stress.T
    centre = -(xx + yy) / 2
    radius = np.hypot((xx - yy) / 2, xy)
    major = np.maximum(centre + radius, -zz)
    minor = np.minimum(centre - radius, -zz)
    intermediate = 2 * centre - zz - major - minor
    return major, intermediate, minor


@compiled(inline="always")
def to_principal(stress: Tensor) -> tuple[Vector, Axes]:
    """Return the principal values of one stress, from the greatest to the least, and their directions."""
    xx, yy, zz, xy = stress
    radius = math.sqrt(((xx - yy) / 2) ** 2 + xy * xy)
    greater = (xx + yy) / 2 + radius
    lesser = (xx + yy) / 2 - radius
    cos, sin = 1.0, 0.0
    if radius > _LEAST_RADIUS:
        cos = (xx - yy) / (2 * radius)
        sin = xy / radius
    if zz > greater:
        return (zz, greater, lesser), Axes(0, cos, sin)
    if zz > lesser:
        return (greater, zz, lesser), Axes(1, cos, sin)
    return (greater, lesser, zz), Axes(2, cos, sin)


@compiled(inline="always")
def to_cartesian(s: Vector, axes: Axes) -> Tensor:
    """Return the components xx, yy, zz and xy of the stress with the principal values `s` along `axes`."""
    if axes.zz_rank == 0:
        zz, greater, lesser = s
    elif axes.zz_rank == 1:
        greater, zz, lesser = s
    else:
        greater, lesser, zz = s
    centre = (greater + lesser) / 2
    radius = (greater - lesser) / 2
    return centre + radius * axes.cos, centre - radius * axes.cos, zz, radius * axes.sin


@compiled(inline="always")
def restore_order(s1: float, s2: float, s3: float) -> Vector:
    """Return the nearest three values with s1 >= s2 >= s3. Values that are out of order are replaced by their mean."""
    if s1 < s2:
        s1 = s2 = (s1 + s2) / 2
        if s2 < s3:
            s1 = s2 = s3 = (s1 + s2 + s3) / 3
    elif s2 < s3:
        s2 = s3 = (s2 + s3) / 2
        if s1 < s2:
            s1 = s2 = s3 = (s1 + s2 + s3) / 3
    return s1, s2, s3
