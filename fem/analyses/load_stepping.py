"""Carries one change of the model through to equilibrium, in load steps that shorten when they fail.

A change, such as digging or filling, leaves the unbalanced force r0 = external - internal. It is released by degrees:

    load(s) = external - (1 - s) r0,    for s from 0 to 1

The same steps may take time, and then include the flow of pore water. stage_loading.py splits a stage into such
changes. docs/theory/equilibrium.md gives the equations.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.analyses.construction import Phase
from fem.analyses.context import StageFailure, no_progress
from fem.analyses.diagnosis import diagnosis
from fem.arrays import Floats
from fem.model.flow import Flow
from fem.model.problem import Problem
from fem.model.state import State
from fem.results.summary import Summary
from fem.solvers.equilibrium import equilibrate

# For a change that may leave almost no unbalanced force: errors are judged against this fraction of the whole load.
MIN_REFERENCE_LOAD = 0.01

_SUBSTEPS = 32  # a step that fails is halved down to 1/32 of its size, which places the failure closely enough
_MAX_EXCESS = 2  # a larger estimate of the load that was not carried, as a multiple of the step, is not believed
_EXCESS_MARGIN = 0.1  # of a substep: the retry aims this far below the estimated limit, so as to stay under it
_NEGLIGIBLE_CHANGE = 1e-11  # of the internal forces: an unbalanced force this small is only rounding


class LoadStepper:
    """Releases the force that a change has left unbalanced in `problem`, as `share` goes from 0 to 1.

    `phase` is the interval of the stage that this covers; by default, all of it. Three more actions grow in proportion
    to `share`: the `motion` of held unknowns in m, a further `force` in kN, and a `source` at each vertex, which is the
    volume of water in m3 that a rise of the steady pore pressure stores. `changed` names the parts that the stage has
    added, which are asked for advice if it fails.
    """

    def __init__(
        self,
        problem: Problem,
        phase: Phase | None = None,
        motion: Floats | None = None,
        force: Floats | float = 0.0,
        source: Floats | float = 0.0,
        changed: tuple[str, ...] = (),
    ) -> None:
        self.problem = problem
        self.system = problem.system
        self.phase = phase or Phase(0.0, 1.0, [], [], [])
        self.motion = motion
        self.force = force
        self.source = source
        self.changed = changed
        # The `leftover` is the error of the last solve. It stays as it is, so that it moves nothing in this stage.
        self.unbalanced = problem.external - self.system.internal - problem.start.leftover
        self._set_references()

        self.share = 0.0  # the fraction of the change that has been applied
        self.drained_volume = 0.0  # of the water that has left the soil, in m3
        self.near_limit = False  # whether the last step moved the ground almost as a mechanism
        self.reliefs: dict[str, float] = {}  # by tunnel, the relief that gave its volume loss (see relief.py)
        self._implicit_seconds = -1.0  # for which the flow matrix was made; negative before the first step
        # The compaction at the start of a step, and the step's seconds: of the last that converged, and the last tried.
        self.last_step = self._tried_step = problem.start.compaction, np.inf

    def _set_references(self) -> None:
        """Judge errors against the force to be released, and that which the pore water will shed as it drains."""
        self.system.add_reference(self.unbalanced + self.force)
        flow = self.problem.flow
        if flow and flow.draining:
            pressures = self.problem.model.pressures
            transient = self.system.x.copy()
            transient[pressures] -= flow.long_term()
            excess = transient[pressures]
            self.system.add_reference(flow.push @ transient, float(excess @ flow.capacity @ excess))

    def _load(self, share: float) -> Floats:
        """Return the total load on the system when `share` of the change has been applied."""
        held_back = (1 - self.phase.released * share) * self.unbalanced
        return self.problem.external - self.problem.start.leftover - held_back + share * self.force

    def _update_permeability(self, flow: Flow, seconds: float) -> bool:
        """Give `flow` the permeability that is expected in the middle of a step. Return whether it has changed."""
        if not (flow.changes and seconds):
            return False
        compaction = self.problem.compaction()
        last_compaction, last_seconds = self.last_step
        self._tried_step = compaction, seconds
        # Extrapolate from the last step, but by no more than that step's own change.
        expected = compaction + (compaction - last_compaction) * min(seconds / (2 * last_seconds), 1.0)
        return flow.follow(expected)

    def _try_step(self, share: float, seconds: float, implicit_seconds: float, final: bool, shortest: bool) -> bool:
        """Try one step to `share`, and return whether it converged. `equilibrate` explains `final` and `shortest`."""
        system = self.system
        flow = self.problem.flow
        pressures = self.problem.model.pressures
        increment = share - self.share
        load = self._load(share)
        motion = None if self.motion is None else increment * self.motion
        if flow:
            if self._update_permeability(flow, seconds) or implicit_seconds != self._implicit_seconds:
                system.couple(flow.coupling(implicit_seconds))
                self._implicit_seconds = implicit_seconds
            outflow_rate = flow.darcy @ system.x[pressures] + flow.suction
            load[pressures] = seconds * outflow_rate + increment * self.source
            outlets = pressures.start + flow.outlets
            outlet_change = flow.outlet_pressure - system.x[outlets]
            if outlet_change.any():  # a face has just begun to drain
                motion = system.constraints.spread(outlets, outlet_change) + (0.0 if motion is None else motion)

        before = system.x
        system.seconds = seconds
        if not equilibrate(system, load, motion, final=final, shortest=shortest):
            return False
        self.share = share
        self.last_step = self._tried_step
        if flow and flow.draining:
            self.drained_volume += self._outflow(flow, before, load, seconds)
        return True

    def _outflow(self, flow: Flow, before: Floats, load: Floats, seconds: float) -> float:
        """Return the water that left through drained faces and into vertical drains in the last step, in m3.

        `before` holds the unknowns at that step's start. The flow through a face is the reaction of its pressures.
        """
        system = self.system
        pressures = self.problem.model.pressures
        change = system.x - before
        is_outlet = system.constraints.equations[pressures] < 0
        through_faces = (system.coupling @ change - load)[pressures][is_outlet].sum()
        into_drains = flow.leakage @ (seconds * before[pressures] + self._implicit_seconds * change[pressures])
        return float(through_faces + into_drains + seconds * flow.suction.sum())

    def advance(
        self,
        share: float,
        seconds: float = 0.0,
        implicit_seconds: float | None = None,
        final: bool = False,
        cuts: bool = True,
    ) -> None:
        """Step to `share` of the change in a time of `seconds`, or raise a `StageFailure`.

        The flow is taken at the step's final pressure for `implicit_seconds`, and at its first pressure for the rest.
        The default is backward Euler, which a shortened step always uses. A `final` step meets the full tolerance.
        With `cuts`, a step that fails is taken in shorter pieces.
        """
        start = self.share
        done = 0  # this and `size` count substeps
        size = _SUBSTEPS
        aims_at_limit = False
        while done < _SUBSTEPS:
            size = min(size, _SUBSTEPS - done)
            is_last = done + size == _SUBSTEPS
            target = share if is_last else start + (done + size) / _SUBSTEPS * (share - start)
            length = seconds * size / _SUBSTEPS
            implicit = implicit_seconds if size == _SUBSTEPS and implicit_seconds is not None else length
            if self._try_step(target, length, implicit, final=final and is_last, shortest=size == 1):
                done += size
                if aims_at_limit:
                    size = 1
                elif done % (2 * size) == 0:
                    size *= 2
                aims_at_limit = False
                continue

            if size == 1 or self.system.linear or not cuts:
                raise self._failure()
            failure = self.system.failure
            if failure and 0 < failure.excess < _MAX_EXCESS and not self.problem.flow:
                # The plastic flow gives an estimate of the limit load. Step to just below it, and then creep up.
                size = max(int(size * (1 - failure.excess) - _EXCESS_MARGIN), 1)
                aims_at_limit = True
            else:
                size //= 2

    def _failure(self) -> StageFailure:
        """Return the error for a step that cannot be carried, with the last state in equilibrium and a diagnosis."""
        carried = self.phase.stage_fraction(self.share)
        state = self.state()
        mechanism = self.system.failure.mechanism if self.system.failure else None
        cause = diagnosis(self.problem, mechanism, self.changed)
        message = f"no equilibrium beyond {carried:.1%} of the stage's load."
        return StageFailure(message, carried, state, cause, mechanism)

    def run(self, steps: int, progress: Callable[[float], None] = no_progress) -> None:
        """Apply the whole change, with no time passing. The phase takes its fraction of the stage's `steps`."""
        system = self.system
        is_negligible = system.reference_force <= _NEGLIGIBLE_CHANGE * np.linalg.norm(system.internal)
        may_yield = not (system.linear or (self.motion is None and is_negligible))
        steps = max(int(np.ceil(steps * self.phase.length)), 1) if may_yield else 1
        for step in range(1, steps + 1):
            before = system.checkpoint()
            self.advance(step / steps, final=step == steps)
            progress(self.phase.stage_fraction(step / steps))
        if may_yield and self.motion is None:
            elastic_fraction = system.elastic_fraction(before.points, system.points, system.x - before.x)
            self.near_limit |= elastic_fraction < system.settings.near_limit_fraction

    def finish(self) -> None:
        """Meet the full tolerance, with no time passing, if the last step was not solved as a final one."""
        if self.system.error > self.system.settings.tolerance:
            self.advance(self.share, 0.0, self._implicit_seconds, final=True)

    def state(self) -> State:
        """Return the present state. Its `leftover` is the solver's error, without the force yet to be released."""
        residual = self._load(self.share) + self.problem.start.leftover - self.system.internal
        return replace(self.problem.state(), leftover=self.problem.constraints.unbalanced(residual))

    def report(self) -> Summary:
        """Return the errors and the supports' reactions, for the stage's summary."""
        return {
            "equilibrium_error": self.problem.equilibrium_error(self.force),
            "solver_error": self.system.error,
            "reactions": self.problem.reactions(),
        }


def require_standing(state: State) -> None:
    """Raise a `StageFailure` if the geostatic stage found equilibrium only by making the ground stronger."""
    if state.reduction < 1:
        raise StageFailure(
            "the ground cannot carry its own weight, so only a safety stage can follow. Flatten the slope "
            "or strengthen the soil."
        )
