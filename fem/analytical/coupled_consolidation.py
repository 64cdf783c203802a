"""These are exact solutions of Biot's theory, in which the soil's deformation and the flow of its water are coupled.

The soil is linear elastic, uniform and saturated. The solutions serve as benchmarks for a consolidation analysis.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.analytical.consolidation import constrained_modulus
from fem.arrays import Floats, Values

_SERIES_TERMS = 300  # the terms decay fast, except just after loading


def _roots(equation: Callable[[float], float], lower: Floats, upper: Floats) -> Floats:
    """Return the root of `equation` between each pair of lower and upper bounds."""
    from scipy.optimize import brentq

    return np.array([brentq(equation, low, high) for low, high in zip(lower, upper, strict=True)])


def sealed_cell_pressure(load: float, E: float, nu: float, water_modulus: float, porosity: float) -> float:
    """Return the excess pore pressure in a confined, undrained sample whose water is compressible.

    Parameters
    ----------
    load
        The vertical stress q that is added, in kPa.
    E
        Young's modulus of the soil skeleton, in kPa.
    nu
        Poisson's ratio of the soil skeleton.
    water_modulus
        The bulk modulus Kw of the pore water, in kPa.
    porosity
        The porosity n, as a fraction.

    Returns
    -------
    float
        The excess pore pressure u, in kPa.

    Notes
    -----
    The water and the skeleton lose the same volume, and the grains are incompressible. With the skeleton's constrained
    modulus Eoed:

        u = q / (1 + n Eoed / Kw)
    """
    return load / (1 + porosity * constrained_modulus(E, nu) / water_modulus)


class Mandel(NamedTuple):
    """The state of the sample in Mandel's problem, at each time.

    Attributes
    ----------
    centre_pressure
        The excess pore pressure at the sample's centre, in kPa.
    strain
        The vertical strain, positive in compression.
    """

    centre_pressure: Values
    strain: Values


def mandel(
    time: Values,
    half_width: float,
    stress: float,
    K: float,
    G: float,
    mobility: float,
    biot: float = 1.0,
    storage: float = 0.0,
) -> Mandel:
    """Solve Mandel's problem: a long sample that drains at its sides is squeezed between smooth rigid plates.

    Parameters
    ----------
    time
        The time t since the load was applied, in s. It may be an array.
    half_width
        Half the sample's width, w, in m.
    stress
        The mean vertical stress q under the plates, in kPa.
    K
        The drained bulk modulus, in kPa.
    G
        The shear modulus, in kPa.
    mobility
        The permeability divided by the unit weight of water, in m2/(kPa s).
    biot
        Biot's coefficient alpha. It is 1 for incompressible grains.
    storage
        The inverse S of Biot's modulus, in 1/kPa. It is 0 for incompressible water and grains.

    Returns
    -------
    Mandel
        The pressure at the centre, which rises before it falls, and the strain.

    Notes
    -----
    This is Mandel's (1953) plane-strain solution, as Cheng and Detournay (1988) extended it to compressible water and
    grains. The drained and undrained Poisson's ratios are nu and nu_u, and the sums run over 300 roots a:

        B = alpha / (K S + alpha^2),   cv = mobility / (S + alpha^2 / (K + 4 G / 3))
        tan(a) = a (1 - nu) / (nu_u - nu)
        T = exp(-a^2 cv t / w^2) sin(a) / (a - sin(a) cos(a))
        pressure = (2/3) q B (1 + nu_u) sum(T (1 - cos(a)))
        strain = (q / G) ((1 - nu) / 2 - (1 - nu_u) sum(T cos(a)))
    """
    undrained_compressibility = storage / (K * storage + biot**2)  # the inverse of the undrained bulk modulus
    nu = (3 * K - 2 * G) / (6 * K + 2 * G)
    nu_u = (3 - 2 * G * undrained_compressibility) / (6 + 2 * G * undrained_compressibility)
    skempton_B = biot / (K * storage + biot**2)
    cv = mobility / (storage + biot**2 / (K + 4 * G / 3))

    def root_equation(a: float) -> float:
        return math.sin(a) - (1 - nu) / (nu_u - nu) * a * math.cos(a)

    lower = np.pi * np.arange(_SERIES_TERMS) + 1e-6  # the offset leaves out the trivial root a = 0
    a = _roots(root_equation, lower, lower + np.pi / 2)
    decay = np.exp(-np.multiply.outer(time, a**2) * cv / half_width**2)
    terms = decay * np.sin(a) / (a - np.sin(a) * np.cos(a))
    pressure = 2 / 3 * stress * skempton_B * (1 + nu_u) * (terms @ (1 - np.cos(a)))
    strain = stress / G * ((1 - nu) / 2 - (1 - nu_u) * (terms @ np.cos(a)))
    return Mandel(pressure, strain)


def cryer_pressure(time_factor: Values, nu: float) -> Values:
    """Return the pore pressure at the centre of a sphere that is loaded all round and drains at its surface.

    Parameters
    ----------
    time_factor
        The time factor T = cv t / R^2, where R is the sphere's radius. It may be an array.
    nu
        The drained Poisson's ratio, below 0.5.

    Returns
    -------
    float or array
        The excess pore pressure u divided by the load q. It rises above 1 before it falls.

    Notes
    -----
    Cryer's (1963) solution holds for incompressible water and grains. The sum runs over 299 roots a:

        eta = (1 - nu) / (1 - 2 nu),   (1 - eta a^2 / 2) tan(a) = a
        u / q = sum(exp(-a^2 T) eta (sin(a) - a) / (eta a cos(a) / 2 + (eta - 1) sin(a)))
    """
    eta = (1 - nu) / (1 - 2 * nu)

    def root_equation(a: float) -> float:
        return (1 - eta * a**2 / 2) * math.sin(a) - a * math.cos(a)

    upper = np.pi * np.arange(1, _SERIES_TERMS)
    a = _roots(root_equation, upper - np.pi + 0.05, upper)  # the offset leaves out the trivial root a = 0
    amplitudes = eta * (np.sin(a) - a) / (eta * a * np.cos(a) / 2 + (eta - 1) * np.sin(a))
    return np.exp(-np.multiply.outer(time_factor, a**2)) @ amplitudes
