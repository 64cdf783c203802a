"""Closed lines of straight pieces and arcs."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from shapely import Polygon

from fem.arrays import Floats
from fem.case.table import InvalidKey, Point
from fem.case.units import Angle, Length
from fem.readers.drawings import arc_centre

Vertex = tuple[Length, Length] | tuple[Length, Length, Annotated[Angle, Field(gt=-360, lt=360)]]


class Piece(NamedTuple):
    """A straight line, or an arc of less than half a turn about `centre`."""

    start: Point
    end: Point
    centre: Point | None = None

    def at(self, share: Floats) -> Floats:
        a, b = complex(*self.start), complex(*self.end)
        if self.centre is None:
            z = a + share * (b - a)
        else:
            c = complex(*self.centre)
            z = c + (a - c) * np.exp(1j * share * np.angle((b - c) / (a - c)))
        return np.column_stack([z.real, z.imag])

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.at(np.linspace(0, 1, 33)), axis=0), axis=1).sum())


def _corners(pieces: list[Piece]) -> Floats:
    shares = np.arange(360) / 360
    return np.vstack([piece.at(shares if piece.centre else shares[:1]) for piece in pieces])


def polygon_of(pieces: list[Piece]) -> Polygon:
    return Polygon(_corners(pieces))


def pieces_of(vertices: tuple[Vertex, ...]) -> list[Piece]:
    """Anticlockwise, whichever way the vertices run."""
    pieces = []
    for (x, y, *arc), after in zip(vertices, vertices[1:] + vertices[:1], strict=True):
        a, b, turn = complex(x, y), complex(*after[:2]), math.radians(sum(arc))
        if abs(b - a) < 1e-6:
            continue
        if abs(turn) < 1e-3:
            pieces.append(Piece((x, y), after[:2]))
            continue
        centre, count = arc_centre(a, b, turn), math.ceil(abs(turn) / (math.pi / 2) - 1e-6)
        inner = centre + (a - centre) * np.exp(1j * turn * np.arange(1, count) / count)
        ends = [(x, y), *((float(z.real), float(z.imag)) for z in inner), after[:2]]
        pieces += [Piece(p, q, (centre.real, centre.imag)) for p, q in zip(ends, ends[1:], strict=False)]
    if not pieces or len(_corners(pieces)) < 3 or not (polygon := polygon_of(pieces)).is_valid or not polygon.area:
        raise InvalidKey(
            "outline", "crosses itself or has no area. List its corners in order, and check each arc's sign"
        )
    return pieces if polygon.exterior.is_ccw else [Piece(q, p, centre) for p, q, centre in reversed(pieces)]
