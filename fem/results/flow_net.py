"""What an engineer reads off a seepage solution."""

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


class SeepageSolution(NamedTuple):
    """At the vertices, but for each element's permeability."""

    head: Floats
    inflow: Floats
    permeability: Floats
    free_surface: bool
    fed: float  # the total of the fixed inflows


def describe_flow(
    result: StageResult, model: Model, state: State, seeping: SeepageSolution, fixed: list[Ints], exits: Ints
) -> None:
    """Add discharge, exit gradient, safety against boiling and uplift, and the fields of a flow net."""
    mesh, space = model.mesh, model.space
    head = seeping.head
    gradient = space.linear.interpolate(head).grad.mean(axis=2).T
    under = (head > mesh.points[: len(head), 1] - 1e-6)[mesh.cells[:, :VERTICES]] | (not seeping.free_surface)
    wet = under.sum(axis=1) == VERTICES
    inflows = [float(seeping.inflow[vertices].sum()) for vertices in fixed]
    result.summary |= {
        "discharge": sum(max(inflow, 0) for inflow in inflows) + seeping.fed,
        "exit_gradient": None,
        "boiling_safety": None,
        "head_inflows": inflows,
        "uplift_safety": cap_safety(model, state),
    }
    exits = exits[wet[exits // SIDES] & (mesh.normals(exits)[:, 1] > 0.1)]
    leaving, critical = exit_gradients(model, state, exits, state.water[mesh.cells])
    if (leaving > 1e-9).any():
        result.summary["exit_gradient"] = float(leaving.max())
        result.summary["exit_at"] = mesh.points[mesh.side_nodes(exits)[leaving.argmax(), 2]].tolist()
        result.summary["boiling_safety"] = float((critical[leaving > 1e-9] / leaving[leaving > 1e-9]).min())
    share = under.mean(axis=1) * state.active
    nodes = Recovery(model, state).nodes
    assert result.fields
    result.fields.values["head"] = (space.to_nodes @ head)[nodes]
    result.fields.values["stream"] = (
        space.to_nodes @ _stream(model, state, seeping.permeability, gradient * share[:, None])
    )[nodes]


def _stream(model: Model, state: State, permeability: Floats, gradient: Floats) -> Floats:
    """The stream function whose flow best fits Darcy's, in the norm of dissipated energy."""
    space, cells = model.space, model.mesh.cells[state.active, :VERTICES]
    resistance = np.divide(1, permeability, out=np.zeros_like(permeability), where=state.active[:, None])
    matrix = darcy_form.assemble(
        space.linear, kx=resistance[:, 1:] / space.circumference, ky=resistance[:, :1] / space.circumference
    )
    source = LinearForm(lambda v, w: w.gy * v.grad[0] - w.gx * v.grad[1]).assemble(
        space.linear, gx=np.repeat(gradient[:, :1], POINTS, axis=1), gy=np.repeat(gradient[:, 1:], POINTS, axis=1)
    )
    alive = np.zeros(model.mesh.vertex_count, bool)
    alive[cells] = True
    body = components(len(alive), np.vstack([cells[:, :2], cells[:, 1:], pressure_ties(model, state)]))
    stream = Constraints(alive, [np.unique(body, return_index=True)[1]], [pressure_ties(model, state)]).solve(
        matrix, source, np.zeros(len(alive))
    )
    return stream - stream[alive].min()
