"""The part for `[[platens]]`: a rigid footing that presses vertically on a stretch of a boundary.

All the nodes under the platen are tied to settle by the same amount, so it does not tilt. A rough platen also stops
them from moving sideways. Node n has its horizontal unknown at index 2 n, and its vertical one at 2 n + 1.
"""

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints
from fem.case import Platen
from fem.elements.edges import Boundary
from fem.limits.body import STILL
from fem.model.records import FailureState
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import AdviceSource, Link, Loading, Restraint, RigidPlastic
from fem.model.state import State
from fem.parts.surface import OnBoundary, acting_nodes, acting_sides, overload_advice, vertical_pressure_forces


class PlatenPart(
    OnBoundary[Platen], Loading[Platen], Restraint[Platen], Link[Platen], AdviceSource[Platen], RigidPlastic[Platen]
):
    """One rigid platen, under a given mean pressure."""

    def prepare(self) -> None:
        """Let the platen hold the whole of its stretch of boundary, whichever way that faces."""
        self.only_upward_faces = False

    def forces(self, state: State) -> Floats:
        """Return the nodal forces of the mean pressure, in kN/m. Only their sum matters, as the nodes are tied."""
        boundary = Boundary(self.model.space, acting_sides(state, self.name))
        return vertical_pressure_forces(boundary, np.full_like(boundary.weights, self.keys.pressure), self.model.size)

    def held(self, state: State) -> Ints:
        """Return the horizontal unknowns of the nodes under a rough platen; none under a smooth one."""
        return 2 * acting_nodes(self.model, state, self.name) if self.keys.rough else NO_INDICES

    def ties(self, state: State) -> list[Ints]:
        """Return the pairs that tie the vertical unknown of each node under the platen to the next one's."""
        vertical_dofs = 2 * acting_nodes(self.model, state, self.name) + 1
        return [np.column_stack([vertical_dofs[:-1], vertical_dofs[1:]])]

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add a rigid body that moves only up and down, with the whole force on it."""
        sides, (vertical,) = acting_sides(state, self.name), body.new_unknowns(1)
        body.hold(self.name, sides, (self.keys.rough, True), [STILL, vertical])
        body.push(np.array([vertical]), np.array([self.forces(state).sum()]))

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the ground from failing under this platen."""
        return overload_advice(self.name)


PART = PlatenPart
