"""The keys of the clay models, whose stiffness is in proportion to the stress: Modified Cam-clay and Soft Soil.

Stresses are effective, in kPa, and positive in compression. p' is the mean stress, q is the deviator stress, and e is
the void ratio.
"""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.materials.base import Material
from fem.case.materials.linear import Coulomb
from fem.case.materials.moduli import too_stiff_warnings
from fem.case.table import key
from fem.case.units import Angle, Length, Ratio, Stress

# The stress is zero at the ground surface. These floors, in kPa, keep ratios and logarithms of it finite.
_LEAST_STRESS_IN_RATIO = 1e-6
_LEAST_STRESS_IN_LOGARITHM = 1e-3
_LEAST_STRESS_FOR_STIFFNESS = 1.0  # kPa: Soft Soil's stiffness falls no further below this stress
_LEAST_OCR_WITH_CREEP = 1.1  # below this, the soil creeps quickly under its own weight


class Preloaded(Material):
    """The keys of a stress history, for the models that remember the greatest stress that they have carried."""

    OCR: Ratio | None = key(
        "The overconsolidation ratio: the greatest past vertical effective stress divided by the present one. It is 1 "
        "if omitted. Give at most one of this, `POP` and `preconsolidation`.",
        None,
        ge=1,
    )
    POP: Stress | None = key(
        "The pre-overburden pressure: the greatest past vertical effective stress minus the present one. Give at most "
        "one of this, `OCR` and `preconsolidation`.",
        None,
        ge=0,
    )
    preconsolidation: Stress | None = key(
        "The isotropic preconsolidation pressure p'c, which is the same at every depth. Give at most one of this, "
        "`OCR` and `POP`.",
        None,
        gt=0,
    )

    @model_validator(mode="after")
    def _check_one_history(self) -> Self:
        """Check that the stress history is given in at most one way."""
        self.one_of("OCR", "POP", "preconsolidation", optional=True)
        return self

    @property
    def is_preloaded(self) -> bool:
        """Whether the keys give the soil a past stress that may be above the present one."""
        return bool((self.OCR or 1) > 1 or self.POP or self.preconsolidation)

    def past_stress(self, vertical: Floats) -> Floats:
        """Return the greatest past vertical stress in kPa, from the present one and `OCR` or `POP`."""
        return (self.OCR or 1) * vertical + (self.POP or 0)

    def swollen(self, vertical: Floats, virgin: float) -> Floats:
        """Return K0 after one-dimensional loading to the past stress, and elastic unloading to the stress `vertical`.

        `vertical` is in kPa, and `virgin` is K0nc, the coefficient in first loading. The result is K0 = OCR K0nc - (OCR
        - 1) nu / (1 - nu), kept between K0nc and the passive coefficient.
        """
        ocr = self.past_stress(vertical) / np.maximum(vertical, _LEAST_STRESS_IN_RATIO)
        nu = self.poisson
        passive = (1 + self.sin_friction) / (1 - self.sin_friction)
        return np.clip(ocr * virgin - (ocr - 1) * nu / (1 - nu), virgin, max(passive, virgin))

    def _logarithmic_compression(self, start: Floats, end: Floats, virgin: float, swelling: float) -> Floats:
        """Return the compression from the stress `start` to `end`, along two lines that are straight in ln(stress).

        The slope is `swelling` up to the preconsolidation stress, and `virgin` beyond it. The result is a fall of void
        ratio or a strain, according to what the slopes measure.
        """
        start = np.maximum(start, _LEAST_STRESS_IN_LOGARITHM)
        end = np.maximum(end, _LEAST_STRESS_IN_LOGARITHM)
        yield_stress = np.maximum(self.preconsolidation or self.past_stress(start), start)
        elastic = swelling * np.log(end / start)
        plastic = (virgin - swelling) * np.log(np.maximum(end / yield_stress, 1))
        return elastic + plastic


class CamClay(Preloaded):
    """The Modified Cam-clay model (Roscoe and Burland 1968). It needs the initial void ratio `e0`."""

    title: ClassVar[str] = "Cam-clay"
    needs_stress: ClassVar[bool] = True

    model: Literal["cam-clay"] = key("This value selects the Modified Cam-clay model.", "cam-clay")
    lambda_: Ratio | None = key(
        "The slope of the virgin compression line, as void ratio against ln p'. Give this or `Cc`.",
        None,
        gt=0,
        alias="lambda",
    )
    kappa: Ratio | None = key(
        "The slope of the swelling line, as void ratio against ln p'. Give this or `Cs`.", None, gt=0
    )
    Cc: Ratio | None = key("The compression index, which gives lambda = Cc / 2.303. Give this or `lambda`.", None, gt=0)
    Cs: Ratio | None = key("The swelling index, which gives kappa = Cs / 2.303. Give this or `kappa`.", None, gt=0)
    M: Ratio | None = key("The stress ratio q / p' at the critical state. Give this or `friction`.", None, gt=0, lt=3)
    friction: Angle | None = key(
        "The friction angle at the critical state, in triaxial compression. Give this or `M`.", None, gt=0, lt=90
    )
    nu: Ratio | None = key(
        "Poisson's ratio, with which the shear modulus is in proportion to the stress. Give this or `G`.",
        None,
        gt=-1,
        lt=0.5,
    )
    G: Stress | None = key("A constant shear modulus. Give this or `nu`.", None, gt=0)
    dilation: Angle = key("A dilation angle is accepted, but has no effect in Cam-clay.", 0.0, ge=0, lt=90)
    datum: Length | None = key("A datum for the cohesion is accepted, but has no effect in Cam-clay.", None)

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        """Check that each parameter is given in exactly one way, and that kappa is below lambda."""
        for alternatives in (("lambda_", "Cc"), ("kappa", "Cs"), ("M", "friction"), ("nu", "G")):
            self.one_of(*alternatives)
        self.needs("Cam-clay", "e0")
        lambda_, kappa = self.slopes
        if kappa >= lambda_:
            raise InvalidKey("Cs" if self.Cs else "kappa", "swelling must be flatter than virgin compression. Lower it")
        return self

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning if the shear modulus looks like pascals."""
        yield from too_stiff_warnings({"G": self.G}, is_soil=True)

    @property
    def slopes(self) -> tuple[float, float]:
        """The slopes lambda and kappa of the virgin and the swelling line, as void ratio against ln p'."""
        lambda_ = self.lambda_ or (self.Cc or 0) / math.log(10)
        kappa = self.kappa or (self.Cs or 0) / math.log(10)
        return lambda_, kappa

    @property
    def sin_friction(self) -> float:
        """The sine of the critical-state friction angle. From M, it is 3 M / (6 + M), as in triaxial compression."""
        return 3 * self.M / (6 + self.M) if self.M else super().sin_friction

    @property
    def shear_modulus(self) -> float:
        """The constant shear modulus `G` in kPa, or 0 if the shear modulus is in proportion to the stress."""
        return self.G or 0.0

    def constrained_modulus(self, pressure: float) -> float:
        """Return the constrained modulus for unloading, in kPa, at the mean stress p' = `pressure`, in kPa.

        It is p' (1 + e0) / kappa + 4 G / 3. The second term is included only if `G` is given.
        """
        _, kappa = self.slopes
        return pressure * (1 + (self.e0 or 0)) / kappa + 4 / 3 * self.shear_modulus

    def compression(self, stress: Floats, end: Floats) -> Floats:
        """Return the oedometer strain as the vertical stress goes from `stress` to `end`, in kPa."""
        lambda_, kappa = self.slopes
        return self._logarithmic_compression(stress, end, lambda_, kappa) / (1 + (self.e0 or 0))


class SoftSoil(Preloaded, Coulomb):
    """The Soft Soil model. With `mu_star` or `C_alpha`, it is the Soft Soil Creep model (Vermeer and Neher 1999).

    The soil compresses on an elliptical cap, and fails by Mohr-Coulomb. It needs an effective friction angle above 0.
    """

    title: ClassVar[str] = "Soft Soil"
    needs_stress: ClassVar[bool] = True

    model: Literal["soft-soil"] = key("This value selects the Soft Soil model.", "soft-soil")
    lambda_star: Ratio | None = key(
        "The modified compression index: the volumetric strain per unit of ln p' in first loading. Give this or `Cc`.",
        None,
        gt=0,
        lt=1,
    )
    kappa_star: Ratio | None = key(
        "The modified swelling index: the volumetric strain per unit of ln p' in unloading and reloading. Give this "
        "or `Cs`.",
        None,
        gt=0,
    )
    mu_star: Ratio | None = key(
        "The modified creep index: the volumetric strain per unit of ln(time). Give this or `C_alpha`, or neither for "
        "no creep.",
        None,
        ge=0,
    )
    Cc: Ratio | None = key(
        "The compression index, which gives `lambda_star` = Cc / (2.303 (1 + e0)). It needs `e0`.", None, gt=0
    )
    Cs: Ratio | None = key(
        "The swelling index, which gives `kappa_star` = 2 Cs / (2.303 (1 + e0)). It needs `e0`.", None, gt=0
    )
    C_alpha: Ratio | None = key(
        "The secondary compression index: the fall in void ratio for each tenfold increase of time. It gives "
        "`mu_star` = C_alpha / (2.303 (1 + e0)), and needs `e0`.",
        None,
        ge=0,
    )
    nu: Ratio = key("Poisson's ratio in unloading and reloading.", 0.15, ge=0, lt=0.5)
    K0nc: Ratio | None = key(
        "The coefficient of earth pressure at rest in normal consolidation. It is 1 - sin(phi) if omitted.",
        None,
        gt=0,
        lt=1,
    )

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        """Check that each index is given in one way, that the indices are in order, and that a cap can give K0nc."""
        self.one_of("lambda_star", "Cc")
        self.one_of("kappa_star", "Cs")
        self.one_of("mu_star", "C_alpha", optional=True)
        if self.Cc or self.Cs or self.C_alpha:
            self.needs("An index in terms of void ratio", "e0")
        if not self.friction:
            raise InvalidKey("friction", "a value above 0 is missing. Soft Soil takes effective strength")
        lambda_star, kappa_star = self.slopes
        compression_key = "Cc" if self.Cc else "lambda_star"
        swelling_key = "Cs" if self.Cs else "kappa_star"
        creep_key = "C_alpha" if self.C_alpha else "mu_star"
        if kappa_star >= lambda_star:
            raise InvalidKey(
                swelling_key,
                f"this gives kappa* = {kappa_star:.3g}, which must be below the lambda* = {lambda_star:.3g} that "
                f"{compression_key} gives. Lower it",
            )
        if self.creep > (lambda_star - kappa_star) / 2:
            raise InvalidKey(
                creep_key, f"the creep index is over half of {compression_key} minus {swelling_key}. Lower it"
            )
        active = (1 - self.sin_friction) / (1 + self.sin_friction)
        if self.normally_consolidated_K0 <= active:
            raise InvalidKey(
                "K0nc",
                f"the value is below the active coefficient that the friction angle gives, {active:.3g}. Raise it",
            )
        if not self.cap_ratio:
            raise InvalidKey(
                "K0nc",
                f"the value is too low for nu = {self.nu:g} with this {compression_key} and {swelling_key}. Raise it, "
                "or lower nu",
            )
        return self

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning if the soil would creep under its own weight, or if its cap would limit its strength."""
        if self.creep and (self.OCR or 1) < _LEAST_OCR_WITH_CREEP and not (self.POP or self.preconsolidation):
            yield "OCR: below 1.1, the ground creeps quickly under its own weight. Old clay has 1.2 or more."
        failure_ratio = 6 * self.sin_friction / (3 - self.sin_friction)  # q / p' at failure in triaxial compression
        if self.cap_ratio < failure_ratio:
            cap_friction = math.degrees(math.asin(3 * self.cap_ratio / (6 + self.cap_ratio)))
            yield (
                f"K0nc: the value is so high that the cap limits the friction angle to {cap_friction:.0f} degrees. "
                "Lower it."
            )

    @property
    def _index_per_strain(self) -> float:
        """The factor 2.303 (1 + e0), which divides an index in void ratio and log10 to give one in strain and ln."""
        return math.log(10) * (1 + (self.e0 or 0))

    @property
    def slopes(self) -> tuple[float, float]:
        """The modified compression and swelling indices lambda* and kappa*, as strain against ln p'."""
        lambda_star = self.lambda_star or (self.Cc or 0) / self._index_per_strain
        kappa_star = self.kappa_star or 2 * (self.Cs or 0) / self._index_per_strain
        return lambda_star, kappa_star

    @property
    def creep(self) -> float:
        """The modified creep index mu*, as strain against ln(time). It is 0 for a soil without creep."""
        return self.mu_star or (self.C_alpha or 0) / self._index_per_strain

    @property
    def normally_consolidated_K0(self) -> float:
        """The coefficient of earth pressure at rest in normal consolidation: `K0nc`, or else 1 - sin(phi)."""
        return self.K0nc or 1 - self.sin_friction

    @property
    def cap_ratio(self) -> float:
        """The ratio M = q / p' at the top of the cap for which oedometer loading gives K0nc, or 0 if there is none.

        By Brinkgreve (1994), M^2 = eta^2 + 3 eta (r - 1) / (r - eta (1 + nu) / (3 (1 - 2 nu))). Here r is lambda* /
        kappa*, and eta = 3 (1 - K0nc) / (1 + 2 K0nc) is q / p' in the oedometer.
        """
        lambda_star, kappa_star = self.slopes
        r = lambda_star / kappa_star
        eta = 3 * (1 - self.normally_consolidated_K0) / (1 + 2 * self.normally_consolidated_K0)
        denominator = r - eta * (1 + self.nu) / (3 * (1 - 2 * self.nu))
        if denominator <= 0:
            return 0.0
        return math.sqrt(eta**2 + 3 * eta * (r - 1) / denominator)

    def constrained_modulus(self, pressure: float) -> float:
        """Return the constrained modulus for unloading, in kPa, at the mean stress p' = `pressure`, in kPa.

        It is 3 K (1 - nu) / (1 + nu), with the bulk modulus K = p' / kappa*.
        """
        _, kappa_star = self.slopes
        bulk_modulus = max(pressure, _LEAST_STRESS_FOR_STIFFNESS) / kappa_star
        return bulk_modulus * 3 * (1 - self.nu) / (1 + self.nu)

    def compression(self, stress: Floats, end: Floats) -> Floats:
        """Return the oedometer strain, without creep, as the vertical stress goes from `stress` to `end`, in kPa."""
        lambda_star, kappa_star = self.slopes
        # K0 changes in unloading, so the slope against vertical stress is about kappa* / 2, as in the rule for Cs.
        return self._logarithmic_compression(stress, end, lambda_star, kappa_star / 2)

    def secondary(self, stress: Floats, end: Floats, days: float) -> Floats:
        """Return the creep strain after `days` at the vertical stress `end`, in soil that was at `stress` (both kPa).

        It follows Bjerrum's (1967) time lines: mu* ln(1 + days (end / yield stress)^((lambda* - kappa*) / mu*)).
        """
        from fem.analytical import isotache_strain

        if not self.creep:
            return 0 * end
        lambda_star, kappa_star = self.slopes
        end = np.maximum(end, _LEAST_STRESS_IN_LOGARITHM)
        yield_stress = np.maximum(self.preconsolidation or self.past_stress(stress), end)
        return isotache_strain(days, end, end, yield_stress, lambda_star, kappa_star, self.creep)
