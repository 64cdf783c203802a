"""Digs a tunnel to a given volume loss: the area of its settlement trough, divided by its own area.

The support of the unlined tunnel is taken away by degrees. The measure of this is the relief. From 0 to 1 the ground's
effective stress is released, while the pore water is held back as a tunnelling shield holds it. From 1 to 2 the water's
pressure is released too.

There are two searches, one inside the other. The inner one finds the relief at which the unlined tunnel has a certain
loss. The outer one installs the lining there, finishes the stage, and corrects that unlined loss until the final loss
is right. Both use the secant method of solvers/scalar.py.
"""

import math
from bisect import insort
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from fem.analyses.construction import install, place
from fem.analyses.context import StageFailure
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.stage_loading import problem_for
from fem.arrays import Floats
from fem.case.part import PartKeys
from fem.model.loads import total_force
from fem.model.model import Model
from fem.model.problem import Problem, Water
from fem.model.roles import Cavity
from fem.model.state import State
from fem.model.water.field import with_steady_pressure
from fem.model.water.forces import pore_water_support
from fem.solvers.scalar import Bracket, Sample, secant_step
from fem.solvers.system import Checkpoint

# The outer search. Tolerances are fractions of the volume loss that is asked for.
_TOLERANCE = 0.003  # at which the search ends
_WORST_TOLERANCE = 0.01  # if the search stalls, as yielding ground can make it, a greater miss fails the stage
_FIRST_TOLERANCE = 0.05  # of the first unlined loss, which only has to show how much the lining adds
_MAX_LININGS = 8  # trials; the lining changes the loss so little that a few should do
_SLOPE_LIMITS = (0.5, 2.0)  # of the final loss against the unlined loss; it is near 1, so anything else is noise
_LINED_STEP_DIVISOR = 4  # a lined tunnel hardly yields, so it takes only a quarter of the stage's load steps
_WORK_LEFT = 0.4  # for the progress bar: each trial is taken to leave this fraction of the work

# The inner search.
_MAX_RELIEF_STEP = 0.2  # plastic ground depends on its path, so no step is longer
_MAX_RELIEF_TRIALS = 80  # enough to walk the whole relief, and then to bisect down to a collapse
_RELIEF_RESOLUTION = 1e-4  # the loss jumps, or the tunnel collapses, if a narrower interval still misses
_BRACKET_MARGIN = 0.05  # of the interval: how far a trial keeps from its ends
# Near collapse, a step is lengthened by this factor and this addition, so as to pass the target and bracket it.
_OVERSHOOT_FACTOR = 1.3
_OVERSHOOT_STEP = 1e-3


class _ReliefStepper(LoadStepper):
    """A load stepper for the unlined tunnel `name`, whose `share` is the relief."""

    def __init__(self, problem: Problem, name: str) -> None:
        model, state = problem.model, problem.start
        problem.withhold(total_force(model, state, [name]))  # the tunnel's own loads come with its lining
        super().__init__(problem, changed=(name,))
        self._water_force = -pore_water_support(model, state, model.rims[name])  # its part of the unbalanced force
        self.full_relief = 2.0 if self._water_force.any() else 1.0

    def _load(self, share: float) -> Floats:
        """Return the total load on the system at a relief of `share`."""
        effective_force = self.unbalanced - self._water_force
        held_back = max(1 - share, 0) * effective_force + min(2 - share, 1) * self._water_force
        return self.problem.external - self.problem.start.leftover - held_back


class _ReliefPoint(NamedTuple):
    """An equilibrium of the unlined tunnel."""

    relief: float
    loss: float  # the volume loss, as a fraction
    checkpoint: Checkpoint

    @property
    def sample(self) -> Sample:
        """The loss as a function of the relief."""
        return Sample(self.relief, self.loss)

    @property
    def inverse_sample(self) -> Sample:
        """The reciprocal 1 / loss, as a function of the relief."""
        return Sample(self.relief, 1 / self.loss)


class _UnlinedTunnel:
    """The inner search. It keeps every equilibrium that it finds, so that a later search can start from them."""

    def __init__(self, stepper: _ReliefStepper, tunnel: Cavity[PartKeys]) -> None:
        self.stepper = stepper
        self._tunnel = tunnel
        self._collapse = math.inf  # the least relief at which no equilibrium was found
        self._points = [_ReliefPoint(0.0, 0.0, stepper.system.checkpoint())]  # in order of relief

    def reach(self, loss: float, tolerance: float) -> _ReliefPoint:
        """Search for a volume loss within `tolerance` of `loss`. Return the nearest point, and leave the ground there.

        The point is further off if the tunnel collapses first, or stands with no support at a smaller loss.
        """
        for _ in range(_MAX_RELIEF_TRIALS):
            nearest = min(self._points, key=lambda point: abs(point.loss - loss))
            above = next((point for point in self._points if point.loss > loss), None)
            relief_above = above.relief if above else math.inf
            lower_points = [point for point in self._points if point.relief < relief_above]
            if abs(nearest.loss - loss) <= tolerance or not lower_points:
                break
            below = lower_points[-1]
            interval = min(self._collapse, relief_above) - below.relief
            if below.relief >= self.stepper.full_relief or interval < _RELIEF_RESOLUTION:
                break
            if above:
                relief = Bracket(below.sample, above.sample, loss, _BRACKET_MARGIN).next_trial()
            else:
                relief = self._extrapolated_relief(below, loss)
            self._try_relief(below, relief)
        self._return_to(nearest)
        return nearest

    def _extrapolated_relief(self, latest: _ReliefPoint, loss: float) -> float:
        """Return the relief to try next, when even the `latest` point (of most relief) is short of `loss`."""
        step = _MAX_RELIEF_STEP
        if len(self._points) > 1 and 0 < self._points[-2].loss < latest.loss:
            previous = self._points[-2]
            linear_step = secant_step(previous.sample, latest.sample, loss)
            # Toward collapse the loss grows without bound, and its inverse is the straighter line.
            inverse_step = secant_step(previous.inverse_sample, latest.inverse_sample, 1 / loss)
            step = min(step, linear_step, inverse_step * _OVERSHOOT_FACTOR + _OVERSHOOT_STEP)
        halfway_to_collapse = (latest.relief + self._collapse) / 2
        return min(latest.relief + step, halfway_to_collapse, self.stepper.full_relief)

    def _try_relief(self, start: _ReliefPoint, relief: float) -> None:
        """Step from the point `start` to `relief`, and record the new point or the collapse."""
        stepper = self.stepper
        self._return_to(start)
        try:
            stepper.advance(relief, cuts=False)
        except StageFailure:
            self._collapse = relief
            return
        loss = self._tunnel.lost_volume(replace(stepper.problem.start, x=stepper.system.x))
        insort(self._points, _ReliefPoint(relief, loss, stepper.system.checkpoint()), key=lambda point: point.relief)

    def _return_to(self, point: _ReliefPoint) -> None:
        """Put the ground in the state of `point`. If it is there already, its tangents and factors are kept."""
        system = self.stepper.system
        if system.x is not point.checkpoint.x:
            system.restore(point.checkpoint)
        self.stepper.share = point.relief


def to_volume_loss(
    model: Model, state: State, names: list[str], water: Water, steps: int, progress: Callable[[float], None]
) -> LoadStepper:
    """Dig the tunnel `names[0]`, and install all of `names` at the relief that gives the tunnel's volume loss.

    Return the stepper that holds the final, lined state. `water` is "held" for a drained stage, or "undrained", and
    `steps` is the stage's number of load steps. A `StageFailure` is raised if no relief gives the volume loss.
    """
    (tunnel,) = model.parts_with_role(Cavity, names[:1])
    target = tunnel.volume_loss or 0.0
    dug = with_steady_pressure(model, place(model, state, names, []), water == "held")
    unlined = _UnlinedTunnel(_ReliefStepper(problem_for(model, dug, water), tunnel.name), tunnel)

    unlined_target = target
    samples: list[Sample] = []  # the final loss as a function of the unlined loss
    for trial in range(_MAX_LININGS):
        tolerance = _TOLERANCE / 2 if samples else _FIRST_TOLERANCE
        point = unlined.reach(unlined_target, tolerance * target)
        progress(1 - _WORK_LEFT ** (trial + 1))
        if any(point.loss == sample.x for sample in samples):
            break  # the inner search can get no nearer

        lined = install(model, unlined.stepper.state(), names)
        stepper = LoadStepper(problem_for(model, lined, water), changed=tuple(names))
        stepper.run(math.ceil(steps / _LINED_STEP_DIVISOR))
        stepper.reliefs[tunnel.name] = point.relief
        loss = tunnel.lost_volume(stepper.state())
        if abs(loss / target - 1) <= _TOLERANCE:
            return stepper

        samples.append(Sample(point.loss, loss))
        if len(samples) == 1:  # assume that the lining always adds the same loss
            unlined_target = point.loss + (target - loss)
        else:
            unlined_target = point.loss + secant_step(samples[-2], samples[-1], target, _SLOPE_LIMITS)

    if abs(loss / target - 1) <= _WORST_TOLERANCE:
        return stepper
    if point.relief >= unlined.stepper.full_relief:
        reason = f"stands with no support at all, and then loses only {loss:.2%}. Lower its volume_loss"
    elif point.relief == 0:
        reason = f"loses {loss:.2%} even if it is lined at once. Raise its volume_loss, or stiffen its lining"
    else:
        reason = f"collapses when the trough holds {loss:.2%}, and cannot be held at more. Lower its volume_loss"
    message = f'no release gives a volume loss of {target:.2%}: "{tunnel.name}" {reason}.'
    raise StageFailure(message, min(max(loss / target, 0), 1), stepper.state())
