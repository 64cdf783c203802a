"""The column of elements along one vertical line through the mesh, as a borehole would find them."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing import Mesh

_OFFSET = 1.3e-7  # m: the line is moved sideways by this odd amount, so that it never runs along an element's edge


class SoilColumn(NamedTuple):
    """The elements that a vertical line crosses, from the top down."""

    elements: Ints
    top: Floats  # the elevation at which the line enters each element, in m
    bottom: Floats  # the elevation at which the line leaves each element, in m

    @property
    def thickness(self) -> Floats:
        """The length of the line within each element, in m."""
        return self.top - self.bottom

    @property
    def middle(self) -> Floats:
        """The elevation halfway along the line within each element, in m."""
        return (self.top + self.bottom) / 2


def column(mesh: Mesh, x: float, among: Bools | None = None) -> SoilColumn:
    """Return the column of elements at `x`, in m. If the mask `among` is given, only the marked elements count.

    An `x` beyond those elements is moved to their nearest edge. Curved edges are taken as straight.
    """
    if among is None:
        among = np.ones(len(mesh.cells), bool)
    corners = mesh.corners
    corner_x = corners[among, :, 0]
    x = float(np.clip(x + _OFFSET, corner_x.min() + _OFFSET, corner_x.max() - _OFFSET))
    is_left = corners[:, :, 0] < x
    elements = np.flatnonzero(among & is_left.any(axis=1) & ~is_left.all(axis=1))

    # The line crosses exactly two edges of each of these elements.
    starts = corners[elements]
    ends = np.roll(starts, -1, axis=1)
    is_crossed = is_left[elements] != np.roll(is_left[elements], -1, axis=1)
    x0, y0 = starts[is_crossed].T
    x1, y1 = ends[is_crossed].T
    levels = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    bottom, top = np.sort(levels.reshape(-1, 2), axis=1).T
    downward = np.argsort(-(bottom + top))
    return SoilColumn(elements[downward], top[downward], bottom[downward])
