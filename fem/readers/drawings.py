"""The lines on the named layers of a DXF file."""

import logging
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, missing, nearest
from fem.readers.text import check_size

if TYPE_CHECKING:
    from ezdxf.entities import DXFGraphic

METRES = {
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
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "us-ft"}
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_GAP = 1e-3  # m: ends this close are joined
_SAG = 5e-3  # m: between a curve and the chords that stand for it


class DrawnLine(NamedTuple):
    """Vertices [x, y, degrees of arc to the next, anticlockwise]. A closed one ends where it starts."""

    vertices: Floats

    @property
    def closed(self) -> bool:
        return len(self.vertices) > 2 and math.dist(self.vertices[0, :2], self.vertices[-1, :2]) < _GAP

    def reversed(self) -> "DrawnLine":
        back = self.vertices[::-1]
        return DrawnLine(np.column_stack([back[:, :2], -np.roll(back[:, 2], -1)]))

    def chords(self) -> Floats:
        points = [self.vertices[:1, :2] @ [1, 1j]]
        for (*start, degrees), end in zip(self.vertices, self.vertices[1:, :2] @ [1, 1j], strict=False):
            a, turn = complex(*start), math.radians(degrees)
            if turn:
                centre = arc_centre(a, end, turn)
                count = math.ceil(abs(turn) * math.sqrt(abs(a - centre) / (8 * _SAG)))
                points.append(centre + (a - centre) * np.exp(1j * turn * np.arange(1, count) / count))
            points.append(np.array([end]))
        z = np.concatenate(points)
        return np.column_stack([z.real, z.imag])


def arc_centre(start: complex, end: complex, radians: float) -> complex:
    return (start + end) / 2 + 0.5j * (end - start) / math.tan(radians / 2)


class DrawingFile:
    """`unit` overrules the file's own, and `origin`, in metres, becomes [0, 0]."""

    def __init__(
        self, path: Path, megabytes: float, unit: str | None = None, origin: tuple[float, float] = (0, 0)
    ) -> None:
        check_size(path, megabytes)
        try:
            import ezdxf
        except ImportError:
            raise missing("A DXF drawing", "ezdxf") from None
        logging.getLogger("ezdxf").setLevel(logging.ERROR)
        try:
            document = ezdxf.readfile(path)
            self.layers: dict[str, list[DXFGraphic]] = {}
            for layer, entity in _exploded(document.modelspace(), "0", 0):
                self.layers.setdefault(
                    next((n for n in self.layers if n.casefold() == layer.casefold()), layer), []
                ).append(entity)
        except MemoryError:
            raise
        except Exception as error:  # its parser raises many kinds
            cause = "it is a DWG file" if path.suffix.lower() == ".dwg" else str(error)[:100] or "it ends early"
            raise InputError(f"cannot be read as DXF ({cause}). Save it again as DXF.", file=path) from None
        # Release 12 has no units, though ezdxf reports a default for it.
        self.stated = _INSUNITS.get(document.header.get("$INSUNITS", 0)) if document.dxfversion > "AC1009" else None
        self.path, self.unit, self.origin = path, unit or self.stated, origin

    def strokes(self, layer: str) -> list[DrawnLine]:
        """A layer's lines in metres, joined end to end."""
        name = next((name for name in self.layers if name.casefold() == layer.casefold()), None)
        if name is None:
            raise InputError(f'no layer "{layer}" has lines on it. {nearest(layer, self.layers)}', file=self.path)
        if self.unit is None:
            raise InputError(
                'the drawing does not state its units. Give drawing.units = "mm" (say), or --units to inspect it.',
                file=self.path,
            )
        scale, strokes = METRES[self.unit], list[DrawnLine]()
        for entity in self.layers[name]:
            vertices = _vertices(entity, _SAG / scale)
            if np.ptp(vertices[:, 3]) * scale > _GAP:
                raise InputError(
                    f'layer "{name}" is not drawn in the x-y plane. Flatten it, with y up.', file=self.path
                )
            vertices = vertices[:, :3] * [scale, scale, 1] - [*self.origin, 0]
            vertices = vertices[np.append(np.linalg.norm(np.diff(vertices[:, :2], axis=0), axis=1) > 1e-6, True)]
            if len(vertices) > 1 and not any(_same(vertices, stroke) for stroke in strokes):
                strokes.append(DrawnLine(vertices))
        return _chained(strokes)

    def stroke(self, layer: str) -> DrawnLine:
        strokes = self.strokes(layer)
        if len(strokes) != 1:
            ends = "; ".join(
                "[{:.6g}, {:.6g}] to [{:.6g}, {:.6g}]".format(*s.vertices[[0, -1], :2].ravel()) for s in strokes[:3]
            )
            raise InputError(
                f'layer "{layer}" has {len(strokes)} separate lines ({ends}). Join them, or give each its own layer.',
                file=self.path,
            )
        return strokes[0]


def _exploded(entities: Iterable["DXFGraphic"], inherited: str, depth: int) -> Iterator[tuple[str, "DXFGraphic"]]:
    for entity in entities:
        layer = inherited if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() == "INSERT" and depth < 8:
            yield from _exploded(entity.virtual_entities(), layer, depth + 1)
        elif entity.dxftype() in _LINES and not (
            entity.dxftype() == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
        ):
            yield layer, entity


def _vertices(entity: "DXFGraphic", sag: float) -> Floats:
    """[x, y, degrees of arc, z], in the drawing's own units."""
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind == "LINE":
        return np.array([(x, y, 0, z) for x, y, z in (entity.dxf.start, entity.dxf.end)])
    if kind in ("ARC", "CIRCLE"):
        first = entity.dxf.start_angle if kind == "ARC" else 0.0
        sweep = (entity.dxf.end_angle - first) % 360 or 360.0 if kind == "ARC" else 360.0
        turn = math.copysign(sweep / 2, entity.dxf.extrusion[2])  # a mirrored arc is seen from behind
        points = entity.vertices([first, first + sweep / 2, first + sweep])
        return np.array([(x, y, angle, z) for (x, y, z), angle in zip(points, (turn, turn, 0), strict=True)])
    if kind == "LWPOLYLINE" or kind == "POLYLINE" and not entity.dxf.flags & 4:  # 4 is fitted by a spline
        light = kind == "LWPOLYLINE"
        points = entity.vertices_in_wcs() if light else entity.points_in_wcs()
        bulges = [b for (b,) in entity.get_points("b")] if light else [v.dxf.bulge for v in entity.vertices]
        turns = 4 * np.degrees(np.arctan(bulges)) * np.sign(entity.dxf.extrusion[2])
        rows = [(x, y, turn, z) for (x, y, z), turn in zip(points, turns, strict=True)] or [(0, 0, 0, 0)]
        vertices = np.array(rows + rows[:1] * entity.is_closed, float)
        vertices[-1, 2] = 0
        return vertices
    return np.array([(x, y, 0, z) for x, y, z in make_path(entity).flattening(sag)])


def _same(vertices: Floats, stroke: DrawnLine) -> bool:
    """Whether a line has been drawn twice."""
    return any(
        s.vertices.shape == vertices.shape and np.allclose(s.vertices, vertices, 0, _GAP)
        for s in (stroke, stroke.reversed())
    )


def _chained(strokes: list[DrawnLine]) -> list[DrawnLine]:
    found = []
    while strokes:
        line = strokes.pop(0)
        for _ in range(2):  # grown at one end, then at the other
            while strokes and not line.closed:
                gaps = np.linalg.norm(
                    np.array([s.vertices[[0, -1], :2] for s in strokes]) - line.vertices[-1, :2], axis=2
                )
                which, end = np.unravel_index(gaps.argmin(), gaps.shape)
                if gaps[which, end] > _GAP:
                    break
                piece = strokes.pop(int(which))
                line = DrawnLine(np.vstack([line.vertices[:-1], (piece.reversed() if end else piece).vertices]))
            line = line.reversed()
        found.append(line)
    return found
