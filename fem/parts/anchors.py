"""A ground anchor."""

import numpy as np

from fem.case.walls import Anchor
from fem.elements.bar import bonded_bar, spring
from fem.elements.operator import Discrete, Member, Operator
from fem.errors import InputError
from fem.materials.springs import Springs
from fem.model.assembly import unstrained
from fem.model.part import FailureState
from fem.model.roles import BeamStructure
from fem.model.state import State
from fem.parts.jacked import Jacked
from fem.parts.skin_friction import grout_bond


class GroundAnchor(Jacked[Anchor]):
    group = "anchors"

    def prepare(self) -> None:
        keys, model = self.keys, self.model
        self.prestress, self.capacity, self.spacing = keys.prestress, keys.capacity, keys.spacing
        self.stations = np.linspace(*keys.grout, 17)
        self.own, model.size = model.size + np.arange(len(self.stations)), model.size + len(self.stations)
        self.grout, self.bond = Member("anchors' grout", self.name), Member("anchors' bond", self.name)

    def _grouted(self, state: State) -> dict[Member, Operator]:
        keys, model = self.keys, self.model
        axial = Springs(np.full((len(self.own) - 1, 1), keys.grout_EA or keys.EA))
        found = bonded_bar(
            model.mesh, self.stations, self.own, state.active, keys.spacing, axial, grout_bond(model, state, keys.bond)
        )
        return dict(zip((self.grout, self.bond), found, strict=True))

    def attach(self, state: State) -> State:
        if len(self._grouted(state)[self.bond].dofs) < len(self.own):
            raise InputError(
                f'the grout of "{self.name}" is not all in the ground. Check its side and its angle, or widen the '
                "ground.",
                self.where,
            )
        return unstrained(state, self._grouted(state))

    def spring(self) -> Discrete:
        keys, direction = self.keys, (self.stations[-1] - self.stations[0]) / self.keys.grouted_length
        dofs, shares = self.model.having(BeamStructure, [keys.plate])[0].attachment(keys.at).along(-direction)
        law = Springs(np.full((1, 1), keys.EA / keys.free_length), keys.capacity or np.inf, compression=0.0)
        return spring(np.append(dofs, self.own[0]), np.append(shares, 1.0), law, keys.spacing)

    def operators(self, state: State) -> dict[Member, Operator]:
        return ({self.member: self.spring()} if self.member in state.points else {}) | self._grouted(state)

    def values(self, force: float) -> dict[str, float]:
        return super().values(force) | {"bond_utilisation": force / (self.keys.bond * self.keys.grouted_length)}

    def failure_reason(self, failing: FailureState) -> str:
        if self.has_yielded(failing.state):
            return f'"{self.name}" has reached its capacity.'
        if self.values(self.force(failing.state.points))["bond_utilisation"] > 0.99:
            return f'"{self.name}" pulls out: lengthen its grout.'
        return ""


PART = GroundAnchor
