"""These formulas give the stiffness of a tunnel lining that has joints, and the elastic stresses in a lining.

In the cross-section the lining is a ring, whose properties and forces are for one metre of tunnel. Along the axis it is
a tube, whose properties and forces are for the whole section.
"""

import math
from typing import NamedTuple


def muir_wood_inertia(inertia: float, segments: int, joint_inertia: float = 0.0) -> float:
    """Return the second moment of area of a continuous ring that bends like a ring of segments.

    Parameters
    ----------
    inertia
        The second moment of area I of a segment, in m4/m.
    segments
        The number n of segments in the ring. The formula is for more than four.
    joint_inertia
        The second moment of area Ij at a joint, in m4/m.

    Returns
    -------
    float
        The equivalent second moment of area Ie, in m4/m.

    Notes
    -----
    Muir Wood's (1975) empirical rule is:

        Ie = Ij + (4 / n)^2 I
    """
    return joint_inertia + (4 / segments) ** 2 * inertia


def jointed_ring_inertia(inertia: float, share: float = 0.5) -> float:
    """Return the second moment of area of a ring of segments, as a fixed fraction of that of a continuous ring.

    Parameters
    ----------
    inertia
        The second moment of area of the continuous ring, in m4/m.
    share
        The fraction that the jointed ring keeps, from 0.3 to 0.95.

    Returns
    -------
    float
        The product of `share` and `inertia`, in m4/m.

    Notes
    -----
    Monsees and Hansmire take one half. Paul gives the range of 0.3 to 0.95.
    """
    if not 0.3 <= share <= 0.95:
        raise ValueError("the share of the continuous ring's inertia must be from 0.3 to 0.95")
    return share * inertia


def fibre_stresses(thrust: float, moment: float, thickness: float) -> tuple[float, float]:
    """Return the hoop stresses at the two faces of a lining.

    Parameters
    ----------
    thrust
        The hoop force N, in kN/m, positive in compression.
    moment
        The bending moment M, in kNm/m, of either sign.
    thickness
        The lining's thickness t, in m.

    Returns
    -------
    tuple of float
        The least and the greatest stress, in kPa, positive in compression.

    Notes
    -----
    The section is rectangular, elastic and uncracked:

        stress = N / t -/+ 6 |M| / t^2
    """
    axial_stress = thrust / thickness
    bending_stress = 6 * abs(moment) / thickness**2
    return axial_stress - bending_stress, axial_stress + bending_stress


class SegmentalLining(NamedTuple):
    """The lengthwise stiffness of a tunnel whose rings are bolted together.

    Attributes
    ----------
    neutral_angle
        The angle theta, in radians, that places a joint's neutral axis: at sin(theta) times the radius from the centre,
        toward the compressed side.
    EI
        The bending stiffness of the equivalent continuous tube, in kNm2.
    EA
        The axial stiffness of that tube in tension, in kN. In compression the joints close and take nothing away.
    rotational_spring
        The stiffness of one joint in bending, in kNm per radian.
    """

    neutral_angle: float
    EI: float
    EA: float
    rotational_spring: float


def segmental_lining(EA: float, EI: float, joint_stiffness: float, ring_width: float) -> SegmentalLining:
    """Return the lengthwise stiffness of a tunnel whose rings are bolted together.

    Parameters
    ----------
    EA
        The axial stiffness of the tube without joints, in kN.
    EI
        The bending stiffness of the tube without joints, in kNm2.
    joint_stiffness
        The tensile stiffness Kj of all the bolts of one joint together, in kN/m. It must be below EA / `ring_width`.
    ring_width
        The length ls of one ring along the tunnel, in m.

    Returns
    -------
    SegmentalLining
        The stiffnesses of the equivalent continuous tube, and of one joint.

    Notes
    -----
    In the model of Shiba and co-workers (1988), elastic bolts carry a joint's tension and the concrete its compression:

        theta + cot(theta) = pi (1/2 + 1 / (EA / (Kj ls) - 1))
        rho = cos(theta)^3 / (cos(theta) + (pi / 2 + theta) sin(theta))
        equivalent EI = EI rho / (1 + rho),   equivalent EA = ls / (ls / EA + 1 / Kj),   spring = EI rho / ls
    """
    from scipy.optimize import brentq

    right_side = math.pi * (0.5 + 1 / (EA / (joint_stiffness * ring_width) - 1))
    theta = brentq(lambda angle: angle + 1 / math.tan(angle) - right_side, 1e-9, math.pi / 2)
    rho = math.cos(theta) ** 3 / (math.cos(theta) + (math.pi / 2 + theta) * math.sin(theta))
    return SegmentalLining(
        neutral_angle=theta,
        EI=EI * rho / (1 + rho),
        EA=ring_width / (ring_width / EA + 1 / joint_stiffness),
        rotational_spring=EI * rho / ring_width,
    )


class TubeStress(NamedTuple):
    """The two parts of the lengthwise stress in a tunnel's lining.

    Attributes
    ----------
    bending
        The stress that the moment causes at the outer face, in kPa.
    axial
        The uniform stress that the axial force causes, in kPa.
    """

    bending: float
    axial: float


def tube_stress(moment: float, axial_force: float, outer_radius: float, inner_radius: float) -> TubeStress:
    """Return the lengthwise stresses in a circular tunnel that bends and stretches as a beam.

    Parameters
    ----------
    moment
        The bending moment M of the whole tube, in kNm.
    axial_force
        The axial force Q of the whole tube, in kN.
    outer_radius, inner_radius
        The lining's radii R and r, in m.

    Returns
    -------
    TubeStress
        Each stress has the sign of its force. Compare the sum of their sizes with the concrete's strength.

    Notes
    -----
    The tube is an elastic, uncracked beam:

        bending = M R / (pi (R^4 - r^4) / 4),   axial = Q / (pi (R^2 - r^2))
    """
    inertia = math.pi * (outer_radius**4 - inner_radius**4) / 4
    area = math.pi * (outer_radius**2 - inner_radius**2)
    return TubeStress(bending=moment * outer_radius / inertia, axial=axial_force / area)
