"""Non-local averaging of plastic strain, which stops a shear band in softening soil from shrinking to one element."""

import numpy as np
from scipy import sparse

from fem.arrays import Floats

# The weight m of the non-local mean. With m = 1, a plain mean, the band could still shrink to a line.
_NONLOCAL_WEIGHT = 1.5


def nonlocal_averaging(points: Floats, volumes: Floats, length: float) -> sparse.sparray:
    """Return the square matrix that turns the plastic shear strain of the points into their softening strain.

    This is the over-non-local average of Vermeer and Brinkgreve (1994):

        softening strain = m * (weighted mean of the plastic strain nearby) - (m - 1) * (plastic strain at the point)

    A point at a distance r < `length` (in m) has the weight (1 - (r / length)^2)^2 times its volume. `points` holds the
    coordinates, with shape (points, 2). A `length` of 0 turns the averaging off.
    """
    if not length:
        return sparse.eye_array(len(points))
    from scipy.spatial import KDTree  # slow to load, and seldom needed

    tree = KDTree(points)
    pairs = tree.sparse_distance_matrix(tree, length, output_type="ndarray")
    point, neighbour, distance = pairs["i"], pairs["j"], pairs["v"]
    weights = (1 - (distance / length) ** 2) ** 2 * volumes[neighbour]
    totals = np.bincount(point, weights)
    mean = sparse.csr_array((weights / totals[point], (point, neighbour)))
    return _NONLOCAL_WEIGHT * mean - (_NONLOCAL_WEIGHT - 1) * sparse.eye_array(len(points))
