"""The extent of the ground in which pumping from a pit lowers the pore pressure.

The water outside a pit is assumed to stay up. Behind a wall, and below its toe on that side, the pressure does not
change at all. Where the pit has no wall, the water table is held at its level right up to the pit's edge, and water
flows under it from some way off. `fem.model.water.pumping` solves the flow within this ground.

A side is one edge of one element. A barrier is a watertight plate or cut-off. The left and the right of a pit are
treated alike by using the outward coordinate, which is x on the right and -x on the left.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.barriers import barriers
from fem.triangle import SIDES

# Beyond an edge without a wall, the flow is followed for this many times the drawdown. Under a water table that is
# held, the fall of head decays with the square of the distance, so little is left there.
_REACH = 5.0
_WALL_NORMAL = 0.3  # a barrier is a wall, and not a slab, where the x component of its unit normal exceeds this
_TOP_NORMAL = 0.1  # a side is part of the water table where the y component of its unit normal exceeds this
_TOUCHING = 1e-3  # m: positions that differ by less are the same
_BESIDE_CORNER = 1e-5  # m: a wall's line is read this far above and below each corner, so that it may step there


class Enclosure(NamedTuple):
    """The ground round a pumped pit, as two masks of elements. An element counts by where its centroid lies."""

    inside: Bools  # between the pit's walls, or between its edges where it has no wall; at any depth
    reached: Bools  # the elements `inside`, and those beyond an edge without a wall from which water is drawn


def enclosure(model: Model, state: State, faces: Ints, drawdown: float, wet: Bools) -> Enclosure:
    """Return the ground round one pit, from the sides `faces` through which it draws water and its `drawdown` in m.

    `wet` marks the elements that are saturated before any pumping.
    """
    x, y = model.mesh.centroids.T
    pit_x = model.mesh.points[model.mesh.side_nodes(faces), 0]
    inside = np.ones(len(x), bool)
    reached = np.ones(len(x), bool)
    for outward in (-1, 1):
        edge = (outward * pit_x).max()
        opposite_edge = (outward * pit_x).min()
        wall = _retaining_wall(model, state, outward, opposite_edge, edge, wet)
        if wall is None:
            inside &= outward * x < edge
            reached &= outward * x < edge + _REACH * drawdown
        else:
            in_front_of_wall = outward * x < np.interp(y, *wall)
            inside &= in_front_of_wall
            reached &= in_front_of_wall
    return Enclosure(inside, reached)


def _retaining_wall(
    model: Model, state: State, outward: int, opposite_edge: float, edge: float, wet: Bools
) -> Floats | None:
    """Return the wall that holds back the water on the left (`outward` = -1) or the right (1) of a pit, or None.

    The result has a row of elevations and a row of the wall's outward coordinate at each. `edge` and `opposite_edge`
    are the pit's two edges in that same coordinate. The wall is the nearest barrier that reaches up to the water table,
    and whose distance from the edge is at most its own height. Plates and cut-offs that touch count as one wall.
    """
    mesh = model.uncut  # in which barriers that touch share their nodes
    sides = barriers(model, state)
    middle_x = mesh.points[mesh.side_nodes(sides)[:, 2], 0]
    sides = sides[outward * middle_x > (opposite_edge + edge) / 2]
    ends = mesh.side_nodes(sides)[:, :2]
    structure = components(mesh.vertex_count, ends)[ends[:, 0]]  # a label shared by walls and slabs that touch

    wet_rim = mesh.boundary_sides(wet)
    water_table_nodes = mesh.side_nodes(wet_rim[mesh.normals(wet_rim)[:, 1] > _TOP_NORMAL])
    reaches_water_table = np.isin(ends, water_table_nodes).any(axis=1) | ~wet[sides // SIDES]

    # Leave out the slabs. What is left falls into stretches of wall.
    is_wall = np.abs(mesh.normals(sides)[:, 0]) > _WALL_NORMAL
    ends = ends[is_wall]
    structure = structure[is_wall]
    stretch = components(mesh.vertex_count, ends)[ends[:, 0]]
    segments = mesh.points[ends] * [outward, 1]
    top_of_stretch = np.full(mesh.vertex_count, -np.inf)
    np.maximum.at(top_of_stretch, stretch, segments[..., 1].max(axis=1))

    nearest_wall = None
    least_gap = np.inf
    for label in np.unique(stretch[reaches_water_table[is_wall]]):
        in_stretch = stretch == label
        toe_level = segments[in_stretch][..., 1].min()
        # A stepped wall goes on below itself. A second wall at the same depth, tied to it by a slab, is not part of it.
        continues_below = (structure == structure[in_stretch][0]) & (top_of_stretch[stretch] < toe_level + _TOUCHING)
        wall = _outer_face(segments[in_stretch | continues_below])
        gap = wall[1].max() - edge
        height = np.ptp(wall[0])
        if -_TOUCHING < gap <= height and gap < least_gap:
            nearest_wall = wall
            least_gap = gap
    return nearest_wall


def _outer_face(segments: Floats) -> Floats:
    """Return a row of elevations, and a row of the greatest x that the sloping `segments` (n, 2, 2) have at each."""
    (x0, y0), (x1, y1) = segments.transpose(1, 2, 0)
    corner_levels = np.unique(segments[..., 1].round(6))
    levels = np.sort(np.concatenate([corner_levels[:-1] + _BESIDE_CORNER, corner_levels[1:] - _BESIDE_CORNER]))
    along = (levels[:, None] - y0) / (y1 - y0)
    x = np.where((along >= 0) & (along <= 1), x0 + along * (x1 - x0), -np.inf).max(axis=1)
    return np.array([levels, x])[:, np.isfinite(x)]
