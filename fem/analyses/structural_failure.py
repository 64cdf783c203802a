"""The part that structures play in a mechanism."""

import numpy as np

from fem.arrays import Floats
from fem.errors import quoted
from fem.model.assembly import part_of, solid_of, structures
from fem.model.model import Model
from fem.model.roles import BeamStructure
from fem.model.state import SOIL, State

# Shares of a mechanism's greatest speed: what moves more is part of it, and ground that moves less stands still.
MOVING, _STILL = 0.2, 0.05
_YIELDING = 0.03  # the share of a mechanism's work from which a structure is named as yielding in it


def speeds(model: Model, state: State, mechanism: Floats) -> tuple[Floats, float]:
    """Return how far each node of the ground moves in a mechanism, and the most that any structure's node does."""
    ground = np.hypot(*mechanism[: 2 * len(model.mesh.points)].reshape(-1, 2).T)
    framed = [np.hypot(*mechanism[nodes.dofs].T).max(initial=0) for nodes in model.structures(state)]
    return ground, float(max(framed, default=0.0))


def moving_structures(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return the names of the structures that move while the ground stays still; none if the ground moves too."""
    ground, fastest = speeds(model, state, mechanism)
    if ground.max() >= _STILL * fastest:
        return []
    framed = [part for part in model.having(BeamStructure) if part.members(state)]
    return [part.name for part in framed if np.hypot(*mechanism[part.nodes.dofs].T).max(initial=0) > MOVING * fastest]


def yielding_structures(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return the names of the structures whose hinges, tendons or bonds take up some of a mechanism's work."""
    solid = solid_of(model, state)
    stress, strain = solid.shearing(part_of(state, SOIL, solid).stress, solid.strains(mechanism))
    work = {"": float(solid.weights @ (stress * strain))}
    for member, operator in structures(model, state).items():
        capacity = operator.law.capacity + np.zeros(len(operator.weights))
        if (limited := np.isfinite(capacity)).any():
            rate = np.abs(operator.strains(mechanism)).max(axis=1)
            work[member.part] = work.get(member.part, 0.0) + float(
                (operator.weights * rate)[limited] @ capacity[limited]
            )
    return [name for name, share in work.items() if name and share > _YIELDING * sum(work.values())]


def mechanism_warnings(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Return what a limit stage must say about the structures in its mechanism."""
    if names := moving_structures(model, state, mechanism):
        return [f"The ground stands: only {quoted(names)} moves in the mechanism."]
    if names := yielding_structures(model, state, mechanism):
        return [f"In the mechanism, {quoted(names)} yields too. A structure's strength is not reduced."]
    return []


def dilation_warnings(model: Model, state: State, mechanism: Floats) -> list[str]:
    """Warn of a mechanism in which dilation would grip a structure. It is for searches that use associated flow."""
    ground, fastest = speeds(model, state, mechanism)
    for part in (part for part in model.having(BeamStructure) if part.members(state)):
        sideways, upward = mechanism[part.nodes.dofs].mean(axis=0)
        is_buried = np.ptp(part.nodes.points[:, 1]) > 0.5 * np.ptp(part.nodes.points[:, 0])
        if is_buried and abs(upward) > max(2 * abs(sideways), MOVING * max(fastest, ground.max())):
            return [
                f'In the mechanism, "{part.name}" is {"pulled up" if upward > 0 else "pushed down"} through the '
                "ground. Soil that dilates grips it there, so Davis's reduction and associated flow can overstate "
                "the factor several times. Check it with a static stage, or a safety stage with the default flow rule."
            ]
    return []
