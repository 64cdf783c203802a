"""These formulas give the forces in a tunnel that crosses a fault, when the ground on one side is offset.

The tunnel is an elastic beam or bar on springs, and the ground is the same on both sides. EI and EA are the stiffnesses
of the whole tube. A spring stiffness is the force on one metre of tunnel for one metre of movement, in kN/m2.
"""

import math

from fem.analytical.lengthwise import Bending


def fault_bending(EI: float, springs: float, offset: float) -> Bending:
    """Return the greatest moment and shear force in a tunnel whose ground is offset across its axis.

    Parameters
    ----------
    EI
        The tube's bending stiffness, in kNm2.
    springs
        The spring stiffness K across the axis, in kN/m2.
    offset
        The movement d of one side of the fault relative to the other, in m.

    Returns
    -------
    Bending
        The shear V is greatest at the fault, and the moment M at a distance pi / (4 beta) to each side.

    Notes
    -----
    This is Hetenyi's (1946) solution for an endless beam on linear springs:

        beta = (K / (4 EI))^(1/4)
        M = EI beta^2 d exp(-pi / 4) / sqrt(2),   V = EI beta^3 d
    """
    beta = (springs / (4 * EI)) ** 0.25
    moment = EI * beta**2 * offset * math.exp(-math.pi / 4) / math.sqrt(2)
    return Bending(moment, shear=EI * beta**3 * offset)


def fault_axial_force(EA: float, springs: float, offset: float, length: float, friction: float = math.inf) -> float:
    """Return the axial force at the fault, in a tunnel whose ground is offset along its axis.

    Parameters
    ----------
    EA
        The tube's axial stiffness, in kN.
    springs
        The spring stiffness K along the axis, in kN/m2.
    offset
        The movement d of one side of the fault away from the other, in m.
    length
        The length L of tunnel on each side of the fault, in m. Both ends are free.
    friction
        The force f on one metre of tunnel at which the springs slip, in kN/m. With the default they never slip.

    Returns
    -------
    float
        The axial force N, in kN, with the sign of the offset.

    Notes
    -----
    This is the exact solution for a bar on elastic, perfectly plastic springs. While d / 2 is at most f / K:

        eta = sqrt(K / EA),   N = EA eta (d / 2) tanh(eta L)

    Under a greater offset, the springs slip over a length s beside the fault. It is at most L, and follows from:

        Ne = EA eta (f / K) tanh(eta (L - s))
        d / 2 = f / K + s (Ne + f s / 2) / EA,   N = Ne + f s
    """
    from scipy.optimize import brentq

    if offset < 0:
        return -fault_axial_force(EA, springs, -offset, length, friction)
    eta = math.sqrt(springs / EA)
    yield_movement = friction / springs
    if offset / 2 <= yield_movement:
        return EA * eta * offset / 2 * math.tanh(eta * length)

    def elastic_force(slip_length: float) -> float:
        """Return Ne, the axial force where the slipping length ends, in kN."""
        return EA * eta * yield_movement * math.tanh(eta * (length - slip_length))

    def excess_movement(slip_length: float) -> float:
        """Return the movement at the fault that a slipping length needs, less half of the offset, in m."""
        mean_force = elastic_force(slip_length) + friction * slip_length / 2
        return yield_movement + slip_length * mean_force / EA - offset / 2

    slips_everywhere = excess_movement(length) <= 0
    slip_length = length if slips_everywhere else brentq(excess_movement, 0, length)
    return elastic_force(slip_length) + friction * slip_length
