"""Modified Cam-clay (Roscoe and Burland 1968), at small strain: the specific volume in its moduli stays 1 + e0."""

import math

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.compilation import compiled
from fem.materials.law import PLASTIC_STRAIN, LimitRule, PointState, SoilLaw, SoilPoints, invariants, mean_pressure
from fem.materials.mohr_coulomb import MohrCoulombLaw, stand_in, under_weight

PRECONSOLIDATION = 1


class CamClayLaw(SoilLaw):
    symmetric, stiffening = False, True
    variables = ("plastic_strain", "preconsolidation")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "CamClayLaw":
        assert isinstance(material, materials.CamClay)
        return cls(material, len(points.xy))

    def __init__(self, material: materials.CamClay, count: int) -> None:
        self.material, self.count = material, count
        virgin, swelling = material.slopes
        volume = 1 + (material.e0 or 0)
        # Growth of ln p with elastic, and of ln pc with plastic, volume strain.
        self.swelling_rate, self.hardening_rate = volume / swelling, volume / (virgin - swelling)
        self.sin_friction = material.sin_friction
        self.M = 6 * self.sin_friction / (3 - self.sin_friction)

    def _shear(self, bulk: Floats) -> Floats:
        nu = self.material.poisson
        return np.full_like(bulk, self.material.G) if self.material.G else bulk * 1.5 * (1 - 2 * nu) / (1 + nu)

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        bulk = self.swelling_rate * np.maximum(mean_pressure(state.stress), 1e-6)
        return bulk, self._shear(bulk)

    def at_rest(self, vertical: Floats) -> Floats:
        """What the model itself leaves after one-dimensional compression and swelling, so that it then follows Cc."""
        return self.material.swollen(vertical, self._virgin_at_rest())

    def _virgin_at_rest(self) -> float:
        # The stress ratio at which shear strain is two thirds of volume strain (Wood 1990) is the root of a cubic.
        nu, plastic = self.material.poisson, self.swelling_rate / (self.swelling_rate + self.hardening_rate)
        elastic = (1 + nu) * (1 - plastic) / (3 * (1 - 2 * nu))
        roots = np.roots([elastic, -1, -elastic * self.M**2 - 3 * plastic, self.M**2]).real
        eta = roots[roots > 0].min()
        return float((3 - eta) / (3 + 2 * eta))

    def under_gravity(self) -> SoilLaw:
        return under_weight(self.material, self.count, 100 * self.swelling_rate, self.at_rest(np.full(1, 100.0))[0])

    def start(self, state: PointState) -> PointState:
        p, q = invariants(state.stress)
        # A point left stress-free at a slope's face would have no stiffness at all.
        stress = state.stress - np.maximum(1e-3 - p, 0)[:, None] * [1, 1, 1, 0]
        p = np.maximum(p, 1e-3)
        present = p + (q / self.M) ** 2 / p
        vertical = self.material.past_stress(-stress[:, 1])
        past = (
            present * vertical / np.maximum(-stress[:, 1], 1e-3)
            if self.material.POP
            else present * (self.material.OCR or 1)
        )
        if ((self.material.OCR or 1) > 1 or self.material.POP) and self.material.K0 is None:
            k = self._virgin_at_rest()
            past = vertical * ((1 + 2 * k) / 3 + 3 * ((1 - k) / self.M) ** 2 / (1 + 2 * k))
        history = state.history.copy()
        history[:, PRECONSOLIDATION] = np.maximum(present, self.material.preconsolidation or past)
        return PointState(stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        return self.update(old, strain, seconds, with_tangent=False)[0]

    def update(
        self, old: PointState, strain: Floats, seconds: float = 0.0, with_tangent: bool = True
    ) -> tuple[PointState, Floats]:
        history = old.history.copy()
        stress, history[:, PRECONSOLIDATION], slip, tangent = _update(
            old.stress,
            history[:, PRECONSOLIDATION].copy(),
            strain,
            self.moduli(old)[1],
            self.swelling_rate,
            self.hardening_rate,
            self.M**2,
            with_tangent,
        )
        history[:, PLASTIC_STRAIN] += slip
        return PointState(stress, history), tangent

    def at_limit(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        """The critical state: its friction angle, or the plane-strain strength on the undrained path from here."""
        p = np.maximum(invariants(state.stress)[0], 1e-6)
        plastic = self.swelling_rate / (self.swelling_rate + self.hardening_rate)
        critical = p * (state.history[:, PRECONSOLIDATION] / (2 * p)) ** plastic
        bulk = np.full(self.count, self.swelling_rate * p.mean())  # a limit load does not depend on the stiffness
        return stand_in(self.material, bulk, self._shear(bulk)).under(rule, self.M * critical / math.sqrt(3))


@compiled(error_model="numpy", nogil=True)
def _compaction(
    flow: float, p0: float, pc0: float, a: float, b: float, critical: float, x: float
) -> tuple[float, float, float]:
    """From a guess, the plastic volume strain x = flow (2p - pc), with p and pc. It lies between 0 and `critical`."""
    low, high = min(critical, 0.0), max(critical, 0.0)
    x, p, pc = min(max(x, low), high), p0, pc0
    for _ in range(300):
        p, pc = p0 * math.exp(-a * x), pc0 * math.exp(b * x)
        miss = x - flow * (2 * p - pc)
        step = miss / (1 + flow * (2 * a * p + b * pc))
        if abs(step) * (a + b) < 1e-6:  # what this last step leaves is of the order of its square
            return x - step, p * (1 + a * step), pc * (1 - b * step)
        low, high = (low, x) if miss > 0 else (x, high)
        x = x - step if low <= x - step <= high else (low + high) / 2
    return x, p, pc


@compiled(error_model="numpy", nogil=True)
def _update(
    old: Floats,
    preconsolidation: Floats,
    strain: Floats,
    shear: Floats,
    a: float,
    b: float,
    m2: float,
    with_tangent: bool,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Backward Euler, with both exponential laws integrated exactly. a and b are the elastic and plastic rates."""
    count = len(old)
    stress, slip, tangent = np.empty((count, 4)), np.zeros(count), np.empty((count * with_tangent, 4, 4))
    hardened, unit = preconsolidation.copy(), (1.0, 1.0, 1.0, 0.0)
    for k in range(count):
        g, pc0 = shear[k], preconsolidation[k]
        mean, volume = (old[k, 0] + old[k, 1] + old[k, 2]) / 3, strain[k, 0] + strain[k, 1] + strain[k, 2]
        p0 = max(-mean, 1e-6) * math.exp(max(-a * volume, -30.0))
        shift = mean + 2 * g * volume / 3
        s = (
            old[k, 0] + 2 * g * strain[k, 0] - shift,
            old[k, 1] + 2 * g * strain[k, 1] - shift,
            old[k, 2] + 2 * g * strain[k, 2] - shift,
            old[k, 3] + g * strain[k, 3],
        )
        q2 = 1.5 * (s[0] ** 2 + s[1] ** 2 + s[2] ** 2) + 3 * s[3] ** 2
        p, pc, flow, shrink, c = p0, pc0, 0.0, 1.0, 6 * g / m2
        k11 = k22 = 1.0
        k12 = k21 = 0.0
        plastic = q2 / m2 + p0 * (p0 - pc0) > 1e-12 * pc0 * p0
        low, high, x = 0.0, math.inf, 0.0
        critical = math.log(2 * p0 / pc0) / (a + b) if plastic else 0.0
        for _ in range(200 if plastic else 0):
            if flow:
                x, p, pc = _compaction(flow, p0, pc0, a, b, critical, x)
                shrink = 1 / (1 + c * flow)
            size = shrink**2 * q2 / m2 + p * p
            k11, k12 = 1 + flow * (2 * a * p + b * pc), pc - 2 * p
            k21, k22 = p * (a * k12 - b * pc), -2 * c * shrink**3 * q2 / m2
            # The logarithm of the yield condition is nearly linear, however far outside the trial is.
            miss = math.log(size / (p * pc))
            if abs(miss) < 1e-10:
                break
            low, high = (flow, high) if miss > 0 else (low, flow)
            slope = k22 / size - k12 / k11 * (a - b - 2 * a * p * p / size)
            flow, x = flow - miss / slope, x + k12 / k11 * miss / slope
            if not low < flow < high:
                flow = (low + high) / 2 if high < math.inf else 4 * low + 1 / c
        else:
            if plastic:
                p = math.nan  # a wild trial step, which Newton's method will shorten
        hardened[k], slip[k] = pc, flow * shrink * math.sqrt(12 * q2) / m2
        for j in range(4):
            stress[k, j] = shrink * s[j] - p * unit[j]
        for j in range(4 * with_tangent):
            r1 = r2 = 0.0
            if plastic:
                r1, r2 = -2 * flow * a * p * unit[j], -k12 * a * p * unit[j] - c * shrink**2 * s[j]
            det = k11 * k22 - k12 * k21
            dx, dflow = (k22 * r1 - k12 * r2) / det, (k11 * r2 - k21 * r1) / det
            for i in range(4):
                deviator = (i == j) * (1 + unit[j]) - 2 / 3 * unit[i] * unit[j]
                tangent[k, i, j] = (
                    shrink * g * deviator - s[i] * shrink**2 * c * dflow + unit[i] * a * p * (unit[j] + dx)
                )
    return stress, hardened, slip, tangent
