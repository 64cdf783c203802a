"""The contact stresses with which a new plate starts, so that putting it into the ground moves nothing.

Until the plate goes in, the two faces of its cut in the mesh are tied together, and the ties carry the soil's stress.
When the plate goes in, the ties are released. That leaves a force unbalanced at each node of the two faces. The
plate's contact at the node is given that force divided by the node's area, so the soil stays in equilibrium.

An interface is the set of contact elements on one face of the plate. It is integrated at the three nodes of each side
(edge of a soil element) that it lies against. A dof is the index of an unknown. A `Member` names a set of elements.
"""

from collections.abc import Mapping

import numpy as np

from fem.arrays import Bools, Floats
from fem.elements.interface import Interface
from fem.elements.operator import Member
from fem.elements.space import node_dofs
from fem.model import supports
from fem.model.assembly import point_state_of, soil_operator, structures
from fem.model.loads import external_forces
from fem.model.model import REVERSED, Model
from fem.model.state import SOIL, State
from fem.solvers.constraints import Constraints

_ONE_FACE = 0.99  # a node belongs to one face only if the net area of its contacts is at least this share of the total


def initial_tractions(model: Model, state: State, interfaces: Mapping[Member, Interface]) -> dict[Member, Floats]:
    """Return the (normal, tangential) traction at each point of a new plate's `interfaces`, in kPa.

    The normal traction is effective, and is positive in tension. In `state`, the plate must already be in place, with
    no stress in its contacts.
    """
    # The force at a tied side comes from the other side, as that on a support comes from the support.
    held = [*supports.held_dofs(model, state).values(), *(pairs.ravel() for pairs in supports.side_ties(model, state))]
    constraints = Constraints(np.ones(model.size, bool), held, supports.ties(model, state))
    tied_group = constraints.group  # dofs that are still tied together share one traction

    # The area of contact at each dof. In the net area, the two faces count with opposite signs.
    total_area = np.zeros(model.size)
    net_area = np.zeros(model.size)
    for interface, sign in zip(interfaces.values(), (1, -1), strict=False):
        against_soil = interface.active_points(state.active)
        _, point_areas, _ = interface.frames()
        groups = tied_group[node_dofs(interface.nodes.ravel()[against_soil])]
        area = np.bincount(groups.ravel(), np.repeat(point_areas[against_soil], 2), model.size)
        total_area += area
        net_area += sign * area

    force = np.bincount(tied_group, _missing_forces(model, state), model.size)
    traction = (force / np.maximum(total_area, 1e-30))[tied_group]
    # At the toe both faces share one node, so their forces cancel. On a support, the force includes the reaction.
    on_one_face = (np.abs(net_area) > _ONE_FACE * total_area)[tied_group]
    is_reliable = on_one_face & (constraints.equations >= 0)
    return {
        member: _in_contact_axes(interface, state, traction, is_reliable) for member, interface in interfaces.items()
    }


def _missing_forces(model: Model, state: State) -> Floats:
    """Return the force that the new contacts must apply to every unknown, to keep the equilibrium that it had."""
    solid = soil_operator(model, state)
    forces = state.leftover - external_forces(model, state, solid)
    for member, operator in ({SOIL: solid} | structures(model, state)).items():
        forces += operator.forces(point_state_of(state, member, operator).stress, model.size)
    return forces


def _in_contact_axes(interface: Interface, state: State, traction: Floats, is_reliable: Bools) -> Floats:
    """Return the (normal, tangential) traction at each point of an interface; zero where there is no soil.

    `traction` and `is_reliable` have an entry for every dof. At the end of a side, an unreliable value is extrapolated
    from the side's middle and its other end.
    """
    dofs = node_dofs(interface.nodes)  # (sides, 3 nodes, 2)
    nodal = traction[dofs]
    reliable = is_reliable[dofs]
    middle = slice(2, 3)
    extrapolated = np.where(reliable[:, middle], 2 * nodal[:, middle] - nodal[:, REVERSED], 0.0)
    in_xy = np.where(reliable, nodal, extrapolated).reshape(-1, 2)
    axes, _, _ = interface.frames()
    against_soil = interface.active_points(state.active)
    in_axes = np.zeros_like(in_xy)
    in_axes[against_soil] = np.einsum("nad,nd->na", axes, in_xy)[against_soil]
    return in_axes
