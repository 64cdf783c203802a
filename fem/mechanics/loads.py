"""External forces on the soil skeleton and the linings."""

from typing import Any

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.case import Load, Platen, PseudoStatic, Trench
from fem.case.units import GRAVITY
from fem.mechanics.edges import Boundary
from fem.mechanics.model import Model
from fem.mechanics.state import State


def unit_weights(model: Model, state: State) -> Floats:
    """At each point; 0 in elements that are not there."""
    dry, wet = model.per_element(state.material, lambda soil: (soil.unit_weight, soil.wet_weight)).T
    steady = model.space.at_points(state.steady)
    below = (steady > 0) | (state.saturated & (steady.mean(axis=1) <= 0))[:, None]
    return np.where(below, wet[:, None], dry[:, None]) * state.active[:, None]


def densities(model: Model, state: State) -> Floats:
    given = model.per_element(state.material, lambda soil: soil.density or 0.0) * state.active
    return np.where(given > 0, given, unit_weights(model, state).mean(axis=1) / GRAVITY)


def holding(model: Model, state: State) -> np.ndarray:
    """The elements that can hold excess pore pressure."""
    return state.active & state.saturated & (model.per_element(state.material, lambda soil: soil.free_draining) == 0)


def pore_pressures(model: Model, state: State) -> Floats:
    """At each point, steady and excess together. The ground above the water table has no suction."""
    space = model.space
    excess = state.x[model.pressures][model.mesh.cells[:, :3]] @ space.linear_values.T
    return np.maximum(space.at_points(state.steady), 0) + excess * holding(model, state)[:, None]


def joint_water(model: Model, state: State) -> Any:
    """From nodal pore pressure to forces on the faces of the interfaces that are in place."""
    matrices = [face.water(state.active, model.size) for name, face in model.interfaces.items() if name in state.points]
    return sum(matrices, sparse.csr_array((model.size, len(model.mesh.points))))


def weight_times(model: Model, state: State, factor: Any) -> Floats:
    """The weight of ground and linings, times a vector `factor(y)`."""
    forces, nodes = np.zeros(model.size), len(model.mesh.points)
    intensity = unit_weights(model, state)[..., None] * factor(model.space.xy[..., 1:])
    for axis in np.flatnonzero(intensity.any(axis=(0, 1))):
        forces[axis : 2 * nodes : 2] = model.space.body_force(intensity[..., axis])
    for name, frame in model.frames.items():
        if f"lining:{name}" in state.points:
            forces[frame.node_dofs[:, :2]] += frame.nodal_weight()[:, None] * factor(frame.points[:, 1:])
    return forces


def applied(model: Model, state: State, name: str) -> Floats:
    """The forces of one part of the case; zeros if it is not a load."""
    part, space, forces = model.case.parts[name], model.space, np.zeros(model.size)
    if isinstance(part, PseudoStatic):
        surface = model.mesh.points[model.mesh.side_nodes(model.boundary("top", state.active, "")), 1]
        low, high = part.y or (surface.min(), surface.max())
        if high - low < model.mesh.tolerance:
            low = model.mesh.points[:, 1].min()
        return weight_times(
            model, state, lambda y: np.interp(y, [low, high], [1, part.amplification]) * np.array([part.kh, -part.kv])
        )
    if not isinstance(part, Load | Platen):
        return forces
    sides = state.sides[name][state.active[state.sides[name] // 3]]
    xs, pressures = part.profile if isinstance(part, Load) else ((), (part.pressure,))
    for span in dict.fromkeys((i, i + 1) for i in range(len(xs) - 1) if xs[i] < xs[i + 1]) or [None]:
        ends = None if span is None else (xs[span[0]], xs[span[1]])
        edge = Boundary(space, sides, x=ends)
        x = edge.points.xy[..., 0]
        pressure = (
            np.interp(x, ends, pressures[span[0] : span[1] + 1]) if span and ends else np.full_like(x, pressures[0])
        )
        if isinstance(part, Load) and not part.vertical:
            forces += edge.pressure(pressure, model.size)
        else:
            plan = np.maximum(edge.points.normals[..., 1], 0)
            forces += edge.traction((pressure * plan)[..., None] * [0, -1], model.size)
    return forces


def open_sides(model: Model, state: State) -> Ints:
    """The sides that no support and no tunnel covers."""
    covered = [model.boundary(name, state.active, f"supports.{name}") for name in model.supported]
    return np.setdiff1d(
        model.mesh.rim(state.active), np.concatenate([np.zeros(0, int), *covered, *model.rims.values()])
    )


def trench_faces(model: Model, state: State, name: str) -> Ints:
    mesh = model.mesh
    sides = mesh.rim(state.active)
    return sides[(mesh.across[sides] >= 0) & mesh.mask(model.elements(name))[mesh.across[sides] // 3]]


def fluid_forces(model: Model, state: State) -> Floats:
    """Ponded water, and slurry."""
    forces, sides = np.zeros(model.size), open_sides(model, state)
    for trench in (part for part in map(model.case.parts.get, state.placed) if isinstance(part, Trench)):
        faces = trench_faces(model, state, trench.name)
        if len(faces):
            sides = np.setdiff1d(sides, faces)
            level = trench_level(model, trench) - trench.freeboard
            edge = Boundary(model.space, faces, y=(-1e9, level))
            forces += edge.pressure(trench.slurry * (level - edge.points.xy[..., 1]), model.size)
    edge = Boundary(model.space, sides)
    return forces + edge.pressure(np.maximum(edge.interpolate(state.steady), 0), model.size)


def trench_level(model: Model, trench: Trench) -> float:
    return float(model.mesh.points[model.mesh.cells[model.elements(trench.name)], 1].min()) + trench.depth


def far_field(model: Model) -> Floats:
    """[xx, yy, zz, xy], tension positive."""
    stress = model.case.ground.stress
    return (
        -np.array([stress.sxx, stress.syy, stress.sxx if stress.szz is None else stress.szz, 0])
        if stress
        else np.zeros(4)
    )


def external_forces(model: Model, state: State, solid: Any) -> Floats:
    """Weight, loads and water: all that the effective stress and the structures must carry."""
    forces = weight_times(model, state, lambda y: np.array([0.0, -1.0])) + fluid_forces(model, state)
    pressure = pore_pressures(model, state) * model.per_element(state.material, lambda soil: soil.biot)[:, None]
    if pressure.any():
        forces += solid.forces(pressure.ravel()[solid.rows, None] * [1.0, 1.0, 1.0, 0.0], model.size)
        forces += joint_water(model, state) @ (
            np.maximum(state.steady, 0) + model.space.to_nodes @ state.x[model.pressures]
        )
    if model.case.ground.stress:
        sides = model.mesh.rim(model.natural >= 0)
        edge = Boundary(model.space, sides[state.active[sides // 3] & ~model.in_hole[sides]])
        forces += edge.traction(edge.points.normals * far_field(model)[:2], model.size)
    return sum((applied(model, state, name) for name in state.placed), forces)
