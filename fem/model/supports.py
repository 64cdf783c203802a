"""What holds the ground, and what is tied to what."""

import numpy as np

from fem.arrays import Bools, Floats, Ints, union
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.mesh import components
from fem.model.model import REVERSED, Model
from fem.model.roles import Link, MeshCutter, Restraint
from fem.model.state import State
from fem.triangle import SIDES


def held_dofs(model: Model, state: State) -> dict[str, Ints]:
    """The unknowns that each support, and each part, holds."""
    mesh, held = model.mesh, {}
    for name in model.supported:
        kind, where = model.support(name), f"supports.{name}"
        sides = model.boundary(name, state.active, where)
        dofs = node_dofs(mesh.side_nodes(sides))
        if kind == "roller":
            normals = np.abs(mesh.normals(sides))
            if (normals.min(axis=1) > 1e-4).any():
                raise InputError('rollers need a level or upright boundary. Make it "fixed" or "free".', where)
            dofs = dofs[np.arange(len(sides)), :, normals.argmax(axis=1)]
        if kind != "tied":
            held[name] = np.unique(dofs)
    if model.space.axisymmetric:
        held["left"] = np.union1d(
            held.get("left", np.zeros(0, int)), 2 * np.flatnonzero(mesh.points[:, 0] < mesh.tolerance)
        )
    for part in model.placed(state, Restraint):
        if len(own := part.held(state)):
            held[part.name] = own
    return held


def side_pairs(model: Model, active: Bools, where: str) -> Ints:
    """Nodes (n, 2) of the left side, each with its partner on the right."""
    mesh = model.mesh
    left, right = (np.unique(mesh.side_nodes(model.boundary(side, active, where))) for side in ("left", "right"))
    left, right = (nodes[np.argsort(mesh.points[nodes, 1], kind="stable")] for nodes in (left, right))
    if not len(left) or len(left) != len(right) or np.ptp(mesh.points[right, 1] - mesh.points[left, 1]) > 1e-4:
        raise InputError(
            "tied sides must match: the same layers, water table and nodes on the left as on the right. "
            "Make them alike, or choose other supports.",
            where,
        )
    return np.column_stack([left, right])


def tie_nodes(pairs: Ints) -> Ints:
    return node_dofs(pairs).swapaxes(1, 2).reshape(-1, 2)


def twin_nodes(model: Model, sides: Ints) -> Ints:
    """Pairs (n, 3, 2) of nodes that face each other across a cut."""
    mesh = model.mesh
    return np.stack([mesh.side_nodes(sides), mesh.side_nodes(mesh.across[sides])[:, REVERSED]], axis=2)


def ties(model: Model, state: State) -> list[Ints]:
    """Pairs of displacement unknowns that move alike, other than those of tied sides."""
    whole = np.setdiff1d(model.cuts, union([part.cut for part in model.placed(state, MeshCutter) if part.slides]))
    own = [pairs for part in model.placed(state, Link) for pairs in part.ties(state)]
    return [tie_nodes(twin_nodes(model, whole).reshape(-1, 2)), *own]


def side_ties(model: Model, state: State) -> list[Ints]:
    return [tie_nodes(side_pairs(model, state.active, "supports"))] if model.support("left") == "tied" else []


def check_restraint(model: Model, state: State, where: str) -> None:
    """Refuse a body of ground that could move or turn without straining."""
    mesh = model.mesh
    if not state.active.any():
        raise InputError("no ground is left. Dig less.", where)
    sides = np.flatnonzero(np.repeat(state.active, SIDES) & (mesh.across >= 0) & state.active[mesh.across // SIDES])
    body = components(len(mesh.cells), np.column_stack([sides // SIDES, mesh.across[sides] // SIDES]))
    held = np.concatenate([np.zeros(0, int), *held_dofs(model, state).values()])
    held = held[held < 2 * len(mesh.points)]
    pairs = np.vstack([*side_ties(model, state), *ties(model, state)])
    pairs = pairs[(pairs < 2 * len(mesh.points)).all(axis=1)]
    x, y = ((mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points, axis=0).max()).T
    for label in np.unique(body[state.active]):
        nodes = mesh.cells[state.active & (body == label)].ravel()
        modes: Floats = np.zeros((len(x), 2, 3))
        modes[nodes, 0, 0] = modes[nodes, 1, 1] = 1
        modes[nodes, 0, 2], modes[nodes, 1, 2] = -y[nodes], x[nodes]
        modes = modes.reshape(-1, 3)[:, [1] if model.space.axisymmetric else [0, 1, 2]]
        stopped = np.vstack([modes[held], modes[pairs[:, 0]] - modes[pairs[:, 1]]])
        stiffness, shapes = np.linalg.eigh(stopped.T @ stopped)
        if stiffness[0] < 1e-10:
            way = ("slide sideways", "fall", "turn")[1 if model.space.axisymmetric else np.abs(shapes[:, 0]).argmax()]
            at = mesh.points[nodes].mean(axis=0)
            raise InputError(
                f"the ground near [{at[0]:.4g}, {at[1]:.4g}] is unrestrained, and free to {way}. Fix a "
                "boundary in [supports], or keep that part joined to the rest.",
                where,
            )
