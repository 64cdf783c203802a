"""What the parts that act on a boundary share."""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.case.part import Stretch
from fem.elements.edges import Boundary
from fem.errors import InputError
from fem.meshing.boundaries import within
from fem.model.model import Keys, Model
from fem.model.roles import Attached
from fem.model.state import State
from fem.triangle import SIDES


def find_sides(model: Model, state: State, stretch: Stretch, where: str, facing_up: bool = False) -> Ints:
    """The sides on which something acts. What is rigid takes whole sides; a pressure may cover part of one."""
    mesh, (boundary, xs, ys, rigid) = model.mesh, stretch
    sides = model.boundary(boundary, state.active, f"{where}.boundary")
    points = mesh.points[mesh.side_nodes(sides)]
    if rigid:
        kept = within(mesh, points[:, 2], xs, ys)
        if (kept & ~within(mesh, points, xs, ys).all(axis=1)).any() and model.case.mesh.file:
            raise InputError("the range ends between two vertices of the mesh. End it at one, or name a group.", where)
    else:
        x = points[..., 0]
        kept = (x.max(axis=1) > xs[0]) & (x.min(axis=1) < xs[-1]) if xs else np.ones(len(sides), bool)
    if facing_up:
        kept &= mesh.normals(sides)[:, 1] > 1e-9
    if not kept.any():
        raise InputError(f'no part of the boundary "{boundary}" is there to act on. Move it.', where)
    return sides[kept]


def acting_sides(state: State, name: str) -> Ints:
    """Those of a part's sides that have not been dug away since."""
    return state.sides[name][state.active[state.sides[name] // SIDES]]


def acting_nodes(model: Model, state: State, name: str) -> Ints:
    return np.unique(model.mesh.side_nodes(acting_sides(state, name)))


def downward(edge: Boundary, pressure: Floats, size: int) -> Floats:
    """The forces of a pressure per metre of plan."""
    return edge.traction((pressure * np.maximum(edge.points.normals[..., 1], 0))[..., None] * [0, -1], size)


def overload_advice(name: str) -> str:
    return f'Lower "{name}", or find what the ground can carry with a collapse stage.'


class OnSurface(Attached[Keys]):
    """Acts on a stretch of the boundary, which it finds when it is placed."""

    facing_up: bool  # whether it takes only the sides that face upward

    def attach(self, state: State) -> State:
        assert self.keys.stretch
        sides = find_sides(self.model, state, self.keys.stretch, self.where, self.facing_up)
        return replace(state, sides=state.sides | {self.name: sides})
