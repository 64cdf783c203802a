"""These formulas give the depth to which slurry can hold a long trench open, mostly by Khasenevich's method.

The net pressure on the trench's face is that of the earth and the groundwater, less that of the slurry. It is positive
toward the trench. A guide wall carries the inward net pressure near the surface. Below the neutral depth the net
pressure is inward again. Khasenevich lets the slurry's weight resist that lower thrust, which is an unconventional
approximation.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fem.analytical.earth_pressure import coulomb
from fem.analytical.stresses import strip_stress
from fem.arrays import Floats, Values

_DEPTH_STEPS = 60000  # gives steps of 5 mm over the default depth of the search


class TrenchSoil(NamedTuple):
    """A level layer of soil beside a slurry trench.

    Attributes
    ----------
    thickness
        The layer's thickness, in m.
    unit_weight
        The unit weight above the water table, in kN/m3.
    buoyant_weight
        The saturated unit weight less that of water, in kN/m3.
    friction
        The friction angle, in degrees.
    cohesion
        The cohesion, in kPa.
    """

    thickness: float
    unit_weight: float
    buoyant_weight: float
    friction: float
    cohesion: float


class TrenchLimit(NamedTuple):
    """The depths that govern a slurry trench.

    Attributes
    ----------
    limit_depth
        The greatest depth at which the trench stands, in m. It is infinite if the slurry holds any depth.
    guide_wall_depth
        The depth to which a guide wall must carry the net pressure, in m. It is infinite if no wall is deep enough.
    neutral_depth
        The depth below which earth and water press harder than the slurry, in m. It is infinite if there is none.
    """

    limit_depth: float
    guide_wall_depth: float
    neutral_depth: float


class GuideWall(NamedTuple):
    """The depth of a trench's guide wall, and the loads on one metre of it.

    Attributes
    ----------
    depth
        The depth at which the slurry's pressure reaches the earth pressure, in m.
    thrust
        The net horizontal force, in kN/m. It acts at a third of `depth` below the surface.
    overhang_load
        The vertical load from the surcharge and the soil above an overhanging wall, in kN/m.
    """

    depth: float
    thrust: float
    overhang_load: float


def khasenevich_depth(A: float, B: float, C: float, neutral_depth: float) -> float:
    """Return a trench's limit depth from the coefficients of Khasenevich's quadratic equation.

    Parameters
    ----------
    A
        The rise of the net pressure per metre of depth, in kN/m3.
    B
        Two thirds of the slurry's unit weight times the trench's width, in kPa.
    C
        The slurry's unit weight times the trench's width and the neutral depth, in kN/m.
    neutral_depth
        The depth h0 below which the net pressure is inward, in m.

    Returns
    -------
    float
        The limit depth Z, in m. It is infinite unless A is above 0.

    Notes
    -----
    The depth t = Z - h0 solves A t^2 = B t + C. A negative discriminant is taken as 0:

        Z = h0 + (B + sqrt(B^2 + 4 A C)) / (2 A)
    """
    if A > 0:
        discriminant = max(B**2 + 4 * A * C, 0)
        return neutral_depth + (B + math.sqrt(discriminant)) / (2 * A)
    return math.inf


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
    """Return the limit depth of a trench that is full of slurry, by Khasenevich's formula for averaged soil.

    Parameters
    ----------
    layers
        The soil layers. Their unit weights gamma and gamma', cohesion c and active coefficient K are averaged by
        thickness.
    width
        The trench's width b, in m.
    slurry
        The slurry's unit weight gamma_f, in kN/m3.
    water_depth
        The depth h1 of the water table, in m. Omit it in dry ground.
    surcharge
        The pressure on the ground beside the trench, in kPa. A tuple gives one for each side; the results of the two
        sides are then averaged.
    inclination
        The trench's angle alpha from the vertical, in degrees.
    footing_stress
        The vertical stress that a nearby footing adds, in kPa. It is added to the surcharge to give q.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    TrenchLimit
        The limit depth, the guide wall's depth z0 and the neutral depth h0.

    Notes
    -----
    K is Coulomb's coefficient for the overhanging face, and K2 is that for the other face. They are equal in a vertical
    trench. The neutral depth is assumed to lie below the water table. `khasenevich_depth` gives the limit depth from:

        z0 = q K / (gamma_f - gamma K)
        h0 = h1 - (q K + (gamma K - gamma_f) h1 - 2 c sqrt(K)) / (gamma_w + gamma' K - gamma_f)
        A = gamma_w + gamma' (K + K2) / 2 - gamma_f
        B = (2/3) gamma_f b / cos(alpha),   C = gamma_f b h0 / cos(alpha)

    In dry ground, h1 and gamma_w are 0, and gamma' is gamma. For layers that differ much, use `trench_limit`.
    """
    if isinstance(surcharge, tuple):
        sides = [
            khasenevich(layers, width, slurry, water_depth, side_surcharge, inclination, footing_stress, water)
            for side_surcharge in surcharge
        ]
        return TrenchLimit(*np.mean(sides, axis=0).tolist())
    alpha = abs(inclination)
    q = surcharge + footing_stress
    properties = []
    for soil in layers:
        overhanging_K = coulomb(soil.friction, back=90 + alpha).active
        other_K = coulomb(soil.friction, back=90 - alpha).active
        properties.append((soil.unit_weight, soil.buoyant_weight, soil.cohesion, overhanging_K, other_K))
    thicknesses = [soil.thickness for soil in layers]
    unit_weight, buoyant_weight, cohesion, K, K2 = np.average(properties, axis=0, weights=thicknesses).tolist()
    if water_depth is None:
        # Dry ground is the same as ground under weightless water.
        water_depth = 0.0
        water = 0.0
        buoyant_weight = unit_weight

    if slurry > unit_weight * K:
        guide_wall_depth = q * K / (slurry - unit_weight * K)
    elif q:
        guide_wall_depth = math.inf
    else:
        guide_wall_depth = 0.0
    net_gradient = water + buoyant_weight * K - slurry  # of the net pressure below the water table, in kPa/m
    if net_gradient <= 0:
        return TrenchLimit(math.inf, guide_wall_depth, math.inf)
    net_at_water_table = q * K + (unit_weight * K - slurry) * water_depth - 2 * cohesion * math.sqrt(K)
    neutral_depth = water_depth - net_at_water_table / net_gradient
    slurry_per_metre = slurry * width / math.cos(math.radians(alpha))  # its weight in each metre of depth, in kPa
    A = water + buoyant_weight * (K + K2) / 2 - slurry
    limit_depth = khasenevich_depth(A, 2 / 3 * slurry_per_metre, slurry_per_metre * neutral_depth, neutral_depth)
    return TrenchLimit(limit_depth, guide_wall_depth, neutral_depth)


def trench_net_pressure(
    z: Values,
    layers: Sequence[TrenchSoil],
    slurry: float,
    water_depth: float | None = None,
    surcharge: float = 0.0,
    strips: Sequence[tuple[float, float, float]] = (),
    freeboard: float = 0.0,
    water: float = 9.81,
) -> Values:
    """Return the pressure of earth and water on a vertical trench's face, less the pressure of the slurry.

    Parameters
    ----------
    z
        The depth, in m. It may be an array.
    layers
        The soil layers, from the top down. The last one continues to any depth.
    slurry
        The slurry's unit weight gamma_f, in kN/m3.
    water_depth
        The depth zw of the water table, in m. Omit it in dry ground.
    surcharge
        A uniform pressure on the ground, in kPa.
    strips
        For each strip load beside the trench: its pressure in kPa, its width in m, and the distance from the face to
        its centre in m.
    freeboard
        The depth zf of the slurry's surface below the ground, in m.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    float or array
        The net pressure p, in kPa, positive toward the trench.

    Notes
    -----
    The earth pressure is Rankine's active one, with the K and c of the layer at z, and no cut-off in tension. The
    vertical effective stress sv includes the surcharge, and the `strip_stress` of each strip:

        p = K sv - 2 c sqrt(K) + gamma_w max(z - zw, 0) - gamma_f max(z - zf, 0)
    """
    z = np.asarray(z, float)
    water_table = np.inf if water_depth is None else water_depth
    tops = np.cumsum([0, *(soil.thickness for soil in layers[:-1])])
    bottoms = [*tops[1:], np.inf]
    below_surface = np.maximum(z, 1e-9)  # a strip's stress is not defined on the surface itself
    vertical_stress = surcharge + sum(strip_stress(*strip, below_surface).vertical for strip in strips)
    for soil, top, bottom in zip(layers, tops, bottoms, strict=True):
        depth_in_layer = np.clip(z, top, bottom)
        dry_thickness = np.clip(water_table, top, depth_in_layer) - top
        wet_thickness = depth_in_layer - top - dry_thickness
        vertical_stress = vertical_stress + soil.unit_weight * dry_thickness + soil.buoyant_weight * wet_thickness

    layer_index = np.searchsorted(tops, z, "right") - 1
    K = np.array([coulomb(soil.friction).active for soil in layers])[layer_index]
    cohesion = np.array([soil.cohesion for soil in layers], float)[layer_index]
    earth_pressure = K * vertical_stress - 2 * cohesion * np.sqrt(K)
    return earth_pressure + water * np.maximum(z - water_table, 0) - slurry * np.maximum(z - freeboard, 0)


def trench_limit(
    net_pressure: Callable[[Floats], Floats], width: float, slurry: float, deepest: float = 300.0
) -> TrenchLimit:
    """Return the limit depth of a vertical slurry trench, by Khasenevich's method for any diagram of net pressure.

    Parameters
    ----------
    net_pressure
        A function from an array of depths in m to the net pressures in kPa, positive toward the trench. It is usually
        built on `trench_net_pressure`.
    width
        The trench's width b, in m.
    slurry
        The slurry's unit weight gamma_f, in kN/m3.
    deepest
        The depth at which the search ends, in m. The results are accurate to 1/60000 of it.

    Returns
    -------
    TrenchLimit
        The limit and neutral depths are infinite if the trench stands down to `deepest`. They are 0 if the net pressure
        is inward at every depth.

    Notes
    -----
    The guide wall carries any inward pressure that starts at the surface. For a deeper trench, P is the resultant of
    the net pressure below its last zero, and zP is the depth of that resultant. The limit is the least depth at which
    the thrust of both faces reaches the weight of the slurry above zP:

        2 P = gamma_f b zP
    """
    edges = np.linspace(0, deepest, _DEPTH_STEPS + 1)
    step = edges[1]
    z = (edges[1:] + edges[:-1]) / 2
    pressure = net_pressure(z)
    if (pressure > 0).all():
        return TrenchLimit(0.0, math.inf, 0.0)
    index = np.arange(len(z))
    slurry_holds = pressure <= 0
    guide_wall_end = int(slurry_holds.argmax())
    guide_wall_depth = float(edges[guide_wall_end])

    # For each depth, find the nearest step above it at which the slurry holds, and sum the pressure from there down.
    last_held = np.maximum.accumulate(np.where(slurry_holds, index, 0))
    force_from_surface = np.cumsum(pressure * step)
    moment_from_surface = np.cumsum(pressure * z * step)
    force = force_from_surface - force_from_surface[last_held]
    moment = moment_from_surface - moment_from_surface[last_held]

    below_guide_wall = (last_held >= guide_wall_end) & (index > guide_wall_end)
    overloaded = 2 * force**2 >= slurry * width * moment  # the limit equation times P, since zP = moment / P
    fails = below_guide_wall & (pressure > 0) & overloaded
    if not fails.any():
        return TrenchLimit(math.inf, guide_wall_depth, math.inf)
    first_failure = fails.argmax()
    return TrenchLimit(float(edges[first_failure + 1]), guide_wall_depth, float(edges[last_held[first_failure] + 1]))


def guide_wall(surcharge: float, K: float, unit_weight: float, slurry: float, inclination: float = 0.0) -> GuideWall:
    """Return the depth of a slurry trench's guide wall, and the loads on it.

    Parameters
    ----------
    surcharge
        The pressure q on the ground beside the trench, in kPa.
    K
        The soil's coefficient of active earth pressure.
    unit_weight
        The soil's unit weight gamma, in kN/m3.
    slurry
        The slurry's unit weight gamma_f, in kN/m3. It must exceed gamma K.
    inclination
        The trench's angle alpha from the vertical, in degrees.

    Returns
    -------
    GuideWall
        The depth z0, the thrust and the load on an overhang.

    Notes
    -----
    Khasenevich's formulas are for soil without cohesion above the water table, and slurry up to the surface:

        z0 = q K / (gamma_f - gamma K),   thrust = q K z0 / 2
        overhang load = (q + gamma z0 / 2) z0 tan(alpha)

    His paper prints cos(alpha) in the last formula, where the geometry gives tan(alpha).
    """
    if slurry <= unit_weight * K:
        raise ValueError("the slurry never outweighs the earth pressure, so no guide wall is deep enough")
    depth = surcharge * K / (slurry - unit_weight * K)
    overhang_width = depth * math.tan(math.radians(abs(inclination)))
    overhang_load = (surcharge + unit_weight * depth / 2) * overhang_width
    return GuideWall(depth, thrust=surcharge * K * depth / 2, overhang_load=overhang_load)


def trench_wedge_safety(depth: float, cohesion: float, unit_weight: float, slurry: float) -> float:
    """Return the factor of safety of a long trench that is full of slurry, in undrained clay.

    Parameters
    ----------
    depth
        The trench's depth H, in m.
    cohesion
        The clay's undrained shear strength c, in kPa.
    unit_weight
        The clay's total unit weight gamma, in kN/m3.
    slurry
        The slurry's unit weight gamma_f, in kN/m3.

    Returns
    -------
    float
        The factor of safety F. It is infinite if the slurry is at least as heavy as the clay.

    Notes
    -----
    Nash and Jones (1963) let a plane wedge slide at 45 degrees. This gives an upper bound on the true factor:

        F = 4 c / (H (gamma - gamma_f))
    """
    if unit_weight > slurry:
        return 4 * cohesion / (depth * (unit_weight - slurry))
    return math.inf
