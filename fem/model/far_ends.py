"""The fixed ends of props in an earthquake, when no point of the ground stays still."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import NONE, Floats, Ints
from fem.model.model import Model
from fem.model.roles import FarEndSupport
from fem.model.state import State

FAR_ENDS = "\tfar ends"  # names them among the supports; no part can have such a name


class FarEnds(NamedTuple):
    """Two props that face each other across a pit act as one strut. Any other far end sways with the free field."""

    dofs: Ints  # the horizontal unknown of each end that follows the free field
    levels: Floats  # and its elevation
    ties: list[Ints]  # the pairs of ends that are joined


def far_ends(model: Model, state: State) -> FarEnds:
    """Return the far ends of the props that are in place."""
    parts = [part for part in model.placed(state, FarEndSupport) if len(part.held(state))]
    partners = [(part, part.partner(state)) for part in parts]
    single = [part for part, partner in partners if partner is None]
    ties = [np.concatenate([part.held(state), partner.held(state)])[None] for part, partner in partners if partner]
    dofs = np.concatenate([NONE, *(part.held(state) for part in single)])
    return FarEnds(dofs, np.array([part.far_level for part in single]), ties)


def sway_of_sides(model: Model, state: State, levels: Floats, where: str) -> sparse.sparray:
    """Return the matrix that gives the free field's horizontal movement at these levels, from the unknowns.

    It is the mean of the model's two sides. A side that has been dug below a level does not count there, unless it is
    the higher of the two.
    """
    if not len(levels):
        return sparse.csr_array((0, model.size))
    mesh, weights, counted = model.mesh, np.zeros((len(levels), model.size)), np.zeros(len(levels))
    sides = [np.unique(mesh.side_nodes(model.boundary(name, state.active, where))) for name in ("left", "right")]
    highest = max(mesh.points[nodes, 1].max() for nodes in sides)
    for nodes in sides:
        nodes = nodes[np.argsort(mesh.points[nodes, 1])]
        y = mesh.points[nodes, 1]
        rows = np.flatnonzero(np.minimum(levels, highest) <= y[-1] + mesh.tolerance)
        place = np.interp(levels[rows], y, np.arange(len(y)))
        weights[rows[:, None], 2 * nodes] += np.maximum(1 - np.abs(place[:, None] - np.arange(len(y))), 0)
        counted[rows] += 1
    return sparse.csr_array(weights / counted[:, None])
