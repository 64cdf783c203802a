"""Following a factor on the loads to the limit of the ground.

The factor is an unknown of Newton's method, and the work done by the loads is stepped upward until the factor levels
off (after Sysala and co-workers' indirect control). No step has to fail for the limit to be found.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import SolverFailure
from fem.solvers.newton import Control, newton
from fem.solvers.system import System


class Limit(NamedTuple):
    factor: float | None  # None if the ground still stands at the cap
    factors: list[float]
    displacements: list[float]  # the greatest, at each factor
    mechanism: Floats  # the last movement


class Path:
    """The factor against the greatest movement of any node. `nodes` has the two unknowns of each."""

    def __init__(self, system: System, nodes: Ints, factor: float) -> None:
        self.origin, self.nodes, self.factors, self.displacements = system.x, nodes, [factor], [0.0]

    def greatest(self, x: Floats) -> float:
        return float(np.hypot(*x[self.nodes].T).max())

    def add(self, system: System, factor: float) -> tuple[float, float]:
        """Returns how much the factor and the movement have grown, as shares."""
        self.factors.append(factor)
        self.displacements.append(moved := self.greatest(system.x - self.origin))
        return 1 - self.factors[-2:][0] / (factor or 1.0), 1 - self.displacements[-2:][0] / (moved or 1.0)

    def limit(self, factor: float | None, mechanism: Floats) -> Limit:
        return Limit(factor, self.factors, self.displacements, mechanism)


def follow(
    system: System, load: Floats, forces: Floats, path: Path, cap: float, progress: Callable[[float], None]
) -> Limit:
    """From an equilibrium under `load`, as a multiple of `forces` is added to it."""
    constraints, settings, factor = system.constraints, system.settings, 0.0
    drive = constraints.reduce(forces)
    scale = float(np.linalg.norm(drive))
    if scale <= 1e-10 * np.linalg.norm(forces) or not system.factor(system.elastic):
        return path.limit(None, 0 * forces)
    failures, slow_steps, last = 0, 0, None
    response = constraints.expand(system.factors.solve(drive))
    strain = np.abs(next(iter(system.operators.values())).strains(response)).max()
    work = float(forces @ response) * settings.first_strain / strain
    for _ in range(settings.max_continuation_steps):
        system.reference = scale * max(abs(factor), 1e-9)
        guess = None if last is None else last[0] * min(work / last[1], 4.0)
        solution = newton(
            system,
            load,
            guess=guess,
            control=Control(forces, work, factor, cap),
            iterations=settings.continuation_iterations,
        )
        if solution is None:
            if (failures := failures + 1) > settings.max_continuation_failures:
                break
            work, slow_steps = work / settings.step_cut, settings.recovery_steps
            system.restore(system.checkpoint())
            continue
        before, dx = system.points, solution.trial.dx
        system.commit(solution.trial)
        done, factor = float(forces @ dx), solution.factor
        rise = path.add(system, factor)[0]
        share = system.elastic_share(before, system.points, dx)
        progress(1 - share)
        if factor >= cap * (1 - 1e-9):
            return path.limit(None, dx)
        if (
            share < settings.rigid_share
            and abs(rise) <= settings.level_rise * path.greatest(dx) / path.displacements[-1]
        ):
            return path.limit(factor, dx)
        last = (dx, done) if done > 0 else None
        growth = float(np.interp(solution.iterations, *np.transpose(settings.step_growth)))
        work, slow_steps = (
            work * (min(growth, settings.recovery_growth) if slow_steps else growth),
            max(slow_steps - 1, 0),
        )
    raise SolverFailure(
        f"the factor had reached {factor:.4g} and not levelled off, when equilibrium was lost. Refine the mesh at the "
        "edges of the load."
    )
