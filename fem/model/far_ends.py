"""The far ends of props in an earthquake.

In a static stage, a prop that does not end on a plate ends at a fixed point. In an earthquake no point of the ground
stays still. Two props that face each other across a pit are then joined into one strut. Any other far end sways with
the free field, which is the ground at the left and right sides of the model. A dof is the index of an unknown.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import NO_INDICES, Floats, Ints
from fem.model.model import Model
from fem.model.roles import FarEndSupport
from fem.model.state import State

FAR_ENDS = "\tfar ends"  # the name of the far ends among the supports; the tab keeps it apart from any user's name


class FarEnds(NamedTuple):
    """How the far ends of the props are held in an earthquake."""

    dofs: Ints  # the horizontal dof of each far end that follows the free field
    levels: Floats  # the elevation of each of those ends, in m
    ties: list[Ints]  # the pairs of dofs of far ends that are joined to each other, each with shape (1, 2)


def far_ends(model: Model, state: State) -> FarEnds:
    """Return how the far ends of the props that are in place are held in an earthquake."""
    dofs, levels, ties = [NO_INDICES], [], []
    for prop in model.placed(state, FarEndSupport):
        far_end = prop.held(state)
        if not len(far_end):  # the prop ends on another plate
            continue
        partner = prop.partner(state)
        if partner is None:
            dofs.append(far_end)
            levels.append(prop.far_end_level)
        else:
            ties.append(np.concatenate([far_end, partner.held(state)])[None])
    return FarEnds(np.concatenate(dofs), np.array(levels), ties)


def sway_of_sides(model: Model, state: State, levels: Floats, where: str) -> sparse.sparray:
    """Return the matrix that turns the unknowns into the free field's horizontal displacement at these elevations.

    The matrix has shape (levels, unknowns). The displacement is the mean of those at the left and right sides of the
    model. A side whose top lies below an elevation does not count there, unless it is the higher of the two sides.
    `where` is the key of the case file to blame if a side is missing.
    """
    if not len(levels):
        return sparse.csr_array((0, model.size))
    mesh = model.mesh
    weights = np.zeros((len(levels), model.size))
    side_count = np.zeros(len(levels))
    side_nodes = [np.unique(mesh.side_nodes(model.boundary(name, state.active, where))) for name in ("left", "right")]
    highest = max(mesh.points[nodes, 1].max() for nodes in side_nodes)
    for nodes in side_nodes:
        nodes = nodes[np.argsort(mesh.points[nodes, 1])]
        y = mesh.points[nodes, 1]
        rows = np.flatnonzero(np.minimum(levels, highest) <= y[-1] + mesh.tolerance)
        # Interpolate linearly between the node below each elevation and the node above it.
        node_numbers = np.arange(len(y))
        position = np.interp(levels[rows], y, node_numbers)
        weights[rows[:, None], 2 * nodes] += np.maximum(1 - np.abs(position[:, None] - node_numbers), 0)
        side_count[rows] += 1
    return sparse.csr_array(weights / side_count[:, None])
