"""Find the element that holds each given point, and the point's coordinates in the reference triangle."""

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing.mesh import Mesh, shape_functions

_NEWTON_ITERATIONS = 6  # a straight element needs one, and a curved one only a few more
_NEWTON_TOLERANCE = 1e-11  # on the change in the reference coordinates
_SEARCH_REACH = 0.75  # of an element's longest side; no point of a straight triangle is over 2/3 from its centroid
_MAX_DIRECT_PAIRS = 4e6  # with more (point, element) pairs than this, a search tree saves time and memory


def locate(mesh: Mesh, points: Floats, among: Bools | None = None, slack: float = 1e-3) -> tuple[Ints, Floats]:
    """Return the element that holds each of (n, 2) points, or -1 if none does, and the (n, 2) reference coordinates.

    `among` marks the elements to search; by default all are searched. A point may lie outside its element by the
    fraction `slack` of the element's size, as a point on a true circle does. A point on an edge between elements goes
    to the element whose centroid is lower.
    """
    candidates = np.arange(len(mesh.cells)) if among is None else np.flatnonzero(among)
    point, element = _nearby_pairs(mesh, points, candidates)
    local, residual = _invert_mapping(mesh.points[mesh.cells[element]], points[point])

    # How far outside the element the point is, as a fraction of its size. A failed inversion counts as outside too.
    outside = np.maximum(np.maximum(-local.min(axis=1), local.sum(axis=1) - 1), 0)
    outside += np.linalg.norm(residual, axis=1) / mesh.sizes[element]
    # Sort by point, then by distance outside, then by height. The first pair of each point is then its best.
    order = np.lexsort((mesh.centroids[element, 1], outside.round(7), point))
    order = order[outside[order] <= slack]
    best = order[np.unique(point[order], return_index=True)[1]]

    hosts = np.full(len(points), -1)
    hosts[point[best]] = element[best]
    coordinates = np.zeros((len(points), 2))
    coordinates[point[best]] = local[best]
    return hosts, coordinates


def _invert_mapping(nodes: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Solve sum_i N_i(r, s) x_i = target by Newton's method, for elements with (n, 6, 2) node positions x_i.

    Return the (n, 2) reference coordinates (r, s), and the (n, 2) residual before the last step, in m.
    """
    local = np.full((len(targets), 2), 1 / 3)
    for _ in range(_NEWTON_ITERATIONS):
        values, gradients = shape_functions(local)
        residual = targets - np.einsum("ni,nid->nd", values, nodes)
        (dx_dr, dx_ds), (dy_dr, dy_ds) = (nodes.swapaxes(1, 2) @ gradients).transpose(1, 2, 0)
        determinant = np.maximum(dx_dr * dy_ds - dx_ds * dy_dr, 1e-300)
        dx, dy = residual.T
        step = np.column_stack([dy_ds * dx - dx_ds * dy, dx_dr * dy - dy_dr * dx]) / determinant[:, None]
        previous = local
        local = np.clip(local + step, -0.5, 1.5)  # far outside the element, the mapping may fold
        if np.allclose(local, previous, rtol=0, atol=_NEWTON_TOLERANCE):
            break
    return local, residual


def _nearby_pairs(mesh: Mesh, points: Floats, candidates: Ints) -> tuple[Ints, Ints]:
    """Return the point index and the element of every pair in which the point lies in a box round the element."""
    import shapely

    centre = mesh.centroids[candidates]
    reach = _SEARCH_REACH * mesh.sizes[candidates, None]
    if len(points) * len(candidates) < _MAX_DIRECT_PAIRS:
        point, candidate = np.nonzero((np.abs(points[:, None] - centre) <= reach).all(axis=2))
    else:
        boxes = shapely.box(*(centre - reach).T, *(centre + reach).T)
        point, candidate = shapely.STRtree(boxes).query(shapely.points(points))
    return point, candidates[candidate]
