"""Dividing a plate (a wall or a slab) into three-node beam elements.

Where the plate's line follows edges of the mesh, it has one element on each edge. Where the line leaves the mesh and
runs through the air, it is divided evenly. A side is one edge of one soil element, so an inner edge has two sides.
"""

import numpy as np
import shapely

from fem.arrays import Floats, Ints
from fem.case.table import Point
from fem.elements.edges import LINE_NODES, line_points
from fem.errors import InputError
from fem.meshing.boundaries import sides_along
from fem.meshing.locate import locate
from fem.meshing.mesh import Mesh

_NEAR_NODE = 0.02  # m: a force that is this near to a corner of the plate, or to the mesh, needs no node of its own
_SHORTEST = 1e-4  # m: two ends of elements that are closer together are merged
_ELEMENTS_PER_PLATE = 26  # an element in the air is no longer than the plate over this, as in the ground


class PlateMesh:
    """The beam elements of one plate, in order from its first point to its last.

    Parameters
    ----------
    mesh
        The mesh of the ground, before it is cut.
    points
        The corners of the plate's centre line, with shape (n, 2), in m.
    where
        The plate's key in the case file, for messages.
    refinement
        The case's `mesh.refinement`. A value above 1 shortens the elements in the air.
    loaded
        The points (n, 2) at which forces act on the plate. Each that lies in the air gets a node.

    Attributes
    ----------
    path
        The centre line.
    lines, distance, nodes
        For the start, end and middle of each element: the coordinates, the distance along the path, and the node.
    lengths
        The length of each element, in m.
    points
        The coordinates of each node.
    left, right
        The side of the mesh against each element's left and right face, or -1 where that face is outside the mesh.
    """

    def __init__(self, mesh: Mesh, points: Floats, where: str, refinement: float, loaded: Floats) -> None:
        self.path = shapely.LineString(points)
        sides = sides_along(mesh, points)
        side_points = mesh.points[mesh.side_nodes(sides)]
        side_distance = self._distance_of(side_points[:, 2])
        half_length = np.linalg.norm(side_points[:, 1] - side_points[:, 0], axis=1) / 2

        ends = self._element_ends(points, loaded, side_distance, half_length, refinement)
        self.distance = ends[:-1, None] + np.diff(ends)[:, None] * LINE_NODES
        self.lengths = self.distance[:, 1] - self.distance[:, 0]
        self.lines = self._points_at(self.distance.ravel()).reshape(-1, 3, 2)

        # A side has its soil element on its left. So a side that runs the plate's way lies on the plate's left.
        forward = self._points_at(side_distance + half_length / 2) - side_points[:, 2]
        on_left = (forward * (side_points[:, 1] - side_points[:, 0])).sum(axis=1) > 0
        element_of_side = np.searchsorted(ends, side_distance) - 1
        self.left = np.full(len(self.lines), -1)
        self.right = np.full(len(self.lines), -1)
        self.left[element_of_side[on_left]] = sides[on_left]
        self.right[element_of_side[~on_left]] = sides[~on_left]

        middles_in_air = self.lines[(self.left < 0) & (self.right < 0), 2]
        crossed_elements, _ = locate(mesh, middles_in_air, slack=0)
        if (crossed_elements >= 0).any():
            raise InputError(
                "the plate crosses elements of the mesh. Draw its line into the mesh, or move it.", f"{where}.points"
            )

        self.nodes = np.add.outer(2 * np.arange(len(self.lines)), [0, 2, 1])
        if self.path.is_closed:
            self.nodes[-1, 1] = 0
        self.points = np.empty((self.nodes.max() + 1, 2))
        self.points[self.nodes] = self.lines

    def _distance_of(self, points: Floats) -> Floats:
        """Return the distance along the path to each of the `points` (n, 2), in m."""
        return shapely.line_locate_point(self.path, shapely.points(points))

    def _points_at(self, distances: Floats) -> Floats:
        """Return the coordinates (n, 2) of the points at these distances along the path."""
        return shapely.get_coordinates(shapely.line_interpolate_point(self.path, distances))

    def _element_ends(
        self, corners: Floats, loaded: Floats, side_distance: Floats, half_length: Floats, refinement: float
    ) -> Floats:
        """Return the rising distances along the path at which elements meet or end, in m.

        `side_distance` is the distance to the middle of each side of the mesh on the path, and `half_length` is half of
        that side's length.
        """
        corner_distance = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
        load_distance = self._distance_of(loaded)
        off_mesh = (np.abs(load_distance[:, None] - side_distance) > half_length + _NEAR_NODE).all(axis=1)
        off_corners = (np.abs(load_distance[:, None] - corner_distance) > _NEAR_NODE).all(axis=1)
        required = [
            corner_distance,
            load_distance[off_mesh & off_corners],
            side_distance - half_length,
            side_distance + half_length,
        ]
        # Shapely counts a negative distance from the far end, however small it is.
        breaks = np.sort(np.concatenate(required)).clip(0, self.path.length)
        breaks = breaks[np.append(True, np.diff(breaks) > _SHORTEST)]

        follows_mesh = np.bincount(np.searchsorted(breaks, side_distance) - 1, minlength=len(breaks) - 1) > 0
        longest_in_air = self.path.length / (_ELEMENTS_PER_PLATE * max(refinement, 1))
        counts = np.where(follows_mesh, 1, np.ceil(np.diff(breaks) / longest_in_air)).astype(int)
        return np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), breaks)

    def interpolation_at(self, point: Point) -> tuple[Ints, Floats]:
        """Return the three nodes of the element at a `point` of the plate, and their shape functions' values there."""
        distance = self.path.project(shapely.Point(point))
        element = min(int(np.searchsorted(self.distance[:, 1], distance)), len(self.lines) - 1)
        fraction = (distance - self.distance[element, 0]) / self.lengths[element]
        shape_values = line_points(self.lines[[element]], np.array([fraction])).values[0, 0]
        return self.nodes[element], shape_values
