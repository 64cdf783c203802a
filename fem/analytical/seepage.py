"""These formulas give a soil's permeability, the discharge of steady seepage, and the safety of a pit's floor.

The soil is saturated and follows Darcy's law. A head is a total head in m, unless it is called a pressure head. A
discharge under a long structure is for one metre of its length.
"""

import math

import numpy as np

from fem.arrays import Values


def darcy_discharge(k: float, head_loss: float, length: float, area: float = 1.0) -> float:
    """Return the discharge through a uniform column of soil.

    Parameters
    ----------
    k
        The permeability, in m/s.
    head_loss
        The loss of head h along the column, in m.
    length
        The column's length L, in m.
    area
        The column's cross-section A, in m2.

    Returns
    -------
    float
        The discharge Q, in m3/s.

    Notes
    -----
    Darcy's law holds for laminar flow:

        Q = k A h / L
    """
    return k * head_loss * area / length


def layered_permeability(thickness: Values, k: Values) -> tuple[float, float]:
    """Return the equivalent permeabilities of a stack of parallel layers.

    Parameters
    ----------
    thickness
        The thickness H of each layer, in m.
    k
        The permeability of each layer, in m/s.

    Returns
    -------
    tuple of float
        The permeability along the layers, and that across them, in m/s.

    Notes
    -----
    The layers share one gradient in flow along them, and one discharge in flow across them:

        along = sum(k H) / sum(H),   across = sum(H) / sum(H / k)
    """
    along = np.average(k, weights=thickness)
    across = 1 / np.average(1 / np.asarray(k), weights=thickness)
    return float(along), float(across)


def hazen_permeability(d10: float, coefficient: float = 100.0) -> float:
    """Estimate the permeability of a clean sand from its grain size.

    Parameters
    ----------
    d10
        The effective grain size, which 10 % of the mass passes, in m.
    coefficient
        Hazen's coefficient C, in 1/(cm s): from about 70 in dense sand to 120 in loose sand.

    Returns
    -------
    float
        The permeability k, in m/s.

    Notes
    -----
    Hazen's empirical formula is written in centimetres, and the function converts to them and back:

        k in cm/s = C (d10 in cm)^2
    """
    return 0.01 * coefficient * (100 * d10) ** 2


def falling_head_permeability(
    pipe_area: float, area: float, length: float, time: float, first: float, last: float
) -> float:
    """Return the permeability that a falling-head test measures.

    Parameters
    ----------
    pipe_area
        The cross-section a of the standpipe, in m2.
    area
        The cross-section A of the sample, in m2.
    length
        The length L of the sample, in m.
    time
        The time t between the two readings, in s.
    first, last
        The heads h1 and h2 across the sample at the first and the last reading, in m.

    Returns
    -------
    float
        The permeability k, in m/s.

    Notes
    -----
    Darcy's law, for a sample that does not change its volume, gives:

        k = a L ln(h1 / h2) / (A t)
    """
    return pipe_area * length * math.log(first / last) / (area * time)


def confined_well_discharge(
    k: float, thickness: float, radii: tuple[float, float], heads: tuple[float, float]
) -> float:
    """Return the steady discharge of a well in a confined aquifer.

    Parameters
    ----------
    k
        The aquifer's permeability, in m/s.
    thickness
        The aquifer's thickness b, in m.
    radii
        Two distances (r1, r2) from the well's axis, in m.
    heads
        The heads (h1, h2) at those distances, in m.

    Returns
    -------
    float
        The discharge Q, in m3/s, positive for pumping out.

    Notes
    -----
    Thiem's (1906) formula holds for a well that passes through the whole of a uniform aquifer:

        Q = 2 pi k b (h2 - h1) / ln(r2 / r1)
    """
    return 2 * math.pi * k * thickness * (heads[1] - heads[0]) / math.log(radii[1] / radii[0])


def unconfined_well_discharge(k: float, radii: tuple[float, float], heads: tuple[float, float]) -> float:
    """Return the steady discharge of a well in an aquifer that has a free water table.

    Parameters
    ----------
    k
        The aquifer's permeability, in m/s.
    radii
        Two distances (r1, r2) from the well's axis, in m.
    heads
        The water levels (h1, h2) at those distances, in m above the impermeable base.

    Returns
    -------
    float
        The discharge Q, in m3/s, positive for pumping out.

    Notes
    -----
    Dupuit's (1863) formula holds for a well that reaches the level base of a uniform aquifer:

        Q = pi k (h2^2 - h1^2) / ln(r2 / r1)
    """
    return math.pi * k * (heads[1] ** 2 - heads[0] ** 2) / math.log(radii[1] / radii[0])


def dam_discharge(k: float, length: float, upstream: float, downstream: float) -> float:
    """Return the discharge through a rectangular dam on an impermeable base.

    Parameters
    ----------
    k
        The dam's permeability, in m/s.
    length
        The distance L between the dam's two vertical faces, in m.
    upstream, downstream
        The water levels h1 and h2 at those faces, in m above the base.

    Returns
    -------
    float
        The discharge q for one metre of dam, in m2/s.

    Notes
    -----
    Charny (1951) proved Dupuit's formula to be exact, if no water flows above the water table:

        q = k (h1^2 - h2^2) / (2 L)
    """
    return k * (upstream**2 - downstream**2) / (2 * length)


def flow_net_discharge(k: float, head_loss: float, channels: float, drops: float) -> float:
    """Return the discharge that a flow net shows.

    Parameters
    ----------
    k
        The permeability, in m/s.
    head_loss
        The whole loss of head h, in m.
    channels
        The number Nf of flow channels.
    drops
        The number Nd of equal drops in head.

    Returns
    -------
    float
        The discharge q for one metre of length, in m2/s.

    Notes
    -----
    The net must have square cells, in uniform isotropic soil:

        q = k h Nf / Nd
    """
    return k * head_loss * channels / drops


def sheet_pile_discharge(k: float, head_loss: float, depth: float, thickness: float) -> float:
    """Return the discharge under a single sheet pile wall in a level layer on an impermeable base.

    Parameters
    ----------
    k
        The layer's permeability, in m/s.
    head_loss
        The difference h between the water levels on the two sides, in m.
    depth
        The depth s to which the wall reaches into the layer, in m.
    thickness
        The layer's thickness T, in m.

    Returns
    -------
    float
        The discharge q for one metre of wall, in m2/s.

    Notes
    -----
    Conformal mapping gives the exact solution for a thin wall in an endless, uniform, isotropic layer. K(m) is the
    complete elliptic integral of the first kind, with the parameter m:

        m = sin(pi s / (2 T))^2,   q = k h K(1 - m) / (2 K(m))
    """
    from scipy.special import ellipk

    m = math.sin(math.pi * depth / (2 * thickness)) ** 2
    return float(k * head_loss * ellipk(1 - m) / (2 * ellipk(m)))


def critical_gradient(specific_gravity: float, void_ratio: float) -> float:
    """Return the upward hydraulic gradient at which a sand loses all its effective stress and boils.

    Parameters
    ----------
    specific_gravity
        The density of the grains over that of water, Gs.
    void_ratio
        The void ratio e.

    Returns
    -------
    float
        The critical gradient ic.

    Notes
    -----
    The seepage force equals the soil's buoyant weight:

        ic = (Gs - 1) / (1 + e)
    """
    return (specific_gravity - 1) / (1 + void_ratio)


def boiling_safety(critical: float, head_loss: float, embedment: float) -> float:
    """Return the factor of safety against boiling of the floor of a sheet-piled pit.

    Parameters
    ----------
    critical
        The critical gradient ic, from `critical_gradient`.
    head_loss
        The height h of the water table outside the pit above the floor, in m.
    embedment
        The depth D of the wall below the floor, in m.

    Returns
    -------
    float
        The factor of safety F.

    Notes
    -----
    The gradient i is the mean along the shortest path, down the wall and up again. It is not the local exit gradient:

        i = h / (h + 2 D),   F = ic / i
    """
    return critical * (head_loss + 2 * embedment) / head_loss


def uplift_safety(unit_weight: float, thickness: float, pressure_head: float, water: float = 9.81) -> float:
    """Return the factor of safety against uplift of a clay floor by the water pressure in an aquifer below it.

    Parameters
    ----------
    unit_weight
        The total unit weight gamma of the clay, in kN/m3.
    thickness
        The thickness D of the clay below the floor, in m.
    pressure_head
        The pressure head H at the underside of the clay, in m.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    float
        The factor of safety F.

    Notes
    -----
    Only the clay's weight resists. Shear on its sides is neglected, which is on the safe side in a narrow pit:

        F = gamma D / (gamma_w H)
    """
    return unit_weight * thickness / (water * pressure_head)


def prism_safety(buoyant_weight: float, embedment: float, excess_head: float, water: float = 9.81) -> float:
    """Return the factor of safety against heave of Terzaghi's prism of soil beside a sheet pile wall.

    Parameters
    ----------
    buoyant_weight
        The buoyant unit weight gamma' of the soil, in kN/m3.
    embedment
        The depth D of the wall below the floor, in m. The prism is D deep and D / 2 wide.
    excess_head
        The mean head ha on the prism's base, above the head at the floor, in m. Half of the whole loss of head is an
        estimate on the safe side.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    float
        The factor of safety F.

    Notes
    -----
    The prism's buoyant weight is divided by the excess water pressure on its base:

        F = gamma' D / (gamma_w ha)

    Unconfirmed: the textbook that was followed describes the prism in words only, and gives no formula.
    """
    return buoyant_weight * embedment / (water * excess_head)
