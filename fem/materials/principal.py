"""What the laws that work in principal stresses share. Here compression is positive, and s1 >= s2 >= s3.

A plastic flow whose direction is ordered as the stresses are needs no case for the edges of its surface: the stress is
returned as for the face, and any two principal stresses that have crossed are replaced by their mean.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.compilation import compiled

Vector = tuple[float, float, float]
Tensor = tuple[float, float, float, float]
Axes = tuple[int, float, float]  # the rank of the stress across the plane; cosine and sine of twice the turn in it


def sorted_stresses(stress: Floats) -> tuple[Floats, Floats, Floats]:
    """Of tension-positive [xx, yy, zz, xy]."""
    centre, radius = -(stress[:, 0] + stress[:, 1]) / 2, np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])
    major, minor = np.maximum(centre + radius, -stress[:, 2]), np.minimum(centre - radius, -stress[:, 2])
    return major, 2 * centre - stress[:, 2] - major - minor, minor


@compiled(inline="always")
def principal(stress: Tensor) -> tuple[Vector, Axes]:
    xx, yy, zz, xy = stress
    radius = math.sqrt(((xx - yy) / 2) ** 2 + xy * xy)
    a, b = (xx + yy) / 2 + radius, (xx + yy) / 2 - radius
    cos, sin = ((xx - yy) / (2 * radius), xy / radius) if radius > 1e-150 else (1.0, 0.0)
    if zz > a:
        return (zz, a, b), (0, cos, sin)
    return ((a, zz, b), (1, cos, sin)) if zz > b else ((a, b, zz), (2, cos, sin))


@compiled(inline="always")
def cartesian(s: Vector, axes: Axes) -> Tensor:
    rank, cos, sin = axes
    a, b, zz = (s[1], s[2], s[0]) if rank == 0 else (s[0], s[2], s[1]) if rank == 1 else (s[0], s[1], s[2])
    return (a + b) / 2 + (a - b) / 2 * cos, (a + b) / 2 - (a - b) / 2 * cos, zz, (a - b) / 2 * sin


@compiled(inline="always")
def pooled(a: float, b: float, c: float) -> Vector:
    """The nearest three values that are in order."""
    if a < b:
        a = b = (a + b) / 2
        if b < c:
            a = b = c = (a + b + c) / 3
    elif b < c:
        b = c = (b + c) / 2
        if a < b:
            a = b = c = (a + b + c) / 3
    return a, b, c


@compiled(inline="always")
def narrow_bracket(a: float, fa: float, b: float, fb: float, x: float, f: float) -> Tensor:
    """A root's bracket, after a further value: Anderson and Bjorck's (1973) regula falsi. b is the latest end."""
    if f * fb < 0:
        return b, fb, x, f
    shrink = 1 - f / fb
    return a, fa * (shrink if shrink > 0 else 0.5), x, f
