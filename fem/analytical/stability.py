"""These formulas give the stability of two simple slopes in uniform soil: an endless slope, and a cut of one height."""

import math


def infinite_slope_safety(slope: float, depth: float, unit_weight: float, cohesion: float, friction: float) -> float:
    """Return the factor of safety of an endless slope, against sliding on a plane that is parallel to its surface.

    Parameters
    ----------
    slope
        The slope's angle beta to the horizontal, in degrees.
    depth
        The vertical depth z of the slip plane, in m.
    unit_weight
        The soil's unit weight gamma, in kN/m3.
    cohesion
        The cohesion c, in kPa.
    friction
        The friction angle phi, in degrees.

    Returns
    -------
    float
        The factor of safety F.

    Notes
    -----
    The strength on the plane is divided by the shear stress there. There is no pore pressure:

        F = 2 c / (gamma z sin(2 beta)) + tan(phi) / tan(beta)
    """
    cohesion_part = 2 * cohesion / (unit_weight * depth * math.sin(math.radians(2 * slope)))
    friction_part = math.tan(math.radians(friction)) / math.tan(math.radians(slope))
    return cohesion_part + friction_part


def taylor_height(cohesion: float, unit_weight: float, stability_number: float = 3.85) -> float:
    """Return the height at which a slope in uniform soil fails on a circle.

    Parameters
    ----------
    cohesion
        The cohesion c, in kPa.
    unit_weight
        The soil's unit weight gamma, in kN/m3.
    stability_number
        The number Ns = gamma H / c at failure, from Taylor's chart. Without friction it is 3.85 for a vertical cut, and
        5.52 for a slope flatter than 53 degrees on deep clay.

    Returns
    -------
    float
        The critical height Hc, in m.

    Notes
    -----
    Taylor's (1937) chart is for a slope with no seepage and no tension crack:

        Hc = Ns c / gamma
    """
    return stability_number * cohesion / unit_weight
