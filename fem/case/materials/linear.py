"""The keys of the models that have one constant stiffness."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats, Values
from fem.case.materials.base import Material
from fem.case.table import InvalidKey, Table, key
from fem.case.units import Angle, Length, Ratio, Stress, UnitWeight


class Residual(Table):
    """Softening from the peak strength, linear in plastic shear strain."""

    cohesion: Stress = key("Residual cohesion.", ge=0)
    friction: Angle | None = key("Residual friction angle; the peak one if omitted.", None, ge=0, lt=90)
    strain: Ratio = key("Plastic shear strain at which the residual strength is reached; 0 is brittle.", 0.0, ge=0)
    length: Length = key(
        "Radius over which that strain is averaged. It sets the width of a shear band, which "
        "otherwise follows the mesh; 0 turns averaging off.",
        ge=0,
    )


class Linear(Material):
    E: Stress | None = key("Young's modulus; or give `G` or `Vs`.", None, gt=0)
    G: Stress | None = key("Shear modulus, in place of `E`.", None, gt=0)
    nu: Ratio | None = key("Poisson's ratio.", None, gt=-1, lt=0.5)

    @model_validator(mode="after")
    def _stiff(self) -> Self:
        self.one_of("E", "G", optional=bool(self.Vs))
        self.needs("Elasticity", "nu")
        return self

    def input_warnings(self) -> Iterator[str]:
        if self.E and not 200 <= self.E <= 3e8:
            yield f'E: {self.E:g} kPa is unlike any ground. Bare numbers are kPa; write "{self.E:g} MPa" for MPa.'

    @property
    def shear_modulus(self) -> float:
        if self.E:
            return self.E / (2 * (1 + self.poisson))
        return self.G or self.wave_modulus


class Coulomb(Material):
    cohesion: Stress | None = key("Cohesion, or undrained strength if there is no friction.", None, ge=0)
    friction: Angle | None = key("Friction angle.", None, ge=0, lt=90)
    dilation: Angle = key("Dilation angle.", 0.0, ge=0, lt=90)
    tension: Stress | None = key("Tension cut-off; none if omitted.", None, ge=0)

    @model_validator(mode="after")
    def _dilates(self) -> Self:
        if self.dilation > (self.friction or 0):
            raise InvalidKey("dilation", "exceeds the friction angle. Lower it")
        return self

    @property
    def attraction(self) -> float:
        """c cot(phi); 0 without friction."""
        return (self.cohesion or 0) / math.tan(math.radians(self.friction)) if self.friction else 0.0


class Frictional(Coulomb):
    cohesion_gradient: UnitWeight = key("Rise of cohesion per metre below `datum`.", 0.0, ge=0)
    datum: Length | None = key("Elevation where the rise starts; the material's highest point if omitted.", None)


class Elastic(Frictional, Linear):
    """It never yields. A strength only feeds the point-safety map and the slices."""

    title: ClassVar[str] = "elastic"
    yields: ClassVar[bool] = False

    model: Literal["elastic"] = key("", "elastic")

    def input_warnings(self) -> Iterator[str]:
        yield from super().input_warnings()
        if self.cohesion is not None or self.friction is not None:
            yield (
                "model: is elastic, so the material never yields, and its strength only feeds the point-safety map "
                'and the slices. Set model = "mohr-coulomb" to let it fail.'
            )


class MohrCoulomb(Frictional, Linear):
    """Elastic up to its strength. A missing cohesion or friction is 0."""

    title: ClassVar[str] = "Mohr-Coulomb"

    model: Literal["mohr-coulomb"] = key("", "mohr-coulomb")
    residual: Residual | None = key("Peak-to-residual softening.", None)

    @model_validator(mode="after")
    def _strong(self) -> Self:
        for name in ("cohesion", "friction"):
            object.__setattr__(self, name, getattr(self, name) or 0.0)
        if not (self.cohesion or self.friction or self.cohesion_gradient):
            raise InvalidKey("cohesion", "the material has no strength. Give it cohesion or friction")
        if (last := self.residual) and (
            last.cohesion > (self.cohesion or 0) or (last.friction or 0) > (self.friction or 0)
        ):
            raise InvalidKey("residual", "exceeds the peak strength. Lower it")
        return self

    @property
    def softens(self) -> bool:
        return self.residual is not None


class HoekBrownRock(Linear):
    """Jointed rock, by Hoek, Carranza-Torres and Corkum (2002). `compressive_strength` is that of the intact rock."""

    title: ClassVar[str] = "Hoek-Brown"
    rock: ClassVar[bool] = True
    model: Literal["hoek-brown"] = key("", "hoek-brown")
    GSI: Ratio | None = key("Geological Strength Index.", None, gt=0, le=100)
    mi: Ratio | None = key("The intact rock's constant.", None, gt=0, le=60)
    disturbance: Ratio = key("From 0, undisturbed, to 1.", 0.0, ge=0, le=1)
    mb: Ratio | None = key("With `s` and `a`, in place of those three.", None, gt=0)
    s: Ratio | None = key("", None, ge=0, le=1)
    a: Ratio | None = key("0.5 if omitted.", None, ge=0.3, le=0.8)
    dilation: Angle = key("Dilation angle. A safety stage keeps it below the friction angle.", 0.0, ge=0, lt=90)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("GSI", "mb")
        self.needs("Hoek-Brown rock", "compressive_strength", "mi" if self.GSI else "s")
        self.forbids(
            "this does not go with " + ("GSI" if self.GSI else "mb"),
            *(("s", "a") if self.GSI else ("mi", "disturbance")),
        )
        return self

    @property
    def constants(self) -> tuple[float, float, float]:
        """mb, s and a."""
        from fem.analytical import hoek_brown

        return (
            hoek_brown(self.GSI, self.mi or 0, self.disturbance)
            if self.GSI
            else (self.mb or 0, self.s or 0, self.a or 0.5)
        )

    def input_warnings(self) -> Iterator[str]:
        yield from super().input_warnings()
        if (self.compressive_strength or 0) < 500:
            yield f"compressive_strength: {self.compressive_strength:g} kPa is unlike rock. Bare numbers are kPa."

    def envelope(self, minor: Floats) -> tuple[Values, Values]:
        (mb, s, a), intact = self.constants, self.compressive_strength or 0
        minor = np.maximum(minor, 1.0)
        confinement = mb * minor / intact + s
        rise = a * mb * confinement ** (a - 1)
        root = 2 * np.sqrt(1 + rise)
        return (intact * confinement**a - rise * minor) / root, rise / root
