"""Rock with the generalised Hoek-Brown criterion (Hoek, Carranza-Torres and Corkum 2002), perfectly plastic.

In these equations and in the compiled functions, compression is positive and stresses are effective, in kPa. The rock
is linear elastic until its principal stresses s1 >= s2 >= s3 reach

    s1 - s3 = sigma_ci w^a,    w = mb s3 / sigma_ci + s

It then flows as Mohr-Coulomb soil does, with a constant dilation angle psi. The principal plastic strains are
d_gamma ((1 - sin(psi)) / 2, 0, -(1 + sin(psi)) / 2), where d_gamma is the plastic shear strain.

Strength reduction divides the shear strength at each normal stress by the factor F (Hammah et al. 2005). Each tangent
of the Mohr envelope is reduced as a Mohr-Coulomb line is. The reduced envelope has no closed form in s3, so its points
are labelled by their w before the reduction, and the stress return searches for the point at which it ends.

Davis's reduction takes the friction angle of each integration point from the tangent at its stress before the search
for F. An angle that followed the stress would leave the envelope with no strength near its apex, and not convex.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values
from fem.case import Material, materials
from fem.compilation import compiled
from fem.materials.law import (
    PLASTIC_STRAIN,
    FlowRule,
    LimitRule,
    NumericalTangentLaw,
    PointState,
    SoilPoints,
    mean_pressure,
)
from fem.materials.principal import Vector, restore_order, sorted_stresses, to_cartesian, to_principal
from fem.materials.regula_falsi import RootSearch, false_position, narrow_bracket
from fem.materials.strength_reduction import LIMIT_BULK_OVER_SHEAR, davis_factor

_LEAST_W = 1e-30  # the slope of the envelope is infinite at its apex, where w = 0
_TOLERANCE = 1e-10  # on s3, as a fraction of the trial stress
_LEAST_STRESS_SCALE = 1e-3  # kPa: keeps the tolerance above zero where there is no stress
_MAX_ITERATIONS = 60


class HoekBrownConstants(NamedTuple):
    """The parameters of the compiled stress update."""

    sigma_ci: float  # the unconfined compressive strength of the intact rock, in kPa
    mb: float  # mb, s and a are the constants of the rock mass, which have no unit
    s: float
    a: float
    tan_psi: float  # of the dilation angle, before any reduction
    is_reduced: bool  # whether tan(psi) is divided by F, and kept at or below the envelope's tan(phi)
    is_associated: bool  # whether psi is replaced by the envelope's friction angle


@dataclass(frozen=True)
class HoekBrownLaw(NumericalTangentLaw):
    """Hoek-Brown rock. Each array has one value for each integration point."""

    material: materials.HoekBrownRock
    bulk: Floats  # K, in kPa
    shear: Floats  # G, in kPa
    factor: Floats  # F, the divisor of the shear strength, including Davis's reduction; 1 at full strength
    flow_rule: FlowRule = "non-associated"  # it takes effect once the law is reduced
    factor_range: Floats | None = None  # (points, 2): the bounds within which `reduced` keeps the factor of safety
    is_reduced: bool = False  # whether this law is a result of `reduced`
    tan_friction: Values = 0.0  # the slope of the envelope before the limit analysis, for Davis's reduction

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "HoekBrownLaw":
        """Build the law of a case's Hoek-Brown material at the given points, at full strength."""
        assert isinstance(material, materials.HoekBrownRock)
        ones = np.ones(len(points.xy))
        return cls(material, material.bulk_modulus * ones, material.shear_modulus * ones, factor=ones)

    @property
    def symmetric(self) -> bool:
        """Whether the flow is associated, which it is only after a reduction by the associated or Davis's rule."""
        return self.is_reduced and self.flow_rule != "non-associated"

    @property
    def unstable(self) -> bool:
        """Whether the flow is non-associated, so that an equilibrium may not be unique."""
        return not self.symmetric

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the constant K and G of each point, in kPa."""
        return self.bulk, self.shear

    def at_rest(self, vertical: Floats) -> float:
        """Return the elastic K0 = nu / (1 - nu)."""
        return self.material.poisson / (1 - self.material.poisson)

    def strength(self, pressure: Floats) -> Floats:
        """Return an estimate of the shear strength under `pressure`, in kPa, from the tangent at s3 = pressure / 2."""
        cohesion, tan_friction = self.material.envelope(pressure / 2)
        return cohesion + pressure * tan_friction

    def with_shear_modulus(self, shear: float) -> "HoekBrownLaw":
        """Return the law with the shear modulus `shear`, in kPa, and the same Poisson's ratio."""
        return replace(self, bulk=self.bulk * shear / self.shear, shear=np.full_like(self.shear, shear))

    def with_limit_stiffness(self, shear: Floats) -> "HoekBrownLaw":
        """Return the law with a notional shear modulus at each point, in kPa, and a fixed Poisson's ratio."""
        return replace(self, shear=shear, bulk=LIMIT_BULK_OVER_SHEAR * shear)

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "HoekBrownLaw":
        """Return the law for a limit analysis. Rock keeps its criterion in effective stress, even where undrained.

        The friction angle for Davis's reduction is that of the envelope at s3, or at half the mean stress if greater.
        """
        _, _, s3 = sorted_stresses(state.stress)
        _, tan_friction = self.material.envelope(np.maximum(s3, mean_pressure(state.stress) / 2))
        return replace(self, flow_rule=rule.flow_rule, factor_range=rule.factor_range, tan_friction=tan_friction)

    def reduced(self, factor: float) -> "HoekBrownLaw":
        """Return the law with its shear strength divided by `factor`, which each point keeps within `factor_range`."""
        bounds = (0, np.inf) if self.factor_range is None else self.factor_range.T
        divisor = self.factor * np.clip(factor, *bounds)
        if self.flow_rule == "davis":
            tan_dilation = np.minimum(math.tan(math.radians(self.material.dilation)), self.tan_friction)
            reduction = 1 / np.maximum(divisor, 1.0)  # a factor below 1 must not steepen angles that are steep already
            divisor = divisor / davis_factor(reduction * self.tan_friction, reduction * tan_dilation)
        return replace(self, factor=divisor, is_reduced=True)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after a strain increment. Its duration has no effect."""
        mb, s, a = map(float, self.material.constants)
        rock = HoekBrownConstants(
            sigma_ci=self.material.compressive_strength or 0.0,
            mb=mb,
            s=s,
            a=a,
            tan_psi=math.tan(math.radians(self.material.dilation)),
            is_reduced=self.is_reduced,
            is_associated=self.symmetric,
        )
        history = old.history.copy()
        stress = _advance(old.stress, history, strain, self.bulk, self.shear, self.factor, rock)
        return PointState(stress, history)


@compiled(error_model="numpy", inline="always")
def _envelope_point(w: float, F: float, rock: HoekBrownConstants) -> tuple[float, float, float]:
    """Return s3, s1 - s3 and sin(psi) at the point `w` of the envelope, after its shear strength is divided by `F`."""
    # Mohr's circle at full strength touches the envelope at (sigma_n, tau). k is the derivative of q by s3.
    q = rock.sigma_ci * w**rock.a
    k = rock.a * rock.mb * q / (rock.sigma_ci * w)
    root = math.sqrt(1 + k)
    sigma_n = (w - rock.s) * rock.sigma_ci / rock.mb + q / (2 + k)
    tau = q * root / (2 + k) / F
    tan_phi = k / (2 * root) / F

    if rock.is_associated:
        tan_psi = tan_phi
    elif rock.is_reduced:
        tan_psi = min(rock.tan_psi / F, tan_phi)
    else:
        tan_psi = rock.tan_psi

    # The circle that touches the reduced envelope at the same sigma_n.
    sec_phi = math.sqrt(1 + tan_phi * tan_phi)
    s3 = sigma_n - tau / (sec_phi + tan_phi)
    return s3, 2 * tau * sec_phi, tan_psi / math.sqrt(1 + tan_psi**2)


@compiled(error_model="numpy", inline="always")
def _flow_toward(
    root_w: float, trial: Vector, K: float, G: float, F: float, rock: HoekBrownConstants
) -> tuple[float, Vector, float]:
    """Let the trial stress flow until s1 - s3 is that of the envelope's point w = root_w^2.

    Return the residual, the principal stresses, and d_gamma. The residual is s3 minus the s3 of the envelope's point,
    in kPa, so it is zero when the stress has ended on the envelope.
    """
    s3_envelope, q, sin_psi = _envelope_point(root_w * root_w + _LEAST_W, F, rock)
    # The fall of each deviatoric principal stress for a unit d_gamma.
    n1 = G * (1 - sin_psi / 3)
    n2 = 2 * G * sin_psi / 3
    n3 = -G * (1 + sin_psi / 3)
    t1, t2, t3 = trial
    d_gamma = max((t1 - t3 - q) / (n1 - n3), 0.0)
    if t1 - d_gamma * n1 < t2 - d_gamma * n2:  # the edge of triaxial extension, s1 = s2
        d_gamma = max(d_gamma, ((t1 + t2) / 2 - t3 - q) / ((n1 + n2) / 2 - n3))
    if t2 - d_gamma * n2 < t3 - d_gamma * n3:  # the edge of triaxial compression, s2 = s3
        d_gamma = max(d_gamma, (t1 - (t2 + t3) / 2 - q) / (n1 - (n2 + n3) / 2))
    p_rise = K * sin_psi * d_gamma  # dilation raises the mean stress
    s = restore_order(t1 - d_gamma * n1 + p_rise, t2 - d_gamma * n2 + p_rise, t3 - d_gamma * n3 + p_rise)
    return s[2] - s3_envelope, s, d_gamma


@compiled(error_model="numpy", inline="always")
def _return_to_envelope(
    trial: Vector, w_trial: float, K: float, G: float, F: float, rock: HoekBrownConstants
) -> tuple[Vector, float]:
    """Return the final principal stresses and d_gamma. A trial stress inside the envelope is returned unchanged.

    The unknown is sqrt(w), in which the strength is nearly linear. It is bracketed by doubling, and then found by
    regula falsi. `w_trial` is the w of the trial stress.
    """
    f_low, s, d_gamma = _flow_toward(0.0, trial, K, G, F, rock)
    if f_low <= 0:
        apex = -rock.s * rock.sigma_ci / rock.mb
        return (apex, apex, apex), d_gamma

    low = 0.0
    margin = 1e-9 * rock.mb * (trial[0] - trial[2]) / rock.sigma_ci  # doubling needs a start above 0, even if s = 0
    high = math.sqrt(max(w_trial, 0.0) + rock.s + margin)
    for _ in range(_MAX_ITERATIONS):
        f_high, s, d_gamma = _flow_toward(high, trial, K, G, F, rock)
        if f_high <= 0:
            break
        low, f_low = high, f_high
        high *= 2

    search = RootSearch(low, f_low, high, f_high, True)
    tolerance = _TOLERANCE * (abs(trial[0]) + abs(trial[2]) + _LEAST_STRESS_SCALE)
    for _ in range(_MAX_ITERATIONS):
        if abs(search.f_b) < tolerance:
            break
        root_w = false_position(search)
        residual, s, d_gamma = _flow_toward(root_w, trial, K, G, F, rock)
        search = narrow_bracket(search, root_w, residual)
    return s, d_gamma


@compiled(error_model="numpy", nogil=True)
def _advance(
    old_stress: Floats,
    history: Floats,
    strain: Floats,
    bulk: Floats,
    shear: Floats,
    factor: Floats,
    rock: HoekBrownConstants,
) -> Floats:
    """Return the stress after a strain increment, and add the plastic shear strain to `history` in place.

    The arrays of stress and strain have the shape (points, [xx, yy, zz, xy]), with tension positive. `bulk`, `shear`
    and `factor` hold K, G and F for each point.
    """
    stress = np.empty_like(old_stress)
    for k in range(len(old_stress)):
        K, G, F = bulk[k], shear[k], factor[k]
        volumetric_term = (K - 2 * G / 3) * (strain[k, 0] + strain[k, 1] + strain[k, 2])
        current = (
            -old_stress[k, 0] - volumetric_term - 2 * G * strain[k, 0],
            -old_stress[k, 1] - volumetric_term - 2 * G * strain[k, 1],
            -old_stress[k, 2] - volumetric_term - 2 * G * strain[k, 2],
            -old_stress[k, 3] - G * strain[k, 3],
        )
        trial, axes = to_principal(current)
        w_trial = rock.mb * trial[2] / rock.sigma_ci + rock.s
        # Reduction divides s1 - s3 at failure by at most F^2, so a point that passes this test is surely elastic.
        if w_trial <= 0 or (trial[0] - trial[2]) * max(F, 1.0) ** 2 > rock.sigma_ci * w_trial**rock.a:
            s, d_gamma = _return_to_envelope(trial, w_trial, K, G, F, rock)
            history[k, PLASTIC_STRAIN] += d_gamma
            current = to_cartesian(s, axes)
        for i in range(4):
            stress[k, i] = -current[i]
    return stress
