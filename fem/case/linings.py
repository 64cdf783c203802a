"""The tables of a tunnel's lining: its section, its joints, and the strength of its concrete.

A lining is either continuous, with a thickness, or a row of steel frames at a spacing along the tunnel. Section
properties and forces are per metre of tunnel unless they are said to be for one frame.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats
from fem.case.ground import Friction
from fem.case.key_errors import InvalidKey
from fem.case.table import BY_SHAPE, MANY, ONE, Table, key
from fem.case.units import Angle, Area, Force, Inertia, Length, Ratio, Stress, Unit, UnitWeight

if TYPE_CHECKING:
    from fem.analytical.concrete import Envelope

_MOST_SEGMENTS_WITHOUT_REDUCTION = 4  # Muir Wood's formula reduces the stiffness only of a ring with more segments


class Joints(Table):
    """The evenly spaced joints between the segments of a circular lining."""

    count: int = key("The number of segments in the ring.", ge=2, le=60)
    first: Angle = key("The position of one joint, as an angle anticlockwise from the right springline.", 90.0)
    stiffness: Force | None = key(
        "The rotational stiffness of each joint, in kN m/rad per metre of tunnel. If omitted, the ring is continuous, "
        "and has Muir Wood's (1975) reduced second moment of area.",
        None,
        ge=0,
    )
    thickness: Length = key(
        "The depth of the contact between two segments at a joint, for Muir Wood's formula.", 0.0, ge=0
    )

    @model_validator(mode="after")
    def _check_joint_model(self) -> Self:
        """Check that the keys suit either rotational springs or Muir Wood's formula."""
        if self.stiffness is not None:
            self.forbids("this key belongs to Muir Wood's formula, which a stiffness replaces", "thickness")
        elif self.count <= _MOST_SEGMENTS_WITHOUT_REDUCTION:
            raise InvalidKey("count", "Muir Wood's formula needs more than 4 segments. Give the joints a stiffness")
        return self

    @property
    def angles(self) -> list[float]:
        """The positions of the rotational springs, in degrees anticlockwise from the right springline.

        The list is empty without a `stiffness`, since the ring is then continuous.
        """
        if self.stiffness is None:
            return []
        return [self.first + 360 * index / self.count for index in range(self.count)]


class YieldingJoints(Table):
    """The joints of a yielding steel frame, which slide at a constant thrust."""

    angles: tuple[Angle, ...] = key(
        "The positions of the joints, as angles about the tunnel's centre, anticlockwise from the right springline."
    )
    force: Force = key("The thrust in one frame at which a joint slides.", gt=0)


class Profile(Table):
    """The section and the spacing of the steel frames that line a tunnel."""

    area: Area = key("The cross-sectional area of one frame.", gt=0)
    inertia: Inertia = key("The second moment of area of one frame.", gt=0)
    depth: Length = key(
        "The depth of the frame's section: twice the distance from its neutral axis to its extreme fibre.", gt=0
    )
    spacing: Length = key("The distance between frames along the tunnel.", gt=0)
    yield_strength: Stress | None = key(
        "The yield strength of the steel. Only the report uses it, to find the frame spacing and the bolt size.",
        None,
        gt=0,
    )


class Concrete(Table):
    """The strength of a concrete lining, for the check of thrust and moment together by Eurocode 2.

    These keys do not change the lining's stiffness or its forces.
    """

    strength: Stress = key("The characteristic cylinder strength of the concrete, fck.", ge=2e3, le=2e5)
    reinforcement: Annotated[float, Unit("m2/m")] = key(
        'The area of steel at each face, per metre of tunnel, such as "1000 mm2/m". Plain concrete has 0.',
        0.0,
        ge=0,
        le=0.05,
    )
    cover: Length = key(
        "The distance from each face of the lining to the centre of the steel at that face.", 0.05, gt=0
    )
    yield_strength: Stress = key("The characteristic yield strength of the reinforcement, fyk.", 5e5, ge=1e5)
    concrete_factor: Ratio = key("The partial factor by which the concrete's `strength` is divided.", 1.5, ge=1)
    steel_factor: Ratio = key("The partial factor by which the steel's `yield_strength` is divided.", 1.15, ge=1)
    load_factor: Ratio = key("The factor by which the thrust and the moment are multiplied for the check.", 1.0, gt=0)

    def envelope(self, thickness: float) -> "Envelope":
        """Return the section's design interaction diagram: the pairs of thrust and moment at which it fails.

        Parameters
        ----------
        thickness : float
            The thickness of the section, in m.

        Returns
        -------
        Envelope
            The arrays `thrust`, in kN/m and positive in compression, and `moment`, in kN m/m.
        """
        from fem.analytical import concrete_envelope

        design_strength = self.strength / self.concrete_factor
        design_yield_strength = self.yield_strength / self.steel_factor
        return concrete_envelope(thickness, design_strength, self.reinforcement, self.cover, design_yield_strength)

    def utilisation(self, thickness: Floats) -> Callable[[Floats, Floats], Floats]:
        """Return a function that gives the utilisation of several sections from their forces.

        Parameters
        ----------
        thickness : ndarray
            The thickness of each section, in m.

        Returns
        -------
        callable
            A function of each section's thrust, in kN/m and positive in compression, and its moment, in kN m/m. It
            returns the factored forces divided by those on the `envelope` at the same eccentricity. A section fails
            above 1.
        """
        from fem.analytical import utilisation

        envelopes = {float(depth): self.envelope(depth) for depth in np.unique(thickness)}

        def from_forces(thrust: Floats, moment: Floats) -> Floats:
            design_thrust = self.load_factor * thrust
            design_moment = self.load_factor * moment
            by_thickness = [utilisation(envelope, design_thrust, design_moment) for envelope in envelopes.values()]
            return np.select([thickness == depth for depth in envelopes], by_thickness)

        return from_forces


class Lining(Table):
    """A tunnel's lining, modelled as thin beams along the tunnel's edge. Its forces are per metre of tunnel."""

    E: Stress = key("Young's modulus of the lining.", gt=0)
    nu: Ratio = key(
        "Poisson's ratio of the lining. A continuous lining has the plane-strain modulus E / (1 - nu^2).",
        0.2,
        ge=0,
        lt=0.5,
    )
    thickness: Length | None = key("The thickness of a continuous lining. Give this or `profile`.", None, gt=0)
    profile: Profile | None = key("The steel frames that form the lining. Give this or `thickness`.", None)
    roof: Length | None = key("The thickness of a box's roof, if it differs from `thickness`.", None, gt=0)
    floor: Length | None = key(
        "The thickness of the floor of a box or an arch, if it differs from `thickness`.", None, gt=0
    )
    unit_weight: UnitWeight = key(
        "The unit weight of the lining, which gives its weight and its mass. By default the lining is weightless.",
        0.0,
        ge=0,
    )
    contact: Annotated[Annotated[Literal["bonded", "slip"], ONE] | Annotated[Friction, MANY], BY_SHAPE] = key(
        'The contact between the lining and the ground. "bonded" neither slides nor opens. "slip" slides freely, but '
        "never opens. A table of friction keys gives a contact that can slide and open.",
        "bonded",
    )
    joints: Joints | None = key("The joints between the segments of a circular lining.", None)
    yielding: YieldingJoints | None = key("The sliding joints of a yielding steel frame.", None)
    feet: Literal["pinned", "sliding"] | None = key(
        'The support of an open arch, which has no invert. "pinned" feet move with the floor, and "sliding" feet '
        "slide along it. If omitted, the lining is closed.",
        None,
    )
    plastic_moment: Force | None = key(
        "The moment at which the lining forms a plastic hinge, in kN m per metre of tunnel. If omitted, the lining "
        "stays elastic.",
        None,
        gt=0,
    )
    concrete: Concrete | None = key(
        "The strength of the concrete and its reinforcement, from which the lining's utilisation is found.", None
    )

    @model_validator(mode="after")
    def _check_section(self) -> Self:
        """Check that the lining is either continuous or made of frames, and that its reinforcement fits inside it."""
        self.one_of("thickness", "profile")
        if self.profile:
            self.forbids("this key belongs to a continuous lining", "roof", "floor", "joints", "concrete")
        if self.concrete and self.concrete.reinforcement and 2 * self.concrete.cover >= (self.thickness or 0):
            raise InvalidKey(
                "concrete.cover",
                "the cover puts the steel beyond the middle of the lining. Lower it; bare numbers are m",
            )
        return self

    @property
    def modulus(self) -> float:
        """The modulus of the beams in kPa: E for separate frames, and E / (1 - nu^2) for a continuous lining."""
        return self.E if self.profile else self.E / (1 - self.nu**2)

    def section(self, member: str = "") -> tuple[float, float, float]:
        """Return the properties of the lining's section, per metre of tunnel.

        Parameters
        ----------
        member : str, optional
            "roof" or "floor" for those members, which may have their own thickness. Any other name gives the general
            section.

        Returns
        -------
        area : float
            The cross-sectional area, in m2/m.
        inertia : float
            The second moment of area, in m4/m, with no reduction for joints.
        depth : float
            The depth of the section, in m.
        """
        frame = self.profile
        if frame:
            return frame.area / frame.spacing, frame.inertia / frame.spacing, frame.depth
        member_thickness = {"roof": self.roof, "floor": self.floor}.get(member)
        thickness = member_thickness or self.thickness or 0.0
        return thickness, thickness**3 / 12, thickness

    def bending_inertia(self, member: str = "") -> float:
        """Return the second moment of area that sets the lining's bending stiffness.

        Parameters
        ----------
        member : str, optional
            "roof" or "floor" for those members. Any other name gives the general section.

        Returns
        -------
        float
            The second moment of area, in m4 per metre of tunnel.

        Notes
        -----
        A ring of n segments whose joints have no `stiffness` takes Muir Wood's (1975) value, Ij + (4 / n)^2 I, but at
        most I. Here I belongs to the full section, and Ij to the contact at a joint.
        """
        from fem.analytical import muir_wood_inertia

        _, full_inertia, _ = self.section(member)
        if self.joints and self.joints.stiffness is None:
            joint_inertia = self.joints.thickness**3 / 12
            return min(full_inertia, muir_wood_inertia(full_inertia, self.joints.count, joint_inertia))
        return full_inertia
