"""The one Newton loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.mechanics.system import LEAST_TRACE, System, Trial

DEBUG = False
TOLERANCE, LINEAR_TOLERANCE = 1e-5, 1e-8


@dataclass(frozen=True)
class Control:
    """Makes a factor one more unknown: it rises to `cap`, or as far as lets `forces` do `work` in this step.

    The factor multiplies `forces` if they are `growing`, and otherwise divides the strength.
    """

    forces: Floats
    work: float
    factor: float
    cap: float
    growing: bool


class Solution(NamedTuple):
    trial: Trial
    residual: Floats
    factor: float
    iterations: int = 0


def newton(system: System, load: Floats, motion: Floats | None = None, *, guess: Floats | None = None,
           viscosity: float = 0.0, control: Control | None = None, tolerance: float | None = None,
           iterations: int = 25, chop: Floats | float | None = None) -> Solution | None:  # fmt: skip
    """One increment, or None if it does not converge. Nothing is committed.

    `motion` moves held unknowns. `viscosity` adds that share of the elastic stiffness as a drag on the increment.
    `chop` limits each unknown's change in one iteration, in place of the line search, for equations with no energy.
    """
    constraints, damped = system.constraints, chop is None
    tolerance = tolerance or (LINEAR_TOLERANCE if system.linear else TOLERANCE)

    def balance(trial: Trial, factor: float) -> Solution:
        forces = load - trial.internal
        if system.coupling is not None and trial.dx is not still:
            forces -= system.coupling @ trial.dx
        if viscosity:
            forces -= viscosity * system.push(system.elastic, trial.dx)
        if control and control.growing:
            forces += factor * control.forces
        return Solution(trial, constraints.reduce(forces), factor)

    def evaluate(dx: Floats, factor: float) -> Solution:
        return balance(system.respond(dx, factor if control and not control.growing else None), factor)

    still, start = np.zeros(system.size), control.factor if control else 1.0
    if guess is not None or control or system.lagging or not constraints.count:
        moved = motion is not None and (guess is not None or not constraints.count)
        now = evaluate(guess if guess is not None else motion if motion is not None and moved else still, start)
    else:
        now, moved = balance(Trial(still, system.internal, system.points, system.tangents), start), False
    if motion is not None and not moved:
        # Spread the movement by the last tangent, rather than let it tear the nearest elements.
        now = balance(now.trial._replace(dx=motion, internal=now.trial.internal + system.push(system.tangents, motion)), start)
    predicted = motion is not None and not moved
    tangents = system.tangents if guess is None else now.trial.tangents
    stale = not system.factored or guess is not None or bool(viscosity)
    floor = 1e-12 * float(np.linalg.norm(load) + np.linalg.norm(system.internal))
    errors: list[float] = []

    for iteration in range(iterations + 1):
        if stale and system.flow.any() and not iteration:  # the flow residual is judged by the matrix
            if not system.factor(tangents, viscosity):
                return None
            stale = False
        error = system.imbalance(now.residual)
        if not np.isfinite(error):
            return None
        if predicted and iteration == 1:  # the force that a movement takes is known only now
            system.reference = max(system.reference, float(np.linalg.norm(now.trial.internal - system.internal)))
        elif not (predicted or iteration) and guess is None:
            system.reference = max(system.reference, error)
        settled = iteration > 0 or not (predicted or control)
        if settled and (error <= tolerance * system.reference + floor or error <= _roundoff(system, now.trial.dx)):
            return now._replace(iterations=iteration)
        errors.append(error)
        if DEBUG: print("   it", iteration, f"{error/max(system.reference,1e-300):.2e}", viscosity, system.factors and system.factors.count)
        if iteration == iterations or (damped and iteration >= 12 and min(errors[-6:]) > 0.9 * min(errors[-12:-6])):
            return None
        # Old factors serve for as long as each use cuts the error to a third.
        if fresh := stale or (iteration and not system.linear and (control or not damped or error > 0.3 * errors[-2])):
            if not system.factor(tangents, viscosity):
                return None
            stale = False
        step, change = system.factors.solve(now.residual), 0.0
        drive = now.residual
        if control:
            nudge = 1e-6 * max(now.factor, 1e-6)
            rate = constraints.reduce(control.forces) if control.growing else (
                (evaluate(now.trial.dx, now.factor + nudge).residual - now.residual) / nudge)  # fmt: skip
            response = system.factors.solve(rate)
            change = _factor_change(control, now, constraints.expand(step), constraints.expand(response))
            step, drive = step + change * response, drive + change * rate
        direction = constraints.expand(step) if chop is None else np.clip(constraints.expand(step), -chop, chop)
        full = evaluate(now.trial.dx + direction, now.factor + change)
        if damped and not system.linear and (iteration or not (predicted or system.flow.any())):
            full, length = _search(lambda length, a=now, d=direction, c=change: evaluate(a.trial.dx + length * d, a.factor + length * c),  # type: ignore[misc]
                           step, float(step @ drive), full)  # fmt: skip
            if fresh:  # a step that overshoots asks for a stiffer matrix, as in Levenberg's method
                system.trace = float(np.clip(system.trace * (0.1 if length == 1 else 1 if length > 0.3 else 10 if length > 0.03 else 100), LEAST_TRACE, 0.01))
            if DEBUG: print("       len", length, system.trace, full.factor)
        now, tangents = full, full.trial.tangents
    return None


def _roundoff(system: System, dx: Floats) -> float:
    """The force that rounding a movement leaves in the stiffest elements."""
    return 2e-15 * float(np.linalg.norm((system.diagonal * system.constraints.reduce(np.abs(dx)))[~system.flow]))


def _factor_change(control: Control, now: Solution, step: Floats, response: Floats) -> float:
    missing = control.work - control.forces @ (now.trial.dx + step)
    rate = control.forces @ response
    change = missing / max(rate, 1e-200)
    if not control.growing:
        change = np.clip(change, -0.15 * now.factor, 0.15 * now.factor)
    return float(min(change, control.cap - now.factor))


def _search(evaluate: Callable[[float], Solution], step: Floats, slope: float, full: Solution) -> tuple[Solution, float]:
    """Shorten a step until the residual does little work along it: a minimum of the energy, where there is one."""
    low, high, at_low, at_high = 0.0, 1.0, slope, float(step @ full.residual)
    if slope <= 0 or at_high >= -0.3 * slope:
        return full, 1.0
    for _ in range(8):
        secant = at_low / (at_low - at_high) if np.isfinite(at_high) else 0.0
        length = low + (high - low) * float(np.clip(secant, 0.15, 0.85))
        full = evaluate(length)
        work = float(step @ full.residual)
        if abs(work) <= 0.3 * slope:
            break
        low, at_low, high, at_high = (length, work, high, at_high) if work > 0 else (low, at_low, length, work)
    return full, length
