"""Takes lines of the cross-section from a DXF drawing.

A case file may write `{ drawn = "LAYER" }` in place of a list of points. As the case is read, that table is replaced by
the points of the line on that layer of the drawing. In this module, "layer" always means a layer of the drawing.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from fem.arrays import Json
from fem.case.table import Point, Table, key
from fem.errors import InputError

if TYPE_CHECKING:
    from fem.readers.drawings import DrawingFile, DrawnLine

DRAWABLE_KEYS = ("surface", "bottom", "water_table", "level", "polygon", "points", "outline")
_CLOSED_KEYS = ("polygon", "outline")  # these need a closed shape, and the other keys need an open line

# The range of a plausible model's width, in m. Outside it, the drawing's unit is probably wrong.
_LEAST_WIDTH = 2
_GREATEST_WIDTH = 5000
# Coordinates are rounded, to remove the noise of unit conversion. Arcs need more decimals to keep their centres.
_POINT_DECIMALS = 6
_ARC_DECIMALS = 9


class Drawing(Table):
    """A DXF drawing that holds lines of the cross-section.

    With a drawing, any `surface`, `bottom`, `water_table`, `level`, `polygon`, `points` or `outline` may be written as
    `{ drawn = "LAYER" }`, which takes the line on that layer of the drawing.
    """

    file: str = key("The name of the DXF file, relative to the case file's folder.")
    units: Literal["m", "mm", "cm", "dm", "km", "in", "ft", "yd", "us-ft"] | None = key(
        "The drawing's unit of length. It overrides the unit that the file states.", None
    )
    origin: Point = key("The point of the drawing, in metres, that becomes [0, 0] in the model.", (0.0, 0.0))


class DrawingImport:
    """Replaces the drawn lines in a case's data by their points, and records what was taken from the drawing.

    `folder` is that of the case file, and `megabytes` is the greatest size allowed for the drawing's file.
    """

    def __init__(self, drawing: Drawing | None, folder: Path, megabytes: float) -> None:
        self.drawing = drawing
        self.folder = folder
        self.megabytes = megabytes
        self.file: DrawingFile | None = None  # opened when the first line is needed
        self.layer_by_key: dict[str, str] = {}
        self.notes: list[str] = []  # how the drawing was read, for the report
        self.warnings: list[str] = []

    def with_points(self, node: Json, path: str = "") -> Json:
        """Return a copy of a case's data, or of the node at the key path `path`, with points for each drawn line."""
        if isinstance(node, list | tuple):
            return [
                self.with_points(item, f"{path}[{number}]") if isinstance(item, dict) else item
                for number, item in enumerate(node, 1)
            ]
        if not isinstance(node, dict):
            return node
        typed = {}
        drawn: dict[str, Json] = {}
        for name, value in node.items():
            where = f"{path}.{name}".strip(".")
            is_drawn = isinstance(value, dict) and [str(inner).casefold() for inner in value] == ["drawn"]
            if is_drawn and str(name).casefold() in DRAWABLE_KEYS:
                (layer,) = value.values()
                drawn |= self._drawn_keys(name, str(layer), where)
            else:
                typed[name] = self.with_points(value, where)
        return typed | drawn

    def close(self) -> None:
        """Note the drawing's unit and its unused layers, and release the file."""
        if not self.file:
            return
        used = {layer.casefold() for layer in self.layer_by_key.values()}
        ignored = [layer for layer in self.file.layers if layer.casefold() not in used]
        if ignored:
            self.notes.append(f"layers {', '.join(ignored)}: ignored")
        self.notes.append(f"drawn in {self.file.unit}")
        if self.file.stated not in (None, self.file.unit):
            self.warnings.append(
                f"the file is read in drawing.units, {self.file.unit}, in place of the {self.file.stated} that it "
                "states."
            )
        self.file = None

    def _drawn_keys(self, name: str, layer: str, where: str) -> dict[str, Json]:
        """Return the keys and values that replace the key `name`, whose line is on `layer`.

        The result is that key with its points, except that a circular `outline` becomes the keys of a circular tunnel.
        """
        line = self._read_line(layer, where)
        must_close = name.casefold() in _CLOSED_KEYS
        if line.closed and not must_close:
            raise InputError(f'layer "{layer}" is a closed shape, where an open line is needed. Redraw it.', where)
        if must_close and not line.closed:
            raise InputError(f'the line on layer "{layer}" does not close. Join its ends.', where)
        # Adding 0.0 turns -0.0 into 0.0. A closed line repeats its first point at its end, which a case does not.
        if name.casefold() != "outline":
            points = line.chords().round(_POINT_DECIMALS) + 0.0
            if must_close:
                points = points[:-1]
            return {name: points.tolist()}
        vertices = line.vertices.round(_ARC_DECIMALS) + 0.0  # rows of [x, y, degrees of the arc to the next]
        is_two_semicircles = len(vertices) == 3 and np.allclose(np.abs(vertices[:2, 2]), 180)
        if is_two_semicircles:
            ends = vertices[:2, :2]
            radius = float(np.linalg.norm(ends[0] - ends[1])) / 2
            return {"centre": ends.mean(axis=0).tolist(), "radius": radius, "shape": "circle"}
        return {name: vertices[:-1].tolist()}

    def _read_line(self, layer: str, where: str) -> "DrawnLine":
        """Return the one line on a layer, in m, and note that the key at the path `where` took it."""
        from fem.readers.drawings import DrawingFile

        if self.drawing is None:
            raise InputError(
                "there is no drawing to take this line from. Add a [drawing] table, with a key such as file = "
                '"section.dxf".',
                where,
            )
        try:
            if not self.file:
                path = self.folder / self.drawing.file
                self.file = DrawingFile(path, self.megabytes, self.drawing.units, self.drawing.origin)
            line = self.file.stroke(layer)
        except InputError as error:
            error.key = where
            raise
        points = line.chords()
        left, bottom = points.min(axis=0)
        right, top = points.max(axis=0)
        self.layer_by_key[where] = layer
        self.notes.append(f'layer "{layer}": {where}, x = {left:.6g} to {right:.6g} m, y = {bottom:.6g} to {top:.6g} m')
        if where == "ground.surface" and not _LEAST_WIDTH <= right - left <= _GREATEST_WIDTH:
            self.warnings.append(
                f"the surface is {right - left:.4g} m wide, if it is drawn in {self.file.unit}. Check drawing.units."
            )
        return line
