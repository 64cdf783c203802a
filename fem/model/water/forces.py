"""The forces of water on the soil, on plates above and below the ground, and on linings."""

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.elements.edges import LINE_NODES, gauss, line_points
from fem.elements.solid import Solid
from fem.elements.space import node_dofs
from fem.meshing.mesh import on_sides
from fem.model.model import REVERSED, Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.water.barriers import bare_sides
from fem.model.water.field import coupled_elements, nodal_pore_pressures, pore_pressures
from fem.model.water.free import free_water_on_sheet, pressure_beyond
from fem.model.water.rules import water_rules
from fem.triangle import SIDES


def water_forces(model: Model, state: State, solid: Solid) -> Floats:
    """Return all the forces of water, on every unknown of the model.

    Pore pressure acts inside the soil. Where soil is bonded to a lining, that loads the lining too. Where it meets a
    plate or a lining through an interface, the pore pressure parts the two faces. Free water presses on every other
    face: the bare ground, and each face of a plate that is not against soil.
    """
    mesh, rules = model.mesh, water_rules(model, state)
    sides = bare_sides(model, state)
    nodes = mesh.side_nodes(sides)
    forces = _on_faces(model, mesh.points[nodes], node_dofs(nodes), pressure_beyond(model, state, rules, sides))
    for plate in model.placed(state, Embedded):
        sheet, (left, right) = plate.sheet, free_water_on_sheet(model, state, rules, plate)
        forces += _on_faces(model, sheet.lines, sheet.dofs, right)
        forces += _on_faces(model, sheet.lines[:, REVERSED], sheet.dofs[:, REVERSED], left[:, REVERSED])
    pressure = pore_pressures(model, state) * model.per_element(state.material, lambda soil: soil.biot)[:, None]
    if pressure.any():
        forces += solid.forces(pressure.ravel()[solid.rows, None] * [1.0, 1.0, 1.0, 0.0], model.size)
        steady, per_excess = joint_water(model, state)
        forces += steady + per_excess @ state.x[model.pressures]
    return forces


def pore_water_support(model: Model, state: State, sides: Ints) -> Floats:
    """Return the forces on open sides of the soil that just hold back its pore water, as a tunnelling shield does."""
    sides = sides[state.active[sides // SIDES]]
    nodes = model.mesh.side_nodes(sides)
    pressure = on_sides(nodal_pore_pressures(model, state), sides)
    return _on_faces(model, model.mesh.points[nodes], node_dofs(nodes), pressure)


def _on_faces(model: Model, lines: Floats, dofs: Ints, pressure: Floats) -> Floats:
    """Return the forces of water that stands on the right of three-node lines (n, 3, 2).

    `dofs` and `pressure` are given at the lines' nodes. A negative pressure is above the water, and does not act.
    """
    positions, weights = gauss(3)
    points = line_points(lines, positions)
    acting = np.maximum(np.einsum("eqi,ei->eq", points.values, pressure), 0)
    area = weights * points.stretch * model.space.circumference_at(points.xy[..., 0])
    nodal = np.einsum("eqi,eq,eqd->eid", points.values, -acting * area, points.normals)
    return np.bincount(dofs.ravel(), nodal.ravel(), model.size).astype(float)


def joint_water(model: Model, state: State) -> tuple[Floats, sparse.sparray]:
    """Return the forces with which pore water parts the faces of the interfaces that are in place.

    The first are those of the long-term pressure. The second are per kPa of excess pressure at each vertex.
    """
    steady, per_excess = np.zeros(model.size), sparse.csr_array((model.size, model.mesh.vertex_count))
    coupled = coupled_elements(model, state)
    for face in (face for name, face in model.interfaces.items() if name in state.points):
        parting = face.water(state.active, model.size)
        holds_excess = np.repeat(coupled[face.sides // SIDES], len(LINE_NODES)).astype(float)
        steady += parting @ np.maximum(on_sides(state.steady, face.sides), 0).ravel()
        per_excess += parting @ sparse.diags_array(holds_excess) @ model.space.to_nodes[face.nodes.ravel()]
    return steady, per_excess
