"""The keys of the soil models that have one constant stiffness: elastic, Mohr-Coulomb and Hoek-Brown.

The classes without a `title` are not models. They hold keys that several models share. Stresses are effective, in kPa,
and positive in compression.
"""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats, Values
from fem.case.key_errors import InvalidKey
from fem.case.materials.base import Material
from fem.case.materials.moduli import too_soft_warnings, too_stiff_warnings
from fem.case.table import Table, key
from fem.case.units import Angle, Length, Ratio, Stress, UnitWeight

_DEFAULT_EXPONENT = 0.5  # Hoek and Brown's a, as in their original criterion
_WEAKEST_ROCK = 500  # kPa: a lower uniaxial strength was probably meant in MPa
_LEAST_MINOR_STRESS = 1.0  # kPa: the Hoek-Brown envelope can be vertical at zero stress, where it has no usable tangent


class Residual(Table):
    """Strain softening: the strength falls from its peak to a residual value, linearly with plastic shear strain."""

    cohesion: Stress = key("The residual cohesion.", ge=0)
    friction: Angle | None = key(
        "The residual friction angle. If omitted, it is the peak friction angle.", None, ge=0, lt=90
    )
    strain: Ratio = key(
        "The plastic shear strain at which the residual strength is reached. With 0, the material is brittle.",
        0.0,
        ge=0,
    )
    length: Length = key(
        "The radius over which the plastic shear strain is averaged. It sets the width of a shear band. With 0 there "
        "is no averaging, and the width depends on the mesh.",
        ge=0,
    )


class Linear(Material):
    """The keys of linear isotropic elasticity."""

    E: Stress | None = key("Young's modulus. Give this, `G` or `Vs`.", None, gt=0)
    G: Stress | None = key("The shear modulus. Give this in place of `E`.", None, gt=0)
    nu: Ratio | None = key("Poisson's ratio. It must be given.", None, gt=-1, lt=0.5)

    @model_validator(mode="after")
    def _check_stiffness(self) -> Self:
        """Check that there is one modulus, or a wave speed, and a Poisson's ratio."""
        self.one_of("E", "G", optional=bool(self.Vs))
        self.needs("Elasticity", "nu")
        return self

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning if the modulus seems to be in the wrong unit."""
        yield from too_soft_warnings("E", self.E)
        yield from too_stiff_warnings({"E": self.E, "G": self.G}, self._looks_like_soil())

    @property
    def shear_modulus(self) -> float:
        """The shear modulus in kPa: E / (2 (1 + nu)), or `G`, or else the modulus that `Vs` gives."""
        if self.E:
            return self.E / (2 * (1 + self.poisson))
        return self.G or self.wave_modulus


class Coulomb(Material):
    """The keys of the Mohr-Coulomb failure criterion, tau = c + sigma tan(phi)."""

    cohesion: Stress | None = key(
        "The effective cohesion c. With `friction = 0`, it is the undrained shear strength su.", None, ge=0
    )
    friction: Angle | None = key("The effective friction angle phi.", None, ge=0, lt=90)
    dilation: Angle = key("The dilation angle psi. It cannot exceed the friction angle.", 0.0, ge=0, lt=90)
    tension: Stress | None = key(
        "The tension cut-off: the greatest tensile stress that the material carries. If omitted, there is no cut-off.",
        None,
        ge=0,
    )

    @model_validator(mode="after")
    def _check_dilation(self) -> Self:
        """Check that the dilation angle is at most the friction angle."""
        if self.dilation > (self.friction or 0):
            raise InvalidKey("dilation", "the dilation angle exceeds the friction angle. Lower it")
        return self

    @property
    def attraction(self) -> float:
        """The tensile stress at the apex of the failure envelope, c cot(phi), in kPa. It is 0 without friction."""
        if not self.friction:
            return 0.0
        return (self.cohesion or 0) / math.tan(math.radians(self.friction))


class Frictional(Coulomb):
    """The keys of a Mohr-Coulomb strength whose cohesion may increase with depth."""

    cohesion_gradient: UnitWeight = key("The increase of the cohesion per metre of depth below `datum`.", 0.0, ge=0)
    datum: Length | None = key(
        "The elevation below which the cohesion increases by `cohesion_gradient`. If omitted, it is the material's "
        "highest point.",
        None,
    )


class Elastic(Frictional, Linear):
    """A linear elastic material, which never yields.

    If it is given a strength, that is used only for the map of point safety, the method of slices, and its interfaces
    with plates.
    """

    title: ClassVar[str] = "elastic"
    yields: ClassVar[bool] = False

    model: Literal["elastic"] = key("This value selects linear elasticity, which is the default model.", "elastic")

    def input_warnings(self) -> Iterator[str]:
        """Yield warnings about the modulus, and about a strength, which suggests that `model` was forgotten."""
        yield from super().input_warnings()
        if self.cohesion is not None or self.friction is not None:
            yield (
                "model: the material is elastic, so it never yields, and its strength only feeds the point-safety map "
                'and the slices. Set model = "mohr-coulomb" to let it fail.'
            )


class MohrCoulomb(Frictional, Linear):
    """A Mohr-Coulomb material: linear elastic up to its strength, and then plastic.

    An omitted cohesion or friction angle is 0.
    """

    title: ClassVar[str] = "Mohr-Coulomb"

    model: Literal["mohr-coulomb"] = key("This value selects the Mohr-Coulomb model.", "mohr-coulomb")
    residual: Residual | None = key(
        "The residual strength to which the material softens. If omitted, it is perfectly plastic.", None
    )

    @model_validator(mode="after")
    def _check_strength(self) -> Self:
        """Set an omitted cohesion or friction to 0, and check the peak and the residual strength."""
        cohesion = self.cohesion or 0.0
        friction = self.friction or 0.0
        object.__setattr__(self, "cohesion", cohesion)  # the table is frozen
        object.__setattr__(self, "friction", friction)
        if not (cohesion or friction or self.cohesion_gradient):
            raise InvalidKey("cohesion", "the material has no strength. Give it cohesion or friction")
        residual = self.residual
        if residual and (residual.cohesion > cohesion or (residual.friction or 0) > friction):
            raise InvalidKey("residual", "the residual strength exceeds the peak strength. Lower it")
        return self

    @property
    def softens(self) -> bool:
        """Whether the material has a residual strength."""
        return self.residual is not None


class HoekBrownRock(Linear):
    """A jointed rock mass with the generalised Hoek-Brown criterion (Hoek, Carranza-Torres and Corkum 2002).

    It fails when `sigma_1 = sigma_3 + sigma_ci (mb sigma_3 / sigma_ci + s)^a`, where `sigma_ci` is the intact rock's
    `compressive_strength`. Give `GSI` and `mi`, or else `mb` and `s`.
    """

    title: ClassVar[str] = "Hoek-Brown"
    rock: ClassVar[bool] = True

    model: Literal["hoek-brown"] = key("This value selects the Hoek-Brown model.", "hoek-brown")
    GSI: Ratio | None = key("The Geological Strength Index of the rock mass. Give this or `mb`.", None, gt=0, le=100)
    mi: Ratio | None = key("The Hoek-Brown constant of the intact rock. It is needed with `GSI`.", None, gt=0, le=60)
    disturbance: Ratio = key(
        "The disturbance factor D, which is used with `GSI`. It runs from 0 for undisturbed rock to 1 for heavily "
        "blasted rock.",
        0.0,
        ge=0,
        le=1,
    )
    mb: Ratio | None = key(
        "The Hoek-Brown constant mb of the rock mass. Give it with `s` and `a`, in place of `GSI`, `mi` and "
        "`disturbance`.",
        None,
        gt=0,
    )
    s: Ratio | None = key(
        "The Hoek-Brown constant s of the rock mass, which is 1 for intact rock. It is needed with `mb`.",
        None,
        ge=0,
        le=1,
    )
    a: Ratio | None = key(
        "The Hoek-Brown exponent a, which is used with `mb`. It is 0.5 if omitted.", None, ge=0.3, le=0.8
    )
    dilation: Angle = key("The dilation angle psi. A safety stage keeps it below the friction angle.", 0.0, ge=0, lt=90)

    @model_validator(mode="after")
    def _check_constants(self) -> Self:
        """Check that the constants come either from GSI or directly, and that the intact strength is given."""
        self.one_of("GSI", "mb")
        if self.GSI:
            self.needs("Hoek-Brown rock", "compressive_strength", "mi")
            self.forbids("this key does not go with GSI", "s", "a")
        else:
            self.needs("Hoek-Brown rock", "compressive_strength", "s")
            self.forbids("this key does not go with mb", "mi", "disturbance")
        return self

    @property
    def constants(self) -> tuple[float, float, float]:
        """The constants mb, s and a of the rock mass, as they are given or as they follow from GSI."""
        from fem.analytical import hoek_brown

        if self.GSI:
            return hoek_brown(self.GSI, self.mi or 0, self.disturbance)
        return self.mb or 0, self.s or 0, self.a or _DEFAULT_EXPONENT

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning if the modulus or the intact strength seems to be in the wrong unit."""
        yield from super().input_warnings()
        if (self.compressive_strength or 0) < _WEAKEST_ROCK:
            yield f"compressive_strength: {self.compressive_strength:g} kPa is unlike rock. Bare numbers are kPa."

    def envelope(self, minor: Floats) -> tuple[Values, Values]:
        """Return the cohesion, in kPa, and tan(phi) of the tangent to the envelope at the minor stress `minor`, in kPa.

        The criterion gives the strength q = sigma_1 - sigma_3, and its slope k = dq / dsigma_3. The Mohr-Coulomb line
        with the same q and k has c = (q - k sigma_3) / (2 sqrt(1 + k)) and tan(phi) = k / (2 sqrt(1 + k)).
        """
        mb, s, a = self.constants
        sigma_ci = self.compressive_strength or 0
        sigma_3 = np.maximum(minor, _LEAST_MINOR_STRESS)
        confinement = mb * sigma_3 / sigma_ci + s
        q = sigma_ci * confinement**a
        k = a * mb * confinement ** (a - 1)
        denominator = 2 * np.sqrt(1 + k)
        return (q - k * sigma_3) / denominator, k / denominator
