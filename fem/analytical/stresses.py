"""Stress in an elastic half-space, and under self-weight. z is depth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class PlaneStress(NamedTuple):
    vertical: Values
    horizontal: Values
    shear: Values


class PointLoadStress(NamedTuple):
    vertical: Values
    radial: Values
    hoop: Values


class Overburden(NamedTuple):
    total: float
    pore_pressure: float
    effective: float


def overburden(
    z: float, layers: Sequence[tuple[float, float, float]], water_depth: float = np.inf, water: float = 9.81
) -> Overburden:
    """Vertical stress under (thickness, unit weight, saturated unit weight) layers. A negative water depth ponds."""
    total, top = water * max(-water_depth, 0), 0.0
    for thickness, dry, wet in layers:
        bottom = min(top + thickness, z)
        table = min(max(water_depth, top), bottom)
        total, top = total + dry * (table - top) + wet * (bottom - table), bottom
    pressure = water * max(z - water_depth, 0)
    return Overburden(total, pressure, total - pressure)


def point_load_stress(force: float, r: Values, z: Values, nu: float) -> PointLoadStress:
    """Boussinesq (1885)."""
    R = np.hypot(r, z)
    unit = force / (2 * np.pi * R**2)
    return PointLoadStress(
        3 * unit * (z / R) ** 3,
        unit * (3 * r**2 * z / R**3 - (1 - 2 * nu) * R / (R + z)),
        unit * (1 - 2 * nu) * (R / (R + z) - z / R),
    )


def line_load_stress(force: float, x: Values, z: Values) -> PlaneStress:
    """Flamant (1892)."""
    unit = 2 * force * z / (np.pi * (x**2 + z**2) ** 2)
    return PlaneStress(unit * z**2, unit * x**2, unit * x * z)


def profile_stress(edges: Sequence[float], pressures: Sequence[float], x: Values, z: Values) -> PlaneStress:
    """Under a pressure that is linear between `edges`: Flamant's solution, integrated."""

    def integral(s: Values, level: Values, slope: float) -> Values:
        # The pressure is level + slope * s, at s to the right of the point.
        angle, r2 = np.arctan2(s, z), s**2 + z**2
        return (
            np.array(
                [
                    level * (angle + s * z / r2) - slope * z**3 / r2,
                    level * (angle - s * z / r2) + slope * z * (np.log(r2) + z**2 / r2),
                    level * z**2 / r2 - slope * z * (angle - s * z / r2),
                ]
            )
            / np.pi
        )

    total: Values = 0.0
    for a, b, pa, pb in zip(edges, edges[1:], pressures, pressures[1:], strict=False):
        if b > a:
            slope = (pb - pa) / (b - a)
            total = total + integral(b - x, pa + slope * (x - a), slope) - integral(a - x, pa + slope * (x - a), slope)
    return PlaneStress(*total)


def strip_stress(pressure: float, width: float, x: Values, z: Values) -> PlaneStress:
    """Under a uniform strip centred on x = 0."""
    return profile_stress((-width / 2, width / 2), (pressure, pressure), x, z)


def osterberg_factor(slope_width: float, crest_width: float, z: Values) -> Values:
    """Osterberg (1957): vertical stress over the fill's pressure, from the fill on one side of the point."""
    a, b = slope_width, crest_width
    return ((a + b) * np.arctan((a + b) / z) - b * np.arctan(b / z)) / (np.pi * a)


def rectangle_factor(width: float, length: float, z: Values) -> Values:
    """Newmark (1935): vertical stress over the pressure, below a corner."""
    mn, s = width * length / z**2, (width**2 + length**2) / z**2 + 1
    return (mn * (s + 1) / (np.sqrt(s) * (s + mn**2)) + np.arctan(mn / np.sqrt(s))) / (2 * np.pi)
