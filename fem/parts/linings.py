"""The linings of a tunnel: the first one, the temporary ones between drifts, and a second one inside the first."""

from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats, Ints, Table
from fem.case.table import Point
from fem.case.tunnels import Tunnel
from fem.elements.beam import hinge_points
from fem.elements.operator import Member
from fem.elements.space import node_dofs
from fem.materials.law import PointState
from fem.model.assembly import everywhere, unstrained
from fem.model.model import REVERSED
from fem.model.part import Attachment, FailureState, Gauge, Nodes
from fem.model.roles import BeamStructure, Installed, Structure
from fem.model.state import State
from fem.model.water.forces import pore_water_support
from fem.parts.lining import LiningFrame
from fem.parts.lining_forces import Stations


def lining_gauge(stations: Stations, members: list[Member], order: Ints | slice = slice(None)) -> Gauge:
    """Return the gauge of a lining that is made of these members. `order` sorts their points along it."""

    def forces(points: Mapping[Member, PointState]) -> Floats:
        return stations.forces(np.vstack([points[member].stress.reshape(-1, 3) for member in members])[order])

    def rows(state: State) -> Table:
        return stations.table(forces(state.points))

    return Gauge("linings", stations.name, lambda x, points: stations.reading(forces(points)), rows)


class LiningPiece(Structure[Tunnel], Installed[Tunnel], BeamStructure[Tunnel]):
    """A frame of beams on the edge of an opening."""

    far_reaching = False
    frame: LiningFrame

    def take_frame(self, frame: LiningFrame) -> None:
        self.frame, self.against = frame, frame.dofs[: len(frame.sides), REVERSED]  # at each node of the ground's sides
        own = np.unique(frame.nodes)
        beside = self.against, self.model.mesh.side_nodes(frame.sides)[..., None]
        self.nodes = Nodes(frame.points[own], frame.node_dofs[own, :2], frame.nodal_weight()[own], beside)
        self.interfaces = {}

    def attachment(self, point: Point) -> Attachment:
        return Attachment(self.nodes.dofs[[np.linalg.norm(self.nodes.points - point, axis=1).argmin()]], np.ones(1))

    def install(self, state: State) -> State:
        return unstrained(state, self.operators(everywhere(state)))

    def members(self, state: State) -> list[Member]:
        return [self.frame.member] if self.frame.member in state.points else []

    def own_gauges(self, state: State) -> list[Gauge]:
        members = self.members(state)
        return [lining_gauge(Stations(self.frame, self.name), members)] if members else []

    def held_back_water(self, state: State) -> Floats:
        """Return the forces that hold the water back until a sealed lining goes in.

        With them, a release sheds effective stress only.
        """
        if self.members(state) or self.keys.drained:
            return np.zeros(self.model.size)
        return pore_water_support(self.model, state, self.frame.sides)

    def ground_ties(self, state: State) -> list[Ints]:
        """Return the pairs of unknowns by which a bonded lining, or the feet of an open one, follow the ground."""
        if not self.members(state):
            return []
        frame = self.frame
        ground = node_dofs(self.model.mesh.side_nodes(frame.sides))
        pairs = np.stack([ground, self.against[..., :2]], axis=3).reshape(-1, 2, 2)
        foot = np.isin(pairs[:, 0, 1], frame.node_dofs[frame.feet, 0])
        tied = np.repeat((foot | (frame.lining.contact == "bonded"))[:, None], 2, axis=1)
        tied[foot, 0] = frame.lining.feet != "sliding"
        return [pairs[tied]]

    def failure_reason(self, failing: FailureState) -> str:
        frame = self.frame
        if frame.member not in failing.state.points or not frame.lining.plastic_moment:
            return ""
        hinges = hinge_points(frame.lines, failing.state.points[frame.member].stress, frame.lining.plastic_moment)
        if not len(hinges):
            return ""
        x, y = hinges[0]
        return f'The lining of "{self.name}" has formed a plastic hinge near ({x:.1f}, {y:.1f}). Strengthen it.'
