"""The searches of strength reduction: the factor F by which the strength can be divided before the ground fails.

`flow_limit` is for associated flow, whose limit is unique. It makes the ground flow, and adjusts F until the flow is
steady. `rest_limit` is for any flow rule. It tries values of F, and sees whether the ground comes to rest. Both iterate
on one factorisation of the elastic stiffness K, so K^-1 r is the elastic response to the residual r. settings.py
defines the overstress and the elastic fraction, and docs/theory/safety.md describes both searches.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.errors import SolverFailure
from fem.solvers.acceleration import Momentum
from fem.solvers.continuation import Limit, LimitCurve, Progress
from fem.solvers.relaxation import PlasticFlowDetector, RelaxationState
from fem.solvers.system import TINY, System

# How `flow_limit` corrects F. The sensitivity is the fall of the dissipated work for a relative rise of F.
_PERTURBATION = 0.01  # the relative rise of F over which the sensitivity is measured
_EARLY_ITERATIONS = 30  # the mechanism forms in these, so the sensitivity is measured in each
_SENSITIVITY_INTERVAL = 5  # later it is measured this seldom, since that costs a second stress update
_FACTOR_RELAXATION = 0.5  # only this fraction of the correction is made, because the stresses lag behind F
_MAX_FACTOR_CHANGE = 0.05  # as a fraction of F, in one iteration, for the same reason
_SLOW_FLOW = 0.5  # below this fraction of the target strain rate, the ground is coming to rest
_RISE_AT_REST = 0.03  # the relative rise of F in one iteration while the ground is at rest and gives no sensitivity
_VELOCITY_SCALING = (0.5, 1.25)  # limits on the target strain rate over the actual one, so that scaling is gentle

# How `flow_limit` sets its target strain rate, from the overstress at the end of each window.
_CURVE_OVERSTRESS = 0.2  # a window with more is too far from equilibrium to give a point of the curve
_NEARLY_ADMISSIBLE = 3  # times `limit_overstress`: with less, the flow is tested for steadiness
_LAGGING_OVERSTRESS = 0.1  # with more, the stresses cannot keep up with the flow
_RATE_STEP = 1.5  # the rate is multiplied by this until F levels off, and then divided by it to cut the overstress
_LAGGING_RATE_CUT = 1.3  # the rate is divided by this while the stresses lag
_STEADY_WINDOWS = 2  # successive steady windows that make a plateau, since one can be chance

# The progress that `flow_limit` reports is logarithmic in the overstress. These numbers affect no result.
_FIRST_OVERSTRESS = 2  # a typical value at the start
_LEAST_OVERSTRESS = 1e-9  # keeps the logarithm finite
_PLATEAU_PROGRESS = 0.3  # the part of the progress that is held back until the flow is steady

# How `rest_limit` tries its factors.
_FIRST_APPROACH = 0.7  # of the lower estimate: the ground is weakened in steps, since a jump would set it moving
_LATER_APPROACH = (0.85, 1.0)  # the next steps, as fractions of the lower estimate
_STEPS_IN_RANGE = 4.5  # the step is the range between the two estimates divided by this,
_FIRST_STEPS = 1.5  # and the first trial lies this many steps up, so that the trials fall at 1/3, 5/9 and 7/9 of it
_RESOLUTION_SLACK = 1.001  # lets a gap of exactly one resolution end the search, in spite of rounding
_MIN_PROGRESS_RANGE = 0.02  # the least relative range of F over which progress is reported
_REST_TEST_INTERVAL = 5  # iterations between tests for rest, since a test costs as much as an iteration
_MECHANISM_INTERVAL = 100  # a mechanism is the movement of the last one or two such runs of iterations


class NoEquilibrium(SolverFailure):
    """The model does not stand, however strong its ground is made. `mechanism` is its last movement, if it moved."""

    def __init__(self, mechanism: Floats | None = None) -> None:
        super().__init__("there is no equilibrium at any strength of the ground.")
        self.mechanism = mechanism


def _is_balanced(system: System, residual: Floats) -> bool:
    """Return whether a residual is negligible beside all the forces that act."""
    return bool(np.linalg.norm(residual) < system.settings.limit_tolerance * np.linalg.norm(system.internal))


def _strain_rate(system: System, dx: Floats) -> float:
    """Return the shear strain of the increment `dx`, divided by the elastic shear strain that the ground holds.

    The ratio is sum(w G gamma^2) / sum(w tau gamma) over the points that can slip, so each counts by the work done in
    it. Here w is a point's volume, G its shear stiffness, tau its shear stress and gamma its shear strain in `dx`.
    """
    elastic_work = stress_work = 0.0
    for name, op in system.operators.items():
        if op.law.slips:
            tau, gamma = op.shear_magnitudes(system.points[name].stress, op.strains(dx))
            shear_stiffness = system.elastic[name][:, -1, -1]
            slip = op.weights * gamma
            elastic_work += slip @ (shear_stiffness * gamma)
            stress_work += slip @ tau
    return float(elastic_work / (stress_work + TINY))


def _factor_change(unbalanced_work: float, sensitivity: float, relative_rate: float) -> float:
    """Return the relative change of F that brings the residual's work on the velocity toward zero.

    `relative_rate` is the strain rate divided by its target. As it falls to zero, the change blends into a fixed rise.
    """
    correction = _FACTOR_RELAXATION * unbalanced_work / max(sensitivity, TINY)
    change = -float(np.clip(correction, -_MAX_FACTOR_CHANGE, _MAX_FACTOR_CHANGE))
    if relative_rate < _SLOW_FLOW:
        flowing = relative_rate / _SLOW_FLOW
        change = _RISE_AT_REST * (1 - flowing) + flowing * change
    return change


def _flow_progress(overstress: float, accepted_overstress: float, steady_windows: int) -> float:
    """Return an estimate of the fraction of `flow_limit` that is done."""
    fallen = math.log(max(overstress, _LEAST_OVERSTRESS) / _FIRST_OVERSTRESS)
    needed = math.log(accepted_overstress / _FIRST_OVERSTRESS)
    return fallen / needed - _PLATEAU_PROGRESS / (1 + steady_windows)


def flow_limit(system: System, load: Floats, curve: LimitCurve, max_factor: float, progress: Progress) -> Limit:
    """Return the factor F at which ground with associated flow flows steadily under `load`.

    This is the augmented Lagrangian method of limit analysis (Fortin and Glowinski 1983). It starts from the last
    factor of `curve`. Each iteration strains the ground by its velocity v, which leaves a residual r. It then moves F
    toward the value at which v . r = 0, and corrects the velocity by v += K^-1 (2 r - r_before).

    The search ends when v is a mechanism and the stress is nearly admissible, so that F is both an upper and a lower
    bound for this mesh. It raises `NoEquilibrium` if F falls to nothing, and `SolverFailure` if F does not level off.
    F is the `factor` of the returned `Limit`. It is None if the ground still stands at `max_factor`.
    """
    settings, constraints = system.settings, system.constraints
    if not system.factor_elastic(system.points):
        raise NoEquilibrium()
    factor = curve.factors[-1]
    velocity = np.zeros(constraints.count)  # the movement in one iteration, by equation
    last_response = np.zeros(constraints.count)
    # Slow flow lets the weakest mechanism win. Fast flow then brings the factor quickly to its plateau.
    target_rate = settings.first_strain_rate
    sensitivity = 0.0
    steady_windows = 0
    window: list[float] = []  # the factors since the last test of the flow
    for iteration in range(settings.max_limit_iterations):
        dx = constraints.expand(velocity)
        points_before = system.points
        trial = system.respond(dx, factor, tangents=False)
        residual = constraints.reduce(load - trial.internal)
        if iteration < _EARLY_ITERATIONS or iteration % _SENSITIVITY_INTERVAL == 0:
            weaker = system.respond(dx, (1 + _PERTURBATION) * factor, tangents=False)
            sensitivity = float(dx @ (trial.internal - weaker.internal)) / _PERTURBATION
        system.commit(trial)
        response = system.factors.solve(residual)
        relative_rate = _strain_rate(system, dx) / target_rate

        window.append(factor)
        if len(window) == settings.limit_window:
            overstress = system.overstress(trial, constraints.expand(response), factor)
            progress(_flow_progress(overstress, settings.limit_overstress, steady_windows))
            if overstress < _CURVE_OVERSTRESS:
                factor_rise, movement_growth = curve.add(system, float(np.mean(window)))
            if overstress < _NEARLY_ADMISSIBLE * settings.limit_overstress:
                if min(window) >= max_factor:
                    return curve.limit(None, dx)
                is_steady = (
                    abs(factor_rise) < settings.plateau_rise * movement_growth
                    and np.ptp(window) < settings.plateau_rise * factor
                    and system.elastic_fraction(points_before, system.points, dx) < settings.mechanism_fraction
                )
                steady_windows = steady_windows + 1 if is_steady else 0
                if steady_windows < _STEADY_WINDOWS:
                    target_rate = min(_RATE_STEP * target_rate, settings.max_strain_rate)
                elif overstress < settings.limit_overstress and _is_balanced(system, residual):
                    curve.factors[-1] = factor
                    return curve.limit(factor, dx)
                else:
                    target_rate = max(target_rate / _RATE_STEP, settings.min_strain_rate)
            elif overstress > _LAGGING_OVERSTRESS:
                target_rate = max(target_rate / _LAGGING_RATE_CUT, settings.min_strain_rate)
                steady_windows = 0
            window = []

        change = _factor_change(float(velocity @ residual), sensitivity, relative_rate)
        factor = min(factor * (1 + change), max_factor)
        if not factor > settings.min_factor:
            raise NoEquilibrium(dx)
        velocity = velocity + 2 * response - last_response
        last_response = response
        if relative_rate > _SLOW_FLOW and factor < max_factor:
            velocity *= math.sqrt(np.clip(1 / relative_rate, *_VELOCITY_SCALING))  # halfway to the target rate
    raise SolverFailure(
        f"the factor had reached {factor:.4g} and not levelled off. Refine the mesh, or name the soil that "
        "ravels in keep_strength."
    )


def _comes_to_rest(system: System, load: Floats, factor: float, max_overstress: float) -> tuple[bool, Floats]:
    """Return whether the ground comes to rest with its strength divided by `factor`, and how it moved.

    Ground at rest is left in its new state, and the movement is the whole of it. Otherwise the system is restored, and
    the movement is that of the last iterations, which shows the mechanism. If `max_overstress` is looser than the
    settings' `rest_overstress`, the trial is only a step on the way, and its residual is not tested.
    """
    settings = system.settings
    before = system.checkpoint()
    iterate = RelaxationState(system, load, factor)
    detector = PlasticFlowDetector(system)
    momentum = Momentum(system.constraints.count, max_momentum=1.0)
    is_intermediate = max_overstress > settings.rest_overstress
    older_x = newer_x = system.x
    for iteration in range(settings.max_rest_iterations):
        iterate.commit()
        if iteration % _MECHANISM_INTERVAL == 0:
            older_x, newer_x = newer_x, system.x
        if (iteration + 1) % _REST_TEST_INTERVAL == 0:
            is_balanced = is_intermediate or _is_balanced(system, iterate.residual)
            if is_balanced and iterate.overstress() <= max_overstress:
                return True, system.x - before.x
        if not math.isfinite(iterate.work) or detector.observe(iterate) >= settings.rest_flow_windows:
            break
        iterate.advance(momentum.step(iterate.residual, iterate.response))
    mechanism = system.x - older_x
    system.restore(before)
    return False, mechanism


def stands_at(system: System, load: Floats, factor: float) -> bool:
    """Return whether the ground comes to rest under `load` with its strength divided by `factor`.

    If it does, the system is left in that new state. Otherwise the system is restored.
    """
    if not system.factor_elastic(system.points):
        return False
    at_rest, _ = _comes_to_rest(system, load, factor, system.settings.rest_overstress)
    return at_rest


def _weaken_toward(system: System, load: Floats, curve: LimitCurve, low: float) -> None:
    """Weaken the ground in a few loosely converged steps toward the factor `low`, and start `curve` with them."""
    settings = system.settings
    curve.factors.clear()
    curve.displacements.clear()
    factor = _FIRST_APPROACH * low
    while True:
        at_rest, movement = _comes_to_rest(system, load, factor, settings.step_overstress)
        if at_rest:
            break
        factor /= 2
        if factor < settings.min_factor:
            raise NoEquilibrium(movement)
    curve.add(system, factor)
    for fraction in _LATER_APPROACH:
        at_rest, _ = _comes_to_rest(system, load, fraction * low, settings.step_overstress)
        if at_rest:
            curve.add(system, fraction * low)


def rest_limit(
    system: System, load: Floats, curve: LimitCurve, low: float, high: float, max_factor: float, progress: Progress
) -> Limit:
    """Return the greatest factor F at which the ground comes to rest under `load`, for any flow rule.

    The ground is expected to stand at the factor `low`. It cannot stand beyond `high`, unless `high` is `max_factor`.
    F rises in steps, each from the last state at rest, and is bisected once the ground has flowed. A trial gives only
    a yes or a no, so there is nothing for a secant to interpolate. The mechanism is zero if no trial flowed.
    F is the `factor` of the returned `Limit`. It is None if the ground still stands at `max_factor`.
    """
    settings = system.settings
    resolution = settings.factor_resolution
    if not system.factor_elastic(system.points):
        raise NoEquilibrium()
    _weaken_toward(system, load, curve, low)

    standing = 0.0  # the greatest factor at which the ground has come to rest
    flowing = math.inf  # the least factor at which it has not
    bound = high if high < max_factor else math.inf
    mechanism = 0 * load
    step = max((high - low) / _STEPS_IN_RANGE, resolution * low)
    factor = min(low + _FIRST_STEPS * step, high)
    first_gap = math.log(max(high / low - 1, _MIN_PROGRESS_RANGE) / resolution)
    while standing < max_factor and min(flowing, bound) > standing * (1 + _RESOLUTION_SLACK * resolution):
        at_rest, movement = _comes_to_rest(system, load, factor, settings.rest_overstress)
        if at_rest:
            standing = factor
            curve.add(system, factor)
        else:
            flowing = factor
            mechanism = movement
        if standing:
            middle = (standing + min(flowing, bound)) / 2
            factor = min(standing + step, middle, max_factor)
        else:  # nothing has stood yet, so go down in growing steps
            step *= 2
            factor = max(flowing - step, flowing / 2)
        if factor < settings.min_factor:
            raise NoEquilibrium(mechanism)
        gap = math.log(max((min(flowing, high) - standing) / low / resolution, 1))
        progress(1 - gap / first_gap)
    return curve.limit(standing if standing < max_factor else None, mechanism)
