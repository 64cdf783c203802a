"""The external forces on the soil skeleton and on the structures: weight, water, far-field stress and applied loads.

A vector of forces has one entry for every unknown of the model. Forces are in kN/m, or in kN for the whole circle in
axisymmetry. An element is active while it holds soil. A part is one item of the case, such as a load or a trench.
"""

from collections.abc import Callable, Iterable

import numpy as np

from fem.arrays import Floats
from fem.case.units import GRAVITY
from fem.elements.edges import Boundary
from fem.elements.solid import Solid
from fem.model.model import Model
from fem.model.roles import Loading
from fem.model.sinking import buoyancy
from fem.model.state import State
from fem.model.water.forces import water_forces
from fem.triangle import SIDES


def unit_weights(model: Model, state: State) -> Floats:
    """Return the total unit weight at each integration point, with shape (elements, 3), in kN/m3.

    It is the saturated unit weight below the water, and in soil that has yet to drain after a fall of the water table.
    It is 0 in elements that are not active.
    """
    dry_weight, wet_weight = model.per_element(state.material, lambda soil: (soil.unit_weight, soil.wet_weight)).T
    pressure = model.space.at_points(state.steady)
    yet_to_drain = state.saturated & (pressure.mean(axis=1) <= 0)
    is_wet = (pressure > 0) | yet_to_drain[:, None]
    return np.where(is_wet, wet_weight[:, None], dry_weight[:, None]) * state.active[:, None]


def densities(model: Model, state: State) -> Floats:
    """Return each element's mass density in t/m3: the material's `density` if it has one, or else unit weight / g."""
    given = model.per_element(state.material, lambda soil: soil.density or 0.0) * state.active
    return np.where(given > 0, given, unit_weights(model, state).mean(axis=1) / GRAVITY)


def body_forces(model: Model, state: State, factor: Callable[[Floats], Floats]) -> Floats:
    """Return the body forces on the ground and the structures under an acceleration that varies with elevation.

    `factor` takes elevations with shape (..., 1), and returns the force per unit of weight, (fx, fy), at each. For
    gravity it returns (0, -1).
    """
    forces = np.zeros(model.size)
    force_per_volume = unit_weights(model, state)[..., None] * factor(model.space.xy[..., 1:])
    for axis in np.flatnonzero(force_per_volume.any(axis=(0, 1))):
        forces[axis : model.ground_dof_count : 2] = model.space.body_force(force_per_volume[..., axis])
    for nodes in model.structures(state):
        forces[nodes.dofs] += nodes.weights[:, None] * factor(nodes.points[:, 1:])
    return forces


def far_field(model: Model) -> Floats:
    """Return the uniform stress `ground.stress` as [xx, yy, zz, xy], in kPa with tension positive; zeros if none."""
    stress = model.case.ground.stress
    if not stress:
        return np.zeros(4)
    szz = stress.sxx if stress.szz is None else stress.szz
    return -np.array([stress.sxx, stress.syy, szz, 0])


def external_forces(model: Model, state: State, solid: Solid) -> Floats:
    """Return all the forces that the effective stress and the structures must carry: weight, water and loads.

    `solid` is the set of soil elements that `soil_operator` gives for this state.
    """
    weight = body_forces(model, state, lambda y: np.array([0.0, -1.0]))
    forces = weight + water_forces(model, state, solid)
    if model.case.large_settlement:
        forces += buoyancy(model, state).initial_load(model.size)
    if model.case.ground.stress:
        forces += _far_field_forces(model, state)
    return forces + total_force(model, state, state.placed)


def _far_field_forces(model: Model, state: State) -> Floats:
    """Return the forces of the uniform far-field stress on what is left of the natural ground's outer boundary."""
    sides = model.mesh.boundary_sides(model.natural_material >= 0)
    boundary = Boundary(model.space, sides[state.active[sides // SIDES] & ~model.in_hole[sides]])
    return boundary.traction(boundary.points.normals * far_field(model)[:2], model.size)


def total_force(model: Model, state: State, names: Iterable[str]) -> Floats:
    """Return the sum of the forces that the named parts apply. A part that is not a load adds nothing."""
    return sum((part.forces(state) for part in model.parts_with_role(Loading, names)), np.zeros(model.size))
