"""Newton's method for one increment, with a line search.

The residual is r = load - internal(dx) - coupling @ dx. Each iteration solves (K + coupling) d = r, where K is the
consistent tangent stiffness, and adds s d to dx. The line search chooses the step length s, between 0 and 1. A
factorisation is reused for as long as it converges quickly. With a `WorkControl`, a load factor is one more unknown.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.solvers.scalar import Bracket, Sample
from fem.solvers.system import System, Trial

_LINE_SEARCH_MARGIN = 0.15  # of the bracket; it is wide because yielding makes the work far from linear in s
_STAGNATION = 0.9  # the iteration is given up if a window of iterations does not cut the error to this fraction
_NEGLIGIBLE_RESIDUAL = 1e-12  # of the forces that act: about what summing them leaves in rounding
_ROUNDING = 2e-15  # the relative rounding error of a displacement: about ten times the machine's precision
_MIN_COMPLIANCE = 1e-200  # keeps the change of the load factor finite if the controlled forces move nothing

# As in Levenberg's method, the step length that the line search took sets the next matrix's regularisation.
_AFTER_FULL_STEP = 0.1  # a full step needs less, so the regularisation is multiplied by this
_AFTER_SHORT_STEP = ((0.3, 1), (0.03, 10))  # pairs of (a length that the step exceeded, the multiplier)
_AFTER_TINY_STEP = 100  # the multiplier after a still shorter step, which shows a nearly singular matrix


@dataclass(frozen=True)
class WorkControl:
    """Makes the factor on a set of forces one more unknown, by prescribing their work in the increment."""

    forces: Floats  # the forces at a factor of 1, by unknown
    work: float  # the value that `forces @ dx` must take, in kNm
    factor: float  # the load factor at the start of the increment
    max_factor: float  # the load factor stops here, even if the work is not reached


class Iterate(NamedTuple):
    """One iterate of Newton's method. The last is the solution."""

    trial: Trial
    residual: Floats  # by equation
    factor: float  # the load factor of the `WorkControl`; 1 if there is none
    iterations: int = 0  # that the solution took


class _Direction(NamedTuple):
    """A full Newton step, before the line search."""

    dx: Floats  # by unknown
    by_equation: Floats  # the same step, by equation
    factor_change: float
    initial_work: float  # that the residual does along the step, at the step's start


@dataclass(frozen=True)
class _Equations:
    """The equations of one increment, and the operations that Newton's method makes on them."""

    system: System
    load: Floats
    control: WorkControl | None

    def with_residual(self, trial: Trial, factor: float, moved: bool = True) -> Iterate:
        """Return the iterate of a trial. `moved` may be false if its dx is zero, which saves a matrix product."""
        system = self.system
        forces = self.load - trial.internal
        if moved and system.coupling is not None:
            forces -= system.coupling @ trial.dx
        if self.control:
            forces += factor * self.control.forces
        return Iterate(trial, system.constraints.reduce(forces), factor)

    def evaluate(self, dx: Floats, factor: float) -> Iterate:
        """Return the iterate at the increment `dx` and the load factor `factor`."""
        return self.with_residual(self.system.respond(dx), factor)

    def first_iterate(self, motion: Floats | None, guess: Floats | None) -> Iterate:
        """Return the iterate at `guess`. Without a guess, only the held unknowns have moved, by `motion`."""
        system = self.system
        factor = self.control.factor if self.control else 1.0
        if guess is not None:
            return self.evaluate(guess, factor)
        unmoved = Trial(np.zeros(system.size), system.internal, system.points, system.tangents)
        if self.control or system.softening:  # the converged stress may lie beyond the present strength
            unmoved = system.respond(unmoved.dx)._replace(tangents=system.tangents)
        if motion is None:
            return self.with_residual(unmoved, factor, moved=False)
        # The movement acts through the last tangent. The real laws would yield in the elements next to the support.
        internal = unmoved.internal + system.linear_forces(system.tangents, motion)
        return self.with_residual(unmoved._replace(dx=motion, internal=internal), factor)

    def direction(self, current: Iterate) -> _Direction:
        """Return the Newton step from `current`, on the matrix that is factored.

        Under work control the step is K^-1 (r + c f), where f is the controlled forces. The change c of the load factor
        is that which makes f . dx equal to the prescribed work.
        """
        system, control = self.system, self.control
        constraints = system.constraints
        driving_force = current.residual
        step = system.factors.solve(driving_force)
        factor_change = 0.0
        if control:
            unit_force = constraints.reduce(control.forces)
            unit_step = system.factors.solve(unit_force)
            missing_work = control.work - control.forces @ (current.trial.dx + constraints.expand(step))
            compliance = max(control.forces @ constraints.expand(unit_step), _MIN_COMPLIANCE)
            factor_change = float(min(missing_work / compliance, control.max_factor - current.factor))
            step = step + factor_change * unit_step
            driving_force = driving_force + factor_change * unit_force
        return _Direction(constraints.expand(step), step, factor_change, float(step @ driving_force))

    def line_search(self, current: Iterate, direction: _Direction) -> tuple[Iterate, float]:
        """Shorten a step until the residual does little work along it. Return the new iterate and the step length.

        Where the equations have a potential energy, zero work marks its minimum along the step.
        """
        settings = self.system.settings
        small_work = settings.line_search_tolerance * direction.initial_work
        length = 1.0
        # The full step is tried first. If it overshoots, its work replaces the NaN.
        bracket = Bracket(Sample(0.0, direction.initial_work), Sample(length, np.nan), 0.0, _LINE_SEARCH_MARGIN)
        for _ in range(settings.max_line_searches):
            iterate = self.evaluate(
                current.trial.dx + length * direction.dx, current.factor + length * direction.factor_change
            )
            work = float(direction.by_equation @ iterate.residual)
            is_uphill = direction.initial_work <= 0  # there is then no minimum to look for
            full_step_falls_short = work > 0 and length == 1
            if is_uphill or abs(work) <= small_work or full_step_falls_short:
                break
            bracket.narrow(Sample(length, work))
            length = bracket.next_trial()
        return iterate, length

    def is_rounding_error(self, current: Iterate, error: float, first_error: float) -> bool:
        """Return whether the residual norm `error` is no more than rounding leaves in the stiffest elements.

        Only a small error is excused, because a mechanism that runs away makes the rounding error large too.
        """
        system = self.system
        tolerance = system.settings.rounding_tolerance
        if error > tolerance * max(system.reference_force, tolerance * first_error):
            return False
        forces = system.diagonal * system.constraints.reduce(np.abs(current.trial.dx))
        return error <= _ROUNDING * float(np.linalg.norm(forces[~system.is_flow]))


def _has_stagnated(errors: list[float], window: int) -> bool:
    """Return whether the last `window` iterations hardly improved on the `window` before them."""
    return len(errors) > 2 * window and min(errors[-window:]) > _STAGNATION * min(errors[-2 * window : -window])


def _adapt_regularisation(system: System, step_length: float) -> None:
    """Stiffen the next matrix if the line search had to shorten the step, and soften it if not."""
    if step_length == 1:
        multiplier = _AFTER_FULL_STEP
    else:
        multiplier = next((value for length, value in _AFTER_SHORT_STEP if step_length > length), _AFTER_TINY_STEP)
    settings = system.settings
    regularisation = max(multiplier * system.regularisation, settings.min_regularisation)
    system.regularisation = min(regularisation, settings.max_regularisation)


def newton(
    system: System,
    load: Floats,
    motion: Floats | None = None,
    *,
    guess: Floats | None = None,
    control: WorkControl | None = None,
    tolerance: float | None = None,
    iterations: int | None = None,
    max_increment: Floats | float | None = None,
) -> Iterate | None:
    """Return the increment that balances the total `load`, or None if it is not found. Nothing is committed.

    `motion` is the increment that is imposed on the held unknowns, and `guess` is a first estimate of the whole
    increment. `tolerance` and `iterations` replace those of the system's settings. `max_increment` limits the change of
    each unknown in one iteration. It replaces the line search, for equations that have no energy to minimise.
    """
    settings = system.settings
    equations = _Equations(system, load, control)
    if not system.constraints.count:
        return equations.evaluate(np.zeros(system.size) if motion is None else motion, 1.0)
    iterations = iterations or settings.max_iterations
    tolerance = tolerance or (settings.linear_tolerance if system.linear else settings.newton_tolerance)
    negligible = _NEGLIGIBLE_RESIDUAL * float(np.linalg.norm(load) + np.linalg.norm(system.internal))
    has_flow = system.is_flow.any()
    has_motion = motion is not None

    current = equations.first_iterate(motion, guess)
    must_factor = not system.factored or guess is not None
    if must_factor and has_flow:  # the matrix gives the scale of the flow residual, so it is needed first
        if not system.factor(current.trial.tangents):
            return None
        must_factor = False

    errors: list[float] = []
    for iteration in range(iterations + 1):
        is_first = iteration == 0
        error = system.imbalance(current.residual)
        errors.append(error)
        if not np.isfinite(error):
            return None
        if has_motion and iteration == 1:  # the force that the movement needs is known only now
            reaction = float(np.linalg.norm(current.trial.internal - system.internal))
            system.reference_force = max(system.reference_force, reaction)
        elif is_first and not has_motion and guess is None:
            system.reference_force = max(system.reference_force, error)

        # The first iterate has not met a work control, and only estimates the stress under an imposed movement.
        is_estimate = is_first and (control is not None or has_motion)
        within_tolerance = error <= tolerance * system.reference_force + negligible
        if not is_estimate and (within_tolerance or equations.is_rounding_error(current, error, errors[0])):
            return current._replace(iterations=iteration)
        if iteration == iterations:
            break
        if max_increment is None and _has_stagnated(errors, settings.stagnation_window):
            break

        if not is_first and not system.linear:
            is_slow = error > settings.reuse_gain * errors[-2]
            must_factor = is_slow or control is not None or max_increment is not None
        if must_factor and not system.factor(current.trial.tangents):
            break

        direction = equations.direction(current)
        # A whole first step satisfies the linear equations of flow, and spreads an imposed movement.
        takes_whole_step = system.linear or (is_first and (has_motion or has_flow))
        if max_increment is not None or takes_whole_step:
            dx = direction.dx if max_increment is None else np.clip(direction.dx, -max_increment, max_increment)
            current = equations.evaluate(current.trial.dx + dx, current.factor + direction.factor_change)
        else:
            current, length = equations.line_search(current, direction)
            if must_factor:
                _adapt_regularisation(system, length)
        must_factor = False
    return None
