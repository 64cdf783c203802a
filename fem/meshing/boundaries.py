"""Select elements, sides and points of a mesh: by group name, by position, or as an outer boundary.

A side is one edge of one element, numbered 3 * element + edge. Coordinates are in m.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from fem.arrays import Bools, Floats, Ints
from fem.case.table import Groups, listed
from fem.errors import InputError, spelling_hint
from fem.meshing.mesh import Mesh, components
from fem.triangle import VERTICES

_VERTICAL_TOLERANCE = 1e-6  # a side is vertical if the y component of its unit normal is smaller than this


def group_members(mesh: Mesh, dimension: int, names: Groups | None, where: str) -> Ints:
    """Return the elements (`dimension` 2) or the sides (`dimension` 1) in one or several groups, in rising order.

    A group is given by its name, in any letter case, or by its number in the mesh file. `where` is the key of the case
    that names the groups, for the error message.
    """
    groups = mesh.regions if dimension == 2 else mesh.edges
    members = []
    for name in map(str, listed(names)):
        same_letters = [known for known in groups if known.casefold() == name.casefold()]
        if name in groups:
            members.append(groups[name])
        elif (dimension, name) in mesh.numbers:
            members.append(groups[mesh.numbers[dimension, name]])
        elif same_letters:
            members.append(groups[same_letters[0]])
        else:
            kind = "surface group" if dimension == 2 else "boundary"
            choices = [*groups] if dimension == 2 else [*groups, "top"]
            raise InputError(f'there is no {kind} "{name}". {spelling_hint(name, dict.fromkeys(choices))}', where)
    return np.unique(np.concatenate(members))


def outer_boundaries(mesh: Mesh) -> dict[str, Ints]:
    """Return the sides on the "left", "right" and "base" of an uncut mesh. The edges of holes are in none of these."""
    sides = np.flatnonzero(mesh.facing_side < 0)
    nodes = mesh.side_nodes(sides)
    x = mesh.points[nodes, 0]  # (n, 3): at the start, end and middle of each side
    on_left = np.abs(x - x.min()).max(axis=1) < mesh.tolerance
    on_right = np.abs(x - x.max()).max(axis=1) < mesh.tolerance

    # The base is the unbroken chain of downward-facing or vertical sides that passes through the lowest of them.
    candidates = np.flatnonzero((mesh.normals(sides)[:, 1] < _VERTICAL_TOLERANCE) & ~on_left & ~on_right)
    chain = components(len(mesh.points), nodes[candidates, :2])[nodes[candidates, 0]]
    y = mesh.points[nodes[candidates, 2], 1]
    lowest_chains = chain[y <= y.min() + mesh.tolerance]
    base = candidates[np.isin(chain, lowest_chains)]

    # A vertical face at either end of that chain, such as the toe of a cut, is not part of the base.
    facing_down = base[mesh.normals(sides[base])[:, 1] < -_VERTICAL_TOLERANCE]
    x_first = x[facing_down].min() + mesh.tolerance
    x_last = x[facing_down].max() - mesh.tolerance
    base = base[(x[base, 2] > x_first) & (x[base, 2] < x_last)]
    return {"left": sides[on_left], "right": sides[on_right], "base": sides[base]}


def sides_along(mesh: Mesh, line: Floats) -> Ints:
    """Return the sides whose three nodes all lie on a polyline, which is given by its (n, 2) points."""
    polyline = shapely.LineString(line)
    low, high = np.reshape(polyline.bounds, (2, 2))
    middles = mesh.points[mesh.cells[:, VERTICES:].ravel()]
    margin = 4 * mesh.tolerance
    # The bounding box rules out most sides cheaply.
    nearby = np.flatnonzero(((middles >= low - margin) & (middles <= high + margin)).all(axis=1))
    nodes = shapely.points(mesh.points[mesh.side_nodes(nearby)])
    return nearby[shapely.dwithin(nodes, polyline, margin).all(axis=1)]


def points_within(
    mesh: Mesh, points: Floats, x: Sequence[float] | None = None, y: Sequence[float] | None = None
) -> Bools:
    """Return which of the points (..., 2) lie in the ranges of `x` and `y`, to the mesh's tolerance.

    A range runs from its least value to its greatest. A range that is omitted or empty sets no limit.
    """
    inside = np.ones(points.shape[:-1], bool)
    for axis, limits in enumerate((x, y)):
        if limits:
            inside &= np.abs(points[..., axis] - np.mean(limits)) <= np.ptp(limits) / 2 + mesh.tolerance
    return inside
