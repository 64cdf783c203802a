"""The forces of water on the soil, on plates above and below the ground, and on linings.

The soil's laws work in effective stress, so the pore pressure p is applied as a load: the integral of alpha p div(v)
over the soil, where alpha is Biot's coefficient and v a virtual displacement. Free water, which stands outside the
soil, presses at right angles on every face that it touches.

A vector of forces has one entry for every unknown of the model, in kN/m; in axisymmetry, in kN for the whole circle.
A side is one edge of one element, and a dof is the index of an unknown.
"""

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
from fem.model.water.free import free_water_on_plate, pressure_beyond
from fem.model.water.rules import water_rules
from fem.triangle import SIDES

_ISOTROPIC = [1.0, 1.0, 1.0, 0.0]  # the stress [xx, yy, zz, xy] of a unit pressure


def water_forces(model: Model, state: State, solid: Solid) -> Floats:
    """Return all the forces of water. `solid` is the set of soil elements that `soil_operator` gives for this state.

    Pore pressure acts inside the soil. Where soil is bonded to a lining, that loads the lining too. Where soil meets a
    plate or a lining through an interface, the pore pressure pushes the two faces apart. Free water presses on every
    other face: the bare ground, and each face of a plate that is not against soil.
    """
    rules = water_rules(model, state)
    sides = bare_sides(model, state)
    forces = _forces_on_sides(model, sides, pressure_beyond(model, state, rules, sides))

    for plate in model.placed(state, Embedded):
        lines, dofs = plate.faces.lines, plate.faces.dofs
        on_left, on_right = free_water_on_plate(model, state, rules, plate)
        forces += _forces_from_right(model, lines, dofs, on_right)
        forces += _forces_from_right(model, lines[:, REVERSED], dofs[:, REVERSED], on_left[:, REVERSED])

    alpha = model.per_element(state.material, lambda soil: soil.biot)
    pressure = pore_pressures(model, state) * alpha[:, None]
    if pressure.any():
        forces += solid.forces(pressure.ravel()[solid.rows, None] * _ISOTROPIC, model.size)
        long_term_forces, forces_per_excess = interface_water_forces(model, state)
        forces += long_term_forces + forces_per_excess @ state.x[model.pressures]
    return forces


def pore_water_support(model: Model, state: State, sides: Ints) -> Floats:
    """Return the forces on exposed `sides` of the soil that just balance its pore pressure, as a tunnel shield does."""
    sides = sides[state.active[sides // SIDES]]
    return _forces_on_sides(model, sides, on_sides(nodal_pore_pressures(model, state), sides))


def _forces_on_sides(model: Model, sides: Ints, pressure: Floats) -> Floats:
    """Return the forces of water that presses on `sides` from outside, with `pressure` (n, 3) at their nodes."""
    nodes = model.mesh.side_nodes(sides)
    return _forces_from_right(model, model.mesh.points[nodes], node_dofs(nodes), pressure)


def _forces_from_right(model: Model, lines: Floats, dofs: Ints, pressure: Floats) -> Floats:
    """Return the forces of water that stands on the right of three-node `lines` (n, 3, 2), seen from their starts.

    `dofs` (n, 3, 2) and `pressure` (n, 3) are given at the lines' nodes. A negative pressure lies above the water, and
    does not act.
    """
    positions, weights = gauss(3)
    points = line_points(lines, positions)
    pressure_at_points = np.maximum(np.einsum("eqi,ei->eq", points.values, pressure), 0)
    area = weights * points.stretch * model.space.circumference_at(points.xy[..., 0])
    nodal_forces = np.einsum("eqi,eq,eqd->eid", points.values, -pressure_at_points * area, points.normals)
    return np.bincount(dofs.ravel(), nodal_forces.ravel(), model.size).astype(float)


def interface_water_forces(model: Model, state: State) -> tuple[Floats, sparse.sparray]:
    """Return the forces with which pore water pushes apart the two faces of every installed interface.

    The first result is the vector of forces from the long-term pressure. The second is a matrix (unknowns, vertices)
    that gives the forces from the excess pore pressure at the vertices.
    """
    long_term_forces = np.zeros(model.size)
    forces_per_excess = sparse.csr_array((model.size, model.mesh.vertex_count))
    coupled = coupled_elements(model, state)
    for member, interface in model.interfaces.items():
        if member not in state.points:
            continue
        forces_per_kpa = interface.water(state.active, model.size)
        long_term_forces += forces_per_kpa @ np.maximum(on_sides(state.steady, interface.sides), 0).ravel()
        holds_excess = np.repeat(coupled[interface.sides // SIDES], len(LINE_NODES)).astype(float)
        from_vertices = model.space.to_nodes[interface.nodes.ravel()]
        forces_per_excess += forces_per_kpa @ sparse.diags_array(holds_excess) @ from_vertices
    return long_term_forces, forces_per_excess
