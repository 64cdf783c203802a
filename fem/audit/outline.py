"""The edges of the soil in a stage's reported fields."""

from functools import cached_property

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.results import Fields

_SIDES = np.array([[0, 1, 3], [1, 2, 4], [2, 0, 5]])  # the start, end and middle node of each side of a cell
_GRID = 1e-5  # m: points that round to the same multiple of this are one point
SAMPLES = (np.arange(8) + 0.5) / 8  # where a pressure is read along a side


def point_keys(points: Floats) -> Ints:
    """Return one integer for each point (..., 2), which is the same for points that coincide."""
    # The odd offset keeps round coordinates away from the limits of rounding.
    x, y = np.moveaxis(np.floor(points / _GRID + 0.3183).astype(np.int64), -1, 0)
    return x * 2_654_435_761 + y


def line_keys(starts: Floats, ends: Floats) -> Ints:
    """Return one integer for each line, which depends on its direction."""
    return point_keys(starts) * 1_000_003 + point_keys(ends)


def volume_factor(x: Floats, axisymmetric: bool) -> Floats:
    """Return the length out of the plane at x: one metre, or the whole circle."""
    return 2 * np.pi * x if axisymmetric else np.ones_like(x)


class Outline:
    """The sides of the cells that have no soil beyond them. Each has its soil on its left."""

    def __init__(self, fields: Fields, axisymmetric: bool) -> None:
        self.fields, self.axisymmetric = fields, axisymmetric
        nodes = fields.cells[:, _SIDES].reshape(-1, 3)
        starts, ends = fields.points[nodes[:, 0]], fields.points[nodes[:, 1]]
        self.all_keys = np.sort(line_keys(starts, ends))
        exposed = np.flatnonzero(~self.has_soil_on_left(ends, starts))
        self.nodes, self.cell = nodes[exposed], exposed // len(_SIDES)
        self.starts, self.ends, self.middles = fields.points[self.nodes.T]

    def has_soil_on_left(self, starts: Floats, ends: Floats) -> Bools:
        """Return the lines that are the side of a cell which lies on their left."""
        keys = line_keys(starts, ends)
        return self.all_keys[np.minimum(np.searchsorted(self.all_keys, keys), len(self.all_keys) - 1)] == keys

    @cached_property
    def normals(self) -> Floats:
        """The outward normal of each side, as long as the side."""
        return (self.ends - self.starts)[:, ::-1] * [1, -1]

    @cached_property
    def sample_points(self) -> Floats:
        """The points (sides, samples, 2) at which pressures are read."""
        return self.starts[:, None] + SAMPLES[:, None] * (self.ends - self.starts)[:, None]

    def along(self, nodal: Floats) -> Floats:
        """Return a field at the sample points, on the parabola through each side's three nodes."""
        s = SAMPLES
        return nodal[self.nodes] @ np.array([(1 - s) * (1 - 2 * s), s * (2 * s - 1), 4 * s * (1 - s)])

    def push(self, pressure: Floats) -> Floats:
        """Return the force (sides, 2) on each side, of a pressure that is given at the sample points."""
        weighted = pressure * volume_factor(self.sample_points[..., 0], self.axisymmetric)
        return -weighted.mean(axis=1)[:, None] * self.normals

    @cached_property
    def in_hole(self) -> Bools:
        """The sides that bound a hole in the soil. Such a loop runs clockwise."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        _, vertices = np.unique(point_keys(np.array([self.starts, self.ends])), return_inverse=True)
        first, second = vertices.reshape(2, -1)
        graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(vertices.max() + 1,) * 2)
        loop = connected_components(graph, directed=False)[1][first]
        (x0, y0), (x1, y1) = (self.starts - self.starts[0]).T, (self.ends - self.starts[0]).T
        return np.bincount(loop, x0 * y1 - x1 * y0)[loop] < 0
