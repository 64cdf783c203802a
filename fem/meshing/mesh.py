"""The mesh: six-node triangles, with named groups of elements and of edges. Coordinates are in m.

An element's nodes 0, 1 and 2 are its corners, anticlockwise. Nodes 3, 4 and 5 are the middles of its edges 0-1, 1-2
and 2-0.

A side is one edge of one element, numbered 3 * element + edge. Along a side, its element is on the left and its outward
normal points to the right. An edge inside the mesh has two sides, one for each element, and a group of edges lists
both of them.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from skfem import ElementTriP2, MeshTri2

from fem.arrays import Bools, Floats, Ints
from fem.triangle import NODES, SIDES, VERTICES

SIDE_NODES = np.array([[0, 1, 3], [1, 2, 4], [2, 0, 5]])  # an element's nodes at each side's start, end and middle
REFERENCE_NODES = ElementTriP2.doflocs  # (6, 2): the nodes of the reference triangle (0, 0), (1, 0), (0, 1)

_CENTROID_WEIGHTS = np.repeat([-1 / 9, 4 / 9], VERTICES)  # the shape functions at the reference triangle's centroid
_RELATIVE_TOLERANCE = 1e-8  # points coincide if they are closer than this fraction of the mesh's extent,
_LEAST_TOLERANCE = 3e-6  # or than this many m, which covers the rounding of a section's corners to micrometres
_FOLDED_JACOBIAN = 0.02  # the least Jacobian determinant allowed, over the area; a straight element has 2


def shape_functions(local: Floats) -> tuple[Floats, Floats]:
    """Return the (n, 6) values and (n, 6, 2) gradients of the shape functions at (n, 2) reference coordinates.

    The gradients are with respect to the reference coordinates, not to x and y.
    """
    values, gradients = zip(*(ElementTriP2().lbasis(local.T, i) for i in range(NODES)), strict=True)
    return np.array(values).T, np.array(gradients).transpose(2, 0, 1)


def on_sides(values: Floats, sides: Ints) -> Floats:
    """Return the (sides, 3, ...) values at each side's start, end and middle, from (elements, 6, ...) nodal values."""
    return values[sides[:, None] // SIDES, SIDE_NODES[sides % SIDES]]


def components(count: int, pairs: Ints) -> Ints:
    """Return the connected component of each of `count` items, in the graph whose links are the (n, 2) `pairs`."""
    graph = coo_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def edge_keys(pairs: Ints) -> Ints:
    """Return one integer that identifies each (..., 2) pair of vertices, whichever of the two comes first."""
    a = pairs[..., 0].astype(np.int64)
    b = pairs[..., 1].astype(np.int64)
    return np.minimum(a, b) << 32 | np.maximum(a, b)


class _FastMeshTri2(MeshTri2):
    """scikit-fem's quadratic triangle mesh, with a quicker way to number its facets (edges)."""

    @staticmethod
    def build_entities(t: Ints, indices: list[list[int]], sort: bool = True) -> tuple[Ints, Ints]:
        """Return each facet's vertices and each element's facets, in the same order as scikit-fem does.

        Sorting one integer for each facet is ten times quicker than scikit-fem's sort of pairs.
        """
        keys, facets = np.unique(edge_keys(np.stack([t[i].T for i in indices])), return_inverse=True)
        return np.array([keys >> 32, keys & 0xFFFFFFFF], np.int32), facets.reshape(len(indices), -1)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh of six-node triangles.

    Nodes are numbered as scikit-fem numbers a quadratic field: all the vertices first, then the midside nodes. A side
    is one edge of one element, numbered 3 * element + edge.

    Attributes
    ----------
    topology
        The same mesh as a scikit-fem object.
    points
        The (nodes, 2) positions x and y, in m.
    cells
        The (elements, 6) node numbers: three corners, anticlockwise, then the three midside nodes.
    facing_side
        For each side, the neighbouring element's side on the same edge, or -1 on the boundary. Two sides still face
        each other here after the mesh has been cut between them.
    regions
        The elements in each named surface group.
    edges
        The sides in each named line group.
    numbers
        The name of each group of a mesh file, by the group's dimension and its number as text.
    notes
        What was changed or left out when a mesh file was read.
    split
        How many quadrilaterals of a mesh file became two elements each.
    """

    topology: MeshTri2
    points: Floats
    cells: Ints
    facing_side: Ints
    regions: dict[str, Ints] = field(default_factory=dict)
    edges: dict[str, Ints] = field(default_factory=dict)
    numbers: dict[tuple[int, str], str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    split: int = 0

    @classmethod
    def build(cls, corners: Ints, coordinates: Floats) -> "Mesh":
        """Return a mesh without groups, from each element's corner labels and node positions.

        `corners` is (elements, 3), anticlockwise; corners with the same integer label become one vertex. `coordinates`
        is (elements, 6, 2), in m. The elements keep their order.
        """
        labels, first_use, label_index = np.unique(corners, return_index=True, return_inverse=True)
        vertex_of_label = np.argsort(np.argsort(first_use))  # in the order in which the elements first use them
        vertices = np.ascontiguousarray(vertex_of_label[label_index].reshape(-1, VERTICES).T)
        topology = _FastMeshTri2(np.zeros((2, len(labels))), vertices)
        cells = np.vstack([vertices, len(labels) + topology.t2f]).T.astype(np.int32, order="C")
        points = np.empty((len(labels) + topology.facets.shape[1], 2))
        points[cells] = coordinates
        topology.doflocs = np.ascontiguousarray(points.T)

        # Two sides face each other if they have the same midside node, so sorting by that node puts them together.
        middles = cells[:, VERTICES:].ravel()
        order = np.argsort(middles, kind="stable")
        pair_starts = np.flatnonzero(middles[order][1:] == middles[order][:-1])
        first, second = order[pair_starts], order[pair_starts + 1]
        across = np.full(len(middles), -1)
        across[first] = second
        across[second] = first
        return cls(topology, points, cells, across)

    @cached_property
    def vertex_count(self) -> int:
        """The number of corner nodes. They come before the midside nodes in `points`."""
        return int(self.cells[:, :VERTICES].max()) + 1

    @cached_property
    def corners(self) -> Floats:
        """The (elements, 3, 2) positions of the corners, in m."""
        return self.points[self.cells[:, :VERTICES]]

    @cached_property
    def centroids(self) -> Floats:
        """The (elements, 2) positions, in m, to which the reference triangle's centroid maps."""
        return np.einsum("i,eid->ed", _CENTROID_WEIGHTS, self.points[self.cells])

    @cached_property
    def areas(self) -> Floats:
        """Each element's exact area, in m2: the straight triangle, plus a parabolic segment on each curved side."""
        z = (self.points @ [1, 1j])[self.cells]  # as x + iy, so that Im(conj(a) b) is the cross product of a and b
        start, end, middle = (z[:, nodes] for nodes in SIDE_NODES.T)
        segments = ((middle - start).conj() * (end - start)).imag.sum(axis=1) * 2 / 3
        triangles = ((z[:, 1] - z[:, 0]).conj() * (z[:, 2] - z[:, 0])).imag / 2
        return triangles + segments

    @cached_property
    def sizes(self) -> Floats:
        """The longest distance between two corners of each element, in m."""
        corners = self.corners @ [1, 1j]
        return np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1)

    @cached_property
    def tolerance(self) -> float:
        """The distance, in m, below which two points count as the same."""
        return max(_RELATIVE_TOLERANCE * float(np.ptp(self.points, axis=0).max()), _LEAST_TOLERANCE)

    def side_nodes(self, sides: Ints) -> Ints:
        """Return the (n, 3) nodes at the start, end and middle of the given sides."""
        return on_sides(self.cells, sides)

    def normals(self, sides: Ints) -> Floats:
        """Return the (n, 2) outward unit normals of the given sides. A curved side has the normal of its chord."""
        start, end, _ = self.points[self.side_nodes(sides)].transpose(1, 0, 2)
        chord = end - start
        return chord[:, ::-1] * [1, -1] / np.linalg.norm(chord, axis=1, keepdims=True)

    def boundary_sides(self, inside: Bools) -> Ints:
        """Return the boundary of the elements marked `inside`: those of their sides that face no marked element."""
        faces_outside = (self.facing_side < 0) | ~inside[self.facing_side // SIDES]
        return np.flatnonzero(np.repeat(inside, SIDES) & faces_outside)

    def mask(self, elements: Ints) -> Bools:
        """Return a flag for every element of the mesh, which is true for the given element numbers."""
        mask = np.zeros(len(self.cells), bool)
        mask[elements] = True
        return mask

    def folded(self) -> Bools:
        """Return which elements are turned inside out, or nearly so, by their curved sides."""
        near_nodes = 0.9 * REFERENCE_NODES + 0.1 / 3  # a tenth of the way from each node to the centroid
        _, gradients = shape_functions(near_nodes)
        x, y = self.points[self.cells].transpose(2, 0, 1)
        dN_dr, dN_ds = gradients.T
        jacobians = (x @ dN_dr) * (y @ dN_ds) - (x @ dN_ds) * (y @ dN_dr)
        return jacobians.min(axis=1) <= _FOLDED_JACOBIAN * np.abs(self.areas)
