"""What props and anchors share: one spring, which a jack may hold at a force until it is locked."""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats
from fem.elements.operator import Discrete, Member
from fem.materials.law import PointState
from fem.model.assembly import unstrained
from fem.model.model import Keys
from fem.model.part import Gauge, Reading
from fem.model.roles import Attached, Loading, Prestressed, Structure
from fem.model.state import State

YIELDED = 0.995  # the share of its capacity from which a force counts as having reached it


class Jacked(Structure[Keys], Prestressed[Keys], Loading[Keys], Attached[Keys]):
    """Its spring's stress is the force that it reports: a prop's compression, or an anchor's tension."""

    far_reaching = precedes_lifts = True
    interfaces = {}
    group: str  # of the summary
    capacity: float | None  # kN in one
    spacing: float

    @property
    def member(self) -> Member:
        return Member(self.group, self.name)

    @abstractmethod
    def spring(self) -> Discrete:
        """Return its spring."""

    @property
    def installed_at(self) -> float:
        return 1.0 if self.prestress else 0.0

    def install(self, state: State) -> State:
        return unstrained(state, {self.member: self.spring()}, self.prestress)

    def members(self, state: State) -> list[Member]:
        return [member for member in state.points if member.part == self.name and member.role.startswith(self.group)]

    def forces(self, state: State) -> Floats:
        """Return the forces of the jack, which acts only until the spring is locked."""
        if self.member in state.points:
            return np.zeros(self.model.size)
        return -self.spring().forces(np.full((1, 1), self.prestress), self.model.size)

    def force(self, points: Mapping[Member, PointState]) -> float:
        """Return the axial force in a single anchor or prop, in kN."""
        return float(points[self.member].stress[0, 0]) if self.member in points else self.prestress

    def values(self, force: float) -> dict[str, float]:
        """Return its results under this force in one, by their keys."""
        utilisation = {"utilisation": abs(force) / self.capacity} if self.capacity else {}
        return {"force": force / self.spacing, "force_in_one": force} | utilisation

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        if self.name not in state.placed:
            return []
        return [Gauge(self.group, self.name, lambda x, points: Reading(self.values(self.force(points))))]

    def has_yielded(self, state: State) -> bool:
        return abs(self.force(state.points)) > YIELDED * (self.capacity or np.inf)
