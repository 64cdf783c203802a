"""The keys of a tunnel's lining."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats
from fem.case.ground import Friction
from fem.case.table import BY_SHAPE, MANY, ONE, InvalidKey, Table, key
from fem.case.units import Angle, Area, Force, Inertia, Length, Ratio, Stress, Unit, UnitWeight

if TYPE_CHECKING:
    from fem.analytical.concrete import Envelope


class Joints(Table):
    """Evenly spaced joints of a segmental ring."""

    count: int = key("Number of segments.", ge=2, le=60)
    first: Angle = key("Of one joint, anticlockwise from the right springline.", 90.0)
    stiffness: Force | None = key(
        "Of each rotational spring, kN m/rad per metre of tunnel. If omitted, the ring is "
        "continuous, with Muir Wood's reduced second moment.",
        None,
        ge=0,
    )
    thickness: Length = key("Depth of contact at a joint, for Muir Wood's formula.", 0.0, ge=0)

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if self.stiffness is not None:
            self.forbids("this belongs to Muir Wood's formula, which a stiffness replaces", "thickness")
        elif self.count <= 4:
            raise InvalidKey("count", "Muir Wood's formula needs more than 4 segments. Give the joints a stiffness")
        return self

    @property
    def angles(self) -> list[float]:
        """Where the springs are; none in the equivalent ring."""
        return [] if self.stiffness is None else [self.first + 360 * i / self.count for i in range(self.count)]


class YieldingJoints(Table):
    """Joints of a steel frame that slide at a constant thrust."""

    angles: tuple[Angle, ...] = key("Anticlockwise from the right springline, about the tunnel's centre.")
    force: Force = key("Thrust in one frame at which a joint slides.", gt=0)


class Profile(Table):
    """Steel frames at a spacing along the tunnel."""

    area: Area = key("Of one frame's section.", gt=0)
    inertia: Inertia = key("Its second moment of area.", gt=0)
    depth: Length = key("Twice the distance to its extreme fibre.", gt=0)
    spacing: Length = key("Between frames.", gt=0)
    yield_strength: Stress | None = key("Of the steel, for the report's frame spacing and bolt size.", None, gt=0)


class Concrete(Table):
    """For the check of thrust and moment together, by Eurocode 2. It does not change the lining's stiffness."""

    strength: Stress = key("Characteristic cylinder strength, fck.", ge=2e3, le=2e5)
    reinforcement: Annotated[float, Unit("m2/m")] = key(
        'Steel at each face, such as "1000 mm2/m"; 0 is plain concrete.', 0.0, ge=0, le=0.05
    )
    cover: Length = key("From each face to the centre of its steel.", 0.05, gt=0)
    yield_strength: Stress = key("Characteristic, of the steel.", 5e5, ge=1e5)
    concrete_factor: Ratio = key("Divides `strength`.", 1.5, ge=1)
    steel_factor: Ratio = key("Divides `yield_strength`.", 1.15, ge=1)
    load_factor: Ratio = key("Multiplies the forces.", 1.0, gt=0)

    def envelope(self, thickness: float) -> "Envelope":
        from fem.analytical import concrete_envelope

        strength, steel = self.strength / self.concrete_factor, self.yield_strength / self.steel_factor
        return concrete_envelope(thickness, strength, self.reinforcement, self.cover, steel)

    def utilisation(self, thickness: Floats) -> Callable[[Floats, Floats], Floats]:
        """From the thrust and moment at sections of these thicknesses."""
        from fem.analytical import utilisation

        envelopes = {float(depth): self.envelope(depth) for depth in np.unique(thickness)}
        return lambda thrust, moment: np.select(
            [thickness == depth for depth in envelopes],
            [
                utilisation(envelope, self.load_factor * thrust, self.load_factor * moment)
                for envelope in envelopes.values()
            ],
        )


class Lining(Table):
    """Thin beams on the tunnel's edge. Forces are per metre of tunnel."""

    E: Stress = key("Young's modulus.", gt=0)
    nu: Ratio = key("Poisson's ratio; a continuous lining has the modulus E/(1 - nu^2).", 0.2, ge=0, lt=0.5)
    thickness: Length | None = key("Of a continuous lining.", None, gt=0)
    profile: Profile | None = key("Steel frames, in place of `thickness`.", None)
    roof: Length | None = key("A box's roof thickness, if it differs.", None, gt=0)
    floor: Length | None = key("A box's or an arch's floor thickness, if it differs.", None, gt=0)
    unit_weight: UnitWeight = key("For its weight and inertia.", 0.0, ge=0)
    contact: Annotated[Annotated[Literal["bonded", "slip"], ONE] | Annotated[Friction, MANY], BY_SHAPE] = key(
        "With the ground. Full slip never opens; a friction table slides and opens.", "bonded"
    )
    joints: Joints | None = key("Segment joints of a circular ring.", None)
    yielding: YieldingJoints | None = key("Sliding joints of a frame.", None)
    feet: Literal["pinned", "sliding"] | None = key(
        "Makes an arch open, with no invert. Its feet follow the floor, or slide along it.", None
    )

    plastic_moment: Force | None = key("At which it forms a hinge, kN m per metre; elastic if omitted.", None, gt=0)
    concrete: Concrete | None = key("Its strength, for the utilisation.", None)

    @model_validator(mode="after")
    def _one_section(self) -> Self:
        self.one_of("thickness", "profile")
        if self.profile:
            self.forbids("this belongs to a continuous lining", "roof", "floor", "joints", "concrete")
        if self.concrete and self.concrete.reinforcement and 2 * self.concrete.cover >= (self.thickness or 0):
            raise InvalidKey("concrete.cover", "puts the steel beyond the middle. Lower it; bare numbers are m")
        return self

    @property
    def modulus(self) -> float:
        return self.E if self.profile else self.E / (1 - self.nu**2)

    def section(self, member: str = "") -> tuple[float, float, float]:
        """Area and second moment per metre of tunnel, and depth."""
        if frame := self.profile:
            return frame.area / frame.spacing, frame.inertia / frame.spacing, frame.depth
        depth = {"roof": self.roof, "floor": self.floor}.get(member) or self.thickness or 0.0
        return depth, depth**3 / 12, depth

    def bending_inertia(self, member: str = "") -> float:
        """The second moment that sets the stiffness: Muir Wood's, where it stands in for joints."""
        from fem.analytical import muir_wood_inertia

        whole = self.section(member)[1]
        if self.joints and self.joints.stiffness is None:
            return min(whole, muir_wood_inertia(whole, self.joints.count, self.joints.thickness**3 / 12))
        return whole
