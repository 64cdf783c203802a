"""External forces on the soil skeleton and the linings."""

from collections.abc import Callable, Iterable

import numpy as np

from fem.arrays import Floats
from fem.case.units import GRAVITY
from fem.elements.edges import Boundary
from fem.elements.solid import Solid
from fem.model.model import Model
from fem.model.roles import (
    Loading,
)
from fem.model.sinking import buoyancy
from fem.model.state import State
from fem.model.water.forces import water_forces
from fem.triangle import SIDES


def unit_weights(model: Model, state: State) -> Floats:
    """At each point; 0 in elements that are not there."""
    dry, wet = model.per_element(state.material, lambda soil: (soil.unit_weight, soil.wet_weight)).T
    steady = model.space.at_points(state.steady)
    below = (steady > 0) | (state.saturated & (steady.mean(axis=1) <= 0))[:, None]
    return np.where(below, wet[:, None], dry[:, None]) * state.active[:, None]


def densities(model: Model, state: State) -> Floats:
    given = model.per_element(state.material, lambda soil: soil.density or 0.0) * state.active
    return np.where(given > 0, given, unit_weights(model, state).mean(axis=1) / GRAVITY)


def weight_times(model: Model, state: State, factor: Callable[[Floats], Floats]) -> Floats:
    """The weight of ground and structures, times a vector `factor(y)`."""
    forces, nodes = np.zeros(model.size), len(model.mesh.points)
    intensity = unit_weights(model, state)[..., None] * factor(model.space.xy[..., 1:])
    for axis in np.flatnonzero(intensity.any(axis=(0, 1))):
        forces[axis : 2 * nodes : 2] = model.space.body_force(intensity[..., axis])
    for structure in model.structures(state):
        forces[structure.dofs] += structure.weights[:, None] * factor(structure.points[:, 1:])
    return forces


def far_field(model: Model) -> Floats:
    """[xx, yy, zz, xy], tension positive."""
    stress = model.case.ground.stress
    return (
        -np.array([stress.sxx, stress.syy, stress.sxx if stress.szz is None else stress.szz, 0])
        if stress
        else np.zeros(4)
    )


def external_forces(model: Model, state: State, solid: Solid) -> Floats:
    """Weight, loads and water: all that the effective stress and the structures must carry."""
    forces = weight_times(model, state, lambda y: np.array([0.0, -1.0])) + water_forces(model, state, solid)
    if model.case.large_settlement:
        forces += buoyancy(model, state).present(model.size)
    if model.case.ground.stress:
        sides = model.mesh.rim(model.natural >= 0)
        edge = Boundary(model.space, sides[state.active[sides // SIDES] & ~model.in_hole[sides]])
        forces += edge.traction(edge.points.normals * far_field(model)[:2], model.size)
    return forces + total_force(model, state, state.placed)


def total_force(model: Model, state: State, names: Iterable[str]) -> Floats:
    """Return the sum of the forces that these parts apply, for every unknown of the model."""
    return sum((part.forces(state) for part in model.having(Loading, names)), np.zeros(model.size))
