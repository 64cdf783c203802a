"""A circular opening in an endless medium, in plane strain."""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class Kirsch(NamedTuple):
    radial: Values
    hoop: Values
    inward_movement: Values


class PlasticOpening(NamedTuple):
    plastic_radius: float
    inward_movement: float


def kirsch(radius: float, horizontal: float, vertical: float, G: float, nu: float, r: Values, angle: Values) -> Kirsch:
    """Kirsch (1898), at `angle` from the horizontal. The movement is that caused by the excavation."""
    ratio, mean = (radius / r) ** 2, (horizontal + vertical) / 2
    wave = (horizontal - vertical) / 2 * np.cos(2 * np.radians(angle))
    return Kirsch(
        mean * (1 - ratio) + wave * (1 - 4 * ratio + 3 * ratio**2),
        mean * (1 + ratio) - wave * (1 + 3 * ratio**2),
        r * ratio * (mean + wave * (4 * (1 - nu) - ratio)) / (2 * G),
    )


def flow_value(angle: float) -> float:
    return math.tan(math.radians(45 + angle / 2)) ** 2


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
    """Salencon (1969) in Mohr-Coulomb ground; with a `residual` (cohesion, friction), its brittle-plastic extension.

    The axial stress is taken to stay the intermediate one. Friction angles must be above 0.
    """
    from scipy.integrate import quad

    peak, beta = flow_value(friction), flow_value(dilation)
    first_yield = (2 * stress - 2 * cohesion * math.sqrt(peak)) / (peak + 1)
    if support >= first_yield:
        return PlasticOpening(radius, (stress - support) * radius / (2 * G))
    cohesion, friction = residual or (cohesion, friction)
    n, shift = flow_value(friction), cohesion / math.tan(math.radians(friction))
    reach = ((first_yield + shift) / (support + shift)) ** (1 / (n - 1))

    def elastic(r: float) -> float:
        shifted = (support + shift) * r ** (n - 1)
        radial, hoop = shifted - shift - stress, n * shifted - shift - stress
        return r**beta * ((1 - nu - beta * nu) * radial + (beta * (1 - nu) - nu) * hoop)

    movement = (stress - first_yield) * reach ** (1 + beta) - quad(elastic, 1, reach)[0]
    return PlasticOpening(radius * reach, radius * movement / (2 * G))
