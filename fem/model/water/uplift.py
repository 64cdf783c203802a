"""The safety of the ground against rising water: uplift of a layer, and piping where the water leaves."""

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
_AQUIFER = 100.0  # nor does soil that is this many times more permeable than a soil above it
_DRAINED = 1.0  # kPa: the excess pore pressure below which tighter soil has drained
_CAP = 10.0  # a layer caps the soil under it if it is this many times less permeable
_LEAST_GRADIENT = 0.01  # water that rises more gently is taken as still


def _uplift_safety(model: Model, state: State, points: Floats, pressure: Floats, tops: Ints) -> tuple[Floats, Bools]:
    """Return the weight of soil and free water above each point over its pore `pressure`, and whether water rises.

    The ratio is infinite unless the vertical line from the point leaves the soil through one of the sides `tops`.
    """
    mesh, unit_weight = model.mesh, model.case.water.unit_weight
    ratio, rising = np.full(len(points), np.inf), np.zeros(len(points), bool)
    walls = barriers(model, state)
    walls = walls[np.abs(mesh.normals(walls)[:, 1]) < 0.7]  # water behind a leaning wall does not lift the floor
    # Nor does water under a slab, which lifts the whole structure. That is its safety against floating.
    walls = union([walls, *(part.covered(state) for part in model.placed(state, Embedded) if part.seals)])
    above = next_side(mesh, np.union1d(mesh.rim(state.active), walls), points, upward=True)
    kept = np.isin(above.side, tops) & (pressure[above.point] > 0)
    side, point, level, along = above.side[kept], above.point[kept], above.level[kept], above.along[kept]
    start, end, _ = pressure_beyond(model, state, water_rules(model, state), side).T
    pond = np.maximum(start + along * (end - start), 0)
    wet, dry = model.per_element(state.material, lambda soil: (soil.wet_weight, soil.unit_weight)).T
    zone = np.where(state.active, 2 * state.material + state.saturated, -1)
    weight_above, weight_of_roof = (
        sum_above(mesh, zone, np.where(state.saturated, wet, dry), at)
        for at in (points[point], np.column_stack([points[point, 0], level]))
    )
    depth = level - points[point, 1]
    ratio[point] = (weight_above - weight_of_roof + pond) / pressure[point]
    rising[point] = (pressure[point] > pond + (1 + _LEAST_GRADIENT) * unit_weight * depth) & (depth > 0.05)
    return ratio, rising


def exit_gradients(model: Model, state: State, sides: Ints, pressure: Floats) -> tuple[Floats, Floats]:
    """Return the hydraulic gradient with which water leaves through each side, and Terzaghi's critical gradient.

    `pressure` is given at each element's own nodes. The critical gradient is the buoyant unit weight over water's.
    """
    mesh, unit_weight, cells = model.mesh, model.case.water.unit_weight, sides // SIDES
    head = pressure[cells, :VERTICES] / unit_weight + mesh.corners[cells, :, 1]
    slopes = np.array([field.grad[:, cells, 0] for (field,) in model.space.linear.basis])
    leaving = -np.einsum("ei,ide,ed->e", head, slopes, mesh.normals(sides))
    return leaving, model.per_element(state.material[cells], lambda soil: soil.wet_weight) / unit_weight - 1


def _uncovered(model: Model, state: State) -> Ints:
    return np.setdiff1d(open_sides(model, state), barriers(model, state))


def aquifers(model: Model, state: State) -> Bools:
    """Return the elements that keep their long-term pressure while a pit is dug quickly.

    These are free-draining, or permeable, or far more so than a soil above them, or they have a level of their own.
    """
    k, y = model.per_element(state.material, lambda soil: soil.conductivity[1]), model.mesh.centroids[:, 1]
    order = np.argsort(-y)
    tightest_above = np.empty(len(k))
    tightest_above[order] = np.minimum.accumulate(np.where(state.active & (k > 0), k, np.inf)[order])
    rules = water_rules(model, state)
    own_level = np.isin(rules.of, list(rules.levels())) & ~rules.in_pit
    free = model.per_element(state.material, lambda soil: soil.free_draining) > 0
    return state.active & (free | own_level | (k >= np.minimum(_DRAINS_QUICKLY, _AQUIFER * tightest_above)))


def floor_safety(model: Model, state: State, dug: Ints, long_term: bool = False) -> dict[str, float]:
    """Return the safety of a pit's floor against uplift and against piping, by their keys in the summary.

    The long-term pressure is used. While tight soil is still undrained, no water flows through it and basal heave
    governs, so only the aquifers are checked. `long_term` checks all soil as it will be once it has drained. A key is
    absent where no water rises, or where a slab covers the floor.
    """
    mesh, floor = model.mesh, _uncovered(model, state)
    facing = mesh.across[floor]
    in_pit = mesh.mask(dug)  # the floor of a pit that is pumped before it is dug is its own top
    is_floor = ((facing >= 0) & in_pit[facing // SIDES]) | (in_pit & (state.material == model.natural))[floor // SIDES]
    floor = floor[is_floor & (mesh.normals(floor)[:, 1] > 0.9)]
    if not len(floor):
        return {}
    excess = nodal_pore_pressures(model, state) - np.maximum(state.steady, 0)
    drained = long_term or (not state.undrained and np.abs(excess).max() < _DRAINED)
    checked, pressure = state.active if drained else aquifers(model, state), state.steady
    found = {}
    ratio, rising = _uplift_safety(model, state, inner_nodes(mesh, checked), pressure[checked].ravel(), floor)
    if rising.any():
        found["uplift_safety"] = float(ratio[rising].min())
    floor = floor[(checked & state.saturated)[floor // SIDES]]
    leaving, critical = exit_gradients(model, state, floor, pressure)
    if (flows := leaving > _LEAST_GRADIENT).any():
        found["piping_safety"] = float((critical[flows] / leaving[flows]).min())
    return found


def cap_safety(model: Model, state: State) -> float | None:
    """Return the least safety against uplift of any layer that caps more permeable soil; None if there is none."""
    mesh = model.mesh
    k = model.per_element(state.material, lambda soil: soil.conductivity[1])
    sides = np.flatnonzero(np.repeat(state.active, SIDES) & (mesh.across >= 0))
    cap = mesh.across[sides] // SIDES
    sides = sides[state.active[cap] & (k[sides // SIDES] >= _CAP * k[cap]) & (mesh.normals(sides)[:, 1] > 0.5)]
    nodes = inner_nodes(mesh, np.ones(len(k), bool)).reshape(-1, NODES, 2)
    points, pressure = on_sides(nodes, sides).reshape(-1, 2), on_sides(state.steady, sides).ravel()
    least = _uplift_safety(model, state, points, pressure, _uncovered(model, state))[0].min(initial=np.inf)
    return float(least) if np.isfinite(least) else None
