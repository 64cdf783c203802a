"""Vertical lines through the mesh, from many points at once: what they cross, and sums along them.

These serve the overburden stress and the checks against uplift. A side is one edge of one element: edge k of element e
is side 3 e + k. Curved sides are taken as straight. A zone is any set of elements that share an integer label.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing import Mesh
from fem.triangle import SIDES

_BEHIND = 1e-3  # of an element's size: a side that is only this far behind a point still counts as ahead of it
_INSET = 1e-5  # the fraction of the way to its element's centroid by which `inner_nodes` moves a node


class Crossings(NamedTuple):
    """The places where vertical lines cross sides. Each array has one entry for each crossing."""

    side: Ints  # the side that is crossed
    point: Ints  # the index of the vertical line, or of the point from which it starts
    level: Floats  # the elevation of the crossing, in m
    along: Floats  # the position of the crossing on the side, from 0 at its start to 1 at its end
    sign: Floats  # 1 if the side is the top of its element, and -1 if it is the bottom


def crossings(mesh: Mesh, sides: Ints, x: Floats) -> Crossings:
    """Return every crossing of the `sides` by the vertical lines at `x`. A line beyond the mesh moves to its edge."""
    (x0, y0), (x1, y1) = mesh.points[mesh.side_nodes(sides)[:, :2]].transpose(1, 2, 0)
    x = np.clip(x, mesh.points[:, 0].min(), mesh.points[:, 0].max() - mesh.tolerance)

    # Among the lines sorted by x, each side is crossed by those from `first` up to, but not including, `stop`.
    by_x = np.argsort(x)
    first, stop = np.searchsorted(x[by_x], [np.minimum(x0, x1), np.maximum(x0, x1)])
    counts = stop - first
    side = np.repeat(np.arange(len(sides)), counts)
    line = by_x[np.arange(len(side)) - np.repeat(np.cumsum(counts) - stop, counts)]

    along = (x[line] - x0[side]) / (x1 - x0)[side]
    level = y0[side] + along * (y1 - y0)[side]
    # Elements run anticlockwise, so the top of an element runs from right to left.
    return Crossings(sides[side], line, level, along, np.sign(x0 - x1)[side])


def next_side(mesh: Mesh, sides: Ints, points: Floats, upward: bool) -> Crossings:
    """Return the nearest of the `sides` straight above each of the `points` (n, 2), or below it if not `upward`.

    Only a side through which the line leaves that side's element counts. A point with no such side has no entry.
    """
    crossing = crossings(mesh, sides, points[:, 0])
    direction = 1 if upward else -1
    distance = direction * (crossing.level - points[crossing.point, 1])
    order = np.lexsort((distance, crossing.point))
    is_ahead = distance[order] > -_BEHIND * mesh.sizes[crossing.side[order] // SIDES]
    is_exit = crossing.sign[order] == direction
    order = order[is_ahead & is_exit]
    _, first_of_each_point = np.unique(crossing.point[order], return_index=True)
    nearest = order[first_of_each_point]
    return Crossings(*(values[nearest] for values in crossing))


def zone_edges(mesh: Mesh, zone: Ints) -> Ints:
    """Return the sides at which the elements' `zone` changes or the mesh ends. Elements with zone < 0 are left out."""
    zone_of_side = np.repeat(zone, SIDES)
    zone_ends = (mesh.facing_side < 0) | (zone[mesh.facing_side // SIDES] != zone_of_side)
    return np.flatnonzero((zone_of_side >= 0) & zone_ends)


def sum_above(mesh: Mesh, zone: Ints, density: Floats, points: Floats) -> Floats:
    """Return the integral of `density` up a vertical line from each of the `points` (n, 2).

    `density` has a value for each element, which must be constant within each `zone`. Elements with zone < 0 add
    nothing. A unit weight in kN/m3 gives the overburden stress in kPa.
    """
    crossing = crossings(mesh, zone_edges(mesh, zone), points[:, 0])
    height = np.maximum(crossing.level - points[crossing.point, 1], 0)
    return np.bincount(crossing.point, crossing.sign * density[crossing.side // SIDES] * height, len(points))


def inner_nodes(mesh: Mesh, cells: Bools) -> Floats:
    """Return the six nodes of each element in the mask `cells`, as points with shape (6 n, 2).

    Each node is moved just inside its element, so that a vertical line from it runs along no side.
    """
    nodes = mesh.points[mesh.cells[cells]]
    return (nodes + _INSET * (mesh.centroids[cells, None] - nodes)).reshape(-1, 2)
