"""Curved three-node beams, and the springs that join nodes."""

import numpy as np

from fem.arrays import Floats, Ints, Table, Values
from fem.elements.edges import gauss, line_points
from fem.elements.operator import Discrete
from fem.materials.hinges import HingedBeam
from fem.materials.law import Law
from fem.materials.springs import Springs

# Shear stiffness in units of EI/h^2. Large, so that these are the thin beams of the closed forms; two-point
# integration keeps them from locking.
_THIN = 300.0
_SHARING = 1e-7  # a little hardening shares the slip between joints that slide at the same force
AT, _WEIGHTS = gauss(2)
# Weights of an element's two points for a value at its start; reversed, at its end.
TO_START = np.array([AT[1], -AT[0]]) / (AT[1] - AT[0])
# The columns of a beam's forces, by the word that names each in the summary.
FORCE_COLUMNS = {"thrust": "thrust [kN/m]", "shear": "shear [kN/m]", "moment": "moment [kNm/m]"}


def beam(
    nodes: Floats,
    dofs: Ints,
    EA: Values,
    EI: Values,
    plastic_moment: float | None = None,
    sliding_force: Values = np.inf,
) -> Discrete:
    """Return beams on lines (n, 3, 2) with unknowns (n, 3, [ux, uy, rotation]).

    The strains at each of an element's two points are stretch, shear and anticlockwise curvature. `sliding_force` is
    the thrust at which each point slides, as a yielding joint does. With a `plastic_moment`, the law takes an element's
    two points as one, so the stresses must be reshaped to (points, 3) to be read.
    """
    points = line_points(nodes, AT)
    B = np.zeros((len(nodes), 2, 3, 3, 3))
    B[:, :, 0, :, :2] = points.slopes[..., None] * points.tangents[:, :, None]
    B[:, :, 1, :, :2] = -points.slopes[..., None] * points.normals[:, :, None]
    B[:, :, 1, :, 2] = -points.values
    B[:, :, 2, :, 2] = points.slopes
    ones, weights = np.ones(len(nodes)), points.stretch * _WEIGHTS
    length = points.stretch.mean() if len(nodes) else 1.0
    stiffness = np.repeat(np.column_stack([EA * ones, _THIN * EI * ones / length**2, EI * ones]), 2, axis=0)
    limit = np.full(stiffness.shape, np.inf)
    limit[:, 0] = sliding_force
    if not plastic_moment:
        return Discrete(dofs.reshape(-1, 9), B.reshape(-1, 2, 3, 9), weights, Springs(stiffness, limit, _SHARING))
    section = Springs(stiffness.reshape(-1, 6), limit.reshape(-1, 6), _SHARING)
    law = HingedBeam(section, plastic_moment)
    return Discrete(dofs.reshape(-1, 9), B.reshape(-1, 1, 6, 9), weights.mean(axis=1), law)


def hinge_points(lines: Floats, stress: Floats, plastic_moment: float) -> Floats:
    """Return the ends of elements, as points (n, 2), at which the moment has reached the plastic one."""
    moments = stress.reshape(-1, 2, 3)[..., 2] @ np.column_stack([TO_START, TO_START[::-1]])
    return lines[:, :2][np.abs(moments) > 0.995 * plastic_moment]


def force_reading(forces: Floats, plastic_moment: float | None) -> tuple[dict[str, float], Table]:
    """Return the greatest thrust, shear and moment along a beam, by their keys, and the columns of those forces."""
    peaks = np.abs(forces).max(axis=0)
    values = {f"max_{name}": float(peak) for name, peak in zip(FORCE_COLUMNS, peaks, strict=True)}
    if plastic_moment:
        values["moment_utilisation"] = values["max_moment"] / plastic_moment
    return values, dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True))


def links(pairs: Ints, law: Law, weights: Values = 1.0) -> Discrete:
    """Springs strained by the second unknown of each pair less the first."""
    B = np.broadcast_to(np.array([-1.0, 1.0]), (len(pairs), 1, 1, 2))
    return Discrete(pairs, B, weights * np.ones(len(pairs)), law)
