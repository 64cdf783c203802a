"""Finds which structures move or yield in a failure mechanism, and writes the warnings about them.

A mechanism is the velocity of every unknown as the model fails. Its scale is arbitrary, so only ratios are used.
"""

import numpy as np

from fem.arrays import Floats
from fem.case.part import PartKeys
from fem.errors import quoted
from fem.model.assembly import point_state_of, soil_operator, structures
from fem.model.model import Model
from fem.model.records import Nodes
from fem.model.roles import BeamStructure
from fem.model.state import SOIL, State

MOVING = 0.2  # whatever moves at more than this fraction of the greatest speed is part of the mechanism
_STILL = 0.05  # ground that moves at less than this fraction of a structure's speed stands still
_YIELDING = 0.03  # a structure that takes more than this fraction of the plastic work matters to the factor
_UPRIGHT = 0.5  # a structure whose height is over this fraction of its width has sides for the soil to grip
_VERTICAL = 2  # a structure moves vertically if it rises or sinks this many times faster than it moves sideways


def _greatest_speed(nodes: Nodes, mechanism: Floats) -> float:
    """Return the speed of the fastest of a structure's nodes."""
    return float(np.hypot(*mechanism[nodes.dofs].T).max(initial=0))


def _installed_beams(model: Model, state: State) -> list[BeamStructure[PartKeys]]:
    """Return the plates and linings that have been installed."""
    return [part for part in model.parts_with_role(BeamStructure) if part.members(state)]


def speeds(model: Model, state: State, mechanism: Floats) -> tuple[Floats, float]:
    """Return the speed of each node of the ground in a mechanism, and the greatest speed of any structure's node."""
    ground_speed = np.hypot(*mechanism[: 2 * len(model.mesh.points)].reshape(-1, 2).T)
    structure_speed = max((_greatest_speed(nodes, mechanism) for nodes in model.structures(state)), default=0.0)
    return ground_speed, structure_speed


def moving_structures(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return the names of the structures that move while the ground stays still; none if the ground moves too."""
    ground_speed, structure_speed = speeds(model, state, mechanism)
    if ground_speed.max() >= _STILL * structure_speed:
        return []
    beams = _installed_beams(model, state)
    return [part.name for part in beams if _greatest_speed(part.nodes, mechanism) > MOVING * structure_speed]


def yielding_structures(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return the names of the structures whose hinges, tendons or bonds take up some of a mechanism's plastic work.

    The soil's work is its shear stress times its shear strain rate. A structure's is its capacity times its rate.
    """
    solid = soil_operator(model, state)
    stress, strain = solid.shear_magnitudes(point_state_of(state, SOIL, solid).stress, solid.strains(mechanism))
    work_by_part = {SOIL.part: float(solid.weights @ (stress * strain))}
    for member, operator in structures(model, state).items():
        capacity = operator.law.capacity + np.zeros(len(operator.weights))
        can_yield = np.isfinite(capacity)
        if can_yield.any():
            rate = np.abs(operator.strains(mechanism)).max(axis=1)
            work = float((operator.weights * rate)[can_yield] @ capacity[can_yield])
            work_by_part[member.part] = work_by_part.get(member.part, 0.0) + work
    total = sum(work_by_part.values())
    return [name for name, work in work_by_part.items() if name != SOIL.part and work > _YIELDING * total]


def mechanism_warnings(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return what a safety or collapse stage must say about the structures in its mechanism."""
    if names := moving_structures(model, state, mechanism):
        return [f"The ground stands: only {quoted(names)} moves in the mechanism."]
    if names := yielding_structures(model, state, mechanism):
        return [f"In the mechanism, {quoted(names)} yields too. A structure's strength is not reduced."]
    return []


def dilation_warnings(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Warn if a structure moves up or down through soil that grips it by dilating, as with associated flow."""
    ground_speed, structure_speed = speeds(model, state, mechanism)
    fastest = max(structure_speed, ground_speed.max())
    for part in _installed_beams(model, state):
        sideways, upward = mechanism[part.nodes.dofs].mean(axis=0)
        width, height = np.ptp(part.nodes.points, axis=0)
        moves_vertically = abs(upward) > max(_VERTICAL * abs(sideways), MOVING * fastest)
        if height > _UPRIGHT * width and moves_vertically:
            movement = "pulled up" if upward > 0 else "pushed down"
            return [
                f'In the mechanism, "{part.name}" is {movement} through the '
                "ground. Soil that dilates grips it there, so Davis's reduction and associated flow can overstate "
                "the factor several times. Check it with a static stage, or a safety stage with the default flow rule."
            ]
    return []
