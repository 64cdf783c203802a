"""Puts the parts of a case in place, and takes them away. No equilibrium is sought here.

A part is an item of the case, such as a fill, a tunnel, a wall or a load, and is named by a string. Its roles, such as
`Fill` or `Installed`, say what it does to the model (see model/roles.py). To place a part is to dig, fill or apply it.
To install a part is to add its structural elements, free of strain, wherever the ground has moved to by then.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import union
from fem.case import Stage
from fem.case.timeline import added_and_removed
from fem.model.model import Model
from fem.model.roles import Attached, Cavity, Embedded, Excavation, Fill, Installed, Prestressed, StiffnessSource
from fem.model.state import State
from fem.model.water.field import with_stage_water, with_steady_pressure

_BEFORE_OPENINGS = ""  # the key in `State.marks` of the displacements before the first opening was dug


class Phase(NamedTuple):
    """An interval of a stage during which no part is added or removed. Its changes are made at its start."""

    start: float  # the fraction of the stage at which the phase begins
    end: float  # the fraction at which it ends; equal to `start` if it takes no time
    added: list[str]  # the parts that are placed
    removed: list[str]  # the parts that are taken away
    installed: list[str]  # the parts whose structural elements go in
    released: float = 1.0  # the fraction of the force that is unbalanced at its start that the phase releases

    @property
    def length(self) -> float:
        """The fraction of the stage that the phase takes."""
        return self.end - self.start

    def stage_fraction(self, fraction: float) -> float:
        """Return the fraction of the stage that is done when `fraction` of this phase is done."""
        return self.start + fraction * self.length


def jacked_first(model: Model, added: list[str]) -> list[str]:
    """Return the prestressed supports among `added` that are jacked and locked before anything else in their stage.

    If the stage also places fill, there are none: an anchor may lie in that fill, so its jack holds it until the end.
    """
    if model.parts_with_role(Fill, added):
        return []
    return [part.name for part in model.parts_with_role(Prestressed, added) if part.prestress]


def _lift_phases(model: Model, added: list[str], removed: list[str]) -> list[Phase]:
    """Return a phase for each lift of fill but the last, or none unless some embankment gets more than one lift.

    Each phase's length is in proportion to its lift's thickness. The first also makes the removals, and places the
    parts that must precede the fill.
    """
    lifts = {part.name: part.lift for part in model.parts_with_role(Fill, added) if part.lift}
    embankments = {embankment for embankment, _ in lifts.values()}
    if len(lifts) <= len(embankments):
        return []
    names = list(lifts)
    thicknesses = [thickness for _, thickness in lifts.values()]
    ends = (np.cumsum(thicknesses) / sum(thicknesses)).tolist()
    before_fill = [name for name in added if model.parts[name].precedes_lifts]
    supports = model.parts_with_role(Installed, added)
    installed = [part.name for part in supports if part.name in before_fill and part.installed_at == 0]
    first = Phase(0.0, ends[0], [*before_fill, names[0]], removed, installed)
    later = [Phase(ends[i - 1], ends[i], [names[i]], [], []) for i in range(1, len(names) - 1)]
    return [first, *later]


def phases(model: Model, added: list[str], removed: list[str]) -> list[Phase]:
    """Return the phases of a stage that adds and removes the named parts.

    Jacks are locked first, with the plates that they may bear on. Lifts of fill then go in one after another. The rest
    of the stage is split wherever a support goes in, as a lining does once its tunnel's `release` has been reached.
    """
    stage_phases = []
    jacked = jacked_first(model, added)
    if jacked:
        with_jacks = [part.name for part in model.parts_with_role(Embedded, added)] + jacked
        stage_phases.append(Phase(0.0, 0.0, with_jacks, [], []))
        added = [name for name in added if name not in with_jacks]

    supports = model.parts_with_role(Installed, added)
    start = 0.0
    for phase in _lift_phases(model, added, removed):
        stage_phases.append(phase)
        supports = [part for part in supports if part.name not in phase.installed]
        added = [name for name in added if name not in phase.added]
        removed = []
        start = phase.end

    # The fraction of the remaining load that has been released when each support goes in.
    with_lining = max((part.release for part in model.parts_with_role(Cavity, added)), default=0.0)
    installed_at = dict.fromkeys(jacked, 0.0)
    for part in supports:
        installed_at[part.name] = with_lining if part.installed_at is None else part.installed_at
    fractions = sorted({0.0, *installed_at.values()})
    for low, high in zip(fractions, [*fractions[1:], 1.0], strict=True):
        installed = [name for name, fraction in installed_at.items() if fraction == low]
        released = (high - low) / (1 - low) if low < 1 else 1.0
        interval = start + (1 - start) * low, start + (1 - start) * high
        stage_phases.append(Phase(*interval, added, removed, installed, released))
        added, removed = [], []
    return stage_phases


def _without(model: Model, state: State, removed: list[str]) -> State:
    """Return the state with the named parts taken away, with their soil and their structural elements."""
    for fill in model.parts_with_role(Fill, removed):
        state = fill.remove(state)
    members = [member for part in model.parts_with_role(StiffnessSource, removed) for member in part.members(state)]
    return replace(
        state,
        points={member: values for member, values in state.points.items() if member not in members},
        sides={name: sides for name, sides in state.sides.items() if name not in removed},
        placed=tuple(name for name in state.placed if name not in removed),
    )


def place(model: Model, state: State, added: list[str], removed: list[str]) -> State:
    """Return the state with the parts `removed` taken away, and the parts `added` placed.

    Plates are cut into the ground first. Then comes all the digging, then all the fill, and then whatever acts on the
    ground that results, such as a load.
    """
    state = _without(model, state, removed)
    placed = (*state.placed, *added)
    if _BEFORE_OPENINGS not in state.marks and any(model.parts[name].keys.opens for name in added):
        displacements = state.x[: 2 * len(model.mesh.points)]
        state = replace(state, marks=state.marks | {_BEFORE_OPENINGS: displacements})
    for plate in model.parts_with_role(Embedded, added):
        state = plate.embed(state)
    dug = model.mesh.mask(union([part.dug for part in model.parts_with_role(Excavation, added)]))
    state = replace(state, placed=placed, active=state.active & ~dug)
    for fill in model.parts_with_role(Fill, added):
        state = fill.build(state)
    for part in model.parts_with_role(Attached, added):
        state = part.attach(state)
    return state


def install(model: Model, state: State, names: list[str]) -> State:
    """Return the state with the structural elements of the named parts installed. Other names are ignored."""
    for part in model.parts_with_role(Installed, names):
        state = part.install(state)
    return state


def with_stage_changes(model: Model, stage: Stage, state: State) -> State:
    """Return the state with all of a stage's changes of parts and water made at once. It is not in equilibrium."""
    added, removed = added_and_removed(model.case, stage, state.placed)
    state = with_stage_water(model, stage, state)
    state = place(model, state, added, removed)
    state = install(model, state, added)
    return with_steady_pressure(model, state, drained=False)
