"""These curves give a soil's shear modulus and damping under cyclic shear, against the amplitude of the strain.

The modulus is the secant G divided by its small-strain value Gmax. Strains and damping ratios are fractions in every
argument and result. The plasticity index alone is in per cent.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values

# Vucetic and Dobry's curves have a row for each plasticity index, and a column for each strain.
_CHART_STRAINS = 10.0 ** np.arange(-5.5, -1.9, 0.5)
_CHART_PLASTICITY_INDICES = (0, 15, 30, 50, 100, 200)
_CHART_MODULUS = np.array(
    [
        [1, 0.96, 0.88, 0.70, 0.47, 0.26, 0.11, 0.03],
        [1, 0.99, 0.94, 0.81, 0.64, 0.41, 0.22, 0.10],
        [1, 1, 0.98, 0.90, 0.75, 0.53, 0.35, 0.17],
        [1, 1, 1, 0.95, 0.84, 0.67, 0.47, 0.25],
        [1, 1, 1, 0.98, 0.92, 0.81, 0.63, 0.37],
        [1, 1, 1, 1, 0.96, 0.89, 0.75, 0.53],
    ]
)
_CHART_DAMPING_PERCENT = np.array(
    [
        [1, 1, 3, 5.4, 9.8, 15, 20.3, 24],
        [1, 1, 2.6, 4.5, 7.5, 11.6, 16, 20],
        [1, 1, 2.1, 3.8, 5.9, 8.8, 12.5, 16.9],
        [1, 1, 1.8, 2.9, 4.3, 6.2, 9.5, 13.5],
        [1, 1, 1.5, 2, 2.9, 4.1, 6.5, 9.8],
        [1, 1, 1.3, 1.6, 2.1, 3, 4.8, 8.1],
    ]
)

_ATMOSPHERE = 101.325  # kPa
_CURVATURE = 0.919  # Darendeli's exponent on the strain ratio
_LEAST_STRAIN_RATIO = 1e-4  # below this, rounding spoils the formula for Masing's damping


class Softening(NamedTuple):
    """A soil's stiffness and damping at each amplitude of shear strain.

    Attributes
    ----------
    modulus
        The ratio G / Gmax of the secant shear modulus to its small-strain value.
    damping
        The damping ratio, as a fraction of critical damping.
    """

    modulus: Values
    damping: Values


def _hysteretic_damping(x: Values) -> Values:
    """Return Darendeli's term (G / Gmax)^0.1 Dm, in per cent, at `x` times the reference strain."""
    # Masing's rule gives D1 for a plain hyperbola. The cubic adjusts it to Darendeli's curvature.
    D1 = 100 / np.pi * (4 * (x + 1) * (x - np.log1p(x)) / x**2 - 2)
    masing_damping = 1.0222 * D1 - 0.0067618 * D1**2 + 6.152e-5 * D1**3
    return (1 + x**_CURVATURE) ** -0.1 * masing_damping


def _strain_ratio_at_peak_damping() -> float:
    """Return the multiple of the reference strain beyond which Darendeli's damping would fall."""
    ratios = np.geomspace(1, 1e3, 600)
    return float(ratios[_hysteretic_damping(ratios).argmax()])


_PEAK_DAMPING_STRAIN_RATIO = _strain_ratio_at_peak_damping()


def darendeli(
    strain: Values,
    plasticity_index: Values = 0.0,
    OCR: Values = 1.0,
    mean_stress: Values = 101.325,
    frequency: float = 1.0,
    cycles: float = 10.0,
) -> Softening:
    """Return a soil's modulus ratio and damping at a shear strain, by Darendeli's curves.

    Parameters
    ----------
    strain
        The amplitude of the engineering shear strain, as a fraction. This and the next three may be arrays.
    plasticity_index
        The plasticity index PI, in per cent.
    OCR
        The overconsolidation ratio.
    mean_stress
        The mean effective stress, in kPa.
    frequency
        The frequency f of the loading, in Hz.
    cycles
        The number N of cycles.

    Returns
    -------
    Softening
        G / Gmax and the damping ratio D.

    Notes
    -----
    Darendeli (2001) fitted these curves to tests on sands, silts and clays. In his equations, strain and damping are in
    per cent, and s is the mean stress in atmospheres:

        x = strain / ((0.0352 + 0.001 PI OCR^0.3246) s^0.3483)
        G / Gmax = 1 / (1 + x^0.919)
        Dmin = (0.8005 + 0.0129 PI OCR^-0.1069) s^-0.2889 (1 + 0.2919 ln(f))
        D1 = (100 / pi) (4 (x + 1) (x - ln(1 + x)) / x^2 - 2)
        Dm = 1.0222 D1 - 0.0067618 D1^2 + 6.152e-5 D1^3
        D = Dmin + (0.6329 - 0.00566 ln(N)) (G / Gmax)^0.1 Dm

    At large strains the damping is held at its peak, where the equations would let it fall.
    """
    s = np.asarray(mean_stress) / _ATMOSPHERE
    reference_strain_percent = (0.0352 + 0.001 * plasticity_index * OCR**0.3246) * s**0.3483
    x = np.maximum(100 * np.abs(strain) / reference_strain_percent, _LEAST_STRAIN_RATIO)
    frequency_factor = 1 + 0.2919 * math.log(frequency)
    least_damping = (0.8005 + 0.0129 * plasticity_index * OCR**-0.1069) * s**-0.2889 * frequency_factor
    cycle_factor = 0.6329 - 0.00566 * math.log(cycles)
    damping_percent = least_damping + cycle_factor * _hysteretic_damping(np.minimum(x, _PEAK_DAMPING_STRAIN_RATIO))
    return Softening(modulus=1 / (1 + x**_CURVATURE), damping=damping_percent / 100)


def tabled_curves(strain: Values, strains: Values, modulus: Values, damping: Values) -> Softening:
    """Return a soil's modulus ratio and damping at a shear strain, from a table of your own.

    Parameters
    ----------
    strain
        The amplitude of the engineering shear strain at which to read the table, as a fraction. It may be an array.
    strains
        The table's strains, as positive, rising fractions.
    modulus
        The ratio G / Gmax at each of `strains`.
    damping
        The damping ratio at each of `strains`, as a fraction.

    Returns
    -------
    Softening
        G / Gmax and the damping ratio.

    Notes
    -----
    The table is interpolated linearly in the logarithm of strain. Beyond its ends, the end values are used.
    """
    log_strain = np.log(np.maximum(np.abs(strain), 1e-12))
    log_strains = np.log(strains)
    return Softening(np.interp(log_strain, log_strains, modulus), np.interp(log_strain, log_strains, damping))


def vucetic_dobry(strain: Values, plasticity_index: float = 0.0) -> Softening:
    """Return a soil's modulus ratio and damping at a shear strain, by Vucetic and Dobry's charts.

    Parameters
    ----------
    strain
        The amplitude of the engineering shear strain, as a fraction. It may be an array.
    plasticity_index
        The plasticity index, in per cent.

    Returns
    -------
    Softening
        G / Gmax and the damping ratio.

    Notes
    -----
    Vucetic and Dobry's (1991) charts are taken second-hand, as pyStrata tabulates them. They cover strains from 3.2e-6
    to 0.01, and plasticity indices from 0 to 200; beyond those, the end values are used. Interpolation is linear in the
    plasticity index and in the logarithm of strain.
    """
    # Interpolating each row of an identity matrix gives the weight of each of the chart's curves.
    identity = np.eye(len(_CHART_PLASTICITY_INDICES))
    weights = np.array([np.interp(plasticity_index, _CHART_PLASTICITY_INDICES, row) for row in identity])
    return tabled_curves(strain, _CHART_STRAINS, weights @ _CHART_MODULUS, weights @ _CHART_DAMPING_PERCENT / 100)
