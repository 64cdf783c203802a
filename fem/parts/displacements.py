"""A movement imposed on a boundary."""

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Displacement
from fem.elements.space import node_dofs
from fem.model.roles import ImposedMovement
from fem.model.state import State
from fem.parts.surface import OnSurface, acting_nodes


class Imposed(OnSurface[Displacement], ImposedMovement[Displacement]):
    def prepare(self) -> None:
        self.facing_up = False

    def held(self, state: State) -> Ints:
        axes = [self.keys.ux is not None, self.keys.uy is not None]
        return node_dofs(acting_nodes(self.model, state, self.name))[:, axes].ravel()

    def motion(self, state: State) -> Floats:
        motion = np.zeros(self.model.size)
        motion[node_dofs(acting_nodes(self.model, state, self.name))] = self.keys.ux or 0.0, self.keys.uy or 0.0
        return motion


PART = Imposed
