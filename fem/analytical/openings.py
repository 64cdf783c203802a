"""These formulas give the stress and the movement around a deep circular opening, in elastic or Mohr-Coulomb ground.

The ground is uniform, weightless and endless, and it is in plane strain. Compression is positive.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.analytical.soil import flow_value
from fem.arrays import Values


class Kirsch(NamedTuple):
    """The stress and the movement at points around a circular opening in elastic ground.

    Attributes
    ----------
    radial
        The radial stress, in kPa, positive in compression.
    hoop
        The hoop (tangential) stress, in kPa, positive in compression.
    inward_movement
        The movement toward the centre that the excavation causes, in m.
    """

    radial: Values
    hoop: Values
    inward_movement: Values


class PlasticOpening(NamedTuple):
    """The extent of yielding around a circular opening, and the movement of its wall.

    Attributes
    ----------
    plastic_radius
        The outer radius of the yielded ground, in m. It is the opening's radius if nothing yields.
    inward_movement
        The movement of the wall toward the centre, in m.
    """

    plastic_radius: float
    inward_movement: float


def kirsch(radius: float, horizontal: float, vertical: float, G: float, nu: float, r: Values, angle: Values) -> Kirsch:
    """Return the stress and the movement around an unsupported circular opening in elastic ground.

    Parameters
    ----------
    radius
        The opening's radius a, in m.
    horizontal, vertical
        The initial stresses sh and sv, in kPa, positive in compression.
    G
        The ground's shear modulus, in kPa.
    nu
        The ground's Poisson's ratio.
    r
        The point's distance from the centre, in m, at least `radius`. It may be an array.
    angle
        The point's angle theta from the horizontal, in degrees. It may be an array.

    Returns
    -------
    Kirsch
        The total stresses after excavation, and the movement that the excavation causes.

    Notes
    -----
    Kirsch's (1898) solution holds for a deep opening in plane strain:

        p = (sh + sv) / 2,   q = (sh - sv) / 2 cos(2 theta),   k = (a / r)^2
        radial = p (1 - k) + q (1 - 4 k + 3 k^2)
        hoop = p (1 + k) - q (1 + 3 k^2)
        movement = r k (p + q (4 (1 - nu) - k)) / (2 G)
    """
    k = (radius / r) ** 2
    p = (horizontal + vertical) / 2
    q = (horizontal - vertical) / 2 * np.cos(2 * np.radians(angle))
    return Kirsch(
        radial=p * (1 - k) + q * (1 - 4 * k + 3 * k**2),
        hoop=p * (1 + k) - q * (1 + 3 * k**2),
        inward_movement=r * k * (p + q * (4 * (1 - nu) - k)) / (2 * G),
    )


def plastic_opening(
    radius: float,
    stress: float,
    G: float,
    nu: float,
    cohesion: float,
    friction: float,
    dilation: float = 0.0,
    residual: tuple[float, float] | None = None,
    support: float = 0.0,
) -> PlasticOpening:
    """Return the plastic radius and the wall's movement of a circular opening in Mohr-Coulomb ground.

    Parameters
    ----------
    radius
        The opening's radius a, in m.
    stress
        The initial stress p0, equal in all directions, in kPa.
    G
        The ground's shear modulus, in kPa.
    nu
        The ground's Poisson's ratio.
    cohesion
        The peak cohesion c, in kPa.
    friction
        The peak friction angle phi, in degrees. It must be above 0.
    dilation
        The dilation angle psi, in degrees.
    residual
        The cohesion in kPa and the friction angle in degrees, above 0, to which the strength drops as soon as the
        ground yields. Omit it for perfectly plastic ground.
    support
        The pressure ps on the opening's wall, in kPa.

    Returns
    -------
    PlasticOpening
        The plastic radius R and the wall's movement u.

    Notes
    -----
    This is Salencon's (1969) solution, extended to brittle ground. The stress along the opening's axis is assumed to
    stay the intermediate principal stress. With N(x) = tan(45 + x / 2)^2, the ground yields if ps is below:

        pcr = (2 p0 - 2 c sqrt(N(phi))) / (N(phi) + 1)

    Otherwise u = a (p0 - ps) / (2 G). In the plastic zone, with the residual strength, n = N(phi), h = c / tan(phi),
    and the radius rho counted in units of a:

        radial + h = (ps + h) rho^(n - 1),   hoop + h = n (radial + h)
        R / a = ((pcr + h) / (ps + h))^(1 / (n - 1))

    The flow rule has beta = N(psi). With the changes dr and dh of the radial and hoop stress from p0:

        I = integral from 1 to R / a of rho^beta ((1 - nu - beta nu) dr + (beta (1 - nu) - nu) dh)
        u = a ((p0 - pcr) (R / a)^(1 + beta) - I) / (2 G)
    """
    from scipy.integrate import quad

    peak_flow_value = flow_value(friction)
    critical_pressure = (2 * stress - 2 * cohesion * math.sqrt(peak_flow_value)) / (peak_flow_value + 1)
    if support >= critical_pressure:
        return PlasticOpening(radius, (stress - support) * radius / (2 * G))
    residual_cohesion, residual_friction = residual or (cohesion, friction)
    n = flow_value(residual_friction)
    h = residual_cohesion / math.tan(math.radians(residual_friction))
    beta = flow_value(dilation)
    radius_ratio = ((critical_pressure + h) / (support + h)) ** (1 / (n - 1))

    def elastic_strain_term(rho: float) -> float:
        """Return the integrand of I, in kPa, at `rho` times the opening's radius."""
        shifted_radial = (support + h) * rho ** (n - 1)
        radial_change = shifted_radial - h - stress
        hoop_change = n * shifted_radial - h - stress
        return rho**beta * ((1 - nu - beta * nu) * radial_change + (beta * (1 - nu) - nu) * hoop_change)

    integral = quad(elastic_strain_term, 1, radius_ratio)[0]
    boundary_term = (stress - critical_pressure) * radius_ratio ** (1 + beta)
    return PlasticOpening(radius * radius_ratio, radius * (boundary_term - integral) / (2 * G))
