"""Following a factor on the loads, or on the strength, to the limit of the ground.

The factor is an unknown of Newton's method, and the work done by the loads is stepped upward until the factor levels
off (after Sysala and co-workers' indirect control). No step has to fail for the limit to be found.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import ConvergenceError
from fem.mechanics.newton import Control, newton
from fem.mechanics.system import System, times

_LEVEL = 1.5e-3  # relative rise of the factor, for each e-fold growth of the movement, at which it has levelled off
_RIGID = 0.02  # and the elastic share of the strain below which the movement is a mechanism
_TOLERANCE = 1e-5


class Limit(NamedTuple):
    factor: float | None  # None if the ground still stands at the cap
    factors: list[float]
    displacements: list[float]  # the greatest, at each factor
    mechanism: Floats  # the last step's movement
    work: float  # and its work


def _elastic_share(system: System, before: dict, dx: Floats) -> float:
    """The change of stress over the change that the same strain would cause elastically, in the energy norm."""
    actual = elastic = 0.0
    for name, op in system.operators.items():
        diagonal = np.einsum("nii->ni", system.elastic[name])
        weight = np.divide(op.weights[:, None], diagonal, out=np.zeros(diagonal.shape), where=diagonal > 0)
        actual += (weight * (system.points[name].stress - before[name].stress) ** 2).sum()
        elastic += (weight * times(system.elastic[name], op.strains(dx)) ** 2).sum()
    return float(np.sqrt(actual / elastic)) if elastic else 1.0


def follow(
    system: System,
    load: Floats,
    forces: Floats,
    *,
    growing: bool,
    factor: float,
    cap: float,
    nodes: int,
    after: Limit | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Limit:
    """From an equilibrium at `factor`. `forces` do the work; `nodes` counts the ground's nodes.

    `after` is a limit just found with a slightly different strength, whose mechanism this search goes on from.
    """

    def greatest(x: Floats) -> float:
        return float(np.hypot(*x[: 2 * nodes].reshape(-1, 2).T).max())

    constraints, origin = system.constraints, system.x
    factors, displacements = [factor], [0.0]
    drive = constraints.reduce(forces)
    scale = float(np.linalg.norm(drive))
    if scale <= 1e-10 * np.linalg.norm(forces) or not system.factor(system.elastic):
        return Limit(None, factors, displacements, 0 * origin, 0.0)
    failures, wary, last, before_search = 0, 0, None, 0.0
    if after:
        work, last, before_search = after.work / 3, (after.mechanism, after.work), after.displacements[-1]
    else:
        response = constraints.expand(system.factors.solve(drive))
        work = float(forces @ response)
        strain = max(np.abs(op.strains(response)).max() for op in list(system.operators.values())[:1])
        work *= 3e-4 / strain if growing else 1e-2
    for step in range(300):
        reach = cap if growing else min(cap, 1.25 * factor)
        system.reference = scale * (max(abs(factor), 1e-9) if growing else 1.0)
        guess = None if last is None else last[0] * min(work / last[1], 4.0)
        solution = newton(
            system,
            load,
            guess=guess,
            control=Control(forces, work, factor, reach, growing),
            tolerance=_TOLERANCE,
            iterations=30,
        )
        if solution is None:
            if (failures := failures + 1) > 25:
                break
            work, wary = work / 4, 3
            system.restore(system.checkpoint())
            continue
        before, dx = system.points, solution.trial.dx
        system.commit(solution.trial)
        done, rise, factor = float(forces @ dx), solution.factor - factor, solution.factor
        factors.append(factor)
        displacements.append(greatest(system.x - origin))
        share = _elastic_share(system, before, dx)
        progress(1 - share)
        if factor >= cap * (1 - 1e-9):
            return Limit(None, factors, displacements, dx, work)
        if factor >= reach * (1 - 1e-9):
            last = None
            continue
        if share < _RIGID and abs(rise) <= _LEVEL * abs(factor) * greatest(dx) / (before_search + displacements[-1]):
            return Limit(factor, factors, displacements, dx, done)
        last = (dx, done) if done > 0 else None
        if after and not step:
            continue
        growth = float(np.interp(solution.iterations, [5, 8, 14, 22], [3, 2, 1, 0.6]))
        work, wary = work * (min(growth, 1.3) if wary else growth), max(wary - 1, 0)
    raise ConvergenceError(
        f"the factor had reached {factor:.4g} and not levelled off, when equilibrium was lost. Give "
        "cohesionless soil at a free face a little cohesion, or refine the mesh."
    )
