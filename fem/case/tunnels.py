"""The tables of tunnels: their shape, the way in which they are dug, and the columns inside them.

A stage activates a tunnel by the names of its pieces. A tunnel that is dug at its full face is the one piece `TUNNEL`.
Otherwise each drift (a part of the face that is dug on its own) is a piece `TUNNEL.DRIFT`. The linings that can be
added or removed separately are the pieces `TUNNEL.DRIFT.temporary`, `TUNNEL.lining` and `TUNNEL.inner`.
"""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from fem.arrays import Json
from fem.case.arcs import Vertex, pieces_of, polygon_of
from fem.case.bolts import Bolt
from fem.case.key_errors import InvalidKey
from fem.case.linings import Lining
from fem.case.part import PartKeys
from fem.case.table import Groups, Name, Point, Table, key
from fem.case.units import Length, Ratio, Stress, UnitWeight

__all__ = ["Bolt", "Column", "Drift", "Tunnel"]

_CENTROID_DECIMALS = 6  # an outline's centre is rounded to a micrometre

# The keys that give a tunnel's size, and those of them that each shape needs.
_SIZE_KEYS = ("radius", "legs", "width", "height", "outline")
_SIZE_KEYS_BY_SHAPE = {
    "circle": ("radius",),
    "box": ("width", "height"),
    "arch": ("radius", "legs"),
    "mesh": (),
    "outline": ("outline",),
}
# The keys of a lining that only some shapes of tunnel take.
_SHAPES_BY_LINING_KEY = {
    "joints": ("circle",),
    "roof": ("box",),
    "feet": ("arch", "outline", "mesh"),
    "floor": ("box", "arch", "outline", "mesh"),
}


def _check_simple_lining(lining: Lining, where: str, role: str, may_have_feet: bool = False) -> None:
    """Check that a lining is bonded and has no joints, as a temporary or second lining, or one in drifts, must be.

    `where` is the lining's key, and `role` describes it in the message, such as "a second lining".
    """
    refused_keys = ("joints", "yielding") if may_have_feet else ("joints", "yielding", "feet")
    for name in refused_keys:
        if getattr(lining, name):
            raise InvalidKey(f"{where}.{name}", f"this key does not apply to {role}. Remove the key")
    if lining.contact != "bonded":
        raise InvalidKey(f"{where}.contact", f"{role} is bonded. Remove the key")


class Column(Table):
    """An inner wall, or a row of columns, between the floor and the roof of a box tunnel."""

    x: Length = key("The horizontal distance of the column from the box's centre, positive to the right.")
    thickness: Length = key("The thickness of the column in the plane of the cross-section.", gt=0)
    share: Ratio = key(
        "The length of one column along the tunnel, divided by the spacing of the columns. A continuous wall has 1.",
        1.0,
        gt=0,
        le=1,
    )


class Drift(Table):
    """A part of a tunnel's face that is dug on its own, such as a top heading or a bench.

    A stage digs it by activating `TUNNEL.NAME`, which also installs the tunnel's lining along the drift's edge. The
    last drift is all that is left of the face, so it needs no `above` and no `outline`.
    """

    name: Name = key('The name of the drift, such as "heading", "bench" or "left".')
    above: Length | None = key(
        "The elevation of the drift's floor. The drift is what the earlier drifts have left of the face above it. "
        "Give this, `outline` or `group`.",
        None,
    )
    outline: Annotated[tuple[Vertex, ...], Field(min_length=3)] | None = key(
        "A closed line, written like a tunnel's `outline`. The drift is what the earlier drifts have left of the face "
        "inside it. Let the line run on past the tunnel's edge.",
        None,
    )
    group: Groups | None = key("The surface groups that form the drift, if the tunnel comes from a mesh file.", None)
    release: Ratio | None = key(
        "The fraction of the ground's stress that is released before this drift is lined. If omitted, it is the "
        "tunnel's `release`.",
        None,
        ge=0,
        le=1,
    )
    temporary: Lining | None = key(
        "A temporary lining between this drift and the later ones, pinned to the tunnel's lining. A stage removes it "
        "by deactivating `TUNNEL.NAME.temporary`.",
        None,
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        """Check that the drift has at most one shape, and that its outline and temporary lining are valid."""
        self.one_of("above", "outline", "group", optional=True)
        if self.outline:
            pieces_of(self.outline)  # this refuses an outline that crosses itself
        if self.temporary:
            _check_simple_lining(self.temporary, "temporary", "a temporary lining")
        return self


class Tunnel(PartKeys):
    """A tunnel or other underground opening, which a stage digs and lines.

    Its dimensions are measured to the centre line of the lining, which is also the edge of the ground.
    """

    # Editors must not ask for `centre`, because a tunnel with an outline needs none.
    model_config = ConfigDict(json_schema_extra={"required": ["name"]})
    plane_only: ClassVar[bool] = True

    shape: Literal["circle", "box", "arch", "outline", "mesh"] = key(
        "The shape of the cross-section. An arch is a semicircular vault on straight legs. Giving the key `outline` "
        'sets the shape to "outline". "mesh" takes the shape from a mesh file.',
        "circle",
    )
    centre: Point = key(
        "The centre [x, y] of the circle, of the box, or of the arch's vault. With an `outline` it may be omitted, "
        "and is then the centroid."
    )
    outline: Annotated[tuple[Vertex, ...], Field(min_length=2)] | None = key(
        "The corners of a cross-section of any shape, in order, in m. Write [x, y] where a straight line runs to the "
        "next corner, or [x, y, degrees] where an arc does. A positive angle turns anticlockwise.",
        None,
    )
    radius: Length | None = key("The radius of a circle, or of an arch's vault.", None, gt=0)
    legs: Length | None = key("The height of an arch's straight legs.", None, ge=0)
    width: Length | None = key("The width of a box tunnel.", None, gt=0)
    height: Length | None = key("The height of a box tunnel.", None, gt=0)
    columns: tuple[Column, ...] = key("The inner walls or rows of columns that divide a box into cells.", ())
    group: Groups | None = key(
        'The surface groups of the mesh file that are dug out. With shape = "mesh", give this or `boundary`.', None
    )
    boundary: Groups | None = key(
        'The edge groups around a hole in the mesh file. Such a tunnel is open from the start. With shape = "mesh", '
        "give this or `group`.",
        None,
    )
    lining: Lining | None = key(
        "The lining that is installed as the tunnel is dug. Omit it for an unlined opening.", None
    )
    release: Ratio = key(
        "The fraction of the ground's effective stress on the tunnel's edge that is released before the lining and "
        "the bolts are installed.",
        0.0,
        ge=0,
        le=1,
    )
    volume_loss: Ratio | None = key(
        "The area of the surface settlement trough at the end of the tunnel's stage, divided by the tunnel's area. "
        "The run finds the stress release that gives it. Give this in place of `release` or `pressure`.",
        None,
        gt=0,
        le=0.2,
    )
    pressure: Stress | None = key(
        "The face or grout pressure at the level of `centre`, which supports the ground until the tunnel is lined. "
        "Give this in place of `release` or `volume_loss`.",
        None,
        ge=0,
    )
    pressure_gradient: UnitWeight = key("The increase of the face or grout `pressure` per metre of depth.", 0.0, ge=0)
    drifts: tuple[Drift, ...] = key(
        "The parts into which the face is divided, in the order in which they are dug. If omitted, the full face is "
        "dug at once.",
        (),
    )
    inner_lining: Lining | None = key(
        "A second lining, which a stage adds by activating `NAME.inner`. A stage may then remove the first lining by "
        "deactivating `NAME.lining`.",
        None,
    )
    drained: bool = key(
        "If true, the pore pressure falls to zero at the tunnel's edge. If false, the tunnel is watertight.", False
    )

    @model_validator(mode="before")
    @classmethod
    def _add_outline_defaults(cls, data: Json) -> Json:
        """Give a tunnel that has an outline its `shape` and its `centre`, unless the user gave them."""
        if not isinstance(data, dict):
            return data
        given = {str(name).casefold(): value for name, value in data.items()}
        if given.get("outline") is None:
            return data
        try:
            vertices = TypeAdapter(tuple[Vertex, ...]).validate_python(given["outline"])
        except ValidationError:
            raise InvalidKey("outline", "the outline should be a list of [x, y] or [x, y, degrees]") from None
        centroid = polygon_of(pieces_of(vertices)).centroid.coords[0]
        defaults = {"shape": "outline", "centre": np.round(centroid, _CENTROID_DECIMALS).tolist()}
        return data | {name: value for name, value in defaults.items() if name not in given}

    @model_validator(mode="after")
    def _check_keys_of_shape(self) -> Self:
        """Check that the sizes, the columns and the lining's keys suit the tunnel's shape."""
        shape = f'shape = "{self.shape}"'
        needed = _SIZE_KEYS_BY_SHAPE[self.shape]
        self.needs(shape, *needed)
        self.forbids(f"this key does not apply to {shape}", *(name for name in _SIZE_KEYS if name not in needed))
        if self.shape == "mesh":
            self.one_of("group", "boundary")
        else:
            self.forbids('this key needs shape = "mesh"', "group", "boundary")
        if self.columns:
            self._check_columns()
        for name, shapes in _SHAPES_BY_LINING_KEY.items():
            if self.lining and getattr(self.lining, name) and self.shape not in shapes:
                raise InvalidKey(f"lining.{name}", f"this key does not apply to {shape}. Remove the key")
        return self

    def _check_columns(self) -> None:
        """Check that the columns stand apart from each other, inside a box with a continuous lining."""
        if self.shape != "box" or not self.lining or not self.lining.thickness:
            raise InvalidKey("columns", "columns need a box with a continuous lining. Give it one, or remove them")
        offsets = [column.x for column in self.columns]
        coincide = len(set(offsets)) < len(offsets)
        if coincide or any(abs(offset) >= (self.width or 0) / 2 for offset in offsets):
            raise InvalidKey("columns", "the columns must stand apart, inside the box. Their x counts from its centre")

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        """Check that the keys describe one way of digging and lining the tunnel."""
        self.one_of("volume_loss", "pressure", optional=True)
        if self.volume_loss:
            self.needs("A volume loss", "lining")
        if self.pressure_gradient:
            self.needs("A pressure gradient", "pressure")
        if (self.volume_loss or self.pressure is not None) and (self.release or self.drifts):
            conflicting = "drifts" if self.drifts else "release"
            raise InvalidKey(conflicting, "this key does not go with a volume loss or a pressure. Remove one of them")
        if self.inner_lining:
            self.needs("A second lining", "lining")
            _check_simple_lining(self.inner_lining, "inner_lining", "a second lining")
        if self.drifts:
            self._check_drifts()
        return self

    def _check_drifts(self) -> None:
        """Check that the tunnel can be dug in drifts, and that each drift's shape is given in the right way."""
        if self.columns or self.boundary is not None:
            raise InvalidKey("drifts", "drifts do not go with columns, or with a hole in a mesh. Remove one of them")
        if self.lining:
            _check_simple_lining(self.lining, "lining", "a lining in drifts", may_have_feet=True)
        for number, drift in enumerate(self.drifts, 1):
            where = f"drifts[{number}]"
            has_own_shape = drift.above is not None or bool(drift.outline)
            is_last = number == len(self.drifts)
            if self.shape == "mesh":
                if drift.group is None:
                    raise InvalidKey(where, "the drift has no shape that fits the tunnel's. Give it a group")
            elif drift.group is not None or not (has_own_shape or is_last):
                raise InvalidKey(
                    where, "the drift has no shape that fits the tunnel's. Give it `above` or an outline, and no group"
                )
            if is_last and (has_own_shape or drift.temporary):
                raise InvalidKey(where, "the last drift is all that is left. Give it only a name and a release")

    @property
    def opens(self) -> bool:
        """True, since activating a tunnel digs an opening."""
        return True

    @property
    def bores(self) -> list[str]:
        """The names of the pieces that are dug, in order: each drift as `TUNNEL.DRIFT`, or else the tunnel itself."""
        return [f"{self.name}.{drift.name}" for drift in self.drifts] or [self.name]

    @property
    def accessories(self) -> list[str]:
        """The names of the linings that stages can add or remove apart from the digging."""
        names = [f"{self.name}.{drift.name}.temporary" for drift in self.drifts if drift.temporary]
        if self.inner_lining:
            names += [f"{self.name}.lining", f"{self.name}.inner"]
        return names

    @property
    def names(self) -> list[str]:
        """The names of all the tunnel's pieces: those that are dug, and then the separate linings."""
        return self.bores + self.accessories

    def stands_for(self, name: str) -> list[str]:
        """Return the pieces that a stage means when it names the tunnel or one of its pieces.

        Parameters
        ----------
        name : str
            The name in the stage's `activate` or `deactivate` list.

        Returns
        -------
        list of str
            The named piece, or all the drifts, followed by the separate linings that are installed with it.
        """
        pieces = [name] if name in self.names else self.bores
        linings = [f"{name}.temporary"]
        if name == self.bores[0]:
            linings.append(f"{self.name}.lining")
        return pieces + [lining for lining in linings if lining in self.accessories]

    def follows(self, name: str) -> list[str]:
        """Return the pieces that must have been dug for a given piece to be in place.

        Parameters
        ----------
        name : str
            The name of one of the tunnel's pieces.

        Returns
        -------
        list of str
            The earlier drifts for a drift, its own drift for a temporary lining, all the drifts for the inner lining,
            and the first drift for the first lining.
        """
        if name in self.bores:
            return self.bores[: self.bores.index(name)]
        if name.endswith(".temporary"):
            return [name.removesuffix(".temporary")]
        if name == f"{self.name}.inner":
            return self.bores
        return [self.bores[0]]

    def group_of(self, name: str) -> Groups | None:
        """Return the groups of the mesh file that hold the cells of a drift, or of the whole tunnel.

        Parameters
        ----------
        name : str
            The name of one of the tunnel's pieces.

        Returns
        -------
        str or int or tuple or None
            The names or numbers of the groups, or None if the tunnel is not defined by surface groups.
        """
        if self.drifts and name in self.bores:
            return self.drifts[self.bores.index(name)].group
        return self.group
