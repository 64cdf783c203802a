"""Operations on arrays of triangles, shared by the built-in mesher and the readers of mesh files."""

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputError
from fem.triangle import VERTICES

_REVERSED_NODES = [0, 2, 1, 5, 4, 3]  # a six-node triangle's nodes, when it is run round the other way
# The shifts and masks that spread the bits of a 16-bit integer out to every second place.
_BIT_SPREADING = ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555))


def check_element_count(elements: float, limit: int) -> None:
    """Refuse a mesh whose number of elements, counted or estimated, is over the limit."""
    if elements > limit:
        raise InputError(
            f"the mesh would have about {elements:.3g} elements, over the limit of {limit}. Coarsen it, "
            "or raise the limit with [limits] elements.",
            "mesh",
        )


def signed_areas(corners: Floats) -> Floats:
    """Return the areas, in m2, of straight triangles with (n, 3, 2) corners. A clockwise triangle's is negative."""
    a = corners[:, 1] - corners[:, 0]
    b = corners[:, 2] - corners[:, 0]
    return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2


def anticlockwise(points: Floats, cells: Ints) -> Ints:
    """Return (n, 3) or (n, 6) triangles, with the nodes of each clockwise one reordered to run anticlockwise."""
    reversed_cells = cells[:, _REVERSED_NODES[: cells.shape[1]]]
    is_clockwise = signed_areas(points[cells[:, :VERTICES]]) < 0
    return np.where(is_clockwise[:, None], reversed_cells, cells)


def with_middles(corners: Floats) -> Floats:
    """Return the (n, k, 2) corners of straight-sided cells followed by the middles of their sides, as (n, 2 k, 2)."""
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)


def z_order(points: Floats) -> Ints:
    """Return the indices that sort (n, 2) points along Morton's Z-order curve.

    Neighbours in space then lie close in memory, which speeds up every later pass over a large mesh.
    """
    extent = max(np.ptp(points, axis=0).max(), 1e-300)
    grid = ((points - points.min(axis=0)) * (2**15 / extent)).astype(np.int64)
    for shift, mask in _BIT_SPREADING:
        grid = (grid | grid << shift) & mask
    morton_codes = grid @ [1, 2]  # the bits of x and y, interleaved
    return np.argsort(morton_codes, kind="stable")
