"""Set operations on the polygons of a cross-section, which leave no slivers behind.

Coordinates are in m, with y pointing up. The shapes are those of the library shapely.
"""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry, LineString

from fem.arrays import Floats
from fem.case.table import Level

GRID = 1e-6  # m: corners are snapped to a grid of this size, so that lines that are meant to coincide do
FAR = 1e7  # m: an elevation beyond any model, for a shape that has no upper or lower limit
_SLIVER = 5 * GRID  # m: a polygon whose area over its perimeter is no more than this is only rounding error


def level_line(level: Level, left: float, right: float) -> Floats:
    """Return an elevation or a polyline as points (n, 2) that extend horizontally past x = `left` and x = `right`."""
    points = np.array(level if isinstance(level, tuple) else [(left, level), (right, level)], dtype=float)
    first = [min(left, points[0, 0]) - 1, points[0, 1]]
    last = [max(right, points[-1, 0]) + 1, points[-1, 1]]
    return np.vstack([first, points, last])


def without_slivers(shape: Geometry) -> Geometry:
    """Return the polygons of a shape that have a real area, as a MultiPolygon without points, lines or slivers."""
    members = shapely.get_parts(shapely.get_parts(shape))  # a collection may hold MultiPolygons
    return shapely.MultiPolygon([member for member in members if member.area > _SLIVER * member.length])


def intersection(first: Geometry, second: Geometry) -> Geometry:
    """Return the area that two shapes share."""
    return without_slivers(shapely.intersection(first, second, grid_size=GRID))


def difference(shape: Geometry, removed: Geometry) -> Geometry:
    """Return the area of `shape` that lies outside `removed`."""
    return without_slivers(shapely.difference(shape, removed, grid_size=GRID))


def union(shapes: Iterable[Geometry]) -> Geometry:
    """Return the area that any of the shapes covers."""
    return without_slivers(shapely.union_all(list(shapes), grid_size=GRID))


def top_of(shape: Geometry, x: float) -> float | None:
    """Return the highest elevation of a shape on the vertical line at x, or None if that line misses the shape."""
    _, bottom, _, top = shape.bounds
    crossing = shape.intersection(LineString([(x, bottom - 1), (x, top + 1)]))
    return None if crossing.is_empty else float(crossing.bounds[3])
