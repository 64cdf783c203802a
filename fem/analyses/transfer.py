"""Carries a state over to another mesh of the same ground, for a safety or collapse stage.

`source` is the model on the old mesh, and `target` the model on the new one. Only what sets the ground's strength and
its loads is carried over: the stress, the soil's history, the pore pressure and the displacements.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.construction import with_stage_changes
from fem.analyses.geostatic import unstressed_state
from fem.arrays import Bools, Floats, Ints
from fem.case import Stage
from fem.case.stages import LimitStage
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.assembly import structures, with_all_elements_active
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements, with_steady_pressure
from fem.model.water.rules import water_rules
from fem.triangle import POINTS, VERTICES

_SLACK = 0.5  # of an element: a point may lie this far outside the old mesh, since the two differ along curved edges
_NUDGE = 1e-5  # of the way from a node to its element's centroid: enough to choose the element, and to change no value
_GREATEST_GAP = 1  # the column of a contact's history that tells whether its bond has broken


def _locate(model: Model, points: Floats) -> tuple[Ints, Floats]:
    """Return the element that holds each of `points` (n, 2), or else the nearest, and the area coordinates (n, 3)."""
    elements, local = locate(model.mesh, points, slack=_SLACK)
    is_outside = elements < 0
    elements[is_outside] = KDTree(model.mesh.centroids).query(points[is_outside])[1]
    return elements, np.column_stack([1 - local.sum(axis=1), local])


def _built_before(model: Model, stage: Stage) -> State:
    """Return an unstressed state with every part in place that the stages before `stage` have built."""
    sequence = model.case.sequence
    state = unstressed_state(model)
    for earlier in sequence[: sequence.index(stage)]:
        if earlier.needs_ground and not isinstance(earlier, LimitStage):
            state = with_stage_changes(model, earlier, state)
    return state


def _soil_points(source: Model, state: State, elements: Ints, area_coordinates: Floats, active: Bools) -> PointState:
    """Return the soil's stress and history at the new integration points, which lie in the old `elements`.

    A value is linear in an old element, but is kept within the range of that element's own points. It is zero outside
    the new elements that are `active`.
    """
    weights = area_coordinates @ np.linalg.inv(source.space.linear_values)
    is_active = np.repeat(active, POINTS)[:, None]

    def interpolated(values: Floats) -> Floats:
        old = values.reshape(-1, POINTS, values.shape[1])[elements]
        new = np.einsum("nq,nqc->nc", weights, old)
        return np.clip(new, old.min(axis=1), old.max(axis=1)) * is_active

    old_points = state.points[SOIL]
    return PointState(interpolated(old_points.stress), interpolated(old_points.history))


def _nodal_values(source: Model, state: State, target: Model, priority: Ints) -> tuple[Floats, Floats, Floats]:
    """Return the state's `x`, `water` and `datum` on the new mesh.

    Each new node reads the old field from just inside one of its own elements, so that it keeps to its own side of a
    wall. It takes the element with the highest `priority`.
    """
    mesh = target.mesh
    by_priority = np.argsort(priority, kind="stable")
    element_of_node = np.zeros(len(mesh.points), int)
    element_of_node[mesh.cells[by_priority]] = by_priority[:, None]  # the last to be written stays
    nudged = mesh.points + _NUDGE * (mesh.centroids[element_of_node] - mesh.points)
    old_elements, area_coordinates = _locate(source, nudged)
    old_nodes = source.mesh.cells[old_elements]
    shapes = shape_functions(area_coordinates[:, 1:])[0]

    x = np.zeros(target.size)
    old_displacements = state.x[2 * old_nodes[..., None] + [0, 1]]
    x[: 2 * len(mesh.points)] = np.einsum("ni,nid->nd", shapes, old_displacements).ravel()
    old_pressures = state.x[source.pressures][old_nodes[:, :VERTICES]]
    x[target.pressures] = (area_coordinates * old_pressures).sum(axis=1)[: mesh.vertex_count]
    water = (shapes * state.water[old_nodes]).sum(axis=1)
    datum = (shapes * state.datum[old_nodes]).sum(axis=1)
    return x, water, datum


def _contact_points(source: Model, state: State, target: Model, built: State) -> dict[Member, PointState]:
    """Return the state of every interface on the new mesh. Each point takes the traction of the nearest old point."""
    points = {}
    for name, operator in structures(target, with_all_elements_active(built)).items():
        if name in target.interfaces:
            old_xy = source.mesh.points[source.interfaces[name].nodes.ravel()]
            new_xy = target.mesh.points[target.interfaces[name].nodes.ravel()]
            _, nearest = KDTree(old_xy).query(new_xy)
            old = state.points[name]
            points[name] = operator.law.installed(old.stress[nearest])
            points[name].history[:, _GREATEST_GAP] = old.history[nearest, _GREATEST_GAP]  # a broken bond stays broken
    return points


def transfer(source: Model, state: State, target: Model, stage: Stage) -> State:
    """Return `state`, which is that before `stage` on the mesh of `source`, on the mesh of `target`.

    Linings and bolts start without force, and the stress is a little out of balance. A limit depends on neither.
    """
    if target is source:
        return state
    built = _built_before(target, stage)
    old_elements, area_coordinates = _locate(source, target.space.xy.reshape(-1, 2))
    soil = _soil_points(source, state, old_elements, area_coordinates, built.active)

    # A node prefers an element that is in place, and most of all one that can hold excess pore pressure.
    priority = built.active.astype(int) + coupled_elements(source, state)[old_elements[::POINTS]]
    x, water, datum = _nodal_values(source, state, target, priority)
    if not water_rules(target, built).seeping:
        water = built.water  # a water table is known exactly, with any step in it
    built = with_steady_pressure(target, replace(built, water=water), drained=True)

    # After a rapid drawdown, soil above the water table is still saturated.
    still_saturated = state.saturated & (source.space.at_points(state.steady).mean(axis=1) <= 0)
    mostly_saturated = still_saturated[old_elements].reshape(-1, POINTS).sum(axis=1) > POINTS / 2
    return replace(
        built,
        x=x,
        points=built.points | {SOIL: soil} | _contact_points(source, state, target, built),
        saturated=built.saturated | mostly_saturated,
        datum=datum,
        time=state.time,
        reduction=state.reduction,
        topping=state.topping,
    )
