"""One load step, seen through to equilibrium even where the soil is locally unstable."""

from fem.arrays import Floats
from fem.mechanics.newton import TOLERANCE, newton
from fem.mechanics.system import System

# Soil with less dilation than friction has no unique state to converge on, so its relaxation is judged more loosely.
RELAXED_TOLERANCE = 1e-4


def equilibrate(system: System, load: Floats, motion: Floats | None = None) -> bool:
    """Commit the step if it reaches equilibrium; otherwise leave the system as it was."""
    before = system.checkpoint()
    viscosity = 0.0
    if not system.linear:
        system.refresh()
    for _ in range(400):
        solution = newton(system, load, motion, viscosity=viscosity, iterations=12 if viscosity else 25,
                          tolerance=RELAXED_TOLERANCE / 3 if viscosity else None)  # fmt: skip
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
        error = system.imbalance(system.constraints.reduce(load - internal))
        if error <= (RELAXED_TOLERANCE if viscosity or system.lagging else TOLERANCE) * system.reference:
            system.factored = system.factored and not viscosity
            return True
        if viscosity and solution.iterations <= 5:
            viscosity /= 3
        if 0 < viscosity < 1e-6:
            break  # hardly any drag, and it still flows
    system.restore(before)
    return False
