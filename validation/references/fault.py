"""The forces in a tube on springs that crosses a fault, by solving the beam and bar equations numerically.

The problem is antisymmetric, so only one side is solved. It is `half` m long, and its ground moves by half of the
fault's `offset`, in m. On each m of tube, the springs have a `stiffness` in kN/m2, and yield at the force `limit`, in
kN/m.
"""

import numpy as np
from scipy.integrate import solve_bvp

from fem.arrays import Floats


def _spring(movement: Floats, stiffness: float, limit: float, hardening: float) -> Floats:
    """Return a bilinear spring's force p, in kN/m. After yield, its stiffness is `hardening` times the first."""
    elastic = stiffness * movement
    return hardening * elastic + (1 - hardening) * np.clip(elastic, -limit, limit)


def across(
    EI: float, half: float, offset: float, stiffness: float, limit: float = np.inf, hardening: float = 0.0
) -> tuple[float, float]:
    """Return the greatest moment (kNm) and shear (kN) under an offset across the axis. `EI` is in kNm2.

    The deflection w solves EI d4w/dx4 = p(offset / 2 - w). At the fault, w and the moment are 0. The far end is free.
    """
    x = np.linspace(0, half, 2001)
    solution = solve_bvp(
        lambda _, w: np.vstack([w[1:], _spring(offset / 2 - w[0], stiffness, limit, hardening) / EI]),
        lambda start, end: np.array([start[0], start[2], end[2], end[3]]),
        x,
        np.zeros((4, len(x))),
        tol=1e-7,
        max_nodes=100_000,
    )
    assert solution.success, solution.message
    moment, shear = EI * np.abs(solution.y[2:]).max(axis=1)
    return float(moment), float(shear)


def along(EA: float, half: float, offset: float, stiffness: float, limit: float = np.inf) -> float:
    """Return the axial force at the fault, in kN, under an offset along the axis. `EA` is in kN.

    The movement u solves EA d2u/dx2 = -p(offset / 2 - u). At the fault, u is 0. The far end is free.
    """
    x = np.linspace(0, half, 2001)
    solution = solve_bvp(
        lambda _, u: np.vstack([u[1], -_spring(offset / 2 - u[0], stiffness, limit, 0.0) / EA]),
        lambda start, end: np.array([start[0], end[1]]),
        x,
        np.zeros((2, len(x))),
        tol=1e-7,
        max_nodes=100_000,
    )
    assert solution.success, solution.message
    return float(EA * solution.y[1, 0])
