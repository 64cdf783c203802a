"""These formulas design an embedded retaining wall, and check the floor of its pit against heave.

Most use limit equilibrium. Depths count down from the top of the wall, and forces are for one metre of wall. The module
also has the solution for a beam on springs, which serves for walls and slabs.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.analytical.soil import flow_value
from fem.arrays import Floats, Values

# A wall in sand is sought down to this multiple of the pit's depth, in steps of 1/5000 of that depth.
_DEEPEST_WALL_RATIO = 8
_DEPTH_POINTS = 40001


class WallDesign(NamedTuple):
    """The length and the forces of an embedded wall at limit equilibrium.

    Attributes
    ----------
    length
        The depth from the top of the wall to the toe of a propped wall, or to the pivot of a cantilever, in m.
    moment
        The size of the greatest bending moment, in kNm/m.
    force
        The size of the force in the prop, or of the reaction at a cantilever's pivot, in kN/m.
    """

    length: float
    moment: float
    force: float


def embedded_wall(depth: Values, net_pressure: Values, prop: float | None = None) -> WallDesign:
    """Return the length and the forces of a cantilever or singly propped wall, under any diagram of net pressure.

    Parameters
    ----------
    depth
        Closely spaced, rising depths z, in m, from the top of the wall to below any likely toe.
    net_pressure
        The pressure p at each depth, in kPa: that behind the wall less that in front. It is positive toward the pit.
    prop
        The depth a of the prop, in m. Omit it for a cantilever.

    Returns
    -------
    WallDesign
        The least length L at which the wall is in equilibrium, with no factor of safety.

    Notes
    -----
    A cantilever turns about a pivot near its toe (Blum 1931). A propped wall turns about its prop (free earth support).
    The integrals run from the top to L, by the trapezoidal rule:

        cantilever:   integral of p (L - z) dz = 0
        propped:      integral of p (z - a) dz = 0
        force = |integral of p dz|
    """
    z = np.asarray(depth, float)
    pressure = np.asarray(net_pressure, float)

    def integral_from_top(values: Floats) -> Floats:
        return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(z)))

    shear = integral_from_top(pressure)
    moment = integral_from_top(shear)
    # This is the moment that would overturn a wall that ended at each depth.
    overturning = moment if prop is None else integral_from_top(pressure * (z - prop))
    changes_sign = (overturning[:-1] > 0) & (overturning[1:] <= 0)
    balanced = np.flatnonzero(changes_sign & (z[1:] > (prop or 0)))
    if not len(balanced):
        raise ValueError("the pressures on the wall do not balance within these depths; give greater depths")
    i = balanced[0]
    length = float(z[i] + (z[i + 1] - z[i]) * overturning[i] / (overturning[i] - overturning[i + 1]))
    force = float(np.interp(length, z, shear))
    if prop is not None:
        moment = moment - force * np.maximum(z - prop, 0)
    return WallDesign(length, float(np.abs(moment[: i + 1]).max()), abs(force))


def wall_in_sand(height: float, unit_weight: float, friction: float, prop: float | None = None) -> WallDesign:
    """Return the length and the forces of a smooth cantilever or singly propped wall in dry sand.

    Parameters
    ----------
    height
        The pit's depth H, in m.
    unit_weight
        The sand's unit weight gamma, in kN/m3.
    friction
        The sand's friction angle phi, in degrees.
    prop
        The depth of the prop, in m. Omit it for a cantilever.

    Returns
    -------
    WallDesign
        The design, with no factor of safety. Blum (1931) builds a cantilever 1.2 times as far below the floor as its
        pivot.

    Notes
    -----
    Rankine's pressures are passed to `embedded_wall`, for a wall that is at most 8 H long:

        Kp = tan(45 + phi / 2)^2,   p = gamma (z / Kp - Kp max(z - H, 0))
    """
    z = np.linspace(0, _DEEPEST_WALL_RATIO * height, _DEPTH_POINTS)
    Kp = flow_value(friction)
    net_pressure = unit_weight * (z / Kp - Kp * np.maximum(z - height, 0))
    return embedded_wall(z, net_pressure, prop)


def peck_envelope(height: float, unit_weight: float, friction: float = 0.0, strength: float | None = None) -> float:
    """Return the apparent earth pressure for the design of the struts of a braced pit.

    Parameters
    ----------
    height
        The pit's depth H, in m.
    unit_weight
        The soil's unit weight gamma, in kN/m3.
    friction
        The friction angle phi of a sand, in degrees. It is ignored if `strength` is given.
    strength
        The undrained shear strength su of a clay, in kPa. Omit it in sand.

    Returns
    -------
    float
        The greatest pressure p of the envelope, in kPa.

    Notes
    -----
    Peck's (1969) envelopes bound measured strut loads. They are not the true pressure on the wall:

        sand:   p = 0.65 gamma H tan(45 - phi / 2)^2
        clay:   p = max(gamma H - 4 su, 0.3 gamma H)

    The factor 0.3 is the middle of his range for stiff clay, which is 0.2 to 0.4.
    """
    if strength is None:
        return 0.65 * unit_weight * height / flow_value(friction)
    return max(unit_weight * height - 4 * strength, 0.3 * unit_weight * height)


def terzaghi_heave(
    height: float, width: float, unit_weight: float, strength: float, surcharge: float = 0.0, firm: float = math.inf
) -> float:
    """Return the factor of safety against heave of the floor of a long pit in clay, by Terzaghi's method.

    Parameters
    ----------
    height, width
        The pit's depth H and whole width B, in m.
    unit_weight
        The clay's total unit weight gamma, in kN/m3.
    strength
        The clay's undrained shear strength su, in kPa.
    surcharge
        The pressure q on the ground beside the pit, in kPa.
    firm
        The depth D from the floor down to firm ground, in m. The default stands for deep clay.

    Returns
    -------
    float
        The factor of safety F. It is infinite if shear alone holds up the soil beside the pit.

    Notes
    -----
    Terzaghi (1943) treats a block of soil beside the pit, of width B1, as a footing at the level of the floor. The
    method suits pits that are wider than they are deep, and neglects the wall below the floor:

        B1 = min(B / sqrt(2), D),   F = 5.7 su / (gamma H + q - su H / B1)
    """
    block_width = min(width / math.sqrt(2), firm)
    driving_pressure = unit_weight * height + surcharge - strength * height / block_width
    if driving_pressure > 0:
        return 5.7 * strength / driving_pressure
    return math.inf


def bjerrum_eide(height: float, width: float, unit_weight: float, strength: float, surcharge: float = 0.0) -> float:
    """Return the factor of safety against heave of the floor of a long pit in clay, by Bjerrum and Eide's method.

    Parameters
    ----------
    height, width
        The pit's depth H and whole width B, in m.
    unit_weight
        The clay's total unit weight gamma, in kN/m3.
    strength
        The clay's undrained shear strength su, in kPa.
    surcharge
        The pressure q on the ground beside the pit, in kPa.

    Returns
    -------
    float
        The factor of safety F.

    Notes
    -----
    Bjerrum and Eide (1956) treat the pit as a deep footing that is unloaded, with Skempton's bearing factor. The clay
    must be deep, and the wall below the floor is neglected:

        Nc = min(5 (1 + 0.2 H / B), 7.5),   F = Nc su / (gamma H + q)
    """
    Nc = min(5 * (1 + 0.2 * height / width), 7.5)
    return Nc * strength / (unit_weight * height + surcharge)


class BeamOnSprings(NamedTuple):
    """The response of a beam on springs, at each point.

    Attributes
    ----------
    deflection
        The movement in the direction of the force, in m.
    moment
        The bending moment, in kNm. It is positive when the face opposite the force is in tension.
    """

    deflection: Values
    moment: Values


def hetenyi(force: float, EI: float, subgrade: float, x: Values, at_end: bool = False) -> BeamOnSprings:
    """Return the deflection and the moment of a long beam on elastic springs, under one transverse force.

    Parameters
    ----------
    force
        The force P, in kN. For a wall or a slab, give this and the next two for a strip that is one metre wide.
    EI
        The beam's bending stiffness, in kNm2.
    subgrade
        The spring stiffness k for one metre of beam, in kN/m2. It is the subgrade modulus times the beam's width.
    x
        The distance from the force, in m. It may be an array.
    at_end
        Whether the force acts at a free end of the beam. Otherwise it is far from both ends.

    Returns
    -------
    BeamOnSprings
        The deflection w and the moment M.

    Notes
    -----
    Hetenyi's (1946) solutions hold if the beam goes on for more than about pi / lambda from the force. The springs act
    in tension too. With lambda = (k / (4 EI))^(1/4) and t = lambda |x|:

        far from the ends:   w = P lambda / (2 k) exp(-t) (cos(t) + sin(t))
                             M = P / (4 lambda) exp(-t) (cos(t) - sin(t))
        at an end:           w = 2 P lambda / k exp(-t) cos(t)
                             M = -P / lambda exp(-t) sin(t)
    """
    lambda_ = (subgrade / (4 * EI)) ** 0.25
    t = lambda_ * np.abs(x)
    decay = np.exp(-t)
    if at_end:
        deflection = 2 * force * lambda_ / subgrade * decay * np.cos(t)
        moment = -force / lambda_ * decay * np.sin(t)
    else:
        deflection = force * lambda_ / (2 * subgrade) * decay * (np.cos(t) + np.sin(t))
        moment = force / (4 * lambda_) * decay * (np.cos(t) - np.sin(t))
    return BeamOnSprings(deflection, moment)
