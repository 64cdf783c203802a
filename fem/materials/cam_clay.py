"""Modified Cam-clay (Roscoe and Burland 1968), at small strain.

p is the mean effective stress, q the deviator stress and p_c the preconsolidation pressure, all in kPa. They and the
volumetric strains below are positive in compression; the arrays of stress and strain are positive in tension.

    yield surface    f = q^2 / M^2 + p (p - p_c) = 0, with associated flow
    elasticity       d ln(p)   = a d(elastic volumetric strain),    a = (1 + e0) / kappa
    hardening        d ln(p_c) = b d(plastic volumetric strain),    b = (1 + e0) / (lambda - kappa)

The specific volume in a and b stays at 1 + e0. The shear modulus G is either constant, or follows the bulk modulus a p
with a constant Poisson's ratio; it is taken at the start of a step.

A step is integrated by backward Euler, with the two exponential laws integrated exactly. With the plastic multiplier
dl, the plastic volumetric strain x, and the deviatoric stress s, the step ends at

    p = p_trial exp(-a x),    p_c = p_c_old exp(b x),    s = s_trial / (1 + 6 G dl / M^2)

where x and dl make the two residuals r1 = x - dl (2 p - p_c) and r2 = f vanish.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.compilation import compiled
from fem.materials.law import (
    PLASTIC_STRAIN,
    UNIT,
    LimitRule,
    PointState,
    SoilLaw,
    SoilPoints,
    invariants,
    mean_pressure,
)
from fem.materials.mohr_coulomb import (
    GRAVITY_LOADING_STRESS,
    MohrCoulombLaw,
    equivalent_mohr_coulomb,
    gravity_loading_law,
)
from fem.materials.principal import Tensor

PRECONSOLIDATION = 1  # the column of the history that holds p_c, in kPa

_LEAST_PRESSURE = 1e-6  # kPa: keeps the stiffness and ln(p) defined
_LEAST_INITIAL_PRESSURE = 1e-3  # kPa: a point left free of stress, as at a slope's face, would have no stiffness
_LEAST_EXPONENT = -30.0  # stops p from underflowing when a trial step swells the soil enormously
_YIELD_TOLERANCE = 1e-12  # of p p_c: a smaller f is rounding, and the step is elastic
_RETURN_TOLERANCE = 1e-10  # on the logarithmic form of the yield condition
_LAST_NEWTON_STEP = 1e-6  # a change of ln(p / p_c) that leaves an error of only about its square
# These leave room for bisection to converge where Newton's method does not.
_MAX_STRAIN_ITERATIONS = 300
_MAX_MULTIPLIER_ITERATIONS = 200


class CamClayConstants(NamedTuple):
    """The parameters of the compiled stress update."""

    a: float  # (1 + e0) / kappa: the growth of ln(p) with elastic volumetric strain
    b: float  # (1 + e0) / (lambda - kappa): the growth of ln(p_c) with plastic volumetric strain
    M_squared: float  # the square of the ratio q / p at the critical state


class CamClayLaw(SoilLaw):
    """Modified Cam-clay at `count` integration points."""

    symmetric = False
    has_stress_dependent_stiffness = True
    variables = ("plastic_strain", "preconsolidation")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "CamClayLaw":
        """Build the law of a case's Cam-clay material at the given points."""
        assert isinstance(material, materials.CamClay)
        return cls(material, len(points.xy))

    def __init__(self, material: materials.CamClay, count: int) -> None:
        self.material = material
        self.count = count
        lambda_, kappa = material.slopes
        specific_volume = 1 + (material.e0 or 0)
        a = specific_volume / kappa
        b = specific_volume / (lambda_ - kappa)
        self.M = 6 * material.sin_friction / (3 - material.sin_friction)  # as in triaxial compression
        self.plastic_ratio = a / (a + b)  # Lambda = (lambda - kappa) / lambda
        self.constants = CamClayConstants(a, b, self.M**2)

    def _shear_modulus(self, bulk: Floats) -> Floats:
        """Return G, in kPa: the material's constant value, or else the one that Poisson's ratio gives with `bulk`."""
        if self.material.G:
            return np.full_like(bulk, self.material.G)
        nu = self.material.poisson
        return bulk * 1.5 * (1 - 2 * nu) / (1 + nu)

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return K = (1 + e0) p / kappa and G at each point, in kPa."""
        bulk = self.constants.a * np.maximum(mean_pressure(state.stress), _LEAST_PRESSURE)
        return bulk, self._shear_modulus(bulk)

    def at_rest(self, vertical: Floats) -> Floats:
        """Return the K0 that the model itself leaves after one-dimensional compression and swelling.

        From that start, further one-dimensional loading follows Cs and then Cc.
        """
        return self.material.swollen(vertical, self._normally_consolidated_K0())

    def _normally_consolidated_K0(self) -> float:
        """Return the model's K0 in one-dimensional virgin compression (Wood 1990).

        There the shear strain is two thirds of the volumetric strain, which is a cubic equation in eta = q / p:

            eta (1 + nu) (1 - Lambda) / (3 (1 - 2 nu)) + 3 eta Lambda / (M^2 - eta^2) = 1
        """
        nu = self.material.poisson
        elastic_term = (1 + nu) * (1 - self.plastic_ratio) / (3 * (1 - 2 * nu))
        roots = np.roots([elastic_term, -1, -elastic_term * self.M**2 - 3 * self.plastic_ratio, self.M**2]).real
        eta = roots[roots > 0].min()
        return float((3 - eta) / (3 + 2 * eta))

    def for_gravity_loading(self) -> SoilLaw:
        """Return a Mohr-Coulomb substitute for gravity loading, with the swelling bulk modulus at a typical stress."""
        return gravity_loading_law(self, self.material, self.count, GRAVITY_LOADING_STRESS * self.constants.a)

    def start(self, state: PointState) -> PointState:
        """Return the initial state, with p_c from the material's past, and at least large enough to hold the stress."""
        p, q = invariants(state.stress)
        shortfall = np.maximum(_LEAST_INITIAL_PRESSURE - p, 0)
        stress = state.stress - shortfall[:, None] * UNIT
        p = np.maximum(p, _LEAST_INITIAL_PRESSURE)
        present_p_c = p + (q / self.M) ** 2 / p  # of the ellipse through the present stress
        past_p_c = self.material.preconsolidation or self._past_preconsolidation(-stress[:, 1], present_p_c)
        history = state.history.copy()
        history[:, PRECONSOLIDATION] = np.maximum(present_p_c, past_p_c)
        return PointState(stress, history)

    def _past_preconsolidation(self, vertical: Floats, present_p_c: Floats) -> Floats:
        """Return the p_c that OCR or POP gives, in kPa, under the present vertical effective stress `vertical`.

        With the default K0, the ellipse passes through the greatest past stress of one-dimensional compression. With a
        given K0, the ellipse through the present stress is enlarged by the overconsolidation ratio.
        """
        material = self.material
        OCR = material.OCR or 1
        past_vertical = material.past_stress(vertical)
        if (OCR > 1 or material.POP) and material.K0 is None:
            K0nc = self._normally_consolidated_K0()
            return past_vertical * ((1 + 2 * K0nc) / 3 + 3 * ((1 - K0nc) / self.M) ** 2 / (1 + 2 * K0nc))
        if material.POP:
            return present_p_c * past_vertical / np.maximum(vertical, _LEAST_INITIAL_PRESSURE)
        return present_p_c * OCR

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after a strain increment, without computing the tangent."""
        return self.update(old, strain, seconds, with_tangent=False)[0]

    def update(
        self, old: PointState, strain: Floats, seconds: float = 0.0, with_tangent: bool = True
    ) -> tuple[PointState, Floats]:
        """Return the state after a strain increment, and the consistent tangent (empty unless `with_tangent`)."""
        old_p_c = old.history[:, PRECONSOLIDATION].copy()  # contiguous, so that the kernel is compiled only once
        _, shear = self.moduli(old)
        stress, p_c, plastic_shear, tangent = _update(old.stress, old_p_c, strain, shear, self.constants, with_tangent)
        history = old.history.copy()
        history[:, PRECONSOLIDATION] = p_c
        history[:, PLASTIC_STRAIN] += plastic_shear
        return PointState(stress, history), tangent

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        """Return a Mohr-Coulomb law with the critical-state strength, for a limit analysis.

        Drained points get the critical-state friction angle. Undrained points get the plane-strain strength
        su = M p_cs / sqrt(3), where p_cs = p (p_c / (2 p))^Lambda is the end of the undrained path from `state`.
        """
        p = np.maximum(mean_pressure(state.stress), _LEAST_PRESSURE)
        p_cs = p * (state.history[:, PRECONSOLIDATION] / (2 * p)) ** self.plastic_ratio
        su = self.M * p_cs / math.sqrt(3)
        bulk = np.full(self.count, self.constants.a * p.mean())  # a limit load does not depend on the stiffness
        return equivalent_mohr_coulomb(self.material, bulk, self._shear_modulus(bulk)).with_limit_rule(rule, su)


class _StepEnd(NamedTuple):
    """The solution of one step at one point."""

    p: float
    p_c: float
    dl: float  # the plastic multiplier
    s_ratio: float  # s / s_trial
    jacobian: tuple[float, float, float, float]  # dr1/dx, dr1/d(dl), dr2/dx and dr2/d(dl)


@compiled(error_model="numpy", nogil=True)
def _plastic_volumetric_strain(
    dl: float, guess: float, x_critical: float, p_trial: float, p_c_old: float, soil: CamClayConstants
) -> tuple[float, float, float]:
    """Solve r1 = 0 for the plastic volumetric strain x under a given multiplier `dl`. Return x, p and p_c.

    The root lies between 0 and `x_critical`, at which 2 p = p_c. The method is Newton's, guarded by bisection.
    """
    a, b = soil.a, soil.b
    low, high = min(x_critical, 0.0), max(x_critical, 0.0)
    x = min(max(guess, low), high)
    p, p_c = p_trial, p_c_old
    for _ in range(_MAX_STRAIN_ITERATIONS):
        p = p_trial * math.exp(-a * x)
        p_c = p_c_old * math.exp(b * x)
        r1 = x - dl * (2 * p - p_c)
        step = r1 / (1 + dl * (2 * a * p + b * p_c))
        if abs(step) * (a + b) < _LAST_NEWTON_STEP:
            return x - step, p * (1 + a * step), p_c * (1 - b * step)
        if r1 > 0:
            high = x
        else:
            low = x
        x -= step
        if not low <= x <= high:
            x = (low + high) / 2
    return x, p, p_c


@compiled(error_model="numpy", inline="always")
def _return_to_ellipse(
    p_trial: float, q_trial_squared: float, p_c_old: float, c: float, soil: CamClayConstants
) -> _StepEnd:
    """Return the end of a step whose trial stress lies outside the yield surface. `c` is 6 G / M^2.

    Newton's method, guarded by bisection, finds the multiplier dl. It solves the yield condition in the form
    ln((q^2 / M^2 + p^2) / (p p_c)) = 0, which is nearly linear in dl however far outside the trial stress lies.
    """
    a, b, M_squared = soil
    x_critical = math.log(2 * p_trial / p_c_old) / (a + b)
    p, p_c = p_trial, p_c_old
    dl = x = 0.0
    s_ratio = 1.0
    low, high = 0.0, math.inf  # the bracket of dl
    k11 = k12 = k21 = k22 = 0.0
    for _ in range(_MAX_MULTIPLIER_ITERATIONS):
        if dl:
            x, p, p_c = _plastic_volumetric_strain(dl, x, x_critical, p_trial, p_c_old, soil)
            s_ratio = 1 / (1 + c * dl)
        k11 = 1 + dl * (2 * a * p + b * p_c)
        k12 = p_c - 2 * p
        k21 = p * (a * k12 - b * p_c)
        k22 = -2 * c * s_ratio**3 * q_trial_squared / M_squared
        norm_squared = s_ratio**2 * q_trial_squared / M_squared + p * p
        residual = math.log(norm_squared / (p * p_c))
        if abs(residual) < _RETURN_TOLERANCE:
            break
        if residual > 0:
            low = dl
        else:
            high = dl
        slope = k22 / norm_squared - k12 / k11 * (a - b - 2 * a * p * p / norm_squared)
        dl -= residual / slope
        x += k12 / k11 * residual / slope
        if not low < dl < high:
            dl = (low + high) / 2 if high < math.inf else 4 * low + 1 / c
    else:
        p = math.nan  # the strain increment is far too large, and NaN makes the equilibrium solver shorten it
    return _StepEnd(p, p_c, dl, s_ratio, (k11, k12, k21, k22))


@compiled(error_model="numpy", inline="always")
def _elastic_trial(old_stress: Tensor, strain: Tensor, G: float, soil: CamClayConstants) -> tuple[float, Tensor]:
    """Return p_trial, and the deviatoric stress s_trial (tension positive), if the whole increment is elastic."""
    mean = (old_stress[0] + old_stress[1] + old_stress[2]) / 3
    expansion = strain[0] + strain[1] + strain[2]
    p_trial = max(-mean, _LEAST_PRESSURE) * math.exp(max(-soil.a * expansion, _LEAST_EXPONENT))
    isotropic_part = mean + 2 * G * expansion / 3
    s_trial = (
        old_stress[0] + 2 * G * strain[0] - isotropic_part,
        old_stress[1] + 2 * G * strain[1] - isotropic_part,
        old_stress[2] + 2 * G * strain[2] - isotropic_part,
        old_stress[3] + G * strain[3],
    )
    return p_trial, s_trial


@compiled(error_model="numpy", nogil=True)
def _update(
    old_stress: Floats, old_p_c: Floats, strain: Floats, shear: Floats, soil: CamClayConstants, with_tangent: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each point's new stress, new p_c, increment of plastic shear strain, and consistent tangent.

    The plastic shear strain is sqrt(3) times the strain that does work with q, so it is the engineering strain in
    simple shear. The tangent has the shape (points, 4, 4), or no rows unless `with_tangent`.
    """
    count = len(old_stress)
    stress = np.empty((count, 4))
    new_p_c = np.empty(count)
    plastic_shear = np.empty(count)
    tangent = np.empty((count if with_tangent else 0, 4, 4))
    unit = (1.0, 1.0, 1.0, 0.0)
    a = soil.a
    for k in range(count):
        G = shear[k]
        c = 6 * G / soil.M_squared
        old = old_stress[k, 0], old_stress[k, 1], old_stress[k, 2], old_stress[k, 3]
        increment = strain[k, 0], strain[k, 1], strain[k, 2], strain[k, 3]
        p_trial, s_trial = _elastic_trial(old, increment, G, soil)
        q_trial_squared = 1.5 * (s_trial[0] ** 2 + s_trial[1] ** 2 + s_trial[2] ** 2) + 3 * s_trial[3] ** 2
        f_trial = q_trial_squared / soil.M_squared + p_trial * (p_trial - old_p_c[k])
        is_plastic = f_trial > _YIELD_TOLERANCE * old_p_c[k] * p_trial
        if is_plastic:
            end = _return_to_ellipse(p_trial, q_trial_squared, old_p_c[k], c, soil)
        else:
            end = _StepEnd(p_trial, old_p_c[k], 0.0, 1.0, (1.0, 0.0, 0.0, 1.0))

        p, p_c, dl, s_ratio, jacobian = end
        new_p_c[k] = p_c
        plastic_shear[k] = dl * s_ratio * math.sqrt(12 * q_trial_squared) / soil.M_squared
        for i in range(4):
            stress[k, i] = s_ratio * s_trial[i] - p * unit[i]
        if not with_tangent:
            continue

        k11, k12, k21, k22 = jacobian
        det = k11 * k22 - k12 * k21
        for j in range(4):
            # dx and d_dl are the derivatives of x and dl by the strain j that keep r1 and r2 at zero.
            dx = d_dl = 0.0
            if is_plastic:
                rhs1 = -2 * dl * a * p * unit[j]
                rhs2 = -k12 * a * p * unit[j] - c * s_ratio**2 * s_trial[j]
                dx = (k22 * rhs1 - k12 * rhs2) / det
                d_dl = (k11 * rhs2 - k21 * rhs1) / det
            for i in range(4):
                diagonal = 1 + unit[j] if i == j else 0.0
                deviatoric = diagonal - 2 / 3 * unit[i] * unit[j]  # the elastic stiffness of a unit G
                shear_part = s_ratio * G * deviatoric - s_trial[i] * s_ratio**2 * c * d_dl
                tangent[k, i, j] = shear_part + unit[i] * a * p * (unit[j] + dx)
    return stress, new_p_c, plastic_shear, tangent
