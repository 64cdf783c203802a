"""Where water can pass through the mesh, and where walls, slabs and supports stop it.

A side is one edge of one element: edge k of element e is side 3 e + k. An element is active while it holds soil.
A cut is a line along which the mesh is split for a wall or a joint, so that each face has its own nodes.
"""

import numpy as np

from fem.arrays import Bools, Ints, union
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.roles import Cavity, Cover, Excavation, MeshCutter
from fem.model.state import State
from fem.model.supports import twin_nodes
from fem.triangle import SIDES


def barriers(model: Model, state: State) -> Ints:
    """Return the sides that water cannot cross: both faces of watertight plates and cut-offs, and filter cakes."""
    sealed_cuts = union([part.cut for part in model.placed(state, MeshCutter) if part.seals])
    sealed_covers = [part.covered(state) for part in model.placed(state, Cover) if part.seals]
    return union([sealed_cuts, model.mesh.facing_side[sealed_cuts], *sealed_covers])


def open_sides(model: Model, state: State) -> Ints:
    """Return the sides on the edge of the soil, apart from those on a supported boundary or round a tunnel."""
    supported = [model.boundary(name, state.active, f"supports.{name}") for name in model.supported_boundaries]
    return np.setdiff1d(model.mesh.boundary_sides(state.active), union([*supported, *model.rims.values()]))


def bare_sides(model: Model, state: State) -> Ints:
    """Return the sides on which free water can press: the `open_sides` that no plate and no filter cake covers."""
    covered = union([part.covered(state) for part in model.placed(state, Cover)])
    return np.setdiff1d(open_sides(model, state), covered)


def joined_sides(model: Model, state: State, cells: Bools) -> Ints:
    """Return the sides through which water can pass from one element in the mask `cells` to another."""
    across = model.mesh.facing_side
    inner_sides = np.flatnonzero(np.repeat(cells, SIDES) & (across >= 0) & cells[across // SIDES])
    return np.setdiff1d(inner_sides, barriers(model, state))


def connected(model: Model, state: State, cells: Bools) -> Ints:
    """Return a label for each element, which is shared by the elements in `cells` that water can pass between.

    Elements outside the mask `cells` have the label -1.
    """
    sides = joined_sides(model, state, cells)
    neighbours = np.column_stack([sides, model.mesh.facing_side[sides]]) // SIDES
    return np.where(cells, components(len(cells), neighbours), -1)


def tunnel_cells(model: Model, state: State) -> Bools:
    """Return a mask of the elements inside the tunnels that have been dug. They hold no water."""
    return model.mesh.mask(union([part.dug for part in model.placed(state, Cavity)]))


def dug_cells(model: Model, state: State) -> Bools:
    """Return a mask of the elements of the pits and trenches that have been dug, and have not been filled again."""
    excavated = model.mesh.mask(union([part.dug for part in model.placed(state, Excavation)]))
    return excavated & ~state.active & ~tunnel_cells(model, state)


def pressure_ties(model: Model, state: State) -> Ints:
    """Return the pairs of vertices (n, 2) that face each other across a permeable cut, and so share one pressure."""
    permeable_cuts = np.setdiff1d(model.cuts, barriers(model, state))
    return twin_nodes(model, permeable_cuts)[:, :2].reshape(-1, 2)
