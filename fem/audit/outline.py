"""The outline of the soil in a stage's reported fields: the sides of the triangles that have no soil beyond them.

The audit applies loads and water pressure to these sides. It finds them from the coordinates alone, since the reported
mesh has doubled nodes between materials. Lengths are in m, pressures in kPa and forces in kN.
"""

from functools import cached_property

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.audit.site import ON_LINE
from fem.results import Fields

_SIDES = np.array([[0, 1, 3], [1, 2, 4], [2, 0, 5]])  # the start, end and middle node of each side of a cell
_GRID = 1e-5  # m: points that round to the same multiple of this are one point
SAMPLES = (np.arange(8) + 0.5) / 8  # the shares of a side's length at which a pressure on that side is read


def point_keys(points: Floats) -> Ints:
    """Return a hash for each point (..., 2): one integer, which is the same for points that coincide."""
    # The odd offset keeps round coordinates away from the limits of rounding.
    x, y = np.moveaxis(np.floor(points / _GRID + 0.3183).astype(np.int64), -1, 0)
    return x * 2_654_435_761 + y


def line_keys(starts: Floats, ends: Floats) -> Ints:
    """Return a hash for each line from a start to an end. The reversed line has a different hash."""
    return point_keys(starts) * 1_000_003 + point_keys(ends)


def out_of_plane_length(x: Floats, axisymmetric: bool) -> Floats:
    """Return the length of the model out of its plane at `x`: one metre, or in axisymmetry the whole circle."""
    return 2 * np.pi * x if axisymmetric else np.ones_like(x)


class Outline:
    """The sides of the cells that have no soil beyond them. From its start to its end, each has the soil on its left.

    Attributes
    ----------
    nodes
        The start, end and middle node of each side, as (sides, 3).
    cell
        The cell to which each side belongs.
    starts, ends, middles
        The coordinates of those three nodes, each as (sides, 2).
    """

    def __init__(self, fields: Fields, axisymmetric: bool) -> None:
        self.fields = fields
        self.axisymmetric = axisymmetric
        all_nodes = fields.cells[:, _SIDES].reshape(-1, 3)
        all_starts = fields.points[all_nodes[:, 0]]
        all_ends = fields.points[all_nodes[:, 1]]
        self._sorted_side_keys = np.sort(line_keys(all_starts, all_ends))
        # A neighbouring cell has the same side, in the reverse direction.
        exposed = np.flatnonzero(~self.has_soil_on_left(all_ends, all_starts))
        self.nodes = all_nodes[exposed]
        self.cell = exposed // len(_SIDES)
        self.starts, self.ends, self.middles = fields.points[self.nodes.T]

    def has_soil_on_left(self, starts: Floats, ends: Floats) -> Bools:
        """Return whether each line, from a start to an end, is the side of a cell that lies on the line's left."""
        keys = line_keys(starts, ends)
        places = np.minimum(np.searchsorted(self._sorted_side_keys, keys), len(self._sorted_side_keys) - 1)
        return self._sorted_side_keys[places] == keys

    @cached_property
    def normals(self) -> Floats:
        """The normal (sides, 2) that points out of the soil. Each is as long as its side, and not a unit vector."""
        return (self.ends - self.starts)[:, ::-1] * [1, -1]

    @cached_property
    def sample_points(self) -> Floats:
        """The points (sides, samples, 2) at which pressures are read."""
        return self.starts[:, None] + SAMPLES[:, None] * (self.ends - self.starts)[:, None]

    def at_samples(self, nodal: Floats) -> Floats:
        """Return a nodal field at the sample points (sides, samples), on the parabola through each side's nodes."""
        s = SAMPLES
        shape_functions = np.array([(1 - s) * (1 - 2 * s), s * (2 * s - 1), 4 * s * (1 - s)])
        return nodal[self.nodes] @ shape_functions

    def pressure_forces(self, pressure: Floats) -> Floats:
        """Return the force (sides, 2) on each side, from a pressure on the soil that is given at the sample points."""
        weighted = pressure * out_of_plane_length(self.sample_points[..., 0], self.axisymmetric)
        return -weighted.mean(axis=1)[:, None] * self.normals

    def within(self, x_range: tuple[float, float] | None, y_range: tuple[float, float] | None) -> Bools:
        """Return whether the middle of each side lies within these ranges of x and y. A range of None has no ends."""
        inside = np.ones(len(self.middles), bool)
        for limits, coordinate in zip((x_range, y_range), self.middles.T, strict=True):
            if limits:
                inside &= (coordinate > limits[0] - ON_LINE) & (coordinate < limits[1] + ON_LINE)
        return inside

    @cached_property
    def in_hole(self) -> Bools:
        """Whether each side bounds a hole in the soil, such as a tunnel. The loop round a hole runs clockwise."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        _, vertices = np.unique(point_keys(np.array([self.starts, self.ends])), return_inverse=True)
        first, second = vertices.reshape(2, -1)
        vertex_count = vertices.max() + 1
        graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(vertex_count, vertex_count))
        _, loop_of_vertex = connected_components(graph, directed=False)
        loop = loop_of_vertex[first]
        # The shoelace formula gives twice the area of each loop, which is negative for a clockwise one.
        x0, y0 = (self.starts - self.starts[0]).T
        x1, y1 = (self.ends - self.starts[0]).T
        return np.bincount(loop, x0 * y1 - x1 * y0)[loop] < 0
