"""Which rule gives the water pressure in each element: the general water, or that of a soil, a region or a pit."""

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
from fem.model.water.levels import pressure_under
from fem.triangle import SIDES

GENERAL = 0  # the place of the general water among the rules


@dataclass
class Rules:
    """The water rules that hold in one state of the ground."""

    rules: list[WaterRule]
    of: Ints  # each element's rule, as its place in `rules`
    outside: Ints  # the same for the free water beyond each side of the mesh's outline
    in_pit: Bools  # the elements whose rule is a pit's: open, not yet dug, or filled again
    seeping: bool  # whether the general water is that of a seepage stage
    table: Level | None  # the general water table, unless it is seeping
    highest_head: float  # of the last seepage stage
    unconfined: bool = False  # whether open water joins a pit that has a level of its own
    drained_pools: list[tuple[float, float]] = field(default_factory=list)  # the range of x of each that a pit empties

    def where(self, rule: str) -> Bools:
        """Return the elements that have this rule."""
        return np.array([known == rule for known in self.rules])[self.of]

    def number(self, rule: WaterRule) -> int:
        """Return the place of a rule in the list, to which it is added if it is new."""
        if rule not in self.rules:
            self.rules.append(rule)
        return self.rules.index(rule)

    def levels(self) -> dict[int, Level | None]:
        """Return the level of each rule that gives one, by its place. That of "dry" is None."""
        return {
            number: rule.level if isinstance(rule, Piezometric) else None
            for number, rule in enumerate(self.rules)
            if rule == "dry" or (isinstance(rule, Piezometric) and rule.level is not None)
        }


def _given_by_stages(model: Model, state: State) -> tuple[dict[str, WaterRule], bool, Level | None]:
    """Return the rules that stages have given, oldest first; whether the ground is seeping; and the water table.

    A seepage stage sets the rules of soils aside, and keeps those of pits. It holds until there is a new water table.
    """
    stages = {stage.name: stage for stage in model.case.sequence}
    given: dict[str, WaterRule] = {}
    seeping, table = False, model.case.ground.water_table
    for stage in (stages[name] for name in state.waterings):
        if (new_table := getattr(stage, "water_table", None)) is not None:
            seeping, table = False, new_table
        if stage.type == "seepage":
            seeping, given = True, {name: rule for name, rule in given.items() if _is_pit(model, name)}
        changed = getattr(stage, "water", {})
        given = {name: rule for name, rule in given.items() if name not in changed} | changed
    return given, seeping, table


def _is_pit(model: Model, name: str) -> bool:
    return name in model.parts and model.parts[name].keys.opens


def water_rules(model: Model, state: State) -> Rules:
    """Return the rules in this state. A pit's overrules a region's, and a region's overrules a material's."""
    given, seeping, table = _given_by_stages(model, state)
    count = len(state.active)
    seepages = [stage for stage in model.case.sequence if isinstance(stage, Seepage) and stage.name in state.waterings]
    highest = max((head.head for stage in seepages[-1:] for head in stage.heads), default=-np.inf)
    rules = Rules(
        ["general"], np.zeros(count, int), np.zeros(SIDES * count, int), np.zeros(count, bool), seeping, table, highest
    )
    for index, (name, soil) in enumerate(zip(model.names, model.materials, strict=True)):
        by_stage = None if _is_pit(model, name) else given.get(name)
        if rule := by_stage or (None if seeping else soil.water):
            rules.of[state.active & (state.material == index)] = rules.number(rule)
    # A pit that a stage has given a rule takes it at once, so that it can be pumped before it is dug.
    owners = {part.name: part for part in model.having(WaterZone)}
    placed = [name for name in state.placed if name in owners]
    in_force = [name for name in owners if name not in placed] + placed
    in_force = [name for name in in_force if name in state.placed or name in given or not _is_pit(model, name)]
    zones = {name: cells for name in in_force if len(cells := owners[name].water_zone(state))}
    undug = [name for name in zones if _is_pit(model, name) and name not in state.placed]
    for name in [*(name for name in zones if name not in undug), *undug]:
        if rule := given.get(name, None if seeping else owners[name].water):
            cells = zones[name][state.active[zones[name]]]
            rules.of[cells], rules.in_pit[cells] = rules.number(rule), _is_pit(model, name)
    pits = [(name, owners[name].water) for name in placed] + list(given.items())
    ruled = [(zones[name], rule) for name, rule in pits if rule and name in zones and _is_pit(model, name)]
    if ruled:
        _fill_pits(model, state, rules, ruled, model.mesh.mask(union([zones[name] for name in undug])))
    rules.in_pit &= rules.of != GENERAL
    return rules


def _fill_pits(model: Model, state: State, rules: Rules, ruled: list[tuple[Ints, WaterRule]], undug: Bools) -> None:
    """Give each pit's rule to the open pits that join it, and to the pool of free water that stands over them."""
    dug = dug_cells(model, state)
    body = connected(model, state, dug | undug)
    for cells, rule in ruled:
        joined = dug & np.isin(body, body[cells])
        rules.of[joined], rules.in_pit[joined] = rules.number(rule), True
    rules.in_pit &= rules.of != GENERAL
    _lower_under_floors(model, state, rules, dug)
    rules.outside[:] = np.repeat(rules.of * rules.in_pit, SIDES)
    _empty_pools(model, state, rules)


def _lower_under_floors(model: Model, state: State, rules: Rules, dug: Bools) -> None:
    """Where a pit's level lies below its floor, give its rule to the soil down to that level, as wells would."""
    mesh = model.mesh
    for number, level in rules.levels().items():
        pit = rules.in_pit & dug & (rules.of == number)
        if level is None or not pit.any():
            continue
        above_level = pressure_under(model, level, mesh.centroids) < 0
        soil = state.active & (rules.of == GENERAL) & above_level & (state.water[mesh.cells].mean(axis=1) > 0)
        overhead = next_side(
            mesh, np.union1d(mesh.rim(state.active), barriers(model, state)), mesh.centroids[soil], True
        )
        facing = mesh.across[overhead.side]
        under_floor = (facing >= 0) & pit[facing // SIDES] & ~np.isin(overhead.side, barriers(model, state))
        cells = np.flatnonzero(soil)[overhead.point[under_floor]]
        rules.of[cells], rules.in_pit[cells] = number, True


def _empty_pools(model: Model, state: State, rules: Rules) -> None:
    """Give a pit's rule to the pool of free water over it, if walls enclose that pool. No pump can empty a river."""
    mesh, x = model.mesh, model.mesh.points[:, 0]
    pool_of_cell, pool_of_side = _pools(model, state, rules)
    for pool in np.unique(pool_of_side[(pool_of_side >= 0) & (rules.outside != GENERAL)]):
        sides, pit = np.flatnonzero(pool_of_side == pool), rules.in_pit & (pool_of_cell == pool)
        nodes, beside = mesh.side_nodes(sides), sides[rules.outside[sides] == GENERAL]
        if not len(beside):
            continue
        open_ended = any(
            _reaches(x[nodes], edge) and not _reaches(x[mesh.cells[pit]], edge) for edge in (x.min(), x.max())
        )
        if open_ended or not _under_standing_plate(model, state, mesh.points[nodes.ravel()]).any():
            roofed = np.isin(sides, barriers(model, state))
            rules.outside[sides[roofed]] = GENERAL
            flooded = (state.water[mesh.side_nodes(beside)[:, 2]] > 1e-2).any()
            rules.unconfined |= bool(flooded and rules.outside[sides].any())
            continue
        number, unbuilt = rules.outside[sides].max(), (pool_of_cell == pool) & ~rules.in_pit
        rules.outside[beside], rules.of[unbuilt], rules.in_pit[unbuilt] = number, number, True
        rules.drained_pools.append((float(x[nodes].min()), float(x[nodes].max())))


def _reaches(x: Floats, edge: float) -> bool:
    return bool(np.abs(x - edge).min(initial=np.inf) < 1e-3)


def _pools(model: Model, state: State, rules: Rules) -> tuple[Ints, Ints]:
    """Label the pools of general water that stand on the ground, between dry land and watertight plates.

    Returns a label for each element that holds free water, and for each side of the mesh's top that lies under it.
    All others have -1.
    """
    mesh, count = model.mesh, len(state.active)
    middles = mesh.side_nodes(np.arange(SIDES * count))[:, 2]
    # A seepage stage has already emptied the pool, so its bed is known by the water that the stage offers.
    wet = mesh.points[middles, 1] < rules.highest_head - 1e-3 if rules.seeping else state.water[middles] > 1e-3
    top = model.boundary("top", np.ones(count, bool), "")
    top = top[wet[top] & (mesh.across[top] < 0)]
    pool_of_side = np.full(SIDES * count, -1)
    if not len(top):
        return np.full(count, -1), pool_of_side
    void = (~state.active & ~tunnel_cells(model, state)) | rules.in_pit
    inner, over_void = joined_sides(model, state, void), np.flatnonzero(void[top // SIDES])
    inner = inner[wet[inner]]
    # The items of the graph are the elements, then the sides of the top, then the vertices between those sides.
    ends = model.uncut.side_nodes(top)[:, :2].ravel()
    passes = ~_under_standing_plate(model, state, model.uncut.points[ends])
    pairs = [
        np.column_stack([inner, mesh.across[inner]]) // SIDES,
        np.column_stack([top[over_void] // SIDES, count + over_void]),
        np.column_stack([count + np.arange(len(ends)) // 2, count + len(top) + ends])[passes],
    ]
    label = components(count + len(top) + model.uncut.vertex_count, np.vstack(pairs))
    pool_of_side[top] = label[count : count + len(top)]
    return np.where(void, label[:count], -1), pool_of_side


def _under_standing_plate(model: Model, state: State, points: Floats) -> Bools:
    """Return the points at which a watertight plate leaves the mesh and stands in the air."""
    sheets = [part.sheet for part in model.placed(state, Embedded) if part.seals]
    nodes = [sheet.lines[(sheet.left < 0) & (sheet.right < 0), :2].reshape(-1, 2) for sheet in sheets]
    distances = np.linalg.norm(points[:, None] - np.vstack([np.zeros((0, 2)), *nodes]), axis=2)
    return distances.min(axis=1, initial=np.inf) < 1e-3


def wetness(rules: Rules, saturated: Bools) -> Ints:
    """Return 1 for an element that is wet by its own rule, -1 if it is dry by it, and 0 if the water table decides."""
    return np.where(rules.of != GENERAL, 2 * saturated - 1, 0)
