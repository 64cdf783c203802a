"""The keys of a tunnel as a beam and a bar on springs."""

import math
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fem.case.stages.base import Stage
from fem.case.table import InvalidKey, Range, Table, key
from fem.case.units import Angle, Force, Length, Ratio, Stress, UnitWeight


class Segments(Table):
    """Bolted rings. Their joints open under tension and bear under compression."""

    width: Length = key("Of a ring.", gt=0)
    bolts: int = key("In one joint.", gt=0)
    bolt_diameter: Length = key("Of a bolt.", gt=0)
    bolt_length: Length = key("Of a bolt.", gt=0)
    bolt_E: Stress = key("Young's modulus of the bolts.", 2.1e8, gt=0)
    model: Literal["discrete", "equivalent"] = key("A spring at each joint, or Shiba's uniform tube.", "discrete")

    @property
    def joint_stiffness(self) -> float:
        return self.bolts * self.bolt_E * math.pi * self.bolt_diameter**2 / (4 * self.bolt_length)


class Tube(Table):
    """The tunnel's cross-section."""

    diameter: Length = key("Outer diameter.", gt=0)
    thickness: Length = key("Of the wall.", gt=0)
    E: Stress = key("Young's modulus.", gt=0)
    segments: Segments | None = key("Omit for a continuous tube.", None)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if 2 * self.thickness > self.diameter:
            raise InvalidKey("thickness", "exceeds the radius. Lower it")
        if self.segments and self.segments.joint_stiffness * self.segments.width >= self.EA:
            raise InvalidKey("segments", "the bolts are stiffer than the ring. Check their units")
        return self

    @property
    def EA(self) -> float:
        return self.E * math.pi * self.thickness * (self.diameter - self.thickness)

    @property
    def EI(self) -> float:
        return self.E * math.pi * (self.diameter**4 - (self.diameter - 2 * self.thickness) ** 4) / 64

    @property
    def joint_springs(self) -> tuple[float, float]:
        """A ring joint's stiffness in tension and in rotation."""
        from fem.analytical import segmental_lining

        assert self.segments
        axial = self.segments.joint_stiffness
        return axial, segmental_lining(self.EA, self.EI, axial, self.segments.width).rotational_spring


class Bed(Table):
    """Springs between tube and ground. Pressures act on the diameter (across) or the perimeter (along)."""

    modulus: UnitWeight | None = key("Subgrade modulus.", None, gt=0)
    stiffness: Stress | None = key("Or force per metre of tunnel per metre of movement.", None, gt=0)
    limit: Stress | None = key("Pressure, or friction, at which the springs yield.", None, gt=0)
    hardening: Ratio = key("Stiffness after yield over that before; 0 is a cap.", 0.0, ge=0, lt=1)

    @model_validator(mode="after")
    def _one_stiffness(self) -> Self:
        self.one_of("modulus", "stiffness")
        return self


class Reach(Table):
    """The ground along one stretch. A later reach overrides an earlier one, as a soft wrap does."""

    x: Range | None = key("The stretch; the whole tunnel if omitted.", None)
    across: Bed | None = key("Transverse springs.", None)
    along: Bed | None = key("Axial springs.", None)
    shear: Force | None = key("Second foundation parameter: a shear layer across the axis.", None, ge=0)


class Wave(Table):
    """A sine wave travelling through the ground. Forces are envelopes over its passage."""

    length: Length = key("Wavelength.", gt=0)
    amplitude: Length = key("Of the ground's displacement.", gt=0)
    incidence: Angle = key("Between its path and the tunnel.", 0.0, ge=0, lt=90)
    kind: Literal["S", "P"] = key("The ground moves across the path, or along it.", "S")


class Fault(Table):
    """The ground to the right of `x` moves against that to the left."""

    x: Length = key("Where it crosses.", 0.0)
    across: Length = key("Offset across the axis.", 0.0)
    along: Length = key("Offset along the axis; positive stretches the tunnel.", 0.0)


class Lengthwise(Stage):
    """The tunnel along its axis. It needs no `[ground]`."""

    needs_ground: ClassVar[bool] = False

    type: Literal["lengthwise"] = key("", "lengthwise")
    tube: Tube = key("The cross-section.")
    x: Range = key("The tunnel's ends.")
    ground: tuple[Reach, ...] = key("Springs along it.", ())
    ends: Literal["free", "cantilever", "endless"] = key(
        "Free; the left one clamped; or tied to each other, for a whole number of apparent wavelengths.", "free"
    )
    wave: Wave | None = key("A travelling wave.", None)
    fault: Fault | None = key("Or a fault offset.", None)
    end_force: tuple[Force, Force] | None = key("Or a force [along, across] on the right end.", None)
    size: Length | None = key("Element length; a four-hundredth of the tunnel, or less, if omitted.", None, gt=0)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.one_of("wave", "fault", "end_force")
        if self.fault and not self.x[0] < self.fault.x < self.x[1]:
            raise InvalidKey("fault.x", "lies outside the tunnel. Move it between the ends")
        if not self.ground and (self.ends != "cantilever" or not self.end_force):
            raise InvalidKey("ground", "a value is missing. Give the springs through which the ground acts")
        if self.ends == "endless":
            self.needs('ends = "endless"', "wave")
            waves = (self.x[1] - self.x[0]) / self.apparent_wavelength
            if abs(waves - max(round(waves), 1)) > 1e-3:
                raise InvalidKey("x", f"an endless tunnel must be a multiple of {self.apparent_wavelength:.6g} m long")
        return self

    @property
    def element_size(self) -> float:
        length = self.x[1] - self.x[0]
        return self.size or min(
            length / 400, self.apparent_wavelength / 100, max(self.tube.diameter / 8, length / 4000)
        )

    @property
    def apparent_wavelength(self) -> float:
        return self.wave.length / math.cos(math.radians(self.wave.incidence)) if self.wave else math.inf
