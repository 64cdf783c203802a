"""Equilibrium by iteration on the elastic stiffness, for ground that is locally unstable.

Soil that softens, or dilates less than its friction, can give up energy as it yields. Newton's method then wanders
among equilibria that no real motion would end in. Here one symmetric factorisation serves throughout. Anderson's mixing
comes first, since it is quick and adds no plastic strain of its own. Where it stalls, the ground is let move under its
momentum, yielding for good as it goes, until it comes to rest or is seen to flow.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.solvers.acceleration import Anderson, Momentum
from fem.solvers.system import Failure, System, Trial


class RelaxationState:
    """The ground on its way to rest under a constant load. `reduction` divides its strength."""

    def __init__(self, system: System, load: Floats, reduction: float | None = None) -> None:
        self.system, self.load, self.reduction = system, load, reduction
        self.accept(Trial(np.zeros(system.size), system.internal, system.points, system.elastic))
        if reduction or system.softening or (system.creeping and system.seconds):
            self.move_to(self.trial.dx)

    def move_to(self, dx: Floats) -> None:
        self.accept(self.system.respond(dx, self.reduction, tangents=False))

    def accept(self, trial: Trial) -> None:
        system, forces = self.system, self.load - trial.internal
        if system.coupling is not None:
            forces -= system.coupling @ trial.dx
        self.trial, self.residual = trial, system.constraints.reduce(forces)
        self._response: Floats | None = None

    @property
    def response(self) -> Floats:
        """To the unbalanced force, if the ground were elastic."""
        if self._response is None:
            self._response = self.system.factors.solve(self.residual)
        return self._response

    @property
    def work(self) -> float:
        return abs(float(self.residual @ self.response))

    def advance(self, step: Floats) -> None:
        self.move_to(self.trial.dx + self.system.constraints.expand(step))

    def commit(self) -> None:
        """Make the plastic strain so far permanent. Without this an unstable point can cycle for ever."""
        system, dx = self.system, self.trial.dx
        system.commit(self.trial)
        if system.coupling is not None:
            self.load = self.load - system.coupling @ dx
        if system.softening:
            self.move_to(0 * dx)
        else:
            self.trial = self.trial._replace(dx=0 * dx)

    def follow_stiffness(self) -> None:
        if self.system.stiffening:
            count = self.system.factors.count
            self.system.factor_elastic(self.trial.points)
            self._response = self._response if count == self.system.factors.count else None

    def overstress(self) -> float:
        return self.system.overstress(self.trial, self.system.constraints.expand(self.response), self.reduction)


class _Goal:
    """When a step may end."""

    def __init__(self, ground: RelaxationState, final: bool) -> None:
        self.ground, settings = ground, ground.system.settings
        self.tolerance = settings.tolerance * (1 if final else settings.step_slack)
        self.overstress = settings.final_overstress if final else settings.step_overstress
        self.unchecked = 0.0 if final else settings.safe_error
        self._wait = 0

    @property
    def error(self) -> float:
        return math.sqrt(self.ground.work / (self.ground.system.reference_work + 1e-300))

    def reached(self) -> bool:
        ground, system = self.ground, self.ground.system
        if system.imbalance(ground.residual) <= 1e-11 * np.linalg.norm(ground.trial.internal):
            return True
        if self.error <= self.tolerance and system.softening:
            ground.commit()  # which may leave it weaker
        self._wait -= 1
        if not self.error <= self.tolerance or self._wait > 0:
            return False
        self._wait = 3  # since the test costs as much as an iteration
        return self.error <= self.unchecked or ground.overstress() <= self.overstress


def relax(system: System, load: Floats, motion: Floats | None = None, *, final: bool, shortest: bool) -> bool:
    """Commit the step if the ground comes to rest. Otherwise leave the system as it was, but for its `failure`.

    A step that is not `final` may leave a little force for the next. The `shortest` is watched for longer before it is
    given up.
    """
    before, origin = system.checkpoint(), system.x
    if not system.factor_elastic(system.points):
        return False
    ground = RelaxationState(system, load)
    drive = _predict(ground, motion)
    goal = _Goal(ground, final)
    momentum = Momentum(len(drive), system.settings.max_momentum)
    if _mix(ground, goal) or _slide(ground, goal, momentum, shortest):
        system.error = goal.error
        system.commit(ground.trial)
        direction = system.constraints.free(system.x - origin)
        work = float(drive @ direction)
        system.last_step = (direction, work) if work else None
        return True
    if math.isfinite(ground.work):
        velocity = momentum.velocity
        # By virtual work, the force that is left over tells how much of the step the ground could carry.
        excess = float(ground.residual @ velocity) / (float(drive @ velocity) or math.inf)
        system.failure = Failure(system.constraints.expand(velocity), excess)
    system.restore(before)
    return False


def _predict(ground: RelaxationState, motion: Floats | None) -> Floats:
    """Make the first move, after which every linear equation holds. Returns the force that drives the step."""
    system, constraints, internal = ground.system, ground.system.constraints, ground.trial.internal
    if motion is not None:  # spread it elastically, rather than let it tear the nearest elements
        ground.accept(ground.trial._replace(dx=motion, internal=internal + system.push(system.elastic, motion)))
    drive, start = ground.residual, ground.trial.dx
    if motion is not None:
        dx = motion + constraints.expand(ground.response)
        system.reference_work = max(system.reference_work, abs(float(dx @ system.push(system.elastic, dx))))
    elif system.last_step is None or not system.flow.any() or system.creeping:
        system.reference_work = max(system.reference_work, ground.work)
    system.reference_work, system.expected = max([system.reference_work, *map(system.work_of, system.expected)]), []
    if system.last_step is not None:
        # The last step's movement, scaled by the work that the two steps' forces do on it.
        direction, last_work = system.last_step
        if (scale := min(float(drive @ direction) / last_work, 3.0)) > 0.05:
            ground.move_to(start + scale * constraints.expand(direction))
            ground.follow_stiffness()
    ground.advance(ground.response)
    return drive


def _mix(ground: RelaxationState, goal: _Goal) -> bool:
    settings = ground.system.settings
    mixing = Anderson(len(ground.residual), settings.anderson_depth)
    stalls, best, least, earlier = 0, ground.trial, math.inf, math.inf
    while stalls < settings.anderson_stalls:
        for _ in range(settings.anderson_cycle):
            points = ground.system.points
            if goal.reached():
                return True
            if points is not ground.system.points:  # it has softened, which sets a new problem
                mixing.restart()
                least = earlier = math.inf
            if ground.work < least:
                best, least = ground.trial, ground.work
            elif not ground.work < 1e3 * least:
                break
            ground.advance(mixing.step(ground.residual, ground.response))
        else:
            if least < settings.anderson_gain**2 * earlier:
                earlier = least
                continue
        ground.accept(best)
        ground.commit()
        ground.follow_stiffness()
        mixing.restart()
        stalls, best, least, earlier = stalls + 1, ground.trial, math.inf, ground.work
    return False


def _slide(ground: RelaxationState, goal: _Goal, momentum: Momentum, shortest: bool) -> bool:
    system, settings = ground.system, ground.system.settings
    watch = FlowWatch(system)
    for iteration in range(1, settings.max_relaxations):
        if goal.reached():
            return True
        if not math.isfinite(ground.work) or watch.flowing(ground) >= (
            settings.final_flow_windows if shortest else settings.flow_windows
        ):
            break
        ground.advance(momentum.step(ground.residual, ground.response))
        if not iteration % settings.commit_interval:
            ground.commit()
            ground.follow_stiffness()
    return False


class FlowWatch:
    """Tells steady plastic flow from slow convergence."""

    def __init__(self, system: System) -> None:
        self.system, self.points, self.x = system, system.points, system.x
        self.works: list[float] = []
        self.last, self.count = math.inf, 0

    def flowing(self, ground: RelaxationState) -> int:
        """For how many windows in a row the force has not fallen, and the movement has strained nothing elastically."""
        system = self.system
        self.works.append(ground.work)
        if len(self.works) == system.settings.flow_window:
            work, x = float(np.median(self.works)), system.x + ground.trial.dx
            rigid = system.elastic_share(self.points, ground.trial.points, x - self.x) < system.settings.rigid_share
            self.count = self.count + 1 if rigid and work > 0.8 * self.last else 0
            self.works, self.last, self.points, self.x = [], work, ground.trial.points, x
        return self.count
