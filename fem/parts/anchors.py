"""The part for `[[anchors]]`: a row of ground anchors that holds a plate.

The free length is one spring of stiffness EA / free_length, from the plate to the top of the grout. It does not touch
the soil, goes slack in compression, and yields at the anchor's capacity. The grouted length is a bar with its own axial
displacements. Bond springs connect that bar to the soil, and slip when the skin friction reaches `bond`.

An operator is a set of elements with their law, and a `Member` is its name. A dof is the index of an unknown.
"""

import numpy as np

from fem.case.walls import Anchor
from fem.elements.bar import bonded_bar, spring
from fem.elements.operator import Discrete, Member, Operator
from fem.errors import InputError
from fem.materials.springs import Springs
from fem.model.assembly import with_installed
from fem.model.records import FailureState
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import BeamStructure, RigidPlastic
from fem.model.state import State
from fem.parts.jacked import JackedSupport
from fem.parts.skin_friction import PULLED_OUT, grout_bond

_GROUT_SEGMENTS = 16  # enough to follow the decay of the force along the grout


class AnchorPart(JackedSupport[Anchor], RigidPlastic[Anchor]):
    """One row of ground anchors. Forces are those in a single anchor, and are positive in tension."""

    summary_group = "anchors"

    def prepare(self) -> None:
        """Divide the grouted length into segments, and give each of its nodes an axial unknown."""
        self.prestress = self.keys.prestress
        self.capacity = self.keys.capacity
        self.spacing = self.keys.spacing
        self.grout_points = np.linspace(*self.keys.grout, _GROUT_SEGMENTS + 1)
        self.grout_dofs = self.model.add_unknowns(len(self.grout_points))
        self.grout_member = Member("anchors' grout", self.name)
        self.bond_member = Member("anchors' bond", self.name)

    def _grout_operators(self, state: State) -> dict[Member, Operator]:
        """Return the bar of the grouted length, and its bond springs at those of its nodes that lie in soil."""
        keys, model = self.keys, self.model
        axial_law = Springs(np.full((_GROUT_SEGMENTS, 1), keys.grout_EA or keys.EA))
        bond_law = grout_bond(model, state, keys.bond)
        grout, bond = bonded_bar(
            model.mesh, self.grout_points, self.grout_dofs, state.active, keys.spacing, axial_law, bond_law
        )
        return {self.grout_member: grout, self.bond_member: bond}

    def attach(self, state: State) -> State:
        """Return the state with the grout cast, free of stress. Raise `InputError` unless all of it lies in soil."""
        operators = self._grout_operators(state)
        if len(operators[self.bond_member].dofs) < len(self.grout_dofs):
            raise InputError(
                f'the grout of "{self.name}" is not all in the ground. Check its side and its angle, or widen the '
                "ground.",
                self.where,
            )
        return with_installed(state, operators)

    def spring(self) -> Discrete:
        """Return the tendon's free length, as a spring from the plate to the first node of the grout."""
        keys = self.keys
        toward_grout = (self.grout_points[-1] - self.grout_points[0]) / keys.grouted_length
        (plate,) = self.model.parts_with_role(BeamStructure, [keys.plate])
        plate_dofs, plate_coefficients = plate.attachment(keys.at).along(-toward_grout)
        dofs = np.append(plate_dofs, self.grout_dofs[0])
        elongation = np.append(plate_coefficients, 1.0)
        law = Springs(np.full((1, 1), keys.EA / keys.free_length), keys.capacity or np.inf, compression=0.0)
        return spring(dofs, elongation, law, keys.spacing)

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the grout and its bond, and also the tendon once that is locked."""
        operators: dict[Member, Operator] = {}
        if self.member in state.points:
            operators[self.member] = self.spring()
        return operators | self._grout_operators(state)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the grout as a bonded bar, and the tendon as a link from it to the plate."""
        keys, line = self.keys, self.grout_points[[0, -1]]
        grout = body.add_bar(self.name, line, (-np.inf, np.inf), keys.bond / keys.spacing)
        (plate,) = self.model.parts_with_role(BeamStructure, [keys.plate])
        head = body.at_ends(self.name, plate.attachment(keys.at)).along((line[0] - line[1]) / keys.grouted_length)
        body.link([head, (grout, np.ones(1))], (0.0, (keys.capacity or np.inf) / keys.spacing))

    def _bond_utilisation(self, force: float) -> float:
        """Return the `force` in one anchor, in kN, divided by the pull-out resistance of its grout."""
        return force / (self.keys.bond * self.keys.grouted_length)

    def results(self, force: float) -> dict[str, float]:
        """Return the summary's values for this `force` in one anchor, in kN, with the utilisation of the bond."""
        return super().results(force) | {"bond_utilisation": self._bond_utilisation(force)}

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the tendon has yielded or the grout pulls out; otherwise ""."""
        if self.has_yielded(failing.state):
            return f'"{self.name}" has reached its capacity.'
        if self._bond_utilisation(self.axial_force(failing.state.points)) > PULLED_OUT:
            return f'"{self.name}" pulls out: lengthen its grout.'
        return ""


PART = AnchorPart
