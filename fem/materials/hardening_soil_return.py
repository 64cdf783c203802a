"""The implicit return of one trial stress to the cone and the cap of Hardening Soil (Schanz, Vermeer and Bonnier 1999).

Compression is positive, and stresses are effective, in kPa. s1 >= s2 >= s3 are the principal stresses, and p is their
mean. `fem.materials.hardening_soil` describes the whole model. The two yield functions are

    f_cone = s1 - s3 - min(q(gamma_p), q_f),    where q solves gamma_p = (2 q / Ei) / (1 - Rf q / q_f) - 2 q / Eur
    f_cap  = sqrt((q_cap / alpha)^2 + p^2) - p_c,    q_cap = n . s,    n = (1, delta - 1, -delta)

with delta = (3 + sin(phi)) / (3 - sin(phi)). The multiplier of the cone is its plastic shear strain d_gamma, and that
of the cap is d_lambda. The principal plastic strains are

    cone    d_gamma ((1 - sin(psi_m)) / 2, 0, -(1 + sin(psi_m)) / 2),    with the mobilised dilation angle psi_m
    cap     d_lambda times the gradient of (q_cap / alpha)^2 + p^2, so that its volumetric strain is 2 d_lambda p

So d_lambda is in 1/kPa. Within the step, p_c grows by H times the cap's volumetric strain, and gamma_p by h d_gamma.

Two nested searches find the multipliers. The outer one varies d_lambda until f_cap = 0. For each value that it tries,
the inner one varies d_gamma until f_cone = 0.
"""

import math
from typing import NamedTuple

from fem.compilation import compiled
from fem.materials.principal import Vector, restore_order
from fem.materials.regula_falsi import next_guess, start_search

_CONE_TOLERANCE = 1e-8  # on f_cone, as a fraction of the trial stress
_CAP_TOLERANCE_RATIO = 10  # the outer search cannot be as exact as the inner one on which it depends
_LEAST_STRESS_SCALE = 1e-3  # kPa: keeps the tolerance above zero where there is no stress
_MAX_ITERATIONS = 60
# Until a multiplier is bracketed, secant steps are lengthened by these factors, and limited to a multiple of its value.
_CONE_OVERSHOOT = 1.02
_CAP_OVERSHOOT = 1.05
_MAX_GROWTH = 4.0
# Dilatancy starts when sin(phi_m) / sin(phi) reaches 0.75. It grows linearly to its full value at 0.77, which is
# 0.75 + 1 / _DILATANCY_RAMP, since a jump would hinder the solver.
_DILATANCY_ONSET = 0.75
_DILATANCY_RAMP = 50
_TINY_STRESS = 1e-6  # kPa: makes the apex of the cone count as fully mobilised


class HardeningSoilConstants(NamedTuple):
    """The parameters of the compiled stress update. Moduli and stresses are in kPa, and "ref" means at p_ref."""

    Ei_ref: float  # the initial slope of the hyperbola, 2 E50 / (2 - Rf)
    Eur_ref: float  # Young's modulus in unloading and reloading
    Gur_ref: float  # the shear modulus in unloading and reloading
    K_over_G: float  # the ratio of the elastic moduli, from Poisson's ratio
    m: float  # the power of the stress in the moduli
    p_ref: float  # the reference stress
    least_stress: float  # at a lower stress, the moduli keep these values
    attraction: float  # a = c cot(phi); 0 without friction
    unconfined_strength: float  # q_f = unconfined_strength + strength_slope * s3
    strength_slope: float  # 2 sin(phi) / (1 - sin(phi))
    Rf: float  # q_f over the asymptote of the hyperbola
    sin_phi: float  # of the friction angle
    sin_phi_cv: float  # of the friction angle at constant volume, in Rowe's law
    sigma_t: float  # the tensile strength
    alpha: float  # the aspect ratio of the cap: its height in q_cap over its length in p
    H_ref: float  # the cap's hardening modulus; 0 if there is no cap
    spring_ratio: float  # the shear modulus of each small-strain spring, over Gur
    hardening_exponent: float  # 1 + Eur / (2 E50), the power of G / Gur in the factor h


class ElasticTrial(NamedTuple):
    """An elastic trial stress, and all that stays fixed while it is returned. Moduli and stresses are in kPa."""

    p: float  # the mean of the trial stress
    deviator: Vector  # its principal values, minus p
    K: float  # the elastic bulk modulus
    G: float  # the elastic shear modulus
    sin_psi_m: float  # of the mobilised dilation angle
    gamma_p: float  # the cone's hardening strain at the start of the substep
    p_c: float  # the size of the cap at the start of the substep
    H: float  # the growth of p_c with the cap's volumetric strain, including the factor h
    h: float  # the factor by which hardening is faster at small strain; 1 without small-strain stiffness
    confinement: float  # s3 + a at the start of the substep
    stiffness_factor: float  # the moduli under that confinement, over those at p_ref


@compiled(error_model="numpy", inline="always")
def confinement_of(stress: float, soil: HardeningSoilConstants) -> float:
    """Return the stress plus the attraction, in kPa, with the lower limit that applies in the moduli."""
    return max(stress, soil.least_stress) + soil.attraction


@compiled(error_model="numpy", inline="always")
def power_near_one(ratio: float, power: float) -> float:
    """Return Pade's approximation of ratio ** power. It is quicker, and its error is of the order (ratio - 1)^3."""
    return (1 - power + (1 + power) * ratio) / (1 + power + (1 - power) * ratio + 1e-300)


@compiled(error_model="numpy", inline="always")
def mobilised_dilatancy(s1: float, s3: float, soil: HardeningSoilConstants) -> float:
    """Return sin(psi_m) by Rowe's law, but never below 0, and 0 until three quarters of sin(phi) is mobilised.

    sin(psi_m) = (sin(phi_m) - sin(phi_cv)) / (1 - sin(phi_m) sin(phi_cv)),  sin(phi_m) = (s1 - s3) / (s1 + s3 + 2 a)
    """
    if soil.sin_phi_cv >= soil.sin_phi:
        return 0.0
    sin_phi_m = (s1 - s3 + _TINY_STRESS) / max(s1 + s3 + 2 * soil.attraction, _TINY_STRESS)
    sin_phi_m = min(sin_phi_m, soil.sin_phi)
    rowe = max((sin_phi_m - soil.sin_phi_cv) / (1 - sin_phi_m * soil.sin_phi_cv), 0.0)
    ramp = _DILATANCY_RAMP * (sin_phi_m / soil.sin_phi - _DILATANCY_ONSET)
    return rowe * min(max(ramp, 0.0), 1.0)


@compiled(error_model="numpy", inline="always")
def _stress_after(
    d_gamma: float, d_lambda: float, trial: ElasticTrial, soil: HardeningSoilConstants
) -> tuple[Vector, float, float]:
    """Return the principal stresses, p and q_cap, after plastic flow with the given multipliers."""
    # The cone's flow. t1, t2 and t3 are the principal stresses minus p.
    sin_psi_m = trial.sin_psi_m
    p = trial.p + trial.K * sin_psi_m * d_gamma
    shear_drop = trial.G * d_gamma
    t1 = trial.deviator[0] - shear_drop * (1 - sin_psi_m / 3)
    t2 = trial.deviator[1] - shear_drop * 2 * sin_psi_m / 3
    t3 = trial.deviator[2] + shear_drop * (1 + sin_psi_m / 3)

    # The cap's flow lowers the deviatoric stress by k q n, where q is the final q_cap.
    delta = (3 + soil.sin_phi) / (3 - soil.sin_phi)
    if d_lambda:
        if p > 0:
            p = p / (1 + 2 * trial.K * d_lambda)
        k = 4 * trial.G * d_lambda / soil.alpha**2
        q = (t1 + (delta - 1) * t2 - delta * t3) / (1 + k * (1 + (delta - 1) ** 2 + delta**2))
        # q_cap is the greatest of its values on the face and on the two edges, and so is the solution for it.
        if t1 - k * q < t2 - k * q * (delta - 1):  # the edge of triaxial extension, s1 = s2
            q = max(q, -1.5 * delta * t3 / (1 + 1.5 * k * delta**2))
        if t2 - k * q * (delta - 1) < t3 + k * q * delta:  # the edge of triaxial compression, s2 = s3
            q = max(q, 1.5 * t1 / (1 + 1.5 * k))
        q = max(q, 0.0)
        t1 -= k * q
        t2 -= k * q * (delta - 1)
        t3 += k * q * delta
    s = restore_order(p + t1, p + t2, p + t3)
    q_cap = s[0] + (delta - 1) * s[1] - delta * s[2]
    return s, p, q_cap


@compiled(error_model="numpy", inline="always")
def _cone_function(s: Vector, d_gamma: float, trial: ElasticTrial, soil: HardeningSoilConstants) -> float:
    """Return f_cone at the principal stresses `s`, in kPa, after the cone has hardened by the strain `d_gamma`."""
    q_f = soil.unconfined_strength + soil.strength_slope * s[2]
    if q_f <= 0:  # beyond the apex
        return s[0] - s[2] - q_f
    stiffness_factor = trial.stiffness_factor * power_near_one(confinement_of(s[2], soil) / trial.confinement, soil.m)
    # The hyperbola is a quadratic equation in q. With the strain scaled like this, it takes the moduli at p_ref.
    gamma = (trial.gamma_p + trial.h * d_gamma) * stiffness_factor
    inverse_asymptote = soil.Rf / q_f
    b = 2 / soil.Ei_ref - 2 / soil.Eur_ref + gamma * inverse_asymptote
    q = 2 * gamma / (b + math.sqrt(b * b + 8 * gamma * inverse_asymptote / soil.Eur_ref))
    return s[0] - s[2] - min(q, q_f)


@compiled(error_model="numpy")
def _return_to_cone(
    d_lambda: float, guess: float, trial: ElasticTrial, soil: HardeningSoilConstants, tolerance: float
) -> tuple[float, Vector, float, float]:
    """Solve f_cone <= 0 for d_gamma, under a given multiplier of the cap. Return d_gamma, the stress, p and f_cap.

    The search starts from `guess`, unless that is 0. A mean stress in tension counts as p = 0.
    """
    d_gamma = 0.0
    s, p, q_cap = _stress_after(d_gamma, d_lambda, trial, soil)
    f_cone = _cone_function(s, d_gamma, trial, soil)
    if f_cone > tolerance:
        search = start_search(f_cone)
        d_gamma = guess or f_cone / (2 * trial.G)
        for _ in range(_MAX_ITERATIONS):
            s, p, q_cap = _stress_after(d_gamma, d_lambda, trial, soil)
            f_cone = _cone_function(s, d_gamma, trial, soil)
            if abs(f_cone) < tolerance:
                break
            if f_cone > 0 and s[0] == s[2] and not trial.sin_psi_m:
                break  # an isotropic tension beyond the apex, which shear without dilation cannot change
            search, d_gamma = next_guess(search, d_gamma, f_cone, _CONE_OVERSHOOT, _MAX_GROWTH)
    p = max(p, 0.0)
    f_cap = math.sqrt((q_cap / soil.alpha) ** 2 + p * p) - trial.p_c - trial.H * 2 * d_lambda * p
    return d_gamma, s, p, f_cap


@compiled(error_model="numpy", inline="always")
def return_to_surfaces(trial: ElasticTrial, soil: HardeningSoilConstants) -> tuple[Vector, float, float]:
    """Return the final principal stresses, the cone's plastic shear strain and the cap's plastic volumetric strain.

    The tension cut-off is applied last, by raising each principal stress to at least -sigma_t.
    """
    tolerance = _CONE_TOLERANCE * (abs(trial.p) + trial.deviator[0] + _LEAST_STRESS_SCALE)
    cap_tolerance = _CAP_TOLERANCE_RATIO * tolerance
    d_gamma, s, p, f_cap = _return_to_cone(0.0, 0.0, trial, soil, tolerance)
    d_lambda = 0.0
    if soil.H_ref and f_cap > cap_tolerance:
        search = start_search(f_cap)
        # The first guess is a Newton step for the cap alone, in triaxial compression.
        size = f_cap + trial.p_c
        volumetric_term = trial.K * p * p / size
        shear_term = 3 * trial.G * (size - p * p / size) / soil.alpha**2
        d_lambda = f_cap / (2 * (volumetric_term + shear_term + trial.H * p))
        for _ in range(_MAX_ITERATIONS):
            d_gamma, s, p, f_cap = _return_to_cone(d_lambda, d_gamma, trial, soil, tolerance)
            if abs(f_cap) < cap_tolerance:
                break
            search, d_lambda = next_guess(search, d_lambda, f_cap, _CAP_OVERSHOOT, _MAX_GROWTH)
    s = max(s[0], -soil.sigma_t), max(s[1], -soil.sigma_t), max(s[2], -soil.sigma_t)
    return s, d_gamma, 2 * d_lambda * p
