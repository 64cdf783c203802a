"""Soft Soil, with or without creep (Vermeer and Neher 1999), by backward Euler.

A step of creep is exact at constant stress, however long. A step that takes no time has no creep, and would be
elastic; so there the cap yields as in Soft Soil, to the line that creep reaches in a day. That strain is a loan, which
later creep repays before it adds any more.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.compilation import compiled
from fem.materials.law import (
    PLASTIC_STRAIN,
    LimitRule,
    NumericalTangentLaw,
    PointState,
    SoilLaw,
    SoilPoints,
    mean_pressure,
)
from fem.materials.mohr_coulomb import NO_CUT_OFF, MohrCoulombLaw, stand_in, under_weight, undrained_strength
from fem.materials.principal import Axes, Tensor, Vector, cartesian, narrow_bracket, pooled, principal, sorted_stresses
from fem.materials.principal_return import face_return
from fem.threads import in_halves

PRECONSOLIDATION, LOAN = 1, 2
DAY = 86400.0  # the time to which the preconsolidation belongs
LEAST_PRESSURE = 1.0  # kPa: stiffness falls no further below it


class SoftSoilLaw(NumericalTangentLaw):
    symmetric, unstable, stiffening = False, True, True
    variables = ("plastic_strain", "preconsolidation", "loan")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "SoftSoilLaw":
        assert isinstance(material, materials.SoftSoil)
        return cls(material, len(points.xy))

    def __init__(self, material: materials.SoftSoil, count: int) -> None:
        self.material, self.count = material, count
        self.shear_ratio = 1.5 * (1 - 2 * material.nu) / (1 + material.nu)
        # The cap is singular at its top, so failure stays just short of it.
        self.failure_ratio = min(6 * material.sin_friction / (3 - material.sin_friction), 0.99 * material.cap_ratio)
        self.sin_friction = 3 * self.failure_ratio / (6 + self.failure_ratio)

    @property
    def creeps(self) -> bool:
        return bool(self.material.creep)

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        bulk = np.maximum(mean_pressure(state.stress), LEAST_PRESSURE) / self.material.slopes[1]
        return bulk, self.shear_ratio * bulk

    def at_rest(self, vertical: Floats) -> Floats:
        return self.material.swollen(vertical, self.material.virgin_at_rest)

    def under_gravity(self) -> SoilLaw:
        return under_weight(
            self.material, self.count, 100 / self.material.slopes[0], self.at_rest(np.full(1, 100.0))[0]
        )

    def _size(self, major: Floats, middle: Floats, minor: Floats) -> Floats:
        """Of the cap through a stress."""
        p, delta = (major + middle + minor) / 3, (3 + self.sin_friction) / (3 - self.sin_friction)
        q = major + (delta - 1) * middle - delta * minor
        return p + (q / self.material.cap_ratio) ** 2 / np.maximum(p + self.material.attraction, 1e-9)

    def start(self, state: PointState) -> PointState:
        vertical, history = self.material.past_stress(np.maximum(-state.stress[:, 1], 0)), state.history.copy()
        past = self.material.preconsolidation or self._size(vertical, *[self.material.virgin_at_rest * vertical] * 2)
        history[:, PRECONSOLIDATION] = np.maximum(
            np.maximum(self._size(*sorted_stresses(state.stress)), past), LEAST_PRESSURE
        )
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        soil, history = self.material, old.history.copy()
        constants = (*soil.slopes, soil.creep, self.shear_ratio, soil.cap_ratio, self.failure_ratio, soil.attraction)
        cut_off = min(NO_CUT_OFF if soil.tension is None else soil.tension, soil.attraction)
        dilation = min(math.sin(math.radians(soil.dilation)), self.sin_friction)
        days = seconds / DAY * self.creeps
        return PointState(
            in_halves(_advance, (old.stress, history, strain), days, constants, dilation, cut_off), history
        )

    def at_limit(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        strength = np.zeros(self.count)
        if rule.undrained.any():
            level = SoftSoilLaw(self.material.model_copy(update={"dilation": 0.0}), self.count)
            strength = undrained_strength(level, state, 10 * self.material.slopes[1] / self.shear_ratio)
        bulk, shear = (np.full(self.count, values.mean()) for values in self.moduli(state))
        return stand_in(self.material, bulk, shear).under(rule, strength)


_Constants = tuple[float, float, float, float, float, float, float]


@compiled(error_model="numpy", inline="always")
def _ratio(trial: float, drag: float, M: float, most: float) -> tuple[float, float]:
    """The stress ratio eta that solves eta + drag u = trial, up to `most`; and u, the cap's shear over its volume
    strain."""
    if trial >= most + drag * 2 * most / (M * M - most * most):
        return most, 2 * most / (M * M - most * most)
    eta = 0.0
    for _ in range(30):  # the cubic is convex here, so Newton's method comes up to its root
        gap = M * M - eta * eta
        step = ((trial - eta) * gap - 2 * drag * eta) / (gap + 2 * eta * (trial - eta) + 2 * drag)
        eta += step
        if abs(step) < 1e-6:
            break
    return eta, 2 * eta / (M * M - eta * eta)


@compiled(error_model="numpy", inline="always")
def _compacted(
    x: float, old: Tensor, p0: float, level: float, strain: Tensor, constants: _Constants
) -> tuple[float, Vector, Axes, float, float]:
    """After the cap's volume strain x: the cap's size, the stress, its axes, the shear modulus, and the shear
    strain."""
    _, kappa, _, shear_ratio, M, most, attraction = constants
    volume = strain[0] + strain[1] + strain[2]
    rise = (volume - x) / kappa
    p = math.exp(min(level + rise, 40.0)) if level + rise > 0 else 1 + level + rise
    G = shear_ratio / kappa * ((p - p0) / rise if abs(rise) > 1e-6 else max((p + p0) / 2, 1.0))
    shift = p0 + 2 * G * volume / 3
    trial = (
        old[0] + 2 * G * strain[0] - shift,
        old[1] + 2 * G * strain[1] - shift,
        old[2] + 2 * G * strain[2] - shift,
        old[3] + G * strain[3],
    )
    (t1, t2, t3), axes = principal(trial)
    confined, delta = p + attraction, 1 + most / 3
    if confined <= 1e-9:
        return p, (p + t1, p + t2, p + t3), axes, G, 0.0
    n2, drag = delta - 1, 2 * G * x / confined
    eta, u = _ratio((t1 + n2 * t2 - delta * t3) / confined, drag * (1 + n2 * n2 + delta * delta), M, most)
    flow = 2 * G * x * u
    if t1 - flow < t2 - flow * n2:
        eta, u = _ratio(-1.5 * delta * t3 / confined, drag * 1.5 * delta * delta, M, most)
    if t2 - flow * n2 < t3 + flow * delta:
        other = _ratio(1.5 * t1 / confined, drag * 1.5, M, most)
        eta, u = other if other[1] > u or t1 - flow >= t2 - flow * n2 else (eta, u)
    flow = 2 * G * x * u
    s = pooled(p + t1 - flow, p + t2 - flow * n2, p + t3 + flow * delta)
    return p + confined * (eta / M) ** 2, s, axes, G, 1.5 * x * u


@compiled(error_model="numpy", inline="always")
def _called_for(size: float, yielding: float, days: float, loan: float, constants: _Constants) -> float:
    """The volume strain that goes with ending a step on a cap of this size; negative if the cap is not reached."""
    plastic, mu = constants[0] - constants[1], constants[2]
    beyond = plastic * math.log(max(size, 1e-9) / yielding)
    if not days:
        return beyond
    power = math.log(days) + beyond / mu
    return mu * (power if power > 35 else math.log1p(math.exp(power) - loan))


@compiled(error_model="numpy", nogil=True)
def _advance(
    stress: Floats,
    history: Floats,
    strains: Floats,
    days: float,
    constants: _Constants,
    dilation: float,
    cut_off: float,
) -> Floats:
    virgin, kappa, mu, _, M, most, attraction = constants
    new, tangent, sin = np.empty_like(stress), np.empty((3, 3)), 3 * most / (6 + most)
    passive, flow = (1 + sin) / (1 - sin), (1 + dilation) / (1 - dilation)
    for k in range(len(stress)):
        old = -stress[k, 0], -stress[k, 1], -stress[k, 2], -stress[k, 3]
        strain = -strains[k, 0], -strains[k, 1], -strains[k, 2], -strains[k, 3]
        p0, yielding, loan = (old[0] + old[1] + old[2]) / 3, history[k, PRECONSOLIDATION], history[k, LOAN]
        level = math.log(p0) if p0 > 1 else p0 - 1
        if mu and not days and p0 + attraction > 0:  # quick loading may have left the stress beyond the day's line
            s = principal(old)[0]
            q = s[0] + most / 3 * s[1] - (1 + most / 3) * s[2]
            yielding = max(yielding, p0 + (q / M) ** 2 / (p0 + attraction))
        size, s, axes, G, slip = _compacted(0.0, old, p0, level, strain, constants)
        x, a, fa = 0.0, 0.0, -_called_for(size, yielding, days, loan, constants)
        if fa < -1e-13:
            # The cap shrinks as x grows, at about the rate of the elastic line.
            x = b = -fa * kappa / virgin
            fb, bracketed = fa, False
            for _ in range(80):
                size, s, axes, G, slip = _compacted(x, old, p0, level, strain, constants)
                f = x - _called_for(size, yielding, days, loan, constants)
                if abs(f) < 1e-9 * virgin:
                    break
                if bracketed:
                    a, fa, b, fb = narrow_bracket(a, fa, b, fb, x, f)
                elif f > 0:
                    b, fb, bracketed = x, f, True
                else:
                    step = min(1.1 * f * (x - a) / (fa - f), 8 * x) if f > fa else x
                    a, fa, x = x, f, x + step
                    continue
                x = b - fb * (b - a) / (fb - fa)
        history[k, PRECONSOLIDATION] *= math.exp(x / (virgin - kappa))
        if mu and not days:
            history[k, LOAN] = min(1 - (1 - loan) * math.exp(-x / mu), 1 - 1e-12)
        elif mu and loan:
            history[k, LOAN] = (
                0.0 if x else max(-math.expm1(_called_for(size, yielding, days, loan, constants) / mu), 0.0)
            )
        if s[0] - passive * s[2] > (passive - 1) * attraction or s[2] < -cut_off:
            bulk = max((s[0] + s[1] + s[2]) / 3, 1.0) / kappa
            crush = (passive - 1) * attraction
            back = face_return((-s[2], -s[1], -s[0]), bulk - 2 * G / 3, G, passive, flow, crush, cut_off, tangent)
            slip += max(s[0] - s[2] - back[0] + back[2], 0.0) / (2 * G)
            s = -back[2], -back[1], -back[0]
        history[k, PLASTIC_STRAIN] += slip
        for i, value in enumerate(cartesian(s, axes)):
            new[k, i] = -value
    return new
