"""The pore pressure in every element: its long-term part, how stages change that, and the total with the excess.

The long-term (steady) pressure is built up in three steps, and is kept in `State.steady`:

1. The general water, `State.water`, is hydrostatic under the water table, or comes from a seepage stage.
2. Steady flow toward the pumped pits lowers it.
3. A soil, a region or a pit with a water rule of its own takes the pressure of that rule instead.

Pressures are in kPa, and are positive in compression. A long-term pressure is negative above the water, so that its
zero marks the water table, but no suction acts on the soil. An element is active while it holds soil.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Bools, Floats
from fem.case import Stage
from fem.model.model import Model
from fem.model.overburden import overburden
from fem.model.state import State
from fem.model.verticals import inner_nodes, next_side
from fem.model.water.free import pressure_beyond
from fem.model.water.levels import hydrostatic
from fem.model.water.pumping import PitFlow, pit_flow
from fem.model.water.rules import WaterRules, water_rules, wetness
from fem.triangle import NODES, VERTICES


def _next_to_layer(
    model: Model, state: State, rules: WaterRules, layer: Bools, points: Floats, upward: bool
) -> tuple[Floats, Floats]:
    """Return the elevation of a layer's top above each point, and the pore pressure just over that top.

    If not `upward`, return those of the layer's bottom instead. `layer` is a mask of elements.
    """
    crossing = next_side(model.mesh, model.mesh.boundary_sides(layer), points, upward)
    at_start, at_end, _ = pressure_beyond(model, state, rules, crossing.side).T
    levels = points[:, 1].copy()
    levels[crossing.point] = crossing.level
    pressures = np.zeros(len(points))
    pressures[crossing.point] = at_start + crossing.along * (at_end - at_start)
    return levels, pressures


def _interpolated(model: Model, state: State, rules: WaterRules, layer: Bools) -> Floats:
    """Return a pressure that is linear in depth between the pressures above and below a layer, with shape (n, 6).

    `layer` is a mask of n elements. If the water table lies inside the layer, the straight line starts there.
    """
    mesh = model.mesh
    gamma_w = model.case.water.unit_weight
    points = inner_nodes(mesh, layer)
    top, pressure_above = _next_to_layer(model, state, rules, layer, points, upward=True)
    bottom, pressure_below = _next_to_layer(model, state, rules, layer, points, upward=False)
    water_table = top + np.minimum(pressure_above, 0) / gamma_w
    start = np.where(water_table > bottom, water_table, top)
    p_start = np.maximum(pressure_above, 0)
    p_bottom = np.maximum(pressure_below, 0)

    y = mesh.points[mesh.cells[layer], 1].ravel()
    fraction = (start - y) / np.maximum(start - bottom, 1e-9)
    above_start = p_start + gamma_w * (start - y)
    below_start = p_start + np.minimum(fraction, 1) * (p_bottom - p_start)
    return np.where(fraction < 0, above_start, below_start).reshape(-1, NODES)


def _apply_rules(model: Model, state: State, rules: WaterRules, general: Floats) -> Floats:
    """Return the pressure at each element's nodes (elements, 6): that of its own rule, or else the `general` one."""
    mesh = model.mesh
    steady = general.copy()
    for index, level in rules.levels().items():
        under_level = rules.of == index
        steady[under_level] = hydrostatic(model, level)[mesh.cells[under_level]]

    # The pore pressure ratio ru is the pore pressure over the total overburden. It is NaN for any other rule.
    ru = np.array([getattr(rule, "ru", None) for rule in rules.rules], float)[rules.of]
    has_ru = np.isfinite(ru)
    if has_ru.any():
        wet = wetness(rules, np.where(has_ru, ru > 0, steady.mean(axis=1) > 0))
        total_stress = overburden(model, state, inner_nodes(mesh, has_ru), wet).reshape(-1, NODES)
        steady[has_ru] = ru[has_ru, None] * total_stress

    # This comes last, because it reads the pressures of the layers above and below.
    interpolated = rules.elements_with("interpolate") & state.active
    if interpolated.any():
        steady[interpolated] = _interpolated(model, replace(state, steady=steady), rules, interpolated)
    return steady


def flow_to_pits(model: Model, state: State, rules: WaterRules) -> PitFlow | None:
    """Return the problem of the steady flow toward the pumped pits, or None if no pit draws water."""
    if not rules.in_pit.any():
        return None
    before_pumping = _apply_rules(model, state, rules, state.water[model.mesh.cells])
    return pit_flow(model, replace(state, steady=before_pumping), rules)


def steady_pressure(model: Model, state: State) -> Floats:
    """Return the long-term pressure at each element's own six nodes, in kPa. It is negative above the water."""
    mesh = model.mesh
    rules = water_rules(model, state)
    general = state.water[mesh.cells]
    flow = flow_to_pits(model, state, rules)
    if flow:
        at_vertices = state.water[: mesh.vertex_count] + flow.solve(flow.permeabilities())
        general[flow.cells] = (model.space.to_nodes @ at_vertices)[mesh.cells[flow.cells]]
    return _apply_rules(model, state, rules, general)


def below_water(steady: Floats) -> Bools:
    """Return a mask of the elements under water, where the long-term pressure `steady` has a positive mean."""
    return steady[:, VERTICES:].mean(axis=1) > 0  # the mean of a quadratic field is that of its midside values


def with_steady_pressure(model: Model, state: State, drained: bool) -> State:
    """Return the state with its long-term pressures and its saturated elements brought up to date.

    Unless the stage is `drained`, soil above a water table that has fallen stays saturated.
    """
    steady = steady_pressure(model, state)
    under_water = below_water(steady)
    if drained:
        return replace(state, steady=steady, saturated=under_water)
    stays_saturated = state.active & state.saturated
    water_has_fallen = (stays_saturated & below_water(state.steady) & ~under_water).any()
    if water_has_fallen:
        state = replace(state, lowered_at=state.time)
    return replace(state, steady=steady, saturated=under_water | stays_saturated)


def with_stage_water(model: Model, stage: Stage, state: State, seepage: Floats | None = None) -> State:
    """Return the state with a stage's drainage and its changes to the water recorded.

    `with_steady_pressure` then applies them.

    `seepage` is the pressure at every node that a seepage stage has found, in kPa.
    """
    if stage.type in ("static", "consolidation", "seepage"):
        state = replace(state, undrained=getattr(stage, "drainage", "") == "undrained")
    water_table = getattr(stage, "water_table", None)
    changes_water = water_table is not None or stage.type == "seepage" or getattr(stage, "water", None)
    if not changes_water:
        return state
    if seepage is not None:
        general = seepage
    elif water_table is not None:
        general = hydrostatic(model, water_table)
    else:
        general = state.water
    return replace(state, water=general, waterings=(*state.waterings, stage.name))


def coupled_elements(model: Model, state: State) -> Bools:
    """Return a mask of the elements that can hold excess pore pressure: saturated soil that is not free-draining."""
    is_free_draining = model.per_element(state.material, lambda soil: soil.free_draining) > 0
    return state.active & state.saturated & ~is_free_draining


def pore_pressures(model: Model, state: State) -> Floats:
    """Return the long-term plus the excess pore pressure at the integration points (elements, 3), in kPa."""
    space = model.space
    excess = state.x[model.pressures][model.mesh.cells[:, :VERTICES]] @ space.linear_values.T
    return np.maximum(space.at_points(state.steady), 0) + excess * coupled_elements(model, state)[:, None]


def nodal_pore_pressures(model: Model, state: State) -> Floats:
    """Return the long-term plus the excess pore pressure at each element's own nodes (elements, 6), in kPa."""
    excess = (model.space.to_nodes @ state.x[model.pressures])[model.mesh.cells]
    return np.maximum(state.steady, 0) + excess * coupled_elements(model, state)[:, None]
