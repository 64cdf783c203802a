"""Closed outlines that are made of straight lines and circular arcs, such as the edge of a tunnel.

Coordinates are in m. The calculations write a point as the complex number x + iy, so that a rotation is a product.
"""

import math
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from shapely import Polygon

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.table import Point
from fem.case.units import Angle, Length
from fem.readers.drawings import arc_centre

# [x, y] if a straight line runs to the next vertex. [x, y, degrees] if an arc does, which turns anticlockwise.
Vertex = tuple[Length, Length] | tuple[Length, Length, Annotated[Angle, Field(gt=-360, lt=360)]]

_SAME_POINT = 1e-6  # m: a vertex this near to the next one repeats it
_STRAIGHT = 1e-3  # radians: an arc that turns less is taken as a straight line
_QUARTER_TURN = math.pi / 2  # longer arcs are split, so that their ends and centre define them without doubt
_ROUNDING = 1e-6  # keeps an arc of exactly a quarter turn in one piece
_CHORDS_FOR_LENGTH = 32  # in an arc, to measure its length to about 0.01 %
_CHORDS_IN_POLYGON = 360  # in an arc, so that the polygon is within a few millionths of the radius from it


class OutlineSegment(NamedTuple):
    """One piece of an outline: a straight line, or a circular arc of less than half a turn."""

    start: Point
    end: Point
    centre: Point | None = None  # of the arc; None for a straight line

    def at(self, share: Floats) -> Floats:
        """Return the points (n, 2) at the n fractions `share` of the way from the start (0) to the end (1)."""
        start = complex(*self.start)
        end = complex(*self.end)
        if self.centre is None:
            points = start + share * (end - start)
        else:
            centre = complex(*self.centre)
            turn = np.angle((end - centre) / (start - centre))
            points = centre + (start - centre) * np.exp(1j * share * turn)
        return np.column_stack([points.real, points.imag])

    @property
    def length(self) -> float:
        """The length along the piece, in m, as the sum of short chords."""
        points = self.at(np.linspace(0, 1, _CHORDS_FOR_LENGTH + 1))
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _corners(pieces: list[OutlineSegment]) -> Floats:
    """Return the corners (n, 2) of a polygon that follows an outline: many on an arc, and the start of each line."""
    along_arc = np.arange(_CHORDS_IN_POLYGON) / _CHORDS_IN_POLYGON
    start_only = np.zeros(1)
    return np.vstack([piece.at(along_arc if piece.centre else start_only) for piece in pieces])


def polygon_of(pieces: list[OutlineSegment]) -> Polygon:
    """Return the polygon that an outline encloses, with each arc replaced by short chords."""
    return Polygon(_corners(pieces))


def pieces_of(vertices: tuple[Vertex, ...]) -> list[OutlineSegment]:
    """Return the pieces of the closed outline through the vertices, anticlockwise whichever way the vertices run.

    Raise `InvalidKey` if the outline crosses itself or has no area.
    """
    pieces = []
    for vertex, following in pairwise((*vertices, *vertices[:1])):
        turn = math.radians(vertex[2]) if len(vertex) == 3 else 0.0
        pieces += _pieces_between(vertex[:2], following[:2], turn)
    has_corners = bool(pieces) and len(_corners(pieces)) >= 3
    polygon = polygon_of(pieces) if has_corners else Polygon()
    if not polygon.is_valid or not polygon.area:
        raise InvalidKey(
            "outline", "the outline crosses itself or has no area. List its corners in order, and check each arc's sign"
        )
    if polygon.exterior.is_ccw:
        return pieces
    return [OutlineSegment(piece.end, piece.start, piece.centre) for piece in reversed(pieces)]


def _pieces_between(start: Point, end: Point, turn: float) -> list[OutlineSegment]:
    """Return the pieces from one vertex to the next, along an arc that turns anticlockwise by `turn` radians."""
    z_start = complex(*start)
    z_end = complex(*end)
    if abs(z_end - z_start) < _SAME_POINT:
        return []
    if abs(turn) < _STRAIGHT:
        return [OutlineSegment(start, end)]
    centre = arc_centre(z_start, z_end, turn)
    count = math.ceil(abs(turn) / _QUARTER_TURN - _ROUNDING)
    breaks = centre + (z_start - centre) * np.exp(1j * turn * np.arange(1, count) / count)
    points = [start, *((float(z.real), float(z.imag)) for z in breaks), end]
    return [OutlineSegment(first, second, (centre.real, centre.imag)) for first, second in pairwise(points)]
