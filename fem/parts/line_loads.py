"""The part for `[[line_loads]]`: a force at one point of the section, on a plate or in the soil."""

import numpy as np

from fem.arrays import Floats
from fem.case.actions import LineLoad
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.records import Attachment, FailureState
from fem.model.rigid_plastic import BodyBuilder, NotCovered
from fem.model.roles import AdviceSource, Attached, BeamStructure, Loading, RigidPlastic
from fem.model.state import State
from fem.parts.surface import overload_advice

_OUTSIDE_SOIL = 0.02  # of an element's size: a load may lie this far outside the soil, as one on a curved edge does


class LineLoadPart(Loading[LineLoad], Attached[LineLoad], AdviceSource[LineLoad], RigidPlastic[LineLoad]):
    """One line load, which is shared among the nodes round it by their shape functions."""

    def prepare(self) -> None:
        """Take the force (fx, fy) from the case. It is positive to the right and upward."""
        self.force = (self.keys.fx, self.keys.fy)

    def _attachment(self, state: State) -> Attachment | None:
        """Return the nodes that take the load: the named plate's, or else the soil's. Return None if it is in air."""
        mesh = self.model.mesh
        if self.keys.plate:
            (plate,) = self.model.parts_with_role(BeamStructure, [self.keys.plate])
            return plate.attachment(self.keys.at)
        (element,), local_coordinates = locate(mesh, np.array([self.keys.at]), state.active, slack=_OUTSIDE_SOIL)
        if element < 0:
            return None
        shape_values, _ = shape_functions(local_coordinates)
        return Attachment(node_dofs(mesh.cells[element]), shape_values[0])

    def attach(self, state: State) -> State:
        """Return the state unchanged. Raise `InputError` if the load has nothing to act on."""
        if self._attachment(state) is None:
            raise InputError(
                f'"{self.name}" is not on the ground when it acts. Move it, or name a plate.', f"{self.where}.at"
            )
        return state

    def forces(self, state: State) -> Floats:
        """Return the load's force on every unknown, in kN/m. It is zero once the soil under the load is dug away."""
        attachment = self._attachment(state)
        if attachment is None:
            return np.zeros(self.model.size)
        return attachment.forces(self.force, self.model.size)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the force to its plate."""
        attachment = self._attachment(state)
        if attachment and not self.keys.plate:
            raise NotCovered(f'"{self.name}", since plastic soil can carry no force at a single point')
        if attachment:
            body.push(*body.at_ends(self.name, attachment).along(self.force))

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the ground from failing under this load."""
        if self.keys.plate:
            return overload_advice(self.name)
        return f"{overload_advice(self.name)} Yielding soil cannot carry a force at one point: spread it as a pressure."


PART = LineLoadPart
