"""These formulas give the strength and stiffness of a jointed rock mass, and its response to a circular opening.

The strength is the generalised Hoek-Brown criterion. GSI is the Geological Strength Index, which runs from about 10 in
crushed rock to 100 in intact rock. Compression is positive.
"""

import math
from typing import NamedTuple

from fem.analytical.openings import PlasticOpening
from fem.analytical.soil import flow_value


class HoekBrown(NamedTuple):
    """The dimensionless constants of the criterion s1 = s3 + sci (mb s3 / sci + s)^a.

    Here s1 and s3 are the principal stresses at failure, and sci is the intact rock's uniaxial compressive strength.

    Attributes
    ----------
    mb
        The frictional constant of the rock mass. It is mi in intact rock.
    s
        The cohesive constant. It is 1 in intact rock.
    a
        The exponent. It is 0.5 in intact rock.
    """

    mb: float
    s: float
    a: float


def hoek_brown(GSI: float, mi: float, disturbance: float = 0.0) -> HoekBrown:
    """Return the Hoek-Brown constants of a jointed rock mass.

    Parameters
    ----------
    GSI
        The Geological Strength Index, up to 100.
    mi
        The Hoek-Brown constant of the intact rock.
    disturbance
        The factor D for damage by blasting and stress relief, from 0 (none) to 1.

    Returns
    -------
    HoekBrown
        The constants of the criterion s1 = s3 + sci (mb s3 / sci + s)^a, where sci is the intact uniaxial strength.

    Notes
    -----
    The formulas of Hoek, Carranza-Torres and Corkum (2002) hold where joints are close enough for the mass to be
    isotropic:

        mb = mi exp((GSI - 100) / (28 - 14 D))
        s = exp((GSI - 100) / (9 - 3 D))
        a = 1/2 + (exp(-GSI / 15) - exp(-20 / 3)) / 6
    """
    return HoekBrown(
        mb=mi * math.exp((GSI - 100) / (28 - 14 * disturbance)),
        s=math.exp((GSI - 100) / (9 - 3 * disturbance)),
        a=0.5 + (math.exp(-GSI / 15) - math.exp(-20 / 3)) / 6,
    )


def rock_mass_modulus(GSI: float, disturbance: float = 0.0, intact: float | None = None) -> float:
    """Estimate the Young's modulus of a jointed rock mass.

    Parameters
    ----------
    GSI
        The Geological Strength Index, up to 100.
    disturbance
        The factor D for damage by blasting and stress relief, from 0 (none) to 1.
    intact
        The Young's modulus Ei of the intact rock, in kPa, if it is known.

    Returns
    -------
    float
        The modulus E of the rock mass, in kPa.

    Notes
    -----
    Hoek and Diederichs (2006) fitted these formulas to field tests:

        with Ei:      E = Ei (0.02 + (1 - D / 2) / (1 + exp((60 + 15 D - GSI) / 11)))
        without Ei:   E = 100 GPa (1 - D / 2) / (1 + exp((75 + 25 D - GSI) / 11))
    """
    if intact is None:
        return 1e8 * (1 - disturbance / 2) / (1 + math.exp((75 + 25 * disturbance - GSI) / 11))
    return intact * (0.02 + (1 - disturbance / 2) / (1 + math.exp((60 + 15 * disturbance - GSI) / 11)))


def hoek_brown_opening(
    radius: float,
    stress: float,
    G: float,
    nu: float,
    intact: float,
    constants: tuple[float, float, float],
    dilation: float = 0.0,
    support: float = 0.0,
) -> PlasticOpening:
    """Return the plastic radius and the wall's movement of a circular opening in Hoek-Brown rock.

    Parameters
    ----------
    radius
        The opening's radius r0, in m.
    stress
        The initial stress p0, equal in all directions, in kPa.
    G
        The shear modulus of the rock mass, in kPa.
    nu
        The Poisson's ratio of the rock mass.
    intact
        The uniaxial compressive strength sci of the intact rock, in kPa.
    constants
        The constants (mb, s, a), from `hoek_brown`.
    dilation
        The dilation angle, in degrees.
    support
        The pressure ps on the opening's wall, in kPa.

    Returns
    -------
    PlasticOpening
        The plastic radius R and the wall's movement.

    Notes
    -----
    Carranza-Torres's (2004) solution holds for a deep opening in perfectly plastic rock, in plane strain. With
    S(p) = mb p / sci + s, the rock yields if ps is below the pressure pcr:

        2 (p0 - pcr) = sci S(pcr)^a
        S(radial)^(1 - a) = S(ps)^(1 - a) + (1 - a) mb ln(r / r0),   hoop = radial + sci S(radial)^a

    R is the radius r at which the radial stress reaches pcr. The movement is integrated as in `plastic_opening`.
    """
    from scipy.integrate import quad
    from scipy.optimize import brentq

    mb, s, a = constants
    beta = flow_value(dilation)

    def S(radial_stress: float) -> float:
        """Return the dimensionless confinement in the Hoek-Brown criterion."""
        return mb * radial_stress / intact + s

    def overstress(wall_pressure: float) -> float:
        """Return the elastic stress difference at the wall less the rock's strength, in kPa."""
        return 2 * (stress - wall_pressure) - intact * S(wall_pressure) ** a

    if overstress(support) <= 0:
        return PlasticOpening(radius, (stress - support) * radius / (2 * G))
    critical_pressure = brentq(overstress, support, stress)
    wall_term = S(support) ** (1 - a)
    radius_ratio = math.exp((S(critical_pressure) ** (1 - a) - wall_term) / ((1 - a) * mb))

    def elastic_strain_term(rho: float) -> float:
        """Return the integrand of the movement, in kPa, at `rho` times the opening's radius."""
        confinement = (wall_term + (1 - a) * mb * math.log(rho)) ** (1 / (1 - a))
        radial_change = (confinement - s) * intact / mb - stress
        hoop_change = radial_change + intact * confinement**a
        return rho**beta * ((1 - nu - beta * nu) * radial_change + (beta * (1 - nu) - nu) * hoop_change)

    integral = quad(elastic_strain_term, 1, radius_ratio)[0]
    boundary_term = (stress - critical_pressure) * radius_ratio ** (1 + beta)
    return PlasticOpening(radius * radius_ratio, radius * (boundary_term - integral) / (2 * G))
