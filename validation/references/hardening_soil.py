"""Stress paths of the Hardening Soil model without cohesion, from its equations (Schanz et al. 1999; Benz 2007).

`soil` holds the model's parameters under the names that a case uses. Stresses and moduli are in kPa, and angles in
degrees. Strains are fractions, and are positive in compression.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fem.arrays import Floats

P_REF = 100.0  # kPa: the stress at which the moduli are given
RF = 0.9  # the strength qf over the asymptote of the hyperbola


def triaxial(soil: dict[str, float], dilation: float, cell_pressure: float) -> tuple[Floats, Floats, Floats]:
    """Return q in kPa, the axial strain and the volume strain of a drained test with only shear hardening.

    The plastic shear strain is gamma = 2 q / (Ei (1 - Rf q / qf)) - 2 q / Eur. The plastic volume strain follows Rowe's
    rule, d(ev) = -sin(psi_m) d(gamma), and the plastic axial strain is (gamma + ev) / 2.
    """
    sin_phi, sin_psi = np.sin(np.radians([soil["friction"], dilation]))
    scale = (cell_pressure / P_REF) ** soil["m"]
    Ei = 2 * soil["E50"] / (2 - RF) * scale
    Eur = soil["Eur"] * scale
    qf = 2 * cell_pressure * sin_phi / (1 - sin_phi)
    q = np.linspace(0, qf, 20001)
    gamma = 2 * q / (Ei * (1 - RF * q / qf)) - 2 * q / Eur
    sin_phi_m = q / (q + 2 * cell_pressure)  # mobilised friction
    sin_phi_cv = (sin_phi - sin_psi) / (1 - sin_phi * sin_psi)  # critical-state friction
    rowe = np.maximum((sin_phi_m - sin_phi_cv) / (1 - sin_phi_m * sin_phi_cv), 0)
    sin_psi_m = np.where(sin_phi_m >= 0.75 * sin_phi, rowe, 0.0)  # the model has no dilation far below failure
    plastic_volume = -cumulative_trapezoid(sin_psi_m, gamma, initial=0)
    axial_strain = q / Eur + (gamma + plastic_volume) / 2
    volume_strain = (1 - 2 * soil["nu"]) * q / Eur + plastic_volume
    return q, axial_strain, volume_strain


def oedometer(soil: dict[str, float], start: float, end: float) -> float:
    """Return the strain between two vertical stresses, under the tangent modulus Eoed (stress / p_ref)^m."""
    power = 1 - soil["m"]
    return float(P_REF / soil["Eoed"] * ((end / P_REF) ** power - (start / P_REF) ** power) / power)


def loop(G0: float, Gur: float, gamma_07: float, amplitude: float, sliders: int = 10) -> tuple[float, float]:
    """Return the secant shear modulus over G0, and the damping ratio, in a cycle of shear strain of +/- `amplitude`.

    The soil is an elastic spring of stiffness `Gur`, in parallel with springs that have sliders, which gives a Masing
    loop. Each of those has the fraction w of G0, and slides at the strain that Cudny and Truty (2020) give.
    """
    w = (1 - Gur / G0) / sliders
    slip_strains = gamma_07 / 0.385 * ((1 - (np.arange(sliders) + 0.5) * w) ** -0.5 - 1)
    stress = Gur / G0 * amplitude + w * np.minimum(slip_strains, amplitude).sum()  # over G0
    area = 4 * w * slip_strains @ np.maximum(amplitude - slip_strains, 0)
    return float(stress / amplitude), float(area / (2 * np.pi * stress * amplitude))
