"""Putting the parts of a case in place, before any equilibrium is sought."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import union
from fem.case import Stage
from fem.case.timeline import changes
from fem.model.model import Model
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


def phases(model: Model, added: list[str], removed: list[str]) -> list[Phase]:
    """Lifts go in one after another, and a structure goes in once its share of the stress is released."""
    parts, found, start = model.parts, [], 0.0
    lifts = {name: lift for name in added if (lift := parts[name].lift)}
    if len(lifts) > len({stack for stack, _ in lifts.values()}):
        heights = [thickness for _, thickness in lifts.values()]
        first = [name for name in added if parts[name].precedes_lifts]
        for name, end in zip(list(lifts)[:-1], np.cumsum(heights) / sum(heights), strict=False):
            found.append(Phase(start, float(end), [*first, name], removed, []))
            added, first, removed, start = [n for n in added if n not in (*first, name)], [], [], float(end)
    waiting = max((parts[name].release for name in added), default=0.0)
    releases = {name: share for name in added if (share := parts[name].installed_at(waiting)) is not None}
    shares = sorted({0.0, *releases.values()})
    for low, high in zip(shares, [*shares[1:], 1.0], strict=True):
        installed = [name for name, share in releases.items() if share == low]
        found.append(
            Phase(
                start + (1 - start) * low,
                start + (1 - start) * high,
                added,
                removed,
                installed,
                (high - low) / (1 - low) if low < 1 else 1.0,
            )
        )
        added, removed = [], []
    return found


def place(model: Model, state: State, added: list[str], removed: list[str]) -> State:
    """All the digging, then all the fill, and then whatever acts on the ground that results."""
    for name in removed:
        state = model.parts[name].remove(state)
    parts = [model.parts[name] for name in added]
    state = replace(state, placed=tuple(name for name in state.placed if name not in removed))
    placed = (*state.placed, *added)
    if "" not in state.marks and any(part.keys.opens for part in parts):
        state = replace(state, marks=state.marks | {"": state.x[: 2 * len(model.mesh.points)]})
    for part in parts:
        state = part.embed(state)
    state = replace(state, placed=placed, active=state.active & ~model.mesh.mask(union([part.dug for part in parts])))
    for part in parts:
        state = part.build(state)
    for part in parts:
        state = part.attach(state)
    return state


def install(model: Model, state: State, names: list[str]) -> State:
    for name in names:
        state = model.parts[name].install(state)
    return state


def constructed(model: Model, stage: Stage, state: State) -> State:
    """With all of a stage's changes made at once."""
    added, removed = changes(model.case, stage, state.placed)
    state = install(model, place(model, with_stage_water(model, stage, state), added, removed), added)
    return with_water(model, state, drained=False)
