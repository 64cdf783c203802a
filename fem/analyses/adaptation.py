"""Refines the mesh of a search for failure along its mechanism."""

import numpy as np

from fem.analyses.limit import LimitOutcome
from fem.arrays import Bools
from fem.meshing import refine
from fem.meshing.convert import check_element_count
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.parts import build_model

_SLIP_SHARE = 0.9  # the fewest elements that hold this share of the slip are refined; the rest is scattered
_ADDED_ELEMENTS = 4  # about this many for each refined element: three from quartering it, and one beside it


def _shearing_most(model: Model, outcome: LimitOutcome) -> Bools:
    """Return the fewest elements that hold most of each mechanism's slip."""
    marked = np.zeros(len(model.mesh.cells), bool)
    for limit in outcome.limits:
        slip = slip_strain(model, outcome.state, limit.mechanism).mean(axis=1) * model.mesh.areas
        most_first = np.argsort(-slip)
        count = np.searchsorted(np.cumsum(slip[most_first]), _SLIP_SHARE * slip.sum()) + 1
        marked[most_first[:count]] = True
    return marked


def refined_along(model: Model, outcome: LimitOutcome) -> Model:
    """Return the model on a mesh that is refined all along the mechanism."""
    marked = _shearing_most(model, outcome)
    check_element_count(len(marked) + _ADDED_ELEMENTS * marked.sum(), model.case.limits.elements)
    return build_model(model.case, refine(model.uncut, marked))
