"""The long-term water pressure in every element, and how stages change it."""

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
from fem.model.water.rules import Rules, water_rules, wetness
from fem.triangle import NODES, VERTICES


def _interpolated(model: Model, state: State, rules: Rules, cells: Bools) -> Floats:
    """Return a pressure that is linear in depth between those above and below the elements, at their nodes.

    If the water table lies inside the layer, the line starts there.
    """
    mesh, unit_weight = model.mesh, model.case.water.unit_weight
    points, rim = inner_nodes(mesh, cells), mesh.rim(cells)
    levels, pressures = np.array([points[:, 1]] * 2), np.zeros((2, len(points)))
    for row, upward in enumerate((True, False)):
        crossing = next_side(mesh, rim, points, upward)
        start, end, _ = pressure_beyond(model, state, rules, crossing.side).T
        levels[row, crossing.point] = crossing.level
        pressures[row, crossing.point] = start + crossing.along * (end - start)
    table = levels[0] + np.minimum(pressures[0], 0) / unit_weight
    top, y = np.where(table > levels[1], table, levels[0]), mesh.points[mesh.cells[cells], 1].ravel()
    above, below = np.maximum(pressures, 0)
    share = (top - y) / np.maximum(top - levels[1], 1e-9)
    pressure = np.where(share < 0, above + unit_weight * (top - y), above + np.minimum(share, 1) * (below - above))
    return pressure.reshape(-1, NODES)


def _by_rules(model: Model, state: State, rules: Rules, general: Floats) -> Floats:
    """Return the pressure at each element's nodes: that of its own rule, or else the `general` one."""
    mesh, steady = model.mesh, general.copy()
    for number, level in rules.levels().items():
        steady[rules.of == number] = hydrostatic(model, level)[mesh.cells[rules.of == number]]
    ru = np.array([getattr(rule, "ru", None) for rule in rules.rules], float)[rules.of]  # NaN where there is none
    if (cells := np.isfinite(ru)).any():
        wet = wetness(rules, np.where(cells, ru > 0, steady.mean(axis=1) > 0))
        steady[cells] = ru[cells, None] * overburden(model, state, inner_nodes(mesh, cells), wet).reshape(-1, NODES)
    if (cells := rules.where("interpolate") & state.active).any():
        steady[cells] = _interpolated(model, replace(state, steady=steady), rules, cells)
    return steady


def flow_to_pits(model: Model, state: State, rules: Rules) -> PitFlow | None:
    """Return the problem of the flow toward the pumped pits, or None if no pit draws water."""
    if not rules.in_pit.any():
        return None
    unpumped = _by_rules(model, state, rules, state.water[model.mesh.cells])
    return pit_flow(model, replace(state, steady=unpumped), rules)


def steady_pressure(model: Model, state: State) -> Floats:
    """Return the long-term pressure at each element's own six nodes, in kPa. It is negative above the water."""
    rules, general = water_rules(model, state), state.water[model.mesh.cells]
    if flow := flow_to_pits(model, state, rules):
        pumped = state.water[: model.mesh.vertex_count] + flow.solve(flow.permeabilities())
        general[flow.cells] = (model.space.to_nodes @ pumped)[model.mesh.cells[flow.cells]]
    return _by_rules(model, state, rules, general)


def below_water(steady: Floats) -> Bools:
    """Return the elements that lie under the water in the long term."""
    return steady[:, VERTICES:].mean(axis=1) > 0


def with_water(model: Model, state: State, drained: bool) -> State:
    """Return the state under the long-term pressures that now hold.

    Unless the stage is `drained`, soil above a water table that has fallen stays saturated.
    """
    steady = steady_pressure(model, state)
    below = below_water(steady)
    if drained:
        return replace(state, steady=steady, saturated=below)
    if (state.active & state.saturated & below_water(state.steady) & ~below).any():
        state = replace(state, lowered_at=state.time)
    return replace(state, steady=steady, saturated=below | (state.saturated & state.active))


def with_stage_water(model: Model, stage: Stage, state: State, seepage: Floats | None = None) -> State:
    """Return the state with a stage's changes to the water recorded. `with_water` then gives them effect.

    `seepage` is the pressure at the nodes that a seepage stage has found.
    """
    if stage.type in ("static", "consolidation", "seepage"):
        state = replace(state, undrained=getattr(stage, "drainage", "") == "undrained")
    table = getattr(stage, "water_table", None)
    if table is None and stage.type != "seepage" and not getattr(stage, "water", None):
        return state
    general = state.water if table is None else hydrostatic(model, table)
    return replace(state, water=general if seepage is None else seepage, waterings=(*state.waterings, stage.name))


def coupled_elements(model: Model, state: State) -> Bools:
    """Return the elements that can hold excess pore pressure."""
    return state.active & state.saturated & (model.per_element(state.material, lambda soil: soil.free_draining) == 0)


def pore_pressures(model: Model, state: State) -> Floats:
    """Return the pore pressure at the integration points, long-term and excess together. There is no suction."""
    space = model.space
    excess = state.x[model.pressures][model.mesh.cells[:, :VERTICES]] @ space.linear_values.T
    return np.maximum(space.at_points(state.steady), 0) + excess * coupled_elements(model, state)[:, None]


def nodal_pore_pressures(model: Model, state: State) -> Floats:
    """Return the pore pressure at each element's own six nodes, long-term and excess together."""
    excess = (model.space.to_nodes @ state.x[model.pressures])[model.mesh.cells]
    return np.maximum(state.steady, 0) + excess * coupled_elements(model, state)[:, None]
