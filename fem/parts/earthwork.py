"""What embankments and regions share: placing soil, and taking it away again."""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints, union
from fem.elements.edges import LINE_NODES
from fem.elements.space import node_dofs
from fem.materials import SOILS
from fem.materials.law import PointState, SoilPoints
from fem.model.model import Model
from fem.model.part import FailureState
from fem.model.roles import (
    Cavity,
)
from fem.model.sinking import sinking
from fem.model.state import SOIL, State
from fem.model.verticals import crossings
from fem.triangle import POINTS, SIDES


def _sunk_below(model: Model, state: State, nodes: Ints) -> Floats:
    """How far the surface under each has sunk."""
    mesh, sunk = model.mesh, np.zeros(len(nodes))
    at = crossings(mesh, mesh.rim(state.active), mesh.points[nodes, 0])
    under = np.flatnonzero((at.sign > 0) & (at.level <= mesh.points[nodes[at.point], 1] + mesh.tolerance))
    under = under[np.argsort(at.level[under])]  # the highest is written last
    start, end, _ = sinking(model, state)[mesh.side_nodes(at.side[under])].T
    sunk[at.point[under]] = start + at.along[under] * (end - start)
    return sunk


def filled(model: Model, state: State, cells: Ints, soil: str) -> State:
    """Fill goes in free of stress, and its own nodes count their movement from now."""
    mesh, active, material, x = model.mesh, state.active.copy(), state.material.copy(), state.x.copy()
    points = PointState(*(values.copy() for values in state.points[SOIL]))
    cells = np.setdiff1d(cells, union([part.dug for part in model.placed(state, Cavity)]))
    active[cells] = False
    fresh = np.setdiff1d(mesh.cells[cells], mesh.cells[active])
    datum, compaction = state.datum.copy(), state.compaction * ~mesh.mask(cells)
    datum[fresh] = _sunk_below(model, replace(state, active=active), fresh)
    x[node_dofs(fresh)] = x[model.pressures][fresh[fresh < mesh.vertex_count]] = 0
    active[cells], material[cells] = True, model.names.index(soil)
    for values in points:
        values.reshape(len(active), -1)[cells] = 0
    # Compacted fill may have a past stress, which its law turns into its first history.
    rows = (POINTS * cells[:, None] + np.arange(POINTS)).ravel()
    keys = model.materials[model.names.index(soil)]
    law = SOILS[keys.model].of(keys, SoilPoints(model.space.xy[cells].reshape(-1, 2)))
    points.history[rows] = law.start(PointState(points.stress[rows], points.history[rows])).history
    faces = {}
    for member, face in (item for item in model.interfaces.items() if item[0] in state.points):
        kept = np.repeat(~mesh.mask(cells)[face.sides // SIDES], len(LINE_NODES))[:, None]
        faces[member] = PointState(*(values * kept for values in state.points[member]))
    state = replace(state, active=active, material=material, datum=datum, compaction=compaction)
    return replace(state, x=x, points=state.points | faces | {SOIL: points})


def emptied(model: Model, state: State, cells: Ints) -> State:
    return replace(state, active=state.active & ~model.mesh.mask(cells))


def fill_advice(failing: FailureState) -> str:
    slowly = ", or place it more slowly, in consolidation stages" if failing.undrained else ""
    return f"Lower the fill, flatten it or add a berm{slowly}. A safety stage gives the margin."


def compacted(model: Model, state: State, cells: Ints) -> State:
    """Return the state with new fill as overconsolidated as its OCR, POP or preconsolidation says.

    The fill already carries its own weight. It gets the horizontal stress and the yield surface that natural ground of
    the same material would have, which is how compaction leaves it. The caller must then restore equilibrium.
    """
    stress, history = (values.copy() for values in state.points[SOIL])
    cells = cells[state.active[cells]]
    for index in np.unique(state.material[cells]):
        soil, own = model.materials[index], cells[state.material[cells] == index]
        if not soil.is_preloaded:
            continue
        rows = (POINTS * own[:, None] + np.arange(POINTS)).ravel()
        law, vertical = SOILS[soil.model].of(soil, SoilPoints(model.space.xy[own].reshape(-1, 2))), stress[rows, 1]
        locked_in = vertical * (law.at_rest(np.maximum(-vertical, 0)) if soil.K0 is None else soil.K0)
        for axis in (0, 2):
            stress[rows, axis] = np.minimum(stress[rows, axis], locked_in)
        started = law.start(PointState(stress[rows], history[rows])).history
        history[rows] = np.where(started > 0, np.maximum(started, history[rows]), history[rows])
    return replace(state, points=state.points | {SOIL: PointState(stress, history)})
