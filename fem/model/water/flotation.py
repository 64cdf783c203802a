"""The factor of safety of a sealed tunnel or box against floating.

    F = (W + W') / U

W is the structure's weight, W' the buoyant weight of the soil straight above it, and U the net upward force of the
long-term water pressure on it, all in kN/m. Friction, anchors and loads do not count. A side is one edge of one soil
element.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.edges import SIMPSON
from fem.meshing.mesh import on_sides
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import next_side, sum_above
from fem.triangle import SIDES

_LEAST_UPLIFT = 1.0  # kN/m: a smaller uplift is not worth a check
_LEAST_WIDTH = 1e-9  # m: a side that is narrower in plan is upright
_INTO_SOIL = 1e-4  # m: the soil above a roof is measured from this far inside it


def flotation_safety(model: Model, state: State, sides: Ints, weight: float, free_water: float = 0.0) -> float | None:
    """Return a structure's factor of safety against floating, or None if the water does not lift it.

    `sides` are those of the soil against the structure, and `weight` is its own weight in kN/m. `free_water` is the
    upward force on it from any water that is not in the soil, in kN/m.
    """
    mesh = model.mesh
    sides = sides[state.active[sides // SIDES]]
    starts, ends, middles = mesh.points[mesh.side_nodes(sides)].transpose(1, 0, 2)
    plan_width = starts[:, 0] - ends[:, 0]  # positive where the soil lies under the structure, and negative over it
    mean_pressure = np.maximum(on_sides(state.steady, sides), 0) @ SIMPSON
    uplift = free_water + plan_width @ mean_pressure
    if uplift < _LEAST_UPLIFT:
        return None
    on_roof = plan_width < -_LEAST_WIDTH
    if on_roof.any():
        weight += -plan_width[on_roof] @ _buoyant_cover(model, state, middles[on_roof] + [0, _INTO_SOIL])
    return float(weight / uplift)


def _buoyant_cover(model: Model, state: State, points: Floats) -> Floats:
    """Return the buoyant weight of the soil from each of the `points` up to the next free surface, in kPa."""
    mesh = model.mesh
    wet_weight, dry_weight = model.per_element(state.material, lambda soil: (soil.wet_weight, soil.unit_weight)).T
    buoyant_weight = np.where(state.saturated, wet_weight - model.case.water.unit_weight, dry_weight)
    zone = np.where(state.active, 2 * state.material + state.saturated, -1)  # one for each soil, wet or dry
    surface = next_side(mesh, mesh.boundary_sides(state.active), points, upward=True)
    at_surface = points.copy()
    at_surface[surface.point, 1] = surface.level
    return sum_above(mesh, zone, buoyant_weight, points) - sum_above(mesh, zone, buoyant_weight, at_surface)
