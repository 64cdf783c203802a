"""What props and anchors share: one axial spring, which a jack may hold at a force until it is locked.

Until the spring is installed, the jack's force acts as a pair of external loads. Locking replaces those loads by the
spring, which starts at the same force. A row of supports is smeared along the wall: the force per metre of wall is the
force in one support divided by their spacing.

A `Member` names a set of elements, whose forces the `State` keeps in `State.points` once they are installed.
"""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats
from fem.elements.operator import Discrete, Member
from fem.materials.law import PointState
from fem.model.assembly import with_installed
from fem.model.model import Keys
from fem.model.records import Gauge, Reading
from fem.model.roles import Attached, Loading, Prestressed, Structure
from fem.model.state import State

YIELDED = 0.995  # the fraction of its capacity from which a force counts as having reached that capacity


class JackedSupport(Structure[Keys], Prestressed[Keys], Loading[Keys], Attached[Keys]):
    """A row of props or anchors. The spring's force is positive for a prop in compression, or an anchor in tension."""

    joins_distant_unknowns = True
    precedes_lifts = True
    interfaces = {}
    summary_group: str  # "props" or "anchors"
    capacity: float | None  # the force at which a single support yields, in kN
    spacing: float  # between the supports along the wall, in m

    @property
    def member(self) -> Member:
        """The name under which the state keeps the spring's force."""
        return Member(self.summary_group, self.name)

    @abstractmethod
    def spring(self) -> Discrete:
        """Return the spring element, whose stress is the axial force in a single support, in kN."""

    @property
    def installed_at(self) -> float:
        """1 for a prestressed support, which is locked only once its jack has acted; otherwise 0, for at once."""
        return 1.0 if self.prestress else 0.0

    def install(self, state: State) -> State:
        """Return the state with the spring locked at the prestress."""
        return with_installed(state, {self.member: self.spring()}, self.prestress)

    def members(self, state: State) -> list[Member]:
        """Return the names of the support's installed elements: its spring, and an anchor's grout and bond."""
        return [
            member for member in state.points if member.part == self.name and member.role.startswith(self.summary_group)
        ]

    def forces(self, state: State) -> Floats:
        """Return the jack's force on every unknown, in kN/m. It is zero once the spring is locked."""
        if self.member in state.points:
            return np.zeros(self.model.size)
        return -self.spring().forces(np.full((1, 1), self.prestress), self.model.size)

    def axial_force(self, points: Mapping[Member, PointState]) -> float:
        """Return the axial force in a single anchor or prop, in kN. Before locking, it is the jack's force."""
        return float(points[self.member].stress[0, 0]) if self.member in points else self.prestress

    def results(self, force: float) -> dict[str, float]:
        """Return the summary's values for this `force` in a single support, in kN. Their "force" is in kN/m."""
        values = {"force": force / self.spacing, "force_in_one": force}
        if self.capacity:
            values["utilisation"] = abs(force) / self.capacity
        return values

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the support's force, if the support is in place."""
        if self.name not in state.placed:
            return []

        def read(x: Floats, points: Mapping[Member, PointState]) -> Reading:
            return Reading(self.results(self.axial_force(points)))

        return [Gauge(self.summary_group, self.name, read)]

    def has_yielded(self, state: State) -> bool:
        """Return whether the axial force has reached the support's capacity."""
        return abs(self.axial_force(state.points)) > YIELDED * (self.capacity or np.inf)
