"""These formulas give the earth pressure on a rigid retaining wall: at rest, active and passive.

A coefficient K turns the vertical effective stress into the pressure on the wall. The active pressure is the least,
when the wall moves away from the soil. The passive pressure is the greatest, when the wall pushes into the soil.
"""

import math
from typing import NamedTuple


class EarthPressure(NamedTuple):
    """The two limiting coefficients of earth pressure.

    Attributes
    ----------
    active
        The coefficient Ka, for a wall that moves away from the soil.
    passive
        The coefficient Kp, for a wall that pushes into the soil.
    """

    active: float
    passive: float


class Thrust(NamedTuple):
    """The resultant of the earth pressure on a wall.

    Attributes
    ----------
    force
        The force on one metre of wall, in kN/m.
    height
        The height of its line of action above the wall's base, in m.
    """

    force: float
    height: float


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def jaky_at_rest(friction: float) -> float:
    """Estimate the coefficient of earth pressure at rest.

    Parameters
    ----------
    friction
        The effective friction angle phi, in degrees.

    Returns
    -------
    float
        The coefficient K0: the horizontal effective stress over the vertical one.

    Notes
    -----
    Jaky's empirical formula holds for normally consolidated soil under level ground:

        K0 = 1 - sin(phi)
    """
    return 1 - _sin(friction)


def rankine(friction: float, slope: float = 0.0) -> EarthPressure:
    """Return Rankine's coefficients of earth pressure on a vertical wall.

    Parameters
    ----------
    friction
        The friction angle phi, in degrees.
    slope
        The angle beta at which the ground rises behind the wall, in degrees. It must not exceed `friction`.

    Returns
    -------
    EarthPressure
        Ka and Kp. The thrust on a wall of height H is K gamma H^2 / 2, and is parallel to the ground surface.

    Notes
    -----
    Rankine's (1857) solution is for soil without cohesion, all of which is at failure:

        r = sqrt(sin(phi)^2 - sin(beta)^2)
        Ka = cos(beta) (cos(beta) - r) / (cos(beta) + r),   Kp = cos(beta) (cos(beta) + r) / (cos(beta) - r)

    Under level ground the wall is smooth, and these become tan(45 -/+ phi / 2)^2.
    """
    cos_beta = _sin(90 - slope)
    r = math.sqrt(_sin(friction) ** 2 - _sin(slope) ** 2)
    return EarthPressure(
        active=cos_beta * (cos_beta - r) / (cos_beta + r), passive=cos_beta * (cos_beta + r) / (cos_beta - r)
    )


def coulomb(friction: float, wall_friction: float = 0.0, back: float = 90.0, slope: float = 0.0) -> EarthPressure:
    """Return Coulomb's coefficients of earth pressure on a rough, leaning wall.

    Parameters
    ----------
    friction
        The soil's friction angle phi, in degrees.
    wall_friction
        The friction angle delta between the soil and the wall, in degrees.
    back
        The angle theta from the horizontal to the wall's back, measured at its foot through the soil, in degrees. It is
        90 for a vertical wall, and more if the soil lies over the back.
    slope
        The angle beta at which the ground rises behind the wall, in degrees. Its size must not exceed `friction`.

    Returns
    -------
    EarthPressure
        Ka and Kp. The thrust on a wall of vertical height H is K gamma H^2 / 2, at delta to the wall's normal. Kp is
        infinite if no plane wedge can slide.

    Notes
    -----
    Coulomb's (1776) method finds the critical plane wedge in soil without cohesion. With s = 1 for Ka, and -1 for Kp:

        r = sqrt(sin(phi + delta) sin(phi - s beta) / (sin(theta + s delta) sin(theta - beta)))
        K = sin(theta - s phi)^2 / (sin(theta)^2 sin(theta + s delta) (1 + s r)^2)

    Ka is close to the true value. Kp is unsafely high on a rough wall, where `rough_wall` is the better choice.
    """

    def coefficient(s: int) -> float:
        """Return Ka for s = 1, or Kp for s = -1."""
        wall_term = _sin(back + s * wall_friction)
        r = math.sqrt(_sin(friction + wall_friction) * _sin(friction - s * slope) / (wall_term * _sin(back - slope)))
        if s * r > -1:
            return _sin(back - s * friction) ** 2 / (_sin(back) ** 2 * wall_term * (1 + s * r) ** 2)
        return math.inf

    return EarthPressure(active=coefficient(1), passive=coefficient(-1))


def rough_wall(friction: float, roughness: float) -> tuple[float, float]:
    """Return the coefficients K and Kc of the limit pressure on a rough vertical wall, under level ground.

    Parameters
    ----------
    friction
        The friction angle phi, in degrees: positive for the passive pressure, and negative for the active one.
    roughness
        The ratio R = tan(delta) / tan(phi), where delta is the wall's friction angle. It is also the wall's adhesion
        over the soil's cohesion. It runs from 0 to 1.

    Returns
    -------
    tuple of float
        K and Kc. The pressure normal to the wall is K times the vertical effective stress, plus Kc times the cohesion
        if it is passive, or minus Kc times the cohesion if it is active.

    Notes
    -----
    This is the stress field of Lancellotta (2002), which Eurocode 7 also gives in its annex C. A smooth wall has
    Rankine's values. In these equations the angles are in radians, and delta and r have the sign of phi:

        r = sqrt(sin(phi)^2 - sin(delta)^2),   2 theta = asin(sin(delta) / sin(phi)) + delta
        K = cos(delta) (cos(delta) + r) / (1 - sin(phi)) exp(2 theta tan(phi)),   Kc = (K - 1) / tan(phi)

    Without friction, K = 1 and Kc = 1 + sqrt(1 - R^2) + asin(R).
    """
    if not friction:
        return 1.0, 1 + math.sqrt(1 - roughness**2) + math.asin(roughness)
    phi = math.radians(friction)
    delta = math.atan(roughness * math.tan(phi))
    # The principal stress turns through theta between the ground surface and the wall.
    two_theta = math.asin(min(math.sin(delta) / math.sin(phi), 1.0)) + delta
    r = math.copysign(math.sqrt(max(math.sin(phi) ** 2 - math.sin(delta) ** 2, 0.0)), phi)
    K = math.cos(delta) * (math.cos(delta) + r) / (1 - math.sin(phi)) * math.exp(two_theta * math.tan(phi))
    return K, (K - 1) / math.tan(phi)


def earth_thrust(K: float, unit_weight: float, height: float, cohesion: float = 0.0, passive: bool = False) -> Thrust:
    """Return the resultant earth pressure on a wall, and the height at which it acts.

    Parameters
    ----------
    K
        The coefficient of earth pressure.
    unit_weight
        The soil's unit weight gamma, in kN/m3.
    height
        The wall's height H, in m.
    cohesion
        The soil's cohesion c, in kPa.
    passive
        Whether the pressure is passive, so that cohesion adds to it. Otherwise cohesion reduces it.

    Returns
    -------
    Thrust
        The force P and its height.

    Notes
    -----
    Rankine's pressure is integrated over a wall in uniform soil, with no water and no surcharge:

        Pw = K gamma H^2 / 2,   Pc = 2 c H sqrt(K) if passive, and -2 c H sqrt(K) if active
        P = Pw + Pc,   height = H (Pw / 3 + Pc / 2) / P

    The active thrust counts the tension near the top. It is too low if the soil cracks there.
    """
    weight_part = K * unit_weight * height**2 / 2
    cohesion_sign = 1 if passive else -1
    cohesion_part = cohesion_sign * 2 * cohesion * height * math.sqrt(K)
    force = weight_part + cohesion_part
    return Thrust(force, height * (weight_part / 3 + cohesion_part / 2) / force)
