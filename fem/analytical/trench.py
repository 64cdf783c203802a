"""Stability of a slurry trench."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.analytical.stability import coulomb


class TrenchSoil(NamedTuple):
    thickness: float
    unit_weight: float  # above the water table
    buoyant_weight: float
    friction: float
    cohesion: float


class TrenchLimit(NamedTuple):
    limit_depth: float  # infinite if the slurry always outweighs earth and water
    guide_wall_depth: float
    neutral_depth: float


def khasenevich_depth(A: float, B: float, C: float, neutral_depth: float) -> float:
    """The root of the method's quadratic."""
    return neutral_depth + (B + math.sqrt(max(B**2 + 4 * A * C, 0))) / (2 * A) if A > 0 else math.inf


def khasenevich(
    layers: Sequence[TrenchSoil],
    width: float,
    slurry: float,
    water_depth: float | None = None,
    surcharge: float | tuple[float, float] = 0.0,
    inclination: float = 0.0,
    footing_stress: float = 0.0,
    water: float = 9.81,
) -> TrenchLimit:
    """Khasenevich's limit depth, in which the slurry's weight resists the net thrust below the neutral depth.

    Layers are averaged by thickness. Two surcharges give the mean of the two sides. `footing_stress` is the vertical
    stress that a footing nearby adds. `inclination` is from the vertical; `water_depth` is None in dry ground.
    """
    if isinstance(surcharge, tuple):
        sides = [
            khasenevich(layers, width, slurry, water_depth, q, inclination, footing_stress, water) for q in surcharge
        ]
        return TrenchLimit(*np.mean(sides, axis=0).tolist())
    lean, q = abs(inclination), surcharge + footing_stress
    dry, buoyant, cohesion, K, other = np.average(
        [
            (
                s.unit_weight,
                s.buoyant_weight,
                s.cohesion,
                *(coulomb(s.friction, back=90 + side).active for side in (lean, -lean)),
            )
            for s in layers
        ],
        axis=0,
        weights=[s.thickness for s in layers],
    ).tolist()
    if water_depth is None:
        water_depth, water, buoyant = 0.0, 0.0, dry
    guide = q * K / (slurry - dry * K) if slurry > dry * K else math.inf if q else 0.0
    gain = water + buoyant * K - slurry
    if gain <= 0:
        return TrenchLimit(math.inf, guide, math.inf)
    neutral = water_depth - (q * K + (dry * K - slurry) * water_depth - 2 * cohesion * math.sqrt(K)) / gain
    weight = slurry * width / math.cos(math.radians(lean))
    A = water + buoyant * (K + other) / 2 - slurry
    return TrenchLimit(khasenevich_depth(A, 2 / 3 * weight, weight * neutral, neutral), guide, neutral)


def trench_wedge_safety(depth: float, cohesion: float, unit_weight: float, slurry: float) -> float:
    """Nash and Jones (1963): a plane wedge in undrained clay, which is an upper bound."""
    return 4 * cohesion / (depth * (unit_weight - slurry)) if unit_weight > slurry else math.inf
