"""A rigid plate under a force."""

import numpy as np

from fem.arrays import NONE, Floats, Ints
from fem.case import Platen
from fem.elements.edges import Boundary
from fem.model.part import FailureState
from fem.model.roles import (
    AdviceSource,
    Link,
    Loading,
    Restraint,
)
from fem.model.state import State
from fem.parts.surface import OnSurface, acting_nodes, acting_sides, downward, overload_advice


class RigidPlate(OnSurface[Platen], Loading[Platen], Restraint[Platen], Link[Platen], AdviceSource[Platen]):
    def prepare(self) -> None:
        self.facing_up = False

    def forces(self, state: State) -> Floats:
        edge = Boundary(self.model.space, acting_sides(state, self.name))
        return downward(edge, np.full_like(edge.weights, self.keys.pressure), self.model.size)

    def held(self, state: State) -> Ints:
        return 2 * acting_nodes(self.model, state, self.name) if self.keys.rough else NONE

    def ties(self, state: State) -> list[Ints]:
        uy = 2 * acting_nodes(self.model, state, self.name) + 1
        return [np.column_stack([uy[:-1], uy[1:]])]

    def advice(self, failing: FailureState) -> str:
        return overload_advice(self.name)


PART = RigidPlate
