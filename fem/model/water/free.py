"""The pressure of free water: that which stands on the ground, in pits, and against plates."""

import numpy as np
import shapely

from fem.arrays import Floats, Ints
from fem.case.part import PartKeys
from fem.elements.edges import LINE_NODES, line_points
from fem.meshing.mesh import on_sides
from fem.model.model import REVERSED, Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.water.barriers import bare_sides, dug_cells, tunnel_cells
from fem.model.water.levels import DRY, pressure_under
from fem.model.water.rules import GENERAL, Rules
from fem.triangle import SIDES

_CLEAR = 1e-4  # m: a face looks for its water from this far in front of itself


def rule_beyond(model: Model, rules: Rules, sides: Ints) -> Ints:
    """Return the rule on the far side of each side: that of the next element, or of the water outside the mesh."""
    facing = model.mesh.across[sides]
    return np.where(facing < 0, rules.outside[sides], rules.of[facing // SIDES])


def pressure_beyond(model: Model, state: State, rules: Rules, sides: Ints) -> Floats:
    """Return the long-term pressure on the far side of each side, at its three nodes, in kPa.

    On an open side this is the pressure of the free water. It is negative above the water's surface.
    """
    mesh, facing = model.mesh, model.mesh.across[sides]
    nodes = mesh.side_nodes(sides)
    pressure = state.water[nodes]
    for number, level in rules.levels().items():
        ruled = rules.outside[sides] == number
        pressure[ruled] = pressure_under(model, level, mesh.points[nodes[ruled]])
    pressure[facing >= 0] = on_sides(state.steady, facing[facing >= 0])[:, REVERSED]
    return pressure


def free_water_on_sheet(model: Model, state: State, rules: Rules, plate: Embedded[PartKeys]) -> Floats:
    """Return the pressure of free water on a plate, in kPa, as an array (2 faces, elements, 3 nodes).

    The left face comes first. The pressure is negative above the water, and where the face lies against soil.
    """
    sheet = plate.sheet
    pressure = np.full((2, len(sheet.lines), 3), DRY)
    dug, dry = dug_cells(model, state), state.active | tunnel_cells(model, state)
    normals = line_points(sheet.lines, LINE_NODES).normals
    for face, (sides, order, sign) in enumerate([(sheet.left, [0, 1, 2], -1), (sheet.right, REVERSED, 1)]):
        in_pit = (sides >= 0) & dug[sides // SIDES]
        pressure[face, in_pit] = on_sides(state.steady, sides[in_pit])[:, order]
        exposed = ~in_pit & ((sides < 0) | ~dry[sides // SIDES])
        if exposed.any():
            nodes = sheet.lines[exposed]
            pressure[face, exposed] = _in_the_open(model, state, rules, nodes, nodes + sign * _CLEAR * normals[exposed])
    if not plate.seals:  # water passes through it, and so stands equally high on both faces
        both = (pressure > DRY / 2).all(axis=0)
        pressure[:, both] = pressure[:, both].max(axis=0)
    return pressure


def _in_the_open(model: Model, state: State, rules: Rules, nodes: Floats, in_front: Floats) -> Floats:
    """Return the pressure at the nodes of faces that stand above the ground. `in_front` are points just off them.

    A face stands in the same water as the nearest ground that it can see past the watertight plates.
    """
    mesh, case = model.mesh, model.case
    lifted = case.water.unit_weight * (in_front - nodes)[..., 1]
    pressure = pressure_under(model, None if rules.seeping else rules.table, in_front) + lifted
    if not rules.seeping and not rules.in_pit.any():
        return pressure
    over_pits = np.flatnonzero(np.repeat(dug_cells(model, state), SIDES) & (mesh.across < 0))
    ground = np.concatenate([bare_sides(model, state), over_pits[mesh.normals(over_pits)[:, 1] > 1e-6]])
    seen = _nearest_in_sight(model, state, in_front[:, 2], ground)
    number = np.where(seen >= 0, rule_beyond(model, rules, seen), GENERAL)
    if rules.seeping:
        floor = pressure_beyond(model, state, rules, seen)[:, 2:]
        height = nodes[..., 1] - mesh.points[mesh.side_nodes(seen)[:, 2:], 1]
        ponded = (seen >= 0) & (floor[:, 0] > 1e-2)
        pressure[ponded] = (floor - case.water.unit_weight * height)[ponded]
    for rule, level in rules.levels().items():
        pressure[number == rule] = pressure_under(model, level, in_front[number == rule]) + lifted[number == rule]
    return pressure


def _nearest_in_sight(model: Model, state: State, points: Floats, sides: Ints) -> Ints:
    """Return for each point the nearest of the sides that no watertight plate hides from it; -1 if there is none."""
    if not len(sides):
        return np.full(len(points), -1)
    mesh = model.mesh
    targets = mesh.points[mesh.side_nodes(sides)[:, 2]] + _CLEAR * mesh.normals(sides)
    sheets = [part.sheet.lines[:, :2] for part in model.placed(state, Embedded) if part.seals]
    screen = shapely.multilinestrings(np.vstack([np.zeros((0, 2, 2)), *sheets]))
    shapely.prepare(screen)
    sight = np.stack(np.broadcast_arrays(points[:, None], targets[None]), axis=2)
    distance = np.linalg.norm(points[:, None] - targets, axis=2)
    distance[shapely.intersects(screen, shapely.linestrings(sight))] = np.inf
    return np.where(np.isfinite(distance.min(axis=1)), sides[distance.argmin(axis=1)], -1)
