"""Read the lines on the named layers of a DXF drawing, in m, and join their pieces end to end.

A layer here is a layer of the drawing, not of the soil. Circular arcs are kept exactly. Ellipses and splines are
replaced by short chords.
"""

import logging
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, missing_package_error, spelling_hint
from fem.readers.text import check_size

if TYPE_CHECKING:
    from ezdxf.entities import DXFGraphic

METRES = {  # in one of each unit
    "in": 0.0254,
    "ft": 0.3048,
    "mm": 0.001,
    "cm": 0.01,
    "m": 1.0,
    "km": 1000.0,
    "yd": 0.9144,
    "dm": 0.1,
    "us-ft": 1200 / 3937,
}
_UNIT_BY_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "us-ft"}
_LINE_ENTITIES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_RELEASE_12 = "AC1009"  # the DXF version of AutoCAD R12, which has no units
_SPLINE_FIT = 4  # the flag of a POLYLINE that is fitted by a spline
_MAX_BLOCK_DEPTH = 8  # blocks nested deeper are not read, so that a block that contains itself does no harm
_JOIN_TOLERANCE = 1e-3  # m: ends this close are joined
_SAME_VERTEX = 1e-6  # m: successive vertices this close are one
_CHORD_TOLERANCE = 5e-3  # m: the greatest gap between a curve and the chords that replace it


class DrawnLine(NamedTuple):
    """A line of straight segments and circular arcs.

    Each row of `vertices` is [x, y, angle], with x and y in m. The angle is that of the arc to the next vertex, in
    degrees anticlockwise, and is 0 for a straight segment. A closed line repeats its first vertex at its end.
    """

    vertices: Floats

    @property
    def closed(self) -> bool:
        """Whether the line ends where it starts."""
        return len(self.vertices) > 2 and math.dist(self.vertices[0, :2], self.vertices[-1, :2]) < _JOIN_TOLERANCE

    def reversed(self) -> "DrawnLine":
        """Return the same line, run from its other end."""
        backward = self.vertices[::-1]
        angles = -np.roll(backward[:, 2], -1)  # each arc now starts at its other vertex, and turns the other way
        return DrawnLine(np.column_stack([backward[:, :2], angles]))

    def chords(self) -> Floats:
        """Return the line as a polyline of (n, 2) points, in m, with each arc replaced by short chords."""
        corners = self.vertices[:, :2] @ [1, 1j]  # as x + iy
        pieces = [corners[:1]]
        for (x, y, degrees), end in zip(self.vertices, corners[1:], strict=False):
            start = complex(x, y)
            angle = math.radians(degrees)
            if angle:
                centre = arc_centre(start, end, angle)
                # A chord that spans the angle a lies R a^2 / 8 inside an arc of radius R.
                count = math.ceil(abs(angle) * math.sqrt(abs(start - centre) / (8 * _CHORD_TOLERANCE)))
                pieces.append(centre + (start - centre) * np.exp(1j * angle * np.arange(1, count) / count))
            pieces.append(np.array([end]))
        points = np.concatenate(pieces)
        return np.column_stack([points.real, points.imag])


def arc_centre(start: complex, end: complex, radians: float) -> complex:
    """Return the centre of the arc that turns anticlockwise by `radians` from `start` to `end`. Points are x + iy."""
    return (start + end) / 2 + 0.5j * (end - start) / math.tan(radians / 2)


class DrawingFile:
    """An open DXF drawing of at most `megabytes`.

    `unit`, a key of `METRES`, overrides the unit that the file states. `origin` is the point of the drawing, in m, that
    becomes [0, 0].
    """

    def __init__(
        self, path: Path, megabytes: float, unit: str | None = None, origin: tuple[float, float] = (0, 0)
    ) -> None:
        check_size(path, megabytes)
        try:
            import ezdxf
        except ImportError:
            raise missing_package_error("A DXF drawing", "ezdxf") from None
        logging.getLogger("ezdxf").setLevel(logging.ERROR)
        self.layers: dict[str, list[DXFGraphic]] = {}  # the entities that are lines, by the name of their layer
        try:
            document = ezdxf.readfile(path)
            for layer, entity in _line_entities(document.modelspace(), "0", 0):
                name = self._stored_name(layer)
                self.layers.setdefault(layer if name is None else name, []).append(entity)
        except MemoryError:
            raise
        except Exception as error:  # ezdxf's parser raises errors of many kinds
            cause = "it is a DWG file" if path.suffix.lower() == ".dwg" else str(error)[:100]
            raise InputError(
                f"the file cannot be read as DXF ({cause or 'it ends early'}). Save it again as DXF.", file=path
            ) from None
        self.stated: str | None = None  # the unit that the file states
        if document.dxfversion > _RELEASE_12:  # for older files, ezdxf reports a default unit that is not in the file
            self.stated = _UNIT_BY_INSUNITS.get(document.header.get("$INSUNITS", 0))
        self.unit = unit or self.stated
        self.path = path
        self.origin = origin

    def _stored_name(self, layer: str) -> str | None:
        """Return the key of `layers` that matches a name in any letter case, or None."""
        return next((name for name in self.layers if name.casefold() == layer.casefold()), None)

    def strokes(self, layer: str) -> list[DrawnLine]:
        """Return the separate lines on a layer, in m. Pieces that meet are joined, and duplicates are dropped."""
        name = self._stored_name(layer)
        if name is None:
            raise InputError(f'no layer "{layer}" has lines on it. {spelling_hint(layer, self.layers)}', file=self.path)
        if self.unit is None:
            raise InputError(
                'the drawing does not state its units. Give drawing.units = "mm" (say), or --units to inspect it.',
                file=self.path,
            )
        scale = METRES[self.unit]
        pieces: list[DrawnLine] = []
        for entity in self.layers[name]:
            vertices = _entity_vertices(entity, _CHORD_TOLERANCE / scale)
            if np.ptp(vertices[:, 3]) * scale > _JOIN_TOLERANCE:
                raise InputError(
                    f'layer "{name}" is not drawn in the x-y plane. Flatten it, with y up.', file=self.path
                )
            vertices = vertices[:, :3] * [scale, scale, 1] - [*self.origin, 0]
            segment_lengths = np.linalg.norm(np.diff(vertices[:, :2], axis=0), axis=1)
            vertices = vertices[np.append(segment_lengths > _SAME_VERTEX, True)]
            if len(vertices) > 1 and not any(_is_duplicate(vertices, piece) for piece in pieces):
                pieces.append(DrawnLine(vertices))
        return _join_pieces(pieces)

    def stroke(self, layer: str) -> DrawnLine:
        """Return the one line on a layer, in m. Refuse a layer whose pieces do not join into exactly one line."""
        lines = self.strokes(layer)
        if len(lines) != 1:
            extents = []
            for line in lines[:3]:
                (x0, y0), (x1, y1) = line.vertices[[0, -1], :2]
                extents.append(f"[{x0:.6g}, {y0:.6g}] to [{x1:.6g}, {y1:.6g}]")
            raise InputError(
                f'layer "{layer}" has {len(lines)} separate lines ({"; ".join(extents)}). Join them, or give each its '
                "own layer.",
                file=self.path,
            )
        return lines[0]


def _line_entities(
    entities: Iterable["DXFGraphic"], block_layer: str, depth: int
) -> Iterator[tuple[str, "DXFGraphic"]]:
    """Yield (layer, entity) for every entity that is a line, including those inside blocks.

    An entity on layer "0" takes `block_layer`, the layer on which its block was inserted.
    """
    for entity in entities:
        layer = block_layer if entity.dxf.layer == "0" else entity.dxf.layer
        kind = entity.dxftype()
        is_surface_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
        if kind == "INSERT" and depth < _MAX_BLOCK_DEPTH:
            yield from _line_entities(entity.virtual_entities(), layer, depth + 1)
        elif kind in _LINE_ENTITIES and not is_surface_mesh:
            yield layer, entity


def _entity_vertices(entity: "DXFGraphic", chord_tolerance: float) -> Floats:
    """Return an entity as rows of [x, y, degrees of arc to the next vertex, z]. Lengths are in the drawing's unit."""
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind == "LINE":
        return np.array([(x, y, 0, z) for x, y, z in (entity.dxf.start, entity.dxf.end)])
    if kind == "CIRCLE":
        return _arc_vertices(entity, 0.0, 360.0)
    if kind == "ARC":
        sweep = (entity.dxf.end_angle - entity.dxf.start_angle) % 360
        return _arc_vertices(entity, entity.dxf.start_angle, sweep or 360.0)
    if kind == "LWPOLYLINE":
        return _polyline_vertices(entity, entity.vertices_in_wcs(), [bulge for (bulge,) in entity.get_points("b")])
    if kind == "POLYLINE" and not entity.dxf.flags & _SPLINE_FIT:
        return _polyline_vertices(entity, entity.points_in_wcs(), [vertex.dxf.bulge for vertex in entity.vertices])
    return np.array([(x, y, 0, z) for x, y, z in make_path(entity).flattening(chord_tolerance)])


def _arc_vertices(entity: "DXFGraphic", start_angle: float, sweep: float) -> Floats:
    """Return an arc or a circle as two equal arcs, in rows of [x, y, degrees, z]. The angles are in degrees."""
    half = math.copysign(sweep / 2, entity.dxf.extrusion[2])  # a mirrored arc is seen from behind
    points = entity.vertices([start_angle, start_angle + sweep / 2, start_angle + sweep])
    return np.array([(x, y, angle, z) for (x, y, z), angle in zip(points, (half, half, 0), strict=True)])


def _polyline_vertices(entity: "DXFGraphic", points: Iterable[Floats], bulges: list[float]) -> Floats:
    """Return a polyline as rows of [x, y, degrees, z]. A bulge is the tangent of a quarter of an arc's angle."""
    angles = 4 * np.degrees(np.arctan(bulges)) * np.sign(entity.dxf.extrusion[2])
    rows = [(x, y, angle, z) for (x, y, z), angle in zip(points, angles, strict=True)]
    if not rows:
        rows = [(0, 0, 0, 0)]  # a single point, which the caller drops
    if entity.is_closed:
        rows.append(rows[0])
    vertices = np.array(rows, float)
    vertices[-1, 2] = 0
    return vertices


def _is_duplicate(vertices: Floats, line: DrawnLine) -> bool:
    """Return whether the vertices are those of a line, in either direction."""
    return any(
        other.shape == vertices.shape and np.allclose(other, vertices, rtol=0, atol=_JOIN_TOLERANCE)
        for other in (line.vertices, line.reversed().vertices)
    )


def _join_pieces(pieces: list[DrawnLine]) -> list[DrawnLine]:
    """Return the lines that the pieces make when those that meet end to end are joined."""
    remaining = list(pieces)
    lines = []
    while remaining:
        line = _extend(remaining.pop(0), remaining)
        lines.append(_extend(line.reversed(), remaining).reversed())
    return lines


def _extend(line: DrawnLine, remaining: list[DrawnLine]) -> DrawnLine:
    """Return a line with pieces added at its last end until none fits. The pieces used are removed from `remaining`."""
    while remaining and not line.closed:
        ends = np.array([piece.vertices[[0, -1], :2] for piece in remaining])
        gaps = np.linalg.norm(ends - line.vertices[-1, :2], axis=2)
        closest, end = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[closest, end] > _JOIN_TOLERANCE:
            break
        piece = remaining.pop(int(closest))
        if end == 1:
            piece = piece.reversed()
        line = DrawnLine(np.vstack([line.vertices[:-1], piece.vertices]))
    return line
