"""What loads, platens and imposed displacements share: finding the stretch of boundary on which they act.

A side is one edge of one element: edge k of element e is side 3 e + k. Such a part finds its sides in the stage that
activates it, and `State.sides` keeps them under the part's name. It stays on those sides if fill later covers them.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.case.part import Stretch
from fem.elements.edges import Boundary
from fem.errors import InputError
from fem.meshing.boundaries import points_within
from fem.model.model import Keys, Model
from fem.model.roles import Attached
from fem.model.state import State
from fem.triangle import SIDES

_UPRIGHT = 1e-9  # a side is upright if the y component of its unit normal is no greater, in size


def find_sides(model: Model, state: State, stretch: Stretch, where: str, facing_up: bool = False) -> Ints:
    """Return the sides of the soil on a stretch of boundary. With `facing_up`, return only those that look upward.

    A rigid stretch, such as a platen's, takes each side whose middle is in its range. A pressure takes every side that
    its range overlaps, since it can act on a part of one. If there is none, raise `InputError` about the key `where`.
    """
    mesh = model.mesh
    boundary, x_range, y_range, is_rigid = stretch
    sides = model.boundary(boundary, state.active, f"{where}.boundary")
    points = mesh.points[mesh.side_nodes(sides)]
    if is_rigid:
        in_range = points_within(mesh, points[:, 2], x_range, y_range)
        wholly_in_range = points_within(mesh, points, x_range, y_range).all(axis=1)
        if model.case.mesh.file and (in_range & ~wholly_in_range).any():
            raise InputError("the range ends between two vertices of the mesh. End it at one, or name a group.", where)
    elif x_range:
        x = points[..., 0]
        in_range = (x.max(axis=1) > x_range[0]) & (x.min(axis=1) < x_range[-1])
    else:
        in_range = np.ones(len(sides), bool)
    if facing_up:
        in_range &= mesh.normals(sides)[:, 1] > _UPRIGHT
    if not in_range.any():
        raise InputError(f'no part of the boundary "{boundary}" is there to act on. Move it.', where)
    return sides[in_range]


def acting_sides(state: State, name: str) -> Ints:
    """Return the sides on which the named part acts, without those whose soil has been dug away since it was placed."""
    sides = state.sides[name]
    return sides[state.active[sides // SIDES]]


def acting_nodes(model: Model, state: State, name: str) -> Ints:
    """Return the nodes of the sides on which the named part acts, each once."""
    return np.unique(model.mesh.side_nodes(acting_sides(state, name)))


def vertical_pressure_forces(boundary: Boundary, pressure: Floats, size: int) -> Floats:
    """Return the forces on all `size` unknowns from a downward pressure on each metre of plan.

    `pressure` is given at the boundary's integration points, in kPa. Faces that look downward carry none of it.
    """
    plan_per_length = np.maximum(boundary.points.normals[..., 1], 0)
    return boundary.traction((pressure * plan_per_length)[..., None] * [0, -1], size)


def overload_advice(name: str) -> str:
    """Return the advice for ground that fails under the named load."""
    return f'Lower "{name}", or find what the ground can carry with a collapse stage.'


class OnBoundary(Attached[Keys]):
    """A part that acts on a stretch of a boundary, which it finds when a stage activates it."""

    only_upward_faces: bool  # whether the part leaves out the sides that are upright or look downward

    def attach(self, state: State) -> State:
        """Return the state with the part's sides recorded in `State.sides`."""
        assert self.keys.stretch
        sides = find_sides(self.model, state, self.keys.stretch, self.where, self.only_upward_faces)
        return replace(state, sides=state.sides | {self.name: sides})
