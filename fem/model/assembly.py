"""Building the finite elements of a state: those of the soil, and those of the structures that are in place.

An operator is a set of finite elements with their stress-strain law, such as all the soil or the beams of one wall.
A `Member` is the name of an operator. The `State` keeps the stress and the history of each operator's integration
points under that name. An element is active while it holds soil.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.elements.solid import Solid
from fem.materials import SOILS
from fem.materials.law import PointState, SoilPoints, shear_strain
from fem.materials.zoned import ZonedLaw
from fem.model.model import Model
from fem.model.roles import FollowingLoad, StiffnessSource
from fem.model.sinking import buoyancy
from fem.model.state import SOIL, State
from fem.triangle import POINTS

# kPa. A contact's penalty stiffness must never change, because its history is measured with it. So a soil whose
# stiffness depends on the stress gives its modulus at this fixed stress.
_PENALTY_STRESS = 100.0


def point_state_of(state: State, name: Member, operator: Operator) -> PointState:
    """Return the stress and history of an operator's points: those rows of `state.points[name]` that it uses."""
    return PointState(*(values[operator.rows] for values in state.points[name]))


def soil_indices(model: Model, state: State) -> Ints:
    """Return each element's index in `model.soils`, which lists each material above the water and then under it.

    The second entry is used only where it differs. That is so if the stiffness comes from a shear-wave velocity,
    because the saturated soil is denser.
    """
    differs_under_water = model.per_element(state.material, lambda soil: soil.under_water() is not soil).astype(bool)
    return 2 * state.material + (differs_under_water & state.saturated)


def soil_law(model: Model, soil_index: Ints, xy: Floats, volumes: Floats | None = None) -> ZonedLaw:
    """Return the stress-strain law of a set of integration points, with one zone for each soil.

    `soil_index` is each point's index in `model.soils`, and the points must be sorted by it. `xy` holds their
    coordinates. `volumes` holds the volume that each stands for, which a softening soil needs for its averaging.
    """
    indices, starts = np.unique(soil_index, return_index=True)
    stops = [*starts[1:], len(soil_index)]
    zones = [slice(start, stop) for start, stop in zip(starts, stops, strict=True)]
    laws = []
    for index, zone in zip(indices, zones, strict=True):
        soil = model.soils[index]
        points = SoilPoints(xy[zone], None if volumes is None else volumes[zone])
        laws.append(SOILS[soil.model].of(soil, points))
    return ZonedLaw(laws, zones)


def soil_operator(model: Model, state: State) -> Solid:
    """Return the operator of the soil: all active elements, sorted by their soil."""
    space = model.space
    soil_index = soil_indices(model, state)
    elements = np.flatnonzero(state.active)
    elements = elements[np.argsort(soil_index[elements], kind="stable")]
    xy = space.xy[elements].reshape(-1, 2)
    volumes = space.weights[elements].ravel()
    return Solid(space, elements, soil_law(model, np.repeat(soil_index[elements], POINTS), xy, volumes))


def slip_strain(model: Model, state: State, movement: Floats) -> Floats:
    """Return the shear strain that the displacements `movement` cause, with shape (elements, 3 integration points).

    It is 0 in elements that are not active.
    """
    solid = soil_operator(model, state)
    strain = np.zeros(POINTS * len(state.active))
    strain[solid.rows] = shear_strain(solid.strains(movement))
    return strain.reshape(-1, POINTS)


def element_moduli(model: Model, state: State, solid: Solid) -> tuple[Floats, Floats]:
    """Return each element's elastic constrained modulus and shear modulus, in kPa. Both are 1 if it is not active."""
    stiffness = solid.law.elastic(point_state_of(state, SOIL, solid))
    xx_and_xy = [0, 3]  # the two moduli are these entries on the diagonal of the elastic matrix
    moduli = np.ones((2, len(model.mesh.cells)))
    moduli[:, solid.elements] = stiffness[:, xx_and_xy, xx_and_xy].T.reshape(2, -1, POINTS).mean(axis=2)
    return moduli[0], moduli[1]


def structures(model: Model, state: State) -> dict[Member, Operator]:
    """Return the operators of all the structures and joints that have been installed."""
    operators: dict[Member, Operator] = {}
    for part in model.parts_with_role(StiffnessSource):
        if part.members(state):
            operators |= part.operators(state)
    return operators


def followers(model: Model, state: State) -> dict[Member, Operator]:
    """Return the operators of the loads that change as the ground settles: topped-up fill, and buoyancy."""
    operators: dict[Member, Operator] = {}
    for part in model.placed(state, FollowingLoad):
        operators |= part.followers(state)
    if model.case.large_settlement:
        operators[Member("buoyancy")] = buoyancy(model, state)
    return {member: operator for member, operator in operators.items() if len(operator.dofs)}


def contacts(model: Model, state: State, interfaces: Mapping[Member, Interface]) -> dict[Member, Operator]:
    """Return the penalty springs of the interfaces of a lining or a joint, wherever the soil is present."""
    modulus = model.per_element(np.maximum(state.material, 0), lambda soil: soil.constrained_modulus(_PENALTY_STRESS))
    return {member: interface.operator(state.active, modulus) for member, interface in interfaces.items()}


def with_all_elements_active(state: State) -> State:
    """Return the state with every element active.

    An operator that is built on this state has all the integration points that it can ever have.
    """
    return replace(state, active=np.ones_like(state.active))


def with_installed(state: State, operators: Mapping[Member, Operator], prestress: float = 0.0) -> State:
    """Return the state with these operators newly installed. Their points carry only the `prestress`."""
    new_points = {member: operator.law.installed(prestress) for member, operator in operators.items()}
    return replace(state, points=state.points | new_points)
