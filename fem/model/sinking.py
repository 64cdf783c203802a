"""Large settlement: the buoyancy of ground and fill that sink below the water table.

The mesh does not move. Soil that was already under water keeps its buoyant weight as it is compressed, so only soil
that crosses the water table changes the loads (Gibson, England and Hussey 1967). Each unit volume that crosses loses
the weight

    gamma - (gamma_sat - gamma_w)

where gamma is the unit weight above the water, gamma_sat the saturated one, and gamma_w that of water, in kN/m3.
"""

from collections.abc import Callable

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.follower import FollowerLoad
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.levels import DRY
from fem.triangle import VERTICES


def sinking(model: Model, state: State) -> Floats:
    """Return how far each node lies below its position in the mesh, in m.

    For a node of fill, this includes the settlement of the ground below it before the fill was placed.
    """
    return state.datum - model.vertical_displacements(state)


def submerged_fraction(depths: Floats) -> Floats:
    """Return the fraction of each triangle's area that is under water, from the `depths` (n, 3) of its vertices."""
    a, b, c = np.sort(depths, axis=1).T  # from the highest vertex to the deepest; a depth is negative above the water
    wet_corner = c**2 / np.maximum((c - a) * (c - b), 1e-30)  # if only the deepest vertex is under water
    dry_corner = a**2 / np.maximum((c - a) * (b - a), 1e-30)  # if only the highest vertex is above water
    return np.select([c <= 0, b <= 0, a < 0], [0.0, wet_corner, 1 - dry_corner], 1.0)


def buoyant_forces(model: Model, state: State) -> tuple[Ints, Callable[[Floats], Floats]]:
    """Return the elements that started above the water table, and their upward force as they settle further.

    Soil that has no water table below it is left out.
    """
    gamma_w = model.case.water.unit_weight
    least_pressure = state.steady.min(axis=1)
    elements = np.flatnonzero(state.active & (least_pressure < 0) & (least_pressure > DRY / 2))
    lost_unit_weight = model.per_element(
        state.material[elements], lambda soil: soil.unit_weight - soil.wet_weight + gamma_w
    )
    force_if_submerged = lost_unit_weight * model.space.weights[elements].sum(axis=1)
    midside_nodes = model.mesh.cells[elements, VERTICES:]
    initial_depths = state.steady[elements, :VERTICES] / gamma_w
    initial_fraction = submerged_fraction(initial_depths)
    settlement = sinking(model, state)[midside_nodes].mean(axis=1)

    def upward_force(further_settlement: Floats) -> Floats:
        depths = initial_depths + (settlement + further_settlement)[:, None]
        return force_if_submerged * (submerged_fraction(depths) - initial_fraction)

    return elements, upward_force


def buoyancy(model: Model, state: State) -> FollowerLoad:
    """Return those forces as a load that follows the settlement. Each acts on its element's three midside nodes."""
    elements, upward_force = buoyant_forces(model, state)
    return FollowerLoad(model.mesh.cells[elements, VERTICES:], upward_force)


def sunken_pressure(model: Model, steady: Floats, sunk: Floats) -> Floats:
    """Return the long-term pore pressure to report at points that have settled by `sunk` (m), in kPa.

    `steady` is the pressure at the points' positions in the mesh. With `large_settlement`, the pressure grows by
    gamma_w for each metre of settlement. It is never negative.
    """
    if model.case.large_settlement:
        steady = steady + model.case.water.unit_weight * sunk
    return np.maximum(steady, 0)
