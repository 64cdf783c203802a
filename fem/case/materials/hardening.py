"""The keys of the Hardening Soil model, and the fit of its cap to the oedometer modulus and K0nc.

The model has two yield surfaces. The cone hardens with plastic shear strain, and gives the hyperbolic curve of a
triaxial test. The cap hardens with plastic volumetric strain. Its shape and its hardening modulus are not keys: they
are chosen so that elasticity, the cone and the cap together give `Eoed` and `K0nc` in an oedometer test.

Stresses are effective, in kPa, and positive in compression. sigma_1 and sigma_3 are the major and the minor principal
stress, and q is their difference.
"""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats, Values
from fem.case.key_errors import InvalidKey
from fem.case.materials.clay import Preloaded
from fem.case.materials.linear import Coulomb
from fem.case.materials.moduli import too_soft_warnings, too_stiff_warnings
from fem.case.table import key
from fem.case.units import Ratio, Stress

LEAST_CONFINEMENT = 0.1  # as a fraction of p_ref: the stiffness falls no further below this stress

_UNLOADING_MARGIN = 1.02  # Eur must exceed the initial modulus by this factor, so that plastic strain is positive
_GREATEST_G0_RATIO = 20  # of G0 to the shear modulus in unloading
_GREATEST_E50 = 3e7  # kPa: as stiff as concrete
_LEAST_STRENGTH = 1e-9  # kPa: avoids a division by zero in cohesionless soil at zero stress
_STRESS_STEP = 1e-4  # the relative increase of stress in a finite difference
# Dilatancy starts when sin(phi_m) / sin(phi) reaches the threshold, and is fully on 1 / _DILATANCY_RAMP above it.
_DILATANCY_THRESHOLD = 0.75
_DILATANCY_RAMP = 50
_OEDOMETER_INTERVALS = 50  # in the midpoint rule that integrates the strain over a change of stress


class HardeningSoil(Preloaded, Coulomb):
    """The Hardening Soil model (Schanz, Vermeer and Bonnier 1999), whose stiffness depends on stress and on strain.

    With `G0` and `gamma_07`, it also has Benz's (2007) small-strain stiffness. Its moduli are given at the reference
    stress `p_ref`.
    """

    title: ClassVar[str] = "Hardening Soil"

    model: Literal["hardening-soil"] = key("This value selects the Hardening Soil model.", "hardening-soil")
    E50: Stress = key(
        "The secant modulus at half the strength in a drained triaxial test, at a cell pressure of `p_ref`. A "
        "normally consolidated sample is about 15 % softer than this, since its cap yields too.",
        gt=0,
    )
    Eoed: Stress | None = key(
        "The tangent modulus in first loading in an oedometer, at a vertical stress of `p_ref`. If omitted, it is "
        "`E50`.",
        None,
        gt=0,
    )
    Eur: Stress | None = key(
        "Young's modulus in unloading and reloading, at a cell pressure of `p_ref`. If omitted, it is three times "
        "`E50`.",
        None,
        gt=0,
    )
    m: Ratio = key(
        "The power of the stress to which the moduli are proportional: 0.5 in sand, and up to 1 in clay.",
        0.5,
        ge=0,
        le=1,
    )
    p_ref: Stress = key("The reference stress at which the moduli are given.", 100.0, gt=0)
    Rf: Ratio = key(
        "The failure ratio: the deviator stress at failure, divided by the asymptote of the hyperbolic stress-strain "
        "curve.",
        0.9,
        ge=0.5,
        lt=1,
    )
    nu: Ratio = key("Poisson's ratio in unloading and reloading.", 0.2, ge=0, lt=0.5)
    K0nc: Ratio | None = key(
        "The coefficient of earth pressure at rest in normal consolidation. It is 1 - sin(phi) if omitted.",
        None,
        gt=0,
        lt=1,
    )
    G0: Stress | None = key(
        "The shear modulus at very small strain, at a stress of `p_ref`. It needs `gamma_07`.", None, gt=0
    )
    gamma_07: Ratio | None = key(
        "The shear strain at which the secant shear modulus has fallen to 0.722 `G0`. It needs `G0`.",
        None,
        gt=0,
        lt=0.01,
    )

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        """Check that the soil has a strength, that its moduli are in a possible order, and that a cap fits them."""
        if not (self.cohesion or self.friction):
            raise InvalidKey("friction", "the material has no strength. Give it cohesion or friction")
        least_unloading = _UNLOADING_MARGIN * self.initial
        if self.unloading <= least_unloading:
            raise InvalidKey(
                "Eur", f"the modulus must be over 2 E50 / (2 - Rf), so at least {least_unloading:.4g} kPa. Raise it"
            )
        if self.G0 or self.gamma_07:
            self.needs("Small-strain stiffness", "G0", "gamma_07")
        least_G0 = self.unloading / (2 * (1 + self.nu))
        greatest_G0 = _GREATEST_G0_RATIO * least_G0
        if self.G0 and not least_G0 <= self.G0 <= greatest_G0:
            raise InvalidKey(
                "G0",
                f"the modulus must lie between Eur / (2 + 2 nu) and {_GREATEST_G0_RATIO} times that: {least_G0:.4g} "
                f"to {greatest_G0:.4g} kPa",
            )
        if self.friction:
            self._check_cap_fits()
        return self

    def _check_cap_fits(self) -> None:
        """Check that some cap gives both Eoed and K0nc. If none does, suggest values for which one would."""
        Eoed = self._oedometer_modulus
        greatest_Eoed = self._greatest_oedometer_modulus(self.normally_consolidated_K0)
        if Eoed < greatest_Eoed:
            return
        cures = []
        if greatest_Eoed > 0:
            cures.append(f"Eoed below {greatest_Eoed:.4g} kPa")
        possible_K0nc = [K0 for K0 in np.arange(0.01, 1, 0.01) if self._greatest_oedometer_modulus(K0) > Eoed]
        if possible_K0nc:
            cures.append(f"K0nc from {possible_K0nc[0]:.2f} to {possible_K0nc[-1]:.2f}")
        cure = ", or ".join(cures) or "a lower Eoed"
        raise InvalidKey(
            "Eoed" if greatest_Eoed else "K0nc",
            f"no cap fits Eoed = {Eoed:.4g} kPa with K0nc = {self.normally_consolidated_K0:.3g}. Give {cure}",
        )

    def input_warnings(self) -> Iterator[str]:
        """Yield a warning for each modulus that seems to be in the wrong unit."""
        is_soil = self._looks_like_soil()
        yield from too_soft_warnings("E50", self.E50)
        yield from too_stiff_warnings({"E50": self.E50}, is_soil, _GREATEST_E50)
        yield from too_stiff_warnings({"Eoed": self.Eoed, "Eur": self.Eur, "G0": self.G0}, is_soil)

    @property
    def unloading(self) -> float:
        """Young's modulus Eur in unloading and reloading at `p_ref`, in kPa."""
        return self.Eur or 3 * self.E50

    @property
    def initial(self) -> float:
        """The initial slope of the triaxial hyperbola at `p_ref`, Ei = 2 E50 / (2 - Rf), in kPa."""
        return 2 * self.E50 / (2 - self.Rf)

    @property
    def _oedometer_modulus(self) -> float:
        """The tangent modulus Eoed in first loading at `p_ref`, in kPa."""
        return self.Eoed or self.E50

    @property
    def normally_consolidated_K0(self) -> float:
        """The coefficient of earth pressure at rest in normal consolidation: `K0nc`, or else 1 - sin(phi)."""
        return self.K0nc or 1 - self.sin_friction

    @property
    def power(self) -> float:
        """The power m of the stress in the moduli. It is 0 without friction, so that the stiffness is then constant."""
        return self.m if self.friction else 0.0

    def scale(self, stress: Values) -> Values:
        """Return the factor on the reference moduli at the minor principal stress `stress`, in kPa.

        The factor is ((sigma_3 + c cot(phi)) / (p_ref + c cot(phi)))^m, with sigma_3 at least a tenth of p_ref.
        """
        sigma_3 = np.maximum(stress, LEAST_CONFINEMENT * self.p_ref)
        return ((sigma_3 + self.attraction) / (self.p_ref + self.attraction)) ** self.power

    def strength(self, minor: Values) -> Values:
        """Return the deviator stress at failure, in kPa, at the minor principal stress `minor`, in kPa.

        By Mohr-Coulomb, q_f = 2 (c cos(phi) + sigma_3 sin(phi)) / (1 - sin(phi)).
        """
        sin_phi = self.sin_friction
        cos_phi = math.sqrt(1 - sin_phi**2)
        return 2 * ((self.cohesion or 0) * cos_phi + minor * sin_phi) / (1 - sin_phi)

    def shear_hardening(self, major: Values, minor: Values) -> Values:
        """Return the plastic shear strain at which the cone passes through the given principal stresses, in kPa.

        It is gamma_p = 2 q / (Ei (1 - Rf q / q_f)) - 2 q / Eur, with both moduli scaled to the minor stress.
        """
        q_f = np.maximum(self.strength(minor), _LEAST_STRENGTH)
        q = np.minimum(major - minor, q_f)
        secant_modulus = self.initial * (1 - self.Rf * q / q_f)
        return 2 * q / self.scale(minor) * (1 / secant_modulus - 1 / self.unloading)

    def _mobilised_dilatancy(self, major: float, minor: float) -> float:
        """Return sin(psi_m) at the given principal stresses, by Rowe's stress-dilatancy rule without contraction.

        sin(psi_m) = (sin(phi_m) - sin(phi_cv)) / (1 - sin(phi_m) sin(phi_cv)). Here phi_m is the mobilised friction
        angle, and phi_cv is the friction angle at constant volume.
        """
        sin_phi = self.sin_friction
        sin_psi = math.sin(math.radians(self.dilation))
        sin_phi_m = (major - minor) / (major + minor + 2 * self.attraction)
        sin_phi_cv = (sin_phi - sin_psi) / (1 - sin_phi * sin_psi)
        rowe = max((sin_phi_m - sin_phi_cv) / (1 - sin_phi_m * sin_phi_cv), 0)
        onset = float(np.clip(_DILATANCY_RAMP * (sin_phi_m / sin_phi - _DILATANCY_THRESHOLD), 0, 1))
        return rowe * onset

    def _strains_without_cap(self, K0: float) -> tuple[float, float]:
        """Return the volumetric and the deviatoric strain that elasticity and the cone give in an oedometer test.

        Both are per kPa of added vertical stress, at sigma_1 = p_ref and sigma_3 = K0 p_ref.
        """
        major = self.p_ref
        minor = K0 * self.p_ref
        growth = 1 + _STRESS_STEP
        hardening = self.shear_hardening(growth * major, growth * minor) - self.shear_hardening(major, minor)
        plastic_shear = max(hardening / (_STRESS_STEP * major), 0)
        sin_psi_m = self._mobilised_dilatancy(major, minor)
        Eur = self.unloading * self.scale(minor)
        volumetric = (1 - 2 * self.nu) * (1 + 2 * K0) / Eur - sin_psi_m * plastic_shear
        deviatoric = 2 * (1 + self.nu) * (1 - K0) / (3 * Eur) + (3 - sin_psi_m) * plastic_shear / 6
        return volumetric, deviatoric

    def _greatest_oedometer_modulus(self, K0: float) -> float:
        """Return the greatest Eoed, in kPa, that a cap can give with this K0nc. Return 0 if K0nc is beyond failure.

        In an oedometer, the volumetric strain per kPa is 1 / Eoed, and the deviatoric strain is two thirds of that. The
        cap must add a positive amount to both.
        """
        if (1 - K0) * self.p_ref >= self.strength(K0 * self.p_ref):
            return 0.0
        volumetric, deviatoric = self._strains_without_cap(K0)
        return float(1 / max(volumetric, 1.5 * deviatoric))

    @property
    def cap(self) -> tuple[float, float]:
        """The cap's aspect ratio alpha, and its hardening modulus at `p_ref` in kPa, which give Eoed and K0nc.

        The cap is the ellipse (q / alpha)^2 + p^2 = p_c^2, where p is the mean stress. Its flow is associated, so its
        deviatoric strain over its volumetric strain is q / (alpha^2 p), which gives alpha. A soil without friction has
        no cap, which a hardening modulus of 0 stands for.
        """
        if not self.friction:
            return 1.0, 0.0
        K0 = self.normally_consolidated_K0
        vertical_strain = 1 / self._oedometer_modulus
        other_volumetric, other_deviatoric = self._strains_without_cap(K0)
        cap_volumetric = vertical_strain - other_volumetric
        cap_deviatoric = 2 / 3 * vertical_strain - other_deviatoric
        # The stresses below are per unit of vertical stress.
        p = (1 + 2 * K0) / 3
        q = 1 - K0
        alpha = math.sqrt(q * cap_volumetric / (p * cap_deviatoric))
        p_c = math.hypot(q / alpha, p)
        return alpha, float(p_c / cap_volumetric / self.scale(p_c * self.p_ref))

    def constrained_modulus(self, pressure: float) -> float:
        """Return the constrained modulus for unloading, in kPa, at the confining stress `pressure`, in kPa."""
        Eur = self.unloading * self.scale(pressure)
        return float(Eur * (1 - self.nu) / ((1 + self.nu) * (1 - 2 * self.nu)))

    def compression(self, stress: Floats, end: Floats) -> Floats:
        """Return the oedometer strain as the vertical stress goes from `stress` to `end`, in kPa.

        The tangent modulus is the elastic one up to the greatest past stress, and the scaled Eoed beyond it.
        """
        midpoints = np.arange(_OEDOMETER_INTERVALS)[:, None] + 0.5
        vertical = stress + (end - stress) * midpoints / _OEDOMETER_INTERVALS  # shape (intervals, points)
        reloading_modulus = self.constrained_modulus(self.p_ref) * self.scale(self.normally_consolidated_K0 * vertical)
        virgin_modulus = self._oedometer_modulus * self.scale(vertical)
        on_cap = (vertical > self.past_stress(stress)) & bool(self.friction)
        compressibility = 1 / np.where(on_cap, virgin_modulus, reloading_modulus)
        return (end - stress) * compressibility.mean(axis=0)
