"""The safety of a sealed structure against floating."""

import numpy as np

from fem.arrays import Ints
from fem.elements.edges import SIMPSON
from fem.meshing.mesh import on_sides
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import next_side, sum_above
from fem.triangle import SIDES

_LEAST_UPLIFT = 1.0  # kN/m


def flotation_safety(model: Model, state: State, sides: Ints, weight: float, free_water: float = 0.0) -> float | None:
    """Return the weight that holds a structure down over the net uplift of the water; None if nothing lifts it.

    `sides` are those of the soil against the structure, `weight` is its own, and `free_water` is the upward force of
    any water that is not in the soil, in kN/m. The buoyant weight of the soil straight above it also holds it down.
    Friction, anchors and loads do not count. The pore pressure is the long-term one.
    """
    mesh, sides = model.mesh, sides[state.active[sides // SIDES]]
    starts, ends, middles = mesh.points[mesh.side_nodes(sides)].transpose(1, 0, 2)
    width = starts[:, 0] - ends[:, 0]  # in plan; positive where the soil lies under the structure
    uplift = free_water + width @ (np.maximum(on_sides(state.steady, sides), 0) @ SIMPSON)
    if uplift < _LEAST_UPLIFT:
        return None
    wet, dry = model.per_element(state.material, lambda soil: (soil.wet_weight, soil.unit_weight)).T
    buoyant = np.where(state.saturated, wet - model.case.water.unit_weight, dry)
    zone = np.where(state.active, 2 * state.material + state.saturated, -1)
    on_top = width < -1e-9
    if on_top.any():
        points = middles[on_top] + [0, 1e-4]
        surface, tops = next_side(mesh, mesh.rim(state.active), points, upward=True), points.copy()
        tops[surface.point, 1] = surface.level
        weight -= width[on_top] @ (sum_above(mesh, zone, buoyant, points) - sum_above(mesh, zone, buoyant, tops))
    return float(weight / uplift)
