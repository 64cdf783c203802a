"""Carrying a change through to equilibrium, in automatic steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem.analyses.construction import Phase, install, jacked_first, phases, place
from fem.analyses.context import Context, StageFailure
from fem.analyses.diagnosis import diagnosis
from fem.arrays import Floats, union
from fem.case import Bolt, Stage, Tunnel
from fem.case.timeline import changes
from fem.model.flow import Flow, drained_openings
from fem.model.model import Model
from fem.model.problem import Problem, Water
from fem.model.roles import (
    Drain,
    Fill,
    FollowingLoad,
    ImposedMovement,
)
from fem.model.state import State
from fem.model.surface import with_troughs_ended
from fem.model.water.field import coupled_elements, with_stage_water, with_water
from fem.parts.earthwork import compacted
from fem.results.summary import Summary
from fem.solvers.equilibrium import equilibrate

_PARTS = 32  # of a step: the ground has failed if it cannot carry one more


class LoadStepper:
    """Releases the force that a change left unbalanced, as `share` goes from 0 to 1.

    `motion` of held unknowns, a further `force`, and a `source` of stored water grow with it. `changed` names the
    parts that the stage has brought in.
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
        self.problem, self.system = problem, problem.system
        self.phase = phase or Phase(0.0, 1.0, [], [], [])
        self.motion, self.force, self.source, self.changed = motion, force, source, changed
        self.unbalanced = problem.external - self.system.internal - problem.start.leftover
        # Errors are judged against the force to be moved, which includes what the water will hand over as it drains.
        self.system.expect(self.unbalanced + force)
        if (flow := problem.flow) and flow.draining:
            passing = self.system.x.copy()
            passing[problem.model.pressures] -= flow.long_term()
            excess = passing[problem.model.pressures]
            self.system.expect(flow.push @ passing, float(excess @ flow.capacity @ excess))
        self.share, self._implicit = 0.0, -1.0
        self._compaction = self._tried = problem.start.compaction, np.inf  # at the last step's start, and its length
        self.reliefs: dict[str, float] = {}  # that were found for the stage's tunnels
        self.drained = 0.0  # the volume of water that has left the soil, in m3
        self.near_limit = False  # whether the last step moved it as a mechanism

    def _load(self, share: float) -> Floats:
        held_back = (1 - self.phase.carried * share) * self.unbalanced
        return self.problem.external - self.problem.start.leftover - held_back + share * self.force

    def _follow(self, flow: Flow, seconds: float) -> bool:
        """Give the flow the permeability that is expected in the middle of a step."""
        if not (flow.changes and seconds):
            return False
        now, (before, span) = self.problem.compaction(), self._compaction
        self._tried = now, seconds
        return flow.follow(now + (now - before) * min(seconds / (2 * span), 1.0))

    def _step(self, share: float, seconds: float, implicit: float, final: bool, shortest: bool) -> bool:
        system, flow, pressures = self.system, self.problem.flow, self.problem.model.pressures
        load = self._load(share)
        motion = None if self.motion is None else (share - self.share) * self.motion
        if flow:
            if self._follow(flow, seconds) or implicit != self._implicit:
                system.couple(flow.coupling(implicit))
                self._implicit = implicit
            load[pressures] = (
                seconds * (flow.darcy @ system.x[pressures] + flow.suction) + (share - self.share) * self.source
            )
            outlets = pressures.start + flow.outlets
            if (drop := flow.outlet_pressure - system.x[outlets]).any():
                motion = system.constraints.spread(outlets, drop) + (0.0 if motion is None else motion)
        system.seconds, before = seconds, system.x
        if not equilibrate(system, load, motion, final=final, shortest=shortest):
            return False
        self.share, self._compaction = share, self._tried
        if flow and flow.draining:
            self.drained += self._outflow(flow, before, load, seconds)
        return True

    def _outflow(self, flow: Flow, before: Floats, load: Floats, seconds: float) -> float:
        """Return the water that left in the last step, through the drained faces and into vertical drains."""
        system, pressures = self.system, self.problem.model.pressures
        change, is_outlet = system.x - before, system.constraints.equations[pressures] < 0
        through_faces = (system.coupling @ change - load)[pressures][is_outlet].sum()
        drawn = flow.leakage @ (seconds * before[pressures] + self._implicit * change[pressures])
        return float(through_faces + drawn + seconds * flow.suction.sum())

    def advance(
        self, share: float, seconds: float = 0.0, implicit: float | None = None, final: bool = False, cuts: bool = True
    ) -> None:
        """Step to `share` in `seconds`, of which `implicit` take their flow from the step's end.

        With `cuts`, a step that fails is shortened.
        """
        start, done, size, near_limit = self.share, 0, _PARTS, False
        while done < _PARTS:
            size = min(size, _PARTS - done)
            length, ends = seconds * size / _PARTS, done + size == _PARTS
            at_end = implicit if size == _PARTS and implicit is not None else length
            target = share if ends else start + (done + size) / _PARTS * (share - start)
            if self._step(target, length, at_end, final and ends, size == 1):
                done += size
                size, near_limit = 1 if near_limit else size * (1 if done % (2 * size) else 2), False
            elif size == 1 or self.system.linear or not cuts:
                raise self._stalled()
            elif (failure := self.system.failure) and 0 < failure.excess < 2 and not self.problem.flow:
                # The rate of plastic flow gives an estimate of the limit load. Step to just below it, then creep up.
                size, near_limit = max(int(size * (1 - failure.excess) - 0.1), 1), True
            else:
                size //= 2

    def _stalled(self) -> StageFailure:
        carried, state = self.phase.start + self.share * (self.phase.end - self.phase.start), self.state()
        mechanism = self.system.failure.mechanism if self.system.failure else None
        cause = diagnosis(self.problem, mechanism, self.changed)
        return StageFailure(
            f"no equilibrium beyond {carried:.1%} of the stage's load.", carried, state, cause, mechanism
        )

    def run(self, steps: int, progress: Callable[[float], None] = lambda share: None) -> None:
        """To the end, with no time passing."""
        idle = self.motion is None and self.system.reference <= 1e-11 * np.linalg.norm(self.system.internal)
        steps = 1 if self.system.linear or idle else max(int(np.ceil(steps * (self.phase.end - self.phase.start))), 1)
        for step in range(1, steps + 1):
            points, x = self.system.points, self.system.x
            self.advance(step / steps, final=step == steps)
            progress(self.phase.start + step / steps * (self.phase.end - self.phase.start))
        if not (self.system.linear or idle) and self.motion is None:
            share = self.system.elastic_share(points, self.system.points, self.system.x - x)
            self.near_limit |= share < self.system.settings.near_limit_share

    def finish(self) -> None:
        """Take up the force that a step on the way has left, with no time passing."""
        if self.system.error > self.system.settings.tolerance:
            self.advance(self.share, 0.0, self._implicit, final=True)

    def state(self) -> State:
        residual = self._load(self.share) + self.problem.start.leftover - self.system.internal
        return replace(self.problem.state(), leftover=self.problem.constraints.unbalanced(residual))

    def report(self) -> Summary:
        return {
            "equilibrium_error": self.problem.equilibrium_error(self.force),
            "solver_error": self.system.error,
            "reactions": self.problem.reactions(),
        }


def require_standing(state: State) -> None:
    if state.reduction < 1:
        raise StageFailure(
            "the ground cannot carry its own weight, so only a safety stage can follow. Flatten the slope "
            "or strengthen the soil."
        )


def ramps(
    context: Context, stage: Stage, state: State, water: Water, steady: Floats | None = None, later: Sequence[str] = ()
) -> Iterator[LoadStepper]:
    """A stage's changes, phase by phase. The caller runs each ramp to its end before asking for the next.

    With the water "held", the stage is drained: excess pore pressure goes. The parts named `later` are left out.
    """
    model = context.model
    require_standing(state)
    state = replace(state, topping_up=getattr(stage, "top_up", False))
    added, removed = changes(context.case, stage, state.placed)
    kept = len(set(state.placed) - set(removed))
    if _disturbs_troughs(model, stage, [*added, *removed]):
        state = with_troughs_ended(model, state)
    added = [name for name in added if name not in later]
    preloaded = [part.name for part in model.having(Fill, added) if _is_preloaded(model, part.name)]
    # Fill gets its past stress under its own weight, so the loads of its stage come after it, in the second half.
    loads = [name for name in added if preloaded and model.case.parts[name].scalable]
    building = phases(model, [name for name in added if name not in loads], removed)
    if loads:
        building = [phase._replace(start=phase.start / 2, end=phase.end / 2) for phase in building]
    moving: list[str] = []
    begun = 0.0
    # The jacks are locked before anything else changes, and that includes the water.
    jacking = int(bool(jacked_first(model, added)))
    for number, phase in enumerate(building + ([Phase(0.5, 1.0, loads, [], [])] if loads else [])):
        if number == jacking:
            state = with_stage_water(model, stage, state, steady)
        state = replace(state, undrained=water == "undrained")
        before, drains = state.steady, water == "held" and number >= jacking
        state = install(model, place(model, state, phase.added, phase.removed), phase.installed)
        state = with_water(model, state, drained=drains)
        for part in model.placed(state, FollowingLoad):
            state = part.followed(state)
        problem = Problem(model, _drained(model, state) if drains else state, water)
        rise = np.maximum(state.steady, 0) - np.maximum(before, 0)
        moving += phase.added
        begun = phase.start if phase.added else begun
        motion = _motion(problem, moving, (phase.end - phase.start) / max(1 - begun, 1e-12))
        source = problem.flow.stored(rise) if problem.flow else 0.0
        ramp = LoadStepper(problem, phase, motion, source=source, changed=state.placed[kept:])
        yield ramp
        state = ramp.state()
        if preloaded and number == len(building) - 1:
            state = compacted(model, state, union([model.elements(name) for name in preloaded]))
            slid, at_once = ramp.near_limit, Phase(phase.end, phase.end, [], [], [])
            ramp = LoadStepper(problem_for(model, state, water), at_once, changed=state.placed[kept:])
            ramp.near_limit = slid
            yield ramp
            state = ramp.state()


def _is_preloaded(model: Model, fill: str) -> bool:
    return model.case.materials[model.case.earthworks[fill].material or ""].is_preloaded


def _disturbs_troughs(model: Model, stage: Stage, changed: list[str]) -> bool:
    """Return whether a stage changes anything but tunnels and their bolts, so that settlement has another cause."""
    new_water = (
        stage.type == "seepage" or getattr(stage, "water", None) or getattr(stage, "water_table", None) is not None
    )
    return bool(new_water) or any(not isinstance(model.case.parts[name], Tunnel | Bolt) for name in changed)


def problem_for(model: Model, state: State, water: Water) -> Problem:
    return Problem(model, _drained(model, state) if water == "held" else state, water)


def _drained(model: Model, state: State) -> State:
    x = state.x.copy()
    x[model.pressures] = 0
    drawn = len(drained_openings(model, state)) or any(part.vacuum for part in model.placed(state, Drain))
    if drawn and coupled_elements(model, state).any():
        x[model.pressures] = Flow(model, state, np.ones(len(state.active)), draining=True).long_term()
    return replace(state, x=x)


def _motion(problem: Problem, names: list[str], share: float) -> Floats | None:
    motions = [part.motion(problem.start) for part in problem.model.having(ImposedMovement, names)]
    if not motions:
        return None
    motion = share * motions[0]
    for later in motions[1:]:
        motion = np.where(later != 0, share * later, motion)
    moved = np.flatnonzero(motion)
    return problem.constraints.spread(moved, motion[moved])
