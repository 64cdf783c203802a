"""The stretch of ground in which pumping from a pit lowers the pore pressure.

The water outside a pit stays up. Behind a wall, and below its toe on that side, the pressure is not changed at all.
Where a side of the pit has no wall, the water table is held at its level right up to the pit's edge.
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


class Enclosure(NamedTuple):
    """Two sets of elements, by where their centroids lie."""

    inside: Bools  # between the pit's walls, or its edges where it has none
    reached: Bools  # those, and the ground beside an edge that has no wall


def enclosure(model: Model, state: State, faces: Ints, drawdown: float, wet: Bools) -> Enclosure:
    """Return the ground round one pit, from the `faces` through which it draws water and its `drawdown` in m.

    `wet` marks the elements that are saturated before any pumping.
    """
    x, y = model.mesh.centroids.T
    pit_x = model.mesh.points[model.mesh.side_nodes(faces), 0]
    inside, reached = np.ones(len(x), bool), np.ones(len(x), bool)
    for sign in (-1, 1):
        edge = (sign * pit_x).max()
        wall = _retaining_wall(model, state, sign, (sign * pit_x).min(), edge, wet)
        limit = edge if wall is None else np.interp(y, *wall)
        inside &= sign * x < limit
        reached &= sign * x < (limit if wall is not None else edge + _REACH * drawdown)
    return Enclosure(inside, reached)


def _retaining_wall(model: Model, state: State, sign: int, far_edge: float, edge: float, wet: Bools) -> Floats | None:
    """Return the wall that holds back the water on one side of a pit, as rows of y and of `sign` times x.

    `edge` and `far_edge` are the pit's two edges in that same coordinate. The wall is the nearest barrier that
    reaches up to the water table, and that whose distance from the edge is at most its own height. Plates and cut-offs
    that touch count as one wall.
    """
    mesh = model.uncut
    sides = barriers(model, state)
    sides = sides[sign * mesh.points[mesh.side_nodes(sides)[:, 2], 0] > (far_edge + edge) / 2]
    ends = mesh.side_nodes(sides)[:, :2]
    chain = components(mesh.vertex_count, ends)[ends[:, 0]]
    steep = np.abs(mesh.normals(sides)[:, 0]) > 0.3
    rim = mesh.rim(wet)
    at_water_table = np.isin(ends, mesh.side_nodes(rim[mesh.normals(rim)[:, 1] > 0.1])).any(axis=1)
    at_water_table |= ~wet[sides // SIDES]
    sides, ends, chain = sides[steep], ends[steep], chain[steep]
    piece, segments = components(mesh.vertex_count, ends)[ends[:, 0]], mesh.points[ends] * [sign, 1]
    tops = np.full(mesh.vertex_count, -np.inf)
    np.maximum.at(tops, piece, segments[..., 1].max(axis=1))
    candidates = []
    for label in np.unique(piece[at_water_table[steep]]):
        own = piece == label
        # A stepped wall goes on below itself. A second wall at the same depth, tied to it by a slab, is not part of it.
        below = (chain == chain[own][0]) & (tops[piece] < segments[own][..., 1].min() + 1e-3)
        wall = _outer_face(segments[own | below])
        gap = wall[1].max() - edge
        if -1e-3 < gap <= np.ptp(wall[0]):
            candidates.append((gap, wall))
    return min(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _outer_face(segments: Floats) -> Floats:
    """Return rows of y and of the greatest x that these sloping segments (n, 2 ends, 2) have at that level."""
    (x0, y0), (x1, y1) = segments.transpose(1, 2, 0)
    marks = np.unique(segments[..., 1].round(6))
    levels = np.sort(np.concatenate([marks[:-1] + 1e-5, marks[1:] - 1e-5]))
    share = (levels[:, None] - y0) / (y1 - y0)
    x = np.where((share >= 0) & (share <= 1), x0 + share * (x1 - x0), -np.inf).max(axis=1)
    return np.array([levels, x])[:, np.isfinite(x)]
