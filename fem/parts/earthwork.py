"""Placing and removing soil, for embankments, regions of fill and slope armour.

The mesh holds the elements of all fill from the start. An element is active only while it holds soil, so placing fill
activates its elements. Each function returns a new `State`, and leaves the one that it was given as it is.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints, union
from fem.case import Material
from fem.elements.edges import LINE_NODES
from fem.elements.operator import Member
from fem.elements.space import node_dofs
from fem.materials import SOILS
from fem.materials.law import PointState, SoilLaw, SoilPoints
from fem.model.model import Model
from fem.model.records import FailureState
from fem.model.roles import Cavity
from fem.model.sinking import sinking
from fem.model.state import SOIL, State
from fem.model.verticals import crossings
from fem.triangle import POINTS, SIDES

_XX, _YY, _ZZ = 0, 1, 2  # the places of the normal components in a stress


def place_fill(model: Model, state: State, elements: Ints, material_name: str) -> State:
    """Return the state with these elements filled with the named material, in place of any soil that they held.

    The fill is free of stress, and its new nodes count their displacements from now. Dug tunnels stay open.
    """
    mesh = model.mesh
    elements = np.setdiff1d(elements, union([part.dug for part in model.placed(state, Cavity)]))
    is_fill = mesh.mask(elements)
    other_soil = state.active & ~is_fill
    new_nodes = np.setdiff1d(mesh.cells[elements], mesh.cells[other_soil])

    datum = state.datum.copy()
    datum[new_nodes] = _settlement_below(model, replace(state, active=other_soil), new_nodes)
    x = state.x.copy()
    x[node_dofs(new_nodes)] = 0
    new_vertices = new_nodes[new_nodes < mesh.vertex_count]
    x[model.pressures.start + new_vertices] = 0
    material_index = model.names.index(material_name)
    material = state.material.copy()
    material[elements] = material_index

    points = state.points | _contacts_reset(model, state, elements)
    points[SOIL] = _soil_reset(model, state, elements, model.materials[material_index])
    return replace(
        state,
        x=x,
        points=points,
        active=other_soil | is_fill,
        material=material,
        datum=datum,
        compaction=np.where(is_fill, 0.0, state.compaction),
    )


def _settlement_below(model: Model, state: State, nodes: Ints) -> Floats:
    """Return the settlement of the ground surface straight below each node, in m; 0 if there is no ground below."""
    mesh = model.mesh
    crossing = crossings(mesh, mesh.boundary_sides(state.active), mesh.points[nodes, 0])
    is_top_of_soil = crossing.sign > 0
    is_below_node = crossing.level <= mesh.points[nodes[crossing.point], 1] + mesh.tolerance
    below = np.flatnonzero(is_top_of_soil & is_below_node)
    below = below[np.argsort(crossing.level[below])]  # so that the highest surface is written last, and is kept
    at_start, at_end, _ = sinking(model, state)[mesh.side_nodes(crossing.side[below])].T
    settlement = np.zeros(len(nodes))
    settlement[crossing.point[below]] = at_start + crossing.along[below] * (at_end - at_start)
    return settlement


def _points_and_law(model: Model, elements: Ints, soil: Material) -> tuple[Ints, SoilLaw]:
    """Return the indices of the elements' integration points, and the stress-strain law of `soil` at those points."""
    rows = (POINTS * elements[:, None] + np.arange(POINTS)).ravel()
    return rows, SOILS[soil.model].of(soil, SoilPoints(model.space.xy[elements].reshape(-1, 2)))


def _soil_reset(model: Model, state: State, elements: Ints, soil: Material) -> PointState:
    """Return the stress and history of all the soil, with those in the `elements` reset for newly placed `soil`."""
    stress, history = (values.copy() for values in state.points[SOIL])
    rows, law = _points_and_law(model, elements, soil)
    stress[rows] = 0
    history[rows] = 0
    # Compacted fill may have a preconsolidation stress, which its law turns into its first history.
    history[rows] = law.start(PointState(stress[rows], history[rows])).history
    return PointState(stress, history)


def _contacts_reset(model: Model, state: State, elements: Ints) -> dict[Member, PointState]:
    """Return the stress and history of each installed interface, set to zero where it lies against the `elements`."""
    is_fill = model.mesh.mask(elements)
    contacts = {}
    for member, interface in model.interfaces.items():
        if member in state.points:
            against_fill = np.repeat(is_fill[interface.sides // SIDES], len(LINE_NODES))[:, None]
            contacts[member] = PointState(*(np.where(against_fill, 0.0, values) for values in state.points[member]))
    return contacts


def remove_soil(model: Model, state: State, elements: Ints) -> State:
    """Return the state with no soil in these elements."""
    return replace(state, active=state.active & ~model.mesh.mask(elements))


def fill_advice(failing: FailureState) -> str:
    """Return the advice for ground that fails under new fill."""
    slowly = ", or place it more slowly, in consolidation stages" if failing.undrained else ""
    return f"Lower the fill, flatten it or add a berm{slowly}. A safety stage gives the margin."


def compacted(model: Model, state: State, cells: Ints) -> State:
    """Return the state with the new fill in `cells` as overconsolidated as its OCR, POP or preconsolidation says.

    The fill must already carry its own weight. It gets the horizontal stress and the yield surface that natural ground
    of the same material would have, which is how compaction leaves it. The caller must then restore equilibrium.
    """
    stress, history = (values.copy() for values in state.points[SOIL])
    cells = cells[state.active[cells]]
    for index in np.unique(state.material[cells]):
        soil = model.materials[index]
        if not soil.is_preloaded:
            continue
        rows, law = _points_and_law(model, cells[state.material[cells] == index], soil)
        vertical = stress[rows, _YY]
        K0 = law.at_rest(np.maximum(-vertical, 0)) if soil.K0 is None else soil.K0
        for horizontal in (_XX, _ZZ):
            # Compression is negative, so this only ever adds to it.
            stress[rows, horizontal] = np.minimum(stress[rows, horizontal], K0 * vertical)
        at_rest_history = law.start(PointState(stress[rows], history[rows])).history
        history[rows] = np.where(at_rest_history > 0, np.maximum(at_rest_history, history[rows]), history[rows])
    return replace(state, points=state.points | {SOIL: PointState(stress, history)})
