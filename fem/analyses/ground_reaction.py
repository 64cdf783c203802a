"""The ground reaction curve of a tunnel, and the support line of its lining: the convergence-confinement diagram.

Both are the mean total pressure on the tunnel's edge, in kPa, against the closure, which is the edge's mean inward
movement in m.
"""

import numpy as np

from fem.analyses.construction import place
from fem.analyses.context import StageFailure
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.stage_loading import problem_for
from fem.arrays import Floats, Table, stacked
from fem.elements.edges import Boundary
from fem.elements.space import node_dofs
from fem.model.assembly import point_state_of, soil_operator
from fem.model.loads import external_forces, total_force
from fem.model.model import Model
from fem.model.problem import Water
from fem.model.roles import BeamStructure
from fem.model.state import SOIL, State
from fem.model.water.field import with_steady_pressure
from fem.model.water.forces import interface_water_forces

_CURVE_STEPS = 20  # enough for a smooth curve
_GRADING = 1.5  # the pressure falls as this power of the steps left, so the points crowd where the ground yields
_MIN_NORM = 1e-30  # keeps a direction at zero for the nodes that are not on the edge


class _TunnelEdge:
    """Takes means round the edge of the tunnel `name`."""

    def __init__(self, model: Model, name: str) -> None:
        edge = Boundary(model.space, model.rims[name])
        self._perimeter = edge.weights.sum()
        self._closure_weights = edge.traction(edge.points.normals, model.size) / self._perimeter
        at_nodes = self._closure_weights[: 2 * len(model.mesh.points)].reshape(-1, 2)
        norms = np.maximum(np.linalg.norm(at_nodes, axis=1, keepdims=True), _MIN_NORM)
        self._inward = (at_nodes / norms).ravel()  # a unit vector at each node of the edge

    def closure(self, displacements: Floats) -> float:
        """Return the mean inward movement in m, from the displacement of every unknown."""
        return float(self._closure_weights @ displacements)

    def pressure(self, forces: Floats) -> float:
        """Return the mean inward pressure in kPa, from the force on every unknown."""
        return float(self._inward @ forces[: len(self._inward)] / self._perimeter)


def _curve(label: str, pressures: Floats, closures: Floats) -> Table:
    """Return the rows of one curve for the table."""
    return {"curve": np.full(len(pressures), label), "pressure [kPa]": pressures, "closure [m]": closures}


def _unlined_curve(model: Model, before: State, name: str, water: Water, edge: _TunnelEdge) -> tuple[Floats, Floats]:
    """Return the pressures and closures as the unlined tunnel's support falls to zero, or until it collapses."""
    dug = with_steady_pressure(model, place(model, before, [name], []), water == "held")
    problem = problem_for(model, dug, water)
    problem.withhold(total_force(model, problem.start, [name]))
    stepper = LoadStepper(problem)
    initial_pressure = edge.pressure(stepper.unbalanced)
    released = [0.0]
    closures = [0.0]
    for share in 1 - np.linspace(1, 0, _CURVE_STEPS + 1)[1:] ** _GRADING:
        try:
            stepper.advance(share, final=True)
        except StageFailure:
            break
        finally:  # after a collapse, the curve ends at the last equilibrium
            released.append(stepper.share)
            closures.append(edge.closure(stepper.system.x - before.x))
    return initial_pressure * (1 - np.array(released)), np.array(closures)


def _force_on_support(model: Model, state: State) -> Floats:
    """Return the nodal forces that the ground does not carry itself, and so passes to its supports."""
    solid = soil_operator(model, state)
    internal = solid.forces(point_state_of(state, SOIL, solid).stress, model.size)
    forces = external_forces(model, state, solid) - internal
    return forces - interface_water_forces(model, state)[0]


def ground_reaction(
    model: Model, before: State, after: State, name: str, water: Water
) -> tuple[dict[str, float], Table]:
    """Return the summary values and the table of the curves of the tunnel `name`.

    The "ground" curve comes from digging the tunnel again from the state `before`, with no lining. The "support" line
    runs from the lining's installation to its equilibrium in the state `after`.
    """
    edge = _TunnelEdge(model, name)
    pressures, closures = _unlined_curve(model, before, name, water, edge)
    curves = [_curve("ground", pressures, closures)]
    values = {
        "initial_pressure": float(pressures[0]),
        "least_pressure": float(pressures[-1]),
        "unlined_closure": float(closures[-1]),
    }
    for lining in model.parts_with_role(BeamStructure, [name]):
        lining_dofs, ground_nodes = lining.nodes.beside
        since_installed = np.zeros(model.size)  # the lining's own displacements, put on the ground's nodes
        since_installed[node_dofs(ground_nodes[..., 0])] = after.x[lining_dofs[..., :2]]
        pressure = edge.pressure(_force_on_support(model, after))
        closure = edge.closure(after.x - before.x)
        closure_when_installed = closure - edge.closure(since_installed)
        curves.append(_curve("support", np.array([0, pressure]), np.array([closure_when_installed, closure])))
        values |= {"support_pressure": pressure, "closure": closure}
    return values, stacked(curves)
