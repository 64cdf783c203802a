"""The fixed ends of props in an earthquake, when no point of the ground stays still."""

from typing import NamedTuple

import numpy as np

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
