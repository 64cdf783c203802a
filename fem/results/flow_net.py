"""The results of a steady seepage stage: discharge, exit gradient, safety against boiling and uplift, and a flow net.

The flow net is two fields: the total head, whose contours are the equipotentials, and the stream function, whose
contours are the flow lines. Flows are in m3/s: per metre in plane strain, and for the whole circle in axisymmetry.
"""

from typing import NamedTuple

import numpy as np
from skfem import LinearForm

from fem.arrays import Floats, Ints
from fem.elements.percolation import darcy_form
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.barriers import pressure_ties
from fem.model.water.uplift import cap_safety, exit_gradients
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.solvers.constraints import Constraints
from fem.triangle import POINTS, SIDES, VERTICES

_HEAD_TOLERANCE = 1e-6  # m: a vertex this little above the free surface still counts as under water
_FACES_UP = 0.1  # the least upward component of a side's unit normal; soil cannot boil on a steeper face
_LEAST_GRADIENT = 1e-9  # a smaller exit gradient is only rounding


class SeepageSolution(NamedTuple):
    """The solution of steady flow, at the vertices of the triangles."""

    head: Floats  # (vertices,): the total head, in m
    inflow: Floats  # (vertices,): the flow into the soil at each vertex, in m3/s; negative where water leaves
    permeability: Floats  # (elements, 2): horizontal and vertical, in m/s
    free_surface: bool  # whether the soil is dry where the head is below the elevation
    fed: float  # the sum of the inflows that the stage prescribes, such as rain, in m3/s


def add_seepage_results(
    result: StageResult, model: Model, state: State, seeping: SeepageSolution, fixed: list[Ints], exits: Ints
) -> None:
    """Add the results of the flow `seeping` to a stage's summary, and add "head" and "stream" to its fields.

    `fixed` lists the vertices of each boundary or well that has a fixed head. `exits` are the sides of elements through
    which water may leave the soil.
    """
    mesh = model.mesh
    space = model.space
    head = seeping.head
    # `submerged` says which of each element's three vertices lie under the free surface.
    below_free_surface = head > mesh.points[: len(head), 1] - _HEAD_TOLERANCE
    submerged = below_free_surface[mesh.cells[:, :VERTICES]] | (not seeping.free_surface)
    inflows = [float(seeping.inflow[vertices].sum()) for vertices in fixed]
    result.summary |= {
        "discharge": sum(max(inflow, 0) for inflow in inflows) + seeping.fed,
        "exit_gradient": None,
        "boiling_safety": None,
        "head_inflows": inflows,
        "uplift_safety": cap_safety(model, state),
    }
    in_wet_element = submerged[exits // SIDES].all(axis=1)
    faces_up = mesh.normals(exits)[:, 1] > _FACES_UP
    _add_exit_gradient(result, model, state, exits[in_wet_element & faces_up])

    head_gradient = space.linear.interpolate(head).grad.mean(axis=2).T
    wet_share = submerged.mean(axis=1) * state.active
    stream = _stream_function(model, state, seeping.permeability, head_gradient * wet_share[:, None])
    nodes = Recovery(model, state).nodes
    assert result.fields
    result.fields.values["head"] = (space.to_nodes @ head)[nodes]
    result.fields.values["stream"] = (space.to_nodes @ stream)[nodes]


def _add_exit_gradient(result: StageResult, model: Model, state: State, exits: Ints) -> None:
    """Add the greatest exit gradient i, its position, and the least i_critical / i, if water leaves by these sides."""
    mesh = model.mesh
    gradient, critical_gradient = exit_gradients(model, state, exits, state.water[mesh.cells])
    outflowing = gradient > _LEAST_GRADIENT
    if not outflowing.any():
        return
    middle_node = mesh.side_nodes(exits)[gradient.argmax(), 2]
    result.summary["exit_gradient"] = float(gradient.max())
    result.summary["exit_at"] = mesh.points[middle_node].tolist()
    result.summary["boiling_safety"] = float((critical_gradient[outflowing] / gradient[outflowing]).min())


def _stream_function(model: Model, state: State, permeability: Floats, head_gradient: Floats) -> Floats:
    """Return the stream function psi at the vertices, in m3/s, with a least value of 0.

    The flow between two points is the difference of their psi. It is the least-squares fit to Darcy's flow, in the norm
    of the dissipated energy. For every test function v,

        integral(psi_x v_x / ky + psi_y v_y / kx) = integral(h_y v_x - h_x v_y),

    where a subscript x or y on psi, v or the head h is a derivative. `head_gradient` is (h_x, h_y) in each element. In
    axisymmetry, kx and ky are multiplied by the circumference.
    """
    space = model.space
    resistance = np.divide(1, permeability, out=np.zeros_like(permeability), where=state.active[:, None])
    matrix = darcy_form.assemble(
        space.linear, kx=resistance[:, 1:] / space.circumference, ky=resistance[:, :1] / space.circumference
    )
    h_x = np.repeat(head_gradient[:, :1], POINTS, axis=1)
    h_y = np.repeat(head_gradient[:, 1:], POINTS, axis=1)
    source = LinearForm(lambda v, w: w.h_y * v.grad[0] - w.h_x * v.grad[1]).assemble(space.linear, h_x=h_x, h_y=h_y)

    # psi is known only up to a constant, so it is fixed at one vertex of each connected body of soil.
    triangles = model.mesh.cells[state.active, :VERTICES]
    in_soil = np.zeros(model.mesh.vertex_count, bool)
    in_soil[triangles] = True
    ties = pressure_ties(model, state)  # pairs of vertices on the two faces of a cut that water can cross
    body_of_vertex = components(len(in_soil), np.vstack([triangles[:, :2], triangles[:, 1:], ties]))
    _, fixed_vertices = np.unique(body_of_vertex, return_index=True)
    stream = Constraints(in_soil, [fixed_vertices], [ties]).solve(matrix, source, np.zeros(len(in_soil)))
    return stream - stream[in_soil].min()
