"""Hardening Soil (Schanz, Vermeer and Bonnier 1999), with small-strain stiffness.

Each substep is returned implicitly to the cone and the cap. The moduli and the dilatancy are those of its middle, from
a first pass. Small-strain stiffness is ten springs with sliders (Iwan 1967), at the lengths of Cudny and Truty's (2020)
strings, beside the unloading modulus. They give Benz's curve and Masing's loops, and a small loop leaves no trace."""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.case.materials.hardening import LEAST_CONFINEMENT
from fem.compilation import compiled
from fem.materials.law import PLASTIC_STRAIN, LimitRule, NumericalTangentLaw, PointState, SoilLaw, SoilPoints
from fem.materials.mohr_coulomb import NO_CUT_OFF, MohrCoulombLaw, stand_in, under_weight, undrained_strength
from fem.materials.principal import Tensor, Vector, cartesian, narrow_bracket, pooled, principal, sorted_stresses
from fem.threads import in_halves

CONE, CAP, FADED, SLIDERS = 1, 2, 3, 4  # columns of the history; each slider has three
_COUNT = 10
_SUBSTEP, _MOST_SUBSTEPS = 0.6, 12  # a substep's elastic stress over the confinement


class _Constants(NamedTuple):
    initial: float  # Ei, Gur and Eur are at p_ref
    unloading: float
    shear: float
    bulk_ratio: float
    power: float
    reference: float
    least: float
    attraction: float
    unconfined: float  # the strength is this, plus `slope` times the least stress
    slope: float
    failure_ratio: float
    sin_friction: float
    sin_critical: float
    cut_off: float
    aspect: float
    hardening: float
    spring: float  # each slider's shear modulus, over Gur
    boost: float  # the power of Gt / Gur by which hardening is quicker at small strain


class HardeningSoilLaw(NumericalTangentLaw):
    symmetric, unstable, stiffening = False, True, True
    variables: tuple[str, ...] = ("plastic_strain", "cone", "cap", "faded")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "HardeningSoilLaw":
        assert isinstance(material, materials.HardeningSoil)
        return cls(material, len(points.xy))

    def __init__(self, soil: materials.HardeningSoil, count: int) -> None:
        self.material, self.count = soil, count
        sin, dilation, shear = (
            soil.sin_friction,
            math.sin(math.radians(soil.dilation)),
            soil.unloading / (2 * (1 + soil.nu)),
        )
        self.greatest = soil.G0 or shear
        lost = (np.arange(_COUNT * (self.greatest > shear)) + 0.5) * (1 - shear / self.greatest) / _COUNT
        self.lengths = (soil.gamma_07 or 0) / 0.385 * ((1 - lost) ** -0.5 - 1) / math.sqrt(2)
        self.variables = (*self.variables, *(f"slider {i // 3 + 1}" for i in range(3 * len(self.lengths))))
        self.constants = _Constants(
            soil.initial,
            soil.unloading,
            shear,
            (2 + 2 * soil.nu) / (3 - 6 * soil.nu),
            soil.power,
            soil.p_ref,
            LEAST_CONFINEMENT * soil.p_ref,
            soil.attraction,
            soil.strength(0.0),
            2 * sin / (1 - sin),
            soil.Rf,
            sin,
            (sin - dilation) / (1 - sin * dilation),
            min(NO_CUT_OFF if soil.tension is None else soil.tension, soil.attraction if sin else NO_CUT_OFF),
            *soil.cap,
            (self.greatest / shear - 1) / _COUNT,
            1 + soil.unloading / (2 * soil.E50),
        )

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        shear = self.greatest * self.material.scale(sorted_stresses(state.stress)[2])
        return self.constants.bulk_ratio * shear, shear

    def at_rest(self, vertical: Floats) -> Floats:
        return self.material.swollen(vertical, self.material.virgin_at_rest)

    def under_gravity(self) -> SoilLaw:
        return under_weight(self.material, self.count, self.material.E50, self.at_rest(np.full(1, 100.0))[0])

    def _size(self, major: Floats, middle: Floats, minor: Floats) -> Floats:
        delta = (3 + self.material.sin_friction) / (3 - self.material.sin_friction)
        return np.hypot(
            (major + (delta - 1) * middle - delta * minor) / self.constants.aspect, (major + middle + minor) / 3
        )

    def start(self, state: PointState) -> PointState:
        soil, history, now = self.material, state.history.copy(), sorted_stresses(state.stress)
        vertical = soil.past_stress(np.maximum(-state.stress[:, 1], 0))
        past = vertical, soil.virgin_at_rest * vertical, soil.virgin_at_rest * vertical
        history[:, CAP] = np.maximum(self._size(*now), soil.preconsolidation or self._size(*past))
        history[:, CONE] = soil.shear_hardening(now[0], now[2])
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        history = old.history.copy()
        return PointState(in_halves(_advance, (old.stress, history, strain), self.constants, self.lengths), history)

    def at_limit(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        strength, soil = np.zeros(self.count), self.material
        if rule.undrained.any():
            level = HardeningSoilLaw(soil, self.count)
            level.constants = level.constants._replace(sin_critical=soil.sin_friction)  # dilation would have no limit
            strength = undrained_strength(level, state, min(60 * soil.strength(soil.p_ref) / soil.E50, 1.0))
        return stand_in(soil, *self.moduli(state)).under(rule, strength)


@compiled(error_model="numpy", inline="always")
def _raised(ratio: float, power: float) -> float:
    """ratio ** power, to third order about 1."""
    return (1 - power + (1 + power) * ratio) / (1 + power + (1 - power) * ratio + 1e-300)


class _Pass(NamedTuple):
    """What is fixed while one trial stress is returned."""

    p: float
    deviator: Vector
    bulk: float
    shear: float
    dilation: float
    cone: float
    cap: float
    cap_modulus: float
    boost: float
    confinement: float  # at which the moduli are `scale` times those given
    scale: float


@compiled(error_model="numpy", inline="always")
def _stress(slip: float, flow: float, at: _Pass, soil: _Constants) -> tuple[Vector, float, float]:
    """After the cone's and the cap's multipliers; with its mean, and the cap's measure of its deviator."""
    p, move = at.p + at.bulk * at.dilation * slip, at.shear * slip
    t1 = at.deviator[0] - move * (1 - at.dilation / 3)
    t2, t3 = at.deviator[1] - move * 2 * at.dilation / 3, at.deviator[2] + move * (1 + at.dilation / 3)
    delta, q = (3 + soil.sin_friction) / (3 - soil.sin_friction), 0.0
    if flow:
        p, k = p / (1 + 2 * at.bulk * flow) if p > 0 else p, 4 * at.shear * flow / soil.aspect**2
        q = (t1 + (delta - 1) * t2 - delta * t3) / (1 + k * (1 + (delta - 1) ** 2 + delta**2))
        # The measure is the greatest over the faces and their edges, and so is its solution.
        if t1 - k * q < t2 - k * q * (delta - 1):
            q = max(q, -1.5 * delta * t3 / (1 + 1.5 * k * delta**2))
        if t2 - k * q * (delta - 1) < t3 + k * q * delta:
            q = max(q, 1.5 * t1 / (1 + 1.5 * k))
        q = max(q, 0.0)
        t1, t2, t3 = t1 - k * q, t2 - k * q * (delta - 1), t3 + k * q * delta
    s = pooled(p + t1, p + t2, p + t3)
    return s, p, s[0] + (delta - 1) * s[1] - delta * s[2]


@compiled(error_model="numpy", inline="always")
def _beyond_cone(s: Vector, slip: float, at: _Pass, soil: _Constants) -> float:
    strength = soil.unconfined + soil.slope * s[2]
    if strength <= 0:
        return s[0] - s[2] - strength
    scale = at.scale * _raised((max(s[2], soil.least) + soil.attraction) / at.confinement, soil.power)
    strain, asymptote = (at.cone + at.boost * slip) * scale, soil.failure_ratio / strength
    b = 2 / soil.initial - 2 / soil.unloading + strain * asymptote
    return s[0] - s[2] - min(2 * strain / (b + math.sqrt(b * b + 8 * strain * asymptote / soil.unloading)), strength)


@compiled(error_model="numpy")
def _on_cone(
    flow: float, guess: float, at: _Pass, soil: _Constants, slack: float
) -> tuple[float, Vector, float, float]:
    """The cone's multiplier, given the cap's; the stress; its mean; and how far it then lies beyond the cap."""
    s, p, q = _stress(0.0, flow, at, soil)
    slip, a, fa = 0.0, 0.0, _beyond_cone(s, 0.0, at, soil)
    if fa > slack:
        slip = b = guess or fa / (2 * at.shear)
        fb, bracketed = fa, False
        for _ in range(60):
            s, p, q = _stress(slip, flow, at, soil)
            f = _beyond_cone(s, slip, at, soil)
            if abs(f) < slack or (f > 0 and s[0] == s[2] and not at.dilation):  # the apex, which shear cannot leave
                break
            if bracketed:
                a, fa, b, fb = narrow_bracket(a, fa, b, fb, slip, f)
            elif f < 0:
                b, fb, bracketed = slip, f, True
            else:
                step = min(1.02 * f * (slip - a) / (fa - f), 4 * slip) if f < fa else slip
                a, fa, slip = slip, f, slip + step
                continue
            slip = b - fb * (b - a) / (fb - fa)
    p = max(p, 0.0)
    return slip, s, p, math.sqrt((q / soil.aspect) ** 2 + p * p) - at.cap - at.cap_modulus * 2 * flow * p


@compiled(error_model="numpy", inline="always")
def _returned(at: _Pass, soil: _Constants) -> tuple[Vector, float, float]:
    """The stress, the cone's shear strain, and the cap's volume strain."""
    slack = 1e-8 * (abs(at.p) + at.deviator[0] + 1e-3)
    slip, s, p, fa = _on_cone(0.0, 0.0, at, soil, slack)
    flow = 0.0
    if soil.hardening and fa > 10 * slack:
        a, size = 0.0, fa + at.cap
        flow = b = fa / (
            2 * (at.bulk * p * p / size + 3 * at.shear * (size - p * p / size) / soil.aspect**2 + at.cap_modulus * p)
        )
        fb, bracketed = fa, False
        for _ in range(60):
            slip, s, p, f = _on_cone(flow, slip, at, soil, slack)
            if abs(f) < 10 * slack:
                break
            if bracketed:
                a, fa, b, fb = narrow_bracket(a, fa, b, fb, flow, f)
            elif f < 0:
                b, fb, bracketed = flow, f, True
            else:
                step = min(1.05 * f * (flow - a) / (fa - f), 4 * flow) if f < fa else flow
                a, fa, flow = flow, f, flow + step
                continue
            flow = b - fb * (b - a) / (fb - fa)
    return (max(s[0], -soil.cut_off), max(s[1], -soil.cut_off), max(s[2], -soil.cut_off)), slip, 2 * flow * p


@compiled(error_model="numpy", inline="always")
def _dilatancy(major: float, minor: float, soil: _Constants) -> float:
    """Rowe's, brought in over a short range from three quarters of the friction."""
    if soil.sin_critical >= soil.sin_friction:
        return 0.0
    mobilised = min((major - minor + 1e-6) / max(major + minor + 2 * soil.attraction, 1e-6), soil.sin_friction)
    rowe = max((mobilised - soil.sin_critical) / (1 - mobilised * soil.sin_critical), 0.0)
    return rowe * min(max(50 * (mobilised / soil.sin_friction - 0.75), 0.0), 1.0)


@compiled(error_model="numpy", inline="always")
def _slide(history: Floats, strain: Tensor, soil: _Constants, lengths: Floats) -> tuple[Tensor, float]:
    """Moves the sliders. Returns the deviatoric stress of a unit Gur, and the stiffness over Gur."""
    volume = strain[0] + strain[1] + strain[2]
    d = (strain[0] - strain[1]) / math.sqrt(2), (3 * strain[2] - volume) / math.sqrt(6), strain[3] / math.sqrt(2)
    a = b = c = 0.0
    for j in range(len(lengths)):
        at = SLIDERS + 3 * j
        x, y, z = history[at] + d[0], history[at + 1] + d[1], history[at + 2] + d[2]
        square = x * x + y * y + z * z
        if square > lengths[j] ** 2:
            kept = lengths[j] / math.sqrt(square)
            x, y, z = kept * x, kept * y, kept * z
        a, b, c = a + x - history[at], b + y - history[at + 1], c + z - history[at + 2]
        history[at], history[at + 1], history[at + 2] = x, y, z
    calm = 0.01 * volume**2 + 1e-60  # a change of volume alone strains no slider
    stiffness = 1 + soil.spring * (a * d[0] + b * d[1] + c * d[2] + len(lengths) * calm) / (
        d[0] ** 2 + d[1] ** 2 + d[2] ** 2 + calm
    )
    a, b, c = (
        math.sqrt(2) * (d[0] + soil.spring * a),
        2 * (d[1] + soil.spring * b) / math.sqrt(6),
        math.sqrt(2) * (d[2] + soil.spring * c),
    )
    return (a - b, -a - b, 2 * b, c), stiffness


@compiled(error_model="numpy", inline="always")
def _substep(
    old: Tensor, start: Vector, scale: float, history: Floats, strain: Tensor, soil: _Constants, lengths: Floats
) -> tuple[Tensor, Vector]:
    push, stiffness = _slide(history, strain, soil, lengths)
    boost, most = 1.0, 1 + soil.spring * len(lengths)
    if len(lengths):
        history[FADED] = max(history[FADED], most - stiffness)
        boost = (most - history[FADED]) ** soil.boost if history[FADED] < most - 1 - 1e-9 else 1.0
    confinement, cap = max(start[2], soil.least) + soil.attraction, max(history[CAP], soil.least) + soil.attraction
    cap_scale = boost * soil.hardening * (cap / (soil.reference + soil.attraction)) ** soil.power
    mean, volume = (old[0] + old[1] + old[2]) / 3, strain[0] + strain[1] + strain[2]
    G, cap_modulus, dilation = soil.shear * scale, cap_scale, _dilatancy(start[0], start[2], soil)
    for second in (False, True):
        trial = (
            old[0] - mean + G * push[0],
            old[1] - mean + G * push[1],
            old[2] - mean + G * push[2],
            old[3] + G * push[3],
        )
        deviator, axes = principal(trial)
        bulk = soil.bulk_ratio * G * stiffness
        at = _Pass(
            mean + bulk * volume,
            deviator,
            bulk,
            G * stiffness,
            dilation,
            history[CONE],
            history[CAP],
            cap_modulus,
            boost,
            confinement,
            scale,
        )
        s, slip, compaction = _returned(at, soil)
        # Changes too small to matter need no second pass, and are left out of larger ones so that nothing jumps.
        change = (max((start[2] + s[2]) / 2, soil.least) + soil.attraction) / confinement - 1
        change = math.copysign(max(abs(change) - 2e-3, 0.0), change)
        growth = max(
            (max(history[CAP] + cap_modulus * compaction / 2, soil.least) + soil.attraction) / cap - 1.002, 0.0
        )
        turn = _dilatancy((start[0] + s[0]) / 2, (start[2] + s[2]) / 2, soil) - dilation if slip else 0.0
        turn = math.copysign(max(abs(turn) - 5e-4, 0.0), turn)
        if second or not (change or growth or turn):
            break
        G, cap_modulus, dilation = (
            G * _raised(1 + change, soil.power),
            cap_scale * _raised(1 + growth, soil.power),
            dilation + turn,
        )
    history[PLASTIC_STRAIN] += slip
    history[CONE] += boost * slip
    history[CAP] += cap_modulus * compaction
    return cartesian(s, axes), s


@compiled(error_model="numpy", nogil=True)
def _advance(stress: Floats, history: Floats, strains: Floats, soil: _Constants, lengths: Floats) -> Floats:
    new = np.empty_like(stress)
    for k in range(len(stress)):
        now = -stress[k, 0], -stress[k, 1], -stress[k, 2], -stress[k, 3]
        size = math.sqrt(strains[k, 0] ** 2 + strains[k, 1] ** 2 + strains[k, 2] ** 2 + strains[k, 3] ** 2 / 2)
        s, left = principal(now)[0], 1.0
        # Substeps of a set length, and a short last one, so that the stress is continuous in the strain.
        while left > 0:
            confinement = max(s[2], soil.least) + soil.attraction
            scale = (confinement / (soil.reference + soil.attraction)) ** soil.power
            share = _SUBSTEP * (confinement + soil.unconfined) / (soil.unloading * scale * size + 1e-300)
            share = min(max(share, 1 / _MOST_SUBSTEPS), left) if share == share else left
            strain = -share * strains[k, 0], -share * strains[k, 1], -share * strains[k, 2], -share * strains[k, 3]
            now, s = _substep(now, s, scale, history[k], strain, soil, lengths)
            left -= share
        for i in range(4):
            new[k, i] = -now[i]
    return new
