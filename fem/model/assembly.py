"""The operators of a state: its ground, and the structures that are in place."""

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


def part_of(state: State, name: Member, operator: Operator) -> PointState:
    return PointState(*(values[operator.rows] for values in state.points[name]))


def soil_kinds(model: Model, state: State) -> Ints:
    """Return each element's place in `model.soils`. Under water, a soil's density may give it another stiffness."""
    differs = model.per_element(state.material, lambda soil: soil.under_water() is not soil).astype(bool)
    return 2 * state.material + (differs & state.saturated)


def soil_law(model: Model, kind: Ints, xy: Floats, volumes: Floats | None = None) -> ZonedLaw:
    """Return the law of points that are sorted by their place in `model.soils`."""
    kinds, starts = np.unique(kind, return_index=True)
    runs = [slice(a, b) for a, b in zip(starts, [*starts[1:], len(kind)], strict=True)]
    laws = [
        SOILS[soil.model].of(soil, SoilPoints(xy[run], None if volumes is None else volumes[run]))
        for soil, run in zip((model.soils[index] for index in kinds), runs, strict=True)
    ]
    return ZonedLaw(laws, runs)


def solid_of(model: Model, state: State) -> Solid:
    elements, space, kinds = np.flatnonzero(state.active), model.space, soil_kinds(model, state)
    elements = elements[np.argsort(kinds[elements], kind="stable")]
    xy, volumes = space.xy[elements].reshape(-1, 2), space.weights[elements].ravel()
    return Solid(space, elements, soil_law(model, np.repeat(kinds[elements], POINTS), xy, volumes))


def slip_strain(model: Model, state: State, movement: Floats) -> Floats:
    """The shear strain of a movement, at the three points of every element; 0 in those that are not there."""
    solid, strain = solid_of(model, state), np.zeros(POINTS * len(state.active))
    strain[solid.rows] = shear_strain(solid.strains(movement))
    return strain.reshape(-1, POINTS)


def element_moduli(model: Model, state: State, solid: Solid) -> tuple[Floats, Floats]:
    """Each element's constrained and shear modulus; 1 in those that are not there."""
    moduli, stiffness = np.ones((2, len(model.mesh.cells))), solid.law.elastic(part_of(state, SOIL, solid))
    moduli[:, solid.elements] = stiffness[:, [0, 3], [0, 3]].T.reshape(2, -1, POINTS).mean(axis=2)
    return moduli[0], moduli[1]


def structures(model: Model, state: State) -> dict[Member, Operator]:
    """Those that have been installed."""
    return {
        member: operator
        for part in model.having(StiffnessSource)
        if part.members(state)
        for member, operator in part.operators(state).items()
    }


def followers(model: Model, state: State) -> dict[Member, Operator]:
    found = {member: op for part in model.placed(state, FollowingLoad) for member, op in part.followers(state).items()}
    if model.case.large_settlement:
        found[Member("buoyancy")] = buoyancy(model, state)
    return {member: op for member, op in found.items() if len(op.dofs)}


def contacts(model: Model, state: State, interfaces: Mapping[Member, Interface]) -> dict[Member, Operator]:
    # A penalty is fixed for good, since the contact's history is measured with it. A soft soil's is that at 100 kPa.
    modulus = model.per_element(np.maximum(state.material, 0), lambda soil: soil.constrained_modulus(100.0))
    return {member: face.operator(state.active, modulus) for member, face in interfaces.items()}


def everywhere(state: State) -> State:
    """With every cell there, so that an operator has all the points that the state keeps for it."""
    return replace(state, active=np.ones_like(state.active))


def unstrained(state: State, operators: Mapping[Member, Operator], stress: float = 0.0) -> State:
    return replace(state, points=state.points | {member: op.law.installed(stress) for member, op in operators.items()})
