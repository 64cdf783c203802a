"""What every lining in the ground shares: a tunnel's first lining, a temporary one between drifts, and an inner one.

`LiningPart` puts a frame of beams (`fem.parts.lining`) into the model: it installs the frame, ties it to the ground,
and reports its forces. A dof is the index of an unknown. A side is one edge of one soil element. A `Member` names a set
of elements, whose forces the `State` keeps in `State.points` once they are installed.
"""

from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats, Ints, Table
from fem.case.table import Point
from fem.case.tunnels import Tunnel
from fem.elements.beam import hinge_points
from fem.elements.operator import Member
from fem.elements.space import node_dofs
from fem.materials.law import PointState
from fem.model.assembly import with_all_elements_active, with_installed
from fem.model.model import REVERSED
from fem.model.records import Attachment, FailureState, Gauge, Nodes, Reading
from fem.model.rigid_plastic import BodyBuilder, NotCovered
from fem.model.roles import BeamStructure, Installed, RigidPlastic, Structure
from fem.model.state import State
from fem.model.water.forces import pore_water_support
from fem.parts.lining import LiningFrame
from fem.parts.lining_forces import LiningStations


def lining_gauge(stations: LiningStations, members: list[Member], order: Ints | slice = slice(None)) -> Gauge:
    """Return the reader of the forces in a lining whose beams are those of all these `members`.

    `order` sorts the members' integration points, taken one member after another, into their order along the lining.
    """

    def forces(points: Mapping[Member, PointState]) -> Floats:
        stress = np.vstack([points[member].stress.reshape(-1, 3) for member in members])
        return stations.forces(stress[order])

    def read(x: Floats, points: Mapping[Member, PointState]) -> Reading:
        return stations.reading(forces(points))

    def rows(state: State) -> Table:
        return stations.table(forces(state.points))

    return Gauge("linings", stations.name, read, rows)


class LiningPart(Structure[Tunnel], Installed[Tunnel], BeamStructure[Tunnel], RigidPlastic[Tunnel]):
    """A frame of beams on the edge of an opening. A subclass must call `set_frame` in its `prepare`."""

    joins_distant_unknowns = False
    frame: LiningFrame
    facing_dofs: Ints  # the lining's dofs (ux, uy, rotation) at each node of the ground's sides: (sides, 3, 3)

    def set_frame(self, frame: LiningFrame) -> None:
        """Make `frame` the part's beams. It has no interface with the ground, unless the caller then adds one."""
        self.frame = frame
        self.facing_dofs = frame.dofs[: len(frame.sides), REVERSED]
        ground_nodes = self.model.mesh.side_nodes(frame.sides)[..., None]
        nodes = np.unique(frame.nodes)
        self.nodes = Nodes(
            points=frame.points[nodes],
            dofs=frame.node_dofs[nodes, :2],
            weights=frame.nodal_weight()[nodes],
            beside=(self.facing_dofs, ground_nodes),
        )
        self.interfaces = {}

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the lining's beams. An elastic joint is rigid in a limit analysis, unless it is a free hinge."""
        frame, lining = self.frame, self.frame.lining
        if lining.yielding:
            raise NotCovered(f'the yielding joints of "{self.name}"')
        body.add_beams(self.name, frame.lines, frame.dofs, lining.plastic_moment, lining.unit_weight * frame.area)
        if lining.joints and lining.joints.stiffness:
            body.ties.append(frame.joint_dofs)

    def attachment(self, point: Point) -> Attachment:
        """Return the lining's node that is nearest to `point`, to which another part can connect."""
        nearest = np.linalg.norm(self.nodes.points - point, axis=1).argmin()
        return Attachment(self.nodes.dofs[[nearest]], np.ones(1))

    def install(self, state: State) -> State:
        """Return the state with the lining in place, free of stress."""
        return with_installed(state, self.operators(with_all_elements_active(state)))

    def members(self, state: State) -> list[Member]:
        """Return the name of the lining's beams if they are installed, and otherwise nothing."""
        return [self.frame.member] if self.frame.member in state.points else []

    def separate_gauges(self, state: State) -> list[Gauge]:
        """Return the reader of the forces in this frame alone, under the part's own name, if it is installed."""
        members = self.members(state)
        return [lining_gauge(LiningStations(self.frame, self.name), members)] if members else []

    def held_back_water(self, state: State) -> Floats:
        """Return the forces that hold back the pore water until a sealed lining goes in, on every unknown, in kN/m.

        With these forces, the release before the lining sheds only effective stress. The lining later takes the whole
        water pressure. The forces are zero once it is installed, and in a drained tunnel.
        """
        if self.members(state) or self.keys.drained:
            return np.zeros(self.model.size)
        return pore_water_support(self.model, state, self.frame.sides)

    def ground_ties(self, state: State) -> list[Ints]:
        """Return the pairs of dofs by which a bonded lining, or the feet of an open one, move with the ground.

        A sliding foot is tied only vertically.
        """
        if not self.members(state):
            return []
        frame = self.frame
        ground_dofs = node_dofs(self.model.mesh.side_nodes(frame.sides)).reshape(-1, 2)
        lining_dofs = self.facing_dofs[..., :2].reshape(-1, 2)
        is_foot = np.isin(lining_dofs[:, 0], frame.node_dofs[frame.feet, 0])
        is_tied = np.full(lining_dofs.shape, frame.lining.contact == "bonded")
        is_tied[is_foot] = [frame.lining.feet != "sliding", True]
        return [np.column_stack([ground_dofs[is_tied], lining_dofs[is_tied]])]

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the lining has formed a plastic hinge; otherwise ""."""
        frame = self.frame
        if frame.member not in failing.state.points or not frame.lining.plastic_moment:
            return ""
        hinges = hinge_points(frame.lines, failing.state.points[frame.member].stress, frame.lining.plastic_moment)
        if not len(hinges):
            return ""
        x, y = hinges[0]
        return f'The lining of "{self.name}" has formed a plastic hinge near ({x:.1f}, {y:.1f}). Strengthen it.'
