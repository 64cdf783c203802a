"""Putting the parts of a case in place, before any equilibrium is sought."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import union
from fem.case import Stage
from fem.case.timeline import changes
from fem.model.model import Model
from fem.model.roles import Attached, Cavity, Embedded, Excavation, Fill, Installed, Prestressed, StiffnessSource
from fem.model.state import State
from fem.model.water.field import with_stage_water, with_water


class Phase(NamedTuple):
    """A part of a stage in which the model does not change."""

    start: float
    end: float
    added: list[str]
    removed: list[str]
    installed: list[str]  # parts whose structure goes in at its start
    carried: float = 1.0  # share of the unbalanced force that it releases


def jacked_first(model: Model, added: list[str]) -> list[str]:
    """Return the prestressed supports that are jacked and locked before anything else in their stage.

    If the stage also places fill, there are none: an anchor may lie in that fill, so its jack holds it until the end.
    """
    return [] if model.having(Fill, added) else [p.name for p in model.having(Prestressed, added) if p.prestress]


def phases(model: Model, added: list[str], removed: list[str]) -> list[Phase]:
    """Return the phases of a stage that adds and removes these parts.

    Jacks are locked first. Lifts go in one after another. A lining goes in once its share of the stress is released.
    """
    found, start, locked = [], 0.0, jacked_first(model, added)
    if locked:
        first = [part.name for part in model.having(Embedded, added)] + locked
        found.append(Phase(0.0, 0.0, first, [], []))
        added = [name for name in added if name not in first]
    lifts = {part.name: part.lift for part in model.having(Fill, added) if part.lift}
    supports = model.having(Installed, added)
    if len(lifts) > len({embankment for embankment, _ in lifts.values()}):
        heights = [thickness for _, thickness in lifts.values()]
        first = [name for name in added if model.parts[name].precedes_lifts]
        for name, end in zip(list(lifts)[:-1], np.cumsum(heights) / sum(heights), strict=False):
            at_once = [part.name for part in supports if part.name in first and part.installed_at == 0]
            found.append(Phase(start, float(end), [*first, name], removed, at_once))
            supports = [part for part in supports if part.name not in at_once]
            added, first, removed, start = [n for n in added if n not in (*first, name)], [], [], float(end)
    with_lining = max((part.release for part in model.having(Cavity, added)), default=0.0)
    installed_at = dict.fromkeys(locked, 0.0)
    installed_at |= {part.name: with_lining if part.installed_at is None else part.installed_at for part in supports}
    shares = sorted({0.0, *installed_at.values()})
    for low, high in zip(shares, [*shares[1:], 1.0], strict=True):
        installed = [name for name, share in installed_at.items() if share == low]
        carried = (high - low) / (1 - low) if low < 1 else 1.0
        found.append(Phase(start + (1 - start) * low, start + (1 - start) * high, added, removed, installed, carried))
        added, removed = [], []
    return found


def _without(model: Model, state: State, removed: list[str]) -> State:
    for fill in model.having(Fill, removed):
        state = fill.remove(state)
    members = [member for part in model.having(StiffnessSource, removed) for member in part.members(state)]
    return replace(
        state,
        points={member: values for member, values in state.points.items() if member not in members},
        sides={name: sides for name, sides in state.sides.items() if name not in removed},
        placed=tuple(name for name in state.placed if name not in removed),
    )


def place(model: Model, state: State, added: list[str], removed: list[str]) -> State:
    """Return the state after all the digging, then all the fill, and then whatever acts on the ground that results."""
    state = _without(model, state, removed)
    placed = (*state.placed, *added)
    if "" not in state.marks and any(model.parts[name].keys.opens for name in added):
        state = replace(state, marks=state.marks | {"": state.x[: 2 * len(model.mesh.points)]})
    for plate in model.having(Embedded, added):
        state = plate.embed(state)
    dug = model.mesh.mask(union([part.dug for part in model.having(Excavation, added)]))
    state = replace(state, placed=placed, active=state.active & ~dug)
    for fill in model.having(Fill, added):
        state = fill.build(state)
    for part in model.having(Attached, added):
        state = part.attach(state)
    return state


def install(model: Model, state: State, names: list[str]) -> State:
    """Return the state with those of these parts installed that go in wherever the ground has moved to."""
    for part in model.having(Installed, names):
        state = part.install(state)
    return state


def constructed(model: Model, stage: Stage, state: State) -> State:
    """With all of a stage's changes made at once."""
    added, removed = changes(model.case, stage, state.placed)
    state = install(model, place(model, with_stage_water(model, stage, state), added, removed), added)
    return with_water(model, state, drained=False)
