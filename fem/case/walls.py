"""The keys of walls and slabs, and of what holds them."""

import math
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import shapely
from pydantic import model_validator

from fem.case.part import Guide, PartKeys
from fem.case.table import BY_SHAPE, MANY, ONE, InvalidKey, Line, Point, key
from fem.case.units import Angle, Force, Length, LineForce, Moment, Ratio, Stress, Unit

_REACH = 0.02  # m: how far a point may lie from the plate that it is on
_Joint = Literal["rigid", "pinned", "free"]


class Plate(PartKeys):
    """A wall or a slab, with an interface on each face that meets soil. It goes in before its stage's digging."""

    plane_only: ClassVar[bool] = True
    points: Line = key("Its centre line.")
    EA: Force | None = key("Axial stiffness per metre, used as it is.", None, gt=0)
    EI: Annotated[float, Unit("kN*m2")] | None = key("Bending stiffness per metre, used as it is.", None, gt=0)
    E: Stress | None = key("With `thickness` or `diameter`, in place of those two.", None, gt=0)
    nu: Ratio = key("A continuous plate has the modulus E/(1 - nu^2).", 0.2, ge=0, lt=0.5)
    thickness: Length | None = key("Of a continuous plate.", None, gt=0)
    diameter: Length | None = key("Of solid piles.", None, gt=0)
    spacing: Length | None = key(
        "Of a row of piles. The stiffnesses and the plastic moment are then those of one.", None, gt=0
    )
    weight: Stress = key("Per square metre of wall, on top of the soil that it displaces.", 0.0, ge=0)
    plastic_moment: Moment | None = key("At which it forms a hinge, per metre; elastic if omitted.", None, gt=0)
    ends: Annotated[Annotated[_Joint, ONE] | Annotated[tuple[_Joint, _Joint], MANY], BY_SHAPE] = key(
        "How its ends, or [first, last], join any plate that they touch.", "rigid"
    )
    permeable: bool | None = key("Whether water crosses it. Only a row of piles is, unless this says otherwise.", None)

    @model_validator(mode="after")
    def _section(self) -> Self:
        self.one_of("EI", "E")
        if self.E:
            self.one_of("thickness", "diameter")
            self.forbids("E gives it", "EA")
        else:
            self.needs("A plate with EI", "EA")
            self.forbids("this goes with E", "nu", "thickness", "diameter")
        if self.diameter:
            self.needs("A row of piles", "spacing")
        if self.thickness:
            self.forbids("a plate with a thickness is continuous. Give piles a diameter", "spacing")
        if any(a == b for a, b in pairwise(self.points)) or not shapely.LineString(self.points).is_simple:
            raise InvalidKey("points", "the line repeats a point, or crosses itself. Mend it")
        return self

    @property
    def stiffness(self) -> tuple[float, float]:
        """EA and EI, per metre."""
        if self.E and self.thickness:
            return self.E / (1 - self.nu**2) * self.thickness, self.E / (1 - self.nu**2) * self.thickness**3 / 12
        if self.E and self.diameter:
            area = math.pi * self.diameter**2 / 4 / (self.spacing or 1)
            return self.E * area, self.E * area * self.diameter**2 / 16
        return (self.EA or 0) / (self.spacing or 1), (self.EI or 0) / (self.spacing or 1)

    @property
    def seals(self) -> bool:
        return not (bool(self.spacing) if self.permeable is None else self.permeable)

    @property
    def length(self) -> float:
        return sum(map(math.dist, self.points, self.points[1:]))

    def holds(self, point: Point) -> bool:
        return bool(shapely.LineString(self.points).distance(shapely.Point(point)) <= _REACH)

    @property
    def guides(self) -> list[Guide]:
        return [Guide(self.points, followed=True, size=self.length / 26, tip_size=self.length / 52)]


class OnPlate(PartKeys):
    """Acts at a point of a plate."""

    plane_only: ClassVar[bool] = True
    plate: str = key("The plate's name.")
    at: Point = key("A point on it.")

    @property
    def rests_on(self) -> tuple[str, ...]:
        return (self.plate,)

    @property
    def marks(self) -> list[Point]:
        return [self.at]


class Prop(OnPlate):
    """A spring from a plate to a fixed point, or to another plate."""

    to: Point | None = key(
        "Its far end, which is fixed unless it lies on a plate. If omitted it is level, in the pit.", None
    )
    stiffness: Annotated[float, Unit("kN/m2")] | None = key("kN/m for each metre of wall.", None, gt=0)
    EA: Force | None = key("Of one prop, in place of that; it needs `to`.", None, gt=0)
    spacing: Length = key("Between props. `prestress` and `capacity` are those of one.", 1.0, gt=0)
    prestress: Force = key(
        "The compression in one prop. It is jacked and locked before its stage's other changes.", 0.0, ge=0
    )
    capacity: Force | None = key("Force at which it yields.", None, gt=0)
    tension: bool = key("False if it lifts off rather than pull.", True)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("stiffness", "EA")
        if self.EA:
            self.needs("A prop with EA", "to")
        if self.to == self.at:
            raise InvalidKey("to", "is the same point as `at`. Move it")
        if self.capacity and self.prestress > self.capacity:
            raise InvalidKey("prestress", "exceeds the capacity. Lower it")
        return self

    @property
    def marks(self) -> list[Point]:
        return [self.at, self.to] if self.to else [self.at]


class Anchor(OnPlate):
    """A ground anchor: a free tendon that goes slack, and a grouted length that can pull out."""

    angle: Angle = key("Its dip below the horizontal.", ge=-90, le=90)
    side: Literal["left", "right"] = key("To which it runs from the plate.")
    free_length: Length = key("It does not touch the soil.", gt=0)
    grouted_length: Length = key("Beyond that.", gt=0)
    EA: Force = key("Of one tendon.", gt=0)
    grout_EA: Force | None = key("Of the grouted length; the tendon's if omitted.", None, gt=0)
    bond: LineForce = key("The greatest skin friction on each metre of one anchor's grout.", gt=0)
    spacing: Length = key("Between anchors.", 1.0, gt=0)
    prestress: Force = key(
        "The tension in one anchor. It is jacked and locked before its stage's other changes.", 0.0, ge=0
    )
    capacity: Force | None = key("Force at which one tendon yields.", None, gt=0)

    @model_validator(mode="after")
    def _holds(self) -> Self:
        if self.prestress >= (most := min(self.bond * self.grouted_length, self.capacity or math.inf)):
            raise InvalidKey("prestress", f"reaches the {most:g} kN that the grout and the tendon can hold. Lower it")
        return self

    @property
    def grout(self) -> tuple[Point, Point]:
        """Its two ends."""
        dx, dy = (
            math.cos(math.radians(self.angle)) * (1 if self.side == "right" else -1),
            -math.sin(math.radians(self.angle)),
        )
        near, far = (
            (self.at[0] + dx * s, self.at[1] + dy * s)
            for s in (self.free_length, self.free_length + self.grouted_length)
        )
        return near, far

    @property
    def guides(self) -> list[Guide]:
        return [Guide(self.grout, followed=False, size=self.grouted_length / 6)]
