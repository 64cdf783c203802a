"""Which sides of the mesh water can reach, and which it cannot cross."""

import numpy as np

from fem.arrays import Bools, Ints, union
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.roles import Cavity, Cover, Excavation, MeshCutter
from fem.model.state import State
from fem.model.supports import twin_nodes
from fem.triangle import SIDES


def barriers(model: Model, state: State) -> Ints:
    """Return the sides on both faces of the walls, cut-offs and slabs that are watertight."""
    cuts = union([part.cut for part in model.placed(state, MeshCutter) if part.seals])
    covered = [part.covered(state) for part in model.placed(state, Cover) if part.seals]
    return union([cuts, model.mesh.across[cuts], *covered])


def open_sides(model: Model, state: State) -> Ints:
    """Return the sides on the edge of the soil that no support and no tunnel covers."""
    supported = [model.boundary(name, state.active, f"supports.{name}") for name in model.supported]
    return np.setdiff1d(model.mesh.rim(state.active), union([*supported, *model.rims.values()]))


def bare_sides(model: Model, state: State) -> Ints:
    """Return the open sides that free water can touch, since no plate and no filter cake covers them."""
    return np.setdiff1d(open_sides(model, state), union([part.covered(state) for part in model.placed(state, Cover)]))


def joined_sides(model: Model, state: State, cells: Bools) -> Ints:
    """Return the sides through which water can pass from one of these elements to another."""
    across = model.mesh.across
    sides = np.flatnonzero(np.repeat(cells, SIDES) & (across >= 0) & cells[across // SIDES])
    return np.setdiff1d(sides, barriers(model, state))


def connected(model: Model, state: State, cells: Bools) -> Ints:
    """Return a label that is shared by those of these elements that water can pass between; -1 for all others."""
    sides = joined_sides(model, state, cells)
    pairs = np.column_stack([sides, model.mesh.across[sides]]) // SIDES
    return np.where(cells, components(len(cells), pairs), -1)


def tunnel_cells(model: Model, state: State) -> Bools:
    """Return the elements inside the tunnels that have been dug. They hold no water."""
    return model.mesh.mask(union([part.dug for part in model.placed(state, Cavity)]))


def dug_cells(model: Model, state: State) -> Bools:
    """Return the elements of the pits and trenches that are open."""
    dug = model.mesh.mask(union([part.dug for part in model.placed(state, Excavation)]))
    return dug & ~state.active & ~tunnel_cells(model, state)


def pressure_ties(model: Model, state: State) -> Ints:
    """Return the pairs of vertices that face each other across a cut which water crosses."""
    return twin_nodes(model, np.setdiff1d(model.cuts, barriers(model, state)))[:, :2].reshape(-1, 2)
