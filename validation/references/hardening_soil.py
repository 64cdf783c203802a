"""Paths of the Hardening Soil model without cohesion, from its equations (Schanz et al. 1999; Benz 2007)."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fem.arrays import Floats

P_REF, RF = 100.0, 0.9


def triaxial(soil: dict[str, float], dilation: float, cell: float) -> tuple[Floats, Floats, Floats]:
    """Return q in kPa, the axial strain and the volume strain of a drained test in which only the cone yields.

    The plastic shear strain is gamma = 2 q / (Ei (1 - Rf q / qf)) - 2 q / Eur. The plastic volume strain follows Rowe's
    rule, d(ev) = -sin(psi_m) d(gamma), and the plastic axial strain is (gamma + ev) / 2.
    """
    sin_phi, sin_psi = np.sin(np.radians([soil["friction"], dilation]))
    scale = (cell / P_REF) ** soil["m"]
    Ei, Eur, qf = 2 * soil["E50"] / (2 - RF) * scale, soil["Eur"] * scale, 2 * cell * sin_phi / (1 - sin_phi)
    q = np.linspace(0, qf, 20001)
    gamma = 2 * q / (Ei * (1 - RF * q / qf)) - 2 * q / Eur
    mobilised, critical = q / (q + 2 * cell), (sin_phi - sin_psi) / (1 - sin_phi * sin_psi)
    rowe = np.maximum((mobilised - critical) / (1 - mobilised * critical), 0) * (mobilised >= 0.75 * sin_phi)
    plastic_volume = -cumulative_trapezoid(rowe, gamma, initial=0)
    return q, q / Eur + (gamma + plastic_volume) / 2, (1 - 2 * soil["nu"]) * q / Eur + plastic_volume


def oedometer(soil: dict[str, float], start: float, end: float) -> float:
    """Return the strain between two vertical stresses, under the tangent modulus Eoed (stress / p_ref)^m."""
    power = 1 - soil["m"]
    return float(P_REF / soil["Eoed"] * ((end / P_REF) ** power - (start / P_REF) ** power) / power)


def loop(G0: float, Gur: float, gamma_07: float, amplitude: float, sliders: int = 10) -> tuple[float, float]:
    """Return the secant modulus over G0, and the damping ratio, of a Masing loop of springs with sliders.

    Each spring has the share w of G0, and slides at the strain that Cudny and Truty (2020) give.
    """
    w = (1 - Gur / G0) / sliders
    lengths = gamma_07 / 0.385 * ((1 - (np.arange(sliders) + 0.5) * w) ** -0.5 - 1)
    stress = Gur / G0 * amplitude + w * np.minimum(lengths, amplitude).sum()
    area = 4 * w * lengths @ np.maximum(amplitude - lengths, 0)
    return float(stress / amplitude), float(area / (2 * np.pi * stress * amplitude))
