"""These formulas give the stress in level ground, from its own weight and from vertical loads on its surface.

Under a load, the ground is a uniform, isotropic, elastic half-space, and the load is flexible. The depth z counts down
from the surface, and x counts to the right. Compression is positive.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class PlaneStress(NamedTuple):
    """The stress that a long load adds, in the plane of the cross-section.

    Attributes
    ----------
    vertical
        The vertical stress, in kPa, positive in compression.
    horizontal
        The horizontal stress, in kPa, positive in compression.
    shear
        The shear stress, in kPa. It is positive at points to the right of a downward load.
    """

    vertical: Values
    horizontal: Values
    shear: Values


class PointLoadStress(NamedTuple):
    """The normal stresses that a point load adds. Compression is positive.

    Attributes
    ----------
    vertical
        The vertical stress, in kPa.
    radial
        The horizontal stress along a radius from the load's axis, in kPa.
    hoop
        The horizontal stress at right angles to that radius, in kPa.
    """

    vertical: Values
    radial: Values
    hoop: Values


class Overburden(NamedTuple):
    """The vertical stress from the weight of the ground.

    Attributes
    ----------
    total
        The total vertical stress, in kPa.
    pore_pressure
        The hydrostatic pore pressure, in kPa.
    effective
        The total stress less the pore pressure, in kPa.
    """

    total: float
    pore_pressure: float
    effective: float


def overburden(
    z: float, layers: Sequence[tuple[float, float, float]], water_depth: float = np.inf, water: float = 9.81
) -> Overburden:
    """Return the vertical stress at a depth in level layers, under their own weight.

    Parameters
    ----------
    z
        The depth, in m. It must lie within the layers, because no weight is counted below the last one.
    layers
        For each layer from the top down: its thickness in m, and its unit weights above and below the water table in
        kN/m3.
    water_depth
        The depth zw of the water table, in m. A negative depth means that water stands on the ground. The default
        stands for dry ground.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    Overburden
        The total stress, the pore pressure and the effective stress.

    Notes
    -----
    The water is at rest, and there is no suction above the water table. The sum runs over the soil above z:

        total = sum(gamma thickness) + gamma_w max(-zw, 0),   pore pressure = gamma_w max(z - zw, 0)
    """
    total = water * max(-water_depth, 0)
    top = 0.0
    for thickness, unit_weight, saturated_weight in layers:
        bottom = min(top + thickness, z)
        wet_top = min(max(water_depth, top), bottom)
        total = total + unit_weight * (wet_top - top) + saturated_weight * (bottom - wet_top)
        top = bottom
    pore_pressure = water * max(z - water_depth, 0)
    return Overburden(total, pore_pressure, effective=total - pore_pressure)


def point_load_stress(force: float, r: Values, z: Values, nu: float) -> PointLoadStress:
    """Return the stress that a vertical point load on the surface adds in the ground.

    Parameters
    ----------
    force
        The downward load P, in kN.
    r
        The horizontal distance from the load, in m. It may be an array.
    z
        The depth, in m. It may be an array.
    nu
        The ground's Poisson's ratio.

    Returns
    -------
    PointLoadStress
        The three normal stresses.

    Notes
    -----
    Boussinesq's (1885) solution is for an elastic half-space. With R^2 = r^2 + z^2 and s = P / (2 pi R^2):

        vertical = 3 s (z / R)^3
        radial = s (3 r^2 z / R^3 - (1 - 2 nu) R / (R + z))
        hoop = s (1 - 2 nu) (R / (R + z) - z / R)
    """
    R = np.hypot(r, z)
    s = force / (2 * np.pi * R**2)
    return PointLoadStress(
        vertical=3 * s * (z / R) ** 3,
        radial=s * (3 * r**2 * z / R**3 - (1 - 2 * nu) * R / (R + z)),
        hoop=s * (1 - 2 * nu) * (R / (R + z) - z / R),
    )


def line_load_stress(force: float, x: Values, z: Values) -> PlaneStress:
    """Return the stress that a vertical line load on the surface adds in the ground.

    Parameters
    ----------
    force
        The downward load P, in kN/m.
    x
        The horizontal distance to the right of the load, in m. It may be an array.
    z
        The depth, in m. It may be an array.

    Returns
    -------
    PlaneStress
        The stresses in the cross-section.

    Notes
    -----
    Flamant's (1892) solution is for an elastic half-space in plane strain. It does not depend on the stiffness:

        s = 2 P z / (pi (x^2 + z^2)^2)
        vertical = s z^2,   horizontal = s x^2,   shear = s x z
    """
    s = 2 * force * z / (np.pi * (x**2 + z**2) ** 2)
    return PlaneStress(vertical=s * z**2, horizontal=s * x**2, shear=s * x * z)


def profile_stress(edges: Sequence[float], pressures: Sequence[float], x: Values, z: Values) -> PlaneStress:
    """Return the stress that a long load of any piecewise linear shape adds in the ground.

    Parameters
    ----------
    edges
        The x of each corner of the load's diagram, in m, from left to right. Give an x twice to make a step.
    pressures
        The downward pressure at each corner, in kPa. It is linear between corners, and zero outside them.
    x
        The point's horizontal position, in m. It may be an array.
    z
        The point's depth, in m, above 0. It may be an array.

    Returns
    -------
    PlaneStress
        The stresses in the cross-section.

    Notes
    -----
    Flamant's (1892) solution, `line_load_stress`, is integrated exactly over each straight piece. Let the pressure be
    p + g s at a distance s to the right of the point. With t = atan(s / z) and R^2 = s^2 + z^2, each stress is the
    change of its expression from the piece's left end to its right end:

        vertical:     (p (t + s z / R^2) - g z^3 / R^2) / pi
        horizontal:   (p (t - s z / R^2) + g z (ln(R^2) + z^2 / R^2)) / pi
        shear:        (p z^2 / R^2 - g z (t - s z / R^2)) / pi

    For an embankment this is an approximation, because it neglects the fill's own stiffness.
    """

    def antiderivative(s: Values, p: Values, g: float) -> Values:
        """Return the three expressions above, stacked along the first axis."""
        t = np.arctan2(s, z)
        R2 = s**2 + z**2
        vertical = p * (t + s * z / R2) - g * z**3 / R2
        horizontal = p * (t - s * z / R2) + g * z * (np.log(R2) + z**2 / R2)
        shear = p * z**2 / R2 - g * z * (t - s * z / R2)
        return np.array([vertical, horizontal, shear]) / np.pi

    stress: Values = 0.0
    for left, right, left_pressure, right_pressure in zip(edges, edges[1:], pressures, pressures[1:], strict=False):
        if right > left:
            gradient = (right_pressure - left_pressure) / (right - left)
            pressure_over_point = left_pressure + gradient * (x - left)
            at_right = antiderivative(right - x, pressure_over_point, gradient)
            at_left = antiderivative(left - x, pressure_over_point, gradient)
            stress = stress + at_right - at_left
    return PlaneStress(*stress)


def strip_stress(pressure: float, width: float, x: Values, z: Values) -> PlaneStress:
    """Return the stress that a uniform strip load adds in the ground.

    Parameters
    ----------
    pressure
        The downward pressure q, in kPa.
    width
        The strip's whole width, in m.
    x
        The horizontal distance to the right of the strip's centre, in m. It may be an array.
    z
        The depth, in m, above 0. It may be an array.

    Returns
    -------
    PlaneStress
        The stresses in the cross-section.

    Notes
    -----
    This is Flamant's (1892) solution for an elastic half-space, integrated over the strip. The angles b1 and b2, in
    radians, are atan((x -/+ width / 2) / z). With a = b2 - b1:

        vertical, horizontal = (q / pi) (a +/- sin(a) cos(b1 + b2)),   shear = (q / pi) sin(a) sin(b1 + b2)
    """
    return profile_stress((-width / 2, width / 2), (pressure, pressure), x, z)


def osterberg_factor(slope_width: float, crest_width: float, z: Values) -> Values:
    """Return the influence factor for the vertical stress under an embankment, from the fill on one side of the point.

    Parameters
    ----------
    slope_width
        The horizontal length a of the side slope, in m, above 0.
    crest_width
        The width b of the crest between the point's vertical and the top of that slope, in m.
    z
        The depth below the embankment's base, in m, above 0. It may be an array.

    Returns
    -------
    float or array
        The factor I. Add the factors of both sides, and multiply by the pressure of the full height of fill.

    Notes
    -----
    Osterberg's (1957) factor is for a flexible load on an elastic half-space. The angles are in radians:

        I = ((a + b) atan((a + b) / z) - b atan(b / z)) / (pi a)
    """
    a = slope_width
    b = crest_width
    return ((a + b) * np.arctan((a + b) / z) - b * np.arctan(b / z)) / (np.pi * a)


def rectangle_factor(width: float, length: float, z: Values) -> Values:
    """Return the influence factor for the vertical stress below a corner of a uniformly loaded rectangle.

    Parameters
    ----------
    width, length
        The rectangle's sides B and L, in m.
    z
        The depth, in m, above 0. It may be an array.

    Returns
    -------
    float or array
        The vertical stress divided by the pressure, I. For any other point, add or subtract rectangles that have a
        corner above it.

    Notes
    -----
    Newmark (1935) integrated Boussinesq's solution for an elastic half-space. The angle is in radians:

        m = B / z,   n = L / z,   s = m^2 + n^2 + 1
        I = (m n (s + 1) / (sqrt(s) (s + m^2 n^2)) + atan(m n / sqrt(s))) / (2 pi)
    """
    mn = width * length / z**2
    s = (width**2 + length**2) / z**2 + 1
    return (mn * (s + 1) / (np.sqrt(s) * (s + mn**2)) + np.arctan(mn / np.sqrt(s))) / (2 * np.pi)
