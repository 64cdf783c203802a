"""The pressure of free water: the water that stands on the ground, in pits, and against plates.

Pressures are in kPa. They are negative above the water's surface, where they do not act. A side is one edge of one
element. A water rule says which water applies to an element: the general water (the water table, or the result of a
seepage stage), or the own water of a soil, a region or a pit. Elements that have been dug out keep a long-term pressure
in `State.steady`, which is that of the water in the pit.
"""

import numpy as np
import shapely

from fem.arrays import Floats, Ints
from fem.case.part import PartKeys
from fem.elements.edges import LINE_NODES, line_points
from fem.meshing.mesh import on_sides
from fem.model.model import REVERSED, SAME_ORDER, Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.surface import FACES_UP
from fem.model.water.barriers import bare_sides, dug_cells, tunnel_cells
from fem.model.water.levels import DRY, PONDED, pressure_under
from fem.model.water.rules import GENERAL, WaterRules
from fem.triangle import SIDES

_CLEARANCE = 1e-4  # m: the water against a face is looked up this far in front of it


def rule_beyond(model: Model, rules: WaterRules, sides: Ints) -> Ints:
    """Return the index of the water rule across each side: the next element's, or that of water outside the mesh."""
    facing = model.mesh.facing_side[sides]
    return np.where(facing < 0, rules.outside_rule[sides], rules.of[facing // SIDES])


def pressure_beyond(model: Model, state: State, rules: WaterRules, sides: Ints) -> Floats:
    """Return the long-term pressure just across each side, at its start, end and middle, with shape (n, 3).

    On the surface of the soil, this is the pressure of the free water.
    """
    mesh = model.mesh
    nodes = mesh.side_nodes(sides)
    pressure = state.water[nodes]
    for index, level in rules.levels().items():
        under_level = rules.outside_rule[sides] == index
        pressure[under_level] = pressure_under(model, level, mesh.points[nodes[under_level]])
    facing = mesh.facing_side[sides]
    faces_element = facing >= 0
    pressure[faces_element] = on_sides(state.steady, facing[faces_element])[:, REVERSED]
    return pressure


def free_water_on_plate(model: Model, state: State, rules: WaterRules, plate: Embedded[PartKeys]) -> Floats:
    """Return the pressure of free water on both faces of a plate, with shape (2 faces, elements, 3 nodes).

    The left face comes first. The pressure is negative above the water, and where a face lies against soil.
    """
    faces = plate.faces
    pressure = np.full((2, len(faces.lines), 3), DRY)
    is_open_pit = dug_cells(model, state)
    has_no_free_water = state.active | tunnel_cells(model, state)
    to_the_right = line_points(faces.lines, LINE_NODES).normals
    for face, (sides, node_order, sign) in enumerate([(faces.left, SAME_ORDER, -1), (faces.right, REVERSED, 1)]):
        in_pit = (sides >= 0) & is_open_pit[sides // SIDES]
        pressure[face, in_pit] = on_sides(state.steady, sides[in_pit])[:, node_order]
        above_ground = ~in_pit & ((sides < 0) | ~has_no_free_water[sides // SIDES])
        if above_ground.any():
            nodes = faces.lines[above_ground]
            in_front = nodes + sign * _CLEARANCE * to_the_right[above_ground]
            pressure[face, above_ground] = _pressure_above_ground(model, state, rules, nodes, in_front)
    if not plate.seals:
        # Water passes through the plate, and so stands equally high on both faces.
        water_on_both = (pressure > DRY / 2).all(axis=0)
        pressure[:, water_on_both] = pressure[:, water_on_both].max(axis=0)
    return pressure


def _pressure_above_ground(model: Model, state: State, rules: WaterRules, nodes: Floats, in_front: Floats) -> Floats:
    """Return the pressure (n, 3) at the `nodes` (n, 3, 2) of a plate's face, where it stands above the ground.

    `in_front` are points just off that face. A face stands in the same water as the nearest ground that no watertight
    plate hides from it.
    """
    mesh = model.mesh
    gamma_w = model.case.water.unit_weight
    back_to_nodes = gamma_w * (in_front - nodes)[..., 1]  # the change of pressure from those points to the nodes
    water_table = None if rules.seeping else rules.table
    pressure = pressure_under(model, water_table, in_front) + back_to_nodes
    if not rules.seeping and not rules.in_pit.any():
        return pressure

    # A face may see the bare ground, or the top of the mesh over an open pit.
    pit_outline = np.flatnonzero(np.repeat(dug_cells(model, state), SIDES) & (mesh.facing_side < 0))
    pit_tops = pit_outline[mesh.normals(pit_outline)[:, 1] > FACES_UP]
    ground = np.concatenate([bare_sides(model, state), pit_tops])
    nearest = _nearest_in_sight(model, state, in_front[:, 2], ground)
    rule_of_face = np.where(nearest >= 0, rule_beyond(model, rules, nearest), GENERAL)
    if rules.seeping:
        # There is no water table, so carry the pressure on that ground hydrostatically up to the face.
        pressure_on_ground = pressure_beyond(model, state, rules, nearest)[:, 2:]
        height = nodes[..., 1] - mesh.points[mesh.side_nodes(nearest)[:, 2:], 1]
        is_ponded = (nearest >= 0) & (pressure_on_ground[:, 0] > PONDED)
        pressure[is_ponded] = (pressure_on_ground - gamma_w * height)[is_ponded]
    for index, level in rules.levels().items():
        under_level = rule_of_face == index
        pressure[under_level] = pressure_under(model, level, in_front[under_level]) + back_to_nodes[under_level]
    return pressure


def _nearest_in_sight(model: Model, state: State, points: Floats, sides: Ints) -> Ints:
    """Return for each point the nearest of the `sides` that no watertight plate hides from it; -1 if there is none."""
    if not len(sides):
        return np.full(len(points), -1)
    mesh = model.mesh
    targets = mesh.points[mesh.side_nodes(sides)[:, 2]] + _CLEARANCE * mesh.normals(sides)
    plate_segments = [plate.faces.lines[:, :2] for plate in model.placed(state, Embedded) if plate.seals]
    plates = shapely.multilinestrings(np.vstack([np.zeros((0, 2, 2)), *plate_segments]))
    shapely.prepare(plates)
    lines_of_sight = shapely.linestrings(np.stack(np.broadcast_arrays(points[:, None], targets[None]), axis=2))
    distance = np.linalg.norm(points[:, None] - targets, axis=2)
    distance[shapely.intersects(plates, lines_of_sight)] = np.inf
    return np.where(np.isfinite(distance.min(axis=1)), sides[distance.argmin(axis=1)], -1)
