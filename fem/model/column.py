"""The ground along a vertical line."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing import Mesh


class SoilColumn(NamedTuple):
    """The elements that the line crosses, from the top down."""

    elements: Ints
    top: Floats
    bottom: Floats

    @property
    def thickness(self) -> Floats:
        return self.top - self.bottom

    @property
    def middle(self) -> Floats:
        return (self.top + self.bottom) / 2


def column(mesh: Mesh, x: float, among: Bools | None = None) -> SoilColumn:
    among = np.ones(len(mesh.cells), bool) if among is None else among
    corners = mesh.corners
    xs = corners[among, :, 0]
    # Just off the given line, so that it runs along no edge.
    x = float(np.clip(x + 1.3e-7, xs.min() + 1.3e-7, xs.max() - 1.3e-7))
    left = corners[:, :, 0] < x
    elements = np.flatnonzero(among & left.any(axis=1) & ~left.all(axis=1))
    start, end = corners[elements], np.roll(corners[elements], -1, axis=1)
    crossed = left[elements] != np.roll(left[elements], -1, axis=1)
    (x0, y0), (x1, y1) = start[crossed].T, end[crossed].T
    y = np.sort((y0 + (y1 - y0) * (x - x0) / (x1 - x0)).reshape(-1, 2), axis=1)
    order = np.argsort(-y.sum(axis=1))
    return SoilColumn(elements[order], y[order, 1], y[order, 0])
