"""The keys of Hardening Soil, and the fit of its cap."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats, Values
from fem.case.materials.clay import Preloaded
from fem.case.materials.linear import Coulomb
from fem.case.table import InvalidKey, key
from fem.case.units import Ratio, Stress

LEAST_CONFINEMENT = 0.1  # of p_ref: stiffness falls no further below it


class HardeningSoil(Preloaded, Coulomb):
    """Schanz, Vermeer and Bonnier's (1999) model; with `G0`, it has Benz's (2007) small-strain stiffness."""

    title: ClassVar[str] = "Hardening Soil"
    model: Literal["hardening-soil"] = key("", "hardening-soil")
    E50: Stress = key(
        "Secant modulus at half the strength in a drained triaxial test, at `p_ref`. A normally consolidated sample is "
        "about 15 % softer than this, since its cap yields too.",
        gt=0,
    )
    Eoed: Stress | None = key("Tangent modulus in the oedometer, under `p_ref`; `E50` if omitted.", None, gt=0)
    Eur: Stress | None = key("Modulus in unloading; three times `E50` if omitted.", None, gt=0)
    m: Ratio = key("Power of the stress in the moduli: 0.5 in sand, and up to 1 in clay.", 0.5, ge=0, le=1)
    p_ref: Stress = key("The stress at which the moduli are given.", 100.0, gt=0)
    Rf: Ratio = key("The strength over the hyperbola's asymptote.", 0.9, ge=0.5, lt=1)
    nu: Ratio = key("Poisson's ratio in unloading.", 0.2, ge=0, lt=0.5)
    K0nc: Ratio | None = key("At-rest ratio in first loading; 1 - sin(phi) if omitted.", None, gt=0, lt=1)
    G0: Stress | None = key("Shear modulus at very small strain, at `p_ref`.", None, gt=0)
    gamma_07: Ratio | None = key("Shear strain at which the secant modulus is 0.722 of that.", None, gt=0, lt=0.01)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.cohesion or self.friction):
            raise InvalidKey("friction", "the material has no strength. Give it cohesion or friction")
        if self.unloading <= 1.02 * self.initial:
            raise InvalidKey(
                "Eur", f"must be over 2 E50 / (2 - Rf), so at least {1.02 * self.initial:.4g} kPa. Raise it"
            )
        if self.G0 or self.gamma_07:
            self.needs("Small-strain stiffness", "G0", "gamma_07")
        least = self.unloading / (2 * (1 + self.nu))
        if self.G0 and not least <= self.G0 <= 20 * least:
            raise InvalidKey(
                "G0", f"must lie between Eur / (2 + 2 nu) and 20 times that: {least:.4g} to {20 * least:.4g} kPa"
            )
        if self.friction and (self.Eoed or self.E50) >= (most := self._stiffest(self.virgin_at_rest)):
            fitting = [k for k in np.arange(0.01, 1, 0.01) if self._stiffest(k) > (self.Eoed or self.E50)]
            cures = [f"Eoed below {most:.4g} kPa"] * (most > 0) + [
                f"K0nc from {fitting[0]:.2f} to {fitting[-1]:.2f}" for _ in fitting[:1]
            ]
            raise InvalidKey(
                "Eoed" if most else "K0nc",
                f"no cap fits Eoed = {self.Eoed or self.E50:.4g} kPa with K0nc = {self.virgin_at_rest:.3g}. Give "
                f"{', or '.join(cures) or 'a lower Eoed'}",
            )
        return self

    def input_warnings(self) -> Iterator[str]:
        if not 200 <= self.E50 <= 3e7:
            yield f'E50: {self.E50:g} kPa is unlike any soil. Bare numbers are kPa; write "{self.E50:g} MPa" for MPa.'

    @property
    def unloading(self) -> float:
        return self.Eur or 3 * self.E50

    @property
    def initial(self) -> float:
        return 2 * self.E50 / (2 - self.Rf)

    @property
    def virgin_at_rest(self) -> float:
        return self.K0nc or 1 - self.sin_friction

    @property
    def power(self) -> float:
        """Without friction the stiffness does not follow the stress."""
        return self.m if self.friction else 0.0

    def scale(self, stress: Values) -> Values:
        """Of the moduli, under this least principal stress."""
        confined = np.maximum(stress, LEAST_CONFINEMENT * self.p_ref) + self.attraction
        return (confined / (self.p_ref + self.attraction)) ** self.power

    def strength(self, minor: Values) -> Values:
        sin = self.sin_friction
        return 2 * ((self.cohesion or 0) * math.sqrt(1 - sin**2) + minor * sin) / (1 - sin)

    def shear_hardening(self, major: Values, minor: Values) -> Values:
        """The plastic shear strain at which the cone passes through this stress."""
        strength = np.maximum(self.strength(minor), 1e-9)
        q = np.minimum(major - minor, strength)
        return 2 * q / self.scale(minor) * (1 / (self.initial * (1 - self.Rf * q / strength)) - 1 / self.unloading)

    def _spent(self, ratio: float) -> tuple[float, float]:
        """The volume and the shear strain that elasticity and the cone give to a unit of confined loading at p_ref."""
        major, minor, nu = self.p_ref, ratio * self.p_ref, self.nu
        slip = (self.shear_hardening(1.0001 * major, 1.0001 * minor) - self.shear_hardening(major, minor)) / (
            1e-4 * major
        )
        sin, dilation = self.sin_friction, math.sin(math.radians(self.dilation))
        mobilised, critical = (
            (major - minor) / (major + minor + 2 * self.attraction),
            (sin - dilation) / (1 - sin * dilation),
        )
        rowe = max((mobilised - critical) / (1 - mobilised * critical), 0) * float(
            np.clip(50 * (mobilised / sin - 0.75), 0, 1)
        )
        slip, modulus = max(slip, 0), self.unloading * self.scale(minor)
        return (1 - 2 * nu) * (1 + 2 * ratio) / modulus - rowe * slip, 2 * (1 + nu) * (1 - ratio) / (3 * modulus) + (
            3 - rowe
        ) * slip / 6

    def _stiffest(self, ratio: float) -> float:
        """The greatest Eoed that leaves the cap both strains to supply."""
        if (1 - ratio) * self.p_ref >= self.strength(ratio * self.p_ref):
            return 0.0
        volume, shear = self._spent(ratio)
        return float(1 / max(volume, 1.5 * shear))

    @property
    def cap(self) -> tuple[float, float]:
        """Its aspect alpha, and its hardening modulus at p_ref: those that give Eoed and K0nc. No friction, no cap."""
        if not self.friction:
            return 1.0, 0.0
        ratio, spent, strain = self.virgin_at_rest, self._spent(self.virgin_at_rest), 1 / (self.Eoed or self.E50)
        volume, shear, p, q = strain - spent[0], 2 / 3 * strain - spent[1], (1 + 2 * ratio) / 3, 1 - ratio
        aspect = math.sqrt(q * volume / (p * shear))
        size = math.hypot(q / aspect, p)
        return aspect, float(size / volume / self.scale(size * self.p_ref))

    def constrained_modulus(self, pressure: float) -> float:
        return float(self.unloading * self.scale(pressure) * (1 - self.nu) / ((1 + self.nu) * (1 - 2 * self.nu)))

    def compression(self, stress: Floats, end: Floats) -> Floats:
        path = stress + (end - stress) * (np.arange(50)[:, None] + 0.5) / 50
        reloading = self.constrained_modulus(self.p_ref) * self.scale(self.virgin_at_rest * path)
        virgin = (path > self.past_stress(stress)) & bool(self.friction)
        return (end - stress) * (1 / np.where(virgin, (self.Eoed or self.E50) * self.scale(path), reloading)).mean(
            axis=0
        )
