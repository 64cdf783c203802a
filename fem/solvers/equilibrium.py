"""Solves one load step, by Newton's method or by relaxation, whichever suits the materials."""

from fem.arrays import Floats
from fem.solvers.newton import newton
from fem.solvers.relaxation import relax
from fem.solvers.system import TINY, System


def equilibrate(
    system: System, load: Floats, motion: Floats | None = None, *, final: bool = True, shortest: bool = True
) -> bool:
    """Bring the system into equilibrium with the total `load`, and return whether that succeeded.

    A step that succeeds is committed. A step that fails leaves the converged state as it was. Unstable ground (soil
    that softens, or that dilates less than its friction angle) is solved by relaxation. All else is solved by Newton's
    method, and by relaxation if that fails.

    `motion` is the increment that is imposed on the held unknowns. `final` says that no later step will take up this
    step's error. `shortest` says that the caller has no shorter step to try, so that this one deserves more patience.
    """
    system.failure = None
    can_relax = bool(system.constraints.count) and not system.linear
    if system.unstable and can_relax:
        return relax(system, load, motion, final=final, shortest=shortest)

    before = system.checkpoint()
    system.update_elastic(system.points)
    solution = newton(system, load, motion)
    if solution:
        system.commit(solution.trial)
        system.error = system.imbalance(solution.residual) / (system.reference_force + TINY)
        if not system.softening:
            return True
        # Committing may have broken a bond. Relaxation redistributes its force, from the increment just made.
        motion = None
        if system.coupling is not None:
            load = load - system.coupling @ solution.trial.dx
    elif motion is not None and not shortest:
        can_relax = False  # an imposed movement cannot run away, so the step was only too large

    if can_relax and relax(system, load, motion, final=final, shortest=shortest):
        return True
    system.restore(before)
    return False
