"""Turns the changes of a construction stage into a series of load steppers, one for each phase.

A phase is an interval of the stage in which no part (a fill, a tunnel, a wall, a load, and so on) is added or removed.
Static, consolidation and seepage stages share this module. Its argument `water` says what the excess pore pressure
does: "held" means a drained stage, which removes it; "undrained" lets it respond without flow; "flowing" lets it drain.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem.analyses.construction import Phase, install, jacked_first, phases, place
from fem.analyses.context import Context
from fem.analyses.load_stepping import LoadStepper, require_standing
from fem.arrays import Floats, union
from fem.case import Bolt, Stage, Tunnel
from fem.case.timeline import added_and_removed
from fem.model.flow import Flow, drained_openings
from fem.model.model import Model
from fem.model.problem import Problem, Water
from fem.model.roles import Drain, Fill, FollowingLoad, ImposedMovement
from fem.model.state import State
from fem.model.surface import with_troughs_ended
from fem.model.water.field import coupled_elements, with_stage_water, with_steady_pressure
from fem.parts.earthwork import compacted

_FILL_FRACTION = 0.5  # of a stage that places preloaded fill and then loads: each gets half of the steps and the time
_MIN_FRACTION = 1e-12  # of a stage; it keeps a ratio finite if a part is added at the stage's very end


def load_steppers(
    context: Context, stage: Stage, state: State, water: Water, steady: Floats | None = None, later: Sequence[str] = ()
) -> Iterator[LoadStepper]:
    """Yield a load stepper for each phase of a stage. The caller must run each to its end before it takes the next.

    `steady` is a new steady pore pressure at the nodes in kPa, from a seepage analysis. The parts named in `later` are
    left out, for the caller to add afterwards.
    """
    model = context.model
    require_standing(state)
    state = replace(state, topping_up=getattr(stage, "top_up", False))
    added, removed = added_and_removed(context.case, stage, state.placed)
    kept_count = len(set(state.placed) - set(removed))  # in `state.placed`, the parts that this stage adds follow these
    if _disturbs_troughs(model, stage, [*added, *removed]):
        state = with_troughs_ended(model, state)
    added = [name for name in added if name not in later]

    # Fill gets its past stress under its own weight alone, so the loads of its stage have a phase after it.
    preloaded = [part.name for part in model.parts_with_role(Fill, added) if _is_preloaded(model, part.name)]
    loads = [name for name in added if model.case.parts[name].scalable] if preloaded else []
    stage_phases = phases(model, [name for name in added if name not in loads], removed)
    last_building_phase = len(stage_phases) - 1
    if loads:
        stage_phases = [p._replace(start=p.start * _FILL_FRACTION, end=p.end * _FILL_FRACTION) for p in stage_phases]
        stage_phases.append(Phase(_FILL_FRACTION, 1.0, loads, [], []))

    # The jacks are locked before anything else changes, and that includes the water.
    water_phase = 1 if jacked_first(model, added) else 0
    added_so_far: list[str] = []
    last_addition = 0.0  # the fraction of the stage at which a part was last added
    for number, phase in enumerate(stage_phases):
        if number == water_phase:
            state = with_stage_water(model, stage, state, steady)
        state = replace(state, undrained=water == "undrained")
        is_drained = water == "held" and number >= water_phase
        steady_before = state.steady
        state = _start_phase(model, state, phase, is_drained)
        problem = Problem(model, _fully_drained(model, state) if is_drained else state, water)

        if phase.added:
            added_so_far += phase.added
            last_addition = phase.start
        # An imposed movement is spread over what is left of the stage.
        motion = _imposed_motion(problem, added_so_far, phase.length / max(1 - last_addition, _MIN_FRACTION))
        pressure_rise = np.maximum(state.steady, 0) - np.maximum(steady_before, 0)
        source = problem.flow.stored(pressure_rise) if problem.flow else 0.0
        stepper = LoadStepper(problem, phase, motion, source=source, changed=state.placed[kept_count:])
        yield stepper
        state = stepper.state()

        if preloaded and number == last_building_phase:
            # Compaction changes the fill's horizontal stress, so equilibrium is found again, in no time.
            state = compacted(model, state, union([model.elements(name) for name in preloaded]))
            was_near_limit = stepper.near_limit
            instant = Phase(phase.end, phase.end, [], [], [])
            stepper = LoadStepper(problem_for(model, state, water), instant, changed=state.placed[kept_count:])
            stepper.near_limit = was_near_limit
            yield stepper
            state = stepper.state()


def problem_for(model: Model, state: State, water: Water) -> Problem:
    """Return the equations of a state. In a drained stage ("held"), the excess pore pressure is first let go."""
    return Problem(model, _fully_drained(model, state) if water == "held" else state, water)


def _start_phase(model: Model, state: State, phase: Phase, is_drained: bool) -> State:
    """Return the state with a phase's parts in place, and with the water and the following loads brought up to date."""
    state = place(model, state, phase.added, phase.removed)
    state = install(model, state, phase.installed)
    state = with_steady_pressure(model, state, drained=is_drained)
    for part in model.placed(state, FollowingLoad):
        state = part.with_forces_updated(state)
    return state


def _is_preloaded(model: Model, fill: str) -> bool:
    """Return whether the material of the named fill has a past stress, as compaction leaves."""
    material = model.case.earthworks[fill].material
    return model.case.materials[material or ""].is_preloaded


def _disturbs_troughs(model: Model, stage: Stage, changed: list[str]) -> bool:
    """Return whether a stage changes anything but tunnels and their bolts, so that settlement has another cause."""
    if stage.type == "seepage" or getattr(stage, "water", None) or getattr(stage, "water_table", None) is not None:
        return True
    return any(not isinstance(model.case.parts[name], Tunnel | Bolt) for name in changed)


def _fully_drained(model: Model, state: State) -> State:
    """Return the state with its long-term excess pore pressure: zero, except near a drained tunnel or a vacuum."""
    x = state.x.copy()
    x[model.pressures] = 0
    has_drawdown = len(drained_openings(model, state)) or any(part.vacuum for part in model.placed(state, Drain))
    if has_drawdown and coupled_elements(model, state).any():
        any_modulus = np.ones(len(state.active))  # steady flow does not depend on the stiffness
        x[model.pressures] = Flow(model, state, any_modulus, draining=True).long_term()
    return replace(state, x=x)


def _imposed_motion(problem: Problem, names: list[str], fraction: float) -> Floats | None:
    """Return `fraction` of the movement that the named parts impose on each unknown, or None if they impose none.

    Where two parts move the same unknown, the later one decides.
    """
    motions = [part.motion(problem.start) for part in problem.model.parts_with_role(ImposedMovement, names)]
    if not motions:
        return None
    motion = fraction * motions[0]
    for later in motions[1:]:
        motion = np.where(later != 0, fraction * later, motion)
    moved = np.flatnonzero(motion)
    return problem.constraints.spread(moved, motion[moved])
