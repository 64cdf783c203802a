"""Putting the parts of a case in place, before any equilibrium is sought."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Bolt, Case, Embankment, Load, Place, Region, Trench, Tunnel
from fem.case.section import level_line
from fem.case.timeline import is_fill
from fem.errors import InputError
from fem.materials.law import PointState
from fem.mechanics.assembly import structures
from fem.mechanics.loads import trench_faces, trench_level
from fem.mechanics.model import Model
from fem.mechanics.space import node_dofs
from fem.mechanics.state import SOIL, State
from fem.meshing.boundaries import within


class Phase(NamedTuple):
    """A part of a stage in which the model does not change."""

    start: float
    end: float
    added: list[str]
    removed: list[str]
    lined: list[str]  # tunnels and bolts whose support goes in at its start
    carried: float = 1.0  # share of the unbalanced force that it releases


def phases(case: Case, added: list[str], removed: list[str]) -> list[Phase]:
    """Lifts go in one after another, and a lining goes in once its tunnel's share of the stress is released."""
    parts, found, start = case.parts, [], 0.0
    lifts = [name for name in added if isinstance(parts[name], Embankment)]
    if len(lifts) > len({parts[name].name for name in lifts}):
        heights = [parts[name].thicknesses[parts[name].lift_names.index(name)] for name in lifts]
        first = [name for name in added if isinstance(parts[name], Region | Trench) or parts[name] in case.drains]
        for name, end in zip(lifts[:-1], np.cumsum(heights) / sum(heights), strict=False):
            found.append(Phase(start, float(end), [*first, name], removed, []))
            added, first, removed, start = [n for n in added if n not in (*first, name)], [], [], float(end)
    releases = {name: parts[name].release for name in added if isinstance(parts[name], Tunnel) and parts[name].lining}
    waiting = max((parts[name].release for name in added if isinstance(parts[name], Tunnel)), default=0.0)
    releases |= {name: waiting for name in added if isinstance(parts[name], Bolt)}
    shares = sorted({0.0, *releases.values()})
    for low, high in zip(shares, [*shares[1:], 1.0], strict=True):
        lined = [name for name, share in releases.items() if share == low]
        found.append(
            Phase(
                start + (1 - start) * low,
                start + (1 - start) * high,
                added,
                removed,
                lined,
                (high - low) / (1 - low) if low < 1 else 1.0,
            )
        )
        added, removed = [], []
    return found


def hydrostatic(model: Model, level: Any) -> Floats:
    """Pore pressure at the nodes under a water table."""
    x, y = model.mesh.points.T
    if level is None:
        return np.full(len(x), -1.0)
    return model.case.water.unit_weight * (np.interp(x, *level_line(level, x.min(), x.max()).T) - y)


def with_water(model: Model, state: State, steady: Floats, drained: bool) -> State:
    """Under new long-term pore pressures. Soil above a fallen water table stays saturated until it drains."""
    below = model.space.at_points(steady).mean(axis=1) > 0
    return replace(state, steady=steady, saturated=below if drained else below | state.saturated)


def find_sides(model: Model, state: State, place: Load | Place, where: str) -> Ints:
    """The sides on which something acts. A load may cover part of a side; the others take whole sides."""
    mesh = model.mesh
    sides = model.boundary(place.boundary, state.active, f"{where}.boundary")
    points = mesh.points[mesh.side_nodes(sides)]
    if isinstance(place, Load):
        xs, x = place.profile[0], points[..., 0]
        kept = (x.max(axis=1) > xs[0]) & (x.min(axis=1) < xs[-1]) if xs else np.ones(len(sides), bool)
        if place.vertical:
            kept &= mesh.normals(sides)[:, 1] > 1e-9
    else:
        kept = within(mesh, points[:, 2], place.x, place.y)
        if (kept & ~within(mesh, points, place.x, place.y).all(axis=1)).any() and model.case.mesh.file:
            raise InputError("the range ends between two vertices of the mesh. End it at one, or name a group.", where)
    if not kept.any():
        raise InputError(f'no part of the boundary "{place.boundary}" is there to act on. Move it.', where)
    return sides[kept]


def place(model: Model, state: State, added: list[str], removed: list[str]) -> State:
    parts, mesh = model.case.parts, model.mesh
    active, material, x = state.active.copy(), state.material.copy(), state.x.copy()
    soil = PointState(*(values.copy() for values in state.points[SOIL]))
    placed = (*(name for name in state.placed if name not in removed), *added)
    fills = [name for name in added if is_fill(parts[name])]
    dug = [name for name in added if isinstance(parts[name], Region | Trench | Tunnel)]
    for name in (*dug, *(name for name in removed if is_fill(parts[name]))):
        active[model.elements(name)] = False
    for name in fills:
        cavities = [model.elements(other) for other in placed if isinstance(parts[other], Tunnel)]
        cells = np.setdiff1d(model.elements(name), np.concatenate([np.zeros(0, int), *cavities]))
        active[cells] = False
        # Fill goes in free of stress, and its own nodes count their movement from now.
        fresh = np.setdiff1d(mesh.cells[cells], mesh.cells[active])
        x[node_dofs(fresh)] = x[model.pressures][fresh[fresh < mesh.vertex_count]] = 0
        active[cells], material[cells] = True, model.names.index(parts[name].material)
        for values in soil:
            values.reshape(len(active), -1)[cells] = 0
    points = {name: values for name, values in state.points.items() if name not in {f"bolt:{bolt}" for bolt in removed}}
    state = replace(state, active=active, material=material, x=x, points=points | {SOIL: soil}, placed=placed)
    sides = {name: found for name, found in state.sides.items() if name not in removed}
    for name in added:
        if isinstance(part := parts[name], Load | Place):
            sides[name] = find_sides(model, state, part, model.case.key_of(part))
        elif isinstance(part, Trench):
            faces = trench_faces(model, state, name)
            depth = trench_level(model, part) - mesh.points[mesh.side_nodes(faces)[:, 2], 1]
            sides[name] = faces[depth < part.guide_wall]
    return replace(state, sides=sides)


def install(model: Model, state: State, names: list[str]) -> State:
    """Linings and bolts go in unstrained, wherever the ground has moved to."""
    wanted = {f"{kind}:{name}" for name in names for kind in ("lining", "contact", "bolt")}
    return with_structures(model, state, wanted)


def with_structures(model: Model, state: State, names: set[str]) -> State:
    points = dict(state.points)
    everywhere = replace(state, active=np.ones_like(state.active))
    for name, operator in structures(model, everywhere, names).items():
        bolt = model.case.parts[name[5:]] if name.startswith("bolt:") else None
        points[name] = operator.law.installed(bolt.pretension if bolt else 0.0)
        if bolt and len(structures(model, state, {name})[name].dofs) < max(len(operator.dofs) / 2, 1):
            raise InputError(
                f'"{bolt.name}" does not lie in the ground when it goes in. Put its head on the '
                "opening's edge, and its tip in the ground.",
                model.case.key_of(bolt),
            )
    return replace(state, points=points)
