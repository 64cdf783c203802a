"""The tables of the natural ground: its layers, water and initial stress, and the cut-off walls and joints in it."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fem.case.earthworks import Trench
from fem.case.key_errors import InvalidKey
from fem.case.part import MeshLine, PartKeys
from fem.case.table import Groups, Level, Line, Name, Point, Polyline, Table, key
from fem.case.units import Angle, Length, Stress

__all__ = ["FarField", "Friction", "Ground", "Layer", "Plane", "Seam", "Trench", "Wall"]

# A cut-off wall's length over the element size at its tips, where the hydraulic gradient is singular.
_WALL_TIP_DIVISIONS = 400


class Layer(Table):
    """One layer of the natural ground.

    The bottom of each layer is a boundary that other keys can name: `layer.1`, `layer.2` and so on, from the top.
    """

    material: str = key("The name of the layer's material in `[materials]`.")
    bottom: Level = key(
        "The bottom of the layer, as an elevation (not a depth) or a polyline. It may meet the bottom of the layer "
        "above, or be cut off by the ground surface."
    )


class FarField(Table):
    """A uniform initial effective stress, which is added to the stress from self-weight. Compression is positive."""

    sxx: Stress = key("The horizontal effective stress in the plane of the section.")
    syy: Stress = key("The vertical effective stress.")
    szz: Stress | None = key("The effective stress normal to the section. It equals `sxx` if omitted.", None)


class Ground(Table):
    """The natural ground: its surface, layers, water table and initial stress.

    If `[mesh]` names a file, that file gives the geometry, so leave out `surface`, `layers` and `boreholes`.
    """

    surface: Polyline | None = key(
        "The ground surface, as [x, y] points from left to right. Its ends set the width of the model. It may be "
        "omitted if several boreholes give ground elevations.",
        None,
    )
    layers: tuple[Layer, ...] = key("The layers from the top down. The last one ends at the base of the model.", ())
    boreholes: str | None = key("The name of a CSV, xlsx or AGS4 file of borehole logs. Give this or `layers`.", None)
    holes: tuple[str, ...] = key(
        "The names of the boreholes to use from the borehole file. All are used if omitted.", ()
    )
    soils: dict[str, str] = key(
        "The material for each soil description in the borehole file. A description that is already the name of a "
        "material needs no entry.",
        {},
    )
    soil_column: str | None = key(
        "The heading of the borehole file's column that names the soils. Give it if that column is not recognised.",
        None,
    )
    line: tuple[Point, Point] | None = key(
        "The line of the section in plan, onto which the boreholes are projected, as two [easting, northing] points. "
        "The first point is x = 0, and x increases toward the second. If omitted, the line that best fits the "
        "boreholes is used.",
        None,
    )
    encoding: str | None = key(
        'The code page of the borehole file, such as "cp1251". It is needed only if the file is not Unicode.', None
    )
    water_table: Level | None = key(
        "The initial water table, as an elevation (not a depth) or a polyline. Where it lies above the surface, water "
        "is ponded on the ground. Omit it for dry ground.",
        None,
    )
    drained: tuple[str | int, ...] = key(
        'The boundaries through which excess pore pressure dissipates: "top" (the top of the saturated ground), '
        '"base", "left", "right", or a group of a mesh file.',
        ("top",),
    )
    initial_stress: Literal["auto", "K0", "gravity"] = key(
        'The method that finds the geostatic stress. "K0" sets the horizontal effective stress to K0 times the '
        'vertical one, and then finds equilibrium. "gravity" loads unstressed ground with its own weight. "auto" uses '
        '"K0" if nothing slopes more than 1 in 20, and otherwise "gravity".',
        "auto",
    )
    stress: FarField | None = key(
        "A uniform far-field stress that is added to the geostatic stress, for deep openings and laboratory samples.",
        None,
    )
    excess_pressure: Annotated[tuple[tuple[Length, Stress], ...], Field(min_length=2)] | None = key(
        "The initial excess pore pressure, as pairs of [elevation in m, pressure in kPa]. It leaves the total stress "
        "unchanged.",
        None,
    )

    @model_validator(mode="after")
    def _check_borehole_keys(self) -> Self:
        """Refuse the keys of a borehole file if there is none, and a section line of no length."""
        if not self.boreholes:
            self.forbids("this key needs a borehole table", "holes", "soils", "soil_column", "line")
        if self.line and self.line[0] == self.line[1]:
            raise InvalidKey("line", "the two points of the line are the same. Move one")
        return self


class Friction(Table):
    """A contact with Coulomb friction, in terms of effective stress. It opens when the tension exceeds `tension`."""

    friction: Angle = key("The friction angle of the contact.", ge=0, lt=90)
    cohesion: Stress = key("The adhesion of the contact: its shear strength under zero normal stress.", 0.0, ge=0)
    tension: Stress = key("The greatest tensile stress that the contact carries before it opens.", 0.0, ge=0)


class Seam(PartKeys):
    """A line along which the mesh is cut from the start, for a cut-off wall or a rock joint."""

    permanent: ClassVar[bool] = True

    name: Name = key("A name for messages and results. No stage needs to activate it.")
    points: Line | None = key("The [x, y] points of the line. Give this or `boundary`.", None)
    boundary: Groups | None = key(
        'The existing edges that form the line: the bottom of a layer, such as "layer.2", or groups of a mesh file. '
        "Give this or `points`.",
        None,
    )

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        """Check that the line is given in exactly one way."""
        self.one_of("points", "boundary")
        return self

    @property
    def guides(self) -> list[MeshLine]:
        """The line that element edges must follow, if it is given by `points`."""
        return [MeshLine(self.points, followed=True)] if self.points else []


class Wall(Seam):
    """An impermeable cut-off wall, which is there from the start.

    It stops water, and has no stiffness or strength. For a wall that bears load, use a plate.
    """

    @property
    def guides(self) -> list[MeshLine]:
        """The line that element edges must follow, with small elements at its tips, if it is given by `points`."""
        if not self.points:
            return []
        length = sum(map(math.dist, self.points, self.points[1:]))
        return [MeshLine(self.points, followed=True, tip_size=length / _WALL_TIP_DIVISIONS)]


class Plane(Friction, Seam):
    """A bedding plane or rock joint that can slide and open. It is there from the start, and water crosses it."""
