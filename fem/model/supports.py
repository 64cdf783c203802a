"""The boundary conditions on displacement: which unknowns are fixed, and which are tied to each other.

A dof is the index of an unknown. Node n of the ground has ux at 2 n and uy at 2 n + 1. Two tied dofs move by equal
amounts. A side is one edge of one element. A cut is a line along which the mesh is split for a wall or a joint, so
that each face has its own nodes. A part is one item of the case, such as a wall or a platen.
"""

import numpy as np

from fem.arrays import NO_INDICES, Bools, Floats, Ints, union
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.mesh import components
from fem.model.model import REVERSED, Model
from fem.model.roles import Link, MeshCutter, Restraint
from fem.model.state import State
from fem.triangle import SIDES

_ROLLER_TILT = 1e-4  # radians: how far a boundary on rollers may lean from level or upright
_LEVEL_MISMATCH = 1e-4  # m: how far the elevations of two nodes on tied sides may be from matching
_UNRESTRAINED = 1e-10  # a rigid-body motion is free if the sum of its squared violations of the constraints is less
_RIGID_MOTIONS = ("slide sideways", "fall", "turn")


def held_dofs(model: Model, state: State) -> dict[str, Ints]:
    """Return the fixed dofs, by the name of the boundary or of the part that fixes them."""
    mesh = model.mesh
    held = {}
    for name in model.supported_boundaries:
        kind = model.support(name)
        where = f"supports.{name}"
        sides = model.boundary(name, state.active, where)
        dofs = node_dofs(mesh.side_nodes(sides))
        if kind == "roller":
            normals = np.abs(mesh.normals(sides))
            if (normals.min(axis=1) > _ROLLER_TILT).any():
                raise InputError('rollers need a level or upright boundary. Make it "fixed" or "free".', where)
            normal_axis = normals.argmax(axis=1)
            dofs = dofs[np.arange(len(sides)), :, normal_axis]
        if kind != "tied":
            held[name] = np.unique(dofs)
    if model.space.axisymmetric:
        axis_nodes = np.flatnonzero(mesh.points[:, 0] < mesh.tolerance)
        held["left"] = np.union1d(held.get("left", NO_INDICES), 2 * axis_nodes)
    for part in model.placed(state, Restraint):
        dofs = part.held(state)
        if len(dofs):
            held[part.name] = dofs
    return held


def side_pairs(model: Model, active: Bools, where: str) -> Ints:
    """Return each node on the left of the model with the node opposite it on the right, with shape (n, 2).

    Only the `active` elements count. If the nodes do not match, raise `InputError` about the key `where`.
    """
    mesh = model.mesh
    y = mesh.points[:, 1]

    def nodes_from_base_up(boundary: str) -> Ints:
        side_nodes = mesh.side_nodes(model.boundary(boundary, active, where))
        nodes, first = np.unique(side_nodes, return_index=True)
        # A joint that reaches the side gives two nodes at one level. The one that belongs to the ground below is first.
        middle_y = y[side_nodes[first // side_nodes.shape[1], 2]]
        return nodes[np.lexsort((middle_y, y[nodes].round(6)))]

    left = nodes_from_base_up("left")
    right = nodes_from_base_up("right")
    if not len(left) or len(left) != len(right) or np.ptp(y[right] - y[left]) > _LEVEL_MISMATCH:
        raise InputError(
            "tied sides must match: the same layers, water table and nodes on the left as on the right. "
            "Make them alike, or choose other supports.",
            where,
        )
    return np.column_stack([left, right])


def tie_nodes(pairs: Ints) -> Ints:
    """Return the pairs of dofs (2 n, 2) that tie these pairs of nodes (n, 2) together in both x and y."""
    return node_dofs(pairs).swapaxes(1, 2).reshape(-1, 2)


def twin_nodes(model: Model, sides: Ints) -> Ints:
    """Return the three nodes of each side on a cut, each with its twin on the other face, with shape (n, 3, 2)."""
    mesh = model.mesh
    return np.stack([mesh.side_nodes(sides), mesh.side_nodes(mesh.facing_side[sides])[:, REVERSED]], axis=2)


def ties(model: Model, state: State) -> list[Ints]:
    """Return the tied pairs of displacement dofs, apart from those between the model's left and right sides.

    A cut stays tied shut until a part is placed that lets its faces slide. Parts may add ties of their own.
    """
    sliding_cuts = union([part.cut for part in model.placed(state, MeshCutter) if part.slides])
    shut_cuts = np.setdiff1d(model.cuts, sliding_cuts)
    pairs = [tie_nodes(twin_nodes(model, shut_cuts).reshape(-1, 2))]
    for part in model.placed(state, Link):
        pairs += part.ties(state)
    return pairs


def side_ties(model: Model, state: State) -> list[Ints]:
    """Return the pairs of dofs that tie the model's left side to its right, if the case has "tied" supports."""
    if model.support("left") != "tied":
        return []
    return [tie_nodes(side_pairs(model, state.active, "supports"))]


def check_restraint(model: Model, state: State, where: str) -> None:
    """Raise `InputError` about the key `where` if any body of ground could slide, fall or turn without straining.

    Each connected body of soil is given its rigid-body motions in turn. It is unrestrained if some combination of them
    violates no support and no tie.
    """
    mesh = model.mesh
    if not state.active.any():
        raise InputError("no ground is left. Dig less.", where)
    inner_sides = np.flatnonzero(
        np.repeat(state.active, SIDES) & (mesh.facing_side >= 0) & state.active[mesh.facing_side // SIDES]
    )
    body = components(len(mesh.cells), np.column_stack([inner_sides, mesh.facing_side[inner_sides]]) // SIDES)
    held = np.concatenate([NO_INDICES, *held_dofs(model, state).values()])
    held = held[held < model.ground_dof_count]
    tied = np.vstack([*side_ties(model, state), *ties(model, state)])
    tied = tied[(tied < model.ground_dof_count).all(axis=1)]
    scaled_points = (mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points, axis=0).max()
    possible = [1] if model.space.axisymmetric else [0, 1, 2]  # of `_RIGID_MOTIONS`: a ring can only fall

    for label in np.unique(body[state.active]):
        nodes = mesh.cells[state.active & (body == label)].ravel()
        motions = _rigid_motions(scaled_points, nodes)[:, possible]
        violations = np.vstack([motions[held], motions[tied[:, 0]] - motions[tied[:, 1]]])
        eigenvalues, eigenvectors = np.linalg.eigh(violations.T @ violations)
        if eigenvalues[0] < _UNRESTRAINED:
            free_motion = _RIGID_MOTIONS[possible[np.abs(eigenvectors[:, 0]).argmax()]]
            x, y = mesh.points[nodes].mean(axis=0)
            raise InputError(
                f"the ground near [{x:.4g}, {y:.4g}] is unrestrained, and free to {free_motion}. Fix a "
                "boundary in [supports], or keep that part joined to the rest.",
                where,
            )


def _rigid_motions(points: Floats, nodes: Ints) -> Floats:
    """Return the displacements (dofs, 3) when only these `nodes` move: along x, along y, and round the origin."""
    x, y = points.T
    motions = np.zeros((len(points), 2, 3))
    motions[nodes, 0, 0] = 1
    motions[nodes, 1, 1] = 1
    motions[nodes, 0, 2] = -y[nodes]
    motions[nodes, 1, 2] = x[nodes]
    return motions.reshape(-1, 3)
