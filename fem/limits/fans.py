"""Fans of thin triangles at the points where the stress has more than one value.

At the edge of a load, a toe or the tip of a wall, the true stress turns through a fan. A lower bound can follow it only
by jumping between triangles, so without a fan it stays far too low however fine the mesh is.
"""

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Floats
from fem.limits.body import Body, end_corners
from fem.meshing.mesh import Mesh
from fem.meshing.refine import bisect
from fem.triangle import SIDES

_TURN = np.radians(8)  # a boundary that turns by less is a curve, and has no corner
_JUMP = 0.02  # of the greatest traction: a smaller step is only the error of taking it as linear along each side
_MOST_BISECTIONS = 6  # these take a triangle's angle from 180 degrees to under 3


def _spread(groups: np.ndarray, values: Floats) -> Floats:
    """Return for each group the greatest range of any column of `values`."""
    least = np.full((groups.max() + 1, values.shape[1]), np.inf)
    greatest = -least
    np.minimum.at(least, groups, values)
    np.maximum.at(greatest, groups, values)
    return (greatest - least).max(axis=1)


def singular_points(body: Body) -> Floats:
    """Return the points (n, 2) at which a boundary, a contact or a bar turns, ends, or changes its load or its kind."""
    kind = np.zeros(len(body.across))
    kind[body.contacts.sides] = 1 + body.contacts.grips @ [1, 2]
    kind[body.contacts.facing[body.contacts.facing >= 0]] = kind[body.contacts.sides[body.contacts.facing >= 0]]
    sides = np.union1d(np.flatnonzero(~body.is_joined), body.bars.sides)
    ends = body.corners.reshape(-1, 2)[end_corners(sides)].reshape(-1, 2)
    points, vertex = np.unique(ends, axis=0, return_inverse=True)
    vertex = vertex.ravel()
    traction = body.traction[:, sides].reshape(2, -1, 2)
    traction = traction / np.maximum(np.abs(traction).max(axis=(1, 2), keepdims=True), 1e-300)
    # Along a smooth line, the directions that lead away from a vertex cancel.
    away = (body.tangents[sides][:, None] * np.array([[1], [-1]])).reshape(-1, 2) @ [1, 1j]
    turn = np.hypot(np.bincount(vertex, away.real), np.bincount(vertex, away.imag))
    changes_kind = _spread(vertex, np.repeat(kind[sides], 2)[:, None]) > 0
    changes_load = _spread(vertex, np.hstack(list(traction))) > _JUMP
    return points[(turn > _TURN) | changes_kind | changes_load]


def with_fans(mesh: Mesh, points: Floats, angle: float) -> Mesh:
    """Return the mesh with no angle wider than `angle`, in radians, at these points. It splits the opposite edges."""
    for _ in range(_MOST_BISECTIONS if len(points) else 0):
        corners = mesh.corners @ [1, 1j]
        is_at_point = KDTree(points).query(mesh.corners)[0] < mesh.tolerance
        angles = np.abs(np.angle((np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, -1, axis=1) - corners)))
        elements, corner = np.nonzero(is_at_point & (angles > angle))
        if not len(elements):
            break
        mesh = bisect(mesh, SIDES * elements + (corner + 1) % SIDES)
    return mesh
