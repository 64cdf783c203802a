"""Which water rule gives the long-term pressure in each element, and in the free water outside the mesh.

A water rule is the key `water` of a material, a region or a pit, or an entry in a stage's `water`. It is one of:

"general"       the general water: the water table, or the result of a seepage stage
"dry"           no water
"interpolate"   a pressure that is linear in depth between the soils above and below
{level = ...}   a piezometric level of its own
{ru = ...}      a fixed ratio of the pore pressure to the total overburden

A pit's rule overrules a region's, and a region's overrules a material's. A pit's rule also spreads to the open pits
that join it, and to a pool of free water over it that walls enclose.

A side is one edge of one element. An element is active while it holds soil. A part, such as a pit, is placed once a
stage has activated it.
"""

from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Bools, Floats, Ints, union
from fem.case import Seepage
from fem.case.materials import Piezometric, WaterRule
from fem.case.table import Level
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.roles import Embedded, WaterZone
from fem.model.state import State
from fem.model.verticals import next_side
from fem.model.water.barriers import barriers, connected, dug_cells, joined_sides, tunnel_cells
from fem.model.water.levels import PONDED, pressure_under
from fem.triangle import SIDES

GENERAL = 0  # the index of the rule "general" in `WaterRules.rules`
_TOUCHING = 1e-3  # m: positions that differ by less are the same
_LEAST_POOL_PRESSURE = 1e-3  # kPa: ground under a greater pressure of water is the bed of a pool


@dataclass
class WaterRules:
    """The water rules that hold in one state of the model, and where each applies. `water_rules` finds them."""

    rules: list[WaterRule]  # each distinct rule once, with "general" first
    of: Ints  # each element's rule, as an index into `rules`
    outside_rule: Ints  # the same for the free water across each side; read only on the outline of the mesh
    in_pit: Bools  # the elements whose rule is a pit's, whether they are open, not yet dug, or filled again
    seeping: bool  # whether the general water is the result of a seepage stage
    table: Level | None  # the latest water table; it does not apply while `seeping`
    highest_head: float  # the highest water level on a boundary in the last seepage stage, in m
    pit_joins_open_water: bool = False  # whether nothing keeps a river or a lake out of a pit that has its own water
    emptied_pools: list[tuple[float, float]] = field(default_factory=list)  # the range of x of each that a pit empties

    def elements_with(self, rule: str) -> Bools:
        """Return a mask of the elements that have this rule, such as "interpolate"."""
        return np.array([listed == rule for listed in self.rules])[self.of]

    def register(self, rule: WaterRule) -> int:
        """Add a rule to `rules` if it is new, and return its index."""
        if rule not in self.rules:
            self.rules.append(rule)
        return self.rules.index(rule)

    def levels(self) -> dict[int, Level | None]:
        """Return the water level of each rule that has one, by the rule's index. The level of "dry" is None."""
        levels: dict[int, Level | None] = {}
        for index, rule in enumerate(self.rules):
            if rule == "dry":
                levels[index] = None
            elif isinstance(rule, Piezometric) and rule.level is not None:
                levels[index] = rule.level
        return levels


def water_rules(model: Model, state: State) -> WaterRules:
    """Return the water rules that hold in a state, after all the stages that have changed the water."""
    stage_rules, seeping, water_table = _replay_stages(model, state)
    count = len(state.active)
    rules = WaterRules(
        rules=["general"],
        of=np.full(count, GENERAL),
        outside_rule=np.full(SIDES * count, GENERAL),
        in_pit=np.zeros(count, bool),
        seeping=seeping,
        table=water_table,
        highest_head=_highest_seepage_head(model, state),
    )
    _apply_material_rules(model, state, rules, stage_rules)
    _apply_region_and_pit_rules(model, state, rules, stage_rules)
    rules.in_pit &= rules.of != GENERAL
    return rules


def wetness(rules: WaterRules, saturated: Bools) -> Ints:
    """Return the argument `wet` that `overburden` needs, from a mask of the `saturated` elements.

    It is 1 for an element that is wet by a rule of its own, -1 if dry by one, and 0 if the water table decides.
    """
    return np.where(rules.of != GENERAL, np.where(saturated, 1, -1), 0)


def _replay_stages(model: Model, state: State) -> tuple[dict[str, WaterRule], bool, Level | None]:
    """Return the rules that stages have given, whether a seepage stage sets the general water, and the water table.

    The rules are keyed by the name of a material, a region or a pit, and the latest comes last. A seepage stage sets
    all rules aside but those of pits. Its result holds until a stage gives a new water table.
    """
    stages = {stage.name: stage for stage in model.case.sequence}
    stage_rules: dict[str, WaterRule] = {}
    seeping = False
    water_table = model.case.ground.water_table
    for stage_name in state.waterings:
        stage = stages[stage_name]
        new_table = getattr(stage, "water_table", None)
        if new_table is not None:
            seeping = False
            water_table = new_table
        if stage.type == "seepage":
            seeping = True
            stage_rules = {name: rule for name, rule in stage_rules.items() if _is_pit(model, name)}
        new_rules = getattr(stage, "water", {})
        unchanged = {name: rule for name, rule in stage_rules.items() if name not in new_rules}
        stage_rules = unchanged | new_rules
    return stage_rules, seeping, water_table


def _highest_seepage_head(model: Model, state: State) -> float:
    """Return the highest of the fixed heads of the last seepage stage so far, in m; minus infinity if there is none."""
    seepages = [stage for stage in model.case.sequence if isinstance(stage, Seepage) and stage.name in state.waterings]
    if not seepages:
        return -np.inf
    return max((boundary.head for boundary in seepages[-1].heads), default=-np.inf)


def _is_pit(model: Model, name: str) -> bool:
    """Return whether a name is that of an excavation, and not that of a material or another region."""
    return name in model.parts and model.parts[name].keys.opens


def _apply_material_rules(model: Model, state: State, rules: WaterRules, stage_rules: dict[str, WaterRule]) -> None:
    """Give the soil of each material the rule that a stage has given it, or else the rule in its own table."""
    for index, (name, soil) in enumerate(zip(model.names, model.materials, strict=True)):
        stage_rule = None if _is_pit(model, name) else stage_rules.get(name)  # a pit may have a material's name
        table_rule = None if rules.seeping else soil.water
        rule = stage_rule or table_rule
        if rule:
            rules.of[state.active & (state.material == index)] = rules.register(rule)


def _apply_region_and_pit_rules(
    model: Model, state: State, rules: WaterRules, stage_rules: dict[str, WaterRule]
) -> None:
    """Give the rules of regions and pits to their elements, so that a part which is placed later overrules an earlier.

    A pit that a stage has given a rule takes it at once, so that it can be pumped before it is dug.
    """
    parts = {part.name: part for part in model.parts_with_role(WaterZone)}
    placed = [name for name in state.placed if name in parts]
    not_placed = [name for name in parts if name not in placed]
    regions = [name for name in not_placed if not _is_pit(model, name)]
    undug_pits = [name for name in not_placed if _is_pit(model, name) and name in stage_rules]
    zones = {name: parts[name].water_zone(state) for name in (*regions, *placed, *undug_pits)}
    zones = {name: elements for name, elements in zones.items() if len(elements)}

    # The soil in each zone.
    for name, elements in zones.items():
        table_rule = None if rules.seeping else parts[name].water
        rule = stage_rules.get(name, table_rule)
        if rule:
            soil_elements = elements[state.active[elements]]
            rules.of[soil_elements] = rules.register(rule)
            rules.in_pit[soil_elements] = _is_pit(model, name)

    # The free water in and over each pit. A stage's rule comes later than one in a pit's table, and so overrules it.
    table_rules = [(name, parts[name].water) for name in placed]
    pit_rules = [
        (zones[name], rule)
        for name, rule in (*table_rules, *stage_rules.items())
        if rule and name in zones and _is_pit(model, name)
    ]
    if pit_rules:
        undug = model.mesh.mask(union([zones[name] for name in undug_pits if name in zones]))
        _spread_pit_rules(model, state, rules, pit_rules, undug)


def _spread_pit_rules(
    model: Model, state: State, rules: WaterRules, pit_rules: list[tuple[Ints, WaterRule]], undug: Bools
) -> None:
    """Give each pit's rule to the open pits that join it, to the soil that it dewaters, and to the pool over it.

    `pit_rules` pairs the elements of each pit with its rule. `undug` marks the pits that are pumped but not yet dug.
    """
    is_open = dug_cells(model, state)
    body = connected(model, state, is_open | undug)
    for elements, rule in pit_rules:
        joined = is_open & np.isin(body, body[elements])
        rules.of[joined] = rules.register(rule)
        rules.in_pit[joined] = True
    rules.in_pit &= rules.of != GENERAL
    _dewater_under_floors(model, state, rules, is_open)
    rules.outside_rule[:] = np.repeat(np.where(rules.in_pit, rules.of, GENERAL), SIDES)
    _empty_pools(model, state, rules)


def _dewater_under_floors(model: Model, state: State, rules: WaterRules, is_open: Bools) -> None:
    """Where a pit's water level lies below its floor, give its rule to the soil down to that level, as wells would.

    `is_open` marks the elements of open pits. Soil under a watertight slab is not dewatered.
    """
    mesh = model.mesh
    for index, level in rules.levels().items():
        pit = rules.in_pit & is_open & (rules.of == index)
        if level is None or not pit.any():
            continue
        above_level = pressure_under(model, level, mesh.centroids) < 0
        in_general_water = (rules.of == GENERAL) & (state.water[mesh.cells].mean(axis=1) > 0)
        candidates = np.flatnonzero(state.active & above_level & in_general_water)
        sealed = barriers(model, state)
        overhead = next_side(
            mesh, np.union1d(mesh.boundary_sides(state.active), sealed), mesh.centroids[candidates], upward=True
        )
        facing = mesh.facing_side[overhead.side]
        under_floor = (facing >= 0) & pit[facing // SIDES] & ~np.isin(overhead.side, sealed)
        dewatered = candidates[overhead.point[under_floor]]
        rules.of[dewatered] = index
        rules.in_pit[dewatered] = True


def _empty_pools(model: Model, state: State, rules: WaterRules) -> None:
    """Give a pit's rule to the pool of free water over it, if walls enclose that pool, as in a cofferdam.

    No pump can empty a river. A pool that runs out of the model, or that no wall bounds, keeps the general water.
    """
    mesh = model.mesh
    x = mesh.points[:, 0]
    pool_of_element, pool_of_side = _label_pools(model, state, rules)
    pools_over_pits = np.unique(pool_of_side[(pool_of_side >= 0) & (rules.outside_rule != GENERAL)])
    for pool in pools_over_pits:
        bed = np.flatnonzero(pool_of_side == pool)
        bed_beside_pit = bed[rules.outside_rule[bed] == GENERAL]
        if not len(bed_beside_pit):
            continue
        bed_nodes = mesh.side_nodes(bed)
        pit_nodes = mesh.cells[rules.in_pit & (pool_of_element == pool)]
        # Where the pit itself reaches a side of the model, that side is a plane of symmetry.
        runs_out_of_model = any(
            _reaches(x[bed_nodes], model_side) and not _reaches(x[pit_nodes], model_side)
            for model_side in (x.min(), x.max())
        )
        if not runs_out_of_model and _at_standing_plate(model, state, mesh.points[bed_nodes.ravel()]).any():
            pit_rule = rules.outside_rule[bed].max()
            flooded_elements = (pool_of_element == pool) & ~rules.in_pit  # such as fill that is not yet placed
            rules.outside_rule[bed_beside_pit] = pit_rule
            rules.of[flooded_elements] = pit_rule
            rules.in_pit[flooded_elements] = True
            rules.emptied_pools.append((float(x[bed_nodes].min()), float(x[bed_nodes].max())))
        else:
            # The pool stays, and stands on any watertight roof over the pit.
            is_roofed = np.isin(bed, barriers(model, state))
            rules.outside_rule[bed[is_roofed]] = GENERAL
            water_beside_pit = (state.water[mesh.side_nodes(bed_beside_pit)[:, 2]] > PONDED).any()
            if water_beside_pit and (rules.outside_rule[bed] != GENERAL).any():
                rules.pit_joins_open_water = True


def _reaches(x: Floats, target: float) -> bool:
    """Return whether any of the coordinates `x` lies at `target`."""
    return bool(np.abs(x - target).min(initial=np.inf) < _TOUCHING)


def _label_pools(model: Model, state: State, rules: WaterRules) -> tuple[Ints, Ints]:
    """Label the separate pools of general water that stand on the ground, between dry land and watertight plates.

    Return a label for each element that can hold free water, and a label for each side on the top of the mesh that
    lies under water. Those in the same pool share a label. All other elements and sides have -1.
    """
    mesh = model.mesh
    count = len(state.active)
    middle_nodes = mesh.side_nodes(np.arange(SIDES * count))[:, 2]
    if rules.seeping:
        # A seepage stage has already emptied the pool, so its bed is known only by that stage's highest head.
        is_submerged = mesh.points[middle_nodes, 1] < rules.highest_head - _TOUCHING
    else:
        is_submerged = state.water[middle_nodes] > _LEAST_POOL_PRESSURE
    top = model.boundary("top", np.ones(count, bool), "")
    bed = top[is_submerged[top] & (mesh.facing_side[top] < 0)]
    pool_of_side = np.full(SIDES * count, -1)
    if not len(bed):
        return np.full(count, -1), pool_of_side

    # The pools are the connected parts of a graph. Its items are the elements, the sides of the bed, and the vertices.
    first_side_item = count
    first_vertex_item = count + len(bed)
    holds_free_water = (~state.active & ~tunnel_cells(model, state)) | rules.in_pit
    inner_sides = joined_sides(model, state, holds_free_water)
    inner_sides = inner_sides[is_submerged[inner_sides]]
    element_to_element = np.column_stack([inner_sides, mesh.facing_side[inner_sides]]) // SIDES
    over_free_water = np.flatnonzero(holds_free_water[bed // SIDES])
    element_to_side = np.column_stack([bed[over_free_water] // SIDES, first_side_item + over_free_water])
    vertices = model.uncut.side_nodes(bed)[:, :2].ravel()
    side_to_vertex = np.column_stack([first_side_item + np.arange(len(vertices)) // 2, first_vertex_item + vertices])
    is_blocked = _at_standing_plate(model, state, model.uncut.points[vertices])
    links = np.vstack([element_to_element, element_to_side, side_to_vertex[~is_blocked]])
    label = components(first_vertex_item + model.uncut.vertex_count, links)

    pool_of_side[bed] = label[first_side_item:first_vertex_item]
    return np.where(holds_free_water, label[:count], -1), pool_of_side


def _at_standing_plate(model: Model, state: State, points: Floats) -> Bools:
    """Return a mask of the `points` (n, 2) at which a watertight plate leaves the mesh and stands above the ground."""
    nodes = [np.zeros((0, 2))]
    for plate in model.placed(state, Embedded):
        if plate.seals:
            outside_mesh = (plate.faces.left < 0) & (plate.faces.right < 0)
            nodes.append(plate.faces.lines[outside_mesh, :2].reshape(-1, 2))
    distances = np.linalg.norm(points[:, None] - np.vstack(nodes), axis=2)
    return distances.min(axis=1, initial=np.inf) < _TOUCHING
