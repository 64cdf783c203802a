"""Lines that a case takes from a drawing. `{ drawn = "LAYER" }` becomes their points as the case is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from fem.arrays import Json
from fem.case.table import Point, Table, key
from fem.errors import InputError

if TYPE_CHECKING:
    from fem.readers.drawings import DrawingFile, DrawnLine

KEYS = ("surface", "bottom", "water_table", "level", "polygon", "points", "outline")  # that may be drawn


class Drawing(Table):
    """A DXF file. Any `surface`, `bottom`, `water_table`, `polygon`, `points` or `outline` may then be
    `{ drawn = "LAYER" }`."""

    file: str = key("Its name.")
    units: Literal["m", "mm", "cm", "dm", "km", "in", "ft", "yd", "us-ft"] | None = key(
        "Overrules the file's own.", None
    )
    origin: Point = key("The drawing's point, in metres, that becomes [0, 0].", (0.0, 0.0))


class Tracing:
    """Takes a case's tables through its drawing, and keeps an account of that."""

    def __init__(self, drawing: Drawing | None, folder: Path, megabytes: float) -> None:
        self.drawing, self.folder, self.megabytes = drawing, folder, megabytes
        self.file: DrawingFile | None = None
        self.taken: dict[str, str] = {}  # each key's layer
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def _stroke(self, layer: str, where: str) -> "DrawnLine":
        from fem.readers.drawings import DrawingFile

        if self.drawing is None:
            raise InputError(
                'there is no drawing to take it from. Add [drawing] with file = "section.dxf", say.', where
            )
        try:
            self.file = self.file or DrawingFile(
                self.folder / self.drawing.file, self.megabytes, self.drawing.units, self.drawing.origin
            )
            stroke = self.file.stroke(layer)
        except InputError as error:
            error.key = where
            raise
        (left, low), (right, high) = stroke.chords().min(axis=0), stroke.chords().max(axis=0)
        self.taken[where] = layer
        self.notes.append(f'layer "{layer}": {where}, x = {left:.6g} to {right:.6g} m, y = {low:.6g} to {high:.6g} m')
        if where == "ground.surface" and not 2 <= right - left <= 5000:
            self.warnings.append(
                f"the surface is {right - left:.4g} m wide, if it is drawn in {self.file.unit}. Check drawing.units."
            )
        return stroke

    def _keys(self, name: str, layer: str, where: str) -> dict[str, Json]:
        stroke, ring = self._stroke(layer, where), name.casefold() in ("polygon", "outline")
        if stroke.closed != ring:
            shape = "is a closed shape, where a line is needed" if stroke.closed else "does not close. Join its ends"
            raise InputError(f'layer "{layer}" {shape}.', where)
        vertices = stroke.vertices.round(9) + 0.0
        if name.casefold() != "outline":
            return {name: (stroke.chords().round(6) + 0.0)[: -1 if ring else None].tolist()}
        if len(vertices) == 3 and np.allclose(np.abs(vertices[:2, 2]), 180):
            radius = float(np.linalg.norm(vertices[0, :2] - vertices[1, :2])) / 2
            return {"centre": vertices[:2, :2].mean(axis=0).tolist(), "radius": radius, "shape": "circle"}
        return {name: vertices[:-1].tolist()}

    def resolved(self, node: Json, path: str = "") -> Json:
        if isinstance(node, list | tuple):
            return [
                self.resolved(item, f"{path}[{i}]") if isinstance(item, dict) else item
                for i, item in enumerate(node, 1)
            ]
        if not isinstance(node, dict):
            return node
        found, drawn = {}, dict[str, Json]()
        for name, value in node.items():
            where = f"{path}.{name}".strip(".")
            if (
                str(name).casefold() in KEYS
                and isinstance(value, dict)
                and [str(k).casefold() for k in value] == ["drawn"]
            ):
                drawn |= self._keys(name, str(*value.values()), where)
            else:
                found[name] = self.resolved(value, where)
        return found | drawn

    def finish(self) -> None:
        if self.file:
            used = {layer.casefold() for layer in self.taken.values()}
            others = [name for name in self.file.layers if name.casefold() not in used]
            self.notes += [f"layers {', '.join(others)}: ignored"] * bool(others) + [f"drawn in {self.file.unit}"]
            if self.file.stated not in (None, self.file.unit):
                self.warnings.append(f"drawing.units is used in place of the {self.file.stated} that it states.")
