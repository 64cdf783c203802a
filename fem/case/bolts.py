"""The table of axial reinforcement in the ground: rock bolts, soil nails and geotextiles."""

import math
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.part import MeshLine, PartKeys
from fem.case.table import Point, key
from fem.case.units import Force, Length, LineForce

_ELEMENTS_ALONG_BOLT = 8  # enough to follow the change of force along a bonded bolt


class Bolt(PartKeys):
    """A straight member in the ground that carries only axial force: a rock bolt, a nail, an anchor or a geotextile."""

    plane_only: ClassVar[bool] = True

    head: Point = key("The point [x, y] of the member's outer end. For a rock bolt, this is the end at the opening.")
    tip: Point = key("The point [x, y] of the member's inner end, in the ground.")
    EA: Force = key("The axial stiffness of one bolt, or of a one-metre width of geotextile.", gt=0)
    spacing: Length = key("The distance between bolts, perpendicular to the cross-section.", 1.0, gt=0)
    capacity: Force | None = key(
        "The axial force at which one bolt yields or slips. If omitted, the bolt stays elastic.", None, gt=0
    )
    pretension: Force = key(
        "The tension that is locked into one bolt as it is installed, before the ground responds.", 0.0, ge=0
    )
    kind: Literal["anchored", "grouted", "geotextile"] = key(
        'The way in which the member is held in the ground. "anchored" is held only at its two ends. "grouted" is '
        'bonded along its whole length. "geotextile" is bonded too, and carries no compression.',
        "anchored",
    )
    bond: LineForce | None = key(
        "The greatest skin friction per metre of length of one bonded member, at which it pulls out. If omitted, a "
        "bonded member does not slip.",
        None,
        gt=0,
    )
    tied_to: str | None = key(
        "The name of the plate, or of the lined tunnel or drift, to which the member's head is fixed.", None
    )

    @model_validator(mode="after")
    def _check_length_and_forces(self) -> Self:
        """Check that the bolt has a length, and that its bond and pretension are possible."""
        if self.head == self.tip:
            raise InvalidKey("tip", "the tip is the same point as the head. Move it")
        if self.kind == "anchored":
            self.forbids('this key needs kind = "grouted"', "bond")
        if self.capacity and self.pretension > self.capacity:
            raise InvalidKey("pretension", "the pretension exceeds the capacity. Lower it")
        return self

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The name of the structure that must be in place to hold the head, if the head is tied to one."""
        return (self.tied_to,) if self.tied_to else ()

    @property
    def guides(self) -> list[MeshLine]:
        """The bolt's line, along which the elements are small. Their edges need not follow it."""
        length = math.dist(self.head, self.tip)
        return [MeshLine((self.head, self.tip), followed=False, size=length / _ELEMENTS_ALONG_BOLT)]
