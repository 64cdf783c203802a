"""The generalised Hoek-Brown criterion, perfectly plastic.

Strength reduction divides the shear strength at each normal stress (Hammah et al. 2005). Each tangent of the envelope
is reduced as a Mohr-Coulomb line is, and the return finds the point of the envelope whose tangent it ends on.

Davis's reduction takes each point's friction angle from the tangent at its stress before the search. An angle that
followed the stress would leave the envelope with no strength near its apex, and not convex."""

import math
from dataclasses import dataclass, replace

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
from fem.materials.principal import Vector, cartesian, narrow_bracket, pooled, principal, sorted_stresses
from fem.materials.strength_reduction import davis_factor

# Intact strength, mb, s, a, tan(psi); and whether it is reduced, and associated.
_Rock = tuple[float, float, float, float, float, bool, bool]


@dataclass(frozen=True)
class HoekBrownLaw(NumericalTangentLaw):
    material: materials.HoekBrownRock
    bulk: Floats
    shear: Floats
    factor: Floats
    flow_rule: FlowRule = "non-associated"
    factor_range: Floats | None = None
    is_reduced: bool = False
    tan_friction: Values = 0.0  # at each point, for Davis's reduction

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "HoekBrownLaw":
        assert isinstance(material, materials.HoekBrownRock)
        ones = np.ones(len(points.xy))
        return cls(material, material.bulk_modulus * ones, material.shear_modulus * ones, ones)

    @property
    def symmetric(self) -> bool:
        return self.is_reduced and self.flow_rule != "non-associated"

    @property
    def unstable(self) -> bool:
        return not self.symmetric

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        return self.bulk, self.shear

    def at_rest(self, vertical: Floats) -> float:
        return self.material.poisson / (1 - self.material.poisson)

    def strength(self, pressure: Floats) -> Floats:
        cohesion, tan_friction = self.material.envelope(pressure / 2)
        return cohesion + pressure * tan_friction

    def at_wave_speed(self, shear: float) -> "HoekBrownLaw":
        return replace(self, bulk=self.bulk * shear / self.shear, shear=shear + 0 * self.shear)

    def stiffened(self, shear: Floats) -> "HoekBrownLaw":
        return replace(self, shear=shear, bulk=4 * shear)

    def at_limit(self, state: PointState, rule: LimitRule) -> "HoekBrownLaw":
        tan_friction = self.material.envelope(
            np.maximum(sorted_stresses(state.stress)[2], mean_pressure(state.stress) / 2)
        )[1]
        return replace(self, flow_rule=rule.flow_rule, factor_range=rule.factor_range, tan_friction=tan_friction)

    def reduced(self, factor: float) -> "HoekBrownLaw":
        limits = (0, np.inf) if self.factor_range is None else self.factor_range.T
        divisor = self.factor * np.clip(factor, *limits)
        if self.flow_rule == "davis":
            tan_dilation = np.minimum(math.tan(math.radians(self.material.dilation)), self.tan_friction)
            at_most = 1 / np.maximum(divisor, 1.0)  # rock that is made stronger keeps its own steep angles
            divisor = divisor / davis_factor(at_most * self.tan_friction, at_most * tan_dilation)
        return replace(self, factor=divisor, is_reduced=True)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        soil, history = self.material, old.history.copy()
        flow = math.tan(math.radians(soil.dilation)), self.is_reduced, self.symmetric
        mb, s, a = map(float, soil.constants)
        rock = (soil.compressive_strength or 0.0, mb, s, a, *flow)
        return PointState(_advance(old.stress, history, strain, self.bulk, self.shear, self.factor, rock), history)


@compiled(error_model="numpy", inline="always")
def _envelope(confinement: float, factor: float, rock: _Rock) -> tuple[float, float, float]:
    """The least stress, the deviator and sin(psi) on the reduced envelope, where mb s3 / intact + s was
    `confinement`."""
    intact, mb, s, a, tan_dilation, reduced, associated = rock
    q = intact * confinement**a
    rise = a * mb * q / (intact * confinement)
    root = math.sqrt(1 + rise)
    normal = (confinement - s) * intact / mb + q / (2 + rise)
    shear, tan = q * root / (2 + rise) / factor, rise / (2 * root) / factor
    tan_dilation = min(tan_dilation / factor, tan) if reduced else tan_dilation
    secant, tan_dilation = math.sqrt(1 + tan * tan), tan if associated else tan_dilation
    return normal - shear / (secant + tan), 2 * shear * secant, tan_dilation / math.sqrt(1 + tan_dilation**2)


@compiled(error_model="numpy", inline="always")
def _tried(root: float, trial: Vector, K: float, G: float, factor: float, rock: _Rock) -> tuple[float, Vector, float]:
    """Flow until the deviator is that of a point of the envelope: how far the least stress then lies above that
    point's."""
    minor, q, sin = _envelope(root * root + 1e-30, factor, rock)
    n1, n2, n3 = G * (1 - sin / 3), 2 * G * sin / 3, -G * (1 + sin / 3)
    t1, t2, t3 = trial
    slip = max((t1 - t3 - q) / (n1 - n3), 0.0)
    if t1 - slip * n1 < t2 - slip * n2:
        slip = max(slip, ((t1 + t2) / 2 - t3 - q) / ((n1 + n2) / 2 - n3))
    if t2 - slip * n2 < t3 - slip * n3:
        slip = max(slip, (t1 - (t2 + t3) / 2 - q) / (n1 - (n2 + n3) / 2))
    swell = K * sin * slip
    s = pooled(t1 - slip * n1 + swell, t2 - slip * n2 + swell, t3 - slip * n3 + swell)
    return s[2] - minor, s, slip


@compiled(error_model="numpy", nogil=True)
def _advance(
    stress: Floats, history: Floats, strain: Floats, bulk: Floats, shear: Floats, factors: Floats, rock: _Rock
) -> Floats:
    intact, mb, s, a, _, _, _ = rock
    new = np.empty_like(stress)
    for k in range(len(stress)):
        K, G, factor = bulk[k], shear[k], factors[k]
        mean = (K - 2 * G / 3) * (strain[k, 0] + strain[k, 1] + strain[k, 2])
        now = (
            -stress[k, 0] - mean - 2 * G * strain[k, 0],
            -stress[k, 1] - mean - 2 * G * strain[k, 1],
            -stress[k, 2] - mean - 2 * G * strain[k, 2],
            -stress[k, 3] - G * strain[k, 3],
        )
        trial, axes = principal(now)
        confinement = mb * trial[2] / intact + s
        # Reduction cuts the deviator by at most the factor's square.
        if confinement <= 0 or (trial[0] - trial[2]) * max(factor, 1.0) ** 2 > intact * confinement**a:
            low, (f_low, found, slip) = 0.0, _tried(0.0, trial, K, G, factor, rock)
            if f_low <= 0:
                apex = -s * intact / mb
                found = apex, apex, apex
            else:
                high = math.sqrt(max(confinement, 0.0) + s + 1e-9 * mb * (trial[0] - trial[2]) / intact)
                for _ in range(60):
                    f_high, found, slip = _tried(high, trial, K, G, factor, rock)
                    if f_high <= 0:
                        break
                    low, f_low, high = high, f_high, 2 * high
                for _ in range(60):
                    if abs(f_high) < 1e-10 * (abs(trial[0]) + abs(trial[2]) + 1e-3):
                        break
                    x = high - f_high * (high - low) / (f_high - f_low)
                    f, found, slip = _tried(x, trial, K, G, factor, rock)
                    low, f_low, high, f_high = narrow_bracket(low, f_low, high, f_high, x, f)
            history[k, PLASTIC_STRAIN] += slip
            now = cartesian(found, axes)
        for i in range(4):
            new[k, i] = -now[i]
    return new
