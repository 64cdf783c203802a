"""The tables of plates, which are structural walls and slabs, and of the props and anchors that support them."""

import math
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import shapely
from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.part import MeshLine, PartKeys
from fem.case.table import BY_SHAPE, MANY, ONE, Line, Point, key
from fem.case.units import Angle, Force, Length, LineForce, Moment, Ratio, Stress, Unit

_ON_PLATE = 0.02  # m: a point this near to a plate's centre line lies on it, which allows for rounded coordinates
# The lengths of a plate and of an anchor's grout, over the element size along them.
_PLATE_DIVISIONS = 26
_PLATE_TIP_DIVISIONS = 52  # the elements are smaller at the ends, where the stress in the soil concentrates
_GROUT_DIVISIONS = 6

_Connection = Literal["rigid", "pinned", "free"]
_Connections = Annotated[Annotated[_Connection, ONE] | Annotated[tuple[_Connection, _Connection], MANY], BY_SHAPE]


class Plate(PartKeys):
    """A structural wall, a slab or a row of piles, modelled as a beam with an interface on each face that meets soil.

    A stage installs it before that stage's digging. Give its stiffness as `EA` and `EI`, or as `E` with a `thickness`
    or a `diameter`.
    """

    plane_only: ClassVar[bool] = True

    points: Line = key("The [x, y] points of the plate's centre line.")
    EA: Force | None = key(
        "The axial stiffness per metre of wall, or of one pile if `spacing` is given. It is used with no correction "
        "for Poisson's ratio.",
        None,
        gt=0,
    )
    EI: Annotated[float, Unit("kN*m2")] | None = key(
        "The bending stiffness per metre of wall, or of one pile if `spacing` is given. It is used with no correction "
        "for Poisson's ratio.",
        None,
        gt=0,
    )
    E: Stress | None = key(
        "Young's modulus of the plate. Give it with `thickness` or `diameter`, in place of `EA` and `EI`.", None, gt=0
    )
    nu: Ratio = key(
        "Poisson's ratio of the plate. A continuous plate has the plane-strain modulus E / (1 - nu^2).",
        0.2,
        ge=0,
        lt=0.5,
    )
    thickness: Length | None = key("The thickness of a continuous wall or slab.", None, gt=0)
    diameter: Length | None = key("The diameter of solid circular piles in a row. It needs `spacing`.", None, gt=0)
    spacing: Length | None = key(
        "The distance between the piles of a row, from centre to centre. `EA`, `EI` and `plastic_moment` are then "
        "those of one pile.",
        None,
        gt=0,
    )
    weight: Stress = key(
        "The weight per square metre of plate. It is added to the weight of the soil that the plate displaces, which "
        "stays in the model.",
        0.0,
        ge=0,
    )
    plastic_moment: Moment | None = key(
        "The moment at which the plate forms a plastic hinge, per metre of wall, or for one pile if `spacing` is "
        "given. If omitted, the plate stays elastic.",
        None,
        gt=0,
    )
    ends: _Connections = key(
        "The connection of the plate's ends to any other plate that they touch. Give one value, or [first, last].",
        "rigid",
    )
    permeable: bool | None = key(
        "If true, water can cross the plate. If omitted, a row of piles is permeable, and any other plate is "
        "watertight.",
        None,
    )

    @model_validator(mode="after")
    def _check_section_and_line(self) -> Self:
        """Check that the stiffness is given in exactly one way, and that the centre line is a simple one."""
        self.one_of("EI", "E")
        if self.E:
            self.one_of("thickness", "diameter")
            self.forbids("E and the section already give the axial stiffness", "EA")
        else:
            self.needs("A plate with EI", "EA")
            self.forbids("this key goes with E, and not with EI", "nu", "thickness", "diameter")
        if self.diameter:
            self.needs("A row of piles", "spacing")
        if self.thickness:
            self.forbids("a plate with a thickness is continuous. Only piles, with a diameter, are spaced", "spacing")
        repeats_a_point = any(start == end for start, end in pairwise(self.points))
        if repeats_a_point or not shapely.LineString(self.points).is_simple:
            raise InvalidKey("points", "the line repeats a point, or crosses itself. Correct its points")
        return self

    @property
    def stiffness(self) -> tuple[float, float]:
        """The axial stiffness EA in kN/m and the bending stiffness EI in kN m2/m, both per metre of wall."""
        spacing = self.spacing or 1
        if self.E and self.thickness:
            plane_strain_modulus = self.E / (1 - self.nu**2)
            return plane_strain_modulus * self.thickness, plane_strain_modulus * self.thickness**3 / 12
        if self.E and self.diameter:
            area_per_metre = math.pi * self.diameter**2 / 4 / spacing
            return self.E * area_per_metre, self.E * area_per_metre * self.diameter**2 / 16
        return (self.EA or 0) / spacing, (self.EI or 0) / spacing

    @property
    def seals(self) -> bool:
        """Whether the plate is watertight."""
        if self.permeable is None:
            return not self.spacing
        return not self.permeable

    @property
    def length(self) -> float:
        """The length of the plate's centre line, in m."""
        return sum(map(math.dist, self.points, self.points[1:]))

    def holds(self, point: Point) -> bool:
        """Return whether a point lies on the plate.

        Parameters
        ----------
        point : tuple of float
            The point (x, y), in m.

        Returns
        -------
        bool
            True if the point is within 0.02 m of the plate's centre line.
        """
        return bool(shapely.LineString(self.points).distance(shapely.Point(point)) <= _ON_PLATE)

    @property
    def guides(self) -> list[MeshLine]:
        """The centre line, which element edges must follow, with the element sizes along it and at its ends."""
        size = self.length / _PLATE_DIVISIONS
        tip_size = self.length / _PLATE_TIP_DIVISIONS
        return [MeshLine(self.points, followed=True, size=size, tip_size=tip_size)]


class OnPlate(PartKeys):
    """A support that is attached to one point of a plate."""

    plane_only: ClassVar[bool] = True

    plate: str = key("The name of the plate that is supported.")
    at: Point = key("The point [x, y] on the plate's centre line at which the support is attached.")

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The name of the plate, which must be in place for as long as the support is."""
        return (self.plate,)

    @property
    def marks(self) -> list[Point]:
        """The point [x, y], in m, at which the support is attached, and where the plate needs a node."""
        return [self.at]


class Prop(OnPlate):
    """A strut or a tie, modelled as an axial spring from a plate to a fixed point or to another plate."""

    to: Point | None = key(
        "The point [x, y] of the prop's far end, which is fixed unless it lies on another plate. If omitted, the prop "
        "is horizontal, and runs into the excavation.",
        None,
    )
    stiffness: Annotated[float, Unit("kN/m2")] | None = key(
        "The axial spring stiffness, in kN/m per metre of wall. Give this or `EA`.", None, gt=0
    )
    EA: Force | None = key(
        "The axial stiffness of one prop. It needs `to`, which gives the prop's length. Give this or `stiffness`.",
        None,
        gt=0,
    )
    spacing: Length = key(
        "The distance between props along the wall. `EA`, `prestress` and `capacity` are those of one prop.", 1.0, gt=0
    )
    prestress: Force = key(
        "The compression to which one prop is jacked. The prop is locked off before its stage's other changes, "
        "or at the end if the stage places fill.",
        0.0,
        ge=0,
    )
    capacity: Force | None = key(
        "The axial force at which one prop yields. If omitted, the prop stays elastic.", None, gt=0
    )
    tension: bool = key("If true, the prop can carry tension. If false, it lifts off the plate instead.", True)

    @model_validator(mode="after")
    def _check_spring(self) -> Self:
        """Check that the prop has one stiffness, a length, and a prestress that it can carry."""
        self.one_of("stiffness", "EA")
        if self.EA:
            self.needs("A prop with EA", "to")
        if self.to == self.at:
            raise InvalidKey("to", "the far end is the same point as `at`. Move it")
        if self.capacity and self.prestress > self.capacity:
            raise InvalidKey("prestress", "the prestress exceeds the capacity. Lower it")
        return self

    @property
    def marks(self) -> list[Point]:
        """The ends [x, y] of the prop that are given, in m. A plate on which one lies needs a node there."""
        return [self.at, self.to] if self.to else [self.at]


class Anchor(OnPlate):
    """A ground anchor: a free length of tendon that carries only tension, and a grouted length that can pull out."""

    angle: Angle = key("The inclination of the anchor below the horizontal.", ge=-90, le=90)
    side: Literal["left", "right"] = key("The side of the plate toward which the anchor runs.")
    free_length: Length = key("The length of tendon from the plate to the grout. It does not touch the soil.", gt=0)
    grouted_length: Length = key("The length that is bonded to the soil, beyond the free length.", gt=0)
    EA: Force = key("The axial stiffness of one anchor's tendon.", gt=0)
    grout_EA: Force | None = key(
        "The axial stiffness of one anchor's grouted length. If omitted, it is the tendon's `EA`.", None, gt=0
    )
    bond: LineForce = key("The greatest skin friction per metre of one anchor's grouted length.", gt=0)
    spacing: Length = key("The distance between anchors along the wall.", 1.0, gt=0)
    prestress: Force = key(
        "The tension to which one anchor is jacked. The anchor is locked off before its stage's other changes, "
        "or at the end if the stage places fill.",
        0.0,
        ge=0,
    )
    capacity: Force | None = key(
        "The tension at which one anchor's tendon yields. If omitted, the tendon stays elastic.", None, gt=0
    )

    @model_validator(mode="after")
    def _check_prestress(self) -> Self:
        """Check that the prestress is below both the pull-out resistance and the tendon's capacity."""
        resistance = min(self.bond * self.grouted_length, self.capacity or math.inf)
        if self.prestress >= resistance:
            raise InvalidKey(
                "prestress",
                f"the prestress reaches the {resistance:g} kN that the grout and the tendon can hold. Lower it",
            )
        return self

    @property
    def grout(self) -> tuple[Point, Point]:
        """The near end and the far end [x, y] of the grouted length, in m."""
        inclination = math.radians(self.angle)
        dx = math.cos(inclination) if self.side == "right" else -math.cos(inclination)
        dy = -math.sin(inclination)
        x, y = self.at
        total_length = self.free_length + self.grouted_length
        near_end = (x + dx * self.free_length, y + dy * self.free_length)
        far_end = (x + dx * total_length, y + dy * total_length)
        return near_end, far_end

    @property
    def guides(self) -> list[MeshLine]:
        """The grouted length, along which the elements are small. Their edges need not follow it."""
        return [MeshLine(self.grout, followed=False, size=self.grouted_length / _GROUT_DIVISIONS)]
