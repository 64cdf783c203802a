"""The tables of earthworks: embankments with their berms, regions of any shape, and slurry trenches."""

from itertools import accumulate, pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.case.key_errors import InvalidKey
from fem.case.materials.water import WaterRule, suits_a_pit
from fem.case.part import PartKeys
from fem.case.table import BY_SHAPE, MANY, ONE, Groups, Name, Point, Table, key
from fem.case.units import Angle, Length, Ratio, UnitWeight
from fem.errors import InputError

HEIGHT_TOLERANCE = 1e-6  # m: heights of fill that differ by less are the same
_HEIGHT_DECIMALS = 6  # heights are rounded to that tolerance

_Slope = Annotated[Ratio, Field(ge=0)]  # horizontal distance per unit of height
_Slopes = Annotated[Annotated[_Slope, ONE] | Annotated[tuple[_Slope, _Slope], MANY], BY_SHAPE]
_Thickness = Annotated[Length, Field(gt=0)]
_LiftCount = Annotated[int, Field(ge=1, le=100, strict=True)]
_Lifts = Annotated[Annotated[_LiftCount, ONE] | Annotated[tuple[_Thickness, ...], MANY], BY_SHAPE]


class Berm(Table):
    """A berm: a bench of fill against the face of an embankment."""

    height: Length = key("The height of the berm's top above the base of the embankment.", gt=0)
    width: Length = key("The width of the berm's top. A width of 0 means that there is no berm.", ge=0)
    slope: _Slope | None = key(
        "The slope of the berm's face, as horizontal distance per unit of height. If omitted, it is that of the face "
        "above.",
        None,
    )
    side: Literal["both", "left", "right"] = key("The side of the embankment on which the berm lies.", "both")


class Embankment(PartKeys):
    """An embankment of fill, which stages place in horizontal lifts.

    A stage places all the remaining lifts by activating `NAME`, or a single lift by activating `NAME.1`, `NAME.2` and
    so on.
    """

    name: Name = key("The name by which a stage places the embankment.")
    material: str = key("The name of the fill's material in `[materials]`.")
    height: Length = key("The height of the crest above the natural ground at x = `centre`.", gt=0)
    crest_width: Length = key("The full width of the crest, even in a half model.", ge=0)
    slope: _Slopes = key(
        "The slope of the faces, as horizontal distance per unit of height. Give one value, or [left, right]."
    )
    centre: Length = key("The x of the embankment's axis. An axis on the model's side gives a half model.", 0.0)
    berms: tuple[Berm, ...] = key("The berms against the embankment's faces.", ())
    lifts: _Lifts = key("The number of equal lifts, or a list of the lifts' thicknesses from the bottom up.", 1)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        """Check that the lifts and berms fit the height, and that the embankment has a width."""
        total = sum(self.thicknesses)
        if abs(total - self.height) > HEIGHT_TOLERANCE:
            raise InvalidKey("lifts", f"the lifts add up to {total:g} m. Make their sum the height, {self.height:g} m")
        if any(berm.height >= self.height for berm in self.berms):
            raise InvalidKey("berms", "a berm reaches the crest. Lower it")
        if not (self.crest_width or any(self.slopes)):
            raise InvalidKey("crest_width", "the embankment has no width. Give it a crest or a slope")
        return self

    @property
    def fills(self) -> bool:
        """True, since activating an embankment places soil."""
        return True

    @property
    def axis(self) -> float:
        """The x of the embankment's axis, in m."""
        return self.centre

    @property
    def slopes(self) -> tuple[float, float]:
        """The slopes of the left and the right face, as horizontal distance per unit of height."""
        return self.slope if isinstance(self.slope, tuple) else (self.slope, self.slope)

    @property
    def thicknesses(self) -> tuple[float, ...]:
        """The thickness of each lift from the bottom up, in m."""
        if isinstance(self.lifts, int):
            return (self.height / self.lifts,) * self.lifts
        return self.lifts

    @property
    def lift_names(self) -> list[str]:
        """The names of the lifts from the bottom up: `NAME.1`, `NAME.2` and so on."""
        return [f"{self.name}.{index + 1}" for index in range(len(self.thicknesses))]

    @property
    def names(self) -> list[str]:
        """The names of the pieces that stages can activate separately, which are the lifts."""
        return self.lift_names

    @property
    def tops(self) -> dict[str, float]:
        """The height of each lift's top above the embankment's base, in m, by the lift's name."""
        return dict(zip(self.lift_names, accumulate(self.thicknesses), strict=True))

    def in_lifts(self, heights: set[float], where: str) -> Self:
        """Return the embankment with its lifts split, so that a lift ends at each of the given heights.

        Parameters
        ----------
        heights : set of float
            The heights above the embankment's base, in m, through which a history stage passes.
        where : str
            The embankment's key path, such as "embankments[1]", for the message if a height is above the crest.

        Returns
        -------
        Embankment
            A copy with the new lifts, or this embankment itself if `heights` is empty.
        """
        if not heights:
            return self
        if max(heights) > self.height + HEIGHT_TOLERANCE:
            raise InputError(
                f"the crest is below the {max(heights):g} m that a history reaches. Raise it.", f"{where}.height"
            )
        levels = sorted({round(level, _HEIGHT_DECIMALS) for level in (0.0, *heights, *self.tops.values())})
        split = self.model_copy()
        # Setting the field directly keeps `lifts` from counting as a key that the user gave.
        object.__setattr__(split, "lifts", tuple(top - bottom for bottom, top in pairwise(levels)))
        return split

    def follows(self, name: str) -> list[str]:
        """Return the lift that must be in place under a given lift.

        Parameters
        ----------
        name : str
            The name of a lift, such as "fill.2".

        Returns
        -------
        list of str
            The name of the lift directly below. The list is empty for the first lift.
        """
        index = self.names.index(name)
        return [self.names[index - 1]] if index else []


class Region(PartKeys):
    """A body of ground, a body of fill or an excavation, given as a polygon or as groups of a mesh file."""

    name: Name = key("The name by which a stage places or digs the region, or changes its water.")
    kind: Literal["ground", "fill", "excavation"] = key(
        'The kind of region. "ground" is there from the start. "fill" is placed by a stage, and replaces any soil '
        'there. An "excavation" is dug by a stage.',
        "ground",
    )
    material: str | None = key("The name of the region's material in `[materials]`. An excavation has none.", None)
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)] | None = key(
        "The [x, y] corners of the region, in order. Give this or `group`.", None
    )
    group: Groups | None = key(
        "The surface groups of the mesh file that form the region. Give this or `polygon`.", None
    )
    water: WaterRule | None = key(
        "The pore pressure in the region, written like the `water` of a material, which it overrides. A region of "
        'ground that has it needs no material. An excavation that is "dry" is pumped out, together with any '
        "excavation that joins it.",
        None,
    )

    @model_validator(mode="after")
    def _check_keys_of_kind(self) -> Self:
        """Check that the region has one shape, and the material and water that suit its kind."""
        self.one_of("polygon", "group")
        if self.kind == "excavation":
            self.forbids("an excavation has no material", "material")
            if not suits_a_pit(self.water):
                raise InvalidKey(
                    "water", 'a pit is "dry", or has a level. Give this condition to a region of the ground under it'
                )
        elif self.fills or self.water is None:
            self.needs(f"A region of {self.kind}", "material")
        return self

    @property
    def fills(self) -> bool:
        """Whether the region is fill, so that activating it places soil."""
        return self.kind == "fill"

    @property
    def opens(self) -> bool:
        """Whether the region is an excavation, so that activating it digs an opening."""
        return self.kind == "excavation"


class Trench(PartKeys):
    """A trench that a stage digs under the support of slurry. A filter cake seals its faces."""

    name: Name = key("The name by which a stage digs the trench.")
    centre: Length = key(
        "The x of the trench's axis at the ground surface. An axis on the model's side gives a half model.", 0.0
    )
    width: Length = key("The width of the trench, measured perpendicular to its faces.", gt=0)
    depth: Length = key("The vertical depth of the trench below the ground surface.", gt=0)
    inclination: Angle = key(
        "The angle of the trench from the vertical. It is positive if the bottom lies to the right of the top.",
        0.0,
        gt=-60,
        lt=60,
    )
    slurry: UnitWeight = key("The unit weight of the slurry.", ge=0)
    freeboard: Length = key("The depth of the slurry's surface below the ground surface.", 0.0, ge=0)
    guide_wall: Length = key("The depth to which a rigid, smooth guide wall supports both faces.", 0.0, ge=0)

    @model_validator(mode="after")
    def _check_guide_wall(self) -> Self:
        """Check that the guide wall ends inside the trench."""
        if self.guide_wall > self.depth:
            raise InvalidKey("guide_wall", "the guide wall is deeper than the trench. Shorten it")
        return self

    @property
    def opens(self) -> bool:
        """True, since activating a trench digs an opening."""
        return True

    @property
    def axis(self) -> float:
        """The x of the trench's axis at the ground surface, in m."""
        return self.centre
