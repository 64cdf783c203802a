"""Equilibrium by iteration on the elastic stiffness (relaxation), for ground that is locally unstable.

Soil that softens, or that dilates less than its friction angle, can release energy as it yields. Newton's method then
wanders among equilibria that no real motion would end in. Relaxation repeats dx += K^-1 r instead, where r is the
residual (the unbalanced force) and K is the symmetric elastic matrix. K^-1 r is called the elastic response.

Anderson's mixing is tried first, since it is quick and adds no plastic strain of its own. If it stalls, the ground
moves under momentum, and keeps its plastic strain as it goes, until it comes to rest or is seen to flow steadily.
settings.py defines the error, the overstress and the elastic fraction, by which those two ends are recognised.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.solvers.acceleration import Anderson, Momentum
from fem.solvers.system import TINY, Failure, System, Trial

_NEGLIGIBLE_RESIDUAL = 1e-11  # of the internal forces: a residual this small is only rounding
_OVERSTRESS_INTERVAL = 3  # iterations between tests of the overstress, since a test costs as much as an iteration
_MIN_PREDICTOR_SCALE = 0.05  # a step that resembles the last one less than this gains nothing by repeating it
_MAX_PREDICTOR_SCALE = 3.0  # the last step's movement is not trusted further than this
_DIVERGENCE = 1e3  # Anderson's mixing has diverged when the residual's work is this many times its least so far
_STEADY_WORK = 0.8  # the residual is not falling if its work stays above this fraction of the last window's


class RelaxationState:
    """The present iterate of a relaxation under a constant total `load`. `reduction` divides the strength.

    `trial` is the response to the increment so far, and `residual` is its unbalanced force, by equation. The system's
    elastic matrix must be factored already.
    """

    def __init__(self, system: System, load: Floats, reduction: float | None = None) -> None:
        self.system = system
        self.load = load
        self.reduction = reduction
        self.set_trial(Trial(np.zeros(system.size), system.internal, system.points, system.elastic))
        if reduction or system.softening or (system.creeping and system.seconds):
            self.move_to(self.trial.dx)  # the stress changes even without a movement

    def set_trial(self, trial: Trial) -> None:
        """Make `trial` the present iterate, and find its residual."""
        system = self.system
        forces = self.load - trial.internal
        if system.coupling is not None:
            forces -= system.coupling @ trial.dx
        self.trial = trial
        self.residual = system.constraints.reduce(forces)
        self._response: Floats | None = None

    def move_to(self, dx: Floats) -> None:
        """Set the whole increment since the last commit to `dx`, which is by unknown."""
        self.set_trial(self.system.respond(dx, self.reduction, tangents=False))

    def advance(self, step: Floats) -> None:
        """Add `step`, which is by equation, to the increment."""
        self.move_to(self.trial.dx + self.system.constraints.expand(step))

    @property
    def response(self) -> Floats:
        """The elastic response K^-1 r to the residual, by equation."""
        if self._response is None:
            self._response = self.system.factors.solve(self.residual)
        return self._response

    @property
    def work(self) -> float:
        """The work |r . K^-1 r| of the residual in kNm, which is the square of its energy norm."""
        return abs(float(self.residual @ self.response))

    def overstress(self) -> float:
        """Return how far beyond yield the worst point would be if it took up the residual; see `System.overstress`."""
        return self.system.overstress(self.trial, self.system.constraints.expand(self.response), self.reduction)

    def commit(self) -> None:
        """Make the plastic strain so far permanent. Without this, an unstable point can yield and unload for ever."""
        system = self.system
        dx = self.trial.dx
        system.commit(self.trial)
        if system.coupling is not None:
            self.load = self.load - system.coupling @ dx
        if system.softening:  # committing has lowered the strength
            self.move_to(0 * dx)
        else:
            self.trial = self.trial._replace(dx=0 * dx)

    def update_stiffness(self) -> None:
        """Factor the elastic matrix again if a stress-dependent stiffness has moved far from it."""
        system = self.system
        if system.has_stress_dependent_stiffness:
            factorisations = system.factors.count
            system.factor_elastic(self.trial.points)
            if system.factors.count != factorisations:
                self._response = None


class _Convergence:
    """The test that ends a relaxation. A `final` load step has tighter limits than an intermediate one."""

    def __init__(self, iterate: RelaxationState, final: bool) -> None:
        settings = iterate.system.settings
        self.iterate = iterate
        self.tolerance = settings.tolerance * (1 if final else settings.step_slack)
        self.max_overstress = settings.final_overstress if final else settings.step_overstress
        self.safe_error = 0.0 if final else settings.safe_error  # below which the overstress is not tested
        self._wait = 0  # iterations until the overstress may be tested again

    @property
    def error(self) -> float:
        """The energy norm of the residual, divided by that of the system's reference force."""
        return math.sqrt(self.iterate.work / (self.iterate.system.reference_work + TINY))

    def reached(self) -> bool:
        """Return whether the error and the overstress are small enough. With softening, it may commit the iterate."""
        iterate = self.iterate
        system = iterate.system
        if system.imbalance(iterate.residual) <= _NEGLIGIBLE_RESIDUAL * np.linalg.norm(iterate.trial.internal):
            return True
        if self.error <= self.tolerance and system.softening:
            iterate.commit()  # this may weaken the ground, and so raise the error again
        self._wait -= 1
        if not self.error <= self.tolerance or self._wait > 0:
            return False
        self._wait = _OVERSTRESS_INTERVAL
        return self.error <= self.safe_error or iterate.overstress() <= self.max_overstress


class PlasticFlowDetector:
    """Tells steady plastic flow from slow convergence, by watching windows of `settings.flow_window` iterations.

    The ground flows in a window if the residual does not fall, and the movement hardly changes the stress.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._points = system.points  # at the start of the window
        self._x = system.x  # at the start of the window
        self._works: list[float] = []  # the residual's work at each iteration of the window
        self._last_work = math.inf  # its median in the window before
        self._flowing_windows = 0

    def observe(self, iterate: RelaxationState) -> int:
        """Record one iteration, and return for how many successive windows the ground has flowed."""
        system = self._system
        self._works.append(iterate.work)
        if len(self._works) == system.settings.flow_window:
            work = float(np.median(self._works))
            x = system.x + iterate.trial.dx
            elastic_fraction = system.elastic_fraction(self._points, iterate.trial.points, x - self._x)
            if elastic_fraction < system.settings.mechanism_fraction and work > _STEADY_WORK * self._last_work:
                self._flowing_windows += 1
            else:
                self._flowing_windows = 0
            self._works = []
            self._last_work = work
            self._points = iterate.trial.points
            self._x = x
        return self._flowing_windows


def relax(system: System, load: Floats, motion: Floats | None = None, *, final: bool, shortest: bool) -> bool:
    """Relax the system under the total `load`, and return whether it came to rest.

    A step that succeeds is committed. A step that fails leaves the converged state as it was, and sets
    `system.failure`. `motion` is the increment that is imposed on the held unknowns. A step that is not `final` may
    leave a little force for the next. `shortest` says that the caller has no shorter step to try, so
    more windows of steady plastic flow are needed before this step is given up.
    """
    before = system.checkpoint()
    if not system.factor_elastic(system.points):
        return False
    iterate = RelaxationState(system, load)
    driving_force = _predict(iterate, motion)
    convergence = _Convergence(iterate, final)
    momentum = Momentum(len(driving_force), system.settings.max_momentum)
    if _relax_by_mixing(iterate, convergence) or _relax_by_momentum(iterate, convergence, momentum, shortest):
        system.error = convergence.error
        system.commit(iterate.trial)
        movement = system.constraints.mean_by_equation(system.x - before.x)
        work = float(driving_force @ movement)
        system.last_step = (movement, work) if work else None
        return True

    if math.isfinite(iterate.work):
        velocity = momentum.velocity
        # By virtual work on the mechanism, the residual is the part of the step's load that the ground cannot carry.
        driving_work = float(driving_force @ velocity)
        excess = float(iterate.residual @ velocity) / (driving_work or math.inf)
        system.failure = Failure(system.constraints.expand(velocity), excess)
    system.restore(before)
    return False


def _predict(iterate: RelaxationState, motion: Floats | None) -> Floats:
    """Make the first move of a step, after which every linear equation holds.

    Return the force that drives the step, which is its first residual, by equation.
    """
    system = iterate.system
    if motion is not None:
        # The movement acts elastically. The real laws would yield in the elements next to the support.
        internal = iterate.trial.internal + system.linear_forces(system.elastic, motion)
        iterate.set_trial(iterate.trial._replace(dx=motion, internal=internal))
    driving_force = iterate.residual
    _update_reference_work(iterate, motion)

    if system.last_step is not None:
        # Repeat the last step's movement, scaled by the ratio of the work that the two steps' forces do on it.
        last_movement, last_work = system.last_step
        scale = min(float(driving_force @ last_movement) / last_work, _MAX_PREDICTOR_SCALE)
        if scale > _MIN_PREDICTOR_SCALE:
            iterate.move_to(iterate.trial.dx + scale * system.constraints.expand(last_movement))
            iterate.update_stiffness()
    iterate.advance(iterate.response)
    return driving_force


def _update_reference_work(iterate: RelaxationState, motion: Floats | None) -> None:
    """Raise the system's reference work to the elastic work of this step, and of any pending reference forces.

    The later steps of a consolidation without creep do not count, so they are judged against the loading before them.
    """
    system = iterate.system
    works = [system.reference_work]
    if motion is not None:
        dx = motion + system.constraints.expand(iterate.response)
        works.append(abs(float(dx @ system.linear_forces(system.elastic, dx))))
    elif system.last_step is None or not system.is_flow.any() or system.creeping:
        works.append(iterate.work)
    works.extend(system.work_of(forces) for forces in system.pending_references)
    system.reference_work = max(works)
    system.pending_references = []


def _relax_by_mixing(iterate: RelaxationState, convergence: _Convergence) -> bool:
    """Iterate with Anderson's mixing. Return True on convergence, and False once it has stalled too often.

    After each stall, the best iterate is committed, and the mixing starts again from there.
    """
    system = iterate.system
    settings = system.settings
    mixing = Anderson(len(iterate.residual), settings.anderson_depth)
    stalls = 0
    best = iterate.trial
    least_work = math.inf  # of the best iterate
    earlier_work = math.inf  # the least work when this cycle began
    while stalls < settings.anderson_stalls:
        diverged = False
        for _ in range(settings.anderson_cycle):
            points = system.points
            if convergence.reached():
                return True
            if points is not system.points:  # the test has committed some softening, which sets a new problem
                mixing.restart()
                least_work = earlier_work = math.inf
            if iterate.work < least_work:
                best = iterate.trial
                least_work = iterate.work
            elif not iterate.work < _DIVERGENCE * least_work:
                diverged = True
                break
            iterate.advance(mixing.step(iterate.residual, iterate.response))
        if not diverged and least_work < settings.anderson_gain**2 * earlier_work:
            earlier_work = least_work
            continue

        stalls += 1
        iterate.set_trial(best)
        iterate.commit()
        iterate.update_stiffness()
        mixing.restart()
        best = iterate.trial
        least_work = math.inf
        earlier_work = iterate.work
    return False


def _relax_by_momentum(iterate: RelaxationState, convergence: _Convergence, momentum: Momentum, shortest: bool) -> bool:
    """Iterate with momentum. Return True on convergence, and False if the ground flows or the iterations run out."""
    settings = iterate.system.settings
    max_flowing_windows = settings.final_flow_windows if shortest else settings.flow_windows
    detector = PlasticFlowDetector(iterate.system)
    for iteration in range(1, settings.max_relaxations):
        if convergence.reached():
            return True
        if not math.isfinite(iterate.work) or detector.observe(iterate) >= max_flowing_windows:
            break
        iterate.advance(momentum.step(iterate.residual, iterate.response))
        if iteration % settings.commit_interval == 0:
            iterate.commit()
            iterate.update_stiffness()
    return False
