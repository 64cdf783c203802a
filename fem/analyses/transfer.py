"""A state carried over to another mesh of the same ground."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.construction import constructed
from fem.analyses.geostatic import unstressed
from fem.arrays import Floats, Ints
from fem.case import Stage
from fem.case.stages import LimitStage
from fem.materials.law import PointState
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.assembly import everywhere, structures
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements, with_water
from fem.model.water.rules import water_rules
from fem.triangle import POINTS, VERTICES


def _found(model: Model, points: Floats) -> tuple[Ints, Floats]:
    """Each point's element, and its area coordinates there."""
    elements, local = locate(model.mesh, points, slack=0.5)
    elements[elements < 0] = KDTree(model.mesh.centroids).query(points[elements < 0])[1]
    return elements, np.column_stack([1 - local.sum(axis=1), local])


def _built(model: Model, stage: Stage) -> State:
    """All that is in place before a stage, unstressed."""
    case, state = model.case, unstressed(model)
    for earlier in case.sequence[: case.sequence.index(stage)]:
        if earlier.needs_ground and not isinstance(earlier, LimitStage):
            state = constructed(model, earlier, state)
    return state


def transfer(source: Model, state: State, target: Model, stage: Stage) -> State:
    """The state before `stage`, for a limit analysis: what sets the ground's strength and its loads is carried over.

    Linings and bolts start afresh, and the stress is a little out of balance. A limit does not depend on either.
    """
    if target is source:
        return state
    built, mesh = _built(target, stage), target.mesh
    elements, areal = _found(source, target.space.xy.reshape(-1, 2))
    weights = areal @ np.linalg.inv(source.space.linear_values)
    there = np.repeat(built.active, POINTS)[:, None]

    def at_points(values: Floats) -> Floats:
        own = values.reshape(-1, POINTS, values.shape[1])[elements]
        return np.clip(np.einsum("nq,nqc->nc", weights, own), own.min(axis=1), own.max(axis=1)) * there

    # A node reads the field from inside one of its elements, which keeps to its own side of a wall.
    wetness = built.active.astype(int) + coupled_elements(source, state)[elements[::POINTS]]
    order, owner = np.argsort(wetness, kind="stable"), np.zeros(len(mesh.points), int)
    owner[mesh.cells[order]] = order[:, None]
    around, at = _found(source, mesh.points + 1e-5 * (mesh.centroids[owner] - mesh.points))
    nodes, shapes = source.mesh.cells[around], shape_functions(at[:, 1:])[0]
    x = np.zeros(target.size)
    x[: 2 * len(mesh.points)] = np.einsum("ni,nid->nd", shapes, state.x[2 * nodes[..., None] + [0, 1]]).ravel()
    x[target.pressures] = (at * state.x[source.pressures][nodes[:, :VERTICES]]).sum(axis=1)[: mesh.vertex_count]
    water, datum = ((shapes * values[nodes]).sum(axis=1) for values in (state.water, state.datum))
    if not water_rules(target, built).seeping:
        water = built.water  # a water table is known exactly, with any step in it
    built = with_water(target, replace(built, water=water), drained=True)
    undrawn = state.saturated & (source.space.at_points(state.steady).mean(axis=1) <= 0)
    saturated = built.saturated | (undrawn[elements].reshape(-1, POINTS).sum(axis=1) > 1)
    points = built.points | {SOIL: PointState(*map(at_points, state.points[SOIL]))}
    for name, operator in (
        (m, op) for m, op in structures(target, everywhere(built)).items() if m in target.interfaces
    ):
        old, new = (model.mesh.points[model.interfaces[name].nodes.ravel()] for model in (source, target))
        stress, history = (values[KDTree(old).query(new)[1]] for values in state.points[name])
        points[name] = operator.law.installed(stress)
        points[name].history[:, 1] = history[:, 1]  # a bond that has broken stays so
    built = replace(built, time=state.time, reduction=state.reduction, topping=state.topping)
    return replace(built, x=x, points=points, saturated=saturated, datum=datum)
