"""The part for `[[displacements]]`: a displacement that is imposed on a stretch of a boundary.

The stage that activates the part moves the nodes there. Later stages hold them where they are. A dof is the index of
an unknown.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Displacement
from fem.elements.space import node_dofs
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import ImposedMovement, RigidPlastic
from fem.model.state import State
from fem.parts.surface import OnBoundary, acting_nodes, acting_sides


class DisplacementPart(OnBoundary[Displacement], ImposedMovement[Displacement], RigidPlastic[Displacement]):
    """One imposed displacement. A direction for which no value is given stays free."""

    def prepare(self) -> None:
        """Let the displacement act on the boundary whichever way that faces."""
        self.only_upward_faces = False

    def held(self, state: State) -> Ints:
        """Return the dofs of the moved nodes, in each direction for which a displacement is given."""
        is_imposed = [self.keys.ux is not None, self.keys.uy is not None]
        return node_dofs(acting_nodes(self.model, state, self.name))[:, is_imposed].ravel()

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Hold the boundary where it now is."""
        body.hold(self.name, acting_sides(state, self.name), (self.keys.ux is not None, self.keys.uy is not None))

    def motion(self, state: State) -> Floats:
        """Return the imposed displacement of every unknown of the model, in m."""
        motion = np.zeros(self.model.size)
        motion[node_dofs(acting_nodes(self.model, state, self.name))] = [self.keys.ux or 0.0, self.keys.uy or 0.0]
        return motion


PART = DisplacementPart
