"""One load step, seen through to equilibrium even where the soil is locally unstable."""

import math

import numpy as np

from fem.arrays import Floats
from fem.mechanics.newton import newton
from fem.mechanics.system import System

# Soil with less dilation than friction has no unique state to converge on, so its relaxation is judged more loosely.
RELAXED_TOLERANCE = 1e-4


def equilibrate(system: System, load: Floats, motion: Floats | None = None, patient: bool = True) -> bool:
    """Commit the step if it reaches equilibrium; otherwise leave the system as it was.

    Where Newton's method fails, the step is relaxed instead: taken in passes against a viscous drag, which is lowered
    until no force is left in it. Softening, which lags a pass behind, is followed the same way. A caller that
    can still shorten the step need not be `patient` with a relaxation that makes no headway.
    """
    before = system.checkpoint()
    viscosity, error, idle = 0.0, math.inf, 0
    if not system.linear:
        system.refresh()
    for _ in range(400):
        # A pass that is bound to be followed by another need not be exact.
        rough = max(RELAXED_TOLERANCE / 3, 0.1 * min(error / (system.reference or 1), 0.02))
        solution = newton(
            system,
            load,
            motion,
            viscosity=viscosity,
            iterations=12 if viscosity else 25,
            tolerance=rough if viscosity or error < math.inf else None,
        )
        if solution is None:
            # With associated flow and no softening the energy is convex, and failure means too large a step.
            if (system.symmetric and not system.lagging) or viscosity > 10:
                break
            viscosity = 4 * viscosity or 0.02
            system.restore(system.checkpoint())
            continue
        system.commit(solution.trial)
        if not (viscosity or system.lagging):
            return True
        motion = None
        if system.coupling is not None:
            load = load - system.coupling @ solution.trial.dx
        internal = system.respond(0 * load).internal if system.lagging else system.internal
        error, last = system.imbalance(system.constraints.reduce(load - internal)), error
        if error <= RELAXED_TOLERANCE * system.reference + 1e-11 * np.linalg.norm(internal):
            system.factored = system.factored and not viscosity
            return True
        idle = idle + 1 if viscosity and error > 0.85 * last else 0
        if idle and (viscosity < 1e-5 or idle > (40 if patient or system.lagging else 2)):
            break  # it flows, however little the drag
        if solution.iterations <= 6:
            viscosity /= 3
    system.restore(before)
    return False
