"""Carrying a change through to equilibrium, in automatic steps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fem.analyses.construction import Phase, hydrostatic, install, phases, place, with_water
from fem.analyses.context import Context, Stalled
from fem.arrays import Floats
from fem.case import Displacement
from fem.case.timeline import changes
from fem.mechanics.equilibrium import equilibrate
from fem.mechanics.flow import Flow
from fem.mechanics.loads import holding
from fem.mechanics.model import Model
from fem.mechanics.problem import Problem, Water
from fem.mechanics.space import node_dofs
from fem.mechanics.state import State
from fem.mechanics.supports import place_nodes

_CUTS = 5  # halvings of a step before the ground is taken to have failed


class Ramp:
    """Releases the force that a change left unbalanced, as `share` goes from 0 to 1.

    `motion` of held unknowns, a further `force`, and a `source` of stored water grow with it.
    """

    def __init__(
        self,
        problem: Problem,
        phase: Phase | None = None,
        motion: Floats | None = None,
        force: Floats | float = 0.0,
        source: Floats | float = 0.0,
    ) -> None:
        self.problem, self.system = problem, problem.system
        self.phase = phase or Phase(0.0, 1.0, [], [], [])
        self.motion, self.force, self.source = motion, force, source
        self.unbalanced = problem.external - self.system.internal - problem.start.leftover
        # Errors are judged against the force to be moved, which includes what the water will hand over as it drains.
        water = problem.flow.push @ self.system.x if problem.flow and problem.flow.draining else 0 * self.unbalanced
        self.system.reference = max(
            float(np.linalg.norm(problem.constraints.reduce(f))) for f in (self.unbalanced + force, water)
        )
        self.share, self._implicit = 0.0, -1.0

    def _load(self, share: float) -> Floats:
        held_back = (1 - self.phase.carried * share) * self.unbalanced
        return self.problem.external - self.problem.start.leftover - held_back + share * self.force

    def _step(self, share: float, seconds: float, implicit: float, last_try: bool) -> bool:
        system, flow, pressures = self.system, self.problem.flow, self.problem.model.pressures
        load = self._load(share)
        motion = None if self.motion is None else (share - self.share) * self.motion
        if flow:
            if implicit != self._implicit:
                system.couple(flow.coupling(implicit))
                self._implicit = implicit
            load[pressures] = seconds * (flow.darcy @ system.x[pressures]) + (share - self.share) * self.source
            outlets = pressures.start + flow.outlets
            if (drop := flow.outlet_pressure - system.x[outlets]).any():
                motion = system.constraints.spread(outlets, drop) + (0.0 if motion is None else motion)
        if not equilibrate(system, load, motion, patient=last_try):
            return False
        self.share = share
        return True

    def advance(self, share: float, seconds: float = 0.0, implicit: float | None = None) -> None:
        """Step to `share` in `seconds`, of which `implicit` take their flow from the step's end."""
        start, done, size = self.share, 0.0, 1.0
        while done < 1:
            size = min(size, 1 - done)
            at_end = implicit if size == 1 and implicit is not None else size * seconds
            if self._step(start + (done + size) * (share - start), size * seconds, at_end, size < 2.0 ** (1 - _CUTS)):
                done, size = done + size, size * (1 if (done + size) % (2 * size) else 2)
            elif (size := size / 2) < 2.0**-_CUTS or self.system.linear:
                carried = self.phase.start + self.share * (self.phase.end - self.phase.start)
                raise Stalled(
                    f"no equilibrium beyond {carried:.1%} of the stage's load. The ground has probably "
                    "failed: lower the load, place it more slowly, or find the margin with a safety stage.",
                    carried,
                    self.state(),
                )

    def run(self, steps: int, progress: Callable[[float], None] = lambda share: None) -> None:
        """To the end, with no time passing."""
        idle = self.motion is None and self.system.reference <= 1e-11 * np.linalg.norm(self.system.internal)
        steps = 1 if self.system.linear or idle else max(int(np.ceil(steps * (self.phase.end - self.phase.start))), 1)
        for step in range(1, steps + 1):
            self.advance(step / steps)
            progress(self.phase.start + step / steps * (self.phase.end - self.phase.start))

    def state(self) -> State:
        residual = self._load(self.share) + self.problem.start.leftover - self.system.internal
        return replace(self.problem.state(), leftover=self.problem.constraints.unbalanced(residual))

    def report(self) -> dict[str, Any]:
        return {"equilibrium_error": self.problem.equilibrium_error(self.force), "reactions": self.problem.reactions()}


def require_standing(state: State) -> None:
    if state.reduction < 1:
        raise Stalled(
            "the ground cannot carry its own weight, so only a safety stage can follow. Flatten the slope "
            "or strengthen the soil."
        )


def ramps(context: Context, stage: Any, state: State, water: Water, steady: Floats | None = None) -> Iterator[Ramp]:
    """A stage's changes, phase by phase. The caller runs each ramp to its end before asking for the next.

    With the water "held", the stage is drained: excess pore pressure goes.
    """
    model = context.model
    require_standing(state)
    if getattr(stage, "water_table", None) is not None:
        steady = hydrostatic(model, stage.water_table)
    moving: list[str] = []
    begun = 0.0
    for phase in phases(context.case, *changes(context.case, stage, state.placed)):
        before = state.steady
        state = install(model, place(model, state, phase.added, phase.removed), phase.lined)
        state = with_water(model, state, before if steady is None else steady, drained=water == "held")
        problem = Problem(model, _drained(model, state) if water == "held" else state, water)
        rise = (np.maximum(state.steady, 0) - np.maximum(before, 0))[: model.mesh.vertex_count]
        moving += [name for name in phase.added if isinstance(context.case.parts[name], Displacement)]
        begun = phase.start if phase.added else begun
        motion = _motion(problem, moving, (phase.end - phase.start) / max(1 - begun, 1e-12))
        ramp = Ramp(problem, phase, motion, source=problem.flow.storage @ rise if problem.flow else 0.0)
        yield ramp
        state = ramp.state()


def _drained(model: Model, state: State) -> State:
    x = state.x.copy()
    x[model.pressures] = 0
    if any(t.drained and t.name in state.placed for t in model.case.tunnels) and holding(model, state).any():
        x[model.pressures] = Flow(model, state, np.ones(len(state.active)), draining=True).long_term()
    return replace(state, x=x)


def _motion(problem: Problem, names: list[str], share: float) -> Floats | None:
    if not names:
        return None
    model, motion = problem.model, np.zeros(problem.model.size)
    for name in names:
        part, dofs = model.case.parts[name], node_dofs(place_nodes(model, problem.start, name))
        for axis, value in enumerate((part.ux, part.uy)):
            if value is not None:
                motion[dofs[:, axis]] = share * value
    moved = np.flatnonzero(motion)
    return problem.constraints.spread(moved, motion[moved])
