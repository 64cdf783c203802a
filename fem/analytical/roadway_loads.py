"""These formulas give the rock pressure on the steel frame of a mine roadway, and the bending that it causes.

They follow a monograph on coal-mine roadways in weak rock. The contour load is the pressure normal to the frame. Mining
beside the roadway makes that load unsymmetric; the mined side is taken to be the right. An angle counts from the crown,
positive to the right. Forces and moments are for one metre of roadway.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.analytical.earth_pressure import rankine
from fem.arrays import Complexes, Floats, Values

_LOAD_SEGMENTS = 1800  # the short arcs, each with one point load, that stand for the pressure on the frame
_SEGMENTS_PER_SECTION = 4  # the moment is smooth between bolts, so it is checked at fewer places


def frame_side_pressure(vertical: float, friction: float) -> float:
    """Return the side pressure on a frame from broken rock that carries a vertical stress.

    Parameters
    ----------
    vertical
        The vertical stress qv on the broken rock beside the frame, in kPa. It may come from the roof, from a pack (a
        built support wall) or from a crushed coal pillar.
    friction
        The friction angle phi of the broken rock, in degrees.

    Returns
    -------
    float
        The side pressure qs, in kPa.

    Notes
    -----
    The roadway monograph takes Rankine's active pressure, for rock that has kept its friction and lost its cohesion:

        qs = qv tan(45 - phi / 2)^2
    """
    return vertical * rankine(friction).active


def frame_contour_load(angle: Values, vertical: float, side: float, increase: float = 0.0) -> Values:
    """Return the rock pressure normal to a frame, on the half that faces the mining.

    Parameters
    ----------
    angle
        The angle theta from the crown, in degrees, from 0 to the foot. It may be an array.
    vertical
        The vertical pressure qv away from mining, in kPa.
    side
        The side pressure qs, in kPa.
    increase
        The rise dq of the vertical pressure that mining causes, in kPa.

    Returns
    -------
    float or array
        The inward pressure q, in kPa.

    Notes
    -----
    The roadway monograph's approximation has K = 0 if dq = 0. Its angles w1 and w2, in degrees, are a regression:

        q = qv cos(theta) + qs sin(theta) + K sin(2 (theta + w1))
        w1 = 5 + 27 qs / qv,   w2 = 51.5 - 46 qs / qv
        K = (qv (1 - cos(w2)) + dq - qs sin(w2)) / sin(2 (w1 + w2))

    The monograph gives results for qs / qv from 0 to 0.8.
    """
    theta = np.radians(angle)
    w1 = math.radians(5 + 27 * side / vertical)
    w2 = math.radians(51.5 - 46 * side / vertical)
    K = 0.0
    if increase:
        K = (vertical * (1 - math.cos(w2)) + increase - side * math.sin(w2)) / math.sin(2 * (w1 + w2))
    return vertical * np.cos(theta) + side * np.sin(theta) + K * np.sin(2 * (theta + w1))


def contour_pressure(angle: Values, vertical: float, side: float, increase: float = 0.0) -> Values:
    """Return the rock pressure normal to a frame, on either half, with mining on the right.

    Parameters
    ----------
    angle
        The angle theta from the crown, in degrees, positive to the right. It may be an array.
    vertical
        The vertical pressure qv away from mining, in kPa.
    side
        The side pressure qs, in kPa.
    increase
        The rise of the vertical pressure that mining causes, in kPa.

    Returns
    -------
    float or array
        The inward pressure q, in kPa.

    Notes
    -----
    This extends `frame_contour_load` to the left half, with the same K and w1. Only the term for mining is unsymmetric:

        q = qv cos(theta) + qs sin(|theta|) + K sin(2 (theta + w1))
    """
    symmetric_part = frame_contour_load(np.abs(angle), vertical, side)
    mining_part = frame_contour_load(angle, vertical, side, increase) - frame_contour_load(angle, vertical, side)
    return symmetric_part + mining_part


class ContourFrame(NamedTuple):
    """The forces in a bolted circular frame, for one metre of roadway.

    Attributes
    ----------
    forces
        The outward force of each bolt, in kN/m.
    peak_moment
        The size of the greatest bending moment, in kNm/m.
    left_reaction, right_reaction
        The upward force on each foot, in kN/m.
    """

    forces: tuple[float, ...]
    peak_moment: float
    left_reaction: float
    right_reaction: float


def contour_frame(
    radius: float,
    vertical: float,
    side: float,
    increase: float,
    foot_friction: float,
    angles: Sequence[float] = (),
    forces: Sequence[float] | None = None,
    reach: float = 112.5,
) -> ContourFrame:
    """Return the peak moment and the reactions of a circular frame with radial bolts, under `contour_pressure`.

    Parameters
    ----------
    radius
        The frame's radius, in m.
    vertical
        The vertical pressure away from mining, in kPa.
    side
        The side pressure, in kPa.
    increase
        The rise of the vertical pressure that mining on the right causes, in kPa.
    foot_friction
        The coefficient of friction under the left foot. The floor drags that foot inward with this fraction of its
        vertical reaction. The right foot is pinned.
    angles
        The angle of each bolt from the crown, in degrees, positive to the right.
    forces
        The outward force of each bolt, in kN/m. If omitted, the forces that make the peak moment least are found; none
        of those is negative.
    reach
        The angle from the crown to each foot, in degrees.

    Returns
    -------
    ContourFrame
        The bolts' forces, the peak moment and the vertical reactions.

    Notes
    -----
    The frame is statically determinate. Moments about the right foot give the left foot's reaction, and the bending
    moment at a section is that of all the forces to its left. The roadway monograph finds that an arc to 112.5 degrees
    has the peak moment of a real frame with straight legs within about 10 %. A half circle gives too little.
    """
    edge_angles = np.linspace(-reach, reach, _LOAD_SEGMENTS + 1)
    segment_angles = (edge_angles[1:] + edge_angles[:-1]) / 2
    segment_pressures = contour_pressure(segment_angles, vertical, side, increase)
    rock_forces = -segment_pressures * radius * np.radians(edge_angles[1] - edge_angles[0])  # outward is positive
    force_angles = np.concatenate([segment_angles, angles])  # the rock's forces come first, and then the bolts
    section_angles = np.unique([*edge_angles[::_SEGMENTS_PER_SECTION], *angles])
    unit_reactions, unit_moments = _influence_lines(radius, force_angles, section_angles, foot_friction)
    if forces is None:
        rock_moments = unit_moments[:, :_LOAD_SEGMENTS] @ rock_forces
        forces = _best_bolt_forces(rock_moments, unit_moments[:, _LOAD_SEGMENTS:])
    all_forces = np.concatenate([rock_forces, forces])
    unit_right_reactions = -(_outward(force_angles).imag + unit_reactions)
    return ContourFrame(
        forces=tuple(forces),
        peak_moment=float(np.abs(unit_moments @ all_forces).max()),
        left_reaction=float(unit_reactions @ all_forces),
        right_reaction=float(unit_right_reactions @ all_forces),
    )


def _outward(angles: Floats) -> Complexes:
    """Return the outward unit vectors, as x + iy, at angles from the crown in degrees."""
    return 1j * np.exp(-1j * np.radians(angles))


def _cross(arm: Values, force: Values) -> Values:
    """Return the anticlockwise moment of a force at the end of an arm. Both are vectors, written as x + iy."""
    return (np.conj(arm) * force).imag


def _influence_lines(
    radius: float, force_angles: Floats, section_angles: Floats, foot_friction: float
) -> tuple[Floats, Floats]:
    """Return the effects of a unit outward force at each of `force_angles` on a circular frame.

    The first array is the left foot's upward reaction, with the shape (forces,). The second is the bending moment in m,
    with the shape (sections, forces). The first and the last of `section_angles` are the feet.
    """
    force_directions = _outward(force_angles)
    section_directions = _outward(section_angles)
    left_foot, right_foot = radius * section_directions[[0, -1]]
    span = (right_foot - left_foot).real
    left_reactions = _cross(radius * force_directions - right_foot, force_directions) / span

    arms = radius * (force_directions - section_directions[:, None])
    is_left_of_section = force_angles < section_angles[:, None]
    force_moments = np.where(is_left_of_section, _cross(arms, force_directions), 0.0)
    foot_force = 1j + foot_friction  # a unit upward reaction, with its inward drag
    foot_moments = _cross(left_foot - radius * section_directions, foot_force)
    return left_reactions, force_moments + foot_moments[:, None] * left_reactions


def _best_bolt_forces(rock_moments: Floats, unit_bolt_moments: Floats) -> list[float]:
    """Return the outward bolt forces, in kN/m, that make the peak bending moment least.

    `rock_moments` is the moment at each section without bolts. `unit_bolt_moments` is the moment from a unit force in
    each bolt, with the shape (sections, bolts).
    """
    from scipy.optimize import linprog

    section_count, bolt_count = unit_bolt_moments.shape
    ones = np.ones((section_count, 1))
    # The unknowns are the forces and the peak. At every section: -peak <= moment <= peak.
    solution = linprog(
        c=[0] * bolt_count + [1],
        A_ub=np.block([[unit_bolt_moments, -ones], [-unit_bolt_moments, -ones]]),
        b_ub=np.concatenate([-rock_moments, rock_moments]),
    )
    return solution.x[:-1].tolist()
