"""A tube on springs across a fault, as a boundary-value problem. It is antisymmetric, so one side is solved."""

import numpy as np
from scipy.integrate import solve_bvp

from fem.arrays import Floats


def _spring(movement: Floats, stiffness: float, limit: float, hardening: float) -> Floats:
    elastic = stiffness * movement
    return hardening * elastic + (1 - hardening) * np.clip(elastic, -limit, limit)


def across(
    EI: float, half: float, offset: float, stiffness: float, limit: float = np.inf, hardening: float = 0.0
) -> tuple[float, float]:
    """Return the greatest moment and shear of EI w'''' = p(offset / 2 - w), with w = M = 0 at the fault and a free end.

    `stiffness` and `limit` are those of the springs on one metre of the tube.
    """
    x = np.linspace(0, half, 2001)
    found = solve_bvp(
        lambda _, w: np.vstack([w[1:], _spring(offset / 2 - w[0], stiffness, limit, hardening) / EI]),
        lambda start, end: np.array([start[0], start[2], end[2], end[3]]),
        x,
        np.zeros((4, len(x))),
        tol=1e-7,
        max_nodes=100_000,
    )
    assert found.success, found.message
    moment, shear = EI * np.abs(found.y[2:]).max(axis=1)
    return float(moment), float(shear)


def along(EA: float, half: float, offset: float, stiffness: float, limit: float = np.inf) -> float:
    """Return the axial force at the fault, from EA u'' = -p(offset / 2 - u), with u = 0 there and a free end."""
    x = np.linspace(0, half, 2001)
    found = solve_bvp(
        lambda _, u: np.vstack([u[1], -_spring(offset / 2 - u[0], stiffness, limit, 0.0) / EA]),
        lambda start, end: np.array([start[0], end[1]]),
        x,
        np.zeros((2, len(x))),
        tol=1e-7,
        max_nodes=100_000,
    )
    assert found.success, found.message
    return float(EA * found.y[1, 0])
