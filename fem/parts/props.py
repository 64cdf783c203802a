"""The part for `[[props]]`: a row of struts or ties, as one axial spring from a plate.

The spring's far end lies on another plate, or else is a fixed point. The spring yields at the prop's capacity. With
`tension = false` it lifts off rather than pull. A dof is the index of an unknown, and a `Member` names a set of
elements.
"""

import numpy as np

from fem.arrays import Ints, union
from fem.case.walls import Prop
from fem.elements.bar import spring
from fem.elements.operator import Discrete, Member, Operator
from fem.errors import InputError
from fem.materials.springs import Springs
from fem.meshing.locate import locate
from fem.model.records import FailureState
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import BeamStructure, FarEndSupport, RigidPlastic, WarningSource
from fem.model.state import State
from fem.parts.jacked import JackedSupport

# To find the open side of a wall, the ground is probed this far to each side of the prop, and at these depths below
# it in turn. The deeper probes are for a prop that lies above the ground.
_PROBE_OFFSET = 0.05  # m
_PROBE_DEPTHS = (0.01, 0.5, 1.5)  # m
_SAME_LEVEL = 0.01  # m: two props whose elevations differ by less lie on one line
_LEAST_TENSION = 1e-3  # kN: a smaller tension is round-off


class PropPart(JackedSupport[Prop], FarEndSupport[Prop], WarningSource[Prop], RigidPlastic[Prop]):
    """One row of props. Forces are those in a single prop, and are positive in compression.

    Attributes
    ----------
    direction
        The unit vector from the plate toward the far end.
    stiffness
        The axial stiffness of a single prop, in kN/m.
    far_plate
        The name of the plate on which the far end lies; None if that end is a fixed point.
    far_end_dofs
        The horizontal dof of a fixed far end, which only an earthquake moves. It is empty if that end is on a plate.
    """

    summary_group = "props"

    def prepare(self) -> None:
        """Find the prop's direction, its stiffness, and what holds its far end."""
        keys = self.keys
        self.prestress = keys.prestress
        self.capacity = keys.capacity
        self.spacing = keys.spacing
        span = np.subtract(keys.to, keys.at) if keys.to else np.array([self._open_side(), 0.0])
        length = float(np.linalg.norm(span))
        self.direction = span / length
        self.stiffness = keys.EA / length if keys.EA else (keys.stiffness or 0) * keys.spacing
        self.far_plate = self._plate_at_far_end()
        self.far_end_dofs = self.model.add_unknowns(0 if self.far_plate else 1)
        self.far_end_level = (keys.to or keys.at)[1]

    def _plate_at_far_end(self) -> str | None:
        """Return the name of another plate on which the point `to` lies, or None."""
        keys = self.keys
        for plate in self.model.case.plates:
            if keys.to and plate.name != keys.plate and plate.holds(keys.to):
                return plate.name
        return None

    def _open_side(self) -> float:
        """Return 1 if the prop runs to the right and -1 if to the left: toward a pit, or else toward open air."""
        model, mesh = self.model, self.model.mesh
        openings = [name for name, keys in model.case.parts.items() if keys.opens and name in keys.names]
        will_be_dug = mesh.mask(union([model.elements(name) for name in openings]))
        x, y = self.keys.at
        for depth in _PROBE_DEPTHS:
            left_and_right = np.array([[x - _PROBE_OFFSET, y - depth], [x + _PROBE_OFFSET, y - depth]])
            elements, _ = locate(mesh, left_and_right)
            in_pit = (elements >= 0) & will_be_dug[elements]
            in_air = (elements < 0) | (model.natural_material[elements] < 0)
            for left_is_open, right_is_open in (in_pit, in_air):
                if left_is_open != right_is_open:
                    return 1.0 if right_is_open else -1.0
        raise InputError(
            "a value is missing. No one side of the plate is open here, so give its far end.", f"{self.where}.to"
        )

    def attach(self, state: State) -> State:
        """Return the state unchanged. Raise `InputError` if the plate at the far end is not in place."""
        if self.far_plate and self.far_plate not in state.placed:
            raise InputError(
                f'the prop ends on "{self.far_plate}", which is not in place. Activate that first.', f"{self.where}.to"
            )
        return state

    def spring(self) -> Discrete:
        """Return the prop as a spring whose strain is its shortening."""
        keys = self.keys
        (plate,) = self.model.parts_with_role(BeamStructure, [keys.plate])
        near_dofs, near_coefficients = plate.attachment(keys.at).along(self.direction)
        if self.far_plate and keys.to:
            (far_plate,) = self.model.parts_with_role(BeamStructure, [self.far_plate])
            far_dofs, far_coefficients = far_plate.attachment(keys.to).along(-self.direction)
        else:
            far_dofs = self.far_end_dofs
            far_coefficients = -self.direction[:1]
        dofs = np.concatenate([near_dofs, far_dofs])
        shortening = np.concatenate([near_coefficients, far_coefficients])
        # `Springs` calls a negative strain compression. Here a negative strain stretches the prop.
        stiffness_when_stretched = None if keys.tension else 0.0
        law = Springs(np.full((1, 1), self.stiffness), keys.capacity or np.inf, compression=stiffness_when_stretched)
        return spring(dofs, shortening, law, keys.spacing)

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the prop's only element, its spring."""
        return {self.member: self.spring()}

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add a link from the plate to the far end. A prestress does not change a limit load."""
        keys, ends = self.keys, []
        for name, point, outward in ((keys.plate, keys.at, -self.direction), (self.far_plate, keys.to, self.direction)):
            if name and point:
                (plate,) = self.model.parts_with_role(BeamStructure, [name])
                ends.append(body.at_ends(self.name, plate.attachment(point)).along(outward))
        capacity = (keys.capacity or np.inf) / keys.spacing
        body.link(ends, (-capacity, capacity if keys.tension else 0.0))

    def held(self, state: State) -> Ints:
        """Return the dof of the far end, if that end is a fixed point."""
        return self.far_end_dofs

    def _facing_prop(self, state: State) -> "PropPart | None":
        """Return the nearest prop ahead of this one at the same level, if it points back and has no `to`."""
        props_by_distance = {}
        for other in self.model.placed(state, PropPart):
            distance_ahead = (other.keys.at[0] - self.keys.at[0]) * self.direction[0]
            at_same_level = abs(other.far_end_level - self.far_end_level) < _SAME_LEVEL
            if not other.keys.to and at_same_level and distance_ahead > 0:
                props_by_distance[distance_ahead] = other
        if not props_by_distance:
            return None
        nearest = props_by_distance[min(props_by_distance)]
        return nearest if nearest.direction @ self.direction < 0 else None

    def partner(self, state: State) -> "PropPart | None":
        """Return the prop with which this one forms a strut across a pit, or None.

        The two must face each other at the same level, with no prop between them, and neither may have a `to`.
        """
        if self.keys.to:
            return None
        other = self._facing_prop(state)
        return other if other and other._facing_prop(state) is self else None

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the prop has yielded; otherwise ""."""
        return f'"{self.name}" has reached its capacity.' if self.has_yielded(failing.state) else ""

    def warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the stage puts the prop into tension. A prop with a `to` may be meant as a tie."""
        was_in_tension = self.axial_force(before.points) < -_LEAST_TENSION
        is_in_tension = self.axial_force(after.points) < -_LEAST_TENSION
        if is_in_tension and not was_in_tension and not self.keys.to:
            return [f'"{self.name}" is in tension. If it would lift off, give it tension = false.']
        return []


PART = PropPart
