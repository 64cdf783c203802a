"""The keys of the models whose stiffness is in proportion to the stress."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats
from fem.case.materials.base import Material
from fem.case.materials.linear import Coulomb
from fem.case.table import InvalidKey, key
from fem.case.units import Angle, Length, Ratio, Stress


class Preloaded(Material):
    OCR: Ratio | None = key("Greatest past vertical stress over today's; 1 if omitted.", None, ge=1)
    POP: Stress | None = key("Or that stress less today's.", None, ge=0)
    preconsolidation: Stress | None = key("Or the isotropic yield pressure p'c.", None, gt=0)

    @model_validator(mode="after")
    def _one_past(self) -> Self:
        self.one_of("OCR", "POP", "preconsolidation", optional=True)
        return self

    @property
    def is_preloaded(self) -> bool:
        return bool((self.OCR or 1) > 1 or self.POP or self.preconsolidation)

    def past_stress(self, vertical: Floats) -> Floats:
        """The greatest, by OCR or POP."""
        return (self.OCR or 1) * vertical + (self.POP or 0)

    def swollen(self, vertical: Floats, virgin: float) -> Floats:
        """K0 after confined loading at the `virgin` ratio, and elastic unloading; at most the passive ratio."""
        ratio, nu = self.past_stress(vertical) / np.maximum(vertical, 1e-6), self.poisson
        passive = (1 + self.sin_friction) / (1 - self.sin_friction)
        return np.clip(ratio * virgin - (ratio - 1) * nu / (1 - nu), virgin, max(passive, virgin))

    def _logarithmic(self, stress: Floats, end: Floats, virgin: float, swelling: float) -> Floats:
        stress, end = np.maximum(stress, 1e-3), np.maximum(end, 1e-3)
        past = np.maximum(self.preconsolidation or self.past_stress(stress), stress)
        return swelling * np.log(end / stress) + (virgin - swelling) * np.log(np.maximum(end / past, 1))


class CamClay(Preloaded):
    """Modified Cam-clay. It needs `e0`."""

    title: ClassVar[str] = "Cam-clay"
    needs_stress: ClassVar[bool] = True

    model: Literal["cam-clay"] = key("", "cam-clay")
    lambda_: Ratio | None = key("Slope of the virgin line, e against ln p'.", None, gt=0, alias="lambda")
    kappa: Ratio | None = key("Slope of the swelling line.", None, gt=0)
    Cc: Ratio | None = key("Compression index, in place of `lambda`.", None, gt=0)
    Cs: Ratio | None = key("Swelling index, in place of `kappa`.", None, gt=0)
    M: Ratio | None = key("Critical-state ratio; or give `friction`.", None, gt=0, lt=3)
    friction: Angle | None = key("Critical-state friction angle.", None, gt=0, lt=90)
    nu: Ratio | None = key("Poisson's ratio.", None, gt=-1, lt=0.5)
    G: Stress | None = key("A constant shear modulus, in place of `nu`.", None, gt=0)
    dilation: Angle = key("Has no effect.", 0.0, ge=0, lt=90)
    datum: Length | None = key("Has no effect.", None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for pair in (("lambda_", "Cc"), ("kappa", "Cs"), ("M", "friction"), ("nu", "G")):
            self.one_of(*pair)
        self.needs("Cam-clay", "e0")
        if self.slopes[1] >= self.slopes[0]:
            raise InvalidKey("Cs" if self.Cs else "kappa", "swelling must be flatter than virgin compression. Lower it")
        return self

    @property
    def shear_modulus(self) -> float:
        return self.G or 0.0

    def constrained_modulus(self, pressure: float) -> float:
        return pressure * (1 + (self.e0 or 0)) / self.slopes[1] + 4 / 3 * self.shear_modulus

    def compression(self, stress: Floats, end: Floats) -> Floats:
        return self._logarithmic(stress, end, *self.slopes) / (1 + (self.e0 or 0))

    @property
    def slopes(self) -> tuple[float, float]:
        """Lambda and kappa."""
        return self.lambda_ or (self.Cc or 0) / math.log(10), self.kappa or (self.Cs or 0) / math.log(10)

    @property
    def sin_friction(self) -> float:
        return 3 * self.M / (6 + self.M) if self.M else super().sin_friction


class SoftSoil(Preloaded, Coulomb):
    """Soft Soil, and with `mu_star` or `C_alpha` Soft Soil Creep (Vermeer and Neher 1999)."""

    title: ClassVar[str] = "Soft Soil"
    needs_stress: ClassVar[bool] = True
    model: Literal["soft-soil"] = key("", "soft-soil")
    lambda_star: Ratio | None = key("Strain for each e-fold of stress, in first loading.", None, gt=0, lt=1)
    kappa_star: Ratio | None = key("And in unloading.", None, gt=0)
    mu_star: Ratio | None = key("Strain for each e-fold of time.", None, ge=0)
    Cc: Ratio | None = key("With `e0`, in place of `lambda_star`: Cc / (2.303 (1 + e0)).", None, gt=0)
    Cs: Ratio | None = key("In place of `kappa_star`: 2 Cs / (2.303 (1 + e0)).", None, gt=0)
    C_alpha: Ratio | None = key("Fall of the void ratio for each tenfold of time, in place of `mu_star`.", None, ge=0)
    nu: Ratio = key("Poisson's ratio in unloading.", 0.15, ge=0, lt=0.5)
    K0nc: Ratio | None = key("At-rest ratio in first loading; 1 - sin(phi) if omitted.", None, gt=0, lt=1)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("lambda_star", "Cc")
        self.one_of("kappa_star", "Cs")
        self.one_of("mu_star", "C_alpha", optional=True)
        if self.Cc or self.Cs or self.C_alpha:
            self.needs("An index in terms of void ratio", "e0")
        if not self.friction:
            raise InvalidKey("friction", "a value above 0 is missing. Soft Soil takes effective strength")
        virgin, swelling = self.slopes
        names = ("Cc" if self.Cc else "lambda_star"), ("Cs" if self.Cs else "kappa_star")
        if swelling >= virgin:
            raise InvalidKey(
                names[1], f"gives kappa* = {swelling:.3g}, but {names[0]} gives lambda* = {virgin:.3g}. Lower it"
            )
        if self.creep > (virgin - swelling) / 2:
            raise InvalidKey(
                "C_alpha" if self.C_alpha else "mu_star", f"is over half of {names[0]} less {names[1]}. Lower it"
            )
        if self.virgin_at_rest <= (active := (1 - self.sin_friction) / (1 + self.sin_friction)):
            raise InvalidKey("K0nc", f"is below the active ratio that friction gives, {active:.3g}. Raise it")
        if not self.cap_ratio:
            raise InvalidKey(
                "K0nc", f"is too low for nu = {self.nu:g} and these {names[0]} and {names[1]}. Raise it, or lower nu"
            )
        return self

    def input_warnings(self) -> Iterator[str]:
        if self.creep and (self.OCR or 1) < 1.1 and not (self.POP or self.preconsolidation):
            yield "OCR: below 1.1, the ground creeps quickly under its own weight. Old clay has 1.2 or more."
        if self.cap_ratio < 6 * self.sin_friction / (3 - self.sin_friction):
            reached = math.degrees(math.asin(3 * self.cap_ratio / (6 + self.cap_ratio)))
            yield f"K0nc: is so high that the cap limits the friction angle to {reached:.0f} degrees. Lower it."

    @property
    def slopes(self) -> tuple[float, float]:
        """Lambda* and kappa*."""
        scale = math.log(10) * (1 + (self.e0 or 0))
        return self.lambda_star or (self.Cc or 0) / scale, self.kappa_star or 2 * (self.Cs or 0) / scale

    @property
    def creep(self) -> float:
        return self.mu_star or (self.C_alpha or 0) / (math.log(10) * (1 + (self.e0 or 0)))

    @property
    def virgin_at_rest(self) -> float:
        return self.K0nc or 1 - self.sin_friction

    @property
    def cap_ratio(self) -> float:
        """M, which gives K0nc (Brinkgreve 1994); 0 if none does."""
        eta, r = 3 * (1 - self.virgin_at_rest) / (1 + 2 * self.virgin_at_rest), self.slopes[0] / self.slopes[1]
        plastic = r - eta * (1 + self.nu) / (3 * (1 - 2 * self.nu))
        return math.sqrt(eta**2 + 3 * eta * (r - 1) / plastic) if plastic > 0 else 0.0

    def constrained_modulus(self, pressure: float) -> float:
        return max(pressure, 1.0) / self.slopes[1] * 3 * (1 - self.nu) / (1 + self.nu)

    def compression(self, stress: Floats, end: Floats) -> Floats:
        virgin, swelling = self.slopes
        return self._logarithmic(stress, end, virgin, swelling / 2)  # K0 changes on that line, as in the rule for Cs

    def secondary(self, stress: Floats, end: Floats, days: float) -> Floats:
        from fem.analytical import isotache_strain

        if not self.creep:
            return 0 * end
        end = np.maximum(end, 1e-3)
        past = np.maximum(self.preconsolidation or self.past_stress(stress), end)
        return isotache_strain(days, end, end, past, *self.slopes, self.creep)
