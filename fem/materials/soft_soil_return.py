"""The stress return of Soft Soil (Vermeer and Neher 1999) at one point: first to the cap, then to Mohr-Coulomb.

Compression is positive, and stresses are effective, in kPa. With the mean stress p, the principal stresses
s1 >= s2 >= s3 and the attraction a = c cot(phi), the size of the cap through a stress is

    p_eq = p + (p + a) (eta / M)^2,    eta = q / (p + a),    q = n . s,    n = (1, delta - 1, -delta)

where delta = 1 + M_f / 3. The one unknown of a step is the cap's volumetric strain x. It gives the stress by

    p = p_old exp((volumetric strain increment - x) / kappa*)
    deviatoric stress = trial deviatoric stress - 2 G x u n,    u = 2 eta / (M^2 - eta^2)

which is backward Euler with associated flow. `return_to_cap` finds the x that the hardening or creep law requires at
that stress. `fem.materials.soft_soil` describes the whole model, and defines the creep lead.
"""

import math
from typing import NamedTuple

from fem.arrays import Floats
from fem.compilation import compiled
from fem.materials.principal import Axes, Tensor, Vector, restore_order, to_principal
from fem.materials.principal_return import MohrCoulombSurface, return_to_surface
from fem.materials.regula_falsi import next_guess, start_search

# kPa: at a lower pressure, the stiffness keeps its value here. `_pressure_coordinate` relies on its being 1.
LEAST_PRESSURE = 1.0
LEAST_CONFINEMENT = 1e-9  # kPa: stands for zero in a divisor or a logarithm

_GREATEST_LOG_PRESSURE = 40.0  # stops exp() from overflowing in a wild trial step
_LARGE_EXPONENT = 35  # above this, ln(1 + exp(z)) equals z to within rounding
_LEAST_SECANT_STEP = 1e-6  # a smaller change of ln(p) loses too many digits for a secant modulus
_LAST_NEWTON_STEP = 1e-6  # a change of eta that leaves an error of only about its square
_MAX_ETA_ITERATIONS = 30
_NEGLIGIBLE_STRAIN = 1e-13  # a step that requires less strain of the cap is elastic
_STRAIN_TOLERANCE = 1e-9  # of lambda*: the error that may remain in x
_MAX_STRAIN_ITERATIONS = 80
# Until x is bracketed, secant steps are lengthened by this factor, and limited to this multiple of x.
_OVERSHOOT = 1.1
_MAX_GROWTH = 8.0


class SoftSoilConstants(NamedTuple):
    """The parameters of the compiled stress update."""

    lambda_star: float  # the modified compression index: volumetric strain per unit of ln(p) in first loading
    kappa_star: float  # the modified swelling index
    mu_star: float  # the modified creep index: volumetric strain per unit of ln(time); 0 without creep
    G_over_K: float  # the ratio of the elastic moduli, from Poisson's ratio
    M: float  # eta at the top of the cap, which is chosen to give K0nc
    M_f: float  # eta at failure, 6 sin(phi) / (3 - sin(phi)); it is below M
    attraction: float  # c cot(phi), in kPa
    sin_phi: float  # of the friction angle that goes with M_f
    sin_psi: float  # of the dilation angle at failure
    sigma_t: float  # the tensile strength, in kPa


class CapState(NamedTuple):
    """The end of a step at one point, for one value of the cap's volumetric strain."""

    p_eq: float  # the size of the cap through the stress, in kPa
    s: Vector  # the principal stresses, in kPa
    axes: Axes
    G: float  # the secant shear modulus of the step, in kPa
    plastic_shear: float  # the cap's shear strain in the step, 1.5 x u: in a triaxial test, axial minus lateral strain


@compiled(error_model="numpy", inline="always")
def _pressure_coordinate(p: float) -> float:
    """Return ln(p), continued as a straight line below 1 kPa. It grows by the elastic volumetric strain over kappa*."""
    return math.log(p) if p > LEAST_PRESSURE else p - 1


@compiled(error_model="numpy", inline="always")
def _stress_ratio(eta_trial: float, relaxation: float, soil: SoftSoilConstants) -> tuple[float, float]:
    """Solve eta + relaxation u(eta) = eta_trial for the stress ratio eta, which is at most M_f. Return eta and u.

    u is the ratio of the cap's shear strain to its volumetric strain, and `relaxation` is 2 G x (n . n) / (p + a).
    """
    M, M_f = soil.M, soil.M_f
    if eta_trial >= M_f + relaxation * 2 * M_f / (M * M - M_f * M_f):
        return M_f, 2 * M_f / (M * M - M_f * M_f)
    # Times M^2 - eta^2, the equation is a cubic. Newton's method starts from 0; its first step passes the root.
    eta = 0.0
    for _ in range(_MAX_ETA_ITERATIONS):
        gap = M * M - eta * eta
        cubic = (eta_trial - eta) * gap - 2 * relaxation * eta
        step = cubic / (gap + 2 * eta * (eta_trial - eta) + 2 * relaxation)
        eta += step
        if abs(step) < _LAST_NEWTON_STEP:
            break
    return eta, 2 * eta / (M * M - eta * eta)


@compiled(error_model="numpy", inline="always")
def _state_after(
    x: float, old: Tensor, p_old: float, log_p_old: float, strain: Tensor, soil: SoftSoilConstants
) -> CapState:
    """Return the end of a step from the stress `old`, if the cap takes the volumetric strain `x` out of `strain`.

    `p_old` is the mean of `old`, and `log_p_old` is its `_pressure_coordinate`.
    """
    # The pressure, and the secant shear modulus that goes with its change.
    volumetric = strain[0] + strain[1] + strain[2]
    log_change = (volumetric - x) / soil.kappa_star
    if log_p_old + log_change > 0:
        p = math.exp(min(log_p_old + log_change, _GREATEST_LOG_PRESSURE))
    else:
        p = 1 + log_p_old + log_change
    if abs(log_change) > _LEAST_SECANT_STEP:
        p_secant = (p - p_old) / log_change
    else:
        p_secant = max((p + p_old) / 2, LEAST_PRESSURE)
    G = soil.G_over_K / soil.kappa_star * p_secant

    # The trial deviatoric stress, with the principal values t1, t2 and t3.
    isotropic_part = p_old + 2 * G * volumetric / 3
    trial = (
        old[0] + 2 * G * strain[0] - isotropic_part,
        old[1] + 2 * G * strain[1] - isotropic_part,
        old[2] + 2 * G * strain[2] - isotropic_part,
        old[3] + G * strain[3],
    )
    (t1, t2, t3), axes = to_principal(trial)
    confinement = p + soil.attraction
    if confinement <= LEAST_CONFINEMENT:  # beyond the apex there is no cap, and Mohr-Coulomb returns the stress
        return CapState(p, (p + t1, p + t2, p + t3), axes, G, 0.0)

    # Return to the face of the cap. If two principal stresses then cross, return to the edge where they are equal.
    delta = 1 + soil.M_f / 3
    n2 = delta - 1
    relaxation = 2 * G * x / confinement
    eta_trial = (t1 + n2 * t2 - delta * t3) / confinement
    eta, u = _stress_ratio(eta_trial, relaxation * (1 + n2 * n2 + delta * delta), soil)
    drop = 2 * G * x * u  # the deviatoric stress falls by this times n
    passes_extension_edge = t1 - drop < t2 - drop * n2
    passes_compression_edge = t2 - drop * n2 < t3 + drop * delta
    if passes_extension_edge:  # s1 = s2
        eta, u = _stress_ratio(-1.5 * delta * t3 / confinement, relaxation * 1.5 * delta * delta, soil)
    if passes_compression_edge:  # s2 = s3
        eta_edge, u_edge = _stress_ratio(1.5 * t1 / confinement, relaxation * 1.5, soil)
        if u_edge > u or not passes_extension_edge:
            eta, u = eta_edge, u_edge
    drop = 2 * G * x * u
    s = restore_order(p + t1 - drop, p + t2 - drop * n2, p + t3 + drop * delta)
    p_eq = p + confinement * (eta / soil.M) ** 2
    return CapState(p_eq, s, axes, G, 1.5 * x * u)


@compiled(error_model="numpy", inline="always")
def cap_volumetric_strain(p_eq: float, p_c: float, dt_days: float, creep_lead: float, soil: SoftSoilConstants) -> float:
    """Return the volumetric strain x that the cap must take in a step that starts with `p_c` and ends at `p_eq`.

        dt_days = 0:    x = (lambda* - kappa*) ln(p_eq / p_c)
        dt_days > 0:    x = mu* ln(1 - creep_lead + dt_days (p_eq / p_c)^((lambda* - kappa*) / mu*))

    A negative result means that the cap takes no strain. `p_c` is the preconsolidation pressure, in kPa. `creep_lead`
    is 1 - exp(-e / mu*), where e is the strain by which quick loading has put the soil ahead of its creep.
    """
    instant_strain = (soil.lambda_star - soil.kappa_star) * math.log(max(p_eq, LEAST_CONFINEMENT) / p_c)
    if not dt_days:
        return instant_strain
    exponent = math.log(dt_days) + instant_strain / soil.mu_star
    if exponent > _LARGE_EXPONENT:
        return soil.mu_star * exponent
    return soil.mu_star * math.log1p(math.exp(exponent) - creep_lead)


@compiled(error_model="numpy", inline="always")
def return_to_cap(
    old: Tensor, strain: Tensor, p_c: float, dt_days: float, creep_lead: float, soil: SoftSoilConstants
) -> tuple[float, CapState]:
    """Return the cap's volumetric strain x in a step, and the end of the step, before any Mohr-Coulomb failure.

    The step starts at the stress `old`, has the strain increment `strain`, and takes `dt_days`.
    """
    p_old = (old[0] + old[1] + old[2]) / 3
    log_p_old = _pressure_coordinate(p_old)
    x = 0.0
    end = _state_after(x, old, p_old, log_p_old, strain, soil)
    required = cap_volumetric_strain(end.p_eq, p_c, dt_days, creep_lead, soil)
    if required > _NEGLIGIBLE_STRAIN:
        search = start_search(required)
        x = required * soil.kappa_star / soil.lambda_star  # the answer in isotropic compression without creep
        for _ in range(_MAX_STRAIN_ITERATIONS):
            end = _state_after(x, old, p_old, log_p_old, strain, soil)
            residual = cap_volumetric_strain(end.p_eq, p_c, dt_days, creep_lead, soil) - x
            if abs(residual) < _STRAIN_TOLERANCE * soil.lambda_star:
                break
            search, x = next_guess(search, x, residual, _OVERSHOOT, _MAX_GROWTH)
    return x, end


@compiled(error_model="numpy", inline="always")
def return_to_failure_surface(s: Vector, G: float, soil: SoftSoilConstants, tangent: Floats) -> tuple[Vector, float]:
    """Return principal stresses that satisfy Mohr-Coulomb and the cut-off, and the plastic shear strain that it took.

    `G` is the shear modulus, in kPa. `tangent` is a 3 x 3 array that may be overwritten.
    """
    N_phi = (1 + soil.sin_phi) / (1 - soil.sin_phi)
    sigma_c = (N_phi - 1) * soil.attraction
    plastic_shear = 0.0
    if s[0] - N_phi * s[2] > sigma_c or s[2] < -soil.sigma_t:
        N_psi = (1 + soil.sin_psi) / (1 - soil.sin_psi)
        surface = MohrCoulombSurface(N_phi, N_psi, sigma_c, soil.sigma_t)
        K = max((s[0] + s[1] + s[2]) / 3, LEAST_PRESSURE) / soil.kappa_star
        # The Mohr-Coulomb return counts tension as positive, which also reverses the order of the stresses.
        returned = return_to_surface((-s[2], -s[1], -s[0]), K - 2 * G / 3, G, surface, tangent)
        plastic_shear = max(s[0] - s[2] - returned[0] + returned[2], 0.0) / (2 * G)
        s = -returned[2], -returned[1], -returned[0]
    return s, plastic_shear
