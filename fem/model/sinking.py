"""Large settlement: ground and fill that sink into the water.

Positions stay those of the mesh. Soil that was under water keeps its buoyant weight as it is squeezed, so only soil
that crosses the water table changes the loads (Gibson, England and Hussey 1967)."""

import numpy as np

from fem.arrays import Floats
from fem.elements.follower import Follower
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.levels import DRY
from fem.triangle import VERTICES


def sinking(model: Model, state: State) -> Floats:
    """How far each node lies below its place in the mesh."""
    return state.datum - state.x[1 : 2 * len(model.mesh.points) : 2]


def submerged(depths: Floats) -> Floats:
    """The share of each triangle that is under water, from the depths of its vertices."""
    a, b, c = np.sort(depths, axis=1).T
    tip, notch = (c**2 / np.maximum((c - a) * (c - b), 1e-30), a**2 / np.maximum((c - a) * (b - a), 1e-30))
    return np.select([c <= 0, b <= 0, a < 0], [0.0, tip, 1 - notch], 1.0)


def buoyancy(model: Model, state: State) -> Follower:
    """On the soil that started above the water."""
    mesh, water = model.mesh, model.case.water.unit_weight
    cells = np.flatnonzero(state.active & (state.steady.min(axis=1) < 0) & (state.steady.min(axis=1) > DRY / 2))
    lost = model.per_element(state.material[cells], lambda soil: soil.unit_weight - soil.wet_weight + water)
    lost, middles = lost * model.space.weights[cells].sum(axis=1), mesh.cells[cells, VERTICES:]
    depths, sunk = state.steady[cells, :VERTICES] / water, sinking(model, state)[middles].mean(axis=1)
    first = submerged(depths)
    return Follower(middles, lambda further: lost * (submerged(depths + (sunk + further)[:, None]) - first))


def sunken_pressure(model: Model, steady: Floats, sunk: Floats) -> Floats:
    """The long-term pore pressure at points that have sunk."""
    return np.maximum(steady + model.case.large_settlement * model.case.water.unit_weight * sunk, 0)
