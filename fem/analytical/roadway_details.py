"""These formulas size the frames, bolts and foot plates of a mine roadway, and give the strength of its rock.

They follow a monograph on coal-mine roadways in weak rock. A foot plate holds a frame's foot against sliding inward: it
has a stop, or blade, that bears on the rock of the floor. Compression is positive, and a tensile strength is a positive
number.
"""

import math

import numpy as np

from fem.analytical.earth_pressure import rankine
from fem.analytical.soil import Strength
from fem.arrays import Values


def rock_equivalent_stress(major: Values, minor: Values, compressive: float, tensile: float) -> Values:
    """Return the uniaxial compression that brings a rock as near to failure as a given stress does.

    Parameters
    ----------
    major, minor
        The principal stresses s1 and s3, in kPa, positive in compression. They may be arrays.
    compressive, tensile
        The rock's uniaxial strengths, in kPa. Both are positive.

    Returns
    -------
    float or array
        The equivalent stress, in kPa. The rock fails where it reaches `compressive`.

    Notes
    -----
    The roadway monograph's curved failure criterion passes through both uniaxial strengths:

        psi = tensile / compressive,   S = (1 - psi) (s1 + s3)
        equivalent stress = (sqrt(S^2 + 4 psi (s1 - s3)^2) - S) / (2 psi)
    """
    psi = tensile / compressive
    S = (1 - psi) * (major + minor)
    return (np.sqrt(S**2 + 4 * psi * (major - minor) ** 2) - S) / (2 * psi)


def rock_strength(compressive: float, tensile: float) -> Strength:
    """Return the cohesion and friction angle that match a rock's two uniaxial strengths.

    Parameters
    ----------
    compressive, tensile
        The rock's uniaxial strengths, in kPa. Both are positive.

    Returns
    -------
    Strength
        The cohesion c and the friction angle phi.

    Notes
    -----
    The Mohr-Coulomb line touches the Mohr circles of both tests, so it suits only low confining stresses:

        psi = tensile / compressive
        c = compressive sqrt(psi) / 2,   tan(phi) = (1 - psi) / (2 sqrt(psi))
    """
    sqrt_psi = math.sqrt(tensile / compressive)
    tan_phi = (1 - sqrt_psi**2) / (2 * sqrt_psi)
    return Strength(cohesion=compressive * sqrt_psi / 2, friction=math.degrees(math.atan(tan_phi)))


def wedge_load(depth: float, cohesion: float, friction: float) -> float:
    """Return the horizontal force at which a vertical blade shears a wedge of rock out of a level floor.

    Parameters
    ----------
    depth
        The depth z to which the blade reaches into the rock, in m.
    cohesion
        The rock's cohesion c, in kPa.
    friction
        The rock's friction angle phi, in degrees.

    Returns
    -------
    float
        The force P on one metre of the blade's width, in kN/m.

    Notes
    -----
    This is Rankine's passive thrust. It is exact for a smooth blade in weightless, perfectly plastic rock:

        P = 2 c z tan(45 + phi / 2)
    """
    return 2 * cohesion * depth * math.sqrt(rankine(friction).passive)


def foot_restraint(
    side_pressure: float,
    spacing: float,
    capacity: float,
    joint_height: float,
    legs: float,
    width: float,
    friction: float = 0.0,
) -> float:
    """Return the horizontal force that is needed to stop a frame's foot from sliding inward.

    Parameters
    ----------
    side_pressure
        The rock's side pressure p, in kPa.
    spacing
        The distance L between frames along the roadway, in m.
    capacity
        The vertical load P that one frame carries, in kN.
    joint_height
        The height hj of the frame's sliding joints above the feet, in m.
    legs
        The height h of the straight legs, in m.
    width
        The frame's width l between its feet, in m.
    friction
        The coefficient f of friction between a foot and the floor. Give 0 for a wet floor.

    Returns
    -------
    float
        The outward force Q on one foot, in kN. A negative value means that no restraint is needed.

    Notes
    -----
    The roadway monograph treats the joints as hinges, and takes moments about one of them:

        Q = p L hj / 2 - (P / 2) ((hj - h)^2 / (l hj) + f)
    """
    inward_push = side_pressure * spacing * joint_height / 2
    resistance = capacity / 2 * ((joint_height - legs) ** 2 / (width * joint_height) + friction)
    return inward_push - resistance


def foot_plate_load(
    thickness: float, stop_height: float, stop_thickness: float, yield_strength: float, rock: float
) -> float:
    """Return the horizontal force that one metre of a foot plate can pass to the rock through its stop.

    Parameters
    ----------
    thickness
        The plate's thickness t, in m.
    stop_height
        The height H of the stop that bears on the rock, in m.
    stop_thickness
        The stop's thickness a, in m.
    yield_strength
        The steel's yield strength fy, in kPa.
    rock
        The rock's uniaxial compressive strength sc, in kPa.

    Returns
    -------
    float
        The force P, in kN/m. Divide `foot_restraint` by P to find the length of plate that is needed.

    Notes
    -----
    The roadway monograph takes the lesser of the force that shears the rock and the force that bends the steel. The
    rock's design strength is a third of sc:

        P = min(sc H / 3, (t^2 fy / 2 + a^2 sc / 3) / (2 H))
    """
    rock_limit = rock * stop_height / 3
    steel_limit = (thickness**2 * yield_strength / 2 + stop_thickness**2 * rock / 3) / (2 * stop_height)
    return min(rock_limit, steel_limit)


def frame_spacing(section_modulus: float, yield_strength: float, moment: float) -> float:
    """Return the spacing of steel frames at which they start to yield in bending.

    Parameters
    ----------
    section_modulus
        The elastic section modulus W of one frame, in m3.
    yield_strength
        The steel's yield strength fy, in kPa.
    moment
        The peak bending moment M for one metre of roadway, in kNm/m.

    Returns
    -------
    float
        The spacing, in m.

    Notes
    -----
    The stress from the frame's thrust is neglected, and there is no factor of safety:

        spacing = W fy / M
    """
    return section_modulus * yield_strength / moment


def bolt_diameter(force: float, yield_strength: float) -> float:
    """Return the diameter of a round steel bar that just yields under a tensile force.

    Parameters
    ----------
    force
        The tension N in one bolt, in kN.
    yield_strength
        The steel's yield strength fy, in kPa.

    Returns
    -------
    float
        The diameter d, in m.

    Notes
    -----
    There is no factor of safety, and no allowance for a thread:

        d = 2 sqrt(N / (pi fy))
    """
    return 2 * math.sqrt(force / (math.pi * yield_strength))
