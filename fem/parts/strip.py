"""A plate's elements: along the mesh's edges, and on through the air where its line leaves the mesh."""

import numpy as np
import shapely

from fem.arrays import Floats, Ints
from fem.case.table import Point
from fem.elements.edges import LINE_NODES, line_points
from fem.errors import InputError
from fem.meshing.boundaries import along
from fem.meshing.locate import locate
from fem.meshing.mesh import Mesh

_CLOSE = 0.02  # m: a force this near to a node needs none of its own


class Strip:
    """Elements run from the first point to the last. `left` and `right` are the ground's sides on each, or -1."""

    def __init__(self, mesh: Mesh, points: Floats, where: str, refinement: float, loaded: Floats) -> None:
        """`loaded` are the points (n, 2) at which forces act. Where one lies in the air, it gets a node."""
        self.path = path = shapely.LineString(points)
        sides = along(mesh, points)
        middle = shapely.line_locate_point(path, shapely.points(mesh.points[mesh.side_nodes(sides)[:, 2]]))
        half = np.linalg.norm(np.diff(mesh.points[mesh.side_nodes(sides)[:, :2]], axis=1)[:, 0], axis=1) / 2
        ahead = shapely.get_coordinates(shapely.line_interpolate_point(path, middle + half / 2))
        forward = ((ahead - mesh.points[mesh.side_nodes(sides)[:, 2]]) * mesh.normals(sides)[:, ::-1] * [-1, 1]).sum(
            axis=1
        ) > 0
        corners = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        forces = shapely.line_locate_point(path, shapely.points(loaded))
        in_air = (np.abs(forces[:, None] - middle) > half + _CLOSE).all(axis=1)
        in_air &= (np.abs(forces[:, None] - corners) > _CLOSE).all(axis=1)
        # Shapely counts a negative distance from the far end, however small it is.
        marks = np.sort(np.concatenate([corners, forces[in_air], middle - half, middle + half])).clip(0, path.length)
        marks = marks[np.append(True, np.diff(marks) > 1e-4)]
        covered = np.bincount(np.searchsorted(marks, middle) - 1, minlength=len(marks) - 1) > 0
        counts = np.where(covered, 1, np.ceil(np.diff(marks) / (path.length / (26 * max(refinement, 1))))).astype(int)
        marks = np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), marks)
        self.distance = marks[:-1, None] + np.diff(marks)[:, None] * LINE_NODES
        self.lines = shapely.get_coordinates(shapely.line_interpolate_point(path, self.distance.ravel())).reshape(
            -1, 3, 2
        )
        self.left, self.right = np.full((2, len(self.lines)), -1)
        place = np.searchsorted(marks, middle) - 1
        self.left[place[forward]], self.right[place[~forward]] = sides[forward], sides[~forward]
        free = self.lines[(self.left < 0) & (self.right < 0), 2]
        if (locate(mesh, free, slack=0)[0] >= 0).any():
            raise InputError(
                "crosses elements of the mesh. Draw its line into the mesh, or move it.", f"{where}.points"
            )
        self.nodes = np.add.outer(2 * np.arange(len(self.lines)), [0, 2, 1])
        if path.is_closed:
            self.nodes[-1, 1] = 0
        self.points = np.empty((self.nodes.max() + 1, 2))
        self.points[self.nodes] = self.lines

    def at(self, point: Point) -> tuple[Ints, Floats]:
        """The nodes round a point of it, and their weights."""
        distance = self.path.project(shapely.Point(point))
        element = min(int(np.searchsorted(self.distance[:, 1], distance)), len(self.lines) - 1)
        start, end, _ = self.distance[element]
        return self.nodes[element], line_points(
            self.lines[[element]], np.array([(distance - start) / (end - start)])
        ).values[0, 0]
