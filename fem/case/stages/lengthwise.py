"""The keys of a lengthwise stage, which analyses a tunnel along its axis as a beam and a bar on ground springs.

In this stage, x is the distance along the tunnel. "Along" means parallel to the tunnel's axis, and "across" means
perpendicular to it. Forces and stiffnesses are those of the whole tunnel's cross-section.
"""

import math
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.stages.base import Stage
from fem.case.table import Range, Table, key
from fem.case.units import Angle, Force, Length, Ratio, Stress, UnitWeight

_WAVE_COUNT_TOLERANCE = 1e-3  # wavelengths: how far an endless tunnel may be from a whole number of them
# The default mesh resolves the tunnel's length, the wave, and the bending near a fault, which spans a few diameters.
_ELEMENTS_IN_LENGTH = 400
_ELEMENTS_IN_WAVELENGTH = 100
_ELEMENTS_IN_DIAMETER = 8
_MOST_ELEMENTS_FOR_DIAMETER = 4000  # keeps the rule for the diameter from making a very long tunnel slow


class Segments(Table):
    """The bolted rings of a segmental tunnel. The joints between rings open in tension, and bear in compression."""

    width: Length = key("The width of one ring, measured along the tunnel.", gt=0)
    bolts: int = key("The number of bolts in one joint between rings.", gt=0)
    bolt_diameter: Length = key("The diameter of one bolt.", gt=0)
    bolt_length: Length = key("The length of one bolt.", gt=0)
    bolt_E: Stress = key("Young's modulus of the bolts.", 2.1e8, gt=0)
    model: Literal["discrete", "equivalent"] = key(
        'The model of the joints. "discrete" puts a spring at each joint. "equivalent" uses a uniform tube with the '
        "reduced stiffness of Shiba and co-workers (1988).",
        "discrete",
    )

    @property
    def joint_stiffness(self) -> float:
        """The stiffness in tension of all the bolts of one joint, n E A / L, in kN/m."""
        return self.bolts * self.bolt_E * math.pi * self.bolt_diameter**2 / (4 * self.bolt_length)


class Tube(Table):
    """The circular cross-section of a tunnel that is analysed along its axis."""

    diameter: Length = key("The outer diameter of the lining.", gt=0)
    thickness: Length = key("The thickness of the lining.", gt=0)
    E: Stress = key("Young's modulus of the lining.", gt=0)
    segments: Segments | None = key("The bolted rings of a segmental lining. Omit this for a continuous tube.", None)

    @model_validator(mode="after")
    def _check_section(self) -> Self:
        """Check that the wall fits inside the diameter, and that a joint is softer than a ring."""
        if 2 * self.thickness > self.diameter:
            raise InvalidKey("thickness", "the thickness exceeds the radius. Lower it")
        if self.segments and self.segments.joint_stiffness * self.segments.width >= self.EA:
            raise InvalidKey("segments", "the bolts are stiffer than the ring. Check their units")
        return self

    @property
    def EA(self) -> float:
        """The axial stiffness of the tube without joints, in kN."""
        return self.E * math.pi * self.thickness * (self.diameter - self.thickness)

    @property
    def EI(self) -> float:
        """The bending stiffness of the tube without joints, in kN m2."""
        inner_diameter = self.diameter - 2 * self.thickness
        return self.E * math.pi * (self.diameter**4 - inner_diameter**4) / 64

    @property
    def joint_springs(self) -> tuple[float, float]:
        """The stiffness of one joint between rings: in tension in kN/m, and in rotation in kN m/rad.

        The tube must have `segments`. The rotational stiffness is that of Shiba and co-workers (1988).
        """
        from fem.analytical import segmental_lining

        assert self.segments
        axial = self.segments.joint_stiffness
        rotational = segmental_lining(self.EA, self.EI, axial, self.segments.width).rotational_spring
        return axial, rotational


class Bed(Table):
    """The springs between a tunnel and the ground, in one direction.

    Pressures act on the tunnel's diameter for springs across its axis, and on its perimeter for springs along it.
    """

    modulus: UnitWeight | None = key(
        "The modulus of subgrade reaction: the pressure per metre of relative displacement. Give this or `stiffness`.",
        None,
        gt=0,
    )
    stiffness: Stress | None = key(
        "The force on one metre of tunnel per metre of relative displacement. Give this or `modulus`.", None, gt=0
    )
    limit: Stress | None = key(
        "The pressure, or the skin friction, at which the springs yield. If omitted, they stay elastic.", None, gt=0
    )
    hardening: Ratio = key(
        "The springs' stiffness after yield, divided by that before. With 0, they are perfectly plastic.",
        0.0,
        ge=0,
        lt=1,
    )

    @model_validator(mode="after")
    def _check_one_stiffness(self) -> Self:
        """Check that the stiffness is given in exactly one way."""
        self.one_of("modulus", "stiffness")
        return self


class Reach(Table):
    """The ground springs along one length of a tunnel.

    Where reaches overlap, the later one overrides the earlier. A soft wrapping at a fault can be given in that way.
    """

    x: Range | None = key(
        "The range [start, end] of distance along the tunnel. If omitted, it is the whole tunnel.", None
    )
    across: Bed | None = key("The transverse springs, which act perpendicular to the tunnel's axis.", None)
    along: Bed | None = key("The axial springs, which act parallel to the tunnel's axis.", None)
    shear: Force | None = key(
        "The stiffness of a shear layer that acts across the axis. It is the second parameter of a two-parameter "
        "foundation.",
        None,
        ge=0,
    )


class Wave(Table):
    """A sine wave that travels through the ground. The tunnel's forces are the envelopes over its passage."""

    length: Length = key("The wavelength, measured in the direction of travel.", gt=0)
    amplitude: Length = key("The amplitude of the ground's displacement.", gt=0)
    incidence: Angle = key("The angle between the wave's direction of travel and the tunnel's axis.", 0.0, ge=0, lt=90)
    kind: Literal["S", "P"] = key(
        'The kind of wave. The ground moves perpendicular to the direction of travel in an "S" wave, and parallel to '
        'it in a "P" wave.',
        "S",
    )


class Fault(Table):
    """A fault that crosses the tunnel. The ground on its right is displaced relative to the ground on its left."""

    x: Length = key("The distance along the tunnel at which the fault crosses it.", 0.0)
    across: Length = key("The fault's offset perpendicular to the tunnel's axis.", 0.0)
    along: Length = key(
        "The fault's offset parallel to the tunnel's axis. A positive offset stretches the tunnel.", 0.0
    )


class Lengthwise(Stage):
    """A stage that analyses a tunnel along its axis, as a beam and a bar on ground springs.

    The load is a travelling wave, a fault offset or a force on one end. The stage does not use the cross-section, so
    the case needs no `[ground]`.
    """

    needs_ground: ClassVar[bool] = False

    type: Literal["lengthwise"] = key("This value selects a lengthwise stage.", "lengthwise")
    tube: Tube = key("The cross-section of the tunnel.")
    x: Range = key("The positions [left, right] of the tunnel's two ends, along its axis.")
    ground: tuple[Reach, ...] = key("The ground springs, for each length of the tunnel.", ())
    ends: Literal["free", "cantilever", "endless"] = key(
        'The restraint of the ends. "free" leaves both free. "cantilever" clamps the left end. "endless" ties the two '
        "together, and needs a tunnel that is a whole number of apparent wavelengths long.",
        "free",
    )
    wave: Wave | None = key("A wave that travels through the ground. Give one of this, `fault` and `end_force`.", None)
    fault: Fault | None = key("An offset of the ground at a fault. Give one of this, `wave` and `end_force`.", None)
    end_force: tuple[Force, Force] | None = key(
        "A force [along, across] on the tunnel's right end. Give one of this, `wave` and `fault`.", None
    )
    size: Length | None = key(
        "The length of the elements. If omitted, it is at most 1/400 of the tunnel's length.", None, gt=0
    )

    @model_validator(mode="after")
    def _check_load_and_support(self) -> Self:
        """Check that the tunnel has one load, that something supports it, and that an endless one fits the wave."""
        self.one_of("wave", "fault", "end_force")
        left, right = self.x
        if self.fault and not left < self.fault.x < right:
            raise InvalidKey("fault.x", "the fault lies outside the tunnel. Move it between the ends")
        is_loaded_cantilever = self.ends == "cantilever" and self.end_force is not None
        if not self.ground and not is_loaded_cantilever:
            raise InvalidKey("ground", "a value is missing. Give the springs through which the ground acts")
        if self.ends == "endless":
            self.needs('ends = "endless"', "wave")
            waves = (right - left) / self.apparent_wavelength
            if abs(waves - max(round(waves), 1)) > _WAVE_COUNT_TOLERANCE:
                raise InvalidKey("x", f"an endless tunnel must be a multiple of {self.apparent_wavelength:.6g} m long")
        return self

    @property
    def element_size(self) -> float:
        """The length of the elements in m: `size` if it is given, and otherwise the default."""
        if self.size:
            return self.size
        left, right = self.x
        length = right - left
        for_diameter = max(self.tube.diameter / _ELEMENTS_IN_DIAMETER, length / _MOST_ELEMENTS_FOR_DIAMETER)
        return min(length / _ELEMENTS_IN_LENGTH, self.apparent_wavelength / _ELEMENTS_IN_WAVELENGTH, for_diameter)

    @property
    def apparent_wavelength(self) -> float:
        """The wavelength along the tunnel's axis, length / cos(incidence), in m. It is infinite without a wave."""
        if not self.wave:
            return math.inf
        return self.wave.length / math.cos(math.radians(self.wave.incidence))
