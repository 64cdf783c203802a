"""Curved three-node beams, for linings and plates, and the springs that join two unknowns.

A beam element has the nodes (start, end, middle). Each node has the displacement u = (ux, uy) and the anticlockwise
rotation theta. With the distance s along the beam, its unit tangent t and its unit normal n, which points to the right,

    axial strain    t . du/ds              N = EA * axial strain, in kN/m, positive in tension
    shear strain    -n . du/ds - theta     V = GA * shear strain, in kN/m
    curvature       d(theta)/ds            M = EI * curvature, in kNm/m, positive with the right face in tension

This is Timoshenko's beam, with GA so large that shear deformation is negligible. It is integrated at two Gauss points,
which prevents locking. Linings and plates report -N as the thrust, V as the shear, and -M as the moment.
"""

import numpy as np

from fem.arrays import Floats, Ints, Table, Values
from fem.elements.edges import gauss, line_points
from fem.elements.operator import Discrete
from fem.materials.hinges import HingedBeam
from fem.materials.law import Law
from fem.materials.springs import Springs

# GA in units of EI / h^2, where h is the mean length of the elements. It is large, to match the thin beams of the
# closed-form solutions.
_SHEAR_PENALTY = 300.0
_JOINT_HARDENING = 1e-7  # a little hardening shares the slip between yielding joints that slide at the same force
_HINGE_THRESHOLD = 0.995  # an end is reported as a hinge when its moment passes this fraction of the plastic moment

GAUSS_POSITIONS, _GAUSS_WEIGHTS = gauss(2)  # the positions are fractions of an element's length
# The weights that extrapolate values from the two Gauss points to an element's start. Reversed, they give its end.
TO_START = np.array([GAUSS_POSITIONS[1], -GAUSS_POSITIONS[0]]) / (GAUSS_POSITIONS[1] - GAUSS_POSITIONS[0])
# The heading of each force's column in a table, by the word that names the force in the summary.
FORCE_COLUMNS = {"thrust": "thrust [kN/m]", "shear": "shear [kN/m]", "moment": "moment [kNm/m]"}


def beam(
    nodes: Floats,
    dofs: Ints,
    EA: Values,
    EI: Values,
    plastic_moment: float | None = None,
    sliding_force: Values = np.inf,
) -> Discrete:
    """Return beam elements with the node coordinates `nodes` (n, 3, 2) and the unknowns `dofs` (n, 3, [ux, uy, theta]).

    `EA` (kN/m) and `EI` (kNm2/m) are single values, or one for each element. `sliding_force` (kN/m) is the axial force
    at which each Gauss point slides, as a yielding joint does.

    The stress has a row [N, V, M] for each Gauss point. With a `plastic_moment` (kNm/m), the two points of an element
    share one row of six, so reshape the stress to (-1, 3) before reading it.
    """
    count = len(nodes)
    points = line_points(nodes, GAUSS_POSITIONS)
    B = np.zeros((count, 2, 3, 3, 3))  # (element, Gauss point, strain, node, unknown)
    B[:, :, 0, :, :2] = points.slopes[..., None] * points.tangents[:, :, None]
    B[:, :, 1, :, :2] = -points.slopes[..., None] * points.normals[:, :, None]
    B[:, :, 1, :, 2] = -points.values
    B[:, :, 2, :, 2] = points.slopes
    weights = points.stretch * _GAUSS_WEIGHTS

    ones = np.ones(count)
    mean_length = points.stretch.mean() if count else 1.0
    GA = _SHEAR_PENALTY * EI * ones / mean_length**2
    stiffness = np.repeat(np.column_stack([EA * ones, GA, EI * ones]), 2, axis=0)
    limit = np.full(stiffness.shape, np.inf)
    limit[:, 0] = sliding_force
    if not plastic_moment:
        section = Springs(stiffness, limit, _JOINT_HARDENING)
        return Discrete(dofs.reshape(-1, 9), B.reshape(-1, 2, 3, 9), weights, section)
    section = Springs(stiffness.reshape(-1, 6), limit.reshape(-1, 6), _JOINT_HARDENING)
    law = HingedBeam(section, plastic_moment)
    return Discrete(dofs.reshape(-1, 9), B.reshape(-1, 1, 6, 9), weights.mean(axis=1), law)


def hinge_points(lines: Floats, stress: Floats, plastic_moment: float) -> Floats:
    """Return the coordinates (n, 2) of the ends of elements at which the moment has reached `plastic_moment`.

    `lines` holds the node coordinates of the elements (elements, 3, 2), and `stress` their N, V and M.
    """
    gauss_moments = stress.reshape(-1, 2, 3)[..., 2]
    end_moments = gauss_moments @ np.column_stack([TO_START, TO_START[::-1]])
    ends = lines[:, :2]
    return ends[np.abs(end_moments) > _HINGE_THRESHOLD * plastic_moment]


def force_reading(forces: Floats, plastic_moment: float | None) -> tuple[dict[str, float], Table]:
    """Return a beam's values for the summary, and its table columns, from forces (n, [thrust, shear, moment]).

    The values are the greatest magnitude of each force, and with a plastic moment the share of it that is used.
    """
    peaks = np.abs(forces).max(axis=0)
    values = {f"max_{name}": float(peak) for name, peak in zip(FORCE_COLUMNS, peaks, strict=True)}
    if plastic_moment:
        values["moment_utilisation"] = values["max_moment"] / plastic_moment
    columns = dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True))
    return values, columns


def links(pairs: Ints, law: Law, weights: Values = 1.0) -> Discrete:
    """Return springs that each join two unknowns, such as the rotations on the two sides of a joint.

    The strain of a spring is the second unknown of its row of `pairs` (n, 2), minus the first. `weights` multiplies its
    force: for a bed of springs, it is the length that each one stands for.
    """
    B = np.broadcast_to(np.array([-1.0, 1.0]), (len(pairs), 1, 1, 2))
    return Discrete(pairs, B, weights * np.ones(len(pairs)), law)
