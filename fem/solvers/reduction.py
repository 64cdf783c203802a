"""The factor on the strength at which the ground fails, by iteration on one elastic factorisation."""

import math
from collections.abc import Callable

import numpy as np

from fem.arrays import Floats
from fem.errors import SolverFailure
from fem.solvers.acceleration import Momentum
from fem.solvers.continuation import Limit, Path
from fem.solvers.relaxation import FlowWatch, RelaxationState
from fem.solvers.system import System

Progress = Callable[[float], None]


class NoEquilibrium(SolverFailure):
    """The model does not stand, however strong its ground is made. `mechanism` is how it last moved, if it did."""

    def __init__(self, mechanism: Floats | None = None) -> None:
        super().__init__("there is no equilibrium at any strength of the ground.")
        self.mechanism = mechanism


def _balanced(system: System, residual: Floats) -> bool:
    return bool(np.linalg.norm(residual) < system.settings.limit_tolerance * np.linalg.norm(system.internal))


def _strain_rate(system: System, dx: Floats) -> float:
    """The shear strain of one iteration over the elastic strain that is there, weighted by the work that it does."""
    elastic = carried = 0.0
    for name, op in system.operators.items():
        if op.law.slips:
            stress, strain = op.shearing(system.points[name].stress, op.strains(dx))
            slip = op.weights * strain
            elastic, carried = elastic + slip @ (system.elastic[name][:, -1, -1] * strain), carried + slip @ stress
    return float(elastic / (carried + 1e-300))


def flow_limit(system: System, load: Floats, path: Path, cap: float, progress: Progress) -> Limit:
    """For associated flow: the factor at which the ground flows steadily. It goes on from the last one of `path`.

    This is the augmented Lagrangian method of limit analysis (Fortin and Glowinski 1983). Each iteration strains the
    ground by its velocity, corrects that velocity by the unbalanced force, and moves the factor to where that force
    does no work. It ends when the velocity is a mechanism and the stress is nearly admissible, so both bounds are met.
    """
    settings, constraints, factor = system.settings, system.constraints, path.factors[-1]
    if not system.factor_elastic(system.points):
        raise NoEquilibrium()
    velocity, last = np.zeros((2, constraints.count))
    # Slow flow lets the weakest mechanism win; fast flow then brings the factor quickly to its plateau.
    pace, sensitivity, level, window = settings.first_pace, 0.0, 0, list[float]()
    for iteration in range(settings.max_limit_iterations):
        dx, before = constraints.expand(velocity), system.points
        trial = system.respond(dx, factor, tangents=False)
        residual = constraints.reduce(load - trial.internal)
        if iteration < 30 or not iteration % 5:
            sensitivity = (
                float(dx @ (trial.internal - system.respond(dx, 1.01 * factor, tangents=False).internal)) / 0.01
            )
        system.commit(trial)
        response, rate = system.factors.solve(residual), _strain_rate(system, dx) / pace
        window.append(factor)
        if len(window) == settings.limit_window:
            overstress = system.overstress(trial, constraints.expand(response), factor)
            progress(math.log(max(overstress, 1e-9) / 2) / math.log(settings.limit_overstress / 2) - 0.3 / (1 + level))
            if overstress < 0.2:
                rise, growth = path.add(system, float(np.mean(window)))
            if overstress < 3 * settings.limit_overstress:
                if min(window) >= cap:
                    return path.limit(None, dx)
                steady = abs(rise) < settings.level_rise * growth and np.ptp(window) < settings.level_rise * factor
                level = (level + 1) * (
                    steady and system.elastic_share(before, system.points, dx) < settings.rigid_share
                )
                if level > 1 and overstress < settings.limit_overstress and _balanced(system, residual):
                    path.factors[-1] = factor
                    return path.limit(factor, dx)
                pace = min(1.5 * pace, settings.most_pace) if level < 2 else max(pace / 1.5, settings.least_pace)
            elif overstress > 0.1:
                pace, level = max(pace / 1.3, settings.least_pace), 0
            window = []
        change = -float(np.clip(0.5 * (velocity @ residual) / max(sensitivity, 1e-300), -0.05, 0.05))
        if rate < 0.5:  # it is coming to rest
            change = 0.03 * (1 - 2 * rate) + 2 * rate * change
        factor = min(factor * (1 + change), cap)
        if not factor > settings.least_factor:
            raise NoEquilibrium(dx)
        velocity, last = velocity + 2 * response - last, response
        if rate > 0.5 and factor < cap:
            velocity *= math.sqrt(np.clip(1 / rate, 0.5, 1.25))
    raise SolverFailure(
        f"the factor had reached {factor:.4g} and not levelled off. Refine the mesh, or name the soil that "
        "ravels in keep_strength."
    )


def _comes_to_rest(system: System, load: Floats, factor: float, overstress: float) -> tuple[bool, Floats]:
    """And how it last moved. If it does not, the system is left as it was."""
    settings, before = system.settings, system.checkpoint()
    ground, watch = RelaxationState(system, load, factor), FlowWatch(system)
    momentum, marks = Momentum(system.constraints.count, 1.0), [system.x]
    for iteration in range(settings.max_rest_iterations):
        ground.commit()
        if not iteration % 100:
            marks = [marks[-1], system.x]
        if (
            iteration % 5 == 4
            and (overstress > settings.rest_overstress or _balanced(system, ground.residual))
            and ground.overstress() <= overstress
        ):
            return True, system.x - before[0]
        if not math.isfinite(ground.work) or watch.flowing(ground) >= settings.rest_flow_windows:
            break
        ground.advance(momentum.step(ground.residual, ground.response))
    movement = system.x - marks[0]
    system.restore(before)
    return False, movement


def stands_at(system: System, load: Floats, factor: float) -> bool:
    """Return whether the ground comes to rest with its strength divided by `factor`."""
    return (
        system.factor_elastic(system.points)
        and _comes_to_rest(system, load, factor, system.settings.rest_overstress)[0]
    )


def rest_limit(
    system: System, load: Floats, path: Path, low: float, high: float, cap: float, progress: Progress
) -> Limit:
    """For any flow rule: the greatest factor at which the ground comes to rest, as it is weakened step by step.

    It is expected to stand at `low`, and cannot stand beyond `high`, unless that is the `cap`.
    """
    settings = system.settings
    if not system.factor_elastic(system.points):
        raise NoEquilibrium()
    path.factors.clear()
    path.displacements.clear()
    factor = 0.7 * low
    while not (trial := _comes_to_rest(system, load, factor, settings.step_overstress))[0]:
        if (factor := factor / 2) < settings.least_factor:
            raise NoEquilibrium(trial[1])
    path.add(system, factor)
    for factor in (0.85 * low, low):
        if _comes_to_rest(system, load, factor, settings.step_overstress)[0]:
            path.add(system, factor)
    stands, flows, mechanism, bound = 0.0, math.inf, 0 * load, high if high < cap else math.inf
    step = max((high - low) / 4.5, settings.factor_resolution * low)
    factor, span = min(low + 1.5 * step, high), math.log(max(high / low - 1, 0.02) / settings.factor_resolution)
    while stands < cap and min(flows, bound) > stands * (1 + 1.001 * settings.factor_resolution):
        at_rest, movement = _comes_to_rest(system, load, factor, settings.rest_overstress)
        if at_rest:
            stands = factor
            path.add(system, factor)
        else:
            flows, mechanism = factor, movement
        if not stands:
            step *= 2
            factor = max(flows - step, flows / 2)
        else:
            factor = min(stands + step, (stands + min(flows, bound)) / 2, cap)
        if factor < settings.least_factor:
            raise NoEquilibrium(mechanism)
        progress(1 - math.log(max((min(flows, high) - stands) / low / settings.factor_resolution, 1)) / span)
    return path.limit(stands if stands < cap else None, mechanism)
