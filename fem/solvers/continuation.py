"""The collapse load, by continuation: a factor on some of the loads is followed until it levels off.

The load factor is an unknown of Newton's method, and each step prescribes the work that the factored loads do (after
the indirect control of Sysala and co-workers). So no step has to fail for the limit to be found. The records of a
limit search are defined here too, and strength reduction shares them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import SolverFailure
from fem.solvers.newton import WorkControl, newton
from fem.solvers.system import System

Progress = Callable[[float], None]  # is told the fraction of a task that is done, from 0 to 1

_NEGLIGIBLE_LOAD = 1e-10  # if a smaller fraction of the loads acts on free unknowns, the supports take them all
_MIN_REFERENCE_FACTOR = 1e-9  # keeps the reference force above zero in the first step, where the load factor is 0
_MAX_EXTRAPOLATION = 4.0  # the first guess of a step is at most this many times the last step's movement
_ROUNDING = 1e-9  # a factor that is this close to its maximum, in relative terms, has reached it


class Limit(NamedTuple):
    """The result of a limit search. The factor is a load factor or a factor of safety."""

    factor: float | None  # at failure; None if the ground still stands at the greatest factor that is tried
    factors: list[float]  # at each point of the curve that led there
    displacements: list[float]  # the greatest displacement of any node at each of those points, in m
    mechanism: Floats  # the last increment of every unknown, to an arbitrary scale


class LimitCurve:
    """Records the factor against the greatest displacement of any node, during a limit search.

    `nodes` (nodes, 2) has the unknowns ux and uy of each node. The curve starts at `factor`, with no displacement.
    """

    def __init__(self, system: System, nodes: Ints, factor: float) -> None:
        self._origin = system.x
        self._nodes = nodes
        self.factors = [factor]
        self.displacements = [0.0]  # m

    def greatest_displacement(self, dx: Floats) -> float:
        """Return the greatest distance that any node moves in the increment `dx`, in m."""
        return float(np.hypot(*dx[self._nodes].T).max())

    def add(self, system: System, factor: float) -> tuple[float, float]:
        """Add a point for the system's converged state.

        Return the growth of the factor and of the displacement since the last point, as fractions of their new values.
        """
        displacement = self.greatest_displacement(system.x - self._origin)
        last_factor = self.factors[-1] if self.factors else factor
        last_displacement = self.displacements[-1] if self.displacements else displacement
        self.factors.append(factor)
        self.displacements.append(displacement)
        return 1 - last_factor / (factor or 1.0), 1 - last_displacement / (displacement or 1.0)

    def limit(self, factor: float | None, mechanism: Floats) -> Limit:
        """Return the result of a search that has ended at `factor`, with this curve."""
        return Limit(factor, self.factors, self.displacements, mechanism)


def _first_work(system: System, forces: Floats) -> float:
    """Return the work for the first step, in kNm: that which strains elastic ground by `settings.first_strain`."""
    constraints = system.constraints
    response = constraints.expand(system.factors.solve(constraints.reduce(forces)))
    ground = next(iter(system.operators.values()))
    greatest_strain = np.abs(ground.strains(response)).max()
    return float(forces @ response) * system.settings.first_strain / greatest_strain


def load_limit(
    system: System, load: Floats, forces: Floats, curve: LimitCurve, max_factor: float, progress: Progress
) -> Limit:
    """Return the greatest multiple of `forces` that the ground can carry on top of `load`.

    The system must start in equilibrium with `load`, and is left at the limit. The limit is reached when a step is a
    mechanism and the factor has levelled off. A `SolverFailure` is raised if the steps run out before that.
    """
    settings = system.settings
    force_norm = float(np.linalg.norm(system.constraints.reduce(forces)))
    if force_norm <= _NEGLIGIBLE_LOAD * np.linalg.norm(forces) or not system.factor(system.elastic):
        return curve.limit(None, 0 * forces)

    factor = 0.0
    work = _first_work(system, forces)  # that the next step prescribes
    failures = 0
    slow_steps = 0  # that must still grow slowly, after a failure
    last_dx = np.zeros(0)
    last_work = 0.0
    for _ in range(settings.max_continuation_steps):
        system.reference_force = force_norm * max(abs(factor), _MIN_REFERENCE_FACTOR)
        guess = last_dx * min(work / last_work, _MAX_EXTRAPOLATION) if last_work > 0 else None
        control = WorkControl(forces, work, factor, max_factor)
        solution = newton(system, load, guess=guess, control=control, iterations=settings.continuation_iterations)
        if solution is None:
            failures += 1
            if failures > settings.max_continuation_failures:
                break
            work = work / settings.step_cut
            slow_steps = settings.recovery_steps
            system.restore(system.checkpoint())  # this discards the tangents of the failed step
            continue

        points_before = system.points
        system.commit(solution.trial)
        dx = solution.trial.dx
        factor = solution.factor
        rise, _ = curve.add(system, factor)
        elastic_fraction = system.elastic_fraction(points_before, system.points, dx)
        progress(1 - elastic_fraction)
        if factor >= max_factor * (1 - _ROUNDING):
            return curve.limit(None, dx)
        if elastic_fraction < settings.mechanism_fraction:
            allowed_rise = settings.plateau_rise * curve.greatest_displacement(dx) / curve.displacements[-1]
            if abs(rise) <= allowed_rise:
                return curve.limit(factor, dx)

        last_dx = dx
        last_work = float(forces @ dx)
        growth = float(np.interp(solution.iterations, *np.transpose(settings.step_growth)))
        if slow_steps:
            growth = min(growth, settings.recovery_growth)
            slow_steps -= 1
        work = work * growth
    raise SolverFailure(
        f"the factor had reached {factor:.4g} and not levelled off, when equilibrium was lost. Refine the mesh at the "
        "edges of the load."
    )
