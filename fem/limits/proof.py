"""Takes each bound from its own field, and never from the solver's objective or status.

A lower bound is a stress field that is in equilibrium with the loads, and nowhere beyond yield. An upper bound is a
mechanism in which the loads do more work than any stress that stands can absorb.
"""

from collections.abc import Callable

import numpy as np

from fem.arrays import Floats
from fem.limits.body import FIXED, GROWING
from fem.limits.cones import Solution
from fem.limits.equations import ABSENT, Points, Program

TOLERANCE = 1e-6  # of the usual stress: by this much a stress field may miss equilibrium, or pass yield
_CAP = 10.0  # times the greatest stress of the solution: an error in the flow rule does work against this stress
_WINDOW = 3.0  # a factor of safety is sought within this multiple of the solver's
_HALVINGS = 17  # which leave a factor within 2e-5 of itself


def _boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float | None:
    """Return the m nearest to `outside` at which a condition holds; None if it does not hold at `inside`.

    This is a plain bisection, since the answer must lie on the side on which the condition holds.
    """
    if not holds(inside):
        return None
    for _ in range(_HALVINGS):
        middle = np.sqrt(inside * outside)
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return float(inside)


def _usual_stress(program: Program, x: Floats, stress_scale: float) -> float:
    return max(stress_scale, float(np.abs(x[program.soil.pressure]).max()))


def _is_in_equilibrium(program: Program, x: Floats, load_factor: float, allowed: float) -> bool:
    """Return whether the stress balances the loads, and the structures' forces lie within their limits."""
    residual = program.matrix @ x - program.loads[FIXED] - load_factor * program.loads[GROWING]
    row_sizes = abs(program.matrix) @ program.sizes
    excess = np.maximum(program.limits[:, 0] - x, x - program.limits[:, 1])
    return bool((np.abs(residual) <= allowed * row_sizes).all() and (excess <= allowed * program.sizes).all())


def _stands(program: Program, x: Floats, allowed: float) -> Callable[[float], bool]:
    """Return the test of whether no point lies beyond yield, with the strength multiplied by m."""
    groups = []
    for points in (program.soil, program.planes):
        bears = points.pressure != ABSENT
        pressure, shear = points.values(x)
        groups.append((points.strength[bears], pressure[bears], shear[bears], points.on_plane))
    return lambda m: all((own.overstress(p, R, m, on_plane) <= allowed).all() for own, p, R, on_plane in groups)


def lower_factor_of_safety(program: Program, solution: Solution, stress_scale: float) -> float | None:
    """Return the greatest F at which the solution's stress field stands; None if it proves nothing."""
    allowed = TOLERANCE * _usual_stress(program, solution.x, stress_scale)
    if not _is_in_equilibrium(program, solution.x, 0.0, allowed):
        return None
    m = _boundary(_stands(program, solution.x, allowed), solution.factor * _WINDOW, solution.factor / _WINDOW)
    return m and 1 / m


def lower_load_factor(program: Program, solution: Solution, stress_scale: float) -> float | None:
    """Return the solution's load factor if its stress field stands at full strength; None if it does not."""
    allowed = TOLERANCE * _usual_stress(program, solution.x, stress_scale)
    is_proved = _is_in_equilibrium(program, solution.x, solution.factor, allowed)
    return solution.factor if is_proved and _stands(program, solution.x, allowed)(1.0) else None


def point_dissipation(points: Points, rates: Floats, m: float, cap: float) -> Floats:
    """Return the work that each point can absorb, from the strain `rates` that go with the variables."""
    compression, slip = points.values(rates)
    return points.strength.dissipation(compression, slip, m, points.on_plane, cap)


class Mechanism:
    """The velocities of an upper bound, and the work that they do."""

    def __init__(self, program: Program, solution: Solution, stress_scale: float) -> None:
        self.program, self.velocity = program, solution.multipliers
        self.rates = program.matrix.T @ self.velocity
        self.fixed_work, self.growing_work = (program.loads @ self.velocity).tolist()
        self.cap = _CAP * max(stress_scale, float(np.abs(solution.x[program.soil.pressure]).max()))
        is_force = np.ones(len(self.rates) + 1, bool)
        for points in (program.soil, program.planes):
            is_force[points.pressure] = is_force[points.shear] = False
        greatest_force = np.maximum(self.cap * program.sizes, _CAP * np.abs(solution.x))[:, None]
        limits = np.where(np.isfinite(program.limits), program.limits, np.sign(program.limits) * greatest_force)
        self.force_dissipation = (limits * self.rates[:, None]).max(axis=1) * is_force[:-1]

    def dissipation(self, m: float) -> float:
        """Return the greatest work that the soil, its contacts and the structures can absorb."""
        groups = (self.program.soil, self.program.planes)
        in_ground = sum(point_dissipation(points, self.rates, m, self.cap).sum() for points in groups)
        return float(in_ground + self.force_dissipation.sum())

    def factor_of_safety(self, m: float) -> float | None:
        """Return the least F near 1 / m at which the loads do more work than can be absorbed; None if there is none."""
        found = _boundary(lambda own: self.dissipation(own) < self.fixed_work, m / _WINDOW, m * _WINDOW)
        return found and 1 / found

    def load_factor(self) -> float | None:
        """Return the load factor beyond which the loads do more work than can be absorbed."""
        return (self.dissipation(1.0) - self.fixed_work) / self.growing_work if self.growing_work > 0 else None
