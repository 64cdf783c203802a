"""A force at a point of the section."""

import numpy as np

from fem.arrays import Floats
from fem.case.actions import LineLoad
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.part import Attachment, FailureState
from fem.model.roles import AdviceSource, Attached, BeamStructure, Loading
from fem.model.state import State
from fem.parts.surface import overload_advice


class PointForce(Loading[LineLoad], Attached[LineLoad], AdviceSource[LineLoad]):
    def prepare(self) -> None:
        self.force = self.keys.fx, self.keys.fy

    def _attachment(self, state: State) -> Attachment | None:
        if self.keys.plate:
            return self.model.having(BeamStructure, [self.keys.plate])[0].attachment(self.keys.at)
        (host,), local = locate(self.model.mesh, np.array([self.keys.at]), state.active, slack=0.02)
        return Attachment(node_dofs(self.model.mesh.cells[host]), shape_functions(local)[0][0]) if host >= 0 else None

    def attach(self, state: State) -> State:
        if not self._attachment(state):
            raise InputError(
                f'"{self.name}" is not on the ground when it acts. Move it, or name a plate.', f"{self.where}.at"
            )
        return state

    def forces(self, state: State) -> Floats:
        at = self._attachment(state)
        return at.forces(self.force, self.model.size) if at else np.zeros(self.model.size)

    def advice(self, failing: FailureState) -> str:
        if self.keys.plate:
            return overload_advice(self.name)
        return f"{overload_advice(self.name)} Yielding soil cannot carry a force at one point: spread it as a pressure."


PART = PointForce
