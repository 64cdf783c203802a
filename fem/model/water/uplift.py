"""The safety of the ground against rising water: uplift of a layer, and piping where the water leaves.

    safety against uplift = sigma_v / p
    safety against piping = i_c / i,  with  i_c = gamma_sat / gamma_w - 1

sigma_v is the total weight of the soil and free water above a point, and p the long-term pore pressure there, in kPa.
Loads do not count. i is the hydraulic gradient at which water leaves the soil, and i_c is Terzaghi's critical gradient.

A side is one edge of one element. An element is active while it holds soil. A barrier is a watertight plate, cut-off or
filter cake.
"""

import numpy as np

from fem.arrays import Bools, Floats, Ints, union
from fem.meshing.mesh import on_sides
from fem.model.model import Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.verticals import inner_nodes, next_side, sum_above
from fem.model.water.barriers import barriers, open_sides
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.free import pressure_beyond
from fem.model.water.rules import water_rules
from fem.triangle import NODES, SIDES, VERTICES

_DRAINS_QUICKLY = 1e-7  # m/s: soil that is at least this permeable does not stay undrained while a pit is dug
_AQUIFER_CONTRAST = 100.0  # nor does soil that is this many times more permeable than a soil above it
_DRAINED = 1.0  # kPa: the excess pore pressure below which tighter soil has drained
_CAP_CONTRAST = 10.0  # a layer caps the soil under it if it is this many times less permeable
_LEAST_GRADIENT = 0.01  # water that rises under a smaller gradient is taken as still
_LEAST_DEPTH = 0.05  # m: nearer the surface, the weight and the pressure are too small to give a reliable ratio

# Limits on the y component of a side's unit normal, which is the cosine of the side's slope.
_WALL_NORMAL = 0.7  # a barrier with less is a wall: it is steeper than about 45 degrees
_FLOOR_NORMAL = 0.9  # a face of a pit with more is a floor: it is flatter than about 26 degrees
_CAP_NORMAL = 0.5  # a boundary between soils with more can be the underside of a cap: it is flatter than 60 degrees


def _uplift_ratios(model: Model, state: State, points: Floats, pressure: Floats, surface: Ints) -> tuple[Floats, Bools]:
    """Return sigma_v / p at each of the `points` (n, 2), and whether water rises from each toward the surface.

    `pressure` is p at the points, in kPa. The ratio is infinite where p is not positive, and where the vertical line up
    from the point does not leave the soil through one of the sides `surface`.
    """
    mesh = model.mesh
    gamma_w = model.case.water.unit_weight

    # Water behind a leaning wall does not lift the floor. Nor does water under a slab, which lifts the whole structure
    # and is checked as flotation. So the vertical lines stop at these.
    sealed = barriers(model, state)
    walls = sealed[np.abs(mesh.normals(sealed)[:, 1]) < _WALL_NORMAL]
    plates = [plate.covered(state) for plate in model.placed(state, Embedded) if plate.seals]
    overhead = next_side(mesh, union([mesh.boundary_sides(state.active), walls, *plates]), points, upward=True)
    counts = np.isin(overhead.side, surface) & (pressure[overhead.point] > 0)
    checked = overhead.point[counts]
    surface_level = overhead.level[counts]

    at_start, at_end, _ = pressure_beyond(model, state, water_rules(model, state), overhead.side[counts]).T
    pond_pressure = np.maximum(at_start + overhead.along[counts] * (at_end - at_start), 0)
    wet_weight, dry_weight = model.per_element(state.material, lambda soil: (soil.wet_weight, soil.unit_weight)).T
    unit_weight = np.where(state.saturated, wet_weight, dry_weight)
    zone = np.where(state.active, 2 * state.material + state.saturated, -1)  # one for each soil, wet or dry
    all_soil_above = sum_above(mesh, zone, unit_weight, points[checked])
    soil_on_roof = sum_above(mesh, zone, unit_weight, np.column_stack([points[checked, 0], surface_level]))

    ratio = np.full(len(points), np.inf)
    ratio[checked] = (all_soil_above - soil_on_roof + pond_pressure) / pressure[checked]
    depth = surface_level - points[checked, 1]
    pressure_if_still = pond_pressure + (1 + _LEAST_GRADIENT) * gamma_w * depth
    is_rising = np.zeros(len(points), bool)
    is_rising[checked] = (pressure[checked] > pressure_if_still) & (depth > _LEAST_DEPTH)
    return ratio, is_rising


def exit_gradients(model: Model, state: State, sides: Ints, pressure: Floats) -> tuple[Floats, Floats]:
    """Return the hydraulic gradient i across each side, positive if water leaves, and the critical gradient i_c there.

    `pressure` is the pore pressure at each element's own nodes, with shape (elements, 6), in kPa.
    """
    mesh = model.mesh
    gamma_w = model.case.water.unit_weight
    elements = sides // SIDES
    head = pressure[elements, :VERTICES] / gamma_w + mesh.corners[elements, :, 1]
    shape_gradients = np.array([field.grad[:, elements, 0] for (field,) in model.space.linear.basis])
    gradient = -np.einsum("ei,ide,ed->e", head, shape_gradients, mesh.normals(sides))
    critical = model.per_element(state.material[elements], lambda soil: soil.wet_weight) / gamma_w - 1
    return gradient, critical


def _unsealed_surface(model: Model, state: State) -> Ints:
    """Return the sides on the surface of the soil through which water can leave."""
    return np.setdiff1d(open_sides(model, state), barriers(model, state))


def aquifers(model: Model, state: State) -> Bools:
    """Return a mask of the elements that keep their long-term pore pressure while a pit is dug quickly.

    Such soil is free-draining, or has a water level of its own, or is permeable, or is far more permeable than some
    soil at a higher elevation.
    """
    k_v = model.per_element(state.material, lambda soil: soil.conductivity[1])
    downward = np.argsort(-model.mesh.centroids[:, 1])
    k_where_given = np.where(state.active & (k_v > 0), k_v, np.inf)
    least_k_above = np.empty(len(k_v))
    least_k_above[downward] = np.minimum.accumulate(k_where_given[downward])
    is_permeable = k_v >= np.minimum(_DRAINS_QUICKLY, _AQUIFER_CONTRAST * least_k_above)

    rules = water_rules(model, state)
    has_own_level = np.isin(rules.of, list(rules.levels())) & ~rules.in_pit
    is_free_draining = model.per_element(state.material, lambda soil: soil.free_draining) > 0
    return state.active & (is_free_draining | has_own_level | is_permeable)


def _floor_sides(model: Model, state: State, dug: Ints) -> Ints:
    """Return the sides of the unsealed floor of the pit whose elements are `dug`.

    A pit that is pumped before it is dug has its own top as its floor.
    """
    mesh = model.mesh
    sides = _unsealed_surface(model, state)
    facing = mesh.facing_side[sides]
    in_pit = mesh.mask(dug)
    faces_pit = (facing >= 0) & in_pit[facing // SIDES]
    is_undug = (in_pit & (state.material == model.natural_material))[sides // SIDES]
    return sides[(faces_pit | is_undug) & (mesh.normals(sides)[:, 1] > _FLOOR_NORMAL)]


def floor_safety(model: Model, state: State, dug: Ints, long_term: bool = False) -> dict[str, float]:
    """Return the least "uplift_safety" and "piping_safety" of the floor of the pit whose elements are `dug`.

    The long-term pressure is used. While tight soil is still undrained, no water flows through it and basal heave
    governs, so only the aquifers are checked. `long_term` checks all soil as it will be once it has drained. A key is
    absent where no water rises, or where a slab covers the floor.
    """
    floor = _floor_sides(model, state, dug)
    if not len(floor):
        return {}
    excess = nodal_pore_pressures(model, state) - np.maximum(state.steady, 0)
    has_drained = long_term or (not state.undrained and np.abs(excess).max() < _DRAINED)
    checked = state.active if has_drained else aquifers(model, state)
    safety = {}

    points = inner_nodes(model.mesh, checked)
    ratio, is_rising = _uplift_ratios(model, state, points, state.steady[checked].ravel(), floor)
    if is_rising.any():
        safety["uplift_safety"] = float(ratio[is_rising].min())

    wet_floor = floor[(checked & state.saturated)[floor // SIDES]]
    gradient, critical = exit_gradients(model, state, wet_floor, state.steady)
    water_leaves = gradient > _LEAST_GRADIENT
    if water_leaves.any():
        safety["piping_safety"] = float((critical[water_leaves] / gradient[water_leaves]).min())
    return safety


def cap_safety(model: Model, state: State) -> float | None:
    """Return the least safety against uplift at the underside of any layer that caps much more permeable soil.

    Return None if no such layer has water pressure under it.
    """
    mesh = model.mesh
    k_v = model.per_element(state.material, lambda soil: soil.conductivity[1])
    inner_sides = np.flatnonzero(np.repeat(state.active, SIDES) & (mesh.facing_side >= 0))
    neighbour = mesh.facing_side[inner_sides] // SIDES
    neighbour_is_tight = state.active[neighbour] & (k_v[inner_sides // SIDES] >= _CAP_CONTRAST * k_v[neighbour])
    neighbour_is_above = mesh.normals(inner_sides)[:, 1] > _CAP_NORMAL
    under_cap = inner_sides[neighbour_is_tight & neighbour_is_above]

    nodes = inner_nodes(mesh, np.ones(len(k_v), bool)).reshape(-1, NODES, 2)
    points = on_sides(nodes, under_cap).reshape(-1, 2)
    pressure = on_sides(state.steady, under_cap).ravel()
    ratio, _ = _uplift_ratios(model, state, points, pressure, _unsealed_surface(model, state))
    least = ratio.min(initial=np.inf)
    return float(least) if np.isfinite(least) else None
