"""The keys of tunnels and their supports."""

import math
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from fem.arrays import Json
from fem.case.arcs import Vertex, pieces_of, polygon_of
from fem.case.linings import Lining
from fem.case.part import Guide, PartKeys
from fem.case.table import Groups, InvalidKey, Name, Point, Table, key
from fem.case.units import Force, Length, LineForce, Ratio, Stress, UnitWeight


class Column(Table):
    """An inner wall, or a row of columns, from a box's floor to its roof."""

    x: Length = key("From the box's centre.")
    thickness: Length = key("In the plane of the section.", gt=0)
    share: Ratio = key("A column's length along the tunnel over the spacing; 1 is a wall.", 1.0, gt=0, le=1)


class Drift(Table):
    """A part of the face that is dug on its own, as `TUNNEL.NAME`. It takes its share of the tunnel's lining."""

    name: Name = key("Such as heading, bench or left.")
    above: Length | None = key("It is what is left of the face above this elevation.", None)
    outline: Annotated[tuple[Vertex, ...], Field(min_length=3)] | None = key(
        "Or what is left inside this line, which should run on past the tunnel's edge. The last drift needs neither.",
        None,
    )
    group: Groups | None = key("Or its surface groups in a mesh file.", None)
    release: Ratio | None = key("The tunnel's if omitted.", None, ge=0, le=1)
    temporary: Lining | None = key(
        "A lining against the later drifts, pinned to the tunnel's. A stage removes it as `TUNNEL.NAME.temporary`.",
        None,
    )

    @model_validator(mode="after")
    def _placed(self) -> Self:
        self.one_of("above", "outline", "group", optional=True)
        if self.outline:
            pieces_of(self.outline)
        _plain(self.temporary, "temporary", "a temporary lining")
        return self


def _plain(lining: Lining | None, where: str, what: str) -> None:
    for name in ("joints", "yielding", "feet") if lining else ():
        if getattr(lining, name):
            raise InvalidKey(f"{where}.{name}", f"does not apply to {what}. Remove the key")
    if lining and lining.contact != "bonded":
        raise InvalidKey(f"{where}.contact", f"{what} is bonded. Remove the key")


_SIZES = {
    "circle": ("radius",),
    "box": ("width", "height"),
    "arch": ("radius", "legs"),
    "mesh": (),
    "outline": ("outline",),
}


class Tunnel(PartKeys):
    """An opening that a stage excavates and lines. Sizes are to the lining's centre line, the ground's edge."""

    model_config = ConfigDict(json_schema_extra={"required": ["name"]})  # an outline needs no centre
    plane_only: ClassVar[bool] = True

    shape: Literal["circle", "box", "arch", "outline", "mesh"] = key(
        '"outline" if that key is given. "mesh" takes the shape from a mesh file.', "circle"
    )
    centre: Point = key("Of the circle, the box or the arch's vault. An outline's is its centroid, if omitted.")
    outline: Annotated[tuple[Vertex, ...], Field(min_length=2)] | None = key(
        "Its corners in order: [x, y], or [x, y, degrees] where an arc runs to the next, turning anticlockwise.", None
    )
    radius: Length | None = key("Of a circle or a vault.", None, gt=0)
    legs: Length | None = key("Height of an arch's straight legs.", None, ge=0)
    width: Length | None = key("Of a box.", None, gt=0)
    height: Length | None = key("Of a box.", None, gt=0)
    columns: tuple[Column, ...] = key("They divide a box into cells.", ())
    group: Groups | None = key("The mesh file's surface groups that are dug out.", None)
    boundary: Groups | None = key("Or the edge groups round a hole in it, which is then open from the start.", None)
    lining: Lining | None = key("Omit for an unlined opening.", None)
    release: Ratio = key("Share of the stress released before the lining and bolts go in.", 0.0, ge=0, le=1)
    volume_loss: Ratio | None = key(
        "Or the surface trough's area over the tunnel's, when its stage ends. The release that gives it is found.",
        None,
        gt=0,
        le=0.2,
    )
    pressure: Stress | None = key(
        "Or the face or grout pressure at `centre`, which holds it until it is lined.", None, ge=0
    )
    pressure_gradient: UnitWeight = key("The rise of that pressure with depth.", 0.0, ge=0)
    drifts: tuple[Drift, ...] = key("In the order in which they are dug.", ())
    inner_lining: Lining | None = key(
        "A second lining, which a stage adds as `NAME.inner`. The first may then be removed as `NAME.lining`.", None
    )
    drained: bool = key("True if the pore pressure falls to zero at its edge; otherwise it is sealed.", False)

    @model_validator(mode="before")
    @classmethod
    def _outlined(cls, data: Json) -> Json:
        keys = {str(name).casefold(): value for name, value in data.items()} if isinstance(data, dict) else {}
        if keys.get("outline") is None:
            return data
        try:
            vertices = TypeAdapter(tuple[Vertex, ...]).validate_python(keys["outline"])
        except ValidationError:
            raise InvalidKey("outline", "should be a list of [x, y] or [x, y, degrees]") from None
        polygon = polygon_of(pieces_of(vertices))
        found = {"shape": "outline", "centre": np.round(polygon.centroid.coords[0], 6).tolist()}
        return data | {name: value for name, value in found.items() if name not in keys}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        shape = f'shape = "{self.shape}"'
        self.needs(shape, *_SIZES[self.shape])
        self.forbids(
            f"does not apply to {shape}", *({"radius", "legs", "width", "height", "outline"} - set(_SIZES[self.shape]))
        )
        if self.shape == "mesh":
            self.one_of("group", "boundary")
        else:
            self.forbids('this needs shape = "mesh"', "group", "boundary")
        offsets = [column.x for column in self.columns]
        if offsets and (self.shape != "box" or not self.lining or not self.lining.thickness):
            raise InvalidKey("columns", "need a box with a continuous lining")
        if len(set(offsets)) < len(offsets) or any(abs(x) >= (self.width or 0) / 2 for x in offsets):
            raise InvalidKey("columns", "must stand apart, inside the box. x counts from its centre")
        if lining := self.lining:
            for name, shapes in {
                "joints": ("circle",),
                "roof": ("box",),
                "feet": ("arch", "outline", "mesh"),
                "floor": ("box", "arch", "outline", "mesh"),
            }.items():
                if getattr(lining, name) and self.shape not in shapes:
                    raise InvalidKey(f"lining.{name}", f"does not apply to {shape}. Remove the key")
        return self

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        self.one_of("volume_loss", "pressure", optional=True)
        if self.volume_loss:
            self.needs("A volume loss", "lining")
        if self.pressure_gradient:
            self.needs("A gradient", "pressure")
        if (self.volume_loss or self.pressure is not None) and (self.release or self.drifts):
            raise InvalidKey(
                "drifts" if self.drifts else "release", "does not go with a volume loss or a pressure. Remove one"
            )
        if self.inner_lining:
            self.needs("A second lining", "lining")
            _plain(self.inner_lining, "inner_lining", "a second lining")
        if self.drifts:
            if self.columns or self.boundary is not None:
                raise InvalidKey("drifts", "do not go with columns, or with a hole in a mesh. Remove one")
            _plain(self.lining and self.lining.model_copy(update={"feet": None}), "lining", "a lining in drifts")
        for number, drift in enumerate(self.drifts, 1):
            drawn, last = drift.above is not None or bool(drift.outline), number == len(self.drifts)
            if (drift.group is not None) != (self.shape == "mesh") or not (drawn or last or self.shape == "mesh"):
                cure = "Give it a group" if self.shape == "mesh" else "Give it `above` or an outline, and no group"
                raise InvalidKey(f"drifts[{number}]", f"has no shape that fits the tunnel's. {cure}")
            if last and (drawn or drift.temporary):
                raise InvalidKey(
                    f"drifts[{number}]", "the last drift is all that is left. Give it only a name and a release"
                )
        return self

    @property
    def opens(self) -> bool:
        return True

    @property
    def bores(self) -> list[str]:
        """The pieces that are dug."""
        return [f"{self.name}.{drift.name}" for drift in self.drifts] or [self.name]

    @property
    def accessories(self) -> list[str]:
        temporary = [f"{self.name}.{drift.name}.temporary" for drift in self.drifts if drift.temporary]
        return temporary + [f"{self.name}.{word}" for word in ("lining", "inner") if self.inner_lining]

    @property
    def names(self) -> list[str]:
        return self.bores + self.accessories

    def stands_for(self, name: str) -> list[str]:
        comes_with = [f"{name}.temporary", *[f"{self.name}.lining"] * (name == self.bores[0])]
        pieces = [name] if name in self.names else self.bores
        return pieces + [piece for piece in comes_with if piece in self.accessories]

    def follows(self, name: str) -> list[str]:
        if name in self.bores:
            return self.bores[: self.bores.index(name)]
        if name.endswith(".temporary"):
            return [name.removesuffix(".temporary")]
        return self.bores if name == f"{self.name}.inner" else self.bores[:1]

    def group_of(self, name: str) -> Groups | None:
        return self.drifts[self.bores.index(name)].group if self.drifts and name in self.bores else self.group


class Bolt(PartKeys):
    """An axial member that a stage installs: a rock bolt, a nail, an anchor or a geotextile."""

    plane_only: ClassVar[bool] = True

    head: Point = key("One end; at the opening, for a bolt.")
    tip: Point = key("The other end.")
    EA: Force = key("Axial stiffness of one bolt, or of a metre's width of sheet.", gt=0)
    spacing: Length = key("Between bolts, along the tunnel.", 1.0, gt=0)
    capacity: Force | None = key("Force at which it yields or slips.", None, gt=0)
    pretension: Force = key("Locked in as it goes in, before the ground gives.", 0.0, ge=0)
    kind: Literal["anchored", "grouted", "geotextile"] = key(
        "Held at its two ends; bonded all along; or bonded and slack in compression.", "anchored"
    )
    bond: LineForce | None = key(
        "The greatest skin friction on a metre of it, if it is bonded and can pull out.", None, gt=0
    )
    tied_to: str | None = key("The plate, or the tunnel or drift whose lining, holds the head.", None)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.head == self.tip:
            raise InvalidKey("tip", "is the same point as the head. Move it")
        if self.kind == "anchored":
            self.forbids('this needs kind = "grouted"', "bond")
        if self.capacity and self.pretension > self.capacity:
            raise InvalidKey("pretension", "exceeds the capacity. Lower it")
        return self

    @property
    def rests_on(self) -> tuple[str, ...]:
        return (self.tied_to,) if self.tied_to else ()

    @property
    def guides(self) -> list[Guide]:
        return [Guide((self.head, self.tip), followed=False, size=math.dist(self.head, self.tip) / 8)]
