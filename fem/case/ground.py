"""The keys of the ground and of earthworks."""

import math
from itertools import accumulate, pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fem.case.materials.base import WaterRule
from fem.case.part import Guide, PartKeys
from fem.case.table import BY_SHAPE, MANY, ONE, Groups, InvalidKey, Level, Line, Name, Point, Polyline, Table, key
from fem.case.units import Angle, Length, Ratio, Stress, UnitWeight
from fem.errors import InputError

_Slope = Annotated[Ratio, Field(ge=0)]
_Thickness = Annotated[Length, Field(gt=0)]


class Layer(Table):
    """One stratum. Its bottom is the boundary named `layer.1`, `layer.2` and so on."""

    material: str = key("A name from `[materials]`.")
    bottom: Level = key("An elevation or a polyline. It may meet the layer above, or be cut off by the surface.")


class FarField(Table):
    """A uniform effective stress that is there from the start, on top of self-weight. Compression is positive."""

    sxx: Stress = key("Horizontal.")
    syy: Stress = key("Vertical.")
    szz: Stress | None = key("Out of plane; `sxx` if omitted.", None)


class Ground(Table):
    """The natural ground. With `[mesh] file`, leave out `surface`, `layers` and `boreholes`."""

    surface: Polyline | None = key("Its ends set the model's width. Optional with several boreholes.", None)
    layers: tuple[Layer, ...] = key("From the top down.", ())
    boreholes: str | None = key("A CSV, xlsx or AGS4 borehole table, in place of `layers`.", None)
    holes: tuple[str, ...] = key("The boreholes to take from it; all if omitted.", ())
    soils: dict[str, str] = key("The material for each of its words that is not a material's name.", {})
    soil_column: str | None = key("The heading of the column that names the soils, if it is not found.", None)
    line: tuple[Point, Point] | None = key(
        "Two [easting, northing] points of the section, from x = 0 to the right. Default: the boreholes' best line.",
        None,
    )
    encoding: str | None = key('The table\'s code page, such as "cp1251", if it is not Unicode.', None)
    water_table: Level | None = key("An elevation or a polyline; above the surface it ponds. Omit if dry.", None)
    drained: tuple[str | int, ...] = key(
        'Boundaries where excess pore pressure escapes: "top" (of the saturated '
        'ground), "base", "left", "right", or a mesh group.',
        ("top",),
    )
    initial_stress: Literal["auto", "K0", "gravity"] = key(
        'How the geostatic stress is found. "K0" starts from K0 times the overburden, and then finds equilibrium. '
        '"gravity" loads unstressed ground with its weight. "auto" takes K0 if nothing slopes more than 1 in 20.',
        "auto",
    )
    stress: FarField | None = key("Far-field stress, for deep openings and laboratory samples.", None)
    excess_pressure: Annotated[tuple[tuple[Length, Stress], ...], Field(min_length=2)] | None = key(
        "Excess pore pressure at the start, as [elevation, pressure] pairs. The total stress is unchanged.", None
    )

    @model_validator(mode="after")
    def _tabled(self) -> Self:
        if not self.boreholes:
            self.forbids("this needs a borehole table", "holes", "soils", "soil_column", "line")
        if self.line and self.line[0] == self.line[1]:
            raise InvalidKey("line", "its two points are the same. Move one")
        return self


class Berm(Table):
    """A bench against an embankment's face."""

    height: Length = key("Of its top, above the embankment's base.", gt=0)
    width: Length = key("Of its top; 0 is no berm.", ge=0)
    slope: _Slope | None = key("Of its face; the embankment's if omitted.", None)
    side: Literal["both", "left", "right"] = key("Where it lies.", "both")


class Embankment(PartKeys):
    """Fill that a stage places: all of it by its name, or one lift as `name.1`, `name.2` and so on."""

    name: Name = key("For `activate`.")
    material: str = key("A name from `[materials]`.")
    height: Length = key("Of the crest, above the natural ground at `centre`.", gt=0)
    crest_width: Length = key("Full width of the crest.", ge=0)
    slope: Annotated[Annotated[_Slope, ONE] | Annotated[tuple[_Slope, _Slope], MANY], BY_SHAPE] = key(
        "Horizontal per vertical; or [left, right]."
    )
    centre: Length = key("x of the axis. On the model's edge it gives a half model.", 0.0)
    berms: tuple[Berm, ...] = key("Benches on the faces.", ())
    lifts: Annotated[
        Annotated[int, Field(ge=1, le=100, strict=True), ONE] | Annotated[tuple[_Thickness, ...], MANY], BY_SHAPE
    ] = key("A number of equal lifts, or their thicknesses from the bottom up.", 1)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if abs(sum(self.thicknesses) - self.height) > 1e-6:
            raise InvalidKey("lifts", f"add up to {sum(self.thicknesses):g} m. Make that the height, {self.height:g} m")
        if any(berm.height >= self.height for berm in self.berms):
            raise InvalidKey("berms", "a berm reaches the crest. Lower it")
        if not (self.crest_width or any(self.slopes)):
            raise InvalidKey("crest_width", "the embankment has no width. Give it a crest or a slope")
        return self

    @property
    def fills(self) -> bool:
        return True

    @property
    def axis(self) -> float:
        return self.centre

    @property
    def thicknesses(self) -> tuple[float, ...]:
        return (self.height / self.lifts,) * self.lifts if isinstance(self.lifts, int) else self.lifts

    @property
    def tops(self) -> dict[str, float]:
        """The height of each lift's."""
        return dict(zip(self.lift_names, accumulate(self.thicknesses), strict=True))

    def in_lifts(self, heights: set[float], where: str) -> Self:
        """With a lift that ends at each of these heights."""
        if max(heights, default=0) > self.height + 1e-6:
            raise InputError(f"is below the {max(heights):g} m that a history reaches. Raise it.", f"{where}.height")
        if not heights:
            return self
        tops = sorted({round(top, 6) for top in (0.0, *heights, *self.tops.values())})
        copy = self.model_copy()
        object.__setattr__(copy, "lifts", tuple(high - low for low, high in pairwise(tops)))
        return copy

    @property
    def slopes(self) -> tuple[float, float]:
        return self.slope if isinstance(self.slope, tuple) else (self.slope, self.slope)

    @property
    def names(self) -> list[str]:
        return self.lift_names

    def follows(self, name: str) -> list[str]:
        return self.names[: self.names.index(name)][-1:]

    @property
    def lift_names(self) -> list[str]:
        return [f"{self.name}.{number + 1}" for number in range(len(self.thicknesses))]


class Region(PartKeys):
    """A free polygon, or a group of a mesh file."""

    name: Name = key("For `activate`.")
    kind: Literal["ground", "fill", "excavation"] = key(
        "Ground is there from the start. A stage places fill, replacing any soil there, or digs an excavation.",
        "ground",
    )
    material: str | None = key("A name from `[materials]`; not for an excavation.", None)
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)] | None = key("Its corners.", None)
    group: Groups | None = key("Surface groups of the mesh file, in place of `polygon`.", None)
    water: WaterRule | None = key(
        "As a material's, which it overrules; ground that has it needs no material. "
        'A pit that is "dry" is pumped out, with any that joins it.',
        None,
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("polygon", "group")
        if self.kind == "excavation":
            self.forbids("an excavation has no material", "material")
            if self.water == "interpolate" or getattr(self.water, "ru", None) is not None:
                raise InvalidKey(
                    "water", 'a pit is "dry", or has a level. Give this to a region of the ground under it'
                )
        elif self.fills or self.water is None:
            self.needs(f"A region of {self.kind}", "material")
        return self

    @property
    def fills(self) -> bool:
        return self.kind == "fill"

    @property
    def opens(self) -> bool:
        return self.kind == "excavation"


class Trench(PartKeys):
    """A slurry trench that a stage digs. A filter cake seals its faces."""

    name: Name = key("For `activate`.")
    centre: Length = key("x of its axis at the surface. On the model's edge it gives a half model.", 0.0)
    width: Length = key("Measured square to its faces.", gt=0)
    depth: Length = key("Vertical.", gt=0)
    inclination: Angle = key("From the vertical; positive if the foot lies to the right.", 0.0, gt=-60, lt=60)
    slurry: UnitWeight = key("Unit weight of the slurry.", ge=0)
    freeboard: Length = key("Depth of the slurry's surface below the ground.", 0.0, ge=0)
    guide_wall: Length = key("Depth to which a rigid, smooth guide wall holds both faces.", 0.0, ge=0)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.guide_wall > self.depth:
            raise InvalidKey("guide_wall", "is deeper than the trench. Shorten it")
        return self

    @property
    def opens(self) -> bool:
        return True

    @property
    def axis(self) -> float:
        return self.centre


class Friction(Table):
    """Coulomb contact, in effective stress. It opens rather than carry more than `tension`."""

    friction: Angle = key("Friction angle.", ge=0, lt=90)
    cohesion: Stress = key("Adhesion.", 0.0, ge=0)
    tension: Stress = key("Tension carried across the contact.", 0.0, ge=0)


class Seam(PartKeys):
    """A line through the ground, given by its points or by the names of edges."""

    permanent: ClassVar[bool] = True

    name: Name = key("A label.")
    points: Line | None = key("The line.", None)
    boundary: Groups | None = key('Edges in place of `points`: "layer.2", or groups of the mesh file.', None)

    @model_validator(mode="after")
    def _placed(self) -> Self:
        self.one_of("points", "boundary")
        return self

    @property
    def guides(self) -> list[Guide]:
        return [Guide(self.points, followed=True)] if self.points else []


class Wall(Seam):
    """An impermeable sheet, there from the start. It stops water and has no stiffness of its own."""

    @property
    def guides(self) -> list[Guide]:
        length = sum(map(math.dist, self.points or (), (self.points or ())[1:]))
        return [guide._replace(tip_size=length / 400) for guide in super().guides]


class Plane(Friction, Seam):
    """A bedding plane or joint that slides and opens. Water crosses it freely."""
