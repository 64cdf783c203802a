"""Geometry and integration on three-node lines, which are the sides of triangles and the axes of beams.

The nodes of a line are in the order (start, end, middle). A position on it is a reference coordinate, which is 0 at the
start and 1 at the end. The sides of a triangle run anticlockwise round it, and are numbered as `fem.triangle`
describes.
"""

from typing import NamedTuple

import numpy as np
from skfem import ElementLineP2

from fem.arrays import Floats, Ints
from fem.elements.space import Space, node_dofs

LINE_NODES = np.array([0.0, 1.0, 0.5])  # the reference coordinates of the nodes
SIMPSON = np.array([1, 1, 4]) / 6  # the weights of Simpson's rule at those nodes

# A side that lies across an axis is given this extent along it, in m, to avoid a division by zero.
_LEAST_EXTENT = 1e-12
# A range is widened by this much, in m, so that such a side is inside it when it lies exactly on a limit.
_RANGE_MARGIN = 1e-11


def gauss(count: int) -> tuple[Floats, Floats]:
    """Return the positions and the weights of Gauss's rule with `count` points, on the interval from 0 to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


class LinePoints(NamedTuple):
    """The shape functions and the geometry of three-node lines, at some points along each line."""

    values: Floats  # (lines, points, 3): the shape function of each node
    slopes: Floats  # (lines, points, 3): their derivatives by the distance along the line, in 1/m
    xy: Floats  # (lines, points, 2): coordinates, in m
    tangents: Floats  # (lines, points, 2): unit vectors, from the start toward the end
    stretch: Floats  # (lines, points): the Jacobian, in m per unit of the reference coordinate

    @property
    def normals(self) -> Floats:
        """The unit normals (lines, points, 2). They point to the right, which is outward on the side of a triangle."""
        return self.tangents[..., ::-1] * [1, -1]


def line_points(nodes: Floats, at: Floats) -> LinePoints:
    """Evaluate lines with the node coordinates `nodes` (lines, 3, 2) at the reference coordinates `at`.

    `at` has the shape (points,) if it is the same for all lines, or else (lines, points).
    """
    at = np.broadcast_to(at, (len(nodes), at.shape[-1]))
    basis = [ElementLineP2().lbasis(at[None], node) for node in range(3)]
    values = np.stack([value for value, _ in basis], axis=-1)
    derivatives = np.stack([gradient[0] for _, gradient in basis], axis=-1)
    tangents = derivatives @ nodes
    jacobian = np.linalg.norm(tangents, axis=2)
    return LinePoints(
        values=values,
        slopes=derivatives / jacobian[..., None],
        xy=values @ nodes,
        tangents=tangents / jacobian[..., None],
        stretch=jacobian,
    )


def _crossings(coordinates: Floats, limits: tuple[float, float]) -> Floats:
    """Return the reference coordinates (2, lines) at which each line's chord enters and leaves a range of x or of y.

    `coordinates` holds that coordinate of the nodes (lines, 3). The results are kept between 0 and 1.
    """
    start = coordinates[:, 0]
    extent = coordinates[:, 1] - start
    extent = np.where(np.abs(extent) < _LEAST_EXTENT, _LEAST_EXTENT, extent)
    distances = np.array(limits)[:, None] - start + [[-_RANGE_MARGIN], [_RANGE_MARGIN]]
    return np.sort(distances / extent, axis=0).clip(0, 1)


class Boundary:
    """A rule for integrating over some `sides` of the mesh, with three Gauss points on each.

    If the range `x` or `y` is given, in m, each side is cut to its part within the range, so a load need not end at a
    node. Nodal forces are in kN/m in plane strain, and in kN for the whole circle in axisymmetry.
    """

    nodes: Ints  # (sides, 3): the numbers of the nodes of each side
    points: LinePoints  # the Gauss points
    weights: Floats  # (sides, 3): the area that each Gauss point stands for, in m2 (per metre, in plane strain)

    def __init__(
        self, space: Space, sides: Ints, x: tuple[float, float] | None = None, y: tuple[float, float] | None = None
    ) -> None:
        self.nodes = space.mesh.side_nodes(sides)
        xy = space.mesh.points[self.nodes]
        low = np.zeros(len(sides))
        high = np.ones(len(sides))
        for axis, limits in enumerate((x, y)):
            if limits:
                enters, leaves = _crossings(xy[:, :, axis], limits)
                low = np.maximum(low, enters)
                high = np.minimum(high, leaves)
        fraction = np.maximum(high - low, 0)[:, None]
        positions, weights = gauss(3)
        self.points = line_points(xy, low[:, None] + fraction * positions)
        self.weights = fraction * weights * self.points.stretch * space.circumference_at(self.points.xy[..., 0])

    def interpolate(self, values: Floats) -> Floats:
        """Return a field at the Gauss points (sides, 3), from its `values` at the nodes of each side (sides, 3)."""
        return np.einsum("eqi,ei->eq", self.points.values, values)

    def traction(self, traction: Floats, size: int) -> Floats:
        """Return the load vector, of length `size`, for a traction in kPa at the Gauss points (sides, 3, [x, y])."""
        nodal_forces = np.einsum("eqi,eq,eqd->eid", self.points.values, self.weights, traction)
        return np.bincount(node_dofs(self.nodes).ravel(), nodal_forces.ravel(), size).astype(float)

    def pressure(self, pressure: Floats, size: int) -> Floats:
        """Return the load vector for a pressure on the elements, given in kPa at the Gauss points (sides, 3)."""
        return self.traction(-pressure[..., None] * self.points.normals, size)
