"""Index properties and strength. Water contents and other shares are fractions, not per cent."""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class Phases(NamedTuple):
    water_content: float
    density: float
    dry_density: float
    void_ratio: float
    porosity: float
    saturation: float
    saturated_density: float


class Strength(NamedTuple):
    cohesion: float
    friction: float


class CriticalState(NamedTuple):
    p: float
    q: float


def phases(volume: float, mass: float, dry_mass: float, grain_density: float, water_density: float = 1.0) -> Phases:
    """In any consistent units; g and cm3 by default."""
    w, e = mass / dry_mass - 1, grain_density * volume / dry_mass - 1
    return Phases(
        w,
        mass / volume,
        dry_mass / volume,
        e,
        e / (1 + e),
        w * grain_density / (e * water_density),
        (grain_density + e * water_density) / (1 + e),
    )


def zero_air_voids_density(water_content: Values, grain_density: float, water_density: float = 1.0) -> Values:
    return water_density / (water_density / grain_density + water_content)


def plasticity_class(liquid_limit: float, plastic_limit: float) -> str:
    """CL, CH, ML or MH on Casagrande's chart."""
    clay = liquid_limit - plastic_limit >= 0.73 * (liquid_limit - 0.2)
    return ("C" if clay else "M") + ("H" if liquid_limit >= 0.5 else "L")


def relative_density(void_ratio: Values, loosest: float, densest: float) -> Values:
    return (loosest - void_ratio) / (loosest - densest)


def fit_direct_shear(normal: Values, shear: Values) -> Strength:
    """Coulomb's line, by least squares."""
    slope, intercept = np.polyfit(normal, shear, 1)
    return Strength(float(intercept), math.degrees(math.atan(slope)))


def fit_triaxial(confining: Values, deviator: Values) -> Strength:
    """By least squares on the deviator at failure."""
    slope, intercept = np.polyfit(confining, deviator, 1)
    root = math.sqrt(1 + slope)
    return Strength(float(intercept / (2 * root)), 2 * math.degrees(math.atan(root)) - 90)


def failure_stress(minor: Values, cohesion: float, friction: float) -> Values:
    """The major principal stress at Mohr-Coulomb failure."""
    root = math.tan(math.radians(45 + friction / 2))
    return minor * root**2 + 2 * cohesion * root


def unconfined_strength(intact: float, remoulded: float) -> tuple[float, float]:
    """Undrained strength and sensitivity, from two unconfined compression tests."""
    return intact / 2, intact / remoulded


def cam_clay_end_state(
    p0: float, preconsolidation: float, M: float, lambda_: float, kappa: float, drained: bool
) -> CriticalState:
    """Where triaxial compression from an isotropic `p0` ends, in Modified Cam-clay."""
    p = 3 * p0 / (3 - M) if drained else p0 * (preconsolidation / (2 * p0)) ** (1 - kappa / lambda_)
    return CriticalState(p, M * p)
