"""Zones of small elements, from which the element size grows linearly with distance. Lengths are in m."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.case.table import Point

GROWTH = 0.15  # the usual rise in element size, in m for each m of distance from a zone
UNIT_TRIANGLE_AREA = math.sqrt(3) / 4  # an equilateral element of size h has this area times h^2

# A sloping line is covered by a chain of boxes, because a single box round it would refine too much ground.
_BOX_WIDTH = 3  # element sizes across each box of the chain,
_MAX_BOXES = 16  # unless that needs more boxes than this: Gmsh evaluates every box at every point


class SizeZone(NamedTuple):
    """A box filled with elements of one size. At a distance d from the box, the size is `size + growth * d`.

    The box may shrink to a line or a point. With a `radius`, the zone is the circle about that point instead.
    """

    low: Point  # the lower left corner
    high: Point  # the upper right corner
    size: float
    radius: float = 0.0
    growth: float = GROWTH

    def size_at(self, point: Floats) -> float:
        """Return the element size that this zone asks for at a point, in m."""
        to_box = float(np.linalg.norm(point - np.clip(point, self.low, self.high)))
        return self.size + self.growth * abs(to_box - self.radius)


def zones_along_segment(start: ArrayLike, end: ArrayLike, size: float, growth: float = GROWTH) -> Iterator[SizeZone]:
    """Yield a chain of boxes that covers a straight segment. A level or vertical segment needs only one."""
    narrower_extent = np.abs(np.subtract(start, end)).min()
    count = int(np.clip(narrower_extent / (_BOX_WIDTH * size), 1, _MAX_BOXES))
    for ends in pairwise(np.linspace(np.asarray(start), np.asarray(end), count + 1)):
        yield SizeZone(tuple(np.min(ends, axis=0)), tuple(np.max(ends, axis=0)), size, growth=growth)


def zones_along_polyline(points: Iterable[ArrayLike], size: float, growth: float = GROWTH) -> Iterator[SizeZone]:
    """Yield the boxes that cover each segment of a polyline."""
    for start, end in pairwise(points):
        yield from zones_along_segment(start, end, size, growth)
